//! Reading PVR version 2, in which each surface holds its own mip chain.

use crate::container::levels::{self, Packing};
use crate::container::reader::Reader;
use crate::container::undecodable::{PVRTC2_2, PVRTC2_4};
use crate::container::{Reading, blocks};
use crate::error::{Error, Result};
use crate::texture::{ColorSpace, Format, Scheme, Shape, Texture};

const HEADER_BYTES: u32 = 52;
const FLAG_TWIDDLED: u32 = 0x200;
const FLAG_CUBE: u32 = 0x1000;
const FLAG_VOLUME: u32 = 0x4000;
const FLAG_ALPHA: u32 = 0x8000;
const FLAG_FLIPPED: u32 = 0x1_0000;
const DXT2: u8 = 0x21;
const DXT4: u8 = 0x23;

pub(super) fn recognises(bytes: &[u8]) -> bool {
    bytes.starts_with(&HEADER_BYTES.to_le_bytes()) && bytes.get(44..48) == Some(b"PVR!")
}

pub(super) fn read(bytes: &[u8], reading: &mut Reading) -> Result<Texture> {
    let mut reader = Reader::new(bytes, "PVR header");
    let [_size, height, width, smaller_levels, flags, _data_bytes, _bits] = reader.u32s()?;
    let [_red, _green, _blue, alpha_mask, _magic, surfaces] = reader.u32s()?;
    let code = flags as u8;
    reading.detail("Header", format!("version 2, pixel type {code:#04X}"));
    let format = find_format(code, flags & FLAG_ALPHA != 0 || alpha_mask != 0, reading)?;
    if flags & FLAG_TWIDDLED != 0
        && format.scheme() != Scheme::Pvrtc
        && reading.undecodable.is_none()
    {
        return Err(Error::unsupported(format!("twiddled {format} is not supported")));
    }

    let surfaces = surfaces.max(1);
    let flat = Shape { levels: smaller_levels.saturating_add(1), ..Shape::flat(width, height) };
    let shape = if flags & FLAG_CUBE != 0 && (surfaces == 1 || surfaces % 6 == 0) {
        Shape { faces: 6, layers: surfaces.div_ceil(6), ..flat }
    } else if flags & FLAG_VOLUME != 0 && smaller_levels == 0 {
        Shape { depth: surfaces, ..flat }
    } else {
        if flags & (FLAG_CUBE | FLAG_VOLUME) != 0 {
            reading.notice(format!("The {surfaces} faces or slices open as layers."));
        }
        Shape { layers: surfaces, ..flat }
    };
    let mut shape = levels::checked_shape(shape, format, reading)?;
    let (data, packing) = (reader.rest(), Packing { format, shape, row_alignment: 1 });
    // Chains may be shorter than the header says, but only an exact fit is believed over it.
    let fills =
        |count: &u32| packing.chain_bytes(*count) * packing.image_count() == data.len() as u64;
    let stride = packing.chain_bytes((1..=flat.levels.min(32)).find(fills).unwrap_or(shape.levels));
    let levels = levels::collect(&mut shape, reading, |level| {
        packing.gather(data, level, packing.chain_bytes(level), stride)
    })?;
    let format = blocks::with_bc1_alpha(format, &levels);
    let mut texture = Texture::new(format, shape, ColorSpace::Linear, levels)?;
    texture.presentation.flip_y = flags & FLAG_FLIPPED != 0;
    texture.presentation.premultiplied = [DXT2, DXT4].contains(&code);
    Ok(texture)
}

fn find_format(code: u8, has_alpha: bool, reading: &mut Reading) -> Result<Format> {
    Ok(match code {
        0x0C | 0x18 if has_alpha => Format::PVRTC1_2,
        0x0C | 0x18 => Format::PVRTC1_2_RGB,
        0x0D | 0x19 if has_alpha => Format::PVRTC1_4,
        0x0D | 0x19 => Format::PVRTC1_4_RGB,
        0x10 => Format::RGBA4444,
        0x11 => Format::RGBA5551,
        0x12 => Format::RGBA8,
        0x13 => Format::RGB565,
        0x15 => Format::RGB8,
        0x16 => Format::L8,
        0x17 => Format::LA8,
        0x1A => Format::BGRA8,
        0x1B => Format::A8,
        0x1C => reading.stand_in_for(PVRTC2_4, ColorSpace::Linear).0,
        0x1D => reading.stand_in_for(PVRTC2_2, ColorSpace::Linear).0,
        0x20 => Format::BC1,
        DXT2 | 0x22 => Format::BC2,
        DXT4 | 0x24 => Format::BC3,
        0x36 => Format::ETC1,
        _ => {
            return Err(Error::unsupported(format!(
                "legacy PVR pixel type {code:#04X} is not supported"
            )));
        }
    })
}
