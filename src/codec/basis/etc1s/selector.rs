//! A selector, which gives each of a block's texels one of its four colours, and the search for the
//! cheapest in a codebook.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i32x16, u8x64, u32x16};

use crate::codec::blocks::{bit_masks, has_bit};

/// Two bits a texel, the first lowest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Selector(pub u32);

/// The four changes of brightness, as shares of the largest. Every table has nearly these.
const SHAPE: [f32; 4] = [-1.0, -0.3, 0.3, 1.0];

impl Selector {
    #[inline(always)]
    pub fn at(self, texel: usize) -> usize {
        (self.0 >> (2 * texel) & 3) as usize
    }

    /// `errors` has each texel's error under each colour.
    #[inline(always)]
    pub fn best_for<S: Simd>(simd: S, errors: &[f32x16<S>; 4]) -> Self {
        let (mut least, mut best) = (errors[0], u32x16::splat(simd, 0));
        for (number, error) in (1..).zip(&errors[1..]) {
            best = error.simd_lt(least).select(u32x16::splat(simd, number), best);
            least = least.min(*error);
        }
        Self((best << u32x16::from_fn(simd, |texel| 2 * texel as u32)).reduce_sum())
    }

    /// The second half of an ETC1 block: the indices' high bits and then their low bits, by columns.
    pub fn etc1_bytes(self) -> [u8; 4] {
        const INDICES: [u32; 4] = [0x1_0001, 0x1_0000, 0, 1];
        let bits = |texel: usize| INDICES[self.at(texel)] << (texel % 4 * 4 + texel / 4);
        (0..16).map(bits).sum::<u32>().to_be_bytes()
    }

    pub fn shape(self) -> [f32; 16] {
        std::array::from_fn(|texel| SHAPE[self.at(texel)])
    }

    pub fn nearest_to(shape: &[f32; 16]) -> Self {
        let number = |value: f32| {
            SHAPE.windows(2).filter(|pair| value > (pair[0] + pair[1]) / 2.0).count() as u32
        };
        Self((0..16).map(|texel| number(shape[texel]) << (2 * texel)).sum())
    }
}

pub(super) const SHELF: usize = 64;

/// 64 selectors with their costs, laid out so that one table look-up serves them all.
#[derive(Clone)]
pub(super) struct Shelf {
    /// The four bits of each pair of texels, and then the cost in whole bits, up to 15.
    nibbles: [[u8; SHELF]; 9],
    selectors: [Selector; SHELF],
    bits: [f32; SHELF],
    least_bits: f32,
}

impl Shelf {
    /// Places that are left over cost too much to be taken.
    pub fn of(entries: impl Iterator<Item = (Selector, f32)>) -> Self {
        let mut shelf = Self {
            nibbles: [[15; SHELF]; 9],
            selectors: [Selector(0); SHELF],
            bits: [f32::INFINITY; SHELF],
            least_bits: f32::INFINITY,
        };
        for (place, (selector, bits)) in entries.enumerate() {
            shelf.set(place, selector);
            shelf.set_bits(place, bits);
        }
        shelf
    }

    #[inline]
    pub fn set(&mut self, place: usize, selector: Selector) {
        self.selectors[place] = selector;
        (0..8).for_each(|pair| self.nibbles[pair][place] = (selector.0 >> (4 * pair) & 15) as u8);
    }

    #[inline]
    pub fn set_bits(&mut self, place: usize, bits: f32) {
        (self.bits[place], self.nibbles[8][place]) = (bits, bits.min(15.0) as u8);
        self.least_bits = self.least_bits.min(bits);
    }
}

/// One block's search, under one endpoint. Costs are counted above the least error that it could have.
///
/// Tables of bytes give a sum for each selector that is never above its true cost, so only the few
/// that are then below the best so far are worked out in full.
pub(super) struct Search<S: Simd> {
    simd: S,
    /// Each texel's, under each colour.
    excess: [f32x16<S>; 4],
    lambda: f32,
    /// The cost to beat.
    pub least: f32,
}

impl<S: Simd> Search<S> {
    #[inline(always)]
    pub fn new(simd: S, errors: &[f32x16<S>; 4], lambda: f32, least: f32) -> Self {
        let floor = errors[0].min(errors[1]).min(errors[2].min(errors[3]));
        let excess = [errors[0] - floor, errors[1] - floor, errors[2] - floor, errors[3] - floor];
        Self { simd, excess, lambda, least }
    }

    /// Returns whether it is the best so far.
    #[inline(always)]
    pub fn offer(&mut self, selector: Selector, bits: f32) -> bool {
        const LOW_BITS: [u32; 16] =
            bit_masks([0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30]);
        let (low, high) = (
            has_bit(self.simd, selector.0, LOW_BITS),
            has_bit(self.simd, selector.0 >> 1, LOW_BITS),
        );
        let [first, second, third, fourth] = self.excess;
        let cost = high.select(low.select(fourth, third), low.select(second, first)).reduce_sum()
            + self.lambda * bits;
        let is_best = cost < self.least;
        self.least = self.least.min(cost);
        is_best
    }

    /// Costs times `scale`: for each pair of texels by their four bits, and then by whole bits.
    #[inline(always)]
    fn tables(&self, scale: f32) -> [u8x64<S>; 9] {
        let (simd, mut by_texel) = (self.simd, u32x16::splat(self.simd, 0));
        for (excess, shift) in self.excess.iter().zip(bytemuck::cast::<u32, [u8; 4]>(0x1810_0800)) {
            let byte: i32x16<S> = (*excess * scale).min(255.0).to_int();
            by_texel |= byte.bitcast::<u32x16<S>>() << u32::from(shift);
        }
        let per_bit = (self.lambda * scale * 16.0).min(4096.0) as u32;
        let mut by_bits = [0; 16];
        for (bits, cost) in (0..).zip(&mut by_bits) {
            *cost = (bits * per_bit / 16).min(255) as u8;
        }
        let mut tables = [u8x64::block_splat(by_bits.simd_into(simd)); 9];
        let upper_bits =
            u8x64::block_splat([0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 3].simd_into(simd));
        for (pair, table) in tables[..8].iter_mut().enumerate() {
            let first: u8x64<S> = u32x16::splat(simd, by_texel[2 * pair]).bitcast();
            let second: u8x64<S> = u32x16::splat(simd, by_texel[2 * pair + 1]).bitcast();
            *table = first.saturating_add(second.swizzle_dyn_within_blocks(upper_bits));
        }
        tables
    }

    /// The place of one that beats the best so far, counted through the shelves.
    #[inline(always)]
    pub fn scan(&mut self, shelves: &[Shelf]) -> Option<usize> {
        let (simd, mut scale, mut found) = (self.simd, 0.0, None);
        let mut tables = [u8x64::splat(simd, 0); 9];
        for (number, shelf) in shelves.iter().enumerate() {
            if self.lambda * shelf.least_bits >= self.least {
                continue;
            } else if self.least * scale < 150.0 {
                scale = 250.0 / self.least.max(1e-6);
                tables = self.tables(scale);
            }
            let mut sums = u8x64::splat(simd, 0);
            for (table, nibbles) in tables.iter().zip(&shelf.nibbles) {
                sums = sums.saturating_add(
                    table.swizzle_dyn_within_blocks(u8x64::simd_from(simd, *nibbles)),
                );
            }
            let mut places = sums.simd_le((self.least * scale) as u8).to_bitmask();
            while places != 0 {
                let place = places.trailing_zeros() as usize % SHELF;
                if self.offer(shelf.selectors[place], shelf.bits[place]) {
                    found = Some(number * SHELF + place);
                }
                places &= places - 1;
            }
        }
        found
    }
}
