//! Inspect GPU texture compression.

mod codec;
mod container;
mod error;
mod measure;
mod texture;
mod view;

pub use codec::{EncodeSettings, Quality};
pub use error::{Error, ErrorKind, Result};
pub use texture::{ColorSpace, Format, Texture};
