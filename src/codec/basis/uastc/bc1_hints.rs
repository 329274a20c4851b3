//! The hints for BC1. Each lets a transcoder skip part of its fit, and is set where that loses
//! next to nothing. The three ways are followed closely, but not to the bit.

use fearless_simd::f32x16;
use fearless_simd::prelude::*;

use super::block::{Blended, Hints};
use crate::codec::fit::{Batch, Block, LANES, gathered};
use crate::simd::vectorized;

/// A shortcut may have this many times the error of the whole fit.
const TOLERANCE: f32 = 1.03;

type Ends<S> = [[f32x16<S>; 3]; 2];

pub(super) fn choose(
    sources: &[Block],
    decoded: &[Block],
    blocks: &[Blended],
    hints: &mut [Hints],
) {
    let chunks = sources.chunks(LANES).zip(decoded.chunks(LANES)).zip(blocks.chunks(LANES));
    for (((sources, decoded), blocks), hints) in chunks.zip(hints.chunks_mut(LANES)) {
        vectorized!(simd => {
            let (source, shown) =
                (Batch::of(simd, sources, |it| it), Batch::of(simd, decoded, |it| it));
            let zero = f32x16::splat(simd, 0.0);
            let (mut thirds, mut ends) = ([zero; 16], [[zero; 3]; 2]);
            for (lane, block) in blocks.iter().enumerate() {
                for (thirds, share) in thirds.iter_mut().zip(block.shares(0)) {
                    thirds[lane] = f32::from((share * 3 + 32) / 64);
                }
                for (end, own) in ends.iter_mut().zip(block.endpoints(0)) {
                    (0..3).for_each(|channel| end[channel][lane] = own[channel].into());
                }
            }
            let direct = error(simd, &source, &rounded(ends), &thirds);
            let fitted = refitted_error(simd, &source, &shown, &thirds);
            let whole = refitted_error(
                simd,
                &source,
                &shown,
                &nearest(simd, &shown, &rounded(extremes(simd, &shown))),
            );
            let may_fit =
                gathered(simd, blocks, |it| it.variant.mode.has_all_hints().into()).simd_gt(0.0);
            let is_fitted = fitted.simd_le(whole * TOLERANCE) & may_fit;
            let is_direct = direct.simd_le(is_fitted.select(fitted.min(whole), whole) * TOLERANCE);
            for (lane, hints) in hints.iter_mut().enumerate() {
                (hints.bc1_direct, hints.bc1_fitted) = (is_direct.test(lane), is_fitted.test(lane));
            }
        });
    }
}

/// To 5:6:5 and back.
#[inline(always)]
fn rounded<S: Simd>(mut ends: Ends<S>) -> Ends<S> {
    for end in &mut ends {
        for (value, (last, factor)) in
            end.iter_mut().zip([(31.0, 8.25), (63.0, 4.0625), (31.0, 8.25)])
        {
            *value =
                ((*value * (last / 255.0)).round_ties_even().max(0.0).min(last) * factor).floor();
        }
    }
    ends
}

#[inline(always)]
fn error<S: Simd>(
    simd: S,
    source: &Batch<S>,
    ends: &Ends<S>,
    thirds: &[f32x16<S>; 16],
) -> f32x16<S> {
    let mut error = f32x16::splat(simd, 0.0);
    for channel in 0..3 {
        let (step, mut sum) =
            ((ends[1][channel] - ends[0][channel]) * (1.0 / 3.0), f32x16::splat(simd, 0.0));
        for texel in 0..16 {
            let miss = (ends[0][channel] + step * thirds[texel]).round_ties_even()
                - source.values[channel][texel];
            sum += miss * miss * source.texel_weights[texel];
        }
        error += sum * source.channel_weights[channel];
    }
    error
}

/// Each texel's nearest third of the way between the ends.
#[inline(always)]
fn nearest<S: Simd>(simd: S, shown: &Batch<S>, ends: &Ends<S>) -> [f32x16<S>; 16] {
    let zero = f32x16::splat(simd, 0.0);
    let span = [ends[1][0] - ends[0][0], ends[1][1] - ends[0][1], ends[1][2] - ends[0][2]];
    let scale = (zero + 3.0) / (span[0] * span[0] + span[1] * span[1] + span[2] * span[2]).max(1.0);
    let mut thirds = [zero; 16];
    for (texel, third) in thirds.iter_mut().enumerate() {
        for channel in 0..3 {
            *third += (shown.values[channel][texel] - ends[0][channel]) * span[channel];
        }
        *third = (*third * scale).round_ties_even().max(0.0).min(3.0);
    }
    thirds
}

/// The two texels that lie farthest along the principal axis.
#[inline(always)]
fn extremes<S: Simd>(simd: S, shown: &Batch<S>) -> Ends<S> {
    let (zero, values) = (f32x16::splat(simd, 0.0), &shown.values);
    let (mut axis, mut offsets) = ([zero; 3], [values[0], values[1], values[2]]);
    for (offsets, axis) in offsets.iter_mut().zip(&mut axis) {
        let (mut sum, mut least, mut most) = (zero, zero + 255.0, zero);
        for value in *offsets {
            (sum, least, most) = (sum + value, least.min(value), most.max(value));
        }
        for offset in offsets {
            *offset -= sum * (1.0 / 16.0);
        }
        *axis = most - least;
    }
    let mut places = [zero; 16];
    for _ in 0..3 {
        let mut next = [zero; 3];
        for (texel, place) in places.iter_mut().enumerate() {
            *place = offsets[0][texel] * axis[0]
                + offsets[1][texel] * axis[1]
                + offsets[2][texel] * axis[2];
            for channel in 0..3 {
                next[channel] += offsets[channel][texel] * *place;
            }
        }
        axis = next;
    }
    let (mut ends, mut reach) = ([[zero; 3]; 2], [zero + f32::MAX; 2]);
    for texel in 0..16 {
        for (end, place) in [places[texel], -places[texel]].into_iter().enumerate() {
            let is_farther = place.simd_lt(reach[end]);
            reach[end] = reach[end].min(place);
            for channel in 0..3 {
                ends[end][channel] = is_farther.select(values[channel][texel], ends[end][channel]);
            }
        }
    }
    ends
}

/// After one round of least squares from these indices.
#[inline(always)]
fn refitted_error<S: Simd>(
    simd: S,
    source: &Batch<S>,
    shown: &Batch<S>,
    thirds: &[f32x16<S>; 16],
) -> f32x16<S> {
    let zero = f32x16::splat(simd, 0.0);
    let (mut sum, mut square, mut ends) = (zero, zero, [[zero; 3]; 2]);
    for third in thirds {
        (sum, square) = (sum + *third, square + *third * *third);
    }
    let (mean, spread) = (sum * (1.0 / 16.0), square - sum * sum * (1.0 / 16.0));
    let mut flat = zero;
    for channel in 0..3 {
        let (mut total, mut product) = (zero, zero);
        for texel in 0..16 {
            total += shown.values[channel][texel];
            product += shown.values[channel][texel] * (thirds[texel] - mean);
        }
        let (slope, middle) = (product / spread.max(1e-3), total * (1.0 / 16.0));
        (ends[0][channel], ends[1][channel]) =
            (middle - slope * mean, middle + slope * (-mean + 3.0));
        for texel in 0..16 {
            let miss = source.values[channel][texel] - middle;
            flat +=
                (miss * miss + 0.5) * source.texel_weights[texel] * source.channel_weights[channel];
        }
    }
    let ends = rounded(ends);
    // With one index in use, a transcoder looks up the ends that blend to the mean.
    spread.simd_gt(0.0).select(error(simd, source, &ends, &nearest(simd, shown, &ends)), flat)
}
