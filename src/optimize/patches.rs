//! Small squares of the surveyed views. Reshading them estimates what a changed map loses.

use std::collections::BTreeMap;

use rayon::prelude::*;

use crate::measure::{ErrorMeasure, Scale, error_map};
use crate::model::Model;
use crate::render::{Frame, Maps, Pile, Point, Points, Shown};
use crate::texture::{Pixels, Rect, Texture};

const SIDE: u32 = 24;
const AREA: usize = (SIDE * SIDE) as usize;
/// A group that fills a view gets so many from it.
const MOST_IN_A_VIEW: f32 = 3.5;

/// A material that shows at a pixel, by this share.
#[derive(Clone, Copy)]
pub(super) struct Sighting {
    pub pixel: [u32; 2],
    pub material: usize,
    pub share: f32,
}

/// What one map's change does to the picture.
#[derive(Default)]
pub(super) struct Losses {
    /// For each of [`Patches::showing`], each patch's mean FLIP.
    pub means: Vec<Vec<f32>>,
    /// The mean of FLIP to the fourth power, over the whole model. The worst places decide it.
    pub tail: f32,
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
        let (mut groups, mut places) = (Vec::new(), BTreeMap::new());
        let group_of = model.materials.iter().map(|material| {
            let mut maps: Vec<usize> =
                material.bindings.iter().flatten().map(|it| it.map).collect();
            maps.sort_unstable();
            maps.dedup();
            (!maps.is_empty()).then(|| {
                *places.entry(maps.clone()).or_insert_with(|| {
                    groups.push(Group { maps, ..Group::default() });
                    groups.len() - 1
                })
            })
        });
        Self { group_of: group_of.collect(), groups, covered: 0.0 }
    }

    /// `sightings` are those of evenly spaced pixels, row by row.
    pub fn add_view(&mut self, model: &Model, frame: &Frame, maps: &Maps, sightings: &[Sighting]) {
        let (mut pixels, mut covered) = (vec![Vec::new(); self.groups.len()], Vec::new());
        for sighting in sightings.iter().filter(|it| it.share > 0.004) {
            covered.push(sighting.pixel);
            self.group_of[sighting.material]
                .into_iter()
                .for_each(|it| pixels[it].push(sighting.pixel));
        }
        covered.dedup();
        self.covered += covered.len() as f32;
        let mut points = Points::new(model, frame);
        for (number, (group, mut pixels)) in self.groups.iter_mut().zip(pixels).enumerate() {
            pixels.dedup();
            let share = pixels.len() as f32 / covered.len().max(1) as f32;
            let count = (MOST_IN_A_VIEW * share.sqrt()).ceil() as usize;
            let phase = (group.weights.len() as f32 * 0.618_034 + 0.5).fract();
            for part in 0..count {
                let middle = pixels[(((part as f32 + phase) / count as f32 * pixels.len() as f32)
                    as usize)
                    .min(pixels.len() - 1)];
                let [x, y] = [0, 1].map(|it| middle[it].saturating_sub(SIDE / 2));
                for pixel in Rect::new(x, y, SIDE, SIDE).positions() {
                    let is_inside = pixel[0] < frame.size[0] && pixel[1] < frame.size[1];
                    let layers = is_inside.then(|| points.at(pixel)).into_iter().flatten();
                    group.add_pixel(model, maps, layers, |it| {
                        self.group_of[it.material] == Some(number)
                    });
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
    pub fn showing(&self, map: usize) -> impl Iterator<Item = (usize, &Group)> {
        self.groups.iter().enumerate().filter(move |(_, group)| group.maps.contains(&map))
    }

    /// If this map alone is replaced.
    pub fn losses(&self, model: &Model, maps: &Maps, map: usize, texture: &Texture) -> Losses {
        let (maps, mut losses) = (maps.with(map, texture), Losses::default());
        for (_, group) in self.showing(map) {
            let (means, tails): (_, Vec<f32>) =
                group.losses(group.shaded(model, &maps)).into_iter().unzip();
            losses.means.push(means);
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
            shows |= is_own(&point) && before - pile.rest > 0.004;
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
