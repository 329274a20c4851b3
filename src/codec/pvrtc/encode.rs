//! Texels to blocks. Blocks overlap, so the search takes turns over the whole surface: the best
//! modulation for the colours, then the best colours for the modulation.

use rayon::prelude::*;

use super::block::{Block, Modulation};
use super::grid::Grid;
use super::refine::{self, Precision};
use super::{decode, modulate};
use crate::codec::line::principal_ends;
use crate::codec::{EncodeSettings, Quality};
use crate::error::Result;
use crate::texture::{Pixels, Rect};

/// RGBA from 0 to 255.
pub(super) type Rgba = [f32; 4];

/// The decoder rounds colour down twice, so the search aims this much higher.
const ROUNDING_LOSS: f32 = 0.7;

/// A surface part-way through its encoding. Lists go row by row, and positions wrap around.
pub(super) struct Search {
    pub grid: Grid,
    source: Vec<[u8; 4]>,
    pub blocks: Vec<Block>,
    /// Each block's A and B, which early passes leave unquantised.
    pub colors: Vec<[Rgba; 2]>,
    /// Each texel's weight of B, and whether it is a hole.
    pub weights: Vec<(u8, bool)>,
}

/// `pixels` is a whole surface, padded to whole blocks. The result is in Morton order.
pub(in crate::codec) fn encode(settings: &EncodeSettings, pixels: &Pixels) -> Result<Vec<u8>> {
    super::check_size([pixels.width, pixels.height])?;
    let (free_passes, stored_passes) = match settings.quality {
        Quality::Fast => (2, 1),
        Quality::Balanced => (7, 3),
        Quality::Best => (32, 8),
    };
    let mut search = Search::new(settings, pixels);
    search.choose_modulation();
    for pass in 0..free_passes + stored_passes {
        search.refine_colors(if pass < free_passes { Precision::Free } else { Precision::Stored });
        search.choose_modulation();
    }
    let mut bytes = vec![[0; 8]; search.blocks.len()];
    for (cell, block) in search.cells().into_iter().zip(&search.blocks) {
        bytes[search.grid.morton_index(cell)] = block.pack();
    }
    Ok(bytes.into_flattened())
}

impl Search {
    fn new(settings: &EncodeSettings, pixels: &Pixels) -> Self {
        let grid = Grid::new(settings.format, [pixels.width, pixels.height]);
        let (texels, has_alpha) = (pixels.bytes(), settings.format.channels().has_alpha());
        // A surface smaller than 2x2 blocks repeats to fill them.
        let source: Vec<_> = Rect::of_size([grid.columns * grid.block_width, grid.rows * 4])
            .positions()
            .map(|[x, y]| {
                let row = (y % pixels.height) as usize * pixels.width as usize;
                let [red, green, blue, alpha] = texels[row + (x % pixels.width) as usize];
                [red, green, blue, if has_alpha { alpha } else { u8::MAX }]
            })
            .collect();
        let count = grid.columns as usize * grid.rows as usize;
        let blocks = vec![Block::unpack([0; 8], grid.block_width); count];
        let weights = vec![(4, false); source.len()];
        let mut search = Self { grid, source, blocks, colors: Vec::new(), weights };
        let first_guess = |cell| {
            let texels: Vec<_> = search.texels_of(cell).map(|texel| search.target(texel)).collect();
            principal_ends(&texels)
        };
        search.colors = search.cells().into_par_iter().map(first_guess).collect();
        search
    }

    fn cells(&self) -> Vec<[u32; 2]> {
        Rect::of_size([self.grid.columns, self.grid.rows]).positions().collect()
    }

    /// A block's first texel, one whole surface on, so that no neighbour's position is negative.
    pub fn origin(&self, [column, row]: [u32; 2]) -> [u32; 2] {
        [(column + self.grid.columns) * self.grid.block_width, (row + self.grid.rows) * 4]
    }

    pub fn texels_of(&self, cell: [u32; 2]) -> impl Iterator<Item = [u32; 2]> + use<> {
        let [x, y] = self.origin(cell);
        Rect::new(x, y, self.grid.block_width, 4).positions()
    }

    pub fn cell_index(&self, cell: [u32; 2]) -> usize {
        wrapped_index(cell, [self.grid.columns, self.grid.rows])
    }

    pub fn texel_index(&self, texel: [u32; 2]) -> usize {
        wrapped_index(texel, [self.grid.columns * self.grid.block_width, self.grid.rows * 4])
    }

    pub fn target(&self, texel: [u32; 2]) -> Rgba {
        let [red, green, blue, alpha] = self.source[self.texel_index(texel)];
        let raised = |value: u8| f32::from(value) + ROUNDING_LOSS;
        [raised(red), raised(green), raised(blue), f32::from(alpha)]
    }

    /// Images A and B at a texel.
    pub fn upscaled(&self, texel: [u32; 2]) -> [Rgba; 2] {
        let mut sum = [[0.0; 4]; 2];
        for (cell, share) in self.grid.corners(texel) {
            let ([a, b], share) = (&self.colors[self.cell_index(cell)], share as f32 / 32.0);
            for channel in 0..4 {
                sum[0][channel] += a[channel] * share;
                sum[1][channel] += b[channel] * share;
            }
        }
        sum
    }

    fn choose_modulation(&mut self) {
        self.blocks =
            self.cells().into_par_iter().map(|cell| modulate::best_block(self, cell)).collect();
        let modulation = |texel| {
            let (cell, within) = self.grid.locate(texel);
            self.blocks[self.cell_index(cell)].modulation(within)
        };
        let [width, height] = self.origin([0, 0]);
        let mut weights = vec![(0, false); self.source.len()];
        weights.par_chunks_mut(width as usize).zip(height..2 * height).for_each(|(row, y)| {
            for (weight, x) in row.iter_mut().zip(width..) {
                *weight = match modulation([x, y]) {
                    Modulation::Weight(weight) => (weight, false),
                    other => (decode::weight([x, y], modulation), other == Modulation::Hole),
                };
            }
        });
        self.weights = weights;
    }

    /// Blocks two apart share no texel, so each quarter of them is solved at once.
    fn refine_colors(&mut self, precision: Precision) {
        for quarter in [[0, 0], [1, 1], [1, 0], [0, 1]] {
            let mut cells = self.cells();
            cells.retain(|[column, row]| [column % 2, row % 2] == quarter);
            let solved: Vec<_> =
                cells.par_iter().map(|cell| refine::best_colors(self, *cell, precision)).collect();
            for (cell, (colors, stored)) in cells.into_iter().zip(solved) {
                let index = self.cell_index(cell);
                self.colors[index] = colors;
                self.blocks[index].colors = stored;
            }
        }
    }
}

/// The sides are powers of two.
fn wrapped_index([x, y]: [u32; 2], [width, height]: [u32; 2]) -> usize {
    (y & (height - 1)) as usize * width as usize + (x & (width - 1)) as usize
}
