//! Rows of ETC and EAC blocks to texels.

use std::array::from_fn;

use super::color::ColorBlock;
use super::eac::{EacBlock, Precision};
use crate::codec::blocks::assemble;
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
        Etc::Original | Etc::Rgb | Etc::PunchThrough => {
            bytes(assemble(words.as_chunks().0, width, |&[color]| {
                ColorBlock::unpack(color, kind == Etc::PunchThrough).texels()
            }))
        }
        Etc::Rgba => bytes(assemble(words.as_chunks().0, width, |&[alpha, color]| {
            let mut texels = ColorBlock::unpack(color, false).texels();
            let alphas = EacBlock::unpack(alpha).values(Precision::Alpha8);
            texels.iter_mut().zip(alphas).for_each(|(texel, alpha)| texel[3] = alpha as u8);
            texels
        })),
        Etc::R11 => floats(assemble(words.as_chunks().0, width, |&[red]| {
            channel(red).map(|red| [red, 0.0, 0.0, 1.0])
        })),
        Etc::Rg11 => floats(assemble(words.as_chunks().0, width, |&words: &[_; 2]| {
            let [red, green] = words.map(channel);
            from_fn(|texel| [red[texel], green[texel], 0.0, 1.0])
        })),
    }
}

/// That of R11 and RG11.
pub(super) fn precision_of(number: Number) -> Precision {
    if number == Number::Snorm { Precision::Signed11 } else { Precision::Unsigned11 }
}
