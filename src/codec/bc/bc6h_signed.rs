//! A searching encoder for signed BC6H: rank the partitions, try every mode on the best of them,
//! then nudge the endpoints of the best candidates.
//!
//! BC6H interpolates the bits of half floats as integers, here called steps.

use half::f16;

use super::Block;
use super::bc6h_modes::{self, Field, MODES, Mode};
use super::partitions::{Shape, blend};
use crate::codec::Quality;
use crate::codec::line::principal_ends;

type Rgb = [f32; 3];
/// Two for each region.
type Endpoints<T> = [[T; 3]; 4];

struct Target {
    steps: Block<Rgb>,
    /// The texels in the terms in which error is measured.
    measured: Block<Rgb>,
    /// Steps measure relative error, which means nothing at zero, so a block that reaches zero is
    /// measured by value.
    by_value: bool,
}

#[derive(Clone, Copy)]
struct Candidate {
    mode: &'static Mode,
    shape: Shape,
    /// At the mode's precision.
    endpoints: Endpoints<i32>,
    indices: Block<u8>,
    error: f32,
}

/// NaN becomes 0, and whatever is beyond a half float becomes the largest one.
pub(super) fn encode(quality: Quality, texels: &Block<[f32; 4]>) -> [u8; 16] {
    let (partitions, finalists, rounds) = match quality {
        Quality::Fast => (1, 1, 1),
        Quality::Balanced => (3, 2, 3),
        Quality::Best => (8, 6, 8),
    };
    let target = Target::new(texels);
    let mut fits: Vec<_> =
        (0..32).map(|partition| target.fit(Shape { subsets: 2, number: partition }, 0)).collect();
    fits.sort_by(|a, b| a.0.total_cmp(&b.0));
    let shapes = fits[..partitions].iter().map(|fit| fit.1).chain([Shape::WHOLE]);
    let mut candidates = Vec::new();
    for shape in shapes {
        let (_, _, ends) = target.fit(shape, 2);
        for mode in MODES.iter().filter(|mode| mode.regions == shape.subsets) {
            let endpoints = ends.map(|end| end.map(|steps| quantize(steps, mode.endpoint_bits)));
            candidates.push(target.candidate(mode, shape, endpoints));
        }
    }
    candidates.sort_by(|a, b| a.error.total_cmp(&b.error));
    let polished = candidates[..finalists].iter().map(|start| target.polish(*start, rounds));
    pack(&polished.fold(candidates[0], better))
}

fn better(a: Candidate, b: Candidate) -> Candidate {
    if b.error < a.error { b } else { a }
}

fn steps_from_value(value: f32) -> f32 {
    let size = if value.is_nan() { 0.0 } else { value.abs().min(f16::MAX.to_f32()) };
    f32::from(f16::from_f32(size).to_bits()).copysign(value)
}

fn value_from_steps(steps: f32) -> f32 {
    f16::from_bits((steps.abs() as u16).min(f16::MAX.to_bits())).to_f32().copysign(steps)
}

fn largest(bits: u32) -> i32 {
    (1 << (bits - 1)) - 1
}

fn unquantize(endpoint: i32, bits: u32) -> i32 {
    bc6h_modes::unquantize(endpoint, bits, true)
}

fn quantize(steps: f32, bits: u32) -> i32 {
    // The decoder rounds towards zero, so this rounds away from it.
    let wanted = (i32::from((steps.abs() + 0.5) as u16) * 32 + 30) / 31;
    let below = (wanted >> (16 - bits)).min(largest(bits));
    let above = (below + 1).min(largest(bits));
    let miss = |size| (unquantize(size, bits) - wanted).abs();
    let size = if miss(above) < miss(below) { above } else { below };
    if steps < 0.0 { -size } else { size }
}

impl Target {
    fn new(texels: &Block<[f32; 4]>) -> Self {
        let steps = texels.map(|[red, green, blue, _]| [red, green, blue].map(steps_from_value));
        let by_value = (0..3).any(|channel| {
            let sign = |texel: &Rgb| texel[channel].partial_cmp(&0.0);
            steps.iter().any(|texel| sign(texel) != sign(&steps[0]))
        });
        let measured =
            if by_value { steps.map(|texel| texel.map(value_from_steps)) } else { steps };
        Self { steps, measured, by_value }
    }

    /// Gives each texel of a region its nearest index, and returns their error. Endpoints are at
    /// full scale. With `anchored`, the anchor keeps to the indices that it can store.
    fn assign(
        &self,
        shape: Shape,
        region: usize,
        [from, to]: [[i32; 3]; 2],
        anchored: bool,
        indices: &mut Block<u8>,
    ) -> f32 {
        let weights = bc6h_modes::weights(shape.subsets);
        let mut palette = [[0.0; 3]; 16];
        for (color, weight) in palette.iter_mut().zip(weights) {
            for channel in 0..3 {
                let mixed = blend(from[channel], to[channel], *weight);
                let steps = (mixed * 31 / 32) as f32;
                color[channel] = if self.by_value { value_from_steps(steps) } else { steps };
            }
        }
        let mut total = 0.0;
        for (texel, wanted) in self.measured.iter().enumerate() {
            if shape.subset_of(texel) != region {
                continue;
            }
            let count = weights.len() >> u32::from(anchored && texel == shape.anchor(region));
            let mut least = f32::INFINITY;
            for (index, color) in palette[..count].iter().enumerate() {
                let miss = [color[0] - wanted[0], color[1] - wanted[1], color[2] - wanted[2]];
                let error = miss[0] * miss[0] + miss[1] * miss[1] + miss[2] * miss[2];
                if error < least {
                    (least, indices[texel]) = (error, index as u8);
                }
            }
            total += least;
        }
        total
    }

    /// The error and the endpoints, in steps, of lines that no mode has quantised yet.
    fn fit(&self, shape: Shape, refits: usize) -> (f32, Shape, Endpoints<f32>) {
        let weights = bc6h_modes::weights(shape.subsets);
        let (mut total, mut endpoints) = (0.0, [[0.0; 3]; 4]);
        for region in 0..shape.subsets {
            let members = || (0..16).filter(move |texel| shape.subset_of(*texel) == region);
            let mut points = [[0.0; 3]; 16];
            let count = members().zip(&mut points).map(|(at, to)| *to = self.measured[at]).count();
            let mut ends = principal_ends(&points[..count]);
            if self.by_value {
                ends = ends.map(|end| end.map(steps_from_value));
            }
            let (mut least, mut indices) = (f32::INFINITY, [0; 16]);
            for refit in 0..=refits {
                if refit > 0 {
                    let samples = members()
                        .map(|texel| (weights[usize::from(indices[texel])], self.steps[texel]));
                    ends = least_squares(samples).unwrap_or(ends);
                }
                let scaled = ends.map(|end| end.map(|steps| quantize(steps, 16)));
                let error = self.assign(shape, region, scaled, false, &mut indices);
                if error < least {
                    least = error;
                    let flip = usize::from(indices[shape.anchor(region)]) >= weights.len() / 2;
                    endpoints[2 * region] = ends[usize::from(flip)];
                    endpoints[2 * region + 1] = ends[usize::from(!flip)];
                }
            }
            total += least;
        }
        (total, shape, endpoints)
    }

    /// Pulls the endpoints into what the mode can store, and measures the result.
    fn candidate(&self, mode: &'static Mode, shape: Shape, wanted: Endpoints<i32>) -> Candidate {
        let (bits, mut endpoints) = (mode.endpoint_bits, wanted);
        for end in 0..2 * mode.regions {
            for channel in 0..3 {
                let mut value = wanted[end][channel].clamp(-largest(bits), largest(bits));
                if let Some(delta_bits) = mode.delta_bits.filter(|_| end > 0) {
                    let (base, reach) = (endpoints[0][channel], largest(delta_bits[channel]));
                    value = value.clamp(base - reach - 1, base + reach);
                }
                endpoints[end][channel] = value;
            }
        }
        let (mut error, mut indices) = (0.0, [0; 16]);
        for region in 0..mode.regions {
            let ends = [2 * region, 2 * region + 1]
                .map(|end| endpoints[end].map(|value| unquantize(value, bits)));
            error += self.assign(shape, region, ends, true, &mut indices);
        }
        Candidate { mode, shape, endpoints, indices, error }
    }

    /// Moves each endpoint, a channel at a time and as a whole, for as long as that helps.
    fn polish(&self, mut best: Candidate, rounds: usize) -> Candidate {
        const MOVES: [[i32; 3]; 4] = [[1, 1, 1], [1, 0, 0], [0, 1, 0], [0, 0, 1]];
        // A line in steps is far from straight in value, so such a fit may have far to go.
        let strides: &[i32] = if self.by_value { &[16, -16, 4, -4, 1, -1] } else { &[1, -1] };
        for _ in 0..rounds {
            let before = best.error;
            for stride in strides {
                for end in 0..2 * best.mode.regions {
                    for direction in MOVES {
                        let mut moved = best.endpoints;
                        moved[end] = [0, 1, 2].map(|c| moved[end][c] + stride * direction[c]);
                        best = better(best, self.candidate(best.mode, best.shape, moved));
                    }
                }
            }
            if best.error == before {
                break;
            }
        }
        best
    }
}

/// The ends of the line that best fits colours at known weights, unless all weights are the same.
fn least_squares(samples: impl Iterator<Item = (i32, Rgb)> + Clone) -> Option<[Rgb; 2]> {
    let count = samples.clone().count() as f32;
    let center = samples.clone().map(|(weight, _)| weight).sum::<i32>() as f32 / count;
    let (mut spread, mut mean, mut slope) = (0.0, [0.0; 3], [0.0; 3]);
    for (weight, color) in samples {
        let offset = weight as f32 - center;
        spread += offset * offset;
        for channel in 0..3 {
            mean[channel] += color[channel] / count;
            slope[channel] += color[channel] * offset;
        }
    }
    let at = |weight: f32| [0, 1, 2].map(|c| mean[c] + slope[c] / spread * (weight - center));
    (spread > 0.0).then(|| [at(0.0), at(64.0)])
}

fn pack(&Candidate { mode, shape, endpoints, indices, .. }: &Candidate) -> [u8; 16] {
    let stored = |end: usize, channel: usize| {
        let is_delta = end > 0 && mode.delta_bits.is_some();
        endpoints[end][channel] - if is_delta { endpoints[0][channel] } else { 0 }
    };
    let (mut bits, mut position) = (0u128, 0);
    for &(field, left, right) in mode.layout {
        let value = match field {
            Field::Code => mode.code.into(),
            Field::Partition => shape.number as i32,
            Field::R(end) => stored(end, 0),
            Field::G(end) => stored(end, 1),
            Field::B(end) => stored(end, 2),
        };
        for bit in bc6h_modes::run_bits(left, right) {
            bits |= ((value >> bit & 1) as u128) << position;
            position += 1;
        }
    }
    for (texel, index) in indices.into_iter().enumerate() {
        bits |= u128::from(index) << position;
        let is_anchor = texel == shape.anchor(shape.subset_of(texel));
        position += mode.weights().len().ilog2() - u32::from(is_anchor);
    }
    bits.to_le_bytes()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn bcdec(block: [u8; 16]) -> Block<Rgb> {
        let mut halves = [[0; 3]; 16];
        bcdec_rs::bc6h_half(&block, halves.as_flattened_mut(), 12, true);
        halves.map(|texel| texel.map(|bits| f16::from_bits(bits).to_f32()))
    }

    #[test]
    fn bcdec_finds_the_predicted_error_in_every_mode_and_partition() {
        let mut state = 7u32;
        let mut random = |bits: u32| {
            state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            state as i32 >> (32 - bits)
        };
        for mode in &MODES {
            for partition in 0..32 {
                let shape = Shape { subsets: mode.regions, number: partition };
                let base = [(); 3].map(|()| random(mode.endpoint_bits));
                let reach = mode.delta_bits.map_or(mode.endpoint_bits, |bits| bits[0] + 1);
                let endpoints = [(); 4].map(|()| base.map(|value| value + random(reach)));
                let mut candidate = Target::new(&[[1.0; 4]; 16]).candidate(mode, shape, endpoints);
                candidate.indices = std::array::from_fn(|texel| {
                    let is_anchor = texel == shape.anchor(shape.subset_of(texel));
                    random(8) as u8 % (mode.weights().len() as u8 >> u8::from(is_anchor))
                });
                // Whatever bcdec reads must be exactly on the palette that the search assumes.
                let decoded = bcdec(pack(&candidate));
                let target = Target::new(&decoded.map(|[r, g, b]| [r, g, b, 1.0]));
                let again = target.candidate(mode, shape, candidate.endpoints);
                assert_eq!(again.error, 0.0, "mode {:05b}, partition {partition}", mode.code);
                assert_eq!(bcdec(pack(&again)), decoded);
            }
        }
    }

    #[test]
    fn a_ramp_through_zero_keeps_its_signs_and_values() {
        for quality in Quality::ALL {
            for start in -32..32 {
                let ramp: Block<f32> =
                    std::array::from_fn(|at| (start + at as i32 % 4) as f32 / 32.0);
                let decoded =
                    bcdec(encode(quality, &ramp.map(|value| [value, -value, value, 1.0])));
                for (value, got) in ramp.into_iter().zip(decoded) {
                    let miss = (got[0] - value).abs().max((got[1] + value).abs());
                    assert!(miss < 0.03, "{quality:?}: {value} became {got:?}");
                }
            }
        }
    }

    #[test]
    fn flat_blocks_are_exact_and_special_values_are_clamped() {
        let most = f16::MAX.to_f32();
        let clamped =
            [(f32::NAN, 0.0), (f32::INFINITY, most), (-f32::INFINITY, -most), (-1e9, -most)];
        for (value, expected) in clamped.into_iter().chain([(-3.0, -3.0), (0.0, 0.0), (0.75, 0.75)])
        {
            assert_eq!(bcdec(encode(Quality::Fast, &[[value; 4]; 16])), [[expected; 3]; 16]);
        }
    }
}
