//! What rate-distortion optimisation needs to know of 2D LDR ASTC: its blocks with one partition.
//! The block mode opens such a block and the weights end it, after the number of the second plane's
//! channel if there is one. Endpoints lie between, and any bits that they leave over are zeros.

use std::collections::BTreeMap;
use std::ops::Range;

use super::block::{Bits, Block, BlockMode};
use super::endpoints::{self, GREY, GREY_ALPHA, Pair, RGB, RGB_SCALED, RGBA};
use super::grid::{self, infill};
use super::sequence::{self, Sequence, Value};
use crate::codec::rdo::{Part, Prices, Recoder, Regression, Search, Target, Values};

const MOST_TEXELS: usize = 144;
const MODE_BITS: u128 = 0x7ff;

/// `gives_bytes` where the decoder rounds texels to 8 bits.
pub(in crate::codec) fn part(footprint: [u32; 3], gives_bytes: bool) -> Box<dyn Part> {
    let mode_for = |(side, levels): (u32, u32)| {
        let grid = [side.min(footprint[0]), side.min(footprint[1]), 1];
        let wanted = BlockMode { grid, weight_levels: levels, is_dual_plane: false };
        (0..2048).find(|bits| block_mode(*bits, footprint) == Some(wanted))
    };
    let grids: &[_] = if footprint[0] * footprint[1] < 25 {
        &[(4, 4), (4, 8), (3, 8)]
    } else {
        &[(4, 4), (5, 4), (3, 8)]
    };
    let cheap_modes = grids.iter().copied().filter_map(mode_for).collect();
    Box::new(Search::new(Astc {
        footprint,
        gives_bytes,
        cheap_modes,
        grids: BTreeMap::new(),
        roundings: BTreeMap::new(),
    }))
}

fn block_mode(bits: u128, footprint: [u32; 3]) -> Option<BlockMode> {
    match Block::parse(bits.to_le_bytes(), footprint) {
        Ok(Block::Weighted { mode, partitions }) if partitions.count == 1 => Some(mode),
        _ => None,
    }
}

/// For each whole number up to `most`, the nearest that a range has: as it is stored, and as a number.
fn rounding(
    levels: u32,
    most: u8,
    number: impl Fn(sequence::Range, Value) -> u32,
) -> Vec<(Value, u8)> {
    let range = sequence::Range { levels };
    let value = |level: u32| Value { digit: level % range.base(), plain: level / range.base() };
    let all: Vec<_> = (0..levels).map(value).map(|it| (it, number(range, it) as u8)).collect();
    (0..=most)
        .filter_map(|wanted| all.iter().min_by_key(|it| it.1.abs_diff(wanted)).copied())
        .collect()
}

/// What follows from a block mode.
struct Grid {
    sequence: Sequence,
    planes: usize,
    /// The bits of the weights.
    mask: u128,
    /// The two bits that name the second plane's channel, if there is one.
    channel_mask: u128,
    /// For each texel, the grid points that it blends, with their shares in sixteenths.
    infill: Vec<[(u8, u8); 4]>,
    rounding: Vec<(Value, u8)>,
}

impl Grid {
    fn new(mode: BlockMode, footprint @ [width, height, _]: [u32; 3]) -> Self {
        let of_texel = |texel: u32| {
            let mut points = infill([texel % width, texel / width, 0], mode.grid, footprint);
            [(); 4]
                .map(|()| points.next().map_or((0, 0), |(point, share)| (point as u8, share as u8)))
        };
        let channel_bits = if mode.is_dual_plane { 0b11 } else { 0 };
        Self {
            sequence: grid::sequence(mode),
            planes: 1 + usize::from(mode.is_dual_plane),
            mask: !(u128::MAX >> mode.weight_bits()),
            channel_mask: channel_bits << (126 - mode.weight_bits()),
            infill: (0..width * height).map(of_texel).collect(),
            rounding: rounding(mode.weight_levels, 64, sequence::Range::weight),
        }
    }

    /// `weights` are as stored: with two planes, those of a grid point stand side by side.
    fn shares(&self, weights: &[u8; 64]) -> [Shares; 2] {
        let mut planes = [[0; MOST_TEXELS]; 2];
        for (plane, shares) in planes[..self.planes].iter_mut().enumerate() {
            let weight = |point: u8| weights[(usize::from(point) * self.planes + plane) % 64];
            for (share, points) in shares.iter_mut().zip(&self.infill) {
                let parts =
                    points.map(|(point, share)| u32::from(weight(point)) * u32::from(share));
                *share = ((parts.iter().sum::<u32>() + 8) / 16) as u8;
            }
        }
        planes
    }

    /// `other` with the weights that suit the target best.
    fn fitted(&self, other: &Fields, target: &Target) -> Fields {
        let count = self.sequence.count as usize;
        let mut values = [self.rounding[0].0; 64];
        let mut weights = [0; 64];
        for plane in 0..self.planes {
            let ideal = self.ideal_weights(other, plane, target);
            for (place, ideal) in (plane..count).step_by(self.planes).zip(ideal) {
                (values[place], weights[place]) = self.rounding[(ideal + 0.5) as usize];
            }
        }
        let bits = other.bits & !self.mask | self.sequence.packed(&values[..count]);
        Fields { bits, shares: self.shares(&weights), ..*other }
    }

    /// For each grid point of one plane, from 0 to 64.
    fn ideal_weights(&self, fields: &Fields, plane: usize, target: &Target) -> [f32; 64] {
        let mut wanted = [0.0; MOST_TEXELS];
        let mut firmness = [1e-6; MOST_TEXELS];
        let chunks =
            wanted.as_chunks_mut::<16>().0.iter_mut().zip(firmness.as_chunks_mut::<16>().0);
        for ((wanted, firmness), chunk) in chunks.zip(target.chunks) {
            for channel in (0..4).filter(|channel| fields.plane_of(*channel) == plane) {
                let start = fields.ends[0][channel];
                let span = fields.ends[1][channel] - start;
                for lane in 0..16 {
                    let pull = span * chunk.weights[channel][lane];
                    wanted[lane] += (chunk.values[channel][lane] - start) * pull * 64.0;
                    firmness[lane] += span * pull;
                }
            }
        }
        let count = self.sequence.count as usize / self.planes;
        let mut weights = [0.0_f32; 64];
        if count == self.infill.len() {
            for point in 0..count {
                weights[point] = (wanted[point] / firmness[point]).clamp(0.0, 64.0);
            }
            return weights;
        }
        // Each round moves every grid point by the mean miss of its texels.
        for _ in 0..3 {
            let mut misses = [0.0; 64];
            let mut totals = [1e-9; 64];
            for ((points, wanted), firmness) in self.infill.iter().zip(wanted).zip(firmness) {
                let points =
                    points.map(|(point, share)| (usize::from(point % 64), f32::from(share) / 16.0));
                let blended: f32 =
                    points.iter().map(|(point, share)| weights[*point] * share).sum();
                let miss = wanted - blended * firmness;
                for (point, share) in points {
                    misses[point] += miss * share;
                    totals[point] += firmness * share;
                }
            }
            for point in 0..count {
                weights[point] = (weights[point] + misses[point] / totals[point]).clamp(0.0, 64.0);
            }
        }
        weights
    }
}

/// Each texel's weight, from 0 to 64.
type Shares = [u8; MOST_TEXELS];

#[derive(Clone, Copy)]
struct Fields {
    bits: u128,
    ends: [[f32; 4]; 2],
    /// By plane.
    shares: [Shares; 2],
    /// The channel that has the second plane.
    second_channel: Option<usize>,
}

impl Fields {
    fn plane_of(&self, channel: usize) -> usize {
        usize::from(self.second_channel == Some(channel))
    }

    /// One plane's shares, from 0 to 1.
    fn write_shares(&self, plane: usize, shares: &mut [[f32; 16]]) {
        for (share, weight) in shares.as_flattened_mut().iter_mut().zip(self.shares[plane]) {
            *share = f32::from(weight) / 64.0;
        }
    }
}

struct Astc {
    footprint: [u32; 3],
    gives_bytes: bool,
    cheap_modes: Vec<u128>,
    /// By block mode, for each that a [`Fields`] has.
    grids: BTreeMap<u128, Grid>,
    /// Of endpoint values, by their number of levels.
    roundings: BTreeMap<u32, Vec<(Value, u8)>>,
}

impl Astc {
    fn grid(&mut self, bits: u128) -> Option<&Grid> {
        if !self.grids.contains_key(&(bits & MODE_BITS)) {
            self.grids.insert(
                bits & MODE_BITS,
                Grid::new(block_mode(bits, self.footprint)?, self.footprint),
            );
        }
        self.grids.get(&(bits & MODE_BITS))
    }

    /// The bits of the endpoint mode and its values, the endpoints, and their cost.
    fn endpoints(
        &mut self,
        bits: u128,
        mode: u32,
        sums: &[Regression; 4],
        per_bit: f32,
    ) -> Option<(u128, [[f32; 4]; 2], f32)> {
        let opening = u128::from(mode) << 13;
        let Ok(Block::Weighted { partitions, .. }) =
            Block::parse((bits | opening).to_le_bytes(), self.footprint)
        else {
            return None;
        };
        let sequence = endpoints::sequence(&partitions);
        let levels = sequence.range.levels;
        let rounding = self
            .roundings
            .entry(levels)
            .or_insert_with(|| rounding(levels, u8::MAX, |range, it| range.unquantise(it, 8)));
        let nearest = |value: f32| rounding[(value + 0.5).clamp(0.0, 255.0) as usize];
        let mut values = [rounding[0]; 8];
        if mode == RGB_SCALED {
            let ends = [0, 1, 2].map(|channel| sums[channel].ends());
            let dot = |end: usize| ends.iter().map(|it| it[end] * it[1]).sum::<f32>();
            values[3] = nearest(dot(0) / dot(1).max(1.0) * 256.0);
            (0..3).for_each(|channel| {
                values[channel] =
                    nearest(sums[channel].end_with_ratio(f32::from(values[3].1) / 256.0))
            });
        } else {
            let channels: &[usize] = if mode < RGB { &[1, 3] } else { &[0, 1, 2, 3] };
            for (pair, channel) in
                values[..sequence.count as usize].chunks_exact_mut(2).zip(channels)
            {
                pair.copy_from_slice(
                    &sums[*channel].rounded(|_, value| (nearest(value), nearest(value).1.into())),
                );
            }
        }
        let ends =
            Pair::new(mode, values.map(|it| it.1.into())).colors.map(|end| end.map(|it| it as f32));
        let error: f32 =
            (0..4).map(|channel| sums[channel].excess(ends.map(|end| end[channel]))).sum();
        let packed = sequence.packed(&values.map(|it| it.0)[..sequence.count as usize]);
        Some((opening | packed, ends, error + per_bit * (levels.ilog2() * sequence.count) as f32))
    }
}

impl Recoder for Astc {
    type Fields = Fields;

    const HAS_FINE_INDICES: bool = true;

    fn channels(&self) -> Range<usize> {
        0..4
    }

    /// The brighter endpoint first would ask for blue contraction.
    fn orientation(&self) -> Option<[f32; 4]> {
        Some([1.0, 1.0, 1.0, 0.0])
    }

    /// The endpoints are coarse in some block modes, and fine in others.
    fn mean_share(&self) -> f32 {
        8.0
    }

    fn fields(&mut self, _: usize, bits: u128) -> Option<Fields> {
        let Ok(Block::Weighted { mode, partitions }) =
            Block::parse(bits.to_le_bytes(), self.footprint)
        else {
            return None;
        };
        let pair =
            endpoints::pairs(Bits(bits), &partitions).next().filter(|_| partitions.count == 1)?;
        let (grid, mut weights) = (self.grid(bits)?, [0; 64]);
        for (weight, value) in weights.iter_mut().zip(grid.sequence.values(Bits(bits))) {
            *weight = grid.sequence.range.weight(value) as u8;
        }
        Some(Fields {
            bits,
            ends: pair.colors.map(|end| end.map(|it| it as f32)),
            shares: grid.shares(&weights),
            second_channel: partitions.second_channel(Bits(bits), mode).map(|it| it as usize),
        })
    }

    fn bits(&self, fields: &Fields) -> u128 {
        fields.bits
    }

    fn decode(&self, fields: &Fields, texels: &mut [Values]) {
        for channel in 0..4 {
            let start = fields.ends[0][channel];
            let step = (fields.ends[1][channel] - start) / 64.0;
            let shares = fields.shares[fields.plane_of(channel)].as_chunks::<16>().0;
            for (texels, shares) in texels.iter_mut().zip(shares) {
                for (texel, share) in texels[channel].iter_mut().zip(shares) {
                    let value = start + step * f32::from(*share);
                    *texel = if self.gives_bytes { f32::from((value + 0.5) as u8) } else { value };
                }
            }
        }
    }

    fn shares(&self, fields: &Fields, shares: &mut [[f32; 16]]) -> bool {
        fields.write_shares(0, shares);
        fields.second_channel.is_none()
    }

    fn add_cheap(&mut self, target: &Target, prices: Prices, blocks: &mut Vec<Fields>) {
        let mut ends = target.extent();
        ends.sort_by(|a, b| (a[0] + a[1] + a[2]).total_cmp(&(b[0] + b[1] + b[2])));
        for index in 0..self.cheap_modes.len() {
            let start = Fields {
                bits: self.cheap_modes[index],
                ends,
                shares: [[0; MOST_TEXELS]; 2],
                second_channel: None,
            };
            let weighted = self.with_endpoints_of(&start, target, prices);
            blocks.extend(weighted.and_then(|it| self.with_indices_of(&it, target, prices)));
        }
    }

    fn with_indices_of(
        &mut self,
        other: &Fields,
        target: &Target,
        prices: Prices,
    ) -> Option<Fields> {
        let grid = self.grid(other.bits)?;
        let kept = other.bits & (grid.mask | grid.channel_mask | MODE_BITS);
        let mut shares = [[[0.0; 16]; MOST_TEXELS / 16]; 2];
        for (plane, shares) in shares[..grid.planes].iter_mut().enumerate() {
            other.write_shares(plane, &mut shares[..target.chunks.len()]);
        }
        let sums = [0, 1, 2, 3]
            .map(|channel| target.regression(channel, &shares[other.plane_of(channel)]));
        let modes: &[u32] = match (target.is_opaque, target.is_grey) {
            (true, true) => &[GREY],
            (true, false) => &[RGB_SCALED, RGB],
            (false, true) => &[GREY_ALPHA],
            (false, false) => &[RGBA],
        };
        let choices =
            modes.iter().filter_map(|mode| self.endpoints(kept, *mode, &sums, prices.per_bit));
        let (bits, ends, _) = choices.min_by(|a, b| a.2.total_cmp(&b.2))?;
        Some(Fields { bits: kept | bits, ends, ..*other })
    }

    fn with_endpoints_of(&mut self, other: &Fields, target: &Target, _: Prices) -> Option<Fields> {
        Some(self.grid(other.bits)?.fitted(other, target))
    }

    fn joined(&self, endpoints: &Fields, indices: &Fields) -> Option<Fields> {
        let mask = self.grids.get(&(endpoints.bits & MODE_BITS))?.mask;
        let bits = endpoints.bits & !mask | indices.bits & mask;
        ((endpoints.bits ^ indices.bits) & MODE_BITS == 0).then_some(Fields {
            bits,
            shares: indices.shares,
            ..*endpoints
        })
    }
}
