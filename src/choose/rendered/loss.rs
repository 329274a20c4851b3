//! A model's mean FLIP, estimated from what each map's rung does to the patches.

use std::ops::RangeInclusive;

use super::patches::{Losses, Patches};
use super::step::Step;
use crate::choose::ladder::{Damage, Loss};
use crate::pipeline::Encoded;

/// How much the worst places count beside the mean.
const TAIL_WEIGHT: f32 = 0.7;

/// What is known of one rung of a map.
pub(super) struct Tried {
    /// `None` unless it lies on the search's grid.
    pub step: Option<Step>,
    /// `None` for the file that the model already has.
    pub encoded: Option<Encoded>,
    /// Zstandard takes long to do its best, so a rung's download is an estimate until it is picked.
    pub is_download_estimated: bool,
    /// Once it has been written.
    pub file: Option<Vec<u8>>,
    pub losses: Losses,
    /// In dB, where that is what the map is judged by.
    pub own_score: Option<f64>,
}

#[derive(Clone)]
pub(super) struct RenderedLoss<'a> {
    patches: &'a Patches,
    /// For each patch of each group, the sum of the squares of its maps' losses. Independent
    /// errors add so.
    squares: Vec<Vec<f32>>,
    /// The sum of the maps' [`Losses::tail`].
    tails: f32,
}

impl<'a> RenderedLoss<'a> {
    pub fn new(patches: &'a Patches) -> Self {
        let squares = patches.groups.iter().map(|group| vec![0.0; group.weights.len()]).collect();
        Self { patches, squares, tails: 0.0 }
    }

    fn count(&mut self, losses: &Losses, sign: f32) {
        self.tails += sign * losses.tail;
        for in_group in &losses.groups {
            for (sum, mean) in self.squares[in_group.group].iter_mut().zip(&in_group.means) {
                *sum += sign * mean * mean;
            }
        }
    }
}

impl Loss for RenderedLoss<'_> {
    type Measure = Tried;

    const LAMBDAS: RangeInclusive<f64> = 1e-11..=1.0;

    fn clear(&mut self) {
        *self = Self::new(self.patches);
    }

    fn add(&mut self, tried: &Tried) {
        self.count(&tried.losses, 1.0);
    }

    fn remove(&mut self, tried: &Tried) {
        self.count(&tried.losses, -1.0);
    }

    fn total(&self) -> Damage {
        let weights = self.patches.groups.iter().flat_map(|group| &group.weights);
        let patches = weights.zip(self.squares.iter().flatten());
        let mean: f32 = patches.map(|(weight, square)| weight * square.max(0.0).sqrt()).sum();
        Damage { mean: mean.into(), worst_places: tail_loss(self.tails).into() }
    }

    fn change(&self, old: &Tried, new: &Tried, factor: f64) -> Damage {
        let factor = factor as f32;
        let mut mean = 0.0;
        for (old, new) in old.losses.groups.iter().zip(&new.losses.groups) {
            let weights = &self.patches.groups[old.group].weights;
            for (patch, sum) in self.squares[old.group].iter().enumerate() {
                let own_square = old.means[patch].powi(2);
                let of_others = (sum - own_square).max(0.0);
                let after = (of_others + (new.means[patch] * factor).powi(2)).sqrt();
                mean += weights[patch] * (after - sum.max(own_square).sqrt());
            }
        }
        let tails_of_others = (self.tails - old.losses.tail).max(0.0);
        let tails_after = tails_of_others + new.losses.tail * factor.powi(4);
        let worst_places = tail_loss(tails_after) - tail_loss(self.tails.max(old.losses.tail));
        Damage { mean: mean.into(), worst_places: worst_places.into() }
    }
}

fn tail_loss(fourth_powers: f32) -> f32 {
    TAIL_WEIGHT * fourth_powers.max(0.0).sqrt().sqrt()
}
