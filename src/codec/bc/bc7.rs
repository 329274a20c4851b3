//! BC7 through bc7e, with a repair that keeps opaque blocks opaque and clear blocks clear.

use ctt_bc7enc_rdo as bc7e;
use ctt_bc7enc_rdo::bindings::bc7e_compress_block_params as Parameters;

use super::{Block, partitions};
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
    let mut blocks = compress(sources, &parameters(settings.quality, settings.perceptual));
    keep_extreme_alpha(settings, sources, &mut blocks);
    blocks
}

fn parameters(quality: Quality, perceptual: bool) -> Parameters {
    match quality {
        Quality::Fast => bc7e::params_init_ultrafast(perceptual),
        Quality::Balanced => bc7e::params_init_veryfast(perceptual),
        Quality::Best => bc7e::params_init_slowest(perceptual),
    }
}

fn compress(sources: &[Texels], parameters: &Parameters) -> Vec<[u8; 16]> {
    let texels: Vec<u32> = sources.as_flattened().iter().copied().map(u32::from_ne_bytes).collect();
    let words = bc7e::compress_blocks_alloc(sources.len(), &texels, parameters);
    bytemuck::cast_slice(&words).to_vec()
}

/// Modes 6 and 7 share each endpoint's lowest bit between colour and alpha, so an encoder that
/// favours colour turns alpha 255 into 254, and 0 into 1. A mode 6 block gets those bits forced;
/// where that costs much, the other modes get a try.
fn keep_extreme_alpha(settings: &EncodeSettings, sources: &[Texels], blocks: &mut [[u8; 16]]) {
    let tolerated_percent = if settings.quality == Quality::Fast { 200 } else { 103 };
    let mut retries = Vec::new();
    for (index, (source, block)) in sources.iter().zip(blocks.iter_mut()).enumerate() {
        let alpha = source[0][3];
        if !matches!(alpha, 0 | 255) || source.iter().any(|texel| texel[3] != alpha) {
            continue;
        }
        let before = Fit::of(source, block);
        if !before.alpha_changed {
            continue;
        }
        if block[0].trailing_zeros() == 6 {
            *block = force_mode6_alpha(source, *block, alpha);
        }
        let after = Fit::of(source, block);
        if after.alpha_changed || after.error * 100 > before.error * tolerated_percent {
            retries.push((index, after));
        }
    }
    if retries.is_empty() {
        return;
    }

    // The fast preset has only mode 6 for opaque blocks.
    let quality =
        if settings.quality == Quality::Fast { Quality::Balanced } else { settings.quality };
    let mut other_modes = parameters(quality, settings.perceptual);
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

/// Mode 6 is 7 mode bits; two 7-bit endpoints each for red, green, blue and alpha; each
/// endpoint's shared lowest bit; then 4-bit indices, of which the first drops its top bit.
fn force_mode6_alpha(source: &Texels, block: [u8; 16], alpha: u8) -> [u8; 16] {
    let bits = u128::from_le_bytes(block);
    let field = |start: usize, count: usize| (bits >> start) as i32 & ((1 << count) - 1);
    let weights: Block<i32> = std::array::from_fn(|texel| {
        partitions::weights(4)
            [if texel == 0 { field(65, 3) } else { field(64 + 4 * texel, 4) } as usize]
    });
    let low_bit = i32::from(alpha & 1);

    // Both alpha endpoints and both low bits are 16 bits in a row, and all alike.
    let alpha_bits: u128 = if alpha == 0 { 0 } else { 0xFFFF };
    let mut forced = bits >> 65 << 65 | alpha_bits << 49 | 1 << 6;
    for channel in 0..3 {
        let start = 7 + 14 * channel;
        // An endpoint whose low bit changes lands one step above or below where it was.
        let [firsts, seconds] = [0, 1].map(|end| {
            let (high_bits, change) = (field(start + 7 * end, 7), field(63 + end, 1) - low_bit);
            [high_bits, (high_bits + change).clamp(0, 127)]
        });
        let error = |ends: [i32; 2]| -> i32 {
            let [first, second] = ends.map(|high_bits| high_bits << 1 | low_bit);
            let errors = source.iter().zip(weights).map(|(texel, weight)| {
                partitions::blend(first, second, weight) - i32::from(texel[channel])
            });
            errors.map(|error| error * error).sum()
        };
        let pairs = firsts.into_iter().flat_map(|first| seconds.map(|second| [first, second]));
        let [first, second] = pairs.min_by_key(|ends| error(*ends)).unwrap_or_default();
        forced |= ((first | second << 7) as u128) << start;
    }
    forced.to_le_bytes()
}
