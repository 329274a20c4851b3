//! The project as a recipe: opening one, saving and building it, and losing nothing on the way.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::picks::Picks;
use super::{Question, Report, Workbench};
use crate::advise::Platform;
use crate::container;
use crate::error::{Error, Result};
use crate::prepare::Source;
use crate::recipe::{self, Goals, Output, Recipe, RecipeFile, RecipeTexture, Settings};
use crate::workbench::document::{Document, DocumentId, History, Origin};
use crate::workbench::jobs::{Lane, Task};

/// What the user has decided, as against what was guessed or measured.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Choices {
    goals: Goals,
    advised: BTreeSet<Platform>,
    /// Picks that were still to come are missing from a recipe.
    is_advising: bool,
    textures: Vec<(DocumentId, Settings)>,
}

#[derive(Clone, Debug)]
pub(crate) struct SaveRequest {
    pub path: PathBuf,
    pub then_build: bool,
    /// Whatever is at the path now.
    pub overwrite: bool,
}

/// What was found at the paths that the user opened.
#[derive(Clone, Debug, Default)]
pub(crate) struct Opening {
    pub recipe: Option<RecipeFile>,
    files: Vec<PathBuf>,
    folders: Vec<PathBuf>,
    models: Vec<PathBuf>,
    /// One that lies in an opened folder, and would say more of its textures than their names do.
    nearby_model: Option<PathBuf>,
}

fn first_model_in(folder: &Path) -> Option<PathBuf> {
    let paths = std::fs::read_dir(folder).ok()?.flatten().map(|entry| entry.path());
    paths.filter(|path| crate::model::is_model(path) && path.is_file()).min()
}

impl Opening {
    fn include(&mut self, path: &Path) -> Result<()> {
        let real = container::real_path(path).map_err(Error::io)?;
        if real.is_dir() {
            let files = container::textures_in_folder(&real)?;
            self.nearby_model = self.nearby_model.take().or_else(|| first_model_in(&real));
            if files.is_empty() {
                return Err(Error::usage("the folder holds no textures"));
            }
            self.files.extend(files);
            self.folders.push(real);
        } else if crate::model::is_model(path) {
            // Its files lie beside the name that it was opened by, even if that is a link.
            self.models.push(std::path::absolute(path).map_err(Error::io)?);
        } else if !path.extension().is_some_and(|it| it.eq_ignore_ascii_case("toml")) {
            self.files.push(real);
        } else if self.recipe.is_some() {
            return Err(Error::usage(
                "a window holds one recipe, and another was opened with this",
            ));
        } else {
            self.recipe = Some(RecipeFile::load(path)?);
        }
        Ok(())
    }
}

impl Workbench {
    /// Lists files and the textures in folders, and shows the first. A recipe replaces what is open.
    pub fn open(&mut self, paths: Vec<PathBuf>) {
        let task = self.task(move || {
            let mut opening = Opening::default();
            let include = |path: &PathBuf| Some(opening.include(path).err()?.in_file(path));
            let failures: Vec<_> = paths.iter().filter_map(include).collect();
            Ok(Box::new(move |bench: &mut Self| {
                bench.reports.extend(failures.into_iter().map(Report::Failed));
                match opening.recipe.is_some() && bench.has_unsaved_choices() {
                    true => bench.reports.push(Report::Ask(Question::Unsaved(Box::new(opening)))),
                    false => bench.finish_open(opening),
                }
            }))
        });
        self.reads.push(task);
    }

    /// Asks nothing more.
    pub fn finish_open(&mut self, opening: Opening) {
        let Opening { recipe, files, folders, models, nearby_model } = opening;
        self.reports.extend(nearby_model.filter(|_| models.is_empty()).map(Report::ModelNearby));
        if recipe.is_some() || !folders.is_empty() && files.len() > 1 {
            self.reports.push(Report::ProjectOpened);
        }
        if let Some(file) = recipe {
            self.project.folders.clear();
            self.project.platform = file.recipe.platform;
            self.adopt(file);
        }
        self.project.folders.extend(folders);
        self.add_documents(files.into_iter().map(Source::File).map(Origin::Source));
        models.into_iter().for_each(|path| self.open_model(path, None));
    }

    fn adopt(&mut self, file: RecipeFile) {
        let textures = file.recipe.textures.iter().cloned();
        self.documents
            .replace(textures.map(|it| (Origin::Source(it.source), it.settings)).collect());
        self.list_changed();
        (self.project.goals, self.project.advised) = (file.recipe.goals, BTreeSet::new());
        self.history = History::starting_at(&mut self.documents, self.project.goals);
        self.set_saved(file, self.choices(true));
    }

    fn set_saved(&mut self, file: RecipeFile, choices: Choices) {
        self.watcher.watch(&file.path);
        (self.project.file, self.project.saved) = (Some(file), choices);
        self.take_stock();
    }

    /// Takes in edits made outside. Unless `discard`, that waits while there are choices of our own.
    pub fn reload_recipe(&mut self, discard: bool, then_build: bool) {
        let Some(path) = self.project.recipe_path().map(Path::to_owned) else { return };
        let task = self.task(move || {
            let file = RecipeFile::load(&path)?;
            Ok(Box::new(move |bench: &mut Self| {
                let Some(known) = bench.project.file.as_ref().filter(|it| it.path == path) else {
                    return;
                };
                if discard || known.bytes != file.bytes && !bench.has_unsaved_choices() {
                    bench.adopt(file);
                    bench.reports.push(Report::RecipeReloaded(path));
                }
                if then_build {
                    bench.start_build();
                }
            }))
        });
        self.reads.push(task);
    }

    /// With no recipe, a list of files that were only looked at is nothing to lose.
    pub(super) fn choices(&self, is_recipe: bool) -> Choices {
        let counts = |document: &&Document| match document.origin.source() {
            Some(Source::File(_)) => is_recipe || document.settings != Settings::default(),
            other => other.is_some(),
        };
        let textures =
            self.documents().iter().filter(counts).map(|it| (it.id, it.settings.clone()));
        let (goals, advised) = (self.project.goals, self.project.advised.clone());
        Choices { goals, advised, is_advising: self.is_advising(), textures: textures.collect() }
    }

    pub fn can_save(&self) -> bool {
        self.standing.has_sources && self.save.is_none() && self.build.is_none()
    }

    pub fn is_saving(&self) -> bool {
        self.save.is_some()
    }

    pub fn has_unsaved_choices(&self) -> bool {
        self.standing.is_unsaved
    }

    /// Every texture, with its own picks and then the advised ones. For another thread.
    fn recipe_job(&self) -> impl FnOnce(&Path) -> Recipe + use<> {
        let (project, documents) = (&self.project, self.documents());
        let (goals, platform) = (project.goals, project.platform);
        let advised: Vec<_> =
            project.advised.iter().map(|it| (*it, Self::entries(documents, *it))).collect();
        let texture = |document: &Document| {
            let (source, mut settings) =
                (document.origin.source()?.clone(), document.settings.clone());
            settings.input.role = document.effective_role();
            Some((document.id, RecipeTexture { source, settings }))
        };
        let mut textures: Vec<_> = documents.iter().filter_map(texture).collect();
        move |path| {
            for (platform, entries) in advised {
                let picks = Picks::of(&entries, goals).by_document;
                for (id, RecipeTexture { settings, .. }) in &mut textures {
                    if let (Some((trial, _)), Some(role), None) =
                        (picks.get(id), settings.input.role, settings.own_pick(platform))
                    {
                        settings.outputs.push(Output::advised(
                            platform,
                            role,
                            trial,
                            &goals.thresholds,
                        ));
                    }
                }
            }
            let mut recipe = Recipe::new(path, textures.into_iter().map(|(_, it)| it).collect());
            (recipe.goals, recipe.platform) = (goals, platform);
            recipe
        }
    }

    /// Writes the recipe in the background and, if asked, then exports all that it names.
    pub fn save_recipe(&mut self, mut request: SaveRequest) {
        self.refresh();
        let (recipe, choices) = (self.recipe_job(), self.choices(true));
        let (mut earlier, folders) = (self.project.file.clone(), self.project.folders.clone());
        self.save = Some(self.task(move || {
            request.path = recipe::resolved(&request.path);
            let (path, mut recipe) = (request.path.clone(), recipe(&request.path));
            let own = earlier.as_ref().filter(|file| file.path == path);
            own.into_iter().for_each(|own| recipe.output.clone_from(&own.recipe.output));
            let is_as_read =
                |own: &RecipeFile| std::fs::read(&path).is_ok_and(|it| it == own.bytes);
            if path.exists() && !own.is_some_and(is_as_read) {
                let is_own = own.is_some();
                if !request.overwrite {
                    return Ok(Box::new(move |bench: &mut Self| {
                        bench.meet_other_file(request, is_own)
                    }));
                }
                // Our choices win, but the comments are those that the file has now.
                earlier = RecipeFile::load(&path).ok().filter(|_| is_own).or(earlier);
            }
            recipe.name_outputs(earlier.as_ref().map(|file| &file.recipe), &folders);
            let file = recipe.save(&path, earlier.as_ref())?;
            Ok(Box::new(move |bench: &mut Self| {
                bench.set_saved(file, choices);
                match request.then_build {
                    true => bench.start_build(),
                    false => bench.reports.push(Report::RecipeSaved(path)),
                }
            }))
        }));
    }

    fn meet_other_file(&mut self, request: SaveRequest, is_own: bool) {
        let question = match (is_own, self.has_unsaved_choices()) {
            (true, false) => return self.reload_recipe(false, request.then_build),
            (true, true) => Question::EditedOutside(request),
            (false, _) => Question::ReplaceRecipe(request),
        };
        self.reports.push(Report::Ask(question));
    }

    fn start_build(&mut self) {
        let Some(RecipeFile { recipe, .. }) = self.project.file.clone() else { return };
        self.build = Some(Task::start(&self.jobs, Lane::Thread, move |progress| {
            let outputs = recipe::build(&recipe, false, progress)?;
            Ok(Report::Built { folder: recipe.output, outputs })
        }));
    }

    /// The share that is done.
    pub fn build_progress(&self) -> Option<f32> {
        self.build.as_ref().map(Task::share_done)
    }

    /// What is written stays, and the next build goes on from there.
    pub fn stop_build(&self) {
        self.build.iter().for_each(Task::cancel);
    }
}
