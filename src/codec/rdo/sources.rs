//! A strip's texels, with how much the error of each counts.

use super::target::{Chunk, Values};
use crate::codec::fit::ALPHA;

/// So much that no saving is worth a change.
const PINNED: f32 = 1e7;
/// Error counts so many times over where nothing masks it, and once where the standard deviation
/// of a block and of its smoothest neighbour reach so many 8-bit steps.
pub(in crate::codec) const BARE: f32 = 8.0;
pub(in crate::codec) const MASKING_DEVIATION: f32 = 20.0;

/// From 0 to 255.
pub(in crate::codec) struct Texel {
    pub source: [f32; 4],
    /// As the encoder left it.
    pub decoded: [f32; 4],
    pub weights: [f32; 4],
}

pub(in crate::codec) struct Sources {
    pub(super) columns: usize,
    /// Of a block.
    pub(super) texel_count: usize,
    pub(super) chunks: Vec<Chunk>,
    pub(super) decoded: Vec<Values>,
}

impl Sources {
    /// `texel` is asked by block and by place in it, both row by row.
    pub fn new(
        [columns, rows]: [usize; 2],
        texel_count: usize,
        mut texel: impl FnMut(usize, usize) -> Texel,
    ) -> Self {
        let (count, per_block) = (columns * rows, texel_count.div_ceil(16));
        let mut chunks = vec![Chunk::default(); count * per_block];
        let mut decoded = vec![Values::default(); chunks.len()];
        for block in 0..count {
            for place in 0..texel_count {
                let (texel, chunk, lane) =
                    (texel(block, place), block * per_block + place / 16, place % 16);
                for channel in 0..4 {
                    chunks[chunk].values[channel][lane] = texel.source[channel];
                    chunks[chunk].weights[channel][lane] = texel.weights[channel];
                    decoded[chunk][channel][lane] = texel.decoded[channel];
                }
                let alpha = texel.source[ALPHA];
                if (alpha == 0.0 || alpha == 255.0)
                    && texel.decoded[ALPHA] == alpha
                    && texel.weights[ALPHA] > 0.0
                {
                    chunks[chunk].weights[ALPHA][lane] = PINNED;
                }
            }
        }
        let mut sources = Self { columns, texel_count, chunks, decoded };
        sources.weigh_by_masking();
        sources
    }

    pub(super) fn len(&self) -> usize {
        self.chunks.len() / self.per_block()
    }

    pub(super) fn per_block(&self) -> usize {
        self.texel_count.div_ceil(16)
    }

    fn weigh_by_masking(&mut self) {
        let (per_block, columns) = (self.per_block(), self.columns);
        let deviations: Vec<f32> =
            self.chunks.chunks(per_block).map(Chunk::color_deviation).collect();
        for (block, chunks) in self.chunks.chunks_mut(per_block).enumerate() {
            let beside = [
                (block % columns > 0).then(|| block - 1),
                (block % columns + 1 < columns).then_some(block + 1),
            ];
            let around =
                beside.into_iter().chain([block.checked_sub(columns), Some(block + columns)]);
            let smoothest = around
                .filter_map(|it| deviations.get(it?))
                .fold(deviations[block], |a, b| a.min(*b));
            let bareness =
                (1.0 - (deviations[block] + smoothest) / 2.0 / MASKING_DEVIATION).max(0.0);
            let factor = 1.0 + (BARE - 1.0) * bareness * bareness;
            chunks.iter_mut().for_each(|it| {
                it.weights.as_flattened_mut().iter_mut().for_each(|it| *it *= factor)
            });
        }
    }
}
