//! The 64-bit colour block of ETC1 and ETC2, as its fields. Bits are numbered as in the Khronos
//! Data Format Specification: the block is one big-endian integer.

use std::array::from_fn;

use super::{Block, stored_position};

/// Red, green and blue, at the precision that the mode stores.
pub(crate) type Rgb = [u8; 3];

/// The small and the large change of brightness that each table offers.
pub(crate) const MODIFIERS: [[i16; 2]; 8] =
    [[2, 8], [5, 17], [9, 29], [13, 42], [18, 60], [24, 80], [33, 106], [47, 183]];
/// How far the paint colours of the T and H modes lie from their base colour.
pub(crate) const DISTANCES: [i16; 8] = [3, 6, 11, 16, 23, 32, 41, 64];
/// The bits of red, green and blue in the planar mode.
pub(crate) const PLANAR_BITS: [u32; 3] = [6, 7, 6];
/// The index of a transparent texel, in a block that is not opaque.
pub(crate) const TRANSPARENT: u8 = 2;

/// Two halves of eight texels, each with a base colour and a table of [`MODIFIERS`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Halves {
    pub bases: [Rgb; 2],
    pub tables: [u8; 2],
    /// Top and bottom, rather than left and right.
    pub flipped: bool,
}

/// Two 4-bit base colours and one of the [`DISTANCES`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Pair {
    pub bases: [Rgb; 2],
    pub distance: u8,
}

impl Pair {
    /// For each index of the T mode, its base colour and the sign of its distance.
    pub const T_PAINTS: [(usize, i16); 4] = [(0, 0), (1, 1), (1, 0), (1, -1)];
    /// The same for the H mode.
    pub const H_PAINTS: [(usize, i16); 4] = [(0, 1), (0, -1), (1, 1), (1, -1)];
}

/// ETC1 has the first two. ETC2 signals the rest with a differential sum that overflows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mode {
    /// Two independent 4-bit colours.
    Individual(Halves),
    /// Two 5-bit colours, the second stored as -4 to 3 steps from the first.
    Differential(Halves),
    /// Red overflows: one colour alone, and three shades of another.
    T(Pair),
    /// Green overflows: two shades of each of two colours.
    H(Pair),
    /// Blue overflows: a gradient through the colours at (0, 0), (4, 0) and (0, 4).
    Planar([Rgb; 3]),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ColorBlock {
    pub mode: Mode,
    /// Which of four paint colours each texel takes. The planar mode has no indices: all are 0.
    pub indices: Block<u8>,
    /// False only with 1-bit alpha. The planar mode is always opaque.
    pub opaque: bool,
}

/// Which half a texel is in.
#[inline]
pub(crate) fn half_of(texel: usize, flipped: bool) -> usize {
    if flipped { texel / 8 } else { texel % 4 / 2 }
}

/// Widens a value of 4 to 7 bits to 8, by repeating its high bits.
#[inline]
pub(crate) fn widen(value: u8, bits: u32) -> u8 {
    value << (8 - bits) | value >> (2 * bits - 8)
}

/// A table's changes of brightness, by index.
#[inline]
pub(crate) fn modifiers(table: u8, opaque: bool) -> [i16; 4] {
    let [small, large] = MODIFIERS[usize::from(table)];
    if opaque { [small, large, -small, -large] } else { [0, large, 0, -large] }
}

#[inline]
pub(crate) fn shade(base: Rgb, bits: u32, change: i16) -> Rgb {
    let channel = |value| (i16::from(widen(value, bits)) + change).clamp(0, 255) as u8;
    [channel(base[0]), channel(base[1]), channel(base[2])]
}

/// One channel of one texel of a gradient, from its three widened values.
#[inline]
pub(crate) fn planar_value([origin, horizontal, vertical]: [i16; 3], texel: usize) -> i16 {
    let (x, y) = (texel as i16 % 4, texel as i16 / 4);
    ((x * (horizontal - origin) + y * (vertical - origin) + 4 * origin + 2) >> 2).clamp(0, 255)
}

impl Mode {
    /// The four colours that the texels of one half choose from. The planar mode has none.
    #[inline]
    pub fn paints(&self, half: usize, opaque: bool) -> Option<[Rgb; 4]> {
        let of_half = |halves: Halves, bits| {
            modifiers(halves.tables[half], opaque)
                .map(|change| shade(halves.bases[half], bits, change))
        };
        let of_pair = |pair: Pair, bases_and_signs: [(usize, i16); 4]| {
            let distance = DISTANCES[usize::from(pair.distance)];
            bases_and_signs.map(|(base, sign)| shade(pair.bases[base], 4, sign * distance))
        };
        match *self {
            Self::Individual(halves) => Some(of_half(halves, 4)),
            Self::Differential(halves) => Some(of_half(halves, 5)),
            Self::T(pair) => Some(of_pair(pair, Pair::T_PAINTS)),
            Self::H(pair) => Some(of_pair(pair, Pair::H_PAINTS)),
            Self::Planar(_) => None,
        }
    }

    /// Whether the halves, if the mode has any, are top and bottom.
    pub fn is_flipped(&self) -> bool {
        matches!(self, Self::Individual(halves) | Self::Differential(halves) if halves.flipped)
    }
}

impl ColorBlock {
    /// Every bit pattern is a block. With `punch_through`, bit 33 says whether the block is opaque,
    /// so there is no individual mode.
    pub fn unpack(bytes: [u8; 8], punch_through: bool) -> Self {
        let word = u64::from_be_bytes(bytes);
        let bits = |high: u32, low: u32| (word >> low & ((2 << (high - low)) - 1)) as u8;
        let bit = |position: u32| bits(position, position);
        let halves =
            |bases| Halves { bases, tables: [bits(39, 37), bits(36, 34)], flipped: bit(32) == 1 };

        let first = [bits(63, 59), bits(55, 51), bits(47, 43)];
        let deltas = [bits(58, 56), bits(50, 48), bits(42, 40)];
        let second: Rgb =
            from_fn(|c| first[c].wrapping_add_signed((deltas[c] << 5).cast_signed() >> 5));

        let mode = if bit(33) == 0 && !punch_through {
            Mode::Individual(halves([
                [bits(63, 60), bits(55, 52), bits(47, 44)],
                [bits(59, 56), bits(51, 48), bits(43, 40)],
            ]))
        } else if second[0] > 31 {
            let bases = [
                [bits(60, 59) << 2 | bits(57, 56), bits(55, 52), bits(51, 48)],
                [bits(47, 44), bits(43, 40), bits(39, 36)],
            ];
            Mode::T(Pair { bases, distance: bits(35, 34) << 1 | bit(32) })
        } else if second[1] > 31 {
            let bases = [
                [bits(62, 59), bits(58, 56) << 1 | bit(52), bit(51) << 3 | bits(49, 47)],
                [bits(46, 43), bits(42, 39), bits(38, 35)],
            ];
            // The order of the colours is the distance's lowest bit.
            let distance = bit(34) << 2 | bit(32) << 1 | u8::from(bases[0] >= bases[1]);
            Mode::H(Pair { bases, distance })
        } else if second[2] > 31 {
            let blue = bit(48) << 5 | bits(44, 43) << 3 | bits(41, 39);
            let origin = [bits(62, 57), bit(56) << 6 | bits(54, 49), blue];
            let horizontal = [bits(38, 34) << 1 | bit(32), bits(31, 25), bits(24, 19)];
            let vertical = [bits(18, 13), bits(12, 6), bits(5, 0)];
            return Self::planar([origin, horizontal, vertical]);
        } else {
            Mode::Differential(halves([first, second]))
        };
        let indices =
            from_fn(|texel| bit(16 + stored_position(texel)) << 1 | bit(stored_position(texel)));
        Self { mode, indices, opaque: !punch_through || bit(33) == 1 }
    }

    pub fn planar(corners: [Rgb; 3]) -> Self {
        Self { mode: Mode::Planar(corners), indices: [0; 16], opaque: true }
    }

    pub fn texels(&self) -> Block<[u8; 4]> {
        if let Mode::Planar(corners) = self.mode {
            let [red, green, blue] =
                from_fn(|c| corners.map(|corner| i16::from(widen(corner[c], PLANAR_BITS[c]))));
            return from_fn(|texel| {
                let value = |channel| planar_value(channel, texel) as u8;
                [value(red), value(green), value(blue), 255]
            });
        }
        let palettes = [0, 1].map(|half| {
            let paints = self.mode.paints(half, self.opaque).unwrap_or_default();
            let mut palette = paints.map(|[red, green, blue]| [red, green, blue, 255]);
            if !self.opaque {
                palette[usize::from(TRANSPARENT)] = [0; 4];
            }
            palette
        });
        let flipped = self.mode.is_flipped();
        from_fn(|texel| palettes[half_of(texel, flipped)][usize::from(self.indices[texel])])
    }
}
