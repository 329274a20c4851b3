//! BC7's decoders, and the way into its encoders.

use basisu::fastenc::bc7f;

use super::{Block, bc7_fit};
use crate::codec::{EncodeSettings, fit};

type Texels = Block<[u8; 4]>;

/// What each channel's error counts with perceptual weights: mostly its share of luminance.
pub(in crate::codec) const PERCEPTUAL_WEIGHTS: [f32; 4] = [0.7, 2.1, 0.2, 1.0];

/// `dds` is the fastest at whole rows of blocks.
pub(super) fn decode_rows(mut blocks: &[u8], [width, height]: [u32; 2]) -> Vec<[u8; 4]> {
    let mut texels = vec![[0; 4]; blocks.len()];
    let (size, options) = (dds::Size::new(width, height), dds::DecodeOptions::default());
    dds::ImageViewMut::new(texels.as_flattened_mut(), size, dds::ColorFormat::RGBA_U8)
        .and_then(|image| dds::decode(&mut blocks, image, dds::Format::BC7_UNORM, &options).ok())
        .expect("a block has a byte for each of its texels");
    texels
}

/// Unless `keeps_alpha`, the blocks are opaque and nothing reads their alpha.
pub(crate) fn encode(
    settings: &EncodeSettings,
    keeps_alpha: bool,
    sources: &[Texels],
) -> Vec<[u8; 16]> {
    let channel_weights = if settings.perceptual { PERCEPTUAL_WEIGHTS } else { [1.0; 4] };
    let blocks = sources.iter().map(|it| fit::Block { channel_weights, ..fit::Block::even(*it) });
    bc7_fit::encode(blocks, settings.quality, keeps_alpha)
}

/// `basisu`'s bc7f with mode 6 alone is the quickest there is. It does not keep alpha exact.
pub(super) fn draft(source: Texels) -> [u8; 16] {
    let mut block = [0; 16];
    bc7f::fast_pack_bc7_auto_rgba(&mut block, &source, bc7f::flags::USE_TRIVIAL_MODE6);
    block
}
