//! Writing KTX.

use super::opengl::Codes;
use super::{ALIGNMENT, BYTE_ORDER_MARK, MAGIC, counted_images, swap_bytes};
use crate::container::levels::Packing;
use crate::container::losses::{Recorded, wrong_shape};
use crate::container::{Container, WriteOptions, Written, ktx_metadata};
use crate::error::{Error, Result};
use crate::texture::{Presentation, Texture};

pub(in crate::container) fn write(texture: &Texture, options: WriteOptions) -> Result<Written> {
    let (format, shape) = (texture.format(), texture.shape());
    let codes = Codes::of(format, texture.color_space)
        .ok_or_else(|| Error::usage(format!("KTX cannot hold {format}")))?;
    let word = if options.header.big_endian { u32::to_be_bytes } else { u32::to_le_bytes };
    let pairs = ktx_metadata::for_ktx1(texture, word);
    let Codes { data_type, type_size, order, internal, base } = codes;
    let mut header = vec![BYTE_ORDER_MARK, data_type, type_size, order, internal, base];
    header.extend(ktx_metadata::stated_shape(texture));
    header.push(pairs.len() as u32);
    let mut bytes = MAGIC.to_vec();
    bytes.extend(header.into_iter().flat_map(word));
    bytes.extend(pairs);

    // Padded rows leave faces and levels aligned too.
    let packing = Packing { format, shape, row_alignment: ALIGNMENT };
    for level in 0..shape.levels {
        let size = u32::try_from(
            packing.image_bytes(level) * counted_images(shape, texture.tags.is_array),
        )
        .map_err(|_| wrong_shape(Container::Ktx, "a level of 4 GiB or more"))?;
        bytes.extend(word(size));
        let start = bytes.len();
        for row in texture.level(level).chunks_exact(packing.row_bytes(level)) {
            bytes.extend_from_slice(row);
            bytes.resize(bytes.len().next_multiple_of(ALIGNMENT), 0);
        }
        if options.header.big_endian {
            swap_bytes(&mut bytes[start..], type_size);
        }
    }
    let Presentation { flip_x, flip_y, .. } = texture.presentation;
    let read = codes.format();
    let recorded = Recorded {
        format: read.map(|(format, _)| format),
        is_srgb: read.is_some_and(|(_, color_space)| color_space.is_srgb()),
        presentation: Presentation { flip_x, flip_y, ..Presentation::default() },
    };
    Ok(Written { bytes, notices: recorded.notices(texture, Container::Ktx) })
}
