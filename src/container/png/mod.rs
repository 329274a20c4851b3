//! PNG. Colour chunks are reported, and only the HDR curves of cICP are applied.

mod cgbi;
mod chunks;

use std::io::Cursor;

use image::DynamicImage;
use image::codecs::png::PngDecoder;
use image::metadata::Orientation;

use super::cicp::{CodePoints, SRGB_TRANSFER};
use super::claims::{Claims, Curve};
use super::{Reading, icc, source};
use crate::error::{Error, ErrorKind, Result};
use crate::texture::{ColorSpace, Gamut, Pixels, Tags, Texture};

pub(super) const MAGIC: &[u8; 8] = b"\x89PNG\r\n\x1a\n";

const DEFLATE_BEST_RATIO: u64 = 1032;

pub(super) fn read(bytes: &[u8], reading: &mut Reading) -> Result<Texture> {
    let standard = cgbi::is_cgbi(bytes).then(|| cgbi::as_standard(bytes)).transpose()?;
    let bytes = standard.as_deref().unwrap_or(bytes);
    let (mut image, info) = decode(bytes).map_err(|error| match error.kind() {
        ErrorKind::TooLarge => error,
        _ => chunks::fault(bytes).unwrap_or(error),
    })?;
    let kind = match info.color_type {
        png::ColorType::Grayscale => "Grey",
        png::ColorType::GrayscaleAlpha => "Grey and alpha",
        png::ColorType::Indexed => "Palette",
        png::ColorType::Rgb => "RGB",
        png::ColorType::Rgba => "RGBA",
    };
    reading.detail("Stored as", format!("{kind}, {}-bit", info.bit_depth as u8));
    if standard.is_some() {
        if info.color_type != png::ColorType::Indexed {
            cgbi::restore(&mut image);
        }
        reading.notice(
            "The file is Apple's CgBI variant of PNG; its premultiplied BGRA is turned back into \
             straight RGBA.",
        );
    }
    if info.animation_control.is_some() {
        reading.notice("The file is animated; only its default image is shown.");
    }
    // The chunk may follow the image, and some writers keep JPEG's prefix in it.
    let exif =
        chunks::find(bytes, b"eXIf").map(|exif| exif.strip_prefix(b"Exif\0\0").unwrap_or(exif));
    source::turn_upright(&mut image, exif.and_then(Orientation::from_exif_chunk), reading);

    let points = info.coding_independent_code_points.map(|chunk| CodePoints {
        primaries: chunk.color_primaries.into(),
        transfer: chunk.transfer_function.into(),
        matrix: chunk.matrix_coefficients.into(),
        is_full_range: chunk.is_video_full_range_image,
    });
    let mut claims = Claims::default();
    if let Some(points) = points {
        points.add_claims(&mut claims, reading);
    }
    add_claims(&info, &mut claims, reading);
    match points {
        Some(points) => points.texture_of(image, claims, reading),
        None => source::as_stored(image, claims, reading),
    }
}

fn decode(bytes: &[u8]) -> Result<(DynamicImage, png::Info<'static>)> {
    // The default limit bounds what ancillary chunks may inflate to; the image has its own check.
    let decoder = PngDecoder::with_limits(Cursor::new(bytes), image::Limits::default())
        .map_err(source::header_error)?;
    let header =
        png::Decoder::new(Cursor::new(bytes)).read_info().map_err(|_| source::damaged_header())?;
    let info = header.info().clone();
    let texels_per_byte = (DEFLATE_BEST_RATIO * 8).div_ceil(info.bits_per_pixel() as u64);
    Ok((source::decode(decoder, bytes, texels_per_byte)?, info))
}

/// In the order of precedence that PNG gives them, which starts with cICP.
fn add_claims(info: &png::Info, claims: &mut Claims, reading: &mut Reading) {
    if let Some(profile) = &info.icc_profile {
        icc::add_claims(profile, claims, reading);
    }
    if let Some(intent) = info.srgb {
        reading.detail("sRGB intent", icc::INTENTS[intent as usize]);
        claims.add_srgb();
    }
    if let Some(gamma) = info.gama_chunk.map(png::ScaledFloat::into_value) {
        reading.detail("Gamma (gAMA)", gamma);
        claims.add_curve(Curve::of_gamma(1.0 / gamma, format!("gamma {gamma}")));
    }
    if let Some(chunk) = info.chrm_chunk {
        let points = [chunk.white, chunk.red, chunk.green, chunk.blue]
            .map(|(x, y)| [x.into_value(), y.into_value()]);
        claims.add_chromaticities(points, reading);
    }
}

/// RGBA at 8 or 16 bits. Colour is tagged as sRGB, or with the primaries in `tags`; data is left
/// untagged.
pub(super) fn write(
    pixels: &Pixels,
    color_space: ColorSpace,
    tags: &Tags,
    wide: bool,
) -> Result<Vec<u8>> {
    let mut info = png::Info::with_size(pixels.width, pixels.height);
    info.color_type = png::ColorType::Rgba;
    info.bit_depth = if wide { png::BitDepth::Sixteen } else { png::BitDepth::Eight };
    let gamut = Gamut::of_tags(tags);
    match gamut {
        Some(gamut) => {
            let gamma = if color_space.is_srgb() { tags.gamma } else { Some(1.0) };
            info.icc_profile = Some(icc::write(gamut, gamma)?.into());
        }
        None => info.srgb = color_space.is_srgb().then_some(png::SrgbRenderingIntent::Perceptual),
    }
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::with_info(&mut bytes, info).map_err(Error::io)?;
    encoder.set_compression(png::Compression::Fast);
    let mut writer = encoder.write_header().map_err(Error::io)?;
    let has_srgb_curve = color_space.is_srgb() && tags.gamma.is_none();
    if let Some(primaries) = gamut.and_then(Gamut::cicp).filter(|_| has_srgb_curve) {
        writer
            .write_chunk(png::chunk::cICP, &[primaries, SRGB_TRANSFER, 0, 1])
            .map_err(Error::io)?;
    }
    let written = if wide {
        let big_endian = |value: &f32| ((value * 65_535.0 + 0.5) as u16).to_be_bytes();
        let samples: Vec<u8> = pixels.floats().as_flattened().iter().flat_map(big_endian).collect();
        writer.write_image_data(&samples)
    } else {
        writer.write_image_data(pixels.bytes().as_flattened())
    };
    written.and_then(|()| writer.finish()).map_err(Error::io)?;
    Ok(bytes)
}
