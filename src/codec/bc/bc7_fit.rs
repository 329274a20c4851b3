//! Our own BC7 encoder: its eight modes as lines to fit, and their bits.

use std::sync::OnceLock;

use super::partitions::Shape;
use crate::codec::Quality;
use crate::codec::fit::{
    self, ALPHA, Block, Effort, Grid, LUMINANCE, Line, LowBits, Ramp, Solution, packed_shape,
};
use crate::codec::record::{Forced, Move, Record};

/// A mode's fields, in the order in which they are stored.
#[derive(Clone, Copy)]
struct Layout {
    number: u32,
    subsets: usize,
    shape_bits: u32,
    /// Of colour and of alpha, without any low bit.
    endpoint_bits: [u32; 2],
    low_bits: LowBits,
    /// Of the first set of indices, and of the second in the modes that store one channel apart.
    index_bits: [u32; 2],
}

#[rustfmt::skip]
const LAYOUTS: [Layout; 8] = {
    const fn layout(number: u32, subsets: usize, shape_bits: u32, endpoint_bits: [u32; 2], low_bits: LowBits, index_bits: [u32; 2]) -> Layout {
        Layout { number, subsets, shape_bits, endpoint_bits, low_bits, index_bits }
    }
    use LowBits::{BothEnds, EachEnd, Free};
    // Single lines come first, since a good estimate from them spares the look at subsets.
    [
        layout(6, 1, 0, [7, 7], EachEnd,  [4, 0]),
        layout(5, 1, 0, [7, 8], Free,     [2, 2]),
        layout(4, 1, 0, [5, 6], Free,     [2, 3]),
        layout(1, 2, 6, [6, 0], BothEnds, [3, 0]),
        layout(3, 2, 6, [7, 0], EachEnd,  [2, 0]),
        layout(7, 2, 6, [5, 5], EachEnd,  [2, 0]),
        layout(0, 3, 4, [4, 0], EachEnd,  [3, 0]),
        layout(2, 3, 6, [5, 0], Free,     [2, 0]),
    ]
};

#[derive(Clone, Copy)]
struct Variant {
    layout: Layout,
    /// The channel that is stored in alpha's place.
    apart: usize,
    /// Colour takes the second set of indices.
    swaps_indices: bool,
    /// Otherwise alpha is 255.
    fits_alpha: bool,
    /// One fit serves red, green and blue.
    is_grey: bool,
}

/// The variants that a quality tries, each also as lines to fit.
struct Plan {
    variants: Vec<Variant>,
    modes: Vec<fit::Mode>,
    effort: Effort,
}

/// By quality; by whether mode 6's alpha stays exact; and by whether the blocks are opaque greys.
static PLANS: [[[OnceLock<Plan>; 2]; 2]; 3] =
    [const { [const { [const { OnceLock::new() }; 2] }; 2] }; 3];

impl Plan {
    fn of(quality: Quality, keeps_alpha: bool, is_grey: bool) -> &'static Self {
        let plan = &PLANS[quality as usize][usize::from(keeps_alpha)][usize::from(is_grey)];
        plan.get_or_init(|| Self::new(quality, keeps_alpha, is_grey))
    }

    fn new(quality: Quality, keeps_alpha: bool, is_grey: bool) -> Self {
        let (numbers, effort): (&[u32], _) = match (quality, is_grey) {
            (Quality::Fast, _) => (&[1, 5, 6, 7], Effort::new(1, 1.0, [1, 1, 0], [0, 0, 0], 1.0)),
            (Quality::Balanced, false) => {
                (&[0, 1, 3, 4, 5, 6, 7], Effort::new(1, 0.8, [1, 1, 0], [1, 2, 0], 1.0))
            }
            (Quality::Balanced, true) => {
                (&[1, 3, 5, 6], Effort::new(1, 0.6, [1, 1, 0], [5, 1, 1], 1.3))
            }
            (Quality::Best, false) => {
                (&[0, 1, 2, 3, 4, 5, 6, 7], Effort::new(4, 0.25, [2, 2, 0], [8, 2, 2], 1.25))
            }
            (Quality::Best, true) => {
                (&[0, 1, 2, 3, 4, 5, 6], Effort::new(8, 0.05, [3, 2, 0], [9, 2, 2], 1.8))
            }
        };
        let mut variants = Vec::new();
        for layout in LAYOUTS.into_iter().filter(|it| numbers.contains(&it.number)) {
            let first_apart = if layout.index_bits[1] > 0 && (!is_grey || quality != Quality::Fast)
            {
                0
            } else {
                ALPHA
            };
            for (apart, swaps_indices, fits_alpha) in (first_apart..4)
                .flat_map(|apart| [0, 1, 2, 3].map(|it| (apart, it & 2 != 0, it & 1 != 0)))
            {
                let is_of_use = match layout.number {
                    0..=3 => !fits_alpha,
                    // Mode 3 does all that mode 7 could for an opaque block.
                    7 => fits_alpha,
                    6 => true,
                    // Only mode 5 has both pure black and an alpha of 255.
                    5 => fits_alpha || apart != ALPHA || first_apart == ALPHA,
                    _ => fits_alpha || apart != ALPHA,
                };
                if is_of_use
                    && (!swaps_indices || layout.number == 4)
                    && !(is_grey && (fits_alpha || apart == 1 || apart == 2))
                {
                    variants.push(Variant { layout, apart, swaps_indices, fits_alpha, is_grey });
                }
            }
        }
        let modes = variants.iter().map(|it| it.for_fitting(keeps_alpha)).collect();
        Self { variants, modes, effort }
    }
}

/// Unless `keeps_alpha`, the blocks are opaque and nothing reads their alpha.
pub(super) fn encode(
    blocks: impl Iterator<Item = Block>,
    quality: Quality,
    keeps_alpha: bool,
) -> Vec<[u8; 16]> {
    let (mut classes, mut are_grey) = ([Vec::new(), Vec::new()], Vec::new());
    for block in blocks {
        let is_grey = is_grey(&block);
        classes[usize::from(is_grey)].push(block.keeping_extreme_alpha());
        are_grey.push(is_grey);
    }
    let mut packed = [false, true].map(|is_grey| {
        let Plan { variants, modes, effort } = Plan::of(quality, keeps_alpha, is_grey);
        let solutions = fit::search(&classes[usize::from(is_grey)], modes, effort);
        solutions.into_iter().map(move |it| variants[it.mode].packed(&modes[it.mode], &it))
    });
    are_grey.into_iter().filter_map(|is_grey| packed[usize::from(is_grey)].next()).collect()
}

fn is_grey(block: &Block) -> bool {
    block.texels.iter().all(|texel| *texel == [texel[0], texel[0], texel[0], 255])
}

/// What [`encode`] does for one block.
pub(in crate::codec) fn record(block: Block, quality: Quality, keeps_alpha: bool) -> Record {
    let Plan { variants, modes, effort } = Plan::of(quality, keeps_alpha, is_grey(&block));
    let block = block.keeping_extreme_alpha();
    let solutions = fit::all_fitted(block, modes, effort);
    let tried: Vec<Vec<u8>> =
        solutions.iter().map(|it| variants[it.mode].packed(&modes[it.mode], it).to_vec()).collect();
    let mut rounds =
        fit::retrace(block, &modes[solutions[0].mode], solutions[0].shape, effort).into_iter();
    let axis = rounds.next().unwrap_or_default();
    let moves = rounds.map(Move::Refit).chain([Move::Rounded(tried[0].clone())]).collect();
    Record { axis, moves, stored: tried[0].clone(), tried }
}

/// 1 for a mode with a single subset.
pub(in crate::codec) fn shape_count(mode: usize) -> usize {
    LAYOUTS.iter().find(|it| it.number as usize == mode).map_or(1, |it| 1 << it.shape_bits)
}

/// The best block in one of the eight modes, with the care of the usual quality.
pub(in crate::codec) fn forced(block: Block, Forced { mode: number, shape }: Forced) -> Vec<u8> {
    let all = Plan::of(Quality::Best, true, false);
    let own: Vec<_> = all
        .variants
        .iter()
        .zip(&all.modes)
        .filter(|(it, _)| it.layout.number as usize == number)
        .collect();
    let narrowed = |(_, mode): &(_, &fit::Mode)| {
        let shapes = shape.map_or(mode.shapes.clone(), |shape| vec![mode.shapes[shape]]);
        fit::Mode { shapes, needs_alpha: false, ..(*mode).clone() }
    };
    let modes: Vec<fit::Mode> = own.iter().map(narrowed).collect();
    let effort = &Plan::of(Quality::Balanced, true, false).effort;
    let solution = fit::search(&[block.keeping_extreme_alpha()], &modes, effort)[0];
    let (variant, mode) = own[solution.mode];
    variant.packed(mode, &Solution { shape: shape.unwrap_or(solution.shape), ..solution }).to_vec()
}

impl Variant {
    fn for_fitting(&self, keeps_alpha: bool) -> fit::Mode {
        let Layout { subsets, shape_bits, endpoint_bits, mut low_bits, mut index_bits, number } =
            self.layout;
        let has_second = index_bits[1] > 0;
        let together: &'static [usize] = match (self.apart, self.fits_alpha) {
            (ALPHA, _) if self.is_grey => &[LUMINANCE],
            (ALPHA, true) if !has_second => &[0, 1, 2, 3],
            (0, true) => &[1, 2, 3],
            (1, true) => &[0, 2, 3],
            (2, true) => &[0, 1, 3],
            (0, false) => &[1, 2],
            (1, false) => &[0, 2],
            (2, false) => &[0, 1],
            _ => &[0, 1, 2],
        };
        if number == 6 && !self.fits_alpha && keeps_alpha {
            low_bits = LowBits::Set;
        }
        if self.swaps_indices {
            index_bits.reverse();
        }
        let line = |channels, subset, set: usize| {
            let grid = Grid::of_bits(endpoint_bits[set] + u32::from(low_bits != LowBits::Free));
            Line { channels, subset, grid, low_bits, ramp: Ramp::bc7(index_bits[set]) }
        };
        let mut lines: Vec<_> =
            (0..subsets as u32).map(|subset| line(together, subset, 0)).collect();
        lines.extend(has_second.then(|| line(&[0, 1, 2, 3][self.apart..=self.apart], 0, 1)));
        let shapes = (0..1 << shape_bits)
            .map(|number| packed_shape(|texel| Shape { subsets, number }.subset_of(texel)));
        fit::Mode {
            lines,
            shapes: shapes.collect(),
            needs_alpha: self.fits_alpha,
            penalty: [0.0; 2],
        }
    }

    fn packed(&self, fitted: &fit::Mode, solution: &Solution) -> [u8; 16] {
        let Layout { number, subsets, shape_bits, endpoint_bits, low_bits, index_bits } =
            self.layout;
        let (shape, members) =
            (Shape { subsets, number: solution.shape }, fitted.shapes[solution.shape]);
        // By subset, end and stored channel; and by line, what its indices are XORed with.
        let (mut levels, mut turns, mut anchors) = ([[[u8::MAX; 4]; 2]; 3], [0; 3], 0_u32);
        for (slot, line) in fitted.lines.iter().enumerate() {
            let (subset, set) =
                (line.subset as usize, usize::from((slot == subsets) != self.swaps_indices));
            let (last, anchor) = ((1 << index_bits[set]) - 1, shape.anchor(subset));
            // An anchor's index has no top bit, so a line whose anchor would need it is turned round.
            let is_turned = solution.indices[slot][anchor] > last / 2;
            (turns[slot], anchors) = (last * u8::from(is_turned), anchors | 1 << anchor);
            for (end, own) in solution.levels[slot].iter().enumerate() {
                let stored = &mut levels[subset][end ^ usize::from(is_turned)];
                for (channel, level) in line.channels.iter().zip(own) {
                    match *channel {
                        LUMINANCE => stored[..ALPHA].fill(*level),
                        ALPHA => stored[self.apart] = *level,
                        it if it == self.apart => stored[ALPHA] = *level,
                        it => stored[it] = *level,
                    }
                }
            }
        }

        let (mut block, mut position) = (0_u128, 0);
        let mut put = |(value, width): Field| {
            block |= u128::from(value) << (position % 128);
            position += width;
        };
        put(joined([
            (1 << number, number + 1),
            (solution.shape as u64, shape_bits),
            (self.apart as u64 + 1, if index_bits[1] > 0 { 2 } else { 0 }),
            (self.swaps_indices.into(), u32::from(number == 4)),
        ]));
        let (ends, low_bit) =
            (levels[..subsets].as_flattened(), u32::from(low_bits != LowBits::Free));
        for channel in 0..4 {
            let width = endpoint_bits[channel / ALPHA];
            put(joined(ends.iter().map(|end| (u64::from(end[channel]) >> low_bit, width))));
        }
        let step = if low_bits == LowBits::BothEnds { 2 } else { 1 };
        put(joined(ends.iter().step_by(step).map(|end| (end[0].into(), low_bit))));
        for (set, bits) in index_bits.into_iter().enumerate().filter(|(_, bits)| *bits > 0) {
            let first_line = if (set == 1) != self.swaps_indices { subsets } else { 0 };
            put(joined((0..16).map(|texel| {
                let slot = first_line + (members >> (2 * texel) & 3) as usize;
                let index = solution.indices[slot][texel] ^ turns[slot];
                (index.into(), bits - (anchors >> texel & 1))
            })));
        }
        block.to_le_bytes()
    }
}

/// A value, and how many bits it has.
type Field = (u64, u32);

/// The first lowest. Together they have under 64 bits.
#[inline(always)]
fn joined(fields: impl IntoIterator<Item = Field>) -> Field {
    fields.into_iter().fold((0, 0), |(all, length), (value, width)| {
        (all | (value & ((1 << width) - 1)) << length, length + width)
    })
}
