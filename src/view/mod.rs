//! From texels to screen pixels: channels, exposure, differences, heatmaps and sheets.

mod block_map;
mod canvas;
mod display;
mod fonts;
mod heat;
mod lab;
mod lit;
mod look;
mod reduce;
mod render;
mod sheet;
mod specimens;
mod strip;
#[cfg(test)]
mod tests;
mod values;

pub(crate) use block_map::{Bar, Bin, BlockMap, Census, MapStyle};
pub(crate) use display::Display;
pub(crate) use fonts::{UI_FONT, is_built_in, system_font_for};
pub(crate) use heat::{Heat, heat_color};
pub(crate) use lab::{Camera, Diagram, Item, LabSpec, Mark, RampId, ink_on, lab_diagram};
pub(crate) use lit::{Body, Framing, Light, LitSurface, MaterialMap};
pub(crate) use look::{AlphaView, ChannelView, Look, ToneMap};
pub(crate) use render::{Picture, Scene, render};
pub(crate) use sheet::{SheetSpec, sheet};
pub(crate) use specimens::Specimens;
pub(crate) use strip::{ZoomStrip, zoom_strip};
pub(crate) use values::{texel_error, value_text};
