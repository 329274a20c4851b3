//! The individual and differential modes.
//!
//! A table changes only brightness, so the best tables and base brightness come from a cheap
//! one-dimensional fit. Only colours near those fits are then measured exactly.

use std::array::from_fn;

use fearless_simd::prelude::*;
use fearless_simd::{f32x4, f32x8, f32x16};

use super::texels::{Texels, dot, lesser, sum};
use super::{MOVES, Scored, in_steps, moved};
use crate::codec::Quality;
use crate::codec::etc::color::{Halves, MODIFIERS, Mode, Rgb, TRANSPARENT, modifiers, widen};
use crate::simd::lane_of;

/// A base colour and a table.
type Choice = (Rgb, u8);

/// The least and the greatest base colour allowed.
type Bounds = [Rgb; 2];

/// Clamping can bring the real error under its estimate, to about this part of it.
const CLAMPING_GAIN: f32 = 0.9;

/// A half that is this close may be flat enough for one colour to beat the rounding of the fit.
const FLAT_ERROR: f32 = 24.0 * 16.0;

struct Half<S: Simd> {
    simd: S,
    texels: Texels<8>,
    quality: Quality,
    mean: [f32; 3],
    /// For each table, how much brighter than the mean its base should be.
    shifts: [f32; 8],
    /// For each table, the error if colours were neither rounded nor clamped.
    estimates: [f32; 8],
}

#[inline(always)]
pub(super) fn search<S: Simd>(
    simd: S,
    texels: &Texels<16>,
    has_individual: bool,
    quality: Quality,
    best: &mut Scored<Mode>,
) {
    let (left, right) = Half::pair(simd, texels, false, quality);
    let (top, bottom) = Half::pair(simd, texels, true, quality);
    let splits = [[left, right], [top, bottom]];
    let estimates: [f32; 2] = from_fn(|i| splits[i].iter().map(Half::least_estimate).sum());
    let flipped_first = estimates[1] < estimates[0];
    for flipped in [flipped_first, !flipped_first] {
        let (halves, estimate) = (&splits[usize::from(flipped)], estimates[usize::from(flipped)]);
        if quality != Quality::Best && CLAMPING_GAIN * estimate >= best.error {
            break;
        }
        let scored = |mode: fn(Halves) -> Mode, [a, b]: [Scored<Choice>; 2]| {
            let (bases, tables) = ([a.value.0, b.value.0], [a.value.1, b.value.1]);
            Scored { value: mode(Halves { bases, tables, flipped }), error: a.error + b.error }
        };
        let [a, b] = unbounded(halves, 5);
        let in_reach = within(b.value.0, reach(a.value.0, 4, 3)) == b.value.0;
        if in_reach {
            best.keep(scored(Mode::Differential, [a, b]));
        } else if a.error + b.error < best.error {
            // One half gives way, or the other, or they meet in the middle.
            let reached = within(b.value.0, reach(a.value.0, 4, 3));
            let between = from_fn(|c| reached[c].midpoint(b.value.0[c]));
            let count = if quality == Quality::Best || !has_individual { 3 } else { 2 };
            for (way, near) in
                [None, Some(b.value.0), Some(between)].into_iter().enumerate().take(count)
            {
                let first = match near {
                    Some(color) => halves[0].search(5, reach(color, 3, 4)),
                    None => a,
                };
                let second =
                    if way == 1 { b } else { halves[1].search(5, reach(first.value.0, 4, 3)) };
                best.keep(scored(Mode::Differential, [first, second]));
            }
        }
        if has_individual && (!in_reach || quality == Quality::Best) {
            best.keep(scored(Mode::Individual, unbounded(halves, 4)));
        }
    }
}

/// Each half's best, whatever the other takes.
#[inline(always)]
fn unbounded<S: Simd>(halves: &[Half<S>; 2], bits: u32) -> [Scored<Choice>; 2] {
    let mut found = [Scored::unscored(([0; 3], 0)); 2];
    for (found, half) in found.iter_mut().zip(halves) {
        *found = half.search(bits, [[0; 3], [(1 << bits) - 1; 3]]);
    }
    found
}

/// The 5-bit colours from `below` steps under `color` to `above` steps over it.
#[inline(always)]
fn reach(color: Rgb, below: i8, above: i8) -> Bounds {
    [moved(color, [-below; 3], 5), moved(color, [above; 3], 5)]
}

#[inline(always)]
fn within(color: Rgb, [least, greatest]: Bounds) -> Rgb {
    from_fn(|c| color[c].max(least[c]).min(greatest[c]))
}

/// The fit in brightness alone.
struct Fit<S: Simd> {
    /// Each one's brightness and weight.
    texels: [[f32x16<S>; 2]; 8],
    small: f32x16<S>,
    large: f32x16<S>,
    per_texel: f32x16<S>,
    hue_error: f32x16<S>,
}

impl<S: Simd> Fit<S> {
    /// Picks each texel's modifier, then moves the base to the middle of what is missed. Gives the new shift and its error.
    #[inline(always)]
    fn improved(&self, shift: f32x16<S>) -> (f32x16<S>, f32x16<S>) {
        let (middle, zero) = ((self.small + self.large) * 0.5, f32x16::splat(shift.simd, 0.0));
        let (mut sums, mut squares) = (zero, zero);
        for [brightness, weight] in self.texels {
            let offset = brightness - shift;
            let miss = (offset
                - offset.abs().simd_gt(middle).select(self.large, self.small).copysign(offset))
                * weight;
            (sums, squares) = (sums + miss, squares + miss * miss);
        }
        (
            shift + sums * self.per_texel,
            self.hue_error + (squares - sums * sums * self.per_texel) * 3.0,
        )
    }
}

/// Repeating the high bits of 4 or 5, as a product.
#[inline(always)]
fn widened<S: Simd>(stored: f32x16<S>, bits: u32) -> f32x16<S> {
    (stored * if bits == 5 { 8.25 } else { 17.0 }).floor()
}

/// The least value, and its first lane.
#[inline(always)]
fn least<S: Simd>(values: f32x16<S>) -> (f32, usize) {
    let least = values.reduce_min();
    (least, lane_of(values, least))
}

#[inline(always)]
fn by_half<S: Simd>(simd: S, first: f32, second: f32) -> f32x16<S> {
    f32x8::splat(simd, first).combine(f32x8::splat(simd, second))
}

impl<S: Simd> Half<S> {
    /// Both halves of one split. Each lane is one table for one half.
    #[inline(always)]
    fn pair(simd: S, block: &Texels<16>, flipped: bool, quality: Quality) -> (Self, Self) {
        let texels = [block.half(0, flipped), block.half(1, flipped)];
        let means = [texels[0].mean(&texels[0].weights), texels[1].mean(&texels[1].weights)];
        let (first, second) =
            (texels[0].brightness_and_hue(means[0]), texels[1].brightness_and_hue(means[1]));
        let hue_error = |hue: [[f32; 8]; 3]| {
            dot(&hue[0], &hue[0]) + dot(&hue[1], &hue[1]) + dot(&hue[2], &hue[2])
        };
        let mut fit = Fit {
            texels: [[f32x16::splat(simd, 0.0); 2]; 8],
            small: f32x16::from_fn(simd, |lane| {
                f32::from(modifiers(lane as u8 % 8, block.opaque)[0])
            }),
            large: f32x16::from_fn(simd, |lane| f32::from(MODIFIERS[lane % 8][1])),
            per_texel: by_half(
                simd,
                1.0 / sum(texels[0].weights).max(1.0),
                1.0 / sum(texels[1].weights).max(1.0),
            ),
            hue_error: by_half(simd, hue_error(first.1), hue_error(second.1)),
        };
        for (i, texel) in fit.texels.iter_mut().enumerate() {
            *texel = [
                by_half(simd, first.0[i], second.0[i]),
                by_half(simd, texels[0].weights[i], texels[1].weights[i]),
            ];
        }
        // In units of the table's large modifier.
        let starts: &[f32] = match quality {
            Quality::Fast => &[0.0],
            Quality::Balanced => &[0.0, -0.2, 0.2, -0.5, 0.5],
            Quality::Best => &[0.0, -0.1, 0.1, -0.2, 0.2, -0.35, 0.35, -0.5, 0.5, -0.75, 0.75],
        };
        let (mut shifts, mut errors) = (f32x16::splat(simd, 0.0), f32x16::splat(simd, f32::MAX));
        for start in starts {
            let (shift, error) = fit.improved(fit.large * *start);
            (shifts, errors) = (error.simd_lt(errors).select(shift, shifts), error.min(errors));
        }
        let (shifts, estimates) = fit.improved(shifts);
        let [shifts, estimates]: [[[f32; 8]; 2]; 2] =
            bytemuck::cast([shifts.to_array(), estimates.to_array()]);
        let half = |i: usize| {
            let (texels, mean) = (texels[i], means[i]);
            Self { simd, texels, quality, mean, shifts: shifts[i], estimates: estimates[i] }
        };
        (half(0), half(1))
    }

    #[inline(always)]
    fn least_estimate(&self) -> f32 {
        self.estimates.into_iter().fold(f32::MAX, lesser)
    }

    #[inline(always)]
    fn score(&self, (base, table): Choice, bits: u32) -> Scored<Choice> {
        let widened = from_fn(|c| f32::from(widen(base[c], bits)));
        let changes = modifiers(table, self.texels.opaque).map(f32::from);
        Scored { value: (base, table), error: self.texels.error([widened; 4], changes) }
    }

    #[inline(always)]
    fn search(&self, bits: u32, bounds: Bounds) -> Scored<Choice> {
        let thorough = self.quality == Quality::Best;
        let table_count = match self.quality {
            Quality::Fast => 1,
            Quality::Balanced => 3,
            Quality::Best => 5,
        };
        let mut best = Scored::unscored((bounds[0], 0));
        let mut untried = self.estimates;
        for _ in 0..table_count {
            let table = (1..8).fold(0, |a, b| if untried[b] < untried[a] { b } else { a });
            if !thorough && CLAMPING_GAIN * untried[table] >= best.error {
                break;
            }
            untried[table] = f32::MAX;
            let mut found = self.round(table, bits, bounds);
            if thorough && found.error < 2.0 * best.error {
                self.descend(&mut found, &MOVES, bits, bounds);
            }
            best.keep(found);
        }
        if self.quality != Quality::Fast && best.error > 0.0 && best.error < FLAT_ERROR {
            best.keep(self.score(self.as_one_color(bits, bounds), bits));
        }
        // The fit knows nothing of clamping, which a brighter or darker base may turn to use.
        let (base, table) = best.value;
        let large = MODIFIERS[usize::from(table)][1];
        let clamps = |&value: &u8| !(large..=255 - large).contains(&widen(value, bits).into());
        if self.quality == Quality::Balanced && base.iter().any(clamps) {
            self.descend(&mut best, &MOVES[..2], bits, bounds);
        }
        best
    }

    /// Rounds a table's ideal base down, then up a channel at a time: the four nearest in hue.
    #[inline(always)]
    fn round(&self, table: usize, bits: u32, bounds: Bounds) -> Scored<Choice> {
        // Each group of four lanes is one rounding, and each lane in it one of the table's paints.
        let simd = self.simd;
        let raised = f32x16::from_fn(simd, |lane| (lane / 4) as f32);
        let ideal: [f32; 3] = from_fn(|c| in_steps(self.mean[c] + self.shifts[table], bits));
        let [r, g, b] = ideal.map(|value| value - value.floor());
        let count = |x: bool, y: bool| f32::from(u8::from(x) + u8::from(y));
        let ranks = [count(g > r, b > r), count(r >= g, b > g), count(r >= b, g >= b)];
        let mut changes = modifiers(table as u8, self.texels.opaque).map(f32::from);
        if !self.texels.opaque {
            changes[usize::from(TRANSPARENT)] = changes[0];
        }
        let changes = f32x16::block_splat(f32x4::load_array(simd, changes));
        let (mut bases, mut paints) = ([raised; 3], [raised; 3]);
        for c in 0..3 {
            bases[c] = ((raised - ranks[c]).max(0.0).min(1.0) + ideal[c].floor())
                .max(f32::from(bounds[0][c]))
                .min(f32::from(bounds[1][c]));
            paints[c] = (widened(bases[c], bits) + changes).max(0.0).min(255.0);
        }
        let mut errors = f32x16::splat(simd, 0.0);
        for i in 0..8 {
            let [red, green, blue] = &self.texels.channels;
            let (red, green, blue) =
                (paints[0] - red[i], paints[1] - green[i], paints[2] - blue[i]);
            let distances = red * red + green * green + blue * blue;
            let pairs = distances.min(distances.slide_within_blocks::<2>(distances));
            errors += pairs.min(pairs.slide_within_blocks::<1>(pairs)) * self.texels.weights[i];
        }
        let (error, lane) = least(errors);
        let base = [bases[0][lane] as u8, bases[1][lane] as u8, bases[2][lane] as u8];
        Scored { value: (base, table as u8), error }
    }

    /// The base and table that come nearest the mean with one modifier, which a wide table may hit exactly.
    #[inline(always)]
    fn as_one_color(&self, bits: u32, bounds: Bounds) -> Choice {
        let (simd, mut best) = (self.simd, Scored::unscored((bounds[0], 0)));
        let sizes = f32x16::from_fn(simd, |lane| {
            f32::from(modifiers(lane as u8 / 2, self.texels.opaque)[lane % 2])
        });
        for changes in [sizes, -sizes] {
            let (mut bases, mut errors) = ([sizes; 3], f32x16::splat(simd, 0.0));
            for (c, base) in bases.iter_mut().enumerate() {
                *base = ((-changes + self.mean[c]) * in_steps(1.0, bits))
                    .round_ties_even()
                    .max(f32::from(bounds[0][c]))
                    .min(f32::from(bounds[1][c]));
                let miss = (widened(*base, bits) + changes).max(0.0).min(255.0) - self.mean[c];
                errors += miss * miss;
            }
            let (error, lane) = least(errors);
            let base = [bases[0][lane] as u8, bases[1][lane] as u8, bases[2][lane] as u8];
            best.keep(Scored { value: (base, lane as u8 / 2), error });
        }
        best.value
    }

    /// Moves the base for as long as that helps.
    #[inline(always)]
    fn descend(&self, best: &mut Scored<Choice>, moves: &[[i8; 3]], bits: u32, bounds: Bounds) {
        loop {
            let (base, table) = best.value;
            for &by in moves {
                best.keep(self.score((within(moved(base, by, bits), bounds), table), bits));
            }
            if best.value.0 == base {
                return;
            }
        }
    }
}
