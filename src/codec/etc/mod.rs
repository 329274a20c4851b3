//! ETC1, ETC2 and EAC: 4x4 texels in one or two 64-bit words.

mod color;
mod decode;
mod eac;

pub(super) use decode::decode;

use super::EncodeSettings;
use crate::error::{Error, Result};
use crate::texture::{Etc, Pixels};

/// A block's texels, row by row.
type Block<T> = [T; 16];

/// Blocks store their indices column by column.
#[inline]
fn stored_position(texel: usize) -> u32 {
    (texel % 4 * 4 + texel / 4) as u32
}

pub(super) fn encode(_: Etc, settings: &EncodeSettings, _: &Pixels) -> Result<Vec<u8>> {
    Err(Error::unsupported(format!("{} cannot be encoded yet", settings.format)))
}
