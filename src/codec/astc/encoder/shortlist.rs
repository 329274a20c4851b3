//! Predicting the error of every way to encode a block, so that only a few need to be tried.
//!
//! The prediction is a sum: the texels' distance from their lines, the detail along the lines that
//! the weight grid cannot hold, the rounding of the weights, and the rounding of the endpoints.

use fearless_simd::prelude::*;
use fearless_simd::u32x16;

use super::batch::{Batch, Layout};
use super::effort::Effort;
use super::footprint::{Family, MOST_PARTITIONS, Menu};
use super::line::{Fit, Segment};
use super::splits::Splitter;
use super::trial::Candidate;
use crate::codec::lanes::{HUGE, Lanes, Mask, dot, kernel, only, rank, tag_of, tagged, zero};
use crate::codec::moments::Moments;
use crate::codec::rdo::{BARE, MASKING_DEVIATION};

/// A prediction's tag has the index of its choice, and above that the index of its layout.
const CHOICE_BITS: u32 = 11;
const TAG_BITS: u32 = CHOICE_BITS + 4;

// Rounding to steps of 1 makes a mean squared error of a twelfth. The shares of that which are left
// after a trial, and the other factors here, were fitted on photographs, maps and sprites.
const FULL_GRID_NOISE: f32 = 0.7 / 12.0;
const BLENDED_GRID_NOISE: f32 = 0.45 / 12.0;
const ENDPOINT_NOISE: f32 = 0.38 / 12.0;
/// What each way to store endpoints leaves of that.
const OFFSET_NOISE: f32 = 0.27;
const CONTRACTED_NOISE: f32 = 0.55;
const SHORT_NOISE: f32 = 0.6;
/// The share of [`shortening_error`] that a trial cannot make up for.
const SHORTENING: f32 = 0.78;
/// With two planes or several partitions, trials come out at this share of the prediction.
const MORE_LINES: f32 = 0.95;
/// A texel within this share of its line's length from an end needs less rounding.
const NEAR_AN_END: f32 = 1.0 / 7.0;

/// A layout whose choices were predicted.
struct Considered<S: Simd> {
    family: Family,
    variants: u32x16<S>,
    /// What a short endpoint mode would add to each partition's error.
    shortening: [Lanes<S>; MOST_PARTITIONS],
}

pub(super) struct Predictor<S: Simd, const C: usize> {
    layout: Layout<S, C>,
    splitter: Splitter<S>,
    considered: Vec<Considered<S>>,
    /// The lowest predictions, tagged and in rising order.
    lowest: Vec<Lanes<S>>,
    /// What a bit of the download is worth.
    prices: Lanes<S>,
    root_weights: Vec<Lanes<S>>,
    /// Each texel's place along its line, measured from the line's middle.
    places: Vec<Lanes<S>>,
    /// `places` in the basis of a grid's width, column by column.
    columns: Vec<Lanes<S>>,
    /// For each grid of the menu: the error that the grid makes, and the weights' rounding error
    /// for a step of 1.
    grid_errors: Vec<[Lanes<S>; 2]>,
}

impl<S: Simd, const C: usize> Predictor<S, C> {
    pub fn new(batch: &Batch<S, C>) -> Self {
        Self {
            layout: Layout::new(batch),
            splitter: Splitter::new(batch.simd, batch.texels.len()),
            considered: Vec::new(),
            lowest: Vec::new(),
            prices: zero(batch.simd),
            root_weights: batch.weights.clone(),
            places: batch.weights.clone(),
            columns: batch.weights.clone(),
            grid_errors: Vec::new(),
        }
    }

    /// Adds the candidates of `blocks`, which fill the batch's first lanes.
    pub fn shortlist(
        &mut self,
        batch: &Batch<S, C>,
        blocks: &[usize],
        effort: &Effort,
        candidates: &mut Vec<Candidate>,
    ) {
        let good_enough = self.predict_all(batch, effort);
        for (lane, block) in blocks.iter().enumerate() {
            let is_easy = self.lowest[0][lane] < good_enough[lane];
            let ceiling = self.lowest[0][lane] * if is_easy { 1.0 } else { effort.slack };
            let predictions = self.lowest.iter().map(|it| it[lane]).take_while(|it| *it <= ceiling);
            for (place, prediction) in predictions.enumerate() {
                let tag = prediction.to_bits() % (1 << TAG_BITS);
                let layout = &self.considered[(tag >> CHOICE_BITS) as usize];
                let menu = batch.footprint.menu(C, layout.family, effort.price > 0.0);
                let choice = &menu.choices[tag as usize % (1 << CHOICE_BITS)];
                let mut shortest_first = [0, 1, 2];
                shortest_first[..layout.family.partitions()].sort_by(|a, b| {
                    layout.shortening[*a][lane].total_cmp(&layout.shortening[*b][lane])
                });
                let mut is_short = [false; MOST_PARTITIONS];
                for partition in &shortest_first[..choice.short_partitions] {
                    is_short[*partition] = true;
                }
                candidates.push(Candidate {
                    block: *block,
                    family: layout.family,
                    variant: layout.variants[lane],
                    choice,
                    is_short,
                    place,
                    is_easy,
                    price: self.prices[lane],
                    error: prediction,
                });
            }
        }
    }

    /// Gives each block's error that is good enough.
    fn predict_all(&mut self, batch: &Batch<S, C>, effort: &Effort) -> Lanes<S> {
        let simd = batch.simd;
        kernel!(simd, {
            self.considered.clear();
            self.lowest.clear();
            self.lowest.resize(effort.candidates, Lanes::splat(simd, HUGE));
            for (root, weight) in self.root_weights.iter_mut().zip(&batch.weights) {
                *root = weight.sqrt();
            }
            let whole = Moments::of(simd, &batch.texels, &batch.weights);
            let deviation = (whole.scatter().total() / (whole.weight * 3.0)).sqrt();
            let bareness = (1.0 - deviation / MASKING_DEVIATION).max(0.0);
            self.prices = effort.price / (bareness * bareness * (BARE - 1.0) + 1.0);
            let good_enough = whole.weight * dot(&batch.scale, &batch.scale) * effort.good_enough;
            if let Some((family, pattern)) = effort.only {
                let variants = match (family, pattern) {
                    (Family::DualPlane, _) => tag_of(second_planes(&whole)[0], 2),
                    (Family::Single, _) | (_, Some(_)) => u32x16::splat(simd, pattern.unwrap_or(0)),
                    (_, None) => {
                        let count = family.partitions();
                        self.splitter.best(batch, &whole, count, &effort.splitting[count - 2])[0]
                    }
                };
                self.predict(batch, &whole, family, variants, effort);
                return good_enough;
            }
            self.predict(batch, &whole, Family::Single, u32x16::splat(simd, 0), effort);

            if C > 1 && self.lowest[0].simd_gt(good_enough).any_true() {
                for ranked in &second_planes(&whole)[..effort.second_planes.min(C - 1)] {
                    self.predict(batch, &whole, Family::DualPlane, tag_of(*ranked, 2), effort);
                }
            }
            let families = [Family::TwoPartitions, Family::ThreePartitions];
            for (family, splitting) in families.into_iter().zip(&effort.splitting) {
                let is_wanted =
                    self.lowest[0].simd_gt(good_enough * splitting.threshold).any_true();
                if splitting.kept > 0 && is_wanted {
                    let best = self.splitter.best(batch, &whole, family.partitions(), splitting);
                    for variants in &best[..splitting.kept] {
                        self.predict(batch, &whole, family, *variants, effort);
                    }
                }
            }
            good_enough
        })
    }

    /// Ranks every choice for one layout.
    fn predict(
        &mut self,
        batch: &Batch<S, C>,
        whole: &Moments<S, C>,
        family: Family,
        variants: u32x16<S>,
        effort: &Effort,
    ) {
        let simd = batch.simd;
        kernel!(simd, {
            self.layout.set(batch, family, variants);
            let partitions = family.partitions();
            let mut segments = [Segment { start: whole.sums, span: whole.sums }; MOST_PARTITIONS];
            let mut shortening = [Lanes::splat(simd, HUGE); MOST_PARTITIONS];
            let (mut rest, mut line_error) = (*whole, zero(simd));
            let mut endpoint_noise = zero(simd);
            for partition in 0..partitions {
                let mut moments = rest;
                if partition + 1 < partitions {
                    moments = Moments::of(simd, &batch.texels, &self.layout.members[partition]);
                    rest.remove(&moments);
                }
                let fit = Fit::new(batch, &self.layout, partition, &moments);
                segments[partition] = fit.segment;
                line_error += fit.error;
                shortening[partition] =
                    shortening_error(batch, &moments, &fit.segment) * SHORTENING;
                endpoint_noise += moments.weight * fineness(batch, &fit.segment);
            }
            let ceiling = (self.lowest[0] * effort.slack).min(self.lowest[self.lowest.len() - 1]);
            if !line_error.simd_lt(ceiling).any_true() {
                return;
            }

            let menu = batch.footprint.menu(C, family, effort.price > 0.0);
            self.grid_errors.clear();
            self.grid_errors.resize(menu.grids.len(), [line_error + 1e-3, zero(simd)]);
            for plane in 0..family.planes() {
                self.add_grid_errors(batch, menu, &segments[..partitions], plane);
            }

            // By how many partitions are short: the error that this adds, and that of a step of 1.
            let mut cheapest = [Lanes::splat(simd, HUGE); MOST_PARTITIONS];
            for error in &shortening[..partitions] {
                rank(&mut cheapest, *error);
            }
            let channel_weight = dot(&batch.scale, &batch.scale) * ENDPOINT_NOISE;
            let mut endpoint_errors =
                [[zero(simd), endpoint_noise * channel_weight]; MOST_PARTITIONS + 1];
            for short in 1..=partitions {
                let share = short as f32 / partitions as f32;
                let noise = endpoint_noise * (1.0 - share) + whole.weight * (share * SHORT_NOISE);
                endpoint_errors[short] =
                    [endpoint_errors[short - 1][0] + cheapest[short - 1], noise * channel_weight];
            }

            let layout_tag = (self.considered.len() as u32) << CHOICE_BITS;
            self.considered.push(Considered { family, variants, shortening });
            let (last, mut ceiling) = (self.lowest.len() - 1, ceiling);
            let bias = if family == Family::Single { 1.0 } else { MORE_LINES };
            for ((_, range), [grid_error, weight_noise]) in menu.grids.iter().zip(&self.grid_errors)
            {
                if !(*grid_error * bias).simd_lt(ceiling).any_true() {
                    continue;
                }
                for (choice, index) in menu.choices[range.clone()].iter().zip(range.clone()) {
                    let [added, noise] = endpoint_errors[choice.short_partitions];
                    let prediction = (*grid_error
                        + *weight_noise * choice.weight_step
                        + added
                        + noise * choice.endpoint_step)
                        * bias
                        + self.prices * choice.packed_bits;
                    if prediction.simd_lt(ceiling).any_true() {
                        let tag = u32x16::splat(simd, layout_tag | index as u32);
                        rank(&mut self.lowest, tagged(prediction, tag, TAG_BITS));
                        ceiling = (self.lowest[0] * effort.slack).min(self.lowest[last]);
                    }
                }
            }
        })
    }

    /// A grid holds the part of `places` that its bases across and down can span.
    fn add_grid_errors(
        &mut self,
        batch: &Batch<S, C>,
        menu: &Menu,
        segments: &[Segment<S, C>],
        plane: usize,
    ) {
        let simd = batch.simd;
        kernel!(simd, {
            let Lengths { all, inner } = self.find_places(batch, segments, plane);
            let (mut energy, mut sum) = (zero(simd), zero(simd));
            for place in &self.places {
                (energy, sum) = (energy + *place * *place, sum + *place);
            }
            let varying = energy - sum * sum * (1.0 / self.places.len() as f32);
            let inverse_varying = 1.0 / varying.max(1e-3);

            let footprint = batch.footprint;
            let ([width, height], [across, down]) = (footprint.size, &footprint.bases);
            let (mut known_width, mut kept_across) = (0, energy);
            for ((grid, _), errors) in menu.grids.iter().zip(&mut self.grid_errors) {
                let grid = &footprint.grids[*grid];
                let [grid_width, grid_height] = grid.size;
                let columns = &mut self.columns[..grid_width * height];
                if grid_width != known_width {
                    (known_width, kept_across) = (grid_width, zero(simd));
                    for (x, column) in columns.chunks_exact_mut(height).enumerate() {
                        for (value, row) in column.iter_mut().zip(self.places.chunks_exact(width)) {
                            *value = if grid_width == width {
                                row[x]
                            } else {
                                along(row, &across[grid_width][x])
                            };
                            kept_across += *value * *value;
                        }
                    }
                }
                // Whichever is less work: what the points span, or what they do not.
                let (spanned, missed) = down[grid_height].split_at(grid_height);
                let counts_missed = missed.len() < spanned.len();
                let mut counted = zero(simd);
                for vector in if counts_missed { missed } else { spanned } {
                    for column in columns.chunks_exact(height) {
                        let part = along(column, vector);
                        counted += part * part;
                    }
                }
                let kept = if counts_missed { kept_across - counted } else { counted };
                let lost = (energy - kept).max(0.0);
                // What the grid smooths away no longer stretches the weights.
                let narrowing = (1.0 - lost * inverse_varying).max(0.05);
                errors[0] += lost;
                errors[1] += if grid.is_full {
                    inner * FULL_GRID_NOISE
                } else {
                    (all * 0.4 + inner * 0.6)
                        * narrowing
                        * ((grid.noise * 0.8 + 0.2) * BLENDED_GRID_NOISE)
                };
            }
        })
    }

    #[inline(always)]
    fn find_places(
        &mut self,
        batch: &Batch<S, C>,
        segments: &[Segment<S, C>],
        plane: usize,
    ) -> Lengths<S> {
        let mut lengths = Lengths { all: zero(batch.simd), inner: zero(batch.simd) };
        self.places.fill(zero(batch.simd));
        for (segment, members) in segments.iter().zip(&self.layout.members) {
            let mut direction = self.layout.in_plane(plane, segment.span);
            let squared_length = dot(&direction, &direction).max(1e-9);
            let inverse_length = 1.0 / squared_length.sqrt();
            for channel in 0..C {
                direction[channel] *= inverse_length;
            }
            let half = squared_length * inverse_length * 0.5;
            let middle = dot(&segment.start, &direction) + half;
            let (mut all, mut inner) = (zero(batch.simd), zero(batch.simd));
            let nearness = inverse_length / NEAR_AN_END;
            let texels = batch.texels.iter().zip(members).zip(&self.root_weights);
            for (place, ((texel, member), root)) in self.places.iter_mut().zip(texels) {
                let own = dot(texel, &direction) - middle;
                *place = member.simd_gt(0.0).select(own * *root, *place);
                all += *member;
                inner += *member * ((half - own.abs()) * nearness).min(1.0);
            }
            lengths.all += all * squared_length;
            lengths.inner += inner.max(0.0) * squared_length;
        }
        lengths
    }
}

/// The squared length of each texel's line, summed.
struct Lengths<S: Simd> {
    all: Lanes<S>,
    /// Without the texels at the ends, whose weights need no rounding.
    inner: Lanes<S>,
}

#[inline(always)]
fn along<S: Simd>(values: &[Lanes<S>], vector: &[f32]) -> Lanes<S> {
    let mut sum = zero(values[0].simd);
    for (value, part) in values.iter().zip(vector) {
        sum += *value * *part;
    }
    sum
}

/// The channels, as tags, in the order of how well the others fit one line without them.
#[inline(always)]
fn second_planes<S: Simd, const C: usize>(whole: &Moments<S, C>) -> [Lanes<S>; C] {
    let (simd, scatter) = (whole.weight.simd, whole.scatter());
    let mut ranked = [Lanes::splat(simd, HUGE); C];
    // Grey stands for three channels, so it cannot have the second plane.
    for channel in usize::from(C == 2)..C {
        let mut is_left_out = [Mask::splat(simd, false); C];
        is_left_out[channel] = Mask::splat(simd, true);
        let shared = scatter.without(&is_left_out);
        let error = (shared.total() - shared.principal_axis(2).energy).max(0.0);
        // Of two that leave the same, the one that varies less is the cheaper to give its own weights.
        let score = error + scatter.0[channel][channel].max(0.0) * 1e-3 + 1e-3;
        rank(&mut ranked, tagged(score, u32x16::splat(simd, channel as u32), 2));
    }
    ranked
}

/// What it adds to a partition's error to store it as opaque, or as one colour and a darker copy.
#[inline(always)]
fn shortening_error<S: Simd, const C: usize>(
    batch: &Batch<S, C>,
    moments: &Moments<S, C>,
    segment: &Segment<S, C>,
) -> Lanes<S> {
    let (mean, scatter) = (moments.mean(), moments.scatter());
    let mut error = Lanes::splat(batch.simd, HUGE);
    if C.is_multiple_of(2) {
        let alpha = C - 1;
        let gap = (255.0 - batch.centre[alpha]) * batch.scale[alpha] - mean[alpha];
        error = gap * gap * moments.weight + scatter.0[alpha][alpha].max(0.0);
    }
    if C >= 3 {
        let (mut color, mut span) = ([zero(batch.simd); 3], [zero(batch.simd); 3]);
        let mut energy = zero(batch.simd);
        for channel in 0..3 {
            color[channel] = mean[channel] + batch.centre[channel] * batch.scale[channel];
            span[channel] = segment.span[channel];
            energy += scatter.0[channel][channel];
        }
        let along = dot(&color, &span);
        let squared_cosine = along * along / (dot(&color, &color) * dot(&span, &span)).max(1e-9);
        error = error.min((energy * (1.0 - squared_cosine)).max(0.0));
    }
    error
}

/// How much of the endpoints' rounding error is left by offsets, where the endpoints are close, and
/// by blue contraction, where they are nearly grey.
#[inline(always)]
fn fineness<S: Simd, const C: usize>(batch: &Batch<S, C>, segment: &Segment<S, C>) -> Lanes<S> {
    let simd = batch.simd;
    let mut share = Lanes::splat(simd, 1.0);
    if C > 1 {
        let mut is_close = Mask::splat(simd, true);
        for channel in 0..C {
            is_close &= segment.span[channel].abs().simd_lt(batch.scale[channel] * 31.0);
        }
        share -= only(is_close, Lanes::splat(simd, 1.0 - OFFSET_NOISE));
    }
    if C >= 3 {
        let mut can_contract = Mask::splat(simd, true);
        for end in [0.0, 1.0] {
            let mut color = [zero(simd); 3];
            for channel in 0..3 {
                let stored = segment.start[channel] + segment.span[channel] * end;
                color[channel] = stored / batch.scale[channel] + batch.centre[channel];
            }
            for channel in 0..2 {
                can_contract &= (color[channel] * 2.0 - color[2] - 127.5).abs().simd_lt(130.0);
            }
        }
        share = can_contract.select(share * CONTRACTED_NOISE, share);
    }
    share
}
