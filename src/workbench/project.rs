//! All open textures as one project: their picks for each platform, and the recipe that keeps them.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::background::Event;
use super::{Document, Origin, Plan, Report, Workbench};
use crate::advise::{
    self, Allocation, Entrant, Output, Platform, Recipe, RecipeTexture, Thresholds,
};
use crate::error::{Result, contained};
use crate::prepare::{Options, Preparation, Role, Source};

#[derive(Default)]
pub(crate) struct Project {
    pub platform: Platform,
    pub thresholds: Thresholds,
    /// GPU bytes, for each platform alike.
    pub budget: Option<u64>,
    /// The platforms that every texture is tried for.
    pub advised: BTreeSet<Platform>,
    /// Whether thumbnails and roles are wanted.
    pub is_shown: bool,
    /// The recipe's file, and its output folder.
    pub file: Option<(PathBuf, PathBuf)>,
    saved: Choices,
    pub(super) is_surveying: bool,
    /// Of a build in progress: the outputs done, and their total.
    pub(super) build: Option<Arc<[AtomicUsize; 2]>>,
}

/// What the user has decided, as against what was guessed or measured.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Choices {
    thresholds: Thresholds,
    budget: Option<u64>,
    advised: BTreeSet<Platform>,
    /// Picks that were still to come are missing from a recipe.
    is_advising: bool,
    textures: Vec<TextureChoices>,
}

/// The source, the role, whether it has mips, its preparation and its own picks.
type TextureChoices = (Source, Option<Role>, bool, Options, Vec<Output>);

impl Project {
    pub fn build_progress(&self) -> Option<[usize; 2]> {
        self.build.as_ref().map(|counts| [0, 1].map(|index| counts[index].load(Ordering::Relaxed)))
    }
}

impl Workbench {
    /// One pick for each document, in order: `None` for those not yet tried.
    pub fn allocation(&self, platform: Platform) -> Allocation {
        let entrants: Vec<Entrant<'_>> = self
            .documents
            .iter()
            .map(|document| {
                let trials = document.surveyed_trials(platform);
                let fixed = document
                    .own_pick(platform)
                    .and_then(|own| trials.iter().position(|trial| trial.storage == own));
                Entrant { role: document.effective_role().unwrap_or(Role::Albedo), trials, fixed }
            })
            .collect();
        advise::allocate(&entrants, &self.project.thresholds, self.project.budget)
    }

    /// Selects each texture's pick for the platform, so that pictures show what would ship.
    pub fn show_picks(&mut self) {
        let platform = self.project.platform;
        let picks = self.allocation(platform).picks;
        for (document, pick) in self.documents.iter_mut().zip(picks) {
            let advised = pick.map(|pick| document.surveyed_trials(platform)[pick.index].storage);
            if let Some(storage) = document.own_pick(platform).or(advised) {
                document.has_only_picks |= document.candidates.is_empty();
                document.show_plan(Plan::of(storage));
            }
        }
    }

    /// The documents that are still to be tried for a platform.
    pub fn untried(&self, platform: Platform) -> usize {
        self.documents.iter().filter(|document| document.needs_survey(Some(platform))).count()
    }

    pub fn is_advising(&self) -> bool {
        self.project.advised.iter().any(|platform| self.untried(*platform) > 0)
    }

    /// One texture at a time, which uses every core and bounds the memory.
    pub(super) fn start_survey(&mut self) {
        if self.project.is_surveying {
            return;
        }
        let project = &self.project;
        let current = Some(project.platform).filter(|platform| project.advised.contains(platform));
        let mut wishes = project
            .is_shown
            .then_some(None)
            .into_iter()
            .chain(current.into_iter().chain(project.advised.iter().copied()).map(Some));
        let next = wishes.find_map(|platform| {
            Some((
                self.documents.iter().find(|document| document.needs_survey(platform))?,
                platform,
            ))
        });
        if let Some((document, platform)) = next {
            self.background.spawn(document.survey_job(platform));
            self.project.is_surveying = true;
        }
    }

    fn choices(&self) -> Choices {
        let textures = self.documents.iter().filter_map(|document| {
            let is_untouched = document.role.is_none()
                && document.mips
                && document.options == Options::default()
                && document.outputs.is_empty();
            let source = document
                .origin
                .source()
                .filter(|source| !is_untouched || !matches!(source, Source::File(_)))?;
            Some((
                source.clone(),
                document.role,
                document.mips,
                document.options,
                document.outputs.clone(),
            ))
        });
        let Project { thresholds, budget, ref advised, .. } = self.project;
        Choices {
            thresholds,
            budget,
            advised: advised.clone(),
            is_advising: self.is_advising(),
            textures: textures.collect(),
        }
    }

    /// Built-in samples have no path, so no recipe can name them.
    pub fn can_save(&self) -> bool {
        self.documents.iter().any(|document| document.origin.source().is_some())
    }

    pub fn has_unsaved_choices(&self) -> bool {
        self.can_save() && self.choices() != self.project.saved
    }

    fn recipe(&self, path: &Path) -> Recipe {
        let allocations: Vec<_> = self
            .project
            .advised
            .iter()
            .map(|platform| (*platform, self.allocation(*platform)))
            .collect();
        let textures = self.documents.iter().enumerate().filter_map(|(index, document)| {
            let role = document.effective_role()?;
            let advised = allocations
                .iter()
                .filter(|(platform, _)| document.own_pick(*platform).is_none())
                .filter_map(|(platform, allocation)| {
                    let trial = document
                        .surveyed_trials(*platform)
                        .get(allocation.picks[index].as_ref()?.index)?;
                    Some(Output::advised(*platform, role, trial, &self.project.thresholds))
                });
            Some(RecipeTexture {
                source: document.origin.source()?.clone(),
                layer: document.named_layer().map(str::to_owned),
                preparation: Preparation { role, mips: document.mips, options: document.options },
                outputs: document.outputs.iter().cloned().chain(advised).collect(),
            })
        });
        let mut recipe = Recipe::new(path, textures.collect());
        (recipe.thresholds, recipe.platform, recipe.budget) =
            (self.project.thresholds, self.project.platform, self.project.budget);
        if let Some((_, output)) = self.project.file.as_ref().filter(|(file, _)| file == path) {
            recipe.output.clone_from(output);
        }
        recipe.name_outputs();
        recipe
    }

    /// Writes the recipe in the background and, if asked, then exports all that it names.
    pub fn save_recipe(&mut self, path: PathBuf, then_build: bool, overwrite: bool) {
        let path = std::path::absolute(&path).unwrap_or(path);
        let (recipe, choices) = (self.recipe(&path), self.choices());
        let is_own = self.project.file.as_ref().is_some_and(|(file, _)| *file == path);
        self.exports_in_progress += 1;
        self.background.spawn(move || {
            if !is_own && !overwrite && path.exists() {
                return Event::Exported(Report::WouldReplaceRecipe { path, then_build });
            }
            match contained(|| recipe.save(&path)) {
                Ok(()) => Event::RecipeSaved {
                    path,
                    recipe: Box::new(recipe),
                    choices: Box::new(choices),
                    then_build,
                },
                Err(error) => Event::Exported(Report::Failed(error)),
            }
        });
    }

    pub(super) fn finish_save(
        &mut self,
        path: PathBuf,
        recipe: Recipe,
        choices: Choices,
        then_build: bool,
    ) {
        (self.project.file, self.project.saved) =
            (Some((path.clone(), recipe.output.clone())), choices);
        if !then_build {
            self.exports_in_progress -= 1;
            return self.reports.push(Report::RecipeSaved(path));
        }
        let (counts, sender) =
            (Arc::clone(self.project.build.insert(Arc::default())), self.background.sender());
        self.background.spawn(move || {
            let progress = |done, total| {
                counts
                    .iter()
                    .zip([done, total])
                    .for_each(|(count, value)| count.store(value, Ordering::Relaxed));
                sender.wake();
            };
            let outcomes = contained(|| Ok(advise::build(&recipe, false, progress)));
            Event::Built(outcomes.map_or_else(Report::Failed, |outcomes| Report::Built {
                folder: recipe.output,
                outcomes,
            }))
        });
    }

    /// Adds the recipe's textures to those that are open, with its choices.
    pub(super) fn finish_open_recipe(&mut self, path: PathBuf, recipe: Result<Box<Recipe>>) {
        let recipe = match recipe {
            Ok(recipe) => *recipe,
            Err(error) => return self.reports.push(Report::Failed(error)),
        };
        let had_unsaved = self.has_unsaved_choices();
        let mut taken = Vec::new();
        for texture in recipe.textures {
            // One source can be in a recipe twice, prepared in two ways.
            let origin = Origin::Source(texture.source);
            let known = self
                .documents
                .iter()
                .position(|document| document.origin == origin && !taken.contains(&document.id));
            let index = known.unwrap_or_else(|| {
                self.documents.push(Document::new(origin));
                self.documents.len() - 1
            });
            let document = &mut self.documents[index];
            (document.role, document.mips, document.options) = (
                Some(texture.preparation.role),
                texture.preparation.mips,
                texture.preparation.options,
            );
            texture.layer.into_iter().for_each(|layer| document.set_named_layer(layer));
            document.outputs = texture.outputs;
            document.show_own_picks();
            taken.push(document.id);
        }
        self.current = taken.first().copied().or(self.current);
        let project = &mut self.project;
        (project.thresholds, project.platform, project.budget, project.file) =
            (recipe.thresholds, recipe.platform, recipe.budget, Some((path, recipe.output)));
        // Opening is no step to undo.
        self.forget_changes();
        if !had_unsaved {
            self.project.saved = self.choices();
        }
        self.reports.push(Report::ProjectOpened);
    }
}
