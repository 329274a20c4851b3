//! FLIP (Andersson et al. 2020 and 2021) for one tile, through `flip-rs`.

use flip_rs::{DEFAULT_PPD, FlipError, HdrOptions, RgbImage};
use rayon::prelude::*;

use super::pair::{Pair, read_finite};
use super::{Scale, only_color, tiles};
use crate::prepare::Role;
use crate::texture::{Channels, Raster, Rect};

/// The radius of FLIP's widest filter at 67 pixels per degree.
pub(super) const RADIUS: u32 = 10;

/// The input that FLIP's ACES curve takes to 0.85, where HDR-FLIP puts the brightest texel at its
/// first exposure and the median texel at its last.
const WELL_EXPOSED: f32 = 2.118_872;

/// The range of HDR-FLIP in stops. It comes from the whole reference, so that all tiles agree.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Exposures {
    pub start: f32,
    pub stop: f32,
}

impl Exposures {
    /// Positive floats sort as their bits do, so two counting passes, over the high and the low 16
    /// bits, find the exact median without keeping the image.
    pub fn of(reference: &dyn Raster, channels: Channels) -> Self {
        let middle = Rect::of_size(reference.size()).area() as u64 / 2;
        let (counts, brightest) = count_luminances(reference, channels, |bits| Some(bits >> 16));
        if brightest <= f32::EPSILON {
            return Self::default();
        }
        let (high, rank) = find_rank(&counts, middle);
        let low_half = |bits: u32| (bits >> 16 == high).then_some(bits & 0xffff);
        let (low, _) = find_rank(&count_luminances(reference, channels, low_half).0, rank);
        let median = f32::from_bits(high << 16 | low);
        Self { start: (WELL_EXPOSED / brightest).log2(), stop: (WELL_EXPOSED / median).log2() }
    }
}

/// The number of texels for each 16-bit key of their luminance's bits, and the largest luminance.
fn count_luminances(
    raster: &dyn Raster,
    channels: Channels,
    key: impl Fn(u32) -> Option<u32> + Sync,
) -> (Vec<u64>, f32) {
    let weights = match only_color(channels) {
        Some(only) => std::array::from_fn(|channel| f32::from(channel == only)),
        None => [0.2126, 0.7152, 0.0722],
    };
    let tiles: Vec<Rect> = tiles(Rect::of_size(raster.size()), [1, 1]).collect();
    let count = |tiles: &[Rect]| {
        let (mut counts, mut brightest) = (vec![0; 1 << 16], 0.0_f32);
        for tile in tiles {
            for [red, green, blue, _] in read_finite(raster, *tile).floats().iter() {
                let luminance = weights[0] * red + weights[1] * green + weights[2] * blue;
                brightest = brightest.max(luminance);
                if let Some(key) = key(luminance.max(f32::EPSILON).to_bits()) {
                    counts[key as usize] += 1;
                }
            }
        }
        (counts, brightest)
    };
    let merged = tiles.par_chunks(8).map(count).reduce_with(|(mut counts, brightest), other| {
        counts.iter_mut().zip(other.0).for_each(|(count, more)| *count += more);
        (counts, brightest.max(other.1))
    });
    merged.unwrap_or_default()
}

/// The key that holds the item of this rank, and the item's rank within that key.
fn find_rank(counts: &[u64], mut rank: u64) -> (u32, u64) {
    for (key, count) in (0..).zip(counts) {
        if rank < *count {
            return (key, rank);
        }
        rank -= count;
    }
    (0, 0)
}

/// The FLIP error of each inner texel. Colour with opacity is laid over a dark and a light ground,
/// and the worse counts.
pub(super) fn map(pair: &Pair, scale: &Scale) -> Vec<f32> {
    const GROUNDS: [f32; 2] = [0.1, 0.9];
    let (a, b) = (pair.a.floats(), pair.b.floats());
    let is_picture =
        scale.role.is_some_and(Role::is_picture) && scale.cutoff.is_some() && scale.channels.0[0];
    if !is_picture || a.iter().chain(b.iter()).all(|texel| texel[3] == 1.0) {
        return map_of(&a, &b, pair, scale);
    }
    let [on_dark, on_light] = GROUNDS.map(|ground| {
        let laid = |texels: &[[f32; 4]]| -> Vec<[f32; 4]> {
            let lay = |texel: &[f32; 4]| {
                let opacity = scale.opacity(texel[3]);
                let share = if scale.premultiplied { 1.0 } else { opacity };
                texel.map(|value| (value * share + ground * (1.0 - opacity)).min(1.0))
            };
            texels.iter().map(lay).collect()
        };
        map_of(&laid(&a), &laid(&b), pair, scale)
    });
    on_dark.into_iter().zip(on_light).map(|(first, second)| first.max(second)).collect()
}

/// `a` and `b` stand for the pair's texels.
fn map_of(a: &[[f32; 4]], b: &[[f32; 4]], pair: &Pair, scale: &Scale) -> Vec<f32> {
    let pooled = scale.pooled();
    let sources = if let [only] = pooled[..] { [only; 3] } else { [0, 1, 2] };
    let mut reference = Vec::with_capacity(3 * a.len());
    let mut test = Vec::with_capacity(3 * a.len());
    for (a, b) in a.iter().zip(b.iter()) {
        reference.extend(sources.map(|channel| a[channel]));
        test.extend(sources.map(|channel| if scale.channels.0[channel] { b } else { a }[channel]));
    }
    if reference == test {
        return vec![0.0; pair.inner.area()];
    }
    let errors = evaluate(reference, test, pair.a.size(), scale)
        .expect("a tile has an area, finite values and fewer than 128 exposures");
    pair.inner_rows(&errors).flatten().copied().collect()
}

fn evaluate(
    reference: Vec<f32>,
    test: Vec<f32>,
    [width, height]: [u32; 2],
    scale: &Scale,
) -> Result<Vec<f32>, FlipError> {
    let reference = RgbImage::new(width as usize, height as usize, reference)?;
    let test = RgbImage::new(width as usize, height as usize, test)?;
    if !scale.hdr {
        return Ok(flip_rs::ldr_flip(&reference, &test, DEFAULT_PPD)?.into_pixels());
    }
    let mut options = HdrOptions::default();
    options.start_exposure = Some(scale.exposures.start);
    options.stop_exposure = Some(scale.exposures.stop);
    options.return_exposure_map = false;
    Ok(flip_rs::hdr_flip(&reference, &test, options)?.error_map.into_pixels())
}
