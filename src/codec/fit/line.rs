//! One line: two endpoints on a grid, and each texel's place between them.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i32x16};

use super::Batch;

/// The 8-bit values that an endpoint's channel can have, in rising order.
#[derive(Clone)]
pub(in crate::codec) struct Grid {
    values: [f32; 256],
    last: f32,
    /// Where a value is its bits repeated, the factor that does so.
    factor: Option<f32>,
}

impl Grid {
    pub fn of_values(levels: &[u8]) -> Self {
        let values = std::array::from_fn(|level| levels[level.min(levels.len() - 1)].into());
        let count = levels.len() as f32;
        let factor = levels.len().is_power_of_two().then(|| 256.0 / count * (1.0 + 1.0 / count));
        Self { values, last: count - 1.0, factor }
    }

    /// Of 4 bits or more.
    pub fn of_bits(bits: u32) -> Self {
        let widened = |level: u32| ((level << 8 | level << (8 - bits)) >> bits) as u8;
        Self::of_values(&(0..1 << bits).map(widened).collect::<Vec<_>>())
    }

    pub fn value(&self, level: u8) -> u8 {
        self.values[usize::from(level)] as u8
    }

    pub fn nearest(&self, value: f32) -> u8 {
        (value * self.last / 255.0 + 0.5).clamp(0.0, self.last) as u8
    }

    pub fn step(&self) -> f32 {
        255.0 / self.last
    }

    #[inline(always)]
    pub fn values<S: Simd>(&self, simd: S, levels: f32x16<S>) -> f32x16<S> {
        if let Some(factor) = self.factor {
            return (levels * factor).floor();
        }
        let levels: i32x16<S> = levels.to_int();
        f32x16::from_fn(simd, |lane| self.values[levels[lane] as usize & 255])
    }
}

/// The places between the endpoints, and how a blend is rounded.
#[derive(Clone, Copy)]
pub(in crate::codec) struct Ramp {
    last: f32,
    /// An index times the first, plus the second, rounds down to 64ths. Past 32, the third is added.
    sixty_fourths: [f32; 3],
    /// A blend times the first, plus the second, rounds down to the texel.
    rounding: [f32; 2],
    /// The share of the error that is counted as BC7 would round, for a format that is transcoded to it.
    bc7_share: f32,
}

impl Ramp {
    /// The index's bits repeat to six. Endpoints widen to 16 bits, and the top 8 of a blend are kept.
    /// That rounds dark texels down where BC7 would not, which costs smooth maps decibels if ignored.
    pub fn astc(bits: u32) -> Self {
        let factor = [63.0, 21.0, 9.0, 4.25, 2.0625][bits as usize - 1];
        let last = f32::from((1_u8 << bits) - 1);
        Self {
            last,
            sixty_fourths: [factor, 0.0, 1.0],
            rounding: [257.0 / 256.0, 1.0 / 512.0],
            bc7_share: 0.35,
        }
    }

    pub fn bc7(bits: u32) -> Self {
        let last = f32::from((1_u8 << bits) - 1);
        Self { last, sixty_fourths: [64.0 / last, 0.5, 0.0], rounding: [1.0, 0.5], bc7_share: 0.0 }
    }

    pub(super) fn levels(self) -> f32 {
        self.last + 1.0
    }

    #[inline(always)]
    fn share<S: Simd>(self, index: f32x16<S>) -> f32x16<S> {
        let [factor, offset, bump] = self.sixty_fourths;
        let share = (index * factor + offset).floor();
        share.simd_gt(32.0).select(share + bump, share) * (1.0 / 64.0)
    }

    /// The factor and offset from a texel to the middle of the blends that round to it.
    pub fn unrounding(self) -> [f32; 2] {
        let own = 1.0 - self.bc7_share;
        [1.0 + (1.0 - self.rounding[0]) * own, (0.5 - self.rounding[1]) * own]
    }
}

/// In BC7 the channels of an endpoint share their lowest bit.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::codec) enum LowBits {
    Free,
    EachEnd,
    BothEnds,
    /// Both are 1, so that alpha can be 255.
    Set,
}

impl LowBits {
    fn choices(self) -> &'static [[f32; 2]] {
        match self {
            Self::Free => &[[0.0; 2]],
            Self::EachEnd => &[[0.0; 2], [1.0; 2], [0.0, 1.0], [1.0, 0.0]],
            Self::BothEnds => &[[0.0; 2], [1.0; 2]],
            Self::Set => &[[1.0; 2]],
        }
    }

    pub(super) fn stride(self) -> f32 {
        if self == Self::Free { 1.0 } else { 2.0 }
    }
}

#[derive(Clone)]
pub(in crate::codec) struct Line {
    pub channels: &'static [usize],
    pub subset: u32,
    pub grid: Grid,
    pub low_bits: LowBits,
    pub ramp: Ramp,
}

/// By end and channel.
pub(super) type Ends<S, const N: usize> = [[f32x16<S>; N]; 2];

/// Endpoints as levels of the grid, and their error.
#[derive(Clone, Copy)]
pub(super) struct Fit<S: Simd, const N: usize> {
    pub levels: Ends<S, N>,
    pub error: f32x16<S>,
}

impl<S: Simd, const N: usize> Fit<S, N> {
    #[inline(always)]
    fn keep_better(&mut self, other: &Self) {
        let is_better = other.error.simd_lt(self.error);
        for (ours, theirs) in
            self.levels.as_flattened_mut().iter_mut().zip(other.levels.as_flattened())
        {
            *ours = is_better.select(*theirs, *ours);
        }
        self.error = self.error.min(other.error);
    }
}

/// Weighted sums over the texels, of their share of the way along, its square, and it times each channel.
pub(super) struct Sums<S: Simd, const N: usize> {
    share: f32x16<S>,
    square: f32x16<S>,
    products: [f32x16<S>; N],
}

/// The texels that one line is for.
pub(super) struct Subset<'a, S: Simd, const N: usize> {
    simd: S,
    line: &'a Line,
    values: [&'a [f32x16<S>; 16]; N],
    weights: &'a [f32x16<S>; 16],
    importance: [f32x16<S>; N],
    count: f32x16<S>,
    totals: [f32x16<S>; N],
    /// For each channel, as [`Ramp::unrounding`]. A flat one is left as it is, and so stays exact.
    unrounding: [[f32x16<S>; 2]; N],
}

/// What turns a texel into an index, and an index into a texel.
struct Palette<S: Simd, const N: usize> {
    starts: [f32x16<S>; N],
    spans: [f32x16<S>; N],
    axis: [f32x16<S>; N],
    origin: f32x16<S>,
}

impl<'a, S: Simd, const N: usize> Subset<'a, S, N> {
    #[inline(always)]
    pub fn new(simd: S, batch: &'a Batch<S>, line: &'a Line, weights: &'a [f32x16<S>; 16]) -> Self {
        let zero = f32x16::splat(simd, 0.0);
        let values: [_; N] = std::array::from_fn(|it| &batch.values[line.channels[it]]);
        let importance = std::array::from_fn(|it| batch.channel_weights[line.channels[it]]);
        let (mut count, mut totals) = (zero, [zero; N]);
        for texel in 0..16 {
            count += weights[texel];
            for channel in 0..N {
                totals[channel] += weights[texel] * values[channel][texel];
            }
        }
        let ([factor, offset], mut unrounding) = (line.ramp.unrounding(), [[zero + 1.0, zero]; N]);
        for channel in 0..if offset == 0.0 { 0 } else { N } {
            let (mean, mut spread) = (totals[channel] / count.max(1e-12), zero);
            for texel in 0..16 {
                spread += (values[channel][texel] - mean).abs() * weights[texel];
            }
            let is_flat = spread.simd_le(count * 1e-3);
            unrounding[channel] =
                [is_flat.select(zero + 1.0, zero + factor), is_flat.select(zero, zero + offset)];
        }
        Self {
            simd,
            line,
            values,
            weights,
            importance,
            count: count.max(1e-12),
            totals,
            unrounding,
        }
    }

    #[inline(always)]
    fn splat(&self, value: f32) -> f32x16<S> {
        f32x16::splat(self.simd, value)
    }

    /// The farthest texels along the principal axis, as values.
    #[inline(always)]
    pub fn extent(&self) -> Ends<S, N> {
        let zero = self.splat(0.0);
        let (mut mean, mut covariance) = (self.totals, [[zero; N]; N]);
        for value in &mut mean {
            *value /= self.count;
        }
        for texel in 0..16 {
            for row in 0..N {
                let weighted = (self.values[row][texel] - mean[row]) * self.weights[texel];
                for column in 0..=row {
                    covariance[row][column] +=
                        weighted * (self.values[column][texel] - mean[column]);
                }
            }
        }
        // Power iteration, from the channel that varies most.
        let (mut axis, mut most) = ([zero; N], self.splat(-1.0));
        for row in 0..N {
            let variance = covariance[row][row] * self.importance[row];
            let is_most = variance.simd_gt(most);
            for column in 0..N {
                axis[column] =
                    is_most.select(covariance[row.max(column)][row.min(column)], axis[column]);
            }
            most = most.max(variance);
        }
        let scale = self.splat(1.0) / most.max(1e-6);
        for _ in 0..if N > 1 { 3 } else { 0 } {
            let mut next = [zero; N];
            for column in 0..N {
                let pull = axis[column] * self.importance[column] * scale;
                for row in 0..N {
                    next[row] += covariance[row.max(column)][row.min(column)] * pull;
                }
            }
            axis = next;
        }
        let (mut length, mut reach) = (zero, [zero; 2]);
        for channel in 0..N {
            axis[channel] *= scale;
            length += axis[channel] * axis[channel] * self.importance[channel];
        }
        for texel in 0..16 {
            let mut along = zero;
            for channel in 0..N {
                along += (self.values[channel][texel] - mean[channel])
                    * axis[channel]
                    * self.importance[channel];
            }
            let along = self.weights[texel].simd_gt(0.0).select(along, zero);
            reach = [reach[0].min(along), reach[1].max(along)];
        }
        let mut ends = [mean; 2];
        for end in 0..2 {
            let distance = reach[end] / length.max(1e-12);
            for channel in 0..N {
                ends[end][channel] += axis[channel] * distance;
            }
        }
        ends
    }

    #[inline(always)]
    pub fn values_of(&self, levels: &Ends<S, N>) -> Ends<S, N> {
        let mut ends = *levels;
        for value in ends.as_flattened_mut() {
            *value = self.line.grid.values(self.simd, *value);
        }
        ends
    }

    #[inline(always)]
    fn palette(&self, ends: &Ends<S, N>) -> Palette<S, N> {
        let ([gain, offset], zero) = (self.line.ramp.rounding, self.splat(0.0));
        let [mut starts, mut spans, mut axis] = [[zero; N]; 3];
        let (mut length, mut origin) = (zero, zero);
        for channel in 0..N {
            starts[channel] = ends[0][channel] * gain + offset;
            spans[channel] = (ends[1][channel] - ends[0][channel]) * gain;
            axis[channel] = spans[channel] * self.importance[channel];
            length += axis[channel] * spans[channel];
        }
        let scale = self.splat(self.line.ramp.last) / length.max(1e-9);
        for channel in 0..N {
            axis[channel] *= scale;
            origin += (starts[channel] - 0.5) * axis[channel];
        }
        Palette { starts, spans, axis, origin }
    }

    #[inline(always)]
    fn place(&self, palette: &Palette<S, N>, texel: usize) -> f32x16<S> {
        let mut place = -palette.origin;
        for channel in 0..N {
            place += self.values[channel][texel] * palette.axis[channel];
        }
        place.max(0.0).min(self.line.ramp.last)
    }

    #[inline(always)]
    fn miss(&self, palette: &Palette<S, N>, texel: usize, share: f32x16<S>) -> f32x16<S> {
        let (Ramp { rounding: [gain, offset], bc7_share, .. }, mut error) =
            (self.line.ramp, self.splat(0.0));
        for channel in 0..N {
            let (blend, value) = (
                palette.starts[channel] + palette.spans[channel] * share,
                self.values[channel][texel],
            );
            let mut square = (blend.floor() - value) * (blend.floor() - value);
            if bc7_share > 0.0 {
                let miss = (blend * (1.0 / gain) + (0.5 + 1e-3 - offset / gain)).floor() - value;
                square += (miss * miss - square) * bc7_share;
            }
            error += square * self.importance[channel];
        }
        error
    }

    /// With each texel at the index nearest its place on the line.
    #[inline(always)]
    fn evaluate(&self, ends: &Ends<S, N>) -> (f32x16<S>, Sums<S, N>) {
        let (palette, zero) = (self.palette(ends), self.splat(0.0));
        let (mut error, mut sums) = (zero, Sums { share: zero, square: zero, products: [zero; N] });
        for texel in 0..16 {
            let share = self.line.ramp.share(self.place(&palette, texel).round_ties_even());
            error += self.miss(&palette, texel, share) * self.weights[texel];
            let weighted = share * self.weights[texel];
            sums.share += weighted;
            sums.square += weighted * share;
            for channel in 0..N {
                sums.products[channel] += weighted * self.values[channel][texel];
            }
        }
        (error, sums)
    }

    /// The better of the two indices around each texel's place.
    #[inline(always)]
    pub fn indices(&self, levels: &Ends<S, N>) -> [f32x16<S>; 16] {
        let (palette, ramp) = (self.palette(&self.values_of(levels)), self.line.ramp);
        let mut indices = [self.splat(0.0); 16];
        for (texel, index) in indices.iter_mut().enumerate() {
            let below = self.place(&palette, texel).floor().min(ramp.last - 1.0);
            let lower = self.miss(&palette, texel, ramp.share(below));
            let upper = self.miss(&palette, texel, ramp.share(below + 1.0));
            *index = upper.simd_lt(lower).select(below + 1.0, below);
        }
        indices
    }

    /// The levels with the least squared error for the texels' present shares. Rounding both ends
    /// apart would waste a coarse grid, so the second makes up for each rounding of the first.
    #[inline(always)]
    fn solve(&self, sums: &Sums<S, N>, near: &Ends<S, N>) -> Ends<S, N> {
        let Line { grid, low_bits, .. } = self.line;
        // A slight pull towards `near` settles the ends that the texels leave open.
        let pull = self.count * 1e-3;
        let (second, cross) = (sums.square + pull, sums.share - sums.square);
        let first = self.count - sums.share - cross + pull;
        let inverse = self.splat(1.0) / (first * second - cross * cross);
        let second_inverse = self.splat(1.0) / second;
        let (stride, per_value) = (low_bits.stride(), 1.0 / (grid.step() * low_bits.stride()));
        let top = (grid.last + 1.0) / stride - 1.0;
        let mut best = Fit { levels: [[self.splat(0.0); N]; 2], error: self.splat(f32::MAX) };
        for &[first_bit, second_bit] in low_bits.choices() {
            let mut choice = Fit { levels: best.levels, error: self.splat(0.0) };
            for channel in 0..N {
                let [factor, offset] = self.unrounding[channel];
                let toward_second = sums.products[channel] * factor + sums.share * offset;
                let toward_first = self.totals[channel] * factor + self.count * offset
                    - toward_second
                    + near[0][channel] * pull;
                let toward_second = toward_second + near[1][channel] * pull;
                let ideal_first = (toward_first * second - toward_second * cross) * inverse;
                let ideal_second = (toward_second - cross * ideal_first) * second_inverse;
                // Where the second end would leave the range, the first makes up for that too.
                let excess = ideal_second - ideal_second.max(0.0).min(255.0);
                let below = ((ideal_first + excess * cross / first) * per_value
                    - first_bit / stride)
                    .floor();
                let mut least = Fit { levels: [[self.splat(0.0)]; 2], error: self.splat(f32::MAX) };
                for step in [0.0, 1.0] {
                    let first_level = (below + step).max(0.0).min(top) * stride + first_bit;
                    let first_miss = grid.values(self.simd, first_level) - ideal_first;
                    let wanted = ideal_second - cross * first_miss * second_inverse;
                    let steps = (wanted * per_value - second_bit / stride).round_ties_even();
                    let second_level = steps.max(0.0).min(top) * stride + second_bit;
                    let second_miss = grid.values(self.simd, second_level) - ideal_second;
                    let error = (first * first_miss + cross * second_miss * 2.0) * first_miss
                        + second * second_miss * second_miss;
                    least.keep_better(&Fit { levels: [[first_level], [second_level]], error });
                }
                (choice.levels[0][channel], choice.levels[1][channel]) =
                    (least.levels[0][0], least.levels[1][0]);
                choice.error += least.error * self.importance[channel];
            }
            best.keep_better(&choice);
        }
        best.levels
    }

    /// The values that [`Self::solve`] rounds.
    pub fn unrounded(&self, sums: &Sums<S, N>, near: &Ends<S, N>) -> Ends<S, N> {
        let pull = self.count * 1e-3;
        let second = sums.square + pull;
        let cross = sums.share - sums.square;
        let first = self.count - sums.share - cross + pull;
        let mut ends = *near;
        for channel in 0..N {
            let toward_first =
                self.totals[channel] - sums.products[channel] + near[0][channel] * pull;
            let toward_second = sums.products[channel] + near[1][channel] * pull;
            ends[0][channel] =
                (toward_first * second - toward_second * cross) / (first * second - cross * cross);
            ends[1][channel] = (toward_second - cross * ends[0][channel]) / second;
        }
        ends
    }

    /// Chooses indices and endpoints in turn, from `extent` with each end moved in by so many indices.
    /// `watch` sees what each round solves for: the sums of its indices, and the ends that gave those.
    #[inline(always)]
    pub fn refine(
        &self,
        best: &mut Fit<S, N>,
        extent: &Ends<S, N>,
        insets: [f32; 2],
        rounds: u32,
        mut watch: impl FnMut(&Sums<S, N>, &Ends<S, N>),
    ) {
        let mut ends = *extent;
        for channel in 0..N {
            let [factor, offset] = self.unrounding[channel];
            let step = (extent[1][channel] - extent[0][channel]) * (1.0 / self.line.ramp.levels());
            ends[0][channel] = (ends[0][channel] + step * insets[0]) * factor + offset;
            ends[1][channel] = (ends[1][channel] - step * insets[1]) * factor + offset;
        }
        let (_, mut sums) = self.evaluate(&ends);
        for _ in 0..rounds {
            watch(&sums, &ends);
            let levels = self.solve(&sums, &ends);
            let error;
            ends = self.values_of(&levels);
            (error, sums) = self.evaluate(&ends);
            best.keep_better(&Fit { levels, error });
        }
    }

    /// Tries `extent` rounded outwards. Where indices are closer than whole values, that is exact,
    /// and least squares would round an end away.
    #[inline(always)]
    pub fn cover(&self, best: &mut Fit<S, N>, extent: &Ends<S, N>) {
        let Line { grid, low_bits, ramp, .. } = self.line;
        let (stride, low_bit) = (low_bits.stride(), low_bits.choices()[0][0]);
        let (mut levels, mut longest) = (*extent, self.splat(0.0));
        for channel in 0..N {
            let span = extent[1][channel] - extent[0][channel];
            longest = longest.max(span.abs());
            for end in 0..2 {
                let steps = (extent[end][channel] * (1.0 / grid.step()) - low_bit) * (1.0 / stride);
                let is_upper = if end == 0 { span.simd_lt(0.0) } else { span.simd_ge(0.0) };
                let steps = is_upper.select((steps - 0.1).ceil(), (steps + 0.1).floor());
                levels[end][channel] =
                    steps.max(0.0).min((grid.last + 1.0) / stride - 1.0) * stride + low_bit;
            }
        }
        if longest.simd_le(ramp.last * 1.25).any_true() {
            let error = longest
                .simd_le(ramp.last * 1.25)
                .select(self.evaluate(&self.values_of(&levels)).0, self.splat(f32::MAX));
            best.keep_better(&Fit { levels, error });
        }
    }

    /// Tries each endpoint's channels a level up and down, with the exact error.
    #[inline(always)]
    pub fn nudge(&self, best: &mut Fit<S, N>) {
        let stride = self.line.low_bits.stride();
        for attempt in 0..4 * N {
            let (mut levels, step) = (best.levels, if attempt % 2 == 0 { stride } else { -stride });
            let level = &mut levels[attempt / 2 % 2][attempt / 4];
            let moved = *level + step;
            *level =
                (moved.simd_ge(0.0) & moved.simd_le(self.line.grid.last)).select(moved, *level);
            let (error, _) = self.evaluate(&self.values_of(&levels));
            best.keep_better(&Fit { levels, error });
        }
    }

    /// What [`super::Mode::penalty`] comes to.
    #[inline(always)]
    pub fn penalty(&self, levels: &Ends<S, N>, [each, of_length]: [f32; 2]) -> f32x16<S> {
        let mut sum = self.splat(0.0);
        for channel in 0..N {
            let span = (levels[1][channel] - levels[0][channel]) * self.line.grid.step();
            // An end at 0 or 255, as opaque alpha has, survives any transcode.
            let mut rounded = self.splat(0.0);
            for end in levels {
                let is_extreme =
                    end[channel].simd_eq(0.0) | end[channel].simd_eq(self.line.grid.last);
                rounded += is_extreme.select(self.splat(0.0), self.splat(each / 2.0));
            }
            sum += (span * span * of_length + rounded) * self.importance[channel];
        }
        sum * self.count
    }
}
