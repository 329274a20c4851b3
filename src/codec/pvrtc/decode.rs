//! Blocks to texels: upscale images A and B, then blend them by each texel's modulation.

use super::block::{Block, FULL_WEIGHT, Modulation};
use super::grid::Grid;
use crate::texture::{Format, Pixels, Rect};

/// `blocks` is the whole surface. Blocks that a malformed surface lacks read as zeros.
pub(in crate::codec) fn decode(
    format: Format,
    blocks: &[u8],
    size: [u32; 2],
    rect: Rect,
) -> Pixels {
    let grid = Grid::new(format, size);
    let cells = rect.in_cells(grid.block_size());
    let stored = blocks.as_chunks().0;
    // A texel also depends on the blocks around its own.
    let around = Rect::of_size([cells.width + 2, cells.height + 2]);
    let unpacked: Vec<Block> = around
        .positions()
        .map(|[column, row]| {
            let cell = grid.step([cells.x + column, cells.y + row], [-1, -1]);
            let bytes = stored.get(grid.morton_index(cell)).copied().unwrap_or_default();
            Block::unpack(bytes, grid.block_width)
        })
        .collect();
    let widened: Vec<_> = unpacked
        .iter()
        .map(|block| [0, 1].map(|image| block.colors[image].widened(image)))
        .collect();
    let index = |[column, row]: [u32; 2]| row as usize * around.width as usize + column as usize;
    let modulation = |texel| {
        let (cell, within) = grid.locate(texel);
        unpacked[index(cell)].modulation(within)
    };
    let has_alpha = format.channels().has_alpha();
    let texels = rect.positions().map(|[x, y]| {
        let texel = [x + grid.block_width - cells.x * grid.block_width, y + 4 - cells.y * 4];
        blend(grid, texel, has_alpha, |cell| widened[index(cell)], modulation)
    });
    Pixels::from_bytes(rect.width, rect.height, texels.collect())
}

/// One texel, from each cell's widened colours A and B and each texel's modulation.
#[inline]
pub(super) fn blend(
    grid: Grid,
    texel: [u32; 2],
    has_alpha: bool,
    colors: impl Fn([u32; 2]) -> [[u8; 4]; 2],
    modulation: impl Fn([u32; 2]) -> Modulation,
) -> [u8; 4] {
    let corners = grid.corners(texel).map(|(cell, share)| (colors(cell), share));
    let [a, b] = [0, 1].map(|image| upscale(corners.map(|(ab, share)| (ab[image], share))));
    let weight = u32::from(weight(texel, &modulation));
    let mut color: [u8; 4] = std::array::from_fn(|channel| {
        ((a[channel] * (8 - weight) + b[channel] * weight) / 8) as u8
    });
    if !has_alpha {
        color[3] = u8::MAX;
    } else if modulation(texel) == Modulation::Hole {
        color[3] = 0;
    }
    color
}

/// Mixes four RGBA 5554 colours by shares in 32nds, and widens the result to 8 bits.
pub(super) fn upscale(corners: [([u8; 4], u32); 4]) -> [u32; 4] {
    let mut sum = [0; 4];
    for (color, share) in corners {
        for channel in 0..4 {
            sum[channel] += u32::from(color[channel]) * share;
        }
    }
    let [red, green, blue, alpha] = sum;
    let color = |sum: u32| (sum >> 2) + (sum >> 7);
    [color(red), color(green), color(blue), (alpha >> 1) + (alpha >> 5)]
}

/// The weight of colour B at a texel. The neighbours of a filled texel are never filled.
pub(super) fn weight([x, y]: [u32; 2], modulation: impl Fn([u32; 2]) -> Modulation) -> u8 {
    let stored = |modulation| match modulation {
        Modulation::Weight(weight) => weight,
        Modulation::Hole | Modulation::Filled(_) => FULL_WEIGHT / 2,
    };
    match modulation([x, y]) {
        Modulation::Filled(fill) => fill.mean(|[right, down]| {
            stored(modulation([x.wrapping_add_signed(right), y.wrapping_add_signed(down)]))
        }),
        other => stored(other),
    }
}
