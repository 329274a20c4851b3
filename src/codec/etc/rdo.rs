//! What rate-distortion optimisation needs to know of ETC and EAC.

use std::ops::Range;

use super::color::{ColorBlock, Halves, Mode, TRANSPARENT, modifiers};
use super::decode::precision_of;
use super::eac::{self, EacBlock, Precision};
use super::stored_position;
use crate::codec::fit::ALPHA;
use crate::codec::rdo::{ByIndex, Indexed, Palette, Part, Search, Target};
use crate::texture::{Etc, Number};

pub(in crate::codec) fn parts(kind: Etc, number: Number) -> Vec<Box<dyn Part>> {
    let color = || -> Box<dyn Part> {
        Box::new(Search::new(ByIndex(Color { has_holes: kind == Etc::PunchThrough })))
    };
    let of_channel = |channel| -> Box<dyn Part> {
        let precision = if channel == ALPHA { Precision::Alpha8 } else { precision_of(number) };
        Box::new(Search::new(ByIndex(Channel { channel, precision })))
    };
    match kind {
        Etc::Original | Etc::Rgb | Etc::PunchThrough => vec![color()],
        Etc::Rgba => vec![of_channel(ALPHA), color()],
        Etc::R11 => vec![of_channel(0)],
        Etc::Rg11 => vec![of_channel(0), of_channel(1)],
    }
}

struct Color {
    has_holes: bool,
}

fn second_half(is_flipped: bool) -> u16 {
    if is_flipped { 0xff00 } else { 0xcccc }
}

/// The table, and the base colour from 0 to 255, with the least error for these texels.
fn fit_half(target: &Target, indices: &[u8; 16], texels: u16) -> (u8, [f32; 3]) {
    let bins = [0, 1, 2].map(|channel| target.bins(channel, indices, texels));
    let with_table = |table: u8| {
        let (changes, mut error) = (modifiers(table, true).map(f32::from), 0.0);
        let base = bins.each_ref().map(|bins| {
            let (mut count, mut rest) = (1e-9, 0.0);
            for ([weight, sum], change) in bins.iter().zip(changes) {
                (count, rest) = (count + weight, rest + sum - weight * change);
                error += (weight * change - 2.0 * sum) * change;
            }
            error -= rest * rest / count;
            rest / count
        });
        (error, table, base)
    };
    let (_, table, base) =
        (1..8).map(with_table).fold(with_table(0), |a, b| if b.0 < a.0 { b } else { a });
    (table, base)
}

impl Indexed for Color {
    /// With every index 0.
    type Head = ColorBlock;

    fn channels(&self) -> Range<usize> {
        0..3 + usize::from(self.has_holes)
    }

    fn orientation(&self) -> Option<[f32; 4]> {
        Some([1.0, 1.0, 1.0, 0.0])
    }

    fn unpack(&self, _: usize, bits: u128) -> Option<(Self::Head, [u8; 16])> {
        let block = ColorBlock::unpack((bits as u64).to_le_bytes(), self.has_holes);
        (!matches!(block.mode, Mode::Planar(_)))
            .then_some((ColorBlock { indices: [0; 16], ..block }, block.indices))
    }

    fn head_bits(&self, head: &Self::Head) -> u128 {
        u64::from_le_bytes(head.pack()).into()
    }

    fn index_bits(&self, _: &Self::Head, texel: usize, index: u8) -> u128 {
        ((u64::from(index >> 1) << 16 | u64::from(index & 1)) << stored_position(texel))
            .swap_bytes()
            .into()
    }

    fn palette(&self, head: &Self::Head) -> Palette {
        let paints = [0, 1].map(|half| head.mode.paints(half, head.opaque).unwrap_or_default());
        let color = |channel: usize, index: usize| match channel {
            _ if !head.opaque && index % 4 == usize::from(TRANSPARENT) => 0.0,
            ALPHA => 255.0,
            _ => paints[index / 4][index % 4][channel].into(),
        };
        Palette {
            count: 4,
            second: second_half(head.mode.is_flipped()),
            ..Palette::of(8, 0..4, color)
        }
    }

    fn kind(&self, head: &Self::Head) -> Option<u8> {
        (head.opaque && matches!(head.mode, Mode::Individual(_) | Mode::Differential(_)))
            .then_some(0)
    }

    fn share(&self, _: &Self::Head, index: u8) -> f32 {
        [0.65, 1.0, 0.35, 0.0][usize::from(index % 4)]
    }

    fn fitted(&self, head: &Self::Head, indices: &[u8; 16], target: &Target) -> Option<Self::Head> {
        let flipped = head.mode.is_flipped();
        let fits = [!second_half(flipped), second_half(flipped)]
            .map(|texels| fit_half(target, indices, texels));
        let halves = |last: f32| Halves {
            bases: fits.map(|(_, base)| {
                base.map(|value| (value * last / 255.0 + 0.5).clamp(0.0, last) as u8)
            }),
            tables: fits.map(|(table, _)| table),
            flipped,
        };
        let [first, second] = halves(31.0).bases;
        let mode = match (0..3)
            .all(|it| (-4..4).contains(&(i16::from(second[it]) - i16::from(first[it]))))
        {
            true => Mode::Differential(halves(31.0)),
            false if self.has_holes => return None,
            false => Mode::Individual(halves(15.0)),
        };
        Some(ColorBlock { mode, ..*head })
    }
}

struct Channel {
    channel: usize,
    precision: Precision,
}

impl Indexed for Channel {
    /// With every index 0.
    type Head = EacBlock;

    fn channels(&self) -> Range<usize> {
        self.channel..self.channel + 1
    }

    fn orientation(&self) -> Option<[f32; 4]> {
        Some([1.0; 4])
    }

    fn unpack(&self, _: usize, bits: u128) -> Option<(Self::Head, [u8; 16])> {
        let block = EacBlock::unpack((bits as u64).to_le_bytes());
        Some((EacBlock { indices: [0; 16], ..block }, block.indices))
    }

    fn head_bits(&self, head: &Self::Head) -> u128 {
        u16::from_le_bytes([head.base, head.multiplier << 4 | head.table]).into()
    }

    fn index_bits(&self, _: &Self::Head, texel: usize, index: u8) -> u128 {
        (u64::from(index) << eac::index_shift(texel)).swap_bytes().into()
    }

    fn palette(&self, head: &Self::Head) -> Palette {
        let ([least, most], values) = (self.precision.range(), head.palette(self.precision));
        Palette::of(8, self.channels(), |_, index| {
            f32::from(values[index] - least) * 255.0 / f32::from(most - least)
        })
    }

    fn kind(&self, _: &Self::Head) -> Option<u8> {
        Some(0)
    }

    fn share(&self, head: &Self::Head, index: u8) -> f32 {
        eac::modifiers(head.table)[usize::from(index % 8)].into()
    }

    fn fitted(&self, head: &Self::Head, indices: &[u8; 16], target: &Target) -> Option<Self::Head> {
        let bins = target.bins(self.channel, indices, u16::MAX);
        let [count, total] =
            bins.iter().fold([1e-9, 0.0], |sums, bin| [sums[0] + bin[0], sums[1] + bin[1]]);
        let ([least, most], is_fine) =
            (self.precision.range().map(f32::from), self.precision != Precision::Alpha8);
        let (scale, unit) = ((most - least) / 255.0, if is_fine { 8.0 } else { 1.0 });
        let with_table = |table: u8| {
            let (mut share, mut square, mut product) = (0.0, 0.0, 0.0);
            for ([weight, sum], change) in bins.iter().zip(eac::modifiers(table).map(f32::from)) {
                (share, square, product) = (
                    share + weight * change,
                    square + weight * change * change,
                    product + sum * change,
                );
            }
            let (spread, along) =
                (square - share * share / count, (product - total * share / count) * scale);
            let multiplier =
                (along / spread.max(1e-3) / unit + 0.45).clamp(f32::from(!is_fine), 15.0) as u8;
            let step = f32::from(self.precision.step(multiplier));
            let center = (total * scale - step * share) / count + least;
            let base = match self.precision {
                Precision::Alpha8 => (center + 0.5) as u8,
                Precision::Unsigned11 => (center / 8.0) as u8,
                Precision::Signed11 => ((center / 8.0).round() as i8).max(-127).cast_unsigned(),
            };
            let miss = f32::from(self.precision.center(base)) - center;
            (
                (step * spread - 2.0 * along) * step + count * miss * miss,
                EacBlock { base, multiplier, table, ..*head },
            )
        };
        Some((1..16).map(with_table).fold(with_table(0), |a, b| if b.0 < a.0 { b } else { a }).1)
    }
}
