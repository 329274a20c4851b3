//! Rate-distortion optimisation: trading error for bytes that a package's compressor spends less on.
//!
//! A strip is encoded as usual first. Then each block in turn takes, of the blocks that could stand
//! in its place, the one with the least weighted error plus lambda times its bits in the [`Ledger`]:
//!
//! - what the encoder gave, or an earlier block whole;
//! - an earlier block's indices with endpoints fitted to them, its endpoints with indices fitted to
//!   them, or one's endpoints with another's indices;
//! - a block in a mode that leaves bytes the same from one block to the next.
//!
//! A format's own part in this is a [`Recoder`].

mod indexed;
mod ledger;
mod search;
mod sources;
mod target;
#[cfg(test)]
mod tests;
mod window;

use std::ops::Range;

pub(super) use indexed::{ByIndex, Indexed, Palette};
pub(crate) use ledger::{Spending, spending};
pub(super) use search::{Part, Search};
pub(super) use sources::{BARE, MASKING_DEVIATION, Sources, Texel};
pub(super) use target::{Regression, Target, Values};

use ledger::Ledger;

/// The squared error, in 8-bit steps, that a bit is worth at a lambda of 1 where error is well masked.
pub(super) const ERROR_PER_BIT: f32 = 20.0;

/// What bytes cost, as error.
#[derive(Clone, Copy)]
pub(super) struct Prices<'a> {
    pub per_bit: f32,
    /// The bits of each byte that repeats nothing.
    pub literals: &'a [f32; 256],
}

/// Takes a format's blocks apart and puts others together. Where a block has two halves, each has its own.
pub(super) trait Recoder {
    type Fields: Copy;

    /// Its indices can make up for much of what borrowed endpoints miss, so more of those are worth a try.
    const HAS_FINE_INDICES: bool = false;

    /// Those that it stores.
    fn channels(&self) -> Range<usize>;

    /// Where the order of the endpoints is not free: the channels' weights in what must rise from
    /// a share of 0 to a share of 1.
    fn orientation(&self) -> Option<[f32; 4]>;

    /// A block whose mean is off shows its edges, so that error counts so many times more. Coarse
    /// endpoints cannot hit a mean, and would give up much else in trying.
    fn mean_share(&self) -> f32;

    /// The encoder's block at this place. `None` if it can only be repeated whole.
    fn fields(&mut self, block: usize, bits: u128) -> Option<Self::Fields>;

    /// The first byte lowest.
    fn bits(&self, fields: &Self::Fields) -> u128;

    fn decode(&self, fields: &Self::Fields, texels: &mut [Values]);

    /// How far along one line each texel lies. False if the indices are of no use to another block.
    fn shares(&self, fields: &Self::Fields, shares: &mut [[f32; 16]]) -> bool;

    /// Blocks in the modes that are cheap to store.
    fn add_cheap(&mut self, target: &Target, prices: Prices, blocks: &mut Vec<Self::Fields>);

    fn with_indices_of(
        &mut self,
        other: &Self::Fields,
        target: &Target,
        prices: Prices,
    ) -> Option<Self::Fields>;

    fn with_endpoints_of(
        &mut self,
        other: &Self::Fields,
        target: &Target,
        prices: Prices,
    ) -> Option<Self::Fields>;

    fn joined(&self, endpoints: &Self::Fields, indices: &Self::Fields) -> Option<Self::Fields>;
}

/// Rewrites `blocks`, which are the encoder's for `sources`. Each has a share for each of `parts`.
pub(super) fn optimise(
    blocks: &mut [u8],
    sources: &Sources,
    parts: &mut [&mut dyn Part],
    lambda: f32,
) {
    let size = blocks.len() / sources.len() / parts.len();
    let mut ledger = Ledger::new(size, parts.len(), blocks);
    for (index, bytes) in blocks.chunks_exact_mut(size).enumerate() {
        let (block, part) = (index / parts.len(), index % parts.len());
        let bits = parts[part].choose(
            sources,
            block,
            ledger::unit(bytes),
            &mut ledger,
            lambda * ERROR_PER_BIT,
        );
        bytes.copy_from_slice(&bits.to_le_bytes()[..size]);
    }
}
