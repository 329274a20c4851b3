//! How a texel's values become a colour on screen.

use serde::{Deserialize, Serialize};
use strum::{EnumMessage, IntoStaticStr, VariantArray};

use std::sync::LazyLock;

use crate::measure::only_color;
use crate::texture::{Channels, Pixels, Texels, srgb_from_linear, unorm8};

/// All colour channels, or one channel alone as grey.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    Hash,
    VariantArray,
    IntoStaticStr,
    EnumMessage,
    Serialize,
    Deserialize,
)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum ChannelView {
    #[default]
    #[strum(message = "RGB")]
    Rgb,
    #[strum(message = "R")]
    Red,
    #[strum(message = "G")]
    Green,
    #[strum(message = "B")]
    Blue,
    #[strum(message = "A")]
    Alpha,
}

impl ChannelView {
    /// The index of the channel that is shown alone.
    pub fn solo(self) -> Option<usize> {
        (self as usize).checked_sub(1)
    }
}

/// What alpha does to the colour view.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum AlphaView {
    /// Alpha is kept, for the caller to draw over a checkerboard.
    #[default]
    Checker,
    Ignore,
}

/// How HDR light is brought into the screen's range.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Hash, VariantArray, IntoStaticStr, EnumMessage,
)]
pub(crate) enum ToneMap {
    #[default]
    Clamp,
    Reinhard,
    #[strum(message = "ACES")]
    Aces,
}

impl ToneMap {
    #[inline]
    fn apply(self, light: f32) -> f32 {
        // Every curve is white long before this, and the squares below stay finite.
        let light = light.clamp(0.0, 1e6);
        match self {
            Self::Clamp => light,
            Self::Reinhard => light / (1.0 + light),
            // Narkowicz's fit, with the 0.6 that gives it the original curve's exposure.
            Self::Aces => {
                let x = 0.6 * light;
                x * (2.51 * x + 0.03) / (x * (2.43 * x + 0.59) + 0.14)
            }
        }
    }
}

/// The viewer's choices. Exposure and tone mapping apply to HDR only.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Look {
    pub channels: ChannelView,
    pub alpha: AlphaView,
    /// In stops.
    pub exposure: f32,
    pub tone_map: ToneMap,
}

pub(super) const NAN_COLOR: [u8; 4] = [255, 0, 255, 255];
pub(super) const INFINITY_COLOR: [u8; 4] = [0, 255, 0, 255];
pub(super) const NEGATIVE_COLOR: [u8; 4] = [0, 255, 255, 255];

impl Look {
    /// The channels that feed the screen's red, green and blue.
    pub(super) fn sources(&self, stored: Channels) -> [usize; 3] {
        self.channels.solo().or(only_color(stored)).map_or([0, 1, 2], |channel| [channel; 3])
    }

    /// Whether the picture is drawn over the checkerboard.
    pub(super) fn blends(&self) -> bool {
        self.alpha == AlphaView::Checker && self.channels == ChannelView::Rgb
    }

    /// The screen colour of each texel of a texture that has the `stored` channels.
    pub(super) fn shade(&self, pixels: &Pixels, stored: Channels, hdr: bool) -> Vec<[u8; 4]> {
        let [red, green, blue] = self.sources(stored);
        let keeps_alpha = self.blends();
        let least_alpha = if keeps_alpha { 0 } else { u8::MAX };
        if hdr && self.channels != ChannelView::Alpha {
            let (gain, encoder) = (self.exposure.exp2(), SrgbEncoder::get());
            let show = |light: f32| encoder.encode(self.tone_map.apply(light * gain));
            let shade = |texel: &[f32; 4]| {
                let alpha = unorm8(texel[3]) | least_alpha;
                [show(texel[red]), show(texel[green]), show(texel[blue]), alpha]
            };
            return pixels.floats().iter().map(shade).collect();
        }
        let pick =
            |texel: &[u8; 4]| [texel[red], texel[green], texel[blue], texel[3] | least_alpha];
        match &pixels.texels {
            Texels::Byte(texels) if keeps_alpha && [red, green, blue] == [0, 1, 2] => {
                texels.clone()
            }
            _ => pixels.bytes().iter().map(pick).collect(),
        }
    }
}

/// The warning colour for a texel that is no amount of light in one of the `shown` channels.
#[inline]
pub(super) fn flaw_color(texel: &[f32; 4], shown: [usize; 3]) -> Option<[u8; 4]> {
    let values = [texel[shown[0]], texel[shown[1]], texel[shown[2]]];
    if values.iter().all(|value| (0.0..f32::INFINITY).contains(value)) {
        None
    } else if values.iter().any(|value| value.is_nan()) {
        Some(NAN_COLOR)
    } else if values.iter().any(|value| value.is_infinite()) {
        Some(INFINITY_COLOR)
    } else {
        Some(NEGATIVE_COLOR)
    }
}

/// Linear light to 8-bit sRGB by table, within a tenth of a step before rounding.
pub(super) struct SrgbEncoder(Vec<u8>);

impl SrgbEncoder {
    const LAST: usize = 1 << 15;

    pub fn get() -> &'static Self {
        static ENCODER: LazyLock<SrgbEncoder> = LazyLock::new(|| {
            let entry = |index| unorm8(srgb_from_linear(index as f32 / SrgbEncoder::LAST as f32));
            SrgbEncoder((0..=SrgbEncoder::LAST).map(entry).collect())
        });
        &ENCODER
    }

    /// Clamps to 0..1, and takes NaN to 0.
    #[inline]
    pub fn encode(&self, light: f32) -> u8 {
        self.0[((light * Self::LAST as f32 + 0.5) as usize).min(Self::LAST)]
    }
}
