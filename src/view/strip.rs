//! The zoom strip: one block before and after, from actual size up.

use super::{Display, Heat, Look, Picture, Scene, render};
use crate::measure::{ErrorMeasure, error_map};
use crate::texture::Rect;

/// The original beside the decoded block, one pixel a texel, to be drawn `zoom` times larger.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct StripPanel {
    pub title: &'static str,
    pub original: Display,
    pub decoded: Display,
    pub zoom: u32,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ZoomStrip {
    pub panels: Vec<StripPanel>,
    /// `errors` in the heatmap's colours.
    pub error: Display,
    /// Each texel's absolute error, in the units of the largest error.
    pub errors: Vec<f32>,
}

/// Each panel's title, zoom and repeat count.
const PANELS: [(&str, u32, u32); 5] =
    [("1×", 1, 1), ("1× tiled", 1, 4), ("4×", 4, 1), ("4× tiled", 4, 4), ("16×", 16, 1)];

/// The strip for the part of `block` that lies inside the scene.
pub(crate) fn zoom_strip(scene: &Scene, look: &Look, heat: &Heat, block: Rect) -> ZoomStrip {
    let block = block.intersection(Rect::of_size(scene.reference.size()));
    let draw = |picture| render(scene, picture, look, block, [block.width, block.height]);
    let (original, decoded) = (draw(Picture::Reference), draw(Picture::Decoded));
    let panels = PANELS.map(|(title, zoom, count)| StripPanel {
        title,
        original: original.repeated(count),
        decoded: decoded.repeated(count),
        zoom,
    });
    let measure = ErrorMeasure::Absolute;
    let errors = if block.area() > 0 {
        error_map(scene.reference, scene.decoded, block, &scene.error_scale(look), measure)
    } else {
        Vec::new()
    };
    // The colours go with the numbers, so another measure's range does not apply.
    let default_range = Heat::default_range(measure, scene.scale.hdr);
    let heat =
        Heat { range: if heat.measure == measure { heat.range } else { default_range }, ..*heat };
    let rgba = errors.iter().map(|error| heat.color(*error)).collect();
    let error = Display { width: block.width, height: block.height, rgba };
    ZoomStrip { panels: panels.into(), error, errors }
}
