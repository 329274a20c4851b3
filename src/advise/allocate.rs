//! Picking for many textures at once, within a budget of GPU memory, of download, or of both.

use std::collections::BinaryHeap;

use super::pick::{Pick, front_by, pick};
use super::{Thresholds, Why};
use crate::pipeline::Trial;
use crate::prepare::Role;

/// One texture's part in an allocation.
pub(crate) struct Entrant<'a> {
    pub role: Role,
    pub trials: &'a [Trial],
    /// The user's own pick, which stays.
    pub fixed: Option<usize>,
}

/// Bytes for all the textures together.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Budget {
    pub gpu: Option<u64>,
    pub download: Option<u64>,
}

/// On the GPU, and to download.
type Sizes = [u64; 2];

impl Budget {
    pub fn is_set(self) -> bool {
        self != Self::default()
    }

    fn limits(self) -> Sizes {
        [self.gpu, self.download].map(|limit| limit.unwrap_or(u64::MAX))
    }

    /// A download that has not been weighed counts as not compressed at all.
    pub(super) fn sizes(trial: &Trial) -> Sizes {
        [trial.cost.gpu_bytes, trial.download_bytes.unwrap_or(trial.cost.bytes)]
    }
}

pub(crate) struct Allocation {
    /// One for each entrant; `None` for one with no trials.
    pub picks: Vec<Option<Pick>>,
    pub gpu_bytes: u64,
    /// `None` unless every pick has been weighed.
    pub download_bytes: Option<u64>,
    pub fits: bool,
}

pub(crate) fn allocate(
    entrants: &[Entrant<'_>],
    thresholds: &Thresholds,
    budget: Budget,
) -> Allocation {
    let budgeted = budget.is_set().then(|| least_loss(entrants, thresholds, budget));
    let explained = |&Entrant { role, trials, .. }: &Entrant<'_>, index: usize| Pick {
        index,
        why: Why::of(trials, index, role, thresholds, budget),
    };
    let pick_for = |(number, entrant): (usize, &Entrant<'_>)| match (entrant.fixed, &budgeted) {
        (Some(index), _) => Some(Pick { index, why: Why::plain("Your own pick.") }),
        (None, None) => pick(entrant.trials, entrant.role, thresholds),
        (None, Some(indices)) => Some(explained(entrant, indices[number]?)),
    };
    let picks: Vec<Option<Pick>> = entrants.iter().enumerate().map(pick_for).collect();
    let picked = || {
        std::iter::zip(entrants, &picks)
            .filter_map(|(entrant, pick)| Some(&entrant.trials[pick.as_ref()?.index]))
    };
    let (totals, download_bytes) =
        (total(picked().map(Budget::sizes)), picked().map(|it| it.download_bytes).sum());
    Allocation {
        gpu_bytes: totals[0],
        download_bytes,
        fits: is_within(totals, budget.limits()),
        picks,
    }
}

fn total(sizes: impl Iterator<Item = Sizes>) -> Sizes {
    sizes.fold([0; 2], |sum, sizes| [sum[0] + sizes[0], sum[1] + sizes[1]])
}

fn is_within(sizes: Sizes, limits: Sizes) -> bool {
    sizes[0] <= limits[0] && sizes[1] <= limits[1]
}

#[derive(Clone, Copy)]
struct Rung {
    trial: usize,
    sizes: Sizes,
    price: u64,
    loss: f64,
}

/// The trials that are worth their price, cheapest first.
fn ladder(
    entrant: &Entrant<'_>,
    thresholds: &Thresholds,
    price: impl Fn(&Trial) -> u64,
) -> Vec<Rung> {
    let Entrant { role, trials, .. } = *entrant;
    let loss = |trial: usize| thresholds.loss(role, &trials[trial]);
    let rung = |trial: usize| Rung {
        trial,
        sizes: Budget::sizes(&trials[trial]),
        price: price(&trials[trial]),
        loss: loss(trial),
    };
    let front = || front_by(trials, (0..trials.len()).collect(), |trial| -loss(trial), &price);
    entrant.fixed.map_or_else(front, |fixed| vec![fixed]).into_iter().map(rung).collect()
}

/// With two limits, several rates between the two kinds of byte are tried.
fn least_loss(
    entrants: &[Entrant<'_>],
    thresholds: &Thresholds,
    budget: Budget,
) -> Vec<Option<usize>> {
    let limits = budget.limits();
    let rates: Vec<[f64; 2]> = match budget {
        Budget { download: None, .. } => vec![[1.0, 0.0]],
        Budget { gpu: None, .. } => vec![[0.0, 1.0]],
        _ => {
            let even = limits[0].max(1) as f64 / limits[1].max(1) as f64;
            [0.0, 0.1, 0.25, 0.5, 0.75, 0.9, 1.0].map(|share| [1.0 - share, share * even]).into()
        }
    };
    let outcome = |rates: [f64; 2]| {
        let price = |trial: &Trial| {
            Budget::sizes(trial)
                .iter()
                .zip(rates)
                .map(|(size, rate)| *size as f64 * rate)
                .sum::<f64>() as u64
        };
        let rungs =
            climbed(entrants.iter().map(|it| ladder(it, thresholds, price)).collect(), limits);
        let totals = total(rungs.iter().flatten().map(|it| it.sizes));
        let excess = [0, 1].map(|kind| {
            totals[kind].saturating_sub(limits[kind]) as f64 / limits[kind].max(1) as f64
        });
        ((excess[0] + excess[1], rungs.iter().flatten().map(|it| it.loss).sum::<f64>()), rungs)
    };
    let best = rates
        .into_iter()
        .map(outcome)
        .min_by(|a, b| a.0.0.total_cmp(&b.0.0).then(a.0.1.total_cmp(&b.0.1)));
    best.into_iter().flat_map(|(_, rungs)| rungs).map(|rung| Some(rung?.trial)).collect()
}

/// Starts everything at its cheapest, then buys the steps that remove most loss for their price.
fn climbed(mut ladders: Vec<Vec<Rung>>, limits: Sizes) -> Vec<Option<Rung>> {
    // Each ladder's first rung is its present one.
    let mut totals = total(ladders.iter().filter_map(|rungs| Some(rungs.first()?.sizes)));
    let after = |totals: Sizes, rungs: &[Rung], place: usize| {
        Some([0, 1].map(|kind| totals[kind] - rungs[0].sizes[kind] + rungs[place].sizes[kind]))
            .filter(|it| is_within(*it, limits))
    };
    let best_step = |number: usize, rungs: &[Rung], totals: Sizes| {
        let places = (1..rungs.len()).filter(|place| after(totals, rungs, *place).is_some());
        let worth =
            |rung: &Rung| (rungs[0].loss - rung.loss) / (rung.price - rungs[0].price) as f64;
        // Floats that are not negative sort as their bits do.
        places.map(|place| (worth(&rungs[place]).to_bits(), number, place)).max()
    };
    let first_steps = ladders.iter().enumerate().map(|(number, it)| best_step(number, it, totals));
    let mut steps: BinaryHeap<_> = first_steps.flatten().collect();
    while let Some((_, number, place)) = steps.pop() {
        if let Some(new) = after(totals, &ladders[number], place) {
            ladders[number].drain(..place);
            totals = new;
        }
        steps.extend(best_step(number, &ladders[number], totals));
    }
    ladders.iter().map(|rungs| rungs.first().copied()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::advise::pick::tests::trials;

    #[test]
    fn a_budget_goes_where_it_removes_most_loss_and_spares_fixed_picks() {
        let (easy, hard) = (trials(&[(4, 44.0), (8, 54.0)]), trials(&[(4, 28.0), (8, 33.0)]));
        let allocated = |budget, fixed| {
            let entrants = [(&easy, fixed), (&hard, None)].map(|(trials, fixed)| Entrant {
                role: Role::Albedo,
                trials,
                fixed,
            });
            let allocation = allocate(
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
        assert_eq!(least_loss(&entrants, &Thresholds::default(), budget), [Some(1), Some(1)]);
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
            let allocation = allocate(&[entrant], &Thresholds::default(), Budget { gpu, download });
            (allocation.picks[0].as_ref().unwrap().index, allocation.fits)
        };
        assert_eq!(picked(None, Some(350)), (2, true));
        assert_eq!(picked(Some(500), Some(350)), (1, true));
        assert_eq!(picked(Some(500), Some(250)), (0, true));
        assert_eq!(picked(Some(900), Some(700)), (3, true));
        assert_eq!(picked(None, Some(50)), (0, false));
    }
}
