//! The colour block of BC1, BC2 and BC3: two RGB565 endpoints, then a 2-bit index for each texel.

use fearless_simd::prelude::*;
use fearless_simd::u32x16;

use super::Block;
use super::vendor::{self, Step};
use crate::codec::blocks::{bit_masks, has_bit};
use crate::texture::DecoderMode;

/// What a block means when its first endpoint is not the greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fallback {
    /// BC1 without alpha: three colours and black.
    Black,
    /// BC1 with alpha: three colours and transparent black.
    Transparent,
    /// BC2 and BC3: four colours, whatever the order.
    FourColors,
}

pub(super) fn endpoints(block: [u8; 8]) -> [u16; 2] {
    [u16::from_le_bytes([block[0], block[1]]), u16::from_le_bytes([block[2], block[3]])]
}

fn indices(block: [u8; 8]) -> u32 {
    u32::from_le_bytes([block[4], block[5], block[6], block[7]])
}

/// The widths of red, green and blue.
pub(super) const BITS: [u32; 3] = [5, 6, 5];

pub(super) fn unpack(color: u16) -> [i32; 3] {
    [color >> 11, color >> 5 & 63, color & 31].map(i32::from)
}

pub(super) fn has_four_colors([color0, color1]: [u16; 2], fallback: Fallback) -> bool {
    color0 > color1 || fallback == Fallback::FourColors
}

/// The four colours to pick from.
#[inline(always)]
pub(super) fn palette(
    endpoints: [u16; 2],
    fallback: Fallback,
    decoder: DecoderMode,
) -> [[u8; 4]; 4] {
    let [first, second] = endpoints.map(unpack);
    let end = |stored: [i32; 3]| {
        let channel = |index: usize| vendor::expand(decoder, BITS[index], stored[index]) as u8;
        [channel(0), channel(1), channel(2), 255]
    };
    let ends = [first, second];
    if has_four_colors(endpoints, fallback) {
        [end(first), end(second), mix::<1, 3>(ends, decoder), mix::<2, 3>(ends, decoder)]
    } else {
        let alpha = if fallback == Fallback::Transparent { 0 } else { 255 };
        [end(first), end(second), mix::<1, 2>(ends, decoder), [0, 0, 0, alpha]]
    }
}

/// The usual case of [`palette`], with the three channels 21 bits apart in one number.
#[inline(always)]
fn reference_palette([first, second]: [u16; 2]) -> [u32; 4] {
    const EACH: u64 = 1 | 1 << 21 | 1 << 42;
    let widened = |color: u64| {
        let (red_blue, green) = (color >> 11 | (color & 31) << 42, color >> 5 & 63);
        (red_blue << 3 | red_blue >> 2 & (7 * EACH)) | (green << 2 | green >> 4) << 21
    };
    // 683 / 2048 is a third, for sums up to 765.
    let third = |sum: u64| (sum * 683) >> 11 & (255 * EACH);
    let texel = |color: u64| {
        (color as u32 & 0xff
            | (color >> 13) as u32 & 0xff00
            | (color >> 26) as u32 & 0xff_0000
            | 0xff << 24)
            .to_le()
    };
    let (a, b) = (widened(first.into()), widened(second.into()));
    [texel(a), texel(b), texel(third(2 * a + b)), texel(third(a + 2 * b))]
}

/// The step is a constant so that no division is left at run time.
#[inline(always)]
fn mix<const PART: i32, const PARTS: i32>(ends: [[i32; 3]; 2], decoder: DecoderMode) -> [u8; 4] {
    let channel = |index: usize| {
        let stored = [ends[0][index], ends[1][index]];
        vendor::color(decoder, BITS[index], stored, Step { part: PART, parts: PARTS })
    };
    [channel(0), channel(1), channel(2), 255]
}

#[inline(always)]
pub(super) fn decode<S: Simd>(
    simd: S,
    block: [u8; 8],
    fallback: Fallback,
    decoder: DecoderMode,
) -> Block<[u8; 4]> {
    const LOW_BITS: Block<u32> =
        bit_masks([0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30]);
    let [a, b, c, d]: [u32; 4] = match endpoints(block) {
        ends if decoder == DecoderMode::default() && has_four_colors(ends, fallback) => {
            reference_palette(ends)
        }
        ends => bytemuck::cast(palette(ends, fallback, decoder)),
    };
    let (low, high) =
        (has_bit(simd, indices(block), LOW_BITS), has_bit(simd, indices(block) >> 1, LOW_BITS));
    let (ends, blends) = (
        low.select(u32x16::splat(simd, b), u32x16::splat(simd, a)),
        low.select(u32x16::splat(simd, d), u32x16::splat(simd, c)),
    );
    bytemuck::cast(high.select(blends, ends).to_array())
}
