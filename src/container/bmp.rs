//! Windows bitmaps.

use std::io::Cursor;

use image::codecs::bmp::BmpDecoder;

use super::kind::Row;
use super::{Reading, source};
use crate::error::Result;
use crate::texture::Texture;

pub(super) static ROW: Row = Row {
    name: "bmp",
    label: "BMP",
    extensions: &["bmp"],
    is_source_image: true,
    // Two letters are a weak signature, so the header's length must also be a known one.
    recognises: |bytes| {
        bytes.starts_with(b"BM")
            && matches!(bytes.get(14..18), Some([12 | 40 | 52 | 56 | 64 | 108 | 124, 0, 0, 0]))
    },
    read,
    writer: None,
};

/// Run-length coding can skip the rest of a row in two bytes.
const TEXELS_PER_BYTE: u64 = 1 << 15;

/// Where headers of version 4 and 5 name their colour space.
const COLOR_SPACE: std::ops::Range<usize> = 70..74;

fn read(bytes: &[u8], reading: &mut Reading) -> Result<Texture> {
    let decoder = BmpDecoder::new(Cursor::new(bytes)).map_err(source::image_error)?;
    let image = source::decode(decoder, bytes, TEXELS_PER_BYTE)?;
    match bytes.get(COLOR_SPACE).filter(|_| bytes[14] >= 108) {
        Some(b"BGRs" | b" niW") => reading.detail("Claimed colour space", "sRGB"),
        Some(b"DEBM" | b"KNIL") => {
            reading.detail("Claimed colour space", "an ICC profile");
            reading.notice("The file has an ICC profile; values are used as stored.");
        }
        Some(_) => reading.detail("Claimed colour space", "calibrated RGB"),
        None => {}
    }
    source::as_stored(image, reading)
}
