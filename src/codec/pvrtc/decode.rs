//! Blocks to texels: upscale images A and B, then blend them by each texel's modulation.

use fearless_simd::prelude::*;
use fearless_simd::u16x8;

use super::block::{Block, FULL_WEIGHT, Modulation};
use super::grid::Grid;
use crate::simd::vectorized;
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
    let (span, row_length) = (grid.block_width as usize, around.width as usize);
    let modulations = modulations(grid, &unpacked, around);
    let modulation = |[x, y]: [u32; 2]| modulations[y as usize * row_length * span + x as usize];
    let widened: Vec<[u16; 8]> = unpacked
        .iter()
        .map(|block| {
            bytemuck::cast::<_, [u8; 8]>([block.colors[0].widened(0), block.colors[1].widened(1)])
                .map(u16::from)
        })
        .collect();
    let (left, top) =
        (rect.x + grid.block_width - cells.x * grid.block_width, rect.y + 4 - cells.y * 4);
    let (has_alpha, mut texels) = (format.channels().has_alpha(), Vec::with_capacity(rect.area()));
    // As `blend`, with A and B in the lanes of one vector.
    vectorized!(simd => for y in top..top + rect.height {
let (shifts, second_shifts) = (u16x8::load_array(simd, [2, 2, 2, 1, 2, 2, 2, 1]), u16x8::load_array(simd, [7, 7, 7, 5, 7, 7, 7, 5]));
let (above, down) = (&widened[(y as usize - 2) / 4 * row_length..], (y as u16).wrapping_sub(2) % 4);
let mut between_rows = Vec::with_capacity(row_length);
for (above, below) in above.iter().zip(&above[row_length..][..row_length]) {
between_rows.push(u16x8::load_array(simd, *above) * (4 - down) + u16x8::load_array(simd, *below) * down);
}
for x in left..left + rect.width {
let eighths = (x as usize - span / 2) << (3 - span.trailing_zeros());
let (column, right) = (eighths / 8, eighths as u16 % 8);
let sums = between_rows[column] * (8 - right) + between_rows[column + 1] * right;
let (colors, weight) = ((sums >> shifts) + (sums >> second_shifts), u16::from(weight([x, y], modulation)));
let mixed = (colors * (8 - weight) + colors.rotate_elements_left::<4>() * weight) >> 3;
let alpha = if !has_alpha { u8::MAX } else if modulation([x, y]) == Modulation::Hole { 0 } else { mixed[3] as u8 };
texels.push([mixed[0] as u8, mixed[1] as u8, mixed[2] as u8, alpha]);
} });
    Pixels::from_bytes(rect.width, rect.height, texels)
}

/// What the blocks of `cells` say of each of their texels, row by row.
fn modulations(grid: Grid, blocks: &[Block], cells: Rect) -> Vec<Modulation> {
    let mut all = Vec::with_capacity(blocks.len() * 4 * grid.block_width as usize);
    for row in blocks.chunks_exact(cells.width as usize) {
        for y in 0..4 {
            for block in row {
                all.extend((0..grid.block_width).map(|x| block.modulation([x, y])));
            }
        }
    }
    all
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
#[inline(always)]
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
