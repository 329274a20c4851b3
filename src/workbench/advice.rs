//! A document's part in advice: the formats tried for it, and the user's own picks.

use std::path::PathBuf;

use super::background::Event;
use super::survey::Survey;
use super::{Document, Plan, Scope, Status, load};
use crate::advise::{self, Output, Platform, Storage, Trial};
use crate::container::Container;
use crate::error::{Error, contained};
use crate::measure::Yardstick;
use crate::prepare::Role;

impl Document {
    /// The user's role, or else the guess, once the file has been read.
    pub fn effective_role(&self) -> Option<Role> {
        self.role.or(self.guessed_role)
    }

    pub fn own_pick(&self, platform: Platform) -> Option<Storage> {
        self.outputs.iter().find(|output| output.platform == platform).map(|output| output.storage)
    }

    /// `None` leaves the pick to the advisor again.
    pub fn set_own_pick(&mut self, platform: Platform, storage: Option<Storage>) {
        let known = self.outputs.iter().position(|output| output.platform == platform);
        match (known, storage) {
            (Some(index), None) => drop(self.outputs.remove(index)),
            (Some(index), Some(storage)) => {
                let output = &mut self.outputs[index];
                if !Container::from_extension(&output.path)
                    .is_some_and(|container| container.holds(storage.settings.format))
                {
                    output.path = PathBuf::new();
                }
                // The old gate was a promise about the old format.
                (output.storage, output.gate) = (storage, None);
            }
            (None, Some(storage)) => {
                self.outputs.push(Output { platform, storage, path: PathBuf::new(), gate: None })
            }
            (None, None) => {}
        }
    }

    pub(super) fn show_own_picks(&mut self) {
        self.has_only_picks |= self.candidates.is_empty();
        for plan in self.outputs.iter().map(|output| Plan::of(output.storage)).collect::<Vec<_>>() {
            self.show_plan(plan);
        }
    }

    /// Selects the candidate with this plan, adding it if there is none.
    pub fn show_plan(&mut self, plan: Plan) {
        match self.candidates.iter().position(|candidate| candidate.plan == plan) {
            Some(index) => self.selected = index,
            None => self.add_candidate(plan),
        }
    }

    /// The candidates that could ship, by index, each with its trial once it is measured.
    pub fn candidate_trials(&self) -> Vec<(usize, Option<Trial>)> {
        let Some(yardstick) = self.loaded().map(|loaded| Yardstick::of(loaded.reference.role))
        else {
            return Vec::new();
        };
        let trial = |index: usize, storage: Storage| {
            let run = self.run(index)?.ok()?;
            let (gpu_bytes, score) =
                (run.gpu_bytes(), yardstick.score(&*run.figures(Scope::Level(0))?));
            let bytes = if storage.settings.format.is_basis() {
                run.summary()?.file_sizes.iter().map(|(_, bytes)| *bytes).min()?
            } else {
                gpu_bytes
            };
            Some(Trial { storage, gpu_bytes, bytes, score })
        };
        let has_failed = |index: usize| {
            self.run(index)
                .is_some_and(|run| !run.is_ok_and(|run| !matches!(run.status(), Status::Failed(_))))
        };
        let shippable = self
            .candidates
            .iter()
            .enumerate()
            .filter(|(index, candidate)| !candidate.cancelled && !has_failed(*index));
        shippable
            .filter_map(|(index, candidate)| Some((index, trial(index, candidate.plan.storage()?))))
            .collect()
    }

    /// Finds the formats to try, which may take a read of the whole image.
    pub(super) fn contenders_job(
        &self,
        platform: Platform,
    ) -> Option<impl FnOnce() -> Event + Send + use<>> {
        let (document, reference) = (self.id, std::sync::Arc::clone(&self.loaded()?.reference));
        Some(move || {
            match contained(|| Ok(advise::contenders(platform, reference.role, &reference.texture)))
            {
                Ok(storages) => Event::Contenders { document, platform, storages },
                Err(error) => Event::Failed(error),
            }
        })
    }

    /// Replaces the encoded candidates. Files made elsewhere stay.
    pub(super) fn set_contenders(&mut self, platform: Platform, storages: Vec<Storage>) {
        self.candidates
            .retain(|candidate| candidate.plan.with_source().all(|plan| plan.storage().is_none()));
        storages
            .into_iter()
            .chain(self.own_pick(platform))
            .for_each(|storage| self.show_plan(Plan::of(storage)));
        (self.selected, self.advised_for, self.awaits_pick) = (0, Some(platform), true);
    }

    /// It may be stale while a new one is being made.
    pub fn survey(&self) -> Option<&Survey> {
        self.survey.as_ref()
    }

    pub fn survey_error(&self) -> Option<&Error> {
        self.survey_failure
            .as_ref()
            .filter(|(request, _)| *request == self.wanted())
            .map(|(_, error)| error)
    }

    fn fresh_survey(&self) -> Option<&Survey> {
        self.survey().filter(|survey| survey.request == self.wanted())
    }

    pub fn surveyed_trials(&self, platform: Platform) -> &[Trial] {
        self.fresh_survey()
            .and_then(|survey| survey.trials.get(&platform))
            .map_or(&[], Vec::as_slice)
    }

    /// With no platform: whether even the thumbnail is missing.
    pub(super) fn needs_survey(&self, platform: Option<Platform>) -> bool {
        let covers = |survey: &Survey| {
            platform.is_none_or(|platform| survey.covers(platform, self.own_pick(platform)))
        };
        self.survey_error().is_none() && !self.fresh_survey().is_some_and(covers)
    }

    pub(super) fn survey_job(
        &self,
        platform: Option<Platform>,
    ) -> impl FnOnce() -> Event + Send + use<> {
        let (document, request, origin) = (self.id, self.wanted(), self.origin.clone());
        let (layer, known, own) = (
            self.named_layer().map(str::to_owned),
            self.fresh_survey().cloned(),
            platform.and_then(|platform| self.own_pick(platform)),
        );
        move || {
            let result = contained(|| {
                let loaded = load::load(&origin, layer.as_deref(), None, request)?;
                let mut survey = known.unwrap_or_else(|| Survey::of(&loaded, request));
                platform.map_or(Ok(()), |platform| survey.try_platform(&loaded, platform, own))?;
                Ok(Box::new(survey))
            });
            Event::Surveyed {
                document,
                request,
                result: result.map_err(|error| error.in_file(origin.path_or_name())),
            }
        }
    }
}
