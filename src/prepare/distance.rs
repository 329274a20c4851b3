//! Recognising signed distance fields, which look like pictures but must be stored as numbers.

use super::sample::{Sample, is_grey};
use super::{AlphaMeaning, Role, RoleGuess};

/// `None` unless the texels are an SDF, in grey or in alpha, an MSDF or an MTSDF.
pub(super) fn distance_field_guess(sample: &Sample) -> Option<RoleGuess> {
    let is_grey = sample.share(is_grey) > 0.99;
    let is_opaque = sample.share(|texel| texel[3] < 1.0) == 0.0;
    let is_blank = |channel| sample.constant(channel).is_some();
    let guess = if is_grey && is_distance(sample, 0) && (is_opaque || is_distance(sample, 3)) {
        let role = if is_opaque { Role::Mask } else { Role::Packed };
        RoleGuess::firm(role, "it is a distance field")
    } else if !is_grey && (0..3).all(|channel| is_distance(sample, channel)) && has_corners(sample)
    {
        RoleGuess::firm(Role::Packed, "it is a distance field in several channels")
    } else if (0..3).all(is_blank) && sample.most_crossings(3) > 4 && is_distance(sample, 3) {
        // One shape with an even ramp could as well be a glow, so it takes several, as in a font.
        RoleGuess::weak(Role::Packed, "alpha is a distance field")
    } else {
        return None;
    };
    Some(guess.with_alpha(AlphaMeaning::Data))
}

/// A distance changes at one rate everywhere, in whichever direction, until it is clamped.
fn is_distance(sample: &Sample, channel: usize) -> bool {
    let is_free = |value: f32| (0.02..0.98).contains(&value);
    let gradients: Vec<[f32; 2]> = sample
        .corners()
        .map(|texels| texels.map(|texel| texel[channel]))
        .filter(|values| values.iter().copied().all(is_free))
        .map(|[here, right, below]| [right - here, below - here])
        .collect();
    let free = sample.share(|texel| is_free(texel[channel]));
    // The edges of drawn art are too narrow to hold three texels.
    if gradients.len() < 32 || (gradients.len() as f32) < 0.3 * free * sample.len() as f32 {
        return false;
    }
    let mut slopes: Vec<f32> = gradients.iter().map(|[x, y]| x.hypot(*y)).collect();
    let middle = slopes.len() / 2;
    let usual = *slopes.select_nth_unstable_by(middle, f32::total_cmp).1;
    let share = |test: &dyn Fn([f32; 2]) -> bool| {
        gradients.iter().filter(|gradient| test(**gradient)).count() as f32 / gradients.len() as f32
    };
    let turns = |axis: usize| {
        [-1.0, 1.0].iter().all(|sign| share(&|slope| sign * slope[axis] > 0.5 * usual) > 0.03)
    };
    usual > 2.5 / 255.0
        && share(&|[x, y]| (x.hypot(y) - usual).abs() <= 0.15 * usual + 0.5 / 255.0) > 0.7
        && (turns(0) || turns(1))
        && sample.most_crossings(channel) > 0
}

/// The channels of an MSDF take turns at being the outlier, which those of a tinted glow do not.
fn has_corners(sample: &Sample) -> bool {
    let leads = |a: usize, b: usize| sample.share(|texel| texel[a] > texel[b] + 0.1) > 0.002;
    [(0, 1), (1, 2), (0, 2)].iter().any(|&(a, b)| leads(a, b) && leads(b, a))
}
