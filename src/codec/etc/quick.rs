//! The fast encoder of ETC's colour block. A vector holds sixteen blocks.
//!
//! Each half takes its mean as its base colour, and the table that suits its brightness. ETC2 also
//! tries a gradient and, where much error is left, two colours.

use fearless_simd::prelude::*;
use fearless_simd::u32x16;

use super::color::{ColorBlock, DISTANCES, MODIFIERS, Mode, PLANAR_BITS, Pair};
use super::stored_position;
use crate::codec::lanes::{HUGE, LANES, Lanes, Mask, dot, only, rounded, runs, whole, zero};
use crate::codec::moments::Moments;
use crate::simd::vectorized;

type Texels<S> = [[Lanes<S>; 3]; 16];

/// Below this error, 6 steps in each channel of each texel, the T and H modes are not tried.
const TWO_COLORS: f32 = 48.0 * 36.0;

/// For an image that is `width` texels wide, and taken to be opaque.
pub(super) fn encode(texels: &[[u8; 4]], width: u32, is_etc2: bool) -> Vec<[u8; 8]> {
    let mut encoded = Vec::with_capacity(texels.len() / 16);
    vectorized!(simd => for run in runs(texels, width) {
        let (texels, start) = (run.channels(simd, 0), encoded.len());
        let ([upper, lower], error) = halves(simd, &texels);
        let (first, second) = upper.swap_bytes().interleave(lower.swap_bytes());
        let blocks: [[u8; 8]; LANES] = bytemuck::cast([first.to_array(), second.to_array()]);
        encoded.extend_from_slice(&blocks[..run.blocks()]);
        if !is_etc2 {
            continue;
        }
        let (corners, gradient_error) = gradient(simd, &texels);
        let least = error.min(gradient_error);
        let two = if least.simd_gt(TWO_COLORS).any_true() { Some(TwoColors::of(simd, &texels)) } else { None };
        for (lane, block) in encoded[start..].iter_mut().enumerate() {
            if let Some(two) = &two && two.error[lane] < least[lane] {
                *block = two.packed(lane);
            } else if gradient_error[lane] < error[lane] {
                *block = ColorBlock::planar(corners.each_ref().map(|corner| color_of(corner[lane]))).pack();
            }
        }
    });
    encoded
}

/// Red is the lowest byte.
#[inline(always)]
fn color_of(word: u32) -> [u8; 3] {
    [word as u8, (word >> 8) as u8, (word >> 16) as u8]
}

#[inline(always)]
fn level_of<S: Simd>(value: Lanes<S>, bits: u32) -> Lanes<S> {
    let top = ((1 << bits) - 1) as f32;
    rounded(value * (top / 255.0), top)
}

#[inline(always)]
fn widened<S: Simd>(level: Lanes<S>, bits: u32) -> Lanes<S> {
    (level * ((1 << (8 - bits)) as f32 + 1.0 / (1 << (2 * bits - 8)) as f32)).floor()
}

/// The individual or differential block's upper and lower 32 bits, and its error. Clamping is left
/// out of that, which can only lower it.
#[inline(always)]
fn halves<S: Simd>(simd: S, texels: &Texels<S>) -> ([u32x16<S>; 2], Lanes<S>) {
    let mut quarters = [[zero(simd); 3]; 4];
    for (texel, color) in texels.iter().enumerate() {
        for channel in 0..3 {
            quarters[texel / 8 * 2 + texel % 4 / 2][channel] += color[channel];
        }
    }
    let [top_left, top_right, bottom_left, bottom_right] = quarters;
    let (mut across, mut down) = (top_left, top_left);
    for channel in 0..3 {
        let (falling, rising) =
            (top_left[channel] - bottom_right[channel], top_right[channel] - bottom_left[channel]);
        (across[channel], down[channel]) = (falling - rising, falling + rising);
    }
    let is_flipped = need_for_two_bases(&down).simd_gt(need_for_two_bases(&across));

    let (mut means, mut fine) = ([top_left; 2], [top_left; 2]);
    let mut is_differential = Mask::splat(simd, true);
    for channel in 0..3 {
        let (right, bottom) = (top_right[channel], bottom_left[channel]);
        means[0][channel] = (top_left[channel] + is_flipped.select(right, bottom)) * 0.125;
        means[1][channel] = (bottom_right[channel] + is_flipped.select(bottom, right)) * 0.125;
        (fine[0][channel], fine[1][channel]) =
            (level_of(means[0][channel], 5), level_of(means[1][channel], 5));
        is_differential &= (fine[1][channel] - fine[0][channel] + 0.5).abs().simd_lt(4.0);
    }
    let (mut upper, mut bases) = (u32x16::splat(simd, 0), means);
    for channel in 0..3 {
        let coarse = [level_of(means[0][channel], 4), level_of(means[1][channel], 4)];
        for half in 0..2 {
            bases[half][channel] =
                is_differential.select(widened(fine[half][channel], 5), coarse[half] * 17.0);
        }
        let difference = fine[1][channel] - fine[0][channel];
        let differential = fine[0][channel] * 8.0
            + difference
            + only(difference.simd_lt(0.0), Lanes::splat(simd, 8.0));
        upper =
            upper << 8 | whole(is_differential.select(differential, coarse[0] * 16.0 + coarse[1]));
    }

    let (mut lower, mut error) = (u32x16::splat(simd, 0), zero(simd));
    for half in 0..2 {
        // How much brighter than the base each texel is, and where its index goes.
        let (mut changes, mut bits) = ([zero(simd); 8], [lower; 8]);
        for member in 0..8 {
            let (if_flipped, otherwise) =
                (8 * half + member, member / 2 * 4 + 2 * half + member % 2);
            let mut offset = bases[half];
            for channel in 0..3 {
                offset[channel] = is_flipped
                    .select(texels[if_flipped][channel], texels[otherwise][channel])
                    - offset[channel];
            }
            changes[member] = (offset[0] + offset[1] + offset[2]) * (1.0 / 3.0);
            error += dot(&offset, &offset) - changes[member] * changes[member] * 3.0;
            let (if_flipped, otherwise) =
                (1 << stored_position(if_flipped), 1 << stored_position(otherwise));
            bits[member] =
                is_flipped.select(u32x16::splat(simd, if_flipped), u32x16::splat(simd, otherwise));
        }
        let (mut least, mut table, mut threshold) =
            (Lanes::splat(simd, HUGE), zero(simd), zero(simd));
        for (number, modifiers) in MODIFIERS.iter().enumerate() {
            let (small, large) = (f32::from(modifiers[0]), f32::from(modifiers[1]));
            let (middle, reach) = ((small + large) / 2.0, (large - small) / 2.0);
            let mut sum = zero(simd);
            for change in changes {
                let miss = (change.abs() - middle).abs() - reach;
                sum += miss * miss;
            }
            let is_better = sum.simd_lt(least);
            least = least.min(sum);
            table = is_better.select(Lanes::splat(simd, number as f32), table);
            threshold = is_better.select(Lanes::splat(simd, middle), threshold);
        }
        error += least * 3.0;
        upper = upper << 3 | whole(table);
        for (change, bit) in changes.into_iter().zip(bits) {
            lower = change.abs().simd_gt(threshold).select(lower | bit, lower);
            lower = change.simd_lt(0.0).select(lower | bit << 16, lower);
        }
    }
    let one = Lanes::splat(simd, 1.0);
    let upper = upper << 2 | whole(only(is_differential, one + one) + only(is_flipped, one));
    ([upper, lower], error)
}

/// From the difference between two halves. The tables make up for much of one in brightness.
#[inline(always)]
fn need_for_two_bases<S: Simd>(difference: &[Lanes<S>; 3]) -> Lanes<S> {
    let brightness = difference[0] + difference[1] + difference[2];
    dot(difference, difference) - brightness * brightness * 0.25
}

/// The planar mode's three colours, each with red in its lowest byte, and its error.
#[inline(always)]
fn gradient<S: Simd>(simd: S, texels: &Texels<S>) -> ([u32x16<S>; 3], Lanes<S>) {
    let (mut corners, mut error) = ([u32x16::splat(simd, 0); 3], zero(simd));
    for (channel, bits) in PLANAR_BITS.into_iter().enumerate() {
        let (mut rows, mut columns, mut squares) = ([zero(simd); 4], [zero(simd); 4], zero(simd));
        for (texel, color) in texels.iter().enumerate() {
            rows[texel / 4] += color[channel];
            columns[texel % 4] += color[channel];
            squares += color[channel] * color[channel];
        }
        // The squares of either coordinate, taken from the block's centre, sum to 20.
        let mean = (rows[0] + rows[1] + rows[2] + rows[3]) * (1.0 / 16.0);
        let across =
            ((columns[3] - columns[0]) * 1.5 + (columns[2] - columns[1]) * 0.5) * (1.0 / 20.0);
        let down = ((rows[3] - rows[0]) * 1.5 + (rows[2] - rows[1]) * 0.5) * (1.0 / 20.0);
        let origin = mean - (across + down) * 1.5;
        let mut stored = [origin, origin + across * 4.0, origin + down * 4.0];
        for (value, corner) in stored.iter_mut().zip(&mut corners) {
            let level = level_of(*value, bits);
            *corner |= whole(level) << (8 * channel as u32);
            *value = widened(level, bits);
        }
        let slopes = [(stored[1] - stored[0]) * 0.25, (stored[2] - stored[0]) * 0.25];
        let misses = [
            stored[0] + (slopes[0] + slopes[1]) * 1.5 - mean,
            slopes[0] - across,
            slopes[1] - down,
        ];
        error += squares
            + (misses[0] * misses[0] - mean * mean) * 16.0
            + (misses[1] * misses[1] + misses[2] * misses[2] - across * across - down * down)
                * 20.0;
    }
    (corners, error)
}

/// A block in the T or the H mode.
struct TwoColors<S: Simd> {
    is_t: Mask<S>,
    bases: [u32x16<S>; 2],
    distance: Lanes<S>,
    /// The block's lower 32 bits.
    indices: u32x16<S>,
    error: Lanes<S>,
}

impl<S: Simd> TwoColors<S> {
    /// The texels are parted in the middle of their main axis. If one part has hardly any shades,
    /// it is the T mode's lone colour.
    #[inline(always)]
    fn of(simd: S, texels: &Texels<S>) -> Self {
        let (one, mut all) = (Lanes::splat(simd, 1.0), Moments::none(simd));
        for texel in texels {
            all.add(texel, one);
        }
        let axis = all.scatter().principal_axis(2).direction;
        let (mut places, mut least, mut most) = ([one; 16], one * HUGE, one * -HUGE);
        for (place, texel) in places.iter_mut().zip(texels) {
            *place = dot(texel, &axis);
            (least, most) = (least.min(*place), most.max(*place));
        }
        let mut parts = [all, Moments::none(simd)];
        for (place, texel) in places.iter().zip(texels) {
            parts[1].add(texel, only((*place * 2.0).simd_gt(least + most), one));
        }
        let second = parts[1];
        parts[0].remove(&second);

        // Each part's colour, and the sum of the squares of its texels' changes of brightness.
        let (mut levels, mut shading) = ([[one; 3]; 2], [zero(simd); 2]);
        for part in 0..2 {
            let (mean, scatter) = (parts[part].mean(), parts[part].scatter());
            for channel in 0..3 {
                levels[part][channel] = level_of(mean[channel], 4);
                shading[part] += dot(&scatter.0[channel], &[one / 9.0; 3]);
            }
        }
        let is_t = (shading[0].min(shading[1]) * parts[0].weight.max(parts[1].weight))
            .simd_lt(shading[0].max(shading[1]) * 1.5);
        let is_second_lone = shading[1].simd_lt(shading[0]);
        let shaded_count = is_second_lone.select(parts[0].weight, parts[1].weight).max(1.0);
        let wanted = is_t.select(
            shading[0].max(shading[1]) * 1.5 / shaded_count,
            (shading[0] + shading[1]) * (0.8 / 16.0),
        );
        let (mut distance, mut reach) = (zero(simd), one * f32::from(DISTANCES[0]));
        for (number, pair) in DISTANCES.windows(2).enumerate() {
            let is_further = wanted.simd_gt((f32::from(pair[0] + pair[1]) / 2.0).powi(2));
            distance = is_further.select(one * (number + 1) as f32, distance);
            reach = is_further.select(one * f32::from(pair[1]), reach);
        }

        // In the H mode, the order of the colours is the distance's lowest bit.
        let key = |[red, green, blue]: [Lanes<S>; 3]| (red * 16.0 + green) * 16.0 + blue;
        let (keys, is_odd) = ([key(levels[0]), key(levels[1])], (whole(distance) & 1).simd_eq(1));
        let is_swapped = is_t & is_second_lone | !is_t & (keys[0].simd_ge(keys[1]) ^ is_odd);
        let (mut bases, mut paints) = ([u32x16::splat(simd, 0); 2], [[one; 3]; 4]);
        for channel in 0..3 {
            let (first, second) = (levels[0][channel], levels[1][channel]);
            let ordered = [is_swapped.select(second, first), is_swapped.select(first, second)];
            for (base, level) in bases.iter_mut().zip(ordered) {
                *base |= whole(level) << (8 * channel as u32);
            }
            for (index, paint) in paints.iter_mut().enumerate() {
                let [(t_base, t_sign), (h_base, h_sign)] =
                    [Pair::T_PAINTS[index], Pair::H_PAINTS[index]];
                let if_t = ordered[t_base] * 17.0 + reach * f32::from(t_sign);
                let if_h = ordered[h_base] * 17.0 + reach * f32::from(h_sign);
                paint[channel] = is_t.select(if_t, if_h).max(0.0).min(255.0);
            }
        }
        let (mut indices, mut error) =
            (u32x16::splat(simd, 0), only(keys[0].simd_eq(keys[1]), one * HUGE));
        for (texel, color) in texels.iter().enumerate() {
            let (mut least, mut bits) = (one * HUGE, u32x16::splat(simd, 0));
            for (index, paint) in (0..).zip(&paints) {
                let miss = [color[0] - paint[0], color[1] - paint[1], color[2] - paint[2]];
                let own = dot(&miss, &miss);
                let own_bits =
                    u32x16::splat(simd, ((index >> 1) << 16 | index & 1) << stored_position(texel));
                (bits, least) = (own.simd_lt(least).select(own_bits, bits), least.min(own));
            }
            (indices, error) = (indices | bits, error + least);
        }
        Self { is_t, bases, distance, indices, error }
    }

    #[inline(always)]
    fn packed(&self, lane: usize) -> [u8; 8] {
        let bases = self.bases.each_ref().map(|base| color_of(base[lane]));
        let pair = Pair { bases, distance: self.distance[lane] as u8 };
        let mode = if self.is_t.test(lane) { Mode::T(pair) } else { Mode::H(pair) };
        let mut bytes = ColorBlock { mode, indices: [0; 16], opaque: true }.pack();
        bytes[4..].copy_from_slice(&self.indices[lane].to_be_bytes());
        bytes
    }
}
