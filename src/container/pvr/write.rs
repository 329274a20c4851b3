//! Writing PVR version 3.

use super::pixel_format::PixelFormat;
use super::{
    COLOR_SPACE_SRGB, FLAG_PREMULTIPLIED, KEY_MAX_RANGE, KEY_ORIENTATION, MAGIC, OWN_KEY_RANGE,
    OWNER,
};
use crate::container::losses::{Recorded, is_bottom_first};
use crate::container::{Container, WriteOptions, Written};
use crate::error::{Error, Result};
use crate::texture::{Format, Packing, PackingRange, Presentation, Texture};

pub(in crate::container) fn holds(format: Format) -> bool {
    PixelFormat::of(format).is_some()
}

pub(in crate::container) fn write(texture: &Texture, _: WriteOptions) -> Result<Written> {
    let (format, shape) = (texture.format(), texture.shape());
    let Presentation { flip_x, flip_y, premultiplied, packing, .. } = texture.presentation;
    let pixel_format = PixelFormat::of_packed(format, packing).or_else(|| PixelFormat::of(format));
    let pixel_format @ PixelFormat { code, channel_type } =
        pixel_format.ok_or_else(|| Error::usage(format!("PVR cannot hold {format}")))?;
    let is_srgb = texture.color_space.is_srgb() && !format.is_float();
    let packing = pixel_format.packing();
    let metadata = metadata(texture, packing);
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
        presentation: Presentation {
            flip_x,
            flip_y,
            premultiplied,
            packing,
            ..Presentation::default()
        },
    };
    Ok(Written { bytes, notices: recorded.notices(texture, Container::Pvr) })
}

/// `packing` is the one that the pixel format names.
fn metadata(texture: &Texture, packing: Option<Packing>) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut add = |owner: &[u8; 4], key: u32, value: &[u8]| {
        bytes.extend(owner);
        bytes.extend([key, value.len() as u32].into_iter().flat_map(u32::to_le_bytes));
        bytes.extend(value);
    };
    if let Some(packing) = packing {
        let range = texture.presentation.packing_range;
        let brightest = range.map_or(packing.usual_range(), PackingRange::get);
        add(MAGIC, KEY_MAX_RANGE, &brightest.to_le_bytes());
    }
    if let Some(range) = texture.tags.range {
        add(OWNER, OWN_KEY_RANGE, range.map(f32::to_le_bytes).as_flattened());
    }
    // This entry leaves the texels unaligned, so it is written only when it says something.
    let directions = [texture.presentation.flip_x, is_bottom_first(texture), false];
    if directions.contains(&true) {
        add(MAGIC, KEY_ORIENTATION, &directions.map(u8::from));
    }
    bytes
}
