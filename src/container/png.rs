//! PNG. Colour chunks are reported, and only the HDR curves of cICP are applied.

use std::io::Cursor;

use image::codecs::png::PngDecoder;

use super::cicp::CodePoints;
use super::kind::Row;
use super::{Reading, source};
use crate::error::{Error, Result};
use crate::texture::{ColorSpace, Pixels, Texture};

pub(super) static ROW: Row = Row {
    name: "png",
    label: "PNG",
    extensions: &["png"],
    is_source_image: true,
    recognises: |bytes| bytes.starts_with(b"\x89PNG\r\n\x1a\n"),
    read,
    writer: None,
};

const DEFLATE_BEST_RATIO: u64 = 1032;

fn read(bytes: &[u8], reading: &mut Reading) -> Result<Texture> {
    // The default limit bounds what ancillary chunks may inflate to; the image has its own check.
    let decoder = PngDecoder::with_limits(Cursor::new(bytes), image::Limits::default())
        .map_err(source::image_error)?;

    let header = png::Decoder::new(Cursor::new(bytes)).read_info().map_err(Error::malformed)?;
    let info = header.info();
    let image = source::decode(
        decoder,
        bytes,
        (DEFLATE_BEST_RATIO * 8).div_ceil(info.bits_per_pixel() as u64),
    )?;
    reading.detail("Stored as", format!("{:?}, {}-bit", info.color_type, info.bit_depth as u8));
    if info.animation_control.is_some() {
        reading.notice("The file is animated; only its default image is shown.");
    }
    let Some(chunk) = info.coding_independent_code_points else {
        report_claims(info, reading);
        return source::as_stored(image, reading);
    };
    let points = CodePoints {
        primaries: chunk.color_primaries.into(),
        transfer: chunk.transfer_function.into(),
        matrix: chunk.matrix_coefficients.into(),
        is_full_range: chunk.is_video_full_range_image,
    };
    points.report(reading, |reading| report_claims(info, reading));
    points.texture_of(image, reading)
}

fn report_claims(info: &png::Info, reading: &mut Reading) {
    if let Some(intent) = info.srgb {
        reading.detail("sRGB intent", format!("{intent:?}"));
    }
    if let Some(profile) = &info.icc_profile {
        source::report_profile(profile, reading);
    }
    if let Some(gamma) = info.gama_chunk.map(png::ScaledFloat::into_value) {
        reading.detail("Gamma (gAMA)", gamma);
        if (gamma - 1.0 / 2.2).abs() > 0.01 {
            reading.notice(format!("The file claims gamma {gamma}; values are used as stored."));
        }
    }
    if let Some(chunk) = info.chrm_chunk {
        let points = [chunk.white, chunk.red, chunk.green, chunk.blue]
            .map(|(x, y)| (x.into_value(), y.into_value()));
        source::report_chromaticities(points, reading);
    }
}

/// RGBA at 8 or 16 bits. Colour is tagged as sRGB; data is left untagged.
pub(super) fn write(pixels: &Pixels, color_space: ColorSpace, wide: bool) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, pixels.width, pixels.height);
    encoder.set_color(png::ColorType::Rgba);
    encoder.set_depth(if wide { png::BitDepth::Sixteen } else { png::BitDepth::Eight });
    encoder.set_compression(png::Compression::Fast);
    if color_space.is_srgb() {
        encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
    }
    let mut writer = encoder.write_header().map_err(Error::io)?;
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
