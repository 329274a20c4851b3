//! The project as a recipe: saving and building it, and losing nothing on the way.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};

use super::opening::OpenedRecipe;
use super::picks::{Entry, Picks};
use super::{FollowUp, Project, Question, Report, Workbench};
use crate::choose::{Goals, Platform};
use crate::disk;
use crate::error::Result;
use crate::pipeline::Source;
use crate::prepare::Role;
use crate::recipe::{
    Action, Advised, BuildOptions, Contexts, Gates, Policy, Recipe, RecipeFile, RecipeTexture,
    Settings,
};
use crate::workbench::document::{Document, DocumentId, Documents, History};

/// What the user has decided, as against what was guessed or measured.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Choices {
    goals: Goals,
    policy: Policy,
    advised: BTreeSet<Platform>,
    /// Picks that were still to come are missing from a recipe.
    is_advising: bool,
    textures: Vec<(DocumentId, Settings)>,
}

impl Choices {
    /// With no recipe, a list of files that were only looked at is nothing to lose.
    pub fn of(bench: &Workbench, is_recipe: bool) -> Self {
        let counts = |document: &&Document| match document.origin.recipe_source() {
            Some(Source::File(_) | Source::Map(_)) => {
                is_recipe || document.settings != Settings::default()
            }
            // A game project's cube comes with the project.
            Some(_) if document.context.asset.is_some() => {
                is_recipe || document.settings != Settings::default()
            }
            other => other.is_some(),
        };
        let textures = bench.documents.all().iter().filter(counts);
        Self {
            goals: bench.project.goals,
            policy: bench.project.policy.clone(),
            advised: bench.project.advised.clone(),
            is_advising: bench.advisor.is_advising(),
            textures: textures.map(|document| (document.id, document.settings.clone())).collect(),
        }
    }
}

/// What the recipe is saved for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum AfterSaving {
    Nothing,
    Build,
    BuildAndPrune,
    Apply,
    Check,
}

#[derive(Clone, Debug)]
pub(crate) struct SaveRequest {
    pub path: PathBuf,
    pub then: AfterSaving,
    /// The user knows that the file is another recipe, or has been edited outside.
    pub is_confirmed: bool,
}

/// All that a save needs of the window, for another thread.
struct Snapshot {
    goals: Goals,
    policy: Policy,
    contexts: Contexts,
    platform: Platform,
    folders: Vec<PathBuf>,
    /// The recipe that is open.
    own: Option<RecipeFile>,
    textures: Vec<OpenTexture>,
    advised: Vec<(Platform, Vec<Entry>)>,
}

struct OpenTexture {
    id: DocumentId,
    texture: RecipeTexture,
    /// A firm guess, which a recipe writes down so that it holds.
    role: Option<Role>,
}

impl Snapshot {
    fn of(documents: &Documents, project: &Project) -> Self {
        let texture = |document: &Document| {
            let texture = RecipeTexture {
                source: document.origin.recipe_source()?,
                settings: document.settings.clone(),
            };
            let role = document.role_to_keep().filter(|_| texture.source.map().is_none());
            Some(OpenTexture { id: document.id, texture, role })
        };
        let entries =
            |platform: &Platform| (*platform, Entry::all(documents.all(), project, *platform));
        Self {
            goals: project.goals_in_effect(),
            policy: project.policy.clone(),
            contexts: project.contexts(),
            platform: project.platform,
            folders: project.folders.clone(),
            own: project.file.clone(),
            textures: documents.all().iter().filter_map(texture).collect(),
            advised: project.advised.iter().map(entries).collect(),
        }
    }

    /// The picks that the textures' settings do not hold.
    fn picks(&self) -> Vec<Advised> {
        let textures: HashMap<_, _> = self.textures.iter().map(|open| (open.id, open)).collect();
        let mut advised = Vec::new();
        for (platform, entries) in &self.advised {
            let picks = Picks::of(entries, self.goals, *platform).by_document;
            for entry in entries.iter().filter(|entry| entry.fixed.is_none()) {
                let Some((OpenTexture { texture, role, .. }, (trial, _))) =
                    textures.get(&entry.id).copied().zip(picks.get(&entry.id))
                else {
                    continue;
                };
                advised.push(Advised {
                    source: texture.source.clone(),
                    input: texture.settings.input.clone(),
                    role: *role,
                    platform: *platform,
                    variant: Some(trial.variant),
                    gates: Gates::passed_by(trial, entry.survey.role, &self.goals.thresholds),
                });
            }
        }
        advised
    }

    /// The window's own recipe, under this name or a new one. `earlier` is its text so far.
    fn as_own(&self, path: &Path, earlier: Option<&RecipeFile>) -> Recipe {
        let mut recipe = Recipe::new(path, self.platform);
        if let Some(earlier) = earlier {
            recipe.textures.clone_from(&earlier.recipe.textures);
            if earlier.path == path {
                recipe.output.clone_from(&earlier.recipe.output);
            }
        }
        recipe.goals = self.goals;
        recipe.policy = self.policy.clone();
        let with_role = |open: &OpenTexture| {
            let mut texture = open.texture.clone();
            texture.settings.input.role = open.role.or(texture.settings.input.role);
            texture
        };
        recipe.set_textures(self.textures.iter().map(with_role).collect());
        recipe
    }

    /// Another recipe, with the window's textures and the goals that were set in it.
    fn added_to(&self, other: &RecipeFile) -> Recipe {
        let mut recipe = other.recipe.clone();
        recipe.goals = self.goals.over(recipe.goals);
        let new_rules =
            self.policy.rules.iter().filter(|rule| !other.recipe.policy.rules.contains(rule));
        recipe.policy.rules.extend(new_rules.cloned());
        recipe.add_textures(self.textures.iter().map(|open| open.texture.clone()).collect());
        recipe
    }

    fn save(self, mut request: SaveRequest, choices: Choices) -> Result<FollowUp> {
        request.path = disk::resolved(&request.path);
        let path = request.path.clone();
        let on_disk = RecipeFile::at(&path)?;
        let own = self.own.as_ref().filter(|own| own.path == path);
        let other = on_disk.as_ref().filter(|_| own.is_none());
        let is_edited = on_disk.as_ref().zip(own).is_some_and(|(now, own)| now.bytes != own.bytes);
        if other.is_some() && !request.is_confirmed {
            return Ok(Report::Ask(Question::AddToRecipe(request)).into_follow_up());
        } else if is_edited && !request.is_confirmed {
            return Ok(Box::new(move |bench| match bench.project.has_unsaved_choices() {
                true => bench.reports.push(Report::Ask(Question::EditedOutside(request))),
                false => bench.reload_recipe(false, request.then),
            }));
        }
        let earlier = on_disk.as_ref().or(self.own.as_ref());
        let mut recipe =
            other.map_or_else(|| self.as_own(&path, earlier), |other| self.added_to(other));
        // A pick that was measured with other settings than the recipe's is advised again once that is open.
        recipe.merge(self.picks(), &self.contexts);
        if other.is_none() {
            recipe.identify(&self.contexts);
        }
        let new = recipe.into_file(&path, earlier, &self.folders)?;
        disk::save_atomically(&path, &new.bytes)?;
        let file = RecipeFile { recipe: Recipe::parse(&new.bytes, &path)?, bytes: new.bytes, path };
        let joined = other.map(|_| OpenedRecipe::of(file.clone())).transpose()?;
        Ok(Box::new(move |bench| {
            match joined {
                Some(recipe) => bench.adopt(recipe),
                None => bench.set_saved(file, choices),
            }
            if request.then == AfterSaving::Nothing {
                bench.reports.push(Report::RecipeSaved(request.path));
            }
            bench.go_on_to(request.then);
        }))
    }
}

impl Workbench {
    /// Makes the project what the recipe says.
    pub(super) fn adopt(&mut self, OpenedRecipe { file, textures, game }: OpenedRecipe) {
        self.project.goals = file.recipe.goals;
        self.project.policy = file.recipe.policy.clone();
        self.project.game = game;
        self.project.file = Some(file.clone());
        self.project.detected_engine = None;
        self.documents.change_engine(self.project.target().engine);
        self.documents.replace(textures);
        self.history = History::starting_at(
            &mut self.documents,
            (self.project.goals, self.project.policy.clone()),
        );
        self.refresh();
        self.set_saved(file, Choices::of(self, true));
    }

    fn go_on_to(&mut self, next: AfterSaving) {
        match next {
            AfterSaving::Nothing => {}
            AfterSaving::Build | AfterSaving::BuildAndPrune => {
                let options =
                    BuildOptions { prune: next == AfterSaving::BuildAndPrune, force: false };
                self.tasks.start_build(&self.project, options);
            }
            AfterSaving::Apply => {
                let is_settings_only =
                    self.project.game().is_some_and(|game| game.journal.settings_only);
                self.plan(if is_settings_only { Action::ApplySettings } else { Action::Apply });
            }
            AfterSaving::Check => self.check(),
        }
    }

    fn set_saved(&mut self, file: RecipeFile, choices: Choices) {
        self.watcher.watch(&file.path);
        self.project.file = Some(file);
        self.project.saved = choices;
        self.take_stock();
    }

    /// Takes in edits made outside. Unless `discard`, that waits while there are choices of our own.
    pub fn reload_recipe(&mut self, discard: bool, then: AfterSaving) {
        let Some(known) = self.project.file.clone() else { return };
        self.tasks.read(move || {
            let file = RecipeFile::load(&known.path)?;
            let recipe = (discard || file.bytes != known.bytes)
                .then(|| OpenedRecipe::of(file))
                .transpose()?;
            Ok(Box::new(move |bench: &mut Self| {
                let Some(now) = bench.project.file.as_ref().filter(|now| now.path == known.path)
                else {
                    return;
                };
                let is_wanted = |new: &OpenedRecipe| {
                    discard || new.file.bytes != now.bytes && !bench.project.has_unsaved_choices()
                };
                if let Some(recipe) = recipe.filter(is_wanted) {
                    bench.project.advised.clear();
                    bench.adopt(recipe);
                    bench.reports.push(Report::RecipeReloaded(known.path));
                }
                bench.go_on_to(then);
            }))
        });
    }

    pub fn can_save(&self) -> bool {
        self.project.has_sources && !self.tasks.is_saving() && self.tasks.build_progress().is_none()
    }

    /// Writes the recipe in the background and then goes on as asked.
    pub fn save_recipe(&mut self, request: SaveRequest) {
        self.refresh();
        let snapshot = Snapshot::of(&self.documents, &self.project);
        let choices = Choices::of(self, true);
        self.tasks.save(move || snapshot.save(request, choices));
    }
}
