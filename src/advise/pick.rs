//! Choosing among trials: by a threshold for one texture, or within a budget for many.

use super::Trial;
use crate::error::{Error, Result};
use crate::measure::{Yardstick, size_text};
use crate::prepare::Role;

/// Sizes within this ratio count as equal.
const SAME_SIZE: f64 = 1.02;

/// The score that each role must reach. docs/advice.md says how the defaults were set.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Thresholds([f64; Role::ALL.len()]);

impl Default for Thresholds {
    fn default() -> Self {
        Self(Role::ALL.map(|role| match role {
            Role::Albedo => 35.0,
            Role::Packed => 38.0,
            Role::Cutout => 32.0,
            Role::Ui | Role::Hdr => 40.0,
            Role::Normal => 1.0,
            Role::Mask => 42.0,
            Role::Height => 50.0,
        }))
    }
}

impl Thresholds {
    pub fn get(&self, role: Role) -> f64 {
        self.0[role as usize]
    }

    pub fn set(&mut self, role: Role, score: f64) {
        self.0[role as usize] = score;
    }

    pub fn is_met(&self, role: Role, score: f64) -> bool {
        Yardstick::of(role).reaches(score, self.get(role))
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Pick {
    pub index: usize,
    pub reason: String,
}

/// The trials that no other beats in both size and score, smallest first.
pub(crate) fn front(trials: &[Trial], role: Role) -> Vec<usize> {
    front_by(trials, role, |trial| trial.bytes)
}

fn front_by(trials: &[Trial], role: Role, size: fn(&Trial) -> u64) -> Vec<usize> {
    let merit = |index: usize| Yardstick::of(role).merit(trials[index].score);
    let mut order: Vec<usize> = (0..trials.len()).collect();
    order.sort_by(|a, b| {
        size(&trials[*a]).cmp(&size(&trials[*b])).then(merit(*b).total_cmp(&merit(*a)))
    });
    order.dedup_by(|later, kept| merit(*later) <= merit(*kept));
    // The smallest mips are padded to whole blocks, so equal bit rates differ by a few bytes.
    let is_as_small = |larger: usize, smaller: usize| {
        size(&trials[larger]) as f64 <= SAME_SIZE * size(&trials[smaller]) as f64
    };
    order.reverse();
    order.dedup_by(|worse, kept| is_as_small(*kept, *worse));
    order.reverse();
    order
}

/// The smallest that meets the threshold, or else the best.
pub(crate) fn pick(trials: &[Trial], role: Role, thresholds: &Thresholds) -> Option<Pick> {
    let (front, yardstick) = (front(trials, role), Yardstick::of(role));
    let passing = front.iter().find(|index| thresholds.is_met(role, trials[**index].score));
    let index = *passing.or(front.last())?;
    let (threshold, score) =
        (yardstick.text(thresholds.get(role)), yardstick.text(trials[index].score));
    let reason = match passing {
        Some(_) => format!(
            "The smallest that meets {threshold} in {}: {score} at {}.",
            yardstick.name,
            size_text(trials[index].bytes)
        ),
        None => format!(
            "None meets {threshold} in {}, so this is the best: {score} at {}.",
            yardstick.name,
            size_text(trials[index].bytes)
        ),
    };
    Some(Pick { index, reason })
}

/// One texture's part in an allocation.
pub(crate) struct Entrant<'a> {
    pub role: Role,
    pub trials: &'a [Trial],
    /// The user's own pick, which stays.
    pub fixed: Option<usize>,
}

pub(crate) struct Allocation {
    /// One for each entrant; `None` for one with no trials.
    pub picks: Vec<Option<Pick>>,
    pub gpu_bytes: u64,
    pub fits: bool,
}

pub(crate) fn allocate(
    entrants: &[Entrant<'_>],
    thresholds: &Thresholds,
    budget: Option<u64>,
) -> Allocation {
    let budgeted = budget.map(|budget| least_loss(entrants, thresholds, budget));
    let picks: Vec<Option<Pick>> = entrants
        .iter()
        .enumerate()
        .map(|(number, entrant)| match (entrant.fixed, &budgeted) {
            (Some(index), _) => Some(Pick { index, reason: "Your own pick.".to_owned() }),
            (None, None) => pick(entrant.trials, entrant.role, thresholds),
            (None, Some(indices)) => indices[number].map(|index| {
                let (yardstick, score) = (Yardstick::of(entrant.role), entrant.trials[index].score);
                let verdict =
                    if thresholds.is_met(entrant.role, score) { "meets" } else { "misses" };
                let reason = format!(
                    "Loses least within the budget: {} in {}, which {verdict} {}.",
                    yardstick.text(score),
                    yardstick.name,
                    yardstick.text(thresholds.get(entrant.role))
                );
                Pick { index, reason }
            }),
        })
        .collect();
    let gpu_bytes = entrants
        .iter()
        .zip(&picks)
        .filter_map(|(entrant, pick)| Some(entrant.trials[pick.as_ref()?.index].gpu_bytes))
        .sum();
    Allocation { picks, gpu_bytes, fits: budget.is_none_or(|budget| gpu_bytes <= budget) }
}

/// Starts everything at its smallest, then buys the steps that remove most loss for each byte.
///
/// Loss is squared error as a multiple of the threshold's, which puts all roles on one scale.
fn least_loss(
    entrants: &[Entrant<'_>],
    thresholds: &Thresholds,
    budget: u64,
) -> Vec<Option<usize>> {
    let ladder = |entrant: &Entrant<'_>| -> Vec<(usize, u64, f64)> {
        let yardstick = Yardstick::of(entrant.role);
        let loss = |score: f64| {
            10f64.powf(
                (yardstick.merit(thresholds.get(entrant.role)).min(200.0) - yardstick.merit(score))
                    / 10.0,
            )
        };
        let indices = entrant.fixed.map_or_else(
            || front_by(entrant.trials, entrant.role, |trial| trial.gpu_bytes),
            |fixed| vec![fixed],
        );
        indices
            .into_iter()
            .map(|index| {
                (index, entrant.trials[index].gpu_bytes, loss(entrant.trials[index].score))
            })
            .collect()
    };
    // Each ladder's first rung is its present one.
    let mut ladders: Vec<_> = entrants.iter().map(ladder).collect();
    let mut spare =
        budget.saturating_sub(ladders.iter().filter_map(|rungs| Some(rungs.first()?.1)).sum());
    loop {
        let steps = ladders.iter().enumerate().flat_map(|(number, rungs)| {
            (1..rungs.len()).map(move |rung| {
                (number, rung, rungs[rung].1 - rungs[0].1, rungs[0].2 - rungs[rung].2)
            })
        });
        let best = steps
            .filter(|(.., cost, _)| *cost <= spare)
            .max_by(|a, b| (a.3 / a.2 as f64).total_cmp(&(b.3 / b.2 as f64)));
        let Some((number, rung, cost, _)) = best else { break };
        ladders[number].drain(..rung);
        spare -= cost;
    }
    ladders.iter().map(|rungs| Some(rungs.first()?.0)).collect()
}

/// Reads `64MiB`, `1.5 GB` or `900k`. Every unit is binary, as GPU memory is counted.
pub(crate) fn parse_size(text: &str) -> Result<u64> {
    let lower = text.trim().to_ascii_lowercase();
    let (number, unit) =
        lower.split_at(lower.find(|letter: char| letter.is_alphabetic()).unwrap_or(lower.len()));
    let power = [["", "b", "bytes"], ["k", "kb", "kib"], ["m", "mb", "mib"], ["g", "gb", "gib"]]
        .iter()
        .position(|names| names.contains(&unit));
    match (number.trim().parse::<f64>(), power) {
        (Ok(number), Some(power)) if number >= 0.0 => {
            Ok((number * 1024f64.powi(power as i32)).round() as u64)
        }
        _ => Err(Error::usage(format!("{text:?} is no size; write one such as 64MiB"))),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::advise::Storage;
    use crate::codec::EncodeSettings;
    use crate::texture::Format;

    fn trials(points: &[(u64, f64)]) -> Vec<Trial> {
        let storage = Storage { settings: EncodeSettings::new(Format::BC1), half: false };
        points
            .iter()
            .map(|&(bytes, score)| Trial { storage, gpu_bytes: bytes, bytes, score })
            .collect()
    }

    #[test]
    fn the_pick_is_the_smallest_that_passes_or_else_the_best() {
        let index = |role, points: &[(u64, f64)]| {
            pick(&trials(points), role, &Thresholds::default()).unwrap().index
        };
        assert_eq!(index(Role::Albedo, &[(8, 50.0), (4, 36.0), (4, 37.0), (2, 30.0)]), 2);
        assert_eq!(index(Role::Albedo, &[(8, 31.0), (4, 32.0), (2, 30.0)]), 1);
        assert_eq!(index(Role::Normal, &[(4, 5.0), (8, 0.7), (8, 0.9), (16, 0.0)]), 1);
        assert_eq!(index(Role::Height, &[(1000, 54.0), (1010, 58.0)]), 1);
        assert_eq!(front(&trials(&[(8, 31.0), (4, 32.0), (2, 30.0)]), Role::Albedo), [2, 1]);
    }

    #[test]
    fn a_budget_goes_where_it_removes_most_loss_and_spares_fixed_picks() {
        let (easy, hard) = (trials(&[(4, 44.0), (8, 54.0)]), trials(&[(4, 28.0), (8, 33.0)]));
        let allocated = |budget, fixed| {
            let entrants = [(&easy, fixed), (&hard, None)].map(|(trials, fixed)| Entrant {
                role: Role::Albedo,
                trials,
                fixed,
            });
            let allocation = allocate(&entrants, &Thresholds::default(), Some(budget));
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
    fn sizes_are_read_in_binary_units() {
        assert_eq!(
            ["64MiB", " 1.5 kb", "900"].map(|text| parse_size(text).unwrap()),
            [64 << 20, 1536, 900]
        );
        assert!(["", "-1k", "nan", "3 parsecs"].iter().all(|text| parse_size(text).is_err()));
    }
}
