//! One block of one picture, with its neighbours, values and errors: a row of the zoom strip.

use super::{Display, Heat, Look, Picture, Scene, render};
use crate::measure::error_map;
use crate::texture::{Channels, Rect};

/// The first columns of a zoom strip: each one's title, its zoom, and whether the block repeats.
pub(crate) const ZOOMS: [(&str, u32, bool); 4] =
    [("1×", 1, false), ("1× tiled", 1, true), ("4×", 4, false), ("4× tiled", 4, true)];

/// Every picture has one pixel a texel.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Closeup {
    /// The part of the block that lies inside the scene.
    pub rect: Rect,
    pub block: Display,
    pub around_rect: Rect,
    pub around: Display,
    pub values: Vec<[f32; 4]>,
    /// Those of `values` that mean something.
    pub channels: Channels,
    /// By the heat's measure. Empty if there is none.
    pub errors: Vec<f32>,
    /// `errors` in the heatmap's colours.
    pub heat: Display,
}

impl Closeup {
    /// How many blocks are drawn on each side of the one in the middle.
    pub const NEIGHBORS: u32 = 8;

    /// The texels that a closeup of `block` reads.
    pub fn reach(block: Rect, size: [u32; 2]) -> Rect {
        block.grown(
            (Self::NEIGHBORS * block.width.max(block.height)).max(crate::measure::REACH),
            size,
        )
    }

    /// `picture` is the reference or the decoded one.
    pub fn of(
        scene: &Scene,
        picture: Picture,
        look: &Look,
        heat: Option<&Heat>,
        block: Rect,
    ) -> Self {
        let size = scene.reference.size();
        let rect = block.intersection(Rect::of_size(size));
        let draw = |rect: Rect| render(scene, picture, look, rect, [rect.width, rect.height]);
        let (raster, channels) = match picture {
            Picture::Reference => (scene.reference, scene.reference_channels),
            _ => (scene.decoded, scene.scale.channels),
        };
        let around_rect = Self::reach(rect, size);
        let (mut values, mut errors, mut colors) = Default::default();
        if rect.area() > 0 {
            values = raster.read(rect).floats().into_owned();
        }
        if let Some(heat) = heat.filter(|_| rect.area() > 0) {
            let scale = scene.error_scale(look);
            let scale = if look.channels.solo().is_some() { scale } else { scale.with_dropped() };
            errors = error_map(scene.reference, scene.decoded, rect, &scale, heat.measure);
            let rgba = errors.iter().map(|error| heat.color(*error)).collect();
            colors = Display { width: rect.width, height: rect.height, rgba };
        }
        let (block, around) = (draw(rect), draw(around_rect));
        Self { rect, block, around_rect, around, values, channels, errors, heat: colors }
    }

    pub fn mean_error(&self) -> Option<f32> {
        (!self.errors.is_empty())
            .then(|| self.errors.iter().sum::<f32>() / self.errors.len() as f32)
    }
}
