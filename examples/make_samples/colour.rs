//! Colours and blending.

use std::ops::{Add, Mul};

/// Three channels: sRGB-encoded for the painted samples, linear light for the sky.
#[derive(Clone, Copy, Default)]
pub struct Rgb(pub f32, pub f32, pub f32);

pub const BLACK: Rgb = Rgb(0.0, 0.0, 0.0);
pub const WHITE: Rgb = Rgb(1.0, 1.0, 1.0);

impl Rgb {
    /// Blends towards `other`; `amount` is clamped to 0..=1.
    pub fn mix(self, other: Self, amount: f32) -> Self {
        let amount = amount.clamp(0.0, 1.0);
        self * (1.0 - amount) + other * amount
    }
}

impl Add for Rgb {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0, self.1 + other.1, self.2 + other.2)
    }
}

impl Mul<f32> for Rgb {
    type Output = Self;
    fn mul(self, gain: f32) -> Self {
        Self(self.0 * gain, self.1 * gain, self.2 * gain)
    }
}

impl Mul for Rgb {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        Self(self.0 * other.0, self.1 * other.1, self.2 * other.2)
    }
}

/// The colour written `0xRRGGBB`.
pub const fn hex(code: u32) -> Rgb {
    let [_, r, g, b] = code.to_be_bytes();
    Rgb(r as f32 / 255.0, g as f32 / 255.0, b as f32 / 255.0)
}

/// The colour at `position` (0 to 1) along two or more evenly spaced `0xRRGGBB` stops.
pub fn gradient(stops: &[u32], position: f32) -> Rgb {
    let scaled = position.clamp(0.0, 1.0) * (stops.len() - 1) as f32;
    let index = (scaled as usize).min(stops.len() - 2);
    hex(stops[index]).mix(hex(stops[index + 1]), scaled - index as f32)
}

/// Eases from 0 at `from` to 1 at `to`; `from` may be the larger.
pub fn smoothstep(from: f32, to: f32, value: f32) -> f32 {
    let t = ((value - from) / (to - from)).clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}
