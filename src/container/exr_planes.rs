//! OpenEXR's subsampled channels and luminance/chroma colour, which the `exr` crate refuses.

use exr::block::UncompressedBlock;
use exr::block::chunk::Chunk;
use exr::meta::attribute::{ChannelDescription, Chromaticities};
use exr::meta::{BlockDescription, MetaData};
use exr::prelude::{Compression, SampleType, Vec2, f16};

use super::exr_errors::{header_error, texel_error, uncovered, unsupported};
use super::source;
use crate::error::{Error, Result};

pub(super) fn is_subsampled(channel: &ChannelDescription) -> bool {
    channel.sampling != Vec2(1, 1)
}

/// The crate's own checks, but for its refusal of subsampling.
pub(super) fn validate(meta: &MetaData) -> Result<()> {
    let mut headers = meta.headers.clone();
    for header in &mut headers {
        let (Vec2(width, height), Vec2(x, y)) =
            (header.layer_size, header.own_attributes.layer_position);
        for channel in header.channels.list.iter_mut().filter(|channel| is_subsampled(channel)) {
            if channel.sampling != Vec2(2, 2) {
                return Err(unsupported("subsampling other than 2x2"));
            }
            let is_even = (width | height) % 2 == 0 && (x | y) % 2 == 0;
            if !is_even || header.blocks != BlockDescription::ScanLines {
                return Err(Error::malformed("subsampling needs scan lines in an even window"));
            }
            if matches!(header.compression, Compression::B44 | Compression::B44A) {
                return Err(unsupported("subsampling under B44 compression"));
            }
            channel.sampling = Vec2(1, 1);
        }
    }
    MetaData::validate(&headers, false).map(drop).map_err(header_error)
}

/// The `wanted` channels of a part at full size. `tables` is what follows the headers of `file`.
pub(super) fn read(
    file: &[u8],
    tables: &[u8],
    meta: &MetaData,
    part: usize,
    wanted: [Option<usize>; 4],
) -> Result<Vec<[f32; 4]>> {
    let header = &meta.headers[part];
    let (channels, Vec2(width, height)) = (&header.channels.list, header.layer_size);
    let skipped: usize = meta.headers[..part].iter().map(|header| header.chunk_count).sum();
    let line_bytes = |channel: &ChannelDescription, y: usize, width: usize| {
        let samples =
            width / channel.sampling.0 * usize::from(y.is_multiple_of(channel.sampling.1));
        samples * channel.sample_type.bytes_per_sample()
    };
    let mut texels = vec![[0.0; 4]; width * height];
    let (mut adjusted, mut area_read) = (meta.clone(), 0);
    let offsets = tables.as_chunks().0.get(skipped..skipped + header.chunk_count);
    for offset in offsets.ok_or_else(source::cut_short)? {
        let offset = usize::try_from(u64::from_le_bytes(*offset)).map_err(|_| uncovered())?;
        let chunk = Chunk::read(&mut file.get(offset..).ok_or_else(source::cut_short)?, meta)
            .map_err(texel_error)?;
        if chunk.layer_index != part {
            return Err(uncovered());
        }
        let tile = header.get_block_data_indices(&chunk.compressed_block).map_err(texel_error)?;
        if tile.level_index != Vec2(0, 0) {
            continue;
        }
        let bounds = header.get_absolute_block_pixel_coordinates(tile).map_err(texel_error)?;
        let (left, top) = (bounds.position.0 as usize, bounds.position.1 as usize);
        let lines =
            (top..top + bounds.size.1).flat_map(|y| (0..channels.len()).map(move |c| (y, c)));
        let bytes: usize =
            lines.clone().map(|(y, c)| line_bytes(&channels[c], y, bounds.size.0)).sum();
        // The decompressors follow each channel's sampling, but size their output by this field.
        let mean = bytes.checked_div(bounds.size.area()).ok_or_else(uncovered)?;
        if mean == 0 || mean * bounds.size.area() != bytes {
            return Err(unsupported("this mix of subsampled channels"));
        }
        adjusted.headers[part].channels.bytes_per_pixel = mean;
        let block =
            UncompressedBlock::decompress_chunk(chunk, &adjusted, false).map_err(texel_error)?;
        area_read += bounds.size.area();
        let mut rest = block.data.as_slice();
        for (y, index) in lines {
            let (channel, line);
            channel = &channels[index];
            let length = line_bytes(channel, y, bounds.size.0);
            (line, rest) = rest.split_at_checked(length).ok_or_else(uncovered)?;
            let row = texels.get_mut(y * width + left..).ok_or_else(uncovered)?;
            for slot in (0..4).filter(|slot| wanted[*slot] == Some(index)) {
                let targets = row.iter_mut().step_by(channel.sampling.0);
                for (texel, value) in targets.zip(samples(line, channel.sample_type)) {
                    texel[slot] = value;
                }
            }
        }
    }
    if area_read != texels.len() {
        return Err(uncovered());
    }
    for slot in (0..4).filter(|slot| wanted[*slot].is_some_and(|c| is_subsampled(&channels[c]))) {
        interpolate(&mut texels, width, slot);
    }
    Ok(texels)
}

pub(super) fn samples(line: &[u8], kind: SampleType) -> impl Iterator<Item = f32> {
    line.chunks_exact(kind.bytes_per_sample()).map(move |b| match kind {
        SampleType::F16 => f16::from_ne_bytes([b[0], b[1]]).to_f32(),
        SampleType::F32 => f32::from_ne_bytes([b[0], b[1], b[2], b[3]]),
        SampleType::U32 => u32::from_ne_bytes([b[0], b[1], b[2], b[3]]) as f32,
    })
}

/// Samples lie on the even columns of even rows. Fills in the rest linearly.
fn interpolate(texels: &mut [[f32; 4]], width: usize, slot: usize) {
    for row in texels.chunks_exact_mut(width).step_by(2) {
        for x in (1..width).step_by(2) {
            row[x][slot] = row[x - 1][slot].midpoint(row.get(x + 1).unwrap_or(&row[x - 1])[slot]);
        }
    }
    for start in (width..texels.len()).step_by(2 * width) {
        for at in start..start + width {
            let above = texels[at - width];
            texels[at][slot] = above[slot].midpoint(texels.get(at + width).unwrap_or(&above)[slot]);
        }
    }
}

/// From RY, Y and BY, where RY is (R - Y) / Y and BY is (B - Y) / Y.
pub(super) fn chroma_to_rgb(texels: &mut [[f32; 4]], primaries: Option<Chromaticities>) {
    let weights =
        primaries.and_then(luminance_weights).unwrap_or([0.212_639, 0.715_169, 0.072_192]);
    for texel in texels {
        let [red_chroma, luminance, blue_chroma, alpha] = *texel;
        let [red, blue] = [red_chroma, blue_chroma].map(|chroma| (chroma + 1.0) * luminance);
        let green = (luminance - red * weights[0] - blue * weights[2]) / weights[1];
        *texel = [red, green, blue, alpha];
    }
}

/// Each primary's share of white's luminance, from white's place in their triangle.
fn luminance_weights(primaries: Chromaticities) -> Option<[f32; 3]> {
    let Chromaticities { red, green, blue, white } = primaries;
    let area = |a: Vec2<f32>, b: Vec2<f32>| {
        (a.0 - white.0) * (b.1 - white.1) - (a.1 - white.1) * (b.0 - white.0)
    };
    let shares = [area(green, blue) * red.1, area(blue, red) * green.1, area(red, green) * blue.1];
    let weights = shares.map(|share| share / shares.iter().sum::<f32>());
    weights[1].is_normal().then_some(weights)
}
