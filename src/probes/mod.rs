//! What the benchmark and the fuzzers need from inside the crate. This is no part of its API.

mod fuzz;
mod viewer;
mod window;

use std::hint::black_box;

pub use fuzz::fuzz;
pub use viewer::Viewer;
pub use window::Window;

use crate::codec::Decoded;
use crate::measure::{self, Metrics};
use crate::texture::{Raster, Rect, SurfaceId};
use crate::{Result, Role, Texture};

/// The top level's bytes.
pub fn blocks(texture: &Texture) -> &[u8] {
    texture.level(0)
}

/// Decodes the top level a tile at a time, as pictures and metrics do.
pub fn decode_tiles(texture: &Texture) {
    let ([width, height, _], decoded) =
        (texture.format().block_size(), Decoded::stored(texture, SurfaceId::default()));
    for tile in measure::tiles(Rect::of_size(decoded.size()), [width, height]) {
        black_box(decoded.read(tile));
    }
}

/// As [`crate::compare`], with a choice of the slow metrics.
pub fn compare(
    reference: &Texture,
    candidate: &Texture,
    ssim: bool,
    flip: bool,
) -> Result<crate::Figures> {
    measure::compare(
        reference,
        candidate,
        Role::Packed,
        SurfaceId::default(),
        Metrics { ssim, flip },
    )
}
