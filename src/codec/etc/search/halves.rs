//! The individual and differential modes.
//!
//! A table changes only brightness, so the best tables and base brightness come from a cheap
//! one-dimensional fit. Only colours near those fits are then measured exactly.

use std::array::from_fn;

use super::texels::{Texels, dot, lesser, sum};
use super::{MOVES, Scored, in_steps, moved};
use crate::codec::Quality;
use crate::codec::etc::color::{Halves, MODIFIERS, Mode, Rgb, modifiers, widen};

/// A base colour and a table.
type Choice = (Rgb, u8);

/// The least and the greatest base colour allowed.
type Bounds = [Rgb; 2];

/// Clamping can bring the real error under its estimate, to about this part of it.
const CLAMPING_GAIN: f32 = 0.9;

struct Half {
    texels: Texels<8>,
    quality: Quality,
    mean: [f32; 3],
    /// For each table, how much brighter than the mean its base should be.
    shifts: [f32; 8],
    /// For each table, the error if colours were neither rounded nor clamped.
    estimates: [f32; 8],
}

#[inline(always)]
pub(super) fn search(
    texels: &Texels<16>,
    has_individual: bool,
    quality: Quality,
    best: &mut Scored<Mode>,
) {
    let half = |half, flipped| Half::new(texels.half(half, flipped), quality);
    let splits = [[half(0, false), half(1, false)], [half(0, true), half(1, true)]];
    let estimates: [f32; 2] = from_fn(|i| splits[i].iter().map(Half::least_estimate).sum());
    let flipped_first = estimates[1] < estimates[0];
    for flipped in [flipped_first, !flipped_first] {
        let (halves, estimate) = (&splits[usize::from(flipped)], estimates[usize::from(flipped)]);
        if quality != Quality::Best && CLAMPING_GAIN * estimate >= best.error {
            break;
        }
        let scored = |mode: fn(Halves) -> Mode, [a, b]: [Scored<Choice>; 2]| {
            let (bases, tables) = ([a.value.0, b.value.0], [a.value.1, b.value.1]);
            Scored { value: mode(Halves { bases, tables, flipped }), error: a.error + b.error }
        };
        let free = |bits: u32| from_fn(|i| halves[i].search(bits, [[0; 3], [(1 << bits) - 1; 3]]));
        let [a, b] = free(5);
        let in_reach = within(b.value.0, reach(a.value.0, 4, 3)) == b.value.0;
        if in_reach {
            best.keep(scored(Mode::Differential, [a, b]));
        } else if a.error + b.error < best.error {
            // One half gives way, or the other, or they meet in the middle.
            let second_for = |a: Scored<Choice>| [a, halves[1].search(5, reach(a.value.0, 4, 3))];
            let first_near = |color| halves[0].search(5, reach(color, 3, 4));
            best.keep(scored(Mode::Differential, second_for(a)));
            best.keep(scored(Mode::Differential, [first_near(b.value.0), b]));
            if quality == Quality::Best || !has_individual {
                let reached = within(b.value.0, reach(a.value.0, 4, 3));
                let between = from_fn(|c| reached[c].midpoint(b.value.0[c]));
                best.keep(scored(Mode::Differential, second_for(first_near(between))));
            }
        }
        if has_individual && (!in_reach || quality == Quality::Best) {
            best.keep(scored(Mode::Individual, free(4)));
        }
    }
}

/// The 5-bit colours from `below` steps under `color` to `above` steps over it.
#[inline(always)]
fn reach(color: Rgb, below: i8, above: i8) -> Bounds {
    [moved(color, [-below; 3], 5), moved(color, [above; 3], 5)]
}

#[inline(always)]
fn within(color: Rgb, [least, greatest]: Bounds) -> Rgb {
    from_fn(|c| color[c].max(least[c]).min(greatest[c]))
}

impl Half {
    #[inline(always)]
    fn new(texels: Texels<8>, quality: Quality) -> Self {
        let mean = texels.mean(&texels.weights);
        let (brightness, hue) = texels.brightness_and_hue(mean);
        let hue_error: f32 = hue.iter().map(|channel| dot(channel, channel)).sum();
        let per_texel = 1.0 / sum(texels.weights).max(1.0);
        // Each lane is a table.
        let small: [f32; 8] = from_fn(|t| f32::from(modifiers(t as u8, texels.opaque)[0]));
        let large: [f32; 8] = from_fn(|t| f32::from(MODIFIERS[t][1]));
        // Picks each texel's modifier, then moves the base to the middle of what is missed.
        let improve = |shift: [f32; 8]| -> [[f32; 8]; 2] {
            let (mut sums, mut squares) = ([0.0; 8], [0.0; 8]);
            for (value, weight) in brightness.iter().zip(&texels.weights) {
                for t in 0..8 {
                    let offset = value - shift[t];
                    let is_large = offset.abs() > 0.5 * (small[t] + large[t]);
                    let modifier = if is_large { large[t] } else { small[t] };
                    let miss = (offset - modifier.copysign(offset)) * weight;
                    sums[t] += miss;
                    squares[t] += miss * miss;
                }
            }
            [
                from_fn(|t| shift[t] + sums[t] * per_texel),
                from_fn(|t| hue_error + 3.0 * (squares[t] - sums[t] * sums[t] * per_texel)),
            ]
        };
        // In units of the table's large modifier.
        let starts: &[f32] = match quality {
            Quality::Fast => &[0.0],
            Quality::Balanced => &[0.0, -0.2, 0.2, -0.5, 0.5],
            Quality::Best => &[0.0, -0.1, 0.1, -0.2, 0.2, -0.35, 0.35, -0.5, 0.5, -0.75, 0.75],
        };
        let (mut shifts, mut errors) = ([0.0; 8], [f32::MAX; 8]);
        for start in starts {
            let [shift, error] = improve(from_fn(|t| start * large[t]));
            shifts = from_fn(|t| if error[t] < errors[t] { shift[t] } else { shifts[t] });
            errors = from_fn(|t| lesser(error[t], errors[t]));
        }
        let [shifts, estimates] = improve(shifts);
        Self { texels, quality, mean, shifts, estimates }
    }

    #[inline(always)]
    fn least_estimate(&self) -> f32 {
        self.estimates.into_iter().fold(f32::MAX, lesser)
    }

    #[inline(always)]
    fn score(&self, (base, table): Choice, bits: u32) -> Scored<Choice> {
        let widened = from_fn(|c| f32::from(widen(base[c], bits)));
        let changes = modifiers(table, self.texels.opaque).map(f32::from);
        Scored { value: (base, table), error: self.texels.error([widened; 4], changes) }
    }

    #[inline(always)]
    fn search(&self, bits: u32, bounds: Bounds) -> Scored<Choice> {
        let thorough = self.quality == Quality::Best;
        let table_count = match self.quality {
            Quality::Fast => 1,
            Quality::Balanced => 3,
            Quality::Best => 5,
        };
        let mut best = Scored::unscored((bounds[0], 0));
        let mut untried = self.estimates;
        for _ in 0..table_count {
            let table = (1..8).fold(0, |a, b| if untried[b] < untried[a] { b } else { a });
            if !thorough && CLAMPING_GAIN * untried[table] >= best.error {
                break;
            }
            untried[table] = f32::MAX;
            let mut found = self.round(table, bits, bounds);
            if thorough && found.error < 2.0 * best.error {
                self.descend(&mut found, &MOVES, bits, bounds);
            }
            best.keep(found);
        }
        // The fit knows nothing of clamping, which a brighter or darker base may turn to use.
        let (base, table) = best.value;
        let large = MODIFIERS[usize::from(table)][1];
        let clamps = |&value: &u8| !(large..=255 - large).contains(&widen(value, bits).into());
        if self.quality == Quality::Balanced && base.iter().any(clamps) {
            self.descend(&mut best, &MOVES[..2], bits, bounds);
        }
        best
    }

    /// Rounds a table's ideal base down, then up a channel at a time: the four nearest in hue.
    #[inline(always)]
    fn round(&self, table: usize, bits: u32, bounds: Bounds) -> Scored<Choice> {
        let ideal: [f32; 3] = from_fn(|c| in_steps(self.mean[c] + self.shifts[table], bits));
        let floor: Rgb = from_fn(|c| ideal[c] as u8);
        let [r, g, b] = from_fn(|c| ideal[c] - f32::from(floor[c]));
        let count = |x: bool, y: bool| u8::from(x) + u8::from(y);
        let ranks = [count(g > r, b > r), count(r >= g, b > g), count(r >= b, g >= b)];
        let mut best = Scored::unscored((bounds[0], 0));
        for raised in 0..4 {
            let base = within(from_fn(|c| floor[c] + u8::from(ranks[c] < raised)), bounds);
            best.keep(self.score((base, table as u8), bits));
        }
        best
    }

    /// Moves the base for as long as that helps.
    #[inline(always)]
    fn descend(&self, best: &mut Scored<Choice>, moves: &[[i8; 3]], bits: u32, bounds: Bounds) {
        loop {
            let (base, table) = best.value;
            for &by in moves {
                best.keep(self.score((within(moved(base, by, bits), bounds), table), bits));
            }
            if best.value.0 == base {
                return;
            }
        }
    }
}
