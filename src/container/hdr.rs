//! Radiance RGBE.

use image::codecs::hdr::HdrDecoder;

use super::claims::Claims;
use super::{Reading, source};
use crate::error::{Error, Result};
use crate::texture::Texture;

pub(super) fn recognises(bytes: &[u8]) -> bool {
    bytes.starts_with(b"#?RADIANCE") || bytes.starts_with(b"#?RGBE")
}

/// With old-style runs, three 4-byte texels can fill the widest row.
const TEXELS_PER_BYTE: u64 = 65_536 / 12 + 1;

pub(super) fn read(bytes: &[u8], reading: &mut Reading) -> Result<Texture> {
    // Strict mode refuses the `#?RGBE` signature.
    let decoder = HdrDecoder::with_strictness(bytes, false)
        .map_err(|error| refusal(bytes).unwrap_or_else(|| source::header_error(error)))?;
    let metadata = decoder.metadata();
    if let Some(exposure) = metadata.exposure.filter(|exposure| *exposure != 1.0) {
        reading.detail("Exposure", exposure);
        reading.notice(format!("The file records exposure {exposure}; values are used as stored."));
    }
    let mut claims = Claims::default();
    let primaries = metadata.custom_attributes.iter().find(|(key, _)| key == "PRIMARIES");
    if let Some(points) = primaries.and_then(|(_, text)| chromaticities(text)) {
        claims.add_chromaticities(points, reading);
    }
    source::as_stored(source::decode(decoder, bytes, TEXELS_PER_BYTE)?, claims, reading)
}

/// The header lists white last. Some writers fill it with zeros.
fn chromaticities(text: &str) -> Option<[[f32; 2]; 4]> {
    let numbers: Vec<f32> = text.split_whitespace().map_while(|word| word.parse().ok()).collect();
    let &[red, green, blue, white] = numbers.as_chunks().0 else { return None };
    (white != [0.0; 2]).then_some([white, red, green, blue])
}

fn refusal(bytes: &[u8]) -> Option<Error> {
    let mut lines = bytes.split(|byte| *byte == b'\n');
    let mut header = lines.by_ref().take_while(|line| !line.is_empty());
    if header.any(|line| line.starts_with(b"FORMAT=32-bit_rle_xyze")) {
        return Some(Error::unsupported("Radiance HDR in XYZ colour is not supported"));
    }
    let Some(size) = lines.next().filter(|_| lines.next().is_some()) else {
        return Some(source::cut_short());
    };
    let is_turned = matches!(size, [b'+' | b'-', b'X' | b'Y', ..])
        && !(size.starts_with(b"-Y") && size.windows(2).any(|axis| axis == b"+X"));
    is_turned.then(|| Error::unsupported("Radiance HDR that is flipped or turned is not supported"))
}
