//! Structural similarity (Wang et al. 2004), with a Gaussian window of 11 and sigma 1.5.
//!
//! The images are filtered as their sum and their difference. That takes four planes in place of
//! the usual five, and gives exactly 1 where they agree.

use std::ops::{Add, Mul};

use super::Scale;
use super::pair::Pair;
use crate::texture::Rect;

pub(super) const RADIUS: u32 = 5;
const TAPS: usize = 2 * RADIUS as usize + 1;
const SIGMA: f64 = 1.5;

/// The paper's stabilisers for a range of 1, doubled as the sum-and-difference form needs.
const MEAN_FLOOR: f64 = 2.0 * 0.01 * 0.01;
const VARIANCE_FLOOR: f64 = 2.0 * 0.03 * 0.03;

/// The texels that the mean covers: those whose window lies inside the image. An axis too short
/// to have any is taken whole.
pub(super) fn counted(size: [u32; 2]) -> Rect {
    let [x, y] = size.map(|side| if side as usize >= TAPS { RADIUS } else { 0 });
    Rect::new(x, y, size[0] - 2 * x, size[1] - 2 * y)
}

/// The local SSIM of each inner texel, averaged over the pooled channels.
pub(super) fn map(pair: &Pair, scale: &Scale) -> Vec<f32> {
    // A variance is the small difference of two squares, which f32 loses for bright HDR values.
    if scale.hdr { map_in::<f64>(pair, scale) } else { map_in::<f32>(pair, scale) }
}

trait Real: Copy + Add<Output = Self> + Mul<Output = Self> + Into<f64> {
    fn from_f64(value: f64) -> Self;
}

impl Real for f32 {
    fn from_f64(value: f64) -> Self {
        value as f32
    }
}

impl Real for f64 {
    fn from_f64(value: f64) -> Self {
        value
    }
}

fn map_in<T: Real>(pair: &Pair, scale: &Scale) -> Vec<f32> {
    let (a, b, inner) = (pair.a.floats(), pair.b.floats(), pair.inner);
    let columns = mirrored(inner.x, inner.width, pair.a.width);
    let rows = mirrored(inner.y, inner.height, pair.a.height);
    let plane = |channel: usize, sign: f64| {
        let mut plane = Vec::with_capacity(rows.len() * columns.len());
        for row in &rows {
            let start = row * pair.a.width as usize;
            let (a, b) = (&a[start..], &b[start..]);
            plane.extend(columns.iter().map(|x| {
                T::from_f64(f64::from(a[*x][channel]) + sign * f64::from(b[*x][channel]))
            }));
        }
        plane
    };
    let channels = scale.pooled();
    let mut map = vec![0.0; inner.area()];
    for channel in &channels {
        let sums = moments(plane(*channel, 1.0), columns.len());
        let gaps = moments(plane(*channel, -1.0), columns.len());
        for (total, ([sum, sum_variance], [gap, gap_variance])) in
            map.iter_mut().zip(sums.zip(gaps))
        {
            let (means, variances) = (sum + MEAN_FLOOR, sum_variance + VARIANCE_FLOOR);
            let similarity = (means - gap) * (variances - gap_variance)
                / ((means + gap) * (variances + gap_variance));
            *total += similarity as f32;
        }
    }
    map.iter_mut().for_each(|total| *total /= channels.len() as f32);
    map
}

/// The positions from `start` to `start + length` and [`RADIUS`] beyond, mirrored into `0..side`.
fn mirrored(start: u32, length: u32, side: u32) -> Vec<usize> {
    let (first, period) = (i64::from(start) - i64::from(RADIUS), 2 * i64::from(side));
    (first..first + i64::from(length + 2 * RADIUS))
        .map(|position| position.rem_euclid(period))
        .map(|position| position.min(period - 1 - position) as usize)
        .collect()
}

/// The squared mean and the variance in each window of a padded plane.
fn moments<T: Real>(mut plane: Vec<T>, width: usize) -> impl Iterator<Item = [f64; 2]> {
    let means = blur(&plane, width);
    plane.iter_mut().for_each(|value| *value = *value * *value);
    means.into_iter().zip(blur(&plane, width)).map(|(mean, square)| {
        let mean_squared = mean.into() * mean.into();
        [mean_squared, (square.into() - mean_squared).max(0.0)]
    })
}

/// The Gaussian of a padded plane, without the padding.
fn blur<T: Real>(plane: &[T], width: usize) -> Vec<T> {
    let bell: [f64; TAPS] = std::array::from_fn(|tap| {
        (-0.5 * ((tap as f64 - f64::from(RADIUS)) / SIGMA).powi(2)).exp()
    });
    let weights = bell.map(|weight| T::from_f64(weight / bell.iter().sum::<f64>()));
    let (inner_width, inner_height) = (width + 1 - TAPS, plane.len() / width + 1 - TAPS);
    let mut blurred = vec![T::from_f64(0.0); inner_width * inner_height];
    let mut line = vec![T::from_f64(0.0); width];
    for (y, row) in blurred.chunks_exact_mut(inner_width).enumerate() {
        convolve(&mut line, &plane[y * width..], width, &weights);
        convolve(row, &line, 1, &weights);
    }
    blurred
}

/// One pass, with taps `stride` apart. Each tap is a slice as long as the output, so the loop has
/// no bounds checks and runs across texels in vector registers.
#[inline]
fn convolve<T: Real>(output: &mut [T], input: &[T], stride: usize, weights: &[T; TAPS]) {
    let length = output.len();
    let tap = |index: usize| &input[index * stride..][..length];
    let (t0, t1, t2, t3, t4, t5) = (tap(0), tap(1), tap(2), tap(3), tap(4), tap(5));
    let (t6, t7, t8, t9, t10) = (tap(6), tap(7), tap(8), tap(9), tap(10));
    for x in 0..length {
        output[x] = (t0[x] + t10[x]) * weights[0]
            + (t1[x] + t9[x]) * weights[1]
            + (t2[x] + t8[x]) * weights[2]
            + (t3[x] + t7[x]) * weights[3]
            + (t4[x] + t6[x]) * weights[4]
            + t5[x] * weights[5];
    }
}
