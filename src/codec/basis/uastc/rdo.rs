//! What rate-distortion optimisation needs to know of UASTC: its modes with one line.

use std::collections::HashMap;
use std::ops::Range;

use super::VARIANTS;
use super::block::{Blended, Hints, Variant, packed_solid};
use super::etc_hints::{self, NEUTRAL_BIAS};
use super::modes::Layout;
use crate::codec::fit::{ALPHA, Block, Ramp};
use crate::codec::rdo::{self, ByIndex, Indexed, Palette, Search, Sources, Target, Texel};

/// `blocks` are `None` where they are solid. Gives the first block that has each one's bits.
pub(super) fn optimise(
    sources: &[Block],
    columns: usize,
    blocks: &mut [Option<Blended>],
    lambda: f32,
) -> Vec<usize> {
    let decoded: Vec<_> = blocks
        .iter()
        .zip(sources)
        .map(|(it, source)| it.map_or(source.texels, |it| it.texels()))
        .collect();
    let texel = |block: usize, texel: usize| Texel {
        source: sources[block].texels[texel].map(f32::from),
        decoded: decoded[block][texel].map(f32::from),
        weights: sources[block]
            .channel_weights
            .map(|weight| weight * sources[block].texel_weights[texel]),
    };
    let mut solids = HashMap::new();
    let seed = |(block, source): (&Option<Blended>, &Block)| match block {
        Some(block) => with_mock_hints(block.variant, bare_bits(block)).to_le_bytes(),
        None => *solids
            .entry(source.texels[0])
            .or_insert_with_key(|color| packed_solid(*color, etc_hints::for_solid(*color))),
    };
    let mut seeds: Vec<_> = blocks.iter().zip(sources).map(seed).collect();
    let singles = VARIANTS.0.iter().filter(|it| matches!(it.mode.layout, Layout::Single));
    let mut search =
        Search::new(ByIndex(Uastc { seeds: blocks, modes: singles.map(Head::blank).collect() }));
    let weighed = Sources::new([columns, sources.len() / columns], 16, texel);
    rdo::optimise(seeds.as_flattened_mut(), &weighed, &mut [&mut search], lambda);

    let picks = search.picks;
    for (block, pick) in picks.iter().enumerate() {
        blocks[block] =
            pick.fields.map(|(head, weights)| head.with(weights)).or(blocks[pick.origin]);
    }
    picks.iter().map(|pick| pick.origin).collect()
}

fn bare_bits(block: &Blended) -> u128 {
    u128::from_le_bytes(block.packed(Hints { etc_bias: NEUTRAL_BIAS as u8, ..Hints::default() }))
}

/// Hints are worked out last. Until then these stand in: as little to be foreseen, and the same for the same block.
fn with_mock_hints(variant: &Variant, bits: u128) -> u128 {
    let hash = (bits as u64 ^ (bits >> 64) as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 54;
    bits | u128::from(hash & 0b00_1011_0111) << variant.mode.code.1
}

#[derive(Clone, Copy)]
struct Head {
    variant: &'static Variant,
    /// The place of the first weight's bits.
    start: u32,
    levels: [[u8; 4]; 2],
}

impl Head {
    fn blank(variant: &'static Variant) -> Self {
        let head = Self { variant, start: 0, levels: [[u8::MAX; 4]; 2] }.with_levels(|_| [0; 2]);
        let first_alone = std::array::from_fn(|texel| u8::from(texel == 0));
        Self {
            start: (bare_bits(&head.with(first_alone)) ^ bare_bits(&head.with([0; 16])))
                .trailing_zeros(),
            ..head
        }
    }

    fn with(&self, weights: [u8; 16]) -> Blended {
        Blended {
            variant: self.variant,
            pattern: 0,
            levels: [self.levels; 3],
            weights: [weights, [0; 16]],
        }
    }

    /// `levels` is asked for each channel that the mode stores.
    fn with_levels(mut self, levels: impl Fn(usize) -> [u8; 2]) -> Self {
        let mode = self.variant.mode;
        let grey = (mode.components == "LA").then(|| levels(1));
        for channel in 0..3 + usize::from(mode.has_alpha()) {
            [self.levels[0][channel], self.levels[1][channel]] =
                grey.filter(|_| channel != ALPHA).unwrap_or_else(|| levels(channel));
        }
        self
    }
}

struct Uastc<'a> {
    seeds: &'a [Option<Blended>],
    modes: Vec<Head>,
}

impl Indexed for Uastc<'_> {
    type Head = Head;

    const MEAN_SHARE: f32 = 22.0;

    fn channels(&self) -> Range<usize> {
        0..4
    }

    fn orientation(&self) -> Option<[f32; 4]> {
        None
    }

    fn unpack(&self, block: usize, _: u128) -> Option<(Head, [u8; 16])> {
        let seed = self.seeds[block].as_ref()?;
        let blank =
            self.modes.iter().find(|it| it.variant.mode.number == seed.variant.mode.number)?;
        Some((Head { levels: seed.levels[0], ..*blank }, seed.weights[0]))
    }

    fn head_bits(&self, head: &Head) -> u128 {
        bare_bits(&head.with([0; 16]))
    }

    fn index_bits(&self, head: &Head, texel: usize, index: u8) -> u128 {
        u128::from(index)
            << (head.start + (texel as u32 * head.variant.mode.weight_bits).saturating_sub(1))
    }

    fn finished(&self, head: &Head, bits: u128) -> u128 {
        with_mock_hints(head.variant, bits)
    }

    fn palette(&self, head: &Head) -> Palette {
        let [low, high] = head.levels.map(|end| end.map(|level| head.variant.grid.value(level)));
        let color = |channel: usize, index: usize| {
            super::block::blend(low[channel], high[channel], head.variant.shares[index]).into()
        };
        Palette { has_anchor: true, ..Palette::of(1 << head.variant.mode.weight_bits, 0..4, color) }
    }

    fn kind(&self, head: &Head) -> Option<u8> {
        Some(head.variant.mode.number)
    }

    fn share(&self, head: &Head, index: u8) -> f32 {
        f32::from(head.variant.shares[usize::from(index % 32)]) / 64.0
    }

    fn fitted(&self, head: &Head, indices: &[u8; 16], target: &Target) -> Option<Head> {
        let (shares, grid) = ([self.shares_of(head, indices)], &head.variant.grid);
        Some(head.with_levels(|channel| {
            let unrounding = if channel == ALPHA { [1.0, 0.0] } else { Ramp::astc(1).unrounding() };
            let nearest = |_, value| (grid.nearest(value), grid.value(grid.nearest(value)).into());
            target.regression(channel, &shares).mapped(unrounding).rounded(nearest)
        }))
    }

    fn add_starts(&self, target: &Target, heads: &mut Vec<Head>) {
        let numbers: &[u8] = match (target.is_opaque, target.is_grey) {
            (true, false) => &[1, 5],
            (true, true) => &[1, 5, 15],
            (false, true) => &[15, 14],
            (false, false) => &[14, 12],
        };
        let (ends, modes) = (
            target.extent(),
            self.modes.iter().filter(|it| numbers.contains(&it.variant.mode.number)),
        );
        heads.extend(modes.map(|it| {
            it.with_levels(|channel| ends.map(|end| it.variant.grid.nearest(end[channel])))
        }));
    }
}
