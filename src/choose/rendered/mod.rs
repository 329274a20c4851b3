//! Choosing for all the maps of a model or a material together, by how it looks. docs/models.md has the method.

mod floor;
mod forecast;
mod grid;
mod images;
mod loss;
mod materials;
mod model;
mod patches;
mod picks;
mod reason;
mod rounds;
mod search;
mod subject;

pub(crate) use images::ImageKind;
pub(crate) use materials::{LooseMap, MaterialPicks, MaterialRequest};
pub(crate) use model::{MapRequest, ModelRequest};
pub(crate) use picks::{MapPick, ModelPicks};
pub(crate) use rounds::{DEFAULT_FLIP, Wanted};
