//! The fast encoders of BC1's colour block and of BC4: one line, refitted once. A vector holds
//! sixteen blocks.

use fearless_simd::prelude::*;
use fearless_simd::u32x16;

use crate::codec::lanes::{HUGE, LANES, Lanes, dot, only, rounded, runs, whole, zero};
use crate::codec::moments::Moments;
use crate::simd::vectorized;

/// Opaque blocks of four colours, for an image that is `width` texels wide.
pub(super) fn encode_colors(texels: &[[u8; 4]], width: u32) -> Vec<[u8; 8]> {
    let mut encoded = Vec::with_capacity(texels.len() / 16);
    vectorized!(simd => for run in runs(texels, width) {
        let words = color_words(simd, &run.channels(simd, 0));
        encoded.extend_from_slice(&joined(words)[..run.blocks()]);
    });
    encoded
}

/// Blocks of eight levels, for one channel of such an image.
pub(super) fn encode_channel(texels: &[[u8; 4]], width: u32, channel: usize) -> Vec<[u8; 8]> {
    let mut encoded = Vec::with_capacity(texels.len() / 16);
    vectorized!(simd => for run in runs(texels, width) {
        let values = run.channels::<_, 1>(simd, channel);
        let words = channel_words(simd, values.as_flattened().first_chunk().expect("a block"));
        encoded.extend_from_slice(&joined(words)[..run.blocks()]);
    });
    encoded
}

/// Each lane's block, from its lower and upper 32 bits.
#[inline(always)]
fn joined<S: Simd>([lower, upper]: [u32x16<S>; 2]) -> [[u8; 8]; LANES] {
    let (first, second) = lower.interleave(upper);
    bytemuck::cast([first.to_array(), second.to_array()])
}

/// The straight line through sixteen values, each at its place from 0 to `last`.
struct Regression<S: Simd> {
    mean_place: Lanes<S>,
    inverse_variance: Lanes<S>,
    last: f32,
}

impl<S: Simd> Regression<S> {
    #[inline(always)]
    fn new(places: &[Lanes<S>; 16], last: f32) -> Self {
        let (mut sum, mut squares) = (places[0], places[0] * places[0]);
        for place in &places[1..] {
            (sum, squares) = (sum + *place, squares + *place * *place);
        }
        let mean_place = sum * (1.0 / 16.0);
        Self { mean_place, inverse_variance: 1.0 / (squares - sum * mean_place).max(0.5), last }
    }

    /// From the values' mean, and the sum of each times its place.
    #[inline(always)]
    fn ends(&self, mean: Lanes<S>, products: Lanes<S>) -> [Lanes<S>; 2] {
        let slope = (products - mean * self.mean_place * 16.0) * self.inverse_variance;
        let start = mean - slope * self.mean_place;
        [start, start + slope * self.last]
    }
}

/// Each texel's nearest of the four colours from `start` to `end`.
#[inline(always)]
fn color_places<S: Simd>(
    texels: &[[Lanes<S>; 3]; 16],
    start: &[Lanes<S>; 3],
    end: &[Lanes<S>; 3],
) -> [Lanes<S>; 16] {
    let mut axis = [end[0] - start[0], end[1] - start[1], end[2] - start[2]];
    let scale = 3.0 / dot(&axis, &axis).max(1e-3);
    for part in &mut axis {
        *part *= scale;
    }
    let origin = dot(start, &axis);
    let mut places = [origin; 16];
    for (place, texel) in places.iter_mut().zip(texels) {
        *place = rounded(dot(texel, &axis) - origin, 3.0);
    }
    places
}

/// The endpoints, and the indices.
#[inline(always)]
fn color_words<S: Simd>(simd: S, texels: &[[Lanes<S>; 3]; 16]) -> [u32x16<S>; 2] {
    let mut moments = Moments::none(simd);
    for texel in texels {
        moments.add(texel, Lanes::splat(simd, 1.0));
    }
    let (mean, axis) = (moments.mean(), moments.scatter().principal_axis(2).direction);
    let (mut least, mut most) = (Lanes::splat(simd, HUGE), Lanes::splat(simd, -HUGE));
    for texel in texels {
        let along = dot(texel, &axis);
        (least, most) = (least.min(along), most.max(along));
    }
    let (middle, inset) = (dot(&mean, &axis), (most - least) * (1.0 / 16.0));
    let (mut start, mut end) = (mean, mean);
    for channel in 0..3 {
        start[channel] += axis[channel] * (least + inset - middle);
        end[channel] += axis[channel] * (most - inset - middle);
    }

    let mut places = color_places(texels, &start, &end);
    // A block of nearly one colour is better off between two endpoints than on one.
    let is_flat = (most - least).simd_lt(7.0);
    for place in &mut places {
        *place = is_flat.select(Lanes::splat(simd, 1.0), *place);
    }
    let regression = Regression::new(&places, 3.0);
    let mut colors = [u32x16::splat(simd, 0); 2];
    for (channel, bits) in [5, 6, 5].into_iter().enumerate() {
        let mut products = zero(simd);
        for (place, texel) in places.iter().zip(texels) {
            products += *place * texel[channel];
        }
        let [first, second] = regression.ends(mean[channel], products);
        let top = ((1 << bits) - 1) as f32;
        let widening = (1 << (8 - bits)) as f32 + 1.0 / (1 << (2 * bits - 8)) as f32;
        let first_level = rounded(first * (top / 255.0), top);
        start[channel] = (first_level * widening).floor();
        // The second end makes up for the rounding of the first.
        let lean = is_flat.select(Lanes::splat(simd, 2.0), Lanes::splat(simd, 0.45));
        let second_level = rounded((second + (first - start[channel]) * lean) * (top / 255.0), top);
        end[channel] = (second_level * widening).floor();
        colors = [colors[0] << bits | whole(first_level), colors[1] << bits | whole(second_level)];
    }

    // The greater endpoint must come first. Equal ones give every texel index 0.
    let is_swapped = colors[0].simd_lt(colors[1]);
    let (mut first, mut second) = (start, end);
    for channel in 0..3 {
        first[channel] = is_swapped.select(end[channel], start[channel]);
        second[channel] = is_swapped.select(start[channel], end[channel]);
    }
    let mut places = u32x16::splat(simd, 0);
    for (texel, place) in color_places(texels, &first, &second).into_iter().enumerate() {
        places |= whole(place) << (2 * texel as u32);
    }
    // The places 0, 1, 2 and 3 have the indices 0, 2, 3 and 1.
    let (low, high) = (places & 0x5555_5555, (places >> 1) & 0x5555_5555);
    [colors[0].max(colors[1]) | colors[0].min(colors[1]) << 16, high | (low ^ high) << 1]
}

/// The block's lower and upper 32 bits.
#[inline(always)]
fn channel_words<S: Simd>(simd: S, values: &[Lanes<S>; 16]) -> [u32x16<S>; 2] {
    let mut least = values[0];
    let mut most = values[0];
    let mut sum = zero(simd);
    for value in values {
        (least, most, sum) = (least.min(*value), most.max(*value), sum + *value);
    }
    let (mut places, mut products) = (*values, zero(simd));
    let scale = 7.0 / (most - least).max(1e-3);
    for (place, value) in places.iter_mut().zip(values) {
        *place = ((most - *value) * scale).round_ties_even();
        products += *place * *value;
    }
    let [first, second] = Regression::new(&places, 7.0).ends(sum * (1.0 / 16.0), products);
    // 0 and 255 stay, as the alpha of a cut-out needs.
    let first = most.simd_eq(255.0).select(most, rounded(first, 255.0));
    let second = least.simd_eq(0.0).select(least, rounded(second, 255.0)).min(first);

    // Eight places at a time, three bits each, become indices: 0 stays, 7 is 1, and the rest go up by 1.
    const LOWEST_BITS: u32 = 0o1111_1111;
    let mut halves = [u32x16::splat(simd, 0); 2];
    for (half, places) in halves.iter_mut().zip(places.as_chunks::<8>().0) {
        let mut packed = zero(simd);
        for place in places.iter().rev() {
            packed = packed * 8.0 + *place;
        }
        // Equal ends ask for the other mode, in which only index 0 means the same.
        let packed = whole(only(first.simd_gt(second), packed));
        let is_last = packed & packed >> 1 & packed >> 2 & LOWEST_BITS;
        let is_past_first = (packed | packed >> 1 | packed >> 2) & LOWEST_BITS;
        *half = packed - is_last * 7 + is_past_first;
    }
    [whole(first) | whole(second) << 8 | halves[0] << 16, halves[0] >> 16 | halves[1] << 8]
}
