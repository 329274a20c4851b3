//! From a frame and textures to pictures.

use glam::{Vec2, Vec3A, Vec4};
use rayon::prelude::*;
use strum::{EnumMessage, IntoStaticStr, VariantArray};

use super::point::{Point, Points};
use super::raster::{BAND_ROWS, Frame};
use super::sample::{Maps, level_of_detail};
use super::shade::{Inputs, for_screen, shade};
use crate::model::{Material, Slot};
use crate::texture::{Pixels, Rect, Texture, unorm8};

/// The grey behind the model, in sRGB.
pub(crate) const BACKDROP: f32 = 0.3;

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
            Self::Roughness => Vec3A::splat(inputs.roughness(material)),
            Self::Metalness => Vec3A::splat(inputs.metalness(material)),
            Self::Occlusion => Vec3A::splat(inputs.openness(material)),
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
    pub fn add(&mut self, materials: &[Material], point: &Point, maps: &Maps, shown: Shown) {
        let material = &materials[point.material];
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
        let color = self.over_backdrop();
        [unorm8(color.x), unorm8(color.y), unorm8(color.z), unorm8(1.0 - self.rest)]
    }
}

/// A picture for each set of textures, as [`Pile::pixel`] has them.
pub(crate) fn draw<const N: usize>(
    frame: &Frame,
    textures: [&[Option<Texture>]; N],
    shown: Shown,
) -> [Pixels; N] {
    draw_rows(frame, &[Rect::of_size(frame.size)], textures, shown)
}

/// As [`draw`], of these stripes of whole rows, one under another.
pub(super) fn draw_rows<const N: usize>(
    frame: &Frame,
    stripes: &[Rect],
    textures: [&[Option<Texture>]; N],
    shown: Shown,
) -> [Pixels; N] {
    let (width, maps) = (frame.size[0], textures.map(Maps::new));
    let rows: Vec<u32> = stripes.iter().flat_map(|stripe| stripe.y..stripe.bottom()).collect();
    let height = rows.len() as u32;
    let mut pixels = vec![[Pile::EMPTY.pixel(); N]; Rect::of_size([width, height]).area()];
    let bands = pixels
        .par_chunks_mut((width * BAND_ROWS) as usize)
        .zip(rows.par_chunks(BAND_ROWS as usize));
    bands.for_each(|(pixels, rows)| {
        let mut points = Points::new(frame);
        let places = rows.iter().flat_map(|y| (0..width).map(move |x| [x, *y]));
        for (pixel, place) in pixels.iter_mut().zip(places).filter(|it| !frame.at(it.1).is_empty())
        {
            let mut piles = [Pile::EMPTY; N];
            for point in points.at(place) {
                let open = piles.iter_mut().zip(&maps).filter(|(pile, _)| !pile.is_full());
                open.for_each(|(pile, maps)| pile.add(&frame.scene.materials, &point, maps, shown));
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
    frame: &Frame,
    textures: &[Option<Texture>],
    pixel: [u32; 2],
    (shown, preferred): (Shown, Option<Slot>),
) -> Option<(usize, Vec2)> {
    let (maps, mut points) = (Maps::new(textures), Points::new(frame));
    let opacity = |point: &Point| {
        let material = &frame.scene.materials[point.material];
        Inputs::read(material, point, &maps, false).map_or(0.0, |it| it.opacity(material, point))
    };
    let pixel = [0, 1].map(|axis| pixel[axis].min(frame.size[axis] - 1));
    let point = points.at(pixel).find(|point| opacity(point) > 0.2)?;
    let material = &frame.scene.materials[point.material];
    let wanted = [shown.slot(), preferred].into_iter().find_map(|slot| material.binding(slot?));
    let binding = wanted.or(material.bindings.iter().flatten().next())?;
    const STEPS: i32 = 1 << 16;
    let uv = (level_of_detail(binding, &point, [1; 2]).0 * STEPS as f32).floor();
    let inside = |axis: usize| {
        binding.sampler.wraps[axis].inside(uv[axis] as i32, STEPS) as f32 / STEPS as f32
    };
    Some((binding.map, Vec2::new(inside(0), inside(1))))
}
