//! PVRTC1 levels of under 2x2 blocks. Graphics APIs and Khronos's loader need them padded to that,
//! but Khronos's validator needs them not to be.

use crate::codec::basis::widened_pvrtc;
use crate::texture::{Format, Scheme, Shape, Texture};

/// The columns and rows of blocks without the padding, if the level has any.
fn unpadded_blocks(format: Format, shape: Shape, level: u32) -> Option<[u32; 2]> {
    let ([width, height], [across, down, _]) = (shape.surface_size(level), format.block_size());
    let counts = [width.div_ceil(across), height.div_ceil(down)];
    (format.scheme() == Scheme::Pvrtc && counts.contains(&1)).then_some(counts)
}

/// The levels on which the loader and the validator agree, and a notice if that is not all.
pub(super) fn agreed_levels(texture: &Texture) -> (u32, Option<String>) {
    let (format, shape) = (texture.format(), texture.shape());
    let Some(small) = (0..shape.levels).find(|at| unpadded_blocks(format, shape, *at).is_some())
    else {
        return (shape.levels, None);
    };
    let Some(last) = small.checked_sub(1) else {
        let notice = "PVRTC this small is padded as a GPU needs it, which `ktx validate` rejects.";
        return (shape.levels, Some(notice.to_owned()));
    };
    let [width, height] = shape.surface_size(last);
    let notice = format!(
        "In KTX2, PVRTC's mips stop at {width}x{height}, since readers disagree on the size of \
         smaller ones; KTX and PVR hold them all."
    );
    (small, Some(notice))
}

/// How long a level is without its padding, if it has any.
pub(super) fn unpadded_bytes(format: Format, shape: Shape, level: u32) -> Option<usize> {
    let [columns, rows] = unpadded_blocks(format, shape, level)?;
    Some(shape.surfaces(level).count() * (columns * rows) as usize * format.block_bytes())
}

/// `bytes` is as long as [`unpadded_bytes`] says.
pub(super) fn padded(bytes: &[u8], format: Format, shape: Shape, level: u32) -> Vec<u8> {
    let [columns, rows] = unpadded_blocks(format, shape, level).unwrap_or([1, 1]);
    let surfaces = bytes.chunks_exact((columns * rows) as usize * format.block_bytes());
    surfaces.flat_map(|line| widened_pvrtc(line, [columns * 4, rows * 4])).collect()
}
