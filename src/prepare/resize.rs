//! Bringing an uncompressed texture to another size, by resampling or by padding.

use rayon::prelude::*;

use super::filter::{Kernel, only_fills_blocks, taps};
use super::mips::{LEAST_FILTERED_WEIGHT, map_color};
use crate::codec::{Decoded, plain};
use crate::error::{Error, Result};
use crate::texture::{
    Pixels, Raster, Rect, Scheme, Shape, Texture, check_memory, linear_from_srgb, srgb_from_linear,
};

/// A new size for the top level.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Resize {
    pub size: [u32; 2],
    /// Keeps every texel as it is and repeats the right and bottom edges, instead of resampling.
    pub pad: bool,
}

impl Resize {
    pub fn parse_size(text: &str) -> Result<[u32; 2]> {
        let side = |text: &str| text.parse().ok().filter(|side| *side > 0);
        text.split_once(['x', 'X', '×'])
            .and_then(|(width, height)| Some([side(width)?, side(height)?]))
            .ok_or_else(|| Error::usage("a size is a width and a height, such as 1024x512"))
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Sampling {
    /// Weighs each texel by how far it shows.
    pub by_alpha: bool,
    pub wraps: bool,
    /// It is HDR, whose total must stay, with no dark ring round what is bright.
    pub is_light: bool,
}

/// The top level alone, at the new size.
pub(super) fn resized(
    texture: &Texture,
    Resize { size, pad }: Resize,
    sampling: Sampling,
) -> Result<Texture> {
    let (format, old) = (texture.format(), texture.shape());
    let Scheme::Plain(layout) = format.scheme() else {
        return Err(Error::usage("only an uncompressed texture can be resized"));
    };
    if pad && (size[0] < old.width || size[1] < old.height) {
        return Err(Error::usage(format!(
            "it is {}x{}, so it cannot be padded to {}x{}",
            old.width, old.height, size[0], size[1]
        )));
    }
    let shape = Shape { width: size[0], height: size[1], levels: 1, ..old };
    shape.validate(format)?;
    // Resampling holds one surface of each size in floats, twice over.
    let area = |shape: Shape| u64::from(shape.width) * u64::from(shape.height);
    check_memory(
        shape.total_bytes(format) + (area(old) + area(shape)) * if pad { 16 } else { 32 },
    )?;
    let mut bytes = Vec::with_capacity(shape.level_bytes(format, 0));
    for surface in old.surfaces(0) {
        let pixels = Decoded::stored(texture, surface).read_all();
        let pixels = if pad {
            pixels.region(Rect::of_size(size))
        } else {
            resampled(pixels, size, texture.color_space.is_srgb(), sampling)
        };
        bytes.extend(plain::encode(layout, format.number(), &pixels));
    }
    let mut result = Texture::new(format, shape, texture.color_space, vec![bytes])?;
    result.presentation = texture.presentation;
    Ok(result)
}

/// In linear light for colour. Where all around is clear, the colour under zero alpha is kept.
fn resampled(mut pixels: Pixels, size: [u32; 2], is_srgb: bool, sampling: Sampling) -> Pixels {
    if is_srgb {
        pixels.map(|texel| map_color(texel, linear_from_srgb));
    }
    let mut texels = filtered(&pixels, size, sampling);
    // The filter's overshoot must not make light negative.
    let floor = pixels.floats().as_flattened().iter().copied().fold(0.0, f32::min);
    if sampling.by_alpha && pixels.floats().iter().any(|texel| texel[3] < 1.0) {
        pixels.map(|texel| map_color(texel, |value| value * texel[3]));
        for (texel, weighted) in texels.iter_mut().zip(filtered(&pixels, size, sampling)) {
            if weighted[3] >= LEAST_FILTERED_WEIGHT {
                *texel = map_color(weighted, |value| value / weighted[3]);
            }
        }
    }
    for texel in &mut texels {
        *texel = texel.map(|value| value.max(floor));
        *texel = if is_srgb { map_color(*texel, srgb_from_linear) } else { *texel };
    }
    Pixels::from_floats(size[0], size[1], texels)
}

fn filtered(pixels: &Pixels, [width, height]: [u32; 2], sampling: Sampling) -> Vec<[f32; 4]> {
    let kernel = match sampling.is_light {
        true => Kernel::Area,
        false if only_fills_blocks(pixels.size(), [width, height]) => Kernel::Lanczos,
        false => Kernel::CatmullRom,
    };
    let add = |sum: &mut [f32; 4], texel: [f32; 4], share: f32| {
        *sum = std::array::from_fn(|channel| sum[channel] + texel[channel] * share);
    };
    let columns: Vec<_> =
        (0..width).map(|x| taps(kernel, sampling.wraps, x, [pixels.width, width])).collect();
    let (source, source_width) = (pixels.floats(), pixels.width as usize);
    let mut texels = vec![[0.0; 4]; width as usize * height as usize];
    texels.par_chunks_mut(width as usize).zip(0..height).for_each(|(row, y)| {
        let mut wide = vec![[0.0; 4]; source_width];
        for (from, share) in taps(kernel, sampling.wraps, y, [pixels.height, height]) {
            for (sum, texel) in wide.iter_mut().zip(&source[from as usize * source_width..]) {
                add(sum, *texel, share);
            }
        }
        for (sum, column) in row.iter_mut().zip(&columns) {
            for (from, share) in column {
                add(sum, wide[*from as usize], *share);
            }
        }
    });
    texels
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::texture::{ColorSpace, SurfaceId};

    fn black_and_white(resize: Resize) -> Vec<u8> {
        let pixels = Pixels::from_bytes(2, 1, vec![[0, 0, 0, 255], [255; 4]]);
        let texture = resized(
            &Texture::from_pixels(&pixels, ColorSpace::Srgb).unwrap(),
            resize,
            Sampling::default(),
        )
        .unwrap();
        Decoded::stored(&texture, SurfaceId::default())
            .read_all()
            .bytes()
            .iter()
            .map(|texel| texel[0])
            .collect()
    }

    #[test]
    fn padding_repeats_the_edge_and_resampling_averages_light() {
        assert_eq!(black_and_white(Resize { size: [4, 1], pad: true }), [0, 255, 255, 255]);
        assert_eq!(black_and_white(Resize { size: [1, 1], pad: false }), [188]);
    }
}
