//! Writing Binomial's `.basis`: a header, a table of slices, ETC1S's codebooks, and the slices.

use super::{
    DESCRIPTION_WIDTHS, FLAG_ALPHA_SLICES, FLAG_FLIPPED, FLAG_SRGB, HEADER_BYTES,
    SLICE_ENTRY_BYTES, SLICE_ENTRY_WIDTHS, TYPE_ARRAY, TYPE_CUBES, TYPE_IMAGES, TYPE_VOLUME,
    VERSION, checksum,
};
use crate::codec::basis::encode::check_size;
use crate::container::losses::{Recorded, is_bottom_first, wrong_shape};
use crate::container::{Container, WriteOptions, Written};
use crate::error::{Error, Result};
use crate::names::Named;
use crate::texture::{
    BasisChannels, Codebooks, Format, Presentation, Shape, Streams, SurfaceId, Texture,
};

const FLAG_ETC1S: u32 = 1;

struct Slice<'a> {
    image: usize,
    level: u32,
    has_alpha: bool,
    bytes: &'a [u8],
    /// Of the blocks that `bytes` unpack to.
    checksum: u16,
}

pub(in crate::container) fn holds(format: Format) -> bool {
    [Format::ETC1S, Format::UASTC].contains(&format)
}

pub(in crate::container) fn write(texture: &Texture, _: WriteOptions) -> Result<Written> {
    check_size(texture.shape().surface_size(0))?;
    let mut shape = texture.shape();
    let kind = texture_kind(shape, texture.tags.is_array)?;
    let mut notices = Vec::new();
    if shape.depth > 1 && shape.levels > 1 {
        shape.levels = 1;
        notices.push("A .basis volume keeps its depth in every mip, so only the top level is written; KTX2 holds them all.".to_owned());
    }
    let channels = texture.basis_channels().unwrap_or(BasisChannels::Rgba);
    let (streams, none) = (still_streams(texture)?, Codebooks::default());
    let slices = slices(texture, shape, streams);
    let is_etc1s = streams.is_some();
    let books = streams.map_or(&none, |streams| &streams.codebooks);
    let codebooks = [&books.endpoints, &books.selectors, &books.tables];

    let mut data = Vec::new();
    let codebooks_offset = HEADER_BYTES + slices.len() * SLICE_ENTRY_BYTES;
    let mut offset = codebooks_offset + codebooks.iter().map(|part| part.len()).sum::<usize>();
    for slice in &slices {
        let [width, height] = shape.surface_size(slice.level).map(|side| side as usize);
        let [columns, rows] = [width, height].map(|side| side.div_ceil(4));
        let (level, flags, length) =
            (slice.level as usize, slice.has_alpha.into(), slice.bytes.len());
        let (image, sum) = (slice.image, slice.checksum.into());
        let entry = [image, level, flags, width, height, columns, rows, offset, length, sum];
        data.extend(pack(entry, SLICE_ENTRY_WIDTHS)?);
        offset += length;
    }
    let [endpoints, selectors, tables] = codebooks.map(|part| {
        let offset = if part.is_empty() { 0 } else { HEADER_BYTES + data.len() };
        data.extend_from_slice(part);
        [offset, part.len()]
    });
    slices.iter().for_each(|slice| data.extend_from_slice(slice.bytes));

    let Presentation { flip_y, .. } = texture.presentation;
    let is_srgb = texture.color_space.is_srgb();
    let has_alpha = slices.iter().any(|slice| slice.has_alpha);
    let flags = [
        (is_etc1s, FLAG_ETC1S),
        (is_bottom_first(texture), FLAG_FLIPPED),
        (has_alpha, FLAG_ALPHA_SLICES),
        (is_srgb, FLAG_SRGB),
    ];
    let flags = flags.iter().filter(|(is_set, _)| *is_set).map(|(_, bit)| *bit as usize).sum();
    let (images, code) = (shape.surfaces(0).count(), (!is_etc1s).into());
    let fields = [
        pack([data.len(), checksum(&data).into()], [4, 2])?,
        pack([slices.len(), images, code, flags, kind as usize, 0, 0, 0, 0], DESCRIPTION_WIDTHS)?,
        pack([books.endpoint_count.into(), endpoints[0], endpoints[1]], [2, 4, 3])?,
        pack([books.selector_count.into(), selectors[0], selectors[1]], [2, 4, 3])?,
        pack(tables, [4, 4])?,
        // The table of slices comes next; there is no extended header.
        pack([HEADER_BYTES, 0, 0], [4; 3])?,
    ]
    .concat();
    let start = pack([VERSION as usize, HEADER_BYTES, checksum(&fields).into()], [2; 3])?;

    let presentation = Presentation { flip_y, ..Presentation::default() };
    notices.extend(
        Recorded { format: None, is_srgb, presentation }.notices(texture, Container::Basis),
    );
    let loads_as = match channels {
        BasisChannels::Rgb | BasisChannels::Rgba => None,
        BasisChannels::Red => Some("grey"),
        BasisChannels::RedGreen if texture.is_rrrg() => Some("grey, with green in alpha"),
        BasisChannels::RedGreen => Some("RGB with no blue"),
    };
    notices.extend(loads_as.map(|loads_as| {
        format!(
            "A .basis file cannot name its channels; {} will load as {loads_as}.",
            channels.label()
        )
    }));
    Ok(Written { bytes: [b"sB".as_slice(), &start, &fields, &data].concat(), notices })
}

/// ETC1S's streams, or `None` for UASTC. Video is refused, as its timing is not kept.
pub(in crate::container) fn still_streams(texture: &Texture) -> Result<Option<&Streams>> {
    match texture.streams() {
        Some(streams) if streams.is_video => {
            Err(Error::unsupported("ETC1S video can be read and transcoded, but not written"))
        }
        None if texture.format().has_streams() => {
            Err(Error::usage("the texture has no coded slices to write"))
        }
        streams => Ok(streams),
    }
}

/// Image by image, each with all its levels.
fn slices<'a>(texture: &'a Texture, shape: Shape, streams: Option<&'a Streams>) -> Vec<Slice<'a>> {
    let mut slices = Vec::new();
    for (image, top) in shape.surfaces(0).enumerate() {
        for level in 0..shape.levels {
            let surface = SurfaceId { level, ..top };
            let mut add = |has_alpha, bytes, unpacked: &Texture| {
                let checksum = checksum(unpacked.blocks(surface));
                slices.push(Slice { image, level, has_alpha, bytes, checksum });
            };
            let Some(streams) = streams else {
                add(texture.stored_channels().has_alpha(), texture.blocks(surface), texture);
                continue;
            };
            let coded = &streams.levels[level as usize][image];
            add(false, &coded.first, texture);
            if let Some((bytes, unpacked)) = coded.second.as_ref().zip(texture.second_slice()) {
                add(true, bytes, unpacked);
            }
        }
    }
    slices
}

/// The header's code for a shape.
fn texture_kind(shape: Shape, is_array: bool) -> Result<u32> {
    match shape {
        Shape { depth: 2.., layers: 2.., .. } => {
            Err(wrong_shape(Container::Basis, "an array of volumes"))
        }
        Shape { depth: 2.., .. } => Ok(TYPE_VOLUME),
        Shape { faces: 6, .. } => Ok(TYPE_CUBES),
        Shape { layers: 2.., .. } => Ok(TYPE_ARRAY),
        _ if is_array => Ok(TYPE_ARRAY),
        _ => Ok(TYPE_IMAGES),
    }
}

/// Little-endian numbers of the given widths in bytes.
fn pack<const N: usize>(numbers: [usize; N], widths: [usize; N]) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    for (value, length) in numbers.into_iter().zip(widths) {
        if value as u64 >> (8 * length) != 0 {
            return Err(Error::too_large("the texture is too large for .basis; use KTX2 (.ktx2)"));
        }
        bytes.extend(&(value as u64).to_le_bytes()[..length]);
    }
    Ok(bytes)
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_checksum_gives_its_standard_check_value() {
        assert_eq!(super::checksum(b"123456789"), 0xD64E);
    }
}
