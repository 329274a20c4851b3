//! Projecting an equirectangular panorama onto the faces of a cube.

use std::f64::consts::{PI, TAU};

use super::mips::map_color;
use super::{AlphaMeaning, RoleGuess, bands};
use crate::codec::Decoded;
use crate::error::Result;
use crate::texture::{
    Pixels, Raster, Rect, Shape, Texture, check_memory, linear_from_srgb, srgb_from_linear,
};

/// Where a face's texel is sampled, along each axis. Faces are a quarter of the panorama's width,
/// so these are less than one of its rows apart.
const PLACES: [f64; 2] = [0.25, 0.75];

/// The weight of a clear texel: nothing beside a visible one, yet its colour lasts among its like.
const CLEAR_WEIGHT: f64 = 1e-6;

pub(super) struct Panorama {
    /// In linear values.
    texels: Vec<[f32; 4]>,
    width: usize,
    is_srgb: bool,
    by_alpha: bool,
}

/// Red, green, blue and alpha, then the sum of the colours' weights.
type Sums = [f64; 5];

impl Panorama {
    /// Image files are sRGB by default, so it takes `guess` to know one that holds numbers.
    pub fn new(picture: &Texture, guess: &RoleGuess) -> Result<Self> {
        let shape = Shape::flat(picture.width(), picture.height());
        check_memory(u64::from(shape.width) * u64::from(shape.height) * 16)?;
        let is_data = guess.role.is_data() && !guess.is_weak;
        let is_srgb = picture.color_space.is_srgb() && !is_data && !picture.is_float();
        let texels = bands::build(shape, 0, 1, |surface, rect| {
            let mut pixels = Decoded::shown(picture, surface).read(rect);
            if is_srgb {
                pixels.map(|texel| map_color(texel, linear_from_srgb));
            }
            pixels.floats().into_owned()
        });
        let is_opacity = guess.alpha.is_none_or(|alpha| alpha == AlphaMeaning::Opacity);
        let by_alpha = is_srgb && is_opacity && !picture.presentation.premultiplied;
        Ok(Self { texels, width: shape.width as usize, is_srgb, by_alpha })
    }

    /// Part of a face that is `side` texels wide.
    pub fn project(&self, face: u32, side: u32, rect: Rect) -> Pixels {
        let step = 2.0 / f64::from(side);
        let texel = |[x, y]: [u32; 2]| {
            let mut sums = Sums::default();
            for down in PLACES {
                for across in PLACES {
                    let [s, t] = [f64::from(x) + across, f64::from(y) + down];
                    let direction = direction(face, s * step - 1.0, t * step - 1.0);
                    self.add_sample(&mut sums, direction, step / PLACES.len() as f64);
                }
            }
            let [red, green, blue, alpha, weight] = sums;
            let count = PLACES.len().pow(2) as f64;
            let mean = [red / weight, green / weight, blue / weight, alpha / count];
            let mean = mean.map(|value| value as f32);
            if self.is_srgb { map_color(mean, srgb_from_linear) } else { mean }
        };
        Pixels::from_floats(rect.width, rect.height, rect.positions().map(texel).collect())
    }

    /// Towards a pole the panorama's columns crowd together, so a sample that is `breadth` wide on
    /// the cube averages ever more of them.
    fn add_sample(&self, sums: &mut Sums, [x, y, z]: [f64; 3], breadth: f64) {
        let (width, height) = (self.width as f64, (self.width / 2) as f64);
        let from_axis = (x * x + z * z).sqrt();
        let column = (x.atan2(z) / TAU + 0.5) * width;
        let span = (breadth / from_axis / TAU * width).clamp(1.0, width);
        let row = (from_axis.atan2(y) / PI * height - 0.5).clamp(0.0, height - 1.0);
        let (start, end) = (column - span / 2.0, column + span / 2.0);
        for (row, row_share) in [(row.floor(), 1.0 - row.fract()), (row.ceil(), row.fract())] {
            let texels = &self.texels[row as usize * self.width..][..self.width];
            for column in start.floor() as i64..end.ceil() as i64 {
                let covered = end.min(column as f64 + 1.0) - start.max(column as f64);
                let share = row_share * covered / span;
                // No share of an infinite texel would be NaN.
                if share > 0.0 {
                    self.add(sums, texels[column.rem_euclid(self.width as i64) as usize], share);
                }
            }
        }
    }

    fn add(&self, sums: &mut Sums, texel: [f32; 4], share: f64) {
        let [red, green, blue, alpha] = texel.map(f64::from);
        let weight = if self.by_alpha { share * alpha.max(CLEAR_WEIGHT) } else { share };
        let terms = [red * weight, green * weight, blue * weight, alpha * share, weight];
        sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
    }
}

/// Where a place on a face looks, by the table that OpenGL, Vulkan and Direct3D share. `s` runs
/// rightward and `t` downward, from -1 to 1.
fn direction(face: u32, s: f64, t: f64) -> [f64; 3] {
    match face {
        0 => [1.0, -t, -s],
        1 => [-1.0, -t, s],
        2 => [s, 1.0, t],
        3 => [s, -1.0, -t],
        4 => [s, -t, 1.0],
        _ => [-s, -t, -1.0],
    }
}
