//! Encoding and decoding, a folder for each family of formats.

mod bc;
mod decode;
mod encode;
pub(crate) mod plain;
mod settings;

pub(crate) use decode::Decoded;
pub(crate) use encode::{Encoder, Tile};
pub use settings::{EncodeSettings, Quality};
