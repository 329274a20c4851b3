//! PVRTC1: two low-resolution images, A and B, and a full-resolution modulation that blends them.

mod block;
mod decode;
mod grid;
#[cfg(test)]
mod tests;

pub(super) use decode::decode;

use super::EncodeSettings;
use crate::error::{Error, Result};
use crate::texture::Pixels;

pub(super) fn encode(settings: &EncodeSettings, _: &Pixels) -> Result<Vec<u8>> {
    Err(Error::usage(format!("{} can be read but not encoded", settings.format)))
}

/// Morton order has no place for other sizes.
pub(super) fn check_size([width, height]: [u32; 2]) -> Result<()> {
    if width.is_power_of_two() && height.is_power_of_two() {
        return Ok(());
    }
    let [wider, taller] = [width, height].map(|side| u64::from(side).next_power_of_two());
    Err(Error::usage(format!(
        "PVRTC1 needs a width and height that are powers of two, not {width}x{height}; \
         resize the image, for example to {wider}x{taller}"
    )))
}
