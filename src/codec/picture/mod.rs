//! WebP and JPEG files, from libwebp and `jpeg-encoder`.

mod smooth;
mod webp;

use jpeg_encoder::{ColorType, QuantizationTableType, SamplingFactor};

use super::{EncodeSettings, LevelWeights};
use crate::error::{Error, Result};
use crate::texture::{Format, Pixels};

/// Below this quality, a JPEG's colour gets one sample for four texels.
const LEAST_FOR_FULL_CHROMA: u8 = 90;

/// `is_color` is false for data, whose channels all count alike. `weights` say how much each block shows.
pub(crate) fn encode(
    pixels: &Pixels,
    settings: &EncodeSettings,
    is_color: bool,
    weights: Option<&LevelWeights>,
) -> Result<Vec<u8>> {
    let (format, quality, size) =
        (settings.format, settings.image_level(), [pixels.width, pixels.height]);
    let most = if format == Format::JPEG { u32::from(u16::MAX) } else { webp::MOST_SIDE };
    if pixels.width.max(pixels.height) > most {
        return Err(Error::too_large(format!(
            "{} holds at most {most} texels a side",
            format.label()
        )));
    }
    let mut texels = pixels.bytes().into_owned();
    if format == Format::WEBP_LOSSLESS {
        if quality < 100 {
            smooth::for_lossless(&mut texels, size, weights, quality, is_color);
        }
    } else if let Some(weights) = weights {
        smooth::where_it_shows_little(&mut texels, size, weights, format, quality);
    }
    match format == Format::JPEG {
        true => jpeg(&texels, size, quality, is_color),
        false => webp::encode(&texels, size, quality, format == Format::WEBP_LOSSLESS),
    }
}

fn jpeg(
    texels: &[[u8; 4]],
    [width, height]: [u32; 2],
    quality: u8,
    is_color: bool,
) -> Result<Vec<u8>> {
    let mut file = Vec::new();
    let mut encoder = jpeg_encoder::Encoder::new(&mut file, quality);
    let has_full_chroma = !is_color || quality >= LEAST_FOR_FULL_CHROMA;
    encoder.set_sampling_factor(if has_full_chroma {
        SamplingFactor::F_1_1
    } else {
        SamplingFactor::F_2_2
    });
    // The standard's tables are for a photograph at one distance. A texture is also magnified, and lit.
    let table = || QuantizationTableType::Flat;
    encoder.set_quantization_tables(table(), table());
    encoder.set_progressive(true);
    encoder.set_optimized_huffman_tables(true);
    encoder
        .encode(texels.as_flattened(), width as u16, height as u16, ColorType::Rgba)
        .map_err(Error::io)?;
    Ok(file)
}
