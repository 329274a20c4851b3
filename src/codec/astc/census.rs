//! What an ASTC texture's blocks say that its header does not.

use rayon::prelude::*;

use super::block::Block;
use crate::texture::{Format, Scheme, Texture};

/// Counts over every level, layer, face and slice.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Census {
    /// Legal blocks that need the HDR profile.
    pub hdr_blocks: u64,
    /// Blocks that show the error colour in every profile.
    pub illegal_blocks: u64,
}

const BLOCKS_PER_JOB: usize = 1 << 14;

/// Reads only the blocks' layouts. A texture that is not ASTC has none of either kind.
pub(crate) fn census(texture: &Texture) -> Census {
    let format = texture.format();
    if format.scheme() != Scheme::Astc {
        return Census::default();
    }
    (0..texture.level_count())
        .into_par_iter()
        .flat_map(|level| texture.level(level).as_chunks().0.par_chunks(BLOCKS_PER_JOB))
        .map(|blocks| count(blocks, format.block_size()))
        .reduce(Census::default, |left, right| Census {
            hdr_blocks: left.hdr_blocks + right.hdr_blocks,
            illegal_blocks: left.illegal_blocks + right.illegal_blocks,
        })
}

fn count(blocks: &[[u8; 16]], footprint: [u32; 3]) -> Census {
    let mut census = Census::default();
    for bytes in blocks {
        match Block::parse(*bytes, footprint) {
            Ok(block) => census.hdr_blocks += u64::from(block.is_hdr()),
            Err(_) => census.illegal_blocks += 1,
        }
    }
    census
}

/// The HDR format with the footprint of an LDR ASTC one. Any other format has none.
pub(crate) fn hdr_twin(format: Format) -> Option<Format> {
    let is_ldr_astc = format.scheme() == Scheme::Astc && !format.is_float();
    is_ldr_astc.then(|| Format::astc(format.block_size(), true))?
}
