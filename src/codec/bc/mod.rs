//! BC1 to BC7: 4x4 texels in 8 or 16 bytes.

mod bc6h_modes;
mod bc6h_signed;
mod bc7;
mod bc7_mode6;
mod channel;
mod cluster;
mod color;
mod decode;
mod encode;
mod explain;
mod nudge;
mod partitions;
#[cfg(test)]
mod tests;
mod vendor;
#[cfg(test)]
mod vendor_tests;

pub(super) use decode::decode;
pub(super) use encode::{draft_bc6h, encode};
pub(super) use explain::{classify, explain};

use super::blocks::Block;

/// The first and the second 8 bytes of a 16-byte block.
fn halves(block: &[u8; 16]) -> [[u8; 8]; 2] {
    [0, 8].map(|start| std::array::from_fn(|index| block[start + index]))
}
