//! Texels to rows of ASTC blocks: by our encoder, or by Arm's astcenc for HDR and 3D.

use ctt_astcenc::{Flags, Preset, Profile};

use super::context::Configuration;
use super::encoder::Blocks;
use super::mode_of;
use crate::codec::emphasis::angle_weights;
use crate::codec::fit::ALPHA;
use crate::codec::rdo::ERROR_PER_BIT;
use crate::codec::{AstcMode, Emphasis, EncodeSettings, Quality, Tile};
use crate::error::{Error, Result};
use crate::texture::{ColorSpace, DecoderMode, Format, Pixels, Rect, Texels};

/// astcenc's presets stop at an error that suits 8-bit texels. Half floats keep finer ones, so for
/// those the search goes on for two more bits.
const FINE_DECIBELS: f32 = 12.0;

/// With this weight, an alpha of 0 throughout a block stays so.
const CLEAR_ALPHA_WEIGHT: f32 = 64.0;

/// `pixels` are those of `tile`, padded to whole blocks. The slices of 3D blocks are stacked top to bottom.
pub(in crate::codec) fn encode(
    settings: &EncodeSettings,
    color_space: ColorSpace,
    emphasis: &Emphasis,
    tile: Tile,
    pixels: &Pixels,
) -> Result<Vec<u8>> {
    if !settings.format.is_flat_ldr_astc() {
        return with_astcenc(settings, color_space, pixels);
    }
    let [width, height, _] = settings.format.block_size();
    // A compressor still spends about half as much on a bit that is left unused. Large blocks seldom
    // repeat, so there such bits are most of what can be saved.
    let share = if width * height > 64 { 1.0 } else { 0.5 };
    let price = settings.lambda() * ERROR_PER_BIT * share;
    let is_fine = is_source_fine(settings.format, color_space, pixels);
    Ok(blocks_of(settings, color_space, emphasis, tile, pixels).encode(
        settings.quality,
        is_fine,
        price,
    ))
}

/// Whether both the texels and what the decoder gives have more than eight bits.
pub(in crate::codec) fn is_source_fine(
    format: Format,
    color_space: ColorSpace,
    pixels: &Pixels,
) -> bool {
    !DecoderMode::default().gives_astc_bytes(format, color_space)
        && !matches!(pixels.texels, Texels::Byte(_))
}

/// Weighed, and ready for our encoder.
pub(in crate::codec) fn blocks_of(
    settings: &EncodeSettings,
    color_space: ColorSpace,
    emphasis: &Emphasis,
    tile: Tile,
    pixels: &Pixels,
) -> Blocks {
    let ([width, height, _], mode) = (settings.format.block_size(), mode_of(settings));
    let gives_bytes = DecoderMode::default().gives_astc_bytes(settings.format, color_space);
    let mut blocks = Blocks::new([width as usize, height as usize], gives_bytes);
    let (mut texels, mut texel_weights) = (Vec::new(), Vec::new());
    for block in Rect::of_size([pixels.width, pixels.height]).split([width, height]) {
        read_block(pixels, block, &mut texels);
        let on_surface = Rect::new(tile.rect.x + block.x, tile.rect.y + block.y, width, height);
        let mut channel_weights = emphasis.weigh_area(tile, on_surface, &mut texel_weights);
        if mode == AstcMode::Normal {
            texels.iter_mut().for_each(|[x, y, z, w]| (*y, *z, *w) = (*x, *x, *y));
            let [x, y] = weigh_angles(&texels, [0, ALPHA], &mut texel_weights);
            channel_weights = [x / 3.0, x / 3.0, x / 3.0, y];
        } else if let Some(channels) = emphasis.normal_xy {
            let weights = weigh_angles(&texels, channels, &mut texel_weights);
            (channel_weights[channels[0]], channel_weights[channels[1]]) = weights.into();
        } else if emphasis.is_direction {
            channel_weights = angle_weights([0, 1, 2].map(|it| mean_square(&texels, it)), true);
        }
        let most_alpha = texels.iter().map(|texel| texel[ALPHA]).fold(0.0, f32::max);
        if mode == AstcMode::AlphaWeighted {
            channel_weights[..ALPHA].iter_mut().for_each(|it| *it *= (most_alpha / 255.0).powi(2));
        }
        if most_alpha == 0.0 {
            channel_weights[ALPHA] = CLEAR_ALPHA_WEIGHT;
        }
        blocks.push(&texels, &texel_weights, channel_weights);
    }
    blocks
}

/// From 0 to 255.
fn read_block(pixels: &Pixels, block: Rect, texels: &mut Vec<[f32; 4]>) {
    texels.clear();
    for y in block.y..block.bottom() {
        let start = (y * pixels.width + block.x) as usize;
        let row = start..start + block.width as usize;
        match &pixels.texels {
            Texels::Byte(all) => texels.extend(all[row].iter().map(|texel| texel.map(f32::from))),
            Texels::Float(all) => {
                let scaled = |value: f32| if value > 0.0 { value.min(1.0) * 255.0 } else { 0.0 };
                texels.extend(all[row].iter().map(|texel| texel.map(scaled)));
            }
        }
    }
}

/// Of the part of a direction that a channel holds.
fn square(value: f32) -> f32 {
    (value / 127.5 - 1.0).powi(2)
}

fn mean_square(texels: &[[f32; 4]], channel: usize) -> f32 {
    texels.iter().map(|texel| square(texel[channel])).sum::<f32>() / texels.len() as f32
}

/// Where Z is rebuilt, a miss turns a steep normal further than a flat one. This gives the weights
/// of the `channels` that hold X and Y, and scales those of the texels.
fn weigh_angles(texels: &[[f32; 4]], channels: [usize; 2], texel_weights: &mut [f32]) -> [f32; 2] {
    let weights = |[x, y]: [f32; 2]| angle_weights([x, y, 0.0], false);
    for (weight, texel) in texel_weights.iter_mut().zip(texels) {
        let [x, y, ..] = weights(channels.map(|channel| square(texel[channel])));
        *weight *= (x + y) / 2.0;
    }
    let [x, y, ..] = weights(channels.map(|channel| mean_square(texels, channel)));
    [x, y].map(|weight| 2.0 * weight / (x + y))
}

fn with_astcenc(
    settings: &EncodeSettings,
    color_space: ColorSpace,
    pixels: &Pixels,
) -> Result<Vec<u8>> {
    let format = settings.format;
    let preset = match settings.quality {
        Quality::Fast => Preset::Fast,
        Quality::Balanced => Preset::Medium,
        Quality::Best => Preset::Thorough,
    };
    let (flags, swizzle) = match mode_of(settings) {
        AstcMode::Plain => (Flags::empty(), ctt_astcenc::Swizzle::IDENTITY),
        AstcMode::Normal => (Flags::MAP_NORMAL, ctt_astcenc::Swizzle::RRRG),
        AstcMode::AlphaWeighted => (Flags::USE_ALPHA_WEIGHT, ctt_astcenc::Swizzle::IDENTITY),
    };
    let configuration = configure(format, color_space, preset, flags | Flags::SELF_DECOMPRESS_ONLY);
    let size = [pixels.width, pixels.height / format.block_size()[2]];
    let blocks = match &pixels.texels {
        Texels::Byte(texels) if !format.is_float() => {
            configuration.compress(texels.clone(), size, swizzle)
        }
        _ => {
            let most = if format.is_float() { half::f16::MAX.to_f32() } else { 1.0 };
            let storable = |value: f32| if value > 0.0 { value.min(most) } else { 0.0 };
            let texels = pixels.floats().iter().map(|texel| texel.map(storable)).collect();
            let is_fine = DecoderMode::has_astc_mode(format, color_space);
            let extra_decibels = if is_fine { FINE_DECIBELS } else { 0.0 };
            Configuration { extra_decibels, ..configuration }.compress(texels, size, swizzle)
        }
    };
    blocks.map_err(|error| Error::unsupported(format!("{format} could not be encoded: {error}")))
}

pub(super) fn configure(
    format: Format,
    color_space: ColorSpace,
    preset: Preset,
    flags: Flags,
) -> Configuration {
    let (profile, rounding) = match (format.is_float(), color_space.is_srgb()) {
        // Alpha is encoded as coverage, 0 to 1. Blocks with HDR alpha still decode in full.
        (true, _) => (Profile::HdrRgbLdrA, Flags::empty()),
        (false, true) => (Profile::LdrSrgb, Flags::USE_DECODE_UNORM8),
        (false, false) => (Profile::Ldr, Flags::empty()),
    };
    Configuration {
        footprint: format.block_size(),
        profile,
        preset,
        flags: flags | rounding,
        extra_decibels: 0.0,
    }
}
