//! The fields of the weight grid, and the texels that each of its points reaches.

use super::super::block::{Bits, BlockMode};
use super::super::grid::{infill, sequence, texel_positions};
use crate::codec::explanation::{Cell, FieldKind, FieldReader, Grid};

/// One plane's weights, each from 0 (the first endpoint) to 64 (the second).
pub(super) struct Weights {
    pub grid: Grid,
    /// For each texel, its weight and the fields of the grid points that it blends.
    pub texels: Vec<(u32, Vec<usize>)>,
}

/// The weights that can be stored, in rising order.
pub(super) fn levels(mode: BlockMode) -> Vec<u32> {
    let range = sequence(mode).range;
    let mut levels: Vec<u32> = range.all().map(|value| range.weight(value)).collect();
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
        sequence.values(bits).into_iter().map(|value| sequence.range.weight(value)).collect();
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
