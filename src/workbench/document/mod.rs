//! One open texture: what the user chose for it, and what has been made from those choices.

mod candidates;
mod glance;
mod history;
mod list;
mod load;
mod on_material;
mod on_model;
mod origin;
mod shortlist;
mod subjects;
mod survey;
mod watch;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};

pub(crate) use glance::Glance;
use glance::{Facts, Glimpse};
pub(crate) use history::History;
pub(crate) use list::Documents;
use load::{LoadRequest, Loaded};
pub(crate) use on_material::LooseTexture;
pub(crate) use on_model::Selection;
pub(crate) use origin::Origin;
pub(crate) use shortlist::Shortlists;
pub(crate) use survey::{Survey, SurveyKind, Surveyed};
pub(crate) use watch::Watcher;

use crate::choose::{Pick, Platform, Target};
use crate::engine::Engine;
use crate::error::{Error, Result};
use crate::pipeline::{SourceSettings, Variant};
use crate::prepare::{Role, RoleGuess, material_name};
use crate::recipe::{Context, RenderedPick, Settings};
use crate::texture::DecoderMode;
use crate::workbench::encode::{Candidate, Plan};
use crate::workbench::jobs::{Jobs, Lane, Pending, Task};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct DocumentId(u64);

#[derive(Default)]
pub(crate) struct Document {
    pub id: DocumentId,
    pub origin: Origin,
    pub settings: Settings,
    /// The project's, which new candidates are made for.
    engine: Engine,
    /// The one on show, whose rules and import settings prepare what is on screen.
    platform: Platform,
    /// What its game project and the rules say of it.
    pub context: Context,
    pub candidates: Vec<Candidate>,
    pub selected: usize,
    /// How BC1 to BC5 candidates are decoded, or the file itself if it has none.
    pub decoder: DecoderMode,
    /// Puts the inspected blocks, under this decoder, in the original's place.
    pub versus: Option<DecoderMode>,
    /// Puts this candidate in the original's place.
    against: Option<Plan>,
    /// The platform whose formats the candidates were last set to.
    pub advised_for: Option<Platform>,
    /// The advisor's pick is to be selected once there is one.
    awaits_pick: bool,
    /// A map that was closed while others of its model are open. It keeps its picks, out of sight.
    pub is_hidden: bool,
    /// For a model's map, the last advice for each platform.
    model_picks: BTreeMap<Platform, Pick>,
    /// For a map that was judged on its material, the last advice for each platform.
    rendered_picks: BTreeMap<Platform, RenderedPick>,
    guess: Option<RoleGuess>,
    glanced: Option<(u32, SourceSettings, Result<Facts>)>,
    surveyed: Option<Surveyed>,
    material_names: OnceLock<[String; 2]>,
    /// Goes up each time that the file has to be read again.
    reads: u32,
    /// And each time that a candidate's has.
    candidate_reads: u32,
    loading: Pending<LoadRequest, Loaded>,
    glimpse: Arc<Glimpse>,
    loaded: Option<Loaded>,
    /// The last load that failed. An earlier good one stays in `loaded`.
    failure: Option<(LoadRequest, Error)>,
    has_had_defaults: bool,
    /// Its candidates so far are only picks, so the usual ones should still join them.
    has_only_picks: bool,
    /// The candidates that it was given unasked. They follow its role's shortlist until the user changes any.
    usual_plans: Vec<Plan>,
    /// The user has changed its candidates, and the shortlist has yet to follow.
    has_edited_candidates: bool,
    /// Goes up with each new reference.
    load_count: u32,
}

impl Document {
    fn new(origin: Origin, engine: Engine) -> Self {
        static NEXT_ID: AtomicU64 = AtomicU64::new(0);
        let id = DocumentId(NEXT_ID.fetch_add(1, Ordering::Relaxed));
        let mut document = Self { id, origin, engine, ..Self::default() };
        document.start_as_map();
        document
    }

    fn with_settings(mut self, settings: Settings) -> Self {
        settings.outputs.iter().for_each(|output| self.show_pick(output.variant));
        Self { settings, ..self }
    }

    pub fn name(&self) -> String {
        self.origin.name()
    }

    /// By its name alone, and if it turns out to hold packed channels.
    pub fn material_names(&self) -> &[String; 2] {
        let name = |role| material_name(self.origin.path_or_name(), role);
        self.material_names.get_or_init(|| [None, Some(Role::Packed)].map(name))
    }

    pub fn loaded(&self) -> Option<&Loaded> {
        self.loaded.as_ref()
    }

    pub fn load_count(&self) -> u32 {
        self.load_count
    }

    pub fn is_loading(&self) -> bool {
        self.loading.is_busy()
    }

    pub fn error(&self) -> Option<&Error> {
        self.failure.as_ref().map(|(_, error)| error)
    }

    /// The user's role, or else the guess, once the file has been read.
    pub fn effective_role(&self) -> Option<Role> {
        self.settings.input.stated_role().or(self.guess.as_ref().map(|guess| guess.role))
    }

    fn guessed_role(&self) -> Option<Role> {
        self.guess.as_ref().map(|guess| guess.role)
    }

    /// The role for a recipe to write down.
    pub fn role_to_keep(&self) -> Option<Role> {
        self.settings.input.stated_role().or_else(|| self.guess.as_ref()?.role_to_keep())
    }

    pub fn target(&self, platform: Platform) -> Target {
        Target { engine: self.engine, platform }
    }

    /// The settings in effect on the platform that is on show.
    pub fn input(&self) -> SourceSettings {
        self.context.input(&self.settings.input, self.guessed_role(), self.platform)
    }

    /// Keeps as the user's own what differs from the rules and the project's settings.
    pub fn set_input(&mut self, input: SourceSettings) {
        if input != self.input() {
            let inherited =
                self.context.inherited(input.stated_role(), self.guessed_role(), self.platform);
            self.settings.input = input.relative_to(&inherited);
        }
    }

    /// The user's own pick, or else the stored advice under the rules, or else a rule's.
    pub fn standing_pick(&self, platform: Platform) -> Option<Variant> {
        self.context.pick(&self.settings, self.effective_role(), self.target(platform))
    }

    /// The guess, if it is weak and the user has not chosen a role.
    pub fn weak_guess(&self) -> Option<&RoleGuess> {
        self.guess
            .as_ref()
            .filter(|guess| guess.is_weak && self.settings.input.stated_role().is_none())
    }

    /// `None` follows the guess. Steps that the new role lacks go back to their defaults.
    pub fn set_role(&mut self, role: Option<Role>) {
        self.settings.input.role = role;
        if let Some(role) = self.effective_role() {
            self.settings.input.options = self.settings.input.options.for_role(role);
        }
    }

    /// Reads the texture and its candidates' files again.
    pub fn reload(&mut self) {
        self.reads += 1;
        self.loaded.iter_mut().for_each(|loaded| loaded.runs.forget_file(None));
    }

    fn file_changed(&mut self, path: &Path) {
        self.reads += u32::from(self.origin.paths().iter().any(|known| known == path));
        self.candidate_reads +=
            u32::from(self.candidates.iter().any(|it| it.plan.file() == Some(path)));
        self.loaded.iter_mut().for_each(|loaded| loaded.runs.forget_file(Some(path)));
    }

    pub fn input_paths(&self) -> impl Iterator<Item = &Path> {
        let candidates = self.candidates.iter().filter_map(|candidate| candidate.plan.file());
        let model = self.origin.map().into_iter().flat_map(|map| map.model.inputs());
        self.origin.paths().iter().map(PathBuf::as_path).chain(candidates).chain(model)
    }

    /// The bytes of texel data that the document holds, counting a shared top level twice.
    pub fn memory(&self) -> u64 {
        self.loaded().map_or(0, |Loaded { source, reference, runs, .. }| {
            let candidates: u64 = runs.all().map(|run| run.texture().stored_bytes()).sum();
            source.file.texture.stored_bytes() + reference.texture.stored_bytes() + candidates
        })
    }

    fn unload(&mut self) {
        (self.loading, self.glimpse, self.loaded, self.failure) = Default::default();
    }

    fn wanted(&self) -> LoadRequest {
        let mut plans = self.candidates.iter().flat_map(|candidate| candidate.plan.with_source());
        let input = self.input();
        let as_stored = input.options == input.options.presenting()
            && !plans.any(|it| matches!(it, Plan::Encode { .. }));
        LoadRequest { reads: self.reads, input, as_stored }
    }

    fn take_results(&mut self) {
        if let Some((request, result)) = self.loading.finished() {
            self.glimpse = Arc::default();
            self.finish_load(request, result);
        }
        self.loaded.iter_mut().for_each(|loaded| loaded.runs.take_results());
    }

    /// Starts whatever the choices call for and is not yet there.
    fn reconcile(&mut self, jobs: &Jobs) {
        self.start_load(jobs);
        if let Some(loaded) = &mut self.loaded {
            loaded.runs.reconcile(&self.candidates, jobs);
        }
        let wanted = self.wanted_decodings().collect();
        if let Some(Loaded { decodings, reference, runs, .. }) = &mut self.loaded {
            decodings.reconcile(wanted, reference, |run| runs.all().any(|it| Arc::ptr_eq(it, run)));
        }
    }

    fn start_load(&mut self, jobs: &Jobs) {
        let (request, failed) = (self.wanted(), self.failure.as_ref().map(|(failed, _)| failed));
        let is_answered = self.loaded().is_some_and(|loaded| loaded.answers(&request));
        if is_answered || failed == Some(&request) || self.is_loading() {
            return;
        }
        // While the file is unreadable, its last good contents are the ones to prepare.
        let is_unreadable = failed.is_some_and(|failed| failed.reads == request.reads);
        let reusable = self.loaded().filter(|Loaded { request: known, .. }| {
            known.input.reads_as(&request.input) && (is_unreadable || known.reads == request.reads)
        });
        let already_read = reusable.map(|loaded| Arc::clone(&loaded.source));
        let (origin, asked) = (self.origin.clone(), request.clone());
        let glimpse = self.loaded.is_none().then(|| Arc::clone(&self.glimpse));
        let load = move |_: &_| Loaded::load(&origin, already_read, asked, glimpse.as_deref());
        self.loading.0 = Some((request, Task::start(jobs, Lane::Thread, load)));
    }

    fn finish_load(&mut self, request: LoadRequest, result: Result<Loaded>) {
        let is_cut_short = |loaded: &Loaded| loaded.source.file.is_cut_short;
        let loaded = match result {
            Ok(new) if !new.answers(&self.wanted()) => return,
            Err(_) if request != self.wanted() => return,
            Ok(new)
                if is_cut_short(&new) && self.loaded().is_some_and(|old| !is_cut_short(old)) =>
            {
                Err(Error::malformed("the file now ends early, and may still be being written"))
            }
            result => result,
        };
        let mut loaded = match loaded.map_err(|error| error.in_file(self.origin.path_or_name())) {
            Ok(loaded) => loaded,
            Err(error) => return self.failure = Some((request, error)),
        };
        self.guess = Some(loaded.source.guess.clone());
        self.failure.take_if(|(failed, _)| failed.reads != request.reads);
        if !std::mem::replace(&mut self.has_had_defaults, true)
            && (self.candidates.is_empty() || self.has_only_picks)
        {
            let selected = if self.candidates.is_empty() { 0 } else { self.selected };
            let is_color = loaded.reference.role.color_space().is_srgb();
            let loads = |variant: Variant| self.engine.loads(variant.settings.format, is_color);
            loaded.default_plans.retain(|plan| plan.variant().is_none_or(loads));
            for mut plan in loaded.default_plans.drain(..) {
                plan.edit_variant(|variant| variant.engine = self.engine);
                if plan.variant().is_some() && self.candidates.iter().all(|it| it.plan != plan) {
                    self.usual_plans.push(plan.clone());
                }
                self.show_plan(plan);
            }
            if let Some(plan) = self.todays_plan(&loaded.reference) {
                self.show_plan(plan);
            }
            self.selected = selected;
        }
        self.loaded = Some(loaded);
        self.load_count += 1;
    }
}
