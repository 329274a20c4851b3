//! How much each part of each map shows, from views all round the model.

use glam::{Mat3A, Vec2, Vec3A, Vec4};
use rayon::prelude::*;

use super::{Camera, Frame, Inputs, Maps, Pile, Point, Points, level_of_detail, shade};
use crate::error::Result;
use crate::model::{Material, Model, Slot};
use crate::names::Named;
use crate::progress::Progress;
use crate::texture::Rect;

/// None of them is one of the views that the result is measured from.
const VIEWS: usize = 20;
/// About so many pixels across the model are looked at in each.
const SAMPLES_ACROSS: u32 = 256;
/// A map is cut into so many cells each way.
pub(crate) const GRID: u32 = 48;
/// Levels of detail are told apart in halves, from this one up.
const FINEST_DETAIL: f32 = -3.0;
const DETAILS: usize = 32;
/// The change of a texel, from 0 to 1, whose effect is measured.
const NUDGE: f32 = 6.0 / 255.0;

/// In radians. Views that are this far apart never line up.
const GOLDEN_ANGLE: f32 = 2.399_963;

/// A material that shows at a pixel, by this share.
#[derive(Clone, Copy)]
pub(crate) struct Sighting {
    pub pixel: [u32; 2],
    pub material: usize,
    pub share: f32,
}

/// For each level of detail and each cell of one map, how much an error in each channel shows.
#[derive(Clone, Default)]
pub(crate) struct Visibility(Vec<Vec<Vec4>>);

impl Visibility {
    pub fn is_seen(&self) -> bool {
        self.0.iter().flatten().any(|cell| cell.element_sum() > 0.0)
    }

    /// Each level of detail at which the map is seen, with its cells.
    pub fn details(&self) -> impl Iterator<Item = (f32, &[Vec4])> {
        let details = (0..).map(|place| FINEST_DETAIL + place as f32 / 2.0);
        details.zip(self.0.iter().map(Vec::as_slice)).filter(|(_, cells)| !cells.is_empty())
    }

    /// As [`Self::details`], with the sum of the cells.
    pub fn totals(&self) -> Vec<(f32, f32)> {
        self.details().map(|(it, cells)| (it, cells.iter().sum::<Vec4>().element_sum())).collect()
    }

    fn add(&mut self, Effect { cell, detail, channels, .. }: Effect) {
        self.0.resize(DETAILS, Vec::new());
        let cells = &mut self.0[(((detail - FINEST_DETAIL) * 2.0 + 0.5) as usize).min(DETAILS - 1)];
        cells.resize((GRID * GRID) as usize, Vec4::ZERO);
        cells[cell] += channels;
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
    /// One for each of the model's maps. `on_view` gets each view, with the sightings at evenly
    /// spaced pixels of it, row by row.
    pub fn of_maps(
        model: &Model,
        pixels: u32,
        progress: &Progress,
        mut on_view: impl FnMut(&Frame, &[Sighting]),
    ) -> Result<Vec<Self>> {
        let originals = model.originals();
        let maps = Maps::new(&originals);
        let step = pixels.div_ceil(SAMPLES_ACROSS);
        let mut visibilities = vec![Self::default(); originals.len()];
        for view in 0..VIEWS {
            // A model is seldom seen from straight below.
            let height = 0.92 - 1.45 * (view as f32 + 0.5) / VIEWS as f32;
            let camera = Camera::around(1.3 + GOLDEN_ANGLE * view as f32, height, pixels);
            let frame = Frame::new(model, camera, [pixels; 2]);
            let in_band = |band: Rect| {
                let mut points = Points::new(model, &frame);
                let mut effects = Vec::new();
                let mut sightings = Vec::new();
                for place in band.positions() {
                    let pixel = place.map(|coordinate| coordinate * step + step / 2);
                    let layers = layers(model, &maps, points.at(pixel));
                    add_effects(model, &layers, &mut effects);
                    sightings.extend(layers.iter().map(|layer| Sighting {
                        pixel,
                        material: layer.point.material,
                        share: layer.share * layer.color.w,
                    }));
                }
                (effects, sightings)
            };
            let bands = Vec::from_iter(Rect::of_size([pixels / step; 2]).split([pixels, 8]));
            let (effects, sightings): (Vec<_>, Vec<_>) = bands.into_par_iter().map(in_band).unzip();
            for effect in effects.into_iter().flatten() {
                visibilities[effect.map].add(effect);
            }
            on_view(&frame, &sightings.concat());
            progress.advance(view + 1, VIEWS)?;
        }
        Ok(visibilities)
    }
}

struct Layer {
    point: Point,
    inputs: Inputs,
    color: Vec4,
    /// Of the pixel, that the layers above leave to it.
    share: f32,
}

fn layers(model: &Model, maps: &Maps, points: impl Iterator<Item = Point>) -> Vec<Layer> {
    let (mut layers, mut share) = (Vec::new(), 1.0);
    for point in points {
        let material = &model.materials[point.material];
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

fn add_effects(model: &Model, layers: &[Layer], effects: &mut Vec<Effect>) {
    let (mut under, first) = (Pile::EMPTY.over_backdrop(), effects.len());
    let mut pile = Pile::EMPTY;
    layers.iter().for_each(|layer| pile.add_color(layer.color));
    let seen = pile.over_backdrop();
    for Layer { point, inputs, color, share } in layers.iter().rev() {
        let material = &model.materials[point.material];
        let over = |color: Vec4| under.lerp(Vec3A::from_vec4(color), color.w);
        for (slot, binding) in Slot::all().filter_map(|slot| Some((slot, material.binding(slot)?)))
        {
            let Some(stored) = model.maps[binding.map].stored else { continue };
            let effect = |channel: usize| match is_read(material, slot, channel)
                && (channel == 3 || color.w > 0.0)
            {
                true => {
                    let nudged = shade(material, point, &nudged(*inputs, slot, channel));
                    distance((over(nudged) - over(*color)) * *share, seen).powi(2)
                }
                false => 0.0,
            };
            let (uv, detail) = level_of_detail(binding, point, stored.size);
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

fn is_read(material: &Material, slot: Slot, channel: usize) -> bool {
    match slot {
        Slot::BaseColor => channel < 3 || material.is_layered(),
        Slot::MetalRough => channel == 1 || channel == 2,
        Slot::Normal | Slot::Emissive => channel < 3,
        Slot::Occlusion => channel == 0,
    }
}

/// With one channel's stored value moved towards the middle.
fn nudged(mut inputs: Inputs, slot: Slot, channel: usize) -> Inputs {
    let value = &mut inputs.0[slot as usize][channel];
    let is_light = channel < 3 && matches!(slot, Slot::BaseColor | Slot::Emissive);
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
