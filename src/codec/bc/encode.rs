//! Texels to rows of BCn blocks: which encoder serves each format and quality.

use ctt_intel_texture_compressor as intel;
use half::f16;

use super::{bc6h_signed, bc7, channel, color};
use crate::codec::blocks::split;
use crate::codec::{EncodeSettings, Quality};
use crate::error::{Error, Result};
use crate::texture::{Bc, Number, Pixels, Texels};

/// `pixels` is a whole number of blocks.
pub(in crate::codec) fn encode(
    kind: Bc,
    settings: &EncodeSettings,
    pixels: &Pixels,
) -> Result<Vec<u8>> {
    let quality = settings.quality;
    let fast = quality == Quality::Fast;
    let signed = settings.format.number() == Number::Snorm;
    // Intel's kernels take only unsigned bytes, which would waste the precision of BC4 and BC5.
    let fast_bytes = fast && !signed && matches!(pixels.texels, Texels::Byte(_));
    let search = |format| search(format, settings, pixels);
    let mut blocks = match kind {
        Bc::Bc1 if fast => fast_colors(pixels),
        Bc::Bc1 | Bc::Bc1a => search(dds::Format::BC1_UNORM)?,
        Bc::Bc2 if fast => fast_bc2(pixels),
        Bc::Bc2 => search(dds::Format::BC2_UNORM)?,
        Bc::Bc3 if fast => with_intel(pixels, intel::bc3::compress_blocks),
        Bc::Bc3 => search(dds::Format::BC3_UNORM)?,
        Bc::Bc4 if fast_bytes => with_intel(pixels, intel::bc4::compress_blocks),
        Bc::Bc4 if signed => search(dds::Format::BC4_SNORM)?,
        Bc::Bc4 => search(dds::Format::BC4_UNORM)?,
        Bc::Bc5 if fast_bytes => with_intel(pixels, intel::bc5::compress_blocks),
        Bc::Bc5 if signed => search(dds::Format::BC5_SNORM)?,
        Bc::Bc5 => search(dds::Format::BC5_UNORM)?,
        Bc::Bc6h if settings.format.number() == Number::Sfloat => {
            let blocks = split(&pixels.floats(), pixels.width).collect::<Vec<_>>();
            blocks.iter().flat_map(|texels| bc6h_signed::encode(quality, texels)).collect()
        }
        Bc::Bc6h => bc6h(quality, pixels),
        Bc::Bc7 => bc7::encode(settings, &split(&pixels.bytes(), pixels.width).collect::<Vec<_>>()),
    };
    if matches!(kind, Bc::Bc2 | Bc::Bc3) {
        // Some decoders wrongly apply BC1's three-colour mode to these formats.
        let colors = blocks.as_chunks_mut().0.iter_mut().skip(1).step_by(2);
        colors.for_each(color::order_as_four_colors);
    }
    Ok(blocks)
}

/// Runs one of Intel's kernels on the first `CHANNELS` channels.
fn with_intel<const CHANNELS: usize>(
    pixels: &Pixels,
    compress: impl Fn(&intel::Surface<'_, CHANNELS>) -> Vec<u8>,
) -> Vec<u8> {
    let texels: Vec<[u8; CHANNELS]> =
        pixels.bytes().iter().map(|texel| std::array::from_fn(|channel| texel[channel])).collect();
    let stride = pixels.width * CHANNELS as u32;
    compress(&intel::Surface::new(texels.as_flattened(), pixels.width, pixels.height, stride))
}

fn fast_colors(pixels: &Pixels) -> Vec<u8> {
    let mut blocks = with_intel(pixels, intel::bc1::compress_blocks);
    blocks.as_chunks_mut().0.iter_mut().for_each(color::order_as_four_colors);
    blocks
}

fn fast_bc2(pixels: &Pixels) -> Vec<u8> {
    let colors = fast_colors(pixels);
    let texels = pixels.bytes();
    let blocks = split(&texels, pixels.width).zip(colors.as_chunks::<8>().0);
    blocks
        .flat_map(|(texels, colors)| {
            [channel::encode_bc2_alpha(texels.map(|texel| texel[3])), *colors]
        })
        .flatten()
        .collect()
}

/// The `dds` crate's encoders, which refine their endpoints and take floats.
fn search(format: dds::Format, settings: &EncodeSettings, pixels: &Pixels) -> Result<Vec<u8>> {
    let in_range = |value: f32| if value.is_nan() { 0.0 } else { value.clamp(0.0, 1.0) };
    let keeps_alpha = settings.format.channels().has_alpha();
    let texels: Vec<[f32; 4]> = pixels
        .floats()
        .iter()
        .map(|&[red, green, blue, alpha]| {
            [red, green, blue, if keeps_alpha { alpha } else { 1.0 }].map(in_range)
        })
        .collect();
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

fn bc6h(quality: Quality, pixels: &Pixels) -> Vec<u8> {
    // The kernel reads a half's bits as a magnitude, so even -0 would come out as very bright.
    let unsigned_half = |value: f32| {
        if value > 0.0 { f16::from_f32(value.min(f16::MAX.to_f32())) } else { f16::ZERO }
    };
    let texels: Vec<[f16; 4]> =
        pixels.floats().iter().map(|texel| texel.map(unsigned_half)).collect();
    let bytes = bytemuck::cast_slice(&texels);
    let surface = intel::Surface::new(bytes, pixels.width, pixels.height, pixels.width * 8);
    // The `very_fast` preset tries no partitions and loses about 6 dB, too much even for a draft.
    let preset = match quality {
        Quality::Fast => intel::bc6h::fast_settings(),
        Quality::Balanced => intel::bc6h::basic_settings(),
        Quality::Best => intel::bc6h::slow_settings(),
    };
    intel::bc6h::compress_blocks(&preset, &surface)
}
