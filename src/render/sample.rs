//! Reading a texture as a GPU does: sRGB is decoded first, and then filtered within and between mips.

use glam::{Vec2, Vec4};

use super::point::Point;
use crate::model::{Binding, Sampler, Wrap};
use crate::texture::{Format, Texture, linear_from_srgb8};

/// A texture for each of a model's maps.
#[derive(Clone)]
pub(crate) struct Maps<'a>(Vec<Option<Levels<'a>>>);

#[derive(Clone)]
struct Levels<'a> {
    levels: Vec<Level<'a>>,
    coding: Coding,
}

#[derive(Clone, Copy)]
enum Coding {
    Data,
    /// With the light of each value.
    Srgb(&'static [f32; 256]),
    /// Each texel takes two places.
    HalfFloats,
}

#[derive(Clone)]
struct Level<'a> {
    texels: &'a [[u8; 4]],
    size: [i32; 2],
}

impl<'a> Maps<'a> {
    /// They are in `rgba8`, or for a sky in `rgba16f`.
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
        let levels = self.0[binding.map].as_ref()?;
        let footprint =
            Footprint::of(binding, point, levels.levels[0].size.map(|side| side as u32));
        let Footprint { uv, detail, length, sample_count } = footprint;
        if sample_count == 1 {
            return Some(levels.sample(uv, detail, &binding.sampler));
        }
        let count = f32::from(sample_count);
        let places =
            (0..sample_count).map(|it| uv + length * ((f32::from(it) + 0.5) / count - 0.5));
        Some(places.map(|uv| levels.sample(uv, detail, &binding.sampler)).sum::<Vec4>() / count)
    }
}

/// What a pixel covers of an image.
struct Footprint {
    uv: Vec2,
    /// The mip that is read. Below 0 the image is magnified.
    detail: f32,
    /// Its longer side, along which anisotropic filtering spreads its samples.
    length: Vec2,
    sample_count: u8,
}

impl Footprint {
    #[inline]
    fn of(binding: &Binding, point: &Point, [width, height]: [u32; 2]) -> Self {
        let [uv, across, down] = point.uvs[binding.set];
        let [across, down] = [across, down].map(|step| binding.transform.transform_vector2(step));
        let size = Vec2::new(width as f32, height as f32);
        let [across_squared, down_squared] =
            [across, down].map(|step| (step * size).length_squared());
        let longer_squared = across_squared.max(down_squared).max(1e-12);
        let sample_count = match binding.sampler.anisotropy {
            1 => 1,
            most => {
                // Samples that lie nearer than a texel would add nothing.
                let ratio = (longer_squared / across_squared.min(down_squared).max(1.0)).sqrt();
                (ratio.ceil() as u8).clamp(1, most)
            }
        };
        Self {
            uv: binding.transform.transform_point2(uv),
            detail: (longer_squared / f32::from(sample_count).powi(2)).log2() / 2.0,
            length: if across_squared > down_squared { across } else { down },
            sample_count,
        }
    }
}

/// The place in an image of this size, and the mip that is read there. Below 0 it is magnified.
#[inline]
pub(crate) fn level_of_detail(binding: &Binding, point: &Point, size: [u32; 2]) -> (Vec2, f32) {
    let Footprint { uv, detail, .. } = Footprint::of(binding, point, size);
    (uv, detail)
}

impl<'a> Levels<'a> {
    fn of(texture: &'a Texture) -> Self {
        let level = |level: u32| Level {
            texels: texture.level(level).as_chunks().0,
            size: texture.shape().surface_size(level).map(|side| side as i32),
        };
        Self {
            levels: (0..texture.level_count()).map(level).collect(),
            coding: match texture.color_space.is_srgb() {
                _ if texture.format() == Format::RGBA16F => Coding::HalfFloats,
                true => Coding::Srgb(linear_from_srgb8()),
                false => Coding::Data,
            },
        }
    }

    #[inline]
    fn sample(&self, uv: Vec2, detail: f32, sampler: &Sampler) -> Vec4 {
        let last = self.levels.len() - 1;
        let is_linear = sampler.is_linear[usize::from(detail > 0.0)];
        let of_level =
            |level: usize| self.levels[level.min(last)].sample(uv, sampler, is_linear, self.coding);
        match detail {
            _ if detail <= 0.0 || !sampler.has_mips => of_level(0),
            _ if !sampler.blends_mips => of_level((detail + 0.5) as usize),
            _ => {
                let finer = (detail as usize).min(last);
                of_level(finer).lerp(of_level(finer + 1), (detail - finer as f32).min(1.0))
            }
        }
    }
}

impl Level<'_> {
    #[inline]
    fn sample(&self, uv: Vec2, sampler: &Sampler, is_linear: bool, coding: Coding) -> Vec4 {
        let (left, right, across) = taps(uv.x, self.size[0], sampler.wraps[0], is_linear);
        let (top, bottom, down) = taps(uv.y, self.size[1], sampler.wraps[1], is_linear);
        let (upper, lower) = (top * self.size[0] as usize, bottom * self.size[0] as usize);
        let upper =
            self.texel(upper + left, coding).lerp(self.texel(upper + right, coding), across);
        let lower =
            self.texel(lower + left, coding).lerp(self.texel(lower + right, coding), across);
        upper.lerp(lower, down)
    }

    #[inline(always)]
    fn texel(&self, place: usize, coding: Coding) -> Vec4 {
        let [red, green, blue, alpha] = self.texels[place];
        match coding {
            Coding::Data => {
                Vec4::new(red.into(), green.into(), blue.into(), alpha.into()) * (1.0 / 255.0)
            }
            Coding::Srgb(light) => {
                let light = |value: u8| light[usize::from(value)];
                Vec4::new(light(red), light(green), light(blue), f32::from(alpha) * (1.0 / 255.0))
            }
            Coding::HalfFloats => self.half_floats(place),
        }
    }

    #[cold]
    fn half_floats(&self, place: usize) -> Vec4 {
        let parts = self.texels[2 * place..].as_flattened().as_chunks().0;
        Vec4::from([0, 1, 2, 3].map(|channel| half::f16::from_le_bytes(parts[channel]).to_f32()))
    }
}

/// The two texels along one axis that are blended, and the second one's share.
#[inline(always)]
fn taps(uv: f32, side: i32, wrap: Wrap, is_linear: bool) -> (usize, usize, f32) {
    let place = (uv * side as f32 - if is_linear { 0.5 } else { 0.0 }).clamp(-1e9, 1e9);
    // Quicker than `floor`, which older processors lack.
    let first = place as i32 - i32::from(place < (place as i32) as f32);
    let share = if is_linear { place - first as f32 } else { 0.0 };
    (wrap.inside(first, side), wrap.inside(first + 1, side), share)
}
