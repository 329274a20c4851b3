//! A [`Recoder`] for the formats in which each of 16 texels has an index into a palette.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, u32x16};

use super::{Prices, Recoder, Target, Values};
use crate::codec::blocks::{bit_masks, has_bit};
use crate::simd::vectorized;

pub(in crate::codec) struct Palette {
    /// By channel and index.
    pub colors: [[f32; 32]; 4],
    pub count: usize,
    /// A bit for each texel that takes the next `count` colours instead.
    pub second: u16,
    /// The first texel's index has no top bit.
    pub has_anchor: bool,
}

impl Palette {
    pub fn of(count: usize, channels: Range<usize>, color: impl Fn(usize, usize) -> f32) -> Self {
        let mut colors = [[0.0; 32]; 4];
        for channel in channels {
            colors[channel][..count]
                .iter_mut()
                .enumerate()
                .for_each(|(index, it)| *it = color(channel, index));
        }
        Self { colors, count, second: 0, has_anchor: false }
    }

    /// Each texel's nearest index, its next nearest, and how much more error that has.
    fn nearest_two(&self, target: &Target) -> ([[u8; 16]; 2], [f32; 16]) {
        const TEXELS: [u32; 16] = bit_masks([0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15]);
        let chunk = &target.chunks[0];
        vectorized!(simd => {
            let (is_second, none) =
                (has_bit(simd, self.second.into(), TEXELS), f32x16::splat(simd, 1e30));
            // Errors, with the index in their low bits.
            let mut least = [none; 2];
            for index in 0..self.count {
                let is_barred =
                    has_bit(simd, u32::from(self.has_anchor && 2 * index >= self.count), TEXELS);
                let mut error = is_barred.select(none, f32x16::splat(simd, 1e-3));
                for channel in target.channels.clone() {
                    let colors = &self.colors[channel];
                    let color = is_second.select(
                        f32x16::splat(simd, colors[(index + self.count) % 32]),
                        f32x16::splat(simd, colors[index]),
                    );
                    let miss = color - f32x16::simd_from(simd, chunk.values[channel]);
                    error += miss * miss * f32x16::simd_from(simd, chunk.weights[channel]);
                }
                let key: f32x16<_> =
                    ((error.bitcast::<u32x16<_>>() & !31) | index as u32).bitcast();
                least = [least[0].min(key), least[1].min(least[0].max(key))];
            }
            let mut indices = [[0; 16]; 2];
            for (indices, keys) in indices.iter_mut().zip(least) {
                indices
                    .iter_mut()
                    .zip(keys.as_slice())
                    .for_each(|(index, key)| *index = key.to_bits() as u8 & 31);
            }
            (indices, (least[1] - least[0]).into())
        })
    }
}

pub(in crate::codec) trait Indexed {
    /// All of a block but its indices.
    type Head: Copy;

    /// As [`Recoder::mean_share`]. Each format's is set to keep FLIP from rising at equal PSNR.
    const MEAN_SHARE: f32 = 3.0;

    fn channels(&self) -> Range<usize>;

    /// As [`Recoder::orientation`].
    fn orientation(&self) -> Option<[f32; 4]>;

    fn unpack(&self, block: usize, bits: u128) -> Option<(Self::Head, [u8; 16])>;

    /// With every index 0.
    fn head_bits(&self, head: &Self::Head) -> u128;

    fn index_bits(&self, head: &Self::Head, texel: usize, index: u8) -> u128;

    /// Adds what follows from all the other bits.
    fn finished(&self, _head: &Self::Head, bits: u128) -> u128 {
        bits
    }

    fn palette(&self, head: &Self::Head) -> Palette;

    /// Heads of one kind can take each other's indices. `None` can take no other's.
    fn kind(&self, head: &Self::Head) -> Option<u8>;

    /// How far along the line an index lies.
    fn share(&self, head: &Self::Head, index: u8) -> f32;

    /// One of the same kind that suits these indices.
    fn fitted(&self, head: &Self::Head, indices: &[u8; 16], target: &Target) -> Option<Self::Head>;

    /// A first guess in each mode that is cheap to store.
    fn add_starts(&self, _target: &Target, _heads: &mut Vec<Self::Head>) {}

    fn shares_of(&self, head: &Self::Head, indices: &[u8; 16]) -> [f32; 16] {
        indices.map(|index| self.share(head, index))
    }
}

pub(in crate::codec) struct ByIndex<F>(pub F);

impl<F: Indexed> ByIndex<F> {
    /// The nearest, except where the next nearest makes a byte that is so much more common as to pay.
    fn indices_for(&self, head: &F::Head, target: &Target, prices: Prices) -> [u8; 16] {
        const MOST_SAVED: f32 = 3.0;
        let ([mut indices, others], extra) = self.0.palette(head).nearest_two(target);
        let mut bits = self.packed(head, &indices);
        for texel in (0..16).filter(|texel| extra[*texel] < prices.per_bit * MOST_SAVED) {
            let change = self.0.index_bits(head, texel, indices[texel] ^ others[texel]);
            let (before, after) = (bits.to_le_bytes(), (bits ^ change).to_le_bytes());
            let saved = |byte: usize| {
                prices.literals[usize::from(before[byte % 16])]
                    - prices.literals[usize::from(after[byte % 16])]
            };
            let (first, last) =
                (change.trailing_zeros() as usize / 8, change.max(1).ilog2() as usize / 8);
            if extra[texel]
                < prices.per_bit * (saved(first) + if last > first { saved(last) } else { 0.0 })
            {
                (indices[texel], bits) = (others[texel], bits ^ change);
            }
        }
        indices
    }

    fn packed(&self, head: &F::Head, indices: &[u8; 16]) -> u128 {
        (0..16).fold(self.0.head_bits(head), |bits, texel| {
            bits | self.0.index_bits(head, texel, indices[texel])
        })
    }
}

impl<F: Indexed> Recoder for ByIndex<F> {
    type Fields = (F::Head, [u8; 16]);

    fn channels(&self) -> Range<usize> {
        self.0.channels()
    }

    fn orientation(&self) -> Option<[f32; 4]> {
        self.0.orientation()
    }

    fn mean_share(&self) -> f32 {
        F::MEAN_SHARE
    }

    fn fields(&mut self, block: usize, bits: u128) -> Option<Self::Fields> {
        self.0.unpack(block, bits)
    }

    fn bits(&self, (head, indices): &Self::Fields) -> u128 {
        self.0.finished(head, self.packed(head, indices))
    }

    fn decode(&self, (head, indices): &Self::Fields, texels: &mut [Values]) {
        let palette = self.0.palette(head);
        for (texel, index) in indices.iter().enumerate() {
            let entry =
                usize::from(*index) + usize::from(palette.second >> texel & 1) * palette.count;
            (0..4).for_each(|channel| {
                texels[0][channel][texel] = palette.colors[channel][entry % 32]
            });
        }
    }

    fn shares(&self, (head, indices): &Self::Fields, shares: &mut [[f32; 16]]) -> bool {
        self.0.kind(head).map(|_| shares[0] = self.0.shares_of(head, indices)).is_some()
    }

    fn add_cheap(&mut self, target: &Target, prices: Prices, blocks: &mut Vec<Self::Fields>) {
        let mut heads = Vec::new();
        self.0.add_starts(target, &mut heads);
        for start in heads {
            let ([indices, _], _) = self.0.palette(&start).nearest_two(target);
            let head = self.0.fitted(&start, &indices, target).unwrap_or(start);
            let indices = self.indices_for(&head, target, prices);
            blocks.push((head, indices));
        }
    }

    fn with_indices_of(
        &mut self,
        (head, indices): &Self::Fields,
        target: &Target,
        _: Prices,
    ) -> Option<Self::Fields> {
        Some((self.0.fitted(head, indices, target)?, *indices))
    }

    fn with_endpoints_of(
        &mut self,
        (head, _): &Self::Fields,
        target: &Target,
        prices: Prices,
    ) -> Option<Self::Fields> {
        Some((*head, self.indices_for(head, target, prices)))
    }

    fn joined(
        &self,
        (head, _): &Self::Fields,
        (other, indices): &Self::Fields,
    ) -> Option<Self::Fields> {
        (self.0.kind(head)? == self.0.kind(other)?).then_some((*head, *indices))
    }
}
