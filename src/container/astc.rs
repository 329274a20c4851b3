//! Arm's .astc: a footprint, a size and one image or volume. It says nothing of colour.

use super::losses::{Recorded, top_level_only};
use super::reader::Reader;
use super::{Container, Reading, WriteOptions, Written, levels};
use crate::error::{Error, Result};
use crate::texture::{ColorSpace, Format, Shape, Texture};

pub(super) const MAGIC: &[u8; 4] = b"\x13\xAB\xA1\x5C";

/// The LDR or HDR format with a footprint.
pub(super) fn format_of(footprint: [u32; 3], is_hdr: bool) -> Result<Format> {
    Format::astc(footprint, is_hdr).ok_or_else(|| {
        let [width, height, depth] = footprint;
        Error::malformed(format!("ASTC has no {width}x{height}x{depth} footprint"))
    })
}

pub(super) fn read(bytes: &[u8], reading: &mut Reading) -> Result<Texture> {
    let mut reader = Reader::new(bytes, "ASTC header");
    reader.take(MAGIC.len() as u64)?;
    let [block_width, block_height, block_depth] = reader.array()?.map(u32::from);
    let sides = [reader.array()?, reader.array()?, reader.array()?];
    let [width, height, depth] =
        sides.map(|[low, middle, high]| u32::from_le_bytes([low, middle, high, 0]));
    let format = format_of([block_width, block_height, block_depth.max(1)], false)?;
    if block_depth == 0 || depth == 0 {
        reading.notice("The header gives a depth of 0; 1 is assumed.");
    }
    reading.detail("Colour claim", "none; the file cannot say sRGB or HDR");
    let shape = Shape { depth: depth.max(1), ..Shape::flat(width, height) };
    let mut shape = levels::checked_shape(shape, format, reading)?;
    let levels = levels::level_major(reader.rest(), format, &mut shape, reading)?;
    Texture::new(format, shape, ColorSpace::Linear, levels)
}

pub(super) fn write(texture: &Texture, _: WriteOptions) -> Result<Written> {
    let lost_mips = top_level_only(texture, Container::Astc)?;
    let footprint = texture.format().block_size();
    let mut bytes = MAGIC.to_vec();
    bytes.extend(footprint.map(|side| side as u8));
    for side in texture.shape().size(0) {
        bytes.extend_from_slice(&side.to_le_bytes()[..3]);
    }
    bytes.extend_from_slice(texture.level(0));
    let recorded = Recorded { format: Some(format_of(footprint, false)?), ..Recorded::default() };
    let notices = lost_mips.into_iter().chain(recorded.notices(texture, Container::Astc)).collect();
    Ok(Written { bytes, notices })
}
