//! What each choice costs in bits, going by how often it was made last time.

use super::books::Books;
use super::syntax::{Counts, HISTORY, Table};
use crate::codec::odds::bits;

/// About what an entry takes in its codebook and its Huffman table.
pub(super) const SELECTOR_BITS: f32 = 26.0;
pub(super) const ENDPOINT_BITS: f32 = 13.0;

pub(super) struct Costs {
    /// For each of a quad's four blocks, by its prediction above those of the blocks before it.
    pub predictions: [Vec<f32>; 4],
    /// By the step from the last endpoint's index.
    pub steps: Vec<f32>,
    /// With a share of the entry itself: half, since others may yet take it up.
    pub selectors: Vec<f32>,
    pub history: [f32; HISTORY],
    /// For the history's first, when the last block took it too.
    pub in_run: f32,
}

impl Costs {
    pub fn guessed(books: &Books) -> Self {
        let [endpoints, selectors] = [books.endpoints.len(), books.selectors.len()];
        let predictions = [1, 2, 3, 4].map(|blocks| {
            (0..1 << (2 * blocks))
                .map(|it: usize| [1.5, 2.0, 3.5, 1.5][it >> (2 * blocks - 2)])
                .collect()
        });
        let step = |step: usize| {
            bits(
                1.0,
                (1 + step.min(endpoints - step)) as f32
                    * 2.0
                    * bits(1.0, endpoints as f32).max(1.0),
            )
        };
        Self {
            predictions,
            steps: (0..endpoints).map(step).collect(),
            selectors: vec![bits(1.0, selectors as f32) + 1.5; selectors],
            history: std::array::from_fn(|place| 4.0 + bits(1.0, 1.0 + place as f32) * 0.7),
            in_run: 2.0,
        }
    }

    /// Each counted block `stands_for` so many of the texture's.
    pub fn of(counts: &Counts, stands_for: f32) -> Self {
        let sum = |counts: &[u32]| counts.iter().sum::<u32>() as f32;
        let predictions = [1, 2, 3, 4].map(|blocks: usize| {
            let starting = |start: usize, blocks: usize| {
                counts.quads.iter().skip(start).step_by(1 << (2 * blocks)).sum::<u32>() as f32
            };
            let before = (1 << (2 * blocks - 2)) - 1;
            (0..1 << (2 * blocks))
                .map(|it| bits(starting(it, blocks) + 0.5, starting(it & before, blocks - 1) + 2.0))
                .collect()
        });

        // Long steps are too rare to be counted one by one, so each leans on its neighbours.
        let steps = &counts.tables[Table::Steps as usize];
        let (size, total) = (steps.len(), sum(steps) + 0.1 * steps.len() as f32);
        let around = |step: usize| {
            (0..9).map(|offset| steps[(step + 4 * size + offset - 4) % size] as f32).sum::<f32>()
                / 9.0
        };
        let steps = (0..size)
            .map(|step| bits(0.7 * steps[step] as f32 + 0.3 * around(step) + 0.1, total))
            .collect();

        let (symbols, runs) =
            (&counts.tables[Table::Selectors as usize], &counts.tables[Table::Runs as usize]);
        let (direct, history) = symbols.split_at(counts.sizes[1]);
        let total = sum(symbols) + 1.0;
        let entry = |count: &u32| {
            let count = (*count as f32).max(0.5);
            bits(count, total) + 0.5 * SELECTOR_BITS / (count * stands_for)
        };
        let in_runs: f32 =
            runs.iter().zip(3..).map(|(count, length)| (count * length) as f32).sum();
        let first = bits(history[0] as f32 + history[HISTORY] as f32 + 0.5, total);
        Self {
            predictions,
            steps,
            selectors: direct.iter().map(entry).collect(),
            history: std::array::from_fn(|place| {
                if place == 0 { first } else { bits(history[place] as f32 + 0.5, total) }
            }),
            in_run: ((sum(runs) * 6.0 + history[0] as f32 * first * 0.3 + first)
                / (in_runs + history[0] as f32 * 0.3 + 1.0))
                .min(first),
        }
    }
}
