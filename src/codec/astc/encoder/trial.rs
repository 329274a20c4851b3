//! Encoding sixteen candidates that have the same family and weight grid.
//!
//! A trial fits lines and rounds the weights along them. Then it takes turns: the best endpoints
//! for the weights, and the best weights for the endpoints.

use fearless_simd::prelude::*;
use fearless_simd::u32x16;

use super::batch::{Batch, Group, Layout};
use super::effort::Care;
use super::endpoints::{Bowl, Pair, Wish};
use super::footprint::{Choice, Family, MOST_PARTITIONS};
use super::grids::Grid;
use super::levels::Rounding;
use super::line::{Fit, Segment};
use super::pack::Encoded;
use super::record::Round;
use super::weights::{Exact, Plane};
use crate::codec::lanes::{LANES, Lanes, Mask, kernel, only, zero};
use crate::codec::moments::Moments;

/// A texel whose alpha is 0 or 255 should stay so: a miss there counts five times, up to this much more.
const MOST_STRAY_COST: f32 = 100.0;

/// One way to encode one block.
#[derive(Clone, Copy)]
pub(super) struct Candidate {
    /// In its [`Group`].
    pub block: usize,
    pub family: Family,
    /// The second plane's channel, or the index of the pattern.
    pub variant: u32,
    pub choice: &'static Choice,
    /// Which partitions are the choice's short ones.
    pub is_short: [bool; MOST_PARTITIONS],
    /// Among its block's candidates, by their predictions.
    pub place: usize,
    /// The block is predicted to come out well enough without more care.
    pub is_easy: bool,
    /// What a bit of the download is worth in this block.
    pub price: f32,
    /// Predicted until it is tried, and then measured. The price of its bits is part of it.
    pub error: f32,
}

pub(super) struct Bench<S: Simd, const C: usize> {
    pub batch: Batch<S, C>,
    layout: Layout<S, C>,
    planes: [Plane<S>; 2],
    /// The decoder rounds texels to eight bits.
    gives_bytes: bool,
    /// Every round of every trial, if the search is being written down.
    pub log: Option<Vec<Round>>,
}

impl<S: Simd, const C: usize> Bench<S, C> {
    pub fn new(batch: Batch<S, C>, gives_bytes: bool) -> Self {
        let planes = std::array::from_fn(|_| Plane::new(batch.simd, batch.texels.len()));
        Self { layout: Layout::new(&batch), batch, planes, gives_bytes, log: None }
    }

    /// Measures up to sixteen candidates, and keeps in `best` each that beats what its block has.
    pub fn run(
        &mut self,
        group: &Group,
        candidates: &mut [Candidate],
        care: &Care,
        best: &mut [Encoded],
    ) {
        let simd = self.batch.simd;
        let lanes: [Candidate; LANES] =
            std::array::from_fn(|lane| candidates[lane.min(candidates.len() - 1)]);
        let (family, footprint) = (lanes[0].family, self.batch.footprint);
        let (partitions, grid) = (family.partitions(), &footprint.grids[lanes[0].choice.grid]);
        self.batch.load(group, &lanes.map(|it| it.block));
        kernel!(simd, {
            self.layout.set(&self.batch, family, u32x16::from_fn(simd, |lane| lanes[lane].variant));
            let weight_rounding = Rounding::new(simd, lanes.map(|it| it.choice.weights));
            let endpoint_rounding = Rounding::new(simd, lanes.map(|it| it.choice.endpoints));
            let can_mix = mask_of(simd, &lanes, |it| it.choice.can_mix_modes);

            let mut moments = [Moments::none(simd); MOST_PARTITIONS];
            let mut segments =
                [Segment { start: [zero(simd); C], span: [zero(simd); C] }; MOST_PARTITIONS];
            for partition in 0..partitions {
                moments[partition] =
                    Moments::of(simd, &self.batch.texels, &self.layout.members[partition]);
                segments[partition] =
                    Fit::new(&self.batch, &self.layout, partition, &moments[partition]).segment;
            }
            for (index, plane) in self.planes[..family.planes()].iter_mut().enumerate() {
                plane.aim(&self.batch, &self.layout, index, &segments[..partitions], grid, true);
                plane.solve(grid, care.sweeps);
                let own =
                    Segment { span: self.layout.in_plane(index, segments[0].span), ..segments[0] };
                let exact = Exact::new(
                    &self.batch,
                    &own,
                    &weight_rounding,
                    partitions == 1 && grid.is_full,
                );
                plane.round_freely(grid, &weight_rounding, care.insets, &exact);
            }

            let axis = self.log.is_some().then(|| segments[..partitions].to_vec());
            for round in 0..care.rounds {
                let mut ideals = Vec::new();
                let mut pairs = [Pair::impossible(simd); MOST_PARTITIONS];
                let mut others = pairs;
                let mut gain = zero(simd);
                for partition in 0..partitions {
                    let wish = Wish {
                        bowls: self.bowls(partition, &moments[partition]),
                        rounding: &endpoint_rounding,
                        is_short: mask_of(simd, &lanes, |it| it.is_short[partition]),
                        can_reverse: partitions == 1,
                    };
                    if axis.is_some() {
                        ideals.push(wish.bowls.map(|bowl| bowl.ideal));
                    }
                    [pairs[partition], others[partition]] = wish.pairs();
                    gain += pairs[partition].excess - others[partition].excess;
                }
                for partition in 0..partitions {
                    let (pair, other) = (&mut pairs[partition], &others[partition]);
                    let own_gain = can_mix.select(pair.excess - other.excess, gain);
                    pair.take(own_gain.simd_gt(0.0), other);
                    for channel in 0..C {
                        let ([start, end], scale) =
                            (pair.decoded[channel], self.batch.scale[channel]);
                        segments[partition].start[channel] =
                            (start - self.batch.centre[channel]) * scale;
                        segments[partition].span[channel] = (end - start) * scale;
                    }
                }
                for (index, plane) in self.planes[..family.planes()].iter_mut().enumerate() {
                    plane.aim(
                        &self.batch,
                        &self.layout,
                        index,
                        &segments[..partitions],
                        grid,
                        false,
                    );
                    plane.round(grid, &weight_rounding);
                }
                let errors = self.errors(&pairs[..partitions]);
                if let Some(axis) = &axis {
                    self.note(candidates, errors, &pairs[..partitions], axis, &ideals);
                }
                for (lane, candidate) in candidates.iter_mut().enumerate() {
                    let error = errors[lane] + candidate.price * candidate.choice.packed_bits;
                    candidate.error = if round == 0 { error } else { candidate.error.min(error) };
                    if error < best[candidate.block].error {
                        self.record(
                            lane,
                            candidate,
                            &pairs[..partitions],
                            grid,
                            &mut best[candidate.block],
                        );
                    }
                }
            }
        })
    }

    /// `ideals` has each partition's least-squares ends, by channel and then by end.
    #[cold]
    fn note(
        &mut self,
        candidates: &[Candidate],
        errors: Lanes<S>,
        pairs: &[Pair<S, C>],
        axis: &[Segment<S, C>],
        ideals: &[[[Lanes<S>; 2]; C]],
    ) {
        let footprint = self.batch.footprint;
        for (lane, candidate) in candidates.iter().enumerate() {
            let mut encoded = Encoded::flat(0.0);
            self.record(
                lane,
                candidate,
                pairs,
                &footprint.grids[candidate.choice.grid],
                &mut encoded,
            );
            let of_segment = |segment: &Segment<S, C>| {
                Round::ends::<C>(|end, channel| {
                    let stored =
                        segment.start[channel][lane] + segment.span[channel][lane] * end as f32;
                    stored / self.batch.scale[channel][lane] + self.batch.centre[channel][lane]
                })
            };
            let round = Round {
                candidate: *candidate,
                error: errors[lane],
                bits: encoded.bits(footprint, C).unwrap_or_default(),
                axis: axis.iter().map(of_segment).collect(),
                refit: ideals
                    .iter()
                    .map(|ideal| Round::ends::<C>(|end, channel| ideal[channel][end][lane]))
                    .collect(),
            };
            self.log.get_or_insert_default().push(round);
        }
    }

    /// A straight line fitted to each channel over the texels' weights.
    fn bowls(&self, partition: usize, moments: &Moments<S, C>) -> [Bowl<S>; C] {
        let (batch, simd) = (&self.batch, self.batch.simd);
        kernel!(simd, {
            let (mean, total) = (moments.mean(), moments.weight);
            let nothing = [zero(simd); 2];
            let mut bowls = [Bowl { ideal: nothing, steepness: nothing, coupling: zero(simd) }; C];
            for (index, plane) in self.planes[..self.layout.family.planes()].iter().enumerate() {
                let (mut sum, mut squares, mut products) =
                    (zero(simd), zero(simd), [zero(simd); C]);
                let texels = batch.texels.iter().zip(&self.layout.members[partition]);
                for ((texel, member), weight) in texels.zip(&plane.texels) {
                    let from_middle = *weight - 32.0;
                    let weighted = from_middle * *member;
                    sum += weighted;
                    squares += weighted * from_middle;
                    for channel in 0..C {
                        products[channel] += weighted * texel[channel];
                    }
                }
                // From here on, weights run from 0 to 1. Where they are all alike, the small
                // addition keeps the endpoints together.
                let offset = sum / total;
                let variance = (squares - sum * offset).max(0.0) * (1.0 / 4096.0) + total * 2e-6;
                let place = offset * (1.0 / 64.0) + 0.5;
                let (before, after) = (place, 1.0 - place);
                let steepness =
                    [total * after * after + variance, total * before * before + variance];
                let coupling = total * before * after - variance;
                for channel in 0..C {
                    let scale = batch.scale[channel];
                    let covariance = (products[channel] - sum * mean[channel]) * (1.0 / 64.0);
                    let span = covariance / (variance * scale);
                    let middle = mean[channel] / scale + batch.centre[channel];
                    let is_here = self.layout.is_second[channel] | Mask::splat(simd, index == 0);
                    let (bowl, weight) = (&mut bowls[channel], scale * scale);
                    for (end, ideal) in
                        [middle - span * before, middle + span * after].into_iter().enumerate()
                    {
                        bowl.ideal[end] = is_here.select(ideal, bowl.ideal[end]);
                        bowl.steepness[end] =
                            is_here.select(steepness[end] * weight, bowl.steepness[end]);
                    }
                    bowl.coupling = is_here.select(coupling * weight, bowl.coupling);
                }
            }
            bowls
        })
    }

    /// Of the block as it decodes.
    fn errors(&self, pairs: &[Pair<S, C>]) -> Lanes<S> {
        let (batch, simd) = (&self.batch, self.batch.simd);
        kernel!(simd, {
            let mut error = zero(simd);
            let is_dual = self.layout.family == Family::DualPlane;
            let (centre, scale) = (batch.centre[C - 1], batch.scale[C - 1]);
            let (clear, opaque) = (-centre * scale, (255.0 - centre) * scale);
            let stray_cost = scale * scale * MOST_STRAY_COST;
            for (pair, members) in pairs.iter().zip(&self.layout.members) {
                let (mut starts, mut steps) = ([zero(simd); C], [zero(simd); C]);
                for channel in 0..C {
                    let [start, end] = pair.decoded[channel];
                    let rounding = if self.gives_bytes { 0.5 } else { 0.0 };
                    starts[channel] = start - batch.centre[channel] + rounding;
                    steps[channel] = (end - start) * (1.0 / 64.0);
                }
                let weights = self.planes[0].texels.iter().zip(&self.planes[1].texels);
                for ((texel, member), (first, second)) in
                    batch.texels.iter().zip(members).zip(weights)
                {
                    let mut sum = zero(simd);
                    for channel in 0..C {
                        let weight = if is_dual {
                            self.layout.is_second[channel].select(*second, *first)
                        } else {
                            *first
                        };
                        let value = starts[channel] + steps[channel] * weight;
                        let value = if self.gives_bytes { value.floor() } else { value };
                        let miss = value * batch.scale[channel] - texel[channel];
                        sum += miss * miss;
                        if C.is_multiple_of(2) && channel == C - 1 {
                            let is_extreme =
                                texel[channel].simd_eq(clear) | texel[channel].simd_eq(opaque);
                            sum += only(is_extreme, (miss * miss * 4.0).min(stray_cost));
                        }
                    }
                    error += sum * *member;
                }
            }
            error
        })
    }

    fn record(
        &self,
        lane: usize,
        candidate: &Candidate,
        pairs: &[Pair<S, C>],
        grid: &Grid,
        encoded: &mut Encoded,
    ) {
        encoded.error = candidate.error;
        encoded.candidate = Some(*candidate);
        encoded.is_reversed = pairs[0].is_reversed.test(lane);
        for (partition, pair) in pairs.iter().enumerate() {
            encoded.endpoint_modes[partition] = pair.mode[lane] as u32;
            for (value, stored) in
                encoded.endpoints[partition].iter_mut().zip(pair.stored.as_flattened())
            {
                *value = stored[lane];
            }
        }
        let planes = self.planes[..candidate.family.planes()].iter();
        for (plane, weights) in planes.zip(encoded.weights.chunks_exact_mut(grid.points())) {
            for (weight, point) in weights.iter_mut().zip(plane.points()) {
                *weight = point[lane];
            }
        }
    }
}

#[inline(always)]
fn mask_of<S: Simd>(
    simd: S,
    lanes: &[Candidate; LANES],
    test: impl Fn(&Candidate) -> bool,
) -> Mask<S> {
    u32x16::from_fn(simd, |lane| u32::from(test(&lanes[lane]))).simd_eq(1)
}
