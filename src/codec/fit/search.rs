//! Which modes and shapes to fit for each block, and how hard.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i32x16, u32x16};

use super::estimate::{Spreads, add_spreads, grid_loss, index_doubt, index_loss, off_grid};
use super::line::{Fit, Subset};
use super::{Batch, Block, LANES, Line, Mode, gathered};
use crate::simd::vectorized;

#[derive(Clone, Copy)]
pub(in crate::codec) struct Effort {
    /// How many of a mode's likeliest shapes may be fitted.
    pub shapes: usize,
    /// The share of its estimated losses to indices and to grids that a candidate is hoped to get
    /// away with. It is fitted only if it would then win.
    pub hope: f32,
    pub first: Polish,
    /// For the candidates within `margin` times the best one's error.
    pub second: Polish,
    pub margin: f32,
}

#[derive(Clone, Copy)]
pub(in crate::codec) struct Polish {
    /// Where to start from: how many indices in from the farthest texels each end lies.
    pub insets: &'static [[f32; 2]],
    pub rounds: u32,
    pub nudges: u32,
}

impl Effort {
    const INSETS: [[f32; 2]; 12] = [
        [0.25, 0.25],
        [-0.6, 0.25],
        [0.25, -0.6],
        [0.8, 0.8],
        [-0.6, -0.6],
        [0.9, -0.1],
        [-0.1, 0.9],
        [-1.5, 0.0],
        [0.0, -1.5],
        [-2.5, -0.5],
        [-0.5, -2.5],
        [-1.7, -1.7],
    ];

    /// `first` and `second` are each the number of starts, of rounds from each, and of nudges.
    pub fn new(shapes: usize, hope: f32, first: [u32; 3], second: [u32; 3], margin: f32) -> Self {
        let (early, late) = Self::INSETS.split_at(first[0] as usize);
        let polish = |insets, [_, rounds, nudges]: [u32; 3]| Polish { insets, rounds, nudges };
        let second = polish(&late[..second[0] as usize], second);
        Self { shapes, hope, first: polish(early, first), second, margin }
    }
}

#[derive(Clone, Copy, Default)]
pub(in crate::codec) struct Solution {
    pub mode: usize,
    pub shape: usize,
    /// By line, end and the line's channel, as levels of its grid.
    pub levels: [[[u8; 4]; 2]; 3],
    /// By line and texel. Those outside a line's subset mean nothing.
    pub indices: [[u8; 16]; 3],
}

#[derive(Clone, Copy, Default)]
struct Candidate {
    block: u32,
    shape: u8,
    is_fitted: bool,
    /// Until it is fitted, the least that can be hoped for.
    error: f32,
    levels: [[[u8; 4]; 2]; 3],
    line_errors: [f32; 3],
}

/// The first mode must suit any block. A block's result does not depend on the processor.
pub(in crate::codec) fn search(blocks: &[Block], modes: &[Mode], effort: &Effort) -> Vec<Solution> {
    search_for(blocks, modes, effort, false)
}

/// Every candidate that the search fits in full. The first is what [`search`] gives, and the rest
/// follow by their errors.
pub(in crate::codec) fn all_fitted(block: Block, modes: &[Mode], effort: &Effort) -> Vec<Solution> {
    search_for(&[block], modes, effort, true)
}

fn search_for(blocks: &[Block], modes: &[Mode], effort: &Effort, gives_all: bool) -> Vec<Solution> {
    vectorized!(simd => {
        let mut search = Search {
            blocks,
            modes,
            effort,
            candidates: modes.iter().map(|_| Vec::new()).collect(),
            best: vec![(f32::MAX, 0, 0); blocks.len()],
        };
        let (opaque, others): (Vec<u32>, Vec<u32>) =
            (0..blocks.len() as u32).partition(|block| blocks[*block as usize].is_opaque());
        let (mut spreads, mut parts) = (Spreads::new(simd), Vec::new());
        for (class, is_opaque) in [(opaque, true), (others, false)] {
            for chunk in class.chunks(LANES) {
                search.shortlist(simd, chunk, is_opaque, &mut spreads, &mut parts);
            }
        }
        // The likeliest of each block sets the error that the others must hope to beat.
        let likeliest = std::mem::replace(&mut search.best, vec![(f32::MAX, 0, 0); blocks.len()]);
        for stage in [Stage::Likeliest(&likeliest), Stage::Hopeful, Stage::Close] {
            for mode in 0..modes.len() {
                search.fit(simd, mode, stage);
            }
        }
        if gives_all {
            search.list_runners_up();
        }
        search.solutions(simd)
    })
}

/// A block's least error, with the mode and the place among that mode's candidates.
type Best = (f32, usize, usize);

#[derive(Clone, Copy)]
enum Stage<'a> {
    Likeliest(&'a [Best]),
    Hopeful,
    Close,
}

struct Search<'a> {
    blocks: &'a [Block],
    modes: &'a [Mode],
    effort: &'a Effort,
    /// By mode, so that a batch has one mode.
    candidates: Vec<Vec<Candidate>>,
    best: Vec<Best>,
}

impl Search<'_> {
    /// Leaves the least estimate in `best`. The last two are only room to work in.
    #[inline(always)]
    fn shortlist<S: Simd>(
        &mut self,
        simd: S,
        chunk: &[u32],
        is_opaque: bool,
        spreads: &mut Spreads<S>,
        parts: &mut Vec<[f32x16<S>; 2]>,
    ) {
        // An estimate can be too low as well.
        const SLACK: f32 = 1.5;
        let batch = Batch::of(simd, chunk, |block| &self.blocks[*block as usize]);
        let (hope, mut least) = (self.effort.hope, f32x16::splat(simd, f32::MAX / 2.0));
        let (off_grid, doubt) = (off_grid(simd, &batch), index_doubt(simd, &batch));
        // Channels and shapes, with where their spreads start.
        let mut known: Vec<(_, &[u32], usize)> = Vec::with_capacity(16);
        spreads.all.clear();
        for (number, mode) in self.modes.iter().enumerate() {
            if mode.needs_alpha && is_opaque {
                continue;
            }
            let (unstored, grids) =
                (batch.unstored_error(simd, mode), grid_loss(simd, &off_grid, mode));
            if (unstored + grids * hope).simd_gt(least * SLACK).all_true() {
                continue;
            }
            // For each shape, the estimate's part that is sure and the part that is lost to indices.
            parts.clear();
            parts.resize(mode.shapes.len(), [unstored, f32x16::splat(simd, 0.0)]);
            let subsets = 1 + mode.lines.iter().map(|line| line.subset as usize).max().unwrap_or(0);
            for line in mode.lines.iter().filter(|line| line.subset == 0) {
                let found = known.iter().find(|it| (it.0, it.1) == (line.channels, &mode.shapes));
                let start = found.map_or(spreads.all.len(), |it| it.2);
                if found.is_none() {
                    for_channels!(
                        simd,
                        line,
                        add_spreads(&batch, line.channels, &mode.shapes, spreads)
                    );
                    known.push((line.channels, &mode.shapes, start));
                }
                let loss = index_loss(line, subsets) + 8.0 * mode.penalty[1];
                for (part, spread) in parts.iter_mut().zip(&spreads.all[start..]) {
                    *part = [part[0] + spread.across, part[1] + spread.along * loss];
                }
            }
            for _ in 0..self.effort.shapes.min(parts.len()) {
                let (mut estimate, mut shape) =
                    (f32x16::splat(simd, f32::MAX), i32x16::splat(simd, 0));
                let (mut hoped, mut lowest) = (estimate, estimate);
                for (index, [sure, loose]) in parts.iter().enumerate() {
                    let rank = *sure + *loose * doubt;
                    let is_less = rank.simd_lt(lowest);
                    lowest = lowest.min(rank);
                    estimate = is_less.select(*sure + *loose + grids, estimate);
                    hoped = is_less.select(*sure + (*loose * doubt + grids) * hope, hoped);
                    shape = is_less.select(i32x16::splat(simd, index as i32), shape);
                }
                least = least.min(estimate);
                let mut lanes =
                    hoped.simd_le(least * SLACK).to_bitmask() & ((1 << chunk.len()) - 1);
                if lanes == 0 {
                    break;
                }
                for lane in 0..LANES {
                    parts[shape[lane] as usize][0][lane] = f32::MAX;
                }
                while lanes != 0 {
                    let (lane, listed) =
                        (lanes.trailing_zeros() as usize, &mut self.candidates[number]);
                    let (block, shape, error) = (chunk[lane], shape[lane] as u8, hoped[lane]);
                    if estimate[lane] < self.best[block as usize].0 {
                        self.best[block as usize] = (estimate[lane], number, listed.len());
                    }
                    listed.push(Candidate { block, shape, error, ..Candidate::default() });
                    lanes &= lanes - 1;
                }
            }
        }
    }

    #[inline(always)]
    fn fit<S: Simd>(&mut self, simd: S, number: usize, stage: Stage<'_>) {
        let (mode, listed) = (&self.modes[number], &mut self.candidates[number]);
        let polish =
            if matches!(stage, Stage::Close) { &self.effort.second } else { &self.effort.first };
        if polish.insets.is_empty() && polish.nudges == 0 {
            return;
        }
        // With no branch on the answer, which no processor could foresee.
        let (mut due, mut count) = (vec![0; listed.len()], 0);
        for (place, candidate) in listed.iter().enumerate() {
            let (block, error) = (candidate.block as usize, candidate.error);
            let best = self.best[block].0;
            due[count] = place;
            count += usize::from(match stage {
                Stage::Likeliest(all) => (all[block].1 == number) & (all[block].2 == place),
                Stage::Hopeful => !candidate.is_fitted & (error < best),
                Stage::Close => {
                    candidate.is_fitted & (best > 0.0) & (error <= best * self.effort.margin)
                }
            });
        }
        for places in due[..count].chunks(LANES) {
            let mut chunk = [Candidate::default(); LANES];
            let chunk = &mut chunk[..places.len()];
            chunk.iter_mut().zip(places).for_each(|(candidate, place)| *candidate = listed[*place]);
            let batch = Batch::of(simd, chunk, |it| &self.blocks[it.block as usize]);
            let (shapes, mut errors) =
                (shapes_of(simd, mode, chunk), batch.unstored_error(simd, mode));
            for (slot, line) in mode.lines.iter().enumerate() {
                let weights = batch.weights_within(simd, shapes, line.subset);
                errors += for_channels!(
                    simd,
                    line,
                    fit_line(&batch, &weights, mode, slot, polish, chunk)
                );
            }
            for (lane, (candidate, place)) in chunk.iter().zip(places).enumerate() {
                listed[*place] = Candidate { is_fitted: true, error: errors[lane], ..*candidate };
                let best = &mut self.best[candidate.block as usize];
                if errors[lane] < best.0 {
                    *best = (errors[lane], number, *place);
                }
            }
        }
    }

    /// Puts the other fitted candidates of the only block after its best.
    fn list_runners_up(&mut self) {
        let (_, best_mode, best_place) = self.best[0];
        for (mode, listed) in self.candidates.iter().enumerate() {
            for (place, candidate) in listed.iter().enumerate() {
                if candidate.is_fitted && (mode, place) != (best_mode, best_place) {
                    self.best.push((candidate.error, mode, place));
                }
            }
        }
        self.best[1..].sort_by(|(a, ..), (b, ..)| a.total_cmp(b));
    }

    /// One for each of `best`.
    #[inline(always)]
    fn solutions<S: Simd>(&self, simd: S) -> Vec<Solution> {
        let mut winners: Vec<Vec<Candidate>> = vec![Vec::new(); self.modes.len()];
        let mut places: Vec<Vec<usize>> = vec![Vec::new(); self.modes.len()];
        for (index, (_, mode, place)) in self.best.iter().enumerate() {
            winners[*mode].push(self.candidates[*mode][*place]);
            places[*mode].push(index);
        }
        let mut solutions = vec![Solution::default(); self.best.len()];
        for (number, (mode, winners)) in self.modes.iter().zip(winners).enumerate() {
            for (chunk, places) in winners.chunks(LANES).zip(places[number].chunks(LANES)) {
                let batch = Batch::of(simd, chunk, |it| &self.blocks[it.block as usize]);
                for (slot, line) in mode.lines.iter().enumerate() {
                    let indices =
                        for_channels!(simd, line, final_indices(&batch, line, slot, chunk));
                    for (lane, candidate) in chunk.iter().enumerate() {
                        let solution = &mut solutions[places[lane]];
                        (solution.mode, solution.shape, solution.levels) =
                            (number, candidate.shape.into(), candidate.levels);
                        let words: [u32; 4] = std::array::from_fn(|word| indices[word][lane]);
                        solution.indices[slot] = bytemuck::cast(words.map(u32::to_le_bytes));
                    }
                }
            }
        }
        solutions
    }
}

#[inline(always)]
fn shapes_of<S: Simd>(simd: S, mode: &Mode, chunk: &[Candidate]) -> u32x16<S> {
    u32x16::from_fn(simd, |lane| mode.shapes[usize::from(chunk[lane.min(chunk.len() - 1)].shape)])
}

#[inline(always)]
fn fit_so_far<S: Simd, const N: usize>(simd: S, slot: usize, chunk: &[Candidate]) -> Fit<S, N> {
    let mut fit = Fit {
        levels: [[f32x16::splat(simd, 0.0); N]; 2],
        error: gathered(simd, chunk, |it| it.line_errors[slot]),
    };
    for end in 0..2 {
        let packed = u32x16::from_fn(simd, |lane| {
            u32::from_le_bytes(chunk[lane.min(chunk.len() - 1)].levels[slot][end])
        });
        for channel in 0..N {
            let level: i32x16<S> = ((packed >> (8 * channel as u32)) & 255).bitcast();
            fit.levels[end][channel] = f32x16::float_from(level);
        }
    }
    fit
}

/// Whole numbers below 256 as the bytes of a word, the first lowest.
#[inline(always)]
fn as_bytes<S: Simd>(simd: S, values: &[f32x16<S>]) -> u32x16<S> {
    let mut word = u32x16::splat(simd, 0);
    for (place, value) in values.iter().enumerate() {
        let byte: i32x16<S> = value.to_int();
        word |= byte.bitcast::<u32x16<S>>() << (8 * place as u32);
    }
    word
}

/// Gives the line's error with its penalty.
#[inline(always)]
fn fit_line<S: Simd, const N: usize>(
    simd: S,
    batch: &Batch<S>,
    weights: &[f32x16<S>; 16],
    mode: &Mode,
    slot: usize,
    polish: &Polish,
    chunk: &mut [Candidate],
) -> f32x16<S> {
    let subset = Subset::<S, N>::new(simd, batch, &mode.lines[slot], weights);
    let mut fit = match chunk[0].is_fitted {
        true => fit_so_far(simd, slot, chunk),
        false => {
            Fit { levels: [[f32x16::splat(simd, 0.0); N]; 2], error: f32x16::splat(simd, f32::MAX) }
        }
    };
    let extent = subset.extent();
    for insets in polish.insets {
        subset.refine(&mut fit, &extent, *insets, polish.rounds, |_, _| ());
    }
    if !chunk[0].is_fitted {
        subset.cover(&mut fit, &extent);
    }
    for _ in 0..polish.nudges {
        subset.nudge(&mut fit);
    }
    let ends = [as_bytes(simd, &fit.levels[0]), as_bytes(simd, &fit.levels[1])];
    for (lane, candidate) in chunk.iter_mut().enumerate() {
        candidate.levels[slot] = [ends[0][lane].to_le_bytes(), ends[1][lane].to_le_bytes()];
        candidate.line_errors[slot] = fit.error[lane];
    }
    fit.error + subset.penalty(&fit.levels, mode.penalty)
}

/// Four texels to a word.
#[inline(always)]
fn final_indices<S: Simd, const N: usize>(
    simd: S,
    batch: &Batch<S>,
    line: &Line,
    slot: usize,
    chunk: &[Candidate],
) -> [u32x16<S>; 4] {
    let subset = Subset::<S, N>::new(simd, batch, line, &batch.texel_weights);
    let indices = subset.indices(&fit_so_far(simd, slot, chunk).levels);
    let mut words = [u32x16::splat(simd, 0); 4];
    for (word, indices) in words.iter_mut().zip(indices.chunks(4)) {
        *word = as_bytes(simd, indices);
    }
    words
}
