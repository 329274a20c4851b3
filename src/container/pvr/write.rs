//! Writing PVR version 3.

use super::pixel_format::PixelFormat;
use super::{COLOR_SPACE_SRGB, FLAG_PREMULTIPLIED, KEY_ORIENTATION, MAGIC};
use crate::container::losses::Recorded;
use crate::container::{Container, WriteOptions, Written};
use crate::error::{Error, Result};
use crate::texture::{Format, Presentation, Texture};

pub(super) fn write(texture: &Texture, _: WriteOptions) -> Result<Written> {
    let (format, shape) = (texture.format(), texture.shape());
    let PixelFormat { code, channel_type } =
        PixelFormat::of(format).ok_or_else(|| Error::usage(format!("PVR cannot hold {format}")))?;
    let Presentation { flip_x, flip_y, premultiplied, .. } = texture.presentation;
    let is_srgb = texture.color_space.is_srgb() && !format.is_float();
    // The entry leaves the texels unaligned, so it is written only when it says something.
    let mut metadata = Vec::new();
    if flip_x || flip_y {
        let directions = [u8::from(flip_x), u8::from(flip_y), 0];
        metadata.extend(MAGIC);
        metadata.extend(
            [KEY_ORIENTATION, directions.len() as u32].into_iter().flat_map(u32::to_le_bytes),
        );
        metadata.extend(directions);
    }
    let header = [
        if premultiplied { FLAG_PREMULTIPLIED } else { 0 },
        code as u32,
        (code >> 32) as u32,
        if is_srgb { COLOR_SPACE_SRGB } else { 0 },
        channel_type,
        shape.height,
        shape.width,
        shape.depth,
        shape.layers,
        shape.faces,
        shape.levels,
        metadata.len() as u32,
    ];
    let mut bytes = MAGIC.to_vec();
    bytes.extend(header.into_iter().flat_map(u32::to_le_bytes));
    bytes.extend(metadata);
    (0..shape.levels).for_each(|level| bytes.extend_from_slice(texture.level(level)));
    let recorded = Recorded {
        format: (format == Format::BC1).then_some(Format::BC1A),
        is_srgb,
        presentation: Presentation { flip_x, flip_y, premultiplied, ..Presentation::default() },
    };
    Ok(Written { bytes, notices: recorded.notices(texture, Container::Pvr) })
}
