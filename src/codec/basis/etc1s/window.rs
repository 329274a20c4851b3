//! The parts of the slices that are worked on apart. They do not depend on the number of threads.

use std::ops::Range;

use super::{Slice, Texels};

/// About how many blocks a band has. Its first row cannot look up, so it has a few rows at least.
const BAND_BLOCKS: usize = 2048;
const LEAST_BAND_ROWS: usize = 8;
/// A large texture's codebooks are trained on so many blocks, in patches of these columns and rows.
const SAMPLED: usize = 100_000;
const PATCH: [usize; 2] = [32, 8];

#[derive(Clone)]
pub(super) struct Window<'a> {
    pub slice: &'a Slice,
    columns: Range<usize>,
    rows: Range<usize>,
}

impl<'a> Window<'a> {
    fn tiles(slice: &'a Slice, [width, height]: [usize; 2]) -> impl Iterator<Item = Self> {
        let cut = |length: usize, step: usize| {
            (0..length).step_by(step).map(move |start| start..length.min(start + step))
        };
        cut(slice.blocks.len() / slice.columns, height).flat_map(move |rows| {
            cut(slice.columns, width).map(move |columns| Self {
                slice,
                columns,
                rows: rows.clone(),
            })
        })
    }

    /// Every block, in order.
    pub fn bands(slices: &'a [Slice]) -> Vec<Self> {
        let rows =
            |slice: &Slice| (BAND_BLOCKS / slice.columns).max(LEAST_BAND_ROWS).next_multiple_of(2);
        slices.iter().flat_map(|slice| Self::tiles(slice, [slice.columns, rows(slice)])).collect()
    }

    /// `None` if there are few enough blocks to train on all.
    pub fn sample(slices: &'a [Slice]) -> Option<Vec<Self>> {
        const GOLDEN_RATIO: f64 = 0.618_033_988_749_895;
        let share = SAMPLED as f64 / slices.iter().map(|it| it.blocks.len()).sum::<usize>() as f64;
        // Evenly, yet in no step that a texture's own pattern could share. Each slice's first is taken.
        let taken = |slice: &'a Slice| {
            let patches = Self::tiles(slice, PATCH).enumerate();
            patches
                .filter(move |(index, _)| (*index as f64 * GOLDEN_RATIO).fract() < share)
                .map(|(_, patch)| patch)
        };
        // A larger sample would save no time, since its blocks are searched twice.
        (share < 0.5).then(|| slices.iter().flat_map(taken).collect())
    }

    pub fn columns(&self) -> usize {
        self.columns.len()
    }

    pub fn len(&self) -> usize {
        self.columns.len() * self.rows.len()
    }

    /// Counted row by row within the window.
    #[inline]
    pub fn block(&self, index: usize) -> &'a Texels {
        let (row, column) =
            (self.rows.start + index / self.columns(), self.columns.start + index % self.columns());
        &self.slice.blocks[row * self.slice.columns + column]
    }
}
