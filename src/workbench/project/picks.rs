//! Every texture's pick for each platform: trying the textures in turn, and sharing out a budget.

use std::collections::HashMap;
use std::sync::Arc;

use super::Workbench;
use crate::advise::{self, Entrant, Pick, Platform};
use crate::pipeline::{Trial, Variant};
use crate::recipe::Goals;
use crate::workbench::document::{Document, DocumentId, Survey, Wish};
use crate::workbench::jobs::{Lane, Task};

/// For one platform.
#[derive(Default)]
pub(crate) struct Picks {
    /// With its reason, for each texture that has been tried.
    pub by_document: HashMap<DocumentId, (Trial, String)>,
    /// The variant that a reason finds fault with, and a texel where that shows.
    pub spots: HashMap<DocumentId, (Variant, [u32; 2])>,
    pub gpu_bytes: u64,
    /// Of the picks that are not in `unweighed`.
    pub download_bytes: u64,
    pub unweighed: Vec<(DocumentId, Variant)>,
    /// The files that the picks are made from.
    pub source_bytes: u64,
    pub fits: bool,
}

/// A texture's survey and trials, and which of those is the user's own pick.
pub(super) type Entry = (DocumentId, Arc<Survey>, Arc<[Trial]>, Option<usize>);

impl Picks {
    pub(super) fn of(entries: &[Entry], goals: Goals) -> Self {
        let entrants: Vec<_> = entries
            .iter()
            .map(|(_, survey, trials, fixed)| Entrant { role: survey.role, trials, fixed: *fixed })
            .collect();
        let allocation = advise::allocate(&entrants, &goals.thresholds, goals.budget);
        let (gpu_bytes, fits) = (allocation.gpu_bytes, allocation.fits);
        let mut picks = Self { gpu_bytes, fits, ..Self::default() };
        for ((id, survey, trials, _), pick) in entries.iter().zip(allocation.picks) {
            let Some(Pick { index, why }) = pick else { continue };
            let trial = &trials[index];
            match trial.download_bytes {
                Some(bytes) => picks.download_bytes += bytes,
                None => picks.unweighed.push((*id, trial.variant)),
            }
            picks.source_bytes += survey.source_bytes;
            picks.spots.extend(why.spot.map(|(index, at)| (*id, (trials[index].variant, at))));
            picks.by_document.insert(*id, (trial.clone(), why.text));
        }
        picks
    }
}

impl Workbench {
    /// They are worked out in the background, so they may be a moment behind.
    pub fn picks(&self, platform: Platform) -> Option<&Arc<Picks>> {
        Some(&self.picks.value()?[platform as usize])
    }

    pub fn are_picks_fresh(&self) -> bool {
        self.picks.answers(&self.revision)
    }

    pub(super) fn entries(documents: &[Document], platform: Platform) -> Vec<Entry> {
        let entry = |document: &Document| {
            let (trials, own) =
                (document.surveyed_trials(platform)?, document.settings.own_pick(platform));
            let fixed = trials.iter().position(|trial| Some(trial.variant) == own);
            Some((document.id, Arc::clone(document.survey()?), Arc::clone(trials), fixed))
        };
        documents.iter().filter_map(entry).collect()
    }

    pub(super) fn update_picks(&mut self) {
        let (documents, goals) = (self.documents.all(), self.project.goals);
        self.picks.ask(self.revision, |_, _| {
            let entries = Platform::ALL.map(|platform| Self::entries(documents, platform));
            let allocate = move |_: &_| Ok(entries.map(|it| Arc::new(Picks::of(&it, goals))));
            Task::start(&self.jobs, Lane::Thread, allocate)
        });
    }

    /// Selects each texture's pick for the platform, so that pictures show what would ship.
    pub fn show_picks(&mut self) {
        let platform = self.project.platform;
        let pick = |document: &Document| {
            let advised = || Some(self.picks(platform)?.by_document.get(&document.id)?.0.variant);
            Some((document.id, document.settings.own_pick(platform).or_else(advised)?))
        };
        for (id, variant) in self.documents().iter().filter_map(pick).collect::<Vec<_>>() {
            self.document_mut(id).into_iter().for_each(|document| document.show_pick(variant));
        }
    }

    /// The number of textures that are still to be tried for a platform.
    pub fn untried(&self, platform: Platform) -> usize {
        self.standing.untried[platform as usize]
    }

    pub fn is_advising(&self) -> bool {
        self.project.advised.iter().any(|platform| self.untried(*platform) > 0)
    }

    /// The most urgent first.
    fn wishes(&self) -> Vec<Wish> {
        let project = &self.project;
        let platforms = || [project.platform].into_iter().chain(Platform::ALL);
        let wish = |platform| match project.advised.contains(&platform) {
            true => Some(project.advice(platform)),
            false => project.is_shown.then_some(Wish::OwnPick(platform)),
        };
        platforms().filter_map(wish).collect()
    }

    /// One texture at a time, which uses every core and bounds the memory.
    pub(super) fn steer_survey(&mut self) {
        let wishes = self.wishes();
        if let Some(((id, wish), task)) = &self.survey.0 {
            let is_wanted = match wish {
                Wish::Download(_) => self.project.is_shown && !self.is_advising(),
                _ => wishes.contains(wish),
            };
            if !is_wanted || self.document(*id).is_none() {
                task.cancel();
            }
            return;
        }
        let next = wishes.into_iter().find_map(|wish| {
            Some((self.documents.all().iter().find(|document| document.needs_survey(wish))?, wish))
        });
        if let Some((id, wish)) = next.map(|(document, wish)| (document.id, wish)) {
            self.start_survey(id, wish);
        }
    }

    /// Once there is nothing else to try, and only while the totals are on show.
    pub(super) fn weigh_picks(&mut self) {
        if !self.project.is_shown || self.survey.is_busy() || !self.are_picks_fresh() {
            return;
        }
        let first = |platform| self.picks(platform)?.unweighed.first().copied();
        let next = [self.project.platform].into_iter().chain(Platform::ALL).find_map(first);
        next.into_iter().for_each(|(id, variant)| self.start_survey(id, Wish::Download(variant)));
    }

    fn start_survey(&mut self, id: DocumentId, wish: Wish) {
        if let Some(document) = self.documents.get(id).filter(|it| it.needs_survey(wish)) {
            document.origin.paths().iter().for_each(|path| self.watcher.watch(path));
            let task = Task::start(&self.jobs, Lane::Thread, document.survey_job(wish));
            self.survey.0 = Some(((id, wish), task));
        }
    }

    /// The number of textures that could not be tried.
    pub fn failures(&self) -> usize {
        self.standing.failures
    }

    /// Goes up with each change to the list, the settings or the picks.
    pub fn revision(&self) -> (u64, bool) {
        (self.revision, self.are_picks_fresh())
    }
}
