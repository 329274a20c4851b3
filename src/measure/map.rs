//! The error at each texel.

use super::pair::Pair;
use super::{Scale, by_role, flip, ssim};
use crate::prepare::Role;
use crate::texture::{Raster, Rect, Texels};

/// What a heatmap shows. Each is 0 where the images agree.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum ErrorMeasure {
    /// The largest difference in any channel, in the units of [`Scale::peak`].
    #[default]
    Absolute,
    /// One minus the local SSIM.
    Ssim,
    Flip,
    /// Between normals, in degrees.
    Angle,
    /// 1 where the alpha test gives another answer.
    Coverage,
    /// The error of the slope, in 8-bit steps a texel.
    Banding,
    /// The ratio of light, in stops.
    Stops,
}

impl ErrorMeasure {
    /// Those that apply to every role.
    pub const ALL: [Self; 3] = [Self::Absolute, Self::Ssim, Self::Flip];

    /// The measure that the role has of its own, or else absolute error.
    pub fn leading(role: Role) -> Self {
        match role {
            Role::Normal => Self::Angle,
            Role::Height => Self::Banding,
            Role::Hdr => Self::Stops,
            _ => Self::Absolute,
        }
    }

    /// Those that mean something for the role.
    pub fn offered(role: Role) -> impl Iterator<Item = Self> {
        let own = if role == Role::Cutout { Self::Coverage } else { Self::leading(role) };
        Self::ALL.into_iter().chain((own != Self::Absolute).then_some(own))
    }

    pub fn label(self) -> &'static str {
        match self {
            Self::Absolute => "Absolute error",
            Self::Ssim => "SSIM",
            Self::Flip => "FLIP",
            Self::Angle => "Angle error",
            Self::Coverage => "Alpha test changed",
            Self::Banding => "Banding",
            Self::Stops => "Error in stops",
        }
    }
}

/// The error of each texel in `rect`, row by row, over the channels of `scale`.
pub(crate) fn error_map(
    a: &dyn Raster,
    b: &dyn Raster,
    rect: Rect,
    scale: &Scale,
    measure: ErrorMeasure,
) -> Vec<f32> {
    match measure {
        ErrorMeasure::Absolute => differences(a, b, rect, scale).into_iter().map(largest).collect(),
        ErrorMeasure::Ssim => {
            let map = ssim::map(&Pair::read(a, b, rect, ssim::RADIUS), scale);
            map.into_iter().map(|similarity| (1.0 - similarity).max(0.0)).collect()
        }
        ErrorMeasure::Flip => flip::map(&Pair::read(a, b, rect, flip::RADIUS), scale),
        _ => by_role::map(&Pair::read(a, b, rect, 1), scale, measure),
    }
}

/// The absolute difference in each channel, in the units of [`Scale::peak`]. It is 0 in channels
/// that `scale` leaves out.
pub(crate) fn differences(
    a: &dyn Raster,
    b: &dyn Raster,
    rect: Rect,
    scale: &Scale,
) -> Vec<[f32; 4]> {
    let pair = Pair::read(a, b, rect, 0);
    let mut differences = pair_differences(&pair, scale);
    forgive_clear_color(&mut differences, &pair, scale);
    differences
}

pub(super) fn forgive_clear_color(differences: &mut [[f32; 4]], pair: &Pair, scale: &Scale) {
    if scale.hides_clear_color() {
        let reference = pair.a.floats();
        let texels = differences.iter_mut().zip(pair.inner_rows(&reference).flatten());
        texels
            .filter(|(_, texel)| texel[3] == 0.0)
            .for_each(|(difference, _)| difference[..3].fill(0.0));
    }
}

pub(super) fn pair_differences(pair: &Pair, scale: &Scale) -> Vec<[f32; 4]> {
    let weights = |weight: f32| scale.channels.0.map(|stored| if stored { weight } else { 0.0 });
    match (&pair.a.texels, &pair.b.texels) {
        (Texels::Byte(a), Texels::Byte(b)) => subtract(pair, a, b, weights(scale.peak() / 255.0)),
        _ => subtract(pair, &pair.a.floats(), &pair.b.floats(), weights(scale.peak())),
    }
}

fn subtract<T: Copy + Into<f32>>(
    pair: &Pair,
    a: &[[T; 4]],
    b: &[[T; 4]],
    weights: [f32; 4],
) -> Vec<[f32; 4]> {
    let mut differences = Vec::with_capacity(pair.inner.area());
    for (a, b) in pair.inner_rows(a).zip(pair.inner_rows(b)) {
        differences.extend(a.iter().zip(b).map(|(a, b)| {
            let of =
                |channel: usize| (a[channel].into() - b[channel].into()).abs() * weights[channel];
            [of(0), of(1), of(2), of(3)]
        }));
    }
    differences
}

#[inline]
pub(super) fn largest([red, green, blue, alpha]: [f32; 4]) -> f32 {
    red.max(green).max(blue.max(alpha))
}
