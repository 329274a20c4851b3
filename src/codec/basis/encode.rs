//! Encoding ETC1S and UASTC. The encoder gets each surface as an image of its own and returns a
//! slice for each, so that mips, shapes and channels stay in our hands.

use super::compressor::{Compressor, MAX_SIDE, Mode};
use super::from_streams;
use crate::codec::{Decoded, EncodeSettings, Quality};
use crate::error::{Error, Result};
use crate::texture::{
    BasisChannels, Channels, Codebooks, Pixels, Raster, Rect, Slices, Streams, Texture,
};

/// The least size, at or above this one, whose sides are 1, 2 or a multiple of 4.
pub(crate) fn accepted_size(size: [u32; 2]) -> [u32; 2] {
    size.map(|side| if side <= 2 { side } else { side.saturating_add(3) / 4 * 4 })
}

/// Refuses a top level that transcoders are told to reject.
pub(crate) fn check_size(size: [u32; 2]) -> Result<()> {
    let ([width, height], [wider, taller]) = (size, accepted_size(size));
    if size == [wider, taller] {
        return Ok(());
    }
    Err(Error::usage(format!(
        "Basis Universal needs sides that are 1, 2 or a multiple of 4, not {width}x{height}; \
         resize or pad to {wider}x{taller} (encode --fit resize or --fit pad)"
    )))
}

/// Only plain UASTC, which is cut into small tiles, has no limit.
pub(crate) fn check_limit([width, height]: [u32; 2]) -> Result<()> {
    if width.max(height) <= MAX_SIDE {
        return Ok(());
    }
    Err(Error::too_large(format!(
        "ETC1S and UASTC with RDO take up to {MAX_SIDE} texels a side, not {width}x{height}"
    )))
}

/// The configuration that an encode will have, or `None` unless the format is a Basis one.
pub(crate) fn basis_channels(
    reference: &Texture,
    settings: &EncodeSettings,
) -> Option<BasisChannels> {
    let in_use = || match reference.channels() {
        Channels::R => BasisChannels::Red,
        Channels::RG => BasisChannels::RedGreen,
        channels if channels.has_alpha() && !is_opaque(reference) => BasisChannels::Rgba,
        _ => BasisChannels::Rgb,
    };
    settings.has_basis_channels().then(|| settings.basis_channels.unwrap_or_else(in_use))
}

/// It keeps off rayon, whose workers may all be busy when a new encode is set up.
fn is_opaque(texture: &Texture) -> bool {
    let size = texture.shape().surface_size(0);
    texture.shape().surfaces(0).all(|surface| {
        Rect::of_size(size).split([size[0], 16]).all(|band| {
            Decoded::shown(texture, surface).read(band).bytes().iter().all(|texel| texel[3] == 255)
        })
    })
}

/// The blocks of an image, row by row.
pub(crate) fn encode_uastc(
    settings: &EncodeSettings,
    channels: BasisChannels,
    pixels: &Pixels,
) -> Result<Vec<u8>> {
    let effort = match settings.quality {
        Quality::Fast => 0,
        Quality::Balanced => 2,
        Quality::Best => 3,
    };
    let lambda = (settings.rdo_hundredths > 0).then(|| f32::from(settings.rdo_hundredths) / 100.0);
    let arrange = |&[red, green, blue, alpha]: &[u8; 4]| match channels {
        BasisChannels::Rgb => [red, green, blue, 255],
        BasisChannels::Rgba => [red, green, blue, alpha],
        BasisChannels::Red => [red, red, red, 255],
        BasisChannels::RedGreen => [red, green, 0, 255],
    };
    let mut compressor = Compressor::new(Mode::Uastc { effort, lambda });
    compressor.add(&pixels.bytes().iter().map(arrange).collect::<Vec<_>>(), pixels.size());
    Ok(Output(compressor.run()?).slice(0))
}

/// The whole texture, since its surfaces share codebooks. The result is labelled as `header` is.
pub(crate) fn encode_etc1s(
    reference: &Texture,
    settings: &EncodeSettings,
    channels: BasisChannels,
    header: &Texture,
) -> Result<Texture> {
    let (shape, sources) = (reference.shape(), slice_sources(channels));
    let perceptual = header.color_space.is_srgb();
    let mut compressor =
        Compressor::new(Mode::Etc1s { quality: settings.etc1s_level(), perceptual });
    for surface in (0..shape.levels).flat_map(|level| shape.surfaces(level)) {
        let pixels = Decoded::shown(reference, surface).in_terms_of(header).read_all();
        let texels = pixels.bytes();
        for &[red, green, blue] in sources {
            let slice = texels.iter().map(|texel| [texel[red], texel[green], texel[blue], 255]);
            compressor.add(&slice.collect::<Vec<_>>(), pixels.size());
        }
    }
    let output = Output(compressor.run()?);
    let mut surfaces = (0..).step_by(sources.len()).map(|index| Slices {
        first: output.slice(index),
        second: channels.has_second_slice().then(|| output.slice(index + 1)),
        is_predicted: false,
    });
    let levels = (0..shape.levels)
        .map(|level| surfaces.by_ref().take(shape.surfaces(level).count()).collect())
        .collect();
    let streams = Streams { codebooks: output.codebooks(), levels, is_video: false };
    let mut texture = from_streams(settings.format, shape, header.color_space, channels, streams)?;
    texture.presentation = header.presentation;
    Ok(texture)
}

/// For each ETC1S slice of a surface, the channels that go into its red, green and blue.
fn slice_sources(channels: BasisChannels) -> &'static [[usize; 3]] {
    match channels {
        BasisChannels::Rgb => &[[0, 1, 2]],
        BasisChannels::Rgba => &[[0, 1, 2], [3; 3]],
        BasisChannels::Red => &[[0; 3]],
        BasisChannels::RedGreen => &[[0; 3], [1; 3]],
    }
}

/// A `.basis` file that the encoder has just made, and whose offsets can therefore be trusted.
struct Output(Vec<u8>);

impl Output {
    fn number(&self, offset: usize, length: usize) -> usize {
        self.0[offset..][..length].iter().rfold(0, |sum, byte| sum << 8 | usize::from(*byte))
    }

    /// The bytes named by a 4-byte offset at `field` and the size that follows it.
    fn section(&self, field: usize, size_length: usize) -> Vec<u8> {
        self.0[self.number(field, 4)..][..self.number(field + 4, size_length)].to_vec()
    }

    fn codebooks(&self) -> Codebooks {
        Codebooks {
            endpoint_count: self.number(39, 2) as u16,
            endpoints: self.section(41, 3),
            selector_count: self.number(48, 2) as u16,
            selectors: self.section(50, 3),
            tables: self.section(57, 4),
        }
    }

    fn slice(&self, index: usize) -> Vec<u8> {
        let (table_field, entry_bytes, offset_field) = (65, 23, 13);
        self.section(self.number(table_field, 4) + index * entry_bytes + offset_field, 4)
    }
}
