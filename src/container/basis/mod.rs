//! Binomial's `.basis`: a header, a table of slices, ETC1S's codebooks, and the slices.

mod read;
mod write;

pub(super) use read::read;
pub(super) use write::{holds, still_streams, write};

use super::Reading;
use super::reader::Reader;
use crate::error::{Error, Result};
use crate::names::Named;
use crate::texture::Texture;

/// The signature is short, so the header's size counts as part of it.
pub(super) fn recognises(bytes: &[u8]) -> bool {
    matches!(bytes, [b's', b'B', _, _, 77, 0, ..])
}

const VERSION: u32 = 0x13;
const HEADER_BYTES: usize = 77;
const SLICE_ENTRY_BYTES: usize = 23;
/// In bytes: image, level, flags, width, height, columns, rows, offset, length and checksum.
const SLICE_ENTRY_WIDTHS: [usize; 10] = [3, 1, 1, 2, 2, 2, 2, 4, 4, 2];
/// In bytes: slices, images, format, flags, type, frame time, a reserved word and two of user data.
const DESCRIPTION_WIDTHS: [usize; 9] = [3, 3, 1, 2, 1, 3, 4, 4, 4];

const FLAG_FLIPPED: u32 = 2;
const FLAG_ALPHA_SLICES: u32 = 4;
const FLAG_GLOBAL_CODEBOOKS: u32 = 8;
const FLAG_SRGB: u32 = 16;

const SLICE_ALPHA: u32 = 1;
const SLICE_KEY_FRAME: u32 = 2;

const TYPE_IMAGES: u32 = 0;
const TYPE_ARRAY: u32 = 1;
const TYPE_CUBES: u32 = 2;
const TYPE_VIDEO: u32 = 3;
const TYPE_VOLUME: u32 = 4;

/// CRC-16/GENIBUS, which guards the header, the data and each slice.
fn checksum(bytes: &[u8]) -> u16 {
    !bytes.iter().fold(u16::MAX, |sum, byte| {
        let top = (sum >> 8) ^ u16::from(*byte);
        let folded = top ^ (top >> 4);
        (sum << 8) ^ (folded << 12) ^ (folded << 5) ^ folded
    })
}

/// Copies slices out of some bytes, but never more than there are: a table whose entries all name
/// the same bytes would otherwise multiply them.
pub(super) struct SliceCopier<'a> {
    bytes: &'a [u8],
    left: usize,
}

impl<'a> SliceCopier<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, left: bytes.len() }
    }

    pub fn copy(&mut self, offset: u32, length: u32) -> Result<Vec<u8>> {
        let slice = Reader::within(self.bytes, offset.into(), length.into(), "slices")?.rest();
        let left = self.left.checked_sub(slice.len());
        self.left = left.ok_or_else(|| Error::malformed("the slices overlap"))?;
        Ok(slice.to_vec())
    }
}

/// What is said of a Basis texture in either container.
pub(super) fn report(texture: &Texture, reading: &mut Reading) {
    let Some(channels) = texture.basis_channels() else { return };
    let arrangement = if texture.is_rrrg() { ", stored as RRRG" } else { "" };
    reading.detail("Basis channels", format!("{}{arrangement}", channels.label()));
    if let Some(streams) = texture.streams() {
        if streams.codebooks.endpoint_count > 0 {
            reading.detail("Endpoints", streams.codebooks.endpoint_count);
            reading.detail("Selectors", streams.codebooks.selector_count);
        }
        if streams.is_video {
            reading.detail("Video", "each layer is a frame");
        }
    }
    let (width, height) = (texture.width(), texture.height());
    let is_odd = |side: u32| side > 2 && !side.is_multiple_of(4);
    if texture.format().block_size() == [4, 4, 1] && (is_odd(width) || is_odd(height)) {
        reading.notice(format!(
            "Basis Universal needs sides that are 1, 2 or a multiple of 4; \
             some loaders will reject {width}x{height}."
        ));
    }
}
