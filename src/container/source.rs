//! What the readers of source images share.

use image::metadata::Orientation;
use image::{ColorType, DynamicImage, ImageDecoder, ImageError};

use super::Reading;
use crate::error::{Error, Result};
use crate::texture::{ColorSpace, Format, Shape, Texture, check_memory};

/// The detail that says what was done about a file's claims.
pub(super) const TREATMENT: &str = "Treated as";

/// White, red, green and blue.
const SRGB_CHROMATICITIES: [(f32, f32); 4] =
    [(0.3127, 0.329), (0.64, 0.33), (0.3, 0.6), (0.15, 0.06)];

/// The low byte of the rendering intent in an ICC profile's header.
const ICC_INTENT: usize = 67;

pub(super) fn image_error(error: ImageError) -> Error {
    match error {
        ImageError::Unsupported(cause) => Error::unsupported(cause),
        ImageError::Limits(cause) => Error::too_large(cause),
        ImageError::IoError(cause) if cause.kind() == std::io::ErrorKind::UnexpectedEof => {
            Error::malformed("the file ends before its image does")
        }
        other => Error::malformed(other.to_string().trim_end()),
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
    if u64::from(shape.width) * u64::from(shape.height) / texels_per_byte > file.len() as u64 {
        return Err(Error::malformed(format!(
            "{} bytes are too few for the {}x{} image that the header declares",
            file.len(),
            shape.width,
            shape.height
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
    DynamicImage::from_decoder(decoder).map_err(image_error)
}

/// As [`decode`], but reports any ICC profile and obeys any EXIF orientation.
pub(super) fn decode_upright(
    mut decoder: impl ImageDecoder,
    file: &[u8],
    texels_per_byte: u64,
    reading: &mut Reading,
) -> Result<DynamicImage> {
    if let Ok(Some(profile)) = decoder.icc_profile() {
        report_profile(&profile, reading);
    }
    let orientation = decoder.orientation().unwrap_or(Orientation::NoTransforms);
    let mut image = decode(decoder, file, texels_per_byte)?;
    if orientation != Orientation::NoTransforms {
        image.apply_orientation(orientation);
        reading.notice(format!(
            "The image is turned upright by its EXIF orientation ({}), which an engine may ignore.",
            orientation.to_exif()
        ));
    }
    Ok(image)
}

/// As [`into_texture`], and records that no claim about colour changed the values.
pub(super) fn as_stored(image: DynamicImage, reading: &mut Reading) -> Result<Texture> {
    let texture = into_texture(image)?;
    report_as_stored(texture.color_space, reading);
    Ok(texture)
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

fn format_of(color: ColorType) -> Result<Format> {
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
        other => return Err(Error::unsupported(format!("{other:?} texels are not supported"))),
    })
}

/// Records an ICC profile, with a notice unless it names sRGB. No profile is ever applied.
pub(super) fn report_profile(profile: &[u8], reading: &mut Reading) {
    // The profile's description is ASCII or UTF-16; dropping zeros lets one search serve both.
    let text: Vec<u8> = profile.iter().copied().filter(|byte| *byte != 0).collect();
    if text.windows(4).any(|word| word == b"sRGB") {
        reading.detail("ICC profile", "sRGB");
    } else {
        reading.detail("ICC profile", format!("{} bytes, not sRGB", profile.len()));
        reading.notice("The file has an ICC profile other than sRGB; values are used as stored.");
    }
    let intents = ["Perceptual", "Relative colorimetric", "Saturation", "Absolute colorimetric"];
    if let Some(intent) = profile.get(ICC_INTENT).and_then(|code| intents.get(usize::from(*code))) {
        reading.detail("ICC intent", intent);
    }
}

/// Records white, red, green and blue, with a notice unless they are those of sRGB.
pub(super) fn report_chromaticities(points: [(f32, f32); 4], reading: &mut Reading) {
    reading.detail("White and primaries", format!("{points:?}"));
    let mut pairs = points.iter().zip(SRGB_CHROMATICITIES);
    if pairs.any(|(own, srgb)| (own.0 - srgb.0).hypot(own.1 - srgb.1) > 0.005) {
        reading.notice("The file claims primaries other than sRGB; values are used as stored.");
    }
}
