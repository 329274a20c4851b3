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
    pub(crate) const ALL: [Self; 2] = [Self::Srgb, Self::Linear];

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

/// The texel with its light, and not its stored colour, multiplied.
pub(crate) fn scaled_light(
    [red, green, blue, alpha]: [f32; 4],
    scale: f32,
    is_srgb: bool,
) -> [f32; 4] {
    let scaled = |value: f32| {
        if is_srgb { srgb_from_linear(linear_from_srgb(value) * scale) } else { value * scale }
    };
    [scaled(red), scaled(green), scaled(blue), alpha]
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

/// [`srgb_from_linear`] for 0 to 1, well within a 16-bit step. A power for each texel or pixel
/// would take longer than all else that is done with it.
#[inline]
pub(crate) fn tabled_srgb(light: f32) -> f32 {
    const STEPS: usize = 4096;
    // Over the square root, the curve is nearly straight.
    static TABLE: LazyLock<[f32; STEPS + 2]> = LazyLock::new(|| {
        std::array::from_fn(|step| srgb_from_linear((step as f32 / STEPS as f32).powi(2)))
    });
    let place = light.clamp(0.0, 1.0).sqrt() * STEPS as f32;
    let (step, table) = (place as usize, &*TABLE);
    table[step] + (table[step + 1] - table[step]) * (place - step as f32)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tabled_curve_is_within_a_tenth_of_a_16_bit_step() {
        for light in (0..=100_000).map(|step| step as f32 / 1e5) {
            assert!(
                (tabled_srgb(light) - srgb_from_linear(light)).abs() < 0.1 / 65535.0,
                "{light}"
            );
        }
    }
}
