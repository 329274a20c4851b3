//! The arithmetic with which each maker's GPUs blend the endpoints of BC1 to BC5. The formats allow
//! a tolerance, and everyone uses it to avoid dividing by 3, 5 and 7. The formulas are those that
//! Fabian Giesen measured ("GPU BCn decoding", 2021); NVIDIA's green truncates as rgbcx and icbc do.

use crate::texture::{DecoderMode, Vendor};

/// A place between two endpoints: `part` of `parts` equal steps from the first.
#[derive(Clone, Copy)]
pub(super) struct Step {
    pub part: i32,
    pub parts: i32,
}

impl Step {
    /// The blend times `parts`, without any rounding.
    fn exact(self, [first, second]: [i32; 2]) -> i32 {
        (self.parts - self.part) * first + self.part * second
    }

    /// The blend times `scale`, with the weight rounded to a multiple of 1 / `scale`.
    fn scaled(self, scale: i32, ends: [i32; 2]) -> i32 {
        Self { part: (scale * self.part + self.parts / 2) / self.parts, parts: scale }.exact(ends)
    }

    fn rounded(self, scale: i32, ends: [i32; 2]) -> i32 {
        (self.scaled(scale, ends) + scale / 2) / scale
    }

    /// NVIDIA walks from one endpoint in steps that are a little short. Gives that endpoint, the
    /// distance in steps times the endpoints' difference, and a step's length in 256ths.
    fn nvidia_walk(self, [first, second]: [i32; 2]) -> (i32, i32, i32) {
        let length = if self.parts == 7 { 36 } else { 48 };
        if self.part <= 2 || (self.part, self.parts) == (4, 7) {
            (first, self.part * (second - first), length)
        } else {
            (second, (self.parts - self.part) * (first - second), length)
        }
    }
}

/// Widens 5 or 6 bits to 8.
#[inline(always)]
pub(super) fn expand(decoder: DecoderMode, bits: u32, value: i32) -> i32 {
    let most = (1 << bits) - 1;
    if decoder.exact_565 {
        (value * 255 + most / 2) / most
    } else {
        value << (8 - bits) | value >> (2 * bits - 8)
    }
}

/// One channel of a colour, a third, two thirds or half of the way between two stored values.
#[inline(always)]
pub(super) fn color(decoder: DecoderMode, bits: u32, stored: [i32; 2], step: Step) -> u8 {
    let ends @ [first, second] = stored.map(|value| expand(decoder, bits, value));
    let blend = match decoder.vendor {
        Vendor::Reference => step.exact(ends) / step.parts,
        Vendor::Eighths => step.scaled(8, ends) / 8,
        Vendor::Intel => step.rounded(256, ends),
        Vendor::Amd => step.rounded(64, ends),
        // Red and blue are blended before they are widened.
        Vendor::Nvidia if bits == 5 => step.exact(stored) * (66 / step.parts) / 8,
        Vendor::Nvidia => {
            let (from, to) = if step.part == 1 { (first, second) } else { (second, first) };
            let weight = if step.parts == 2 { 128 } else { 80 };
            from + ((128 + weight * (to - from) + (to - from) / 4) >> 8)
        }
    };
    blend as u8
}

/// The alpha of BC3, which has 8 bits.
#[inline(always)]
pub(super) fn alpha(vendor: Vendor, ends: [i32; 2], step: Step) -> u8 {
    let blend = match vendor {
        Vendor::Reference | Vendor::Eighths => (step.exact(ends) + step.parts / 2) / step.parts,
        Vendor::Intel => step.rounded(256, ends),
        Vendor::Amd => step.rounded(64, ends),
        Vendor::Nvidia => {
            let (start, distance, length) = step.nvidia_walk(ends);
            start + ((length * distance + (distance >> 3) + 128) >> 8)
        }
    };
    blend as u8
}

/// A value of BC4 or BC5, which has more than 8 bits, in 0..1. Signed values are biased: -1 is 0.
#[inline(always)]
pub(super) fn channel(vendor: Vendor, signed: bool, ends: [i32; 2], step: Step) -> f32 {
    let (most, most_wide) = if signed { (127, 32_767) } else { (255, 65_535) };
    // From 8.8 fixed point to all of 16 bits.
    let widen = |value: i32| {
        let size = value.abs();
        value.signum() * (size + if signed { (size >> 7) + (size >> 14) } else { size >> 8 })
    };
    let (value, one) = match vendor {
        Vendor::Reference | Vendor::Eighths => (step.exact(ends), most * step.parts),
        Vendor::Intel => (widen((step.scaled(65_536, ends) + 128) >> 8), most_wide),
        Vendor::Amd => (step.scaled(64, ends), most * 64),
        Vendor::Nvidia => {
            let (start, distance, length) = step.nvidia_walk(ends);
            (widen(start << 8) + length * distance, most_wide)
        }
    };
    if signed { (value + one) as f32 / (2 * one) as f32 } else { value as f32 / one as f32 }
}
