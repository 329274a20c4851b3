//! Reading KTX2.

use super::descriptor::Descriptor;
use super::{MAGIC, SCHEME_NONE, SCHEME_ZLIB, SCHEME_ZSTD};
use crate::container::reader::Reader;
use crate::container::undecodable::{PVRTC2_2, PVRTC2_4, UYVY, YUY2};
use crate::container::{Reading, ktx_metadata, levels};
use crate::error::{Error, Result};
use crate::texture::{ColorSpace, Format, Shape, Texture};

pub(super) fn read(bytes: &[u8], reading: &mut Reading) -> Result<Texture> {
    let mut reader = Reader::new(bytes, "KTX2 header");
    reader.take(MAGIC.len() as u64)?;
    let [vk_format, _type_size, width, height, depth, layers, faces, levels, scheme] =
        reader.u32s()?;
    let [dfd_offset, dfd_length, kvd_offset, kvd_length] = reader.u32s()?.map(u64::from);
    let _global_data = [reader.u64()?, reader.u64()?];

    let (format, mut color_space) = find_format(vk_format, reading)?;
    reading.detail("VkFormat", vk_format);
    reading.detail("Supercompression", scheme_name(scheme)?);

    let descriptor = Reader::within(bytes, dfd_offset, dfd_length, "format descriptor")
        .and_then(Descriptor::read);
    let mut presentation = ktx_metadata::read(
        Reader::within(bytes, kvd_offset, kvd_length, "key/value data")?,
        reading,
    );
    match descriptor {
        Ok(descriptor) => {
            descriptor.report(reading);
            presentation.premultiplied = descriptor.premultiplied;
            if !format.has_srgb() {
                color_space = ColorSpace::srgb_if(descriptor.is_srgb());
            } else if descriptor.is_srgb() != color_space.is_srgb() {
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
    // Zero marks a dimension that the texture does not have.
    let [height, depth, layers] = [height, depth, layers].map(|count| count.max(1));
    let shape = Shape { width, height, depth, layers, faces, levels };
    let mut shape = levels::checked_shape(shape, format, reading)?;
    let declared = shape;
    let levels = levels::collect(&mut shape, reading, |level| {
        let [offset, length, _uncompressed_length] = [reader.u64()?, reader.u64()?, reader.u64()?];
        let stored = Reader::within(bytes, offset, length, "texel data")?.rest();
        unpack(stored, scheme, level, declared.level_bytes(format, level))
    })?;
    let mut texture = Texture::new(format, shape, color_space, levels)?;
    texture.presentation = presentation;
    Ok(texture)
}

fn find_format(vk_format: u32, reading: &mut Reading) -> Result<(Format, ColorSpace)> {
    let color_space = ColorSpace::srgb_if(matches!(vk_format, 1_000_054_006 | 1_000_054_007));
    match vk_format {
        0 => Err(Error::unsupported(
            "Basis Universal and other data with no VkFormat is not supported",
        )),
        1_000_054_002 | 1_000_054_006 => Ok(reading.stand_in_for(PVRTC2_2, color_space)),
        1_000_054_003 | 1_000_054_007 => Ok(reading.stand_in_for(PVRTC2_4, color_space)),
        1_000_156_000 => Ok(reading.stand_in_for(YUY2, color_space)),
        1_000_156_001 => Ok(reading.stand_in_for(UYVY, color_space)),
        _ => Format::from_vulkan(vk_format)
            .ok_or_else(|| Error::unsupported(format!("VkFormat {vk_format} is not supported"))),
    }
}

fn scheme_name(scheme: u32) -> Result<&'static str> {
    match scheme {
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
