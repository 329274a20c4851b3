//! Fitting one block's lines again, with the same kernels, to see each round.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, u32x16};

use super::line::{Ends, Fit, Subset};
use super::{ALPHA, Batch, Block, Effort, LUMINANCE, Line, Mode};
use crate::codec::record;
use crate::simd::unhurried;

/// First the subsets' spans along their principal axes, and then their ends after each refit.
pub(in crate::codec) fn retrace(
    block: Block,
    mode: &Mode,
    shape: usize,
    effort: &Effort,
) -> Vec<Vec<record::Ends>> {
    let mut by_line: Vec<Vec<[Vec<f32>; 2]>> = Vec::new();
    unhurried!(simd => {
        let batch = Batch::of(simd, std::slice::from_ref(&block), |it| it);
        for line in &mode.lines {
            let weights = batch.weights_within(simd, u32x16::splat(simd, mode.shapes[shape]), line.subset);
            by_line.push(for_channels!(simd, line, rounds_of(&batch, &weights, line, effort)));
        }
    });
    let subset_count = 1 + mode.lines.iter().map(|line| line.subset as usize).max().unwrap_or(0);
    let round = |round: usize| {
        let mut subsets = vec![[[1.0; 4]; 2]; subset_count];
        for (line, rounds) in mode.lines.iter().zip(&by_line) {
            let own = &rounds[round.min(rounds.len() - 1)];
            for (color, values) in subsets[line.subset as usize].iter_mut().zip(own) {
                for (channel, value) in line.channels.iter().zip(values) {
                    let channels =
                        if *channel == LUMINANCE { 0..ALPHA } else { *channel..channel + 1 };
                    color[channels].fill((value / 255.0).clamp(0.0, 1.0));
                }
            }
        }
        subsets
    };
    (0..by_line.iter().map(Vec::len).max().unwrap_or(0)).map(round).collect()
}

/// The extent, and then the refits from the start that ends best.
fn rounds_of<S: Simd, const N: usize>(
    simd: S,
    batch: &Batch<S>,
    weights: &[f32x16<S>; 16],
    line: &Line,
    effort: &Effort,
) -> Vec<[Vec<f32>; 2]> {
    let subset = Subset::<S, N>::new(simd, batch, line, weights);
    let values = |ends: &Ends<S, N>| ends.map(|end| end.iter().map(|value| value[0]).collect());
    let extent = subset.extent();
    let mut fit = Fit { levels: extent, error: f32x16::splat(simd, f32::MAX) };
    let mut best = Vec::new();
    for polish in [&effort.first, &effort.second] {
        for insets in polish.insets {
            let before = fit.error[0];
            let mut rounds = vec![values(&extent)];
            subset.refine(&mut fit, &extent, *insets, polish.rounds, |sums, near| {
                rounds.push(values(&subset.unrounded(sums, near)))
            });
            if fit.error[0] < before {
                best = rounds;
            }
        }
    }
    best
}
