//! One way to store a map.

use crate::codec::EncodeSettings;
use crate::pipeline::Variant;
use crate::texture::{BasisChannels, Format, Shape};

/// Steps of size to a halving of each side.
pub(super) const OCTAVE: i32 = 4;
/// Steps from the best picture to the smallest file.
pub(super) const MOST_TRADE: i32 = 24;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Setting {
    /// ETC1S or UASTC.
    pub format: Format,
    /// From 0 for the full size.
    pub shrinking: i32,
    pub trade: i32,
}

impl Setting {
    pub const BEST: Self = Self { format: Format::UASTC, shrinking: 0, trade: 0 };

    /// The least shrinking that leaves 4x4 of this size.
    pub fn most_shrinking(size: [u32; 2]) -> i32 {
        let halvings = size[0].max(size[1]).next_power_of_two().ilog2().saturating_sub(2);
        halvings as i32 * OCTAVE
    }

    /// Resampled to multiples of 4 and never padded, so that the UVs hold.
    pub fn shape(self, original: [u32; 2], has_mips: bool) -> Shape {
        let scale = (-self.shrinking as f32 / OCTAVE as f32).exp2();
        let [width, height] =
            original.map(|side| ((side as f32 * scale / 4.0).round() as u32).max(1) * 4);
        let flat = Shape::flat(width, height);
        Shape { levels: if has_mips { flat.full_level_count() } else { 1 }, ..flat }
    }

    pub fn variant(self, has_alpha: bool) -> Variant {
        let basis_channels = Some(if has_alpha { BasisChannels::Rgba } else { BasisChannels::Rgb });
        let mut settings = EncodeSettings { basis_channels, ..EncodeSettings::new(self.format) };
        if self.format == Format::ETC1S {
            settings.etc1s_quality = Some((255 - 254 * self.trade / MOST_TRADE) as u8);
        } else if self.trade > 0 {
            // From 0.05 to 50, in two digits.
            let hundredths =
                5000.0 * 1000_f32.powf((self.trade - MOST_TRADE) as f32 / (MOST_TRADE - 1) as f32);
            let unit = 10_f32.powi(hundredths.log10() as i32 - 1).max(1.0);
            settings.rdo_hundredths = ((hundredths / unit).round() * unit) as u16;
        }
        Variant::new(settings)
    }
}
