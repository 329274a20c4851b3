//! Small squares of the surveyed views. Reshading them estimates what a changed map loses.

use std::collections::BTreeMap;
use std::sync::Arc;

use rayon::prelude::*;

use crate::measure::{ErrorMeasure, Scale, error_map};
use crate::model::Material;
use crate::render::{Frame, Maps, Pile, Point, Points, Shown, Sighting, Surveyed, View};
use crate::texture::{Pixels, Rect, Texture};

const SIDE: u32 = 20;
const AREA: usize = (SIDE * SIDE) as usize;
/// A group that fills all the views of a state gets so many from them.
const MOST_IN_A_STATE: f32 = 80.0;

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
    /// For each state, one for each set of its new maps that a material has.
    pub groups: Vec<Group>,
    pub state_count: usize,
}

#[derive(Default)]
pub(super) struct Group {
    /// Its place among those that were surveyed.
    pub state: usize,
    pub maps: Vec<usize>,
    /// Each patch's share of all the pixels that the model covers in the state.
    pub weights: Vec<f32>,
    /// For each patch.
    materials: Vec<Arc<[Material]>>,
    /// For each pixel of each patch, its layers. One where the group does not show has none.
    piles: Vec<std::ops::Range<u32>>,
    points: Vec<Point>,
    original: Vec<[u8; 4]>,
}

/// The groups of one state, while its views are gone through.
struct Gathering {
    groups: Vec<Group>,
    /// By material.
    group_of: Vec<Option<usize>>,
    most_in_a_view: f32,
    /// How many of the pixels that were looked at the model covers.
    covered: f32,
}

impl Gathering {
    fn new(state: usize, surveyed: &Surveyed) -> Self {
        let mut groups = Vec::new();
        let mut numbers = BTreeMap::new();
        let mut group_of = Vec::new();
        for material in surveyed.views[0].0.scene.materials.iter() {
            let mut maps: Vec<usize> =
                material.bindings.iter().flatten().map(|binding| binding.map).collect();
            maps.retain(|map| surveyed.new_maps.binary_search(map).is_ok());
            maps.sort_unstable();
            maps.dedup();
            if maps.is_empty() {
                group_of.push(None);
                continue;
            }
            let number = *numbers.entry(maps.clone()).or_insert(groups.len());
            if number == groups.len() {
                groups.push(Group { state, maps, ..Group::default() });
            }
            group_of.push(Some(number));
        }
        Self {
            groups,
            group_of,
            most_in_a_view: MOST_IN_A_STATE / surveyed.views.len() as f32,
            covered: 0.0,
        }
    }

    /// Each patch, with its group. `sightings` are those of evenly spaced pixels, row by row.
    fn place_patches(&mut self, sightings: &[Sighting]) -> Vec<(usize, Rect)> {
        let mut by_group: Vec<Vec<&Sighting>> = vec![Vec::new(); self.groups.len()];
        let mut covered = Vec::new();
        for sighting in sightings.iter().filter(|sighting| sighting.share > LEAST_SHARE) {
            covered.push(sighting.pixel);
            if let Some(group) = self.group_of[sighting.material] {
                by_group[group].push(sighting);
            }
        }
        covered.dedup();
        self.covered += covered.len() as f32;
        let mut patches = Vec::new();
        for (number, (group, mut own)) in self.groups.iter_mut().zip(by_group).enumerate() {
            own.dedup_by_key(|sighting| sighting.pixel);
            let share = own.len() as f32 / covered.len().max(1) as f32;
            let count = (self.most_in_a_view * share.sqrt()).ceil() as usize;
            // A few small marks can be all that a map has to lose. So a pixel's chance grows with
            // its detail, and its patch counts for that much less.
            let mean_detail = own.iter().map(|it| it.detail).sum::<f32>() / own.len().max(1) as f32;
            let chance = |sighting: &Sighting| 1.0 + sighting.detail / mean_detail.max(1e-9);
            let mut total = 0.0;
            let ends: Vec<f32> = own
                .iter()
                .map(|sighting| {
                    total += chance(sighting);
                    total
                })
                .collect();
            for part in 0..count {
                // Each starts at another place in its part, so that the patches do not line up.
                let phase = (group.weights.len() as f32 * GOLDEN_RATIO + 0.5).fract();
                let place = (part as f32 + phase) / count as f32 * total;
                let middle = own[ends.partition_point(|end| *end < place).min(own.len() - 1)];
                let [x, y] = middle.pixel.map(|coordinate| coordinate.saturating_sub(SIDE / 2));
                patches.push((number, Rect::new(x, y, SIDE, SIDE)));
                group.weights.push(total / chance(middle) / count as f32);
            }
        }
        patches
    }

    fn add_view(&mut self, View { scene, camera }: &View, sightings: &[Sighting], maps: &Maps) {
        let patches = self.place_patches(sightings);
        let rects: Vec<Rect> = patches.iter().map(|(_, rect)| *rect).collect();
        let frame = Frame::within(scene, *camera, [camera.pixels as u32; 2], &rects);
        let mut points = Points::new(&frame);
        for (number, rect) in patches {
            let is_own = |point: &Point| self.group_of[point.material] == Some(number);
            let group = &mut self.groups[number];
            group.materials.push(Arc::clone(&scene.materials));
            for pixel in rect.positions() {
                let is_inside = pixel[0] < frame.size[0] && pixel[1] < frame.size[1];
                let layers = is_inside.then(|| points.at(pixel)).into_iter().flatten();
                group.add_pixel(&scene.materials, maps, layers, is_own);
            }
        }
    }
}

impl Patches {
    pub fn of(states: &[Surveyed], maps: &Maps) -> Self {
        let mut groups = Vec::new();
        for (state, surveyed) in states.iter().enumerate() {
            let mut gathering = Gathering::new(state, surveyed);
            for (view, sightings) in &surveyed.views {
                gathering.add_view(view, sightings, maps);
            }
            for mut group in gathering.groups {
                group.weights.iter_mut().for_each(|weight| *weight /= gathering.covered);
                group.original = group.shaded(maps);
                groups.push(group);
            }
        }
        Self { groups, state_count: states.len() }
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
    pub fn losses(&self, maps: &Maps, map: usize, texture: &Texture) -> Losses {
        let maps = maps.with(map, texture);
        let mut losses = Losses::default();
        for (number, group) in self.showing(map) {
            let (means, tails): (_, Vec<f32>) =
                group.losses(group.shaded(&maps)).into_iter().unzip();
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
        materials: &[Material],
        maps: &Maps,
        layers: impl Iterator<Item = Point>,
        is_own: impl Fn(&Point) -> bool,
    ) {
        let (start, mut pile, mut shows) = (self.points.len(), Pile::EMPTY, false);
        for point in layers {
            let before = pile.rest;
            pile.add(materials, &point, maps, Shown::BaseColor);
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

    fn shaded(&self, maps: &Maps) -> Vec<[u8; 4]> {
        let pixel = |(place, layers): (usize, &std::ops::Range<u32>)| {
            let mut pile = Pile::EMPTY;
            for point in &self.points[layers.start as usize..layers.end as usize] {
                if !pile.is_full() {
                    pile.add(&self.materials[place / AREA], point, maps, Shown::Shaded);
                }
            }
            pile.pixel()
        };
        self.piles.par_iter().enumerate().with_min_len(8 * AREA).map(pixel).collect()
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
