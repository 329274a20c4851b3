//! Small squares of the surveyed views. Reshading them estimates what a changed map loses.

use std::collections::BTreeMap;

use rayon::prelude::*;

use crate::measure::{ErrorMeasure, Scale, error_map};
use crate::model::Model;
use crate::render::{Frame, Maps, Pile, Point, Points, Shown, Sighting};
use crate::texture::{Pixels, Rect, Texture};

const SIDE: u32 = 24;
const AREA: usize = (SIDE * SIDE) as usize;
/// A group that fills a view gets so many from it.
const MOST_IN_A_VIEW: f32 = 3.5;

/// A material that gives less of a pixel than this does not show there.
const LEAST_SHARE: f32 = 0.004;
const GOLDEN_RATIO: f32 = 0.618_034;

/// What one map's change does to the picture.
#[derive(Default)]
pub(super) struct Losses {
    /// For each group that has the map.
    pub groups: Vec<GroupLosses>,
    /// The mean of FLIP to the fourth power, over the whole model. The worst places decide it.
    pub tail: f32,
}

pub(super) struct GroupLosses {
    pub group: usize,
    /// Each patch's mean FLIP.
    pub means: Vec<f32>,
}

pub(super) struct Patches {
    /// One for each set of maps that a material has.
    pub groups: Vec<Group>,
    group_of: Vec<Option<usize>>,
    /// How many of the pixels that were looked at the model covers.
    covered: f32,
}

#[derive(Default)]
pub(super) struct Group {
    pub maps: Vec<usize>,
    /// Each patch's share of all the pixels that the model covers.
    pub weights: Vec<f32>,
    /// For each pixel of each patch, its layers. One where the group does not show has none.
    piles: Vec<std::ops::Range<u32>>,
    points: Vec<Point>,
    original: Vec<[u8; 4]>,
}

impl Patches {
    pub fn new(model: &Model) -> Self {
        let mut groups = Vec::new();
        let mut numbers = BTreeMap::new();
        let mut group_of = Vec::new();
        for material in &model.materials {
            let mut maps: Vec<usize> =
                material.bindings.iter().flatten().map(|binding| binding.map).collect();
            maps.sort_unstable();
            maps.dedup();
            if maps.is_empty() {
                group_of.push(None);
                continue;
            }
            let number = *numbers.entry(maps.clone()).or_insert(groups.len());
            if number == groups.len() {
                groups.push(Group { maps, ..Group::default() });
            }
            group_of.push(Some(number));
        }
        Self { groups, group_of, covered: 0.0 }
    }

    /// `sightings` are those of evenly spaced pixels, row by row.
    pub fn add_view(&mut self, model: &Model, frame: &Frame, maps: &Maps, sightings: &[Sighting]) {
        let mut pixels_by_group = vec![Vec::new(); self.groups.len()];
        let mut covered = Vec::new();
        for sighting in sightings.iter().filter(|sighting| sighting.share > LEAST_SHARE) {
            covered.push(sighting.pixel);
            if let Some(group) = self.group_of[sighting.material] {
                pixels_by_group[group].push(sighting.pixel);
            }
        }
        covered.dedup();
        self.covered += covered.len() as f32;
        let mut points = Points::new(model, frame);
        for (number, (group, mut pixels)) in self.groups.iter_mut().zip(pixels_by_group).enumerate()
        {
            pixels.dedup();
            let share = pixels.len() as f32 / covered.len().max(1) as f32;
            let count = (MOST_IN_A_VIEW * share.sqrt()).ceil() as usize;
            // Each view starts at another place, so that the patches do not line up.
            let phase = (group.weights.len() as f32 * GOLDEN_RATIO + 0.5).fract();
            let is_own = |point: &Point| self.group_of[point.material] == Some(number);
            for part in 0..count {
                let place = (part as f32 + phase) / count as f32 * pixels.len() as f32;
                let middle = pixels[(place as usize).min(pixels.len() - 1)];
                let [x, y] = middle.map(|coordinate| coordinate.saturating_sub(SIDE / 2));
                for pixel in Rect::new(x, y, SIDE, SIDE).positions() {
                    let is_inside = pixel[0] < frame.size[0] && pixel[1] < frame.size[1];
                    let layers = is_inside.then(|| points.at(pixel)).into_iter().flatten();
                    group.add_pixel(model, maps, layers, is_own);
                }
                group.weights.push(pixels.len() as f32 / count as f32);
            }
        }
    }

    pub fn finish(&mut self, model: &Model, maps: &Maps) {
        for group in &mut self.groups {
            group.weights.iter_mut().for_each(|weight| *weight /= self.covered);
            group.original = group.shaded(model, maps);
        }
    }

    /// The groups that have the map.
    fn showing(&self, map: usize) -> impl Iterator<Item = (usize, &Group)> {
        self.groups.iter().enumerate().filter(move |(_, group)| group.maps.contains(&map))
    }

    /// If the map stays as it is.
    pub fn no_losses(&self, map: usize) -> Losses {
        let none = |(group, own): (usize, &Group)| GroupLosses {
            group,
            means: vec![0.0; own.weights.len()],
        };
        Losses { groups: self.showing(map).map(none).collect(), tail: 0.0 }
    }

    /// If this map alone is replaced.
    pub fn losses(&self, model: &Model, maps: &Maps, map: usize, texture: &Texture) -> Losses {
        let maps = maps.with(map, texture);
        let mut losses = Losses::default();
        for (number, group) in self.showing(map) {
            let (means, tails): (_, Vec<f32>) =
                group.losses(group.shaded(model, &maps)).into_iter().unzip();
            losses.groups.push(GroupLosses { group: number, means });
            losses.tail +=
                tails.iter().zip(&group.weights).map(|(tail, weight)| tail * weight).sum::<f32>();
        }
        losses
    }
}

impl Group {
    fn add_pixel(
        &mut self,
        model: &Model,
        maps: &Maps,
        layers: impl Iterator<Item = Point>,
        is_own: impl Fn(&Point) -> bool,
    ) {
        let (start, mut pile, mut shows) = (self.points.len(), Pile::EMPTY, false);
        for point in layers {
            let before = pile.rest;
            pile.add(model, &point, maps, Shown::BaseColor);
            shows |= is_own(&point) && before - pile.rest > LEAST_SHARE;
            self.points.push(point);
            // A changed alpha may let the next layer through.
            if before < 0.05 {
                break;
            }
        }
        self.points.truncate(if shows { self.points.len() } else { start });
        self.piles.push(start as u32..self.points.len() as u32);
    }

    fn shaded(&self, model: &Model, maps: &Maps) -> Vec<[u8; 4]> {
        let pixel = |layers: &std::ops::Range<u32>| {
            let mut pile = Pile::EMPTY;
            for point in &self.points[layers.start as usize..layers.end as usize] {
                if !pile.is_full() {
                    pile.add(model, point, maps, Shown::Shaded);
                }
            }
            pile.pixel()
        };
        self.piles.par_iter().with_min_len(8 * AREA).map(pixel).collect()
    }

    /// For each patch, the means of FLIP and of its fourth power.
    fn losses(&self, shaded: Vec<[u8; 4]>) -> Vec<(f32, f32)> {
        if shaded.is_empty() {
            return Vec::new();
        }
        // Side by side, since FLIP is quickest along rows.
        let count = self.weights.len() as u32;
        let whole = Rect::new(0, 0, SIDE * count, SIDE);
        let index = |[x, y]: [u32; 2]| (x / SIDE) as usize * AREA + (y * SIDE + x % SIDE) as usize;
        let [a, b] = [&self.original, &shaded].map(|pixels| {
            Pixels::from_bytes(
                whole.width,
                SIDE,
                whole.positions().map(|it| pixels[index(it)]).collect(),
            )
        });
        let mut sums = vec![glam::Vec3::ZERO; count as usize];
        for (place, error) in whole.positions().zip(error_map(
            &a,
            &b,
            whole,
            &Scale::of_pictures(),
            ErrorMeasure::Flip,
        )) {
            if !self.piles[index(place)].is_empty() {
                sums[index(place) / AREA] += glam::Vec3::new(error, error.powi(4), 1.0);
            }
        }
        sums.into_iter().map(|sum| (sum.truncate() / sum.z.max(1.0)).into()).collect()
    }
}
