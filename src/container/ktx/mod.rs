//! Khronos KTX 1.1, in either byte order. Each level holds all its layers and faces, largest first.

mod opengl;
mod read;
mod write;

pub(super) use read::read;
pub(super) use write::write;

use crate::texture::{ColorSpace, Format, Shape};

pub(super) fn holds(format: Format) -> bool {
    opengl::Codes::of(format, ColorSpace::Linear).is_some()
}

pub(super) const MAGIC: &[u8; 12] = b"\xABKTX 11\xBB\r\n\x1A\n";
const BYTE_ORDER_MARK: u32 = 0x0403_0201;
/// Of rows, faces and levels alike.
const ALIGNMENT: usize = 4;

/// The images that a level's `imageSize` counts: one face of a lone cube, otherwise all.
fn counted_images(shape: Shape, is_array: bool) -> u64 {
    if shape.layers == 1 && !is_array { 1 } else { u64::from(shape.layers * shape.faces) }
}

fn swap_bytes(texels: &mut [u8], type_size: u32) {
    if type_size > 1 {
        texels.chunks_exact_mut(type_size as usize).for_each(<[u8]>::reverse);
    }
}
