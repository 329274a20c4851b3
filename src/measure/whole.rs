//! The figures that cannot be added up from tiles.

use super::{Scale, Seen, kept, ssimulacra2};
use crate::codec::Decoded;
use crate::prepare::{Role, is_precise};
use crate::texture::{Channels, SurfaceId, Texture};

/// Rounding to 8 bits gives a smooth picture, and any copy of it, slopes of their own. These are
/// the least slopes that count, in steps a texel, set so that their gates let 0.8 steps pass.
const LEAST_DETAIL_STEPS: f64 = 1.6;
const LEAST_SLOPE_STEPS: f64 = 8.0;

/// Of one surface that both have.
pub(super) fn ssimulacra2_of(
    reference: &Texture,
    candidate: &Texture,
    surface: SurfaceId,
    scale: &Scale,
) -> Option<f64> {
    let (a, b) = (Decoded::shown(reference, surface), Decoded::shown(candidate, surface));
    ssimulacra2::score(&a, &b.in_terms_of(reference), scale)
}

impl Seen {
    /// Adds those of the role's figures that take a whole surface, each for the top level's worst.
    pub fn with_whole_figures(
        mut self,
        reference: &Texture,
        candidate: &Texture,
        scale: &Scale,
    ) -> Self {
        let Some(role) = scale.role else { return self };
        self.is_fine_height = role == Role::Height && is_precise(reference);
        let least_slope = match role {
            Role::Height if self.is_fine_height => LEAST_SLOPE_STEPS / 65535.0,
            Role::Height => LEAST_SLOPE_STEPS / 255.0,
            _ => LEAST_DETAIL_STEPS / 255.0,
        };
        let channels = if role == Role::Normal { Channels::RG } else { scale.content };
        for surface in reference.shape().surfaces(0).filter(|it| candidate.shape().contains(*it)) {
            let a = Decoded::shown(reference, surface);
            let b = Decoded::shown(candidate, surface).in_terms_of(reference);
            if role.is_picture() {
                let score = ssimulacra2::score(&a, &b, scale);
                self.ssimulacra2 = self.ssimulacra2.into_iter().chain(score).reduce(f64::min);
            } else if role.is_data() {
                let lost = kept::detail_lost(&a, &b, channels, least_slope);
                self.detail_lost = Some(self.detail_lost.map_or(lost, |worst| worst.max(lost)));
            } else if role == Role::Hdr {
                let mut change = kept::light_change(&a, &b, scale.content);
                if let Some(worst) = self.light {
                    change.total = change.total.max(worst.total);
                    change.peak = change.peak.max(worst.peak);
                }
                self.light = Some(change);
            }
        }
        self
    }
}
