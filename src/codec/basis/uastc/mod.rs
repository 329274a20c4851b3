//! Encoding UASTC: fit each block, trade some for earlier ones if asked, add the hints, and pack.

mod bc1_hints;
mod block;
mod etc_hints;
pub(super) mod modes;
pub(super) mod patterns;
mod rdo;

use std::sync::LazyLock;

use block::{Blended, Hints, Variant};
use modes::{Layout, MODES};

use crate::codec::Quality;
use crate::codec::fit::{self, Block, Effort};

/// Each mode, once for each channel that its second plane can take. Single lines come first, since
/// a good estimate from them spares the look at partitions.
static VARIANTS: LazyLock<(Vec<Variant>, Vec<fit::Mode>)> = LazyLock::new(|| {
    let mut modes: Vec<_> = MODES.iter().collect();
    modes.sort_by_key(|mode| (mode.partitions(), !matches!(mode.layout, Layout::Single)));
    let variants: Vec<_> = modes.into_iter().flat_map(Variant::all_of).collect();
    let fitted = variants.iter().map(Variant::for_fitting).collect();
    (variants, fitted)
});

fn effort(quality: Quality) -> Effort {
    match quality {
        Quality::Fast => Effort::new(1, 1.0, [1, 1, 0], [0, 0, 0], 1.0),
        Quality::Balanced => Effort::new(2, 0.5, [1, 2, 0], [4, 2, 1], 1.1),
        Quality::Best => Effort::new(5, 0.2, [3, 2, 0], [9, 3, 2], 1.3),
    }
}

/// `lambda` trades error for a smaller download; 0 is off. A draft is never transcoded, so it gets no hints.
pub(super) fn encode(
    sources: &[Block],
    columns: usize,
    quality: Quality,
    lambda: f32,
    is_draft: bool,
) -> Vec<[u8; 16]> {
    let is_solid = |block: &Block| block.texels.iter().all(|texel| *texel == block.texels[0]);
    let varied: Vec<Block> =
        sources.iter().filter(|it| !is_solid(it)).map(|it| it.keeping_extreme_alpha()).collect();
    let (variants, modes) = &*VARIANTS;
    let mut solutions = fit::search(&varied, modes, &effort(quality)).into_iter();
    let mut next =
        || solutions.next().map(|it| Blended::of(&variants[it.mode], &modes[it.mode], &it));
    let mut blocks: Vec<_> =
        sources.iter().map(|it| if is_solid(it) { None } else { next() }).collect();
    let origins = match lambda > 0.0 {
        true => rdo::optimise(sources, columns, &mut blocks, lambda),
        false => (0..blocks.len()).collect(),
    };

    let firsts = (0..blocks.len()).filter(|index| origins[*index] == *index);
    let (firsts, blended): (Vec<Block>, Vec<Blended>) =
        firsts.filter_map(|it| Some((sources[it], blocks[it]?))).unzip();
    let mut hints = vec![Hints::default(); blended.len()];
    if !is_draft {
        let decoded: Vec<_> = firsts
            .iter()
            .zip(&blended)
            .map(|(block, it)| Block { texels: it.texels(), ..*block })
            .collect();
        // The quick search leaves ETC1's bias alone, which saves its bits in a download.
        etc_hints::choose(
            &firsts,
            &decoded,
            &blended,
            if lambda > 0.0 { Quality::Fast } else { quality },
            &mut hints,
        );
        bc1_hints::choose(&firsts, &decoded, &blended, &mut hints);
    }

    let (mut hints, mut packed) = (hints.into_iter(), Vec::<[u8; 16]>::with_capacity(blocks.len()));
    for (index, (block, source)) in blocks.iter().zip(sources).enumerate() {
        let color = source.texels[0];
        packed.push(match block {
            _ if origins[index] < index => packed[origins[index]],
            Some(block) => block.packed(hints.next().unwrap_or_default()),
            None if index > 0
                && blocks[index - 1].is_none()
                && sources[origins[index - 1]].texels[0] == color =>
            {
                packed[index - 1]
            }
            None => block::packed_solid(color, etc_hints::for_solid(color)),
        });
    }
    packed
}
