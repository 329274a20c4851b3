//! UASTC's modes. The mode alone decides where every other field lies.

use super::patterns::{MERGED, Pattern, THREE, TWO};

/// What an endpoint value has above its plain bits.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Digit {
    None,
    /// Base 3.
    Trit,
    /// Base 5.
    Quint,
}

impl Digit {
    pub fn base(self) -> u32 {
        match self {
            Self::None => 1,
            Self::Trit => 3,
            Self::Quint => 5,
        }
    }

    /// How many are stored together as one number.
    pub fn group(self) -> usize {
        if self == Self::Trit { 5 } else { 3 }
    }

    /// The bits that a number of `count` digits needs.
    pub fn bits(self, count: usize) -> u32 {
        self.base().pow(count as u32).next_power_of_two().ilog2()
    }
}

#[derive(Clone, Copy)]
pub(super) enum Layout {
    Single,
    /// With this many partitions, in one of these shapes.
    Partitioned(usize, &'static [Pattern]),
    /// A second plane of weights, for a channel that the block names.
    Dual,
    /// A second plane of weights, always for alpha.
    DualAlpha,
}

pub(super) struct Mode {
    pub number: u8,
    /// The value and the length of the prefix code that opens the block.
    pub code: (u8, u32),
    /// The letters of an endpoint's components. L is luminance.
    pub components: &'static str,
    pub layout: Layout,
    pub digit: Digit,
    pub endpoint_bits: u32,
    pub weight_bits: u32,
}

pub(super) const SOLID_CODE: (u8, u32) = (0b10111, 5);
/// The one code that is neither [`SOLID_CODE`] nor in [`MODES`] is this long.
pub(super) const RESERVED_CODE_BITS: u32 = 7;

#[rustfmt::skip]
pub(super) static MODES: [Mode; 18] = {
    use Digit::{None, Quint, Trit};
    use Layout::{Dual, DualAlpha, Partitioned, Single};
    [
        mode(0,  (0b0001, 4),    "RGB",  Single,                  (Trit, 6),  4),
        mode(1,  (0b110101, 6),  "RGB",  Single,                  (None, 8),  2),
        mode(2,  (0b11101, 5),   "RGB",  Partitioned(2, &TWO),    (None, 4),  3),
        mode(3,  (0b00011, 5),   "RGB",  Partitioned(3, &THREE),  (Trit, 2),  2),
        mode(4,  (0b10011, 5),   "RGB",  Partitioned(2, &TWO),    (Quint, 3), 2),
        mode(5,  (0b01011, 5),   "RGB",  Single,                  (None, 8),  3),
        mode(6,  (0b11011, 5),   "RGB",  Dual,                    (Quint, 5), 2),
        mode(7,  (0b00111, 5),   "RGB",  Partitioned(2, &MERGED), (Quint, 3), 2),
        mode(9,  (0b01111, 5),   "RGBA", Partitioned(2, &TWO),    (None, 4),  2),
        mode(10, (0b010, 3),     "RGBA", Single,                  (Trit, 4),  4),
        mode(11, (0b00, 2),      "RGBA", Dual,                    (Trit, 4),  2),
        mode(12, (0b110, 3),     "RGBA", Single,                  (Trit, 6),  3),
        mode(13, (0b11111, 5),   "RGBA", Dual,                    (None, 8),  1),
        mode(14, (0b01101, 5),   "RGBA", Single,                  (None, 8),  2),
        mode(15, (0b0000101, 7), "LA",   Single,                  (None, 8),  4),
        mode(16, (0b010101, 6),  "LA",   Partitioned(2, &TWO),    (None, 8),  2),
        mode(17, (0b100101, 6),  "LA",   DualAlpha,               (None, 8),  2),
        mode(18, (0b1001, 4),    "RGB",  Single,                  (None, 5),  5),
    ]
};

const fn mode(
    number: u8,
    code: (u8, u32),
    components: &'static str,
    layout: Layout,
    (digit, endpoint_bits): (Digit, u32),
    weight_bits: u32,
) -> Mode {
    Mode { number, code, components, layout, digit, endpoint_bits, weight_bits }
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

    pub fn endpoint_levels(&self) -> u32 {
        self.digit.base() << self.endpoint_bits
    }

    /// An endpoint value as 0 to 255, by ASTC's rule.
    pub fn expand(&self, digit: u32, bits: u32) -> u8 {
        let rest = bits >> 1;
        let (step, offset) = match (self.digit, self.endpoint_bits) {
            (Digit::None, width) => return repeat(bits, width, 8),
            (Digit::Trit, 2) => (93, rest * 0b1_0001_0110),
            (Digit::Trit, 4) => (22, rest << 6 | rest),
            (Digit::Trit, _) => (5, rest << 4 | rest >> 4),
            (Digit::Quint, 3) => (26, rest << 7 | rest << 1 | rest >> 1),
            (Digit::Quint, _) => (6, rest << 5 | rest >> 3),
        };
        let lower_half = ((digit * step + offset) >> 2) as u8;
        if bits & 1 == 0 { lower_half } else { !lower_half }
    }

    /// A weight as 0 to 64.
    pub fn sixty_fourths(&self, weight: u32) -> u32 {
        let six_bits = u32::from(repeat(weight, self.weight_bits, 6));
        six_bits + u32::from(six_bits > 32)
    }
}

/// Widens a value by repeating its bits.
fn repeat(value: u32, from: u32, to: u32) -> u8 {
    let copies = to.div_ceil(from);
    ((0..copies).fold(0, |wide, _| wide << from | value) >> (copies * from - to)) as u8
}
