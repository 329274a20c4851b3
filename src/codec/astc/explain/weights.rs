//! The weight grid, and the infill that stretches it over the block's texels.

use super::super::block::{Bits, BlockMode};
use super::sequence::{Range, Sequence, Value};
use super::texel_positions;
use crate::codec::explanation::{Cell, FieldKind, FieldReader, Grid};

/// One plane's weights, each from 0 (the first endpoint) to 64 (the second).
pub(super) struct Weights {
    pub grid: Grid,
    /// For each texel, its weight and the fields of the grid points that it blends.
    pub texels: Vec<(u32, Vec<usize>)>,
}

pub(in crate::codec::astc) fn sequence(mode: BlockMode) -> Sequence {
    let range = Range { levels: mode.weight_levels };
    Sequence { count: mode.weight_count(), range, start: None }
}

/// The weights that can be stored, in rising order.
pub(super) fn levels(mode: BlockMode) -> Vec<u32> {
    let range = sequence(mode).range;
    let value = |level| Value { digit: level % range.base(), plain: level / range.base() };
    let mut levels: Vec<u32> = (0..range.levels).map(|level| range.weight(value(level))).collect();
    levels.sort_unstable();
    levels
}

/// Two planes take turns in the one sequence.
pub(super) fn read(
    reader: &mut FieldReader,
    bits: Bits,
    mode: BlockMode,
    footprint: [u32; 3],
) -> Vec<Weights> {
    let (sequence, planes) = (sequence(mode), 1 + usize::from(mode.is_dual_plane));
    let stored: Vec<u32> =
        sequence.values(bits).map(|value| sequence.range.weight(value)).collect();
    let points: Vec<[u32; 3]> = texel_positions(mode.grid).collect();
    let about = |index: usize| {
        let [x, y, z] = points[index / planes];
        let slice = if footprint[2] > 1 { format!(",{z}") } else { String::new() };
        let plane = if index % planes == 1 { " of the second plane" } else { "" };
        let weight = stored[index];
        format!("Grid point {x},{y}{slice}{plane} is {weight}/64 of the way to the second endpoint")
    };
    let fields = sequence.read(reader, |index| {
        (format!("weight {index}"), FieldKind::Index((index % planes) as u8), about(index))
    });
    let plane = |plane: usize| {
        let cell = |index: usize| {
            let grey = stored[index] as f32 / 64.0;
            Cell {
                text: stored[index].to_string(),
                color: [grey, grey, grey, 1.0],
                fields: fields[index].clone(),
                texels: Vec::new(),
                meaning: format!("{}.", about(index)),
            }
        };
        let mut cells: Vec<Cell> = (plane..stored.len()).step_by(planes).map(cell).collect();
        let mut texels = Vec::new();
        for (texel, position) in texel_positions(footprint).enumerate() {
            let (mut sum, mut sources) = (8, Vec::new());
            for (point, share) in infill(position, mode.grid, footprint) {
                sum += stored[point * planes + plane] * share;
                cells[point].texels.push(texel);
                // Its own bits, or the packed digits if it has nothing else.
                sources.extend(cells[point].fields.first());
            }
            sources.dedup();
            texels.push((sum / 16, sources));
        }
        let title = ["Weight grid", "Second weight grid"][plane].to_owned();
        Weights { grid: Grid { title, size: mode.grid, cells }, texels }
    };
    (0..planes).map(plane).collect()
}

/// The grid points that a texel blends, each with its share in sixteenths.
pub(in crate::codec::astc) fn infill(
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
