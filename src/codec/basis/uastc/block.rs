//! A UASTC block as the encoder holds it, and its bits: mode, hints, layout, endpoints, weights.

use super::modes::{Layout, Mode, SOLID_CODE};
use super::patterns::Pattern;
use crate::codec::astc::Value;
use crate::codec::fit::{
    self, ALPHA, Grid, LUMINANCE, Line, LowBits, Ramp, Solution, packed_shape,
};

/// How much the error that a transcode to BC7 adds counts beside the block's own.
const BC7_SHARE: f32 = 0.5;

/// A mode, with the channel of its second plane.
pub(super) struct Variant {
    pub mode: &'static Mode,
    pub second_channel: Option<usize>,
    pub grid: Grid,
    /// For each level of the grid, its trit or quint and its plain bits.
    codes: Vec<Value>,
    /// Each weight, from 0 to 64.
    pub shares: [u8; 32],
}

impl Variant {
    pub fn all_of(mode: &'static Mode) -> Vec<Self> {
        let second_channels = match mode.layout {
            Layout::Dual => (0..mode.components.len()).map(Some).collect(),
            Layout::DualAlpha => vec![Some(ALPHA)],
            Layout::Single | Layout::Partitioned(..) => vec![None],
        };
        let (range, bits) = (mode.range, mode.range.plain_bits());
        let code = |code: u32| Value { digit: code >> bits, plain: code & ((1 << bits) - 1) };
        let mut codes: Vec<_> = (0..range.levels).map(code).collect();
        codes.sort_by_key(|code| range.unquantise(*code, 8));
        let values: Vec<_> = codes.iter().map(|code| range.unquantise(*code, 8) as u8).collect();
        let last = (1 << mode.weight_bits) - 1;
        let shares =
            std::array::from_fn(|weight| mode.sixty_fourths(last.min(weight as u32)) as u8);
        let variant = |second_channel| Self {
            mode,
            second_channel,
            grid: Grid::of_values(&values),
            codes: codes.clone(),
            shares,
        };
        second_channels.into_iter().map(variant).collect()
    }

    fn patterns(&self) -> &'static [Pattern] {
        if let Layout::Partitioned(_, patterns) = self.mode.layout {
            patterns
        } else {
            &[Pattern::WHOLE]
        }
    }

    pub fn for_fitting(&self) -> fit::Mode {
        let planes: &[&'static [usize]] = match (self.mode.components, self.second_channel) {
            ("RGB", None) => &[&[0, 1, 2]],
            ("RGB", Some(0)) => &[&[1, 2], &[0]],
            ("RGB", Some(1)) => &[&[0, 2], &[1]],
            ("RGB", Some(_)) => &[&[0, 1], &[2]],
            ("RGBA", None) => &[&[0, 1, 2, 3]],
            ("RGBA", Some(0)) => &[&[1, 2, 3], &[0]],
            ("RGBA", Some(1)) => &[&[0, 2, 3], &[1]],
            ("RGBA", Some(2)) => &[&[0, 1, 3], &[2]],
            ("RGBA", Some(_)) => &[&[0, 1, 2], &[3]],
            (_, None) => &[&[LUMINANCE, ALPHA]],
            (_, Some(_)) => &[&[LUMINANCE], &[ALPHA]],
        };
        let (ramp, low_bits) = (Ramp::astc(self.mode.weight_bits), LowBits::Free);
        let lines = (0..self.mode.partitions() as u32).flat_map(|subset| {
            planes.iter().map(move |channels| Line {
                channels,
                subset,
                grid: self.grid.clone(),
                low_bits,
                ramp,
            })
        });
        fit::Mode {
            lines: lines.collect(),
            shapes: self
                .patterns()
                .iter()
                .map(|it| packed_shape(|texel| it.partition(texel)))
                .collect(),
            needs_alpha: self.mode.components == "RGBA" || self.second_channel == Some(ALPHA),
            penalty: self.bc7_loss().map(|loss| loss * BC7_SHARE),
        }
    }

    /// The mean squared error that BC7's nearest mode adds by rounding endpoints, and by moving
    /// weights. The second is a share of a line's squared length.
    fn bc7_loss(&self) -> [f32; 2] {
        let endpoints = match self.mode.number {
            3 | 7 => 3.6,
            9 | 16 => 2.4,
            2 => 0.7,
            6 | 11 | 13 | 17 => 0.4,
            _ => 0.3,
        };
        let weights = match (self.mode.weight_bits, self.mode.partitions()) {
            (5, _) => 1.7,
            (3 | 4, 1) => 0.5,
            _ => 0.0,
        };
        [endpoints, weights / 4096.0]
    }
}

/// What the encoder works out so that a transcoder need not search.
#[derive(Clone, Copy, Default)]
pub(super) struct Hints {
    pub bc1_direct: bool,
    pub bc1_fitted: bool,
    pub etc_flip: bool,
    pub etc_differential: bool,
    pub etc_tables: [u8; 2],
    pub etc_bias: u8,
    /// The multiplier above the table.
    pub eac: u8,
}

/// The ETC1 block of a solid one.
#[derive(Clone, Copy)]
pub(super) struct SolidHints {
    pub is_differential: bool,
    pub table: u8,
    pub index: u8,
    pub color: [u8; 3],
}

#[derive(Clone, Copy)]
pub(super) struct Blended {
    pub variant: &'static Variant,
    pub pattern: usize,
    /// By partition, end and channel, as levels of the grid. Luminance is in all three colours.
    pub levels: [[[u8; 4]; 2]; 3],
    /// By plane and texel.
    pub weights: [[u8; 16]; 2],
}

#[derive(Default)]
struct Bits {
    block: u128,
    position: u32,
}

impl Bits {
    fn put(&mut self, value: impl Into<u32>, width: u32) {
        self.block |= u128::from(value.into()) << (self.position % 128);
        self.position += width;
    }
}

pub(super) fn packed_solid(color: [u8; 4], hints: SolidHints) -> [u8; 16] {
    let mut bits = Bits::default();
    bits.put(SOLID_CODE.0, SOLID_CODE.1);
    bits.put(u32::from_le_bytes(color), 32);
    bits.put(hints.is_differential, 1);
    bits.put(hints.table, 3);
    bits.put(hints.index, 2);
    hints.color.into_iter().for_each(|channel| bits.put(channel, 5));
    bits.block.to_le_bytes()
}

/// As ASTC does: at 16 bits, of which the top 8 are kept.
pub(super) fn blend(low: u8, high: u8, share: u8) -> u8 {
    let sum = u32::from(low) * u32::from(64 - share) + u32::from(high) * u32::from(share);
    ((257 * sum + 32) >> 14) as u8
}

impl Blended {
    /// An anchor's weight has no top bit, so a line whose anchor would need it is turned round.
    pub fn of(variant: &'static Variant, fitted: &fit::Mode, solution: &Solution) -> Self {
        let (pattern, last) =
            (variant.patterns()[solution.shape], (1 << variant.mode.weight_bits) - 1);
        let mut block = Self {
            variant,
            pattern: solution.shape,
            levels: [[[u8::MAX; 4]; 2]; 3],
            weights: [[0; 16]; 2],
        };
        for (slot, line) in fitted.lines.iter().enumerate() {
            let (partition, indices) = (line.subset as usize, solution.indices[slot]);
            let members = || (0..16).filter(|texel| pattern.partition(*texel) == partition);
            let is_turned = members().next().is_some_and(|anchor| indices[anchor] > last / 2);
            let plane = if variant.second_channel.is_some() { slot } else { 0 };
            for texel in members() {
                block.weights[plane][texel] =
                    if is_turned { last - indices[texel] } else { indices[texel] };
            }
            for (end, levels) in solution.levels[slot].iter().enumerate() {
                let endpoint = &mut block.levels[partition][end ^ usize::from(is_turned)];
                for (channel, level) in line.channels.iter().zip(levels) {
                    endpoint[if *channel == LUMINANCE { 0..3 } else { *channel..channel + 1 }]
                        .fill(*level);
                }
            }
        }
        block
    }

    pub fn endpoints(&self, partition: usize) -> [[u8; 4]; 2] {
        self.levels[partition].map(|end| end.map(|level| self.variant.grid.value(level)))
    }

    /// Each texel's weight in a plane, from 0 to 64.
    pub fn shares(&self, plane: usize) -> [u8; 16] {
        self.weights[plane].map(|weight| self.variant.shares[usize::from(weight % 32)])
    }

    pub fn texels(&self) -> [[u8; 4]; 16] {
        let (pattern, second) =
            (self.variant.patterns()[self.pattern], self.variant.second_channel);
        let (endpoints, shares) =
            ([0, 1, 2].map(|it| self.endpoints(it)), [0, 1].map(|it| self.shares(it)));
        let planes = [0, 1, 2, 3].map(|channel| usize::from(second == Some(channel)));
        std::array::from_fn(|texel| {
            let [low, high] = endpoints[pattern.partition(texel)];
            std::array::from_fn(|channel| {
                blend(low[channel], high[channel], shares[planes[channel]][texel])
            })
        })
    }

    pub fn packed(&self, hints: Hints) -> [u8; 16] {
        let (Variant { mode, second_channel, codes, .. }, mut bits) =
            (self.variant, Bits::default());
        bits.put(mode.code.0, mode.code.1);
        bits.put(hints.bc1_direct, 1);
        if mode.has_all_hints() {
            bits.put(hints.bc1_fitted, 1);
        }
        bits.put(hints.etc_flip, 1);
        bits.put(hints.etc_differential, 1);
        hints.etc_tables.into_iter().for_each(|table| bits.put(table, 3));
        if mode.has_all_hints() {
            bits.put(hints.etc_bias, 5);
        }
        if mode.has_alpha() {
            bits.put(hints.eac, 8);
        }
        match mode.layout {
            Layout::Dual => bits.put(second_channel.unwrap_or(0) as u32, 2),
            Layout::Partitioned(_, all) => {
                bits.put(self.pattern as u32, all.len().next_power_of_two().ilog2())
            }
            Layout::Single | Layout::DualAlpha => {}
        }

        let channels: &[usize] = if mode.components == "LA" {
            &[0, ALPHA]
        } else {
            &[0, 1, 2, 3][..mode.components.len()]
        };
        let (mut values, mut count) = ([codes[0]; 18], 0);
        for ends in &self.levels[..mode.partitions()] {
            for channel in channels {
                values[count..count + 2]
                    .copy_from_slice(&ends.map(|end| codes[usize::from(end[*channel])]));
                count += 2;
            }
        }
        let (values, base) = (&values[..count], mode.range.base());
        for group in values.chunks(mode.range.group_size() as usize).filter(|_| base > 1) {
            let number = group.iter().rfold(0, |number, value| number * base + value.digit);
            bits.put(number, base.pow(group.len() as u32).next_power_of_two().ilog2());
        }
        values.iter().for_each(|value| bits.put(value.plain, mode.range.plain_bits()));

        let (pattern, mut seen) = (self.variant.patterns()[self.pattern], [false; 3]);
        for texel in 0..16 {
            let is_anchor = !std::mem::replace(&mut seen[pattern.partition(texel)], true);
            for weights in &self.weights[..1 + usize::from(second_channel.is_some())] {
                bits.put(weights[texel], mode.weight_bits - u32::from(is_anchor));
            }
        }
        bits.block.to_le_bytes()
    }
}
