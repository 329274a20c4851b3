//! Walking a pair of RGB endpoints downhill, with one attempt in each vector lane.

use std::array::from_fn;
use std::sync::LazyLock;

use fearless_simd::f32x16;
use fearless_simd::prelude::*;

use crate::simd::lane_of;

pub(super) const LANES: usize = 16;

/// Red, green and blue of the first endpoint and then of the second, as stored.
pub(super) type Ends = [f32; 6];
pub(super) type Attempts<S> = [f32x16<S>; 6];

/// Changes of one step: to either endpoint or to both, in one channel or in all.
static NUDGES: LazyLock<[[[f32; LANES]; 6]; 2]> = LazyLock::new(|| {
    let mut nudges: Vec<Ends> = Vec::new();
    for ends in [[1.0, 0.0], [0.0, 1.0], [1.0, 1.0], [1.0, -1.0]] {
        for (channels, sign) in
            [0b001, 0b010, 0b100, 0b111].into_iter().flat_map(|mask| [(mask, 1.0), (mask, -1.0)])
        {
            nudges.push(from_fn(|value| {
                sign * ends[value / 3] * (channels >> (value % 3) & 1) as f32
            }));
        }
    }
    from_fn(|batch| from_fn(|value| from_fn(|lane| nudges[batch * LANES + lane][value])))
});

/// Takes the best nudge for as long as one lowers the error.
#[inline(always)]
pub(super) fn descend<S: Simd>(
    simd: S,
    mut best: (Ends, f32),
    greatest: [f32; 3],
    errors: impl Fn(&Attempts<S>) -> f32x16<S>,
) -> (Ends, f32) {
    let mut fruitless = 0;
    for nudges in NUDGES.iter().cycle() {
        if fruitless == NUDGES.len() || best.1 == 0.0 {
            break;
        }
        let mut attempts = [f32x16::splat(simd, 0.0); 6];
        for value in 0..6 {
            attempts[value] = stored(
                f32x16::load_array(simd, nudges[value]) + best.0[value],
                greatest[value % 3],
            );
        }
        let found = least(&attempts, errors(&attempts));
        (best, fruitless) = if found.1 < best.1 { (found, 0) } else { (best, fruitless + 1) };
    }
    best
}

/// The attempt with the least error, and that error.
#[inline(always)]
pub(super) fn least<S: Simd>(attempts: &Attempts<S>, errors: f32x16<S>) -> (Ends, f32) {
    let error = errors.reduce_min();
    let lane = lane_of(errors, error);
    (from_fn(|value| attempts[value][lane]), error)
}

/// The nearest value that can be stored.
#[inline(always)]
pub(super) fn stored<S: Simd>(value: f32x16<S>, greatest: f32) -> f32x16<S> {
    value.round_ties_even().max(0.0).min(greatest)
}
