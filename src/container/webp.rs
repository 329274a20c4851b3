//! WebP, lossy and lossless.

use std::io::Cursor;

use image::ImageDecoder;
use image::codecs::webp::WebPDecoder;

use super::kind::Row;
use super::{Reading, source};
use crate::error::Result;
use crate::texture::{Texture, check_memory, max_decoded_bytes};

pub(super) static ROW: Row = Row {
    name: "webp",
    label: "WebP",
    extensions: &["webp"],
    is_source_image: true,
    recognises: |bytes| bytes.starts_with(b"RIFF") && bytes.get(8..12) == Some(b"WEBP"),
    read,
    writer: None,
};

/// A lossless image of one colour takes about 30 bytes at any size, up to 16384x16384.
const TEXELS_PER_BYTE: u64 = 1 << 23;

fn read(bytes: &[u8], reading: &mut Reading) -> Result<Texture> {
    let decoder = WebPDecoder::new(Cursor::new(bytes)).map_err(source::image_error)?;
    // The decoder works in a second copy.
    check_memory(decoder.total_bytes().saturating_mul(3).min(max_decoded_bytes()))?;
    if decoder.has_animation() {
        reading.notice("The file is animated; only its first frame is shown.");
    }
    let image = source::decode_upright(decoder, bytes, TEXELS_PER_BYTE, reading)?;
    source::as_stored(image, reading)
}
