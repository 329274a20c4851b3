//! BC7's mode 6 for a block that is wholly opaque or wholly clear, with that alpha kept exact.
//!
//! The mode is 7 mode bits; two 7-bit endpoints each for red, green, blue and alpha; each endpoint's
//! lowest bit, which its channels share; then 4-bit indices, of which the first drops its top bit.

use std::array::from_fn;

use fearless_simd::f32x16;
use fearless_simd::prelude::*;

use super::nudge::{Attempts, Ends, descend, least, stored};
use super::{Block, partitions};
use crate::codec::line::principal_ends;
use crate::simd::vectorized;

const GREATEST: f32 = 127.0;
/// Both alpha endpoints and both low bits, which are all alike here.
const ALPHA_BITS: u128 = 0xffff << 49;

/// Sets the low bits and nothing else, which moves a colour by one step at most.
pub(super) fn with_exact_alpha(block: [u8; 16], alpha: u8) -> [u8; 16] {
    (u128::from_le_bytes(block) & !ALPHA_BITS | if alpha == 0 { 0 } else { ALPHA_BITS })
        .to_le_bytes()
}

/// Searches from the endpoints of `start` if that is in this mode, and else from the texels' own line.
pub(super) fn fit(source: &Block<[u8; 4]>, start: [u8; 16], is_thorough: bool) -> [u8; 16] {
    let (bits, alpha) = (u128::from_le_bytes(start), source[0][3]);
    let texels = source.map(|[red, green, blue, _]| [red, green, blue].map(f32::from));
    let low_bit = f32::from(alpha & 1);
    let ends: Ends = if bits.trailing_zeros() == 6 {
        from_fn(|value| {
            ((bits >> (7 + 14 * (value % 3) + 7 * (value / 3)) & 127) << 1
                | bits >> (63 + value / 3) & 1) as u8
        })
        .map(f32::from)
    } else {
        bytemuck::cast(principal_ends(&texels))
    };
    let (ends, _) = vectorized!(simd => {
            // Each lane moves the two ends in or out along the line, by its own amounts.
    let reaches: &[[f32; 4]] = if is_thorough { &[[-0.9, 0.9, 2.9, 4.9], [-4.9, -2.9, 6.9, 8.9]] } else { &[[-0.9, 0.9, 2.9, 4.9]] };
    let mut first = (ends, f32::MAX);
    for reach in reaches.iter().flat_map(|first| reaches.iter().map(move |second| [first, second])) {
    let mut attempts = [f32x16::splat(simd, 0.0); 6];
    for (value, attempt) in attempts.iter_mut().enumerate() {
    let outward = 1f32.copysign(ends[value] - ends[(value + 3) % 6] + if value < 3 { -0.1 } else { 0.1 });
    let moves = f32x16::from_fn(simd, |lane| reach[value / 3][(lane >> (value / 3 * 2)) % 4]);
    *attempt = stored((moves * outward + (ends[value] - low_bit)) * 0.5, GREATEST);
    }
    let found = least(&attempts, errors(simd, &texels, low_bit, &attempts, is_thorough));
    first = if found.1 < first.1 { found } else { first };
    }
    descend(simd, first, [GREATEST; 3], #[inline(always)] |attempts| errors(simd, &texels, low_bit, attempts, is_thorough))
        });
    packed(source, ends.map(|stored| stored as i32))
}

/// Each texel takes the index nearest its place on the line, or the better of the two around that.
#[inline(always)]
fn errors<S: Simd>(
    simd: S,
    texels: &Block<[f32; 3]>,
    low_bit: f32,
    attempts: &Attempts<S>,
    is_thorough: bool,
) -> f32x16<S> {
    let zero = f32x16::splat(simd, 0.0);
    let (mut starts, mut spans, mut total) = ([zero; 3], [zero; 3], zero);
    for channel in 0..3 {
        starts[channel] = attempts[channel] * 2.0 + low_bit;
        spans[channel] = (attempts[channel + 3] - attempts[channel]) * 2.0;
    }
    let scale = f32x16::splat(simd, 15.0)
        / (spans[0] * spans[0] + spans[1] * spans[1] + spans[2] * spans[2]).max(1.0);
    for texel in texels {
        let offsets = [-starts[0] + texel[0], -starts[1] + texel[1], -starts[2] + texel[2]];
        let place = (offsets[0] * spans[0] + offsets[1] * spans[1] + offsets[2] * spans[2]) * scale;
        let mut least = f32x16::splat(simd, f32::MAX);
        for shift in if is_thorough { &[-0.5, 0.5][..] } else { &[0.0] } {
            let weight =
                (stored(place + *shift, 15.0) * (64.0 / 15.0)).round_ties_even() * (1.0 / 64.0);
            let mut error = zero;
            for channel in 0..3 {
                let miss = (spans[channel] * weight + 0.5).floor() - offsets[channel];
                error += miss * miss;
            }
            least = least.min(error);
        }
        total += least;
    }
    total
}

fn packed(source: &Block<[u8; 4]>, mut ends: [i32; 6]) -> [u8; 16] {
    let alpha = source[0][3];
    let widened = ends.map(|stored| stored << 1 | i32::from(alpha & 1));
    // The index rides in the four low bits of the distance.
    let mut nearest = [i32::MAX; 16];
    for (index, weight) in (0..).zip(partitions::weights(4)) {
        let color: [i32; 3] =
            from_fn(|channel| partitions::blend(widened[channel], widened[channel + 3], *weight));
        for (nearest, texel) in nearest.iter_mut().zip(source) {
            let square = |channel: usize| (i32::from(texel[channel]) - color[channel]).pow(2);
            *nearest = (*nearest).min((square(0) + square(1) + square(2)) * 16 + index);
        }
    }
    let mut indices = nearest.map(|nearest| (nearest & 15) as u128);
    if indices[0] > 7 {
        ends.rotate_left(3);
        indices = indices.map(|index| 15 - index);
    }

    let mut bits = 1 << 6 | if alpha == 0 { 0 } else { ALPHA_BITS } | indices[0] << 65;
    bits |= (0..6)
        .map(|value| (ends[value] as u128) << (7 + 14 * (value % 3) + 7 * (value / 3)))
        .sum::<u128>();
    bits |= (1..16).map(|texel| indices[texel] << (64 + 4 * texel)).sum::<u128>();
    bits.to_le_bytes()
}
