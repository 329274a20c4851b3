//! What a trial must meet to be picked. docs/advice.md says how each limit was set.

use crate::measure::{RoleMetric, Seen};
use crate::pipeline::{Trial, Variant};
use crate::prepare::Role;
use crate::texture::Format;

const USUAL_SSIMULACRA2: f64 = 75.0;

// Limits at the role's usual threshold.
const SHIFT_LIMIT: f64 = 1.5;
const FLIP_LIMIT: f64 = 0.15;
const ANGLE_LIMIT: f64 = 4.5;
const DETAIL_LIMIT: f64 = 0.5;
const SLOPE_LIMIT: f64 = 0.1;
const LIGHT_LIMIT: f64 = 0.02;
const PEAK_LIMIT: f64 = 0.5;

/// Past a platform's best block format there is only lossless, at four times its size. So that
/// format passes with this much more error, unless the user has set the threshold.
const BEST_FORMAT_DECIBELS: f64 = 10.0;
const BEST_FORMAT_SSIMULACRA2: f64 = 15.0;

/// What the user has asked of each role.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Thresholds {
    /// By the role's own metric. For colour, one that is set takes the place of SSIMULACRA2.
    scores: [Option<f64>; Role::ALL.len()],
    pub ssimulacra2: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Gate {
    /// The role's own metric.
    Mean,
    Shift,
    Tail,
    Ssimulacra2,
    /// The PSNR of a colour map's alpha, where that is data.
    Alpha,
    Detail,
    Light,
    Peak,
}

impl Gate {
    pub const ALL: [Self; 8] = [
        Self::Mean,
        Self::Shift,
        Self::Tail,
        Self::Ssimulacra2,
        Self::Alpha,
        Self::Detail,
        Self::Light,
        Self::Peak,
    ];

    /// In recipes and in JSON.
    pub fn key(self) -> &'static str {
        match self {
            Self::Mean => "gate",
            Self::Shift => "gate_shift",
            Self::Tail => "gate_p99",
            Self::Ssimulacra2 => "gate_ssimulacra2",
            Self::Alpha => "gate_alpha",
            Self::Detail => "gate_detail",
            Self::Light => "gate_light",
            Self::Peak => "gate_peak",
        }
    }

    /// `None` if the figure that it judges was not measured.
    pub fn check(self, role: Role, score: f64, seen: &Seen, limit: f64) -> Option<Check> {
        let (value, at) = match self {
            Self::Mean => (score, seen.worst),
            Self::Shift => seen.shift.map(|(flaw, _)| (flaw.value, Some(flaw.at)))?,
            Self::Tail => seen.tail.map(|flaw| (flaw.value, Some(flaw.at)))?,
            Self::Ssimulacra2 => (seen.ssimulacra2?, seen.worst),
            Self::Alpha => (seen.data_alpha_psnr?, seen.worst),
            Self::Detail => (seen.detail_lost?, seen.worst),
            Self::Light => (seen.light?.total, seen.worst),
            Self::Peak => (seen.light?.peak, seen.worst),
        };
        Some(Check { gate: self, role, value, limit, at })
    }
}

/// How one trial stands at one gate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Check {
    pub gate: Gate,
    role: Role,
    pub value: f64,
    pub limit: f64,
    /// A texel of the top level where it is worst.
    pub at: Option<[u32; 2]>,
}

impl Check {
    /// Squared error as a multiple of the limit's, which puts all gates and roles on one scale.
    pub fn loss(&self) -> f64 {
        let metric = RoleMetric::of(self.role);
        let of_decibels = |value: f64, limit: f64| 10f64.powf((limit.min(200.0) - value) / 10.0);
        match self.gate {
            Gate::Mean => of_decibels(metric.decibels(self.value), metric.decibels(self.limit)),
            Gate::Alpha => of_decibels(self.value, self.limit),
            Gate::Ssimulacra2 => ((100.0 - self.value) / (100.0 - self.limit).max(1e-3)).powi(2),
            _ => (self.value / self.limit.max(1e-10)).powi(2),
        }
    }

    pub fn is_met(&self) -> bool {
        match self.gate {
            Gate::Mean => RoleMetric::of(self.role).reaches(self.value, self.limit),
            Gate::Ssimulacra2 | Gate::Alpha => self.value >= self.limit,
            _ => self.value <= self.limit,
        }
    }

    pub fn name(&self) -> &'static str {
        match self.gate {
            Gate::Mean => RoleMetric::of(self.role).name,
            Gate::Shift => "colour shift",
            Gate::Tail if self.role == Role::Normal => "angle of the worst 1%",
            Gate::Tail => "FLIP of the worst 1%",
            Gate::Ssimulacra2 => "SSIMULACRA2",
            Gate::Alpha => "PSNR of alpha",
            Gate::Detail if self.role == Role::Height => "error in slopes",
            Gate::Detail => "fine detail lost",
            Gate::Light => "change in all light",
            Gate::Peak => "change in the brightest light",
        }
    }

    /// What the figure tells, in an artist's words.
    pub fn meaning(&self) -> &'static str {
        match self.gate {
            Gate::Mean if self.role == Role::Normal => {
                "How far the normals are tilted on average. Less is better."
            }
            Gate::Mean | Gate::Alpha => "How close the values are. More decibels are better.",
            Gate::Shift => {
                "How far smooth areas change their colour. Less is better, and about 1 is just visible."
            }
            Gate::Tail => "How bad the worst hundredth of the texture is. Less is better.",
            Gate::Ssimulacra2 => {
                "How alike it looks: 100 is identical, 90 shows no difference, and at 70 it takes a comparison to see one."
            }
            Gate::Detail => "How much of the fine relief is lost. Less is better.",
            Gate::Light | Gate::Peak => {
                "How far it changes the light that it casts. Less is better."
            }
        }
    }

    /// The value, and the limit.
    pub fn texts(&self) -> [String; 2] {
        [self.value, self.limit].map(|value| match self.gate {
            Gate::Shift | Gate::Ssimulacra2 => format!("{value:.1}"),
            Gate::Tail if self.role != Role::Normal => format!("{value:.3}"),
            Gate::Detail | Gate::Light | Gate::Peak => format!("{:.1}%", value * 100.0),
            Gate::Mean | Gate::Tail | Gate::Alpha => RoleMetric::of(self.role).text(value),
        })
    }
}

/// Whether no block format of its family would do better for the role.
fn is_best_format(variant: &Variant, role: Role) -> bool {
    use Format as F;
    let format = variant.settings.format;
    let best = [
        F::BC4,
        F::BC5,
        F::BC6H,
        F::BC7,
        F::ASTC_4X4,
        F::ASTC_HDR_4X4,
        F::UASTC,
        F::EAC_R11,
        F::EAC_RG11,
        F::ETC2A,
    ];
    let is_best = best.contains(&format) || format == F::ETC2 && role != Role::Normal;
    is_best && !variant.is_scaled() && variant.settings.rdo_hundredths == 0
}

impl Thresholds {
    /// For colour this is no gate by default. It is where the other limits have their usual values.
    pub fn usual_score(role: Role) -> f64 {
        match role {
            Role::Albedo => 35.0,
            Role::Packed => 38.0,
            Role::Cutout => 32.0,
            Role::Ui | Role::Hdr => 40.0,
            Role::Normal => 1.0,
            Role::Mask => 42.0,
            Role::Height => 50.0,
            Role::Exact => 100.0,
        }
    }

    pub fn stated(&self, role: Role) -> Option<f64> {
        self.scores[role as usize]
    }

    pub fn set(&mut self, role: Role, score: f64) {
        self.scores[role as usize] = Some(score);
    }

    pub fn unset(&mut self, role: Role) {
        self.scores[role as usize] = None;
    }

    /// Moves the role's main threshold to where the trial only just meets it.
    pub fn accept(&mut self, role: Role, trial: &Trial) {
        match trial.seen.ssimulacra2.filter(|_| self.score(role).is_none()) {
            Some(score) => self.ssimulacra2 = Some(score.floor()),
            None if RoleMetric::of(role).is_angle => {
                self.set(role, (trial.score * 100.0).ceil() / 100.0)
            }
            None => self.set(role, (trial.score.min(100.0) * 10.0).floor() / 10.0),
        }
    }

    /// What the role's own metric must reach. `None` for colour that is judged by SSIMULACRA2.
    pub fn score(&self, role: Role) -> Option<f64> {
        self.stated(role).or((!role.is_picture()).then(|| Self::usual_score(role)))
    }

    /// Only a threshold in decibels brings a gate on FLIP, which matters once the score is met.
    pub(super) fn needs_flip(&self, role: Role, score: f64) -> bool {
        self.score(role).is_some_and(|needed| score >= needed)
    }

    pub fn least_ssimulacra2(&self) -> f64 {
        self.ssimulacra2.unwrap_or(USUAL_SSIMULACRA2)
    }

    /// Those that are set here, and `other`'s for the rest.
    pub fn over(self, other: Self) -> Self {
        Self {
            scores: std::array::from_fn(|role| self.scores[role].or(other.scores[role])),
            ssimulacra2: self.ssimulacra2.or(other.ssimulacra2),
        }
    }

    fn is_lenient_with(&self, role: Role, variant: &Variant) -> bool {
        let is_set = self.stated(role).is_some() || role.is_picture() && self.ssimulacra2.is_some();
        !is_set && role != Role::Exact && is_best_format(variant, role)
    }

    /// As [`Self::score`], for one variant.
    pub(super) fn score_for(&self, role: Role, variant: &Variant) -> Option<f64> {
        let leniency = if self.is_lenient_with(role, variant) { BEST_FORMAT_DECIBELS } else { 0.0 };
        Some(RoleMetric::of(role).eased(self.score(role)?, leniency))
    }

    /// The main one first.
    pub fn checks(&self, role: Role, trial: &Trial) -> Vec<Check> {
        self.checks_with(role, trial, self.is_lenient_with(role, &trial.variant))
    }

    /// The other limits move with the main one, so that one number sets all.
    fn checks_with(&self, role: Role, trial: &Trial, is_lenient: bool) -> Vec<Check> {
        let metric = RoleMetric::of(role);
        let leniency = if is_lenient { BEST_FORMAT_DECIBELS } else { 0.0 };
        let factor = |decibels: f64| 10f64.powf(decibels.min(100.0) / 20.0);
        let mut limits = Vec::new();
        if self.score(role).is_none() && trial.seen.ssimulacra2.is_some() {
            let least = self.least_ssimulacra2();
            let moved =
                20.0 * ((100.0 - least).max(0.1) / (100.0 - USUAL_SSIMULACRA2)).log10() + leniency;
            limits.extend([
                (Gate::Ssimulacra2, least - if is_lenient { BEST_FORMAT_SSIMULACRA2 } else { 0.0 }),
                (Gate::Shift, SHIFT_LIMIT * factor(moved)),
                (Gate::Alpha, Self::usual_score(Role::Packed) - moved),
            ]);
        } else {
            let score = self.score(role).unwrap_or(Self::usual_score(role));
            let moved = metric.decibels(Self::usual_score(role)) - metric.decibels(score);
            let tail = if role == Role::Normal { ANGLE_LIMIT } else { FLIP_LIMIT };
            limits.extend([
                (Gate::Mean, metric.eased(score, leniency)),
                (Gate::Shift, SHIFT_LIMIT * factor(moved + leniency)),
                (Gate::Tail, tail * factor(moved + leniency)),
                (Gate::Light, LIGHT_LIMIT * factor(moved)),
                (Gate::Peak, PEAK_LIMIT * factor(moved)),
            ]);
            if role == Role::Height {
                // Whoever keeps more than 8 bits of a height needs its slopes.
                let leniency = if trial.seen.is_fine_height { 0.0 } else { leniency };
                limits.push((Gate::Detail, SLOPE_LIMIT * factor(moved + leniency)));
            } else if trial.variant.is_scaled() {
                limits.push((Gate::Detail, DETAIL_LIMIT * factor(moved)));
            }
        }
        let check = |(gate, limit): (Gate, f64)| {
            // A limit that was worked out gets three decimals, which is how a recipe holds it.
            let limit = if gate == Gate::Mean { limit } else { (limit * 1e3).round() / 1e3 };
            gate.check(role, trial.score, &trial.seen, limit.max(0.0))
        };
        limits.into_iter().filter_map(check).collect()
    }

    pub fn first_failure(&self, role: Role, trial: &Trial) -> Option<Check> {
        self.checks(role, trial).into_iter().find(|check| !check.is_met())
    }

    pub fn is_met(&self, role: Role, trial: &Trial) -> bool {
        self.first_failure(role, trial).is_none()
    }

    /// How good it is by the main gate's figure. More is better.
    pub fn merit(&self, role: Role, trial: &Trial) -> f64 {
        let by_eye = trial.seen.ssimulacra2.filter(|_| self.score(role).is_none());
        by_eye.unwrap_or_else(|| RoleMetric::of(role).decibels(trial.score))
    }

    /// The main gate's figure, such as `SSIMULACRA2 84.2` or `0.64°`.
    pub fn headline(&self, role: Role, trial: &Trial) -> String {
        match trial
            .seen
            .ssimulacra2
            .filter(|_| self.score(role).is_none() && trial.score.is_finite())
        {
            Some(score) => format!("SSIMULACRA2 {score:.1}"),
            None => RoleMetric::of(role).text(trial.score),
        }
    }

    /// At the gate where it stands worst, with the same limits for every format.
    pub(super) fn loss(&self, role: Role, trial: &Trial) -> f64 {
        self.checks_with(role, trial, false).iter().map(Check::loss).fold(0.0, f64::max)
    }
}
