//! EAC: for every table, the multipliers and bases that stretch it over the block's values.

use std::array::from_fn;

use super::Scored;
use crate::codec::Quality;
use crate::codec::etc::Block;
use crate::codec::etc::eac::{EacBlock, Precision, modifiers};
use crate::simd::vectorized;

/// Targets are kept in quarter steps: the finest whose squared errors sum within 32 bits.
const FINE: i16 = 4;

/// `values` go from 0 to 1 over the range of `precision`.
pub(in crate::codec::etc) fn search_channel(
    values: &Block<f32>,
    precision: Precision,
    quality: Quality,
) -> EacBlock {
    let [least, greatest] = precision.range();
    let scale = f32::from((greatest - least) * FINE);
    // The cast turns NaN into 0.
    let targets = values.map(|value| (value.clamp(0.0, 1.0) * scale + 0.5) as i16 + least * FINE);
    let in_steps = |target: Option<i16>| f32::from(target.unwrap_or(0)) / f32::from(FINE);
    let [low, high] = [targets.into_iter().min(), targets.into_iter().max()].map(in_steps);

    // The specification forbids encoders an alpha multiplier of 0, and a signed base of -128.
    let (least_multiplier, [least_base, greatest_base]) = match precision {
        Precision::Alpha8 => (1, [0, 255]),
        Precision::Unsigned11 => (0, [0, 255]),
        Precision::Signed11 => (0, [-127, 127]),
    };
    let (multiplier_offsets, base_radius) = match quality {
        Quality::Fast => (0..=0, 0),
        Quality::Balanced => (-1..=1, 1),
        Quality::Best => (-2..=3, 6),
    };
    let (unit, zero) = (f32::from(precision.step(1)), f32::from(precision.center(0)));
    let mut best = Scored::unscored(EacBlock::default());
    vectorized!(_ => for table in 0..16 {
        let [.., down, _, _, _, up] = modifiers(table).map(f32::from);
        let fitting = ((high - low) / ((up - down) * unit) + 0.5) as i32;
        let [first, last] = [multiplier_offsets.start(), multiplier_offsets.end()]
            .map(|offset| (fitting + offset).clamp(least_multiplier, 15) as u8);
        for multiplier in first..=last {
            let center = (low + high - (up + down) * f32::from(precision.step(multiplier))) / 2.0;
            let middle = ((center - zero) / unit).round() as i32;
            let [first, last] = [middle - base_radius, middle + base_radius]
                .map(|base| base.clamp(least_base, greatest_base));
            for base in first..=last {
                let value = EacBlock { base: base as u8, multiplier, table, indices: [0; 16] };
                best.keep(Scored { value, error: error(&targets, value.palette(precision)) });
            }
        }
        if best.error == 0.0 {
            break;
        }
    });
    let palette = best.value.palette(precision);
    let indices = targets.map(|target| {
        (0..8).min_by_key(|&index| (palette[usize::from(index)] * FINE - target).abs()).unwrap_or(0)
    });
    EacBlock { indices, ..best.value }
}

#[inline(always)]
fn error(targets: &Block<i16>, palette: [i16; 8]) -> f32 {
    let mut misses = [i16::MAX; 16];
    for value in palette {
        misses = from_fn(|i| misses[i].min((targets[i] - value * FINE).abs()));
    }
    misses.iter().map(|&miss| i32::from(miss) * i32::from(miss)).sum::<i32>() as f32
}
