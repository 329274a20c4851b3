//! Rows of ETC and EAC blocks to texels.

use std::array::from_fn;

use fearless_simd::prelude::*;
use fearless_simd::u32x16;

use super::color::{ColorBlock, MODIFIERS};
use super::eac::{EacBlock, Precision, index_shift};
use crate::codec::blocks::{Block, assemble, bit_masks, has_bit, with_alpha};
use crate::simd::vectorized;
use crate::texture::{Etc, Number, Pixels};

/// `size` is a whole number of blocks.
pub(in crate::codec) fn decode(kind: Etc, number: Number, blocks: &[u8], size: [u32; 2]) -> Pixels {
    let [width, height] = size;
    let words = blocks.as_chunks::<8>().0;
    let bytes = |texels| Pixels::from_bytes(width, height, texels);
    let floats = |texels| Pixels::from_floats(width, height, texels);
    let precision = precision_of(number);
    let channel =
        |word| EacBlock::unpack(word).values(precision).map(|value| precision.normalize(value));
    match kind {
        // ETC1 leaves an overflowing sum undefined; today's GPUs read it as ETC2.
        Etc::Original | Etc::Rgb | Etc::PunchThrough => bytes(
            vectorized!(simd => assemble(words, width, #[inline(always)] |word| colors(simd, *word, kind == Etc::PunchThrough))),
        ),
        Etc::Rgba => bytes(
            vectorized!(simd => assemble(words.as_chunks().0, width, #[inline(always)] |&[alpha, color]| with_alpha(colors(simd, color, false), alphas(alpha)))),
        ),
        Etc::R11 => floats(assemble(words.as_chunks().0, width, |&[red]| {
            channel(red).map(|red| [red, 0.0, 0.0, 1.0])
        })),
        Etc::Rg11 => floats(assemble(words.as_chunks().0, width, |&words: &[_; 2]| {
            let [red, green] = words.map(channel);
            from_fn(|texel| [red[texel], green[texel], 0.0, 1.0])
        })),
    }
}

/// Each texel's bit among 16 that are stored column by column.
const INDEX_BITS: Block<u32> = bit_masks([0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15]);

/// As [`ColorBlock::texels`], with all 16 texels at once in the two modes that most blocks have.
#[inline(always)]
fn colors<S: Simd>(simd: S, bytes: [u8; 8], punch_through: bool) -> Block<[u8; 4]> {
    // Red, green and blue are a byte each of `fields`, and are worked on together.
    const EACH: u32 = 0x01_01_01;
    let (fields, control) = (u32::from_le_bytes([bytes[0], bytes[1], bytes[2], 0]), bytes[3]);
    let first = fields >> 3 & (31 * EACH);
    let second = first + ((fields & (7 * EACH)) ^ (4 * EACH)) + 28 * EACH;
    let (first, second) = if control & 2 == 0 && !punch_through {
        ((fields >> 4 & (15 * EACH)) * 17, (fields & (15 * EACH)) * 17)
    } else if control & 2 != 0 && second & (0xe0 * EACH) == 32 * EACH {
        let widened = |color: u32| color << 3 | color >> 2 & (7 * EACH);
        (widened(first), widened(second & (31 * EACH)))
    } else {
        return ColorBlock::unpack(bytes, punch_through).texels();
    };
    let indices = u32::from_be_bytes([bytes[4], bytes[5], bytes[6], bytes[7]]);
    let in_second = has_bit(simd, if control & 1 == 1 { 0xcccc } else { 0xff00 }, INDEX_BITS);
    let (is_large, is_darker) =
        (has_bit(simd, indices, INDEX_BITS), has_bit(simd, indices >> 16, INDEX_BITS));
    let tables = [MODIFIERS[usize::from(control >> 5)], MODIFIERS[usize::from(control >> 2 & 7)]];
    let pairs = [
        [first | 0xff << 24, second | 0xff << 24],
        [tables[0][0] as u32 * EACH, tables[1][0] as u32 * EACH],
        [tables[0][1] as u32 * EACH, tables[1][1] as u32 * EACH],
    ];
    let mut by_half = [u32x16::splat(simd, 0); 3];
    for (values, [first, second]) in by_half.iter_mut().zip(pairs) {
        *values = in_second
            .select(u32x16::splat(simd, second.to_le()), u32x16::splat(simd, first.to_le()));
    }
    let (bases, changes) =
        (by_half[0].to_bytes(), is_large.select(by_half[2], by_half[1]).to_bytes());
    let texels = is_darker.select(
        u32x16::from_bytes(bases.saturating_sub(changes)),
        u32x16::from_bytes(bases.saturating_add(changes)),
    );
    bytemuck::cast(texels.to_array())
}

#[inline(always)]
fn alphas(word: [u8; 8]) -> Block<u32> {
    let block =
        EacBlock { base: word[0], multiplier: word[1] >> 4, table: word[1] & 15, indices: [0; 16] };
    let (palette, word) = (block.palette(Precision::Alpha8), u64::from_be_bytes(word));
    let mut alphas = [0; 16];
    for (texel, alpha) in alphas.iter_mut().enumerate() {
        *alpha = palette[(word >> index_shift(texel) & 7) as usize] as u32;
    }
    alphas
}

/// That of R11 and RG11.
pub(super) fn precision_of(number: Number) -> Precision {
    if number == Number::Snorm { Precision::Signed11 } else { Precision::Unsigned11 }
}
