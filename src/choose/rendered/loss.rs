//! The mean FLIP of each state, estimated from what each map's rung does to the patches.

use std::ops::RangeInclusive;

use super::grid::Step;
use super::patches::{Losses, Patches};
use crate::choose::ladder::{Damage, Loss};
use crate::pipeline::Encoded;

/// How much the worst places count beside the mean.
const TAIL_WEIGHT: f32 = 0.7;

/// The loss for going past a floor by the error that it allows. No lambda outweighs the first, but
/// a budget that the user has set can outweigh the second.
const FLOOR_WEIGHT: f64 = 1e12;
const FLOOR_WEIGHT_IN_A_BUDGET: f64 = 0.05;

/// What is known of one rung of a map.
#[derive(Default)]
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
    /// How many times the error that the map's floor allows it has.
    pub excess: f64,
}

impl Tried {
    pub fn keeps_floor(&self) -> bool {
        self.excess <= 1.0
    }
}

/// A limit concerns the state with the most FLIP, and lambda weighs the sum of them all.
#[derive(Clone)]
pub(super) struct RenderedLoss<'a> {
    patches: &'a Patches,
    floor_weight: f64,
    /// For each patch of each group, the sum of the squares of its maps' losses. Independent
    /// errors add so.
    squares: Vec<Vec<f32>>,
    /// For each state.
    means: Vec<f32>,
    /// The sum of the maps' [`Losses::tail`].
    tails: f32,
    past_floors: f64,
}

impl<'a> RenderedLoss<'a> {
    pub fn new(patches: &'a Patches, has_budget: bool) -> Self {
        Self {
            patches,
            floor_weight: if has_budget { FLOOR_WEIGHT_IN_A_BUDGET } else { FLOOR_WEIGHT },
            squares: patches.groups.iter().map(|group| vec![0.0; group.weights.len()]).collect(),
            means: vec![0.0; patches.state_count],
            tails: 0.0,
            past_floors: 0.0,
        }
    }

    fn count(&mut self, tried: &Tried, sign: f32) {
        self.tails += sign * tried.losses.tail;
        self.past_floors += f64::from(sign) * self.past_floor(tried.excess);
        for in_group in &tried.losses.groups {
            let group = &self.patches.groups[in_group.group];
            let patches = self.squares[in_group.group].iter_mut().zip(&group.weights);
            for ((sum, weight), mean) in patches.zip(&in_group.means) {
                let before = sum.sqrt();
                *sum = (*sum + sign * mean * mean).max(0.0);
                self.means[group.state] += weight * (sum.sqrt() - before);
            }
        }
    }

    fn past_floor(&self, excess: f64) -> f64 {
        self.floor_weight * (excess - 1.0).max(0.0)
    }
}

impl Loss for RenderedLoss<'_> {
    type Measure = Tried;

    const LAMBDAS: RangeInclusive<f64> = 1e-11..=1.0;

    fn clear(&mut self) {
        *self = Self { floor_weight: self.floor_weight, ..Self::new(self.patches, false) };
    }

    fn add(&mut self, tried: &Tried) {
        self.count(tried, 1.0);
    }

    fn remove(&mut self, tried: &Tried) {
        self.count(tried, -1.0);
    }

    fn total(&self) -> Damage {
        let worst = most(&self.means);
        let of_others = self.means.iter().sum::<f32>() - worst;
        Damage {
            mean: worst.into(),
            worst_places: f64::from(of_others + tail_loss(self.tails)) + self.past_floors,
        }
    }

    fn change(&self, old: &Tried, new: &Tried, factor: f64) -> Damage {
        let past_floors = self.past_floor(new.excess * factor) - self.past_floor(old.excess);
        let factor = factor as f32;
        let mut changes = vec![0.0; self.means.len()];
        for (old, new) in old.losses.groups.iter().zip(&new.losses.groups) {
            let group = &self.patches.groups[old.group];
            for (patch, sum) in self.squares[old.group].iter().enumerate() {
                let own_square = old.means[patch].powi(2);
                let of_others = (sum - own_square).max(0.0);
                let after = (of_others + (new.means[patch] * factor).powi(2)).sqrt();
                changes[group.state] += group.weights[patch] * (after - sum.max(own_square).sqrt());
            }
        }
        let worst_before = most(&self.means);
        let over_worst =
            self.means.iter().zip(&changes).map(|(mean, change)| mean - worst_before + change);
        let of_worst = over_worst.fold(f32::MIN, f32::max);
        let tails_of_others = (self.tails - old.losses.tail).max(0.0);
        let tails_after = tails_of_others + new.losses.tail * factor.powi(4);
        let of_tails = tail_loss(tails_after) - tail_loss(self.tails.max(old.losses.tail));
        let of_others = changes.iter().sum::<f32>() - of_worst;
        Damage {
            mean: of_worst.into(),
            worst_places: f64::from(of_others + of_tails) + past_floors,
        }
    }
}

fn most(means: &[f32]) -> f32 {
    means.iter().copied().fold(0.0, f32::max)
}

fn tail_loss(fourth_powers: f32) -> f32 {
    TAIL_WEIGHT * fourth_powers.max(0.0).sqrt().sqrt()
}
