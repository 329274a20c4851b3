//! What is chosen among, what it is judged by, and what comes of it.

use std::ops::{Add, RangeInclusive};

use super::Bytes;
use crate::pipeline::Variant;

/// The ways to store one texture that have been tried. `M` is what a [`Loss`] measured of each.
pub(super) struct Ladder<M> {
    /// At least one. The user's own pick is a ladder's only rung.
    pub rungs: Vec<Rung<M>>,
}

pub(super) struct Rung<M> {
    /// `None` keeps the file that a model has.
    pub variant: Option<Variant>,
    pub bytes: Bytes,
    pub measure: M,
}

/// How much worse a set of textures looks, with one rung of each ladder.
pub(super) trait Loss: Clone {
    type Measure;

    /// The least and the most that a byte can be worth in this loss. The least keeps bytes from
    /// being spent on nothing, where there is no limit.
    const LAMBDAS: RangeInclusive<f64>;

    /// Forgets all the rungs that were counted.
    fn clear(&mut self);
    fn add(&mut self, measure: &Self::Measure);
    fn remove(&mut self, measure: &Self::Measure);
    fn total(&self) -> Damage;
    /// How the total would grow if `old` gave way to a rung that loses `factor` times what `new` does.
    fn change(&self, old: &Self::Measure, new: &Self::Measure, factor: f64) -> Damage;
}

/// A loss, in two parts.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Damage {
    /// The figure that a limit on the loss concerns.
    pub mean: f64,
    /// What is added for a few places that look much worse than the rest, which a mean forgives.
    pub worst_places: f64,
}

impl Damage {
    pub fn sum(self) -> f64 {
        self.mean + self.worst_places
    }
}

impl Add for Damage {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { mean: self.mean + other.mean, worst_places: self.worst_places + other.worst_places }
    }
}

/// The variant that was chosen for a texture.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Pick {
    /// Its place among those that were tried.
    pub index: usize,
    /// `None` keeps the file that a model has.
    pub variant: Option<Variant>,
    pub bytes: Bytes,
    pub reason: Reason,
}

/// Why a pick stands where it does.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Reason {
    pub text: String,
    /// The place of the variant that the text finds fault with, and a texel where that shows.
    pub spot: Option<(usize, [u32; 2])>,
}

impl Reason {
    pub fn plain(text: impl Into<String>) -> Self {
        Self { text: text.into(), spot: None }
    }

    pub fn own_pick() -> Self {
        Self::plain("Your own pick.")
    }
}
