//! Errors as colours.

use std::sync::LazyLock;

use super::display::{luma, mix};
use crate::measure::{ErrorMeasure, Scale, error_map, error_text};
use crate::texture::{Raster, Rect, unorm8};

/// What a heatmap shows, and on what scale.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Heat {
    pub measure: ErrorMeasure,
    /// Each block takes the mean error of its texels.
    pub per_block: bool,
    /// The decoded image shows through, in grey, where the error is small.
    pub over_image: bool,
    /// The error at the top of the ramp. For SSIM it is the distance below 1.
    pub range: f32,
}

impl Default for Heat {
    fn default() -> Self {
        let measure = ErrorMeasure::default();
        let range = Self::default_range(measure, false);
        Self { measure, per_block: false, over_image: false, range }
    }
}

impl Heat {
    /// A range on which BC1's usual errors are plain to see and BC7's are faint.
    pub fn default_range(measure: ErrorMeasure, hdr: bool) -> f32 {
        match measure {
            ErrorMeasure::Absolute if hdr => 0.25,
            ErrorMeasure::Absolute => 32.0,
            ErrorMeasure::Ssim => 0.2,
            ErrorMeasure::Flip => 0.4,
            ErrorMeasure::Angle => 10.0,
            ErrorMeasure::Coverage => 1.0,
            ErrorMeasure::Banding => 8.0,
            ErrorMeasure::Stops => 0.25,
        }
    }

    /// The value at `fraction` of the way up the ramp, in real units.
    pub fn legend_text(&self, fraction: f32, hdr: bool) -> String {
        let error = f64::from(fraction * self.range);
        let unit = match self.measure {
            ErrorMeasure::Ssim if self.range < 0.1 => return format!("{:.3}", 1.0 - error),
            ErrorMeasure::Ssim => return format!("{:.2}", 1.0 - error),
            ErrorMeasure::Angle => "°",
            ErrorMeasure::Absolute if !hdr && fraction >= 1.0 => "/255",
            ErrorMeasure::Stops if fraction >= 1.0 => " stops",
            ErrorMeasure::Banding if fraction >= 1.0 => " steps a texel",
            _ => "",
        };
        error_text(error) + unit
    }

    /// The error to show at each texel of `rect`.
    pub(super) fn errors(
        &self,
        [a, b]: [&dyn Raster; 2],
        rect: Rect,
        scale: &Scale,
        block: [u32; 2],
    ) -> Vec<f32> {
        if !self.per_block {
            return error_map(a, b, rect, scale, self.measure);
        }
        let ([width, height], cells) = (block, rect.in_cells(block));
        let end = [cells.right() * width, cells.bottom() * height];
        let covered = Rect::between([cells.x * width, cells.y * height], end)
            .intersection(Rect::of_size(a.size()));
        let errors = error_map(a, b, covered, scale, self.measure);
        let mean = |cell: Rect| {
            let at = |[x, y]: [u32; 2]| errors[(y * covered.width + x) as usize];
            cell.relative_to(covered).positions().map(at).sum::<f32>() / cell.area() as f32
        };
        let means: Vec<f32> = covered.split(block).map(mean).collect();
        let cell = |[x, y]: [u32; 2]| (y / height - cells.y) * cells.width + x / width - cells.x;
        rect.positions().map(|texel| means[cell(texel) as usize]).collect()
    }

    #[inline]
    pub(super) fn color(&self, error: f32) -> [u8; 4] {
        let [red, green, blue] = heat_color(error / self.range);
        [red, green, blue, u8::MAX]
    }

    /// From a third of the range up, the colour is the legend's own.
    pub(super) fn color_over(&self, error: f32, under: [u8; 4]) -> [u8; 4] {
        let grey = (0.6 * luma(under)) as u8;
        let opacity = if error > 0.0 { (3.0 * error / self.range).min(1.0) } else { 0.0 };
        let [red, green, blue] =
            heat_color(error / self.range).map(|heat| mix(grey, heat, opacity));
        [red, green, blue, u8::MAX]
    }
}

/// The magma ramp, from black at 0 to pale yellow at 1. Its lightness rises evenly, so it reads the
/// same with any kind of colour blindness.
#[inline]
pub(crate) fn heat_color(fraction: f32) -> [u8; 3] {
    static RAMP: LazyLock<[[u8; 3]; 256]> =
        LazyLock::new(|| flip_rs::MAGMA.map(|color| color.map(unorm8)));
    RAMP[usize::from(unorm8(fraction))]
}
