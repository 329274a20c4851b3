//! UASTC's modes. The mode alone decides where every other field lies.

use super::patterns::{MERGED, Patterns, THREE, TWO};
use crate::codec::astc::{Range, Value};

#[derive(Clone, Copy)]
pub(in crate::codec::basis) enum Layout {
    Single,
    /// With this many partitions, in one of these shapes.
    Partitioned(usize, &'static Patterns),
    /// A second plane of weights, for a channel that the block names.
    Dual,
    /// A second plane of weights, always for alpha.
    DualAlpha,
}

pub(in crate::codec::basis) struct Mode {
    pub number: u8,
    /// The value and the length of the prefix code that opens the block.
    pub code: (u8, u32),
    /// The letters of an endpoint's components. L is luminance.
    pub components: &'static str,
    pub layout: Layout,
    /// The levels of an endpoint value.
    pub range: Range,
    pub weight_bits: u32,
}

pub(in crate::codec::basis) const SOLID_CODE: (u8, u32) = (0b10111, 5);
/// The one code that is neither [`SOLID_CODE`] nor in [`MODES`] is this long.
pub(in crate::codec::basis) const RESERVED_CODE_BITS: u32 = 7;

#[rustfmt::skip]
pub(in crate::codec::basis) static MODES: [Mode; 18] = {
    use Layout::{Dual, DualAlpha, Partitioned, Single};
    [
        mode(0,  (0b0001, 4),    "RGB",  Single,                  192, 4),
        mode(1,  (0b110101, 6),  "RGB",  Single,                  256, 2),
        mode(2,  (0b11101, 5),   "RGB",  Partitioned(2, &TWO),    16,  3),
        mode(3,  (0b00011, 5),   "RGB",  Partitioned(3, &THREE),  12,  2),
        mode(4,  (0b10011, 5),   "RGB",  Partitioned(2, &TWO),    40,  2),
        mode(5,  (0b01011, 5),   "RGB",  Single,                  256, 3),
        mode(6,  (0b11011, 5),   "RGB",  Dual,                    160, 2),
        mode(7,  (0b00111, 5),   "RGB",  Partitioned(2, &MERGED), 40,  2),
        mode(9,  (0b01111, 5),   "RGBA", Partitioned(2, &TWO),    16,  2),
        mode(10, (0b010, 3),     "RGBA", Single,                  48,  4),
        mode(11, (0b00, 2),      "RGBA", Dual,                    48,  2),
        mode(12, (0b110, 3),     "RGBA", Single,                  192, 3),
        mode(13, (0b11111, 5),   "RGBA", Dual,                    256, 1),
        mode(14, (0b01101, 5),   "RGBA", Single,                  256, 2),
        mode(15, (0b0000101, 7), "LA",   Single,                  256, 4),
        mode(16, (0b010101, 6),  "LA",   Partitioned(2, &TWO),    256, 2),
        mode(17, (0b100101, 6),  "LA",   DualAlpha,               256, 2),
        mode(18, (0b1001, 4),    "RGB",  Single,                  32,  5),
    ]
};

const fn mode(
    number: u8,
    code: (u8, u32),
    components: &'static str,
    layout: Layout,
    levels: u32,
    weight_bits: u32,
) -> Mode {
    Mode { number, code, components, layout, range: Range { levels }, weight_bits }
}

impl Mode {
    pub fn partitions(&self) -> usize {
        if let Layout::Partitioned(count, _) = self.layout { count } else { 1 }
    }

    pub fn has_alpha(&self) -> bool {
        self.components.ends_with('A')
    }

    /// Three modes spend the bits of the second BC1 hint and of the ETC1 bias on colour.
    pub fn has_all_hints(&self) -> bool {
        !(10..=12).contains(&self.number)
    }

    pub fn value_count(&self) -> usize {
        2 * self.components.len() * self.partitions()
    }

    /// Values come partition by partition, then component by component, low end first.
    /// Gives the endpoint, numbered through the block, and the component of one of them.
    pub fn place_of(&self, value: usize) -> (usize, usize) {
        let components = self.components.len();
        (value / (2 * components) * 2 + value % 2, value / 2 % components)
    }

    /// A weight as 0 to 64.
    pub fn sixty_fourths(&self, weight: u32) -> u32 {
        Range { levels: 1 << self.weight_bits }.weight(Value { digit: 0, plain: weight })
    }
}
