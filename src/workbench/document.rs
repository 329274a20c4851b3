//! One open texture: what the user chose for it, and what has been made from those choices.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::background::{Background, Event, contained};
use super::choices::{Candidate, Origin, Plan};
use super::load::{self, LoadRequest, LoadResult};
use super::run::Summary;
use super::{Reference, Run, Status, Subject};
use crate::codec::EncodeSettings;
use crate::container::{self, TextureFile};
use crate::error::{Error, Result};
use crate::prepare::{Role, RoleGuess};

use crate::texture::{Format, SurfaceId};

/// Finished runs that no candidate uses are kept a while, so that changing a setting back is free.
const SPARE_RUNS: usize = 4;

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
    /// Oldest first.
    runs: Vec<(Plan, Result<Arc<Run>>)>,
}

/// A candidate's file, as last read.
#[derive(Default)]
struct CandidateFile {
    read: Option<Result<Arc<TextureFile>>>,
    is_fresh: bool,
    is_being_read: bool,
}

pub(crate) struct Document {
    pub id: DocumentId,
    pub origin: Origin,
    /// `None` follows the guess.
    pub role: Option<Role>,
    pub mips: bool,
    /// Turns the file upside down, for containers that do not record their row order.
    pub flip: bool,
    /// Off shows the channels as stored, such as the all-zero alpha of a TGA file.
    pub apply_swizzle: bool,
    pub candidates: Vec<Candidate>,
    pub selected: usize,
    pub(super) last_shown: u64,
    edition: u32,
    /// The part or layer of an EXR file; `None` is its main image.
    named_layer: Option<String>,
    loaded: Option<Loaded>,
    /// The last load that failed. An earlier good one stays in `loaded`.
    failure: Option<(LoadRequest, Error)>,
    is_loading: bool,
    has_had_defaults: bool,
    files: HashMap<PathBuf, CandidateFile>,
}

impl Document {
    pub(super) fn new(origin: Origin) -> Self {
        static NEXT_ID: AtomicU64 = AtomicU64::new(0);
        Self {
            id: DocumentId(NEXT_ID.fetch_add(1, Ordering::Relaxed)),
            origin,
            role: None,
            mips: true,
            flip: false,
            apply_swizzle: true,
            candidates: Vec::new(),
            selected: 0,
            last_shown: 0,
            edition: 0,
            named_layer: None,
            loaded: None,
            failure: None,
            is_loading: false,
            has_had_defaults: false,
            files: HashMap::new(),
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
        let plan = &self.candidates.get(index)?.plan;
        let (_, run) = self.loaded()?.runs.iter().find(|(known, _)| known == plan)?;
        Some(run.as_ref())
    }

    /// The reference alone.
    pub fn reference_subject(&self, surface: SurfaceId) -> Option<Subject> {
        let reference = Arc::clone(&self.loaded()?.reference);
        reference.texture.shape().contains(surface).then_some(Subject {
            reference,
            run: None,
            surface,
        })
    }

    /// The reference with a candidate, if that has started and has the surface.
    pub fn candidate_subject(&self, index: usize, surface: SurfaceId) -> Option<Subject> {
        let run = self.run(index)?.ok().filter(|run| run.shape().contains(surface))?;
        Some(Subject { run: Some(Arc::clone(run)), ..self.reference_subject(surface)? })
    }

    /// The selected candidate against the reference, or the reference alone if there is none.
    pub fn selected_subject(&self, surface: SurfaceId) -> Option<Subject> {
        if self.candidates.is_empty() {
            self.reference_subject(surface)
        } else {
            self.candidate_subject(self.selected, surface)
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
        self.files.values_mut().for_each(|file| file.is_fresh = false);
    }

    pub(super) fn file_changed(&mut self, path: &Path) {
        if self.origin.paths().iter().any(|known| known == path) {
            self.edition += 1;
        }
        if let Some(file) = self.files.get_mut(path) {
            file.is_fresh = false;
        }
    }

    pub(super) fn input_paths(&self) -> impl Iterator<Item = &Path> {
        self.origin.paths().iter().chain(self.files.keys()).map(PathBuf::as_path)
    }

    /// The runs that should make progress.
    pub(super) fn runs_selected_first(&self) -> impl Iterator<Item = &Arc<Run>> {
        let order = std::iter::once(self.selected).chain(0..self.candidates.len());
        order
            .filter(|index| {
                self.candidates.get(*index).is_some_and(|candidate| !candidate.cancelled)
            })
            .filter_map(|index| self.run(index)?.ok())
    }

    /// The bytes of texel data that the document holds, counting a shared top level twice.
    pub(super) fn memory(&self) -> u64 {
        self.loaded().map_or(0, |loaded| {
            let runs = loaded.runs.iter().filter_map(|(_, run)| run.as_ref().ok());
            loaded.file.texture.gpu_bytes()
                + loaded.reference.texture.gpu_bytes()
                + runs.map(|run| run.gpu_bytes()).sum::<u64>()
        })
    }

    pub(super) fn unload(&mut self) {
        self.loaded = None;
        self.failure = None;
        self.files.clear();
    }

    fn wanted(&self) -> LoadRequest {
        LoadRequest {
            edition: self.edition,
            role: self.role,
            mips: self.mips,
            flip: self.flip,
            apply_swizzle: self.apply_swizzle,
        }
    }

    /// Starts whatever the choices call for and is not yet there.
    pub(super) fn reconcile(&mut self, background: &Background) {
        self.start_load(background);
        self.start_candidate_reads(background);
        self.start_runs();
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
        match result {
            Err(error) => self.failure = Some((request, error)),
            Ok(result) => {
                let LoadResult { file, guess, reference, notices, default_plans } = *result;
                self.failure.take_if(|(failed, _)| failed.edition != request.edition);
                self.loaded =
                    Some(Loaded { file, guess, reference, notices, request, runs: Vec::new() });
                if !std::mem::replace(&mut self.has_had_defaults, true)
                    && self.candidates.is_empty()
                {
                    default_plans.into_iter().for_each(|plan| self.add_candidate(plan));
                    self.selected = 0;
                }
            }
        }
    }

    fn start_candidate_reads(&mut self, background: &Background) {
        let paths = || {
            self.candidates.iter().filter_map(|candidate| match &candidate.plan {
                Plan::File(path) => Some(path),
                Plan::Encode(_) | Plan::Payload(..) => None,
            })
        };
        self.files.retain(|known, _| paths().any(|path| path == known));
        for path in paths() {
            let file = self.files.entry(path.clone()).or_default();
            if !file.is_fresh && !file.is_being_read {
                (file.is_fresh, file.is_being_read) = (true, true);
                let (document, path) = (self.id, path.clone());
                background.spawn(move || {
                    let result = contained(|| container::open(&path)).map(Arc::new);
                    Event::CandidateRead { document, path, result }
                });
            }
        }
    }

    pub(super) fn finish_candidate_read(
        &mut self,
        path: PathBuf,
        result: Result<Arc<TextureFile>>,
    ) {
        let Some(file) = self.files.get_mut(&path) else { return };
        (file.read, file.is_being_read) = (Some(result), false);
        if let Some(loaded) = &mut self.loaded {
            let stale = Plan::File(path);
            loaded.runs.retain(|(plan, _)| *plan != stale);
        }
    }

    fn start_runs(&mut self) {
        let Some(loaded) = &mut self.loaded else { return };
        for Candidate { plan, .. } in &self.candidates {
            if loaded.runs.iter().any(|(known, _)| known == plan) {
                continue;
            }
            let reference = Arc::clone(&loaded.reference);
            let run = match plan {
                Plan::Encode(settings) => Run::encode(reference, *settings),
                Plan::Payload(name, _) => loaded.file.payload(Some(name)).and_then(|texture| {
                    Run::of_file(reference, &loaded.request.presented(texture), Summary::default())
                }),
                Plan::File(path) => match self.files.get(path).and_then(|file| file.read.clone()) {
                    Some(read) => read
                        .and_then(|file| {
                            let file_sizes =
                                vec![(file.container.label().to_owned(), file.file_bytes)];
                            Run::of_file(
                                reference,
                                &file.texture,
                                Summary { file_sizes, notices: file.notices.clone() },
                            )
                        })
                        .map_err(|error| error.in_file(path)),
                    None => continue,
                },
            };
            loaded.runs.push((plan.clone(), run.map(Arc::new)));
        }
        for (plan, run) in &loaded.runs {
            let mut users = self.candidates.iter().filter(|candidate| candidate.plan == *plan);
            if let Ok(run) = run {
                run.set_paused(users.all(|candidate| candidate.cancelled));
            }
        }
        let is_used = |plan: &Plan| self.candidates.iter().any(|candidate| candidate.plan == *plan);
        let mut spares = loaded.runs.iter().filter(|(plan, _)| !is_used(plan)).count();
        loaded.runs.retain(|(plan, run)| {
            if is_used(plan) {
                return true;
            }
            let is_worth_keeping = matches!(plan, Plan::Encode(_))
                && run.as_ref().is_ok_and(|run| matches!(run.status(), Status::Encoded));
            spares -= 1;
            is_worth_keeping && spares < SPARE_RUNS
        });
    }
}
