//! How hard each quality searches.

use super::footprint::Family;
use crate::codec::Quality;

#[derive(Clone, Copy)]
pub(super) struct Effort {
    /// The squared error that a bit of the download is worth where error is well masked. 0 without RDO.
    pub price: f32,
    /// A mean squared error so small that the block gets one trial, of one line.
    pub good_enough: f32,
    /// How many channels are considered for a second plane.
    pub second_planes: usize,
    /// For two partitions and for three.
    pub splitting: [Splitting; 2],
    /// The most that are shortlisted for a block.
    pub candidates: usize,
    /// No candidate is predicted to have more than this many times the error of the first.
    pub slack: f32,
    /// So many are always tried. The others are if their prediction times `hope` beats the best.
    pub certain: usize,
    pub hope: f32,
    pub trial: Care,
    /// How many of a block's best trials are done again with `polish`.
    pub polished: usize,
    pub polish: Care,
    /// The one family that may be tried, and perhaps its one pattern.
    pub only: Option<(Family, Option<u32>)>,
}

#[derive(Clone, Copy)]
pub(super) struct Splitting {
    /// How many patterns each of the three kinds of hint has measured.
    pub measured: [usize; 3],
    /// For how many of the best all choices are predicted.
    pub kept: usize,
    /// The error at which this starts, over `good_enough`.
    pub threshold: f32,
}

#[derive(Clone, Copy)]
pub(super) struct Care {
    /// How often the weight grid is swept before it is rounded.
    pub sweeps: usize,
    /// For the lowest and the highest weight: how many steps inside the outermost points to try it.
    pub insets: &'static [[f32; 2]],
    /// How often endpoints and weights take turns.
    pub rounds: usize,
}

const NEAR_INSETS: &[[f32; 2]] = &[[0.0, 0.0], [0.0, 0.4], [0.4, 0.0], [0.4, 0.4]];
#[rustfmt::skip]
const WIDE_INSETS: &[[f32; 2]] = &[
    [-0.15, -0.15], [-0.15, 0.3], [-0.15, 0.8],
    [0.3, -0.15], [0.3, 0.3], [0.3, 0.8],
    [0.8, -0.15], [0.8, 0.3], [0.8, 0.8],
];

impl Effort {
    /// `is_source_fine` if it has more than eight bits, which makes smaller errors worth seeking.
    pub fn new(quality: Quality, texels: usize, is_source_fine: bool, price: f32) -> Self {
        // Errors grow with the block, and so does one that is small for it.
        let small_error = match texels {
            ..=20 => 0.01,
            21..=40 => 0.12,
            41..=80 => 0.5,
            _ => 1.5,
        } / if is_source_fine { 16.0 } else { 1.0 };
        let is_small = texels <= 20;
        let trial = Care { sweeps: 1, insets: NEAR_INSETS, rounds: 1 };
        let polish = Care { sweeps: 2, insets: WIDE_INSETS, rounds: 2 };
        match quality {
            Quality::Fast => Self {
                price,
                only: None,
                good_enough: small_error * 6.0,
                second_planes: 1,
                splitting: [
                    Splitting { measured: [3, 2, 0], kept: 1, threshold: 4.0 },
                    Splitting { measured: [0; 3], kept: 0, threshold: 0.0 },
                ],
                candidates: 2,
                slack: 1.2,
                certain: 2,
                hope: 1.0,
                trial,
                polished: 0,
                polish,
            },
            // Small blocks leave many ways nearly level, and a trial is cheap.
            Quality::Balanced => Self {
                price,
                only: None,
                good_enough: small_error,
                second_planes: 1,
                splitting: [
                    Splitting { measured: [8, 6, 4], kept: 2, threshold: 2.0 },
                    Splitting { measured: [4, 4, 0], kept: 1, threshold: 30.0 },
                ],
                candidates: if is_small { 8 } else { 6 },
                slack: 1.5,
                certain: 1,
                hope: if is_small { 0.72 } else { 0.85 },
                trial,
                polished: if is_small { 2 } else { 1 },
                polish,
            },
            Quality::Best => Self {
                price,
                only: None,
                good_enough: small_error / 16.0,
                second_planes: 2,
                splitting: [
                    Splitting { measured: [32, 32, 16], kept: 6, threshold: 1.0 },
                    Splitting { measured: [24, 24, 12], kept: 3, threshold: 2.0 },
                ],
                candidates: 20,
                slack: 2.5,
                certain: 4,
                hope: 0.65,
                trial: Care { sweeps: 2, rounds: 2, ..trial },
                polished: 3,
                polish: Care { rounds: 3, ..polish },
            },
        }
    }

    /// Grey blocks are quick to try. And with no colour to tell patterns apart, more are nearly as
    /// good as the best, and only a trial says which is. Their errors are also so small that luck in
    /// rounding outweighs the prediction.
    pub fn for_grey(mut self) -> Self {
        for (splitting, most) in self.splitting.iter_mut().zip([8, 6]) {
            splitting.measured[0] *= 4;
            splitting.kept = (splitting.kept * 3).min(most);
        }
        Self {
            candidates: self.candidates * 4,
            hope: self.hope * 0.4,
            slack: self.slack * 3.0,
            polished: self.polished * 3,
            ..self
        }
    }
}
