//! Encoding and decoding, a folder for each family of formats.

// Kernels walk several arrays in step, which an index says best.
#![allow(clippy::needless_range_loop)]

mod astc;
mod atc;
pub(crate) mod basis;
mod bc;
mod blocks;
mod decode;
mod emphasis;
mod encode;
mod etc;
pub(crate) mod explain;
mod explanation;
mod fit;
mod lanes;
mod line;
mod moments;
mod odds;
pub(crate) mod picture;
pub(crate) mod plain;
mod pvrtc;
mod rdo;
mod record;
pub(crate) mod search;
mod settings;
mod shrink;

pub(crate) use astc::{census as astc_census, hdr_twin as astc_hdr_twin};
pub(crate) use basis::{
    STOCK_TAKES_ALPHA, Target, split_pair, transcode, transcode_notices, transcode_targets,
};
pub(crate) use decode::Decoded;
pub(crate) use emphasis::{Emphasis, LevelWeights, Weights};
pub(crate) use encode::{Encoder, Label, Tile, accepted_size, check_size};
pub(crate) use rdo::{Spending, spending};
pub(crate) use settings::AstcMode;
pub use settings::{EncodeSettings, Quality};
#[cfg(feature = "__probes")]
pub(crate) use {bc::bc7::encode as encode_bc7, encode::encode_untiled};
