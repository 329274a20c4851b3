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
    pub(super) exposures: Exposures,
}

impl Scale {
    /// Reads the surface only if it is HDR.
    pub fn of(reference: &Texture, surface: SurfaceId, channels: Channels) -> Self {
        let hdr = reference.format().is_float() && !reference.color_space.is_srgb();
        let exposures = if hdr {
            Exposures::of(&Decoded::shown(reference, surface), reference.channels())
        } else {
            Exposures::default()
        };
        Self { channels, hdr, role: None, exposures }
    }

    pub fn for_role(self, role: Role) -> Self {
        Self { role: Some(role), ..self }
    }

    pub fn with_channels(self, channels: Channels) -> Self {
        Self { channels, ..self }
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
