//! A document that is one of a model's maps.

use super::load::LoadRequest;
use super::{Document, Origin};
use crate::choose::{Pick, Platform};
use crate::error::{Error, Result};
use crate::pipeline::{ModelMap, Variant};
use crate::recipe::Gates;
use crate::texture::Texture;
use crate::workbench::encode::{Plan, Status};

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
        self.has_had_defaults = true;
        if let Some(format) = map.usual_format().filter(|_| self.candidates.is_empty()) {
            self.add_format(format);
        }
    }

    /// For the same map in a model that was read again. Its picks stay, and are encoded anew.
    pub fn replace_map(&mut self, map: ModelMap) {
        self.origin = Origin::Map(map);
        self.start_as_map();
        self.reload();
    }

    /// Stores what was picked for it together with the model's other maps. If it `is_shown`, it
    /// takes the place of the earlier pick among the candidates.
    pub fn take_model_pick(&mut self, platform: Platform, pick: Pick, is_shown: bool) {
        let earlier = self.settings.pick(platform).map(Plan::of);
        self.settings.set_advised(platform, pick.variant, Gates::default());
        self.model_picks.insert(platform, pick);
        if !is_shown {
            return;
        }
        if let Some(index) =
            self.candidates.iter().position(|candidate| Some(&candidate.plan) == earlier.as_ref())
        {
            self.remove_candidate(index);
        }
        match self.settings.pick(platform) {
            Some(variant) => self.show_pick(variant),
            // With no candidate, an image stays as it is.
            None => {
                self.candidates.clear();
                self.selected = 0;
            }
        }
    }

    /// Why this was picked for it on the model. `None` asks why it is kept as it is.
    pub fn model_reason(&self, variant: Option<Variant>) -> Option<&str> {
        let plain = |variant: Variant| variant.packaged_as(Variant::of(variant.settings.format));
        let pick = self.model_picks.values().find(|pick| pick.variant == variant.map(plain))?;
        Some(&pick.reason.text)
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
