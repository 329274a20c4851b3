//! The integer sequence encoding, which lets a value take a fraction of a bit.
//!
//! A value has plain low bits and may have a high digit in base 3 (a trit) or 5 (a quint). The
//! digits of a group are packed into one number, whose bits are dealt out between the values.

use std::sync::LazyLock;

use super::block::{Bits, sequence_bits};

/// How many bits of the packed digits follow each value of a group.
const TRIT_WIDTHS: [u32; 5] = [2, 2, 1, 2, 1];
const QUINT_WIDTHS: [u32; 3] = [3, 2, 2];

#[derive(Clone, Copy)]
pub(super) struct Sequence {
    pub count: u32,
    pub range: Range,
    /// Endpoint values run up from this bit. Weights have none: they run down from bit 127.
    pub start: Option<u32>,
}

/// One value, before it is scaled to its full range.
#[derive(Clone, Copy)]
pub(in crate::codec) struct Value {
    pub digit: u32,
    pub plain: u32,
}

/// How many levels a value has: a power of two, or three or five times one.
#[derive(Clone, Copy)]
pub(in crate::codec) struct Range {
    pub levels: u32,
}

impl Range {
    pub fn plain_bits(self) -> u32 {
        self.levels.trailing_zeros()
    }

    /// 3 with trits, 5 with quints and otherwise 1.
    pub fn base(self) -> u32 {
        self.levels >> self.plain_bits()
    }

    pub fn digit_name(self) -> &'static str {
        if self.base() == 3 { "trit" } else { "quint" }
    }

    /// How many digits are stored together as one number.
    pub fn group_size(self) -> u32 {
        match self.base() {
            3 => 5,
            5 => 3,
            _ => 1,
        }
    }

    /// Every value that can be stored, in the order of [`Self::index`].
    pub fn all(self) -> impl Iterator<Item = Value> {
        let bits = self.plain_bits();
        (0..self.levels).map(move |it| Value { digit: it >> bits, plain: it & ((1 << bits) - 1) })
    }

    /// A number below `levels` that is the value's alone.
    pub fn index(self, value: Value) -> usize {
        (value.digit << self.plain_bits() | value.plain) as usize
    }

    /// A weight, from 0 to 64.
    pub fn weight(self, value: Value) -> u32 {
        let weight = self.unquantise(value, 6);
        weight + u32::from(weight > 32)
    }

    /// Scales a value to `width` bits: 8 for endpoints, 6 for weights.
    pub fn unquantise(self, Value { digit, plain }: Value, width: u32) -> u32 {
        let bits = self.plain_bits();
        if self.base() == 1 {
            let copies = width.div_ceil(bits);
            return (0..copies).fold(0, |all, _| all << bits | plain) >> (copies * bits - width);
        }
        // The digit and the upper plain bits together step through the lower half of the range,
        // and the lowest bit mirrors the result into the upper half.
        let upper = plain >> 1;
        let (step, fine) = match (width, self.levels) {
            (6, 3) => return [0, 32, 63][digit as usize],
            (6, 5) => return [0, 16, 32, 47, 63][digit as usize],
            (6, 6) => (50, 0),
            (6, 10) => (28, 0),
            (6, 12) => (23, upper * 0b100_0101),
            (6, 20) => (13, upper * 0b100_0010),
            (6, _) => (11, upper << 5 | upper),
            (_, 6) => (204, 0),
            (_, 10) => (113, 0),
            (_, 12) => (93, upper * 0b1_0001_0110),
            (_, 20) => (54, upper * 0b1_0000_1100),
            (_, 24) => (44, upper << 7 | upper << 2 | upper),
            (_, 40) => (26, upper << 7 | upper << 1 | upper >> 1),
            (_, 48) => (22, upper << 6 | upper),
            (_, 80) => (13, upper << 6 | upper >> 1),
            (_, 96) => (11, upper << 5 | upper >> 2),
            (_, 160) => (6, upper << 5 | upper >> 3),
            _ => (5, upper << 4 | upper >> 4),
        };
        let lower_half = (digit * step + fine) >> 2;
        if plain & 1 == 0 { lower_half } else { (1 << width) - 1 - lower_half }
    }
}

impl Sequence {
    /// Against the whole number of bits that each value would need in plain binary.
    pub fn saved_bits(self) -> u32 {
        self.count * self.range.levels.next_power_of_two().ilog2()
            - sequence_bits(self.count, self.range.levels)
    }

    pub fn digits(self, packed: u32) -> [u32; 5] {
        match self.range.base() {
            3 => trits(Bits(packed.into())),
            5 => quints(Bits(packed.into())),
            _ => [0; 5],
        }
    }

    fn digit_widths(self) -> &'static [u32] {
        match self.range.base() {
            3 => &TRIT_WIDTHS,
            5 => &QUINT_WIDTHS,
            _ => &[0],
        }
    }

    /// Calls `take` with each value in turn. The last group may be cut short; the bits that it
    /// lacks count as zero.
    #[inline(always)]
    pub fn read_values(self, block: Bits, take: impl FnMut(Value)) {
        /// For trits and for quints: the digits of each packed number.
        static DIGITS: LazyLock<[[[u8; 5]; 256]; 2]> = LazyLock::new(|| {
            [trits, quints].map(|unpack| {
                std::array::from_fn(|packed| unpack(Bits(packed as u128)).map(|it| it as u8))
            })
        });
        let bits = self.start.map_or_else(|| block.0.reverse_bits(), |start| block.0 >> start);
        let bits = bits & ((1 << sequence_bits(self.count, self.range.levels)) - 1);
        match self.range.base() {
            3 => self.read_groups(bits, TRIT_WIDTHS, &DIGITS[0], take),
            5 => self.read_groups(bits, QUINT_WIDTHS, &DIGITS[1], take),
            _ => self.read_groups(bits, [0; 5], &[[0; 5]; 256], take),
        }
    }

    #[inline(always)]
    fn read_groups<const N: usize>(
        self,
        mut bits: u128,
        widths: [u32; N],
        digits: &[[u8; 5]; 256],
        mut take: impl FnMut(Value),
    ) {
        let plain_bits = self.range.plain_bits();
        for first in (0..self.count as usize).step_by(N) {
            let (mut group, mut plains) = (bits as u64, [0; N]);
            let (mut packed, mut packed_bits) = (0, 0);
            for (plain, width) in plains.iter_mut().zip(widths) {
                *plain = group as u32 & ((1 << plain_bits) - 1);
                packed |= ((group >> plain_bits) & ((1 << width) - 1)) << packed_bits;
                group >>= plain_bits + width;
                packed_bits += width;
            }
            bits >>= (plain_bits * N as u32 + packed_bits) % 64;
            for member in 0..N {
                if first + member < self.count as usize {
                    let digit = digits[usize::from(packed as u8)][member].into();
                    take(Value { digit, plain: plains[member] });
                }
            }
        }
    }

    pub fn values(self, block: Bits) -> Vec<Value> {
        let mut values = Vec::with_capacity(self.count as usize);
        self.read_values(block, |value| values.push(value));
        values
    }

    /// The inverse of [`Self::values`], with every other bit 0.
    pub fn packed(self, values: &[Value]) -> u128 {
        /// For trits and for quints: the least packing of each number, whose first digit is lowest.
        static PACKINGS: LazyLock<[[u8; 243]; 2]> = LazyLock::new(|| {
            let mut packings = [[0; 243]; 2];
            for packed in (0..=u8::MAX).rev() {
                let number = |digits: [u32; 5], base: u32| {
                    digits.iter().rfold(0, |number, digit| number * base + digit) as usize
                };
                packings[0][number(trits(Bits(packed.into())), 3)] = packed;
                packings[1][number(quints(Bits(packed.into())), 5)] = packed & 127;
            }
            packings
        });
        let base = self.range.base();
        let plain_bits = self.range.plain_bits();
        let mut bits = 0;
        let mut position = 0;
        for group in values.chunks(self.range.group_size() as usize) {
            let number = group.iter().rfold(0, |number, value| number * base + value.digit);
            let mut digits = u32::from(PACKINGS[usize::from(base == 5)][number as usize]);
            for (value, width) in group.iter().zip(self.digit_widths()) {
                bits |= u128::from(value.plain | (digits & ((1 << width) - 1)) << plain_bits)
                    << position;
                (digits, position) = (digits >> width, position + plain_bits + width);
            }
        }
        self.start.map_or(bits.reverse_bits(), |start| bits << start)
    }
}

/// Five trits have 243 combinations, which fit in 8 bits.
fn trits(packed: Bits) -> [u32; 5] {
    let (rest, fourth, fifth) = match (packed.field(2, 3), packed.field(5, 2)) {
        (7, _) => (packed.field(5, 3) << 2 | packed.field(0, 2), 2, 2),
        (_, 3) => (packed.field(0, 5), packed.field(7, 1), 2),
        (_, fourth) => (packed.field(0, 5), fourth, packed.field(7, 1)),
    };
    match (rest & 3, rest >> 2 & 3, rest >> 4) {
        (3, middle, top) => [middle.min(2), top, 2, fourth, fifth],
        (low, 3, _) => [low, 2, 2, fourth, fifth],
        (low, middle, top) => [low, middle, top, fourth, fifth],
    }
}

/// Three quints have 125 combinations, which fit in 7 bits.
fn quints(packed: Bits) -> [u32; 5] {
    let (middle, top) = (packed.field(3, 2), packed.field(5, 2));
    let (low, third) = match (packed.field(1, 2), top) {
        (3, 0) => return [4, 4, if packed.flag(0) { 4 } else { middle }, 0, 0],
        (3, _) => ((3 - top) << 1 | packed.field(0, 1), 4),
        _ => (packed.field(0, 3), top),
    };
    if low == 5 { [middle, 4, third, 0, 0] } else { [low, middle, third, 0, 0] }
}
