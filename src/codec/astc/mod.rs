//! ASTC: 2D and 3D footprints, LDR, sRGB and HDR.

mod block;
mod census;
mod context;
mod decoder;
mod encode;
mod encoder;
mod endpoints;
mod explain;
mod grid;
mod hdr;
mod partitions;
pub(super) mod rdo;
mod sequence;
#[cfg(test)]
mod tests;

pub(crate) use census::{census, hdr_twin};
pub(super) use encode::{blocks_of, encode, is_source_fine};
pub(super) use encoder::Blocks;
use endpoints::Profile;
pub(super) use explain::{classify, explain};
pub(super) use partitions::pattern;
pub(super) use sequence::{Range, Value};

use super::{AstcMode, EncodeSettings};
use crate::texture::{ColorSpace, DecoderMode, Format, Pixels, Presentation, Swizzle};

const ERROR_COLOR: [f32; 4] = [1.0, 0.0, 1.0, 1.0];

/// One slice of whole blocks that cover `size`, at the precision that a GPU gives: bytes for sRGB
/// or in the `unorm8` decode mode, and otherwise the values of half floats.
pub(super) fn decode(
    format: Format,
    color_space: ColorSpace,
    mode: DecoderMode,
    blocks: &[u8],
    size @ [width, height]: [u32; 2],
    slice: u32,
) -> Pixels {
    let (footprint, blocks) = (format.block_size(), blocks.as_chunks().0);
    match profile_of(format, color_space, mode) {
        profile @ (Profile::Srgb | Profile::Unorm8) => Pixels::from_bytes(
            width,
            height,
            decoder::decode(footprint, profile, blocks, size, slice),
        ),
        profile => Pixels::from_floats(
            width,
            height,
            decoder::decode(footprint, profile, blocks, size, slice),
        ),
    }
}

fn profile_of(format: Format, color_space: ColorSpace, mode: DecoderMode) -> Profile {
    match (format.is_float(), color_space.is_srgb()) {
        (true, _) => Profile::Hdr,
        (false, true) => Profile::Srgb,
        _ if mode.gives_astc_bytes(format, color_space) => Profile::Unorm8,
        (false, false) => Profile::Linear,
    }
}

/// How to show what [`encode`] stores with these settings.
pub(super) fn presentation(settings: &EncodeSettings, plain: Presentation) -> Presentation {
    match (mode_of(settings), Swizzle::parse("ra01")) {
        (AstcMode::Normal, Some(swizzle)) => Presentation { swizzle, rebuild_z: true, ..plain },
        _ => plain,
    }
}

pub(super) fn mode_of(settings: &EncodeSettings) -> AstcMode {
    if settings.has_astc_mode() { settings.astc_mode } else { AstcMode::Plain }
}
