//! Sixteen blocks in BC6H's terms, and the lines that fit them.
//!
//! BC6H interpolates the bits of half floats as integers, here called steps. A miss in steps is a
//! relative error. A texel that outshines its block has a greater weight, or the sun would lose
//! most of its light to the sky around it.

use std::sync::LazyLock;

use fearless_simd::prelude::*;
use fearless_simd::u32x16;

use super::super::Block;
use super::super::partitions::Shape;
use crate::codec::lanes::{HUGE, LANES, Lanes, Mask, dot, kernel, only, transposed, whole, zero};
use crate::codec::moments::Moments;

const LARGEST_HALF: f32 = 65504.0;
const SMALLEST_NORMAL_HALF: f32 = 1.0 / 16384.0;
/// A half float's bits, moved to where a float has them, lack this much of the float's.
const EXPONENT_BIAS: u32 = 112 << 23;

/// A small relative change, in steps: a doubling has 1,024.
const STEPS_PER_NEPER: f32 = 1024.0 * std::f32::consts::LOG2_E;
/// What a miss in value counts, as a share of the block's mean, beside the same relative miss.
const LIGHT_WEIGHT: f32 = 0.4;
/// A texel with so many times its block's mean is a peak.
const PEAK: f32 = 4.0;

/// Stands for one region where a partition's number would.
pub(super) const WHOLE: u32 = 32;

pub(super) type Rgb<S> = [Lanes<S>; 3];
/// Two for each region.
pub(super) type Ends<S> = [Rgb<S>; 4];

/// For each partition and for [`WHOLE`]: a bit for each texel of the second region, and that region's anchor.
static SHAPES: LazyLock<[(u32, u32); 33]> = LazyLock::new(|| {
    std::array::from_fn(|number| match number as u32 {
        WHOLE => (0, 0),
        _ => {
            let shape = Shape { subsets: 2, number };
            (
                (0..16).map(|texel| (shape.subset_of(texel) as u32) << texel).sum(),
                shape.anchor(1) as u32,
            )
        }
    })
});

/// How each lane's block is divided.
pub(super) struct Regions<S: Simd> {
    /// The most that a lane has.
    pub count: usize,
    pub partition: u32x16<S>,
    pub is_second: [Mask<S>; 16],
    /// The greatest index.
    pub last: Lanes<S>,
    /// The first texel is the first region's anchor, and this the second's.
    pub anchor: u32x16<S>,
}

impl<S: Simd> Regions<S> {
    #[inline(always)]
    pub fn whole(simd: S) -> Self {
        Self { count: 1, ..Self::of(u32x16::splat(simd, WHOLE)) }
    }

    #[inline(always)]
    pub fn of(partition: u32x16<S>) -> Self {
        let (simd, shapes) = (partition.simd, &*SHAPES);
        let members = u32x16::from_fn(simd, |lane| shapes[partition[lane] as usize].0);
        let mut is_second = [Mask::splat(simd, false); 16];
        for (texel, is_second) in is_second.iter_mut().enumerate() {
            *is_second = !(members & (1 << texel)).simd_eq(0);
        }
        Self {
            count: 2,
            partition,
            is_second,
            last: partition
                .simd_eq(WHOLE)
                .select(Lanes::splat(simd, 15.0), Lanes::splat(simd, 7.0)),
            anchor: u32x16::from_fn(simd, |lane| shapes[partition[lane] as usize].1),
        }
    }

    #[inline(always)]
    fn has(&self, region: usize, texel: usize) -> Mask<S> {
        if region == 1 { self.is_second[texel] } else { !self.is_second[texel] }
    }

    /// An index's share of the second endpoint, in 64ths.
    #[inline(always)]
    pub fn share(&self, index: Lanes<S>) -> Lanes<S> {
        (index * (64.0 / self.last)).round_ties_even()
    }
}

/// How a block's error is measured.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Measure {
    Steps,
    /// A few texels hold most of the block's light, so its values and their sum count too.
    StepsAndLight,
    /// Relative error means nothing where a signed block reaches zero.
    Values,
}

impl Measure {
    pub fn of(block: &Block<[f32; 4]>, is_signed: bool) -> Self {
        let mut least = block[0];
        let mut most = block[0];
        let mut sums = [0.0; 4];
        for texel in block {
            for channel in 0..4 {
                let value = texel[channel];
                least[channel] = if value < least[channel] { value } else { least[channel] };
                most[channel] = if value > most[channel] { value } else { most[channel] };
                sums[channel] += value;
            }
        }
        let reaches_zero = |it: usize| least[it] <= 0.0 && most[it] >= 0.0 && least[it] < most[it];
        let brightest = most[0].max(most[1]).max(most[2]);
        let has_peak = |it: usize| most[it] > brightest / 4.0 && most[it] > sums[it] / 16.0 * PEAK;
        if is_signed && (0..3).any(reaches_zero) {
            Self::Values
        } else if (0..3).any(has_peak) {
            Self::StepsAndLight
        } else {
            Self::Steps
        }
    }
}

#[inline(always)]
fn steps_from_value<S: Simd>(value: Lanes<S>) -> Lanes<S> {
    let size = value.abs().min(LARGEST_HALF);
    let bits = size.max(SMALLEST_NORMAL_HALF).to_bits() - EXPONENT_BIAS;
    let normal = bits.cast_signed().to_float::<Lanes<S>>() * (1.0 / 8192.0);
    let steps = size.simd_lt(SMALLEST_NORMAL_HALF).select(size * (1 << 24) as f32, normal);
    steps.round_ties_even().copysign(value)
}

#[inline(always)]
pub(super) fn value_from_steps<S: Simd>(steps: Lanes<S>) -> Lanes<S> {
    let size = steps.abs();
    let normal = Lanes::from_bits((whole(size) << 13) + EXPONENT_BIAS);
    size.simd_lt(1024.0).select(size * (1.0 / (1 << 24) as f32), normal).copysign(steps)
}

pub(super) struct Target<S: Simd> {
    pub simd: S,
    pub is_signed: bool,
    pub measure: Measure,
    pub steps: [Rgb<S>; 16],
    pub values: [Rgb<S>; 16],
    /// For each channel: the steps that a miss of 1 in value counts as, where light counts.
    pub steps_per_light: Rgb<S>,
    /// For each channel of each texel.
    pub weights: [Rgb<S>; 16],
    /// The steps, or the values if those are measured, from their mean, with one weight a texel.
    centred: [Rgb<S>; 16],
    centre: Rgb<S>,
    texel_weights: [Lanes<S>; 16],
}

impl<S: Simd> Target<S> {
    pub fn new(
        simd: S,
        blocks: [&Block<[f32; 4]>; LANES],
        is_signed: bool,
        measure: Measure,
    ) -> Self {
        let is_by_value = measure == Measure::Values;
        kernel!(simd, {
            let mut values = [[zero(simd); 3]; 16];
            for (row, texels) in values.chunks_exact_mut(4).enumerate() {
                let mut rows = [zero(simd); LANES];
                for lane in 0..LANES {
                    rows[lane] =
                        Lanes::from_slice(simd, blocks[lane][4 * row..][..4].as_flattened());
                }
                for (texel, channels) in texels.iter_mut().zip(transposed(rows).as_chunks::<4>().0)
                {
                    for channel in 0..3 {
                        let value = channels[channel];
                        let is_kept =
                            if is_signed { value.simd_eq(value) } else { value.simd_gt(0.0) };
                        texel[channel] = only(is_kept, value);
                    }
                }
            }
            let (mut steps, mut weights) = (values, values);
            let (mut centre, mut texel_weights) = ([zero(simd); 3], [zero(simd); 16]);
            let mut light = zero(simd);
            for texel in 0..16 {
                for channel in 0..3 {
                    steps[texel][channel] = steps_from_value(values[texel][channel]);
                    values[texel][channel] = value_from_steps(steps[texel][channel]);
                    light += values[texel][channel].abs();
                }
            }
            let measured = if is_by_value { values } else { steps };
            let mut steps_per_light = centre;
            for channel in 0..3 {
                let mut sum = light * (1.0 / 32.0) + 1e-20;
                for texel in 0..16 {
                    sum += values[texel][channel].abs();
                    centre[channel] += measured[texel][channel] * (1.0 / 16.0);
                }
                let inverse_mean = if is_by_value { zero(simd) } else { 16.0 / sum };
                steps_per_light[channel] = inverse_mean * (STEPS_PER_NEPER * LIGHT_WEIGHT.sqrt());
                for texel in 0..16 {
                    let excess = (values[texel][channel].abs() * inverse_mean - 1.0).max(0.0);
                    weights[texel][channel] = excess * excess * LIGHT_WEIGHT + 1.0;
                    texel_weights[texel] += weights[texel][channel] * (1.0 / 3.0);
                }
            }
            let mut centred = measured;
            for texel in &mut centred {
                for channel in 0..3 {
                    texel[channel] -= centre[channel];
                }
            }
            Self {
                simd,
                is_signed,
                measure,
                steps,
                values,
                steps_per_light,
                weights,
                centred,
                centre,
                texel_weights,
            }
        })
    }

    /// For each partition: the texels' distance from its two lines, and the little that eight
    /// indices lose along them.
    pub fn partition_errors(&self) -> [Lanes<S>; 32] {
        let simd = self.simd;
        kernel!(simd, {
            let all = Moments::of(simd, &self.centred, &self.texel_weights);
            let mut errors = [zero(simd); 32];
            for (error, (members, _)) in errors.iter_mut().zip(&*SHAPES) {
                let mut first = all;
                let mut second = Moments::none(simd);
                let mut members = *members;
                while members != 0 {
                    let texel = members.trailing_zeros() as usize % 16;
                    second.add(&self.centred[texel], self.texel_weights[texel]);
                    members &= members - 1;
                }
                first.remove(&second);
                for moments in [&first, &second] {
                    let scatter = moments.scatter();
                    *error += (scatter.total() - scatter.principal_axis(1).energy * 0.988).max(0.0);
                }
            }
            errors
        })
    }

    /// In steps, with each anchor nearer to its first endpoint.
    pub fn fitted_ends(&self, regions: &Regions<S>) -> Ends<S> {
        let simd = self.simd;
        kernel!(simd, {
            let (mut ends, mut indices) = ([self.centre; 4], [zero(simd); 16]);
            for region in 0..regions.count {
                let mut weights = self.texel_weights;
                for texel in 0..16 {
                    weights[texel] = only(regions.has(region, texel), weights[texel]);
                }
                let moments = Moments::of(simd, &self.centred, &weights);
                let (mean, axis) = (moments.mean(), moments.scatter().principal_axis(3).direction);
                let (middle, mut places) = (dot(&mean, &axis), weights);
                let (mut least, mut most, mut anchor) =
                    (Lanes::splat(simd, HUGE), Lanes::splat(simd, -HUGE), zero(simd));
                for texel in 0..16 {
                    places[texel] =
                        only(regions.has(region, texel), dot(&self.centred[texel], &axis) - middle);
                    (least, most) = (least.min(places[texel]), most.max(places[texel]));
                    anchor = regions.anchor.simd_eq(texel as u32).select(places[texel], anchor);
                }
                let anchor = if region == 0 { places[0] } else { anchor };
                let is_turned = (anchor * 2.0).simd_gt(least + most);
                let (first, second) =
                    (is_turned.select(most, least), is_turned.select(least, most));
                for (end, place) in [first, second].into_iter().enumerate() {
                    for channel in 0..3 {
                        let value = self.centre[channel] + mean[channel] + axis[channel] * place;
                        ends[2 * region + end][channel] = if self.measure == Measure::Values {
                            steps_from_value(value)
                        } else {
                            value
                        };
                    }
                }
                let scale = regions.last / (most - least).max(1e-20);
                for texel in 0..16 {
                    let index = ((places[texel] - first).abs() * scale).round_ties_even();
                    indices[texel] = regions.has(region, texel).select(index, indices[texel]);
                }
            }
            if self.measure == Measure::Values {
                ends
            } else {
                self.refitted(regions, &indices, &ends)
            }
        })
    }

    /// The least-squares endpoints for these indices. A slight pull towards `near` settles those
    /// that the texels leave open.
    pub fn refitted(
        &self,
        regions: &Regions<S>,
        indices: &[Lanes<S>; 16],
        near: &Ends<S>,
    ) -> Ends<S> {
        const PULL: f32 = 0.01;
        let simd = self.simd;
        kernel!(simd, {
            let (mut ends, mut shares) = (*near, *indices);
            for share in &mut shares {
                *share = regions.share(*share) * (1.0 / 64.0);
            }
            for region in 0..regions.count {
                for channel in 0..3 {
                    let (start, end) = (near[2 * region][channel], near[2 * region + 1][channel]);
                    let [mut count, mut sum, mut squares, mut misses, mut products] =
                        [zero(simd); 5];
                    for (texel, share) in shares.iter().enumerate() {
                        let weight = only(regions.has(region, texel), self.weights[texel][channel]);
                        let (weighted, miss) = (
                            weight * *share,
                            self.steps[texel][channel] - start - (end - start) * *share,
                        );
                        (count, sum, squares) =
                            (count + weight, sum + weighted, squares + weighted * *share);
                        (misses, products) = (misses + weight * miss, products + weighted * miss);
                    }
                    let (cross, second) = (sum - squares, squares + PULL);
                    let first = count - sum - cross + PULL;
                    let inverse = 1.0 / (first * second - cross * cross).max(1e-9);
                    ends[2 * region][channel] +=
                        ((misses - products) * second - products * cross) * inverse;
                    ends[2 * region + 1][channel] +=
                        (products * first - (misses - products) * cross) * inverse;
                }
            }
            ends
        })
    }
}
