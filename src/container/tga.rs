//! Truevision TGA.

use std::io::Read;

use image::codecs::tga::{TgaDecoder, TgaEncoder};

use super::reader::Reader;
use super::{Reading, source};
use crate::error::{Error, Result};
use crate::texture::{Format, Pixels, Swizzle, Texture};

/// A two-byte packet repeats a texel up to 128 times.
const TEXELS_PER_BYTE: u64 = 64;

const TRUE_COLOR: u8 = 2;
const GREY: u8 = 3;
const RUN_LENGTH: u8 = 8;
const ALPHA_BITS: u8 = 0xF;

pub(super) fn has_plausible_header(bytes: &[u8]) -> bool {
    // The colour map type, the image type and the bits per texel.
    matches!(
        bytes.first_chunk::<18>(),
        Some([_, 0 | 1, 1..=3 | 9..=11, .., 8 | 15 | 16 | 24 | 32, _])
    )
}

pub(super) fn read(bytes: &[u8], reading: &mut Reading) -> Result<Texture> {
    let mut reader = Reader::new(bytes, "TGA header");
    let mut header: [u8; 18] = reader.array()?;
    let [_, _, image_type, _, _, _, _, map_bits, .., texel_bits, descriptor] = header;
    let declares_alpha = descriptor & ALPHA_BITS != 0;
    // The decoder drops the alpha of 5-bit colour, but hands over 16-bit grey as it is stored.
    let is_packed = image_type & !RUN_LENGTH == TRUE_COLOR && matches!(texel_bits, 15 | 16);
    if is_packed {
        (header[2], header[16]) = (image_type & RUN_LENGTH | GREY, 16);
    }
    // Writers often get the count of alpha bits wrong, and the depth implies it.
    let has_alpha_byte = match header[2] & !RUN_LENGTH {
        GREY => header[16] == 16,
        TRUE_COLOR => texel_bits == 32,
        _ => map_bits == 32,
    };
    header[17] = descriptor & !ALPHA_BITS | if has_alpha_byte { 8 } else { 0 };

    let decoder =
        TgaDecoder::new(header.as_slice().chain(reader.rest())).map_err(source::header_error)?;
    let mut texture = source::into_texture(source::decode(decoder, bytes, TEXELS_PER_BYTE)?)?;
    if is_packed {
        let format = if declares_alpha { Format::ARGB1555 } else { Format::XRGB1555 };
        let levels = vec![texture.level(0).clone()];
        texture = Texture::from_shared(format, texture.shape(), texture.color_space, levels)?;
    }
    let corners = ["bottom left", "bottom right", "top left", "top right"];
    reading.detail("Origin", corners[usize::from(descriptor >> 4 & 3)]);
    if texture.format().channels().has_alpha() {
        interpret_alpha(&mut texture, declares_alpha, attribute_type(bytes), reading);
    }
    Ok(texture)
}

/// What a TGA 2.0 extension area says that alpha holds: below 3 nothing, 4 premultiplied alpha.
fn attribute_type(bytes: &[u8]) -> Option<u8> {
    let offsets: &[u8; 8] = bytes.strip_suffix(b"TRUEVISION-XFILE.\0")?.last_chunk()?;
    let start = u32::from_le_bytes(*offsets.first_chunk()?);
    bytes.get(start as usize..).filter(|_| start != 0)?.get(494).copied()
}

fn interpret_alpha(
    texture: &mut Texture,
    is_declared: bool,
    attribute_type: Option<u8>,
    reading: &mut Reading,
) {
    let mask = if texture.format() == Format::ARGB1555 { 0x80 } else { 0xFF };
    let is_everywhere = |value: u8| {
        let mut texels = texture.level(0).chunks_exact(texture.format().block_bytes());
        texels.all(|texel| texel[texel.len() - 1] & mask == value)
    };
    let reason_to_hide = if is_everywhere(mask) {
        None
    } else if is_everywhere(0) {
        Some("Alpha is zero everywhere")
    } else if !is_declared && matches!(attribute_type, Some(0..3)) {
        Some("The header and the extension area both say that there is no alpha")
    } else {
        if !is_declared {
            reading.notice("The header declares no alpha bits, but there is alpha; it is kept.");
        }
        None
    };
    if attribute_type == Some(4) {
        source::mark_premultiplied(texture);
    }
    if let Some(reason) = reason_to_hide {
        // A swizzle keeps the stored alpha, so that the choice can be undone.
        texture.presentation.swizzle = Swizzle::parse("rgb1").unwrap_or_default();
        reading.notice(format!("{reason}, so the image is shown as opaque."));
    }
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
