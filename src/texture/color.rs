//! Colour spaces and the sRGB transfer function.

use std::sync::LazyLock;

/// How stored colour values relate to light. Alpha is always linear.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ColorSpace {
    /// Colour behind the sRGB transfer function.
    Srgb,
    /// Linear light, or plain numbers.
    Linear,
}

impl ColorSpace {
    pub(crate) fn srgb_if(is_srgb: bool) -> Self {
        if is_srgb { Self::Srgb } else { Self::Linear }
    }

    pub(crate) fn is_srgb(self) -> bool {
        self == Self::Srgb
    }

    /// The name in JSON.
    pub(crate) fn name(self) -> &'static str {
        if self.is_srgb() { "srgb" } else { "linear" }
    }

    pub(crate) fn label(self) -> &'static str {
        if self.is_srgb() { "sRGB" } else { "linear" }
    }
}

pub(crate) fn linear_from_srgb(value: f32) -> f32 {
    if value <= 0.04045 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) }
}

pub(crate) fn srgb_from_linear(value: f32) -> f32 {
    if value <= 0.003_130_8 { value * 12.92 } else { 1.055 * value.powf(1.0 / 2.4) - 0.055 }
}

/// [`linear_from_srgb`] for every 8-bit value.
pub(crate) fn linear_from_srgb8() -> &'static [f32; 256] {
    static TABLE: LazyLock<[f32; 256]> =
        LazyLock::new(|| std::array::from_fn(|value| linear_from_srgb(value as f32 / 255.0)));
    &TABLE
}

/// Rounds 0..1 to 0..255. The cast clamps, and takes NaN to 0.
#[inline]
pub(crate) fn unorm8(value: f32) -> u8 {
    (value * 255.0 + 0.5) as u8
}
