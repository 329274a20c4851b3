//! The encoder for BC6H, signed and unsigned. A vector holds sixteen blocks.
//!
//! It ranks the partitions, tries every mode on the best of them and on the whole block, refits the
//! endpoints, and at last nudges them.

mod candidate;
mod pack;
mod target;
#[cfg(test)]
mod tests;

use fearless_simd::prelude::*;
use fearless_simd::u32x16;

use super::Block;
use super::bc6h_modes::MODES;
use crate::codec::Quality;
use crate::codec::lanes::{HUGE, LANES, Lanes, Mask, kernel, rank, tag_of, tagged};
use crate::simd::vectorized;
use candidate::{Candidate, Precision};
use target::{Measure, Regions, Target};

#[derive(Clone, Copy)]
pub(super) struct Effort {
    /// How many of the 32 are tried, up to 8.
    partitions: usize,
    refits: usize,
    /// Rounds of them, for most blocks and for those whose values count.
    nudges: [usize; 2],
}

impl Effort {
    pub const DRAFT: Self = Self { partitions: 0, refits: 0, nudges: [0, 0] };

    pub fn of(quality: Quality) -> Self {
        match quality {
            Quality::Fast => Self { partitions: 1, refits: 1, nudges: [0, 2] },
            Quality::Balanced => Self { partitions: 3, refits: 2, nudges: [0, 2] },
            Quality::Best => Self { partitions: 8, refits: 3, nudges: [2, 4] },
        }
    }

    /// The sign takes a bit from each endpoint, so where they are rounded to matters more.
    fn for_signed(self) -> Self {
        let partitions = (self.partitions + 1).min(8);
        Self { partitions, nudges: self.nudges.map(|rounds| rounds + 1), ..self }
    }
}

/// NaN becomes 0, and whatever is beyond the format becomes the nearest that it has.
pub(super) fn encode(blocks: &[Block<[f32; 4]>], is_signed: bool, effort: Effort) -> Vec<[u8; 16]> {
    let effort = if is_signed && effort.partitions > 0 { effort.for_signed() } else { effort };
    let mut encoded = vec![[0; 16]; blocks.len()];
    let measures: Vec<Measure> = blocks.iter().map(|block| Measure::of(block, is_signed)).collect();
    vectorized!(simd => for measure in [Measure::Steps, Measure::StepsAndLight, Measure::Values] {
        let places: Vec<usize> = (0..blocks.len()).filter(|it| measures[*it] == measure).collect();
        for places in places.chunks(LANES) {
            let lanes = std::array::from_fn(|lane| &blocks[places[lane.min(places.len() - 1)]]);
            let best = search(&Target::new(simd, lanes, is_signed, measure), effort);
            for (lane, place) in places.iter().enumerate() {
                encoded[*place] = pack::pack(&best, lane);
            }
        }
    });
    encoded
}

fn search<S: Simd>(target: &Target<S>, effort: Effort) -> Candidate<S> {
    let simd = target.simd;
    kernel!(simd, {
        let mut best = best_in(target, &Regions::whole(simd), effort);
        if effort.partitions == 0 {
            return best;
        }
        let mut ranked = [Lanes::splat(simd, HUGE); 8];
        let ranked = &mut ranked[..effort.partitions];
        for (partition, error) in target.partition_errors().into_iter().enumerate() {
            rank(ranked, tagged(error + 1e-20, u32x16::splat(simd, partition as u32), 5));
        }
        for score in ranked {
            // No endpoints can do better than the lines.
            if score.simd_lt(best.error * 1.5).any_true() {
                best.keep_better(&best_in(target, &Regions::of(tag_of(*score, 5)), effort));
            }
        }
        nudged(target, best, effort)
    })
}

fn best_in<S: Simd>(target: &Target<S>, regions: &Regions<S>, effort: Effort) -> Candidate<S> {
    let simd = target.simd;
    kernel!(simd, {
        let ends = target.fitted_ends(regions);
        let mut best: Option<Candidate<S>> = None;
        // From the finest, until each lane has had a mode that reaches all its endpoints.
        let mut is_served = Mask::splat(simd, false);
        for number in
            if regions.count == 1 { &[13, 12, 11, 10][..] } else { &[2, 3, 4, 0, 5, 6, 7, 8, 1, 9] }
        {
            let precision = Precision::of(simd, *number, target.is_signed);
            let (levels, overreach) = precision.levels(&ends, regions.count);
            let is_last = MODES[*number].delta_bits.is_none();
            if !is_last && !overreach.simd_lt(2.0).any_true() {
                continue;
            }
            let candidate = Candidate::new(target, regions, &precision, levels);
            match &mut best {
                Some(best) => best.keep_better(&candidate),
                None => best = Some(candidate),
            }
            if is_served.all_true() {
                break;
            }
            is_served |= overreach.simd_le(1.0);
        }
        let mut best = best.expect("the last mode takes any endpoints");
        for _ in 0..effort.refits {
            let ends = target.refitted(regions, &best.indices, &ends);
            let (levels, _) = best.precision.levels(&ends, regions.count);
            best.keep_better(&Candidate::new(target, regions, &best.precision, levels));
        }
        best
    })
}

/// Moves each endpoint, as a whole and a channel at a time.
fn nudged<S: Simd>(target: &Target<S>, mut best: Candidate<S>, effort: Effort) -> Candidate<S> {
    const MOVES: [[f32; 3]; 4] =
        [[1.0, 1.0, 1.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
    // A line in steps is far from straight in value, so such a fit may have far to go.
    let (strides, rounds): (&[f32], _) = match target.measure {
        Measure::Steps => (&[1.0, -1.0], effort.nudges[0]),
        Measure::StepsAndLight => (&[4.0, -4.0, 1.0, -1.0], effort.nudges[1]),
        Measure::Values => (&[16.0, -16.0, 4.0, -4.0, 1.0, -1.0], effort.nudges[1]),
    };
    kernel!(target.simd, {
        let (regions, precision) = (Regions::of(best.partition), best.precision);
        for stride in strides.iter().cycle().take(rounds * strides.len()) {
            for end in 0..4 {
                for direction in MOVES {
                    let mut levels = best.levels;
                    for channel in 0..3 {
                        levels[end][channel] += stride * direction[channel];
                    }
                    best.keep_better(&Candidate::new(target, &regions, &precision, levels));
                }
            }
        }
        best
    })
}
