//! Guessing a texture's role from its texels alone.

use super::distance::distance_field_guess;
use super::exact::{pixel_art_guess, table_guess};
use super::sample::{Sample, is_grey};
use super::stack::is_precise;
use super::{AlphaMeaning, Role, RoleGuess, normals};
use crate::texture::{Channels, Format, Number, Texture};

type Texel = [f32; 4];

pub(super) fn guess(texture: &Texture, sample: &Sample) -> RoleGuess {
    let (format, channels) = (texture.format(), texture.channels());
    let is_opaque = texture.tags.alpha_is_data || sample.share(|texel| texel[3] < 1.0) == 0.0;
    // An image file is called sRGB by default, but a compressed one by choice.
    let may_be_data = !(format.is_compressed() && texture.color_space.is_srgb());
    let is_one_value = channels == Channels::R
        || may_be_data
            && is_opaque
            && sample.share(|[red, green, blue, _]| (red - green).abs() + (red - blue).abs() > 0.0)
                == 0.0;
    if let Some(guess) = normals_guess(texture, sample) {
        guess
    } else if let Some(guess) =
        table_guess(texture, sample).or_else(|| pixel_art_guess(texture, sample))
    {
        guess
    } else if texture.is_float() {
        let is_flat = !format.is_compressed() && texture.shape().faces == 1;
        of_floats(sample, is_one_value && is_flat)
    } else if let Some(guess) = distance_field_guess(sample).filter(|_| may_be_data) {
        guess
    } else if is_one_value && !format.is_compressed() && is_precise(texture) {
        RoleGuess::firm(Role::Height, "it is 16-bit grey").weak_if(!is_relief(sample))
    } else if channels == Channels::R || format.channels().colors().count() == 0 {
        RoleGuess::firm(Role::Mask, "there is one channel")
    } else if format.number() == Number::Snorm {
        RoleGuess::firm(Role::Packed, "the values are signed")
    } else if is_one_value {
        of_grey(format, sample)
    } else if may_be_data && holds_weights(sample) {
        RoleGuess::firm(Role::Packed, "the channels add up to 1, as blend weights do")
            .with_alpha(AlphaMeaning::Data)
    } else if !is_opaque && let Some(guess) = of_alpha(texture, sample) {
        guess
    } else if may_be_data && texture.shape().faces == 1 && looks_packed(sample) {
        RoleGuess::firm(Role::Packed, "the channels hold unrelated pictures")
            .weak_if(sample.share(is_vivid) < 0.8)
    } else if sample.share(is_grey) < 0.9 && likeness_of_channels(sample) > 0.6 {
        RoleGuess::firm(Role::Albedo, "the channels rise and fall together, as in a picture")
    } else {
        RoleGuess::weak(Role::Albedo, "nothing points to another role")
    }
}

fn of_floats(sample: &Sample, is_one_value: bool) -> RoleGuess {
    let share = |test: fn(f32) -> bool| sample.share(|texel| test(texel[0]));
    if !is_one_value || sample.constant(0).is_some() || has_peaks(sample) {
        RoleGuess::firm(Role::Hdr, "the texels are floats")
            .weak_if(sample.share(|texel| texel[..3].iter().any(|value| *value > 1.0)) == 0.0)
    } else if is_relief(sample) {
        RoleGuess::firm(Role::Height, "it is one smooth channel of floats")
    } else if share(|value| value > 16.0) > 0.5 || share(|value| value < -0.1) > 0.05 {
        RoleGuess::firm(Role::Height, "it is one channel of floats outside the range of light")
    } else if share(|value| value > 1.0) == 0.0 {
        RoleGuess::weak(Role::Mask, "it is one channel of floats up to 1")
    } else {
        RoleGuess::weak(Role::Hdr, "the texels are floats")
    }
}

/// Four channels that vary, and whose sum is 1 wherever they do.
fn holds_weights(sample: &Sample) -> bool {
    sample.share(|texel| (texel.iter().sum::<f32>() - 1.0).abs() < 0.03) > 0.98
        && (0..4).filter(|channel| sample.constant(*channel).is_none()).count() >= 3
}

/// Masks, heights and grey paint overlap, so none of these is firm.
fn of_grey(format: Format, sample: &Sample) -> RoleGuess {
    if ![Format::L8, Format::LA8].contains(&format) {
        return RoleGuess::weak(Role::Albedo, "it is grey, stored as colour");
    }
    let step = |a: Texel, b: Texel| (a[0] - b[0]).abs();
    let is_rolling = is_relief(sample)
        && sample.share_of_neighbors(|a, b| step(a, b) > 0.08) < 0.003
        && sample.share_of_neighbors(|a, b| a[0] == b[0]) < 0.5
        && sample.share(|texel| texel[0] > 0.9) < 0.5;
    if is_rolling {
        RoleGuess::weak(Role::Height, "it is smooth grey")
    } else {
        RoleGuess::weak(Role::Mask, "it is pure grey")
    }
}

/// What the shape in alpha says, if some of the picture is clear.
fn of_alpha(texture: &Texture, sample: &Sample) -> Option<RoleGuess> {
    let (clear, solid) = (sample.share(is_clear), sample.share(is_solid));
    let (visible, partial) = (1.0 - clear, 1.0 - clear - solid);
    let among = |test: fn(Texel) -> bool, most_change: f32| {
        let both = |a, b| test(a) && test(b);
        sample.share_of_neighbors(|a, b| both(a, b) && color_change(a, b) <= most_change)
            / sample.share_of_neighbors(both)
    };
    // A cut-out's alpha is partial only on steep edges.
    let gentle = sample
        .share_of_neighbors(|a, b| !is_clear(a) && !is_solid(a) && (a[3] - b[3]).abs() < 0.05);
    let edges_in_row =
        sample.share_of_neighbors(|a, b| (a[3] > 0.5) != (b[3] > 0.5)) * texture.width() as f32;
    let is_plain_and_soft = edges_in_row < 4.5 && partial > 0.005 * visible;
    let is_small = texture.width().max(texture.height()) <= 128;
    Some(if clear <= 0.02 {
        return None;
    } else if partial > 0.4 && among(is_clear, 0.0) < 0.5 && !sample.has_clear_sides() {
        RoleGuess::weak(Role::Albedo, "the picture goes on where alpha is 0")
            .with_alpha(AlphaMeaning::Data)
    } else if gentle > 0.1 * visible && (solid > 0.1 || sample.has_clear_sides()) {
        RoleGuess::firm(Role::Ui, "alpha blends shapes softly")
    } else if among(is_solid, 0.01) > 0.7 && (is_cut_out(sample) || is_plain_and_soft) {
        // Drawn art keeps a colour from one texel to the next, as photographs hardly do.
        RoleGuess::firm(Role::Ui, "it is flat colour on a clear ground")
    } else if is_plain_and_soft && (is_small || among(is_solid, 0.02) > 0.7) {
        RoleGuess::weak(Role::Ui, "it is a simple shape with a soft edge")
    } else if is_cut_out(sample) {
        RoleGuess::firm(Role::Cutout, "alpha cuts out a shape").weak_if(edges_in_row < 4.5)
    } else {
        return None;
    })
}

pub(super) fn is_cut_out(sample: &Sample) -> bool {
    let (clear, solid) = (sample.share(is_clear), sample.share(is_solid));
    clear > 0.02 && solid > 0.02 && clear + solid > 0.8
}

fn is_clear(texel: Texel) -> bool {
    texel[3] < 0.1
}

fn is_solid(texel: Texel) -> bool {
    texel[3] > 0.9
}

fn is_vivid([red, green, blue, _]: Texel) -> bool {
    red.max(green).max(blue) - red.min(green).min(blue) > 0.3
}

pub(super) fn color_change(a: Texel, b: Texel) -> f32 {
    (0..3).map(|channel| (a[channel] - b[channel]).abs()).fold(0.0, f32::max)
}

/// `None` unless the texels are normals, in tangent or in object space.
pub(super) fn normals_guess(texture: &Texture, sample: &Sample) -> Option<RoleGuess> {
    let biased = texture.is_float().then(|| sample.mapped(|it| it.map(|value| value * 0.5 + 0.5)));
    let is_signed = |_: &Sample| {
        sample.share(|texel| texel[0].min(texel[1]) < 0.0) > 0.0 || sample.mean(|it| it[0]) < 0.01
    };
    let biased = biased.filter(is_signed);
    let sample = biased.as_ref().unwrap_or(sample);
    let is_unit = |texel: Texel, slack: f32| (normals::length(texel) - 1.0).abs() < slack;
    // A baker fills what lies between the UV islands with black, mid-grey or white.
    let is_filled = |texel: Texel| {
        !(is_grey(texel) && [0.0, 0.5, 1.0].iter().any(|fill| (texel[0] - fill).abs() < 0.015))
    };
    let filled = sample.share(is_filled);
    let share =
        |test: &dyn Fn(Texel) -> bool| sample.share(|it| is_filled(it) && test(it)) / filled;
    let mean = |channel: usize| sample.mean(|it| it[channel] * f32::from(is_filled(it))) / filled;
    let is_centered = |slack: f32| (0..2).all(|channel| (mean(channel) - 0.5).abs() < slack);
    let goes_both_ways = |channel: usize| {
        share(&|texel| texel[channel] < 0.4) > 0.03 && share(&|texel| texel[channel] > 0.6) > 0.03
    };
    let are_apart = || sample.correlation_of_steps(0, 1, 1).abs() < 0.6;
    let is_in_disc = |[x, y, ..]: Texel| (x - 0.5).hypot(y - 0.5) < 0.53;
    let is_two_channels = texture.channels() == Channels::RG;
    let (role, has_no_z) = (Role::Normal, sample.constant(2) == Some(0.0));
    Some(if texture.presentation.rebuild_z {
        RoleGuess::firm(role, "the texels are unit vectors")
    } else if is_two_channels {
        RoleGuess::firm(role, "there are two channels").weak_if(!is_centered(0.06))
    } else if filled < 0.1 {
        return None;
    } else if is_centered(0.05) && share(&|it| it[2] > 0.5 && is_unit(it, 0.1)) > 0.9 {
        // Unit length alone would also match a blue sky, so the mean must point straight out too.
        RoleGuess::firm(role, "the texels are unit vectors")
    } else if share(&|it| is_unit(it, 0.06)) > 0.9
        && (0..3).filter(|channel| goes_both_ways(*channel)).count() >= 2
    {
        RoleGuess::firm(role, "the texels are unit vectors in all directions")
    } else if is_centered(0.06)
        && share(&|it| it[2] > 0.5) > 0.85
        && share(&is_in_disc) > 0.95
        && (mean(2) > 0.85 || mean(2) > 0.65 && (is_centered(0.01) || are_apart()))
    {
        // Lossy files and careless tools leave vectors of any length.
        RoleGuess::firm(role, "the texels are vectors that face outward").weak_if(mean(2) < 0.85)
    } else if is_centered(0.02) && has_no_z && share(&is_in_disc) > 0.99 && are_apart() {
        RoleGuess::weak(role, "red and green look like X and Y, and blue is empty")
    } else {
        return None;
    })
}

/// The mean of red, and the mean distance from it.
fn mean_and_spread(sample: &Sample) -> (f32, f32) {
    let mean = sample.mean(|texel| texel[0]);
    (mean, sample.mean(|texel| (texel[0] - mean).abs()))
}

/// A surface changes little between neighbours beside its whole range.
fn is_relief(sample: &Sample) -> bool {
    sample.mean_of_neighbors(|a, b| (a[0] - b[0]).abs()) < 0.13 * mean_and_spread(sample).1
}

/// Light has sources far above the rest, as a surface has not.
fn has_peaks(sample: &Sample) -> bool {
    let (mean, spread) = mean_and_spread(sample);
    sample.share(|texel| texel[0] - mean > 16.0 * spread) > 0.0
}

/// 1 if red, green and blue rise and fall together, and 0 if they are unrelated. JPEG ties the
/// channels of close texels together, so those further apart count too.
fn likeness_of_channels(sample: &Sample) -> f32 {
    let at = |distance| {
        [(0, 1), (1, 2), (0, 2)].map(|(a, b)| sample.correlation_of_steps(a, b, distance))
    };
    let [near, far] = [1, 8].map(|distance| at(distance).iter().sum::<f32>() / 3.0);
    if sample.len() > 64 { near.min(far) } else { near }
}

/// The channels are unrelated, and one of them is mostly off or on, as metalness and unused
/// channels are.
pub(super) fn looks_packed(sample: &Sample) -> bool {
    let extremes =
        [0, 1, 2].map(|channel| sample.share(|texel| !(0.1..0.9).contains(&texel[channel])));
    let most_extreme = if sample.share(is_vivid) > 0.85 { 0.95 } else { 0.5 };
    sample.share(is_grey) < 0.5
        && extremes.iter().any(|share| *share > 0.7)
        && extremes.iter().any(|share| *share < most_extreme)
        && likeness_of_channels(sample) < 0.4
        && !is_strong_color(sample)
}

/// One channel is full everywhere, and the other two rise and fall together.
fn is_strong_color(sample: &Sample) -> bool {
    [(0, 1, 2), (1, 0, 2), (2, 0, 1)].into_iter().any(|(full, first, second)| {
        sample.share(|texel| texel[full] > 0.9) > 0.99
            && sample.correlation_of_steps(first, second, 1) > 0.9
    })
}
