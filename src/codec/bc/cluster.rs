//! The search for a BC1 colour block. Texels are sorted along their principal axis, every way of
//! cutting that order into runs of one index gets its least-squares endpoints, and the best few
//! are then measured exactly and nudged. Each vector lane is one attempt.

use std::array::from_fn;
use std::sync::LazyLock;

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i32x16};

use super::color::{self, BITS, Fallback};
use super::nudge::{Attempts, Ends, LANES, descend, least, stored};
use super::{Block, vendor};
use crate::codec::line::principal_ends;
use crate::simd::{lane_of, vectorized};
use crate::texture::DecoderMode;

pub(super) const GREATEST: [f32; 3] = [31.0, 63.0, 31.0];
/// The cuts of 16 texels into four runs, rounded up so that a last whole vector can be stored.
const MOST_CUTS: usize = 992;

/// `has_three` allows the three-colour mode, whose black is never used.
pub(super) fn encode(
    blocks: &[Block<[u8; 4]>],
    has_three: bool,
    is_thorough: bool,
) -> Vec<[u8; 8]> {
    encode_watched(blocks, has_three, is_thorough, &mut ())
}

/// Sees the search go by. Nothing is compiled for `()`.
pub(super) trait Watch {
    fn axis(&mut self, _ends: [[f32; 3]; 2]) {}
    /// Sixteen cuts of a line in `_steps` steps, in the units in which endpoints are stored.
    fn cuts<S: Simd>(
        &mut self,
        _steps: usize,
        _exact: &Attempts<S>,
        _rounded: &Attempts<S>,
        _errors: f32x16<S>,
    ) {
    }
    /// An attempt that is the best so far, before and after any nudging.
    fn leader(&mut self, _steps: usize, _rounded: Ends, _nudged: Ends) {}
}

impl Watch for () {}

pub(super) fn encode_watched(
    blocks: &[Block<[u8; 4]>],
    has_three: bool,
    is_thorough: bool,
    watch: &mut impl Watch,
) -> Vec<[u8; 8]> {
    let (tables, mut encoded) = (&*TABLES, Vec::with_capacity(blocks.len()));
    let mut sums = [[0.0; MOST_CUTS]; 3];
    vectorized!(simd => for block in blocks {
        let texels = block.map(|[red, green, blue, _]| [red, green, blue].map(f32::from));
        let [dark, light] = principal_ends(&texels);
        watch.axis([dark, light]);
        let axis = from_fn(|channel| light[channel] - dark[channel]);
        let search = Search::new(simd, texels, axis, tables);
        let (four, error) = search.best::<3>(&mut sums, is_thorough, f32::MAX, watch);
        let three = match has_three && error > 0.0 {
            true => search.best::<2>(&mut sums, is_thorough, error, watch),
            false => (four, error),
        };
        let (ends, is_three) = if three.1 < error { (three.0, true) } else { (four, false) };
        encoded.push(packed(block, ends, is_three));
    });
    encoded
}

/// For each cut, the sums over the texels of a², ab and b², where a and b are the endpoints' shares,
/// and one over their determinant.
type Systems = Vec<[[f32; LANES]; 4]>;

struct Tables {
    /// For a line in two steps, and in three.
    systems: [Systems; 2],
    /// For each of those and each channel, the endpoints whose first blend is nearest each value.
    solids: [[[[f32; 2]; 256]; 3]; 2],
}

static TABLES: LazyLock<Tables> = LazyLock::new(|| Tables {
    systems: [2, 3].map(systems),
    solids: [2, 3].map(|steps| BITS.map(|bits| solids(steps, bits))),
});

/// In the order in which [`Search::cut`] lays out its sums.
fn systems(steps: usize) -> Systems {
    let firsts = 0..=if steps == 3 { 16 } else { 0 };
    let cuts =
        firsts.flat_map(|i| (i..=16).flat_map(move |j| (j.max(1)..=16).map(move |k| [i, j, k])));
    let system = |cut: [usize; 3]| {
        let shares = (0..16)
            .map(|texel| cut.iter().filter(|end| texel < **end).count() as f32 / steps as f32);
        let [aa, ab, bb] = shares.fold([0.0; 3], |[aa, ab, bb], a| {
            [aa + a * a, ab + a * (1.0 - a), bb + (1.0 - a) * (1.0 - a)]
        });
        let determinant = aa * bb - ab * ab;
        // One run alone fixes no endpoints. Black ones stand in, and lose.
        [aa, ab, bb, if determinant > 0.01 { 1.0 / determinant } else { 0.0 }]
    };
    let all: Vec<[f32; 4]> = cuts.map(system).collect();
    all.chunks(LANES)
        .map(|chunk| {
            from_fn(|part| from_fn(|lane| chunk.get(lane).map_or(0.0, |system| system[part])))
        })
        .collect()
}

/// The closest endpoints that do it win, so that GPUs which blend a little differently still agree.
fn solids(steps: usize, bits: u32) -> [[f32; 2]; 256] {
    let (greatest, steps) = ((1 << bits) - 1, steps as i32);
    let widened = |stored| vendor::expand(DecoderMode::default(), bits, stored);
    from_fn(|value| {
        let middle = value as i32 * greatest / 255;
        let near = (middle - 12).max(0)..=(middle + 12).min(greatest);
        let pairs = near.clone().flat_map(|a| near.clone().map(move |b| [a, b]));
        let miss = |&[a, b]: &[i32; 2]| {
            ((((steps - 1) * widened(a) + widened(b)) / steps - value as i32).abs(), (a - b).abs())
        };
        pairs.min_by_key(miss).unwrap_or_default().map(|stored| stored as f32)
    })
}

struct Search<'a, S: Simd> {
    simd: S,
    tables: &'a Tables,
    texels: Block<[f32; 3]>,
    /// For each channel, the sums of the first 0 to 16 texels along the axis, and room to read on.
    prefixes: [[f32; 2 * LANES]; 3],
}

impl<'a, S: Simd> Search<'a, S> {
    #[inline(always)]
    fn new(simd: S, texels: Block<[f32; 3]>, axis: [f32; 3], tables: &'a Tables) -> Self {
        let along = |texel: [f32; 3]| texel[0] * axis[0] + texel[1] * axis[1] + texel[2] * axis[2];
        let keys: Block<i32> =
            from_fn(|index| (along(texels[index]) * 16.0) as i32 * 16 + index as i32);
        // No two keys are equal, so counting the lesser ones sorts them with no branch.
        let (lanes, mut order) = (i32x16::load_array(simd, keys), [0; 16]);
        for key in keys {
            order[lanes.simd_lt(key).to_bitmask().count_ones() as usize % 16] = key;
        }
        let mut prefixes = [[0.0; 2 * LANES]; 3];
        for (place, key) in order.into_iter().enumerate() {
            for (prefix, value) in prefixes.iter_mut().zip(texels[(key & 15) as usize]) {
                prefix[place + 1] = prefix[place] + value;
            }
        }
        Self { simd, tables, texels, prefixes }
    }

    /// The best endpoints for a line in `STEPS` steps, and their squared error, if that is under `to_beat`.
    #[inline(always)]
    fn best<const STEPS: usize>(
        &self,
        sums: &mut [[f32; MOST_CUTS]; 3],
        is_thorough: bool,
        to_beat: f32,
        watch: &mut impl Watch,
    ) -> (Ends, f32) {
        let mut attempts = self.cut::<STEPS>(sums, watch);
        let mut errors = self.errors::<STEPS>(&attempts);
        // The mean colour alone, which suits flat blocks, takes the place of the worst attempt.
        let spare = lane_of(errors, errors.reduce_max());
        for channel in 0..3 {
            let mean = (self.prefixes[channel][16] / 16.0 + 0.5) as usize;
            [attempts[channel][spare], attempts[channel + 3][spare]] =
                self.tables.solids[STEPS - 2][channel][mean.min(255)];
        }
        errors = self.errors::<STEPS>(&attempts);
        let mut best = ([0.0; 6], to_beat);
        for _ in 0..if is_thorough { 8 } else { 1 } {
            let mut found = least(&attempts, errors);
            let (rounded, error) = found;
            if error > 1.5 * best.1 {
                break;
            }
            if is_thorough {
                found = descend(
                    self.simd,
                    found,
                    GREATEST,
                    #[inline(always)]
                    |attempts| self.errors::<STEPS>(attempts),
                );
            }
            if found.1 < best.1 {
                watch.leader(STEPS, rounded, found.0);
                best = found;
            }
            errors = errors.simd_eq(error).select(f32x16::splat(self.simd, f32::MAX), errors);
        }
        best
    }

    /// For each lane, the endpoints of the best of its cuts.
    #[inline(always)]
    fn cut<const STEPS: usize>(
        &self,
        sums: &mut [[f32; MOST_CUTS]; 3],
        watch: &mut impl Watch,
    ) -> Attempts<S> {
        let simd = self.simd;
        // A texel's share of the first endpoint is the number of cuts after it, over the steps.
        for (sums, prefix) in sums.iter_mut().zip(&self.prefixes) {
            let mut length = 0;
            for i in 0..if STEPS == 3 { 17 } else { 1 } {
                for j in i..17 {
                    let lasts = f32x16::from_slice(simd, &prefix[j.max(1)..][..LANES]);
                    (lasts + (prefix[i] + prefix[j])).store_slice(&mut sums[length..][..LANES]);
                    length += 17 - j.max(1);
                }
            }
        }
        let (mut best, mut least) = ([f32x16::splat(simd, 0.0); 6], f32x16::splat(simd, f32::MAX));
        for (batch, system) in self.tables.systems[STEPS - 2].iter().enumerate() {
            let (aa, ab) =
                (f32x16::load_array(simd, system[0]), f32x16::load_array(simd, system[1]));
            let (bb, inverse) =
                (f32x16::load_array(simd, system[2]), f32x16::load_array(simd, system[3]));
            let mut exact = best;
            let mut ends = best;
            let mut error = f32x16::splat(simd, 0.0);
            for channel in 0..3 {
                let ax = f32x16::from_slice(simd, &sums[channel][batch * LANES..][..LANES])
                    * (1.0 / STEPS as f32);
                let bx = -ax + self.prefixes[channel][16];
                let scale = inverse * (GREATEST[channel] / 255.0);
                exact[channel] = (ax * bb - bx * ab) * scale;
                exact[channel + 3] = (bx * aa - ax * ab) * scale;
                ends[channel] = stored(exact[channel], GREATEST[channel]);
                ends[channel + 3] = stored(exact[channel + 3], GREATEST[channel]);
                let (a, b) = (
                    ends[channel] * (255.0 / GREATEST[channel]),
                    ends[channel + 3] * (255.0 / GREATEST[channel]),
                );
                error += a * (a * aa + (b * ab - ax) * 2.0) + b * (b * bb - bx * 2.0);
            }
            watch.cuts(STEPS, &exact, &ends, error);
            let is_better = error.simd_lt(least);
            least = error.min(least);
            for value in 0..6 {
                best[value] = is_better.select(ends[value], best[value]);
            }
        }
        best
    }

    /// Exactly as the reference decoder would make them, with each texel on its nearest colour.
    #[inline(always)]
    fn errors<const STEPS: usize>(&self, attempts: &Attempts<S>) -> f32x16<S> {
        let zero = f32x16::splat(self.simd, 0.0);
        let mut palette = [[zero; 3]; 4];
        for channel in 0..3 {
            let widening = if channel == 1 { 4.0625 } else { 8.25 };
            let (a, b) = (
                (attempts[channel] * widening).floor(),
                (attempts[channel + 3] * widening).floor(),
            );
            for (step, color) in palette.iter_mut().enumerate().take(STEPS + 1) {
                color[channel] = ((a * (STEPS - step) as f32 + b * step as f32 + 0.5)
                    * (1.0 / STEPS as f32))
                    .floor();
            }
        }
        let mut total = zero;
        for texel in &self.texels {
            let mut least = f32x16::splat(self.simd, f32::MAX);
            for color in &palette[..=STEPS] {
                let (red, green, blue) =
                    (color[0] - texel[0], color[1] - texel[1], color[2] - texel[2]);
                least = least.min(red * red + green * green + blue * blue);
            }
            total += least;
        }
        total
    }
}

/// The endpoints' order says which mode it is.
#[inline(always)]
pub(super) fn packed(block: &Block<[u8; 4]>, ends: Ends, is_three: bool) -> [u8; 8] {
    let [a, b] = [0, 3]
        .map(|end| (ends[end] as u16) << 11 | (ends[end + 1] as u16) << 5 | ends[end + 2] as u16);
    let endpoints = if is_three { [a.min(b), a.max(b)] } else { [a.max(b), a.min(b)] };
    let palette = color::palette(endpoints, Fallback::Black, DecoderMode::default());
    // The index rides in the two low bits of the distance.
    let mut nearest = [i32::MAX; 16];
    for (index, color) in (0..).zip(&palette[..if endpoints[0] > endpoints[1] { 4 } else { 3 }]) {
        for (nearest, texel) in nearest.iter_mut().zip(block) {
            let square =
                |channel: usize| (i32::from(texel[channel]) - i32::from(color[channel])).pow(2);
            *nearest = (*nearest).min((square(0) + square(1) + square(2)) * 4 + index);
        }
    }
    let indices =
        nearest.iter().rev().fold(0, |indices, nearest| indices << 2 | (nearest & 3) as u64);
    (indices << 32 | u64::from(endpoints[1]) << 16 | u64::from(endpoints[0])).to_le_bytes()
}
