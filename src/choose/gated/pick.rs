//! Choosing among one texture's trials.

use super::{Thresholds, picked, reason};
use crate::choose::{Budget, Pick, Target};
use crate::measure::RoleMetric;
use crate::pipeline::Trial;
use crate::prepare::Role;

/// Sizes within this ratio count as equal.
pub(super) const SAME_SIZE: f64 = 1.02;

/// The trials that no other beats in both size and score, smallest first.
pub(crate) fn front(trials: &[Trial], role: Role) -> Vec<usize> {
    let merit = |index: usize| RoleMetric::of(role).decibels(trials[index].score);
    front_by(trials, (0..trials.len()).collect(), merit)
}

/// Of the trials in `order`.
fn front_by(trials: &[Trial], mut order: Vec<usize>, merit: impl Fn(usize) -> f64) -> Vec<usize> {
    let size = |trial: &Trial| trial.cost.bytes;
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

/// The smallest that passes every gate. If none does, the best at full size, which among advice's
/// own variants is lossless.
pub(crate) fn pick(trials: &[Trial], role: Role, thresholds: &Thresholds) -> Option<Pick> {
    let merit = |index: usize| thresholds.merit(role, &trials[index]);
    let passing = (0..trials.len()).filter(|index| thresholds.is_met(role, &trials[*index]));
    let passing = front_by(trials, passing.collect(), merit);
    // Magnifying smooths an encoder's noise away, which can lift a smaller size's score a little.
    let whole = (0..trials.len()).filter(|index| !trials[*index].variant.is_scaled());
    let best = || front_by(trials, whole.collect(), merit).pop();
    let index = passing.first().copied().or_else(best).or_else(|| front(trials, role).pop())?;
    Some(picked(trials, index, reason::of(trials, index, role, thresholds, Budget::default())))
}

/// As [`pick`], where the user may have added variants that the target cannot use.
pub(crate) fn pick_usable(
    trials: &[Trial],
    role: Role,
    thresholds: &Thresholds,
    target: Target,
) -> Option<Pick> {
    let is_usable = |(_, trial): &(usize, &Trial)| {
        target.can_use(trial.variant.settings.format, role.color_space().is_srgb())
    };
    let (places, usable): (Vec<usize>, Vec<Trial>) = trials
        .iter()
        .enumerate()
        .filter(is_usable)
        .map(|(place, trial)| (place, trial.clone()))
        .unzip();
    let mut pick = pick(&usable, role, thresholds)?;
    pick.index = places[pick.index];
    pick.reason.spot = pick.reason.spot.map(|(index, at)| (places[index], at));
    Some(pick)
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;
    use crate::measure::Flaw;
    use crate::pipeline::{Cost, Variant};
    use crate::texture::Format;

    pub fn trials(points: &[(u64, f64)]) -> Vec<Trial> {
        let trial = |&(bytes, score)| {
            let cost = Cost { gpu_bytes: bytes, bytes };
            Trial {
                variant: Variant::of(Format::BC1),
                cost,
                score,
                notices: Vec::new(),
                seen: Default::default(),
                reference_size: [90, 90],
                download_bytes: None,
                is_kept: false,
            }
        };
        points.iter().map(trial).collect()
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
    fn a_tint_or_a_bad_hundredth_fails_a_good_mean_and_the_reason_says_where() {
        let mut tried = trials(&[(2048, 40.0), (4096, 39.0), (8192, 38.0)]);
        tried[0].seen.tail = Some(Flaw { value: 0.2, at: [0, 0] });
        tried[1].seen.shift =
            Some((Flaw { value: 2.5, at: [80, 10] }, crate::measure::Tint::Greener));
        let Pick { index, reason: why, .. } =
            pick(&tried, Role::Albedo, &Thresholds::default()).unwrap();
        assert_eq!((index, why.spot), (2, Some((1, [80, 10]))));
        assert_eq!(
            why.text,
            "BC1 would save 4.00 KiB, but it turns smooth areas greener, most at the top right \
             (texel 80, 10)."
        );
        // 6 dB less lets twice as much pass at every gate.
        let mut eased = Thresholds::default();
        eased.set(Role::Albedo, 29.0);
        assert_eq!(pick(&tried, Role::Albedo, &eased).unwrap().index, 0);
    }

    #[test]
    fn data_in_alpha_has_no_shape_to_fray() {
        let mut tried = trials(&[(2048, 20.0)]);
        tried[0].variant = Variant::of(Format::BC7);
        (tried[0].seen.weakest_channel, tried[0].seen.alpha_is_data) = (3, true);
        assert_eq!(
            pick(&tried, Role::Albedo, &Thresholds::default()).unwrap().reason.text,
            "Nothing passes. This comes closest, but it leaves blotches in the data in alpha."
        );
    }
}
