//! Reading KTX2.

use super::descriptor::Descriptor;
use super::read_basis::{self, Coded};
use super::vulkan::find_format;
use super::{
    MAGIC, SCHEME_BASIS_LZ, SCHEME_NONE, SCHEME_UASTC_HDR_6X6, SCHEME_XUASTC, SCHEME_ZLIB,
    SCHEME_ZSTD, pvrtc,
};
use crate::container::reader::Reader;
use crate::container::{Reading, ktx_metadata, levels};
use crate::error::{Error, Result};
use crate::texture::{ColorSpace, Format, Shape, Texture};

pub(in crate::container) fn read(bytes: &[u8], reading: &mut Reading) -> Result<Texture> {
    let mut reader = Reader::new(bytes, "KTX2 header");
    reader.take(MAGIC.len() as u64)?;
    let [vk_format, _type_size, width, height, depth, layers, faces, levels, scheme] =
        reader.u32s()?;
    let [dfd_offset, dfd_length, kvd_offset, kvd_length] = reader.u32s()?.map(u64::from);
    let [global_offset, global_length] = [reader.u64()?, reader.u64()?];

    let descriptor = Reader::within(bytes, dfd_offset, dfd_length, "format descriptor")
        .and_then(Descriptor::read);
    let basis = match &descriptor {
        Ok(descriptor) => read_basis::find_format(vk_format, descriptor).map(|format| {
            (format, ColorSpace::srgb_if(descriptor.is_srgb() && !format.is_float()))
        }),
        Err(error) if vk_format == 0 => return Err(error.clone()),
        Err(_) => None,
    };
    let (format, mut color_space) = basis.map_or_else(|| find_format(vk_format, reading), Ok)?;
    reading.detail("VkFormat", vk_format);
    reading.detail("Supercompression", scheme_name(scheme, format)?);

    let pairs = Reader::within(bytes, kvd_offset, kvd_length, "key/value data")?;
    let (mut presentation, mut tags) = ktx_metadata::read(pairs, reading);
    match &descriptor {
        Ok(descriptor) => {
            descriptor.report(reading);
            (tags.primaries, tags.transfer) =
                (Some(descriptor.primaries), descriptor.kept_transfer());
            presentation.premultiplied = descriptor.premultiplied;
            if !format.has_srgb() && !format.is_basis() {
                color_space = ColorSpace::srgb_if(descriptor.is_srgb());
            } else if format.has_srgb() && descriptor.is_srgb() != color_space.is_srgb() {
                reading.notice(format!(
                    "The VkFormat and the descriptor disagree on sRGB; a GPU reads it as {}.",
                    color_space.label()
                ));
            }
        }
        Err(_) => reading.notice("The format descriptor is missing; the VkFormat alone is used."),
    }

    if levels == 0 {
        reading.detail("Mips", "to be generated on loading");
    }
    if format.is_basis() && (height == 0 || depth == 1 || layers == 1) {
        reading.detail("Type", if height == 0 { "1D" } else { "an array or volume of one image" });
    }
    tags.is_array = layers == 1;
    let stated_levels = levels.max(1);
    // Zero marks a dimension that the texture does not have.
    let [height, depth, layers] = [height, depth, layers].map(|count| count.max(1));
    let shape = Shape { width, height, depth, layers, faces, levels };
    let mut shape = levels::checked_shape(shape, format, reading)?;
    let declared = shape;
    let levels = levels::collect(&mut shape, reading, |level| {
        let [offset, length, plain_length] = [reader.u64()?, reader.u64()?, reader.u64()?];
        let stored = Reader::within(bytes, offset, length, "texel data")?.rest();
        if format.has_streams() {
            return Ok(stored.to_vec());
        }
        let stated = if scheme == SCHEME_NONE { length } else { plain_length };
        if let Some(unpadded) =
            pvrtc::unpadded_bytes(format, declared, level).filter(|bytes| *bytes as u64 == stated)
        {
            let blocks = unpack(stored, scheme, level, unpadded)?;
            return Ok(pvrtc::padded(&blocks, format, declared, level));
        }
        unpack(stored, scheme, level, declared.level_bytes(format, level))
    })?;
    let channel_ids = &descriptor.map(|descriptor| descriptor.channel_ids).unwrap_or_default();
    let mut texture = if format.has_streams() {
        let global_data = Reader::within(bytes, global_offset, global_length, "global data")?;
        let is_animated = reading.details.iter().any(|(key, _)| key == "KTXanimData");
        let declared = Shape { levels: stated_levels, ..declared };
        Coded { format, color_space, scheme, declared, channel_ids, global_data, is_animated }
            .read(&levels)?
    } else {
        Texture::new(format, shape, color_space, levels)?
    };
    if format == Format::UASTC {
        read_basis::label_uastc(&mut texture, channel_ids)?;
    }
    (texture.presentation, texture.tags) = (presentation, tags);
    Ok(texture)
}

fn scheme_name(scheme: u32, format: Format) -> Result<&'static str> {
    let is_own = read_basis::is_scheme_of(format, scheme);
    match scheme {
        SCHEME_BASIS_LZ if is_own => Ok("BasisLZ"),
        SCHEME_UASTC_HDR_6X6 | SCHEME_XUASTC if is_own => Ok(format.label()),
        _ if format.has_streams() => Err(Error::malformed(format!(
            "{} cannot have supercompression scheme {scheme}",
            format.label()
        ))),
        SCHEME_NONE => Ok("none"),
        SCHEME_ZSTD => Ok("Zstandard"),
        SCHEME_ZLIB => Ok("zlib"),
        _ => Err(Error::unsupported(format!("supercompression scheme {scheme} is not supported"))),
    }
}

/// `expected` comes from the validated shape, never from the level index.
fn unpack(stored: &[u8], scheme: u32, level: u32, expected: usize) -> Result<Vec<u8>> {
    match scheme {
        SCHEME_ZSTD => {
            let decoder = zstd::Decoder::with_buffer(stored).map_err(Error::io)?;
            levels::inflate(decoder, level, expected)
        }
        SCHEME_ZLIB => levels::inflate(flate2::bufread::ZlibDecoder::new(stored), level, expected),
        _ if stored.len() == expected => Ok(stored.to_vec()),
        _ => Err(Error::malformed(format!(
            "level {level} holds {} bytes, but its size needs {expected}",
            stored.len()
        ))),
    }
}
