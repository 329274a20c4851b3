//! The hints for ETC1 and EAC. A transcoder takes each half's mean colour and each texel's index
//! from the decoded block, and everything else from these. Each is judged against the source.

use fearless_simd::f32x16;
use fearless_simd::prelude::*;

use super::block::{Blended, Hints, SolidHints};
use crate::codec::Quality;
use crate::codec::etc::{MODIFIERS, eac_modifiers};
use crate::codec::fit::{ALPHA, Batch, Block, LANES, gathered};
use crate::simd::vectorized;

/// The bias that moves nothing, except away from the ends of the range.
pub(super) const NEUTRAL_BIAS: usize = 13;

/// What each bias adds to the base colour of each half. Most count in base 3, red lowest.
const BIASES: [[[i8; 3]; 2]; 32] = {
    let (mut biases, mut bias) = ([[[0; 3]; 2]; 32], 0);
    while bias < 27 {
        biases[bias as usize] = [[bias % 3 - 1, bias / 3 % 3 - 1, bias / 9 - 1]; 2];
        bias += 1;
    }
    // These move one channel of one half, down or up.
    let (singles, mut single) = ([[2, 5, 6], [7, 11, 15], [18, 19, 20], [21, 24, 8]], 0);
    while single < 12 {
        let bias = &mut biases[singles[single / 3][single % 3]];
        *bias = [[0; 3]; 2];
        bias[single / 6][single % 3] = if single / 3 % 2 == 0 { -1 } else { 1 };
        single += 1;
    }
    biases[10] = [[-2; 3]; 2];
    biases[27] = [[-1; 3], [0; 3]];
    biases[28] = [[1; 3], [-1; 3]];
    biases[29] = [[0; 3], [1; 3]];
    biases[30] = [[0; 3], [-1; 3]];
    biases[31] = [[1; 3], [0; 3]];
    biases
};

/// By flip and half.
const HALVES: [[[usize; 8]; 2]; 2] = [
    [[0, 1, 4, 5, 8, 9, 12, 13], [2, 3, 6, 7, 10, 11, 14, 15]],
    [[0, 1, 2, 3, 4, 5, 6, 7], [8, 9, 10, 11, 12, 13, 14, 15]],
];

const LUMA: [f32; 3] = [54.0, 183.0, 19.0];

type Color<S> = [f32x16<S>; 3];

pub(super) fn choose(
    sources: &[Block],
    decoded: &[Block],
    blocks: &[Blended],
    quality: Quality,
    hints: &mut [Hints],
) {
    let chunks = sources.chunks(LANES).zip(decoded.chunks(LANES)).zip(blocks.chunks(LANES));
    for (((sources, decoded), blocks), hints) in chunks.zip(hints.chunks_mut(LANES)) {
        vectorized!(simd => {
            let (source, shown) =
                (Batch::of(simd, sources, |it| it), Batch::of(simd, decoded, |it| it));
            choose_etc1(simd, &source, &shown, blocks, quality, hints);
            if blocks.iter().any(|block| block.variant.mode.has_alpha()) {
                choose_eac(simd, &source, &shown, quality, hints);
            }
        });
    }
}

/// One way to split the block and store its base colours.
struct Split<'a, S: Simd> {
    simd: S,
    source: &'a Batch<S>,
    /// Twice each decoded texel's luma.
    lumas: &'a [f32x16<S>; 16],
    halves: &'a [[usize; 8]; 2],
    is_differential: bool,
    /// Each half's mean, in 5 or 4 bits.
    means: [Color<S>; 2],
    has_bias: f32x16<S>,
}

/// A half's table, and its error.
#[derive(Clone, Copy)]
struct Outcome<S: Simd> {
    error: f32x16<S>,
    table: f32x16<S>,
}

impl<S: Simd> Split<'_, S> {
    fn last(&self) -> f32 {
        if self.is_differential { 31.0 } else { 15.0 }
    }

    /// A bias turns back at the ends of the range.
    #[inline(always)]
    fn moved(&self, value: f32x16<S>, step: f32x16<S>) -> f32x16<S> {
        let (plain, last) = (value + step, self.last());
        let inner = (plain.simd_lt(0.0) | plain.simd_gt(last)).select(value - step, plain);
        let from_zero = step.simd_eq(-2.0).select(f32x16::splat(self.simd, 3.0), step + 1.0);
        let moved =
            value.simd_eq(0.0).select(from_zero, value.simd_eq(last).select(plain - 1.0, inner));
        self.has_bias.simd_gt(0.0).select(moved, value)
    }

    /// One channel of both base colours, from 0 to 255.
    #[inline(always)]
    fn widened(&self, [first, mut second]: [f32x16<S>; 2]) -> [f32x16<S>; 2] {
        if self.is_differential {
            second = first + (second - first).max(-4.0).min(3.0);
        }
        let factor = if self.is_differential { 8.25 } else { 17.0 };
        [(first * factor).floor(), (second * factor).floor()]
    }

    #[inline(always)]
    fn bases(&self, bias: f32x16<S>) -> [Color<S>; 2] {
        let mut bases = self.means;
        for channel in 0..3 {
            let mut pair = [self.means[0][channel], self.means[1][channel]];
            for (half, value) in pair.iter_mut().enumerate() {
                let step = f32x16::from_fn(self.simd, |lane| {
                    BIASES[bias[lane] as usize % 32][half][channel].into()
                });
                *value = self.moved(*value, step);
            }
            [bases[0][channel], bases[1][channel]] = self.widened(pair);
        }
        bases
    }

    /// The error of a half under one table, and each channel's weighted sum of misses.
    #[inline(always)]
    fn try_table(&self, half: usize, base: &Color<S>, table: f32x16<S>) -> (f32x16<S>, Color<S>) {
        let zero = f32x16::splat(self.simd, 0.0);
        let (mut small, mut large) = (zero, zero);
        for (number, modifiers) in MODIFIERS.iter().enumerate() {
            let is_it = table.simd_eq(number as f32);
            small = is_it.select(zero + f32::from(modifiers[0]), small);
            large = is_it.select(zero + f32::from(modifiers[1]), large);
        }
        let (mut palette, mut lumas) = ([*base; 4], [zero; 4]);
        for (index, modifier) in [-large, -small, small, large].into_iter().enumerate() {
            for channel in 0..3 {
                palette[index][channel] = (base[channel] + modifier).max(0.0).min(255.0);
                lumas[index] += palette[index][channel] * LUMA[channel];
            }
        }
        let (mut squares, mut misses) = ([zero; 3], [zero; 3]);
        for &texel in &self.halves[half] {
            let luma = self.lumas[texel];
            let (low, middle, high) = (
                luma.simd_lt(lumas[0] + lumas[1]),
                luma.simd_lt(lumas[1] + lumas[2]),
                luma.simd_lt(lumas[2] + lumas[3]),
            );
            for channel in 0..3 {
                let darker = low.select(palette[0][channel], palette[1][channel]);
                let lighter = high.select(palette[2][channel], palette[3][channel]);
                let miss = self.source.values[channel][texel] - middle.select(darker, lighter);
                let weighted = miss * self.source.texel_weights[texel];
                squares[channel] += weighted * miss;
                misses[channel] += weighted;
            }
        }
        let weights = &self.source.channel_weights;
        (squares[0] * weights[0] + squares[1] * weights[1] + squares[2] * weights[2], misses)
    }

    /// The table whose large step best matches the half's farthest texel.
    #[inline(always)]
    fn likely_table(&self, half: usize, base: &Color<S>) -> f32x16<S> {
        let (mut reach, mut table) = (f32x16::splat(self.simd, 0.0), f32x16::splat(self.simd, 0.0));
        let middle = (base[0] * LUMA[0] + base[1] * LUMA[1] + base[2] * LUMA[2]) * 2.0;
        for &texel in &self.halves[half] {
            reach = reach.max((self.lumas[texel] - middle).abs());
        }
        for pair in MODIFIERS.windows(2) {
            table = reach
                .simd_gt(f32::from(pair[0][1] + pair[1][1]) * 256.0 * 1.1)
                .select(table + 1.0, table);
        }
        table
    }

    /// The best of the tables so far from `around`, and its misses.
    #[inline(always)]
    fn best_table(
        &self,
        half: usize,
        base: &Color<S>,
        around: f32x16<S>,
        steps: &[f32],
    ) -> (Outcome<S>, Color<S>) {
        let (mut best, mut its_misses) =
            (Outcome { error: f32x16::splat(self.simd, f32::MAX), table: around }, *base);
        for step in steps {
            let table = (around + *step).max(0.0).min(7.0);
            let (error, misses) = self.try_table(half, base, table);
            let is_better = error.simd_lt(best.error);
            best = Outcome {
                error: best.error.min(error),
                table: is_better.select(table, best.table),
            };
            for channel in 0..3 {
                its_misses[channel] = is_better.select(misses[channel], its_misses[channel]);
            }
        }
        (best, its_misses)
    }

    /// For each bias, how the error would change if no texel changed its index.
    #[inline(always)]
    fn bias_gains(&self, bases: &[Color<S>; 2], misses: &[Color<S>; 2]) -> [f32x16<S>; 32] {
        let zero = f32x16::splat(self.simd, 0.0);
        let (mut gains, mut counts) = ([zero; 32], [zero; 2]);
        for half in 0..2 {
            for &texel in &self.halves[half] {
                counts[half] += self.source.texel_weights[texel];
            }
        }
        for channel in 0..3 {
            let mut moved = [[zero; 4]; 2];
            for (half, moved) in moved.iter_mut().enumerate() {
                for (step, value) in moved.iter_mut().enumerate() {
                    *value = self.moved(self.means[half][channel], zero + (step as f32 - 2.0));
                }
            }
            for (gain, steps) in gains.iter_mut().zip(&BIASES) {
                let pair = self
                    .widened([0, 1].map(|half| moved[half][(steps[half][channel] + 2) as usize]));
                for half in 0..2 {
                    let shift = pair[half] - bases[half][channel];
                    *gain += (counts[half] * shift - misses[half][channel] * 2.0)
                        * shift
                        * self.source.channel_weights[channel];
                }
            }
        }
        gains
    }
}

#[inline(always)]
fn choose_etc1<S: Simd>(
    simd: S,
    source: &Batch<S>,
    shown: &Batch<S>,
    blocks: &[Blended],
    quality: Quality,
    hints: &mut [Hints],
) {
    let (zero, has_bias) = (
        f32x16::splat(simd, 0.0),
        gathered(simd, blocks, |it| it.variant.mode.has_all_hints().into()),
    );
    let mut lumas = [zero; 16];
    for (texel, luma) in lumas.iter_mut().enumerate() {
        for channel in 0..3 {
            *luma += shown.values[channel][texel] * (2.0 * LUMA[channel]);
        }
    }
    let (steps, biases): (&[f32], _) = match quality {
        Quality::Fast => (&[0.0, -1.0, 1.0], 0),
        Quality::Balanced => (&[0.0, -1.0, 1.0], 1),
        Quality::Best => (&[0.0, -1.0, 1.0, -2.0, 2.0], 3),
    };
    // The error, and then the split's number, the bias and the two tables.
    let mut best = [zero + f32::MAX, zero, zero, zero, zero];
    for number in 0..4 {
        let (halves, is_differential) = (&HALVES[number % 2], number < 2);
        let mut split = Split {
            simd,
            source,
            lumas: &lumas,
            halves,
            is_differential,
            means: [[zero; 3]; 2],
            has_bias,
        };
        for half in 0..2 {
            for channel in 0..3 {
                let mut sum = zero;
                for &texel in &halves[half] {
                    sum += shown.values[channel][texel];
                }
                split.means[half][channel] =
                    ((sum * split.last() + 1020.5) * (1.0 / 2040.0)).floor();
            }
        }
        let (mut bias, mut gains) = (zero + NEUTRAL_BIAS as f32, [zero; 32]);
        for attempt in 0..=biases {
            let bases = split.bases(bias);
            let (first, first_misses) =
                split.best_table(0, &bases[0], split.likely_table(0, &bases[0]), steps);
            let (second, second_misses) =
                split.best_table(1, &bases[1], split.likely_table(1, &bases[1]), steps);
            let found =
                [first.error + second.error, zero + number as f32, bias, first.table, second.table];
            let is_better = found[0].simd_lt(best[0]);
            for (kept, found) in best.iter_mut().zip(found) {
                *kept = is_better.select(found, *kept);
            }
            if attempt == biases {
                break;
            } else if attempt == 0 {
                gains = split.bias_gains(&bases, &[first_misses, second_misses]);
            }
            let (tried, mut least) = (bias, zero + f32::MAX);
            for (other, gain) in gains.iter_mut().enumerate() {
                *gain = tried.simd_eq(other as f32).select(zero + f32::MAX, *gain);
                bias = gain.simd_lt(least).select(zero + other as f32, bias);
                least = least.min(*gain);
            }
        }
    }
    for (lane, hints) in hints.iter_mut().enumerate() {
        let [_, number, bias, first, second] = best.map(|values| values[lane] as u8);
        (hints.etc_flip, hints.etc_differential) = (number % 2 == 1, number < 2);
        (hints.etc_bias, hints.etc_tables) = (bias, [first, second]);
    }
}

/// A transcoder centres the table on the decoded alpha's range.
#[inline(always)]
fn choose_eac<S: Simd>(
    simd: S,
    source: &Batch<S>,
    shown: &Batch<S>,
    quality: Quality,
    hints: &mut [Hints],
) {
    let zero = f32x16::splat(simd, 0.0);
    let (mut least, mut most) = (zero + 255.0, zero);
    for alpha in shown.values[ALPHA] {
        (least, most) = (least.min(alpha), most.max(alpha));
    }
    let steps: &[f32] = if quality == Quality::Fast { &[0.0] } else { &[0.0, -1.0, 1.0] };
    let (mut best_error, mut best) = (zero + f32::MAX, zero);
    for table in (0..16).step_by(if quality == Quality::Fast { 3 } else { 1 }) {
        let modifiers = eac_modifiers(table).map(f32::from);
        let span = modifiers[7] - modifiers[3];
        let center = (least + (most - least) * (-modifiers[3] / span) + 0.5).floor();
        for step in steps {
            let multiplier =
                (((most - least) * (1.0 / span)).round_ties_even() + *step).max(1.0).min(15.0);
            let (mut values, mut error) = ([zero; 8], zero);
            for (value, modifier) in values.iter_mut().zip(modifiers) {
                *value = (center + multiplier * modifier).max(0.0).min(255.0);
            }
            for texel in 0..16 {
                let mut miss = zero + 255.0;
                for value in values {
                    miss = miss.min((value - shown.values[ALPHA][texel]).abs());
                }
                error += miss * miss * source.texel_weights[texel];
            }
            best = error.simd_lt(best_error).select(multiplier * 16.0 + table as f32, best);
            best_error = best_error.min(error);
        }
    }
    hints.iter_mut().enumerate().for_each(|(lane, hints)| hints.eac = best[lane] as u8);
}

pub(super) fn for_solid(color: [u8; 4]) -> SolidHints {
    let mut best =
        (i32::MAX, SolidHints { is_differential: true, table: 0, index: 0, color: [0; 3] });
    for (is_differential, last) in [(true, 31), (false, 15)] {
        let widened =
            |level: i32| if is_differential { level << 3 | level >> 2 } else { level * 17 };
        for (table, [small, large]) in (0..).zip(MODIFIERS) {
            for (index, modifier) in (0..).zip([-large, -small, small, large].map(i32::from)) {
                let channels = [0, 1, 2].map(|channel| {
                    let wanted = i32::from(color[channel]);
                    let below = ((wanted - modifier) * last).div_euclid(255);
                    let miss =
                        |level: i32| ((widened(level) + modifier).clamp(0, 255) - wanted).pow(2);
                    let [lower, upper] = [below, below + 1]
                        .map(|it| it.clamp(0, last))
                        .map(|it| (miss(it), it as u8));
                    lower.min(upper)
                });
                let error = channels.iter().map(|(error, _)| error).sum();
                if error < best.0 {
                    best = (
                        error,
                        SolidHints {
                            is_differential,
                            table,
                            index,
                            color: channels.map(|it| it.1),
                        },
                    );
                }
            }
        }
    }
    best.1
}
