//! BC1 to BC7: 4x4 texels in 8 or 16 bytes.

mod bc6h;
mod bc6h_modes;
pub(super) mod bc7;
mod bc7_fit;

mod channel;
mod cluster;
mod cluster_record;
mod color;
mod decode;
mod encode;
pub(super) mod explain;
mod nudge;
mod partitions;
mod quick;
pub(super) mod rdo;
mod rdo_bptc;
#[cfg(test)]
mod tests;
mod vendor;
#[cfg(test)]
mod vendor_tests;

pub(super) use bc7_fit::{
    forced as forced_bc7, record as record_bc7, shape_count as bc7_shape_count,
};
pub(super) use cluster_record::record as record_colors;
pub(super) use decode::decode;
pub(super) use encode::{draft, encode};
pub(super) use explain::{classify, explain};
pub(super) use rdo_bptc::hdr_steps;

use super::blocks::Block;

/// The first and the second 8 bytes of a 16-byte block.
fn halves(block: &[u8; 16]) -> [[u8; 8]; 2] {
    [0, 8].map(|start| std::array::from_fn(|index| block[start + index]))
}
