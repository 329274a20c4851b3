//! Radiance RGBE.

use image::codecs::hdr::HdrDecoder;

use super::kind::Row;
use super::{Reading, source};
use crate::error::Result;
use crate::texture::Texture;

pub(super) static ROW: Row = Row {
    name: "hdr",
    label: "Radiance HDR",
    extensions: &["hdr"],
    is_source_image: true,
    recognises: |bytes| bytes.starts_with(b"#?RADIANCE") || bytes.starts_with(b"#?RGBE"),
    read,
    writer: None,
};

/// With old-style runs, three 4-byte texels can fill the widest row.
const TEXELS_PER_BYTE: u64 = 65_536 / 12 + 1;

fn read(bytes: &[u8], reading: &mut Reading) -> Result<Texture> {
    // Strict mode refuses the `#?RGBE` signature.
    let decoder = HdrDecoder::with_strictness(bytes, false).map_err(source::image_error)?;
    let metadata = decoder.metadata();
    if let Some(exposure) = metadata.exposure.filter(|exposure| *exposure != 1.0) {
        reading.detail("Exposure", exposure);
        reading.notice(format!("The file records exposure {exposure}; values are used as stored."));
    }
    source::into_texture(source::decode(decoder, bytes, TEXELS_PER_BYTE)?)
}
