//! A texture of another size than its reference, as a GPU would sample it in the reference's place.

use std::ops::Range;

use rayon::prelude::*;

use crate::codec::{Decoded, plain};
use crate::error::{Error, Result};
use crate::prepare::{only_fills_blocks, sharp_taps};
use crate::texture::{
    ColorSpace, Format, Pixels, Raster, Rect, Scheme, Shape, SurfaceId, Swizzle, Texture,
    linear_from_srgb, tabled_srgb,
};

const BAND_HEIGHT: u32 = 64;

/// Each level of `shape` as bilinear filtering gives it from `texture`. If that `is_padded`, the
/// padding is left out, since texture coordinates are scaled to miss it.
///
/// A texture that was only stretched to whole blocks is brought back without that filter's blur. On
/// screen the reference is read between its texels just as often, so it would be blurred as much.
pub(crate) fn at_size_of(shape: Shape, texture: Texture, is_padded: bool) -> Result<Texture> {
    if texture.shape().surface_size(0) == shape.surface_size(0) {
        return Ok(texture);
    }
    let format = if texture.is_float() { Format::RGBA32F } else { Format::RGBA16 };
    let Scheme::Plain(layout) = format.scheme() else {
        return Err(Error::usage("magnified texels need a plain format"));
    };
    shape.validate(format)?;
    let [own, wanted] = [texture.shape(), shape].map(|it| f64::from(it.width.max(it.height)));
    let halvings = if is_padded { 0 } else { (own / wanted).log2().round() as i32 };
    let is_stretched_to_blocks = !is_padded
        && !texture.is_float()
        && only_fills_blocks(shape.surface_size(0), texture.shape().surface_size(0));
    let filter = if is_stretched_to_blocks { sharp } else { bilinear };
    let level_bytes = |level: u32| {
        let from = level.saturating_add_signed(halvings).min(texture.level_count() - 1);
        let size = shape.surface_size(level);
        let bands: Vec<_> = shape
            .surfaces(level)
            .flat_map(|surface| {
                Rect::of_size(size).split([size[0], BAND_HEIGHT]).map(move |band| (surface, band))
            })
            .collect();
        let band_bytes = |(surface, band): (SurfaceId, Rect)| {
            let surface = SurfaceId {
                level: from,
                slice: surface.slice.min(texture.shape().size(from)[2] - 1),
                ..surface
            };
            let source = Decoded::shown(&texture, surface);
            let stretched = if is_padded { source.size() } else { size };
            let pixels = filter(&source, texture.color_space, stretched, band);
            plain::encode(layout, format.number(), &pixels)
        };
        bands.into_par_iter().map(band_bytes).collect::<Vec<_>>().concat()
    };
    let mut sampled = Texture::new(
        format,
        shape,
        texture.color_space,
        (0..shape.levels).map(level_bytes).collect(),
    )?;
    // The swizzle keeps the channels that were never stored out of the metrics.
    let places = std::array::from_fn(|channel| texture.channels().0[channel].then_some(channel));
    sampled.presentation.swizzle = Swizzle::default().moved(places);
    sampled.presentation.rebuild_z = texture.presentation.rebuild_z;
    sampled.presentation.premultiplied = texture.presentation.premultiplied;
    sampled.tags = texture.tags;
    Ok(sampled)
}

/// A band of `source` stretched to `size`. A GPU filters sRGB in linear light.
fn bilinear(source: &dyn Raster, color_space: ColorSpace, size: [u32; 2], band: Rect) -> Pixels {
    let from = source.size();
    let place = |axis: usize, position: u32| {
        (position as f32 + 0.5) * from[axis] as f32 / size[axis] as f32 - 0.5
    };
    let [top, bottom] = [place(1, band.y) as u32, place(1, band.bottom() - 1) as u32 + 1]
        .map(|row| row.min(from[1] - 1));
    let mut rows = source.read(Rect::new(0, top, from[0], bottom + 1 - top));
    rows.map(transfer(color_space, linear_from_srgb));
    let to_stored = transfer(color_space, tabled_srgb);
    let texels = band
        .positions()
        .map(|[x, y]| to_stored(rows.bilinear([place(0, x), place(1, y) - top as f32])));
    Pixels::from_floats(band.width, band.height, texels.collect())
}

/// As [`bilinear`], by Lanczos's filter.
fn sharp(source: &dyn Raster, color_space: ColorSpace, size: [u32; 2], band: Rect) -> Pixels {
    let from = source.size();
    let taps = |axis: usize, places: Range<u32>| {
        Vec::from_iter(places.map(|place| sharp_taps(place, [from[axis], size[axis]])))
    };
    let (columns, rows) = (taps(0, band.x..band.right()), taps(1, band.y..band.bottom()));
    let read = || rows.iter().flatten().map(|(row, _)| *row);
    let (top, bottom) = (read().min().unwrap_or(0), read().max().unwrap_or(0));
    let mut pixels = source.read(Rect::new(0, top, from[0], bottom + 1 - top));
    pixels.map(transfer(color_space, linear_from_srgb));
    let (stored, to_stored) = (pixels.floats(), transfer(color_space, tabled_srgb));
    let mut texels = Vec::with_capacity(band.area());
    for row in &rows {
        let at = |x: u32, y: u32| stored[((y - top) * from[0] + x) as usize];
        let wide = Vec::from_iter((0..from[0]).map(|x| weighted_sum(row, |y| at(x, y))));
        let narrow = columns.iter().map(|column| weighted_sum(column, |x| wide[x as usize]));
        texels.extend(narrow.map(|texel| to_stored(texel.map(|value| value.clamp(0.0, 1.0)))));
    }
    Pixels::from_floats(band.width, band.height, texels)
}

fn weighted_sum(taps: &[(u32, f32)], texel: impl Fn(u32) -> [f32; 4]) -> [f32; 4] {
    taps.iter().fold([0.0; 4], |sum, (place, share)| {
        let texel = texel(*place);
        std::array::from_fn(|channel| sum[channel] + texel[channel] * share)
    })
}

/// Applies `change` to the colour of sRGB texels.
fn transfer(color_space: ColorSpace, change: fn(f32) -> f32) -> impl Fn([f32; 4]) -> [f32; 4] {
    move |[red, green, blue, alpha]| match color_space.is_srgb() {
        true => [change(red), change(green), change(blue), alpha],
        false => [red, green, blue, alpha],
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn magnifying_blends_between_texel_centres_and_clamps_at_the_edges() {
        let source = Pixels::from_floats(2, 1, vec![[0.0; 4], [1.0; 4]]);
        let stretched = bilinear(&source, ColorSpace::Linear, [4, 2], Rect::new(0, 1, 4, 1));
        assert_eq!(
            stretched.floats().iter().map(|texel| texel[0]).collect::<Vec<_>>(),
            [0.0, 0.25, 0.75, 1.0]
        );
    }
}
