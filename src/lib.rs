//! Inspect GPU texture compression.

mod codec;
mod error;
mod texture;

pub use codec::{EncodeSettings, Quality};
pub use error::{Error, ErrorKind, Result};
pub use texture::{ColorSpace, Format, Texture};
