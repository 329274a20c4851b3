//! An ASTC block, from its bits to its texels.

mod flat;
mod names;
mod sequence;
#[cfg(test)]
mod tests;
mod weighted;
mod weights;

use super::block::{Bits, Block};
use super::endpoints;
use crate::codec::explanation::{BlockClass, BlockInput, Explanation, FieldReader};
use crate::texture::Format;

/// Only the format's block size and range matter, so any format stored as ASTC blocks will do.
pub(in crate::codec) fn explain(input: &BlockInput) -> Explanation {
    let (bytes, footprint) = (whole_block(&input.bytes), input.format.block_size());
    let profile = super::profile_of(input.format, input.color_space, input.decoder);
    let (reader, bits) = (FieldReader::new(&bytes), Bits(u128::from_le_bytes(bytes)));
    match Block::parse(bytes, footprint) {
        Err(why) => flat::illegal(reader, why, footprint),
        Ok(Block::VoidExtent { .. }) => flat::void_extent(reader, bits, footprint, profile),
        Ok(Block::Weighted { mode, partitions }) => {
            weighted::Weighted { bits, mode, partitions, footprint, profile }.explain(reader)
        }
    }
}

/// A block with several endpoint modes is classed by the highest.
pub(in crate::codec) fn classify(format: Format, bytes: &[u8]) -> BlockClass {
    let bytes = whole_block(bytes);
    let flat = |mode| BlockClass { mode, partitions: 1, spread: 0.0 };
    let (mode, partitions) = match Block::parse(bytes, format.block_size()) {
        Err(_) => return flat("illegal"),
        Ok(Block::VoidExtent { .. }) => return flat("void extent"),
        Ok(Block::Weighted { mode, partitions }) => (mode, partitions),
    };
    let names = match partitions.endpoint_modes().iter().max() {
        Some(0 | 1) => ["grey", "grey, dual plane"],
        Some(4 | 5) => ["grey and alpha", "grey and alpha, dual plane"],
        Some(6) => ["RGB scaled", "RGB scaled, dual plane"],
        Some(8 | 9) => ["RGB", "RGB, dual plane"],
        Some(10 | 12 | 13) => ["RGBA", "RGBA, dual plane"],
        Some(2 | 3 | 7) => ["HDR grey or scaled", "HDR grey or scaled, dual plane"],
        _ => ["HDR colour", "HDR colour, dual plane"],
    };
    let pairs = endpoints::pairs(Bits(u128::from_le_bytes(bytes)), &partitions);
    BlockClass {
        mode: names[usize::from(mode.is_dual_plane)],
        partitions: partitions.count as u8,
        spread: pairs.map(|pair| pair.spread()).fold(0.0, f32::max),
    }
}

fn whole_block(bytes: &[u8]) -> [u8; 16] {
    bytes.first_chunk().copied().unwrap_or_default()
}
