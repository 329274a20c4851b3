//! Bringing an uncompressed texture to another size, by resampling or by padding.

use fast_image_resize::images::{TypedImage, TypedImageRef};
use fast_image_resize::pixels::F32x4;
use fast_image_resize::{FilterType, ResizeAlg, ResizeOptions, Resizer};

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

/// The top level alone, at the new size. `by_alpha` weighs each texel by how far it shows.
pub(super) fn resized(
    texture: &Texture,
    Resize { size, pad }: Resize,
    by_alpha: bool,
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
            resampled(pixels, size, texture.color_space.is_srgb(), by_alpha)?
        };
        bytes.extend(plain::encode(layout, format.number(), &pixels));
    }
    let mut result = Texture::new(format, shape, texture.color_space, vec![bytes])?;
    result.presentation = texture.presentation;
    Ok(result)
}

/// In linear light for colour. Where all around is clear, the colour under zero alpha is kept.
fn resampled(mut pixels: Pixels, size: [u32; 2], is_srgb: bool, by_alpha: bool) -> Result<Pixels> {
    if is_srgb {
        pixels.map(|texel| map_color(texel, linear_from_srgb));
    }
    let mut texels = filtered(&pixels, size)?;
    // The filter's overshoot must not make light negative.
    let floor = pixels.floats().as_flattened().iter().copied().fold(0.0, f32::min);
    if by_alpha && pixels.floats().iter().any(|texel| texel[3] < 1.0) {
        pixels.map(|texel| map_color(texel, |value| value * texel[3]));
        for (texel, weighted) in texels.iter_mut().zip(filtered(&pixels, size)?) {
            if weighted[3] >= LEAST_FILTERED_WEIGHT {
                *texel = map_color(weighted, |value| value / weighted[3]);
            }
        }
    }
    for texel in &mut texels {
        *texel = texel.map(|value| value.max(floor));
        *texel = if is_srgb { map_color(*texel, srgb_from_linear) } else { *texel };
    }
    Ok(Pixels::from_floats(size[0], size[1], texels))
}

fn filtered(pixels: &Pixels, [width, height]: [u32; 2]) -> Result<Vec<[f32; 4]>> {
    let texels: Vec<F32x4> = pixels.floats().iter().map(|texel| F32x4::new(*texel)).collect();
    let source =
        TypedImageRef::new(pixels.width, pixels.height, &texels).map_err(Error::unsupported)?;
    let mut target = TypedImage::<F32x4>::new(width, height);
    let options = ResizeOptions::new()
        .resize_alg(ResizeAlg::Convolution(FilterType::CatmullRom))
        .use_alpha(false);
    Resizer::new().resize_typed(&source, &mut target, &options).map_err(Error::unsupported)?;
    Ok(target.pixels().iter().map(|texel| texel.0).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::texture::{ColorSpace, SurfaceId};

    fn black_and_white(resize: Resize) -> Vec<u8> {
        let pixels = Pixels::from_bytes(2, 1, vec![[0, 0, 0, 255], [255; 4]]);
        let texture =
            resized(&Texture::from_pixels(&pixels, ColorSpace::Srgb).unwrap(), resize, true)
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
