//! The steps that concern alpha: bleeding colour, keeping coverage and premultiplying.

use std::collections::VecDeque;
use std::sync::Arc;

use rayon::prelude::*;

use super::content::color_change;
use super::sample::Sample;
use super::{bands, convert};
use crate::codec::Decoded;
use crate::error::Result;
use crate::texture::{Pixels, Raster, SurfaceId, Texels, Texture, scaled_light};

/// Whether nearly all clear texels have one colour, as an editor leaves them, and not the picture's.
pub(super) fn has_filler(texture: &Texture) -> bool {
    let sample = Sample::of(texture);
    let is_clear = |texel: &[f32; 4]| texel[3] == 0.0;
    let clear: Vec<&[f32; 4]> = sample.texels().iter().filter(|texel| is_clear(texel)).collect();
    // Of so many alike, one near the middle of the list is nearly sure to be.
    let share_like = |filler: &[f32; 4]| {
        let alike = clear.iter().filter(|texel| color_change(***texel, *filler) < 0.01);
        alike.count() as f32 / clear.len() as f32
    };
    let mut fillers = (1..4).filter_map(|quarter| clear.get(clear.len() * quarter / 4));
    clear.len() < sample.len() && fillers.any(|filler| share_like(filler) > 0.8)
}

/// `reference` with its colour spread under clear texels, if that is what `candidate` was made
/// from. The two are of one size.
pub(crate) fn bled_as(reference: &Texture, candidate: &Texture) -> Result<Option<Texture>> {
    let has_straight_alpha =
        reference.channels().has_alpha() && !reference.presentation.premultiplied;
    if !has_straight_alpha || reference.format().is_compressed() || !has_filler(reference) {
        return Ok(None);
    }
    let mut bled = bled(&convert::rearranged(reference)?)?;
    bled.tags = reference.tags;
    let theirs = Sample::of(candidate);
    let distance = |ours: &Texture| -> f32 {
        let ours = Sample::of(ours);
        ours.texels().iter().zip(theirs.texels()).map(|(a, b)| color_change(*a, *b)).sum()
    };
    Ok((distance(&bled) < distance(reference)).then_some(bled))
}

/// Gives each clear texel the colour of the nearest visible one.
pub(super) fn bled(texture: &Texture) -> Result<Texture> {
    let (format, shape) = (texture.format(), texture.shape());
    let bled_surface = |surface| {
        let mut pixels = Decoded::stored(texture, surface).read_all();
        match &mut pixels.texels {
            Texels::Byte(texels) => bleed(texels, pixels.width as usize),
            Texels::Float(texels) => bleed(texels, pixels.width as usize),
        }
        bands::encoded(format, &pixels)
    };
    let level = |level| Arc::new(shape.surfaces(level).flat_map(bled_surface).collect());
    bands::with_bytes(texture, (0..shape.levels).map(level).collect())
}

fn bleed<T: Copy + Default + PartialOrd>(texels: &mut [[T; 4]], width: usize) {
    let count = texels.len();
    let neighbors = |index: usize| {
        let x = index % width;
        let (left, right) = ((x > 0).then(|| index - 1), (x + 1 < width).then_some(index + 1));
        let below = Some(index + width).filter(|below| *below < count);
        [left, right, index.checked_sub(width), below].into_iter().flatten()
    };
    let mut has_color: Vec<bool> = texels.iter().map(|texel| texel[3] > T::default()).collect();
    let mut front: VecDeque<usize> = (0..count)
        .filter(|index| has_color[*index] && neighbors(*index).any(|next| !has_color[next]))
        .collect();
    while let Some(index) = front.pop_front() {
        let [red, green, blue, _] = texels[index];
        for next in neighbors(index) {
            if !std::mem::replace(&mut has_color[next], true) {
                texels[next] = [red, green, blue, texels[next][3]];
                front.push_back(next);
            }
        }
    }
}

/// In linear light, which is where a GPU filters and blends.
pub(super) fn premultiplied(texture: &Texture) -> Result<Texture> {
    let is_srgb = texture.color_space.is_srgb();
    let mut result = bands::mapped(texture, |texel| scaled_light(texel, texel[3], is_srgb))?;
    result.presentation.premultiplied = true;
    Ok(result)
}

/// Bends each mip's alpha so that the same share of it passes an alpha test as of the top level.
/// Clear stays clear and opaque stays opaque.
pub(super) fn with_kept_coverage(texture: &Texture, test: f32) -> Result<Texture> {
    // The least 8-bit alpha that passes.
    let (shape, passing) = (texture.shape(), (test * 255.0).ceil() as usize);
    let coverages: Vec<f64> = histograms(texture, 0).iter().map(|top| top.share(passing)).collect();
    let mips = (1..shape.levels).map(|level| {
        let cutoffs: Vec<usize> = std::iter::zip(histograms(texture, level), &coverages)
            .map(|(histogram, coverage)| histogram.cutoff_for(*coverage, passing))
            .collect();
        Arc::new(bands::build_level(texture.format(), shape, level, |surface, rect| {
            let mut pixels = Decoded::stored(texture, surface).read(rect);
            move_cutoff(&mut pixels, cutoffs[image_index(texture, surface)], passing, texture);
            pixels
        }))
    });
    bands::with_bytes(texture, [texture.level(0).clone()].into_iter().chain(mips).collect())
}

/// Takes alpha of `cutoff` to `passing`, both in 8-bit steps.
fn move_cutoff(pixels: &mut Pixels, cutoff: usize, passing: usize, texture: &Texture) {
    if cutoff == passing {
        return;
    }
    let [edge, test] = [cutoff, passing].map(|steps| (steps as f32 - 0.5) / 255.0);
    pixels.map(|mut texel| {
        let old = texel[3];
        let new = match old < edge {
            true => test + test * (old - edge) / edge,
            false => test + (1.0 - test) * (old - edge) / (1.0 - edge),
        };
        if texture.presentation.premultiplied && old > 0.0 {
            texel = scaled_light(texel, new / old, texture.color_space.is_srgb());
        }
        [texel[0], texel[1], texel[2], new]
    });
}

/// How many texels have each 8-bit alpha.
#[derive(Clone)]
struct Histogram([u64; 256]);

impl Histogram {
    fn share(&self, cutoff: usize) -> f64 {
        self.0[cutoff..].iter().sum::<u64>() as f64 / self.0.iter().sum::<u64>() as f64
    }

    /// Of those that come equally close, the one that changes alpha least.
    fn cutoff_for(&self, coverage: f64, passing: usize) -> usize {
        // The bits of a positive float sort as it does.
        let miss = |cutoff: usize| (self.share(cutoff) - coverage).abs().to_bits();
        (1..256).min_by_key(|cutoff| (miss(*cutoff), cutoff.abs_diff(passing))).unwrap_or(passing)
    }
}

fn image_index(texture: &Texture, surface: SurfaceId) -> usize {
    (surface.layer * texture.shape().faces + surface.face) as usize
}

/// One for each layer and face.
fn histograms(texture: &Texture, level: u32) -> Vec<Histogram> {
    let shape = texture.shape();
    let of_bands: Vec<_> = bands::bands(shape, level)
        .into_par_iter()
        .map(|(surface, rect)| {
            let mut counts = [0; 256];
            for texel in Decoded::stored(texture, surface).read(rect).bytes().iter() {
                counts[usize::from(texel[3])] += 1;
            }
            (image_index(texture, surface), counts)
        })
        .collect();
    let mut histograms = vec![Histogram([0; 256]); (shape.layers * shape.faces) as usize];
    for (image, counts) in of_bands {
        histograms[image].0.iter_mut().zip(counts).for_each(|(sum, count)| *sum += count);
    }
    histograms
}
