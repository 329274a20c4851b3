//! PNG. Colour chunks are reported and never applied.

use std::io::Cursor;

use image::codecs::png::PngDecoder;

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

/// Deflate's best ratio, on 1-bit texels.
const TEXELS_PER_BYTE: u64 = 1032 * 8;

fn read(bytes: &[u8], reading: &mut Reading) -> Result<Texture> {
    // The default limit bounds what ancillary chunks may inflate to; the image has its own check.
    let decoder = PngDecoder::with_limits(Cursor::new(bytes), image::Limits::default())
        .map_err(source::image_error)?;
    let image = source::decode(decoder, bytes, TEXELS_PER_BYTE)?;
    if let Ok(header) = png::Decoder::new(Cursor::new(bytes)).read_info() {
        report_claims(header.info(), reading);
    }
    source::into_texture(image)
}

fn report_claims(info: &png::Info, reading: &mut Reading) {
    reading.detail("Stored as", format!("{:?}, {}-bit", info.color_type, info.bit_depth as u8));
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
    if let Some(points) = info.coding_independent_code_points {
        let (primaries, transfer) = (points.color_primaries, points.transfer_function);
        let claim = format!("primaries {primaries}, transfer {transfer}");
        if (primaries, transfer) != (1, 13) {
            reading.notice(format!("The file claims cICP {claim}; values are used as stored."));
        }
        reading.detail("Code points (cICP)", claim);
    }
    if info.animation_control.is_some() {
        reading.notice("The file is animated; only its default image is shown.");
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
