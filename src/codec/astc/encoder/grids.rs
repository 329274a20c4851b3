//! What the encoder knows of a weight grid before it sees a block.

use fearless_simd::prelude::*;

use super::super::grid::{infill, texel_positions};
use crate::codec::lanes::{Lanes, zero};

/// The neighbours with which a grid point shares texels and that come after it, and first itself.
pub(super) const NEIGHBOURS: [[i32; 2]; 5] = [[0, 0], [1, 0], [-1, 1], [0, 1], [1, 1]];

/// A matrix with few entries in each row.
pub(super) struct Sparse {
    row_lengths: Vec<usize>,
    /// Each entry's column and value.
    entries: Vec<(u32, f32)>,
}

impl Sparse {
    fn new(rows: usize, columns: usize, entry: impl Fn(usize, usize) -> f32) -> Self {
        let (mut row_lengths, mut entries) = (Vec::new(), Vec::new());
        for row in 0..rows {
            let before = entries.len();
            let all = (0..columns).map(|column| (column as u32, entry(row, column)));
            entries.extend(all.filter(|(_, value)| *value != 0.0));
            row_lengths.push(entries.len() - before);
        }
        Self { row_lengths, entries }
    }

    #[inline(always)]
    pub fn multiply<S: Simd>(&self, simd: S, input: &[Lanes<S>], output: &mut [Lanes<S>]) {
        let mut entries = self.entries.as_slice();
        for (length, output) in self.row_lengths.iter().zip(output) {
            let row;
            (row, entries) = entries.split_at(*length);
            let mut sum = zero(simd);
            for (column, value) in row {
                sum += input[*column as usize] * *value;
            }
            *output = sum;
        }
    }
}

pub(super) struct Grid {
    pub size: [usize; 2],
    /// Each texel has a point of its own.
    pub is_full: bool,
    /// From points to texels.
    pub infill: Sparse,
    /// From texels to points: the transpose of `infill`.
    pub gather: Sparse,
    /// From texels to each point's [`NEIGHBOURS`]: the product of the two points' shares.
    pub overlap: Sparse,
    /// The points, in an order in which few that follow each other are neighbours.
    pub order: Vec<usize>,
    /// The share of the points' rounding noise that is left once they are blended.
    pub noise: f32,
}

impl Grid {
    pub fn new(size @ [width, height]: [usize; 2], footprint: [u32; 3]) -> Self {
        let points = width * height;
        let shares_of = |texel| {
            let mut shares = vec![0.0; points];
            for (point, share) in infill(texel, [width as u32, height as u32, 1], footprint) {
                shares[point] = share as f32 / 16.0;
            }
            shares
        };
        let shares: Vec<Vec<f32>> = texel_positions(footprint).map(shares_of).collect();
        let texels = shares.len();
        let overlap = |row: usize, texel: usize| {
            let (point, [across, down]) =
                (row / NEIGHBOURS.len(), NEIGHBOURS[row % NEIGHBOURS.len()]);
            let (x, y) = ((point % width) as i32 + across, (point / width) as i32 + down);
            if !(0..width as i32).contains(&x) || y >= height as i32 {
                return 0.0;
            }
            shares[texel][point] * shares[texel][y as usize * width + x as usize]
        };
        let mut order: Vec<usize> = (0..points).collect();
        order.sort_by_key(|point| (point % width % 2, point / width % 2));
        Self {
            size,
            is_full: points == texels,
            infill: Sparse::new(texels, points, |texel, point| shares[texel][point]),
            gather: Sparse::new(points, texels, |point, texel| shares[texel][point]),
            overlap: Sparse::new(points * NEIGHBOURS.len(), texels, overlap),
            order,
            noise: shares.iter().flatten().map(|share| share * share).sum::<f32>() / texels as f32,
        }
    }

    pub fn points(&self) -> usize {
        self.size[0] * self.size[1]
    }
}

/// For a row of `texels` texels and `points` grid points: an orthonormal basis, whose first `points`
/// vectors span all that the points can show.
///
/// The infill is symmetric but for its rounding, which is left out here.
pub(super) fn basis(points: usize, texels: usize) -> Vec<Vec<f32>> {
    let tent = |point: usize| -> Vec<f64> {
        let place = |texel: usize| (texel * (points - 1)) as f64 / (texels - 1) as f64;
        (0..texels).map(|texel| (1.0 - (place(texel) - point as f64).abs()).max(0.0)).collect()
    };
    let spike = |at: usize| (0..texels).map(|texel| f64::from(texel == at)).collect();
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let mut basis: Vec<Vec<f64>> = Vec::new();
    for mut vector in (0..points).map(tent).chain((0..texels).map(spike)) {
        for known in &basis {
            let along = dot(&vector, known);
            vector.iter_mut().zip(known).for_each(|(value, known)| *value -= along * known);
        }
        let length = dot(&vector, &vector).sqrt();
        if length > 1e-6 {
            basis.push(vector.iter().map(|value| value / length).collect());
        }
    }
    basis.iter().map(|vector| vector.iter().map(|value| *value as f32).collect()).collect()
}
