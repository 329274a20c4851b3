//! What suits a platform: its features, the target for a Basis texture, and each API's names.

mod api;
mod device;
mod model;
mod target;

pub(crate) use api::{ApiName, api_caveats, api_names};
pub(crate) use device::{Device, Feature, Support};
pub(crate) use model::{Platform, Storage, Trial};
pub(crate) use target::{Choice, Question, Step, choose_target};
