//! From luma and chroma to RGB, by the equations of ITU-T H.273.

use image::{DynamicImage, ImageBuffer};
use rayon::prelude::*;

use super::frame::Frame;
use crate::container::cicp::{CodePoints, Range};
use crate::error::{Error, Result};
use crate::texture::unorm8;

#[derive(Clone, Copy)]
enum Matrix {
    /// The planes are green, blue and red.
    Identity,
    YCgCo,
    /// By the shares of red and blue in luma.
    YCbCr(f32, f32),
}

impl Matrix {
    fn of(points: CodePoints) -> Result<Self> {
        // Matrix 12 takes its shares from the primaries.
        Ok(match (points.matrix, points.primaries) {
            (0, _) => Self::Identity,
            (1, _) | (12, 1 | 2) => Self::YCbCr(0.2126, 0.0722),
            (2 | 5 | 6, _) => Self::YCbCr(0.299, 0.114),
            (4, _) => Self::YCbCr(0.30, 0.11),
            (7, _) | (12, 6 | 7) => Self::YCbCr(0.212, 0.087),
            (8, _) => Self::YCgCo,
            (9, _) | (12, 9) => Self::YCbCr(0.2627, 0.0593),
            (12, 12) => Self::YCbCr(0.229, 0.0793),
            _ => return Err(Error::unsupported(format!("AVIF with {points} is not supported"))),
        })
    }

    fn rgb(self, range: Range, [y, u, v]: [f32; 3]) -> [f32; 3] {
        let (luma, first, second) = (range.luma(y), range.chroma(u), range.chroma(v));
        match self {
            Self::Identity => [range.luma(v), luma, range.luma(u)],
            Self::YCgCo => [luma - first + second, luma + first, luma - first - second],
            Self::YCbCr(red_share, blue_share) => {
                let red = luma + 2.0 * (1.0 - red_share) * second;
                let blue = luma + 2.0 * (1.0 - blue_share) * first;
                let green_part = luma - red_share * red - blue_share * blue;
                [red, green_part / (1.0 - red_share - blue_share), blue]
            }
        }
    }
}

/// Grey or RGB with any alpha, at full range: 8 bits if that loses nothing, and else 16.
pub(super) fn to_image(
    color: &Frame,
    alpha: Option<&Frame>,
    points: CodePoints,
) -> Result<DynamicImage> {
    if alpha.is_some_and(|alpha| alpha.size() != color.size()) {
        return Err(Error::malformed("the alpha image's size is not that of the colour image"));
    }
    let matrix = if color.planes.len() == 1 { Matrix::Identity } else { Matrix::of(points)? };
    let conversion =
        Conversion { color, alpha, matrix, range: Range::new(color.bits, points.is_full_range) };
    let [width, height] = color.size().map(|side| side as u32);
    let narrow = || conversion.samples(unorm8);
    let wide = || conversion.samples(|value| (value * 65_535.0 + 0.5) as u16);
    let is_wide = color.bits > 8 || alpha.is_some_and(|alpha| alpha.bits > 8) || points.is_hdr();
    match (conversion.channel_count(), is_wide) {
        (1, false) => ImageBuffer::from_raw(width, height, narrow()).map(DynamicImage::ImageLuma8),
        (2, false) => ImageBuffer::from_raw(width, height, narrow()).map(DynamicImage::ImageLumaA8),
        (3, false) => ImageBuffer::from_raw(width, height, narrow()).map(DynamicImage::ImageRgb8),
        (_, false) => ImageBuffer::from_raw(width, height, narrow()).map(DynamicImage::ImageRgba8),
        (1, true) => ImageBuffer::from_raw(width, height, wide()).map(DynamicImage::ImageLuma16),
        (2, true) => ImageBuffer::from_raw(width, height, wide()).map(DynamicImage::ImageLumaA16),
        (3, true) => ImageBuffer::from_raw(width, height, wide()).map(DynamicImage::ImageRgb16),
        (_, true) => ImageBuffer::from_raw(width, height, wide()).map(DynamicImage::ImageRgba16),
    }
    .ok_or_else(|| Error::malformed("the planes do not fill the image"))
}

struct Conversion<'a> {
    color: &'a Frame,
    alpha: Option<&'a Frame>,
    matrix: Matrix,
    range: Range,
}

impl Conversion<'_> {
    fn channel_count(&self) -> usize {
        self.color.planes.len() + usize::from(self.alpha.is_some())
    }

    fn samples<T: Copy + Default + Send>(&self, quantise: impl Fn(f32) -> T + Sync) -> Vec<T> {
        let ([width, height], channels) = (self.color.size(), self.channel_count());
        let mut samples = vec![T::default(); width * height * channels];
        samples.par_chunks_mut(width * channels).enumerate().for_each(|(y, row)| {
            let luma = self.color.planes[0].row(y).iter().map(|sample| f32::from(*sample));
            let texels = row.chunks_exact_mut(channels).zip(luma);
            if self.color.planes.len() == 1 {
                texels.for_each(|(texel, luma)| texel[0] = quantise(self.range.luma(luma)));
            } else {
                let chroma = self.chroma_row(1, y).into_iter().zip(self.chroma_row(2, y));
                for ((texel, luma), (u, v)) in texels.zip(chroma) {
                    let rgb = self.matrix.rgb(self.range, [luma, u, v]);
                    texel[..3].copy_from_slice(&rgb.map(&quantise));
                }
            }
            if let Some(alpha) = self.alpha {
                let range = Range::new(alpha.bits, alpha.code_points.is_full_range);
                for (texel, sample) in row.chunks_exact_mut(channels).zip(alpha.planes[0].row(y)) {
                    texel[channels - 1] = quantise(range.luma(f32::from(*sample)));
                }
            }
        });
        samples
    }

    /// A value for each texel of row `y`, interpolated bilinearly between centred samples.
    fn chroma_row(&self, index: usize, y: usize) -> Vec<f32> {
        let (plane, [across, down]) = (&self.color.planes[index], self.color.steps(index));
        let [near, far] = neighbours(y, down, plane.height).map(|y| plane.row(y));
        let blend = |near: f32, far: f32| 0.75 * near + 0.25 * far;
        let column = |x: usize| blend(f32::from(near[x]), f32::from(far[x]));
        let value = |x| {
            let [near, far] = neighbours(x, across, plane.width);
            blend(column(near), column(far))
        };
        (0..self.color.size()[0]).map(value).collect()
    }
}

/// The nearest of `count` samples to a texel, and the next nearest.
fn neighbours(texel: usize, step: usize, count: usize) -> [usize; 2] {
    let near = texel / step;
    match (step, texel % 2) {
        (1, _) => [near, near],
        (_, 0) => [near, near.saturating_sub(1)],
        _ => [near, (near + 1).min(count - 1)],
    }
}
