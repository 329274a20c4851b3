//! A map at another size, with mips that a GPU filters to as nearly the same picture as can be.
//!
//! A mip that a level of the original has the size of is that level. Any other is the least-squares
//! fit, under bilinear filtering, to what the original shows at the distances where it is read.

use glam::Vec4;
use rayon::prelude::*;

use crate::error::Result;
use crate::model::Sampler;
use crate::texture::{Format, Shape, Texture, linear_from_srgb8, tabled_srgb, unorm8};

/// `details` are the original's levels of detail, with how much shows at each.
pub(super) fn rescaled(
    original: &Texture,
    shape: Shape,
    sampler: Sampler,
    details: &[(f32, f32)],
) -> Result<Texture> {
    let level = |level: u32| {
        let size = shape.surface_size(level);
        let shares = shares(original, size, if level == 0 { details } else { &[] });
        if let [(only, _)] = shares[..]
            && original.shape().surface_size(only) == size
        {
            return original.level(only).to_vec();
        }
        let mut sum = vec![Vec4::ZERO; (size[0] * size[1]) as usize];
        for (from, share) in shares {
            sum.iter_mut()
                .zip(fitted(original, from, size, sampler))
                .for_each(|(sum, it)| *sum += it * share);
        }
        let curve =
            if original.color_space.is_srgb() { tabled_srgb } else { std::convert::identity };
        sum.iter()
            .flat_map(|it| [curve(it.x), curve(it.y), curve(it.z), it.w].map(unorm8))
            .collect()
    };
    Texture::new(Format::RGBA8, shape, original.color_space, (0..shape.levels).map(level).collect())
}

/// The original's level of detail at which a level of this size is read alone.
pub(super) fn detail_of(original: [u32; 2], size: [u32; 2]) -> f32 {
    [0, 1]
        .map(|axis| (original[axis] as f32 / size[axis] as f32).log2())
        .into_iter()
        .fold(0.0, f32::max)
}

/// The original's levels that a level of this size stands in for, with shares that add up to 1.
fn shares(original: &Texture, size: [u32; 2], details: &[(f32, f32)]) -> Vec<(u32, f32)> {
    let (own, last) =
        (detail_of(original.shape().surface_size(0), size), original.level_count() - 1);
    // Between two mips a GPU blurs once more, which a sharper fit makes up for.
    let at_own = own - 0.8 * own.fract() * (1.0 - own.fract());
    let nearer = details.iter().filter(|(detail, _)| *detail < own - 0.25);
    let around = details.iter().filter(|(detail, _)| *detail >= own - 0.25);
    let around: f32 =
        around.map(|(detail, amount)| amount * (1.0 + own - detail).clamp(0.0, 1.0)).sum();
    let mut shares = vec![0.0; last as usize + 2];
    for (detail, amount) in nearer.copied().chain([(at_own, around + 1e-20)]) {
        // Levels that are finer yet have much the same fit.
        let detail = detail.max(own.ceil() - 2.0).clamp(0.0, last as f32);
        shares[detail as usize] += amount * (1.0 - detail.fract());
        shares[detail as usize + 1] += amount * detail.fract();
    }
    let least = 0.02 * shares.iter().sum::<f32>();
    let kept: Vec<_> = (0..).zip(shares).filter(|(_, share)| *share > least).collect();
    let total: f32 = kept.iter().map(|(_, share)| share).sum();
    kept.into_iter().map(|(level, share)| (level, share / total)).collect()
}

/// In linear light.
fn fitted(original: &Texture, level: u32, size: [u32; 2], sampler: Sampler) -> Vec<Vec4> {
    let from = original.shape().surface_size(level);
    let [across, down] = [0, 1].map(|axis| {
        let inside = |texel: i32| sampler.wraps[axis].inside(texel, from[axis] as i32);
        let of_texel = |texel| {
            taps(texel, from[axis], size[axis], sampler.is_linear[0])
                .map(|(it, share)| (inside(it), share))
                .collect()
        };
        (0..size[axis]).map(of_texel).collect::<Vec<Vec<_>>>()
    });
    let plain: [f32; 256] = std::array::from_fn(|value| value as f32 / 255.0);
    let light = if original.color_space.is_srgb() { linear_from_srgb8() } else { &plain };
    let narrowed = |row: &[[u8; 4]]| {
        let linear = |it: &[u8; 4]| {
            Vec4::from(
                [0, 1, 2, 3].map(|at| if at < 3 { light } else { &plain }[usize::from(it[at])]),
            )
        };
        let row: Vec<Vec4> = row.iter().map(linear).collect();
        across.iter().map(|taps| taps.iter().map(|(x, share)| row[*x] * *share).sum()).collect()
    };
    let rows: Vec<Vec<Vec4>> =
        original.level(level).as_chunks().0.par_chunks(from[0] as usize).map(narrowed).collect();
    let mut texels = vec![Vec4::ZERO; (size[0] * size[1]) as usize];
    texels.par_chunks_mut(size[0] as usize).zip(down).for_each(|(sums, taps)| {
        for (y, share) in taps {
            sums.iter_mut().zip(&rows[y]).for_each(|(sum, texel)| *sum += *texel * share);
        }
    });
    texels
}

/// The texels of a row of `from` that make one of a row of `to`, and their shares.
fn taps(texel: u32, from: u32, to: u32, is_linear: bool) -> impl Iterator<Item = (i32, f32)> {
    const STEPS: i32 = 4;
    const REACH: f32 = 3.0;
    let (scale, middle) =
        (from as f32 / to as f32, (texel as f32 + 0.5) * from as f32 / to as f32 - 0.5);
    let is_fitted = is_linear && from != to;
    let reach = if is_fitted { REACH * scale + 1.0 } else { (scale - 1.0).max(0.0) / 2.0 + 0.499 };
    // A neighbour's part in the inverse of the overlaps of bilinear tents is the last one's times this.
    let ratio = 3_f32.sqrt() - 2.0;
    let dual = move |distance: f32| match distance.abs() {
        distance if distance < REACH => {
            ratio.powi(distance as i32) * (1.0 + (ratio - 1.0) * distance.fract())
        }
        _ => 0.0,
    };
    let share = move |tap: i32| {
        let offsets = (1 - STEPS..STEPS).map(|step| step as f32 / STEPS as f32);
        let overlap = offsets
            .map(|offset| (1.0 - offset.abs()) * dual((tap as f32 + offset - middle) / scale));
        (tap, if is_fitted { overlap.sum() } else { 1.0 })
    };
    let first = (middle - reach).ceil() as i32;
    let taps: Vec<(i32, f32)> =
        (first..=((middle + reach).floor() as i32).max(first)).map(share).collect();
    let total: f32 = taps.iter().map(|(_, share)| share).sum();
    taps.into_iter().map(move |(tap, share)| (tap, share / total))
}
