//! BC7: our own encoder, or bc7e for perceptual weights, with a repair that keeps its opaque blocks
//! opaque and its clear blocks clear.

use basisu::fastenc::bc7f;
use ctt_bc7enc_rdo as bc7e;
use ctt_bc7enc_rdo::bindings::bc7e_compress_block_params as Parameters;

use super::{Block, bc7_fit, bc7_mode6};
use crate::codec::{EncodeSettings, Quality, fit};

type Texels = Block<[u8; 4]>;

/// `dds` is the fastest at whole rows of blocks.
pub(super) fn decode_rows(mut blocks: &[u8], [width, height]: [u32; 2]) -> Vec<[u8; 4]> {
    let mut texels = vec![[0; 4]; blocks.len()];
    let (size, options) = (dds::Size::new(width, height), dds::DecodeOptions::default());
    dds::ImageViewMut::new(texels.as_flattened_mut(), size, dds::ColorFormat::RGBA_U8)
        .and_then(|image| dds::decode(&mut blocks, image, dds::Format::BC7_UNORM, &options).ok())
        .expect("a block has a byte for each of its texels");
    texels
}

pub(super) fn decode(block: &[u8; 16]) -> Texels {
    let mut texels = [[0; 4]; 16];
    bcdec_rs::bc7(block, texels.as_flattened_mut(), 4 * 4);
    texels
}

/// Unless `keeps_alpha`, the blocks are opaque and nothing reads their alpha.
pub(crate) fn encode(
    settings: &EncodeSettings,
    keeps_alpha: bool,
    sources: &[Texels],
) -> Vec<[u8; 16]> {
    if !settings.perceptual {
        let blocks = sources.iter().map(|texels| fit::Block::even(*texels));
        return bc7_fit::encode(blocks, settings.quality, keeps_alpha);
    }
    let mut blocks = compress(sources, &parameters(settings.quality));
    if keeps_alpha {
        keep_extreme_alpha(settings.quality, sources, &mut blocks);
    }
    blocks
}

/// `basisu`'s bc7f with mode 6 alone is the quickest there is. It does not keep alpha exact.
pub(super) fn draft(source: Texels) -> [u8; 16] {
    let mut block = [0; 16];
    bc7f::fast_pack_bc7_auto_rgba(&mut block, &source, bc7f::flags::USE_TRIVIAL_MODE6);
    block
}

fn parameters(quality: Quality) -> Parameters {
    match quality {
        Quality::Fast => bc7e::params_init_ultrafast(true),
        Quality::Balanced => bc7e::params_init_veryfast(true),
        Quality::Best => {
            let mut parameters = bc7e::params_init_slowest(true);
            // Of all that can be raised further, these gain most for their time.
            parameters.m_refinement_passes = 2;
            parameters.m_opaque_settings.m_max_mode13_partitions_to_try = 12;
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
fn keep_extreme_alpha(quality: Quality, sources: &[Texels], blocks: &mut [[u8; 16]]) {
    const TOLERATED_PERCENT: u32 = 103;
    let mut retries = Vec::new();
    for (index, (source, block)) in sources.iter().zip(blocks.iter_mut()).enumerate() {
        let alpha = source[0][3];
        if !matches!(alpha, 0 | 255) || source.iter().any(|texel| texel[3] != alpha) {
            continue;
        }
        let before = Fit::of(source, block);
        if !before.alpha_changed {
            continue;
        } else if block[0].trailing_zeros() == 6 && quality == Quality::Fast {
            *block = bc7_mode6::with_exact_alpha(*block, alpha);
            continue;
        }
        *block = bc7_mode6::fit(source, *block, quality == Quality::Best);
        let after = Fit::of(source, block);
        if quality != Quality::Fast && after.error * 100 > before.error * TOLERATED_PERCENT {
            retries.push((index, after));
        }
    }
    if retries.is_empty() {
        return;
    }

    let mut other_modes = parameters(quality);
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
