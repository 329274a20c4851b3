//! Guessing which untried step of a map would beat its pick, from the rungs beside it.
//!
//! The constants were fitted on the two models that docs/models.md marks as tuned on.

use ordered_float::OrderedFloat;

use super::loss::{RenderedLoss, Tried};
use super::step::{MOST_SQUEEZE, OCTAVE, Step};
use super::subject::Subject;
use crate::choose::allocate::{Allocation, Factors};
use crate::choose::ladder::{Ladder, Rung};
use crate::choose::{Budget, Bytes};
use crate::texture::Format;

/// Changes of shrinking and of squeeze.
const MOVES: [(i32, i32); 14] = [
    (-4, 0),
    (-2, 0),
    (-1, 0),
    (1, 0),
    (2, 0),
    (4, 0),
    (0, -4),
    (0, -2),
    (0, 2),
    (0, 4),
    (-2, 4),
    (2, -4),
    (-1, 2),
    (1, -2),
];
/// A step of ETC1S's squeeze changes about a third as much as one of UASTC's.
const ETC1S_STRIDE: i32 = 3;
/// A step is tried if it may save this share of what its bytes are worth.
const LEAST_SAVING: f64 = 0.07;
/// A map's bytes count as this share of the model's more than they are, so that no time goes on tiny savings.
const SHARE_OF_MODEL: f64 = 1.0 / 30.0;
/// The loss may be so much less than forecast, for each unit of distance from the nearest known step.
const HOPE: f64 = 0.004;
const MOST_HOPEFUL_DISTANCE: i32 = 12;
/// What the loss may be multiplied by at twice the largest size that is known.
const LEAP_HOPE: f64 = 0.6;
/// A budget is worth filling if it lets a map's download be multiplied by this.
const WORTH_FILLING: f64 = 1.15;
/// No size is tried whose top level less than this share of the map's pixels would read.
const LEAST_SHARE_READ: f32 = 0.002;

/// 4x4, and each codec at about 64 texels a side.
pub(super) fn first_steps(size: [u32; 2]) -> [Step; 4] {
    let most = Step::most_shrinking(size);
    let small = (most - 4 * OCTAVE).max(0);
    [
        Step { shrinking: most, ..Step::BEST },
        Step { format: Format::UASTC, shrinking: (most - 2 * OCTAVE).max(0), squeeze: 10 },
        Step { format: Format::UASTC, shrinking: small, squeeze: 10 },
        Step { format: Format::ETC1S, shrinking: small, squeeze: 12 },
    ]
}

/// What going from one step to another of its format usually multiplies a rung's figures by.
fn factors(from: Step, to: Step) -> Factors {
    // All are changes of the natural logarithm, for one step.
    const LOSS_BY_SHRINKING: f64 = 0.1;
    const DOWNLOAD_BY_SHRINKING: f64 = -0.29;
    const LOSS_BY_RESAMPLING: f64 = 0.04;
    let (loss_by_squeeze, download_by_squeeze) =
        if from.format == Format::ETC1S { (0.012, -0.045) } else { (0.06, -0.12) };
    let shrinking = f64::from(to.shrinking - from.shrinking);
    let squeeze = f64::from(to.squeeze - from.squeeze);
    // A halving keeps the original's own mips, and any other size blurs a little.
    let blur = |step: Step| if step.shrinking % OCTAVE == 0 { 0.0 } else { LOSS_BY_RESAMPLING };
    Factors {
        loss: (LOSS_BY_SHRINKING * shrinking + loss_by_squeeze * squeeze + blur(to) - blur(from))
            .exp(),
        download: (DOWNLOAD_BY_SHRINKING * shrinking + download_by_squeeze * squeeze).exp(),
        gpu: (-2.0 * shrinking / f64::from(OCTAVE)).exp2(),
    }
}

fn distance(a: Step, b: Step) -> i32 {
    let per_squeeze = if a.format == Format::ETC1S { 1 } else { 2 };
    4 * (a.shrinking - b.shrinking).abs() + per_squeeze * (a.squeeze - b.squeeze).abs()
}

/// A rung that lies on the grid.
#[derive(Clone, Copy)]
struct Known<'a> {
    step: Step,
    rung: &'a Rung<Tried>,
}

/// One map's view of an allocation.
pub(super) struct Forecast<'a> {
    pub allocation: &'a Allocation<'a, RenderedLoss<'a>>,
    /// The map's place among the ladders.
    pub place: usize,
    pub ladder: &'a Ladder<Tried>,
    pub subject: &'a Subject<'a>,
    /// Whether it adds more to the loss than any other map that is still open.
    pub is_weakest: bool,
    /// Where the loss is what is saved: what the map could take, with all that lambda leaves unspent.
    pub room: Option<Budget>,
}

impl Forecast<'_> {
    /// The untried step that promises most, if any promises enough.
    pub fn next_step(&self) -> Option<Step> {
        let promises =
            [Format::UASTC, Format::ETC1S].into_iter().flat_map(|format| self.promises(format));
        let best = promises.max_by_key(|(saving, _)| OrderedFloat(*saving));
        best.map(|(_, step)| step).or_else(|| self.step_that_fills_the_budget())
    }

    /// A few sharp edges fall better at some sizes than at others, which no forecast sees. So the
    /// weakest map tries each size up to twice its pick's.
    pub fn last_resort(&self) -> Option<Step> {
        let pick = self.allocation.rung(self.place).measure.step.filter(|_| self.is_weakest)?;
        let larger = (pick.shrinking - OCTAVE).max(self.least_shrinking())..pick.shrinking;
        let mut steps = larger.rev().map(|shrinking| Step { shrinking, ..Step::BEST });
        steps.find(|step| self.ladder.find(*step).is_none())
    }

    fn least_shrinking(&self) -> i32 {
        let totals = self.subject.visibility.totals();
        let all: f32 = totals.iter().map(|(_, amount)| amount).sum();
        let mut read = 0.0;
        for (detail, amount) in totals {
            read += amount;
            if read > LEAST_SHARE_READ * all {
                let stored = self.subject.map.stored.map_or(1, |stored| stored.size[0]);
                let by_preparing = (stored as f32 / self.subject.size()[0] as f32).log2();
                return (detail - by_preparing - 0.25).max(0.0) as i32 * OCTAVE;
            }
        }
        0
    }

    fn cost(&self, rung: &Rung<Tried>) -> f64 {
        self.allocation.cost(self.place, rung, Factors::ONE)
    }

    /// The steps of one format that are worth a try, each with what it may save.
    fn promises(&self, format: Format) -> Vec<(f64, Step)> {
        let most = Step::most_shrinking(self.subject.size());
        let least = self.least_shrinking().min(most);
        let on_grid = self
            .ladder
            .rungs
            .iter()
            .filter_map(|rung| Some(Known { step: rung.measure.step?, rung }));
        let known: Vec<Known> = on_grid.filter(|known| known.step.format == format).collect();
        // The 4x4 one says little of larger sizes.
        let telling = known.iter().filter(|known| known.step.shrinking < most || most == 0);
        let best = telling.min_by_key(|known| OrderedFloat(self.cost(known.rung)));
        let largest = known.iter().min_by_key(|known| (known.step.shrinking, known.step.squeeze));
        let (Some(&best), Some(&largest)) = (best, largest) else { return Vec::new() };

        let stride = if format == Format::ETC1S { ETC1S_STRIDE } else { 1 };
        let moved = |from: Step, (shrinking, squeeze): (i32, i32)| Step {
            format,
            shrinking: (from.shrinking + shrinking).clamp(least, most),
            squeeze: (from.squeeze + squeeze * stride).clamp(0, MOST_SQUEEZE),
        };
        let mut moves = MOVES.to_vec();
        // A format that is behind may only need a much larger size.
        if self.cost(best.rung) > 0.0 {
            moves.push((-2 * OCTAVE, 0));
        }
        let mut promises = Vec::new();
        for to in moves.into_iter().map(|change| moved(best.step, change)) {
            let nearest =
                known.iter().min_by_key(|known| distance(known.step, to)).unwrap_or(&best);
            let hope =
                1.0 - HOPE * f64::from(distance(nearest.step, to).min(MOST_HOPEFUL_DISTANCE));
            promises.extend(self.promise(*nearest, to, hope));
        }
        // Fine detail gains nothing from size until the size can hold it, and then much.
        let leap = moved(Step { squeeze: best.step.squeeze, ..largest.step }, (-OCTAVE, 0));
        if format == Format::UASTC && leap.shrinking < largest.step.shrinking {
            promises.extend(self.promise(largest, leap, LEAP_HOPE));
        }
        promises
    }

    /// What `to` may save, going by `from` with its loss multiplied by `hope`, if that is enough.
    fn promise(&self, from: Known, to: Step, hope: f64) -> Option<(f64, Step)> {
        let usual = factors(from.step, to);
        let hopeful = Factors { loss: usual.loss * hope, ..usual };
        let saving = -self.allocation.cost(self.place, from.rung, hopeful);
        let bytes = from.rung.bytes.download as f64 * usual.download
            + self.allocation.bytes.download as f64 * SHARE_OF_MODEL;
        let is_enough = saving > LEAST_SAVING * self.allocation.lambdas.download * bytes;
        (is_enough && self.ladder.find(to).is_none()).then_some((saving, to))
    }

    fn has_room(&self, rung: &Rung<Tried>, factors: Factors) -> bool {
        let bytes = Bytes {
            gpu: (rung.bytes.gpu as f64 * factors.gpu) as u64,
            download: (rung.bytes.download as f64 * factors.download) as u64,
        };
        self.room.is_some_and(|room| room.excess(bytes) == 0)
    }

    /// Bytes that would go unspent are free, so the weakest map tries its next size up, at the
    /// least squeeze that may fit.
    fn step_that_fills_the_budget(&self) -> Option<Step> {
        let rung = self.allocation.rung(self.place);
        let pick = rung.measure.step.filter(|step| step.shrinking > self.least_shrinking())?;
        if !self.is_weakest
            || !self.has_room(rung, Factors { download: WORTH_FILLING, ..Factors::ONE })
        {
            return None;
        }
        let mut from = Known { step: pick, rung };
        for squeeze in pick.squeeze..=MOST_SQUEEZE {
            let step = Step { shrinking: pick.shrinking - 1, squeeze, ..pick };
            match self.ladder.find(step) {
                Some(rung) if self.allocation.change(self.place, rung, 1.0).mean >= 0.0 => {
                    return None;
                }
                Some(rung) => from = Known { step, rung },
                None if self.has_room(from.rung, factors(from.step, step)) => return Some(step),
                None => {}
            }
        }
        None
    }
}
