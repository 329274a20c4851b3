//! A colour block's fields to its 64 bits: the inverse of [`ColorBlock::unpack`].

use super::color::{ColorBlock, Halves, Mode, Pair};
use super::stored_position;

/// Fields as a value, its highest bit and its lowest bit. Higher bits of a value are dropped.
fn place<const N: usize>(fields: [(u8, u32, u32); N]) -> u64 {
    let field =
        |(value, high, low): (u8, u32, u32)| (u64::from(value) & ((2 << (high - low)) - 1)) << low;
    fields.into_iter().map(field).sum()
}

/// The spare bit that keeps in range the differential sum of the byte at bit `low`.
fn no_overflow(word: u64, low: u32) -> u64 {
    (word >> (low + 2) & 1) << (low + 7)
}

/// The spare bits that push out of range the differential sum of the byte at bit `low`.
fn overflow(word: u64, low: u32) -> u64 {
    let sum = (word >> (low + 3) & 3) + (word >> low & 3);
    (if sum >= 4 { 0b1110_0000 } else { 0b100 }) << low
}

fn tables_and_flip(Halves { tables, flipped, .. }: Halves) -> u64 {
    place([(tables[0], 39, 37), (tables[1], 36, 34), (flipped.into(), 32, 32)])
}

impl ColorBlock {
    /// Differential colours must be within reach, and H colours in their distance's order.
    pub fn pack(&self) -> [u8; 8] {
        let mut word = match self.mode {
            Mode::Individual(halves @ Halves { bases: [a, b], .. }) => {
                tables_and_flip(halves)
                    | place([(a[0], 63, 60), (a[1], 55, 52), (a[2], 47, 44)])
                    | place([(b[0], 59, 56), (b[1], 51, 48), (b[2], 43, 40)])
            }
            Mode::Differential(halves @ Halves { bases: [a, b], .. }) => {
                let delta = |channel: usize| b[channel].wrapping_sub(a[channel]);
                tables_and_flip(halves)
                    | place([(a[0], 63, 59), (a[1], 55, 51), (a[2], 47, 43)])
                    | place([(delta(0), 58, 56), (delta(1), 50, 48), (delta(2), 42, 40)])
            }
            Mode::T(Pair { bases: [a, b], distance }) => {
                let word = place([(a[0] >> 2, 60, 59), (a[0], 57, 56)])
                    | place([(a[1], 55, 52), (a[2], 51, 48)])
                    | place([(b[0], 47, 44), (b[1], 43, 40), (b[2], 39, 36)])
                    | place([(distance >> 1, 35, 34), (distance, 32, 32)]);
                word | overflow(word, 56)
            }
            Mode::H(Pair { bases: [a, b], distance }) => {
                let word = place([(a[0], 62, 59), (a[1] >> 1, 58, 56), (a[1], 52, 52)])
                    | place([(a[2] >> 3, 51, 51), (a[2], 49, 47)])
                    | place([(b[0], 46, 43), (b[1], 42, 39), (b[2], 38, 35)])
                    | place([(distance >> 2, 34, 34), (distance >> 1, 32, 32)]);
                word | no_overflow(word, 56) | overflow(word, 48)
            }
            Mode::Planar([o, h, v]) => {
                let word = place([(o[0], 62, 57), (o[1] >> 6, 56, 56), (o[1], 54, 49)])
                    | place([(o[2] >> 5, 48, 48), (o[2] >> 3, 44, 43), (o[2], 41, 39)])
                    | place([(h[0] >> 1, 38, 34), (h[0], 32, 32), (h[1], 31, 25), (h[2], 24, 19)])
                    | place([(v[0], 18, 13), (v[1], 12, 6), (v[2], 5, 0)]);
                word | no_overflow(word, 56) | no_overflow(word, 48) | overflow(word, 40)
            }
        };
        word |= u64::from(self.opaque && !matches!(self.mode, Mode::Individual(_))) << 33;
        for (texel, index) in self.indices.map(u64::from).into_iter().enumerate() {
            word |= ((index >> 1) << 16 | index & 1) << stored_position(texel);
        }
        word.to_be_bytes()
    }
}
