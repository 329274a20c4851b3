//! A UASTC block's bits, read from the lowest up: mode, hints, layout, endpoints, weights.

use std::ops::Range;

use crate::codec::astc::Value;
use crate::codec::basis::uastc::modes::{Layout, MODES, Mode, RESERVED_CODE_BITS, SOLID_CODE};
use crate::codec::basis::uastc::patterns::Pattern;

/// What a run of bits is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Part {
    Code,
    /// A channel of a solid block.
    Solid(usize),
    Hint(Hint),
    Pattern,
    SecondChannel,
    /// The trits or quints of `count` endpoint values.
    Digits {
        first: usize,
        count: usize,
    },
    /// The plain bits of an endpoint value.
    Value(usize),
    Weight {
        plane: usize,
        texel: usize,
    },
}

/// What the encoder worked out so that a transcoder need not search. No texel depends on one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Hint {
    Bc1Fitted,
    Bc1Direct,
    EtcFlip,
    EtcDifferential,
    /// For one half of the ETC1 block, or for all of it.
    EtcTable(Option<u8>),
    EtcBias,
    EtcIndex,
    EtcColor(usize),
    EacAlpha,
}

#[expect(
    clippy::large_enum_variant,
    reason = "nearly every block is the large kind, and none is stored"
)]
pub(super) enum Block {
    Solid([u8; 4]),
    Blended(Blended),
    Reserved,
    /// The pattern's number is past the end of the mode's table.
    NoSuchPattern {
        mode: &'static Mode,
        count: usize,
    },
}

pub(super) struct Blended {
    pub mode: &'static Mode,
    pub pattern: Pattern,
    /// The channel that follows the second plane of weights.
    pub second_channel: Option<usize>,
    /// Each endpoint value's trit or quint.
    pub digits: [u32; 18],
    /// Each endpoint value as stored: its trit or quint above its plain bits.
    pub codes: [u8; 18],
    /// By endpoint and component, as 0 to 255.
    pub values: [[u8; 4]; 6],
    /// By plane and texel.
    pub weights: [[u32; 16]; 2],
}

struct Bits<Note> {
    block: u128,
    position: u32,
    note: Note,
}

impl<Note: FnMut(Part, Range<u32>)> Bits<Note> {
    fn take(&mut self, part: Part, width: u32) -> u32 {
        let start = self.position;
        self.position += width;
        // A 1-bit weight at an anchor has no bits left.
        if width > 0 {
            (self.note)(part, start..self.position);
        }
        (self.block >> start) as u32 & ((1 << width) - 1)
    }

    fn hints(&mut self, hints: &[(Hint, u32, bool)]) {
        for (hint, width, _) in hints.iter().filter(|(.., is_present)| *is_present) {
            self.take(Part::Hint(*hint), *width);
        }
    }

    fn solid(&mut self) -> [u8; 4] {
        self.take(Part::Code, SOLID_CODE.1);
        let color = std::array::from_fn(|channel| self.take(Part::Solid(channel), 8) as u8);
        self.hints(&[
            (Hint::EtcDifferential, 1, true),
            (Hint::EtcTable(None), 3, true),
            (Hint::EtcIndex, 2, true),
        ]);
        self.hints(&[0, 1, 2].map(|channel| (Hint::EtcColor(channel), 5, true)));
        color
    }

    fn blended(&mut self, mode: &'static Mode) -> Block {
        self.take(Part::Code, mode.code.1);
        self.hints(&[
            (Hint::Bc1Direct, 1, true),
            (Hint::Bc1Fitted, 1, mode.has_all_hints()),
            (Hint::EtcFlip, 1, true),
            (Hint::EtcDifferential, 1, true),
            (Hint::EtcTable(Some(0)), 3, true),
            (Hint::EtcTable(Some(1)), 3, true),
            (Hint::EtcBias, 5, mode.has_all_hints()),
            (Hint::EacAlpha, 8, mode.has_alpha()),
        ]);
        let (pattern, second_channel) = match mode.layout {
            Layout::Single => (Pattern::WHOLE, None),
            Layout::Dual => (Pattern::WHOLE, Some(self.take(Part::SecondChannel, 2) as usize)),
            Layout::DualAlpha => (Pattern::WHOLE, Some(3)),
            Layout::Partitioned(_, patterns) => {
                let count = patterns.len();
                let number = self.take(Part::Pattern, count.next_power_of_two().ilog2());
                match patterns.get(number as usize) {
                    Some(pattern) => (*pattern, None),
                    None => return Block::NoSuchPattern { mode, count },
                }
            }
        };

        let digits = self.digits(mode);
        let (mut codes, mut values) = ([0; 18], [[0; 4]; 6]);
        for (value, digit) in digits.into_iter().enumerate().take(mode.value_count()) {
            let (endpoint, component) = mode.place_of(value);
            let plain = self.take(Part::Value(value), mode.range.plain_bits());
            codes[value] = (digit << mode.range.plain_bits() | plain) as u8;
            values[endpoint][component] = mode.range.unquantise(Value { digit, plain }, 8) as u8;
        }

        // The encoder orders the endpoints so that an anchor's top bit is 0, and leaves it out.
        let mut weights = [[0; 16]; 2];
        let planes = 1 + usize::from(second_channel.is_some());
        for texel in 0..16 {
            let width = mode.weight_bits - u32::from(pattern.is_anchor(texel));
            for (plane, weights) in weights[..planes].iter_mut().enumerate() {
                weights[texel] = self.take(Part::Weight { plane, texel }, width);
            }
        }
        Block::Blended(Blended { mode, pattern, second_channel, digits, codes, values, weights })
    }

    /// Unlike ASTC's, they all come first, as ordinary numbers in base 3 or 5.
    fn digits(&mut self, mode: &Mode) -> [u32; 18] {
        let (mut digits, base, size) =
            ([0; 18], mode.range.base(), mode.range.group_size() as usize);
        if base == 1 {
            return digits;
        }
        for (index, group) in digits[..mode.value_count()].chunks_mut(size).enumerate() {
            let (first, count) = (index * size, group.len());
            let width = base.pow(count as u32).next_power_of_two().ilog2();
            let mut number = self.take(Part::Digits { first, count }, width);
            for digit in group {
                (*digit, number) = (number % base, number / base);
            }
        }
        digits
    }
}

/// `note` is told of each run of bits as it is read.
pub(super) fn unpack(bytes: &[u8], note: impl FnMut(Part, Range<u32>)) -> Block {
    let block = bytes.iter().rev().fold(0, |block, byte| block << 8 | u128::from(*byte));
    let opens_with = |(code, length): (u8, u32)| block as u8 & ((1 << length) - 1) == code;
    let mut bits = Bits { block, position: 0, note };
    if let Some(mode) = MODES.iter().find(|mode| opens_with(mode.code)) {
        bits.blended(mode)
    } else if opens_with(SOLID_CODE) {
        Block::Solid(bits.solid())
    } else {
        bits.take(Part::Code, RESERVED_CODE_BITS);
        Block::Reserved
    }
}

impl Blended {
    /// Endpoints are numbered through the block, two to a partition.
    pub fn endpoint(&self, endpoint: usize) -> [u8; 4] {
        match (self.mode.components, self.values[endpoint]) {
            ("LA", [grey, alpha, ..]) => [grey, grey, grey, alpha],
            ("RGB", [red, green, blue, _]) => [red, green, blue, 255],
            (_, color) => color,
        }
    }

    /// As in linear ASTC: widened to 16 bits, blended, and cut to the top 8.
    pub fn blend(&self, partition: usize, weight: u32) -> [u8; 4] {
        let share = self.mode.sixty_fourths(weight);
        let [low, high] = [0, 1].map(|end| self.endpoint(2 * partition + end).map(u32::from));
        std::array::from_fn(|i| {
            ((257 * (low[i] * (64 - share) + high[i] * share) + 32) >> 14) as u8
        })
    }

    pub fn texel(&self, texel: usize) -> [u8; 4] {
        let mut color = self.blend(self.pattern.partition(texel), self.weights[0][texel]);
        if let Some(channel) = self.second_channel {
            color[channel] = self.blend(0, self.weights[1][texel])[channel];
        }
        color
    }
}
