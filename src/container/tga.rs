//! Truevision TGA.

use std::io::Cursor;

use image::codecs::tga::{TgaDecoder, TgaEncoder};

use super::kind::Row;
use super::{Reading, source};
use crate::error::{Error, Result};
use crate::texture::{Pixels, Swizzle, Texture};

pub(super) static ROW: Row = Row {
    name: "tga",
    label: "TGA",
    extensions: &["tga"],
    is_source_image: true,
    recognises: has_plausible_header,
    read,
    writer: None,
};

/// A two-byte packet repeats a texel up to 128 times.
const TEXELS_PER_BYTE: u64 = 64;

fn has_plausible_header(bytes: &[u8]) -> bool {
    // The colour map type, the image type and the bits per texel.
    matches!(
        bytes.first_chunk::<18>(),
        Some([_, 0 | 1, 1..=3 | 9..=11, .., 8 | 15 | 16 | 24 | 32, _])
    )
}

fn read(bytes: &[u8], reading: &mut Reading) -> Result<Texture> {
    let decoder = TgaDecoder::new(Cursor::new(bytes)).map_err(source::image_error)?;
    let mut texture = source::into_texture(source::decode(decoder, bytes, TEXELS_PER_BYTE)?)?;
    let descriptor = bytes.get(17).copied().unwrap_or_default();
    let corners = ["bottom left", "bottom right", "top left", "top right"];
    reading.detail("Origin", corners[usize::from(descriptor >> 4 & 3)]);
    if texture.format().channels().has_alpha() {
        let mut texels = texture.level(0).chunks_exact(texture.format().block_bytes());
        if texels.all(|texel| texel.last() == Some(&0)) {
            // A swizzle keeps the stored alpha, so that the choice can be undone.
            texture.presentation.swizzle = Swizzle::parse("rgb1").unwrap_or_default();
            reading.notice("Alpha is zero everywhere, so the image is shown as opaque.");
        } else if descriptor & 15 == 0 {
            reading.notice("The header declares no alpha bits, but there is alpha; it is kept.");
        }
    } else if descriptor & 15 == 1 {
        reading.notice("Each texel has one attribute bit, which is not read as alpha.");
    }
    Ok(texture)
}

pub(super) fn write(pixels: &Pixels) -> Result<Vec<u8>> {
    let Pixels { width, height, .. } = *pixels;
    if width.max(height) > u16::MAX.into() {
        return Err(Error::usage(format!("TGA cannot hold {width}x{height} texels; use PNG")));
    }
    let mut bytes = Vec::new();
    TgaEncoder::new(&mut bytes)
        .encode(pixels.bytes().as_flattened(), width, height, image::ExtendedColorType::Rgba8)
        .map_err(Error::io)?;
    Ok(bytes)
}
