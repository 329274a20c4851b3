//! Giving weights to encoders that take none. Where a block shows little, its faint frequencies are
//! taken out beforehand, as a coarser quantiser would have done.

use std::f32::consts::PI;

use glam::Vec4;
use rayon::prelude::*;

use crate::codec::LevelWeights;
use crate::texture::{Format, Rect};

/// A frequency goes if it is below this share of the step that its weight deserves.
const DEAD_ZONE: f32 = 0.8;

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
    [width, height]: [u32; 2],
    weights: &LevelWeights,
    step: f32,
) {
    let cosines: [[f32; N]; N] = std::array::from_fn(|frequency| {
        let scale = (if frequency == 0 { 1.0 } else { 2.0 } / N as f32).sqrt();
        std::array::from_fn(|place| {
            scale * (PI * (place as f32 + 0.5) * frequency as f32 / N as f32).cos()
        })
    });
    let inverse: [[f32; N]; N] = std::array::from_fn(|place| cosines.map(|row| row[place]));
    let (width, side) = (width as usize, N as u32);
    texels.par_chunks_exact_mut(width * N).enumerate().for_each(|(row, texels)| {
        for left in (0..width / N).map(|column| column * N) {
            let rect = Rect::new(left as u32, row as u32 * side, side, side)
                .intersection(Rect::of_size([width as u32, height]));
            let weight_of = |[x, y]: [u32; 2]| {
                Vec4::from(weights.blocks[(y * weights.width.div_ceil(4) + x) as usize])
            };
            let weight =
                rect.in_cells([4, 4]).positions().map(weight_of).fold(Vec4::ZERO, Vec4::max);
            // The encoder mixes the colours, so they share one limit. Alpha is left alone.
            let limit = DEAD_ZONE * step / weight.truncate().max_element().sqrt();
            let block: [[Vec4; N]; N] = std::array::from_fn(|y| {
                std::array::from_fn(|x| texels[y * width + left + x].map(f32::from).into())
            });
            let mut frequencies = transformed(&transformed(&block, &cosines), &cosines);
            for amount in frequencies.as_flattened_mut().iter_mut().skip(1) {
                if amount.truncate().length_squared() < 3.0 * limit * limit {
                    *amount = Vec4::ZERO;
                }
            }
            for (y, row) in
                transformed(&transformed(&frequencies, &inverse), &inverse).into_iter().enumerate()
            {
                for (texel, value) in texels[y * width + left..].iter_mut().zip(row) {
                    let [red, green, blue, _] = (value + 0.5).to_array().map(|part| part as u8);
                    *texel = [red, green, blue, texel[3]];
                }
            }
        }
    });
}

/// Transforms the rows, and gives them as columns.
fn transformed<const N: usize>(block: &[[Vec4; N]; N], basis: &[[f32; N]; N]) -> [[Vec4; N]; N] {
    basis.map(|factors| {
        block.map(|row| row.into_iter().zip(factors).map(|(value, factor)| value * factor).sum())
    })
}
