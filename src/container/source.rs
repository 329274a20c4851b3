//! What the readers of source images share.

use image::metadata::Orientation;
use image::{ColorType, DynamicImage, ImageDecoder, ImageError};

use super::claims::Claims;
use super::{Reading, icc};
use crate::error::{Error, Result};
use crate::texture::{ColorSpace, Format, Shape, Texture, check_memory};

/// The detail that says what was done about a file's claims.
pub(super) const TREATMENT: &str = "Treated as";

pub(super) fn cut_short() -> Error {
    Error::malformed("the file ends before its image does")
}

pub(super) fn damaged_header() -> Error {
    Error::malformed("the file is damaged: its header does not describe an image")
}

pub(super) fn damaged_texels() -> Error {
    Error::malformed("the file is damaged: its texels cannot be decoded")
}

pub(super) fn header_error(error: ImageError) -> Error {
    image_error(&error).unwrap_or_else(damaged_header)
}

/// The crate's own messages are written for programmers, so only their kind is used.
fn image_error(error: &ImageError) -> Option<Error> {
    match error {
        ImageError::Unsupported(_) => {
            Some(Error::unsupported("its header names a texel layout that is not supported"))
        }
        ImageError::Limits(_) => {
            Some(Error::too_large("the image or its metadata is too large to decode"))
        }
        ImageError::IoError(cause) if cause.kind() == std::io::ErrorKind::UnexpectedEof => {
            Some(cut_short())
        }
        _ => None,
    }
}

/// Refuses a size past the limits, or one that the file could not fill even at the best ratio of
/// its compression, `texels_per_byte`.
pub(super) fn check_size(
    shape: Shape,
    format: Format,
    file: &[u8],
    texels_per_byte: u64,
) -> Result<()> {
    shape.validate(format)?;
    let (Shape { width, height, .. }, length) = (shape, file.len() as u64);
    if u64::from(width) * u64::from(height) / texels_per_byte > length {
        return Err(Error::malformed(format!(
            "{length} bytes are too few for the {width}x{height} image that the header declares"
        )));
    }
    check_memory(shape.total_bytes(format))
}

pub(super) fn decode(
    decoder: impl ImageDecoder,
    file: &[u8],
    texels_per_byte: u64,
) -> Result<DynamicImage> {
    let (width, height) = decoder.dimensions();
    let format = format_of(decoder.color_type())?;
    check_size(Shape::flat(width, height), format, file, texels_per_byte)?;
    DynamicImage::from_decoder(decoder)
        .map_err(|error| image_error(&error).unwrap_or_else(damaged_texels))
}

/// As [`decode`] and [`as_stored`], with any ICC profile and EXIF orientation.
pub(super) fn read_upright(
    mut decoder: impl ImageDecoder,
    file: &[u8],
    texels_per_byte: u64,
    reading: &mut Reading,
) -> Result<Texture> {
    let mut claims = Claims::default();
    if let Ok(Some(profile)) = decoder.icc_profile() {
        icc::add_claims(&profile, &mut claims, reading);
    }
    let orientation = decoder.orientation().ok();
    let mut image = decode(decoder, file, texels_per_byte)?;
    turn_upright(&mut image, orientation, reading);
    as_stored(image, claims, reading)
}

pub(super) fn turn_upright(
    image: &mut DynamicImage,
    orientation: Option<Orientation>,
    reading: &mut Reading,
) {
    if let Some(orientation) = orientation.filter(|turn| *turn != Orientation::NoTransforms) {
        image.apply_orientation(orientation);
        reading.notice(format!(
            "The image is turned upright by its EXIF orientation ({}), which an engine may ignore.",
            orientation.to_exif()
        ));
    }
}

/// As [`into_texture`], and records the claims about colour and that none changed the values.
pub(super) fn as_stored(
    image: DynamicImage,
    claims: Claims,
    reading: &mut Reading,
) -> Result<Texture> {
    let mut texture = into_texture(image)?;
    claims.record(&mut texture, reading);
    report_as_stored(texture.color_space, reading);
    Ok(texture)
}

/// An image file multiplies the values that it stores, whatever their curve.
pub(super) fn mark_premultiplied(texture: &mut Texture) {
    texture.presentation.premultiplied = true;
    texture.tags.premultiplied_after_curve = texture.color_space.is_srgb();
}

pub(super) fn report_as_stored(color_space: ColorSpace, reading: &mut Reading) {
    let meaning = if color_space.is_srgb() { "sRGB or data, by role" } else { "linear" };
    reading.detail(TREATMENT, format!("{meaning}; no colour conversion is applied"));
}

/// Integer images are taken as sRGB and float ones as linear, until a role says otherwise.
pub(super) fn into_texture(image: DynamicImage) -> Result<Texture> {
    let format = format_of(image.color())?;
    let shape = Shape::flat(image.width(), image.height());
    let sample_bytes = format.block_bytes() / usize::from(image.color().channel_count());
    let mut bytes = image.into_bytes();
    if cfg!(target_endian = "big") {
        bytes.chunks_exact_mut(sample_bytes).for_each(<[u8]>::reverse);
    }
    Texture::new(format, shape, ColorSpace::srgb_if(!format.is_float()), vec![bytes])
}

pub(super) fn format_of(color: ColorType) -> Result<Format> {
    Ok(match color {
        ColorType::L8 => Format::L8,
        ColorType::La8 => Format::LA8,
        ColorType::Rgb8 => Format::RGB8,
        ColorType::Rgba8 => Format::RGBA8,
        ColorType::L16 => Format::L16,
        ColorType::La16 => Format::LA16,
        ColorType::Rgb16 => Format::RGB16,
        ColorType::Rgba16 => Format::RGBA16,
        ColorType::Rgb32F => Format::RGB32F,
        ColorType::Rgba32F => Format::RGBA32F,
        _ => return Err(Error::unsupported("its kind of texel is not supported")),
    })
}
