//! Sixteen blocks, turned so that each has a lane.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i32x16, u32x16};

use super::{ALPHA, Block, LUMINANCE, Mode};

pub(in crate::codec) const LANES: usize = 16;

pub(in crate::codec) struct Batch<S: Simd> {
    /// By channel and texel.
    pub values: [[f32x16<S>; 16]; 5],
    pub texel_weights: [f32x16<S>; 16],
    pub channel_weights: [f32x16<S>; 5],
}

/// Lanes past the last item repeat it.
#[inline(always)]
pub(in crate::codec) fn gathered<S: Simd, T>(
    simd: S,
    items: &[T],
    value: impl Fn(&T) -> f32,
) -> f32x16<S> {
    f32x16::from_fn(simd, |lane| value(&items[lane.min(items.len() - 1)]))
}

/// Each round of interleaving moves one bit of the row's number into the column's.
#[inline(always)]
fn transposed<S: Simd>(mut rows: [u32x16<S>; 16]) -> [u32x16<S>; 16] {
    for _ in 0..4 {
        let before = rows;
        for row in 0..8 {
            (rows[2 * row], rows[2 * row + 1]) = before[row].interleave(before[row + 8]);
        }
    }
    rows
}

impl<S: Simd> Batch<S> {
    /// Lanes past the last item repeat it.
    #[inline(always)]
    pub fn of<'a, T>(simd: S, items: &'a [T], block: impl Fn(&'a T) -> &'a Block) -> Self {
        let zero = f32x16::splat(simd, 0.0);
        let [mut texels, mut weights] = [[u32x16::splat(simd, 0); 16]; 2];
        let mut channel_weights = [zero; 5];
        for lane in 0..LANES {
            let block = block(&items[lane.min(items.len() - 1)]);
            texels[lane] = u32x16::simd_from(simd, block.texels.map(u32::from_le_bytes));
            weights[lane] = u32x16::simd_from(simd, block.texel_weights.map(f32::to_bits));
            for channel in 0..4 {
                channel_weights[channel][lane] = block.channel_weights[channel];
            }
        }
        let (texels, weights) = (transposed(texels), transposed(weights));
        channel_weights[LUMINANCE] = channel_weights[0] + channel_weights[1] + channel_weights[2];
        let share = f32x16::splat(simd, 1.0) / channel_weights[LUMINANCE].max(1e-12);
        let (mut values, mut texel_weights) = ([[zero; 16]; 5], [zero; 16]);
        for texel in 0..16 {
            let mut sum = zero;
            for channel in 0..4 {
                let byte: i32x16<S> = ((texels[texel] >> (8 * channel as u32)) & 255).bitcast();
                values[channel][texel] = f32x16::float_from(byte);
                if channel != ALPHA {
                    sum += values[channel][texel] * channel_weights[channel];
                }
            }
            (values[LUMINANCE][texel], texel_weights[texel]) =
                (sum * share, weights[texel].bitcast());
        }
        Self { values, texel_weights, channel_weights }
    }

    /// The texels' weights, with 0 outside a subset of each lane's shape.
    #[inline(always)]
    pub(super) fn weights_within(
        &self,
        simd: S,
        shapes: u32x16<S>,
        subset: u32,
    ) -> [f32x16<S>; 16] {
        let mut weights = self.texel_weights;
        for (texel, weight) in weights.iter_mut().enumerate() {
            let is_inside = ((shapes >> (2 * texel as u32)) & 3).simd_eq(subset);
            *weight = is_inside.select(*weight, f32x16::splat(simd, 0.0));
        }
        weights
    }

    /// The error of what a mode does not store: alpha, or colour apart from luminance.
    #[inline(always)]
    pub(super) fn unstored_error(&self, simd: S, mode: &Mode) -> f32x16<S> {
        let mut error = f32x16::splat(simd, 0.0);
        for channel in (0..4).filter(|channel| !mode.covers(*channel)) {
            let mut sum = f32x16::splat(simd, 0.0);
            for texel in 0..16 {
                let value = self.values[channel][texel];
                let miss = if channel == ALPHA {
                    value - 255.0
                } else {
                    value - self.values[LUMINANCE][texel]
                };
                sum += miss * miss * self.texel_weights[texel];
            }
            error += sum * self.channel_weights[channel];
        }
        error
    }
}
