//! Endpoints at a mode's precision, with their indices and their error.

use fearless_simd::prelude::*;
use fearless_simd::u32x16;

use super::super::bc6h_modes::MODES;
use super::target::{Ends, Measure, Regions, Rgb, Target, value_from_steps};
use crate::codec::lanes::{HUGE, Lanes, Mask, dot, kernel, only, zero};

/// What each lane's mode can store. The decoder stretches a stored level to a full scale of 16 bits,
/// blends there, and shrinks the result to steps.
#[derive(Clone, Copy)]
pub(super) struct Precision<S: Simd> {
    /// In [`MODES`].
    pub mode: u32x16<S>,
    is_signed: bool,
    /// The greatest level.
    top: Lanes<S>,
    /// From one level to the next, at full scale.
    stride: Lanes<S>,
    /// For each channel, how far above the first endpoint the others may lie. Below, it is one more.
    reach: Rgb<S>,
}

impl<S: Simd> Precision<S> {
    #[inline(always)]
    pub fn of(simd: S, number: usize, is_signed: bool) -> Self {
        let mode = &MODES[number];
        let most = |bits: u32| Lanes::splat(simd, ((1 << bits) - 1) as f32);
        let [red, green, blue] = mode.delta_bits.unwrap_or([20; 3]);
        Self {
            mode: u32x16::splat(simd, number as u32),
            is_signed,
            top: most(mode.endpoint_bits - u32::from(is_signed)),
            stride: most(16 - mode.endpoint_bits) + 1.0,
            reach: [most(red - 1), most(green - 1), most(blue - 1)],
        }
    }

    #[inline(always)]
    fn steps_per_unit(&self) -> f32 {
        if self.is_signed { 31.0 / 32.0 } else { 31.0 / 64.0 }
    }

    /// A level stands for the middle of its stride, but the extremes stay the extremes.
    #[inline(always)]
    fn stretched(&self, level: Lanes<S>) -> Lanes<S> {
        let size = level.abs();
        let inner = only(size.simd_gt(0.0), ((size + 0.5) * self.stride).floor());
        size.simd_ge(self.top).select((self.top + 1.0) * self.stride - 1.0, inner).copysign(level)
    }

    /// The nearest level to a value at full scale.
    #[inline(always)]
    fn level(&self, wanted: Lanes<S>) -> Lanes<S> {
        let strides = if self.is_signed { wanted.abs() } else { wanted.max(0.0) } / self.stride;
        let inner =
            self.stride.simd_eq(1.0).select(strides.round_ties_even(), strides.floor().max(1.0));
        let size = only(strides.simd_gt(0.75), inner).min(self.top);
        if self.is_signed { size.copysign(wanted) } else { size }
    }

    /// The levels for endpoints in steps, and their greatest distance from the first over the reach.
    #[inline(always)]
    pub fn levels(&self, ends: &Ends<S>, regions: usize) -> (Ends<S>, Lanes<S>) {
        let (mut levels, mut overreach) = (*ends, zero(self.top.simd));
        for channel in 0..3 {
            let mut farthest = zero(self.top.simd);
            for region in 0..regions {
                let mut wanted = [ends[2 * region][channel], ends[2 * region + 1][channel]];
                for steps in &mut wanted {
                    // The decoder rounds towards zero.
                    let half = Lanes::splat(steps.simd, 0.5).copysign(*steps);
                    *steps = (*steps + only(steps.abs().simd_ge(0.5), half))
                        * (1.0 / self.steps_per_unit());
                }
                let first = self.level(wanted[0]);
                // The second end makes up for some of the rounding of the first.
                let miss = (wanted[0] - self.stretched(first)).max(-self.stride).min(self.stride);
                let lean =
                    only(self.stride.simd_gt(1.0) & wanted[1].abs().simd_gt(0.0), miss * 0.45);
                let second = self.level(wanted[1] + lean);
                (levels[2 * region][channel], levels[2 * region + 1][channel]) = (first, second);
                let base = levels[0][channel];
                farthest = farthest.max((first - base).abs()).max((second - base).abs());
            }
            overreach = overreach.max(farthest / self.reach[channel]);
        }
        (levels, overreach)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Candidate<S: Simd> {
    pub precision: Precision<S>,
    pub partition: u32x16<S>,
    pub levels: Ends<S>,
    pub indices: [Lanes<S>; 16],
    pub error: Lanes<S>,
}

impl<S: Simd> Candidate<S> {
    /// Pulls the levels into what the mode can store, and gives each texel its best index.
    pub fn new(
        target: &Target<S>,
        regions: &Regions<S>,
        precision: &Precision<S>,
        mut levels: Ends<S>,
    ) -> Self {
        let simd = target.simd;
        kernel!(simd, {
            let bottom = if target.is_signed { -precision.top } else { zero(simd) };
            let mut ends = levels;
            for end in 0..2 * regions.count {
                for channel in 0..3 {
                    let (base, reach) = (levels[0][channel], precision.reach[channel]);
                    let level = levels[end][channel].max(base - reach - 1.0).min(base + reach);
                    levels[end][channel] = level.max(bottom).min(precision.top);
                    ends[end][channel] = precision.stretched(levels[end][channel]);
                }
            }
            let (steps_per_unit, shares_per_index) =
                (precision.steps_per_unit(), 64.0 / regions.last);
            let last_of_anchor = (regions.last - 1.0) * 0.5;
            let (mut indices, mut error) = ([zero(simd); 16], zero(simd));
            // The light that the block has gained, in each channel.
            let mut light = [zero(simd); 3];
            for (texel, index) in indices.iter_mut().enumerate() {
                let mut ramp = Ramp { start: ends[0], span: ends[1], steps_per_unit };
                for channel in 0..3 {
                    let is_second = regions.is_second[texel];
                    ramp.start[channel] = is_second.select(ends[2][channel], ends[0][channel]);
                    ramp.span[channel] =
                        is_second.select(ends[3][channel], ends[1][channel]) - ramp.start[channel];
                }
                let is_anchor =
                    regions.anchor.simd_eq(texel as u32) | Mask::splat(simd, texel == 0);
                let last = is_anchor.select(last_of_anchor, regions.last);
                let nearest =
                    (ramp.place(target, texel) * regions.last).max(0.0).min(last).round_ties_even();
                if target.measure == Measure::Steps {
                    *index = nearest;
                    let steps = ramp.steps((nearest * shares_per_index).round_ties_even());
                    for channel in 0..3 {
                        let miss = steps[channel] - target.steps[texel][channel];
                        error += miss * miss * target.weights[texel][channel];
                    }
                    continue;
                }
                // The index that is nearest in steps need not be nearest in value.
                let is_by_value = target.measure == Measure::Values;
                let (mut least, mut own_light) = (Lanes::splat(simd, HUGE), light);
                for turn in 0..if is_by_value { 16 } else { 3 } {
                    let tried = if is_by_value { zero(simd) } else { nearest - 1.0 } + turn as f32;
                    let tried = tried.max(0.0).min(last);
                    let steps = ramp.steps((tried * shares_per_index).round_ties_even());
                    let (mut own, mut misses) = (zero(simd), steps);
                    for channel in 0..3 {
                        misses[channel] =
                            value_from_steps(steps[channel]) - target.values[texel][channel];
                        if !is_by_value {
                            misses[channel] *= target.steps_per_light[channel];
                            let miss = steps[channel] - target.steps[texel][channel];
                            own += miss * miss;
                        }
                    }
                    own += dot(&misses, &misses);
                    let is_better = own.simd_lt(least);
                    (*index, least) = (is_better.select(tried, *index), least.min(own));
                    for channel in 0..3 {
                        own_light[channel] =
                            is_better.select(light[channel] + misses[channel], own_light[channel]);
                    }
                }
                (error, light) = (error + least, own_light);
            }
            if target.measure == Measure::StepsAndLight {
                error += dot(&light, &light);
            }
            Self { precision: *precision, partition: regions.partition, levels, indices, error }
        })
    }

    #[inline(always)]
    pub fn keep_better(&mut self, other: &Self) {
        let is_better = other.error.simd_lt(self.error);
        let (ours, theirs) = (&mut self.precision, &other.precision);
        ours.mode = is_better.select(theirs.mode, ours.mode);
        self.partition = is_better.select(other.partition, self.partition);
        for (ours, theirs) in [
            (std::slice::from_mut(&mut ours.top), std::slice::from_ref(&theirs.top)),
            (std::slice::from_mut(&mut ours.stride), std::slice::from_ref(&theirs.stride)),
            (&mut ours.reach, &theirs.reach),
            (self.levels.as_flattened_mut(), other.levels.as_flattened()),
            (&mut self.indices, &other.indices),
        ] {
            for (ours, theirs) in ours.iter_mut().zip(theirs) {
                *ours = is_better.select(*theirs, *ours);
            }
        }
        self.error = self.error.min(other.error);
    }
}

/// One texel's line, at full scale.
struct Ramp<S: Simd> {
    start: Rgb<S>,
    span: Rgb<S>,
    steps_per_unit: f32,
}

impl<S: Simd> Ramp<S> {
    /// From 0 at the first endpoint to 1 at the second.
    #[inline(always)]
    fn place(&self, target: &Target<S>, texel: usize) -> Lanes<S> {
        let (mut along, mut length) = (zero(target.simd), Lanes::splat(target.simd, 1e-6));
        for channel in 0..3 {
            let pull = self.span[channel] * target.weights[texel][channel];
            along += (target.steps[texel][channel] * (1.0 / self.steps_per_unit)
                - self.start[channel])
                * pull;
            length += self.span[channel] * pull;
        }
        along / length
    }

    /// What the decoder gives for a `share` in 64ths.
    #[inline(always)]
    fn steps(&self, share: Lanes<S>) -> Rgb<S> {
        let mut steps = self.start;
        for channel in 0..3 {
            let blend =
                self.start[channel] + (self.span[channel] * share * (1.0 / 64.0) + 0.5).floor();
            steps[channel] = (blend * self.steps_per_unit).trunc();
        }
        steps
    }
}
