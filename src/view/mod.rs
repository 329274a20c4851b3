//! From texels to screen pixels: channels, exposure, differences, heatmaps and sheets.

mod block_map;
mod canvas;
mod caption;
mod closeup;
mod crops;
mod display;
mod fonts;
mod heat;
pub(crate) mod html;
mod lab;

mod look;
mod model;
mod model_page;
mod reduce;
mod render;
mod share;
mod sheet;
#[cfg(test)]
mod tests;
mod values;

pub(crate) use block_map::{Bar, Bin, BlockMap, Census, MapStyle};
pub(crate) use caption::captioned;
pub(crate) use closeup::{Closeup, ZOOMS};
pub(crate) use crops::Crops;
pub(crate) use display::Display;
pub(crate) use fonts::{UI_FONT, is_built_in, system_font_for};
pub(crate) use heat::{Heat, heat_color};
pub(crate) use lab::{
    Camera, Diagram, Item, LabSpec, LiveSlide, Mark, RampId, Slide, ink_on, lab_diagram, live_slide,
};

#[cfg(test)]
pub(crate) use lab::Listed;
pub(crate) use look::{AlphaView, ChannelView, Look, ToneMap};
pub(crate) use model::{
    change_backdrop, flip_heat, model_picture, model_sheet, pixels_note, states_text,
    transcoder_text,
};
pub(crate) use model_page::{model_page, model_section};
pub(crate) use render::{Picture, Scene, render};
pub(crate) use share::{SharePage, SharedCandidate, Sharing};
pub(crate) use sheet::{SheetSpec, sheet, stacked};
pub(crate) use values::{texel_error, value_text};
