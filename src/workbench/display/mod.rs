//! Pictures of the candidates: tiles and their cache, the zoom strip, the lit view, the model and the lab's block.

mod cache;
mod inspection;
mod lighting;
mod scratch;
mod screen;
mod shots;
mod tile;
mod usage;

pub(crate) use cache::{Patch, Patches, TileCache};
pub(crate) use inspection::{CloseupRequest, Freshness, Inspector};
pub(crate) use lighting::{Lighting, LitMaterial, LitPictures, Staging};
pub(crate) use scratch::{LabBlock, Scratch};
pub(crate) use screen::Screen;
pub(crate) use shots::{ModelPictures, ModelShots, ModelTextures, Pictures, Shot};
pub(crate) use tile::{CELL, View};
pub(crate) use usage::{Usage, UvLayout};
