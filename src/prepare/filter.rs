//! The weights of the filters that resample a texture, or make its mips.

use std::f32::consts::PI;

use super::MipFilter;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kernel {
    /// Each texel by the area that it covers, which keeps the sum of all.
    Area,
    Triangle,
    Mitchell,
    CatmullRom,
    Lanczos,
}

impl Kernel {
    /// Beside a sun, a kernel's negative lobes would take away more light than the sky has.
    pub fn of_mips(filter: MipFilter, is_light: bool) -> Self {
        match filter {
            MipFilter::Box => Self::Area,
            MipFilter::Mitchell if !is_light => Self::Mitchell,
            MipFilter::Lanczos if !is_light => Self::Lanczos,
            _ => Self::Triangle,
        }
    }

    /// In texels of the smaller image.
    fn radius(self) -> f64 {
        match self {
            Self::Area => 0.5,
            Self::Triangle => 1.0,
            Self::Mitchell | Self::CatmullRom => 2.0,
            Self::Lanczos => 3.0,
        }
    }

    /// `x` is a distance within the radius.
    fn weight(self, x: f32) -> f32 {
        let sinc = |x: f32| if x < 1e-4 { 1.0 } else { (x * PI).sin() / (x * PI) };
        match self {
            Self::Area => 1.0,
            Self::Triangle => 1.0 - x,
            // Mitchell and Netravali's cubics, with B = C = 1/3, and with B = 0 and C = 1/2.
            Self::Mitchell if x < 1.0 => ((21.0 * x - 36.0) * x * x + 16.0) / 18.0,
            Self::Mitchell => (((-7.0 * x + 36.0) * x - 60.0) * x + 32.0) / 18.0,
            Self::CatmullRom if x < 1.0 => (1.5 * x - 2.5) * x * x + 1.0,
            Self::CatmullRom => ((-0.5 * x + 2.5) * x - 4.0) * x + 2.0,
            Self::Lanczos => sinc(x) * sinc(x / 3.0),
        }
    }
}

/// The texels along one axis that make up one texel of the new size, with shares that sum to 1.
pub(super) fn taps(
    kernel: Kernel,
    wrap: bool,
    index: u32,
    [from, to]: [u32; 2],
) -> Vec<(u32, f32)> {
    if from == to {
        return vec![(index, 1.0)];
    }
    let scale = f64::from(from) / f64::from(to);
    let (center, stretch) = ((f64::from(index) + 0.5) * scale, scale.max(1.0));
    let (start, end) = (center - kernel.radius() * stretch, center + kernel.radius() * stretch);
    let tap = |texel: i64| {
        let (left, side) = (texel as f64, i64::from(from));
        let weight = match kernel {
            Kernel::Area => ((left + 1.0).min(end) - left.max(start)) as f32,
            _ => kernel.weight(((left + 0.5 - center).abs() / stretch).min(kernel.radius()) as f32),
        };
        let inside = if wrap { texel.rem_euclid(side) } else { texel.clamp(0, side - 1) };
        (inside as u32, weight)
    };
    let mut taps: Vec<(u32, f32)> = (start.floor() as i64..end.ceil() as i64).map(tap).collect();
    let total: f32 = taps.iter().map(|(_, share)| share).sum();
    taps.iter_mut().for_each(|(_, share)| *share /= total);
    taps
}

/// As [`taps`], with the filter that blurs least.
pub(crate) fn sharp_taps(index: u32, sides: [u32; 2]) -> Vec<(u32, f32)> {
    taps(Kernel::Lanczos, false, index, sides)
}

/// Whether `to` is `from` with no more added than it can take to fill whole blocks.
pub(crate) fn only_fills_blocks(from: [u32; 2], to: [u32; 2]) -> bool {
    const LARGEST_BLOCK: u32 = 12;
    let is_filled = |(from, to): (u32, u32)| {
        (from..from + LARGEST_BLOCK).contains(&to) && to <= from + from / 8
    };
    std::iter::zip(from, to).all(is_filled)
}
