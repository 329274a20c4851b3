//! Structural similarity (Wang et al. 2004), with a Gaussian window of 11 and sigma 1.5.
//!
//! The images are filtered as their sum and their difference. That takes four planes in place of
//! the usual five, and gives exactly 1 where they agree.

use std::ops::{Add, Div, Mul, Sub};

use super::Scale;
use super::pair::Pair;
use crate::simd::vectorized;
use crate::texture::{Pixels, Rect, Texels};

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
    vectorized!(_ => if scale.hdr { map_in::<f64>(pair, scale) } else { map_in::<f32>(pair, scale) })
}

trait Real:
    Copy
    + PartialOrd
    + From<f32>
    + Into<f64>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
{
    fn from_f64(value: f64) -> Self;
}

impl Real for f32 {
    #[inline(always)]
    fn from_f64(value: f64) -> Self {
        value as f32
    }
}

impl Real for f64 {
    #[inline(always)]
    fn from_f64(value: f64) -> Self {
        value
    }
}

#[inline(always)]
fn map_in<T: Real>(pair: &Pair, scale: &Scale) -> Vec<f32> {
    let inner = pair.inner;
    let columns = mirrored(inner.x, inner.width, pair.a.width);
    let rows = mirrored(inner.y, inner.height, pair.a.height);
    let (width, zero, weights) = (columns.len(), T::from(0.0), weights::<T>());
    let [mean_floor, variance_floor] = [MEAN_FLOOR, VARIANCE_FLOOR].map(T::from_f64);
    let channels = scale.pooled();
    let (mut map, share) = (vec![0.0; inner.area()], 1.0 / channels.len() as f32);
    // The sum, the gap and their squares, each blurred across, for the last rows only.
    let mut recent: [_; 4] = std::array::from_fn(|_| vec![vec![zero; inner.width as usize]; TAPS]);
    let mut lines: [_; 4] = std::array::from_fn(|_| vec![zero; width]);
    let (mut a, mut b) = (vec![0.0; width], vec![0.0; width]);
    for channel in channels {
        for (count, row) in rows.iter().enumerate() {
            read_row(&pair.a, channel, *row, &columns, &mut a);
            read_row(&pair.b, channel, *row, &columns, &mut b);
            let [sums, gaps, sum_squares, gap_squares] =
                lines.each_mut().map(|line| &mut line[..width]);
            for x in 0..width {
                let (sum, gap) = (T::from(a[x]) + T::from(b[x]), T::from(a[x]) - T::from(b[x]));
                (sums[x], gaps[x], sum_squares[x], gap_squares[x]) =
                    (sum, gap, sum * sum, gap * gap);
            }
            for (line, recent) in lines.iter().zip(&mut recent) {
                convolve(
                    &mut recent[count % TAPS],
                    std::array::from_fn(|tap| &line[tap..]),
                    &weights,
                );
            }
            let Some(y) = count.checked_sub(TAPS - 1) else { continue };
            let totals = &mut map[y * inner.width as usize..][..inner.width as usize];
            for (line, recent) in lines.iter_mut().zip(&recent) {
                convolve(
                    &mut line[..totals.len()],
                    std::array::from_fn(|tap| &recent[(y + tap) % TAPS][..]),
                    &weights,
                );
            }
            let [sums, gaps, sum_squares, gap_squares] =
                lines.each_ref().map(|line| &line[..totals.len()]);
            let variance = |square: T, mean_squared: T| {
                if square > mean_squared { square - mean_squared } else { zero }
            };
            for x in 0..totals.len() {
                let (sum, gap) = (sums[x] * sums[x], gaps[x] * gaps[x]);
                let (means, variances) =
                    (sum + mean_floor, variance(sum_squares[x], sum) + variance_floor);
                let gap_variance = variance(gap_squares[x], gap);
                let similarity = (means - gap) * (variances - gap_variance)
                    / ((means + gap) * (variances + gap_variance));
                totals[x] += similarity.into() as f32;
            }
        }
    }
    map.iter_mut().for_each(|total| *total = (*total * share).min(1.0));
    map
}

/// One channel of a row, at `columns`, which run straight between the mirrored margins.
#[inline(always)]
fn read_row(pixels: &Pixels, channel: usize, y: usize, columns: &[usize], row: &mut [f32]) {
    let (margin, end) = (RADIUS as usize, columns.len() - RADIUS as usize);
    let (start, middle) = (y * pixels.width as usize + columns[margin], &mut row[margin..end]);
    match &pixels.texels {
        Texels::Byte(texels) => {
            for (value, texel) in middle.iter_mut().zip(&texels[start..]) {
                *value = (u32::from_le_bytes(*texel) >> (8 * channel) & 255) as i32 as f32 / 255.0;
            }
        }
        Texels::Float(texels) => {
            for (value, texel) in middle.iter_mut().zip(&texels[start..]) {
                *value = texel[channel];
            }
        }
    }
    for x in (0..margin).chain(end..columns.len()) {
        row[x] = pixels.texel(columns[x] as u32, y as u32)[channel];
    }
}

/// The positions from `start` to `start + length` and [`RADIUS`] beyond, mirrored into `0..side`.
fn mirrored(start: u32, length: u32, side: u32) -> Vec<usize> {
    let (first, period) = (i64::from(start) - i64::from(RADIUS), 2 * i64::from(side));
    (first..first + i64::from(length + 2 * RADIUS))
        .map(|position| position.rem_euclid(period))
        .map(|position| position.min(period - 1 - position) as usize)
        .collect()
}

fn weights<T: Real>() -> [T; TAPS] {
    let bell: [f64; TAPS] = std::array::from_fn(|tap| {
        (-0.5 * ((tap as f64 - f64::from(RADIUS)) / SIGMA).powi(2)).exp()
    });
    bell.map(|weight| T::from_f64(weight / bell.iter().sum::<f64>()))
}

/// Each tap is cut to the output's length, so the loop has no bounds checks and runs across texels
/// in vector registers.
#[inline(always)]
fn convolve<T: Real>(output: &mut [T], taps: [&[T]; TAPS], weights: &[T; TAPS]) {
    let length = output.len();
    let tap = |index: usize| &taps[index][..length];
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
