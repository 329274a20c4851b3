//! The sixteen endpoint modes, which turn two to eight bytes into a pair of colours.

use super::super::ERROR_COLOR;
use super::super::block::{Bits, HDR_ENDPOINT_MODES, Partitions, sequence_bits};
use super::hdr;
use super::sequence::{Range, Sequence};

pub(super) const MODE_NAMES: [&str; 16] = [
    "grey",
    "grey + offset",
    "HDR grey, wide",
    "HDR grey, narrow",
    "grey and alpha",
    "grey and alpha + offset",
    "RGB scaled",
    "HDR RGB scaled",
    "RGB",
    "RGB + offset",
    "RGB scaled, with alpha",
    "HDR RGB",
    "RGBA",
    "RGBA + offset",
    "HDR RGB, LDR alpha",
    "HDR RGBA",
];

/// The name of each of a mode's values, and which endpoint it has most to do with.
pub(super) fn value_role(mode: u32, index: usize) -> (&'static str, usize) {
    let names: &[&str] = match mode {
        0 | 2 | 4 => &["L0", "L1", "A0", "A1"],
        1 | 3 | 5 => &["L", "dL", "A", "dA"],
        6 | 7 | 10 => {
            return [("R", 1), ("G", 1), ("B", 1), ("scale", 0), ("A0", 0), ("A1", 1)][index];
        }
        8 | 12 => &["R0", "R1", "G0", "G1", "B0", "B1", "A0", "A1"],
        9 | 13 => &["R", "dR", "G", "dG", "B", "dB", "A", "dA"],
        _ => {
            let names = ["peak", "drop", "tint 0", "tint 1", "shift 0", "shift 1", "A0", "A1"];
            return (names[index], [1, 0, 1, 1, 0, 0, 0, 1][index]);
        }
    };
    (names[index], index % 2)
}

/// How the decoder's output is defined.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::codec::astc) enum Profile {
    Linear,
    /// Linear, in the 8-bit decode mode.
    Unorm8,
    Srgb,
    Hdr,
}

impl Profile {
    /// A 16-bit fraction keeps the eleven bits that a half float holds, or only its top byte.
    pub fn fraction(self, value: u32) -> f32 {
        match self {
            Self::Hdr | Self::Linear if value == 0xFFFF => 1.0,
            Self::Hdr | Self::Linear => {
                let lost = 21_u32.saturating_sub(value.leading_zeros());
                (value >> lost << lost) as f32 / 65536.0
            }
            Self::Srgb | Self::Unorm8 => (value >> 8) as f32 / 255.0,
        }
    }
}

/// One partition's endpoints.
pub(in crate::codec::astc) struct Pair {
    pub mode: u32,
    /// The mode's values, scaled to bytes.
    pub values: [i32; 8],
    /// Eight bits a channel, or twelve where it is HDR.
    pub colors: [[i32; 4]; 2],
    /// The endpoints were swapped, and their red and green averaged with blue.
    pub is_contracted: bool,
}

/// The endpoint range is not stored: it is the finest whose values fit in the bits left over.
pub(in crate::codec::astc) fn sequence(partitions: &Partitions) -> Sequence {
    let count = partitions.endpoint_value_count();
    let levels = [256, 192, 160, 128, 96, 80, 64, 48, 40, 32, 24, 20, 16, 12, 10, 8]
        .into_iter()
        .find(|levels| sequence_bits(count, *levels) <= partitions.endpoint_bits)
        .unwrap_or(6);
    let start = if partitions.count == 1 { 17 } else { 29 };
    Sequence { count, range: Range { levels }, start: Some(start) }
}

pub(in crate::codec::astc) fn pairs(
    bits: Bits,
    partitions: &Partitions,
) -> impl Iterator<Item = Pair> {
    let sequence = sequence(partitions);
    let mut stored = sequence.values(bits);
    partitions.endpoint_modes().iter().map(move |mode| {
        let mut values = [0; 8];
        for (slot, value) in values[..value_count(*mode)].iter_mut().zip(&mut stored) {
            *slot = sequence.range.unquantise(value, 8) as i32;
        }
        Pair::new(*mode, values)
    })
}

pub(in crate::codec::astc) fn value_count(mode: u32) -> usize {
    2 * (mode as usize / 4 + 1)
}

/// The offset gives its top bit to the base, which leaves it six bits with a sign.
fn base_and_offset(base: i32, offset: i32) -> [i32; 2] {
    let base = base >> 1 | offset & 0x80;
    [base, base + hdr::signed(offset >> 1, 6)]
}

impl Pair {
    pub fn new(mode: u32, v: [i32; 8]) -> Self {
        let direct = |index: usize| [v[index], v[index + 1]];
        let offset = |index: usize| base_and_offset(v[index], v[index + 1]);
        let by_channel = |[dark, bright]: [[i32; 3]; 2]| [0, 1, 2].map(|c| [dark[c], bright[c]]);
        let [red, green, blue] = match mode {
            0 | 4 => [direct(0); 3],
            1 => {
                let base = v[0] >> 2 | v[1] & 0xC0;
                [[base, base + (v[1] & 0x3F)]; 3]
            }
            2 => [hdr::wide_grey(v[0], v[1]); 3],
            3 => [hdr::narrow_grey(v[0], v[1]); 3],
            5 => [offset(0); 3],
            6 | 10 => [0, 1, 2].map(|channel| [(v[channel] * v[3]) >> 8, v[channel]]),
            7 => by_channel(hdr::base_and_scale(v)),
            8 | 12 => [0, 2, 4].map(direct),
            9 | 13 => [0, 2, 4].map(offset),
            _ => by_channel(hdr::direct(v)),
        };
        let alpha = match mode {
            4 => direct(2),
            5 => offset(2),
            10 => direct(4),
            12 | 14 => direct(6),
            13 => offset(6),
            15 => hdr::alpha(v[6], v[7]),
            _ => [255; 2],
        };
        let mut colors = [0, 1].map(|end| [red[end], green[end], blue[end], alpha[end]]);
        // Order is free information: the brighter endpoint first asks for blue contraction.
        let [first, second] = colors.map(|[red, green, blue, _]| red + green + blue);
        let is_contracted = matches!(mode, 8 | 9 | 12 | 13) && first > second;
        if is_contracted {
            colors = [colors[1], colors[0]].map(|[r, g, b, a]| [(r + b) >> 1, (g + b) >> 1, b, a]);
        }
        if !HDR_ENDPOINT_MODES.contains(&mode) {
            colors = colors.map(|color| color.map(|value| value.clamp(0, 255)));
        }
        Self { mode, values: v, colors, is_contracted }
    }

    pub fn is_hdr(&self, channel: usize) -> bool {
        HDR_ENDPOINT_MODES.contains(&self.mode) && (channel < 3 || self.mode == 15)
    }

    /// The endpoints are widened to 16 bits and mixed by each channel's weight, of 64.
    pub fn blend(&self, weights: [u32; 4], profile: Profile) -> [f32; 4] {
        if self.is_hdr(0) && profile != Profile::Hdr {
            return ERROR_COLOR;
        }
        std::array::from_fn(|channel| {
            let is_hdr = self.is_hdr(channel);
            let [first, second] = self.colors.map(|color| match color[channel] as u32 {
                value if is_hdr => value << 4,
                value if profile == Profile::Srgb => value << 8 | 0x80,
                value => value * 257,
            });
            let mixed = (first * (64 - weights[channel]) + second * weights[channel] + 32) / 64;
            if is_hdr { hdr::light(mixed) } else { profile.fraction(mixed) }
        })
    }

    /// An HDR stop is 128 steps.
    pub fn spread(&self) -> f32 {
        let spread = |channel: usize| {
            let full = if self.is_hdr(channel) { 16.0 * 128.0 } else { 255.0 };
            self.colors[0][channel].abs_diff(self.colors[1][channel]) as f32 / full
        };
        (0..4).map(spread).fold(0.0, f32::max).min(1.0)
    }
}
