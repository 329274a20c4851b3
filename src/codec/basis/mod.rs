//! Basis Universal: formats that a GPU cannot sample, and that are transcoded on loading.
//!
//! The `basisu` crate's whole-file interface knows no volumes or zlib and trusts the sizes in a
//! header, so the containers are read here and it gets one checked surface at a time.

mod decode;
pub(crate) mod encode;
mod etc1s;
mod explain;
mod streams;
mod surface;
mod targets;
#[cfg(test)]
mod tests;
mod transcode;
mod uastc;

pub(crate) use decode::illegal_blocks;
pub(super) use decode::{decode_etc1s, decode_pair, decode_uastc};
pub(super) use explain::{classify, explain};
pub(crate) use streams::from_streams;
pub(crate) use surface::widened_pvrtc;
pub(crate) use targets::{
    STOCK_TAKES_ALPHA, Target, lossless_astc, transcode_notices, transcode_targets,
};
pub(crate) use transcode::{split_pair, transcode};
