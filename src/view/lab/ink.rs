//! The diagram's colours: its own, and the block's.

use crate::codec::explain::FieldKind;
use crate::measure::only_color;
use crate::texture::{Channels, srgb_from_linear, unorm8};
use crate::view::canvas::Color;

/// Told apart by lightness as well as hue, and all light enough for black digits.
const ENDPOINT_COLORS: [Color; 6] = [
    [255, 170, 70],
    [100, 185, 255],
    [255, 140, 150],
    [90, 215, 180],
    [235, 215, 90],
    [190, 160, 255],
];
const INDEX_COLORS: [Color; 2] = [[176, 214, 140], [214, 190, 165]];

pub(super) struct Inks {
    pub paper: Color,
    pub panel: Color,
    pub line: Color,
    pub text: Color,
    pub weak: Color,
}

impl Inks {
    pub fn new(is_light: bool) -> Self {
        let [paper, panel, line, text, weak] =
            if is_light { [255, 240, 190, 10, 90] } else { [22, 36, 80, 245, 170] }
                .map(|grey| [grey; 3]);
        Self { paper, panel, line, text, weak }
    }
}

pub(super) fn field_color(kind: FieldKind) -> Color {
    match kind {
        FieldKind::Mode => [240, 150, 225],
        FieldKind::Partition => [130, 225, 235],
        FieldKind::Endpoint(number) => numbered_color(number.into()),
        FieldKind::Index(plane) => INDEX_COLORS[usize::from(plane) % INDEX_COLORS.len()],
        FieldKind::Parameter => [205, 205, 235],
        FieldKind::Unused => [150; 3],
    }
}

/// On a field that has faded into a dark page, white would shout and black would vanish.
pub(super) fn field_ink(color: Color) -> Color {
    if ink_on(color) == [0; 3] { [0; 3] } else { [165; 3] }
}

pub(super) fn numbered_color(number: usize) -> Color {
    ENDPOINT_COLORS[number % ENDPOINT_COLORS.len()]
}

pub(super) fn blend(from: Color, to: Color, share: f32) -> Color {
    std::array::from_fn(|channel| {
        (f32::from(from[channel]) * (1.0 - share) + f32::from(to[channel]) * share).round() as u8
    })
}

/// Black or white, whichever reads better on a screen colour.
pub(crate) fn ink_on([red, green, blue]: Color) -> Color {
    if 2 * u32::from(red) + 7 * u32::from(green) + u32::from(blue) > 1350 {
        [0; 3]
    } else {
        [255; 3]
    }
}

/// Turns a block's values into screen colours and numbers.
#[derive(Clone, Copy)]
pub(super) struct Shader {
    /// The light that shows as white, if the block is HDR.
    pub white: Option<f32>,
}

impl Shader {
    pub fn color(self, value: [f32; 4], channels: Channels) -> Color {
        if channels.colors().next().is_none() {
            return [unorm8(value[3]); 3];
        }
        let sources = only_color(channels).map_or([0, 1, 2], |channel| [channel; 3]);
        let shown =
            |value: f32| self.white.map_or(value, |white| srgb_from_linear(value.abs() / white));
        let color = sources.map(|channel| unorm8(shown(value[channel])));
        if channels.has_alpha() { blend([110; 3], color, value[3].clamp(0.0, 1.0)) } else { color }
    }

    pub fn numbers(self, value: [f32; 4], channels: Channels) -> String {
        let numbers = (0..4)
            .filter(|channel| channels.0[*channel])
            .map(|channel| crate::view::value_text(value[channel], self.white.is_some()));
        numbers.collect::<Vec<_>>().join(" ")
    }
}
