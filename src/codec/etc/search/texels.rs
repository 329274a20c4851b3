//! Texels laid out a channel at a time, so that the loops over them vectorise. The values are
//! whole numbers in floats, which x86-64 can multiply and compare without any extension.

use std::array::from_fn;

use crate::codec::etc::Block;
use crate::codec::etc::color::{Rgb, TRANSPARENT};

#[derive(Clone, Copy)]
pub(super) struct Texels<const N: usize> {
    pub channels: [[f32; N]; 3],
    /// 0 for a transparent texel, whose colour does not count; otherwise 1.
    pub weights: [f32; N],
    /// Whether the whole block is.
    pub opaque: bool,
}

/// Unlike `f32::min`, this is one instruction.
#[inline(always)]
pub(super) fn lesser(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

/// Adds four lanes at a time. `N` is a multiple of 4.
#[inline(always)]
pub(super) fn sum<const N: usize>(values: [f32; N]) -> f32 {
    let mut lanes = [0.0; 4];
    for chunk in values.as_chunks::<4>().0 {
        lanes = from_fn(|lane| lanes[lane] + chunk[lane]);
    }
    (lanes[0] + lanes[2]) + (lanes[1] + lanes[3])
}

#[inline(always)]
pub(super) fn dot<const N: usize>(a: &[f32; N], b: &[f32; N]) -> f32 {
    sum::<N>(from_fn(|i| a[i] * b[i]))
}

impl Texels<16> {
    #[inline(always)]
    pub fn new(block: &Block<[u8; 4]>, punch_through: bool) -> Self {
        let weights = from_fn(|i| if punch_through && block[i][3] < 128 { 0.0 } else { 1.0 });
        let channels = from_fn(|c| from_fn(|i| f32::from(block[i][c])));
        Self { channels, weights, opaque: !weights.contains(&0.0) }
    }

    #[inline(always)]
    pub fn half(&self, half: usize, flipped: bool) -> Texels<8> {
        let pick = |all: &[f32; 16]| {
            from_fn(|i| all[if flipped { half * 8 + i } else { i / 2 * 4 + half * 2 + i % 2 }])
        };
        let channels = from_fn(|c| pick(&self.channels[c]));
        Texels { channels, weights: pick(&self.weights), opaque: self.opaque }
    }
}

impl<const N: usize> Texels<N> {
    #[inline(always)]
    pub fn mean(&self, weights: &[f32; N]) -> [f32; 3] {
        let scale = 1.0 / sum(*weights).max(1.0);
        from_fn(|c| dot(&self.channels[c], weights) * scale)
    }

    /// Each texel's brightness, as the mean of its channels, and what remains of each channel.
    /// Both are relative to `center`, and 0 where transparent.
    #[inline(always)]
    pub fn brightness_and_hue(&self, center: [f32; 3]) -> ([f32; N], [[f32; N]; 3]) {
        let offsets: [[f32; N]; 3] =
            from_fn(|c| from_fn(|i| (self.channels[c][i] - center[c]) * self.weights[i]));
        let brightness: [f32; N] =
            from_fn(|i| (offsets[0][i] + offsets[1][i] + offsets[2][i]) / 3.0);
        (brightness, from_fn(|c| from_fn(|i| offsets[c][i] - brightness[i])))
    }

    #[inline(always)]
    fn distances(&self, paint: [f32; 3]) -> [f32; N] {
        from_fn(|i| {
            let square =
                |c: usize| (self.channels[c][i] - paint[c]) * (self.channels[c][i] - paint[c]);
            square(0) + square(1) + square(2)
        })
    }

    /// The error when each texel takes the nearest of four paints: 8-bit bases, each with a
    /// change of brightness.
    #[inline(always)]
    pub fn error(&self, bases: [[f32; 3]; 4], changes: [f32; 4]) -> f32 {
        // Each lane is a paint. The transparent one repeats the first, so that nothing takes it.
        let mut paints: [[f32; 4]; 3] = from_fn(|c| {
            from_fn(|index| {
                let value = lesser(bases[index][c] + changes[index], 255.0);
                if value > 0.0 { value } else { 0.0 }
            })
        });
        if !self.opaque {
            paints.iter_mut().for_each(|channel| channel[usize::from(TRANSPARENT)] = channel[0]);
        }
        let to = |index: usize| self.distances(from_fn(|c| paints[c][index]));
        let (a, b, c, d) = (to(0), to(1), to(2), to(3));
        let least = from_fn(|i| lesser(lesser(a[i], b[i]), lesser(c[i], d[i])));
        dot(&least, &self.weights)
    }

    /// The index of the visible paint nearest each texel.
    #[inline(always)]
    pub fn nearest(&self, paints: [Rgb; 4]) -> [u8; N] {
        // The index rides in the two low bits of an exact whole number.
        let mut least = [f32::MAX; N];
        for index in (0..4).filter(|&index| self.opaque || index != TRANSPARENT) {
            let distances = self.distances(paints[usize::from(index)].map(f32::from));
            least = from_fn(|i| lesser(least[i], distances[i] * 4.0 + f32::from(index)));
        }
        from_fn(|i| (least[i] as i32 & 3) as u8)
    }
}
