//! A few rows of a texture, for judging what it holds without reading all of it.

use crate::codec::Decoded;
use crate::texture::{Raster, Rect, SurfaceId, Texture};

type Texel = [f32; 4];

const ROWS: u32 = 32;

/// Texels from rows spread over the first surface, or over the faces of the first cube.
pub(super) struct Sample {
    texels: Vec<Texel>,
    /// For each of them, the one in the next row.
    below: Vec<Texel>,
    width: usize,
}

impl Sample {
    pub fn of(texture: &Texture) -> Self {
        Self::read(texture, Decoded::shown)
    }

    /// Before any swizzle or unpacking.
    pub fn of_stored(texture: &Texture) -> Self {
        Self::read(texture, Decoded::stored)
    }

    fn read<'a>(texture: &'a Texture, decode: fn(&'a Texture, SurfaceId) -> Decoded<'a>) -> Self {
        let (width, height, faces) = (texture.width(), texture.height(), texture.shape().faces);
        let step = height.div_ceil(ROWS.div_ceil(faces));
        let (mut texels, mut below) = (Vec::new(), Vec::new());
        for face in 0..faces {
            let surface = decode(texture, SurfaceId { face, ..SurfaceId::default() });
            for (band, top) in (1u32..).zip((0..height).step_by(step as usize)) {
                // Unevenly, since even rows could all fall in the gutters of an atlas.
                let offset = (band as f32 * 0.618).fract() * step as f32;
                let y = (top + offset as u32).min(height - 1);
                let rows = surface.read(Rect::new(0, y, width, (height - y).min(2)));
                let rows = rows.floats();
                texels.extend_from_slice(&rows[..width as usize]);
                below.extend_from_slice(&rows[rows.len() - width as usize..]);
            }
        }
        Self { texels, below, width: width as usize }
    }

    pub fn mapped(&self, change: impl Fn(Texel) -> Texel) -> Self {
        let map = |texels: &[Texel]| texels.iter().copied().map(&change).collect();
        Self { texels: map(&self.texels), below: map(&self.below), width: self.width }
    }

    pub fn texels(&self) -> &[Texel] {
        &self.texels
    }

    pub fn len(&self) -> usize {
        self.texels.len()
    }

    pub fn share(&self, test: impl Fn(Texel) -> bool) -> f32 {
        self.mean(|texel| f32::from(test(texel)))
    }

    pub fn mean(&self, value: impl Fn(Texel) -> f32) -> f32 {
        finite_mean(self.texels.iter().copied().map(value))
    }

    /// Over each texel and the one to its right; 0 if there is only one texel.
    pub fn mean_of_neighbors(&self, value: impl Fn(Texel, Texel) -> f32) -> f32 {
        self.mean_of_pairs(1, value)
    }

    pub fn share_of_neighbors(&self, test: impl Fn(Texel, Texel) -> bool) -> f32 {
        self.mean_of_neighbors(|a, b| f32::from(test(a, b)))
    }

    fn mean_of_pairs(&self, distance: usize, value: impl Fn(Texel, Texel) -> f32) -> f32 {
        finite_mean(self.texels.windows(distance + 1).map(|run| value(run[0], run[distance])))
    }

    /// From -1 to 1: how two channels change together over `distance` texels. 0 if one is constant.
    pub fn correlation_of_steps(&self, first: usize, second: usize, distance: usize) -> f32 {
        let product = |first: usize, second: usize| {
            self.mean_of_pairs(distance, |a, b| (a[first] - b[first]) * (a[second] - b[second]))
        };
        product(first, second) / (product(first, first) * product(second, second)).sqrt().max(1e-12)
    }

    /// Each texel with the one to its right and the one below it.
    pub fn corners(&self) -> impl Iterator<Item = [Texel; 3]> {
        self.texels.chunks(self.width).zip(self.below.chunks(self.width)).flat_map(
            |(row, below)| {
                row.windows(2).zip(below).map(|(pair, below)| [pair[0], pair[1], *below])
            },
        )
    }

    /// The most times that a channel passes one half along any row.
    pub fn most_crossings(&self, channel: usize) -> usize {
        let crosses = |pair: &&[Texel]| (pair[0][channel] > 0.5) != (pair[1][channel] > 0.5);
        let rows = self.texels.chunks(self.width);
        rows.map(|row| row.windows(2).filter(crosses).count()).max().unwrap_or(0)
    }

    /// Whether nearly every row starts and ends clear, as around a sprite.
    pub fn has_clear_sides(&self) -> bool {
        let is_framed = |row: &[Texel]| row[0][3].max(row[self.width - 1][3]) < 0.1;
        finite_mean(self.texels.chunks(self.width).map(|row| f32::from(is_framed(row)))) > 0.9
    }

    pub fn least(&self, channel: usize) -> f32 {
        self.texels.iter().map(|texel| texel[channel]).fold(f32::INFINITY, f32::min)
    }

    /// A channel's value, if it has only one.
    pub fn constant(&self, channel: usize) -> Option<f32> {
        let first = self.texels[0][channel];
        self.texels.iter().all(|texel| texel[channel] == first).then_some(first)
    }
}

/// A survey marks its holes with NaN, which must not hide the rest.
fn finite_mean(values: impl Iterator<Item = f32>) -> f32 {
    let (sum, count) = values
        .filter(|value| value.is_finite())
        .fold((0.0, 0u32), |(sum, count), value| (sum + f64::from(value), count + 1));
    (sum / f64::from(count.max(1))) as f32
}

pub(super) fn is_grey([red, green, blue, _]: Texel) -> bool {
    (red - green).abs().max((red - blue).abs()) < 0.04
}
