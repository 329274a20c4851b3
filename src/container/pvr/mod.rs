//! PowerVR's PVR. Version 3 is read and written; each of its levels holds all layers and faces.

mod legacy;
mod pixel_format;
mod read;
mod write;

use super::kind::{Row, Writer};

pub(super) static ROW: Row = Row {
    name: "pvr",
    label: "PVR",
    extensions: &["pvr"],
    is_source_image: false,
    recognises: |bytes| {
        bytes.starts_with(MAGIC) || bytes.starts_with(SWAPPED_MAGIC) || legacy::recognises(bytes)
    },
    read: read::read,
    writer: Some(Writer {
        holds: |format| pixel_format::PixelFormat::of(format).is_some(),
        write: write::write,
    }),
};

/// It also marks the metadata entries that the specification defines.
const MAGIC: &[u8; 4] = b"PVR\x03";
const SWAPPED_MAGIC: &[u8; 4] = b"\x03RVP";
const FLAG_PREMULTIPLIED: u32 = 2;
const COLOR_SPACE_SRGB: u32 = 1;
const KEY_FACE_ORDER: u32 = 2;
const KEY_ORIENTATION: u32 = 3;
