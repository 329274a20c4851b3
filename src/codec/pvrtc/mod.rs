//! PVRTC1: two low-resolution images, A and B, and a full-resolution modulation that blends them.

mod block;
mod decode;
mod encode;
mod explain;
mod grid;
mod modulate;
mod refine;
#[cfg(test)]
mod tests;

pub(super) use decode::decode;
pub(super) use encode::encode;
pub(super) use explain::{classify, explain, neighbourhood};

use crate::error::{Error, Result};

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
