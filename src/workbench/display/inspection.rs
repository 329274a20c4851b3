//! Background work that looks closely at blocks: the zoom strip, other codecs' tries, the census, and
//! a format's curve.

use std::collections::{HashMap, VecDeque};
use std::sync::{Arc, Weak};

use super::LabBlock;
use super::scratch::Texels;
use super::tile::{CELL, View, ViewKey};
use crate::codec::search::{Modes, Search};
use crate::error::contained;
use crate::pipeline::{Curve, Variant};
use crate::texture::{Format, Rect};
use crate::view::{Census, Closeup, Heat, Look, Picture, Scene};
use crate::workbench::encode::{Original, Subject, TileState};
use crate::workbench::jobs::{Jobs, Lane, Latest, Pending, Task};

const SPARE_CLOSEUPS: usize = 128;

/// Everything that decides a closeup.
#[derive(Clone, PartialEq)]
pub(crate) struct CloseupRequest {
    pub subject: Subject,
    pub look: Look,
    pub heat: Heat,
    pub block: Rect,
}

/// How true a closeup is to what was asked.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Freshness {
    Final,
    Draft,
    /// It is the last one that was drawn in its place.
    Stale,
}

type Closeups = HashMap<[usize; 2], Latest<(CloseupRequest, TileState), Arc<Closeup>>>;

struct AskedCurve {
    reference: Weak<Original>,
    variant: Variant,
    task: Task<Curve>,
    curve: Option<Curve>,
}

#[derive(Default)]
pub(crate) struct Inspector {
    /// By their place in the strip. A request keeps its textures in memory, so only those that this
    /// frame and the last asked for are held.
    closeups: Closeups,
    last_closeups: Closeups,
    /// The latest final ones, newest last, so that going back to a block is instant.
    spare_closeups: VecDeque<(ViewKey, Rect, Arc<Closeup>)>,
    rivals: Latest<(Option<Texels>, Format), Vec<LabBlock>>,
    search: Latest<LabBlock, Arc<Search>>,
    /// By the encoder's block, and the bytes of the one on show.
    modes: Latest<(LabBlock, Vec<u8>), Arc<Modes>>,
    census: Pending<(), ()>,
    curve: Option<AskedCurve>,
}

impl Inspector {
    pub fn closeup(
        &mut self,
        jobs: &Jobs,
        place: [usize; 2],
        request: CloseupRequest,
    ) -> Option<(Arc<Closeup>, Freshness)> {
        let known = self.last_closeups.remove(&place);
        let latest = self.closeups.entry(place).or_insert_with(|| known.unwrap_or_default());
        let CloseupRequest { subject, look, heat, block } = request.clone();
        let state = subject.state(Closeup::reach(block, subject.size()));
        let picture = Picture::Heatmap(heat);
        let key = ViewKey::of(&View { subject: subject.clone(), picture, look, cell_pixels: CELL });
        let spare = self.spare_closeups.iter().find(|it| it.1 == block && it.0 == key);
        if let Some((.., closeup)) = spare {
            latest.answer = Some(((request, TileState::Final), Ok(Arc::clone(closeup))));
            return Some((Arc::clone(closeup), Freshness::Final));
        }
        if state != TileState::Missing {
            let has_run = subject.run.is_some();
            let picture = if has_run { Picture::Decoded } else { Picture::Reference };
            // A draft's error is not the candidate's.
            let heat = (has_run && state == TileState::Final).then_some(heat);
            let draw = move |_: &_| {
                let of = |scene: &Scene| Closeup::of(scene, picture, &look, heat.as_ref(), block);
                Ok(Arc::new(subject.with_scene(of)))
            };
            latest.ask((request.clone(), state), |_, _| Task::start(jobs, Lane::Urgent, draw));
        }
        let ((drawn, drawn_state), closeup) = latest.answer.as_ref()?;
        // Another look is only a frame or two away, which is too short to flag. So is another block, unless
        // the workers are busy encoding.
        let is_other_block = drawn.block != request.block && !request.subject.is_encoded();
        let freshness = match drawn_state {
            _ if drawn.subject != request.subject
                || is_other_block
                || state == TileState::Missing =>
            {
                Freshness::Stale
            }
            TileState::Final => Freshness::Final,
            _ => Freshness::Draft,
        };
        let closeup = Arc::clone(closeup.as_ref().ok()?);
        if freshness == Freshness::Final && *drawn == request {
            self.spare_closeups.retain(|(key, ..)| key.is_alive());
            self.spare_closeups.drain(..self.spare_closeups.len().saturating_sub(SPARE_CLOSEUPS));
            self.spare_closeups.push_back((key, block, Arc::clone(&closeup)));
        }
        Some((closeup, freshness))
    }

    pub fn finish_frame(&mut self) {
        self.last_closeups = std::mem::take(&mut self.closeups);
    }

    /// How each codec stores the block's source. The last answer stands in until the new one is in.
    pub fn rivals(&mut self, jobs: &Jobs, block: &LabBlock) -> Vec<LabBlock> {
        let own = block.clone();
        let start =
            |_: &_, _: Option<&_>| Task::start(jobs, Lane::Thread, move |_| Ok(own.rivals()));
        self.rivals
            .ask((block.source.clone(), block.input.format), start)
            .cloned()
            .unwrap_or_default()
    }

    /// For a block with a source. `None` until it is worked out.
    pub fn search(&mut self, jobs: &Jobs, block: &LabBlock) -> Option<Arc<Search>> {
        let LabBlock { input, source } = block.clone();
        let source = source?;
        let start = |_: &_, _: Option<&_>| {
            Task::start(jobs, Lane::Thread, move |_| Search::of(&input, &source).map(Arc::new))
        };
        self.search.ask(block.clone(), start).cloned().filter(|_| self.search.answers(block))
    }

    /// As [`Self::search`]. Those of the same block stand in while the shapes of another mode are tried.
    pub fn modes(&mut self, jobs: &Jobs, block: &LabBlock, shown: &[u8]) -> Option<Arc<Modes>> {
        let LabBlock { input, source } = block.clone();
        let source = source?;
        let bytes = shown.to_vec();
        let start = |_: &_, _: Option<&_>| {
            Task::start(jobs, Lane::Thread, move |_| {
                Modes::of(&input, &bytes, &source).map(Arc::new)
            })
        };
        let modes = self.modes.ask((block.clone(), shown.to_vec()), start).cloned();
        modes.filter(|_| self.modes.answer.as_ref().is_some_and(|((known, _), _)| known == block))
    }

    /// Asking for another cancels the last.
    pub fn curve(
        &mut self,
        jobs: &Jobs,
        reference: Arc<Original>,
        variant: Variant,
    ) -> Option<Curve> {
        let (weak, variant) = (
            Arc::downgrade(&reference),
            Variant { settings: variant.settings.at_rate_setting(0.0), aim: None, ..variant },
        );
        self.curve.take_if(|known| !known.reference.ptr_eq(&weak) || known.variant != variant);
        let AskedCurve { task, curve, .. } = self.curve.get_or_insert_with(|| {
            let task = Task::start(jobs, Lane::Long, move |progress| {
                Curve::of(&reference, variant, progress)
            });
            AskedCurve { reference: weak, variant, task, curve: None }
        });
        *curve = task.take().and_then(Result::ok).or(curve.take());
        curve.clone()
    }

    /// Makes [`Subject::census`] in the background, once every block is encoded.
    pub fn count_blocks(&mut self, jobs: &Jobs, subject: Subject) {
        self.census.finished();
        let is_due = subject.is_encoded() && subject.format().is_compressed();
        if is_due && subject.census().is_none() && !self.census.is_busy() {
            let count = move |_: &_| {
                let census = contained(|| Ok(subject.with_inspected(Census::of)));
                subject.census_cell().get_or_init(|| census);
                Ok(())
            };
            self.census.0 = Some(((), Task::start(jobs, Lane::Thread, count)));
        }
    }
}
