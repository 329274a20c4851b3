//! The sixteen endpoint modes, which turn two to eight bytes into a pair of colours.

use std::sync::LazyLock;

use super::ERROR_COLOR;
use super::block::{Bits, HDR_ENDPOINT_MODES, Partitions, sequence_bits};
use super::hdr;
use super::sequence::{Range, Sequence};

/// The LDR modes. In each "offset" mode, the second endpoint is stored as its distance from the first.
pub(super) const GREY: u32 = 0;
pub(super) const GREY_ALPHA: u32 = 4;
pub(super) const GREY_ALPHA_OFFSET: u32 = 5;
pub(super) const RGB_SCALED: u32 = 6;
pub(super) const RGB: u32 = 8;
pub(super) const RGB_OFFSET: u32 = 9;
pub(super) const RGB_SCALED_ALPHA: u32 = 10;
pub(super) const RGBA: u32 = 12;
pub(super) const RGBA_OFFSET: u32 = 13;

/// How the decoder's output is defined.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Profile {
    Linear,
    /// Linear, in the 8-bit decode mode.
    Unorm8,
    Srgb,
    Hdr,
}

impl Profile {
    /// A 16-bit fraction keeps the eleven bits that a half float holds, or only its top byte.
    #[inline]
    pub fn fraction(self, value: u32) -> f32 {
        match self {
            Self::Hdr | Self::Linear if value == 0xFFFF => 1.0,
            Self::Hdr | Self::Linear => {
                f32::from_bits((value as i32 as f32).to_bits() & !0x1FFF) / 65536.0
            }
            Self::Srgb | Self::Unorm8 => (value >> 8) as f32 / 255.0,
        }
    }
}

/// One partition's endpoints.
pub(super) struct Pair {
    pub mode: u32,
    /// The mode's values, scaled to bytes.
    pub values: [i32; 8],
    /// Eight bits a channel, or twelve where it is HDR.
    pub colors: [[i32; 4]; 2],
    /// The endpoints were swapped, and their red and green averaged with blue.
    pub is_contracted: bool,
}

/// The numbers of levels that an endpoint value can have, finest first.
pub(super) const LEVELS: [u32; 17] =
    [256, 192, 160, 128, 96, 80, 64, 48, 40, 32, 24, 20, 16, 12, 10, 8, 6];

/// The endpoint range is not stored: it is the finest whose values fit in the bits left over.
pub(super) fn finest_range(count: u32, bits: u32) -> Option<Range> {
    /// By the number of pairs of values, of which there are at most nine, and then by the bits.
    static FINEST: LazyLock<[[Option<u16>; 128]; 10]> = LazyLock::new(|| {
        let finest = |count: usize, bits: usize| {
            let fits = |levels: &u32| sequence_bits(count as u32, *levels) as usize <= bits;
            LEVELS.into_iter().find(fits).map(|levels| levels as u16)
        };
        std::array::from_fn(|pairs| std::array::from_fn(|bits| finest(2 * pairs, bits)))
    });
    let levels = FINEST.get(count as usize / 2)?[bits as usize]?;
    Some(Range { levels: levels.into() })
}

pub(super) fn first_bit(partition_count: u32) -> u32 {
    if partition_count == 1 { 17 } else { 29 }
}

pub(super) fn sequence(partitions: &Partitions) -> Sequence {
    let count = partitions.endpoint_value_count();
    let range = finest_range(count, partitions.endpoint_bits)
        .expect("a legal block has room for its endpoints");
    Sequence { count, range, start: Some(first_bit(partitions.count)) }
}

pub(super) fn pairs(bits: Bits, partitions: &Partitions) -> impl Iterator<Item = Pair> {
    let sequence = sequence(partitions);
    let mut stored = sequence.values(bits).into_iter();
    partitions.endpoint_modes().iter().map(move |mode| {
        let mut values = [0; 8];
        for (slot, value) in values[..value_count(*mode)].iter_mut().zip(&mut stored) {
            *slot = sequence.range.unquantise(value, 8) as i32;
        }
        Pair::new(*mode, values)
    })
}

pub(super) fn value_count(mode: u32) -> usize {
    2 * (mode as usize / 4 + 1)
}

/// The offset gives its top bit to the base, which leaves it six bits with a sign.
fn base_and_offset(base: i32, offset: i32) -> [i32; 2] {
    let base = base >> 1 | offset & 0x80;
    [base, base + hdr::signed(offset >> 1, 6)]
}

impl Pair {
    #[inline]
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

    #[inline]
    pub fn is_hdr(&self, channel: usize) -> bool {
        HDR_ENDPOINT_MODES.contains(&self.mode) && (channel < 3 || self.mode == 15)
    }

    /// A channel of both endpoints, at 16 bits.
    #[inline]
    pub fn widened(&self, channel: usize, profile: Profile) -> [u32; 2] {
        self.colors.map(|color| match color[channel] as u32 {
            value if self.is_hdr(channel) => value << 4,
            value if profile == Profile::Srgb => value << 8 | 0x80,
            value => value * 257,
        })
    }

    /// The endpoints are mixed by each channel's weight, of 64.
    pub fn blend(&self, weights: [u32; 4], profile: Profile) -> [f32; 4] {
        if self.is_hdr(0) && profile != Profile::Hdr {
            return ERROR_COLOR;
        }
        std::array::from_fn(|channel| {
            let [first, second] = self.widened(channel, profile);
            let mixed = (first * (64 - weights[channel]) + second * weights[channel] + 32) / 64;
            if self.is_hdr(channel) { hdr::light(mixed) } else { profile.fraction(mixed) }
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
