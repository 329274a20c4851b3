//! Encoding and decoding, a folder for each family of formats.

mod astc;
pub(crate) mod basis;
mod bc;
mod blocks;
mod decode;
mod encode;
mod etc;
pub(crate) mod explain;
mod line;
pub(crate) mod plain;
mod pvrtc;
mod settings;

pub(crate) use astc::{census as astc_census, hdr_twin as astc_hdr_twin};
pub(crate) use basis::{Target, split_pair, transcode, transcode_notices, transcode_targets};
pub(crate) use decode::Decoded;
pub(crate) use encode::{Encoder, Tile, accepted_size};
pub(crate) use settings::AstcMode;
pub use settings::{EncodeSettings, Quality};
