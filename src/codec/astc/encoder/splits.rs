//! Finding the partition patterns that suit a block, out of several hundred.
//!
//! Each texel gets a number that hints at its side: first its place along the block's main axis,
//! then across it, and at last how much nearer it is to one line of the best pattern than to the
//! other. Patterns that part those numbers well are measured by the lines that fit their partitions.

use fearless_simd::prelude::*;
use fearless_simd::u32x16;

use super::batch::Batch;
use super::effort::Splitting;
use super::footprint::Pattern;
use crate::codec::lanes::{HUGE, Lanes, dot, kernel, only, rank, tag_of, tagged, zero};
use crate::codec::moments::Moments;

const PATTERN_BITS: u32 = 10;
const LENGTH_SHARE: f32 = 0.02;
pub(super) const MOST_KEPT: usize = 8;

pub(super) struct Splitter<S: Simd> {
    hints: Vec<Lanes<S>>,
    /// For each four texels, the sum of the hints of each subset of them.
    subset_sums: Vec<[Lanes<S>; 16]>,
    promising: Vec<Lanes<S>>,
}

impl<S: Simd> Splitter<S> {
    pub fn new(simd: S, texels: usize) -> Self {
        Self {
            hints: vec![zero(simd); texels.next_multiple_of(4)],
            subset_sums: vec![[zero(simd); 16]; texels.div_ceil(4)],
            promising: Vec::new(),
        }
    }

    /// The indices of the best patterns with `count` partitions, best first. `whole` is of all texels.
    pub fn best<const C: usize>(
        &mut self,
        batch: &Batch<S, C>,
        whole: &Moments<S, C>,
        count: usize,
        effort: &Splitting,
    ) -> [u32x16<S>; MOST_KEPT] {
        let simd = batch.simd;
        kernel!(simd, {
            let patterns = batch.footprint.patterns(count);
            let scatter = whole.scatter();
            let main = scatter.principal_axis(2);
            let second = scatter.across(&main).principal_axis(2);
            let nothing = tagged(Lanes::splat(simd, HUGE), u32x16::splat(simd, 0), PATTERN_BITS);
            let mut best = [nothing; MOST_KEPT];
            for (turn, measured) in effort.measured.into_iter().enumerate() {
                if measured == 0 || (C == 1 && turn > 0) {
                    continue;
                }
                match turn {
                    0 => self.hint_by_place(batch, &main.direction),
                    1 => self.hint_by_place(batch, &second.direction),
                    _ => self.hint_by_lines(batch, whole, patterns, tag_of(best[0], PATTERN_BITS)),
                }
                self.find_promising(batch, whole.weight, patterns, count, measured);
                for promising in &self.promising {
                    let indices = tag_of(*promising, PATTERN_BITS);
                    let error = measure(batch, whole, patterns, indices, count);
                    let mut score = tagged(error + 1.0, indices, PATTERN_BITS);
                    for known in &best[..effort.kept] {
                        score = score.simd_eq(*known).select(nothing, score);
                    }
                    rank(&mut best[..effort.kept], score);
                }
            }
            let mut indices = [u32x16::splat(simd, 0); MOST_KEPT];
            for place in 0..MOST_KEPT {
                indices[place] = tag_of(best[place], PATTERN_BITS);
            }
            indices
        })
    }

    #[inline(always)]
    fn hint_by_place<const C: usize>(&mut self, batch: &Batch<S, C>, direction: &[Lanes<S>; C]) {
        for (hint, texel) in self.hints.iter_mut().zip(&batch.texels) {
            *hint = dot(texel, direction);
        }
    }

    /// The first partition of each lane's pattern has one line, and all other texels the other.
    #[inline(always)]
    fn hint_by_lines<const C: usize>(
        &mut self,
        batch: &Batch<S, C>,
        whole: &Moments<S, C>,
        patterns: &[Pattern],
        indices: u32x16<S>,
    ) {
        let (first, mut rest) = (moments_of(batch, patterns, indices, 0), *whole);
        rest.remove(&first);
        self.hints.fill(zero(batch.simd));
        for (moments, sign) in [(&first, 1.0), (&rest, -1.0)] {
            let (mean, axis) = (moments.mean(), moments.scatter().principal_axis(2));
            for (hint, texel) in self.hints.iter_mut().zip(&batch.texels) {
                let mut offset = *texel;
                for channel in 0..C {
                    offset[channel] -= mean[channel];
                }
                let along = dot(&offset, &axis.direction);
                *hint += (dot(&offset, &offset) - along * along * 0.98).max(0.0).sqrt() * sign;
            }
        }
    }

    /// Deals the patterns into `wanted` heaps, and keeps from each the one whose partitions' mean
    /// hints lie furthest apart. That is nearly as good as keeping the best `wanted` of all.
    fn find_promising<const C: usize>(
        &mut self,
        batch: &Batch<S, C>,
        total_weight: Lanes<S>,
        patterns: &[Pattern],
        count: usize,
        wanted: usize,
    ) {
        let simd = batch.simd;
        kernel!(simd, {
            let mut mean = zero(simd);
            for (hint, weight) in self.hints.iter().zip(&batch.weights) {
                mean += *hint * *weight;
            }
            mean /= total_weight;
            for (hint, weight) in self.hints.iter_mut().zip(&batch.weights) {
                *hint = (*hint - mean) * *weight;
            }
            for (sums, hints) in self.subset_sums.iter_mut().zip(self.hints.as_chunks::<4>().0) {
                for subset in 1..16_usize {
                    sums[subset] =
                        sums[subset & (subset - 1)] + hints[subset.trailing_zeros() as usize];
                }
            }
            self.promising.clear();
            self.promising.resize(wanted, zero(simd));
            let mut heap = 0;
            for (index, pattern) in patterns.iter().enumerate() {
                // The hints add up to 0, which gives the last partition's sum.
                let (mut score, mut last) = (Lanes::splat(simd, 1e-9), zero(simd));
                for partition in 0..count - 1 {
                    let mut sum = zero(simd);
                    for (tables, word) in self.subset_sums.chunks(8).zip(&pattern.masks[partition])
                    {
                        let mut bits = *word;
                        for sums in tables {
                            sum += sums[bits as usize % 16];
                            bits >>= 4;
                        }
                    }
                    score += sum * sum * pattern.inverse_sizes[partition];
                    last += sum;
                }
                score += last * last * pattern.inverse_sizes[count - 1];
                let score = tagged(score, u32x16::splat(simd, index as u32), PATTERN_BITS);
                self.promising[heap] = self.promising[heap].max(score);
                heap = if heap + 1 == wanted { 0 } else { heap + 1 };
            }
        })
    }
}

#[inline(always)]
fn moments_of<S: Simd, const C: usize>(
    batch: &Batch<S, C>,
    patterns: &[Pattern],
    indices: u32x16<S>,
    partition: usize,
) -> Moments<S, C> {
    let mut moments = Moments::none(batch.simd);
    for (word, (texels, weights)) in
        batch.texels.chunks(32).zip(batch.weights.chunks(32)).enumerate()
    {
        let mut bits = u32x16::from_fn(batch.simd, |lane| {
            patterns[indices[lane] as usize].masks[partition][word]
        });
        for (texel, weight) in texels.iter().zip(weights) {
            moments.add(texel, only((bits & 1).simd_eq(1), *weight));
            bits >>= 1;
        }
    }
    moments
}

/// The error across each partition's line, and [`LENGTH_SHARE`] of the scatter along it, which the
/// weights will not follow exactly.
fn measure<S: Simd, const C: usize>(
    batch: &Batch<S, C>,
    whole: &Moments<S, C>,
    patterns: &[Pattern],
    indices: u32x16<S>,
    count: usize,
) -> Lanes<S> {
    kernel!(batch.simd, {
        let (mut rest, mut error) = (*whole, zero(batch.simd));
        for partition in 0..count {
            let mut moments = rest;
            if partition + 1 < count {
                moments = moments_of(batch, patterns, indices, partition);
                rest.remove(&moments);
            }
            let scatter = moments.scatter();
            error += scatter.total() - scatter.principal_axis(1).energy * (1.0 - LENGTH_SHARE);
        }
        error.max(0.0)
    })
}
