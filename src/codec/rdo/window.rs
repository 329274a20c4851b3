//! The last so many blocks as outlines, and which of them could lend something to the next.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, u32x16};

use super::target::{Outline, Target};
use crate::simd::{lane_of, vectorized};

/// The rows of a group: the means, the amplitudes, these, and then the shape.
const PLACE: usize = 8;
const BARRED: usize = 9;
const SHAPE: usize = 12;
const OUT_OF_REACH: f32 = 1e30;
/// The low bits of a cost hold its group's number.
const MOST_GROUPS: usize = 256;

#[derive(Clone, Copy)]
pub(super) enum Loan {
    Whole,
    Indices,
    Endpoints,
}

/// A block, with about the error of borrowing from it plus the cost of its distance.
#[derive(Clone, Copy, Default)]
pub(super) struct Lender {
    pub block: usize,
    pub cost: f32,
}

/// One from each lane.
const LENDERS: usize = 16;

/// Groups of sixteen, with a block in each lane.
pub(super) struct Window {
    rows: Vec<[f32; 16]>,
    height: usize,
    capacity: usize,
    added: usize,
}

impl Window {
    /// `capacity` is a multiple of 16.
    pub fn new(texel_count: usize, capacity: usize) -> Self {
        Self {
            rows: Vec::new(),
            height: SHAPE + texel_count,
            capacity: capacity.min(16 * MOST_GROUPS),
            added: 0,
        }
    }

    pub fn capacity(&self) -> usize {
        self.capacity
    }

    /// `lends` is by [`Loan`].
    pub fn add(&mut self, block: usize, outline: &Outline, lends: [bool; 3]) {
        let (group, lane) = (self.added % self.capacity / 16, self.added % 16);
        if self.rows.len() == group * self.height {
            self.rows.extend(
                (0..self.height).map(|row| {
                    [if (BARRED..SHAPE).contains(&row) { OUT_OF_REACH } else { 0.0 }; 16]
                }),
            );
        }
        let barred = lends.map(|lends| if lends { 0.0 } else { OUT_OF_REACH });
        let mut rows = self.rows[group * self.height..][..self.height].iter_mut();
        for part in [
            &outline.mean[..],
            &outline.amplitude,
            &[block as f32],
            &barred,
            outline.shape.as_flattened(),
        ] {
            part.iter().zip(&mut rows).for_each(|(value, row)| row[lane] = *value);
        }
        self.added += 1;
    }

    /// For each [`Loan`], as many as `counts` has, the likeliest first.
    /// `sign` is that which a shape must agree with, or 0 for either.
    pub fn lenders(
        &self,
        block: usize,
        target: &Target,
        sign: f32,
        per_bit: f32,
        counts: [usize; 3],
    ) -> [[Lender; LENDERS]; 3] {
        let (Outline { mean, amplitude, shape }, weights) = (&target.outline, target.importance);
        let (shape, count) =
            (&shape.as_flattened()[..target.texel_count], target.texel_count as f32);
        let energy: f32 =
            target.channels.clone().map(|it| amplitude[it] * amplitude[it] * weights[it]).sum();
        let (along_share, range_share) = (0.8 / energy.max(count), 0.3);
        vectorized!(simd => {
            let zero = f32x16::splat(simd, 0.0);
            let mut least = [f32x16::splat(simd, f32::MAX); 3];
            for (number, rows) in self.rows.chunks_exact(self.height).enumerate() {
                let (mut even, mut odd) = (zero, zero);
                for (rows, shape) in
                    rows[SHAPE..].as_chunks::<2>().0.iter().zip(shape.as_chunks::<2>().0)
                {
                    even += f32x16::simd_from(simd, rows[0]) * shape[0];
                    odd += f32x16::simd_from(simd, rows[1]) * shape[1];
                }
                if let (true, Some(last)) = (shape.len() % 2 == 1, shape.last()) {
                    even += f32x16::simd_from(simd, rows[self.height - 1]) * *last;
                }
                let likeness = even + odd;
                let (mut apart, mut along, mut theirs, mut both) = (zero, zero, zero, zero);
                for channel in target.channels.clone() {
                    let (shift, other) = (
                        f32x16::simd_from(simd, rows[channel]) - mean[channel],
                        f32x16::simd_from(simd, rows[4 + channel]),
                    );
                    let (weight, pull) = (weights[channel], weights[channel] * amplitude[channel]);
                    (apart, along) = (apart + shift * shift * weight, along + shift * pull);
                    (theirs, both) = (theirs + other * other * weight, both + other * pull);
                }
                // A float's bits are near enough its logarithm.
                let distance = -f32x16::simd_from(simd, rows[PLACE]) + (block as f32 + 1.0);
                let base = f32x16::float_from(
                    distance.bitcast::<fearless_simd::i32x16<_>>() - (127 << 23),
                ) * (per_bit / (1 << 23) as f32);
                let usable = if sign == 0.0 { likeness } else { (likeness * sign).max(0.0) };
                let errors = [
                    apart * (count * (1.0 + target.mean_share)) + theirs + energy
                        - likeness * both * 2.0,
                    (-usable * usable + 1.0) * energy,
                    // Other indices make up for much of a difference along the line.
                    (apart - along * along * along_share) * count
                        + (theirs + energy - both.abs() * 2.0) * range_share,
                ];
                for (loan, (least, error)) in least.iter_mut().zip(errors).enumerate() {
                    let cost: u32x16<_> =
                        (error.max(1e-3) + base + f32x16::simd_from(simd, rows[BARRED + loan]))
                            .bitcast();
                    *least = least.min(
                        ((cost & !(MOST_GROUPS as u32 - 1)) | number as u32).bitcast::<f32x16<_>>(),
                    );
                }
            }
            let mut lenders = [[Lender { block: 0, cost: f32::MAX }; LENDERS]; 3];
            for ((lenders, least), count) in lenders.iter_mut().zip(&mut least).zip(counts) {
                for lender in &mut lenders[..count] {
                    let cost = least.reduce_min();
                    if cost >= OUT_OF_REACH / 2.0 {
                        break;
                    }
                    let (group, lane) =
                        (cost.to_bits() as usize % MOST_GROUPS, lane_of(*least, cost));
                    *lender = Lender {
                        block: self.rows[group * self.height + PLACE][lane] as usize,
                        cost,
                    };
                    *least = least.simd_eq(cost).select(f32x16::splat(simd, f32::MAX), *least);
                }
            }
            lenders
        })
    }
}
