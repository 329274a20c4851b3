//! Mip chains at any size. The box filter weighs each texel by the area that it covers.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::Arc;

use super::filter::Kernel;
use super::normals::Normals;
use super::{MipFilter, Options, bands, filter};
use crate::codec::Decoded;
use crate::error::Result;
use crate::texture::{
    Pixels, Raster, Rect, Shape, SurfaceId, Texels, Texture, linear_from_srgb, linear_from_srgb8,
    srgb_from_linear,
};

/// Levels of up to this many texels are also kept as floats, so rounding does not add up down
/// the chain. Larger ones are read back from their stored form, to spare memory.
const FLOAT_LEVEL_TEXELS: usize = 1 << 22;

/// The weight of a clear texel: nothing beside a visible one, yet its colour lasts among its like.
const CLEAR_WEIGHT: f32 = 1e-6;

/// Below this, a weight is mostly what negative lobes left over, and dividing by it is unstable.
pub(super) const LEAST_FILTERED_WEIGHT: f32 = 0.05;

/// Adds the full chain to an uncompressed texture of one level. sRGB colour is averaged in linear
/// light, and everything else as plain numbers. `by_alpha` weighs each texel by how far it shows.
/// What `is_light` in HDR is never sharpened.
pub(super) fn with_mips(
    top: &Texture,
    options: &Options,
    by_alpha: bool,
    normals: Option<Normals>,
    is_light: bool,
) -> Result<Texture> {
    let shape = Shape { levels: top.shape().full_level_count(), ..top.shape() };
    let (format, is_srgb) = (top.format(), top.color_space.is_srgb());
    let to_stored = |mut texels: Vec<[f32; 4]>, rect: Rect| {
        if is_srgb {
            texels.iter_mut().for_each(|texel| *texel = map_color(*texel, srgb_from_linear));
        }
        if let Some(normals) = normals {
            texels.iter_mut().for_each(|texel| *texel = normals.renormalized(*texel));
        }
        Pixels::from_floats(rect.width, rect.height, texels)
    };

    let mut texture = top.clone();
    let mut floats = None;
    for level in 1..shape.levels {
        let above =
            Level { texture: &texture, level: level - 1, floats: floats.take(), normals, is_light };
        let shrink = |surface, rect| match options.mip_filter {
            MipFilter::Box => above.shrink(surface, rect, by_alpha),
            _ => above.filter(surface, rect, by_alpha, options),
        };
        let bytes = if shape.level_bytes(format, level) / format.block_bytes() <= FLOAT_LEVEL_TEXELS
        {
            let texels = floats.insert(bands::build(shape, level, 1, shrink));
            bands::build_level(format, shape, level, |surface, rect| {
                to_stored(rows_of(texels, shape, surface, rect).to_vec(), rect)
            })
        } else {
            bands::build_level(format, shape, level, |surface, rect| {
                to_stored(shrink(surface, rect), rect)
            })
        };
        let levels = (0..level).map(|level| texture.level(level).clone()).chain([Arc::new(bytes)]);
        let so_far = Shape { levels: level + 1, ..shape };
        texture = Texture::from_shared(format, so_far, top.color_space, levels.collect())?;
    }
    texture.presentation = top.presentation;
    Ok(texture)
}

pub(super) fn map_color(
    [red, green, blue, alpha]: [f32; 4],
    change: impl Fn(f32) -> f32,
) -> [f32; 4] {
    [change(red), change(green), change(blue), alpha]
}

/// The level that the next one is made from.
struct Level<'a> {
    texture: &'a Texture,
    level: u32,
    floats: Option<Vec<[f32; 4]>>,
    normals: Option<Normals>,
    is_light: bool,
}

impl Level<'_> {
    /// A full-width band of a surface of the next level, in linear values.
    fn shrink(&self, surface: SurfaceId, rect: Rect, by_alpha: bool) -> Vec<[f32; 4]> {
        let shape = self.texture.shape();
        let ([width, height, depth], smaller) = (shape.size(self.level), shape.size(surface.level));
        let columns: Vec<Span> = (0..rect.width).map(|x| Span::new(x, width, smaller[0])).collect();
        let rows: Vec<Span> =
            (rect.y..rect.bottom()).map(|y| Span::new(y, height, smaller[1])).collect();
        let (top, bottom) = (rows[0].first, rows[rows.len() - 1].end);

        // Red, green, blue and alpha, then the sum of the colours' weights.
        let mut sums = vec![[0f32; 5]; rect.area()];
        for (slice, slice_share) in Span::new(surface.slice, depth, smaller[2]).shares() {
            let source = SurfaceId { level: self.level, slice, ..surface };
            let texels = self.read_linear(source, Rect::new(0, top, width, bottom - top));
            for (row, sums) in rows.iter().zip(sums.chunks_exact_mut(columns.len())) {
                for (y, row_share) in row.shares() {
                    let texels = &texels[(y - top) as usize * width as usize..];
                    let columns = columns.iter().map(|column| column.shares());
                    add_row(sums, columns, texels, slice_share * row_share, by_alpha);
                }
            }
        }
        let mean = |[red, green, blue, alpha, weight]: [f32; 5]| {
            [red / weight, green / weight, blue / weight, alpha]
        };
        sums.into_iter().map(mean).collect()
    }

    /// As [`Self::shrink`], by a wider filter. Slices are still averaged by the box.
    fn filter(
        &self,
        surface: SurfaceId,
        rect: Rect,
        by_alpha: bool,
        options: &Options,
    ) -> Vec<[f32; 4]> {
        let shape = self.texture.shape();
        let (larger, smaller) = (shape.size(self.level), shape.size(surface.level));
        let taps = |axis: usize, index| {
            filter::taps(
                Kernel::of_mips(options.mip_filter, self.is_light),
                options.wrap,
                index,
                [larger[axis], smaller[axis]],
            )
        };
        let columns: Vec<_> = (0..rect.width).map(|x| taps(0, x)).collect();
        let mut sums = vec![[0f32; 5]; rect.area()];
        for (slice, slice_share) in Span::new(surface.slice, larger[2], smaller[2]).shares() {
            let source = SurfaceId { level: self.level, slice, ..surface };
            let mut narrowed = BTreeMap::new();
            for (row, sums) in (rect.y..).zip(sums.chunks_exact_mut(columns.len())) {
                for (y, share) in taps(1, row) {
                    let row = narrowed.entry(y).or_insert_with(|| {
                        let texels = self.read_linear(source, Rect::new(0, y, larger[0], 1));
                        let mut row = vec![[0f32; 5]; columns.len()];
                        let columns = columns.iter().map(|taps| taps.iter().copied());
                        add_row(&mut row, columns, &texels, 1.0, by_alpha);
                        row
                    });
                    for (sum, part) in sums.as_flattened_mut().iter_mut().zip(row.as_flattened()) {
                        *sum += part * share * slice_share;
                    }
                }
            }
        }
        let most = if self.texture.format().is_float() { f32::MAX } else { 1.0 };
        let mean = |(sum, boxed): ([f32; 5], [f32; 4])| {
            // Ringing must not make light negative.
            let color = |channel: usize| match sum[4] {
                ..LEAST_FILTERED_WEIGHT => boxed[channel],
                weight => (sum[channel] / weight).max(boxed[channel].min(0.0)).min(most),
            };
            [color(0), color(1), color(2), sum[3].clamp(0.0, 1.0)]
        };
        sums.into_iter().zip(self.shrink(surface, rect, by_alpha)).map(mean).collect()
    }

    fn read_linear(&self, surface: SurfaceId, rect: Rect) -> Cow<'_, [[f32; 4]]> {
        if let Some(floats) = &self.floats {
            return Cow::Borrowed(rows_of(floats, self.texture.shape(), surface, rect));
        }
        let pixels = Decoded::stored(self.texture, surface).read(rect);
        let table = linear_from_srgb8();
        match (&pixels.texels, self.texture.color_space.is_srgb()) {
            (Texels::Byte(texels), true) => {
                let linear = |value: u8| table[usize::from(value)];
                let texel = |&[red, green, blue, alpha]: &[u8; 4]| {
                    [linear(red), linear(green), linear(blue), f32::from(alpha) / 255.0]
                };
                texels.iter().map(texel).collect()
            }
            (Texels::Float(texels), true) => {
                texels.iter().map(|texel| map_color(*texel, linear_from_srgb)).collect()
            }
            (_, false) => {
                let whole = |texel| self.normals.map_or(texel, |normals| normals.completed(texel));
                pixels.floats().iter().map(|texel| whole(texel.map(finite))).collect()
            }
        }
    }
}

fn add_row(
    sums: &mut [[f32; 5]],
    columns: impl Iterator<Item = impl Iterator<Item = (u32, f32)>>,
    texels: &[[f32; 4]],
    row_share: f32,
    by_alpha: bool,
) {
    for (sum, column) in sums.iter_mut().zip(columns) {
        for (x, share) in column {
            let ([red, green, blue, alpha], share) = (texels[x as usize], share * row_share);
            let weight = if by_alpha { share * (alpha + CLEAR_WEIGHT) } else { share };
            sum[0] += red * weight;
            sum[1] += green * weight;
            sum[2] += blue * weight;
            sum[3] += alpha * share;
            sum[4] += weight;
        }
    }
}

/// One NaN or infinity would otherwise spread to every smaller level.
fn finite(value: f32) -> f32 {
    if value.is_nan() {
        0.0
    } else if value.is_infinite() {
        half::f16::MAX.to_f32().copysign(value)
    } else {
        value
    }
}

/// A full-width band out of all the texels of a level.
fn rows_of(texels: &[[f32; 4]], shape: Shape, surface: SurfaceId, rect: Rect) -> &[[f32; 4]] {
    let [width, height, depth] = shape.size(surface.level).map(|side| side as usize);
    let index =
        (surface.layer * shape.faces + surface.face) as usize * depth + surface.slice as usize;
    &texels[(index * height + rect.y as usize) * width..][..rect.area()]
}

/// The texels along one axis that a texel of the next level covers: up to three, at an odd size.
#[derive(Clone, Copy)]
struct Span {
    first: u32,
    end: u32,
    shares: [f32; 3],
}

impl Span {
    fn new(index: u32, from: u32, to: u32) -> Self {
        // In units of 1/(from * to) of the side, every edge is a whole number.
        let (from, to) = (u64::from(from), u64::from(to));
        let (start, stop) = (u64::from(index) * from, u64::from(index + 1) * from);
        let first = start / to;
        let shares = [first, first + 1, first + 2].map(|texel| {
            stop.min((texel + 1) * to).saturating_sub(start.max(texel * to)) as f32 / from as f32
        });
        Self { first: first as u32, end: stop.div_ceil(to) as u32, shares }
    }

    #[inline]
    fn shares(self) -> impl Iterator<Item = (u32, f32)> {
        (self.first..self.end).map(move |texel| (texel, self.shares[(texel - self.first) as usize]))
    }
}
