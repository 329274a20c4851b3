//! WebP, lossy and lossless.

use std::io::Cursor;

use image::ImageDecoder;
use image::codecs::webp::WebPDecoder;

use super::{Reading, source};
use crate::error::{ErrorKind, Result};
use crate::texture::{Texture, check_memory, max_decoded_bytes};

pub(super) fn recognises(bytes: &[u8]) -> bool {
    bytes.starts_with(b"RIFF") && bytes.get(8..12) == Some(b"WEBP")
}

/// A lossless image of one colour takes about 30 bytes at any size, up to 16384x16384.
const TEXELS_PER_BYTE: u64 = 1 << 23;

pub(super) fn read(bytes: &[u8], reading: &mut Reading) -> Result<Texture> {
    let declared = bytes.get(4..).and_then(<[u8]>::first_chunk).copied().map(u32::from_le_bytes);
    let is_cut_short = declared.is_none_or(|length| u64::from(length) + 8 > bytes.len() as u64);
    decode(bytes, reading).map_err(|error| match error.kind() {
        ErrorKind::Malformed if is_cut_short => source::cut_short(),
        _ => error,
    })
}

fn decode(bytes: &[u8], reading: &mut Reading) -> Result<Texture> {
    let decoder = WebPDecoder::new(Cursor::new(bytes)).map_err(source::header_error)?;
    // The decoder works in a second copy.
    check_memory(decoder.total_bytes().saturating_mul(3).min(max_decoded_bytes()))?;
    if decoder.has_animation() {
        reading.notice("The file is animated; only its first frame is shown.");
    }
    source::read_upright(decoder, bytes, TEXELS_PER_BYTE, reading)
}
