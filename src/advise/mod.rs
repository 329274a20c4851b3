//! What suits a platform: the format to pick, the target for a Basis texture, and recipes.

mod api;
mod contenders;
mod device;
mod model;
mod pick;
mod realize;
mod recipe;
mod target;

pub(crate) use api::{ApiName, api_caveats, api_names};
pub(crate) use contenders::contenders;
pub(crate) use device::{Device, Feature, Support};
pub(crate) use model::{Platform, Storage, Trial};
pub(crate) use pick::{Allocation, Entrant, Pick, Thresholds, allocate, front, parse_size, pick};
pub(crate) use realize::{realize, trials};
pub(crate) use recipe::{Built, Output, Recipe, RecipeTexture, build};
pub(crate) use target::{Choice, Question, Step, choose_target};
