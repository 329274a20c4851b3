//! Rows of BCn blocks to texels.

use fearless_simd::f32x16;
use fearless_simd::prelude::*;
use half::f16;
use half::slice::HalfFloatSliceExt;

use super::color::{self, Fallback};
use super::{Block, bc7, channel, halves};
use crate::codec::blocks::{assemble, with_alpha};
use crate::simd::vectorized;
use crate::texture::{Bc, DecoderMode, Number, Pixels};

/// `size` is a whole number of blocks.
pub(in crate::codec) fn decode(
    kind: Bc,
    number: Number,
    decoder: DecoderMode,
    blocks: &[u8],
    size: [u32; 2],
) -> Pixels {
    let [width, height] = size;
    let signed = matches!(number, Number::Snorm | Number::Sfloat);
    let bytes = |texels| Pixels::from_bytes(width, height, texels);
    let floats = |texels| Pixels::from_floats(width, height, texels);
    match kind {
        Bc::Bc6h => floats(assemble(blocks.as_chunks().0, width, |block| bc6h(block, signed))),
        Bc::Bc7 => bytes(bc7::decode_rows(blocks, size)),
        // As constants, the usual settings leave no branch in the loop.
        _ if decoder == DecoderMode::default() && !signed => {
            vectorized!(simd => interpolated(simd, kind, false, DecoderMode::default(), blocks, size))
        }
        _ => vectorized!(simd => interpolated(simd, kind, signed, decoder, blocks, size)),
    }
}

/// BC1 to BC5.
#[inline(always)]
fn interpolated<S: Simd>(
    simd: S,
    kind: Bc,
    signed: bool,
    decoder: DecoderMode,
    blocks: &[u8],
    [width, height]: [u32; 2],
) -> Pixels {
    let (short, long) = (blocks.as_chunks::<8>().0, blocks.as_chunks::<16>().0);
    let bytes = |texels| Pixels::from_bytes(width, height, texels);
    let floats = |texels| Pixels::from_floats(width, height, texels);
    match kind {
        Bc::Bc1 | Bc::Bc1a => {
            let fallback = if kind == Bc::Bc1 { Fallback::Black } else { Fallback::Transparent };
            bytes(assemble(
                short,
                width,
                #[inline(always)]
                |block| color::decode(simd, *block, fallback, decoder),
            ))
        }
        Bc::Bc4 => floats(assemble(
            short,
            width,
            #[inline(always)]
            |block| {
                with_green(
                    channel::decode(simd, *block, signed, decoder.vendor),
                    f32x16::splat(simd, 0.0),
                )
            },
        )),
        Bc::Bc5 => floats(assemble(
            long,
            width,
            #[inline(always)]
            |block| {
                let [red, green] = halves(block);
                with_green(
                    channel::decode(simd, red, signed, decoder.vendor),
                    channel::decode(simd, green, signed, decoder.vendor),
                )
            },
        )),
        _ => bytes(assemble(
            long,
            width,
            #[inline(always)]
            |block| {
                let [alphas, colors] = halves(block);
                let alphas = if kind == Bc::Bc2 {
                    channel::decode_bc2_alpha(alphas).map(u32::from)
                } else {
                    channel::decode_bc3_alpha(simd, alphas, decoder.vendor)
                };
                with_alpha(color::decode(simd, colors, Fallback::FourColors, decoder), alphas)
            },
        )),
    }
}

#[inline(always)]
fn with_green<S: Simd>(reds: f32x16<S>, greens: f32x16<S>) -> Block<[f32; 4]> {
    let (red_blue, green_alpha) = (reds.interleave(0.0), greens.interleave(1.0));
    let (top, bottom) =
        (red_blue.0.interleave(green_alpha.0), red_blue.1.interleave(green_alpha.1));
    bytemuck::cast([top.0.to_array(), top.1.to_array(), bottom.0.to_array(), bottom.1.to_array()])
}

fn bc6h(block: &[u8; 16], signed: bool) -> Block<[f32; 4]> {
    let (mut colors, mut values) = ([0; 48], [[0.0; 3]; 16]);
    bcdec_rs::bc6h_half(block, &mut colors, 4 * 3, signed);
    bytemuck::cast_slice::<u16, f16>(&colors).convert_to_f32_slice(values.as_flattened_mut());
    values.map(|[red, green, blue]| [red, green, blue, 1.0])
}
