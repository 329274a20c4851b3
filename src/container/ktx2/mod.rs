//! Khronos KTX 2.0. Each level holds all its layers and faces, and the smallest level comes first.

mod descriptor;
mod read;
mod read_basis;
mod write;
mod write_basis;

use super::kind::{Row, Writer};
use crate::texture::ColorSpace;

pub(super) static ROW: Row = Row {
    name: "ktx2",
    label: "KTX2",
    extensions: &["ktx2"],
    is_source_image: false,
    recognises: |bytes| bytes.starts_with(MAGIC),
    read: read::read,
    writer: Some(Writer {
        holds: |format| {
            format.vulkan(ColorSpace::Linear).is_some() || super::basis::write::holds(format)
        },
        write: write::write,
    }),
};

const MAGIC: &[u8; 12] = b"\xABKTX 20\xBB\r\n\x1A\n";

const SCHEME_NONE: u32 = 0;
const SCHEME_BASIS_LZ: u32 = 1;
const SCHEME_ZSTD: u32 = 2;
const SCHEME_ZLIB: u32 = 3;
const SCHEME_UASTC_HDR_6X6: u32 = 4;
const SCHEME_XUASTC: u32 = 5;
