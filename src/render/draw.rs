//! From a frame and textures to pictures.

use glam::{Vec2, Vec3A, Vec4};
use rayon::prelude::*;
use strum::{EnumMessage, IntoStaticStr, VariantArray};

use super::point::{Point, Points};
use super::raster::{BAND_ROWS, Frame};
use super::sample::{Maps, level_of_detail};
use super::shade::{Inputs, for_screen, shade};
use crate::model::{Material, Model, Slot};
use crate::texture::{Pixels, Rect, unorm8};

/// The grey behind the model, in sRGB.
const BACKDROP: f32 = 0.3;

/// The lit model, or one of its maps alone.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, VariantArray, IntoStaticStr, EnumMessage)]
pub(crate) enum Shown {
    #[default]
    Shaded,
    #[strum(message = "Base colour")]
    BaseColor,
    Alpha,
    Normals,
    Roughness,
    Metalness,
    Occlusion,
    Emission,
}

impl Shown {
    fn slot(self) -> Option<Slot> {
        match self {
            Self::Shaded => None,
            Self::BaseColor | Self::Alpha => Some(Slot::BaseColor),
            Self::Normals => Some(Slot::Normal),
            Self::Roughness | Self::Metalness => Some(Slot::MetalRough),
            Self::Occlusion => Some(Slot::Occlusion),
            Self::Emission => Some(Slot::Emissive),
        }
    }

    #[inline]
    fn color(self, material: &Material, point: &Point, inputs: &Inputs) -> Vec4 {
        let Some(value) = self.slot().map(|slot| inputs.of(slot)) else {
            return shade(material, point, inputs);
        };
        let color = match self {
            Self::BaseColor => {
                for_screen(Vec3A::from_vec4(value * material.base_color * point.color))
            }
            Self::Emission => for_screen(Vec3A::from_vec4(value) * Vec3A::from(material.emission)),
            Self::Alpha => return Vec3A::splat(value.w).extend(1.0),
            Self::Roughness => Vec3A::splat(value.y * material.roughness),
            Self::Metalness => Vec3A::splat(value.z * material.metalness),
            Self::Occlusion => Vec3A::splat(value.x),
            Self::Normals | Self::Shaded => Vec3A::from_vec4(value),
        };
        color.extend(inputs.opacity(material, point))
    }
}

/// A pixel's layers, from the top down. They blend in sRGB, as in a browser's canvas.
#[derive(Clone, Copy)]
pub(crate) struct Pile {
    color: Vec3A,
    /// The share that is left for what lies under.
    pub rest: f32,
}

impl Pile {
    pub const EMPTY: Self = Self { color: Vec3A::ZERO, rest: 1.0 };

    #[inline]
    pub fn add(&mut self, model: &Model, point: &Point, maps: &Maps, shown: Shown) {
        let material = &model.materials[point.material];
        if let Some(inputs) = Inputs::read(material, point, maps, shown == Shown::Alpha) {
            self.add_color(shown.color(material, point, &inputs));
        }
    }

    #[inline]
    pub fn add_color(&mut self, color: Vec4) {
        self.color += Vec3A::from_vec4(color) * (color.w * self.rest);
        self.rest *= 1.0 - color.w;
    }

    pub fn is_full(&self) -> bool {
        self.rest < 1.0 / 512.0
    }

    pub fn over_backdrop(&self) -> Vec3A {
        self.color + BACKDROP * self.rest
    }

    /// Over the backdrop. Alpha only says how much of it the model covers.
    #[inline]
    pub fn pixel(&self) -> [u8; 4] {
        self.over_backdrop().extend(1.0 - self.rest).to_array().map(unorm8)
    }
}

/// A picture for each set of textures, as [`Pile::pixel`] has them.
pub(crate) fn draw<const N: usize>(
    model: &Model,
    frame: &Frame,
    textures: [&[Option<crate::texture::Texture>]; N],
    shown: Shown,
) -> [Pixels; N] {
    let ([width, height], maps) = (frame.size, textures.map(Maps::new));
    let mut pixels = vec![[Pile::EMPTY.pixel(); N]; Rect::of_size(frame.size).area()];
    pixels.par_chunks_mut((width * BAND_ROWS) as usize).enumerate().for_each(|(band, pixels)| {
        let (mut points, rect) =
            (Points::new(model, frame), Rect::new(0, band as u32 * BAND_ROWS, width, BAND_ROWS));
        for (pixel, place) in
            pixels.iter_mut().zip(rect.positions()).filter(|it| !frame.at(it.1).is_empty())
        {
            let mut piles = [Pile::EMPTY; N];
            for point in points.at(place) {
                let open = piles.iter_mut().zip(&maps).filter(|(pile, _)| !pile.is_full());
                open.for_each(|(pile, maps)| pile.add(model, &point, maps, shown));
                if piles.iter().all(Pile::is_full) {
                    break;
                }
            }
            *pixel = piles.map(|pile| pile.pixel());
        }
    });
    std::array::from_fn(|set| {
        Pixels::from_bytes(width, height, pixels.iter().map(|it| it[set]).collect())
    })
}

/// The map at a pixel, and the place in it from 0 to 1. Of a material's maps it is the one that is
/// `shown`, or else the one in the `preferred` slot, or else its first.
pub(crate) fn picked(
    model: &Model,
    frame: &Frame,
    pixel: [u32; 2],
    (shown, preferred): (Shown, Option<Slot>),
) -> Option<(usize, Vec2)> {
    let originals = model.originals();
    let (maps, mut points) = (Maps::new(&originals), Points::new(model, frame));
    let opacity = |point: &Point| {
        let material = &model.materials[point.material];
        Inputs::read(material, point, &maps, false).map_or(0.0, |it| it.opacity(material, point))
    };
    let pixel = [0, 1].map(|axis| pixel[axis].min(frame.size[axis] - 1));
    let point = points.at(pixel).find(|point| opacity(point) > 0.2)?;
    let material = &model.materials[point.material];
    let wanted = [shown.slot(), preferred].into_iter().find_map(|slot| material.binding(slot?));
    let binding = wanted.or(material.bindings.iter().flatten().next())?;
    const STEPS: i32 = 1 << 16;
    let uv = (level_of_detail(binding, &point, [1; 2]).0 * STEPS as f32).floor();
    let inside = |axis: usize| {
        binding.sampler.wraps[axis].inside(uv[axis] as i32, STEPS) as f32 / STEPS as f32
    };
    Some((binding.map, Vec2::new(inside(0), inside(1))))
}
