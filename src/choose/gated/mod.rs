//! Choosing for textures that are each held to their role's gates.

mod basis_ladders;
mod evidence;
mod gates;
mod pick;
mod reason;
mod trials;
mod verdict;

use std::ops::RangeInclusive;

pub(crate) use evidence::{Evidence, evidence};
pub(crate) use gates::{Check, Gate, Thresholds};
pub(crate) use pick::{front, pick, pick_usable};
pub(crate) use trials::{try_all, try_for_pick};
pub(crate) use verdict::Verdict;

use super::allocate::{Allocation, Limits};
use super::ladder::{Damage, Ladder, Loss, Rung};
use super::{Budget, Bytes, Pick, Reason};
use crate::pipeline::Trial;
use crate::prepare::Role;

/// One texture, as it takes part in [`pick_all`].
pub(crate) struct Entrant<'a> {
    pub role: Role,
    pub trials: &'a [Trial],
    /// A pick that stays, such as the user's own.
    pub fixed: Option<usize>,
}

pub(crate) struct Picks {
    /// One for each entrant; `None` for one with no trials.
    pub picks: Vec<Option<Pick>>,
    pub gpu_bytes: u64,
    /// `None` unless every pick has been weighed.
    pub download_bytes: Option<u64>,
    pub fits: bool,
}

/// The sum of each texture's squared error, as a multiple of what its worst gate allows.
#[derive(Clone, Default)]
struct GatedLoss(f64);

impl Loss for GatedLoss {
    type Measure = f64;

    const LAMBDAS: RangeInclusive<f64> = 1e-15..=1e9;

    fn clear(&mut self) {
        self.0 = 0.0;
    }

    fn add(&mut self, loss: &f64) {
        self.0 += loss;
    }

    fn remove(&mut self, loss: &f64) {
        self.0 -= loss;
    }

    fn total(&self) -> Damage {
        Damage { mean: self.0, worst_places: 0.0 }
    }

    fn change(&self, old: &f64, new: &f64, factor: f64) -> Damage {
        Damage { mean: new * factor - old, worst_places: 0.0 }
    }
}

/// With no budget, each gets its own [`pick`]. With one, they lose least together within it.
pub(crate) fn pick_all(entrants: &[Entrant<'_>], thresholds: &Thresholds, budget: Budget) -> Picks {
    let mut allocated =
        budget.is_set().then(|| least_loss(entrants, thresholds, budget).into_iter());
    let pick_for = |&Entrant { role, trials, fixed }: &Entrant<'_>| {
        trials.first()?;
        let allocated = allocated.as_mut().and_then(Iterator::next);
        match (fixed, allocated) {
            (Some(index), _) => Some(picked(trials, index, Reason::own_pick())),
            (None, Some(index)) => {
                Some(picked(trials, index, reason::of(trials, index, role, thresholds, budget)))
            }
            (None, None) => pick(trials, role, thresholds),
        }
    };
    let picks: Vec<Option<Pick>> = entrants.iter().map(pick_for).collect();
    let bytes: Bytes = picks.iter().flatten().map(|pick| pick.bytes).sum();
    let downloads = std::iter::zip(entrants, &picks)
        .filter_map(|(entrant, pick)| Some(entrant.trials[pick.as_ref()?.index].download_bytes));
    Picks {
        gpu_bytes: bytes.gpu,
        download_bytes: downloads.sum(),
        fits: budget.excess(bytes) == 0,
        picks,
    }
}

fn picked(trials: &[Trial], index: usize, reason: Reason) -> Pick {
    Pick { index, variant: Some(trials[index].variant), bytes: Bytes::of(&trials[index]), reason }
}

/// A rung for each entrant that has trials.
fn least_loss(entrants: &[Entrant<'_>], thresholds: &Thresholds, budget: Budget) -> Vec<usize> {
    /// A threshold far out of reach must not outweigh every lambda.
    const MOST_LOSS: f64 = 1e8;
    let ladder = |&Entrant { role, trials, fixed }: &Entrant<'_>| {
        // Room in a budget is no reason to leave a texture uncompressed that need not be.
        let passing = trials.iter().filter(|trial| thresholds.is_met(role, trial));
        let enough = passing.map(|trial| trial.cost.gpu_bytes).min().unwrap_or(u64::MAX);
        let rung = |trial: &Trial| {
            let is_needless =
                !trial.variant.settings.format.is_compressed() && trial.cost.gpu_bytes > enough;
            Rung {
                variant: Some(trial.variant),
                bytes: Bytes::of(trial),
                measure: if is_needless {
                    MOST_LOSS
                } else {
                    thresholds.loss(role, trial).min(MOST_LOSS)
                },
            }
        };
        let offered = fixed.map_or(trials, |index| &trials[index..=index]);
        Ladder { rungs: offered.iter().map(rung).collect() }
    };
    let ladders: Vec<_> =
        entrants.iter().filter(|entrant| !entrant.trials.is_empty()).map(ladder).collect();
    Allocation::within(&ladders, GatedLoss::default(), Limits { budget, ..Limits::default() }).picks
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::choose::gated::pick::tests::trials;

    #[test]
    fn a_budget_goes_where_it_removes_most_loss_and_spares_fixed_picks() {
        let (easy, hard) = (trials(&[(4, 44.0), (8, 54.0)]), trials(&[(4, 28.0), (8, 33.0)]));
        let allocated = |budget, fixed| {
            let entrants = [(&easy, fixed), (&hard, None)].map(|(trials, fixed)| Entrant {
                role: Role::Albedo,
                trials,
                fixed,
            });
            let allocation = pick_all(
                &entrants,
                &Thresholds::default(),
                Budget { gpu: Some(budget), download: None },
            );
            (
                allocation.picks.into_iter().map(|pick| pick.unwrap().index).collect::<Vec<_>>(),
                allocation.fits,
            )
        };
        assert_eq!(allocated(12, None), (vec![0, 1], true));
        assert_eq!(allocated(12, Some(1)), (vec![1, 0], true));
        assert_eq!(allocated(7, None), (vec![0, 0], false));
    }

    #[test]
    fn a_step_that_no_longer_fits_gives_way_to_a_smaller_one() {
        let (first, second) =
            (trials(&[(4, 10.0), (14, 50.0)]), trials(&[(4, 20.0), (8, 21.0), (14, 50.0)]));
        let entrants =
            [&first, &second].map(|trials| Entrant { role: Role::Albedo, trials, fixed: None });
        let budget = Budget { gpu: Some(23), download: None };
        let picks = pick_all(&entrants, &Thresholds::default(), budget).picks;
        assert_eq!(Vec::from_iter(picks.into_iter().map(|pick| pick.unwrap().index)), [1, 1]);
    }

    #[test]
    fn a_budget_is_filled_even_if_all_textures_are_alike() {
        let tried = trials(&[(400, 30.0), (800, 45.0)]);
        let entrants: Vec<_> = (0..1000)
            .map(|_| Entrant { role: Role::Albedo, trials: &tried, fixed: None })
            .collect();
        let budget = Budget { gpu: Some(600_000), download: None };
        assert_eq!(pick_all(&entrants, &Thresholds::default(), budget).gpu_bytes, 600_000);
    }

    #[test]
    fn both_budgets_hold_at_once() {
        let mut tried = trials(&[(400, 30.0), (400, 33.0), (800, 36.0), (800, 45.0)]);
        tried
            .iter_mut()
            .zip([100, 300, 200, 700])
            .for_each(|(it, bytes)| it.download_bytes = Some(bytes));
        let picked = |gpu, download| {
            let entrant = Entrant { role: Role::Albedo, trials: &tried, fixed: None };
            let allocation = pick_all(&[entrant], &Thresholds::default(), Budget { gpu, download });
            (allocation.picks[0].as_ref().unwrap().index, allocation.fits)
        };
        assert_eq!(picked(None, Some(350)), (2, true));
        assert_eq!(picked(Some(500), Some(350)), (1, true));
        assert_eq!(picked(Some(500), Some(250)), (0, true));
        assert_eq!(picked(Some(900), Some(700)), (3, true));
        assert_eq!(picked(None, Some(50)), (0, false));
    }
}
