//! How each format does across all the textures of a role, so that a rule can rest on it.

use super::Thresholds;
use crate::pipeline::{Trial, Variant};
use crate::prepare::Role;

/// One format at full size, on the textures of one role that it was tried on.
#[derive(Clone, Debug)]
pub(crate) struct Evidence {
    pub role: Role,
    pub variant: Variant,
    pub tried: usize,
    pub passed: usize,
    pub gpu_bytes: u64,
    /// The main gate's figure for the middle texture, and for the worst.
    pub median: String,
    pub worst: String,
}

/// By role, and smallest first.
pub(crate) fn evidence(textures: &[(Role, &[Trial])], thresholds: &Thresholds) -> Vec<Evidence> {
    let mut all = Vec::new();
    for role in Role::ALL {
        let of_role =
            textures.iter().filter(|(own, _)| *own == role).flat_map(|(_, trials)| *trials);
        let is_plain = |trial: &&Trial| {
            let settings = trial.variant.settings;
            !trial.variant.is_scaled()
                && settings.rdo_hundredths == 0
                && settings.etc1s_quality.is_none()
        };
        let mut trials: Vec<&Trial> = of_role.filter(is_plain).collect();
        let format = |trial: &Trial| trial.variant.settings.format;
        trials.sort_by(|a, b| {
            let by_size = format(a).bits_per_texel().total_cmp(&format(b).bits_per_texel());
            let by_merit = thresholds.merit(role, a).total_cmp(&thresholds.merit(role, b));
            by_size.then(format(a).name().cmp(format(b).name())).then(by_merit)
        });
        all.extend(trials.chunk_by(|a, b| format(a) == format(b)).map(|worst_first| Evidence {
            role,
            variant: Variant::of(format(worst_first[0])),
            tried: worst_first.len(),
            passed: worst_first.iter().filter(|trial| thresholds.is_met(role, trial)).count(),
            gpu_bytes: worst_first.iter().map(|trial| trial.cost.gpu_bytes).sum(),
            median: thresholds.headline(role, worst_first[worst_first.len() / 2]),
            worst: thresholds.headline(role, worst_first[0]),
        }));
    }
    all
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::choose::gated::pick::tests::trials;

    #[test]
    fn a_format_is_summed_over_its_roles_textures_alone() {
        let [good, fair, bad] = [45.0, 39.0, 20.0].map(|score| trials(&[(100, score)]));
        let textures = [
            (Role::Packed, &fair[..]),
            (Role::Mask, &good),
            (Role::Packed, &bad),
            (Role::Packed, &good),
        ];
        let [mask, packed] = &evidence(&textures, &Thresholds::default())[..] else { panic!() };
        assert_eq!((mask.role, mask.tried, mask.passed), (Role::Mask, 1, 1));
        assert_eq!((packed.tried, packed.passed, packed.gpu_bytes), (3, 2, 300));
        assert_eq!((packed.median.as_str(), packed.worst.as_str()), ("39.00 dB", "20.00 dB"));
    }
}
