//! All open textures as one project, and the frame that keeps them up to date.

mod advisor;
mod catalog;
mod export;
mod game;
mod material;
mod material_advisor;
mod model_advisor;
mod model_export;
mod model_preview;
mod names;
mod opening;
mod picks;
mod preferences;
mod report;
mod saving;
#[cfg(test)]
mod stress_tests;
mod tasks;
#[cfg(test)]
pub(crate) mod tests;
mod thumbnails;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use advisor::Advisor;
pub(crate) use catalog::{Catalog, Group};
pub(crate) use export::{Export, Product};
use game::Costs;
pub(crate) use game::Planned;
pub(crate) use model_export::ModelExport;
use model_preview::ModelPreview;
pub(crate) use model_preview::PreviewedModel;
use opening::Opening;
pub(crate) use preferences::{Layout, Preferences};
pub(crate) use report::{Question, Report};
use saving::Choices;
pub(crate) use saving::{AfterSaving, SaveRequest};
use tasks::{FileTasks, FollowUp};
use thumbnails::Thumbnails;

use crate::choose::{Budget, Goals, ImageKind, Platform, Target};
use crate::engine::Engine;
use crate::error::{ErrorKind, Result};
use crate::game::Game;
use crate::recipe::{self, Policy, RecipeFile};
use crate::shared::Shared;
use crate::workbench::display::Screen;
use crate::workbench::document::{Document, DocumentId, Documents, History, SurveyKind, Watcher};
use crate::workbench::jobs::Jobs;

/// Past this, the textures that were looked at longest ago are unloaded.
const DOCUMENT_BUDGET: u64 = 2 << 30;

#[derive(Default)]
pub(crate) struct Project {
    pub platform: Platform,
    pub goals: Goals,
    pub policy: Policy,
    /// The Godot or Unity project that the opened files lie in.
    game: Option<Shared<Game>>,
    /// That of the game project which the opened files lie in.
    detected_engine: Option<Engine>,
    pub model_aims: ModelAims,
    /// The platforms that every texture is tried for.
    pub advised: BTreeSet<Platform>,
    /// Whether the table is on show, which needs the picks' sizes.
    pub is_shown: bool,
    /// Those that were opened. Outputs are named by their sources' places in these.
    folders: Vec<PathBuf>,
    file: Option<RecipeFile>,
    saved: Choices,
    /// Built-in samples have no path, so no recipe can name them.
    has_sources: bool,
    is_unsaved: bool,
}

/// What Optimise aims at for one model, besides the goals.
#[derive(Clone, Copy, Default)]
pub(crate) struct ModelAims {
    pub budget: Budget,
    /// `None` leaves it to the engine.
    pub images: Option<ImageKind>,
    pub drops_unused: bool,
}

impl Project {
    /// With the engine that was detected, unless the user has chosen one.
    fn goals_in_effect(&self) -> Goals {
        let mut goals = self.goals;
        goals.engine = goals.engine.or(self.detected_engine);
        goals
    }

    /// The one on show.
    pub fn target(&self) -> Target {
        self.goals_in_effect().target(self.platform)
    }

    pub fn is_engine_detected(&self) -> bool {
        self.goals.engine.is_none() && self.detected_engine.is_some()
    }
    fn advice(&self, platform: Platform) -> SurveyKind {
        match self.goals.budget(platform).download {
            Some(_) => SurveyKind::Weighed(platform),
            None => SurveyKind::Advice(platform),
        }
    }

    /// The one on show first.
    fn platforms(&self) -> impl Iterator<Item = Platform> + use<> {
        [self.platform].into_iter().chain(Platform::ALL)
    }

    pub fn recipe_path(&self) -> Option<&Path> {
        self.file.as_ref().map(|file| file.path.as_path())
    }

    /// Where a first recipe is found again when its folder is opened.
    pub fn usual_recipe_path(&self, documents: &Documents) -> Option<PathBuf> {
        let first = || documents.all().iter().find_map(|document| document.origin.recipe_source());
        match self.folders.first() {
            Some(folder) => Some(folder.join(recipe::USUAL_NAME)),
            None => Some(first()?.paths()[0].with_file_name(recipe::USUAL_NAME)),
        }
    }

    pub fn has_unsaved_choices(&self) -> bool {
        self.is_unsaved
    }
}

/// What the advisor's work follows, as it was when stock was last taken.
#[derive(Default, PartialEq)]
struct Steering {
    platform: Platform,
    goals: Goals,
    advised: BTreeSet<Platform>,
    is_shown: bool,
}

/// The state behind the window. Each public part has a job of its own, and this ties them together.
pub(crate) struct Workbench {
    pub project: Project,
    pub documents: Documents,
    pub advisor: Advisor,
    pub screen: Screen,
    pub thumbnails: Thumbnails,
    pub model_preview: ModelPreview,
    pub tasks: FileTasks,
    costs: Costs,
    catalog: Arc<Catalog>,
    /// The revision of the list that the catalog was made from.
    cataloged: u64,
    history: History,
    steering: Steering,
    jobs: Jobs,
    watcher: Watcher,
    reports: Vec<Report>,
    /// Textures besides the current one that this frame needs loaded and encoded.
    also_needed: Vec<DocumentId>,
    memory_budget: u64,
}

impl Workbench {
    /// `wake` is called, from any thread, when [`Self::update`] has something new.
    pub fn new(wake: impl Fn() + Send + Sync + 'static) -> Result<Self> {
        let jobs = Jobs::new(wake)?;
        Ok(Self {
            project: Project::default(),
            documents: Documents::default(),
            advisor: Advisor::new(jobs.clone()),
            screen: Screen::new(jobs.clone()),
            thumbnails: Thumbnails::default(),
            model_preview: ModelPreview::new(jobs.clone()),
            tasks: FileTasks::new(jobs.clone()),
            costs: Costs::new(jobs.clone()),
            catalog: Arc::default(),
            cataloged: 0,
            history: History::default(),
            steering: Steering::default(),
            watcher: Watcher::new(jobs.clone()),
            jobs,
            reports: Vec::new(),
            also_needed: Vec::new(),
            memory_budget: DOCUMENT_BUDGET,
        })
    }

    /// The list as it was at the start of the frame, or after the last [`Self::close`].
    pub fn catalog(&self) -> &Arc<Catalog> {
        &self.catalog
    }

    pub fn close(&mut self, ids: &[DocumentId]) {
        self.documents.close(ids);
        self.refresh();
    }

    /// Makes one step to undo of all that has changed. Call it when no gesture is under way.
    pub fn record_changes(&mut self) {
        self.history.record(&mut self.documents, (self.project.goals, self.project.policy.clone()));
    }

    pub fn can_step(&self, is_undo: bool) -> bool {
        self.history.can_step(is_undo)
    }

    pub fn step(&mut self, is_undo: bool) {
        self.history.step(
            is_undo,
            &mut self.documents,
            &mut self.project.goals,
            &mut self.project.policy,
        );
    }

    /// Selects each texture's pick for the platform, so that pictures show what would ship.
    pub fn show_picks(&mut self) {
        let platform = self.project.platform;
        let pick = |document: &Document| {
            let advised =
                || Some(self.advisor.picks(platform)?.by_document.get(&document.id)?.0.variant);
            let settings = &document.settings;
            Some((
                document.id,
                settings.own_pick(platform).or_else(advised).or(document.standing_pick(platform))?,
            ))
        };
        let picks: Vec<_> = self.documents.all().iter().filter_map(pick).collect();
        for (id, variant) in picks {
            if let Some(document) = self.documents.get_mut(id) {
                document.show_pick(variant);
            }
        }
    }

    #[cfg(any(test, feature = "__probes"))]
    pub fn jobs_done(&self) -> u64 {
        self.jobs.jobs_done()
    }

    pub fn take_reports(&mut self) -> Vec<Report> {
        std::mem::take(&mut self.reports)
    }

    /// Takes in finished work. Call it before drawing a frame.
    pub fn update(&mut self) {
        self.reports.extend(self.screen.start_frame().into_iter().map(Report::Failed));
        self.documents.start_frame();
        self.documents.select_awaited_pick(&self.project.goals.thresholds);
        let changes = self.watcher.changes();
        if !changes.is_empty() {
            self.documents.files_changed(&changes);
            self.reload_models(&changes);
        }
        if changes.iter().any(|path| Some(path.as_path()) == self.project.recipe_path()) {
            self.reload_recipe(false, AfterSaving::Nothing);
        }
        if self.advisor.take_results(&mut self.documents, &self.project, &mut self.reports) {
            self.take_stock();
        }
        self.thumbnails.take_glance(&mut self.documents);
        self.refresh();
        for finished in self.tasks.take_finished() {
            match finished {
                Ok(follow_up) => follow_up(self),
                Err(error) if error.kind() == ErrorKind::Cancelled => {}
                Err(error) => self.reports.push(Report::Failed(error)),
            }
        }
        self.reconcile();
    }

    /// Starts what the frame turned out to need. Call it after drawing.
    pub fn dispatch(&mut self) {
        self.also_needed.append(&mut self.model_preview.needed);
        self.reconcile();
        self.thumbnails.start_glance(&self.documents, &mut self.watcher, &self.jobs);
        let others = self
            .also_needed
            .drain(..)
            .filter_map(|id| self.documents.get(id)?.runs_selected_first().next());
        let current = self.documents.current().filter(|_| !self.project.is_shown);
        let runs = others.chain(current.into_iter().flat_map(Document::runs_selected_first));
        let awaited = self.tasks.exports.iter().flat_map(Export::runs).cloned().collect();
        self.screen.finish_frame(runs.cloned(), awaited);
    }

    fn reconcile(&mut self) {
        self.documents.reconcile(&self.also_needed, &self.jobs, &mut self.watcher);
        self.documents.keep_within(self.memory_budget);
        self.refresh();
        self.advisor.update(&self.documents, &self.project, &mut self.watcher);
        self.tasks.start_exports(&self.documents);
    }

    /// Catches up with any change to the list, the settings or the goals.
    fn refresh(&mut self) {
        if self.cataloged != self.documents.list_revision() {
            self.cataloged = self.documents.list_revision();
            self.catalog = Arc::new(Catalog::of(self.documents.all()));
            if self.documents.all().iter().all(|document| document.origin.map().is_none()) {
                self.screen.forget_models();
                self.model_preview = ModelPreview::new(self.jobs.clone());
                self.advisor.models.stop_optimizing();
            }
        }
        self.documents.change_engine(self.project.target().engine);
        self.documents.change_contexts(self.project.contexts(), self.project.platform);
        let Project { platform, goals, ref advised, is_shown, .. } = self.project;
        let steering = Steering { platform, goals, advised: advised.clone(), is_shown };
        if self.documents.take_news() || self.steering != steering {
            self.steering = steering;
            self.take_stock();
        }
    }

    /// Finds what takes a look at every texture to know.
    fn take_stock(&mut self) {
        self.advisor.take_stock(&self.documents, &self.project, &mut self.watcher);
        self.thumbnails.next_of_all = 0;
        self.project.has_sources =
            self.documents.all().iter().any(|document| document.origin.recipe_source().is_some());
        let choices = Choices::of(self, self.project.file.is_some());
        self.project.is_unsaved = self.project.has_sources && choices != self.project.saved;
    }
}
