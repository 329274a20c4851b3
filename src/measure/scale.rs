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
    pub(super) reference_has_blue: bool,
    pub(super) exposures: Exposures,
}

impl Scale {
    /// Reads the surface only if it is HDR.
    pub fn of(reference: &Texture, surface: SurfaceId, channels: Channels) -> Self {
        let hdr = reference.holds_light();
        let exposures = if hdr {
            Exposures::of(&Decoded::shown(reference, surface), reference.channels())
        } else {
            Exposures::default()
        };
        Self {
            channels,
            hdr,
            role: None,
            reference_has_blue: reference.channels().0[2] || reference.presentation.rebuild_z,
            exposures,
        }
    }

    pub fn for_role(self, role: Role) -> Self {
        Self { role: Some(role), ..self }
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
