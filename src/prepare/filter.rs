//! The weights of the mip filters that reach past the texels that they replace.

use std::f32::consts::PI;

use super::MipFilter;

/// The texels along one axis that make up one texel of the next level, with shares that sum to 1.
pub(super) fn taps(
    filter: MipFilter,
    wrap: bool,
    index: u32,
    [from, to]: [u32; 2],
) -> Vec<(u32, f32)> {
    if from == to {
        return vec![(index, 1.0)];
    }
    let scale = f64::from(from) / f64::from(to);
    let (center, reach) = ((f64::from(index) + 0.5) * scale, radius(filter) * scale);
    let side = i64::from(from);
    let mut taps: Vec<(u32, f32)> = ((center - reach).floor() as i64
        ..(center + reach).ceil() as i64)
        .map(|texel| {
            let distance = ((texel as f64 + 0.5 - center).abs() / scale).min(radius(filter));
            let inside = if wrap { texel.rem_euclid(side) } else { texel.clamp(0, side - 1) };
            (inside as u32, weight(filter, distance as f32))
        })
        .collect();
    let total: f32 = taps.iter().map(|(_, share)| share).sum();
    taps.iter_mut().for_each(|(_, share)| *share /= total);
    taps
}

/// In texels of the smaller level.
fn radius(filter: MipFilter) -> f64 {
    match filter {
        MipFilter::Box => 0.5,
        MipFilter::Triangle => 1.0,
        MipFilter::Mitchell => 2.0,
        MipFilter::Lanczos => 3.0,
    }
}

/// `x` is a distance within the radius.
fn weight(filter: MipFilter, x: f32) -> f32 {
    let sinc = |x: f32| if x < 1e-4 { 1.0 } else { (x * PI).sin() / (x * PI) };
    match filter {
        MipFilter::Box => 1.0,
        MipFilter::Triangle => 1.0 - x,
        // Mitchell and Netravali's cubic with B = C = 1/3.
        MipFilter::Mitchell if x < 1.0 => ((21.0 * x - 36.0) * x * x + 16.0) / 18.0,
        MipFilter::Mitchell => (((-7.0 * x + 36.0) * x - 60.0) * x + 32.0) / 18.0,
        MipFilter::Lanczos => sinc(x) * sinc(x / 3.0),
    }
}
