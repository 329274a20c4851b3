//! The weight grid, and the infill that stretches it over the block's texels.

use super::block::BlockMode;
use super::sequence::{Range, Sequence};

pub(super) fn sequence(mode: BlockMode) -> Sequence {
    let range = Range { levels: mode.weight_levels };
    Sequence { count: mode.weight_count(), range, start: None }
}

/// The grid points that a texel blends, each with its share in sixteenths.
pub(super) fn infill(
    texel: [u32; 3],
    grid: [u32; 3],
    footprint: [u32; 3],
) -> impl Iterator<Item = (usize, u32)> {
    let place = [0, 1, 2].map(|axis| {
        let step = (1024 + footprint[axis] / 2) / (footprint[axis] - 1).max(1);
        (step * texel[axis] * (grid[axis] - 1) + 32) >> 6
    });
    let strides = [1, grid[0], grid[0] * grid[1]];
    let first: u32 = (0..3).map(|axis| place[axis] / 16 * strides[axis]).sum();
    let mut axes = [0, 1, 2].map(|axis| (place[axis] % 16, strides[axis]));
    let corners = if footprint[2] == 1 {
        let [(x, _), (y, row), _] = axes;
        let both = (x * y + 8) / 16;
        [(0, 16 + both - x - y), (1, x - both), (row, y - both), (row + 1, both)]
    } else {
        // Four of the cell's eight corners: a walk across it, along the largest fraction first.
        axes.sort_unstable();
        let [(least, last), (middle, second), (most, lead)] = axes;
        [
            (0, 16 - most),
            (lead, most - middle),
            (lead + second, middle - least),
            (lead + second + last, least),
        ]
    };
    (corners.into_iter().filter(|(_, share)| *share > 0))
        .map(move |(offset, share)| ((first + offset) as usize, share))
}

/// Row by row, then slice by slice.
pub(super) fn texel_positions([width, height, depth]: [u32; 3]) -> impl Iterator<Item = [u32; 3]> {
    (0..width * height * depth)
        .map(move |index| [index % width, index / width % height, index / (width * height)])
}
