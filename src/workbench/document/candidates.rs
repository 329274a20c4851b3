//! Editing a document's list of candidates, by hand or on advice.

use super::Document;
use crate::choose::{self, Platform, Thresholds, Verdict};
use crate::engine::Engine;
use crate::pipeline::{Reference, Trial, Variant};
use crate::prepare::Role;
use crate::texture::{Format, Texture};
use crate::workbench::encode::{Candidate, Destination, Plan, Status, Transcode};

impl Document {
    /// Adds a candidate and selects it.
    pub fn add_candidate(&mut self, plan: Plan) {
        self.selected = self.candidates.len();
        self.candidates.push(Candidate { plan, cancelled: false });
    }

    /// The format with its usual settings for this texture.
    pub fn plain_variant(&self, format: Format) -> Variant {
        let variant = self.origin.map().map_or(Variant::of(format), |map| map.variant(format));
        let is_for_gltf = self.origin.map().is_some() && format.is_for_download();
        Variant { engine: if is_for_gltf { Engine::Custom } else { self.engine }, ..variant }
    }

    /// A model's Basis, WebP and JPEG images go into its glTF file, whose rules are the same for every engine.
    pub(super) fn change_engine(&mut self, engine: Engine) {
        let old = std::mem::replace(&mut self.engine, engine);
        let is_map = self.origin.map_name().is_some();
        let stays = |variant: &Variant| is_map && variant.settings.format.is_for_download();
        self.settings.change_engine(old, engine, stays);
        let change = |variant: &mut Variant| {
            if variant.engine == old && !stays(variant) {
                variant.engine = engine;
            }
        };
        for candidate in &mut self.candidates {
            candidate.plan.edit_variant(change);
        }
        for plan in self.usual_plans.iter_mut().chain(&mut self.against) {
            plan.edit_variant(change);
        }
        self.advised_for = None;
    }

    pub fn engine(&self) -> Engine {
        self.engine
    }

    /// Whether its texels are sRGB colour, as far as is known.
    pub fn is_color(&self) -> bool {
        self.effective_role().is_none_or(|role| role.color_space().is_srgb())
    }

    pub fn add_format(&mut self, format: Format) {
        let variant = self.plain_variant(format);
        self.add_candidate(Plan::Encode { variant, on_device: false });
        self.has_edited_candidates = true;
    }

    pub fn remove_candidate(&mut self, index: usize) {
        if index < self.candidates.len() {
            self.candidates.remove(index);
            self.has_edited_candidates = true;
            self.selected -= usize::from(self.selected > index);
            self.selected = self.selected.min(self.candidates.len().saturating_sub(1));
        }
    }

    /// Selects the candidate with this plan, adding it if there is none.
    pub fn show_plan(&mut self, plan: Plan) {
        match self.candidates.iter().position(|candidate| candidate.plan == plan) {
            Some(index) => self.selected = index,
            None => self.add_candidate(plan),
        }
    }

    pub fn show_pick(&mut self, variant: Variant) {
        self.has_only_picks |= self.candidates.is_empty();
        self.show_plan(Plan::of(variant));
    }

    /// Makes it the user's own pick. `role` is that of the texture that it was chosen for, whose
    /// encoder settings suit no other role.
    pub fn ship(&mut self, platform: Platform, variant: Option<Variant>, role: Option<Role>) {
        let plain = |it: Variant| self.plain_variant(it.settings.format).scaled(it.scale());
        let variant = variant.map(|it| if self.effective_role() == role { it } else { plain(it) });
        self.settings.set_own_pick(platform, variant);
        variant.into_iter().for_each(|variant| self.show_pick(variant));
    }

    /// Changes a candidate. Those that are transcoded from it follow.
    pub fn set_plan(&mut self, index: usize, plan: Plan) {
        let Some(old) = self
            .candidates
            .get_mut(index)
            .map(|candidate| std::mem::replace(&mut candidate.plan, plan.clone()))
        else {
            return;
        };
        self.has_edited_candidates = true;
        if self.against.as_ref() == Some(&old) {
            self.against = Some(plan.clone());
        }
        if plan.variant().is_some_and(|variant| variant.settings.format.is_basis()) {
            for candidate in &mut self.candidates {
                if let Plan::Transcode(Transcode { source: Some(source), .. }) = &mut candidate.plan
                    && **source == old
                {
                    **source = plan.clone();
                }
            }
        }
    }

    /// The Basis texture that the selection is or is made from, and its plan (`None` for the file itself).
    pub fn basis_source(&self) -> Option<(Option<&Plan>, Texture)> {
        let loaded = self.loaded()?;
        let plan = match self.candidates.get(self.selected).map(|candidate| &candidate.plan) {
            Some(Plan::Transcode(transcode)) => transcode.source.as_deref(),
            other => other,
        };
        loaded.runs.transcode_source(plan).filter(|it| it.format().is_basis()).map(|it| (plan, it))
    }

    /// Adds what each destination makes of the selected Basis texture, unless it is there already.
    pub fn add_transcodes(&mut self, destinations: impl IntoIterator<Item = Destination>) {
        let Some(source) = self.basis_source().map(|(plan, _)| plan.cloned().map(Box::new)) else {
            return;
        };
        let high_quality =
            self.loaded().is_some_and(|loaded| loaded.reference.role == Role::Normal);
        for destination in destinations {
            let plan =
                Plan::Transcode(Transcode { source: source.clone(), destination, high_quality });
            self.show_plan(plan);
        }
    }

    /// How a candidate did, once that is measured.
    pub fn trial(&self, index: usize) -> Option<Trial> {
        let run = self.run(index)?.ok()?;
        match self.candidates[index].plan.variant() {
            Some(variant) => run.trial(variant),
            None => run.summary()?.file_trial.clone(),
        }
    }

    pub fn verdict(&self, index: usize, thresholds: &Thresholds) -> Option<Verdict> {
        let levels = self.run(index)?.ok()?.shape().levels;
        Some(Verdict::of(&self.loaded()?.reference, &self.trial(index)?, levels, thresholds))
    }

    /// Whether it has been looked at, so that its candidates are what the user last saw.
    pub fn has_been_shown(&self) -> bool {
        self.has_had_defaults
    }

    /// Puts exactly these in the place of its candidates, and gives those back.
    pub fn lend(&mut self, candidates: Vec<Candidate>) -> Vec<Candidate> {
        self.usual_plans.clear();
        self.has_edited_candidates = false;
        self.has_had_defaults = true;
        self.selected = 0;
        self.against = None;
        self.versus = None;
        self.decoder = Default::default();
        std::mem::replace(&mut self.candidates, candidates)
    }

    /// Puts these in the place of the usual candidates.
    pub fn restore_candidates(&mut self, plans: Vec<Plan>, selected: usize) {
        self.candidates.clear();
        self.usual_plans.clear();
        for mut plan in plans {
            plan.edit_variant(|it| it.engine = self.plain_variant(it.settings.format).engine);
            self.add_candidate(plan);
        }
        self.selected = self.selected.min(selected);
        self.has_had_defaults = true;
    }

    /// The candidates that could ship, by index, each with its trial once it is measured.
    pub fn candidate_trials(&self) -> Vec<(usize, Option<Trial>)> {
        let trial = |(index, candidate): (usize, &Candidate)| {
            let variant = candidate.plan.variant().filter(|_| !candidate.cancelled)?;
            let run = self.run(index).transpose().ok()?;
            let has_failed = run.is_some_and(|run| matches!(run.status(), Status::Failed(_)));
            (!has_failed).then(|| (index, run.and_then(|run| run.trial(variant))))
        };
        self.candidates.iter().enumerate().filter_map(trial).collect()
    }

    /// What its game ships today, unless that is the original itself: the engine's own file where
    /// there is one, and else our encode in its format.
    pub(super) fn todays_plan(&self, reference: &Reference) -> Option<Plan> {
        let shipped = self.context.asset.as_ref()?.shipped(self.platform);
        let stand_in =
            shipped.format.can_encode().then(|| Plan::of(shipped.variant(reference, self.engine)));
        shipped.file.map(Plan::File).or(stand_in).filter(|_| shipped.format.is_compressed())
    }

    /// Replaces the encoded candidates with those that fit the platform. Files made elsewhere stay.
    pub fn advise(&mut self, platform: Platform) {
        let Some(loaded) = self.loaded() else { return };
        let variants = self.context.variants(self.target(platform), &loaded.reference, false);
        let today = self.todays_plan(&loaded.reference).filter(|plan| plan.file().is_some());
        self.candidates.retain(|it| it.plan.with_source().all(|plan| plan.variant().is_none()));
        for variant in variants.into_iter().chain(self.settings.own_pick(platform)) {
            self.show_plan(Plan::of(variant));
        }
        if let Some(plan) = today {
            self.show_plan(plan);
        }
        self.selected = 0;
        self.usual_plans.clear();
        self.advised_for = Some(platform);
        self.awaits_pick = true;
    }

    /// Once every candidate that [`Self::advise`] added has been measured, selects the pick.
    pub(super) fn select_awaited_pick(&mut self, thresholds: &Thresholds) {
        let Some(role) = self.loaded().map(|loaded| loaded.reference.role) else { return };
        let (indices, trials): (Vec<usize>, Vec<Option<Trial>>) =
            self.candidate_trials().into_iter().unzip();
        let Some(trials) = trials.into_iter().collect::<Option<Vec<Trial>>>() else { return };
        if let Some(pick) = choose::pick(&trials, role, thresholds) {
            self.selected = indices[pick.index];
            self.awaits_pick = false;
        }
    }
}
