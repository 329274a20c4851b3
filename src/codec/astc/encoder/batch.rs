//! Blocks as they wait to be encoded, and sixteen of them side by side.

use fearless_simd::prelude::*;
use fearless_simd::u32x16;

use super::footprint::{Family, Footprint, MOST_PARTITIONS};
use crate::codec::lanes::{LANES, Lanes, Mask, kernel, only, transposed, zero};

/// How a block's stored values follow from its texels: `(value - centre) * scale`. Distances
/// between stored values are then weighted errors, and their squares are small enough for `f32`.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    /// Whole numbers.
    pub centre: [f32; 4],
    pub scale: [f32; 4],
}

/// Blocks with the same channels: grey, grey and alpha, RGB, or RGBA.
#[derive(Default)]
pub(super) struct Group {
    /// Block by block: each channel's values and then the texels' weights, each filled up to whole vectors.
    pub rows: Vec<[f32; LANES]>,
    pub frames: Vec<Frame>,
    /// Where each block goes in the result.
    pub places: Vec<usize>,
    /// Some texel's weight is not 1.
    pub is_uneven: bool,
}

/// One block in each lane, with `C` channels.
pub(super) struct Batch<S: Simd, const C: usize> {
    pub simd: S,
    pub footprint: &'static Footprint,
    pub texels: Vec<[Lanes<S>; C]>,
    pub weights: Vec<Lanes<S>>,
    pub centre: [Lanes<S>; C],
    pub scale: [Lanes<S>; C],
}

impl<S: Simd, const C: usize> Batch<S, C> {
    /// The channels that are not alpha.
    pub const COLORS: usize = if C < 3 { 1 } else { 3 };

    pub fn new(simd: S, footprint: &'static Footprint) -> Self {
        Self {
            simd,
            footprint,
            texels: vec![[zero(simd); C]; footprint.texels()],
            weights: vec![Lanes::splat(simd, 1.0); footprint.texels()],
            centre: [zero(simd); C],
            scale: [zero(simd); C],
        }
    }

    pub fn load(&mut self, group: &Group, blocks: &[usize; LANES]) {
        let simd = self.simd;
        kernel!(simd, {
            let rows_a_channel = self.texels.len().div_ceil(LANES);
            for channel in 0..C + usize::from(group.is_uneven) {
                for row in 0..rows_a_channel {
                    let mut rows = [zero(simd); LANES];
                    for lane in 0..LANES {
                        let index = (blocks[lane] * (C + 1) + channel) * rows_a_channel + row;
                        rows[lane] = Lanes::load_array_ref(simd, &group.rows[index]);
                    }
                    let columns = transposed(rows);
                    if channel < C {
                        for (texel, column) in self.texels[row * LANES..].iter_mut().zip(&columns) {
                            texel[channel] = *column;
                        }
                    } else {
                        for (weight, column) in self.weights[row * LANES..].iter_mut().zip(&columns)
                        {
                            *weight = *column;
                        }
                    }
                }
            }
            for lane in 0..LANES {
                let frame = &group.frames[blocks[lane]];
                for channel in 0..C {
                    self.centre[channel][lane] = frame.centre[channel];
                    self.scale[channel][lane] = frame.scale[channel];
                }
            }
        })
    }
}

/// Which texels share endpoints, and which channel has weights of its own, in each lane.
pub(super) struct Layout<S: Simd, const C: usize> {
    pub family: Family,
    /// For each partition: each texel's weight if it belongs there, and otherwise 0.
    pub members: [Vec<Lanes<S>>; MOST_PARTITIONS],
    /// For each channel, the lanes in which it has the second plane.
    pub is_second: [Mask<S>; C],
}

impl<S: Simd, const C: usize> Layout<S, C> {
    pub fn new(batch: &Batch<S, C>) -> Self {
        Self {
            family: Family::Single,
            members: std::array::from_fn(|_| batch.weights.clone()),
            is_second: [Mask::splat(batch.simd, false); C],
        }
    }

    /// Each lane's `variant` is the second plane's channel, or the index of its pattern.
    pub fn set(&mut self, batch: &Batch<S, C>, family: Family, variants: u32x16<S>) {
        let simd = batch.simd;
        kernel!(simd, {
            self.family = family;
            for channel in 0..C {
                let is_dual = Mask::splat(simd, family == Family::DualPlane);
                self.is_second[channel] = variants.simd_eq(channel as u32) & is_dual;
            }
            if family.partitions() == 1 {
                return self.members[0].copy_from_slice(&batch.weights);
            }
            let patterns = batch.footprint.patterns(family.partitions());
            for partition in 0..family.partitions() {
                let words = self.members[partition].chunks_mut(32).zip(batch.weights.chunks(32));
                for (word, (members, weights)) in words.enumerate() {
                    let mut bits = u32x16::from_fn(simd, |lane| {
                        patterns[variants[lane] as usize].masks[partition][word]
                    });
                    for (member, weight) in members.iter_mut().zip(weights) {
                        *member = only((bits & 1).simd_eq(1), *weight);
                        bits >>= 1;
                    }
                }
            }
        })
    }

    /// `vector` in the channels of `plane`, and 0 in the others.
    #[inline(always)]
    pub fn in_plane(&self, plane: usize, mut vector: [Lanes<S>; C]) -> [Lanes<S>; C] {
        for channel in 0..C {
            let is_second = self.is_second[channel];
            vector[channel] =
                only(if plane == 1 { is_second } else { !is_second }, vector[channel]);
        }
        vector
    }
}
