//! The one figure by which each role is ranked.

use super::{Figures, RoleFigures};
use crate::prepare::Role;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Yardstick {
    role: Role,
    pub name: &'static str,
    /// Decibels are better when higher, degrees when lower.
    pub is_angle: bool,
}

impl Yardstick {
    pub fn of(role: Role) -> Self {
        let name = match role {
            Role::Albedo => "PSNR",
            Role::Cutout | Role::Ui => "visible PSNR",
            Role::Normal => "mean angle",
            Role::Mask | Role::Height => "PSNR",
            Role::Packed => "worst channel's PSNR",
            Role::Hdr => "multi-exposure PSNR",
        };
        Self { role, name, is_angle: role == Role::Normal }
    }

    /// Infinite decibels, or no degrees, when nothing is lost. Never NaN. The quick figures suffice.
    pub fn score(self, figures: &Figures) -> f64 {
        match figures.by_role {
            RoleFigures::Normal { mean, .. } => mean,
            RoleFigures::Cutout { visible_psnr, .. } | RoleFigures::Ui { visible_psnr } => {
                visible_psnr
            }
            RoleFigures::Hdr { mpsnr, .. } => mpsnr,
            _ if self.role == Role::Packed => {
                figures.psnr_channels.into_iter().flatten().fold(f64::INFINITY, f64::min)
            }
            _ => figures.psnr.unwrap_or(f64::INFINITY),
        }
    }

    /// The score on a scale of decibels on which higher is always better.
    pub fn merit(self, score: f64) -> f64 {
        if self.is_angle { -20.0 * score.to_radians().log10() } else { score }
    }

    pub fn reaches(self, score: f64, threshold: f64) -> bool {
        self.merit(score) >= self.merit(threshold)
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
