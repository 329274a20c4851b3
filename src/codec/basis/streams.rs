//! Making a texture of coded slices, and the checks that the transcoder leaves to its caller.

use basisu::xuastc::decode::decompress_image;

use super::surface::{Job, Source, build};
use super::targets::lossless_astc;
use crate::error::{Error, Result};
use crate::texture::{Basis, BasisChannels, ColorSpace, Format, Scheme, Shape, Streams, Texture};

/// A few bytes can code a flat surface of any size, so a file's length sets no limit.
const MAX_SIDE: u32 = 32_768;
const MAX_BYTES: u64 = 2 << 30;

pub(super) fn check_limit(format: Format, shape: Shape) -> Result<()> {
    if shape.width.max(shape.height) <= MAX_SIDE && shape.total_bytes(format) <= MAX_BYTES {
        return Ok(());
    }
    Err(Error::too_large(format!(
        "{} takes up to {MAX_SIDE} texels a side and {} GiB of blocks",
        format.label(),
        MAX_BYTES >> 30
    )))
}

/// Decodes ETC1S, XUASTC or UASTC HDR 6x6 to blocks, and keeps the streams with them.
/// ETC1S takes its `channels` as given; the streams of the others say what they hold.
pub(crate) fn from_streams(
    format: Format,
    shape: Shape,
    color_space: ColorSpace,
    mut channels: BasisChannels,
    streams: Streams,
) -> Result<Texture> {
    shape.validate(format)?;
    check_limit(format, shape)?;
    let is_etc1s = format == Format::ETC1S;
    let has_second = is_etc1s && channels.has_second_slice();
    for level in 0..shape.levels {
        let surfaces = streams.levels.get(level as usize).map_or(&[][..], Vec::as_slice);
        let is_whole = surfaces.len() == shape.surfaces(level).count()
            && surfaces.iter().all(|slices| {
                !slices.first.is_empty()
                    && slices.second.as_ref().is_some_and(|slice| !slice.is_empty()) == has_second
            });
        let size = shape.surface_size(level);
        if !is_whole || !surfaces.iter().all(|slices| is_sound(format, &slices.first, size)) {
            return Err(Error::malformed(format!(
                "a slice of level {level} is missing or damaged"
            )));
        }
    }
    if !is_etc1s {
        let mut top = streams.levels[0].iter();
        let has_alpha = !format.is_float() && top.any(|slices| xuastc_has_alpha(&slices.first));
        channels = if has_alpha { BasisChannels::Rgba } else { BasisChannels::Rgb };
    }

    let source = Source::of_streams(format, &streams)?;
    let job = Job::new(lossless_astc(format).unwrap_or(Format::ETC1));
    let mut texture = Texture::new(format, shape, color_space, build(&source, shape, job)?)?;
    let second_slice = has_second.then(|| {
        let levels = build(&source, shape, Job { of_second_slice: true, ..job })?;
        Texture::new(Format::ETC1, shape, ColorSpace::Linear, levels)
    });
    let second_slice = second_slice.transpose()?;
    texture.set_basis_channels(channels);
    texture.set_streams(streams, second_slice);
    Ok(texture)
}

/// Whether the sizes that the transcoder would allocate by suit a surface of `size`.
fn is_sound(format: Format, stream: &[u8], size: [u32; 2]) -> bool {
    match format.scheme() {
        Scheme::Basis(Basis::UastcHdr6x6) => stream.get(2..6).is_some_and(|sides| {
            sides.as_chunks().0.iter().map(|side| u32::from(u16::from_le_bytes(*side))).eq(size)
        }),
        Scheme::Basis(Basis::Xuastc) => {
            let [columns, rows, _] = format.block_counts([size[0], size[1], 1]).map(u64::from);
            // Far more than the two planes of 64 weights that a block can have.
            xuastc_sections_fit(stream, columns * rows * 1024)
        }
        _ => true,
    }
}

/// After a syntax byte come the lengths of the sections, a spare word, and the sections. All are
/// Zstandard frames, except the first and the one that holds signs.
fn xuastc_sections_fit(stream: &[u8], most_bytes: u64) -> bool {
    let (count, signs) = match stream[0] {
        1 => (10, 5),
        2 => (20, 15),
        _ => return true,
    };
    let Some((lengths, mut rest)) = stream[1..].split_at_checked((count + 1) * 4) else {
        return false;
    };
    lengths.as_chunks().0[..count].iter().enumerate().all(|(index, length)| {
        let Some(section) = rest.split_off(..u32::from_le_bytes(*length) as usize) else {
            return false;
        };
        let size = zstd::zstd_safe::get_frame_content_size(section);
        [0, signs].contains(&index)
            || section.is_empty()
            || matches!(size, Ok(Some(bytes)) if bytes <= most_bytes)
    })
}

fn xuastc_has_alpha(stream: &[u8]) -> bool {
    let mut has_alpha = false;
    // Declining the header stops the decoder ahead of the first block.
    let mut read_header = |header: &basisu::xuastc::decode::XuastcInfo| {
        has_alpha = header.has_alpha;
        false
    };
    decompress_image(stream, &mut read_header, &mut |_, _, _| false);
    has_alpha
}
