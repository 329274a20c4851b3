//! The mean of a set of texels and the direction in which they spread most, for sixteen blocks at once.

use fearless_simd::prelude::*;

use super::lanes::{Lanes, Mask, dot, kernel, only, zero};

/// Weighted sums over texels.
#[derive(Clone, Copy)]
pub(super) struct Moments<S: Simd, const C: usize> {
    pub weight: Lanes<S>,
    pub sums: [Lanes<S>; C],
    /// Of each channel times each later one, and itself.
    products: [[Lanes<S>; C]; C],
}

impl<S: Simd, const C: usize> Moments<S, C> {
    #[inline(always)]
    pub fn none(simd: S) -> Self {
        Self { weight: zero(simd), sums: [zero(simd); C], products: [[zero(simd); C]; C] }
    }

    pub fn of(simd: S, texels: &[[Lanes<S>; C]], weights: &[Lanes<S>]) -> Self {
        kernel!(simd, {
            let mut moments = Self::none(simd);
            for (texel, weight) in texels.iter().zip(weights) {
                moments.add(texel, *weight);
            }
            moments
        })
    }

    #[inline(always)]
    pub fn add(&mut self, texel: &[Lanes<S>; C], weight: Lanes<S>) {
        self.weight += weight;
        for row in 0..C {
            let weighted = texel[row] * weight;
            self.sums[row] += weighted;
            for column in row..C {
                self.products[row][column] += weighted * texel[column];
            }
        }
    }

    #[inline(always)]
    pub fn remove(&mut self, other: &Self) {
        self.weight -= other.weight;
        for row in 0..C {
            self.sums[row] -= other.sums[row];
            for column in row..C {
                self.products[row][column] -= other.products[row][column];
            }
        }
    }

    #[inline(always)]
    pub fn mean(&self) -> [Lanes<S>; C] {
        let inverse = 1.0 / self.weight.max(1e-9);
        let mut mean = self.sums;
        for channel in 0..C {
            mean[channel] *= inverse;
        }
        mean
    }

    #[inline(always)]
    pub fn scatter(&self) -> Scatter<S, C> {
        let (mean, mut matrix) = (self.mean(), self.products);
        for row in 0..C {
            for column in row..C {
                matrix[row][column] -= mean[row] * self.sums[column];
                matrix[column][row] = matrix[row][column];
            }
        }
        Scatter(matrix)
    }
}

/// The covariance of the channels, times the texels' weight.
#[derive(Clone, Copy)]
pub(super) struct Scatter<S: Simd, const C: usize>(pub [[Lanes<S>; C]; C]);

impl<S: Simd, const C: usize> Scatter<S, C> {
    /// The squared distance of all texels from their mean.
    #[inline(always)]
    pub fn total(&self) -> Lanes<S> {
        let mut total = self.0[0][0];
        for channel in 1..C {
            total += self.0[channel][channel];
        }
        total.max(0.0)
    }

    /// As if the channels of `is_left_out` were flat.
    #[inline(always)]
    pub fn without(mut self, is_left_out: &[Mask<S>; C]) -> Self {
        for row in 0..C {
            for column in 0..C {
                let is_kept = !(is_left_out[row] | is_left_out[column]);
                self.0[row][column] = only(is_kept, self.0[row][column]);
            }
        }
        self
    }

    /// What is left once the texels are flattened along `axis`.
    #[inline(always)]
    pub fn across(mut self, axis: &Axis<S, C>) -> Self {
        for row in 0..C {
            for column in 0..C {
                self.0[row][column] -= axis.direction[row] * axis.direction[column] * axis.energy;
            }
        }
        self
    }

    /// By power iteration, from the channel that varies most.
    #[inline(always)]
    pub fn principal_axis(&self, iterations: usize) -> Axis<S, C> {
        let (mut direction, mut most) = (self.0[0], self.0[0][0]);
        for row in 1..C {
            let is_larger = self.0[row][row].simd_gt(most);
            most = most.max(self.0[row][row]);
            for channel in 0..C {
                direction[channel] = is_larger.select(self.0[row][channel], direction[channel]);
            }
        }
        // With this the vector neither overflows nor vanishes.
        let shrink = 1.0 / most.max(1e-6);
        for channel in 0..C {
            direction[channel] *= shrink;
        }
        for _ in 0..iterations {
            let before = direction;
            for channel in 0..C {
                direction[channel] = dot(&self.0[channel], &before) * shrink;
            }
        }
        let inverse_length = 1.0 / dot(&direction, &direction).max(1e-12).sqrt();
        let mut image = direction;
        for channel in 0..C {
            direction[channel] *= inverse_length;
        }
        for channel in 0..C {
            image[channel] = dot(&self.0[channel], &direction);
        }
        Axis { direction, energy: dot(&direction, &image).max(0.0) }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Axis<S: Simd, const C: usize> {
    /// Of length 1, or 0 where the texels are all alike.
    pub direction: [Lanes<S>; C],
    /// The part of the scatter that lies along it.
    pub energy: Lanes<S>,
}
