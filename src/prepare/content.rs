//! Guessing a texture's role from its texels alone.

use super::Role;
use super::sample::{Sample, is_grey};
use super::stack::is_precise;
use crate::texture::{Channels, Number, Texture};

/// The role, and the evidence for it.
pub(super) fn role_from_content(texture: &Texture, sample: &Sample) -> (Role, &'static str) {
    let (format, channels) = (texture.format(), texture.channels());
    let is_opaque = sample.share(|texel| texel[3] < 1.0) == 0.0;
    // An image file is called sRGB by default, but a compressed one by choice.
    let may_be_data = !(format.is_compressed() && texture.color_space.is_srgb());
    let is_one_value = channels == Channels::R
        || may_be_data
            && is_opaque
            && sample.share(|[red, green, blue, _]| red != green || red != blue) == 0.0;
    if texture.presentation.rebuild_z || looks_like_normals(sample) {
        (Role::Normal, "the texels are unit vectors")
    } else if format.is_float() && is_one_value && !format.is_compressed() && is_relief(sample) {
        (Role::Height, "it is one smooth channel of floats")
    } else if format.is_float() {
        (Role::Hdr, "the texels are floats")
    } else if channels == Channels::RG {
        (Role::Normal, "there are two channels")
    } else if is_one_value && !format.is_compressed() && is_precise(texture) {
        (Role::Height, "it is 16-bit grey")
    } else if channels == Channels::R || format.channels().colors().count() == 0 {
        (Role::Mask, "there is one channel")
    } else if format.number() == Number::Snorm {
        (Role::Packed, "the values are signed")
    } else if is_one_value {
        (Role::Mask, "it is pure grey")
    } else if has_blended_shapes(sample) {
        (Role::Ui, "alpha blends shapes softly")
    } else if is_cut_out(sample) && is_flat_art(sample) {
        (Role::Ui, "it is flat colour on a clear ground")
    } else if is_cut_out(sample) {
        (Role::Cutout, "alpha cuts out a shape")
    } else if may_be_data && looks_packed(sample) {
        (Role::Packed, "the channels hold unrelated pictures")
    } else {
        (Role::Albedo, "nothing points to another role")
    }
}

pub(super) fn is_cut_out(sample: &Sample) -> bool {
    let (clear, opaque) =
        (sample.share(|texel| texel[3] < 0.1), sample.share(|texel| texel[3] > 0.9));
    clear > 0.02 && opaque > 0.02 && clear + opaque > 0.8
}

/// Solid parts beside wide translucent ones. A cut-out's alpha is partial only on steep edges.
fn has_blended_shapes(sample: &Sample) -> bool {
    let is_gentle =
        |a: [f32; 4], b: [f32; 4]| (0.1..0.9).contains(&a[3]) && (a[3] - b[3]).abs() < 0.05;
    let gentle = sample.mean_of_neighbors(|a, b| f32::from(is_gentle(a, b)));
    gentle > 0.1 * sample.share(|texel| texel[3] >= 0.1)
        && sample.share(|texel| texel[3] > 0.9) > 0.1
        && sample.share(|texel| texel[3] < 0.1) > 0.02
}

/// Drawn art repeats a colour exactly from one texel to the next, as photographs hardly do.
fn is_flat_art(sample: &Sample) -> bool {
    let are_solid = |a: [f32; 4], b: [f32; 4]| a[3].min(b[3]) > 0.9;
    sample.mean_of_neighbors(|a, b| f32::from(are_solid(a, b) && a[..3] == b[..3]))
        > 0.7 * sample.mean_of_neighbors(|a, b| f32::from(are_solid(a, b)))
}

/// Unit length alone would also match a blue sky, so the mean must point straight out too.
fn looks_like_normals(sample: &Sample) -> bool {
    let is_unit =
        |texel: [f32; 4]| texel[2] > 0.5 && (super::normals::length(texel) - 1.0).abs() < 0.1;
    let is_centered = |channel: usize| (sample.mean(|texel| texel[channel]) - 0.5).abs() < 0.05;
    sample.share(is_unit) > 0.9 && is_centered(0) && is_centered(1)
}

/// A surface changes little between neighbours beside its whole range, and unlike light it has no
/// peaks far above the rest.
fn is_relief(sample: &Sample) -> bool {
    let mean = sample.mean(|texel| texel[0]);
    let spread = sample.mean(|texel| (texel[0] - mean).abs());
    sample.mean_of_neighbors(|a, b| (a[0] - b[0]).abs()) < 0.1 * spread
        && sample.share(|texel| texel[0] - mean > 16.0 * spread) == 0.0
}

/// In a picture, the channels rise and fall together. Packed maps do not, and one of them is
/// mostly off or on, as metalness and unused channels are.
fn looks_packed(sample: &Sample) -> bool {
    let product = |first: usize, second: usize| {
        sample.mean_of_neighbors(|a, b| (a[first] - b[first]) * (a[second] - b[second]))
    };
    let correlation = |first, second| {
        product(first, second) / (product(first, first) * product(second, second)).sqrt().max(1e-12)
    };
    let extremes =
        [0, 1, 2].map(|channel| sample.share(|texel| !(0.1..0.9).contains(&texel[channel])));
    sample.share(is_grey) < 0.5
        && extremes.iter().any(|share| *share > 0.7)
        && extremes.iter().any(|share| *share < 0.5)
        && correlation(0, 1) + correlation(1, 2) + correlation(0, 2) < 1.2
}
