//! Texels to rows of BCn blocks: which encoder serves each format and quality.

use super::{bc6h, bc7, channel, cluster, quick};
use crate::codec::blocks::{encode_distinct, interleave, split};
use crate::codec::{Emphasis, EncodeSettings, Quality};
use crate::error::{Error, Result};
use crate::texture::{Bc, Format, Number, Pixels, Scheme, Texels};

/// `pixels` is a whole number of blocks.
pub(in crate::codec) fn encode(
    kind: Bc,
    settings: &EncodeSettings,
    emphasis: &Emphasis,
    pixels: &Pixels,
) -> Result<Vec<u8>> {
    let quality = settings.quality;
    let fast = quality == Quality::Fast;
    let signed = settings.format.number() == Number::Snorm;
    // The quick encoder takes only unsigned bytes, which would waste the precision of BC4 and BC5.
    let fast_bytes = fast && !signed && matches!(pixels.texels, Texels::Byte(_));
    let search = |format| search(format, settings, pixels);
    let quickly = |channel| quick::encode_channel(&pixels.bytes(), pixels.width, channel);
    Ok(match kind {
        Bc::Bc1 => {
            // Blocks of three colours lend RDO no indices, so it does without the search for them.
            let has_three = settings.lambda() == 0.0 || quality == Quality::Best;
            colors(pixels, quality, has_three).into_flattened()
        }
        Bc::Bc1a => cut_out(settings, pixels)?,
        Bc::Bc2 => {
            let alphas: Vec<_> = split(&pixels.bytes(), pixels.width)
                .map(|texels| channel::encode_bc2_alpha(texels.map(|texel| texel[3])))
                .collect();
            interleave(&alphas, &colors(pixels, quality, false))
        }
        Bc::Bc3 if fast => interleave(&quickly(3), &colors(pixels, quality, false)),
        Bc::Bc3 => {
            let greys = pixels.bytes().iter().map(|texel| [texel[3]; 4]).collect();
            let alphas = encode(
                Bc::Bc4,
                settings,
                emphasis,
                &Pixels::from_bytes(pixels.width, pixels.height, greys),
            )?;
            interleave(alphas.as_chunks().0, &colors(pixels, quality, false))
        }
        Bc::Bc4 if fast_bytes => quickly(0).into_flattened(),
        Bc::Bc4 if signed => search(dds::Format::BC4_SNORM)?,
        Bc::Bc4 => search(dds::Format::BC4_UNORM)?,
        Bc::Bc5 if fast_bytes => interleave(&quickly(0), &quickly(1)),
        Bc::Bc5 if signed => search(dds::Format::BC5_SNORM)?,
        Bc::Bc5 => search(dds::Format::BC5_UNORM)?,
        Bc::Bc6h => hdr(settings.format, pixels, bc6h::Effort::of(quality)),
        Bc::Bc7 => encode_distinct(&pixels.bytes(), pixels.width, |blocks| {
            bc7::encode(settings, !emphasis.ignores_alpha, blocks)
        })
        .into_flattened(),
    })
}

/// Opaque colour blocks. Without `has_three` they are in the four-colour order, since some decoders
/// wrongly apply BC1's three-colour mode to BC2 and BC3.
fn colors(pixels: &Pixels, quality: Quality, has_three: bool) -> Vec<[u8; 8]> {
    if quality != Quality::Fast {
        return encode_distinct(&pixels.bytes(), pixels.width, |blocks| {
            cluster::encode(blocks, has_three, quality == Quality::Best)
        });
    }
    quick::encode_colors(&pixels.bytes(), pixels.width)
}

/// Only the blocks that have a hole need the encoder that knows of holes.
fn cut_out(settings: &EncodeSettings, pixels: &Pixels) -> Result<Vec<u8>> {
    let mut blocks = colors(pixels, settings.quality, true);
    let (places, holed): (Vec<usize>, Vec<_>) = split(&pixels.bytes(), pixels.width)
        .enumerate()
        .filter(|(_, texels)| texels.iter().any(|texel| texel[3] < 128))
        .unzip();
    if !places.is_empty() {
        let column = Pixels::from_bytes(4, 4 * places.len() as u32, holed.into_flattened());
        let encoded = search(dds::Format::BC1_UNORM, settings, &column)?;
        for (place, block) in places.into_iter().zip(encoded.as_chunks().0) {
            blocks[place] = *block;
        }
    }
    Ok(blocks.into_flattened())
}

/// The `dds` crate's encoders, which refine their endpoints and take floats.
fn search(format: dds::Format, settings: &EncodeSettings, pixels: &Pixels) -> Result<Vec<u8>> {
    let in_range = |value: f32| if value.is_nan() { 0.0 } else { value.clamp(0.0, 1.0) };
    let keeps_alpha = settings.format.channels().has_alpha();
    let storable = |&[red, green, blue, alpha]: &[f32; 4]| {
        [red, green, blue, if keeps_alpha { alpha } else { 1.0 }].map(in_range)
    };
    let texels: Vec<_> = pixels.floats().iter().map(storable).collect();
    let size = dds::Size::new(pixels.width, pixels.height);
    let image =
        dds::ImageView::new(bytemuck::cast_slice(&texels), size, dds::ColorFormat::RGBA_F32)
            .ok_or_else(|| Error::too_large("the tile is too large to encode"))?;
    let mut options = dds::EncodeOptions::default();
    options.parallel = false;
    options.quality = match settings.quality {
        Quality::Fast => dds::CompressionQuality::Fast,
        Quality::Balanced => dds::CompressionQuality::Normal,
        Quality::Best => dds::CompressionQuality::High,
    };
    let mut blocks = Vec::new();
    dds::encode(&mut blocks, image, format, None, &options).map_err(Error::unsupported)?;
    Ok(blocks)
}

/// `None` unless the format has an encoder that serves for nothing but a draft.
pub(in crate::codec) fn draft(format: Format, pixels: &Pixels) -> Option<Vec<u8>> {
    if format == Format::BC7 {
        return Some(split(&pixels.bytes(), pixels.width).flat_map(bc7::draft).collect());
    }
    (format.scheme() == Scheme::Bc(Bc::Bc6h)).then(|| hdr(format, pixels, bc6h::Effort::DRAFT))
}

fn hdr(format: Format, pixels: &Pixels, effort: bc6h::Effort) -> Vec<u8> {
    let blocks: Vec<_> = split(&pixels.floats(), pixels.width).collect();
    bc6h::encode(&blocks, format.number() == Number::Sfloat, effort).into_flattened()
}
