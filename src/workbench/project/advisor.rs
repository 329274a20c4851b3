//! Trying the project's textures in turn, and keeping their picks up to date.

use std::sync::Arc;

use super::material_advisor::MaterialAdvisor;
use super::model_advisor::ModelAdvisor;
use super::picks::{Entry, Picks};
use super::{Project, Report};
use crate::choose::Platform;
use crate::workbench::document::{Document, DocumentId, Documents, SurveyKind, Surveyed, Watcher};
use crate::workbench::jobs::{Jobs, Lane, Latest, Pending, Task};

pub(crate) struct Advisor {
    pub models: ModelAdvisor,
    materials: MaterialAdvisor,
    jobs: Jobs,
    /// Goes up with each change to what the picks depend on.
    revision: u64,
    picks: Latest<u64, [Arc<Picks>; Platform::ALL.len()]>,
    survey: Pending<(DocumentId, SurveyKind), Surveyed>,
    /// By platform.
    untried: [usize; Platform::ALL.len()],
    failures: usize,
    is_advising: bool,
}

impl Advisor {
    pub(super) fn new(jobs: Jobs) -> Self {
        Self {
            models: ModelAdvisor::new(jobs.clone()),
            materials: MaterialAdvisor::new(jobs.clone()),
            jobs,
            revision: 0,
            picks: Latest::default(),
            survey: Pending::default(),
            untried: Default::default(),
            failures: 0,
            is_advising: false,
        }
    }

    /// They are worked out in the background, so they may be a moment behind.
    pub fn picks(&self, platform: Platform) -> Option<&Arc<Picks>> {
        Some(&self.picks.value()?[platform as usize])
    }

    pub fn are_picks_fresh(&self) -> bool {
        self.picks.answers(&self.revision)
    }

    /// Changes with the list, the settings or the picks.
    pub fn revision(&self) -> (u64, bool) {
        (self.revision, self.are_picks_fresh())
    }

    /// The number of textures that are still to be tried for a platform.
    pub fn untried(&self, platform: Platform) -> usize {
        self.untried[platform as usize]
    }

    /// The number of textures that could not be tried.
    pub fn failures(&self) -> usize {
        self.failures
    }

    pub fn is_advising(&self) -> bool {
        self.is_advising
    }

    /// Takes in finished work, and says whether there was any.
    pub(super) fn take_results(
        &mut self,
        documents: &mut Documents,
        project: &Project,
        reports: &mut Vec<Report>,
    ) -> bool {
        let has_rendered = self.models.take_result(documents, project, reports)
            | self.materials.take_result(documents, reports);
        let Some(((id, _), surveyed)) = self.survey.finished() else { return has_rendered };
        if let (Some(document), Ok(surveyed)) = (documents.get_mut(id), surveyed) {
            document.finish_survey(surveyed);
        }
        true
    }

    /// Looks at every texture, so it is only for after a change.
    pub(super) fn take_stock(
        &mut self,
        documents: &Documents,
        project: &Project,
        watcher: &mut Watcher,
    ) {
        let all = documents.all();
        self.materials.steer(documents, project);
        let surveys = Platform::ALL.map(|platform| {
            let is_waiting = |document: &&Document| {
                self.materials.is_waiting(platform) && document.origin.map_name().is_none()
            };
            all.iter()
                .filter(|document| {
                    is_waiting(document) || document.needs_survey(project.advice(platform))
                })
                .count()
        });
        // A model's share of a budget depends on the other textures, so it waits for them.
        let may_start = project.advised.iter().all(|platform| surveys[*platform as usize] == 0);
        let maps = self.models.steer(documents, project, may_start);
        self.untried =
            std::array::from_fn(|platform| (surveys[platform] + maps[platform]).min(all.len()));
        self.is_advising = project.advised.iter().any(|platform| self.untried(*platform) > 0);
        self.failures = all.iter().filter(|document| document.survey_error().is_some()).count();
        self.revision += 1;
        self.steer_survey(documents, project, watcher);
    }

    /// Has the picks worked out again if need be, and then their downloads.
    pub(super) fn update(
        &mut self,
        documents: &Documents,
        project: &Project,
        watcher: &mut Watcher,
    ) {
        let goals = project.goals;
        self.picks.ask(self.revision, |_, _| {
            let entries = Platform::ALL
                .map(|platform| (platform, Entry::all(documents.all(), project, platform)));
            Task::start(&self.jobs, Lane::Thread, move |_| {
                Ok(entries
                    .map(|(platform, entries)| Arc::new(Picks::of(&entries, goals, platform))))
            })
        });
        // Downloads wait until there is nothing else to try, and are weighed only while the totals are on show.
        if !project.is_shown || self.survey.is_busy() || !self.are_picks_fresh() {
            return;
        }
        let first_unweighed =
            |platform| Some((platform, *self.picks(platform)?.unweighed.first()?));
        let next = project.platforms().find_map(first_unweighed);
        if let Some((platform, (id, variant))) = next {
            self.start_survey(documents, id, SurveyKind::Download(platform, variant), watcher);
        }
    }

    /// One texture at a time, which uses every core and bounds the memory.
    fn steer_survey(&mut self, documents: &Documents, project: &Project, watcher: &mut Watcher) {
        let kind = |platform| match project.advised.contains(&platform) {
            true if self.materials.is_waiting(platform) => None,
            true => Some(project.advice(platform)),
            false => project.is_shown.then_some(SurveyKind::StoredPick(platform)),
        };
        let kinds: Vec<SurveyKind> = project.platforms().filter_map(kind).collect();
        if let Some(((id, kind), task)) = &self.survey.0 {
            let is_wanted = match kind {
                SurveyKind::Download(..) => project.is_shown && !self.is_advising,
                _ => kinds.contains(kind),
            };
            if !is_wanted || documents.get(*id).is_none() {
                task.cancel();
            }
            return;
        }
        let next = kinds.into_iter().find_map(|kind| {
            Some((documents.all().iter().find(|document| document.needs_survey(kind))?.id, kind))
        });
        if let Some((id, kind)) = next {
            self.start_survey(documents, id, kind, watcher);
        }
    }

    fn start_survey(
        &mut self,
        documents: &Documents,
        id: DocumentId,
        kind: SurveyKind,
        watcher: &mut Watcher,
    ) {
        if let Some(document) = documents.get(id).filter(|document| document.needs_survey(kind)) {
            document.input_paths().for_each(|path| watcher.watch(path));
            let task = Task::start(&self.jobs, Lane::Thread, document.survey_job(kind));
            self.survey.0 = Some(((id, kind), task));
        }
    }
}
