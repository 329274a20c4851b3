//! Reading KTX.

use super::opengl::Codes;
use super::{ALIGNMENT, BYTE_ORDER_MARK, MAGIC, counted_images, swap_bytes};
use crate::container::levels::{self, Packing};
use crate::container::reader::Reader;
use crate::container::undecodable::{PVRTC2_2, PVRTC2_4};
use crate::container::{Reading, ktx_metadata};
use crate::error::{Error, Result};
use crate::texture::{ColorSpace, Format, Shape, Texture};

pub(in crate::container) fn read(bytes: &[u8], reading: &mut Reading) -> Result<Texture> {
    let mut reader = Reader::new(bytes, "KTX header");
    reader.take(MAGIC.len() as u64)?;
    let big_endian = match reader.u32()? {
        BYTE_ORDER_MARK => false,
        mark if mark.swap_bytes() == BYTE_ORDER_MARK => true,
        mark => return Err(Error::malformed(format!("{mark:#010x} is no byte order mark"))),
    };
    let mut reader = reader.big_endian_if(big_endian);
    let [data_type, type_size, order, internal, base] = reader.u32s()?;
    let [width, height, depth, layers, faces, levels, pair_bytes] = reader.u32s()?;
    let codes = Codes { data_type, type_size, order, internal, base };
    let (format, color_space) = find_format(codes, reading)?;
    reading.detail("Byte order", if big_endian { "big-endian" } else { "little-endian" });
    reading.detail("glInternalFormat", format!("{internal:#06X}"));
    if !format.is_compressed() {
        reading.detail("glFormat, glType", format!("{order:#06X}, {data_type:#06X}"));
    }

    let mut reader = Reader::new(reader.rest(), "key/value data");
    let pairs = Reader::new(reader.take(pair_bytes.into())?, "key/value data");
    let (mut presentation, mut tags) = ktx_metadata::read(pairs.big_endian_if(big_endian), reading);
    if let Some((_, swizzle)) = codes.luminance_blocks() {
        presentation.swizzle = swizzle;
        reading.detail("Swizzle", swizzle);
    }
    if levels == 0 {
        reading.detail("Mips", "to be generated on loading");
    }
    if faces == 0 {
        reading.notice("The face count is 0; 1 is assumed.");
    }
    let has_one_element = layers == 1;
    // bgfx gives a plain image one element, and with it a depth of 1.
    tags.is_array = has_one_element && depth != 1;
    // Zero marks a dimension that the texture does not have.
    let [height, depth, layers, faces] = [height, depth, layers, faces].map(|count| count.max(1));
    let shape = Shape { width, height, depth, layers, faces, levels };
    let mut shape = levels::checked_shape(shape, format, reading)?;

    let mut data = Data {
        reader: Reader::new(reader.rest(), "texel data").big_endian_if(big_endian),
        padded: Packing { format, shape, row_alignment: ALIGNMENT },
        counted: counted_images(shape, has_one_element),
        repair: None,
    };
    let mut levels = levels::collect(&mut shape, reading, |level| data.next_level(level))?;
    reading.notices.extend(data.repair.map(str::to_owned));
    if big_endian {
        levels.iter_mut().for_each(|level| swap_bytes(level, codes.swap_size(format)));
    }
    let mut texture = Texture::new(format, shape, color_space, levels)?;
    (texture.presentation, texture.tags) = (presentation, tags);
    Ok(texture)
}

fn find_format(codes: Codes, reading: &mut Reading) -> Result<(Format, ColorSpace)> {
    let Codes { data_type, order, internal, .. } = codes;
    if let Some(conversion) = codes.conversion() {
        return Ok((reading.convert(conversion), ColorSpace::Linear));
    }
    let color_space = ColorSpace::srgb_if(matches!(internal, 0x93F0 | 0x93F1));
    match internal {
        0x9137 | 0x93F0 => Ok(reading.stand_in_for(PVRTC2_2, color_space)),
        0x9138 | 0x93F1 => Ok(reading.stand_in_for(PVRTC2_4, color_space)),
        _ => codes.format().ok_or_else(|| {
            Error::unsupported(format!(
                "OpenGL format {internal:#06X} (glFormat {order:#06X}, glType {data_type:#06X}) \
                 is not supported"
            ))
        }),
    }
}

/// The levels still to be read.
struct Data<'a> {
    reader: Reader<'a>,
    padded: Packing,
    /// The images that `imageSize` should count.
    counted: u64,
    repair: Option<&'static str>,
}

impl Data<'_> {
    /// `imageSize` only picks among the layouts that writers use; sizes come from the dimensions.
    fn next_level(&mut self, level: u32) -> Result<Vec<u8>> {
        const UNPADDED: &str =
            "Rows are not padded to 4 bytes as KTX requires; they are read as stored.";
        const ALL_FACES: &str =
            "imageSize counts all six faces instead of one; each is still read.";
        const ONE_IMAGE: &str = "imageSize counts one image instead of all; each is still read.";
        let stated = u64::from(self.reader.u32()?);
        let (padded, all) = (self.padded, self.padded.image_count());
        let tight = Packing { row_alignment: 1, ..padded };
        let layouts = [
            (padded, self.counted, None),
            (tight, self.counted, Some(UNPADDED)),
            (padded, all, Some(ALL_FACES)),
            (tight, all, Some(ALL_FACES)),
            (padded, 1, Some(ONE_IMAGE)),
        ];
        let (packing, counted, repair) = layouts
            .into_iter()
            .find(|(packing, counted, _)| packing.image_bytes(level) * counted == stated)
            .ok_or_else(|| {
                let expected = padded.image_bytes(level) * self.counted;
                Error::malformed(format!(
                    "level {level} holds {stated} bytes, but its size needs {expected}"
                ))
            })?;
        self.repair = self.repair.or(repair);
        let aligned = |length: u64| length.next_multiple_of(ALIGNMENT as u64);
        let length = packing.image_bytes(level);
        let stride = if counted == 1 { aligned(length) } else { length };
        let texels = packing.gather(self.reader.rest(), level, 0, stride)?;
        // The last level's padding may be missing.
        self.reader.take(aligned(stride * all).min(self.reader.rest().len() as u64))?;
        Ok(texels)
    }
}
