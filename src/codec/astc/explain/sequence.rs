//! The integer sequence encoding, which lets a value take a fraction of a bit.
//!
//! A value has plain low bits and may have a high digit in base 3 (a trit) or 5 (a quint). The
//! digits of a group are packed into one number, whose bits are dealt out between the values.

use super::super::block::{Bits, sequence_bits};
use crate::codec::explain::{FieldKind, FieldReader};

#[derive(Clone, Copy)]
pub(super) struct Sequence {
    pub count: u32,
    pub levels: u32,
    /// Endpoint values run up from this bit. Weights have none: they run down from bit 127.
    pub start: Option<u32>,
}

/// One value, before it is scaled to its full range.
#[derive(Clone, Copy)]
pub(super) struct Value {
    pub digit: u32,
    pub plain: u32,
}

impl Sequence {
    pub fn plain_bits(self) -> u32 {
        self.levels.trailing_zeros()
    }

    /// 3 with trits, 5 with quints and otherwise 1.
    pub fn base(self) -> u32 {
        self.levels >> self.plain_bits()
    }

    /// Against the whole number of bits that each value would need in plain binary.
    pub fn saved_bits(self) -> u32 {
        self.count * self.levels.next_power_of_two().ilog2()
            - sequence_bits(self.count, self.levels)
    }

    fn group_size(self) -> u32 {
        match self.base() {
            3 => 5,
            5 => 3,
            _ => 1,
        }
    }

    fn position(self, offset: u32) -> u32 {
        self.start.map_or(127 - offset, |start| start + offset)
    }

    fn plain_positions(self, index: u32) -> impl Iterator<Item = u32> {
        let first = sequence_bits(index, self.levels);
        (first..first + self.plain_bits()).map(move |offset| self.position(offset))
    }

    /// The last group may be cut short; the bits that it lacks count as zero.
    fn members(self, group: u32) -> std::ops::Range<u32> {
        group * self.group_size()..self.count.min((group + 1) * self.group_size())
    }

    fn packed_positions(self, group: u32) -> impl Iterator<Item = u32> {
        let end = move |count| sequence_bits(count, self.levels);
        self.members(group)
            .flat_map(move |index| end(index) + self.plain_bits()..end(index + 1))
            .map(move |offset| self.position(offset))
    }

    fn digits(self, packed: u32) -> [u32; 5] {
        match self.base() {
            3 => trits(Bits(packed.into())),
            5 => quints(Bits(packed.into())),
            _ => [0; 5],
        }
    }

    pub fn values(self, bits: Bits) -> impl Iterator<Item = Value> {
        (0..self.count.div_ceil(self.group_size())).flat_map(move |group| {
            let digits = self.digits(gather(bits, self.packed_positions(group)));
            self.members(group).zip(digits).map(move |(index, digit)| Value {
                digit,
                plain: gather(bits, self.plain_positions(index)),
            })
        })
    }

    /// Adds the fields, and gives those that each value depends on. `describe` gives a value's
    /// name, its kind and the start of a sentence about it.
    pub fn read(
        self,
        reader: &mut FieldReader,
        describe: impl Fn(usize) -> (String, FieldKind, String),
    ) -> Vec<Vec<usize>> {
        let digit = if self.base() == 3 { "trit" } else { "quint" };
        let mut fields = Vec::new();
        for group in 0..self.count.div_ceil(self.group_size()) {
            let members = self.members(group);
            let packed = (self.base() > 1).then(|| {
                let meaning = |packed: u64| {
                    let parts: Vec<String> = (members.clone().zip(self.digits(packed as u32)))
                        .map(|(index, digit)| format!("{digit} for {}", describe(index as usize).0))
                        .collect();
                    format!(
                        "Base-{} digits packed into one number: {}.",
                        self.base(),
                        parts.join(", ")
                    )
                };
                let bits = self.packed_positions(group);
                reader.read(format!("{digit}s"), FieldKind::Parameter, bits, meaning)
            });
            let digits = packed.map(|(_, packed)| self.digits(packed as u32));
            for (place, index) in members.enumerate() {
                let plain = (self.plain_bits() > 0).then(|| {
                    let (name, kind, about) = describe(index as usize);
                    reader.read(name, kind, self.plain_positions(index), |plain| match digits {
                        Some(digits) => {
                            format!("{about}, from {plain} here and the {digit} {}.", digits[place])
                        }
                        None => format!("{about}, scaled up from {plain} of {}.", self.levels - 1),
                    })
                });
                fields.push(plain.into_iter().chain(packed).map(|(field, _)| field).collect());
            }
        }
        fields
    }

    /// Scales a value to `width` bits: 8 for endpoints, 6 for weights.
    pub fn unquantise(self, Value { digit, plain }: Value, width: u32) -> u32 {
        let bits = self.plain_bits();
        if self.base() == 1 {
            let copies = width.div_ceil(bits);
            return (0..copies).fold(0, |all, _| all << bits | plain) >> (copies * bits - width);
        }
        // The digit makes coarse steps through the lower half of the range, the upper plain bits
        // make fine ones, and the lowest bit mirrors the result into the upper half.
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

fn gather(bits: Bits, positions: impl Iterator<Item = u32>) -> u32 {
    positions.zip(0..).map(|(position, place)| bits.field(position, 1) << place).sum()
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
