//! Writing KTX.

use super::opengl::Codes;
use super::{ALIGNMENT, BYTE_ORDER_MARK, MAGIC, counted_images, swap_bytes};
use crate::container::levels::Packing;
use crate::container::losses::{Recorded, wrong_shape};
use crate::container::{Container, WriteOptions, Written, ktx_metadata};
use crate::error::{Error, Result};
use crate::texture::{Presentation, Texture};

pub(super) fn write(texture: &Texture, options: WriteOptions) -> Result<Written> {
    let (format, shape) = (texture.format(), texture.shape());
    let codes = Codes::of(format, texture.color_space)
        .ok_or_else(|| Error::usage(format!("KTX cannot hold {format}")))?;
    let word = if options.big_endian { u32::to_be_bytes } else { u32::to_le_bytes };
    let pairs = ktx_metadata::for_ktx1(texture, word);
    let header = [
        BYTE_ORDER_MARK,
        codes.data_type,
        codes.type_size,
        codes.order,
        codes.internal,
        codes.base,
        shape.width,
        shape.height,
        ktx_metadata::stated_depth(texture),
        if shape.layers > 1 { shape.layers } else { 0 },
        shape.faces,
        shape.levels,
        pairs.len() as u32,
    ];
    let mut bytes = MAGIC.to_vec();
    bytes.extend(header.into_iter().flat_map(word));
    bytes.extend(pairs);

    // Padded rows leave faces and levels aligned too.
    let packing = Packing { format, shape, row_alignment: ALIGNMENT };
    for level in 0..shape.levels {
        let size = u32::try_from(packing.image_bytes(level) * counted_images(shape))
            .map_err(|_| wrong_shape(Container::Ktx, "a level of 4 GiB or more"))?;
        bytes.extend(word(size));
        let start = bytes.len();
        for row in texture.level(level).chunks_exact(packing.row_bytes(level)) {
            bytes.extend_from_slice(row);
            bytes.resize(bytes.len().next_multiple_of(ALIGNMENT), 0);
        }
        if options.big_endian {
            swap_bytes(&mut bytes[start..], codes.type_size);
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
