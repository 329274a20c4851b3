//! Khronos KTX 2.0. Each level holds all its layers and faces, and the smallest level comes first.

mod descriptor;
mod pvrtc;
mod read;
mod read_basis;
mod vulkan;
mod write;
mod write_basis;

pub(super) use read::read;
pub(super) use write::write;

use crate::texture::{ColorSpace, Format};

pub(super) fn holds(format: Format) -> bool {
    format.vulkan(ColorSpace::Linear).is_some() || super::basis::holds(format)
}

pub(super) const MAGIC: &[u8; 12] = b"\xABKTX 20\xBB\r\n\x1A\n";

const SCHEME_NONE: u32 = 0;
const SCHEME_BASIS_LZ: u32 = 1;
const SCHEME_ZSTD: u32 = 2;
const SCHEME_ZLIB: u32 = 3;
const SCHEME_UASTC_HDR_6X6: u32 = 4;
const SCHEME_XUASTC: u32 = 5;
