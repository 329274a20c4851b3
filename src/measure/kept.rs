//! What a mean error forgives in data and in light: lost detail, wrong slopes and a clipped sun.

use rayon::prelude::*;

use super::pair::Pair;
use super::tiles;
use crate::texture::{Channels, Raster, Rect};

/// In the order of the tiles, so that a sum does not depend on the number of threads.
fn by_tile<T: Send>(a: &dyn Raster, b: &dyn Raster, of_pair: impl Fn(&Pair) -> T + Sync) -> Vec<T> {
    let tiles: Vec<Rect> = tiles(Rect::of_size(a.size()), [1, 1]).collect();
    tiles.into_par_iter().map(|tile| of_pair(&Pair::read(a, b, tile, 1))).collect()
}

/// Sums of squared slopes in one direction, for each channel.
#[derive(Clone, Copy, Default)]
struct Slopes {
    of_reference: [f64; 4],
    of_error: [f64; 4],
}

/// The error in the slopes between neighbouring texels, as a share of the reference's slopes, both
/// as root mean squares, in the worse direction and the worst of `channels`. Slopes below
/// `least_slope` count as that, so that the rounding of a smooth picture is not taken for detail.
pub(super) fn detail_lost(
    a: &dyn Raster,
    b: &dyn Raster,
    channels: Channels,
    least_slope: f64,
) -> f64 {
    let tiles = by_tile(a, b, |pair| {
        let (a, b, [width, height]) = (pair.a.floats(), pair.b.floats(), pair.a.size());
        let index = |x: u32, y: u32| (y.min(height - 1) * width + x.min(width - 1)) as usize;
        let mut directions = [Slopes::default(); 2];
        for [x, y] in pair.inner.positions() {
            let here = index(x, y);
            for (sums, next) in directions.iter_mut().zip([index(x + 1, y), index(x, y + 1)]) {
                for channel in 0..4 {
                    let slope = a[next][channel] - a[here][channel];
                    let error = b[next][channel] - b[here][channel] - slope;
                    sums.of_reference[channel] += f64::from(slope * slope);
                    sums.of_error[channel] += f64::from(error * error);
                }
            }
        }
        directions
    });
    // `least_slope` is that of both directions together.
    let floor = least_slope.powi(2) / 2.0 * Rect::of_size(a.size()).area() as f64;
    let share = |direction: usize, channel: usize| {
        let sums = || tiles.iter().map(|tile| tile[direction]);
        let reference: f64 = sums().map(|sums| sums.of_reference[channel]).sum();
        let error: f64 = sums().map(|sums| sums.of_error[channel]).sum();
        (error / reference.max(floor)).sqrt()
    };
    let counted = (0..4).filter(|channel| channels.0[*channel]);
    counted.map(|channel| share(0, channel).max(share(1, channel))).fold(0.0, f64::max)
}

/// How an HDR candidate's light differs from the reference's, as shares of that.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) struct LightChange {
    /// Of the sum over all texels, in the colour channel where it is largest.
    pub total: f64,
    /// Of the brightest value.
    pub peak: f64,
}

#[derive(Clone, Copy, Default)]
struct Light {
    totals: [f64; 3],
    peak: f32,
}

impl Light {
    fn joined(self, other: Self) -> Self {
        let totals = std::array::from_fn(|channel| self.totals[channel] + other.totals[channel]);
        Self { totals, peak: self.peak.max(other.peak) }
    }

    fn of_texel(&[red, green, blue, _]: &[f32; 4]) -> Self {
        Self {
            totals: [red, green, blue].map(|value| f64::from(value.abs())),
            peak: red.max(green).max(blue),
        }
    }
}

pub(super) fn light_change(a: &dyn Raster, b: &dyn Raster, channels: Channels) -> LightChange {
    let tiles = by_tile(a, b, |pair| {
        [&pair.a, &pair.b].map(|pixels| {
            let texels = pixels.floats();
            pair.inner_rows(&texels)
                .flatten()
                .map(Light::of_texel)
                .fold(Light::default(), Light::joined)
        })
    });
    let [before, after] = [0, 1]
        .map(|side| tiles.iter().map(|tile| tile[side]).fold(Light::default(), Light::joined));
    // A channel that is nearly dark is held to a share of the brightest one.
    let least_total = before.totals.into_iter().fold(1e-9, f64::max) / 10.0;
    let change = |channel: usize| {
        (after.totals[channel] - before.totals[channel]).abs()
            / before.totals[channel].max(least_total)
    };
    LightChange {
        total: channels.colors().map(change).fold(0.0, f64::max),
        peak: f64::from((after.peak - before.peak).abs() / before.peak.max(1e-6)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::texture::Pixels;

    fn row(values: &[f32]) -> Pixels {
        let texels = values.iter().map(|value| [*value, *value, *value, 1.0]).collect();
        Pixels::from_floats(values.len() as u32, 1, texels)
    }

    #[test]
    fn an_offset_loses_no_detail_and_half_the_contrast_loses_half() {
        let stripes = row(&[0.4, 0.6, 0.4, 0.6]);
        let lost = |values| detail_lost(&stripes, &row(values), Channels::R, 0.001);
        assert!(lost(&[0.5, 0.7, 0.5, 0.7]) < 1e-6);
        assert!((lost(&[0.45, 0.55, 0.45, 0.55]) - 0.5).abs() < 1e-5);
    }

    #[test]
    fn a_clipped_sun_changes_the_total_and_the_peak() {
        let change = light_change(&row(&[1.0, 99.0]), &row(&[1.0, 9.0]), Channels::RGB);
        assert!((change.total - 0.9).abs() < 1e-6 && (change.peak - 90.0 / 99.0).abs() < 1e-6);
    }
}
