//! A few rows of a texture, for judging what it holds without reading all of it.

use crate::codec::Decoded;
use crate::texture::{Raster, Rect, SurfaceId, Texture};

/// Texels from evenly spaced rows of the first surface.
pub(super) struct Sample(Vec<[f32; 4]>);

impl Sample {
    pub fn of(texture: &Texture) -> Self {
        let surface = Decoded::shown(texture, SurfaceId::default());
        let [width, height] = surface.size();
        let rows = (0..height).step_by(height.div_ceil(32) as usize);
        Self(
            rows.flat_map(|y| surface.read(Rect::new(0, y, width, 1)).floats().into_owned())
                .collect(),
        )
    }

    pub fn share(&self, test: impl Fn([f32; 4]) -> bool) -> f32 {
        self.mean(|texel| f32::from(test(texel)))
    }

    pub fn mean(&self, value: impl Fn([f32; 4]) -> f32) -> f32 {
        let sum: f64 = self.0.iter().map(|texel| f64::from(value(*texel))).sum();
        (sum / self.0.len() as f64) as f32
    }

    /// Over each texel and the one to its right; 0 if there is only one texel.
    pub fn mean_of_neighbors(&self, value: impl Fn([f32; 4], [f32; 4]) -> f32) -> f32 {
        let sum: f64 = self.0.windows(2).map(|pair| f64::from(value(pair[0], pair[1]))).sum();
        (sum / self.0.len() as f64) as f32
    }

    /// A channel's value, if it has only one.
    pub fn constant(&self, channel: usize) -> Option<f32> {
        let first = self.0[0][channel];
        self.0.iter().all(|texel| texel[channel] == first).then_some(first)
    }
}

pub(super) fn is_grey([red, green, blue, _]: [f32; 4]) -> bool {
    (red - green).abs().max((red - blue).abs()) < 0.04
}
