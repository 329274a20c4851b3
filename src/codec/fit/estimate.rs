//! What a mode's error is likely to be, from how the texels spread. Nothing is fitted.

use fearless_simd::f32x16;
use fearless_simd::prelude::*;

use super::{Batch, Line, Mode};

/// The most numbers in a subset's moments: its weight, four sums and ten products.
const MOMENTS: usize = 15;

/// A subset's squared distances from its mean, split by its principal axis.
#[derive(Clone, Copy)]
pub(super) struct Spread<S: Simd> {
    /// No line can remove this.
    pub across: f32x16<S>,
    pub along: f32x16<S>,
}

/// Room for [`add_spreads`], which would spend a tenth of an encode on making it anew.
pub(super) struct Spreads<S: Simd> {
    pub all: Vec<Spread<S>>,
    of_texel: [[f32x16<S>; MOMENTS]; 16],
}

impl<S: Simd> Spreads<S> {
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        Self { all: Vec::new(), of_texel: [[f32x16::splat(simd, 0.0); MOMENTS]; 16] }
    }
}

/// Appends the spread for each of a mode's shapes, added up over its subsets.
#[inline(always)]
pub(super) fn add_spreads<S: Simd, const N: usize>(
    simd: S,
    batch: &Batch<S>,
    channels: &[usize],
    shapes: &[u32],
    Spreads { all, of_texel }: &mut Spreads<S>,
) {
    let (zero, used) = (f32x16::splat(simd, 0.0), 1 + N + N * (N + 1) / 2);
    let (mut whole, mut scales) = ([zero; MOMENTS], [zero; N]);
    for (scale, channel) in scales.iter_mut().zip(channels) {
        *scale = batch.channel_weights[*channel].sqrt();
    }
    for (texel, moments) in of_texel.iter_mut().enumerate() {
        let (mut offsets, mut next) = ([zero; N], 1 + N);
        moments[0] = batch.texel_weights[texel];
        for row in 0..N {
            // From a texel of the block, which keeps the sums small enough for floats.
            let values = &batch.values[channels[row]];
            offsets[row] = (values[texel] - values[5]) * scales[row];
            moments[1 + row] = offsets[row] * moments[0];
            for offset in &offsets[..=row] {
                moments[next] = moments[1 + row] * *offset;
                next += 1;
            }
        }
        for index in 0..used {
            whole[index] += moments[index];
        }
    }
    for shape in shapes {
        let (mut rest, mut sum) = (whole, Spread { across: zero, along: zero });
        for mut members in [shape & 0x5555_5555, shape & 0xaaaa_aaaa] {
            if members == 0 {
                continue;
            }
            let mut moments = [zero; MOMENTS];
            while members != 0 {
                let texel = &of_texel[members.trailing_zeros() as usize / 2];
                for index in 0..used {
                    moments[index] += texel[index];
                }
                members &= members - 1;
            }
            for index in 0..used {
                rest[index] -= moments[index];
            }
            add_spread::<S, N>(simd, &moments, &mut sum);
        }
        add_spread::<S, N>(simd, &rest, &mut sum);
        all.push(sum);
    }
}

/// The largest eigenvalue comes from the covariance's trace and that of its square. That is exact
/// for texels in a plane, and near enough for the rest.
#[inline(always)]
fn add_spread<S: Simd, const N: usize>(
    simd: S,
    moments: &[f32x16<S>; MOMENTS],
    sum: &mut Spread<S>,
) {
    let zero = f32x16::splat(simd, 0.0);
    let (mut trace, mut diagonal, mut others, mut next) = (zero, zero, zero, 1 + N);
    let inverse = f32x16::splat(simd, 1.0) / moments[0].max(1e-6);
    for row in 0..N {
        let mean = moments[1 + row] * inverse;
        for column in 0..=row {
            let covariance = moments[next] - mean * moments[1 + column];
            if column == row {
                trace += covariance;
                diagonal += covariance * covariance;
            } else {
                others += covariance * covariance;
            }
            next += 1;
        }
    }
    let along = (trace + (diagonal * 2.0 + others * 4.0 - trace * trace).max(0.0).sqrt()) * 0.5;
    sum.along += along;
    sum.across += (trace - along).max(0.0);
}

/// The share of the spread along a line that its few indices leave as error.
pub(super) fn index_loss(line: &Line, subsets: usize) -> f32 {
    // The endpoints absorb more of it when they have fewer texels to serve.
    [0.9, 0.62, 0.42][subsets - 1] / (line.ramp.levels() * line.ramp.levels())
}

/// How much of [`index_loss`] to expect. A subset of two colours has none, so a block of few may have none.
#[inline(always)]
pub(super) fn index_doubt<S: Simd>(simd: S, batch: &Batch<S>) -> f32x16<S> {
    let zero = f32x16::splat(simd, 0.0);
    let (mut keys, mut count) = ([zero; 16], zero);
    for texel in 0..16 {
        let [red, green, blue, alpha, _] = &batch.values;
        keys[texel] =
            (red[texel] * 256.0 + green[texel]) * 256.0 + blue[texel] + alpha[texel] * 4099.0;
        let mut nearest = zero + 1.0;
        for earlier in &keys[..texel] {
            nearest = nearest.min((*earlier - keys[texel]).abs());
        }
        count += nearest;
    }
    count.simd_le(4.0).select(zero + 0.001, zero + 1.0)
}

/// For each channel, the weight of the texels that a grid could miss. Every grid has 0 and 255.
#[inline(always)]
pub(super) fn off_grid<S: Simd>(simd: S, batch: &Batch<S>) -> [f32x16<S>; 5] {
    let zero = f32x16::splat(simd, 0.0);
    let mut counts = [zero; 5];
    for ((count, values), importance) in
        counts.iter_mut().zip(&batch.values).zip(batch.channel_weights)
    {
        for (value, weight) in values.iter().zip(&batch.texel_weights) {
            *count += (*value - 127.5).abs().simd_lt(127.0).select(*weight, zero);
        }
        *count *= importance;
    }
    counts
}

/// The error that a mode's grids and its penalty add.
#[inline(always)]
pub(super) fn grid_loss<S: Simd>(simd: S, off_grid: &[f32x16<S>; 5], mode: &Mode) -> f32x16<S> {
    let mut loss = f32x16::splat(simd, 0.0);
    for line in mode.lines.iter().filter(|line| line.subset == 0) {
        let step = line.grid.step() * (0.4 + 0.6 * line.low_bits.stride());
        for channel in line.channels {
            loss += off_grid[*channel] * (step * step / 24.0 + mode.penalty[0]);
        }
    }
    loss
}
