//! Drawing a model or a material on the CPU, so that the window, the command line and the tests see one result.
//!
//! A [`Frame`] says which triangles lie at each pixel. It is made once, and shaded for any textures.

mod camera;
mod distance;
mod draw;
mod judge;
mod point;
mod raster;
mod sample;
mod shade;
mod stage;
#[cfg(test)]
mod stage_tests;
mod studio;
mod survey;
#[cfg(test)]
mod tests;
mod visibility;

pub(crate) use camera::{Camera, KeyLight, View};
pub(crate) use distance::Told;
pub(crate) use draw::{BACKDROP, Pile, Shown, draw, picked};
pub(crate) use judge::{DEFAULT_PIXELS, Judge, JudgedState, PIXELS, Verdict, flip_map};
pub(crate) use point::{Point, Points};
pub(crate) use raster::Frame;
pub(crate) use sample::{Maps, level_of_detail};
pub(crate) use shade::{Inputs, shade};
pub(crate) use stage::{MOST_ANISOTROPY, Stage};
pub(crate) use survey::{FEWEST_SAMPLES, Survey, Surveyed};
pub(crate) use visibility::{GRID, Sighting, Visibility};
