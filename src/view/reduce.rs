//! Shrinking by any ratio, a piece at a time, so that the large image is never held whole.

use std::ops::Range;

use super::Display;
use super::look::SrgbEncoder;
use crate::texture::{Rect, linear_from_srgb8, unorm8};

/// Where a texel falls on one axis. It is no larger than a pixel, so it touches at most two.
#[derive(Clone, Copy)]
struct Landing {
    pixel: usize,
    /// The share of the texel that lies in the next pixel.
    spill: f32,
}

/// How the texels of a rectangle fall on a grid of pixels that is no finer.
pub(super) struct Footprint {
    rect: Rect,
    size: [u32; 2],
    columns: Vec<Landing>,
    rows: Vec<Landing>,
}

impl Footprint {
    pub fn new(rect: Rect, size: [u32; 2]) -> Self {
        let axis = |texels: u32, pixels: u32| {
            let (texels, pixels) = (u64::from(texels), u64::from(pixels));
            let landing = |texel: u64| {
                let pixel = texel * pixels / texels;
                let beyond = ((texel + 1) * pixels).saturating_sub((pixel + 1) * texels);
                Landing { pixel: pixel as usize, spill: beyond as f32 / pixels as f32 }
            };
            (0..texels).map(landing).collect()
        };
        Self { rect, size, columns: axis(rect.width, size[0]), rows: axis(rect.height, size[1]) }
    }

    pub fn pixel_count(&self) -> usize {
        Rect::of_size(self.size).area()
    }

    /// The index of the pixel in which a texel starts.
    pub fn pixel_of(&self, [x, y]: [u32; 2]) -> usize {
        let row = self.rows[(y - self.rect.y) as usize].pixel;
        row * self.size[0] as usize + self.columns[(x - self.rect.x) as usize].pixel
    }

    fn landings(&self, piece: Rect) -> (&[Landing], &[Landing]) {
        let local = piece.relative_to(self.rect);
        (
            &self.columns[local.x as usize..local.right() as usize],
            &self.rows[local.y as usize..local.bottom() as usize],
        )
    }

    /// Raises each of `maxima` to the largest of the piece's `values` that start in its pixel.
    pub fn keep_maxima(&self, maxima: &mut [f32], piece: Rect, values: &[f32]) {
        let (columns, rows) = self.landings(piece);
        for (values, row) in values.chunks_exact(columns.len()).zip(rows) {
            let maxima = &mut maxima[row.pixel * self.size[0] as usize..];
            for (value, column) in values.iter().zip(columns) {
                maxima[column.pixel] = maxima[column.pixel].max(*value);
            }
        }
    }
}

/// A box filter that weights colour by alpha, so that hidden texels tint nothing.
pub(super) struct Average<'a> {
    footprint: &'a Footprint,
    in_light: bool,
    sums: Vec<[f32; 4]>,
}

impl<'a> Average<'a> {
    /// With `in_light`, colours are sRGB and are averaged as light; otherwise as plain numbers.
    pub fn new(footprint: &'a Footprint, in_light: bool) -> Self {
        Self { footprint, in_light, sums: vec![[0.0; 4]; footprint.pixel_count()] }
    }

    pub fn add(&mut self, piece: Rect, colors: &[[u8; 4]]) {
        let numbers: [f32; 256] = std::array::from_fn(|value| value as f32 / 255.0);
        let table = if self.in_light { linear_from_srgb8() } else { &numbers };
        let (columns, rows) = self.footprint.landings(piece);
        let (width, last) = (self.footprint.size[0] as usize, columns[columns.len() - 1]);
        let span: Range<usize> = columns[0].pixel..(last.pixel + 2).min(width);
        let mut line = vec![[0.0; 4]; width];
        for (colors, row) in colors.chunks_exact(columns.len()).zip(rows) {
            line[span.clone()].fill([0.0; 4]);
            for (color, column) in colors.iter().zip(columns) {
                let value = |channel: usize| table[usize::from(color[channel])];
                let (texel, alpha) =
                    ([value(0), value(1), value(2), 1.0], numbers[usize::from(color[3])]);
                accumulate(&mut line[column.pixel], texel, alpha * (1.0 - column.spill));
                if column.spill > 0.0 {
                    accumulate(&mut line[column.pixel + 1], texel, alpha * column.spill);
                }
            }
            for (y, share) in [(row.pixel, 1.0 - row.spill), (row.pixel + 1, row.spill)] {
                if share > 0.0 {
                    let sums = &mut self.sums[y * width..][span.clone()];
                    for (sum, part) in sums.iter_mut().zip(&line[span.clone()]) {
                        accumulate(sum, *part, share);
                    }
                }
            }
        }
    }

    pub fn finish(self) -> Display {
        let pixels_per_texel = self.sums.len() as f32 / self.footprint.rect.area() as f32;
        let encoder = SrgbEncoder::get();
        let encode = |value: f32| if self.in_light { encoder.encode(value) } else { unorm8(value) };
        let rgba = self.sums.iter().map(|[red, green, blue, weight]| {
            let alpha = unorm8(weight * pixels_per_texel);
            [encode(red / weight), encode(green / weight), encode(blue / weight), alpha]
        });
        let [width, height] = self.footprint.size;
        Display { width, height, rgba: rgba.collect() }
    }
}

#[inline]
fn accumulate(sum: &mut [f32; 4], part: [f32; 4], weight: f32) {
    *sum = [
        sum[0] + part[0] * weight,
        sum[1] + part[1] * weight,
        sum[2] + part[2] * weight,
        sum[3] + part[3] * weight,
    ];
}
