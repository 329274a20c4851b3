//! Drawing a model on the CPU, so that the window, the command line and the tests see one result.
//!
//! A [`Frame`] says which triangles lie at each pixel. It is made once, and shaded for any textures.

mod camera;
mod draw;
mod judge;
mod point;
mod raster;
mod sample;
mod shade;
mod studio;
#[cfg(test)]
mod tests;
mod visibility;

pub(crate) use camera::Camera;
pub(crate) use draw::{Pile, Shown, draw, picked};
pub(crate) use judge::{DEFAULT_PIXELS, Judge, PIXELS, Verdict, flip_map};
pub(crate) use point::{Point, Points};
pub(crate) use raster::Frame;
pub(crate) use sample::{Maps, level_of_detail};
pub(crate) use shade::{Inputs, shade};
pub(crate) use visibility::{GRID, Sighting, Visibility};
