//! Building an image texel by texel, for the readers that interpret samples themselves.

use image::{DynamicImage, ImageBuffer};
use rayon::prelude::*;

use super::source;
use crate::error::Result;
use crate::texture::{Format, Shape, unorm8};

pub(super) const CMYK_NOTICE: &str = "The file is CMYK, and is converted to RGB without a profile.";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Depth {
    Byte,
    Word,
    Float,
}

/// The image to build.
#[derive(Clone, Copy)]
pub(super) struct Plan {
    pub size: [u32; 2],
    pub depth: Depth,
    pub is_grey: bool,
    pub has_alpha: bool,
}

impl Plan {
    /// No format holds grey floats, so they are repeated as RGB.
    fn channels(self) -> &'static [usize] {
        match (self.is_grey && self.depth != Depth::Float, self.has_alpha) {
            (true, false) => &[0],
            (true, true) => &[0, 3],
            (false, false) => &[0, 1, 2],
            (false, true) => &[0, 1, 2, 3],
        }
    }

    /// As [`source::check_size`]. It must pass before any sample is read.
    pub fn check(self, file: &[u8], texels_per_byte: u64) -> Result<()> {
        let formats = match self.depth {
            Depth::Byte => [Format::L8, Format::LA8, Format::RGB8, Format::RGBA8],
            Depth::Word => [Format::L16, Format::LA16, Format::RGB16, Format::RGBA16],
            Depth::Float => [Format::RGB32F, Format::RGBA32F, Format::RGB32F, Format::RGBA32F],
        };
        let shape = Shape::flat(self.size[0], self.size[1]);
        source::check_size(shape, formats[self.channels().len() - 1], file, texels_per_byte)
    }

    /// `texel` gives the RGBA of a column and row: from 0 to 1, unless the depth is float.
    pub fn image(self, texel: impl Fn(usize, usize) -> [f32; 4] + Sync) -> Result<DynamicImage> {
        let ([width, height], count) = (self.size, self.channels().len());
        macro_rules! image {
            ($variant:ident, $samples:expr) => {
                ImageBuffer::from_raw(width, height, $samples).map(DynamicImage::$variant)
            };
        }
        let bytes = || self.samples(&texel, unorm8);
        let words = || self.samples(&texel, |value| (value * 65_535.0 + 0.5) as u16);
        let floats = || self.samples(&texel, |value| value);
        let image = match (self.depth, count) {
            (Depth::Byte, 1) => image!(ImageLuma8, bytes()),
            (Depth::Byte, 2) => image!(ImageLumaA8, bytes()),
            (Depth::Byte, 3) => image!(ImageRgb8, bytes()),
            (Depth::Byte, _) => image!(ImageRgba8, bytes()),
            (Depth::Word, 1) => image!(ImageLuma16, words()),
            (Depth::Word, 2) => image!(ImageLumaA16, words()),
            (Depth::Word, 3) => image!(ImageRgb16, words()),
            (Depth::Word, _) => image!(ImageRgba16, words()),
            (Depth::Float, 3) => image!(ImageRgb32F, floats()),
            (Depth::Float, _) => image!(ImageRgba32F, floats()),
        };
        image.ok_or_else(source::cut_short)
    }

    fn samples<T: Copy + Default + Send>(
        self,
        texel: &(impl Fn(usize, usize) -> [f32; 4] + Sync),
        sample: impl Fn(f32) -> T + Sync,
    ) -> Vec<T> {
        let ([width, height], channels) = (self.size.map(|side| side as usize), self.channels());
        let mut samples = vec![T::default(); width * height * channels.len()];
        samples.par_chunks_mut(width * channels.len()).enumerate().for_each(|(y, row)| {
            for (x, places) in row.chunks_exact_mut(channels.len()).enumerate() {
                let values = texel(x, y);
                for (place, channel) in places.iter_mut().zip(channels) {
                    *place = sample(values[*channel]);
                }
            }
        });
        samples
    }
}

/// The sample at `index` in a row of 1, 2, 4 or 8 bits each, the first in the highest bits.
pub(super) fn packed_sample(row: &[u8], index: usize, bits: usize) -> u8 {
    let start = index * bits;
    row[start / 8] << (start % 8) >> (8 - bits)
}

/// For the extra channels of a file, of which one is kept. `is_data` if that one is not opacity.
pub(super) fn extra_channel_notices(count: usize, is_data: bool) -> impl Iterator<Item = String> {
    let kept = "The file's extra channel is not transparency; it is kept in alpha, as data.";
    let dropped = || format!("The file has {count} channels besides colour; only one is kept.");
    is_data.then(|| kept.to_owned()).into_iter().chain((count > 1).then(dropped))
}
