//! What rate-distortion optimisation needs to know of BC1 to BC5.

use std::ops::Range;

use super::channel;
use super::color::{self, BITS, Fallback};
use super::rdo_bptc::{Bc6h, Bc7};
use crate::codec::fit::ALPHA;
use crate::codec::rdo::{ByIndex, Indexed, Palette, Part, Search, Target};
use crate::texture::{Bc, DecoderMode, Number, Vendor};

pub(in crate::codec) fn parts(kind: Bc, number: Number) -> Vec<Box<dyn Part>> {
    fn part(format: impl Indexed + 'static) -> Box<dyn Part> {
        Box::new(Search::new(ByIndex(format)))
    }
    let of_channel = |channel| part(Channel { channel, is_signed: number == Number::Snorm });
    match kind {
        Bc::Bc1 => vec![part(Color { lesser_count: 3 })],
        Bc::Bc1a => vec![part(Color { lesser_count: 4 })],
        Bc::Bc2 => vec![part(ExplicitAlpha), part(Color { lesser_count: 2 })],
        Bc::Bc3 => vec![of_channel(ALPHA), part(Color { lesser_count: 2 })],
        Bc::Bc4 => vec![of_channel(0)],
        Bc::Bc5 => vec![of_channel(0), of_channel(1)],
        Bc::Bc6h => vec![part(Bc6h { is_signed: number == Number::Sfloat })],
        Bc::Bc7 => vec![part(Bc7)],
    }
}

struct Color {
    /// The indices that may be used where the first endpoint is not the greater. The fourth is a
    /// hole, and decoders differ on the third in BC2 and BC3.
    lesser_count: usize,
}

impl Indexed for Color {
    type Head = [u16; 2];

    fn channels(&self) -> Range<usize> {
        0..self.lesser_count.max(3)
    }

    fn orientation(&self) -> Option<[f32; 4]> {
        Some([-8.0, -2.0, -0.5, 0.0])
    }

    fn unpack(&self, _: usize, bits: u128) -> Option<(Self::Head, [u8; 16])> {
        Some((
            [bits as u16, (bits >> 16) as u16],
            std::array::from_fn(|texel| (bits >> (32 + 2 * texel)) as u8 & 3),
        ))
    }

    fn head_bits(&self, [first, second]: &Self::Head) -> u128 {
        u128::from(*first) | u128::from(*second) << 16
    }

    fn index_bits(&self, _: &Self::Head, texel: usize, index: u8) -> u128 {
        (u64::from(index) << (32 + 2 * texel)).into()
    }

    fn palette(&self, ends: &Self::Head) -> Palette {
        let colors = color::palette(*ends, Fallback::Transparent, DecoderMode::default());
        let count = if ends[0] > ends[1] { 4 } else { self.lesser_count };
        Palette::of(count, 0..4, |channel, index| colors[index][channel].into())
    }

    fn kind(&self, ends: &Self::Head) -> Option<u8> {
        (ends[0] > ends[1]).then_some(0)
    }

    fn share(&self, _: &Self::Head, index: u8) -> f32 {
        [0.0, 1.0, 1.0 / 3.0, 2.0 / 3.0][usize::from(index % 4)]
    }

    fn fitted(&self, head: &Self::Head, indices: &[u8; 16], target: &Target) -> Option<Self::Head> {
        let (shares, mut ends) = ([self.shares_of(head, indices)], [0; 2]);
        for (channel, bits) in BITS.into_iter().enumerate() {
            let last = ((1 << bits) - 1) as f32;
            let levels = target.regression(channel, &shares).rounded(|_, value| {
                let level = (value * last / 255.0 + 0.5).clamp(0.0, last) as u16;
                (level, f32::from(level << (8 - bits) | level >> (2 * bits - 8)))
            });
            ends = [0, 1].map(|end| ends[end] << bits | levels[end]);
        }
        (ends[0] > ends[1]).then_some(ends)
    }
}

struct Channel {
    channel: usize,
    is_signed: bool,
}

impl Indexed for Channel {
    type Head = [u8; 2];

    fn channels(&self) -> Range<usize> {
        self.channel..self.channel + 1
    }

    fn orientation(&self) -> Option<[f32; 4]> {
        Some([-1.0; 4])
    }

    fn unpack(&self, _: usize, bits: u128) -> Option<(Self::Head, [u8; 16])> {
        Some((
            [bits as u8, (bits >> 8) as u8],
            std::array::from_fn(|texel| (bits >> (16 + 3 * texel)) as u8 & 7),
        ))
    }

    fn head_bits(&self, ends: &Self::Head) -> u128 {
        u16::from_le_bytes(*ends).into()
    }

    fn index_bits(&self, _: &Self::Head, texel: usize, index: u8) -> u128 {
        (u64::from(index) << (16 + 3 * texel)).into()
    }

    fn palette(&self, ends: &Self::Head) -> Palette {
        let values = match self.channel {
            ALPHA => channel::alpha_palette(*ends, Vendor::Reference).map(f32::from),
            _ => channel::palette(*ends, self.is_signed, Vendor::Reference)
                .map(|value| value * 255.0),
        };
        Palette::of(8, self.channels(), |_, index| values[index])
    }

    fn kind(&self, ends: &Self::Head) -> Option<u8> {
        let [first, second] = channel::endpoints(*ends, self.is_signed);
        (first > second).then_some(0)
    }

    fn share(&self, _: &Self::Head, index: u8) -> f32 {
        [0.0, 7.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0][usize::from(index % 8)] * (1.0 / 7.0)
    }

    fn fitted(&self, head: &Self::Head, indices: &[u8; 16], target: &Target) -> Option<Self::Head> {
        let (last, zero) = if self.is_signed { (254.0, 127) } else { (255.0, 0) };
        let [first, second] = target
            .regression(self.channel, &[self.shares_of(head, indices)])
            .rounded(|_, value| {
                let level = (value * last / 255.0 + 0.5).clamp(0.0, last) as u8;
                (level, f32::from(level) * 255.0 / last)
            });
        (first > second).then(|| [first, second].map(|level| level.wrapping_sub(zero)))
    }
}

/// BC2's four plain bits for each texel.
struct ExplicitAlpha;

impl Indexed for ExplicitAlpha {
    type Head = ();

    fn channels(&self) -> Range<usize> {
        ALPHA..ALPHA + 1
    }

    fn orientation(&self) -> Option<[f32; 4]> {
        None
    }

    fn unpack(&self, _: usize, bits: u128) -> Option<((), [u8; 16])> {
        Some(((), std::array::from_fn(|texel| (bits >> (4 * texel)) as u8 & 15)))
    }

    fn head_bits(&self, (): &()) -> u128 {
        0
    }

    fn index_bits(&self, (): &(), texel: usize, index: u8) -> u128 {
        (u64::from(index) << (4 * texel)).into()
    }

    fn palette(&self, (): &()) -> Palette {
        Palette::of(16, self.channels(), |_, index| index as f32 * 17.0)
    }

    fn kind(&self, (): &()) -> Option<u8> {
        None
    }

    fn share(&self, (): &(), index: u8) -> f32 {
        f32::from(index) / 15.0
    }

    fn fitted(&self, (): &(), _: &[u8; 16], _: &Target) -> Option<()> {
        None
    }
}
