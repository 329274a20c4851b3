//! The game project and the rules behind the open textures: what they cost today, and applying picks.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Report, Workbench};
use crate::choose::Platform;
use crate::disk;
use crate::error::{Error, Result};
use crate::game::{Depth, Game, Inventory};
use crate::pipeline::Source;
use crate::recipe::{self, Action, Contexts, Plan};
use crate::shared::Shared;
use crate::workbench::document::Documents;
use crate::workbench::jobs::{Jobs, Lane, Latest, Task};

/// The revision of the list, the game and the platform.
type Key = (u64, Option<Shared<Game>>, Platform);

/// What the open textures cost before any pick. Headers come first, and the texels' findings follow.
pub(crate) struct Costs {
    jobs: Jobs,
    of_headers: Latest<Key, Arc<Inventory>>,
    of_texels: Latest<Key, Arc<Inventory>>,
}

impl Costs {
    pub(super) fn new(jobs: Jobs) -> Self {
        Self { jobs, of_headers: Latest::default(), of_texels: Latest::default() }
    }

    fn start(
        jobs: &Jobs,
        documents: &Documents,
        folders: &[PathBuf],
        (_, game, platform): &Key,
        depth: Depth,
    ) -> Task<Arc<Inventory>> {
        let sources = documents.all().iter().filter_map(|document| document.origin.source());
        let paths: Vec<PathBuf> = sources
            .filter(|it| it.map().is_none() && it.paths().len() == 1)
            .map(|it| it.paths()[0].clone())
            .collect();
        let (game, platform, folders) = (game.clone(), *platform, folders.to_vec());
        Task::start(jobs, Lane::Thread, move |progress| {
            let game = game.as_deref();
            let open: std::collections::HashSet<&Path> =
                paths.iter().map(PathBuf::as_path).collect();
            // What cannot be advised is not listed, but it costs memory too.
            let counts = |path: &Path| {
                open.contains(path) || folders.iter().any(|folder| path.starts_with(folder))
            };
            let assets =
                game.into_iter().flat_map(|game| &game.assets).filter(|asset| counts(&asset.path));
            let assets = assets.map(|asset| (asset.path.clone(), asset)).collect();
            let files: Vec<PathBuf> = paths
                .iter()
                .filter(|path| game.is_none_or(|it| it.asset(path).is_none()))
                .cloned()
                .collect();
            Inventory::of(game, assets, &files, platform, depth, progress).map(Arc::new)
        })
    }
}

impl Workbench {
    /// With whether the texels are still being read. Asking starts the work.
    pub fn inventory(&mut self) -> Option<(Arc<Inventory>, bool)> {
        let key =
            (self.documents.list_revision(), self.project.contexts().game, self.project.platform);
        let Costs { jobs, of_headers, of_texels } = &mut self.costs;
        let start = |key: &Key, depth| {
            Costs::start(jobs, &self.documents, &self.project.folders, key, depth)
        };
        of_headers.ask(key.clone(), |key, _| start(key, Depth::Headers));
        if of_headers.answers(&key) {
            of_texels.ask(key.clone(), |key, _| start(key, Depth::Texels));
        }
        let is_whole = of_texels.answers(&key);
        Some((
            Arc::clone(if is_whole { of_texels.value() } else { of_headers.value() }?),
            !is_whole,
        ))
    }

    /// Reads the game project's settings and materials again.
    pub fn reload_game(&mut self) {
        let Some(known) = self.project.game.clone() else { return };
        self.tasks.read(move || {
            let game = Game::around(&known.root, Some(known.engine))?.map(Shared::new);
            Ok(Box::new(move |bench: &mut Self| {
                if bench.project.game.as_ref().is_some_and(|now| now.root == known.root) {
                    bench.project.game = game;
                }
            }))
        });
    }

    /// Works out what the saved recipe would change, and then asks the user.
    pub fn plan(&mut self, action: Action) {
        let recipe = self.project.file.as_ref().map(|file| file.recipe.clone()).unwrap_or_default();
        let Some(known) = self.project.game.clone() else { return };
        self.tasks.read(move || {
            let game = Game::around(&known.root, Some(known.engine))?.map(Shared::new);
            let plan = Plan::of(&recipe, &recipe.contexts_in(game), action)?;
            let files = plan.files()?;
            Ok(Report::Ask(super::Question::Apply(Box::new(Planned { plan, files })))
                .into_follow_up())
        });
    }

    pub fn carry_out(&mut self, plan: Plan) {
        self.tasks.start_long(move |progress| {
            let action = plan.action;
            let files = plan.carry_out(progress)?;
            Ok(Box::new(move |bench: &mut Self| {
                bench.reports.push(Report::Applied { action, files });
                bench.reload_game();
            }))
        });
    }

    /// Checks the saved recipe, as a build server would.
    pub(super) fn check(&mut self) {
        let Some(recipe) = self.project.file.as_ref().map(|file| file.recipe.clone()) else {
            return;
        };
        self.tasks.start_long(move |progress| {
            let checked = recipe::check(&recipe, None, progress)?;
            Ok(Report::Checked { folder: recipe.folder, checked }.into_follow_up())
        });
    }

    /// Its files are written to a temporary folder, since a project is changed on disk.
    pub fn open_sample_game(&mut self) {
        self.tasks.read(|| {
            let folder = tempfile::Builder::new()
                .prefix("texlens-courtyard-")
                .tempdir()
                .map_err(Error::io)?
                .keep();
            write_sample_game(&folder)?;
            Ok(Box::new(move |bench: &mut Self| bench.open(vec![folder])))
        });
    }
}

fn write_sample_game(folder: &Path) -> Result<()> {
    let files = crate::sample_game::files(folder);
    files.iter().filter_map(|file| file.path.parent()).try_for_each(disk::make_folder)?;
    disk::save_together(&files)
}

/// A plan, with what it comes to.
#[derive(Debug)]
pub(crate) struct Planned {
    pub plan: Plan,
    pub files: Vec<recipe::FileChange>,
}

/// The sources that a game has in `folder`, or `None` if it has none there.
pub(super) fn sources_in(game: Option<&Game>, folder: &Path) -> Option<Vec<Source>> {
    let assets = game?.assets_in(folder);
    let advisable = assets.iter().filter(|(_, asset)| asset.obstacle().is_none());
    (!assets.is_empty()).then(|| advisable.map(|(_, asset)| asset.source().resolved()).collect())
}

impl super::Project {
    /// The game counts only while the target is its engine.
    pub fn contexts(&self) -> Contexts {
        let game = self.game.clone().filter(|game| game.engine == self.target().engine);
        Contexts::new(&self.policy, &self.folder(), game)
    }

    pub fn game(&self) -> Option<&Game> {
        self.game.as_deref().filter(|game| game.engine == self.target().engine)
    }

    /// The one that patterns are written from: the recipe's, or where that will be saved.
    pub fn folder(&self) -> PathBuf {
        let of_recipe = self.file.as_ref().map(|file| &file.recipe.folder);
        of_recipe.or(self.folders.first()).cloned().unwrap_or_default()
    }
}
