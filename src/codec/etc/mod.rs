//! ETC1, ETC2 and EAC: 4x4 texels in one or two 64-bit words.

mod color;
mod decode;
mod eac;
mod encode;
mod explain;
mod pack;
mod quick;
pub(super) mod rdo;
mod search;
#[cfg(test)]
mod tests;

pub(super) use color::MODIFIERS;
pub(super) use decode::decode;
pub(super) use eac::modifiers as eac_modifiers;
pub(super) use encode::encode;
pub(super) use explain::{classify, explain};

use super::blocks::Block;

/// Blocks store their indices column by column.
#[inline]
fn stored_position(texel: usize) -> u32 {
    (texel % 4 * 4 + texel / 4) as u32
}
