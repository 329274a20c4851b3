//! The search for one BC1 colour block, written down.

use std::array::from_fn;

use fearless_simd::{Simd, f32x16};

use super::Block;
use super::cluster::{GREATEST, Watch, encode_watched, packed};
use super::nudge::{Attempts, Ends, LANES};
use crate::codec::record::{self, Move, Record};

/// One way to cut the sorted texels into runs of one index.
struct Cut {
    steps: usize,
    exact: Ends,
    rounded: Ends,
    error: f32,
}

struct Leader {
    steps: usize,
    rounded: Ends,
    nudged: Ends,
}

#[derive(Default)]
struct Notes {
    axis: record::Ends,
    cuts: Vec<Cut>,
    leaders: Vec<Leader>,
}

impl Watch for Notes {
    fn axis(&mut self, ends: [[f32; 3]; 2]) {
        self.axis = ends.map(|[red, green, blue]| [red / 255.0, green / 255.0, blue / 255.0, 1.0]);
    }

    fn cuts<S: Simd>(
        &mut self,
        steps: usize,
        exact: &Attempts<S>,
        rounded: &Attempts<S>,
        errors: f32x16<S>,
    ) {
        self.cuts.extend((0..LANES).map(|lane| Cut {
            steps,
            exact: from_fn(|value| exact[value][lane]),
            rounded: from_fn(|value| rounded[value][lane]),
            error: errors[lane],
        }));
    }

    fn leader(&mut self, steps: usize, rounded: Ends, nudged: Ends) {
        self.leaders.push(Leader { steps, rounded, nudged });
    }
}

fn refit(cut: &Cut) -> Move {
    let end = |first: usize| {
        from_fn(|channel| {
            GREATEST
                .get(channel)
                .map_or(1.0, |most| (cut.exact[first + channel] / most).clamp(0.0, 1.0))
        })
    };
    Move::Refit(vec![[end(0), end(3)]])
}

/// The refits are those of the cuts that beat all before them, and last that of the cut which won.
pub(in crate::codec) fn record(
    block: Block<[u8; 4]>,
    has_three: bool,
    is_thorough: bool,
) -> Record {
    let mut notes = Notes::default();
    let stored = encode_watched(&[block], has_three, is_thorough, &mut notes).into_flattened();
    let bytes = |steps: usize, ends: Ends| packed(&block, ends, steps == 2).to_vec();
    let mut moves = Vec::new();
    if let Some(winner) = notes.leaders.last() {
        let cuts = || notes.cuts.iter().filter(|cut| cut.steps == winner.steps);
        // A flat block's endpoints come from a table, and from no cut.
        let own = cuts()
            .filter(|cut| cut.rounded == winner.rounded)
            .min_by(|a, b| a.error.total_cmp(&b.error));
        if let Some(own) = own {
            let mut least = f32::MAX;
            for cut in cuts().filter(|cut| cut.error > own.error) {
                if cut.error < least {
                    least = cut.error;
                    moves.push(refit(cut));
                }
            }
            moves.push(refit(own));
        }
        moves.push(Move::Rounded(bytes(winner.steps, winner.rounded)));
        if winner.nudged != winner.rounded {
            moves.push(Move::Nudged(stored.clone()));
        }
    }
    Record { axis: vec![notes.axis], moves, tried: Vec::new(), stored }
}
