//! From texels to screen pixels: channels, exposure, differences, heatmaps and sheets.

mod block_map;
mod canvas;
mod display;
mod heat;
mod lab;
mod look;
mod reduce;
mod render;
mod sheet;
mod strip;
#[cfg(test)]
mod tests;
mod values;

pub(crate) use block_map::{Bar, Bin, BlockMap, Census, MapStyle};
pub(crate) use display::Display;
pub(crate) use heat::{Heat, heat_color};
pub(crate) use lab::{Camera, Diagram, Item, LabSpec, Mark, RampId, ink_on, lab_diagram};
pub(crate) use look::{AlphaView, ChannelView, Look, ToneMap};
pub(crate) use render::{Picture, Scene, render};
pub(crate) use sheet::{SheetSpec, sheet};
pub(crate) use strip::{ZoomStrip, zoom_strip};
pub(crate) use values::{texel_error, value_text};

/// The font that sheets and the window share.
pub(crate) const UI_FONT: &[u8] = include_bytes!("../../assets/fonts/Inter-Regular.otf");

/// A size to three digits, such as `683 KiB` or `1.33 MiB`.
pub(crate) fn size_text(bytes: u64) -> String {
    if bytes < 1024 {
        return format!("{bytes} B");
    }
    let (mut value, mut unit) = (bytes as f64 / 1024.0, "KiB");
    for larger in ["MiB", "GiB", "TiB"] {
        if value >= 1023.5 {
            (value, unit) = (value / 1024.0, larger);
        }
    }
    let decimals = usize::from(value < 99.95) + usize::from(value < 9.995);
    format!("{value:.decimals$} {unit}")
}
