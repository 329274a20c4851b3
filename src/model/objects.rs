//! Telling the things in a scene from the ground that they stand on, so that each is judged at a
//! size of its own.

use std::collections::{BTreeSet, HashSet};
use std::sync::Arc;

use glam::{Vec3, Vec3A};

use super::bounds::Bounds;
use super::scene::{Instance, Scene};

/// An object that is at least this share of its scene is seen well enough in the whole.
const LARGE_SHARE: f32 = 0.7;
/// A mesh is a part of one that it touches if that is at most so many times as large.
const MOST_TIMES_LARGER: f32 = 8.0;
/// The same for a flat mesh or a room.
const MOST_TIMES_LARGER_SCENERY: f32 = 2.0;
/// It is a part of any that it shares a map with, unless its texels lie so many times as dense.
const MOST_TIMES_DENSER: f32 = 3.0;
/// Meshes touch if their boxes are within this share of the smaller one's radius.
const TOUCHING: f32 = 0.25;
/// Only the largest meshes take others in, which keeps the search linear.
const MOST_HOSTS: usize = 1024;
/// An object tiles if it repeats its images more often than this along a side.
const FEW_REPEATS: f32 = 2.0;

/// Some of a scene's instances, alone.
#[derive(Clone)]
pub(super) struct CloseUp {
    pub instances: Vec<usize>,
    /// Above 1, only the middle of them is in view.
    pub zoom: f32,
}

/// The first instance of a primitive with a material.
struct Part {
    instance: usize,
    bounds: Bounds,
    radius: f32,
    maps: BTreeSet<usize>,
    /// Its area in the images, where 1 is a whole image.
    uv_area: f32,
    /// Images for each unit of length.
    density: f32,
    /// It is flat, or it faces inwards.
    is_scenery: bool,
}

impl Part {
    fn of(scene: &Scene, number: usize) -> Self {
        let instance: &Instance = &scene.instances[number];
        let (primitive, bounds) = (&instance.primitive, instance.bounds());
        let bindings = || scene.materials[instance.material].bindings.iter().flatten();
        let middle = Vec3A::from(bounds.middle());
        let (mut area, mut uv_area, mut volume, mut facing) = (0.0, 0.0, 0.0, Vec3A::ZERO);
        for triangle in &primitive.triangles {
            let place = |vertex: u32| Vec3A::from(primitive.positions[vertex as usize]);
            let [a, b, c] = triangle.map(|it| instance.transform.transform_point3a(place(it)));
            let across = (b - a).cross(c - a) / 2.0;
            area += across.length();
            facing += across;
            volume += across.dot(a - middle) / 3.0;
            if let Some(binding) = bindings().next() {
                let [a, b, c] = primitive.corners_in(binding, *triangle);
                uv_area += (b - a).perp_dot(c - a).abs() / 2.0;
            }
        }
        let radius = bounds.radius();
        let sides: Vec3 = bounds.sides();
        let is_flat = facing.length() > 0.8 * area || sides.min_element() < 0.1 * radius;
        let is_room = volume * instance.transform.matrix3.determinant().signum()
            < -0.25 * sides.element_product();
        Self {
            instance: number,
            bounds,
            radius,
            maps: bindings().map(|binding| binding.map).collect(),
            uv_area,
            density: (uv_area / area.max(1e-30)).sqrt(),
            is_scenery: is_flat || is_room,
        }
    }

    fn takes_in(&self, smaller: &Self) -> bool {
        let most = if self.is_scenery { MOST_TIMES_LARGER_SCENERY } else { MOST_TIMES_LARGER };
        let is_of_one_image = || {
            !self.maps.is_disjoint(&smaller.maps)
                && smaller.density <= MOST_TIMES_DENSER * self.density
                && self.uv_area < FEW_REPEATS.powi(2)
        };
        self.bounds.is_within(TOUCHING * smaller.radius, smaller.bounds)
            && (self.radius <= most * smaller.radius || is_of_one_image())
    }
}

/// One for each textured object that is small beside the scene, the largest first. What tiles is
/// seen from as near as the smallest of those.
pub(super) fn close_ups(scene: &Scene) -> Vec<CloseUp> {
    let mut met = HashSet::new();
    let is_first = |number: &usize| {
        let instance = &scene.instances[*number];
        met.insert((Arc::as_ptr(&instance.primitive), instance.material))
    };
    let mut parts: Vec<Part> =
        (0..scene.instances.len()).filter(is_first).map(|number| Part::of(scene, number)).collect();
    parts.retain(|part| part.radius > 0.0);
    parts.sort_by(|a, b| b.radius.total_cmp(&a.radius));

    let mut objects: Vec<Vec<&Part>> = Vec::new();
    let mut object_of = Vec::new();
    for (place, part) in parts.iter().enumerate() {
        let host = parts[..place.min(MOST_HOSTS)].iter().position(|host| host.takes_in(part));
        let object = host.map_or(objects.len(), |host| object_of[host]);
        objects.resize(objects.len().max(object + 1), Vec::new());
        objects[object].push(part);
        object_of.push(object);
    }
    objects.retain(|parts| parts.iter().any(|part| !part.maps.is_empty()));

    let radius =
        |parts: &[&Part]| parts.iter().map(|part| part.bounds).collect::<Bounds>().radius();
    let smallest = objects.iter().map(|parts| radius(parts)).fold(1.0, f32::min);
    let close_up = |parts: &Vec<&Part>| {
        let repeats = parts[0].uv_area.sqrt();
        let zoom = if repeats > FEW_REPEATS { repeats.min(radius(parts) / smallest) } else { 1.0 };
        let instances = parts.iter().map(|part| part.instance).collect();
        (radius(parts) / zoom < LARGE_SHARE).then_some(CloseUp { instances, zoom })
    };
    objects.iter().filter_map(close_up).collect()
}
