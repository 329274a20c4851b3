//! Counting the kinds of texel that a texture's top level holds.

use rayon::prelude::*;

use super::Role;
use super::bands::bands;
use crate::codec::Decoded;
use crate::texture::{Channels, Raster, Rect, SurfaceId, Texture};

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

/// Whether every texel is the first, to within what JPEG changes.
pub(crate) fn is_flat(texture: &Texture) -> bool {
    const TOLERANCE: f32 = 1.5 / 255.0;
    let first =
        Decoded::shown(texture, SurfaceId::default()).read(Rect::of_size([1, 1])).texel(0, 0);
    let is_first =
        |texel: &[f32; 4]| texel.iter().zip(first).all(|(own, it)| (own - it).abs() <= TOLERANCE);
    bands(texture.shape(), 0).into_par_iter().all(|(surface, rect)| {
        Decoded::shown(texture, surface).read(rect).floats().iter().all(is_first)
    })
}

/// The channels that a format cannot drop without loss. One is spare if it repeats red, as grey
/// does, or holds what a shader reads in its absence. Where the role means one value, any constant is.
pub(crate) fn informative_channels(texture: &Texture, role: Role) -> Channels {
    const HALF_STEP: f32 = 0.5 / 255.0;
    let is_one_value = matches!(role, Role::Mask | Role::Height);
    // JPEG leaves a little colour in a grey map.
    let (tolerance, stray_share) = if is_one_value { (0.04, 0.001) } else { (2.0 / 255.0, 0.0) };
    let spare = match is_one_value {
        true => {
            Decoded::shown(texture, SurfaceId::default()).read(Rect::of_size([1, 1])).texel(0, 0)
        }
        false => [0.0, 0.0, 0.0, 1.0],
    };
    let [all, green, blue, alpha, green_apart, blue_apart] = count(texture, |texel| {
        let is_used = |channel: usize| (texel[channel] - spare[channel]).abs() > HALF_STEP;
        let is_apart = |channel: usize| (texel[channel] - texel[0]).abs() > tolerance;
        [true, is_used(1), is_used(2), is_used(3), is_apart(1), is_apart(2)]
    });
    let is_own = |used: u64, apart: u64| {
        let apart = if is_one_value { apart } else { green_apart.max(blue_apart) };
        used > 0 && apart as f64 > stray_share * all as f64
    };
    Channels([true, is_own(green, green_apart), is_own(blue, blue_apart), alpha > 0])
}
