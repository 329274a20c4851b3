//! Reading a texture as a GPU does: sRGB is decoded first, and then filtered within and between mips.

use glam::{Vec2, Vec4};

use super::point::Point;
use crate::model::{Binding, Sampler};
use crate::texture::{Texture, linear_from_srgb8};

/// A texture for each of a model's maps.
#[derive(Clone)]
pub(crate) struct Maps<'a>(Vec<Option<Levels<'a>>>);

#[derive(Clone)]
struct Levels<'a> {
    levels: Vec<Level<'a>>,
    /// `None` for data.
    light: Option<&'static [f32; 256]>,
}

#[derive(Clone)]
struct Level<'a> {
    texels: &'a [[u8; 4]],
    size: [i32; 2],
}

impl<'a> Maps<'a> {
    /// They are in `rgba8`.
    pub fn new(textures: &'a [Option<Texture>]) -> Self {
        Self(textures.iter().map(|texture| texture.as_ref().map(Levels::of)).collect())
    }

    pub fn with(&self, map: usize, texture: &'a Texture) -> Self {
        let mut maps = self.clone();
        maps.0[map] = Some(Levels::of(texture));
        maps
    }

    #[inline]
    pub(super) fn sample(&self, binding: &Binding, point: &Point) -> Option<Vec4> {
        let Levels { levels, light } = self.0[binding.map].as_ref()?;
        let (uv, detail) = level_of_detail(binding, point, levels[0].size.map(|side| side as u32));
        let (sampler, last) = (&binding.sampler, levels.len() - 1);
        let is_linear = sampler.is_linear[usize::from(detail > 0.0)];
        let of_level =
            |level: usize| levels[level.min(last)].sample(uv, sampler, is_linear, *light);
        Some(match detail {
            _ if detail <= 0.0 || !sampler.has_mips => of_level(0),
            _ if !sampler.blends_mips => of_level((detail + 0.5) as usize),
            _ => {
                let finer = (detail as usize).min(last);
                of_level(finer).lerp(of_level(finer + 1), (detail - finer as f32).min(1.0))
            }
        })
    }
}

/// The place in an image of this size, and the mip that is read there. Below 0 it is magnified.
#[inline]
pub(crate) fn level_of_detail(
    binding: &Binding,
    point: &Point,
    [width, height]: [u32; 2],
) -> (Vec2, f32) {
    let ([uv, across, down], size) =
        (point.uvs[binding.set], Vec2::new(width as f32, height as f32));
    let texels = |step: Vec2| (binding.transform.transform_vector2(step) * size).length_squared();
    (
        binding.transform.transform_point2(uv),
        texels(across).max(texels(down)).max(1e-12).log2() / 2.0,
    )
}

impl<'a> Levels<'a> {
    fn of(texture: &'a Texture) -> Self {
        let level = |level: u32| Level {
            texels: texture.level(level).as_chunks().0,
            size: texture.shape().surface_size(level).map(|side| side as i32),
        };
        Self {
            levels: (0..texture.level_count()).map(level).collect(),
            light: texture.color_space.is_srgb().then(linear_from_srgb8),
        }
    }
}

impl Level<'_> {
    #[inline]
    fn sample(
        &self,
        uv: Vec2,
        sampler: &Sampler,
        is_linear: bool,
        light: Option<&[f32; 256]>,
    ) -> Vec4 {
        let [([left, right], across), ([top, bottom], down)] = [0, 1].map(|axis| {
            let side = self.size[axis];
            let place =
                (uv[axis] * side as f32 - if is_linear { 0.5 } else { 0.0 }).clamp(-1e9, 1e9);
            // Quicker than `floor`, which older processors lack.
            let first = place as i32 - i32::from(place < (place as i32) as f32);
            let taps = [first, first + 1].map(|texel| sampler.wraps[axis].inside(texel, side));
            (taps, if is_linear { place - first as f32 } else { 0.0 })
        });
        let texel = |x: usize, y: usize| {
            let texel = self.texels[y * self.size[0] as usize + x];
            match light {
                Some(light) => {
                    let [red, green, blue] = [0, 1, 2].map(|it| light[usize::from(texel[it])]);
                    Vec4::new(red, green, blue, f32::from(texel[3]) * (1.0 / 255.0))
                }
                None => Vec4::from(texel.map(f32::from)) * (1.0 / 255.0),
            }
        };
        let row = |y: usize| texel(left, y).lerp(texel(right, y), across);
        row(top).lerp(row(bottom), down)
    }
}
