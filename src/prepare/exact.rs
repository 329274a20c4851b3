//! Recognising palettes, look-up tables and pixel art, in which every texel must stay.

use std::collections::HashSet;

use super::content::color_change;
use super::sample::{Sample, is_grey};
use super::{Role, RoleGuess, is_precise};
use crate::texture::Texture;

/// A change between neighbours past which they are two colours, and not shades of one.
const JUMP: f32 = 0.1;

/// A few colours, placed texel by texel, with nothing blended between them.
pub(super) fn pixel_art_guess(texture: &Texture, sample: &Sample) -> Option<RoleGuess> {
    const LARGEST_SIDE: u32 = 1024;
    if texture.format().is_compressed()
        || is_precise(texture)
        || texture.width().max(texture.height()) > LARGEST_SIDE
    {
        return None;
    }
    let visible = sample.texels().iter().filter(|texel| texel[3] > 0.0);
    let colors: HashSet<[u32; 4]> = visible.map(|texel| texel.map(f32::to_bits)).collect();
    let among_visible = |test: fn(f32) -> bool| {
        let both_show = |a: [f32; 4], b: [f32; 4]| a[3] > 0.0 && b[3] > 0.0;
        sample.share_of_neighbors(|a, b| both_show(a, b) && test(color_change(a, b)))
            / sample.share_of_neighbors(both_show)
    };
    let is_pixel_art = (4..=64).contains(&colors.len())
        && sample.share(is_grey) < 1.0
        && sample.share(|texel| texel[3] > 0.0 && texel[3] < 1.0) < 0.01
        && among_visible(|change| change > JUMP) > 0.1
        && among_visible(|change| change > 0.0 && change < 0.03) < 0.02;
    is_pixel_art.then(|| RoleGuess::firm(Role::Exact, "it is pixel art in a few colours"))
}

pub(super) fn table_guess(texture: &Texture, sample: &Sample) -> Option<RoleGuess> {
    const MOST_SWATCHES: u32 = 256;
    let (width, height) = (texture.width(), texture.height());
    if texture.format().is_compressed() || sample.share(is_grey) > 0.9 {
        None
    } else if (16..=64).contains(&height) && width == height * height {
        Some(RoleGuess::firm(Role::Exact, "it has the shape of a colour look-up table"))
    } else {
        let is_small = (4..=MOST_SWATCHES).contains(&width.saturating_mul(height));
        let is_palette =
            is_small && sample.share_of_neighbors(|a, b| color_change(a, b) > JUMP) > 0.8;
        is_palette
            .then(|| RoleGuess::firm(Role::Exact, "each of its few texels has a colour of its own"))
    }
}
