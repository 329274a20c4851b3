//! The best encoding that a block has so far, and its 128 bits.

use super::super::block::sequence_bits;
use super::super::endpoints::{first_bit, value_count};
use super::super::sequence::{Sequence, Value};
use super::footprint::{Family, Footprint, MOST_PARTITIONS};
use super::trial::Candidate;

/// A void extent that says nothing of the area around it, without its colour.
const VOID_EXTENT: u128 = 0xFFFF_FFFF_FFFF_FDFC;

#[derive(Clone, Copy)]
pub(super) struct Encoded {
    pub error: f32,
    /// `None` while one flat colour is best.
    pub candidate: Option<Candidate>,
    pub endpoint_modes: [u32; MOST_PARTITIONS],
    /// Each partition's values, from 0 to 255.
    pub endpoints: [[f32; 8]; MOST_PARTITIONS],
    /// From 0 to 64, one plane after the other.
    pub weights: [f32; 64],
    /// The weights are to be stored mirrored.
    pub is_reversed: bool,
}

/// `color` runs from 0 to 255.
pub(super) fn flat(color: [f32; 4], gives_bytes: bool) -> u128 {
    // A decoder that gives bytes takes the upper eight bits.
    let fraction =
        |value: f32| if gives_bytes { value.round() * 257.0 } else { value * 257.0 + 0.5 };
    let channels = color.into_iter().zip(0..);
    channels.fold(VOID_EXTENT, |bits, (value, index)| {
        bits | u128::from(fraction(value) as u16) << (64 + 16 * index)
    })
}

impl Encoded {
    pub fn flat(error: f32) -> Self {
        Self {
            error,
            candidate: None,
            endpoint_modes: [0; MOST_PARTITIONS],
            endpoints: [[0.0; 8]; MOST_PARTITIONS],
            weights: [0.0; 64],
            is_reversed: false,
        }
    }

    /// `None` if the block stays flat.
    pub fn bits(&self, footprint: &Footprint, channels: usize) -> Option<u128> {
        let Candidate { family, variant, choice, .. } = self.candidate?;
        let (partitions, planes) = (family.partitions(), family.planes());
        let mut values = [Value { digit: 0, plain: 0 }; 64];

        // Two planes take turns in the one sequence.
        let points = footprint.grids[choice.grid].points();
        for (plane, weights) in self.weights.chunks_exact(points).take(planes).enumerate() {
            for (point, weight) in weights.iter().enumerate() {
                let weight = if self.is_reversed { 64 - *weight as u8 } else { *weight as u8 };
                values[point * planes + plane] = choice.weights.stored(weight);
            }
        }
        let (count, range) = ((points * planes) as u32, choice.weights.range);
        let mut bits = Sequence { count, range, start: None }.packed(&values[..count as usize]);
        let below_weights = 128 - sequence_bits(count, range.levels);

        let modes = &self.endpoint_modes[..partitions];
        let mut count = 0;
        for (mode, endpoints) in modes.iter().zip(&self.endpoints) {
            for value in &endpoints[..value_count(*mode)] {
                values[count] = choice.endpoints.stored(*value as u8);
                count += 1;
            }
        }
        let start = Some(first_bit(partitions as u32));
        bits |= Sequence { count: count as u32, range: choice.endpoints.range, start }
            .packed(&values[..count]);

        let mut put = |first: u32, field: u32| bits |= u128::from(field) << first;
        put(0, choice.block_mode);
        put(11, partitions as u32 - 1);
        if family == Family::DualPlane {
            // The second of a grey block's channels is alpha.
            put(below_weights - 2, if channels == 2 { 3 } else { variant });
        }
        if partitions == 1 {
            put(13, modes[0]);
            return Some(bits);
        }
        put(13, footprint.patterns(partitions)[variant as usize].seed);
        if modes.iter().all(|mode| *mode == modes[0]) {
            put(25, modes[0]);
            return Some(bits);
        }
        // The lowest class, a bit for each partition that raises it, and two bits each for the mode
        // within the class. What does not fit in bits 25 to 28 goes below the weights.
        let class = modes.iter().map(|mode| mode / 4).fold(2, u32::min);
        let mut fields = 0;
        for (partition, mode) in modes.iter().enumerate() {
            fields |= (mode / 4 - class) << partition | (mode % 4) << (partitions + 2 * partition);
        }
        put(23, class + 1);
        put(25, fields % 16);
        put(below_weights - (3 * partitions as u32 - 4), fields / 16);
        Some(bits)
    }
}
