//! A candidate's 128 bits.

use fearless_simd::prelude::*;

use super::super::bc6h_modes::{Field, MODES};
use super::super::partitions::Shape;
use super::candidate::Candidate;

pub(super) fn pack<S: Simd>(candidate: &Candidate<S>, lane: usize) -> [u8; 16] {
    let mode = &MODES[candidate.precision.mode[lane] as usize];
    let partition = candidate.partition[lane];
    let stored = |end: usize, channel: usize| {
        let level = |end: usize| candidate.levels[end][channel][lane] as i32;
        let is_delta = end > 0 && mode.delta_bits.is_some();
        (level(end) - if is_delta { level(0) } else { 0 }) as u32
    };
    let (mut bits, mut position) = (0_u128, 0);
    for &(field, left, right) in mode.layout {
        let value = match field {
            Field::Code => mode.code.into(),
            Field::Partition => partition,
            Field::R(end) => stored(end, 0),
            Field::G(end) => stored(end, 1),
            Field::B(end) => stored(end, 2),
        };
        let width = left.abs_diff(right) + 1;
        let run = if left < right { value.reverse_bits() >> (31 - right) } else { value >> right };
        bits |= u128::from(run & ((1 << width) - 1)) << position;
        position += width;
    }
    let second_anchor = match mode.regions {
        1 => 0,
        _ => Shape { subsets: 2, number: partition as usize }.anchor(1),
    };
    let (mut indices, mut length) = (0_u64, 0);
    for (texel, index) in candidate.indices.iter().enumerate() {
        indices |= (index[lane] as u64) << length;
        length += mode.weights().len().ilog2() - u32::from(texel == 0 || texel == second_anchor);
    }
    (bits | u128::from(indices) << position).to_le_bytes()
}
