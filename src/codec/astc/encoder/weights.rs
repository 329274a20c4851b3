//! Fitting one plane's weight grid to a block, given its endpoints.

use fearless_simd::prelude::*;

use super::batch::{Batch, Layout};
use super::grids::{Grid, NEIGHBOURS};
use super::levels::Rounding;
use super::line::Segment;
use crate::codec::lanes::{HUGE, Lanes, Mask, dot, kernel, only, zero};

const MOST_POINTS: usize = 64;

/// Room before and after the points, so that each seems to have all its neighbours.
const MARGIN: usize = 13;

/// Where a line spans fewer whole values than the weights have levels, one level for each value can
/// be exact. The line then has to reach further, up or else down.
pub(super) struct Exact<S: Simd> {
    is_possible: Mask<S>,
    values: Lanes<S>,
    is_from_top: Mask<S>,
}

impl<S: Simd> Exact<S> {
    /// `is_wanted` where each texel has a weight of its own on the one `segment`.
    #[inline(always)]
    pub fn new<const C: usize>(
        batch: &Batch<S, C>,
        segment: &Segment<S, C>,
        rounding: &Rounding<S>,
        is_wanted: bool,
    ) -> Self {
        let (mut values, mut spans) = (Lanes::splat(batch.simd, 1.0), segment.span);
        for channel in 0..C {
            spans[channel] /= batch.scale[channel];
            values = values.max(spans[channel].abs().round_ties_even());
        }
        let stretch = (rounding.count - 1.0) / values;
        let [mut fits_up, mut fits_down] =
            [Mask::splat(batch.simd, is_wanted) & stretch.simd_ge(1.0); 2];
        for channel in 0..C {
            let from_middle =
                segment.start[channel] / batch.scale[channel] + batch.centre[channel] - 127.5;
            fits_up &= (from_middle + spans[channel] * stretch).abs().simd_lt(128.0);
            fits_down &= (from_middle + spans[channel] * (1.0 - stretch)).abs().simd_lt(128.0);
        }
        Self { is_possible: fits_up | fits_down, values, is_from_top: !fits_up }
    }
}

/// A least-squares problem: each texel pulls its weight towards a place on its line.
pub(super) struct Plane<S: Simd> {
    simd: S,
    /// For each texel: how much a miss costs, and that times the weight that it wants.
    firmness: Vec<Lanes<S>>,
    pulls: Vec<Lanes<S>>,
    /// The same for each point, where the grid is not full. Its firmness is towards its [`NEIGHBOURS`].
    couplings: Vec<[Lanes<S>; NEIGHBOURS.len()]>,
    point_pulls: Vec<Lanes<S>>,
    /// The firmness of all that each point reaches.
    masses: Vec<Lanes<S>>,
    /// From 0 to 64.
    points: Vec<Lanes<S>>,
    /// What the decoder makes of the points.
    pub texels: Vec<Lanes<S>>,
}

impl<S: Simd> Plane<S> {
    pub fn new(simd: S, texels: usize) -> Self {
        let (zero, padded) = (zero(simd), MOST_POINTS + 2 * MARGIN);
        Self {
            simd,
            firmness: vec![zero; texels],
            pulls: vec![zero; texels],
            couplings: vec![[zero; NEIGHBOURS.len()]; padded],
            point_pulls: vec![zero; MOST_POINTS],
            masses: vec![zero; MOST_POINTS],
            points: vec![zero; padded],
            texels: vec![zero; texels],
        }
    }

    pub fn points(&self) -> &[Lanes<S>] {
        &self.points[MARGIN..]
    }

    /// States the problem. With one partition, only the pulls change unless it `is_new`.
    pub fn aim<const C: usize>(
        &mut self,
        batch: &Batch<S, C>,
        layout: &Layout<S, C>,
        plane: usize,
        segments: &[Segment<S, C>],
        grid: &Grid,
        is_new: bool,
    ) {
        let simd = self.simd;
        kernel!(simd, {
            for (partition, (segment, members)) in segments.iter().zip(&layout.members).enumerate()
            {
                let mut direction = layout.in_plane(plane, segment.span);
                let squared_length = dot(&direction, &direction) + 1e-4;
                let strength =
                    if segments.len() == 1 { Lanes::splat(simd, 1.0) } else { squared_length };
                let scale = strength * 64.0 / squared_length;
                for channel in 0..C {
                    direction[channel] *= scale;
                }
                let origin = dot(&segment.start, &direction);
                let problem = self.firmness.iter_mut().zip(&mut self.pulls);
                for ((firmness, pull), (texel, member)) in
                    problem.zip(batch.texels.iter().zip(members))
                {
                    let own = (*member * strength, *member * (dot(texel, &direction) - origin));
                    (*firmness, *pull) =
                        if partition == 0 { own } else { (*firmness + own.0, *pull + own.1) };
                }
            }
            if grid.is_full {
                return;
            }
            grid.gather.multiply(simd, &self.pulls, &mut self.point_pulls);
            if is_new || segments.len() > 1 {
                let couplings = self.couplings[MARGIN..].as_flattened_mut();
                grid.overlap.multiply(simd, &self.firmness, couplings);
            }
        })
    }

    /// Solves the problem without rounding.
    pub fn solve(&mut self, grid: &Grid, sweeps: usize) {
        let simd = self.simd;
        kernel!(simd, {
            let pulls = if grid.is_full {
                self.masses[..grid.points()].copy_from_slice(&self.firmness);
                &self.pulls
            } else {
                grid.gather.multiply(simd, &self.firmness, &mut self.masses);
                &self.point_pulls
            };
            for point in 0..grid.points() {
                self.points[MARGIN + point] = pulls[point] / self.masses[point];
            }
            for _ in 0..if grid.is_full { 0 } else { sweeps } {
                for point in &grid.order {
                    self.points[MARGIN + point] = self.wanted(grid, *point).max(-16.0).min(80.0);
                }
            }
        })
    }

    /// The best value for a point while the others stay.
    #[inline(always)]
    fn wanted(&self, grid: &Grid, point: usize) -> Lanes<S> {
        let (at, mut pull) = (MARGIN + point, self.point_pulls[point]);
        let width = grid.size[0];
        let (couplings, points) = (&self.couplings[..=at], &self.points[..=at + width + 1]);
        for (neighbour, step) in [(1, 1), (2, width - 1), (3, width), (4, width + 1)] {
            pull -= couplings[at][neighbour] * points[at + step]
                + couplings[at - step][neighbour] * points[at - step];
        }
        pull / couplings[at][0]
    }

    /// Rounds the solved points, stretched so that the levels fall best on them. Each of `insets` is
    /// how far inside the lowest and the highest point the outer levels may lie, in steps.
    pub fn round_freely(
        &mut self,
        grid: &Grid,
        rounding: &Rounding<S>,
        insets: &[[f32; 2]],
        exact: &Exact<S>,
    ) {
        let simd = self.simd;
        kernel!(simd, {
            let points = &mut self.points[MARGIN..MARGIN + grid.points()];
            let (mut least, mut most) = (Lanes::splat(simd, HUGE), Lanes::splat(simd, -HUGE));
            let (mut mass, mut sum) = (zero(simd), zero(simd));
            for (point, point_mass) in points.iter().zip(&self.masses) {
                (least, most) = (least.min(*point), most.max(*point));
                (mass, sum) = (mass + *point_mass, sum + *point * *point_mass);
            }
            let (steps, mean) = (rounding.count - 1.0, sum / mass);
            let mut most_explained = Lanes::splat(simd, -1.0);
            let mut best_origin = least;
            let mut best_density = zero(simd);
            let has_exact = exact.is_possible.any_true();
            for turn in 0..insets.len() + usize::from(has_exact) {
                let reach = (most - least).max(1e-3);
                let (density, origin, favour) = match insets.get(turn) {
                    Some([low, high]) => {
                        let density = (steps + (low + high)) / reach;
                        (density, least + *low / density, Lanes::splat(simd, 1.0))
                    }
                    None => {
                        let density = exact.values / reach;
                        let origin = exact.is_from_top.select(most - steps / density, least);
                        (density, origin, only(exact.is_possible, Lanes::splat(simd, 1.0001)))
                    }
                };
                // The share of the points' variance that a line through the levels explains.
                let mut levels = zero(simd);
                let mut squares = zero(simd);
                let mut products = zero(simd);
                for (point, mass) in points.iter().zip(&self.masses) {
                    let level = ((*point - origin) * density).round_ties_even().max(0.0).min(steps);
                    let weighted = level * *mass;
                    levels += weighted;
                    squares += weighted * level;
                    products += weighted * *point;
                }
                let covariance = products - levels * mean;
                let explained =
                    covariance / (squares - levels * levels / mass).max(1e-9) * covariance * favour;
                let is_better = explained.simd_gt(most_explained);
                most_explained = explained.max(most_explained);
                best_origin = is_better.select(origin, best_origin);
                best_density = is_better.select(density, best_density);
            }
            let scale = best_density * 64.0 / steps;
            for point in points {
                *point = rounding.weight((*point - best_origin) * scale);
            }
            self.infill(grid);
        })
    }

    /// Moves each point to its best level, given the others.
    pub fn round(&mut self, grid: &Grid, rounding: &Rounding<S>) {
        kernel!(self.simd, {
            if grid.is_full {
                let problem = self.pulls.iter().zip(&self.firmness);
                for (point, (pull, firmness)) in self.points[MARGIN..].iter_mut().zip(problem) {
                    *point = rounding.weight(*pull / *firmness);
                }
            } else {
                for point in &grid.order {
                    self.points[MARGIN + point] = rounding.weight(self.wanted(grid, *point));
                }
            }
            self.infill(grid);
        })
    }

    #[inline(always)]
    fn infill(&mut self, grid: &Grid) {
        if grid.is_full {
            return self.texels.copy_from_slice(&self.points[MARGIN..MARGIN + grid.points()]);
        }
        grid.infill.multiply(self.simd, &self.points[MARGIN..], &mut self.texels);
        for texel in &mut self.texels {
            *texel = (*texel + 0.5).floor();
        }
    }
}
