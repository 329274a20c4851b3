//! BC1 to BC7.

use super::EncodeSettings;
use crate::error::{Error, Result};
use crate::texture::{Bc, Number, Pixels};

pub(super) fn decode(kind: Bc, number: Number, blocks: &[u8], size: [u32; 2]) -> Pixels {
    unimplemented!("{kind:?} {number:?} {} {size:?}", blocks.len())
}

pub(super) fn encode(kind: Bc, _settings: &EncodeSettings, _pixels: &Pixels) -> Result<Vec<u8>> {
    Err(Error::unsupported(format!("{kind:?}")))
}
