//! Giving weights to encoders that take none. Where a block shows little, its faint frequencies are
//! taken out beforehand, as a coarser quantiser would have done.

use std::f32::consts::PI;

use glam::Vec4;
use rayon::prelude::*;

use crate::codec::LevelWeights;
use crate::texture::{Format, Rect};

/// A frequency goes if it is below this share of the step that its weight deserves.
const DEAD_ZONE: f32 = 0.8;
/// For lossless WebP, the limit is about so many 8-bit steps just below a quality of 100, and doubles
/// with each 20 less. These two were fitted on a chair and three controllers, as rendered.
const LOSSLESS_LIMIT: f32 = 1.0;
/// The eye resolves less of a colour's hue than of its brightness, so that has a higher limit.
const HUE_FACTOR: f32 = 2.0;

/// For lossy WebP and JPEG.
pub(super) fn where_it_shows_little(
    texels: &mut [[u8; 4]],
    size: [u32; 2],
    weights: &LevelWeights,
    format: Format,
    quality: u8,
) {
    // Each is the format's own transform, with its step in 8-bit values at this quality.
    if format == Format::JPEG {
        let percent = if quality < 50 {
            5000.0 / f32::from(quality)
        } else {
            200.0 - 2.0 * f32::from(quality)
        };
        smooth::<8>(texels, size, weights, (0.16 * percent).max(1.0));
    } else {
        smooth::<4>(texels, size, weights, 2.0 + 0.55 * f32::from(100 - quality));
    }
}

fn smooth<const N: usize>(
    texels: &mut [[u8; 4]],
    size: [u32; 2],
    weights: &LevelWeights,
    step: f32,
) {
    let transform = Transform::<N>::new();
    change_blocks(texels, size, Some(weights), |block, weight| {
        // The encoder mixes the colours, so they share one limit.
        let limit = DEAD_ZONE * step / weight.sqrt();
        transform.filtered(block, |amount| {
            let is_faint = amount.truncate().length_squared() < 3.0 * limit * limit;
            if is_faint { Vec4::ZERO } else { amount }
        })
    });
}

/// Lossless WebP stores green, and red and blue as their differences from it. Each of the three is
/// smoothed and rounded by itself, so that a difference which was only noisy comes out even.
///
/// libwebp's own near-lossless mode takes no weights, and is off while colour is kept under clear texels.
pub(super) fn for_lossless(
    texels: &mut [[u8; 4]],
    size: [u32; 2],
    weights: Option<&LevelWeights>,
    quality: u8,
    is_color: bool,
) {
    let limit = LOSSLESS_LIMIT * (f32::from(100 - quality) / 20.0).exp2();
    let of_differences = if is_color { HUE_FACTOR } else { 1.0 };
    let limits = Vec4::new(of_differences, 1.0, of_differences, 0.0) * limit;
    let green_in_others = |texel: Vec4| Vec4::new(texel.y, 0.0, texel.y, 0.0);
    let transform = Transform::<4>::new();
    change_blocks(texels, size, weights, |block, weight| {
        let limits = limits / weight.sqrt();
        let stored = block.map(|row| row.map(|texel| texel - green_in_others(texel)));
        let smoothed = transform.filtered(stored, |amount| {
            Vec4::select(amount.abs().cmplt(limits), Vec4::ZERO, amount)
        });
        // The slack rounds a whole block alike where its mean lies halfway between two values.
        let rounded = smoothed.map(|row| row.map(|texel| (texel + 0.501).floor()));
        rounded.map(|row| row.map(|texel| texel + green_in_others(texel)))
    });
}

type Block<const N: usize> = [[Vec4; N]; N];

/// `change` gets each whole block, with the highest weight of its colours. Alpha is left alone.
fn change_blocks<const N: usize>(
    texels: &mut [[u8; 4]],
    size: [u32; 2],
    weights: Option<&LevelWeights>,
    change: impl Fn(Block<N>, f32) -> Block<N> + Sync,
) {
    let width = size[0] as usize;
    let side = N as u32;
    texels.par_chunks_exact_mut(width * N).enumerate().for_each(|(row, texels)| {
        for left in (0..width / N).map(|column| column * N) {
            let rect = Rect::new(left as u32, row as u32 * side, side, side);
            let weight = weights.map_or(1.0, |weights| highest_weight(weights, rect));
            let block: Block<N> = std::array::from_fn(|y| {
                std::array::from_fn(|x| texels[y * width + left + x].map(f32::from).into())
            });
            for (y, row) in change(block, weight).into_iter().enumerate() {
                for (texel, value) in texels[y * width + left..].iter_mut().zip(row) {
                    let [red, green, blue, _] = (value + 0.5).to_array().map(|part| part as u8);
                    *texel = [red, green, blue, texel[3]];
                }
            }
        }
    });
}

fn highest_weight(weights: &LevelWeights, rect: Rect) -> f32 {
    let weight_of =
        |[x, y]: [u32; 2]| Vec4::from(weights.blocks[(y * weights.width.div_ceil(4) + x) as usize]);
    let highest = rect.in_cells([4, 4]).positions().map(weight_of).fold(Vec4::ZERO, Vec4::max);
    highest.truncate().max_element()
}

/// The discrete cosine transform of a block.
struct Transform<const N: usize> {
    cosines: [[f32; N]; N],
    inverse: [[f32; N]; N],
}

impl<const N: usize> Transform<N> {
    fn new() -> Self {
        let cosines: [[f32; N]; N] = std::array::from_fn(|frequency| {
            let scale = (if frequency == 0 { 1.0 } else { 2.0 } / N as f32).sqrt();
            std::array::from_fn(|place| {
                scale * (PI * (place as f32 + 0.5) * frequency as f32 / N as f32).cos()
            })
        });
        Self { cosines, inverse: std::array::from_fn(|place| cosines.map(|row| row[place])) }
    }

    /// `kept` says what is left of each frequency. The block's mean stays.
    fn filtered(&self, block: Block<N>, kept: impl Fn(Vec4) -> Vec4) -> Block<N> {
        let mut frequencies = transformed(&transformed(&block, &self.cosines), &self.cosines);
        for amount in frequencies.as_flattened_mut().iter_mut().skip(1) {
            *amount = kept(*amount);
        }
        transformed(&transformed(&frequencies, &self.inverse), &self.inverse)
    }
}

/// Transforms the rows, and gives them as columns.
fn transformed<const N: usize>(block: &Block<N>, basis: &[[f32; N]; N]) -> Block<N> {
    basis.map(|factors| {
        block.map(|row| row.into_iter().zip(factors).map(|(value, factor)| value * factor).sum())
    })
}
