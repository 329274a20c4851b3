//! The grid of Basis Universal variants that the search moves on.

use crate::codec::EncodeSettings;
use crate::pipeline::Variant;
use crate::texture::{BasisChannels, Format};

/// Steps of size to a halving of each side.
pub(super) const OCTAVE: i32 = 4;
/// Steps from the encoder's best picture to its smallest file.
pub(super) const MOST_SQUEEZE: i32 = 24;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Step {
    /// ETC1S or UASTC.
    pub format: Format,
    /// From 0 for the full size.
    pub shrinking: i32,
    /// A higher RDO lambda, or a lower ETC1S quality, from 0 to [`MOST_SQUEEZE`].
    pub squeeze: i32,
}

impl Step {
    pub const BEST: Self = Self { format: Format::UASTC, shrinking: 0, squeeze: 0 };

    /// The least shrinking that leaves 4x4 of this size.
    pub fn most_shrinking([width, height]: [u32; 2]) -> i32 {
        let halvings = width.max(height).next_power_of_two().ilog2().saturating_sub(2);
        halvings as i32 * OCTAVE
    }

    /// For a model that is `pixels` across.
    pub fn variant(self, has_alpha: bool, pixels: u32) -> Variant {
        let basis_channels = Some(if has_alpha { BasisChannels::Rgba } else { BasisChannels::Rgb });
        let mut settings = EncodeSettings { basis_channels, ..EncodeSettings::new(self.format) };
        if self.format == Format::ETC1S {
            settings.etc1s_quality = Some((255 - 254 * self.squeeze / MOST_SQUEEZE) as u8);
        } else if self.squeeze > 0 {
            // Lambda runs from 0.05 to 50 in equal ratios, rounded to two digits.
            let below_most = (MOST_SQUEEZE - self.squeeze) as f32 / (MOST_SQUEEZE - 1) as f32;
            let hundredths = 5000.0 * 1000_f32.powf(-below_most);
            let unit = 10_f32.powi(hundredths.log10() as i32 - 1).max(1.0);
            settings.rdo_hundredths = ((hundredths / unit).round() * unit) as u16;
        }
        let scale = (-self.shrinking as f32 / OCTAVE as f32).exp2();
        Variant { pixels: Some(pixels), ..Variant::new(settings).scaled(scale) }
    }
}
