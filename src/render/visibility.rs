//! How much each part of each map shows, in a set of views.

use glam::{Mat3A, Vec2, Vec3A, Vec4};
use rayon::prelude::*;

use super::{Frame, Inputs, Maps, Pile, Point, Points, View, level_of_detail, shade};
use crate::model::{Material, Slot};
use crate::names::Named;
use crate::texture::Rect;

/// A map is cut into so many cells each way.
pub(crate) const GRID: u32 = 48;
/// Levels of detail are told apart in halves, from this one up.
const FINEST_DETAIL: f32 = -3.0;
const DETAILS: usize = 32;
/// The change of a texel, from 0 to 1, whose effect is measured.
const NUDGE: f32 = 6.0 / 255.0;

/// States are compared by regions of so many cells each way, which few samples can fill.
const REGION: u32 = 4;
/// A region is new if it shows so many times as much as before. Other views alone can give it twice as much.
const TIMES_AS_MUCH: f32 = 3.0;

/// A material that shows at a pixel, by this share.
#[derive(Clone, Copy)]
pub(crate) struct Sighting {
    pub pixel: [u32; 2],
    pub material: usize,
    pub share: f32,
    /// How much the pixel changes if the maps are blurred.
    pub detail: f32,
}

/// For each level of detail and each cell of one map, how much an error in each channel shows.
#[derive(Clone, Default)]
pub(crate) struct Visibility {
    by_detail: Vec<Vec<Vec4>>,
    /// For each cell, whether any sample fell in it. Empty if none did at all.
    is_sighted: Vec<bool>,
}

impl Visibility {
    pub fn is_seen(&self) -> bool {
        self.by_detail.iter().flatten().any(|cell| cell.element_sum() > 0.0)
    }

    pub fn is_sighted(&self, [x, y]: [u32; 2]) -> bool {
        self.is_sighted.get((y * GRID + x) as usize) == Some(&true)
    }

    /// Each level of detail at which the map is seen, with its cells.
    pub fn details(&self) -> impl Iterator<Item = (f32, &[Vec4])> {
        let details = (0..).map(|place| FINEST_DETAIL + place as f32 / 2.0);
        details.zip(self.by_detail.iter().map(Vec::as_slice)).filter(|(_, cells)| !cells.is_empty())
    }

    /// As [`Self::details`], with the sum of the cells.
    pub fn totals(&self) -> Vec<(f32, f32)> {
        self.details().map(|(it, cells)| (it, cells.iter().sum::<Vec4>().element_sum())).collect()
    }

    /// The share of all that shows here which lies in regions that show far less in `known`.
    pub(super) fn share_beyond(&self, known: &Self) -> f32 {
        let (own, known) = (self.by_region(), known.by_region());
        let beyond =
            own.iter().zip(known).map(|(own, known)| (own - TIMES_AS_MUCH * known).max(0.0));
        beyond.sum::<f32>() / own.iter().sum::<f32>().max(1e-30)
    }

    fn by_region(&self) -> Vec<f32> {
        let mut sums = vec![0.0; (GRID / REGION).pow(2) as usize];
        for (_, cells) in self.details() {
            for ([x, y], cell) in Rect::of_size([GRID; 2]).positions().zip(cells) {
                sums[(y / REGION * (GRID / REGION) + x / REGION) as usize] += cell.element_sum();
            }
        }
        sums
    }

    pub fn add_all(&mut self, other: Self) {
        for (detail, cells) in other.details() {
            for (cell, channels) in
                cells.iter().enumerate().filter(|(cell, _)| other.is_sighted[*cell])
            {
                self.add(cell, detail, *channels);
            }
        }
    }

    fn add(&mut self, cell: usize, detail: f32, channels: Vec4) {
        self.by_detail.resize(DETAILS, Vec::new());
        let cells =
            &mut self.by_detail[(((detail - FINEST_DETAIL) * 2.0 + 0.5) as usize).min(DETAILS - 1)];
        cells.resize((GRID * GRID) as usize, Vec4::ZERO);
        cells[cell] += channels;
        self.is_sighted.resize((GRID * GRID) as usize, false);
        self.is_sighted[cell] = true;
    }
}

/// What one slot's map does to one pixel.
struct Effect {
    map: usize,
    cell: usize,
    detail: f32,
    channels: Vec4,
}

impl Visibility {
    /// Adds one of `view_count` views to each map's visibility. Gives the sightings at evenly
    /// spaced pixels of it, row by row.
    pub(super) fn add_view(
        visibilities: &mut [Self],
        view: &View,
        maps: &Maps,
        sizes: &[Option<[u32; 2]>],
        samples_across: u32,
        view_count: usize,
    ) -> Vec<Sighting> {
        let step = (view.camera.pixels as u32).div_ceil(samples_across);
        let (frame, materials) = (Frame::sparse(view, step), &view.scene.materials);
        let in_band = |band: Rect| {
            let mut points = Points::new(&frame);
            let mut effects = Vec::new();
            let mut sightings = Vec::new();
            for place in band.positions() {
                let layers = layers(materials, maps, points.at(place));
                add_effects(materials, sizes, &layers, &mut effects);
                sightings.extend(layers.iter().map(|layer| Sighting {
                    pixel: place.map(|coordinate| coordinate * step + step / 2),
                    material: layer.point.material,
                    share: layer.share * layer.color.w,
                    detail: layer.detail(materials, maps),
                }));
            }
            (effects, sightings)
        };
        let bands = Vec::from_iter(Rect::of_size(frame.size).split([frame.size[0], 16]));
        let (effects, sightings): (Vec<_>, Vec<_>) = bands.into_par_iter().map(in_band).unzip();
        // So that states which are sampled more thinly count alike.
        let weight = 1e6 / (view_count * Rect::of_size(frame.size).area()) as f32;
        for Effect { map, cell, detail, channels } in effects.into_iter().flatten() {
            visibilities[map].add(cell, detail, channels * weight);
        }
        sightings.concat()
    }
}

struct Layer {
    point: Point,
    inputs: Inputs,
    color: Vec4,
    /// Of the pixel, that the layers above leave to it.
    share: f32,
}

impl Layer {
    fn detail(&self, materials: &[Material], maps: &Maps) -> f32 {
        const BLUR: f32 = 6.0;
        let material = &materials[self.point.material];
        let uvs = self.point.uvs.map(|[uv, across, down]| [uv, across * BLUR, down * BLUR]);
        let point = Point { uvs, ..self.point };
        let blurred =
            Inputs::read(material, &point, maps, true).map(|it| shade(material, &point, &it));
        blurred.map_or(0.0, |blurred| blurred.distance(self.color))
    }
}

fn layers(materials: &[Material], maps: &Maps, points: impl Iterator<Item = Point>) -> Vec<Layer> {
    let (mut layers, mut share) = (Vec::new(), 1.0);
    for point in points {
        let material = &materials[point.material];
        let Some(inputs) = Inputs::read(material, &point, maps, true) else { continue };
        let color = shade(material, &point, &inputs);
        layers.push(Layer { point, inputs, color, share });
        share *= 1.0 - color.w;
        if share < 0.02 {
            break;
        }
    }
    layers
}

fn add_effects(
    materials: &[Material],
    sizes: &[Option<[u32; 2]>],
    layers: &[Layer],
    effects: &mut Vec<Effect>,
) {
    let (mut under, first) = (Pile::EMPTY.over_backdrop(), effects.len());
    let mut pile = Pile::EMPTY;
    layers.iter().for_each(|layer| pile.add_color(layer.color));
    let seen = pile.over_backdrop();
    for Layer { point, inputs, color, share } in layers.iter().rev() {
        let material = &materials[point.material];
        let over = |color: Vec4| under.lerp(Vec3A::from_vec4(color), color.w);
        for (slot, binding) in Slot::all().filter_map(|slot| Some((slot, material.binding(slot)?)))
        {
            let Some(size) = sizes[binding.map] else { continue };
            let effect = |channel: usize| match material.reads(slot, channel)
                && (channel == 3 || color.w > 0.0)
            {
                true => {
                    let nudged = shade(material, point, &nudged(*inputs, slot, channel));
                    distance((over(nudged) - over(*color)) * *share, seen).powi(2)
                }
                false => 0.0,
            };
            let (uv, detail) = level_of_detail(binding, point, size);
            let place = (uv * GRID as f32).floor().clamp(Vec2::splat(-1e9), Vec2::splat(1e9));
            let [x, y] = [0, 1]
                .map(|axis| binding.sampler.wraps[axis].inside(place[axis] as i32, GRID as i32));
            let detail = if binding.sampler.has_mips { detail } else { detail.min(0.0) };
            effects.push(Effect {
                map: binding.map,
                cell: y * GRID as usize + x,
                detail,
                channels: [0, 1, 2, 3].map(effect).into(),
            });
        }
        under = over(*color);
    }
    // FLIP grows more slowly than the squared error, so where much shows, each part of it counts less.
    let total: f32 = effects[first..].iter().map(|it| it.channels.element_sum()).sum();
    let factor = if total > 1e-12 { total.sqrt().recip() } else { 0.0 };
    effects[first..].iter_mut().for_each(|it| it.channels *= factor);
}

/// With one channel's stored value moved towards the middle.
fn nudged(mut inputs: Inputs, slot: Slot, channel: usize) -> Inputs {
    let value = &mut inputs.0[slot as usize][channel];
    let is_light = channel < 3 && slot.is_color();
    // About the slope of the sRGB curve.
    let slope = if is_light { (2.2 * (*value + 0.003).sqrt()).max(0.08) } else { 1.0 };
    *value += (NUDGE * slope).copysign(0.5 - *value);
    inputs
}

/// How far a small `change` of an sRGB colour is, much as FLIP reckons it: in CIELAB, with hue
/// counting for less in the dark.
fn distance(change: Vec3A, color: Vec3A) -> f32 {
    const LAB: Mat3A = Mat3A::from_cols(
        Vec3A::new(0.21, 0.97, 0.35),
        Vec3A::new(0.72, -1.4, 1.0),
        Vec3A::new(0.07, 0.43, -1.35),
    );
    let lab = LAB * change;
    lab.x.abs() * 1.5 + lab.y.hypot(lab.z) * (LAB * color).x
}
