//! Writing decoded texels as an ordinary image.

use super::{Container, exr, png, tga};
use crate::codec::Decoded;
use crate::error::{Error, Result};
use crate::texture::{
    ColorSpace, Number, Pixels, Raster, Rect, Scheme, SurfaceId, Texels, Texture, check_memory,
    linear_from_srgb, srgb_from_linear,
};

/// One surface as PNG, TGA or EXR: as a user should see it, or with `stored`, as the file has it.
///
/// EXR holds linear light and signed values. PNG and TGA hold signed values biased, and HDR clamped
/// and sRGB-encoded. `stored` skips both transfer functions, and keeps PNG to 8 bits.
pub(crate) fn write_surface(
    texture: &Texture,
    surface: SurfaceId,
    stored: bool,
    container: Container,
) -> Result<Vec<u8>> {
    if !matches!(container, Container::Png | Container::Tga | Container::Exr) {
        return Err(Error::usage(format!(
            "a decoded image is written as PNG, TGA or EXR, not as {}",
            container.label()
        )));
    }
    texture.shape().check_contains(surface)?;
    let [width, height] = texture.shape().surface_size(surface.level).map(u64::from);
    let is_float = container == Container::Exr
        || matches!(
            Decoded::shown(texture, surface).read(Rect::of_size([1, 1])).texels,
            Texels::Float(_)
        );
    check_memory(width * height * if is_float { 32 } else { 8 })?;
    let decoded = if stored { Decoded::stored } else { Decoded::shown }(texture, surface);
    let mut pixels = decoded.read_all();
    let (format, mut color_space) = (texture.format(), texture.color_space);
    if container == Container::Exr {
        if format.number() == Number::Snorm {
            let mut biased = if stored { format.channels() } else { texture.channels() }.0;
            biased[2] |= !stored && texture.presentation.rebuild_z;
            pixels.map(|texel| {
                std::array::from_fn(|i| if biased[i] { texel[i] * 2.0 - 1.0 } else { texel[i] })
            });
        } else if color_space.is_srgb() && !stored {
            transfer(&mut pixels, linear_from_srgb);
        }
        return exr::write(&pixels);
    }
    if format.is_float() && !color_space.is_srgb() && !stored {
        transfer(&mut pixels, srgb_from_linear);
        color_space = ColorSpace::Srgb;
    }
    if container == Container::Tga {
        return tga::write(&pixels);
    }
    let is_wide = match format.scheme() {
        Scheme::Plain(layout) => layout.fields().iter().any(|field| field.bits > 8),
        _ => matches!(pixels.texels, Texels::Float(_)) && !texture.presentation.rebuild_z,
    };
    png::write(&pixels, color_space, is_wide && !stored)
}

/// An 8-bit PNG, tagged as sRGB if it is.
pub(crate) fn write_png(pixels: &Pixels, color_space: ColorSpace) -> Result<Vec<u8>> {
    png::write(pixels, color_space, false)
}

fn transfer(pixels: &mut Pixels, function: fn(f32) -> f32) {
    pixels.map(|[red, green, blue, alpha]| [function(red), function(green), function(blue), alpha]);
}
