//! The one figure by which each role is ranked.

use super::RoleFigures;
use crate::prepare::Role;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct RoleMetric {
    role: Role,
    pub name: &'static str,
    /// Decibels are better when higher, degrees when lower.
    pub is_angle: bool,
}

impl RoleMetric {
    pub fn of(role: Role) -> Self {
        let name = match role {
            Role::Albedo | Role::Exact => "PSNR",
            Role::Cutout | Role::Ui => "visible PSNR",
            Role::Normal => "mean angle",
            Role::Mask | Role::Height => "PSNR",
            Role::Packed => "worst channel's PSNR",
            Role::Hdr => "multi-exposure PSNR",
        };
        Self { role, name, is_angle: role == Role::Normal }
    }

    /// `errors` has the mean squared error of each channel that counts, where 1 is full scale.
    /// Infinite decibels, or no degrees, when nothing is lost. Never NaN.
    pub(super) fn score(self, by_role: RoleFigures, errors: [Option<f64>; 4]) -> f64 {
        let decibels = |error: f64| -10.0 * error.log10();
        let (colors, alpha) = (errors[..3].iter().flatten(), errors[3].unwrap_or(0.0));
        match by_role {
            // Alpha's error counts as it would in a component of the vector, which spans -1 to 1.
            RoleFigures::Normal { mean, .. } => mean.max((2.0 * alpha.sqrt()).to_degrees()),
            RoleFigures::Cutout { visible_psnr, .. } | RoleFigures::Ui { visible_psnr } => {
                visible_psnr
            }
            RoleFigures::Hdr { mpsnr, .. } => mpsnr.min(decibels(alpha)),
            _ if self.role == Role::Packed => decibels(colors.fold(alpha, |a, b| a.max(*b))),
            _ => decibels(alpha.max(colors.clone().sum::<f64>() / colors.count().max(1) as f64)),
        }
    }

    /// The score on a scale of decibels on which higher is always better.
    pub fn decibels(self, score: f64) -> f64 {
        if self.is_angle { -20.0 * score.to_radians().log10() } else { score }
    }

    /// A threshold that lets so many decibels more error pass, to three decimals if it is an angle.
    pub fn eased(self, threshold: f64, decibels: f64) -> f64 {
        match self.is_angle && decibels > 0.0 {
            true => (threshold * 10f64.powf(decibels / 20.0) * 1e3).round() / 1e3,
            false => threshold - decibels,
        }
    }

    pub fn reaches(self, score: f64, threshold: f64) -> bool {
        self.decibels(score) >= self.decibels(threshold)
    }

    /// `36.12 dB`, `1.40°` or `identical`.
    pub fn text(self, score: f64) -> String {
        if self.is_angle {
            format!("{score:.2}°")
        } else {
            super::psnr_text(score.is_finite().then_some(score))
        }
    }
}
