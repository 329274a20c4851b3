//! ASTC: 2D and 3D footprints, LDR, sRGB and HDR.

mod block;
mod census;
mod context;
mod explain;
pub(super) mod rdo;
#[cfg(test)]
mod tests;

use ctt_astcenc::{Flags, Preset, Profile};
pub(super) use explain::{Range, Value, classify, explain, pattern};

pub(crate) use census::{census, hdr_twin};
use context::{Configuration, Sample};

use super::{AstcMode, EncodeSettings, Quality};
use crate::error::{Error, Result};
use crate::texture::{ColorSpace, DecoderMode, Format, Pixels, Presentation, Swizzle, Texels};

const ERROR_COLOR: [f32; 4] = [1.0, 0.0, 1.0, 1.0];

/// astcenc's presets stop at an error that suits 8-bit texels. Half floats keep finer ones, so for
/// those the search goes on for two more bits.
const FINE_DECIBELS: f32 = 12.0;

/// One slice of whole blocks that cover `size`, at the precision that a GPU gives: bytes for sRGB
/// or in the `unorm8` decode mode, and otherwise the values of half floats.
pub(super) fn decode(
    format: Format,
    color_space: ColorSpace,
    decoder: DecoderMode,
    blocks: &[u8],
    size: [u32; 2],
    slice: u32,
) -> Pixels {
    let configuration = configure(format, color_space, Preset::Fastest, Flags::DECOMPRESS_ONLY);
    if decoder.gives_astc_bytes(format, color_space) {
        // astcenc takes the decode mode from the type that it is asked for.
        let texels = decode_slice(configuration, blocks, size, slice);
        return Pixels::from_bytes(size[0], size[1], texels);
    }
    let mut texels = decode_slice::<f32>(configuration, blocks, size, slice);
    // In floats, astcenc's error colour is NaN, which nobody would see.
    for texel in texels.iter_mut().filter(|texel| texel.iter().all(|value| value.is_nan())) {
        *texel = ERROR_COLOR;
    }
    Pixels::from_floats(size[0], size[1], texels)
}

fn decode_slice<T: Sample>(
    configuration: Configuration,
    blocks: &[u8],
    size: [u32; 2],
    slice: u32,
) -> Vec<[T; 4]> {
    let mut texels = configuration
        .decompress(blocks, size)
        .expect("astcenc decodes any bytes in every footprint of the format table");
    let area = size[0] as usize * size[1] as usize;
    texels.drain(..slice as usize * area);
    texels.truncate(area);
    texels
}

/// `pixels` are whole blocks. The slices of 3D blocks are stacked top to bottom.
pub(super) fn encode(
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

/// How to show what [`encode`] stores with these settings.
pub(super) fn presentation(settings: &EncodeSettings, plain: Presentation) -> Presentation {
    match (mode_of(settings), Swizzle::parse("ra01")) {
        (AstcMode::Normal, Some(swizzle)) => Presentation { swizzle, rebuild_z: true, ..plain },
        _ => plain,
    }
}

pub(super) fn mode_of(settings: &EncodeSettings) -> AstcMode {
    if settings.has_astc_mode() { settings.astc_mode } else { AstcMode::Plain }
}

fn configure(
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
