//! The runs that belong to one reference, started and dropped to match the candidates' plans.

use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::summary::Summary;
use super::{Candidate, Original, Plan, Run, Status, Transcode};
use crate::codec::{self, Target};
use crate::container::{self, TextureFile};
use crate::disk;
use crate::error::{Error, Result};
use crate::notice::Notice;
use crate::pipeline::{self, Cost, Download, Encoding, Progress, Trial, Variant};
use crate::texture::{Scheme, Texture};
use crate::workbench::jobs::{Jobs, Lane, Task};

/// Finished runs that no candidate uses are kept a while, so that changing a setting back is free.
const SPARE_RUNS: usize = 4;

enum Slot {
    /// Work that cannot be cut into tiles.
    Working(Task<Run>),
    Ready(Result<Arc<Run>>),
}

pub(crate) struct Runs {
    original: Arc<Original>,
    /// The texture's own file, as the user corrected it.
    file: Texture,
    /// The encodings in that file, by name.
    payloads: Vec<(&'static str, Texture)>,
    /// Oldest first.
    slots: Vec<(Plan, Slot)>,
}

impl Runs {
    pub fn new(
        original: Arc<Original>,
        file: Texture,
        payloads: Vec<(&'static str, Texture)>,
    ) -> Self {
        Self { original, file, payloads, slots: Vec::new() }
    }

    /// `None` until there is something to show, or a reason why not.
    pub fn get(&self, plan: &Plan) -> Option<Result<&Arc<Run>, &Error>> {
        match self.slots.iter().find(|(known, _)| known == plan)? {
            (_, Slot::Ready(run)) => Some(run.as_ref()),
            (_, Slot::Working(_)) => None,
        }
    }

    /// The share done and the time so far, of work on a whole texture that the plan waits for.
    pub fn progress(&self, plan: &Plan) -> Option<(f32, Duration)> {
        self.slots.iter().find_map(|(known, slot)| match slot {
            Slot::Working(task) if plan.with_source().any(|it| it == known) => {
                Some((task.share_done(), task.age()))
            }
            _ => None,
        })
    }

    pub fn all(&self) -> impl Iterator<Item = &Arc<Run>> {
        self.slots.iter().filter_map(|(plan, _)| self.get(plan)?.ok())
    }

    /// What a transcode of `plan`, or with none of the file itself, starts from.
    pub fn transcode_source(&self, plan: Option<&Plan>) -> Option<Texture> {
        plan.map_or(Some(self.file.clone()), |plan| Some(self.get(plan)?.ok()?.exported()))
    }

    /// Drops what was made from a file, or from any file if `path` is `None`.
    pub fn forget_file(&mut self, path: Option<&Path>) {
        let is_kept = |file: &Path| path.is_some_and(|path| path != file);
        self.slots.retain(|(plan, _)| plan.file().is_none_or(is_kept));
    }

    pub fn take_results(&mut self) {
        for (_, slot) in &mut self.slots {
            if let Slot::Working(task) = slot
                && let Some(run) = task.take()
            {
                *slot = Slot::Ready(run.map(Arc::new));
            }
        }
    }

    pub fn reconcile(&mut self, candidates: &[Candidate], jobs: &Jobs) {
        let users = |plan: &Plan| {
            let uses = |it: &&Candidate| it.plan.with_source().any(|known| known == plan);
            candidates.iter().filter(uses).collect::<Vec<_>>()
        };
        let untraded = |plan: &Plan| {
            plan.variant().map(|it| Variant { settings: it.settings.at_rate_setting(0.0), ..it })
        };
        let unused = self.slots.iter().filter(|(plan, _)| users(plan).is_empty());
        let last_unused = unused
            .filter_map(|(plan, _)| Some((untraded(plan)?, Arc::clone(self.get(plan)?.ok()?))))
            .next_back();
        let mut spares = self.slots.iter().filter(|(plan, _)| users(plan).is_empty()).count();
        self.slots.retain(|(plan, slot)| {
            let users = users(plan);
            let is_finished =
                matches!(slot, Slot::Ready(Ok(run)) if matches!(run.status(), Status::Encoded));
            spares -= usize::from(users.is_empty());
            !users.is_empty() || is_finished && plan.file().is_none() && spares < SPARE_RUNS
        });
        for plan in candidates.iter().flat_map(|candidate| candidate.plan.with_source()) {
            if self.slots.iter().all(|(known, _)| known != plan) {
                let slot = self.start(plan, jobs);
                if let (Some(Slot::Ready(Ok(run))), Some((variant, earlier))) =
                    (&slot, &last_unused)
                    && untraded(plan) == Some(*variant)
                {
                    run.draft_from(earlier);
                }
                self.slots.extend(slot.map(|slot| (plan.clone(), slot)));
            }
        }
        for (plan, slot) in &self.slots {
            if let Slot::Ready(Ok(run)) = slot {
                run.set_paused(users(plan).iter().all(|candidate| candidate.cancelled));
            }
        }
    }

    /// `None` if it needs another result first.
    fn start(&self, plan: &Plan, jobs: &Jobs) -> Option<Slot> {
        let original = Arc::clone(&self.original);
        let ready = |run: Result<Run>| Slot::Ready(run.map(Arc::new));
        Some(match plan.clone() {
            // A file that is shown as it is stored is being prepared, now that there is an encode.
            Plan::Encode { .. } if original.texture.format().is_compressed() => return None,
            Plan::Encode { variant, on_device } => {
                let is_whole = variant.settings.format.scheme() == Scheme::Pvrtc
                    || !Encoding::is_quick_to_set_up(&original, variant);
                let work = move |progress: &_| start_encode(original, variant, on_device, progress);
                match is_whole {
                    true => Slot::Working(Task::start(jobs, Lane::Long, work)),
                    false => ready(work(&Progress::default())),
                }
            }
            Plan::Payload(name, _) => {
                let found = self.payloads.iter().find(|(known, _)| *known == name);
                let gone = || Error::usage(format!("the file no longer has its {name} encoding"));
                let run = |(_, texture): &(_, Texture)| {
                    Run::of_texture(original, texture.clone(), Summary::default())
                };
                ready(found.ok_or_else(gone).and_then(run))
            }
            Plan::File(path) => Slot::Working(Task::start(jobs, Lane::Thread, move |_| {
                let run = |file: TextureFile| {
                    let mut summary = Summary::of_file(&file, &original);
                    let (shown, resized) = pipeline::stand_in(
                        original.texture.shape(),
                        file.texture.clone(),
                        original.role,
                    )?;
                    summary.download = Download::of_file(&disk::load(&path)?).ok();
                    summary.file_trial =
                        pipeline::trial_of_texture(&original, &file.texture).ok().map(|trial| {
                            Trial { download_bytes: summary.download.map(|it| it.bytes), ..trial }
                        });
                    summary.stored = resized.is_some().then_some(file.texture);
                    summary.notices.extend(resized.map(Notice::File));
                    Run::of_texture(original, shown, summary)
                };
                container::open(&path).and_then(run).map_err(|error| error.in_file(&path))
            })),
            Plan::Transcode(transcode) => {
                if let Some(source) = &transcode.source {
                    match self.get(source)?.map(|run| run.status()) {
                        Ok(Status::Encoded) => {}
                        Ok(Status::Encoding(_)) => return None,
                        Err(error) | Ok(Status::Failed(error)) => {
                            return Some(ready(Err(error.clone())));
                        }
                    }
                }
                let source = self.transcode_source(transcode.source.as_deref())?;
                let work = move |_: &_| transcoded(original, &source, &transcode);
                Slot::Working(Task::start(jobs, Lane::Long, work))
            }
        })
    }
}

/// Leaves tiles to the queue where it can, and otherwise does all the work here.
fn start_encode(
    original: Arc<Original>,
    variant: Variant,
    on_device: bool,
    progress: &Progress,
) -> Result<Run> {
    let (encoding, shape) = (Encoding::new(&original, variant)?, original.texture.shape());
    let is_sampled = on_device
        || variant.model_pixels().is_some()
        || variant.turns_rows(&original)
        || encoding.shape().size(0) != shape.size(0);
    if !is_sampled && !encoding.encoder.is_whole() && variant.aim.is_none() {
        return Run::encode(original, encoding);
    }
    let start = Instant::now();
    let encoded = if variant.aim.is_some() {
        pipeline::encode(&original, variant, progress)
    } else {
        encoding.run(progress)
    }?;
    let summary = Summary::of_encode(start.elapsed(), &encoded, &original)?;
    if !is_sampled {
        return Run::of_texture(original, encoded.texture, summary);
    }
    let sampled = pipeline::sampled(&original, &encoded, shape.levels)?;
    Run::of_texture(original, sampled, Summary { stored: Some(encoded.texture), ..summary })
}

fn transcoded(original: Arc<Original>, source: &Texture, transcode: &Transcode) -> Result<Run> {
    let target = Target { format: transcode.format(source)?, high_quality: transcode.high_quality };
    let stored = codec::transcode(source, target)?;
    let shown = match transcode.source.as_deref().and_then(Plan::variant) {
        Some(variant) => {
            let shown = pipeline::at_size_of(
                original.texture.shape(),
                stored.clone(),
                variant.pads(original.role),
            )?;
            variant.upright(&original, shown)
        }
        None => stored.clone(),
    };
    let cost = Cost::of_blocks(stored.gpu_bytes());
    let file_trial =
        pipeline::trial_of_texture(&original, &shown).ok().map(|trial| Trial { cost, ..trial });
    let summary =
        Summary { is_transcoded: true, stored: Some(stored), file_trial, ..Summary::default() };
    Run::of_texture(original, shown, summary)
}
