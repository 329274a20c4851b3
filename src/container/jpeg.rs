//! JPEG.

use std::io::Cursor;

use image::codecs::jpeg::JpegDecoder;

use super::kind::Row;
use super::{Reading, source};
use crate::error::Result;
use crate::texture::Texture;

pub(super) static ROW: Row = Row {
    name: "jpeg",
    label: "JPEG",
    extensions: &["jpg", "jpeg"],
    is_source_image: true,
    recognises: |bytes| bytes.starts_with(b"\xFF\xD8\xFF"),
    read,
    writer: None,
};

/// Every 8x8 block takes at least one bit.
const TEXELS_PER_BYTE: u64 = 64 * 8;

const START_OF_SCAN: [u8; 2] = [0xFF, 0xDA];
const END_OF_IMAGE: [u8; 2] = [0xFF, 0xD9];

fn read(bytes: &[u8], reading: &mut Reading) -> Result<Texture> {
    let decoder = JpegDecoder::new(Cursor::new(bytes)).map_err(source::image_error)?;
    let image = source::decode_upright(decoder, bytes, TEXELS_PER_BYTE, reading)?;
    // The decoder fills in what is missing without a word.
    let last_marker =
        bytes.windows(2).rfind(|pair| *pair == START_OF_SCAN || *pair == END_OF_IMAGE);
    if last_marker != Some(&END_OF_IMAGE) {
        reading.is_cut_short = true;
        reading.notice("The file has no end marker, so part of the image may be missing.");
    }
    source::as_stored(image, reading)
}
