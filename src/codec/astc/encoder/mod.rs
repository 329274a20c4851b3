//! Our encoder for 2D LDR ASTC.
//!
//! Every vector holds sixteen blocks, one in each lane. The error of each legal way to encode a
//! block is predicted first, and a few ways are shortlisted. Candidates that have the same weight
//! grid are then tried side by side, and the best are tried again with more care.

mod batch;
mod effort;
mod endpoints;
mod footprint;
mod grids;
mod levels;
mod line;
mod pack;
mod record;
mod shortlist;
mod splits;
mod trial;
mod weights;

use fearless_simd::Simd;

use crate::codec::Quality;
use crate::codec::lanes::LANES;
use crate::simd::vectorized;
use batch::{Batch, Frame, Group};
use effort::{Care, Effort};
use footprint::Footprint;
use pack::Encoded;
use record::Round;
use shortlist::Predictor;
use trial::{Bench, Candidate};

const ALPHA: usize = 3;

/// Nothing counts less than this, so that no sum of weights vanishes.
const LEAST_WEIGHT: f32 = 1e-4;

/// As a choice's `packed_bits`, for one flat colour.
const FLAT_BITS: f32 = 64.0;

/// A trial is done again only if it came within this factor of the best.
const POLISH_SLACK: f32 = 1.15;

/// Blocks that are encoded together. A thousand or so keep the vectors full.
pub(in crate::codec) struct Blocks {
    footprint: &'static Footprint,
    /// The decoder rounds texels to eight bits.
    gives_bytes: bool,
    /// Each block's bits: one flat colour, until something better is found.
    bits: Vec<u128>,
    /// By the number of channels. Blocks of one colour are in none.
    groups: [Group; 4],
    /// For each group's blocks, the error of the flat colour.
    flat_errors: [Vec<f32>; 4],
    /// As [`Bench::log`].
    log: Option<Vec<Round>>,
}

impl Blocks {
    pub fn new(footprint: [usize; 2], gives_bytes: bool) -> Self {
        Self {
            footprint: Footprint::of(footprint),
            gives_bytes,
            bits: Vec::new(),
            groups: Default::default(),
            flat_errors: Default::default(),
            log: None,
        }
    }

    /// `texels` run from 0 to 255, row by row. Each weight multiplies a squared error.
    pub fn push(&mut self, texels: &[[f32; 4]], texel_weights: &[f32], channel_weights: [f32; 4]) {
        let mut least = texels[0];
        let mut most = texels[0];
        let mut sums = [0.0; 4];
        let mut total_weight = 0.0;
        let mut is_grey = true;
        let mut is_uneven = false;
        for (texel, weight) in texels.iter().zip(texel_weights) {
            for channel in 0..4 {
                let value = texel[channel];
                least[channel] = if value < least[channel] { value } else { least[channel] };
                most[channel] = if value > most[channel] { value } else { most[channel] };
                sums[channel] += (value - texels[0][channel]) * weight.max(LEAST_WEIGHT);
            }
            total_weight += weight.max(LEAST_WEIGHT);
            is_grey &= (texel[0] == texel[1]) & (texel[1] == texel[2]);
            is_uneven |= *weight != 1.0;
        }
        let mut mean =
            [0, 1, 2, 3].map(|channel| texels[0][channel] + sums[channel] / total_weight);
        if self.gives_bytes {
            mean = mean.map(f32::round);
        }
        self.bits.push(pack::flat(mean, self.gives_bytes));
        if least == most {
            return;
        }

        let channels: &[usize] = match (is_grey, least[ALPHA] == 255.0) {
            (true, true) => &[0],
            (true, false) => &[0, ALPHA],
            (false, true) => &[0, 1, 2],
            (false, false) => &[0, 1, 2, ALPHA],
        };
        let mut channel_weights = channel_weights.map(|weight| weight.max(LEAST_WEIGHT));
        if is_grey {
            channel_weights[0] += channel_weights[1] + channel_weights[2];
        }
        let group = &mut self.groups[channels.len() - 1];
        let (start, rows_a_channel) = (group.rows.len(), texels.len().div_ceil(LANES));
        group.rows.resize(start + (channels.len() + 1) * rows_a_channel, [0.0; LANES]);
        let mut rows =
            group.rows[start..].as_flattened_mut().chunks_exact_mut(rows_a_channel * LANES);
        let mut frame = Frame { centre: [0.0; 4], scale: [0.0; 4] };
        for (slot, (channel, row)) in channels.iter().zip(&mut rows).enumerate() {
            let (centre, scale) =
                ((mean[*channel] + 0.5) as u8 as f32, channel_weights[*channel].sqrt());
            (frame.centre[slot], frame.scale[slot]) = (centre, scale);
            for (value, texel) in row.iter_mut().zip(texels) {
                *value = (texel[*channel % 4] - centre) * scale;
            }
        }
        for (stored, weight) in rows.flatten().zip(texel_weights) {
            *stored = weight.max(LEAST_WEIGHT);
        }
        let mut misses = [0.0; 4];
        for (texel, weight) in texels.iter().zip(texel_weights) {
            for channel in 0..4 {
                misses[channel] +=
                    (texel[channel] - mean[channel]).powi(2) * weight.max(LEAST_WEIGHT);
            }
        }
        let flat_error = channels.iter().map(|it| misses[*it] * channel_weights[*it]).sum();
        self.flat_errors[channels.len() - 1].push(flat_error);
        group.frames.push(frame);
        group.places.push(self.bits.len() - 1);
        group.is_uneven |= is_uneven;
    }

    /// In the order in which they were pushed. `is_source_fine` if texels have more than eight bits.
    /// `price` is the squared error that a bit of the download is worth.
    pub fn encode(mut self, quality: Quality, is_source_fine: bool, price: f32) -> Vec<u8> {
        self.search(&Effort::new(quality, self.footprint.texels(), is_source_fine, price));
        self.bits.iter().flat_map(|bits| bits.to_le_bytes()).collect()
    }

    fn search(&mut self, effort: &Effort) {
        // RDO keeps each clear or opaque texel that these blocks hit, so none is given up for bits here.
        let for_alpha = Effort { price: 0.0, ..*effort };
        vectorized!(simd => {
            self.encode_group::<_, 1>(simd, &effort.for_grey());
            self.encode_group::<_, 2>(simd, &for_alpha);
            self.encode_group::<_, 3>(simd, effort);
            self.encode_group::<_, 4>(simd, &for_alpha);
        });
    }

    fn encode_group<S: Simd, const C: usize>(&mut self, simd: S, effort: &Effort) {
        let (group, flat_errors) = (&self.groups[C - 1], &self.flat_errors[C - 1]);
        if group.places.is_empty() {
            return;
        }
        let mut batch = Batch::<S, C>::new(simd, self.footprint);
        let mut candidates = Vec::new();
        let mut predictor = Predictor::new(&batch);
        // Blocks that are alike skip the same parts of the search.
        let mut blocks: Vec<usize> = (0..group.places.len()).collect();
        blocks.sort_by_key(|block| flat_errors[*block].to_bits());
        for blocks in blocks.chunks(LANES) {
            batch.load(group, &std::array::from_fn(|lane| blocks[lane.min(blocks.len() - 1)]));
            predictor.shortlist(&batch, blocks, effort, &mut candidates);
        }

        let mut bench = Bench::new(batch, self.gives_bytes);
        bench.log = self.log.take();
        let mut best: Vec<Encoded> =
            flat_errors.iter().map(|error| Encoded::flat(*error)).collect();
        for first in candidates.iter().filter(|it| it.place == 0) {
            best[first.block].error += first.price * FLAT_BITS;
        }
        let mut try_all = |candidates: &mut [Candidate], care: &Care, best: &mut [Encoded]| {
            let kind = |it: &Candidate| (it.family, it.choice.grid);
            candidates.sort_by_cached_key(|it| {
                (it.family, it.choice.grid as u8, it.choice.short_partitions as u8)
            });
            for alike in candidates.chunk_by_mut(|a, b| kind(a) == kind(b)) {
                alike.chunks_mut(LANES).for_each(|lanes| bench.run(group, lanes, care, best));
            }
        };
        let (mut tried, mut doubtful): (Vec<_>, Vec<_>) =
            candidates.into_iter().partition(|it| it.place < effort.certain);
        try_all(&mut tried, &effort.trial, &mut best);
        doubtful.retain(|it| it.error * effort.hope < best[it.block].error);
        try_all(&mut doubtful, &effort.trial, &mut best);

        tried.append(&mut doubtful);
        tried.retain(|it| {
            !it.is_easy && it.error > 0.0 && it.error <= best[it.block].error * POLISH_SLACK
        });
        tried.sort_by_cached_key(|it| (it.block as u32, it.error.to_bits()));
        let leaders = tried
            .chunk_by(|a, b| a.block == b.block)
            .flat_map(|it| it.iter().take(effort.polished));
        try_all(&mut leaders.copied().collect::<Vec<_>>(), &effort.polish, &mut best);

        self.log = bench.log;
        for (encoded, place) in best.iter().zip(&group.places) {
            if let Some(bits) = encoded.bits(self.footprint, C) {
                self.bits[*place] = bits;
            }
        }
    }
}
