//! From a texture's channels to what the ETC1S and UASTC encoders take.

use rayon::prelude::*;

use super::etc1s::{self, Coded, CodedSlice, Progress, Slice, Texels};
use super::{streams, uastc};
use crate::codec::fit::Block;
use crate::codec::{Decoded, EncodeSettings, Tile};
use crate::error::{Error, Result};
use crate::texture::{
    BasisChannels, Channels, ColorSpace, Format, Raster, Rect, Shape, Slices, Streams, Texture,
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
         resize or pad to {wider}x{taller}"
    )))
}

/// Refuses an ETC1S texture that could not be read again.
pub(crate) fn check_limit(shape: Shape) -> Result<()> {
    streams::check_limit(Format::ETC1S, shape)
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

pub(in crate::codec) fn encode_uastc(
    settings: &EncodeSettings,
    channels: BasisChannels,
    mut blocks: Vec<Block>,
    columns: usize,
    is_draft: bool,
) -> Vec<u8> {
    for block in &mut blocks {
        block.texels = block.texels.map(|[red, green, blue, alpha]| match channels {
            BasisChannels::Rgb => [red, green, blue, 255],
            BasisChannels::Rgba => [red, green, blue, alpha],
            BasisChannels::Red => [red, red, red, 255],
            BasisChannels::RedGreen => [red, green, 0, 255],
        });
    }
    uastc::encode(&blocks, columns, settings.quality, settings.lambda(), is_draft).into_flattened()
}

/// The whole texture, since its surfaces share codebooks. The result is labelled as `header` is.
pub(in crate::codec) fn encode_etc1s(
    shape: Shape,
    read: &(dyn Fn(Tile) -> Vec<Block> + Sync),
    settings: &EncodeSettings,
    channels: BasisChannels,
    header: &Texture,
    progress: Progress<'_>,
) -> Result<Texture> {
    const TEXELS_AT_ONCE: u32 = 1 << 20;
    let (sources, mut slices, mut totals) = (slice_sources(channels), Vec::new(), [0.0; 3]);
    for surface in (0..shape.levels).flat_map(|level| shape.surfaces(level)) {
        let size = shape.surface_size(surface.level);
        let ([columns, rows], first) = (size.map(|side| side.div_ceil(4) as usize), slices.len());
        slices.extend(sources.iter().map(|[red, green, _]| Slice {
            columns,
            blocks: Vec::with_capacity(columns * rows),
            is_grey: red == green,
        }));
        let height = (TEXELS_AT_ONCE / size[0]).next_multiple_of(4);
        for part in Rect::of_size(size).split([size[0], height]) {
            progress(0.0)?;
            let bands: Vec<_> = part.split([size[0], 16]).collect();
            let read = |rect: Rect| {
                let blocks = read(Tile { surface, rect });
                let weight = |channel: usize| {
                    blocks
                        .iter()
                        .map(|it| {
                            it.channel_weights[channel]
                                * it.texel_weights.into_iter().fold(0.0, f32::max)
                        })
                        .sum()
                };
                let texels = |source| blocks.iter().map(|it| Texels::of(it, source)).collect();
                (sources.iter().map(texels).collect(), [0, 1, 2].map(weight))
            };
            let bands: Vec<(Vec<Vec<Texels>>, [f32; 3])> =
                bands.into_par_iter().map(read).collect();
            for (parts, weights) in bands {
                slices[first..]
                    .iter_mut()
                    .zip(parts)
                    .for_each(|(slice, part)| slice.blocks.extend(part));
                totals = [0, 1, 2].map(|channel| totals[channel] + weights[channel]);
            }
        }
    }
    // The codebooks serve every block, so they take the mean of the blocks' weights.
    let most = totals.into_iter().fold(f32::MIN_POSITIVE, f32::max);
    let options = etc1s::Settings {
        level: settings.etc1s_level(),
        quality: settings.quality,
        channel_weights: totals.map(|total| (total / most).max(1e-3)),
        keeps_hue: header.color_space.is_srgb(),
    };
    let coded = etc1s::encode(&slices, options, progress)?;
    drop(slices);
    progress(1.0)?;
    assembled(coded, shape, channels, header)
}

fn assembled(
    Coded { codebooks, slices }: Coded,
    shape: Shape,
    channels: BasisChannels,
    header: &Texture,
) -> Result<Texture> {
    let (mut slices, mut levels) = (slices.into_iter(), Vec::new());
    let mut blocks = [(); 2].map(|()| vec![Vec::new(); shape.levels as usize]);
    for level in 0..shape.levels {
        let mut next = |which: usize| {
            let CodedSlice { stream, etc1 } = slices.next()?;
            blocks[which][level as usize].extend(etc1);
            Some(stream)
        };
        let surface = |_| Slices {
            first: next(0).unwrap_or_default(),
            second: if channels.has_second_slice() { next(1) } else { None },
            is_predicted: false,
        };
        levels.push(shape.surfaces(level).map(surface).collect());
    }
    let [first, second] = blocks;
    let mut texture = Texture::new(Format::ETC1S, shape, header.color_space, first)?;
    let second = channels
        .has_second_slice()
        .then(|| Texture::new(Format::ETC1, shape, ColorSpace::Linear, second));
    texture.set_basis_channels(channels);
    texture.set_streams(Streams { codebooks, levels, is_video: false }, second.transpose()?);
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
