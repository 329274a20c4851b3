//! Rows of BCn blocks to texels.

use half::f16;

use super::color::{self, Fallback};
use super::{Block, bc7, channel, halves};
use crate::codec::blocks::assemble;
use crate::texture::{Bc, BcDecoder, Number, Pixels};

/// `size` is a whole number of blocks.
pub(in crate::codec) fn decode(
    kind: Bc,
    number: Number,
    decoder: BcDecoder,
    blocks: &[u8],
    size: [u32; 2],
) -> Pixels {
    let [width, height] = size;
    let signed = matches!(number, Number::Snorm | Number::Sfloat);
    let bytes = |texels| Pixels::from_bytes(width, height, texels);
    let floats = |texels| Pixels::from_floats(width, height, texels);
    match kind {
        Bc::Bc1 => bytes(assemble(blocks.as_chunks().0, width, |block| {
            color::decode(*block, Fallback::Black, decoder)
        })),
        Bc::Bc1a => bytes(assemble(blocks.as_chunks().0, width, |block| {
            color::decode(*block, Fallback::Transparent, decoder)
        })),
        Bc::Bc2 => bytes(assemble(blocks.as_chunks().0, width, |block| {
            with_alpha(block, decoder, channel::decode_bc2_alpha)
        })),
        Bc::Bc3 => bytes(assemble(blocks.as_chunks().0, width, |block| {
            with_alpha(block, decoder, |half| channel::decode_bc3_alpha(half, decoder.vendor))
        })),
        Bc::Bc4 => floats(assemble(blocks.as_chunks().0, width, |block| {
            channel::decode(*block, signed, decoder.vendor).map(|red| [red, 0.0, 0.0, 1.0])
        })),
        Bc::Bc5 => floats(assemble(blocks.as_chunks().0, width, |block| {
            let [red, green] =
                halves(block).map(|half| channel::decode(half, signed, decoder.vendor));
            std::array::from_fn(|texel| [red[texel], green[texel], 0.0, 1.0])
        })),
        Bc::Bc6h => floats(assemble(blocks.as_chunks().0, width, |block| bc6h(block, signed))),
        Bc::Bc7 => bytes(assemble(blocks.as_chunks().0, width, bc7::decode)),
    }
}

/// BC2 and BC3: an alpha block, then a colour block.
fn with_alpha(
    block: &[u8; 16],
    decoder: BcDecoder,
    decode_alpha: impl Fn([u8; 8]) -> Block<u8>,
) -> Block<[u8; 4]> {
    let [alphas, colors] = halves(block);
    let mut texels = color::decode(colors, Fallback::FourColors, decoder);
    for (texel, alpha) in texels.iter_mut().zip(decode_alpha(alphas)) {
        texel[3] = alpha;
    }
    texels
}

fn bc6h(block: &[u8; 16], signed: bool) -> Block<[f32; 4]> {
    let mut colors = [[0; 3]; 16];
    bcdec_rs::bc6h_half(block, colors.as_flattened_mut(), 4 * 3, signed);
    colors.map(|color| {
        let [red, green, blue] = color.map(|bits| f16::from_bits(bits).to_f32());
        [red, green, blue, 1.0]
    })
}
