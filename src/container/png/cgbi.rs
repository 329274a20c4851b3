//! Apple's CgBI variant, which Xcode makes of an app's PNGs: bare deflate, and premultiplied BGRA.

use image::DynamicImage;

use super::{MAGIC, chunks};
use crate::error::Result;
use crate::texture::check_memory;

const ZLIB_HEADER: [u8; 2] = [0x78, 0x01];

pub(super) fn is_cgbi(file: &[u8]) -> bool {
    chunks::of(file).next().is_some_and(|chunk| &chunk.name == b"CgBI")
}

/// The file with its stream wrapped as zlib. The decoder does not read the stream's checksum.
pub(super) fn as_standard(file: &[u8]) -> Result<Vec<u8>> {
    check_memory(file.len() as u64)?;
    let (mut standard, mut is_in_image) = (MAGIC.to_vec(), false);
    for chunk in chunks::of(file).skip(1) {
        chunk.check()?;
        match (is_in_image, &chunk.name == b"IDAT") {
            (false, true) => chunks::append(&mut standard, b"IDAT", &ZLIB_HEADER),
            (true, false) => chunks::append(&mut standard, b"IDAT", &[0; 4]),
            _ => {}
        }
        is_in_image = &chunk.name == b"IDAT";
        chunks::append(&mut standard, &chunk.name, chunk.data);
    }
    Ok(standard)
}

/// Back to the RGB order and straight alpha of the PNG that it was made from.
pub(super) fn restore(image: &mut DynamicImage) {
    let straight = |value: u8, alpha: u8| match u32::from(alpha) {
        0 => value,
        alpha => ((u32::from(value) * 255 + alpha / 2) / alpha).min(255) as u8,
    };
    match image {
        DynamicImage::ImageRgb8(image) => image.pixels_mut().for_each(|texel| texel.0.reverse()),
        DynamicImage::ImageRgba8(image) => image.pixels_mut().for_each(|texel| {
            let [blue, green, red, alpha] = texel.0;
            texel.0[..3].copy_from_slice(&[red, green, blue].map(|value| straight(value, alpha)));
        }),
        _ => {}
    }
}
