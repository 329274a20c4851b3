//! Blocks of one channel. BC4, each half of BC5 and the alpha of BC3 hold two 8-bit endpoints,
//! then a 3-bit index for each texel; the alpha of BC2 is 4 plain bits for each texel.

use super::Block;
use crate::texture::unorm8;

/// The eight values to pick from, at full precision in 0..1. Signed values are biased: -1 is 0.
#[inline]
pub(super) fn palette(endpoints: [u8; 2], signed: bool) -> [f32; 8] {
    // Both -128 and -127 mean -1, which leaves a signed endpoint 254 steps.
    let steps_up = |byte: u8| {
        if signed { i32::from(byte.cast_signed()).max(-127) + 127 } else { i32::from(byte) }
    };
    let full_scale = if signed { 254 } else { 255 };
    let [first, second] = endpoints.map(steps_up);
    let mix = |part: i32, parts: i32| {
        ((parts - part) * first + part * second) as f32 / (parts * full_scale) as f32
    };
    if first > second {
        [0, 7, 1, 2, 3, 4, 5, 6].map(|part| mix(part, 7))
    } else {
        [mix(0, 5), mix(5, 5), mix(1, 5), mix(2, 5), mix(3, 5), mix(4, 5), 0.0, 1.0]
    }
}

#[inline]
fn pick<T: Copy>(block: [u8; 8], palette: [T; 8]) -> Block<T> {
    let indices = u64::from_le_bytes(block) >> 16;
    std::array::from_fn(|texel| palette[(indices >> (3 * texel) & 7) as usize])
}

#[inline]
pub(super) fn decode(block: [u8; 8], signed: bool) -> Block<f32> {
    pick(block, palette([block[0], block[1]], signed))
}

/// Unlike BC4, the alpha of BC3 decodes to only 8 bits.
#[inline]
pub(super) fn decode_bc3_alpha(block: [u8; 8]) -> Block<u8> {
    pick(block, palette([block[0], block[1]], false).map(unorm8))
}

#[inline]
pub(super) fn decode_bc2_alpha(block: [u8; 8]) -> Block<u8> {
    let values = u64::from_le_bytes(block);
    std::array::from_fn(|texel| (values >> (4 * texel) & 15) as u8 * 17)
}

pub(super) fn encode_bc2_alpha(alphas: Block<u8>) -> [u8; 8] {
    let nearest = |texel: usize| ((u16::from(alphas[texel]) + 8) / 17) as u8;
    std::array::from_fn(|byte| nearest(2 * byte) | nearest(2 * byte + 1) << 4)
}
