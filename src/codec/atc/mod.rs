//! Qualcomm's ATC, which is only read: a colour block much like BC1's, after BC2's or BC3's alpha.

mod explain;
#[cfg(test)]
mod tests;

pub(super) use explain::{classify, explain};

use std::array::from_fn;

use super::bc;
use super::blocks::{Block, assemble};
use crate::texture::{Atc, Bc, DecoderMode, Number, Pixels};

/// The widths of red, green and blue in each stored colour. Blue is lowest.
const BITS: [[u32; 3]; 2] = [[5, 5, 5], [5, 6, 5]];

/// The first four bytes of a colour block.
struct Colors {
    /// The first colour's spare bit.
    has_black: bool,
    stored: [[u8; 3]; 2],
}

impl Colors {
    fn of(block: &[u8]) -> Self {
        let words = [0, 2].map(|at| u16::from_le_bytes([block[at], block[at + 1]]));
        let field = |end: usize, channel: usize| {
            (words[end] >> offset(end, channel) & ((1 << BITS[end][channel]) - 1)) as u8
        };
        Self { has_black: words[0] >> 15 == 1, stored: from_fn(|end| from_fn(|c| field(end, c))) }
    }

    fn widened(&self, end: usize) -> [u8; 4] {
        opaque(|channel| {
            let (value, bits) = (self.stored[end][channel], BITS[end][channel]);
            value << (8 - bits) | value >> (2 * bits - 8)
        })
    }

    fn palette(&self) -> [[u8; 4]; 4] {
        let (first, second) = (self.widened(0), self.widened(1));
        let blend = |eighths: u16| {
            let sum =
                |c: usize| (8 - eighths) * u16::from(first[c]) + eighths * u16::from(second[c]);
            opaque(|channel| (sum(channel) / 8) as u8)
        };
        if self.has_black {
            [opaque(|_| 0), opaque(|c| first[c].saturating_sub(second[c] / 4)), first, second]
        } else {
            [first, blend(3), blend(5), second]
        }
    }
}

fn offset(end: usize, channel: usize) -> u32 {
    BITS[end][channel + 1..].iter().sum()
}

fn opaque(value: impl Fn(usize) -> u8) -> [u8; 4] {
    [value(0), value(1), value(2), u8::MAX]
}

/// The BC format whose first eight bytes are the same.
fn alpha_twin(kind: Atc) -> Option<Bc> {
    match kind {
        Atc::Rgb => None,
        Atc::ExplicitAlpha => Some(Bc::Bc2),
        Atc::InterpolatedAlpha => Some(Bc::Bc3),
    }
}

fn decode_colors(block: &[u8]) -> Block<[u8; 4]> {
    let palette = Colors::of(block).palette();
    from_fn(|texel| palette[usize::from(block[4 + texel / 4] >> (texel % 4 * 2) & 3)])
}

/// `size` is a whole number of blocks.
pub(super) fn decode(kind: Atc, blocks: &[u8], size @ [width, height]: [u32; 2]) -> Pixels {
    let Some(twin) = alpha_twin(kind) else {
        let texels = assemble(blocks.as_chunks::<8>().0, width, |block| decode_colors(block));
        return Pixels::from_bytes(width, height, texels);
    };
    let mut texels = assemble(blocks.as_chunks::<16>().0, width, |it| decode_colors(&it[8..]));
    let alphas = bc::decode(twin, Number::Unorm, DecoderMode::default(), blocks, size);
    texels.iter_mut().zip(alphas.bytes().iter()).for_each(|(texel, alpha)| texel[3] = alpha[3]);
    Pixels::from_bytes(width, height, texels)
}
