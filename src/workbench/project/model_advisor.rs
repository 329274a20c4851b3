//! Choosing for each open model's maps together, and storing the picks with the maps.

use super::{Project, Report};
use crate::choose::{Budget, MapRequest, ModelPicks, ModelRequest, Platform, Target};
use crate::error::{Error, ErrorKind};
use crate::notice::sentences;
use crate::pipeline::OpenModel;
use crate::shared::Shared;
use crate::view;
use crate::workbench::document::{Document, Documents};
use crate::workbench::jobs::{Jobs, Lane, Pending, Task};

pub(crate) struct ModelAdvisor {
    jobs: Jobs,
    task: Pending<ModelRequest, ModelPicks>,
    /// The task was started by Optimise, and not as a part of the project's advice.
    is_optimizing: bool,
    /// The last that was answered for each model and platform.
    answered: Vec<ModelRequest>,
}

impl ModelAdvisor {
    pub(super) fn new(jobs: Jobs) -> Self {
        Self { jobs, task: Pending::default(), is_optimizing: false, answered: Vec::new() }
    }

    /// Picks for the current texture's model on the web, and selects the picks.
    pub fn optimize(&mut self, documents: &Documents, project: &mut Project) {
        let Some(map) = documents.current_map() else { return };
        project.platform = Platform::Web;
        let request =
            request(documents, project, &map.model, Platform::Web, project.model_aims.budget);
        let request = ModelRequest { is_for_gltf: true, ..request };
        let own = request.clone();
        let task = Task::start(&self.jobs, Lane::Thread, move |progress| own.picks(progress));
        self.task.0 = Some((request, task));
        self.is_optimizing = true;
    }

    /// The share that is done.
    pub fn optimizing_progress(&self) -> Option<f32> {
        self.task.0.as_ref().filter(|_| self.is_optimizing).map(|(_, task)| task.share_done())
    }

    pub fn stop_optimizing(&mut self) {
        if let Some((_, task)) = self.task.0.as_ref().filter(|_| self.is_optimizing) {
            task.cancel();
        }
    }

    /// Starts the next that the project's advice lacks, if it `may_start`. Gives the number of
    /// maps that wait, by platform.
    pub(super) fn steer(
        &mut self,
        documents: &Documents,
        project: &Project,
        may_start: bool,
    ) -> [usize; Platform::ALL.len()] {
        let mut models: Vec<&Shared<OpenModel>> = Vec::new();
        for map in documents.all().iter().filter_map(|document| document.origin.map()) {
            if !models.contains(&&map.model) {
                models.push(&map.model);
            }
        }
        self.answered.retain(|request| models.contains(&&request.model));
        let loose_texels = |document: &Document| match (document.origin.map(), document.survey()) {
            (None, Some(survey)) => survey.size.map(u64::from).iter().product(),
            _ => 0,
        };
        let all_texels = documents
            .all()
            .iter()
            .map(loose_texels)
            .chain(models.iter().map(|model| model.texel_count()))
            .sum();

        let mut wanted = Vec::new();
        for platform in project.advised.iter().copied() {
            for model in &models {
                let mut budget =
                    project.goals.budget(platform).share(model.texel_count(), all_texels);
                if platform == Platform::Web && !budget.is_set() {
                    budget = project.model_aims.budget;
                }
                wanted.push(request(documents, project, model, platform, budget));
            }
        }
        wanted.retain(|request| !self.answered.contains(request));
        match (&self.task.0, wanted.first()) {
            (Some((running, task)), _) if !self.is_optimizing && !wanted.contains(running) => {
                task.cancel()
            }
            (None, Some(request)) if may_start => {
                let own = request.clone();
                let task = Task::start(&self.jobs, Lane::Thread, move |progress| {
                    own.nearest_picks(progress)
                });
                self.task.0 = Some((request.clone(), task));
                self.is_optimizing = false;
            }
            _ => {}
        }
        Platform::ALL.map(|platform| {
            wanted
                .iter()
                .filter(|request| request.target.platform == platform)
                .map(|request| request.maps.len())
                .sum()
        })
    }

    /// Says whether a task has ended.
    pub(super) fn take_result(
        &mut self,
        documents: &mut Documents,
        project: &Project,
        reports: &mut Vec<Report>,
    ) -> bool {
        let Some((request, picks)) = self.task.finished() else { return false };
        let ModelRequest { ref model, target: Target { platform, .. }, .. } = request;
        let of_this_model = |document: &Document| {
            let map = document.origin.map().filter(|map| map.model == *model)?;
            Some((document.id, map.number))
        };
        let maps: Vec<_> = documents.all().iter().filter_map(of_this_model).collect();
        match picks {
            Err(error) if error.kind() == ErrorKind::Cancelled => return true,
            Err(error) => reports.push(Report::Failed(error.in_file(&model.path))),
            Ok(_) if maps.is_empty() && self.is_optimizing => {
                let error = Error::usage("it was closed or changed while it was being optimised");
                reports.push(Report::Failed(error.in_file(&model.path)));
            }
            Ok(picks) => {
                let is_shown = self.is_optimizing || platform == project.platform;
                for (id, number) in maps {
                    if let Some(document) = documents.get_mut(id) {
                        document.take_model_pick(
                            platform,
                            picks.maps[number].pick.clone(),
                            is_shown,
                        );
                    }
                }
                if self.is_optimizing {
                    reports.push(Report::Optimized {
                        bytes_before: model.download_bytes(),
                        bytes_after: picks.bytes().download,
                        flip: picks.verdict.flip,
                        notices: view::transcoder_text(&picks)
                            .into_iter()
                            .chain(view::states_text(model, &picks.verdict))
                            .chain(sentences(&picks.notices))
                            .collect(),
                        gpu_bytes: picks.bytes().gpu,
                    });
                }
            }
        }
        self.answered
            .retain(|earlier| (&earlier.model, earlier.target.platform) != (model, platform));
        self.answered.push(request);
        true
    }
}

/// With what the user has settled about each map.
fn request(
    documents: &Documents,
    project: &Project,
    model: &Shared<OpenModel>,
    platform: Platform,
    budget: Budget,
) -> ModelRequest {
    let mut request = ModelRequest::new(model, platform, &project.goals_in_effect(), budget);
    request.images =
        project.model_aims.images.filter(|kind| kind.check(request.target.engine).is_ok());
    request.drops_unused = project.model_aims.drops_unused;
    for Document { origin, settings, .. } in documents.maps_of(&model.path) {
        if let Some(map) = origin.map().filter(|map| map.model == *model) {
            request.maps[map.number] =
                MapRequest { input: settings.input.clone(), own_pick: settings.own_pick(platform) };
        }
    }
    request
}
