//! Rounding to the levels that ASTC can store, in sixteen ranges at once.
//!
//! The levels of a range are not evenly spaced. But each range mirrors about its middle, and its
//! lower half is a straight line rounded down, so a vector needs no table.

use std::sync::LazyLock;

use fearless_simd::prelude::*;

use super::super::endpoints;
use super::super::sequence::{Range, Value};
use crate::codec::lanes::{LANES, Lanes};

const NO_STRAY: usize = 256;

/// The weights or the endpoint values that one range can store.
pub(super) struct Levels {
    pub range: Range,
    /// Level `i` of the lower half is `i * slope + intercept`, rounded down.
    slope: f32,
    intercept: f32,
    /// The one level that lies 1 above that. Only the range of 96 has one.
    stray: usize,
    /// How each level is stored, by its number.
    stored: [Value; 256],
}

impl Levels {
    pub fn of_weights(count: u32) -> &'static Self {
        static ALL: LazyLock<[Levels; 12]> = LazyLock::new(|| {
            [2, 3, 4, 5, 6, 8, 10, 12, 16, 20, 24, 32].map(|it| Levels::new(it, Range::weight))
        });
        ALL.iter().find(|it| it.range.levels == count).expect("a block mode has such a range")
    }

    pub fn of_endpoints(count: u32) -> &'static Self {
        static ALL: LazyLock<[Levels; 17]> = LazyLock::new(|| {
            endpoints::LEVELS.map(|it| Levels::new(it, |range, value| range.unquantise(value, 8)))
        });
        ALL.iter().find(|it| it.range.levels == count).expect("endpoints have such a range")
    }

    fn new(levels: u32, number: impl Fn(Range, Value) -> u32) -> Self {
        let range = Range { levels };
        let mut stored = [Value { digit: 0, plain: 0 }; 256];
        range.all().for_each(|value| stored[number(range, value) as usize] = value);
        let mut numbers: Vec<f32> = range.all().map(|value| number(range, value) as f32).collect();
        numbers.sort_by(f32::total_cmp);
        let lower_half = &numbers[..numbers.len().div_ceil(2)];
        let line_without = |stray: usize| {
            (1..512).find_map(|step| {
                let intercept = step as f32 / 512.0;
                let (mut least, mut most) = (1.0_f32, 256.0_f32);
                for (index, number) in lower_half.iter().enumerate().skip(1) {
                    let number = number - f32::from(index == stray);
                    least = least.max((number - intercept) / index as f32);
                    most = most.min((number + 1.0 - intercept) / index as f32);
                }
                (most - least > 2e-5).then_some((least.midpoint(most), intercept, stray))
            })
        };
        let line = [NO_STRAY].into_iter().chain(1..lower_half.len()).find_map(line_without);
        let (slope, intercept, stray) = line.expect("every range of ASTC follows such a line");
        Self { range, slope, intercept, stray, stored }
    }

    /// `number` is one of the levels.
    pub fn stored(&self, number: u8) -> Value {
        self.stored[usize::from(number)]
    }
}

/// A range for each lane.
pub(super) struct Rounding<S: Simd> {
    /// How many levels the range has.
    pub count: Lanes<S>,
    slope: Lanes<S>,
    intercept: Lanes<S>,
    stray: Lanes<S>,
    /// Levels for each unit of the number.
    density: Lanes<S>,
    /// The index of the lower half's highest level.
    middle: Lanes<S>,
}

impl<S: Simd> Rounding<S> {
    #[inline(always)]
    pub fn new(simd: S, levels: [&Levels; LANES]) -> Self {
        let count = Lanes::from_fn(simd, |lane| levels[lane].range.levels as f32);
        let slope = Lanes::from_fn(simd, |lane| levels[lane].slope);
        Self {
            count,
            slope,
            intercept: Lanes::from_fn(simd, |lane| levels[lane].intercept),
            stray: Lanes::from_fn(simd, |lane| levels[lane].stray as f32),
            density: Lanes::splat(simd, 1.0) / slope,
            middle: ((count - 1.0) * 0.5).floor(),
        }
    }

    #[inline(always)]
    fn level(&self, index: Lanes<S>) -> Lanes<S> {
        let level = (index * self.slope + self.intercept).floor();
        index.simd_eq(self.stray).select(level + 1.0, level)
    }

    /// The weight, from 0 to 64, that stands for `wanted`.
    #[inline(always)]
    pub fn weight(&self, wanted: Lanes<S>) -> Lanes<S> {
        let folded = wanted.min(64.0 - wanted).max(0.0);
        let index = (folded * ((self.count - 1.0) * (1.0 / 64.0))).round_ties_even();
        let level = (index.min(self.middle) * self.slope + self.intercept).floor();
        wanted.simd_gt(32.0).select(64.0 - level, level)
    }

    /// The endpoint values on either side of `wanted`.
    #[inline(always)]
    pub fn around(&self, wanted: Lanes<S>) -> [Lanes<S>; 2] {
        let folded = wanted.min(255.0 - wanted).max(0.0);
        let index = ((folded + 0.5 - self.intercept) * self.density).floor().min(self.middle);
        let outer = self.level(index);
        let inner = index.simd_lt(self.middle).select(self.level(index + 1.0), 255.0 - outer);
        let is_upper = wanted.simd_gt(127.5);
        [is_upper.select(255.0 - outer, outer), is_upper.select(255.0 - inner, inner)]
    }

    /// The endpoint value nearest to `wanted`.
    #[inline(always)]
    pub fn nearest(&self, wanted: Lanes<S>) -> Lanes<S> {
        let [first, second] = self.around(wanted);
        (first - wanted).abs().simd_le((second - wanted).abs()).select(first, second)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::vectorized;

    #[test]
    fn every_number_rounds_to_the_nearest_endpoint_value_of_the_specification() {
        for count in endpoints::LEVELS {
            let range = Range { levels: count };
            let levels: Vec<f32> = range.all().map(|it| range.unquantise(it, 8) as f32).collect();
            for wanted in (-8..1040).map(|quarters| quarters as f32 / 4.0) {
                let ours = vectorized!(simd => {
                    let rounding = Rounding::new(simd, [Levels::of_endpoints(count); LANES]);
                    rounding.nearest(Lanes::splat(simd, wanted))[0]
                });
                let least = levels.iter().map(|it| (it - wanted).abs()).fold(f32::MAX, f32::min);
                assert!(
                    levels.contains(&ours) && (ours - wanted).abs() == least,
                    "{count}: {wanted}"
                );
            }
        }
    }
}
