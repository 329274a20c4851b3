//! Blocks of one channel. BC4, each half of BC5 and the alpha of BC3 hold two 8-bit endpoints,
//! then a 3-bit index for each texel; the alpha of BC2 is 4 plain bits for each texel.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i32x16, u32x8};

use super::Block;
use super::vendor::{self, Step};
use crate::texture::Vendor;

/// The endpoints as numbers. When signed, both -128 and -127 mean -1.
#[inline(always)]
pub(super) fn endpoints(bytes: [u8; 2], signed: bool) -> [i32; 2] {
    bytes.map(|byte| if signed { i32::from(byte.cast_signed()).max(-127) } else { byte.into() })
}

/// What each index selects: one of eight blends, or one of six or of the two `extremes`.
#[inline(always)]
pub(super) fn entries<T>(ends: [i32; 2], extremes: [T; 2], blend: impl Fn(Step) -> T) -> [T; 8] {
    if ends[0] > ends[1] {
        [0, 7, 1, 2, 3, 4, 5, 6].map(|part| blend(Step { part, parts: 7 }))
    } else {
        let ([least, most], mix) = (extremes, |part| blend(Step { part, parts: 5 }));
        [mix(0), mix(5), mix(1), mix(2), mix(3), mix(4), least, most]
    }
}

/// The eight values to pick from, at full precision in 0..1. Signed values are biased: -1 is 0.
#[inline(always)]
pub(super) fn palette(bytes: [u8; 2], signed: bool, vendor: Vendor) -> [f32; 8] {
    let ends = endpoints(bytes, signed);
    entries(ends, [0.0, 1.0], |step| vendor::channel(vendor, signed, ends, step))
}

/// Unlike BC4, the alpha of BC3 decodes to only 8 bits.
#[inline(always)]
pub(super) fn alpha_palette(bytes: [u8; 2], vendor: Vendor) -> [u8; 8] {
    let ends = endpoints(bytes, false);
    entries(ends, [0, 255], |step| vendor::alpha(vendor, ends, step))
}

#[inline(always)]
fn pick<T: Copy>(block: [u8; 8], palette: [T; 8]) -> Block<T> {
    let indices = u64::from_le_bytes(block) >> 16;
    std::array::from_fn(|texel| palette[(indices >> (3 * texel) & 7) as usize])
}

/// The reference arithmetic for all 16 texels at once: each value times the number of steps, and that number.
#[inline(always)]
fn exact_blends<S: Simd>(simd: S, block: [u8; 8]) -> (f32x16<S>, f32) {
    let (word, shifts) =
        (u64::from_le_bytes(block), u32x8::load_array(simd, [0, 3, 6, 9, 12, 15, 18, 21]));
    let indices = (u32x8::splat(simd, (word >> 16) as u32) >> shifts)
        .combine(u32x8::splat(simd, (word >> 40) as u32) >> shifts);
    let indices: f32x16<S> = (indices & 7).cast_signed().to_float();
    let (first, second) = (f32::from(block[0]), f32::from(block[1]));
    let steps = 5.0 + 2.0 * f32::from(block[0] > block[1]);
    let places = indices.simd_eq(1.0).select(f32x16::splat(simd, steps), (indices - 1.0).max(0.0));
    let extremes = (indices - 6.0) * (255.0 * steps);
    (indices.simd_gt(steps).select(extremes, places * (second - first) + first * steps), steps)
}

#[inline(always)]
pub(super) fn decode<S: Simd>(simd: S, block: [u8; 8], signed: bool, vendor: Vendor) -> f32x16<S> {
    if vendor == Vendor::Reference && !signed {
        let (blends, steps) = exact_blends(simd, block);
        return blends / (255.0 * steps);
    }
    f32x16::load_array(simd, pick(block, palette([block[0], block[1]], signed, vendor)))
}

#[inline(always)]
pub(super) fn decode_bc3_alpha<S: Simd>(simd: S, block: [u8; 8], vendor: Vendor) -> Block<u32> {
    if vendor == Vendor::Reference {
        let (blends, steps) = exact_blends(simd, block);
        return (blends / steps + 0.5).to_int::<i32x16<S>>().cast_unsigned().to_array();
    }
    pick(block, alpha_palette([block[0], block[1]], vendor).map(u32::from))
}

#[inline(always)]
pub(super) fn decode_bc2_alpha(block: [u8; 8]) -> Block<u8> {
    let values = u64::from_le_bytes(block);
    std::array::from_fn(|texel| (values >> (4 * texel) & 15) as u8 * 17)
}

pub(super) fn encode_bc2_alpha(alphas: Block<u8>) -> [u8; 8] {
    let nearest = |texel: usize| ((u16::from(alphas[texel]) + 8) / 17) as u8;
    std::array::from_fn(|byte| nearest(2 * byte) | nearest(2 * byte + 1) << 4)
}
