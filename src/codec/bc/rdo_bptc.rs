//! What rate-distortion optimisation needs to know of BC6H and BC7: their modes with one line.

use std::ops::Range;

use half::f16;

use super::partitions::{blend, weights};
use crate::codec::fit::ALPHA;
use crate::codec::rdo::{Indexed, Palette, Target};

/// The first texel's index has no top bit.
fn anchored(start: usize, bits: u32, texel: usize, index: u8) -> u128 {
    u128::from(index) << (start + (texel * bits as usize).saturating_sub(1))
}

fn last_indices(block: u128) -> [u8; 16] {
    std::array::from_fn(|texel| {
        if texel == 0 { (block >> 65) as u8 & 7 } else { (block >> (64 + 4 * texel)) as u8 & 15 }
    })
}

pub(super) struct Bc7;

#[derive(Clone, Copy)]
pub(super) struct Mode {
    /// The mode's bits, with no rotation, and how many they are.
    opening: (u8, usize),
    /// Of colour and of alpha, with any low bit.
    endpoint_bits: [u32; 2],
    index_bits: u32,
    index_start: usize,
}

/// Mode 6; and for a block with one alpha, modes 5 and 4 with alpha's indices all 0. Those bytes
/// are then the same in each such block.
const MODES: [Mode; 4] = [
    Mode { opening: (0x40, 7), endpoint_bits: [8, 8], index_bits: 4, index_start: 65 },
    Mode { opening: (0x20, 8), endpoint_bits: [7, 8], index_bits: 2, index_start: 66 },
    Mode { opening: (0x90, 8), endpoint_bits: [5, 6], index_bits: 3, index_start: 81 },
    Mode { opening: (0x10, 8), endpoint_bits: [5, 6], index_bits: 2, index_start: 50 },
];

#[derive(Clone, Copy)]
pub(super) struct Bc7Head {
    /// In [`MODES`].
    mode: usize,
    /// By channel and end.
    levels: [[u8; 2]; 4],
}

impl Mode {
    fn value(&self, channel: usize, level: u8) -> u8 {
        let bits = self.endpoint_bits[channel / ALPHA];
        ((u32::from(level) << 8 | u32::from(level) << (8 - bits)) >> bits) as u8
    }

    /// In mode 6 it has this low bit.
    fn nearest(&self, channel: usize, value: f32, low_bit: Option<u8>) -> (u8, f32) {
        let last = ((1 << self.endpoint_bits[channel / ALPHA]) - 1) as f32;
        let level = match low_bit {
            Some(bit) => {
                (((value - f32::from(bit)) * 0.5 + 0.5).clamp(0.0, 127.0) as u8) << 1 | bit
            }
            None => (value * last / 255.0 + 0.5).clamp(0.0, last) as u8,
        };
        (level, self.value(channel, level).into())
    }
}

impl Bc7 {
    /// `rounded` gives a channel's two levels, from how to round each end.
    fn head(
        mode: usize,
        ideal: [[f32; 4]; 2],
        target: &Target,
        rounded: impl Fn(usize, [Option<u8>; 2]) -> [u8; 2],
    ) -> Bc7Head {
        let low_bit = |ideal: [f32; 4]| {
            let miss = |bit| {
                (0..4)
                    .map(|it| {
                        (MODES[0].nearest(it, ideal[it], Some(bit)).1 - ideal[it]).powi(2)
                            * target.importance[it]
                    })
                    .sum::<f32>()
            };
            (mode == 0).then(|| u8::from(miss(1) <= miss(0)))
        };
        let low_bits = ideal.map(low_bit);
        let levels = [0, 1, 2, 3].map(|channel| match channel {
            ALPHA if mode > 0 => {
                [MODES[mode].nearest(ALPHA, target.outline.mean[ALPHA], None).0; 2]
            }
            _ => rounded(channel, low_bits),
        });
        Bc7Head { mode, levels }
    }
}

impl Indexed for Bc7 {
    type Head = Bc7Head;

    const MEAN_SHARE: f32 = 14.0;

    fn channels(&self) -> Range<usize> {
        0..4
    }

    fn orientation(&self) -> Option<[f32; 4]> {
        None
    }

    fn unpack(&self, _: usize, bits: u128) -> Option<(Self::Head, [u8; 16])> {
        let level = |channel: usize, end: usize| {
            ((bits >> (7 + 14 * channel + 7 * end)) as u8) << 1 | (bits >> (63 + end)) as u8 & 1
        };
        let levels = [0, 1, 2, 3].map(|channel| [level(channel, 0), level(channel, 1)]);
        (bits.trailing_zeros() == 6).then(|| (Bc7Head { mode: 0, levels }, last_indices(bits)))
    }

    fn head_bits(&self, head: &Self::Head) -> u128 {
        let (Mode { opening: (opening, mut position), endpoint_bits, .. }, low_bit) =
            (MODES[head.mode], u32::from(head.mode == 0));
        let mut bits = u128::from(opening);
        for (place, level) in head.levels.as_flattened().iter().enumerate() {
            bits |= u128::from(level >> low_bit) << position;
            position += (endpoint_bits[place / 2 / ALPHA] - low_bit) as usize;
        }
        let [first, second] = head.levels[0].map(|level| u128::from(level) & u128::from(low_bit));
        bits | first << 63 | second << 64
    }

    fn index_bits(&self, head: &Self::Head, texel: usize, index: u8) -> u128 {
        anchored(MODES[head.mode].index_start, MODES[head.mode].index_bits, texel, index)
    }

    fn palette(&self, head: &Self::Head) -> Palette {
        let (mode, weights) = (&MODES[head.mode], weights(MODES[head.mode].index_bits));
        let ends = [0, 1, 2, 3]
            .map(|channel| head.levels[channel].map(|it| i32::from(mode.value(channel, it))));
        let color = |channel: usize, index: usize| {
            blend(ends[channel][0], ends[channel][1], weights[index]) as f32
        };
        Palette { has_anchor: true, ..Palette::of(weights.len(), 0..4, color) }
    }

    fn kind(&self, head: &Self::Head) -> Option<u8> {
        Some(head.mode as u8)
    }

    fn share(&self, head: &Self::Head, index: u8) -> f32 {
        weights(MODES[head.mode].index_bits)[usize::from(index)] as f32 / 64.0
    }

    fn fitted(&self, head: &Self::Head, indices: &[u8; 16], target: &Target) -> Option<Self::Head> {
        let shares = [self.shares_of(head, indices)];
        let sums = [0, 1, 2, 3].map(|channel| target.regression(channel, &shares));
        let ends = sums.map(|it| it.ends());
        Some(Self::head(
            head.mode,
            [0, 1].map(|end| ends.map(|it| it[end])),
            target,
            |channel, low_bits| {
                sums[channel]
                    .rounded(|end, value| MODES[head.mode].nearest(channel, value, low_bits[end]))
            },
        ))
    }

    fn add_starts(&self, target: &Target, heads: &mut Vec<Self::Head>) {
        let (ends, count) = (target.extent(), if target.has_one_alpha { MODES.len() } else { 1 });
        heads.extend((0..count).map(|mode| {
            Self::head(mode, ends, target, |channel, low_bits| {
                [0, 1].map(|end| MODES[mode].nearest(channel, ends[end][channel], low_bits[end]).0)
            })
        }));
    }
}

/// Its mode 11, with two plain 10-bit endpoints.
pub(super) struct Bc6h {
    pub is_signed: bool,
}

/// A stop is 1,024 steps of a half float, and about 40 of an 8-bit sRGB texel.
const HALF_STEP: f32 = 40.0 / 1024.0;

/// Light on the nearly logarithmic scale along which BC6H blends.
pub(in crate::codec) fn hdr_steps(light: f32) -> f32 {
    let magnitude = if light.is_nan() { 0.0 } else { light.abs().min(f16::MAX.to_f32()) };
    (f32::from(f16::from_f32(magnitude).to_bits()) * HALF_STEP).copysign(light)
}

impl Bc6h {
    /// A level stands for the middle of its share of the range, except at the range's ends.
    fn value(&self, level: i16) -> f32 {
        let (step, last) = if self.is_signed { (62.0, 511) } else { (31.0, 1023) };
        let bits = match level.abs() {
            0 => 0.0,
            magnitude if magnitude >= last => 31_743.0,
            magnitude => (f32::from(magnitude) + 0.5) * step,
        };
        (bits * HALF_STEP).copysign(level.into())
    }

    fn nearest(&self, value: f32) -> (i16, f32) {
        let (step, levels) = if self.is_signed { (62.0, -511..=511) } else { (31.0, 0..=1023) };
        let level = ((value / HALF_STEP / step) as i16).clamp(*levels.start(), *levels.end());
        (level, self.value(level))
    }
}

impl Indexed for Bc6h {
    /// By channel and end.
    type Head = [[i16; 2]; 3];

    fn channels(&self) -> Range<usize> {
        0..3
    }

    fn orientation(&self) -> Option<[f32; 4]> {
        None
    }

    fn unpack(&self, _: usize, bits: u128) -> Option<(Self::Head, [u8; 16])> {
        let level = |place: usize| {
            let raised = ((bits >> (5 + 10 * place)) as u16) << 6;
            if self.is_signed { raised.cast_signed() >> 6 } else { (raised >> 6).cast_signed() }
        };
        (bits & 31 == 3).then(|| {
            ([0, 1, 2].map(|channel| [level(channel), level(3 + channel)]), last_indices(bits))
        })
    }

    fn head_bits(&self, head: &Self::Head) -> u128 {
        (0..6).fold(3, |bits, place| {
            bits | u128::from(head[place % 3][place / 3].cast_unsigned() & 1023) << (5 + 10 * place)
        })
    }

    fn index_bits(&self, _: &Self::Head, texel: usize, index: u8) -> u128 {
        anchored(65, 4, texel, index)
    }

    fn palette(&self, head: &Self::Head) -> Palette {
        let ends = head.map(|levels| levels.map(|level| self.value(level)));
        let color = |channel: usize, index: usize| {
            ends[channel][0] + (ends[channel][1] - ends[channel][0]) * self.share(head, index as u8)
        };
        Palette { has_anchor: true, ..Palette::of(16, 0..3, color) }
    }

    fn kind(&self, _: &Self::Head) -> Option<u8> {
        Some(0)
    }

    fn share(&self, _: &Self::Head, index: u8) -> f32 {
        weights(4)[usize::from(index)] as f32 / 64.0
    }

    fn fitted(&self, head: &Self::Head, indices: &[u8; 16], target: &Target) -> Option<Self::Head> {
        let shares = [self.shares_of(head, indices)];
        Some([0, 1, 2].map(|channel| {
            target.regression(channel, &shares).rounded(|_, value| self.nearest(value))
        }))
    }

    fn add_starts(&self, target: &Target, heads: &mut Vec<Self::Head>) {
        let ends = target.extent();
        heads.push([0, 1, 2].map(|channel| ends.map(|end| self.nearest(end[channel]).0)));
    }
}
