//! What a trial must meet to be picked: the role's mean, and two figures of what the eye sees.

use crate::measure::{Flaw, RoleMetric};
use crate::pipeline::Trial;
use crate::prepare::Role;

// Limits at the role's default threshold. docs/advice.md says how they were set.
const SHIFT_LIMIT: f64 = 1.5;
const FLIP_LIMIT: f64 = 0.15;
const ANGLE_LIMIT: f64 = 4.5;

/// The score that each role must reach.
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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Gate {
    Mean,
    Shift,
    Tail,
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
        match self.gate {
            Gate::Mean => {
                let limit = metric.decibels(self.limit).min(200.0);
                10f64.powf((limit - metric.decibels(self.value)) / 10.0)
            }
            _ => (self.value / self.limit.max(1e-10)).powi(2),
        }
    }

    pub fn is_met(&self) -> bool {
        match self.gate {
            Gate::Mean => RoleMetric::of(self.role).reaches(self.value, self.limit),
            _ => self.value <= self.limit,
        }
    }

    pub fn name(&self) -> &'static str {
        match self.gate {
            Gate::Mean => RoleMetric::of(self.role).name,
            Gate::Shift => "colour shift",
            Gate::Tail if self.role == Role::Normal => "angle of the worst 1%",
            Gate::Tail => "FLIP of the worst 1%",
        }
    }

    /// The value, and the limit.
    pub fn texts(&self) -> [String; 2] {
        [self.value, self.limit].map(|value| match self.gate {
            Gate::Shift => format!("{value:.1}"),
            Gate::Tail if self.role != Role::Normal => format!("{value:.3}"),
            _ => RoleMetric::of(self.role).text(value),
        })
    }
}

impl Thresholds {
    pub fn get(&self, role: Role) -> f64 {
        self.0[role as usize]
    }

    pub fn set(&mut self, role: Role, score: f64) {
        self.0[role as usize] = score;
    }

    pub fn mean_is_met(&self, role: Role, score: f64) -> bool {
        RoleMetric::of(role).reaches(score, self.get(role))
    }

    /// The mean first. The other limits move with its threshold, so that one number sets all.
    pub fn checks(&self, role: Role, trial: &Trial) -> impl Iterator<Item = Check> + use<> {
        let (metric, seen) = (RoleMetric::of(role), trial.seen);
        let eased = metric.decibels(Self::default().get(role)) - metric.decibels(self.get(role));
        let check = |gate, limit: f64, Flaw { value, at }| {
            // To three decimals, which is how a recipe holds it.
            let limit = (limit * 10f64.powf(eased.min(100.0) / 20.0) * 1e3).round() / 1e3;
            Check { gate, role, value, limit, at: Some(at) }
        };
        let mean = Check {
            gate: Gate::Mean,
            role,
            value: trial.score,
            limit: self.get(role),
            at: seen.worst,
        };
        let shift = seen.shift.map(|(flaw, _)| check(Gate::Shift, SHIFT_LIMIT, flaw));
        let tail_limit = if role == Role::Normal { ANGLE_LIMIT } else { FLIP_LIMIT };
        let tail = seen.tail.map(|flaw| check(Gate::Tail, tail_limit, flaw));
        [mean].into_iter().chain(shift).chain(tail)
    }

    pub fn first_failure(&self, role: Role, trial: &Trial) -> Option<Check> {
        self.checks(role, trial).find(|check| !check.is_met())
    }

    pub fn is_met(&self, role: Role, trial: &Trial) -> bool {
        self.first_failure(role, trial).is_none()
    }

    /// At the gate where it stands worst.
    pub(super) fn loss(&self, role: Role, trial: &Trial) -> f64 {
        self.checks(role, trial).map(|check| check.loss()).fold(0.0, f64::max)
    }
}
