//! What one block should come to, and the sums that fit a line to it.

use std::ops::Range;

use fearless_simd::f32x16;
use fearless_simd::prelude::*;

use crate::codec::fit::ALPHA;
use crate::simd::vectorized;

/// A 12x12 block's.
pub(super) const MOST_CHUNKS: usize = 9;
/// Fitting takes no weight as more than this, or a pinned one would drown the rest in rounding.
const HEAVIEST: f32 = 300.0;

/// Nor does a pinned alpha count for more than this in the choice of a line.
const ALPHA_IMPORTANCE: f32 = 40.0;

/// Sixteen texels, by channel.
pub(in crate::codec) type Values = [[f32; 16]; 4];

/// Lanes past a block's last texel weigh nothing.
#[derive(Clone, Copy, Default)]
pub(in crate::codec) struct Chunk {
    pub values: Values,
    pub weights: Values,
}

impl Chunk {
    /// The standard deviation of the colour channel that varies most.
    pub(super) fn color_deviation(chunks: &[Self]) -> f32 {
        let variance = |channel: usize| {
            let sums = Regression::of(chunks, channel, chunks.iter().map(|it| &it.values[channel]));
            sums.square / sums.count - (sums.share / sums.count).powi(2)
        };
        (0..ALPHA).map(variance).fold(0.0, f32::max).sqrt()
    }
}

/// Texels as their mean, plus one shape times an amplitude for each channel.
#[derive(Clone, Copy)]
pub(in crate::codec) struct Outline {
    pub mean: [f32; 4],
    pub amplitude: [f32; 4],
    /// Its mean is 0, and its length 1 unless it is flat.
    pub shape: [[f32; 16]; MOST_CHUNKS],
}

pub(in crate::codec) struct Target<'a> {
    pub chunks: &'a [Chunk],
    pub texel_count: usize,
    pub channels: Range<usize>,
    /// Each channel's mean weight.
    pub importance: [f32; 4],
    pub(super) mean_share: f32,
    pub outline: Outline,
    pub is_grey: bool,
    pub is_opaque: bool,
    pub has_one_alpha: bool,
}

impl<'a> Target<'a> {
    pub(super) fn new(
        chunks: &'a [Chunk],
        texel_count: usize,
        channels: Range<usize>,
        mean_share: f32,
    ) -> Self {
        let outline =
            Outline { mean: [0.0; 4], amplitude: [0.0; 4], shape: [[0.0; 16]; MOST_CHUNKS] };
        let (mut is_grey, mut has_one_alpha, alpha) = (true, true, chunks[0].values[ALPHA][0]);
        for (chunk, start) in chunks.iter().zip((0..).step_by(16)) {
            let ([red, green, blue, alphas], count) =
                (&chunk.values, (texel_count - start).min(16));
            is_grey &= red == green && green == blue;
            has_one_alpha &= alphas[..count].iter().all(|it| *it == alpha);
        }
        let is_opaque = has_one_alpha && alpha == 255.0;
        let mut target = Self {
            chunks,
            texel_count,
            channels,
            importance: [0.0; 4],
            mean_share,
            outline,
            is_grey,
            is_opaque,
            has_one_alpha,
        };
        for channel in target.channels.clone() {
            let mut sums = [0.0; 16];
            for chunk in chunks {
                sums.iter_mut()
                    .zip(chunk.weights[channel])
                    .for_each(|(sum, weight)| *sum += weight.min(ALPHA_IMPORTANCE));
            }
            target.importance[channel] = sums.iter().sum::<f32>() / texel_count as f32;
        }
        target.outline = target.outline_of(&|chunk| &chunks[chunk].values, None);
        target
    }

    /// The ends of its line, the first texel's end first.
    pub fn extent(&self) -> [[f32; 4]; 2] {
        let Outline { mean, amplitude, shape } = &self.outline;
        let places = &shape.as_flattened()[..self.texel_count];
        let (least, most) =
            places.iter().fold((0.0, 0.0), |(least, most), it| (it.min(least), it.max(most)));
        let ends =
            if places[0] - least <= most - places[0] { [least, most] } else { [most, least] };
        ends.map(|place| {
            [0, 1, 2, 3].map(|it| (mean[it] + amplitude[it] * place).clamp(-65_536.0, 65_536.0))
        })
    }

    pub(super) fn error(&self, decoded: &[Values]) -> f32 {
        vectorized!(simd => {
            let zero = f32x16::splat(simd, 0.0);
            let (mut squares, mut of_means) = (zero, 0.0);
            for channel in self.channels.clone() {
                let mut misses = zero;
                for (chunk, decoded) in self.chunks.iter().zip(decoded) {
                    let miss = f32x16::simd_from(simd, decoded[channel])
                        - f32x16::simd_from(simd, chunk.values[channel]);
                    let weighted = miss * f32x16::simd_from(simd, chunk.weights[channel]);
                    (squares, misses) = (squares + weighted * miss, misses + weighted);
                }
                if channel != ALPHA {
                    of_means += misses.reduce_sum().powi(2)
                        / (self.importance[channel] * self.texel_count as f32).max(1e-9);
                }
            }
            squares.reduce_sum() + self.mean_share * of_means
        })
    }

    /// With the shape of `shares`, or else along the texels' principal axis.
    pub(super) fn outline_of<'b>(
        &self,
        texels: &dyn Fn(usize) -> &'b Values,
        shares: Option<&[[f32; 16]]>,
    ) -> Outline {
        let (count, per_texel) = (self.chunks.len(), 1.0 / self.texel_count as f32);
        let mut outline =
            Outline { mean: [0.0; 4], amplitude: [0.0; 4], shape: [[0.0; 16]; MOST_CHUNKS] };
        vectorized!(simd => {
            let zero = f32x16::splat(simd, 0.0);
            let lanes = f32x16::from_fn(simd, |lane| lane as f32);
            let (mut first_shape, mut widest) = (self.channels.start, -1.0);
            for channel in self.channels.clone() {
                let (mut sum, mut square) = (zero, zero);
                for chunk in 0..count {
                    let values = lanes
                        .simd_lt((self.texel_count - 16 * chunk) as f32)
                        .select(f32x16::simd_from(simd, texels(chunk)[channel]), zero);
                    (sum, square) = (sum + values, square + values * values);
                }
                outline.mean[channel] = sum.reduce_sum() * per_texel;
                let width = (square.reduce_sum() * per_texel - outline.mean[channel].powi(2))
                    * self.importance[channel];
                if width > widest {
                    (first_shape, widest) = (channel, width);
                }
            }
            for chunk in 0..count {
                outline.shape[chunk] =
                    shares.map_or(texels(chunk)[first_shape], |shares| shares[chunk]);
            }
            for round in 0..if shares.is_some() || self.channels.len() == 1 { 1 } else { 3 } {
                let (mut sum, mut square) = (zero, zero);
                for (chunk, shape) in outline.shape[..count].iter_mut().enumerate() {
                    let mut next = if round == 0 { f32x16::simd_from(simd, *shape) } else { zero };
                    for channel in self.channels.clone().filter(|_| round > 0) {
                        next += (f32x16::simd_from(simd, texels(chunk)[channel])
                            - outline.mean[channel])
                            * (outline.amplitude[channel] * self.importance[channel]);
                    }
                    sum += lanes.simd_lt((self.texel_count - 16 * chunk) as f32).select(next, zero);
                    *shape = next.into();
                }
                let mean = sum.reduce_sum() * per_texel;
                for (chunk, shape) in outline.shape[..count].iter_mut().enumerate() {
                    let centered = lanes
                        .simd_lt((self.texel_count - 16 * chunk) as f32)
                        .select(f32x16::simd_from(simd, *shape) - mean, zero);
                    (square, *shape) = (square + centered * centered, centered.into());
                }
                let length = square.reduce_sum().sqrt();
                let (scale, mut products) =
                    (if length > 1e-3 { 1.0 / length } else { 0.0 }, [zero; 4]);
                for (chunk, shape) in outline.shape[..count].iter_mut().enumerate() {
                    let unit = f32x16::simd_from(simd, *shape) * scale;
                    for channel in self.channels.clone() {
                        products[channel] += (f32x16::simd_from(simd, texels(chunk)[channel])
                            - outline.mean[channel])
                            * unit;
                    }
                    *shape = unit.into();
                }
                for channel in self.channels.clone() {
                    outline.amplitude[channel] = products[channel].reduce_sum();
                }
            }
        });
        outline
    }

    pub fn regression(&self, channel: usize, shares: &[[f32; 16]]) -> Regression {
        Regression::of(self.chunks, channel, shares.iter())
    }

    /// For each index, the weight of the first 16 texels that have it and are `wanted`, and their weighted sum.
    pub fn bins(&self, channel: usize, indices: &[u8; 16], wanted: u16) -> [[f32; 2]; 8] {
        let (Chunk { values, weights }, mut bins) = (&self.chunks[0], [[0.0; 2]; 8]);
        for texel in (0..16).filter(|texel| wanted >> texel & 1 == 1) {
            let (bin, weight) =
                (&mut bins[usize::from(indices[texel] % 8)], weights[channel][texel].min(HEAVIEST));
            *bin = [bin[0] + weight, bin[1] + weight * values[channel][texel]];
        }
        bins
    }
}

/// One channel's weighted sums of 1, of the texels' shares and their squares, of their values, and
/// of value times share.
#[derive(Clone, Copy)]
pub(in crate::codec) struct Regression {
    count: f32,
    share: f32,
    square: f32,
    total: f32,
    product: f32,
}

impl Regression {
    #[inline(never)]
    fn of<'a>(
        chunks: &[Chunk],
        channel: usize,
        shares: impl Iterator<Item = &'a [f32; 16]>,
    ) -> Self {
        vectorized!(simd => {
            let mut sums = [f32x16::splat(simd, 0.0); 5];
            for (chunk, shares) in chunks.iter().zip(shares) {
                let weights = f32x16::simd_from(simd, chunk.weights[channel]).min(HEAVIEST);
                let (shares, values) = (
                    f32x16::simd_from(simd, *shares),
                    f32x16::simd_from(simd, chunk.values[channel]) * weights,
                );
                sums = [
                    sums[0] + weights,
                    sums[1] + weights * shares,
                    sums[2] + weights * shares * shares,
                    sums[3] + values,
                    sums[4] + values * shares,
                ];
            }
            let [count, share, square, total, product] = sums;
            Self {
                count: count.reduce_sum().max(1e-9),
                share: share.reduce_sum(),
                square: square.reduce_sum(),
                total: total.reduce_sum(),
                product: product.reduce_sum(),
            }
        })
    }

    /// For values times the first, plus the second.
    pub fn mapped(self, [factor, offset]: [f32; 2]) -> Self {
        Self {
            total: self.total * factor + self.count * offset,
            product: self.product * factor + self.share * offset,
            ..self
        }
    }

    /// The values at shares of 0 and 1 with the least squared error.
    pub fn ends(&self) -> [f32; 2] {
        let spread = self.square - self.share * self.share / self.count + 1e-4 * self.count;
        let slope = (self.product - self.total * self.share / self.count) / spread;
        let start = (self.total - slope * self.share) / self.count;
        [start, start + slope]
    }

    /// As the levels that `nearest` gives for each end, with their values. Each makes up for the
    /// rounding of the other.
    pub fn rounded<T: Copy>(&self, nearest: impl Fn(usize, f32) -> (T, f32)) -> [T; 2] {
        let (ideal, cross, pull) = (self.ends(), self.share - self.square, 1e-2 * self.count);
        let firmness = [self.count - self.share - cross + pull, self.square + pull];
        let first = nearest(0, ideal[0]);
        let second = nearest(1, ideal[1] - (first.1 - ideal[0]) * cross / firmness[1]);
        [nearest(0, ideal[0] - (second.1 - ideal[1]) * cross / firmness[0]).0, second.0]
    }

    /// The best value at a share of 1, if that at 0 is `ratio` times it.
    pub fn end_with_ratio(&self, ratio: f32) -> f32 {
        let rest = 1.0 - ratio;
        (ratio * self.total + rest * self.product)
            / (ratio * ratio * self.count
                + 2.0 * ratio * rest * self.share
                + rest * rest * self.square)
                .max(1e-6)
    }

    /// Above the least that any ends have.
    pub fn excess(&self, ends: [f32; 2]) -> f32 {
        let ideal = self.ends();
        let (start, slope) = (ends[0] - ideal[0], ends[1] - ends[0] - ideal[1] + ideal[0]);
        start * start * self.count + 2.0 * start * slope * self.share + slope * slope * self.square
    }
}
