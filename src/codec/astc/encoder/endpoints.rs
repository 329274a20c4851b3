//! Choosing a partition's endpoint mode and values, given its texels' weights.

use fearless_simd::prelude::*;

use super::super::endpoints::{
    GREY, GREY_ALPHA, GREY_ALPHA_OFFSET, RGB, RGB_OFFSET, RGB_SCALED, RGB_SCALED_ALPHA, RGBA,
    RGBA_OFFSET,
};
use super::levels::Rounding;
use crate::codec::lanes::{HUGE, Lanes, Mask, kernel, zero};

const BLUE: usize = 2;

/// One channel's error as a function of its two endpoint values, which run from 0 to 255.
#[derive(Clone, Copy)]
pub(super) struct Bowl<S: Simd> {
    /// Where the error is least.
    pub ideal: [Lanes<S>; 2],
    /// The factors of the squares of the two misses.
    pub steepness: [Lanes<S>; 2],
    /// Half the factor of their product.
    pub coupling: Lanes<S>,
}

impl<S: Simd> Bowl<S> {
    /// The error above the least.
    #[inline(always)]
    fn excess(&self, ends: [Lanes<S>; 2]) -> Lanes<S> {
        let (first, second) = (ends[0] - self.ideal[0], ends[1] - self.ideal[1]);
        first * (first * self.steepness[0] + second * self.coupling * 2.0)
            + second * second * self.steepness[1]
    }

    #[inline(always)]
    fn reversed(&self) -> Self {
        Self {
            ideal: [self.ideal[1], self.ideal[0]],
            steepness: [self.steepness[1], self.steepness[0]],
            coupling: self.coupling,
        }
    }

    /// The best first value, given that the second must stay within 0 to 255.
    #[inline(always)]
    fn first_wanted(&self) -> Lanes<S> {
        let miss = self.ideal[1].max(0.0).min(255.0) - self.ideal[1];
        self.ideal[0] - miss * self.coupling / self.steepness[0]
    }
}

/// How one channel's two values are stored.
#[derive(Clone, Copy)]
struct Channel<S: Simd> {
    stored: [Lanes<S>; 2],
    decoded: [Lanes<S>; 2],
    /// Before blue is averaged in and before clamping, which is what the decoder compares.
    rise: Lanes<S>,
    excess: Lanes<S>,
}

impl<S: Simd> Channel<S> {
    #[inline(always)]
    fn or_better(self, other: Self) -> Self {
        let is_better = other.excess.simd_lt(self.excess);
        Self {
            stored: select_both(is_better, other.stored, self.stored),
            decoded: select_both(is_better, other.decoded, self.decoded),
            rise: is_better.select(other.rise, self.rise),
            excess: self.excess.min(other.excess),
        }
    }
}

#[inline(always)]
fn select_both<S: Simd>(mask: Mask<S>, a: [Lanes<S>; 2], b: [Lanes<S>; 2]) -> [Lanes<S>; 2] {
    [mask.select(a[0], b[0]), mask.select(a[1], b[1])]
}

/// Blue contraction: red and green decode to the mean of what is stored and of blue, rounded down.
/// Without it, `None`.
type Blue<S> = Option<[Lanes<S>; 2]>;

#[inline(always)]
fn to_store<S: Simd>(wanted: Lanes<S>, blue: &Blue<S>, end: usize) -> Lanes<S> {
    match blue {
        Some(blue) => wanted * 2.0 - blue[end] + 0.5,
        None => wanted,
    }
}

#[inline(always)]
fn to_decoded<S: Simd>(stored: Lanes<S>, blue: &Blue<S>, end: usize) -> Lanes<S> {
    match blue {
        Some(blue) => ((stored + blue[end]) * 0.5).floor(),
        None => stored,
    }
}

/// Both values as they are.
#[inline(always)]
fn direct<S: Simd>(bowl: &Bowl<S>, rounding: &Rounding<S>, blue: &Blue<S>) -> Channel<S> {
    let lean = bowl.coupling / bowl.steepness[1];
    let firsts = rounding.around(to_store(bowl.first_wanted(), blue, 0));
    let mut best = None::<Channel<S>>;
    for first in firsts {
        let start = to_decoded(first, blue, 0);
        let second =
            rounding.nearest(to_store(bowl.ideal[1] - (start - bowl.ideal[0]) * lean, blue, 1));
        let decoded = [start, to_decoded(second, blue, 1)];
        let channel = Channel {
            stored: [first, second],
            decoded,
            rise: second - first,
            excess: bowl.excess(decoded),
        };
        best = Some(match best {
            Some(best) => best.or_better(channel),
            None => channel,
        });
    }
    best.expect("two were tried")
}

/// A base of eight bits and an offset of six. The offset's value holds the base's top bit, and each
/// value's lowest bit is dropped.
#[inline(always)]
fn with_offset<S: Simd>(bowl: &Bowl<S>, rounding: &Rounding<S>, blue: &Blue<S>) -> Channel<S> {
    let simd = bowl.coupling.simd;
    let wanted = to_store(bowl.first_wanted(), blue, 0);
    let top = wanted.simd_gt(127.5).select(Lanes::splat(simd, 128.0), zero(simd));
    let first = rounding.nearest((wanted - top) * 2.0 + 0.5);
    let base = (first * 0.5).floor() + top;
    let start = to_decoded(base, blue, 0);
    let end = bowl.ideal[1] - (start - bowl.ideal[0]) * bowl.coupling / bowl.steepness[1];
    let offset = (to_store(end, blue, 1) - base).max(-32.0).min(31.0);
    // In two's complement.
    let field = offset.simd_lt(-0.5).select(offset * 2.0 + 128.0, offset * 2.0);
    let mut best = None::<Channel<S>>;
    for second in rounding.around(top + (field + 0.5).max(0.0).min(127.0)) {
        let field = second - top;
        let half = (field * 0.5).floor();
        let rise = half.simd_gt(31.0).select(half - 64.0, half);
        let decoded = [start, to_decoded(base + rise, blue, 1)];
        let clamped = [start, decoded[1].max(0.0).min(255.0)];
        let keeps_top = (field - 63.5).abs().simd_lt(64.0);
        let excess = keeps_top.select(bowl.excess(clamped), Lanes::splat(simd, HUGE));
        let channel = Channel { stored: [first, second], decoded, rise, excess };
        best = Some(match best {
            Some(best) => best.or_better(channel),
            None => channel,
        });
    }
    best.expect("two were tried")
}

/// A partition's endpoints in one mode.
#[derive(Clone, Copy)]
pub(super) struct Pair<S: Simd, const C: usize> {
    pub mode: Lanes<S>,
    /// The mode's values, two by two.
    pub stored: [[Lanes<S>; 2]; C],
    pub decoded: [[Lanes<S>; 2]; C],
    pub excess: Lanes<S>,
    /// The decoder will have the two the other way round, so the weights must be stored mirrored.
    pub is_reversed: Mask<S>,
}

impl<S: Simd, const C: usize> Pair<S, C> {
    #[inline(always)]
    pub fn impossible(simd: S) -> Self {
        Self { excess: Lanes::splat(simd, HUGE), ..Self::empty(simd, GREY) }
    }

    #[inline(always)]
    fn empty(simd: S, mode: u32) -> Self {
        let ends = [[zero(simd); 2]; C];
        let (mode, is_reversed) = (Lanes::splat(simd, mode as f32), Mask::splat(simd, false));
        Self { mode, stored: ends, decoded: ends, excess: zero(simd), is_reversed }
    }

    /// Takes `other` in the lanes of `mask`.
    #[inline(always)]
    pub fn take(&mut self, mask: Mask<S>, other: &Self) {
        self.mode = mask.select(other.mode, self.mode);
        for channel in 0..C {
            self.stored[channel] = select_both(mask, other.stored[channel], self.stored[channel]);
            self.decoded[channel] =
                select_both(mask, other.decoded[channel], self.decoded[channel]);
        }
        self.excess = mask.select(other.excess, self.excess);
        self.is_reversed = mask & other.is_reversed | !mask & self.is_reversed;
    }
}

/// What is asked of a partition's endpoints.
pub(super) struct Wish<'a, S: Simd, const C: usize> {
    pub bowls: [Bowl<S>; C],
    pub rounding: &'a Rounding<S>,
    /// The lanes that have two values fewer than the channels would need.
    pub is_short: Mask<S>,
    /// No other partition shares the weights, so they can be mirrored.
    pub can_reverse: bool,
}

impl<S: Simd, const C: usize> Wish<'_, S, C> {
    const COLORS: usize = if C < 3 { 1 } else { 3 };

    /// The best endpoints in each of two modes. Partitions that cannot mix modes must all take the
    /// first, or all the second.
    pub fn pairs(&self) -> [Pair<S, C>; 2] {
        let simd = self.rounding.count.simd;
        kernel!(simd, {
            let [mut first, mut second] = [Pair::impossible(simd); 2];
            let is_long = !self.is_short;
            if is_long.any_true() {
                first = self.direct(C);
                let is_coarse = is_long & self.rounding.count.simd_lt(256.0);
                let (mut is_close, mut is_greyish) = (is_coarse, is_coarse);
                for channel in 0..C {
                    let [start, end] = self.bowls[channel].ideal;
                    is_close &= (end - start).abs().simd_lt(36.0);
                }
                for channel in 0..if C >= 3 { BLUE } else { 0 } {
                    for end in 0..2 {
                        let stored =
                            self.bowls[channel].ideal[end] * 2.0 - self.bowls[BLUE].ideal[end];
                        is_greyish &= (stored - 127.5).abs().simd_lt(140.0);
                    }
                }
                if C >= 3 && is_greyish.any_true() {
                    let contracted = self.contracted(false);
                    first.take(contracted.excess.simd_lt(first.excess), &contracted);
                }
                if C >= 2 && is_close.any_true() {
                    second.take(is_long, &self.offset());
                    if C >= 3 && (is_close & is_greyish).any_true() {
                        let contracted = self.contracted(true);
                        second
                            .take(is_long & contracted.excess.simd_lt(second.excess), &contracted);
                    }
                }
            }
            if C >= 2 && self.is_short.any_true() {
                first.take(self.is_short, &if C == 2 { self.direct(1) } else { self.scaled() });
                if C == 4 {
                    second.take(self.is_short, &self.direct(3));
                }
            }
            [first, second]
        })
    }

    /// Stores the first `channels`. If that leaves out alpha, it is opaque.
    fn direct(&self, channels: usize) -> Pair<S, C> {
        let simd = self.rounding.count.simd;
        kernel!(simd, {
            let mut pair = Pair::empty(simd, [GREY, GREY_ALPHA, RGB, RGBA][channels - 1]);
            let mut rise = zero(simd);
            for channel in 0..channels {
                let chosen = direct(&self.bowls[channel], self.rounding, &None);
                (pair.stored[channel], pair.decoded[channel]) = (chosen.stored, chosen.decoded);
                if channel < Self::COLORS {
                    rise += chosen.rise;
                }
            }
            // The brighter colour first would ask for blue contraction.
            let is_falling = rise.simd_lt(0.0);
            if channels >= 3 && is_falling.any_true() {
                for channel in 0..channels {
                    let ends @ [first, second] = pair.stored[channel];
                    if self.can_reverse {
                        pair.stored[channel] = select_both(is_falling, [second, first], ends);
                        pair.is_reversed = is_falling;
                    } else if channel < Self::COLORS {
                        let middle = self.rounding.nearest((first + second) * 0.5);
                        let is_flattened = is_falling & first.simd_gt(second);
                        pair.stored[channel] = select_both(is_flattened, [middle; 2], ends);
                        pair.decoded[channel] = pair.stored[channel];
                    }
                }
            }
            for channel in 0..C {
                if channel >= channels {
                    pair.decoded[channel] = [Lanes::splat(simd, 255.0); 2];
                }
                pair.excess += self.bowls[channel].excess(pair.decoded[channel]);
            }
            pair
        })
    }

    fn offset(&self) -> Pair<S, C> {
        let simd = self.rounding.count.simd;
        kernel!(simd, {
            let mut pair =
                Pair::empty(simd, [GREY, GREY_ALPHA_OFFSET, RGB_OFFSET, RGBA_OFFSET][C - 1]);
            let mut rise = zero(simd);
            for channel in 0..C {
                let chosen = with_offset(&self.bowls[channel], self.rounding, &None);
                pair.stored[channel] = chosen.stored;
                pair.decoded[channel] = [chosen.decoded[0], chosen.decoded[1].max(0.0).min(255.0)];
                pair.excess += chosen.excess;
                if channel < Self::COLORS {
                    rise += chosen.rise;
                }
            }
            if C >= 3 {
                pair.excess = rise.simd_lt(0.0).select(Lanes::splat(simd, HUGE), pair.excess);
            }
            pair
        })
    }

    /// With blue contraction, which the brighter endpoint asks for by being stored first.
    fn contracted(&self, has_offset: bool) -> Pair<S, C> {
        let simd = self.rounding.count.simd;
        kernel!(simd, {
            let mode = if C == 4 { RGBA } else { RGB } + u32::from(has_offset);
            let mut pair = Pair::empty(simd, mode);
            let (mut rise, mut blue) = (zero(simd), None);
            for channel in (0..C).rev() {
                let bowl = self.bowls[channel].reversed();
                let chosen = match has_offset {
                    true => with_offset(&bowl, self.rounding, &blue),
                    false => direct(&bowl, self.rounding, &blue),
                };
                if channel == BLUE {
                    blue = Some(chosen.decoded);
                }
                pair.stored[channel] = chosen.stored;
                pair.decoded[channel] = [chosen.decoded[1].max(0.0).min(255.0), chosen.decoded[0]];
                pair.excess += chosen.excess;
                if channel < Self::COLORS {
                    rise += chosen.rise;
                }
            }
            pair.excess = rise.simd_lt(0.0).select(pair.excess, Lanes::splat(simd, HUGE));
            pair
        })
    }

    /// The second endpoint, and the first as so many 256ths of it, rounded down.
    fn scaled(&self) -> Pair<S, C> {
        let simd = self.rounding.count.simd;
        kernel!(simd, {
            let (mut dark, mut bright) = (zero(simd), Lanes::splat(simd, 1e-6));
            for bowl in &self.bowls[..Self::COLORS] {
                let along =
                    (bowl.ideal[0] + bowl.ideal[1]) * (bowl.steepness[0] + bowl.steepness[1]);
                dark += (bowl.ideal[0] + 0.5) * along;
                bright += bowl.ideal[1] * along;
            }
            let mut best = Pair::impossible(simd);
            for scale in self.rounding.around((dark / bright * 256.0).max(0.0).min(255.0)) {
                let mut pair =
                    Pair::empty(simd, if C == 4 { RGB_SCALED_ALPHA } else { RGB_SCALED });
                let ratio = scale * (1.0 / 256.0);
                for (channel, bowl) in self.bowls[..Self::COLORS].iter().enumerate() {
                    let first = ratio * bowl.steepness[0] + bowl.coupling;
                    let second = ratio * bowl.coupling + bowl.steepness[1];
                    let wanted = (first * (bowl.ideal[0] + 0.5) + second * bowl.ideal[1])
                        / (first * ratio + second);
                    let end = self.rounding.nearest(wanted);
                    pair.stored[channel / 2][channel % 2] = end;
                    pair.decoded[channel] = [(end * ratio).floor(), end];
                    pair.excess += bowl.excess(pair.decoded[channel]);
                }
                pair.stored[Self::COLORS / 2][1] = scale;
                best.take(pair.excess.simd_lt(best.excess), &pair);
            }
            if C == 4 {
                let alpha = direct(&self.bowls[C - 1], self.rounding, &None);
                (best.stored[Self::COLORS - 1], best.decoded[C - 1]) =
                    (alpha.stored, alpha.decoded);
                best.excess += alpha.excess;
            }
            best
        })
    }
}
