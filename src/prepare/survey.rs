//! Counting the kinds of texel that a texture's top level holds.

use rayon::prelude::*;

use super::bands::bands;
use crate::codec::Decoded;
use crate::texture::{Raster, Texture};

/// For each test, the number of texels that pass it.
pub(super) fn count<const TESTS: usize>(
    texture: &Texture,
    tests: impl Fn([f32; 4]) -> [bool; TESTS] + Sync,
) -> [u64; TESTS] {
    let add = |sums: [u64; TESTS], more: [u64; TESTS]| {
        std::array::from_fn(|test| sums[test] + more[test])
    };
    bands(texture.shape(), 0)
        .into_par_iter()
        .map(|(surface, rect)| {
            let pixels = Decoded::shown(texture, surface).read(rect);
            pixels.floats().iter().map(|texel| tests(*texel).map(u64::from)).fold([0; TESTS], add)
        })
        .reduce(|| [0; TESTS], add)
}

/// Whether any texel is less than opaque.
pub(crate) fn uses_alpha(texture: &Texture) -> bool {
    texture.channels().has_alpha()
        && bands(texture.shape(), 0).into_par_iter().any(|(surface, rect)| {
            Decoded::shown(texture, surface).read(rect).bytes().iter().any(|texel| texel[3] < 255)
        })
}

/// "1 texel" or "12 texels".
pub(super) fn texels_text(count: u64) -> String {
    format!("{count} texel{}", if count == 1 { "" } else { "s" })
}
