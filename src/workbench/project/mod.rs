//! All open textures as one project, and the frame that keeps them up to date.

mod catalog;
mod export;
mod material;
mod models;
mod names;
mod picks;
mod preferences;
mod saving;
#[cfg(test)]
mod stress_tests;
#[cfg(test)]
pub(crate) mod tests;
mod thumbnails;
mod wardrobe;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub(crate) use catalog::{Catalog, Group};
pub(crate) use export::{Export, Product};
pub(crate) use models::ModelExport;
use picks::Picks;
pub(crate) use preferences::{Layout, Preferences};
pub(crate) use saving::SaveRequest;
use saving::{Choices, Opening};
use thumbnails::Thumbnails;
pub(crate) use wardrobe::Dressed;
use wardrobe::Wardrobe;

use crate::advise::Platform;
use crate::error::{Error, ErrorKind, Result};
use crate::optimize::Aims;
use crate::pipeline::{Curve, Variant};
use crate::recipe::{Built, Goals, RecipeFile};
use crate::render::Verdict;
use crate::texture::Rect;
use crate::view::Closeup;
use crate::workbench::display::{
    CloseupRequest, Freshness, Inspector, LabBlock, Lighting, Patches, Stage, TileCache, Usage,
    View,
};
use crate::workbench::document::{
    Document, DocumentId, Documents, History, Origin, Surveyed, Watcher, Wish,
};
use crate::workbench::encode::{Focus, Run, RunOrder, Subject};
use crate::workbench::jobs::{Jobs, Lane, Latest, Pending, Task};

/// Past this, the textures that were looked at longest ago are unloaded.
const DOCUMENT_BUDGET: u64 = 2 << 30;

/// Something that the user should hear about.
#[derive(Debug)]
pub(crate) enum Report {
    Failed(Error),
    Ask(Question),
    Exported {
        path: PathBuf,
        bytes: u64,
        notices: Vec<String>,
    },
    /// A folder or a recipe, which is best seen as a table.
    ProjectOpened,
    /// It lies in a folder that was opened for its textures.
    ModelNearby(PathBuf),
    /// Or read again, in which case it is not to be shown.
    ModelOpened {
        path: PathBuf,
        is_shown: bool,
        notices: Vec<String>,
    },
    /// With the images' bytes before and after.
    Optimized {
        bytes: [u64; 2],
        verdict: Verdict,
        notices: Vec<String>,
    },
    RecipeSaved(PathBuf),
    RecipeReloaded(PathBuf),
    Built {
        folder: PathBuf,
        outputs: Vec<Built>,
    },
}

/// It needs the user's word, so nothing has been done yet.
#[derive(Debug)]
pub(crate) enum Question {
    ReplaceFile(Box<Export>),
    ReplaceRecipe(SaveRequest),
    /// The model or its report would replace this file.
    ReplaceModel(PathBuf, Box<ModelExport>),
    /// A model names these URIs outside its folder.
    ReadOutside(PathBuf, Vec<String>),
    /// The recipe's file and the window have both changed since it was read.
    EditedOutside(SaveRequest),
    /// Opening this recipe would drop choices that are not saved.
    Unsaved(Box<Opening>),
}

#[derive(Default)]
pub(crate) struct Project {
    pub platform: Platform,
    pub goals: Goals,
    /// What models are optimised for. No recipe holds it.
    pub aims: Aims,
    /// The platforms that every texture is tried for.
    pub advised: BTreeSet<Platform>,
    /// Whether the table is on show, which needs the picks' sizes.
    pub is_shown: bool,
    /// Those that were opened. Outputs are named by their sources' places in these.
    folders: Vec<PathBuf>,
    file: Option<RecipeFile>,
    saved: Choices,
}

impl Project {
    fn advice(&self, platform: Platform) -> Wish {
        if self.goals.budget.download.is_some() {
            Wish::Weighed(platform)
        } else {
            Wish::Advice(platform)
        }
    }

    pub fn recipe_path(&self) -> Option<&Path> {
        self.file.as_ref().map(|file| file.path.as_path())
    }
}

/// What takes a look at every texture to know, and so is found only after a change.
#[derive(Default)]
struct Standing {
    wishes: (Platform, Goals, BTreeSet<Platform>, bool),
    untried: [usize; Platform::ALL.len()],
    failures: usize,
    /// Built-in samples have no path, so no recipe can name them.
    has_sources: bool,
    is_unsaved: bool,
}

/// What a task leaves for the UI thread to do.
type Sequel = Box<dyn FnOnce(&mut Workbench) + Send>;

/// The state behind the window.
pub(crate) struct Workbench {
    pub project: Project,
    documents: Documents,
    catalog: Arc<Catalog>,
    thumbnails: Thumbnails,
    history: History,
    /// Goes up with each change to what the picks depend on.
    revision: u64,
    standing: Standing,
    picks: Latest<u64, [Arc<Picks>; Platform::ALL.len()]>,
    survey: Pending<(DocumentId, Wish), Surveyed>,
    jobs: Jobs,
    watcher: Watcher,
    tiles: TileCache,
    inspector: Inspector,
    lighting: Lighting,
    stage: Stage,
    usage: Usage,
    wardrobe: Option<Wardrobe>,
    optimizing: Option<Task<Sequel>>,
    /// Models that were optimised since they were last exported.
    unexported: Vec<PathBuf>,
    /// Exports that wait for their candidate's encode.
    exports: Vec<Export>,
    reads: Vec<Task<Sequel>>,
    writes: Vec<Task<Sequel>>,
    save: Option<Task<Sequel>>,
    build: Option<Task<Report>>,
    reports: Vec<Report>,
    /// The runs that this frame has drawn, and where it looked.
    on_screen: Vec<Arc<Run>>,
    focus: Focus,
    spots: Vec<(Arc<Run>, Focus)>,
    /// Textures besides the current one that this frame needs loaded and encoded.
    also_needed: Vec<DocumentId>,
    memory_budget: u64,
}

impl Workbench {
    /// `wake` is called, from any thread, when [`Self::update`] has something new.
    pub fn new(wake: impl Fn() + Send + Sync + 'static) -> Result<Self> {
        let jobs = Jobs::new(wake)?;
        let (project, documents, history, revision, standing, picks, survey) = Default::default();
        let (tiles, inspector, lighting, on_screen, focus, also_needed) = Default::default();
        let (exports, reads, writes, save, build, reports) = Default::default();
        Ok(Self {
            project,
            documents,
            catalog: Arc::default(),
            thumbnails: Thumbnails::default(),
            history,
            revision,
            standing,
            picks,
            survey,
            watcher: Watcher::new(jobs.clone()),
            jobs,
            tiles,
            inspector,
            lighting,
            stage: Stage::default(),
            usage: Usage::default(),
            wardrobe: None,
            optimizing: None,
            unexported: Vec::new(),
            exports,
            reads,
            writes,
            save,
            build,
            reports,
            on_screen,
            focus,
            spots: Vec::new(),
            also_needed,
            memory_budget: DOCUMENT_BUDGET,
        })
    }

    fn task(&self, work: impl FnOnce() -> Result<Sequel> + Send + 'static) -> Task<Sequel> {
        Task::start(&self.jobs, Lane::Thread, |_| work())
    }

    /// Lists the built-in samples, and shows the first.
    pub fn open_samples(&mut self) {
        self.add_documents((0..crate::samples::SAMPLES.len()).map(Origin::Sample));
    }

    /// Lists those that are not yet open, and shows the first.
    pub fn add_documents(&mut self, origins: impl IntoIterator<Item = Origin>) {
        self.documents.add(origins.into_iter().collect());
        self.list_changed();
    }

    pub fn close(&mut self, id: DocumentId) {
        self.close_all(&[id]);
    }

    pub fn close_all(&mut self, ids: &[DocumentId]) {
        self.documents.close(&ids.iter().copied().collect());
        self.list_changed();
    }

    fn list_changed(&mut self) {
        self.catalog = Arc::new(Catalog::of(self.documents.all()));
        if self.documents().iter().all(|document| document.origin.map().is_none()) {
            (self.usage, self.wardrobe, self.optimizing) = Default::default();
        }
    }

    pub fn select(&mut self, id: DocumentId) {
        self.documents.select(id);
    }

    pub fn documents(&self) -> &[Document] {
        self.documents.all()
    }

    pub fn catalog(&self) -> &Arc<Catalog> {
        &self.catalog
    }

    pub fn current(&self) -> Option<&Document> {
        self.document(self.documents.current_id()?)
    }

    pub fn document(&self, id: DocumentId) -> Option<&Document> {
        self.documents.get(id)
    }

    pub fn current_mut(&mut self) -> Option<&mut Document> {
        self.document_mut(self.documents.current_id()?)
    }

    pub fn edit_current(&mut self, edit: impl FnMut(&mut Document)) {
        self.current_mut().into_iter().for_each(edit);
    }

    pub fn document_mut(&mut self, id: DocumentId) -> Option<&mut Document> {
        self.documents.get_mut(id)
    }

    /// Makes one step to undo of all that has changed. Call it when no gesture is under way.
    pub fn record_changes(&mut self) {
        self.history.record(&mut self.documents, self.project.goals);
    }

    pub fn can_step(&self, is_undo: bool) -> bool {
        self.history.can_step(is_undo)
    }

    pub fn step(&mut self, is_undo: bool) {
        self.history.step(is_undo, &mut self.documents, &mut self.project.goals);
    }

    /// Writes in the background, once the candidate is encoded.
    pub fn export(&mut self, export: Export) {
        self.exports.push(export);
    }

    /// Writes in the background, and reports only a failure.
    pub fn save_preferences(&mut self, preferences: Preferences, path: PathBuf) {
        self.reads.push(
            self.task(move || preferences.save(&path).map(|()| Box::new(|_: &mut _| ()) as _)),
        );
    }

    /// The number of exports, saves and builds that have not finished.
    pub fn exports_pending(&self) -> usize {
        self.exports.len() + self.writes.len() + self.save.iter().len() + self.build.iter().len()
    }

    #[cfg(any(test, feature = "__probes"))]
    pub fn jobs_done(&self) -> u64 {
        self.jobs.jobs_done()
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

    /// As [`Self::patches`], for what stands in for a picture. It is drawn before anything else.
    pub fn underlay(&mut self, view: &View, visible: Rect) -> Patches {
        self.tiles.underlay(view, visible)
    }

    /// `place` tells a frame's closeups apart. The last one there stands in until this is drawn.
    pub fn closeup(
        &mut self,
        place: [usize; 2],
        request: CloseupRequest,
    ) -> Option<(Arc<Closeup>, Freshness)> {
        let (subject, surface) = (&request.subject, request.subject.surface);
        let visible = Closeup::reach(request.block, subject.size());
        let run = subject.run.clone().filter(|run| !run.is_paused() && !subject.is_final(visible));
        self.spots.extend(run.map(|run| (run, Focus { surface, visible })));
        self.inspector.closeup(&self.jobs, place, request)
    }

    pub fn rivals(&mut self, block: &LabBlock) -> Vec<LabBlock> {
        self.inspector.rivals(&self.jobs, block)
    }

    /// The current texture's, once it has been worked out in the background.
    pub fn curve(&mut self, variant: Variant) -> Option<Curve> {
        let reference = Arc::clone(&self.current()?.loaded()?.reference);
        self.inspector.curve(&self.jobs, reference, variant)
    }

    pub fn count_blocks(&mut self, subject: &Subject) {
        self.inspector.count_blocks(&self.jobs, subject.clone());
    }

    /// Takes in finished work. Call it before drawing a frame.
    pub fn update(&mut self) {
        self.reports.extend(self.tiles.start_frame().into_iter().map(Report::Failed));
        self.documents.start_frame();
        let changes = self.watcher.changes();
        self.documents.files_changed(&changes);
        self.reload_models(&changes);
        if changes.iter().any(|path| Some(path.as_path()) == self.project.recipe_path()) {
            self.reload_recipe(false, false);
        }
        if let Some(((id, _), surveyed)) = self.survey.finished() {
            self.document_mut(id)
                .zip(surveyed.ok())
                .into_iter()
                .for_each(|(document, it)| document.finish_survey(it));
            self.take_stock();
        }
        self.take_glance();
        self.refresh();
        let mut finished = Vec::new();
        let mut is_finished =
            |task: &Task<Sequel>| task.take().map(|it| finished.push(it)).is_some();
        self.save.take_if(|task| is_finished(task));
        self.optimizing.take_if(|task| is_finished(task));
        self.reads.retain(|task| !is_finished(task));
        self.writes.retain(|task| !is_finished(task));
        if let Some(built) = self.build.as_ref().and_then(Task::take) {
            self.build = None;
            finished.push(built.map(Report::into_sequel));
        }
        for sequel in finished {
            match sequel {
                Ok(sequel) => sequel(self),
                Err(error) if error.kind() == ErrorKind::Cancelled => {}
                Err(error) => self.reports.push(Report::Failed(error)),
            }
        }
        self.reconcile();
    }

    /// Starts what the frame turned out to need. Call it after drawing.
    pub fn dispatch(&mut self) {
        self.reconcile();
        self.start_glance();
        self.lighting.finish_frame();
        self.stage.finish_frame();
        let current = self.documents.current_id().and_then(|id| self.documents.get(id));
        self.inspector.finish_frame();
        let others = self
            .also_needed
            .drain(..)
            .filter_map(|id| self.documents.get(id)?.runs_selected_first().next());
        let current = current
            .filter(|_| !self.project.is_shown)
            .into_iter()
            .flat_map(Document::runs_selected_first);
        let order = RunOrder {
            on_screen: self.on_screen.len(),
            runs: self.on_screen.drain(..).chain(others.chain(current).cloned()).collect(),
            awaited: self.exports.iter().flat_map(Export::runs).cloned().collect(),
            focus: self.focus,
            spots: std::mem::take(&mut self.spots),
        };
        self.jobs.set_sources(vec![self.tiles.finish_frame(), Arc::new(order)]);
    }

    fn reconcile(&mut self) {
        self.documents.reconcile(&self.also_needed, &self.jobs, &mut self.watcher);
        self.documents.keep_within(self.memory_budget);
        self.refresh();
        self.update_picks();
        self.weigh_picks();
        for export in self.exports.extract_if(.., |export| export.is_ready()).collect::<Vec<_>>() {
            let inputs = self.input_paths();
            self.writes.push(self.task(move || export.write(&inputs).map(Report::into_sequel)));
        }
    }

    fn input_paths(&self) -> Vec<PathBuf> {
        let paths: BTreeSet<_> = self.documents().iter().flat_map(Document::input_paths).collect();
        paths.into_iter().map(Path::to_owned).collect()
    }

    /// Takes stock, if anything has changed.
    fn refresh(&mut self) {
        let Project { platform, goals, ref advised, is_shown, .. } = self.project;
        let wishes = (platform, goals, advised.clone(), is_shown);
        if self.documents.take_news() || self.standing.wishes != wishes {
            self.standing.wishes = wishes;
            self.take_stock();
        }
    }

    fn take_stock(&mut self) {
        let documents = self.documents.all();
        self.standing.untried = Platform::ALL.map(|platform| {
            documents.iter().filter(|it| it.needs_survey(self.project.advice(platform))).count()
        });
        self.standing.failures = documents.iter().filter(|it| it.survey_error().is_some()).count();
        self.thumbnails.next_of_all = 0;
        self.standing.has_sources = documents.iter().any(|it| it.origin.source().is_some());
        self.standing.is_unsaved = self.standing.has_sources
            && self.choices(self.project.file.is_some()) != self.project.saved;
        self.revision += 1;
        self.steer_survey();
    }
}

impl Report {
    fn into_sequel(self) -> Sequel {
        Box::new(|bench| bench.reports.push(self))
    }
}

impl Drop for Workbench {
    fn drop(&mut self) {
        self.jobs.set_sources(Vec::new());
    }
}
