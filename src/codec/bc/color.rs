//! The colour block of BC1, BC2 and BC3: two RGB565 endpoints, then a 2-bit index for each texel.

use super::Block;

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

/// Widens each channel to 8 bits by repeating its top bits.
fn expand(color: u16) -> [u16; 3] {
    let [red, green, blue] = [color >> 11, color >> 5 & 63, color & 31];
    [red << 3 | red >> 2, green << 2 | green >> 4, blue << 3 | blue >> 2]
}

/// The four colours to pick from, in the arithmetic of the Direct3D reference decoder.
#[inline]
pub(super) fn palette([color0, color1]: [u16; 2], fallback: Fallback) -> [[u8; 4]; 4] {
    let (first, second) = (expand(color0), expand(color1));
    let mix = |weight0: u16, weight1: u16| {
        let channel = |index: usize| {
            ((weight0 * first[index] + weight1 * second[index]) / (weight0 + weight1)) as u8
        };
        [channel(0), channel(1), channel(2), 255]
    };
    if color0 > color1 || fallback == Fallback::FourColors {
        [mix(1, 0), mix(0, 1), mix(2, 1), mix(1, 2)]
    } else {
        let alpha = if fallback == Fallback::Transparent { 0 } else { 255 };
        [mix(1, 0), mix(0, 1), mix(1, 1), [0, 0, 0, alpha]]
    }
}

#[inline]
pub(super) fn decode(block: [u8; 8], fallback: Fallback) -> Block<[u8; 4]> {
    let (palette, indices) = (palette(endpoints(block), fallback), indices(block));
    std::array::from_fn(|texel| palette[(indices >> (2 * texel) & 3) as usize])
}

/// Rewrites a block that is meant as four colours so that no decoder can take it for three.
pub(super) fn order_as_four_colors(block: &mut [u8; 8]) {
    let [color0, color1] = endpoints(*block);
    if color0 == color1 {
        block[4..].fill(0);
    } else if color0 < color1 {
        // Swapping the endpoints swaps index 0 with 1, and 2 with 3.
        block[..4].rotate_left(2);
        block[4..].iter_mut().for_each(|indices| *indices ^= 0b0101_0101);
    }
}
