//! BC7 through bc7e, with a repair that keeps opaque blocks opaque and clear blocks clear.

use ctt_bc7enc_rdo as bc7e;
use ctt_bc7enc_rdo::bindings::bc7e_compress_block_params as Parameters;

use super::{Block, bc7_mode6};
use crate::codec::{EncodeSettings, Quality};

type Texels = Block<[u8; 4]>;

/// `dds` is the fastest at whole rows of blocks.
pub(super) fn decode_rows(mut blocks: &[u8], [width, height]: [u32; 2]) -> Vec<[u8; 4]> {
    let mut texels = vec![[0; 4]; blocks.len()];
    let image = dds::ImageViewMut::new(
        texels.as_flattened_mut(),
        dds::Size::new(width, height),
        dds::ColorFormat::RGBA_U8,
    );
    image
        .and_then(|image| {
            dds::decode(&mut blocks, image, dds::Format::BC7_UNORM, &dds::DecodeOptions::default())
                .ok()
        })
        .expect("a block has a byte for each of its texels");
    texels
}

pub(super) fn decode(block: &[u8; 16]) -> Texels {
    let mut texels = [[0; 4]; 16];
    bcdec_rs::bc7(block, texels.as_flattened_mut(), 4 * 4);
    texels
}

pub(super) fn encode(settings: &EncodeSettings, sources: &[Texels]) -> Vec<[u8; 16]> {
    let mut parameters = parameters(settings.quality, settings.perceptual);
    // At best, our own search stands in for mode 6 in opaque blocks, and starts from a quick one of bc7e's.
    let has_own_mode6 = settings.quality == Quality::Best && !settings.perceptual;
    parameters.m_opaque_settings.m_use_mode[6] &= !has_own_mode6;
    let mut blocks = compress(sources, &parameters);
    if has_own_mode6 {
        let starts = compress(sources, &bc7e::params_init_ultrafast(false));
        for ((source, block), start) in sources
            .iter()
            .zip(&mut blocks)
            .zip(starts)
            .filter(|((source, _), _)| source.iter().all(|texel| texel[3] == 255))
        {
            let own = bc7_mode6::fit(source, start, true);
            if Fit::of(source, &own) < Fit::of(source, block) {
                *block = own;
            }
        }
    }

    keep_extreme_alpha(settings, sources, &mut blocks);
    blocks
}

fn parameters(quality: Quality, perceptual: bool) -> Parameters {
    match quality {
        Quality::Fast => bc7e::params_init_ultrafast(perceptual),
        Quality::Balanced => bc7e::params_init_veryfast(perceptual),
        Quality::Best => {
            let mut parameters = bc7e::params_init_slowest(perceptual);
            // Of all that can be raised further, these gain most for their time.
            (
                parameters.m_refinement_passes,
                parameters.m_opaque_settings.m_max_mode13_partitions_to_try,
            ) = (2, 12);
            parameters
        }
    }
}

fn compress(sources: &[Texels], parameters: &Parameters) -> Vec<[u8; 16]> {
    let texels: Vec<u32> = sources.as_flattened().iter().copied().map(u32::from_ne_bytes).collect();
    let words = bc7e::compress_blocks_alloc(sources.len(), &texels, parameters);
    bytemuck::cast_slice(&words).to_vec()
}

/// Modes 6 and 7 share each endpoint's lowest bit between colour and alpha, so an encoder that
/// favours colour turns alpha 255 into 254, and 0 into 1. Such a block is fitted anew in mode 6;
/// where that costs much, the other modes get a try.
fn keep_extreme_alpha(settings: &EncodeSettings, sources: &[Texels], blocks: &mut [[u8; 16]]) {
    const TOLERATED_PERCENT: u32 = 103;
    let mut retries = Vec::new();
    for (index, (source, block)) in sources.iter().zip(blocks.iter_mut()).enumerate() {
        let alpha = source[0][3];
        if !matches!(alpha, 0 | 255) || source.iter().any(|texel| texel[3] != alpha) {
            continue;
        }
        let before = Fit::of(source, block);
        let is_mode6 = block[0].trailing_zeros() == 6;
        if is_mode6 && settings.quality == Quality::Fast {
            *block = if before.alpha_changed {
                bc7_mode6::with_exact_alpha(*block, alpha)
            } else {
                *block
            };
            continue;
        }
        // Our search weighs the channels alike, so a perceptual block is touched only where it must be.
        let may_gain = before.error > 0
            && !settings.perceptual
            && (is_mode6 || settings.quality == Quality::Best);
        if before.alpha_changed || may_gain {
            let refitted = bc7_mode6::fit(source, *block, settings.quality == Quality::Best);
            if Fit::of(source, &refitted) < before {
                *block = refitted;
            }
        }
        let after = Fit::of(source, block);
        if settings.quality != Quality::Fast && after.error * 100 > before.error * TOLERATED_PERCENT
        {
            retries.push((index, after));
        }
    }
    if retries.is_empty() {
        return;
    }

    let mut other_modes = parameters(settings.quality, settings.perceptual);
    other_modes.m_opaque_settings.m_use_mode[6] = false;
    other_modes.m_alpha_settings.m_use_mode5 = true;
    other_modes.m_alpha_settings.m_use_mode6 = false;
    other_modes.m_alpha_settings.m_use_mode7 = false;
    let retried: Vec<Texels> = retries.iter().map(|(index, _)| sources[*index]).collect();
    for ((index, fit), block) in retries.into_iter().zip(compress(&retried, &other_modes)) {
        if Fit::of(&sources[index], &block) < fit {
            blocks[index] = block;
        }
    }
}

/// How well a block matches its source. Less is better, and exact alpha counts first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Fit {
    alpha_changed: bool,
    /// The sum of the squared colour errors.
    error: u32,
}

impl Fit {
    fn of(source: &Texels, block: &[u8; 16]) -> Self {
        let mut fit = Self { alpha_changed: false, error: 0 };
        for (wanted, got) in source.iter().zip(decode(block)) {
            fit.alpha_changed |= wanted[3] != got[3];
            fit.error += (0..3)
                .map(|channel| u32::from(wanted[channel].abs_diff(got[channel])).pow(2))
                .sum::<u32>();
        }
        fit
    }
}
