//! The runs that belong to one reference, started and dropped to match the candidates' plans.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Instant;

use super::background::{Background, Event};
use super::choices::{Candidate, Plan, Transcode};
use super::summary::Summary;
use super::{DocumentId, Reference, Run, Status};
use crate::advise;
use crate::codec::{self, EncodeSettings, Encoder, Target};
use crate::container::{self, TextureFile};
use crate::error::{Error, Result, contained};
use crate::texture::{Scheme, Texture};

/// Finished runs that no candidate uses are kept a while, so that changing a setting back is free.
const SPARE_RUNS: usize = 4;
/// Jobs that cannot be interrupted run on after they are stale. This bounds how many pile up.
const MAX_WHOLE_JOBS: usize = 8;

/// Names one whole-texture job, so that its result finds its slot or, if stale, none.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Ticket(u64);

enum Slot {
    Working(Ticket),
    Ready(Result<Arc<Run>>),
}

/// A plan's first step.
enum Start {
    Now(Result<Arc<Run>>),
    /// Work that cannot be cut into tiles.
    Whole(Box<dyn FnOnce() -> Result<Run> + Send>),
    /// It needs another run's result first.
    Later,
}

pub(super) struct Runs {
    reference: Arc<Reference>,
    /// The encodings in the texture's own file, by name.
    payloads: Vec<(&'static str, Texture)>,
    /// Oldest first.
    slots: Vec<(Plan, Slot)>,
    /// Each whole job holds a clone while it runs.
    whole_jobs: Arc<()>,
}

impl Runs {
    pub fn new(reference: Arc<Reference>, payloads: Vec<(&'static str, Texture)>) -> Self {
        Self { reference, payloads, slots: Vec::new(), whole_jobs: Arc::default() }
    }

    /// `None` until there is something to show, or a reason why not.
    pub fn get(&self, plan: &Plan) -> Option<Result<&Arc<Run>, &Error>> {
        match self.slots.iter().find(|(known, _)| known == plan)? {
            (_, Slot::Ready(run)) => Some(run.as_ref()),
            (_, Slot::Working(_)) => None,
        }
    }

    pub fn holds(&self, run: &Arc<Run>) -> bool {
        self.slots
            .iter()
            .any(|(_, slot)| matches!(slot, Slot::Ready(Ok(held)) if Arc::ptr_eq(held, run)))
    }

    pub fn gpu_bytes(&self) -> u64 {
        self.slots
            .iter()
            .filter_map(|(plan, _)| self.get(plan)?.ok())
            .map(|run| run.texture().gpu_bytes())
            .sum()
    }

    /// Drops what was made from a file, or from any file if `path` is `None`.
    pub fn forget_file(&mut self, path: Option<&Path>) {
        self.slots.retain(|(plan, _)| {
            plan.file().is_none_or(|file| path.is_some_and(|path| path != file))
        });
    }

    pub fn finish(&mut self, ticket: Ticket, result: Result<Arc<Run>>) {
        if let Some((_, slot)) = self
            .slots
            .iter_mut()
            .find(|(_, slot)| matches!(slot, Slot::Working(known) if *known == ticket))
        {
            *slot = Slot::Ready(result);
        }
    }

    pub fn reconcile(
        &mut self,
        candidates: &[Candidate],
        document: DocumentId,
        background: &Background,
    ) {
        let needed = || {
            candidates.iter().flat_map(|candidate| {
                candidate.plan.with_source().map(move |plan| (plan, candidate))
            })
        };
        for (plan, _) in needed() {
            if self.slots.iter().any(|(known, _)| known == plan) {
                continue;
            }
            let slot = match self.start(plan) {
                Start::Now(run) => Slot::Ready(run),
                Start::Whole(job) if Arc::strong_count(&self.whole_jobs) <= MAX_WHOLE_JOBS => {
                    static NEXT_TICKET: AtomicU64 = AtomicU64::new(0);
                    let (ticket, counted) = (
                        Ticket(NEXT_TICKET.fetch_add(1, Ordering::Relaxed)),
                        Arc::clone(&self.whole_jobs),
                    );
                    background.spawn(move || {
                        let result = contained(job).map(Arc::new);
                        drop(counted);
                        Event::RunMade { document, ticket, result }
                    });
                    Slot::Working(ticket)
                }
                Start::Whole(_) | Start::Later => continue,
            };
            self.slots.push((plan.clone(), slot));
        }

        let users = |plan: &Plan| {
            needed()
                .filter(|(known, _)| *known == plan)
                .map(|(_, candidate)| candidate.cancelled)
                .collect::<Vec<_>>()
        };
        let mut spares = self.slots.iter().filter(|(plan, _)| users(plan).is_empty()).count();
        self.slots.retain(|(plan, slot)| {
            let cancellations = users(plan);
            if let Slot::Ready(Ok(run)) = slot {
                run.set_paused(cancellations.iter().all(|is_cancelled| *is_cancelled));
            }
            if !cancellations.is_empty() {
                return true;
            }
            spares -= 1;
            let is_worth_keeping = match slot {
                Slot::Ready(run) => {
                    run.as_ref().is_ok_and(|run| matches!(run.status(), Status::Encoded))
                }
                Slot::Working(_) => true,
            };
            is_worth_keeping && plan.file().is_none() && spares < SPARE_RUNS
        });
    }

    fn start(&self, plan: &Plan) -> Start {
        let reference = Arc::clone(&self.reference);
        match plan.clone() {
            // Setting up a Basis encoder may read the whole image, to see whether it has alpha.
            Plan::Encode(settings)
                if settings.format.is_basis() || settings.format.scheme() == Scheme::Pvrtc =>
            {
                Start::Whole(Box::new(move || start_encode(reference, settings)))
            }
            Plan::Encode(settings) => Start::Now(start_encode(reference, settings).map(Arc::new)),
            Plan::Payload(name, _) => {
                Start::Now(match self.payloads.iter().find(|(known, _)| *known == name) {
                    Some((_, texture)) => {
                        Run::of_texture(reference, texture, Summary::default()).map(Arc::new)
                    }
                    None => {
                        Err(Error::usage(format!("the file no longer has its {name} encoding")))
                    }
                })
            }
            Plan::File(path) => Start::Whole(Box::new(move || {
                let run = |file: TextureFile| {
                    let summary = Summary::of_file(&file, &reference);
                    Run::of_texture(reference, &file.texture, summary)
                };
                container::open(&path).and_then(run).map_err(|error| error.in_file(&path))
            })),
            Plan::Transcode(transcode) => self.start_transcode(transcode),
            Plan::Judged(storage) => Start::Whole(Box::new(move || {
                let start = Instant::now();
                let realized = advise::realize(&reference.texture, reference.role, storage)?;
                let summary = Summary::of_encode(
                    start.elapsed(),
                    &realized.stored,
                    &reference,
                    &storage.settings,
                );
                Run::of_texture(
                    reference,
                    &realized.judged,
                    Summary {
                        stored: Some((realized.stored, realized.trial.gpu_bytes)),
                        ..summary
                    },
                )
            })),
        }
    }

    fn start_transcode(&self, transcode: Transcode) -> Start {
        let source = match transcode.source.as_deref().map(|plan| self.get(plan)) {
            None => self.reference.texture.clone(),
            Some(None) => return Start::Later,
            Some(Some(Err(error))) => return Start::Now(Err(error.clone())),
            Some(Some(Ok(run))) => match run.status() {
                Status::Encoding(_) => return Start::Later,
                Status::Failed(error) => return Start::Now(Err(error.clone())),
                Status::Encoded => run.texture().clone(),
            },
        };
        let reference = Arc::clone(&self.reference);
        Start::Whole(Box::new(move || {
            let target =
                Target { format: transcode.format(&source)?, high_quality: transcode.high_quality };
            let texture = codec::transcode(&source, target)?;
            Run::of_texture(
                reference,
                &texture,
                Summary { is_transcoded: true, ..Summary::default() },
            )
        }))
    }
}

/// Leaves tiles to the queue. An encoder that needs the whole image does all its work here.
fn start_encode(reference: Arc<Reference>, settings: EncodeSettings) -> Result<Run> {
    let encoder = Encoder::new(&reference.texture, settings)?;
    if !encoder.is_whole() {
        return Run::encode(reference, encoder, settings);
    }
    let start = Instant::now();
    let texture = encoder.encode_all(|_, _| {})?;
    let summary = Summary::of_encode(start.elapsed(), &texture, &reference, &settings);
    Run::of_texture(reference, &texture, summary)
}
