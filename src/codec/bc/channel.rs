//! Blocks of one channel. BC4, each half of BC5 and the alpha of BC3 hold two 8-bit endpoints,
//! then a 3-bit index for each texel; the alpha of BC2 is 4 plain bits for each texel.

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

#[inline(always)]
pub(super) fn decode(block: [u8; 8], signed: bool, vendor: Vendor) -> Block<f32> {
    pick(block, palette([block[0], block[1]], signed, vendor))
}

#[inline(always)]
pub(super) fn decode_bc3_alpha(block: [u8; 8], vendor: Vendor) -> Block<u8> {
    pick(block, alpha_palette([block[0], block[1]], vendor))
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
