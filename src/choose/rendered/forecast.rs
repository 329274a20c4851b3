//! Guessing which untried step of a map would beat its pick, from the rungs beside it.
//!
//! The constants were fitted on the two models that docs/models.md marks as tuned on.

use ordered_float::OrderedFloat;

use super::grid::{Grid, LOSSLESS_STRIDE, MOST_SQUEEZE, OCTAVE, Step};
use super::loss::{RenderedLoss, Tried};
use super::subject::Subject;
use crate::choose::allocate::{Allocation, Factors, Lambdas};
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
/// A step is tried if it may save this share of what its bytes are worth.
const LEAST_SAVING: f64 = 0.11;
/// A map's bytes count as this share of the model's more than they are, so that no time goes on tiny savings.
const SHARE_OF_MODEL: f64 = 1.0 / 30.0;
/// The loss may be so much less than forecast, for each unit of distance from the nearest known step.
const HOPE: f64 = 0.004;
const HOPE_FOR_BLOCKS: f64 = 0.012;
const MOST_HOPEFUL_DISTANCE: i32 = 12;
/// What the loss may be multiplied by at twice the largest size that is known.
const LEAP_HOPE: f64 = 0.6;
/// A budget is worth filling if it lets a map's download be multiplied by this.
const WORTH_FILLING: f64 = 1.15;
/// About 96x96 texels of UASTC, with their mips.
const SMALL_GPU_BYTES: u64 = 12 << 10;
/// No size is tried whose top level less than this share of the map's pixels would read.
const LEAST_SHARE_READ: f32 = 0.002;

/// What one step of a format's squeeze usually does, as changes of the natural logarithm.
struct Squeezing {
    loss: f64,
    download: f64,
    /// So many steps make one move, which changes about as much in every format.
    stride: i32,
}

impl Squeezing {
    fn of(format: Format) -> Self {
        match format {
            _ if format == Format::ETC1S => Self { loss: 0.012, download: -0.045, stride: 3 },
            _ if format == Format::WEBP_LOSSLESS => {
                Self { loss: 0.04, download: -0.09, stride: LOSSLESS_STRIDE / 2 }
            }
            _ if format.is_picture() => Self { loss: 0.03, download: -0.1, stride: 1 },
            _ => Self { loss: 0.06, download: -0.12, stride: 1 },
        }
    }
}

/// What going from one step to another usually multiplies a rung's figures by. Only block formats
/// are forecast from one another.
fn factors(from: Step, to: Step) -> Factors {
    // All are changes of the natural logarithm, for one step.
    const LOSS_BY_SHRINKING: f64 = 0.1;
    const DOWNLOAD_BY_SHRINKING: f64 = -0.29;
    const LOSS_BY_RESAMPLING: f64 = 0.04;
    /// For one such change of the bits that a texel takes.
    const LOSS_BY_BITS: f64 = -0.3;
    let squeezing = Squeezing::of(from.format);
    let shrinking = f64::from(to.shrinking - from.shrinking);
    let squeeze = f64::from(to.squeeze - from.squeeze);
    let bits = f64::from(to.format.bits_per_texel() / from.format.bits_per_texel());
    // A halving keeps the original's own mips, and any other size blurs a little.
    let blur = |step: Step| if step.shrinking % OCTAVE == 0 { 0.0 } else { LOSS_BY_RESAMPLING };
    let of_size = LOSS_BY_SHRINKING * shrinking + blur(to) - blur(from);
    let gpu = bits * (-2.0 * shrinking / f64::from(OCTAVE)).exp2();
    let download = (DOWNLOAD_BY_SHRINKING * shrinking + squeezing.download * squeeze).exp();
    Factors {
        loss: (of_size + squeezing.loss * squeeze + LOSS_BY_BITS * bits.ln()).exp(),
        download: if from.format.is_for_download() { download } else { gpu },
        gpu,
    }
}

fn distance(a: Step, b: Step) -> i32 {
    let per_squeeze = if Squeezing::of(a.format).stride > 1 { 1 } else { 2 };
    let bits = (a.format.bits_per_texel() / b.format.bits_per_texel()).log2().abs();
    let of_format = if a.format == b.format { 0 } else { 5 + (4.0 * bits) as i32 };
    4 * (a.shrinking - b.shrinking).abs() + per_squeeze * (a.squeeze - b.squeeze).abs() + of_format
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
        let promises = match &self.subject.grid {
            Grid::Blocks(steps) => self.promises_of_blocks(steps.iter().map(|(step, _)| *step)),
            grid => grid.formats().into_iter().flat_map(|format| self.promises(format)).collect(),
        };
        let best = promises.into_iter().max_by_key(|(saving, _)| OrderedFloat(*saving));
        best.map(|(_, step)| step).or_else(|| self.step_that_fills_the_budget())
    }

    /// A few sharp edges fall better at some sizes than at others, which no forecast sees. So the
    /// weakest map tries each size up to twice its pick's.
    pub fn next_size_up(&self) -> Option<Step> {
        let pick = self.allocation.rung(self.place).measure.step.filter(|_| self.is_weakest)?;
        let larger = (pick.shrinking - OCTAVE).max(self.least_shrinking())..pick.shrinking;
        let best = *self.subject.grid.formats().first()?;
        larger
            .rev()
            .map(|shrinking| Step::best(best, shrinking))
            .find(|step| self.is_untried(*step))
    }

    /// Some loss stays at any size and setting of a format: lossy WebP cannot hold every grey. So the
    /// weakest map tries the best format at its pick's size.
    pub fn best_format_at_own_size(&self) -> Option<Step> {
        let pick = self.allocation.rung(self.place).measure.step.filter(|_| self.is_weakest)?;
        let best = Step::best(*self.subject.grid.formats().first()?, pick.shrinking);
        self.is_untried(best).then_some(best)
    }

    /// Small sizes differ more than a forecast sees, and cost next to nothing to encode. So a small pick
    /// tries each size down to half its own.
    pub fn next_small_size_down(&self) -> Option<Step> {
        let rung = self.allocation.rung(self.place);
        let pick = rung.measure.step.filter(|_| rung.bytes.gpu <= SMALL_GPU_BYTES)?;
        let most = Step::most_shrinking(self.subject.size());
        let smaller = pick.shrinking + 1..=(pick.shrinking + OCTAVE).min(most);
        smaller
            .map(|shrinking| Step::best(pick.format, shrinking))
            .find(|step| self.is_untried(*step))
    }

    /// Lambda can leave much of the allowed loss unspent, where it jumps between two formats. So the map
    /// that takes most bytes tries the next sizes down.
    pub fn next_size_down(&self) -> Option<Step> {
        let download = |place: usize| self.allocation.rung(place).bytes.download;
        let is_largest =
            (0..self.allocation.picks.len()).all(|other| download(other) <= download(self.place));
        let pick = self.allocation.rung(self.place).measure.step.filter(|_| is_largest)?;
        let most = Step::most_shrinking(self.subject.size());
        [2, 1]
            .into_iter()
            .map(|change| Step { shrinking: (pick.shrinking + change).min(most), ..pick })
            .find(|step| self.is_untried(*step))
    }

    fn is_untried(&self, step: Step) -> bool {
        self.ladder.find(step).is_none() && self.subject.grid.variant(step).is_some()
    }

    fn known(&self) -> impl Iterator<Item = Known<'_>> {
        self.ladder.rungs.iter().filter_map(|rung| Some(Known { step: rung.measure.step?, rung }))
    }

    fn least_shrinking(&self) -> i32 {
        // A floor is measured at the full size, whatever the views read.
        if !self.allocation.rung(self.place).measure.keeps_floor() {
            return 0;
        }
        let totals = self.subject.visibility.totals();
        let all: f32 = totals.iter().map(|(_, amount)| amount).sum();
        let mut read = 0.0;
        for (detail, amount) in totals {
            read += amount;
            if read > LEAST_SHARE_READ * all {
                let by_preparing =
                    (self.subject.surveyed_width as f32 / self.subject.size()[0] as f32).log2();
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
        let known: Vec<Known> = self.known().filter(|known| known.step.format == format).collect();
        // The 4x4 one says little of larger sizes.
        let telling = known.iter().filter(|known| known.step.shrinking < most || most == 0);
        let best = telling.min_by_key(|known| OrderedFloat(self.cost(known.rung)));
        let largest = known.iter().min_by_key(|known| (known.step.shrinking, known.step.squeeze));
        let (Some(&best), Some(&largest)) = (best, largest) else { return Vec::new() };

        let stride = Squeezing::of(format).stride;
        let moved = |from: Step, (shrinking, squeeze): (i32, i32)| {
            Step::best(format, (from.shrinking + shrinking).clamp(least, most))
                .squeezed(from.squeeze + squeeze * stride)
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
        let is_for_detail = ![Format::ETC1S, Format::WEBP_LOSSLESS].contains(&format);
        if is_for_detail && leap.shrinking < largest.step.shrinking {
            promises.extend(self.promise(largest, leap, LEAP_HOPE));
        }
        promises
    }

    /// As [`Self::promises`], for all of these steps that lie within an octave of a known one.
    fn promises_of_blocks(&self, steps: impl Iterator<Item = Step>) -> Vec<(f64, Step)> {
        let least = self.least_shrinking();
        let mut promises = Vec::new();
        for to in steps.filter(|step| step.shrinking >= least) {
            let near =
                self.known().filter(|known| (known.step.shrinking - to.shrinking).abs() <= OCTAVE);
            if let Some(nearest) = near.min_by_key(|known| distance(known.step, to)) {
                let hope = 1.0
                    - HOPE_FOR_BLOCKS
                        * f64::from(distance(nearest.step, to).min(MOST_HOPEFUL_DISTANCE));
                promises.extend(self.promise(nearest, to, hope));
            }
        }
        if let Some(largest) = self.known().min_by_key(|known| known.step.shrinking) {
            let shrinking = ((largest.step.shrinking - 1) / OCTAVE * OCTAVE).max(least);
            promises.extend(self.promise(largest, Step { shrinking, ..largest.step }, LEAP_HOPE));
        }
        promises
    }

    /// What `to` may save, going by `from` with its loss multiplied by `hope`, if that is enough.
    fn promise(&self, from: Known, to: Step, hope: f64) -> Option<(f64, Step)> {
        let usual = factors(from.step, to);
        let hopeful = Factors { loss: usual.loss * hope, ..usual };
        let saving = -self.allocation.cost(self.place, from.rung, hopeful);
        let Lambdas { gpu, download } = self.allocation.lambdas;
        let counted = |own: u64, factor: f64, of_all: u64| {
            own as f64 * factor + of_all as f64 * SHARE_OF_MODEL
        };
        let (own, of_all) = (from.rung.bytes, self.allocation.bytes);
        let worth = download * counted(own.download, usual.download, of_all.download)
            + gpu * counted(own.gpu, usual.gpu, of_all.gpu);
        (saving > LEAST_SAVING * worth && self.is_untried(to)).then_some((saving, to))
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
            let step = Step::best(pick.format, pick.shrinking - 1).squeezed(squeeze);
            match self.ladder.find(step) {
                Some(rung) if self.allocation.change(self.place, rung, 1.0).mean >= 0.0 => {
                    return None;
                }
                Some(rung) => from = Known { step, rung },
                None if self.is_untried(step)
                    && self.has_room(from.rung, factors(from.step, step)) =>
                {
                    return Some(step);
                }
                None => {}
            }
        }
        None
    }
}
