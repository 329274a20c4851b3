//! PowerVR's PVR. Version 3 is read and written; each of its levels holds all layers and faces.

mod legacy;
mod pixel_format;
mod read;
mod write;

pub(super) use read::read;
pub(super) use write::{holds, write};

/// It also marks the metadata entries that the specification defines.
const MAGIC: &[u8; 4] = b"PVR\x03";
const SWAPPED_MAGIC: &[u8; 4] = b"\x03RVP";
const FLAG_PREMULTIPLIED: u32 = 2;
const COLOR_SPACE_SRGB: u32 = 1;
const KEY_FACE_ORDER: u32 = 2;
const KEY_ORIENTATION: u32 = 3;
/// The brightest light of RGBM or RGBD, as a float.
const KEY_MAX_RANGE: u32 = 8;
/// It marks our own entries.
const OWNER: &[u8; 4] = b"TXLN";
/// Two floats: the source values that 0 and 1 stand for.
const OWN_KEY_RANGE: u32 = 0;

pub(super) fn recognises(bytes: &[u8]) -> bool {
    bytes.starts_with(MAGIC) || bytes.starts_with(SWAPPED_MAGIC) || legacy::recognises(bytes)
}
