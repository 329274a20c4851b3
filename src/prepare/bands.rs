//! Working through a level a few rows at a time on rayon, so that it is never all held as floats.

use std::sync::Arc;

use rayon::prelude::*;

use crate::codec::{Decoded, plain};
use crate::error::Result;
use crate::texture::{Format, Pixels, Raster, Rect, Scheme, Shape, SurfaceId, Texture};

const BAND_TEXELS: u32 = 32_768;

/// A multiple of 4, so that no row of 4x4 blocks is decoded twice.
fn band_height(width: u32) -> u32 {
    BAND_TEXELS.div_ceil(width).next_multiple_of(4)
}

/// Full-width bands that cover a level, in the order in which a texture stores them.
pub(super) fn bands(shape: Shape, level: u32) -> Vec<(SurfaceId, Rect)> {
    let size = shape.surface_size(level);
    let bands_of = |surface| {
        Rect::of_size(size).split([size[0], band_height(size[0])]).map(move |rect| (surface, rect))
    };
    shape.surfaces(level).flat_map(bands_of).collect()
}

/// Joins what `make` gives for each band, which is `per_texel` items for each texel.
pub(super) fn build<T: Copy + Default + Send>(
    shape: Shape,
    level: u32,
    per_texel: usize,
    make: impl Fn(SurfaceId, Rect) -> Vec<T> + Sync,
) -> Vec<T> {
    let bands = bands(shape, level);
    let mut items = vec![T::default(); bands.iter().map(|(_, rect)| rect.area() * per_texel).sum()];
    let mut rest = &mut items[..];
    let places: Vec<_> = bands
        .iter()
        .filter_map(|(_, rect)| rest.split_off_mut(..rect.area() * per_texel))
        .collect();
    places.into_par_iter().zip(bands).for_each(|(place, (surface, rect))| {
        place.copy_from_slice(&make(surface, rect));
    });
    items
}

/// A level's bytes in `format`, which is uncompressed.
pub(super) fn build_level(
    format: Format,
    shape: Shape,
    level: u32,
    make: impl Fn(SurfaceId, Rect) -> Pixels + Sync,
) -> Vec<u8> {
    build(shape, level, format.block_bytes(), |surface, rect| encoded(format, &make(surface, rect)))
}

pub(super) fn encoded(format: Format, pixels: &Pixels) -> Vec<u8> {
    let Scheme::Plain(layout) = format.scheme() else {
        unreachable!("a reference is never compressed")
    };
    plain::encode(layout, format.number(), pixels)
}

/// An uncompressed texture with every texel of every level changed.
pub(super) fn mapped(
    texture: &Texture,
    change: impl Fn([f32; 4]) -> [f32; 4] + Sync,
) -> Result<Texture> {
    let level = |level| {
        Arc::new(build_level(texture.format(), texture.shape(), level, |surface, rect| {
            let mut pixels = Decoded::stored(texture, surface).read(rect);
            pixels.map(&change);
            pixels
        }))
    };
    with_bytes(texture, (0..texture.level_count()).map(level).collect())
}

/// A texture like `texture` that holds other levels.
pub(super) fn with_bytes(texture: &Texture, levels: Vec<Arc<Vec<u8>>>) -> Result<Texture> {
    let mut result =
        Texture::from_shared(texture.format(), texture.shape(), texture.color_space, levels)?;
    result.presentation = texture.presentation;
    Ok(result)
}
