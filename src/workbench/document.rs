//! One open texture: what the user chose for it, and what has been made from those choices.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::background::{Background, Event};
use super::choices::{Candidate, Destination, Origin, Plan, Transcode};
use super::decodings::{Decoding, Decodings, Pair};
use super::load::{self, LoadRequest, LoadResult};
use super::runs::{Runs, Ticket};
use super::survey::Survey;
use super::{Reference, Run, Subject};
use crate::advise::{Output, Platform};
use crate::codec::EncodeSettings;
use crate::container::TextureFile;
use crate::error::{Error, Result, contained};
use crate::prepare::{Options, Role, RoleGuess};
use crate::texture::{BcDecoder, Format, SurfaceId, Texture};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct DocumentId(u64);

/// A texture that is in memory.
pub(crate) struct Loaded {
    pub file: Arc<TextureFile>,
    pub guess: RoleGuess,
    pub reference: Arc<Reference>,
    /// What preparing the reference assumed or repaired.
    pub notices: Vec<String>,
    request: LoadRequest,
    runs: Runs,
    decodings: Decodings,
}

pub(crate) struct Document {
    pub id: DocumentId,
    pub origin: Origin,
    /// `None` follows the guess.
    pub role: Option<Role>,
    pub mips: bool,
    pub options: Options,

    /// Off shows the channels as stored, such as the all-zero alpha of a TGA file.
    pub apply_swizzle: bool,
    pub candidates: Vec<Candidate>,
    pub selected: usize,
    /// The user's own picks, with what a recipe said of them.
    pub outputs: Vec<Output>,
    /// The platform whose formats the candidates were last set to.
    pub advised_for: Option<Platform>,
    /// The advisor's pick is to be selected once there is one.
    pub awaits_pick: bool,
    pub(super) guessed_role: Option<Role>,
    pub(super) survey: Option<Survey>,
    pub(super) survey_failure: Option<(LoadRequest, Error)>,
    /// How BC1 to BC5 candidates are decoded, or the file itself if it has none.
    pub decoder: BcDecoder,
    /// Puts the inspected blocks, under this decoder, in the original's place.
    pub versus: Option<BcDecoder>,
    pub(super) last_shown: u64,
    edition: u32,
    /// The part or layer of an EXR file; `None` is its main image.
    named_layer: Option<String>,
    loaded: Option<Loaded>,
    /// The last load that failed. An earlier good one stays in `loaded`.
    failure: Option<(LoadRequest, Error)>,
    is_loading: bool,
    pub(super) has_had_defaults: bool,
    /// Its candidates so far are only picks, so the usual ones should still join them.
    pub(super) has_only_picks: bool,
}

impl Document {
    pub(super) fn new(origin: Origin) -> Self {
        static NEXT_ID: AtomicU64 = AtomicU64::new(0);
        Self {
            id: DocumentId(NEXT_ID.fetch_add(1, Ordering::Relaxed)),
            origin,
            role: None,
            mips: true,
            options: Options::default(),
            apply_swizzle: true,
            candidates: Vec::new(),
            selected: 0,
            outputs: Vec::new(),
            advised_for: None,
            awaits_pick: false,
            guessed_role: None,
            survey: None,
            survey_failure: None,
            decoder: BcDecoder::default(),
            versus: None,
            last_shown: 0,
            edition: 0,
            named_layer: None,
            loaded: None,
            failure: None,
            is_loading: false,
            has_had_defaults: false,
            has_only_picks: false,
        }
    }

    pub fn name(&self) -> String {
        self.origin.name()
    }

    pub fn loaded(&self) -> Option<&Loaded> {
        self.loaded.as_ref()
    }

    pub fn is_loading(&self) -> bool {
        self.is_loading
    }

    pub fn error(&self) -> Option<&Error> {
        self.failure.as_ref().map(|(_, error)| error)
    }

    /// Adds a candidate and selects it.
    pub fn add_candidate(&mut self, plan: Plan) {
        self.selected = self.candidates.len();
        self.candidates.push(Candidate { plan, cancelled: false });
    }

    pub fn add_format(&mut self, format: Format) {
        self.add_candidate(Plan::Encode(EncodeSettings::new(format)));
    }

    pub fn remove_candidate(&mut self, index: usize) {
        if index < self.candidates.len() {
            self.candidates.remove(index);
            self.selected -= usize::from(self.selected > index);
            self.selected = self.selected.min(self.candidates.len().saturating_sub(1));
        }
    }

    /// A candidate's work, or why it could not start. `None` while its inputs are being read.
    pub fn run(&self, index: usize) -> Option<Result<&Arc<Run>, &Error>> {
        let decoded = self.decoded(Some(index), None).and_then(|(_, run)| run.as_ref());
        decoded.map(Ok).or(self.planned_run(index))
    }

    fn planned_run(&self, index: usize) -> Option<Result<&Arc<Run>, &Error>> {
        self.loaded()?.runs.get(&self.candidates.get(index)?.plan)
    }

    /// The selected candidate, or `None` for the file itself.
    fn inspected(&self) -> Option<usize> {
        (!self.candidates.is_empty()).then_some(self.selected)
    }

    fn decoding(&self, candidate: Option<usize>, versus: Option<BcDecoder>) -> Option<Decoding> {
        let run = match candidate {
            Some(index) => Some(Arc::clone(self.planned_run(index)?.ok()?)),
            None => None,
        };
        Some(Decoding { run, decoder: self.decoder, versus })
    }

    fn decoded(&self, candidate: Option<usize>, versus: Option<BcDecoder>) -> Option<&Pair> {
        self.loaded()?.decodings.get(&self.decoding(candidate, versus)?)
    }

    /// What is inspected, as the choice of decoders has it. `None` where that changes nothing.
    fn decoded_subject(&self, surface: SurfaceId) -> Option<Subject> {
        let (reference, run) = self.decoded(self.inspected(), self.versus)?.clone();
        Subject { reference, run, surface }.at(surface)
    }

    /// Whether there are two pictures to compare.
    pub fn has_comparison(&self) -> bool {
        !self.candidates.is_empty()
            || self.decoded(None, self.versus).is_some_and(|(_, run)| run.is_some())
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
        if matches!(plan, Plan::Encode(settings) if settings.format.is_basis()) {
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
        let own = plan
            .and_then(|plan| Some((Some(plan), loaded.runs.get(plan)?.ok()?.texture().clone())));
        let file = plan.is_none().then(|| (None, loaded.reference.texture.clone()));
        own.or(file).filter(|(_, texture)| texture.format().is_basis())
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

    /// The reference alone, or what stands in for it.
    pub fn reference_subject(&self, surface: SurfaceId) -> Option<Subject> {
        let reference = match self.decoded_subject(surface) {
            Some(subject) => subject.reference,
            None => Arc::clone(&self.loaded()?.reference),
        };
        Subject { reference, run: None, surface }.at(surface)
    }

    /// The reference with a candidate, if that has started and has the surface.
    pub fn candidate_subject(&self, index: usize, surface: SurfaceId) -> Option<Subject> {
        let run = Some(Arc::clone(self.run(index)?.ok()?));
        let decoded = self.decoded_subject(surface).filter(|_| index == self.selected);
        decoded
            .or(Subject { reference: Arc::clone(&self.loaded()?.reference), run, surface }
                .at(surface))
    }

    /// The selected candidate against the reference, or the file itself if there is none.
    pub fn selected_subject(&self, surface: SurfaceId) -> Option<Subject> {
        match self.inspected() {
            Some(index) => self.candidate_subject(index, surface),
            None => self.decoded_subject(surface).or_else(|| self.reference_subject(surface)),
        }
    }

    pub fn named_layer(&self) -> Option<&str> {
        self.named_layer.as_deref()
    }

    pub fn set_named_layer(&mut self, name: String) {
        self.named_layer = Some(name);
        self.edition += 1;
    }

    /// Reads the texture and its candidates' files again.
    pub fn reload(&mut self) {
        self.edition += 1;
        self.loaded.iter_mut().for_each(|loaded| loaded.runs.forget_file(None));
    }

    pub(super) fn file_changed(&mut self, path: &Path) {
        if self.origin.paths().iter().any(|known| known == path) {
            self.edition += 1;
        }
        self.loaded.iter_mut().for_each(|loaded| loaded.runs.forget_file(Some(path)));
    }

    pub(super) fn input_paths(&self) -> impl Iterator<Item = &Path> {
        self.origin
            .paths()
            .iter()
            .map(PathBuf::as_path)
            .chain(self.candidates.iter().filter_map(|candidate| candidate.plan.file()))
    }

    /// The runs that should make progress.
    pub(super) fn runs_selected_first(&self) -> impl Iterator<Item = &Arc<Run>> {
        let order = self.candidates.get(self.selected).into_iter().chain(&self.candidates);
        let planned = order
            .filter(|candidate| !candidate.cancelled)
            .flat_map(|candidate| candidate.plan.with_source())
            .filter_map(|plan| self.loaded()?.runs.get(plan)?.ok());
        let decoded = self
            .wanted_decodings()
            .filter_map(|decoding| self.loaded()?.decodings.get(&decoding)?.1.as_ref());
        decoded.chain(planned)
    }

    fn wanted_decodings(&self) -> impl Iterator<Item = Decoding> {
        let candidates =
            (0..self.candidates.len()).filter_map(|index| self.decoding(Some(index), None));
        self.decoding(self.inspected(), self.versus).into_iter().chain(candidates)
    }

    /// The bytes of texel data that the document holds, counting a shared top level twice.
    pub(super) fn memory(&self) -> u64 {
        self.loaded().map_or(0, |loaded| {
            loaded.file.texture.gpu_bytes()
                + loaded.reference.texture.gpu_bytes()
                + loaded.runs.gpu_bytes()
        })
    }

    pub(super) fn unload(&mut self) {
        self.loaded = None;
        self.failure = None;
    }

    pub(super) fn wanted(&self) -> LoadRequest {
        LoadRequest {
            edition: self.edition,
            role: self.role,
            mips: self.mips,
            options: self.options,
            apply_swizzle: self.apply_swizzle,
        }
    }

    /// Starts whatever the choices call for and is not yet there.
    pub(super) fn reconcile(&mut self, background: &Background) {
        self.start_load(background);
        if let Some(loaded) = &mut self.loaded {
            loaded.runs.reconcile(&self.candidates, self.id, background);
        }
        let wanted = self.wanted_decodings().collect();
        if let Some(Loaded { decodings, reference, runs, .. }) = &mut self.loaded {
            decodings.reconcile(wanted, reference, |run| runs.holds(run));
        }
    }

    fn start_load(&mut self, background: &Background) {
        let request = self.wanted();
        let is_settled = self.loaded().is_some_and(|loaded| loaded.request == request)
            || self.failure.as_ref().is_some_and(|(failed, _)| *failed == request);
        if is_settled || self.is_loading {
            return;
        }
        self.is_loading = true;
        // While the file is unreadable, its last good contents are the ones to prepare.
        let is_unreadable =
            self.failure.as_ref().is_some_and(|(failed, _)| failed.edition == request.edition);
        let reusable = self
            .loaded()
            .filter(|loaded| is_unreadable || loaded.request.edition == request.edition);
        let already_read = reusable.map(|loaded| Arc::clone(&loaded.file));
        let (document, origin, layer) = (self.id, self.origin.clone(), self.named_layer.clone());
        background.spawn(move || {
            let result = contained(|| load::load(&origin, layer.as_deref(), already_read, request));
            let result = result.map(Box::new).map_err(|error| error.in_file(origin.path_or_name()));
            Event::Loaded { document, request, result }
        });
    }

    pub(super) fn finish_load(&mut self, request: LoadRequest, result: Result<Box<LoadResult>>) {
        self.is_loading = false;
        if request != self.wanted() {
            return;
        }
        let was_whole = self.loaded().is_some_and(|loaded| !loaded.file.is_cut_short);
        let result = result.and_then(|result| match result.file.is_cut_short && was_whole {
            true => {
                Err(Error::malformed("the file now ends early, and may still be being written")
                    .in_file(self.origin.path_or_name()))
            }
            false => Ok(result),
        });
        match result {
            Err(error) => self.failure = Some((request, error)),
            Ok(result) => {
                let LoadResult { file, guess, reference, notices, default_plans } = *result;
                self.guessed_role = Some(guess.role);
                self.failure.take_if(|(failed, _)| failed.edition != request.edition);
                let payloads = file
                    .payloads
                    .iter()
                    .map(|payload| (payload.name, request.presented(&payload.texture)))
                    .collect();
                let runs = Runs::new(Arc::clone(&reference), payloads);
                self.loaded = Some(Loaded {
                    file,
                    guess,
                    reference,
                    notices,
                    request,
                    runs,
                    decodings: Decodings::default(),
                });
                if !std::mem::replace(&mut self.has_had_defaults, true)
                    && (self.candidates.is_empty() || self.has_only_picks)
                {
                    let selected = if self.candidates.is_empty() { 0 } else { self.selected };
                    default_plans.into_iter().for_each(|plan| self.show_plan(plan));
                    self.selected = selected;
                }
            }
        }
    }

    pub(super) fn finish_survey(&mut self, request: LoadRequest, result: Result<Box<Survey>>) {
        match result {
            Ok(survey) => {
                self.guessed_role =
                    self.guessed_role.or(Some(survey.role).filter(|_| request.role.is_none()));
                self.survey = Some(*survey);
            }
            Err(error) => self.survey_failure = Some((request, error)),
        }
    }

    pub(super) fn finish_run(&mut self, ticket: Ticket, result: Result<Arc<Run>>) {
        if let Some(loaded) = &mut self.loaded {
            loaded.runs.finish(ticket, result);
        }
    }
}
