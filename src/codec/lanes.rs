//! Vectors with one block in each lane.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i32x16, mask32x16, u8x64, u32x16};

pub(super) const LANES: usize = 16;

pub(super) type Lanes<S> = f32x16<S>;
pub(super) type Mask<S> = mask32x16<S>;

/// Larger than any error, and small enough to be added to and multiplied.
pub(super) const HUGE: f32 = 1e25;

/// Gives a function's body the processor's vector instructions, without inlining it in its callers.
macro_rules! kernel {
    ($simd:expr, $body:block) => {
        fearless_simd::Simd::vectorize(
            $simd,
            #[inline(always)]
            || $body,
        )
    };
}
pub(super) use kernel;

#[inline(always)]
pub(super) fn zero<S: Simd>(simd: S) -> Lanes<S> {
    Lanes::splat(simd, 0.0)
}

/// `values` in the lanes of `mask`, and 0 in the others.
#[inline(always)]
pub(super) fn only<S: Simd>(mask: Mask<S>, values: Lanes<S>) -> Lanes<S> {
    mask.select(values, zero(values.simd))
}

#[inline(always)]
pub(super) fn dot<S: Simd, const C: usize>(a: &[Lanes<S>; C], b: &[Lanes<S>; C]) -> Lanes<S> {
    let mut sum = a[0] * b[0];
    for channel in 1..C {
        sum += a[channel] * b[channel];
    }
    sum
}

/// Turns sixteen rows into sixteen columns.
#[inline(always)]
pub(super) fn transposed<S: Simd>(mut rows: [Lanes<S>; LANES]) -> [Lanes<S>; LANES] {
    for _ in 0..4 {
        let before = rows;
        for row in 0..8 {
            (rows[2 * row], rows[2 * row + 1]) = before[row].interleave(before[row + 8]);
        }
    }
    rows
}

/// Up to sixteen 4x4 blocks that lie side by side.
pub(super) struct Run<'a> {
    rows: [&'a [[u8; 4]]; 4],
}

/// All the blocks of an image that is `width` texels wide, row by row.
#[inline(always)]
pub(super) fn runs(texels: &[[u8; 4]], width: u32) -> impl Iterator<Item = Run<'_>> {
    let width = width as usize;
    texels.chunks_exact(4 * width).flat_map(move |band| {
        (0..width).step_by(4 * LANES).map(move |left| {
            let right = width.min(left + 4 * LANES);
            Run { rows: [0, 1, 2, 3].map(|row| &band[row * width..][left..right]) }
        })
    })
}

impl Run<'_> {
    #[inline(always)]
    pub fn blocks(&self) -> usize {
        (self.rows[0].len() / 4).min(LANES)
    }

    /// So many channels from `first` on, by texel. Lanes past the last block are black.
    #[inline(always)]
    pub fn channels<S: Simd, const C: usize>(&self, simd: S, first: usize) -> [[Lanes<S>; C]; 16] {
        let mut texels = [[zero(simd); C]; 16];
        for (row, texels) in self.rows.iter().zip(texels.as_chunks_mut::<4>().0) {
            let mut padded;
            let row: &[[u8; 4]; 4 * LANES] = match row.first_chunk() {
                Some(whole) => whole,
                None => {
                    padded = [[0; 4]; 4 * LANES];
                    padded[..row.len()].copy_from_slice(row);
                    &padded
                }
            };
            let mut words = [u32x16::splat(simd, 0); 4];
            for (words, part) in words.iter_mut().zip(row.as_chunks::<LANES>().0) {
                *words = u8x64::from_slice(simd, part.as_flattened()).bitcast();
            }
            let ((even, odd), (later_even, later_odd)) =
                (words[0].deinterleave(words[1]), words[2].deinterleave(words[3]));
            ((words[0], words[2]), (words[1], words[3])) =
                (even.deinterleave(later_even), odd.deinterleave(later_odd));
            for (texel, words) in texels.iter_mut().zip(words) {
                for channel in 0..C {
                    texel[channel] =
                        ((words >> (8 * (first + channel) as u32)) & 255).cast_signed().to_float();
                }
            }
        }
        texels
    }
}

/// Whole numbers that are not negative.
#[inline(always)]
pub(super) fn whole<S: Simd>(values: Lanes<S>) -> u32x16<S> {
    values.to_int::<i32x16<S>>().cast_unsigned()
}

/// The nearest whole number from 0 to `most`.
#[inline(always)]
pub(super) fn rounded<S: Simd>(values: Lanes<S>, most: f32) -> Lanes<S> {
    values.max(0.0).min(most).round_ties_even()
}

/// A positive score with its lowest `bits` bits replaced by `tag`, so that the tag follows it
/// through `min` and `max`.
#[inline(always)]
pub(super) fn tagged<S: Simd>(score: Lanes<S>, tag: u32x16<S>, bits: u32) -> Lanes<S> {
    Lanes::from_bits(score.to_bits() & !((1 << bits) - 1) | tag)
}

#[inline(always)]
pub(super) fn tag_of<S: Simd>(score: Lanes<S>, bits: u32) -> u32x16<S> {
    score.to_bits() & ((1 << bits) - 1)
}

/// Puts `score` in its place among the lowest scores so far, which are in rising order.
#[inline(always)]
pub(super) fn rank<S: Simd>(lowest: &mut [Lanes<S>], mut score: Lanes<S>) {
    for place in lowest {
        (*place, score) = (place.min(score), place.max(score));
    }
}
