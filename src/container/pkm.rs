//! Ericsson's PKM: one ETC or EAC image behind a big-endian header.

use super::losses::{Recorded, top_level_only, wrong_shape};
use super::reader::Reader;
use super::{Container, Reading, WriteOptions, Written, levels};
use crate::error::{Error, Result};
use crate::texture::{ColorSpace, Format, Shape, Texture};

pub(super) const MAGIC: &[u8; 4] = b"PKM ";

/// A format's first code is the one written. Few loaders know those from [`FIRST_SRGB_CODE`] on.
static CODES: &[(u16, Format)] = &[
    (0, Format::ETC1),
    (1, Format::ETC2),
    (3, Format::ETC2A),
    (2, Format::ETC2A),
    (4, Format::ETC2A1),
    (5, Format::EAC_R11),
    (6, Format::EAC_RG11),
    (7, Format::EAC_R11S),
    (8, Format::EAC_RG11S),
    (9, Format::ETC2),
    (10, Format::ETC2A),
    (11, Format::ETC2A1),
];
const FIRST_SRGB_CODE: u16 = 9;

pub(super) fn code_of(format: Format) -> Option<u16> {
    CODES.iter().find(|(_, known)| *known == format).map(|(code, _)| *code)
}

pub(super) fn read(bytes: &[u8], reading: &mut Reading) -> Result<Texture> {
    let mut reader = Reader::new(bytes, "PKM header");
    reader.take(MAGIC.len() as u64)?;
    let version = match &reader.array()? {
        b"10" => "1.0",
        b"20" => "2.0",
        other => {
            let version = other.escape_ascii();
            return Err(Error::unsupported(format!("PKM version {version} is not supported")));
        }
    };
    let mut number = || reader.array().map(u16::from_be_bytes);
    let code = number()?;
    let [padded_width, padded_height, width, height] =
        [number()?, number()?, number()?, number()?].map(u32::from);
    let &(_, format) = CODES
        .iter()
        .find(|(known, _)| *known == code)
        .ok_or_else(|| Error::unsupported(format!("PKM format {code} is not supported")))?;
    reading.detail("Header", format!("version {version}, format {code}"));

    let shape = levels::checked_shape(Shape::flat(width, height), format, reading)?;
    // The padded size lays out the blocks, and may be more than the next multiple of 4.
    let mut stored = Shape::flat(padded_width.max(width), padded_height.max(height));
    let blocks = levels::level_major(reader.rest(), format, &mut stored, reading)?;
    let [columns, rows, _] = format.block_counts(shape.size(0)).map(|count| count as usize);
    let pitch = format.block_counts(stored.size(0))[0] as usize * format.block_bytes();
    let rows = blocks[0].chunks_exact(pitch).take(rows);
    let rows: Vec<_> = rows.map(|row| &row[..columns * format.block_bytes()]).collect();
    Texture::new(format, shape, ColorSpace::srgb_if(code >= FIRST_SRGB_CODE), vec![rows.concat()])
}

pub(super) fn write(texture: &Texture, _: WriteOptions) -> Result<Written> {
    let lost_mips = top_level_only(texture, Container::Pkm)?;
    let (format, Shape { width, height, depth, .. }) = (texture.format(), texture.shape());
    if depth > 1 {
        return Err(wrong_shape(Container::Pkm, "a volume"));
    }
    let mut bytes = MAGIC.to_vec();
    bytes.extend(if format == Format::ETC1 { b"10" } else { b"20" });
    bytes.extend(code_of(format).unwrap_or_default().to_be_bytes());
    for side in [width.next_multiple_of(4), height.next_multiple_of(4), width, height] {
        let side = u16::try_from(side)
            .map_err(|_| wrong_shape(Container::Pkm, "a side past 65532 texels"))?;
        bytes.extend(side.to_be_bytes());
    }
    bytes.extend_from_slice(texture.level(0));
    let losses = Recorded::default().notices(texture, Container::Pkm);
    Ok(Written { bytes, notices: lost_mips.into_iter().chain(losses).collect() })
}
