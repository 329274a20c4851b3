//! Devices, the format that each makes of a Basis texture, and formats' names in the graphics APIs.

mod api;
mod device;
mod memory;
mod target;

pub(crate) use api::{ApiName, api_caveats, api_names};
pub(crate) use device::{Device, Feature, Support};
pub(crate) use target::{Choice, Question, Step, choose_target};
