//! What a comparison must know about the whole image before it can work on a tile.

use super::flip::Exposures;
use crate::codec::Decoded;
use crate::prepare::Role;
use crate::texture::{Channels, SurfaceId, Texture};

/// The channels, units and exposures that all tiles of one comparison share.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Scale {
    /// The channels that the candidate stores.
    pub channels: Channels,
    /// The reference holds linear light in floats.
    pub hdr: bool,
    /// `None` gives the plain figures alone.
    pub role: Option<Role>,
    /// The channels that the score counts, whether or not the candidate stores them.
    pub(super) content: Channels,
    pub(super) reference_channels: Channels,
    pub(super) reference_has_blue: bool,
    pub(super) exposures: Exposures,
    /// The least alpha that passes the engine's test. `None` where alpha is data.
    pub cutoff: Option<f32>,
    /// The engine tests opacity, and does not blend by it.
    pub tests_alpha: bool,
    pub premultiplied: bool,
}

impl Scale {
    /// Reads the surface only if it is HDR.
    pub fn of(reference: &Texture, surface: SurfaceId, channels: Channels) -> Self {
        let hdr = reference.is_hdr();
        let exposures = if hdr {
            Exposures::of(&Decoded::shown(reference, surface), reference.channels())
        } else {
            Exposures::default()
        };
        Self {
            channels,
            hdr,
            role: None,
            content: Channels([false; 4]),
            reference_channels: reference.channels(),
            reference_has_blue: reference.channels().0[2] || reference.presentation.rebuild_z,
            exposures,
            cutoff: (!reference.tags.alpha_is_data).then(|| reference.tags.cutoff()),
            tests_alpha: reference.tags.alpha_cutoff.is_some(),
            premultiplied: reference.presentation.premultiplied,
        }
    }

    /// For rendered pictures, whose alpha is no part of what is seen.
    pub fn of_pictures() -> Self {
        Self {
            channels: Channels::RGB,
            hdr: false,
            role: None,
            content: Channels([false; 4]),
            reference_channels: Channels::RGB,
            reference_has_blue: true,
            exposures: Exposures::default(),
            cutoff: None,
            tests_alpha: false,
            premultiplied: false,
        }
    }

    pub fn for_role(self, role: Role) -> Self {
        // These two judge what shows, which is everything if alpha is data.
        let is_plain = self.cutoff.is_none() && matches!(role, Role::Cutout | Role::Ui);
        let tests_alpha = self.cutoff.is_some() && (self.tests_alpha || role == Role::Cutout);
        Self { role: Some(if is_plain { Role::Albedo } else { role }), tests_alpha, ..self }
    }

    /// For a normal map of which a shader reads only X and Y, the reference's too.
    pub fn with_rebuilt_z(self) -> Self {
        let [red, green, _, alpha] = self.channels.0;
        Self { channels: Channels([red, green, false, alpha]), reference_has_blue: false, ..self }
    }

    /// How far a texel with this alpha shows.
    pub fn opacity(&self, alpha: f32) -> f32 {
        match self.cutoff {
            None => 1.0,
            Some(cutoff) if self.tests_alpha => f32::from(alpha >= cutoff),
            Some(_) => alpha,
        }
    }

    pub fn counting(self, content: Channels) -> Self {
        Self { content, ..self }
    }

    /// The channels that carry information and that the candidate lacks.
    pub(super) fn dropped(&self) -> Channels {
        Channels(std::array::from_fn(|channel| {
            self.content.0[channel] && !self.channels.0[channel]
        }))
    }

    /// Also counting what the candidate lacks, unless that is a Z which a shader rebuilds.
    pub fn with_dropped(self) -> Self {
        let mut dropped = self.dropped().0;
        dropped[2] &= !self.lacks_z(self.channels);
        self.with_channels(Channels(std::array::from_fn(|it| self.channels.0[it] || dropped[it])))
    }

    pub fn with_channels(self, channels: Channels) -> Self {
        Self { channels, ..self }
    }

    /// Whether a texture with these channels is a normal map whose Z a shader must rebuild to match the reference.
    pub fn lacks_z(&self, stored: Channels) -> bool {
        self.role == Some(Role::Normal)
            && self.reference_has_blue
            && !self.hdr
            && stored == Channels::RG
    }

    /// Whether colour under zero alpha is never seen, and so is no error.
    pub(super) fn hides_clear_color(&self) -> bool {
        matches!(self.role, Some(Role::Cutout | Role::Ui))
    }

    /// Whether the score alone leaves that colour out, and the other figures keep it.
    pub(super) fn scores_visible_color(&self) -> bool {
        self.role == Some(Role::Albedo) && self.cutoff.is_some() && self.content.has_alpha()
    }

    pub(super) fn passes(&self, texel: [f32; 4]) -> bool {
        texel[3] >= self.cutoff.unwrap_or(0.5)
    }

    /// The value 1.0 in the units of errors: 8-bit steps for LDR, linear units for HDR.
    pub fn peak(&self) -> f32 {
        if self.hdr { 1.0 } else { 255.0 }
    }

    /// The channels that PSNR, SSIM and FLIP pool: the colours, or alpha if there is nothing else.
    pub(super) fn pooled(&self) -> Vec<usize> {
        let colors: Vec<usize> = self.channels.colors().collect();
        if colors.is_empty() { vec![3] } else { colors }
    }
}
