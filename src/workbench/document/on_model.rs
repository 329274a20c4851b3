//! A document that is one of a model's maps.

use super::load::LoadRequest;
use super::{Document, Origin};
use crate::error::{Error, Result};
use crate::optimize::Pick;
use crate::texture::Texture;
use crate::workbench::encode::{ModelMap, Plan, Status};
use crate::workbench::jobs::Shared;

/// Everything that decides the selected candidate's texture.
#[derive(Clone, PartialEq)]
pub(crate) struct Selection {
    pub plan: Plan,
    request: LoadRequest,
    candidate_reads: u32,
}

impl Document {
    pub(super) fn start_as_map(&mut self) {
        let Some(map) = self.origin.map() else { return };
        (self.settings.input.options, self.has_had_defaults) = (map.options(), true);
        map.usual_format().into_iter().for_each(|format| self.add_format(format));
    }

    /// For the same map in a model that was read again. What was picked for the old one goes.
    pub fn replace_map(&mut self, map: ModelMap) {
        if self.settings.input.options == self.origin.options() {
            self.settings.input.options = map.options();
        }
        let usual = map.usual_format();
        self.origin = Origin::Map(map);
        self.remove_optimised();
        usual.filter(|_| self.candidates.is_empty()).into_iter().for_each(|it| self.add_format(it));
        self.reload();
    }

    fn remove_optimised(&mut self) {
        let is_optimised = |plan: &Plan| plan.with_source().any(|it| matches!(it, Plan::Pick(..)));
        while let Some(index) = self.candidates.iter().position(|it| is_optimised(&it.plan)) {
            self.remove_candidate(index);
        }
    }

    /// Selects it, in the place of any earlier one. With no candidate, an image stays as it is.
    pub fn show_optimised(&mut self, pick: Pick) {
        self.remove_optimised();
        match self.origin.map().filter(|_| pick.encoded.is_some()) {
            Some(map) => self.add_candidate(Plan::Pick(map.clone(), Shared::new(pick))),
            None => (self.candidates, self.selected) = Default::default(),
        }
    }

    pub fn selection(&self) -> Option<Selection> {
        let plan = self.candidates.get(self.selected)?.plan.clone();
        Some(Selection { plan, request: self.wanted(), candidate_reads: self.candidate_reads })
    }

    /// What an export of the selected candidate would hold. `None` while that is still being made.
    pub fn selected_texture(&self) -> Option<Result<Texture>> {
        let candidate = self.candidates.get(self.selected)?;
        let Some(loaded) = self.loaded().filter(|it| it.answers(&self.wanted())) else {
            let failure = self.failure.as_ref().filter(|(failed, _)| *failed == self.wanted());
            return failure.map(|(_, error)| Err(error.clone()));
        };
        match loaded.runs.get(&candidate.plan)?.map(|run| (run, run.status())) {
            Ok((run, Status::Encoded)) => Some(Ok(run.exported())),
            Err(error) | Ok((_, Status::Failed(error))) => Some(Err(error.clone())),
            Ok(_) => candidate.cancelled.then(|| Err(Error::usage("its encode was cancelled"))),
        }
    }
}
