//! What each role cares about, texel by texel and summed.

use super::pair::Pair;
use super::percentile::Percentiles;
use super::{ErrorMeasure, Scale};
use crate::prepare::Role;
use crate::texture::with_rebuilt_z;

/// Light below this is black to any exposure in use, and its logarithm would only add noise.
const DARKEST: f32 = 1.0 / 4096.0;
const EXPOSURES: std::ops::RangeInclusive<i32> = -10..=10;
const DISPLAY_GAMMA: f32 = 2.2;

type Texel = [f32; 4];

/// A role's own figures.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum RoleFigures {
    #[default]
    None,
    /// In degrees.
    Normal {
        mean: f64,
        p99: f64,
    },
    /// The shares of texels that pass the alpha test, in the reference and in the candidate.
    Cutout {
        visible_psnr: f64,
        coverage: [f64; 2],
    },
    Ui {
        visible_psnr: f64,
    },
    /// The root mean square error of the slope, in 8-bit steps a texel.
    Height {
        banding: f64,
    },
    /// `log_rmse` is in stops.
    Hdr {
        mpsnr: f64,
        log_rmse: f64,
    },
}

/// Sums whose meaning depends on the role.
#[derive(Clone, Debug, Default)]
pub(super) struct RoleTally {
    count: f64,
    sums: [f64; 4],
    angles: Percentiles,
}

fn pairs(pair: &Pair) -> Vec<(Texel, Texel)> {
    let (a, b) = (pair.a.floats(), pair.b.floats());
    pair.inner_rows(&a).flatten().copied().zip(pair.inner_rows(&b).flatten().copied()).collect()
}

/// The map of one of the roles' own measures.
pub(super) fn map(pair: &Pair, scale: &Scale, measure: ErrorMeasure) -> Vec<f32> {
    let each = |error: &dyn Fn(Texel, Texel) -> f32| {
        pairs(pair).into_iter().map(|(a, b)| error(a, b)).collect()
    };
    match measure {
        ErrorMeasure::Angle => each(&|a, b| angle(a, b, scale)),
        ErrorMeasure::Coverage => each(&|a, b| f32::from(scale.passes(a) != scale.passes(b))),
        ErrorMeasure::Stops => each(&|a, b| squared_stops(a, b).sqrt()),
        _ => slope_errors(pair),
    }
}

/// Z is rebuilt, as a shader would, wherever it is not stored.
fn angle(a: Texel, b: Texel, scale: &Scale) -> f32 {
    let vector = |texel: Texel, has_z: bool| {
        let texel = if has_z { texel } else { with_rebuilt_z(texel) };
        [0, 1, 2].map(|axis| texel[axis] * 2.0 - 1.0)
    };
    let (a, b) = (
        vector(a, scale.reference_has_blue),
        vector(b, scale.channels.0[2] && scale.reference_has_blue),
    );
    let cross = [0, 1, 2]
        .map(|axis| a[(axis + 1) % 3] * b[(axis + 2) % 3] - a[(axis + 2) % 3] * b[(axis + 1) % 3]);
    let dot = |a: [f32; 3], b: [f32; 3]| a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
    // Unlike acos, this keeps its precision at small angles and needs no normalising.
    dot(cross, cross).sqrt().atan2(dot(a, b)).to_degrees()
}

fn squared_stops(a: Texel, b: Texel) -> f32 {
    (0..3)
        .map(|channel| (a[channel].max(DARKEST) / b[channel].max(DARKEST)).log2().powi(2))
        .sum::<f32>()
        / 3.0
}

/// Terraces are flat and then steep where the source slopes evenly, whatever their height.
fn slope_errors(pair: &Pair) -> Vec<f32> {
    let (a, b, width) = (pair.a.floats(), pair.b.floats(), pair.a.width);
    let error = |x: u32, y: u32| {
        let index = (y.min(pair.a.height - 1) * width + x.min(width - 1)) as usize;
        (b[index][0] - a[index][0]) * 255.0
    };
    pair.inner
        .positions()
        .map(|[x, y]| (error(x + 1, y) - error(x, y)).hypot(error(x, y + 1) - error(x, y)))
        .collect()
}

/// The mean squared error of what shows, or `None` if the texel shows in neither.
fn visible_error(role: Role, scale: &Scale, a: Texel, b: Texel) -> Option<f32> {
    let colors = |weights: [f32; 2]| {
        (0..3)
            .map(|channel| (a[channel] * weights[0] - b[channel] * weights[1]).powi(2))
            .sum::<f32>()
    };
    match (role, scale.passes(a), scale.passes(b)) {
        (Role::Cutout, true, true) => Some(colors([1.0; 2]) / 3.0),
        (Role::Cutout, false, false) => None,
        // An edge that moved is as wrong as the alpha that moved it.
        (Role::Cutout, ..) => Some((a[3] - b[3]).powi(2)),
        _ => {
            (a[3] > 0.0 || b[3] > 0.0).then(|| (colors([a[3], b[3]]) + (a[3] - b[3]).powi(2)) / 4.0)
        }
    }
}

fn exposed_error(a: Texel, b: Texel, gains: &[f32]) -> f32 {
    let errors = (0..3).map(|channel| {
        let [a, b] = [a, b].map(|texel| texel[channel].max(0.0).powf(1.0 / DISPLAY_GAMMA));
        gains.iter().map(|gain| ((a * gain).min(1.0) - (b * gain).min(1.0)).powi(2)).sum::<f32>()
    });
    errors.sum::<f32>() / (3 * gains.len()) as f32
}

impl RoleTally {
    pub fn of(pair: &Pair, scale: &Scale) -> Self {
        let mut tally = Self { count: pair.inner.area() as f64, ..Self::default() };
        let mut add = |values: &[f32]| {
            tally.sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += f64::from(*value))
        };
        match scale.role {
            Some(Role::Normal) => {
                for angle in map(pair, scale, ErrorMeasure::Angle) {
                    add(&[angle]);
                    tally.angles.count(angle);
                }
            }
            Some(role @ (Role::Cutout | Role::Ui)) => {
                for (a, b) in pairs(pair) {
                    let error = visible_error(role, scale, a, b);
                    add(&[
                        error.unwrap_or(0.0),
                        error.is_some().into(),
                        scale.passes(a).into(),
                        scale.passes(b).into(),
                    ]);
                }
            }
            Some(Role::Height) => {
                slope_errors(pair).into_iter().for_each(|error| add(&[error * error]))
            }
            Some(Role::Hdr) => {
                let gains: Vec<f32> =
                    EXPOSURES.map(|stops| (stops as f32 / DISPLAY_GAMMA).exp2()).collect();
                pairs(pair)
                    .into_iter()
                    .for_each(|(a, b)| add(&[exposed_error(a, b, &gains), squared_stops(a, b)]));
            }
            Some(Role::Albedo | Role::Mask | Role::Packed | Role::Exact) | None => {}
        }
        tally
    }

    pub fn add(&mut self, other: &Self) {
        self.count += other.count;
        self.sums.iter_mut().zip(other.sums).for_each(|(sum, more)| *sum += more);
        self.angles.add(&other.angles);
    }

    /// As far as the score goes.
    pub fn add_exact(&mut self, count: u64, role: Option<Role>) {
        self.count += count as f64;
        if matches!(role, Some(Role::Cutout | Role::Ui)) {
            self.sums[1] += count as f64;
        }
    }

    pub fn figures(&self, role: Option<Role>) -> RoleFigures {
        let [first, second, third, fourth] = self.sums.map(|sum| sum / self.count);
        let decibels = |mean: f64| if mean > 0.0 { -10.0 * mean.log10() } else { f64::INFINITY };
        match role {
            Some(Role::Normal) => RoleFigures::Normal { mean: first, p99: self.angles.at(0.99) },
            Some(Role::Cutout) => RoleFigures::Cutout {
                visible_psnr: decibels(first / second),
                coverage: [third, fourth],
            },
            Some(Role::Ui) => RoleFigures::Ui { visible_psnr: decibels(first / second) },
            Some(Role::Height) => RoleFigures::Height { banding: first.sqrt() },
            Some(Role::Hdr) => RoleFigures::Hdr { mpsnr: decibels(first), log_rmse: second.sqrt() },
            Some(Role::Albedo | Role::Mask | Role::Packed | Role::Exact) | None => {
                RoleFigures::None
            }
        }
    }
}

impl RoleFigures {
    /// Names and values, for people.
    pub fn rows(self) -> Vec<(&'static str, String)> {
        let decibels = |value: f64| super::psnr_text(value.is_finite().then_some(value));
        match self {
            Self::None => Vec::new(),
            Self::Normal { mean, p99 } => {
                vec![("Mean angle", format!("{mean:.2}°")), ("99% within", format!("{p99:.2}°"))]
            }
            Self::Cutout { visible_psnr, coverage: [a, b] } => vec![
                ("Visible PSNR", decibels(visible_psnr)),
                ("Coverage", format!("{:.1}% → {:.1}%", a * 100.0, b * 100.0)),
            ],
            Self::Ui { visible_psnr } => vec![("Visible PSNR", decibels(visible_psnr))],
            Self::Height { banding } => vec![("Banding", format!("{banding:.3}"))],
            Self::Hdr { mpsnr, log_rmse } => vec![
                ("Multi-exposure PSNR", decibels(mpsnr)),
                ("Log RMSE", format!("{log_rmse:.3} stops")),
            ],
        }
    }

    /// What one of [`Self::rows`] tells, and what is good.
    pub fn meaning(name: &str) -> &'static str {
        match name {
            "Mean angle" => {
                "How far the normals are tilted. Under 1° is good; from about 3°, highlights look blocky."
            }
            "99% within" => {
                "All but the worst hundredth of the normals are tilted less than this. Under 4.5° is good."
            }
            "Visible PSNR" => {
                "How close the texels that show are. Above 40 dB few people see a difference."
            }
            "Coverage" => {
                "The share that passes the alpha test, before and after. It should stay the same."
            }
            "Banding" => "How far smooth slopes have turned into steps. 0 is best.",
            "Multi-exposure PSNR" => "How close it looks at every exposure. Above 40 dB is good.",
            _ => "How far the light is off, in stops. Under 0.05 is good.",
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::measure::{Figures, Metrics, measure};
    use crate::texture::{Channels, ColorSpace, Pixels, SurfaceId, Texture};

    fn figures(role: Role, channels: Channels, a: &[Texel], b: &[Texel]) -> Figures {
        let [a, b] =
            [a, b].map(|texels| Pixels::from_floats(texels.len() as u32, 1, texels.to_vec()));
        let reference = Texture::from_pixels(&a, ColorSpace::srgb_if(role != Role::Hdr)).unwrap();
        let scale = Scale::of(&reference, SurfaceId::default(), channels).for_role(role);
        measure(&a, &b, &scale, Metrics::default(), [1, 1])
    }

    #[test]
    fn a_two_channel_normal_gets_its_z_rebuilt() {
        // X = 0.5 is 30 degrees from straight up; the second texel is exact.
        let up = [0.5, 0.5, 1.0, 1.0];
        let measured = figures(
            Role::Normal,
            Channels::RG,
            &[up, up],
            &[[0.75, 0.5, 0.0, 1.0], [0.5, 0.5, 0.0, 1.0]],
        );
        let RoleFigures::Normal { mean, p99 } = measured.by_role else { panic!() };
        assert!((mean - 15.0).abs() < 1e-3 && (p99 / 30.0 - 1.0).abs() < 0.005, "{mean} {p99}");
    }

    #[test]
    fn colour_under_zero_alpha_counts_only_in_plain_psnr() {
        let a = [[1.0, 1.0, 1.0, 0.0], [0.5, 0.5, 0.5, 1.0]];
        let measured = figures(Role::Cutout, Channels::RGBA, &a, &[[0.0; 4], [0.6, 0.6, 0.6, 1.0]]);
        let RoleFigures::Cutout { visible_psnr, coverage } = measured.by_role else { panic!() };
        assert!((visible_psnr - 20.0).abs() < 1e-4 && (measured.max_error - 25.5).abs() < 1e-3);
        assert_eq!((coverage, measured.worst_blocks), ([0.5, 0.5], vec![[1, 0]]));
        assert!((measured.psnr.unwrap() - -10.0 * 0.505_f64.log10()).abs() < 1e-4);
    }

    #[test]
    fn an_offset_is_no_banding_but_a_terrace_is() {
        let heights = |steps: [f32; 4]| steps.map(|step| [step / 255.0, 0.0, 0.0, 1.0]);
        let banding = |b| match figures(
            Role::Height,
            Channels::R,
            &heights([0.0, 1.0, 2.0, 3.0]),
            &heights(b),
        )
        .by_role
        {
            RoleFigures::Height { banding } => banding,
            other => panic!("{other:?}"),
        };
        assert!(banding([5.0, 6.0, 7.0, 8.0]) < 1e-4);
        assert!((banding([0.0, 0.0, 2.0, 2.0]) - 0.75_f64.sqrt()).abs() < 1e-4);
    }

    #[test]
    fn twice_the_light_is_one_stop() {
        let measured = figures(Role::Hdr, Channels::RGB, &[[1.0; 4]], &[[2.0; 4]]);
        let RoleFigures::Hdr { mpsnr, log_rmse } = measured.by_role else { panic!() };
        // Only the ten exposures below 0 leave the reference unclipped.
        let shown = |stops: i32| (f64::from(stops) / 2.2).exp2();
        let squares: f64 = (-10..0).map(|stops| (shown(stops + 1) - shown(stops)).powi(2)).sum();
        assert!(
            (log_rmse - 1.0).abs() < 1e-6 && (mpsnr + 10.0 * (squares / 21.0).log10()).abs() < 1e-3
        );
    }
}
