//! Reading and writing files in the background.

use std::path::PathBuf;

use super::{Export, ModelExport, Project, Report, Workbench};
use crate::error::Result;
use crate::pipeline::Progress;
use crate::recipe::{self, BuildOptions};
use crate::workbench::document::{Document, Documents};
use crate::workbench::jobs::{Jobs, Lane, Task};

/// What a task leaves for the UI thread to do.
pub(super) type FollowUp = Box<dyn FnOnce(&mut Workbench) + Send>;

impl Report {
    pub(super) fn into_follow_up(self) -> FollowUp {
        Box::new(|bench| bench.reports.push(self))
    }
}

pub(crate) struct FileTasks {
    jobs: Jobs,
    /// Exports that wait for their candidate's encode.
    pub(super) exports: Vec<Export>,
    model_exports: Vec<ModelExport>,
    reads: Vec<Task<FollowUp>>,
    writes: Vec<Task<FollowUp>>,
    save: Option<Task<FollowUp>>,
    build: Option<Task<FollowUp>>,
}

impl FileTasks {
    pub(super) fn new(jobs: Jobs) -> Self {
        Self {
            jobs,
            exports: Vec::new(),
            model_exports: Vec::new(),
            reads: Vec::new(),
            writes: Vec::new(),
            save: None,
            build: None,
        }
    }

    fn start(&self, work: impl FnOnce() -> Result<FollowUp> + Send + 'static) -> Task<FollowUp> {
        Task::start(&self.jobs, Lane::Thread, |_| work())
    }

    /// For work that quitting need not wait for.
    pub(super) fn read(&mut self, work: impl FnOnce() -> Result<FollowUp> + Send + 'static) {
        self.reads.push(self.start(work));
    }

    pub(super) fn save(&mut self, work: impl FnOnce() -> Result<FollowUp> + Send + 'static) {
        self.save = Some(self.start(work));
    }

    /// Writes it once the candidate is encoded.
    pub fn export(&mut self, export: Export) {
        self.exports.push(export);
    }

    pub fn export_model(&mut self, export: ModelExport) {
        self.model_exports.push(export);
    }

    /// Reports only a failure.
    pub fn save_quietly(&mut self, save: impl FnOnce() -> Result<()> + Send + 'static) {
        self.read(move || save().map(|()| Box::new(|_: &mut Workbench| ()) as FollowUp));
    }

    /// The number of exports, saves and builds that have not finished.
    pub fn exports_pending(&self) -> usize {
        let waiting = self.exports.len() + self.model_exports.len();
        waiting
            + self.writes.len()
            + usize::from(self.save.is_some())
            + usize::from(self.build.is_some())
    }

    pub fn is_saving(&self) -> bool {
        self.save.is_some()
    }

    /// Of the project's recipe as it was last read or saved.
    pub(super) fn start_build(&mut self, project: &Project, options: BuildOptions) {
        let Some(recipe) = project.file.as_ref().map(|file| file.recipe.clone()) else { return };
        self.start_long(move |progress| {
            let build = recipe::build(&recipe, options, progress)?;
            let (outputs, pruned_count) = (build.outputs, build.pruned.len());
            Ok(Report::Built { folder: recipe.output, outputs, pruned_count }.into_follow_up())
        });
    }

    /// A build, an apply or a check, of which one runs at a time.
    pub(super) fn start_long(
        &mut self,
        work: impl FnOnce(&Progress) -> Result<FollowUp> + Send + 'static,
    ) {
        self.build = Some(Task::start(&self.jobs, Lane::Thread, work));
    }

    /// The share that is done.
    pub fn build_progress(&self) -> Option<f32> {
        self.build.as_ref().map(Task::share_done)
    }

    /// What is written stays, and the next build goes on from there.
    pub fn stop_build(&self) {
        if let Some(build) = &self.build {
            build.cancel();
        }
    }

    /// Starts the exports that are ready. None may replace a file that is open.
    pub(super) fn start_exports(&mut self, documents: &Documents) {
        let inputs = || -> Vec<PathBuf> {
            documents.all().iter().flat_map(Document::input_paths).map(ToOwned::to_owned).collect()
        };
        let ready: Vec<Export> = self.exports.extract_if(.., |export| export.is_ready()).collect();
        for export in ready {
            let inputs = inputs();
            self.writes.push(self.start(move || export.write(&inputs).map(Report::into_follow_up)));
        }
        for export in std::mem::take(&mut self.model_exports) {
            let inputs = inputs();
            self.writes.push(self.start(move || export.write(&inputs).map(Report::into_follow_up)));
        }
    }

    pub(super) fn take_finished(&mut self) -> Vec<Result<FollowUp>> {
        let mut finished = Vec::new();
        let mut is_finished =
            |task: &Task<FollowUp>| task.take().map(|result| finished.push(result)).is_some();
        self.save.take_if(|task| is_finished(task));
        self.reads.retain(|task| !is_finished(task));
        self.writes.retain(|task| !is_finished(task));
        self.build.take_if(|task| is_finished(task));
        finished
    }
}
