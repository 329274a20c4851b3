//! DirectDraw Surface, with the legacy header or the DX10 one. Each layer holds its own mip chain.

mod dxgi;
mod form;
mod four_cc;
mod marks;
mod palette;
mod pixel_format;
mod read;
mod write;

pub(crate) use form::check_header;
pub(super) use form::holds;
pub(super) use read::read;
pub(super) use write::write;

use crate::texture::{Format, Scheme};

pub(super) const MAGIC: &[u8; 4] = b"DDS ";
const HEADER_BYTES: u32 = 124;

/// Caps, height, width and pixel format.
const FLAGS_REQUIRED: u32 = 0x1007;
const FLAG_PITCH: u32 = 0x8;
const FLAG_MIP_COUNT: u32 = 0x2_0000;
const FLAG_LINEAR_SIZE: u32 = 0x8_0000;
const FLAG_DEPTH: u32 = 0x80_0000;

const CAPS2_CUBE: u32 = 0x200;
const CAPS2_ALL_FACES: u32 = 0xFC00;
const CAPS2_VOLUME: u32 = 0x20_0000;

const DIMENSION_2D: u32 = 3;
const DIMENSION_3D: u32 = 4;
const MISC_CUBE: u32 = 0x4;
const ALPHA_PREMULTIPLIED: u32 = 2;
const ALPHA_OPAQUE: u32 = 3;

/// Whether Direct3D has the format. DDS holds others by codes that only some tools know.
pub(super) fn is_direct3d(format: Format) -> bool {
    matches!(format.scheme(), Scheme::Bc(_) | Scheme::Plain(_))
}

pub(super) fn has_dx10_header(bytes: &[u8]) -> bool {
    const FOUR_CC: std::ops::Range<usize> = 84..88;
    bytes.get(FOUR_CC) == Some(b"DX10")
}
