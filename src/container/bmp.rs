//! Windows bitmaps.

use std::io::Cursor;

use image::codecs::bmp::BmpDecoder;
use image::{DynamicImage, RgbaImage};

use super::claims::{Claims, Primaries};
use super::reader::Reader;
use super::{Reading, icc, source};
use crate::error::{Error, Result};
use crate::texture::Texture;

/// Two letters are a weak signature, so the header's length must also be a known one.
pub(super) fn recognises(bytes: &[u8]) -> bool {
    bytes.starts_with(b"BM")
        && matches!(bytes.get(14..18), Some([12 | 40 | 52 | 56 | 64 | 108 | 124, 0, 0, 0]))
}

/// Run-length coding can skip the rest of a row in two bytes.
const TEXELS_PER_BYTE: u64 = 1 << 15;

/// Where headers of version 4 and 5 name their colour space.
const COLOR_SPACE: std::ops::Range<usize> = 70..74;

/// Where a header of version 5 gives its profile's place, counted from itself, and length.
const PROFILE: u64 = 126;
const HEADER_START: u64 = 14;
const COMPRESSION: std::ops::Range<usize> = 30..34;

pub(super) fn read(bytes: &[u8], reading: &mut Reading) -> Result<Texture> {
    let decoder = BmpDecoder::new(Cursor::new(bytes))
        .map_err(|error| refusal(bytes).unwrap_or_else(|| source::header_error(error)))?;
    let mut image = source::decode(decoder, bytes, TEXELS_PER_BYTE)?;
    if let Some(with_alpha) = with_undeclared_alpha(&image, bytes) {
        image = with_alpha.into();
    }
    let mut claims = Claims::default();
    match bytes.get(COLOR_SPACE).filter(|_| bytes[14] >= 108) {
        Some(b"BGRs" | b" niW") => reading.detail("Claimed colour space", "sRGB"),
        Some(b"DEBM") => icc::add_claims(profile(bytes).unwrap_or_default(), &mut claims, reading),
        Some(b"KNIL") => {
            claims.add_primaries(Primaries::Unknown("links to an ICC profile elsewhere".into()));
        }
        Some(_) => reading.detail("Claimed colour space", "calibrated RGB"),
        None => {}
    }
    source::as_stored(image, claims, reading)
}

/// A header of 40 bytes cannot say that the fourth of 32 bits is alpha. Where it varies, it is.
fn with_undeclared_alpha(image: &DynamicImage, bytes: &[u8]) -> Option<RgbaImage> {
    let word = |at: usize| Some(i32::from_le_bytes(*bytes.get(at..)?.first_chunk()?));
    let is_plain_32_bit = word(14)? == 40 && *bytes.get(28)? == 32 && word(COMPRESSION.start)? == 0;
    if !is_plain_32_bit || image.color().has_alpha() {
        return None;
    }
    let (start, is_bottom_first) = (usize::try_from(word(10)?).ok()?, word(22)? > 0);
    let (width, height) = (image.width() as usize, image.height() as usize);
    let texels = bytes.get(start..)?.as_chunks::<4>().0.get(..width * height)?;
    if texels.iter().all(|texel| texel[3] == texels[0][3]) {
        return None;
    }
    let mut result = image.to_rgba8();
    for (x, y, texel) in result.enumerate_pixels_mut() {
        let row = if is_bottom_first { height - 1 - y as usize } else { y as usize };
        texel[3] = texels[row * width + x as usize][3];
    }
    Some(result)
}

fn profile(bytes: &[u8]) -> Result<&[u8]> {
    let [start, length] = Reader::within(bytes, PROFILE, 8, "header")?.u32s()?.map(u64::from);
    Ok(Reader::within(bytes, HEADER_START + start, length, "ICC profile")?.rest())
}

fn refusal(bytes: &[u8]) -> Option<Error> {
    let what = match (bytes.get(14)?, bytes.get(COMPRESSION)?) {
        (12, _) => return None,
        (64, _) => "an OS/2 header of version 2",
        (_, [4, 0, 0, 0]) => "a JPEG inside",
        (_, [5, 0, 0, 0]) => "a PNG inside",
        (_, [11..=13, 0, 0, 0]) => "CMYK colour",
        (_, [b'D', b'X', b'T', _]) => "DXT blocks inside, as Flight Simulator has them,",
        _ => return None,
    };
    Some(Error::unsupported(format!("BMP with {what} is not supported")))
}
