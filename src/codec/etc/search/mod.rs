//! Finding the block with the least squared error.

mod channel;
mod halves;
mod pair;
mod planar;
mod texels;

pub(super) use channel::search_channel;
use fearless_simd::Simd;
use texels::Texels;

use super::Block;
use super::color::{ColorBlock, Mode, Rgb, TRANSPARENT, half_of};
use crate::codec::Quality;
use crate::simd::vectorized;

/// Below this error, 3 steps in every channel of every texel, the 4-bit T and H modes rarely win.
const BALANCED_PAIR_THRESHOLD: f32 = 48.0 * 9.0;

/// Which modes a format has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Modes {
    Etc1,
    Etc2,
    /// No individual mode, but texels under half alpha are transparent.
    PunchThrough,
}

/// Something tried, with its squared error.
#[derive(Clone, Copy)]
struct Scored<T> {
    value: T,
    error: f32,
}

impl<T> Scored<T> {
    /// Loses to anything.
    #[inline(always)]
    fn unscored(value: T) -> Self {
        Self { value, error: f32::INFINITY }
    }

    /// Takes `other` if it is better, and says whether it was.
    #[inline(always)]
    fn keep(&mut self, other: Self) -> bool {
        let better = other.error < self.error;
        if better {
            *self = other;
        }
        better
    }
}

pub(super) fn search_colors(
    blocks: &[Block<[u8; 4]>],
    modes: Modes,
    quality: Quality,
) -> Vec<[u8; 8]> {
    let mut encoded = Vec::with_capacity(blocks.len());
    vectorized!(simd => for block in blocks { encoded.push(search_color(simd, block, modes, quality).pack()); });
    encoded
}

#[inline(always)]
pub(super) fn search_color<S: Simd>(
    simd: S,
    block: &Block<[u8; 4]>,
    modes: Modes,
    quality: Quality,
) -> ColorBlock {
    let texels = Texels::new(block, modes == Modes::PunchThrough);
    let mut best = Scored::unscored(Mode::Planar([[0; 3]; 3]));
    if modes != Modes::Etc1 && texels.opaque {
        best = planar::estimate(&texels);
    }
    let planar_estimate = best;
    halves::search(simd, &texels, modes != Modes::PunchThrough, quality, &mut best);
    // Rounding the gradient with care gains far less than half of its error.
    if planar_estimate.error < 2.0 * best.error {
        best.keep(planar::refine(&texels, quality));
    }
    let pair_threshold = match quality {
        Quality::Fast => 4.0 * BALANCED_PAIR_THRESHOLD,
        Quality::Balanced => BALANCED_PAIR_THRESHOLD,
        Quality::Best => 0.0,
    };
    if modes != Modes::Etc1 && best.error > pair_threshold {
        pair::search(&texels, quality, &mut best);
    }
    with_indices(best.value, &texels)
}

#[inline(always)]
fn with_indices(mode: Mode, texels: &Texels<16>) -> ColorBlock {
    let opaque = texels.opaque;
    let mut indices = [0; 16];
    if let [Some(first), Some(second)] = [0, 1].map(|half| mode.paints(half, opaque)) {
        let nearest = [texels.nearest(first), texels.nearest(second)];
        for (texel, index) in indices.iter_mut().enumerate() {
            let visible = texels.weights[texel] > 0.0;
            let half = half_of(texel, mode.is_flipped());
            *index = if visible { nearest[half][texel] } else { TRANSPARENT };
        }
    }
    ColorBlock { mode, indices, opaque }
}

/// An 8-bit value in steps of a `bits`-bit one.
#[inline(always)]
fn in_steps(value: f32, bits: u32) -> f32 {
    let greatest = ((1 << bits) - 1) as f32;
    (value * (greatest / 255.0)).clamp(0.0, greatest)
}

#[inline(always)]
fn quantize(value: f32, bits: u32) -> u8 {
    (in_steps(value, bits) + 0.5) as u8
}

/// One step in one channel, in two, or in all three, either way. Brightness comes first.
const MOVES: [[i8; 3]; 14] = [
    [1, 1, 1],
    [-1, -1, -1],
    [1, 0, 0],
    [-1, 0, 0],
    [0, 1, 0],
    [0, -1, 0],
    [0, 0, 1],
    [0, 0, -1],
    [1, 1, 0],
    [-1, -1, 0],
    [1, 0, 1],
    [-1, 0, -1],
    [0, 1, 1],
    [0, -1, -1],
];

#[inline(always)]
fn moved(color: Rgb, by: [i8; 3], bits: u32) -> Rgb {
    std::array::from_fn(|c| color[c].saturating_add_signed(by[c]).min((1 << bits) - 1))
}
