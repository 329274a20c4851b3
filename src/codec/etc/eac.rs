//! The 64-bit EAC block of one channel, as its fields: the alpha of ETC2, R11 and each half of RG11.

use std::array::from_fn;

use super::{Block, stored_position};

/// The changes for indices 0 to 3 of each table. Indices 4 to 7 mirror them about -0.5.
const NEGATIVE_MODIFIERS: [[i16; 4]; 16] = [
    [-3, -6, -9, -15],
    [-3, -7, -10, -13],
    [-2, -5, -8, -13],
    [-2, -4, -6, -13],
    [-3, -6, -8, -12],
    [-3, -7, -9, -11],
    [-4, -7, -8, -11],
    [-3, -5, -8, -11],
    [-2, -6, -8, -10],
    [-2, -5, -8, -10],
    [-2, -4, -8, -10],
    [-2, -5, -7, -10],
    [-3, -4, -7, -10],
    [-1, -2, -3, -10],
    [-4, -6, -8, -9],
    [-3, -5, -7, -9],
];

/// A table's changes, by index.
#[inline]
pub(crate) fn modifiers(table: u8) -> [i16; 8] {
    let [a, b, c, d] = NEGATIVE_MODIFIERS[usize::from(table)];
    [a, b, c, d, -1 - a, -1 - b, -1 - c, -1 - d]
}

/// The three ways to read the same fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Precision {
    Alpha8,
    Unsigned11,
    Signed11,
}

impl Precision {
    /// The least and the greatest value.
    #[inline]
    pub fn range(self) -> [i16; 2] {
        match self {
            Self::Alpha8 => [0, 255],
            Self::Unsigned11 => [0, 2047],
            Self::Signed11 => [-1023, 1023],
        }
    }

    /// A value's place in the range, from 0 to 1.
    #[inline]
    pub fn normalize(self, value: i16) -> f32 {
        let [least, greatest] = self.range();
        f32::from(value - least) / f32::from(greatest - least)
    }

    /// The value that a base codeword stands for.
    #[inline]
    pub fn center(self, base: u8) -> i16 {
        match self {
            Self::Alpha8 => i16::from(base),
            Self::Unsigned11 => i16::from(base) * 8 + 4,
            Self::Signed11 => i16::from(base.cast_signed().max(-127)) * 8,
        }
    }

    /// What the modifiers are multiplied by. At 11 bits, a multiplier of 0 means single steps.
    #[inline]
    pub fn step(self, multiplier: u8) -> i16 {
        match self {
            Self::Alpha8 => i16::from(multiplier),
            Self::Unsigned11 | Self::Signed11 => (i16::from(multiplier) * 8).max(1),
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct EacBlock {
    pub base: u8,
    pub multiplier: u8,
    pub table: u8,
    pub indices: Block<u8>,
}

impl EacBlock {
    pub fn unpack(bytes: [u8; 8]) -> Self {
        let word = u64::from_be_bytes(bytes);
        let indices = from_fn(|texel| (word >> index_shift(texel) & 7) as u8);
        Self { base: bytes[0], multiplier: bytes[1] >> 4, table: bytes[1] & 15, indices }
    }

    pub fn pack(&self) -> [u8; 8] {
        let index = |texel: usize| u64::from(self.indices[texel]) << index_shift(texel);
        let mut bytes = (0..16).map(index).sum::<u64>().to_be_bytes();
        bytes[..2].copy_from_slice(&[self.base, self.multiplier << 4 | self.table]);
        bytes
    }

    /// The eight values that the texels choose from.
    #[inline]
    pub fn palette(&self, precision: Precision) -> [i16; 8] {
        let (center, step) = (precision.center(self.base), precision.step(self.multiplier));
        let [least, greatest] = precision.range();
        modifiers(self.table).map(|modifier| (center + modifier * step).max(least).min(greatest))
    }

    pub fn values(&self, precision: Precision) -> Block<i16> {
        let palette = self.palette(precision);
        self.indices.map(|index| palette[usize::from(index)])
    }
}

pub(super) fn index_shift(texel: usize) -> u32 {
    45 - 3 * stored_position(texel)
}
