//! Open textures, their candidates, and the background work that keeps both up to date.
//!
//! The window only edits what it wants (a role, a list of candidates, what is on screen).
//! [`Workbench::update`] compares that with what exists and starts the work that is missing, so a
//! stale result has no place to land.

mod advice;
mod background;
mod choices;
mod decodings;
mod display_tile;
mod document;
mod export;
mod history;
mod inspection;
mod load;
mod material;
mod preferences;
mod project;
mod queue;
mod results;
mod run;
mod runs;
mod schedule;
mod scores;
mod scratch;
#[cfg(test)]
mod stress_tests;
mod subject;
mod summary;
mod survey;
#[cfg(test)]
pub(crate) mod tests;
mod tile_cache;
mod watch;

use std::path::PathBuf;
use std::sync::Arc;

use background::{Background, Event};
pub(crate) use choices::{Candidate, Destination, Origin, Plan, Transcode, has_decision_rules};
pub(crate) use display_tile::{CELL, View};
pub(crate) use document::{Document, DocumentId};
pub(crate) use export::{Export, Product};
pub(crate) use inspection::StripRequest;
pub(crate) use preferences::{Layout, Preferences};
use project::Project;
use queue::Queue;
pub(crate) use run::{Run, Status};
use schedule::Focus;
pub(crate) use scores::Scope;
pub(crate) use scratch::{Scratch, Specimen};
pub(crate) use subject::{Reference, Subject, decoder_name};
use tile_cache::TileCache;
pub(crate) use tile_cache::{Patch, Patches};
use watch::Watcher;

use crate::advise::{Built, Recipe};
use crate::error::{Error, Result, contained};
use crate::texture::Rect;
use crate::view::ZoomStrip;

/// Past this, the textures that were looked at longest ago are unloaded. Their choices stay.
const DOCUMENT_BUDGET: u64 = 2 << 30;

/// Something that the user should hear about.
#[derive(Debug)]
pub(crate) enum Report {
    Failed(Error),
    Exported {
        path: PathBuf,
        bytes: u64,
        notices: Vec<String>,
    },
    /// Nothing was written. The same export with `overwrite` set goes ahead.
    WouldOverwrite(Box<Export>),
    /// A folder or a recipe, which is best seen as a table.
    ProjectOpened,
    RecipeSaved(PathBuf),
    /// Nothing was written.
    WouldReplaceRecipe {
        path: PathBuf,
        then_build: bool,
    },
    Built {
        folder: PathBuf,
        outcomes: Vec<(PathBuf, Built)>,
    },
}

/// The state behind the window.
pub(crate) struct Workbench {
    pub project: Project,
    documents: Vec<Document>,
    current: Option<DocumentId>,
    background: Background,
    queue: Arc<Queue>,
    watcher: Watcher,
    tiles: TileCache,
    /// The last one drawn for each of the current texture's candidates.
    strips: Vec<(StripRequest, Option<Arc<ZoomStrip>>)>,
    strip_in_progress: bool,
    /// The last block whose source went to other encoders, and what they made of it.
    rivals: (Option<Specimen>, Arc<Vec<Specimen>>),
    rivals_in_progress: bool,
    census_in_progress: bool,
    /// Exports that wait for their candidate's encode.
    exports: Vec<Export>,
    exports_in_progress: usize,
    reports: Vec<Report>,
    /// The runs that this frame has drawn, and where it looked.
    on_screen: Vec<Arc<Run>>,
    focus: Focus,
    /// Textures besides the current one that this frame needs loaded and encoded.
    also_needed: Vec<DocumentId>,
    lighting: material::Lighting,
    history: history::History,
    frame: u64,
    memory_budget: u64,
}

impl Workbench {
    /// `wake` is called, from any thread, when [`Self::update`] has something new.
    pub fn new(wake: impl Fn() + Send + Sync + 'static) -> Result<Self> {
        let background = Background::new(wake);
        Ok(Self {
            project: Project::default(),
            documents: Vec::new(),
            current: None,
            queue: Queue::new(background.sender())?,
            watcher: Watcher::new(background.sender()),
            background,
            tiles: TileCache::default(),
            strips: Vec::new(),
            strip_in_progress: false,
            rivals: Default::default(),
            rivals_in_progress: false,
            census_in_progress: false,
            exports: Vec::new(),
            exports_in_progress: 0,
            reports: Vec::new(),
            on_screen: Vec::new(),
            focus: Focus::default(),
            also_needed: Vec::new(),
            lighting: material::Lighting::default(),
            history: history::History::default(),
            frame: 0,
            memory_budget: DOCUMENT_BUDGET,
        })
    }

    /// Lists files, and the textures in folders and recipes, and shows the first.
    pub fn open(&mut self, paths: Vec<PathBuf>) {
        let is_recipe = |path: &PathBuf| {
            path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"))
        };
        let (recipes, paths): (Vec<_>, Vec<_>) = paths.into_iter().partition(is_recipe);
        for path in recipes {
            self.background.spawn(move || {
                let path = path.canonicalize().unwrap_or(path);
                let recipe = contained(|| Recipe::load(&path)).map(Box::new);
                Event::RecipeRead(path, recipe)
            });
        }
        self.background.spawn(move || Event::Listed {
            listings: paths.iter().map(|path| load::list(path)).collect(),
            has_folder: paths.iter().any(|path| path.is_dir()),
        });
    }

    /// Makes the formats that fit the project's platform the current texture's candidates.
    pub fn advise_current(&self) {
        if let Some(job) =
            self.current().and_then(|document| document.contenders_job(self.project.platform))
        {
            self.background.spawn(job);
        }
    }

    /// Lists the built-in samples, and shows the first.
    pub fn open_samples(&mut self) {
        self.add_documents((0..crate::samples::SAMPLES.len()).map(Origin::Sample));
    }

    /// Lists those that are not yet open, and shows the first.
    pub fn add_documents(&mut self, origins: impl IntoIterator<Item = Origin>) {
        let ids: Vec<DocumentId> = origins
            .into_iter()
            .map(|origin| match self.documents.iter().find(|document| document.origin == origin) {
                Some(document) => document.id,
                None => {
                    let document = Document::new(origin);
                    let id = document.id;
                    self.documents.push(document);
                    id
                }
            })
            .collect();
        self.current = ids.first().copied().or(self.current);
    }

    pub fn close(&mut self, id: DocumentId) {
        let Some(index) = self.documents.iter().position(|document| document.id == id) else {
            return;
        };
        self.documents.remove(index);
        if self.current == Some(id) {
            self.current =
                self.documents.get(index).or(self.documents.last()).map(|document| document.id);
        }
    }

    pub fn select(&mut self, id: DocumentId) {
        self.current = Some(id);
    }

    pub fn documents(&self) -> &[Document] {
        &self.documents
    }

    pub fn current(&self) -> Option<&Document> {
        self.document(self.current?)
    }

    pub fn document(&self, id: DocumentId) -> Option<&Document> {
        self.documents.iter().find(|document| document.id == id)
    }

    pub fn current_mut(&mut self) -> Option<&mut Document> {
        self.document_mut(self.current?)
    }

    pub fn document_mut(&mut self, id: DocumentId) -> Option<&mut Document> {
        self.documents.iter_mut().find(|document| document.id == id)
    }

    /// Writes in the background, once the candidate is encoded.
    pub fn export(&mut self, export: Export) {
        self.exports.push(export);
    }

    /// Writes in the background, and reports only a failure.
    pub fn save_preferences(&self, preferences: Preferences, path: PathBuf) {
        self.background.spawn(move || Event::Saved(preferences.save(&path)));
    }

    /// The number of exports that have not finished.
    pub fn exports_pending(&self) -> usize {
        self.exports.len() + self.exports_in_progress
    }

    #[cfg(any(test, feature = "__probes"))]
    pub fn jobs_done(&self) -> u64 {
        self.queue.jobs_done()
    }

    pub fn take_reports(&mut self) -> Vec<Report> {
        std::mem::take(&mut self.reports)
    }

    /// The cached pictures that cover `visible`. What is missing is drawn in the background.
    pub fn patches(&mut self, view: &View, visible: Rect) -> Patches {
        self.focus = Focus { surface: view.subject.surface, visible };
        self.on_screen.extend(view.subject.run.clone().filter(|run| !run.is_paused()));
        self.tiles.patches(view, visible)
    }

    /// Takes in finished work. Call it before drawing a frame.
    pub fn update(&mut self) {
        self.frame += 1;
        while let Some(event) = self.background.next_event() {
            self.apply(event);
        }
        self.reconcile();
    }

    /// Starts what the frame turned out to need. Call it after drawing.
    pub fn dispatch(&mut self) {
        self.reconcile();
        self.lighting.finish_frame();
        self.forget_unused_strips();
        let on_screen = std::mem::take(&mut self.on_screen);
        let awaited = self.exports.iter().flat_map(Export::runs).cloned().collect();
        let also_needed = std::mem::take(&mut self.also_needed);
        let others = self
            .documents
            .iter()
            .filter(|document| also_needed.contains(&document.id))
            .filter_map(|document| document.runs_selected_first().next())
            .cloned();
        let current = self
            .current()
            .into_iter()
            .filter(|_| !self.project.is_shown)
            .flat_map(Document::runs_selected_first)
            .cloned();
        let runs = on_screen.iter().cloned().chain(others).chain(current).collect();
        self.queue.plan(runs, on_screen.len(), awaited, self.focus);
        self.queue.edit_display_jobs(|waiting| self.tiles.finish_frame(waiting));
    }

    fn reconcile(&mut self) {
        for document in &mut self.documents {
            if Some(document.id) == self.current || self.also_needed.contains(&document.id) {
                document.last_shown = self.frame;
                document.reconcile(&self.background);
            }
        }
        self.start_survey();
        self.start_ready_exports();
        self.keep_within_budget();
    }

    fn start_ready_exports(&mut self) {
        let inputs = || {
            self.documents
                .iter()
                .flat_map(Document::input_paths)
                .map(ToOwned::to_owned)
                .collect::<Vec<_>>()
        };
        for export in self.exports.extract_if(.., |export| export.is_ready()) {
            let inputs = inputs();
            self.exports_in_progress += 1;
            self.background.spawn(move || Event::Exported(export.write(&inputs)));
        }
    }

    fn keep_within_budget(&mut self) {
        while self.documents.iter().map(Document::memory).sum::<u64>() > self.memory_budget {
            let idle = self
                .documents
                .iter_mut()
                .filter(|document| document.last_shown + 1 < self.frame && document.memory() > 0);
            let Some(oldest) = idle.min_by_key(|document| document.last_shown) else { return };
            oldest.unload();
        }
    }
}

impl Drop for Workbench {
    fn drop(&mut self) {
        self.queue.plan(Vec::new(), 0, Vec::new(), Focus::default());
    }
}
