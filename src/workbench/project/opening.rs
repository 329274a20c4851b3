//! Opening files, folders, models and recipes, and reading them again when they change.

use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};

use super::game::sources_in;
use super::{FollowUp, Question, Report, Workbench};
use crate::container;
use crate::disk::resolved;
use crate::engine::Engine;
use crate::error::{Error, Result};
use crate::game::Game;
use crate::lesson::Lesson;
use crate::model::{Model, is_model};
use crate::notice::{Notice, sentences};
use crate::pipeline::{ModelMap, OpenModel, Source};
use crate::recipe::{self, Policy, Recipe, RecipeFile, Settings};
use crate::shared::Shared;
use crate::workbench::document::{Document, Origin};

/// What was found at the paths that the user opened.
#[derive(Clone, Debug, Default)]
pub(crate) struct Opening {
    recipe: Option<OpenedRecipe>,
    sources: Vec<Source>,
    game: Option<Shared<Game>>,
    folders: Vec<PathBuf>,
    models: Vec<PathBuf>,
    /// One that lies in an opened folder, and would say more of its textures than their names do.
    nearby_model: Option<PathBuf>,
    engine: Option<Engine>,
}

/// A recipe, with the models that it names read.
#[derive(Clone, Debug)]
pub(super) struct OpenedRecipe {
    pub file: RecipeFile,
    pub textures: Vec<(Origin, Settings)>,
    pub game: Option<Shared<Game>>,
}

impl OpenedRecipe {
    /// A map whose model cannot be read stays in the list, and shows the error.
    pub fn of(file: RecipeFile) -> Result<Self> {
        let mut recipe = file.recipe.clone();
        let contexts = recipe.contexts()?;
        recipe.follow_renames(&contexts)?;
        let mut models: BTreeMap<&Path, Option<Shared<OpenModel>>> = BTreeMap::new();
        let mut textures = Vec::new();
        for texture in &recipe.textures {
            let map = texture.source.map().and_then(|map| {
                let model = models
                    .entry(&map.model)
                    .or_insert_with(|| OpenModel::open(&map.model, map.reads_outside).ok());
                ModelMap::named(model.as_ref()?, &map.name).ok()
            });
            let origin = map.map_or_else(|| Origin::Source(texture.source.clone()), Origin::Map);
            textures.push((origin, texture.settings.clone()));
        }
        // A model is advised and drawn whole, so it brings all its maps.
        let named: HashSet<Origin> = textures.iter().map(|(origin, _)| origin.clone()).collect();
        let all_maps = models.values().flatten().flat_map(ModelMap::all).map(Origin::Map);
        textures.extend(
            all_maps.filter(|map| !named.contains(map)).map(|map| (map, Settings::default())),
        );
        if recipe.policy != Policy::default() {
            let new = recipe.unlisted(&contexts)?.into_iter();
            textures.extend(new.map(|source| (Origin::Source(source), Settings::default())));
        }
        Ok(Self { file, textures, game: contexts.game })
    }
}

fn first_model_in(folder: &Path) -> Option<PathBuf> {
    let paths = std::fs::read_dir(folder).ok()?.flatten().map(|entry| entry.path());
    paths.filter(|path| is_model(path) && path.is_file()).min()
}

impl Opening {
    /// Adds to `reports` what cannot be opened. `open_recipe` is the one that the window has.
    fn of(paths: &[PathBuf], open_recipe: Option<&Path>, reports: &mut Vec<Report>) -> Self {
        let mut opening =
            Self { engine: paths.iter().find_map(Engine::of_project), ..Self::default() };
        let games = paths.iter().map(|path| Game::around(path, opening.engine));
        match games.filter_map(Result::transpose).next().transpose() {
            Ok(game) => opening.game = game.map(Shared::new),
            Err(error) => reports.push(Report::Failed(error)),
        }
        for path in paths {
            if let Err(error) = opening.include(path, reports) {
                reports.push(Report::Failed(error.in_file(path)));
            }
        }
        let mut own_recipes = opening.folders.iter().map(|folder| folder.join(recipe::USUAL_NAME));
        let own_recipe = own_recipes.find(|path| path.is_file());
        if let Some(path) = own_recipe
            .filter(|path| opening.recipe.is_none() && open_recipe != Some(&resolved(path)))
        {
            match RecipeFile::load(&path).and_then(OpenedRecipe::of) {
                Ok(recipe) => opening.recipe = Some(recipe),
                Err(error) => reports.push(Report::Failed(error)),
            }
        }
        opening
    }

    fn include(&mut self, path: &Path, reports: &mut Vec<Report>) -> Result<()> {
        let real = dunce::canonicalize(path).map_err(Error::io)?;
        if let Some(sources) = sources_in(self.game.as_deref(), &real).filter(|_| real.is_dir()) {
            self.sources.extend(sources);
            self.folders.push(real);
        } else if real.is_dir() {
            let listing = container::list(&real)?;
            let notices = sentences(&Notice::of_listing(&listing));
            if !notices.is_empty() {
                reports.push(Report::PassedOver { folder: real.clone(), notices });
            }
            self.nearby_model = self.nearby_model.take().or_else(|| first_model_in(&real));
            if listing.textures().is_empty() && !real.join(recipe::USUAL_NAME).is_file() {
                return Err(Error::usage("the folder holds no textures"));
            }
            self.sources.extend(listing.textures().iter().map(|file| Source::File(resolved(file))));
            self.folders.push(real);
        } else if is_model(path) {
            // Its files lie beside the name that it was opened by, even if that is a link.
            let folder = resolved(&path.with_file_name("."));
            self.models.push(folder.join(path.file_name().unwrap_or_default()));
        } else if !path.extension().is_some_and(|own| own.eq_ignore_ascii_case("toml")) {
            let asset = self.game.as_ref().and_then(|game| game.asset(&real));
            self.sources.push(asset.map_or(Source::File(real.clone()), |it| it.source_at(real)));
        } else if self.recipe.is_some() {
            return Err(Error::usage(
                "a window holds one recipe, and another was opened with this",
            ));
        } else {
            self.recipe = Some(OpenedRecipe::of(RecipeFile::load(path)?)?);
        }
        Ok(())
    }
}

impl Workbench {
    /// Lists files and the textures in folders, and shows the first. A recipe replaces what is
    /// open, and a folder brings its own.
    pub fn open(&mut self, paths: Vec<PathBuf>) {
        let open_recipe = self.project.recipe_path().map(Path::to_owned);
        self.tasks.read(move || {
            let mut reports = Vec::new();
            let opening = Opening::of(&paths, open_recipe.as_deref(), &mut reports);
            Ok(Box::new(move |bench: &mut Self| {
                bench.reports.extend(reports);
                match opening.recipe.is_some() && bench.project.has_unsaved_choices() {
                    true => bench.reports.push(Report::Ask(Question::Unsaved(Box::new(opening)))),
                    false => bench.finish_open(opening),
                }
            }))
        });
    }

    /// Asks nothing more.
    pub fn finish_open(&mut self, opening: Opening) {
        let Opening { recipe, mut sources, game, folders, models, nearby_model, engine } = opening;
        // A recipe says itself which engine it is for.
        self.project.detected_engine =
            engine.or(self.project.detected_engine).filter(|_| recipe.is_none());
        if recipe.is_some() || !folders.is_empty() && sources.len() > 1 {
            self.reports.push(Report::ProjectOpened);
        }
        if recipe.is_none() && game.is_some() {
            self.reports.extend((!folders.is_empty()).then_some(Report::GameOpened));
            self.project.game = game;
        }
        if let Some(mut recipe) = recipe {
            // The folder's other files join, but not those that are parts of the recipe's textures.
            let paths = |(origin, _): &(Origin, Settings)| {
                origin.recipe_source().map(|it| it.paths().to_vec())
            };
            let used: HashSet<PathBuf> =
                recipe.textures.iter().filter_map(paths).flatten().collect();
            let Recipe { policy, folder, .. } = &recipe.file.recipe;
            let joins = |path: &PathBuf| {
                !used.contains(path) && (folders.is_empty() || policy.admits(path, folder))
            };
            let others = sources.drain(..).filter(|source| joins(&source.paths()[0]));
            recipe
                .textures
                .extend(others.map(|source| (Origin::Source(source), Settings::default())));
            self.project.folders.clear();
            self.project.advised.clear();
            self.project.platform = recipe.file.recipe.platform;
            self.adopt(recipe);
        }
        let is_closed =
            |path: &PathBuf| models.is_empty() && self.documents.maps_of(path).next().is_none();
        self.reports.extend(nearby_model.filter(is_closed).map(Report::ModelNearby));
        self.project.folders.extend(folders);
        self.documents.add(sources.into_iter().map(Origin::Source));
        self.documents.close_samples();
        self.refresh();
        models.into_iter().for_each(|path| self.open_model(path, None));
    }

    /// What to open to have the same textures listed again.
    pub fn opened_paths(&self) -> Vec<PathBuf> {
        let folders = &self.project.folders;
        let files = self.documents.all().iter().filter_map(|document| {
            let model = document.origin.map_name().map(|(model, _)| model);
            let is_loose = |path: &&Path| !folders.iter().any(|folder| path.starts_with(folder));
            model.or(document.origin.path().filter(is_loose))
        });
        let all = self
            .project
            .recipe_path()
            .into_iter()
            .chain(folders.iter().map(PathBuf::as_path))
            .chain(files);
        let mut seen = HashSet::new();
        // The sample model has no file.
        all.filter(|path| path.is_absolute() && seen.insert(*path)).map(Path::to_owned).collect()
    }

    /// Lists the built-in samples, and shows the first.
    pub fn open_samples(&mut self) {
        self.documents.add((0..crate::samples::SAMPLES.len()).map(Origin::Sample));
    }

    pub fn open_lesson(&mut self, path: PathBuf) {
        self.tasks.read(move || Ok(Report::LessonOpened(Lesson::load(&path)?).into_follow_up()));
    }

    pub fn open_sample_model(&mut self) {
        self.tasks.read(|| Ok(adoption(crate::samples::model()?, true)));
    }

    /// `reads_outside` is the user's word on files outside its folder. They are asked if need be.
    pub fn open_model(&mut self, path: PathBuf, reads_outside: Option<bool>) {
        self.tasks.read(move || {
            if reads_outside.is_none() {
                let uris = Model::outside_uris(&path)?;
                if !uris.is_empty() {
                    return Ok(Report::Ask(Question::ReadOutside(path, uris)).into_follow_up());
                }
            }
            Ok(adoption(Model::open(&path, reads_outside == Some(true))?, true))
        });
    }

    /// Reads the current texture again, or its whole model, and its game project.
    pub fn reload_current(&mut self) {
        self.reload_game();
        match self.documents.current_map().map(|map| map.model.path.clone()) {
            Some(path) => self.reload_models(&[path]),
            None => self.documents.edit_current(Document::reload),
        }
    }

    /// Those that are made of any of the `changed` files.
    pub(super) fn reload_models(&mut self, changed: &[PathBuf]) {
        let maps = self.documents.all().iter().filter_map(|document| document.origin.map());
        let models: BTreeMap<_, _> = maps.map(|map| (&map.model.path, &map.model)).collect();
        for (path, model) in models {
            // The sample has no file.
            if path.is_absolute()
                && model.inputs().any(|input| changed.iter().any(|file| file == input))
            {
                let last = model.clone();
                self.tasks.read(move || Ok(adoption(reopened(&last)?, false)));
            }
        }
    }
}

/// Fails if an image can no longer be read, so that the model stays as it was last seen.
fn reopened(last: &Model) -> Result<Model> {
    let model = Model::open(&last.path, last.reads_outside)?;
    let was_readable =
        |name: &str| last.maps.iter().any(|map| map.name == name && map.stored.is_some());
    match model.maps.iter().find(|map| map.stored.is_none() && was_readable(&map.name)) {
        Some(lost) => {
            let cause = format!(
                "{} can no longer be read, so the model is shown as it last was",
                lost.name
            );
            Err(Error::io(cause).in_file(&last.path))
        }
        None => Ok(model),
    }
}

/// Lists the model's maps. One that is open already keeps its picks, its candidates and its place
/// in view. A model that is not `is_shown` was only read again.
fn adoption(model: Model, is_shown: bool) -> FollowUp {
    Box::new(move |bench| {
        if model.maps.is_empty() {
            return bench.reports.push(Report::Failed(
                Error::usage("the model has no images").in_file(&model.path),
            ));
        }
        let model = OpenModel::new(model);
        let documents = &mut bench.documents;
        let open: Vec<_> = documents.maps_of(&model.path).map(|document| document.id).collect();
        if open.is_empty() && !is_shown {
            return;
        }
        let current = documents.current().map(|document| document.id);
        let mut known_maps = HashSet::new();
        let mut gone = Vec::new();
        for id in open {
            let Some(document) = documents.get_mut(id) else { continue };
            let same =
                document.origin.map_name().and_then(|(_, name)| ModelMap::named(&model, name).ok());
            match (same, document.origin.recipe_source()) {
                (Some(map), _) => {
                    known_maps.insert(map.number);
                    document.replace_map(map);
                }
                // Its picks wait in the recipe, in case the map comes back.
                (None, Some(source)) if document.settings != Settings::default() => {
                    document.origin = Origin::Source(source);
                    document.reload();
                }
                (None, _) => gone.push(id),
            }
        }
        documents.retain(|document| !gone.contains(&document.id));
        let listed =
            ModelMap::all(&model).filter(|map| is_shown || !known_maps.contains(&map.number));
        documents.add(listed.map(Origin::Map));
        if is_shown {
            documents.close_samples();
        }
        if let Some(id) = current.filter(|_| !is_shown) {
            documents.select(id);
        }
        let notices = sentences(&model.notices);
        bench.reports.push(Report::ModelOpened { path: model.path.clone(), is_shown, notices });
    })
}
