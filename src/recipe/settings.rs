//! What one texture ships as.

use std::path::PathBuf;

use xxhash_rust::xxh3::xxh3_64;

use crate::choose::{Check, Gate, Platform, Thresholds};
use crate::container::Container;
use crate::engine::Engine;
use crate::pipeline::options::{VARIANT_OPTIONS, differences};
use crate::pipeline::{Packaging, SourceSettings, Trial, Variant};
use crate::prepare::Role;

/// All that is chosen for one texture. Undo, the recipe and "is it saved?" store and compare this value.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Settings {
    pub input: SourceSettings,
    pub outputs: Vec<Output>,
    /// What its file is known again by, if that is renamed.
    pub id: Option<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Output {
    pub platform: Platform,
    pub variant: Variant,
    /// Within the recipe's output folder. Empty until the recipe has named it.
    pub path: PathBuf,
    pub gates: Gates,
    /// Advice made it, and may replace it. Any other output is the user's own.
    pub is_advised: bool,
}

/// What a build of an output must meet: a limit for some of the gates.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Gates([Option<f64>; Gate::ALL.len()]);

impl Gates {
    /// A pick is held from then on to each gate that it passes. One that a budget has pushed below
    /// its main gate is held to none.
    pub fn passed_by(trial: &Trial, role: Role, thresholds: &Thresholds) -> Self {
        let checks = thresholds.checks(role, trial);
        let mut gates = Self::default();
        if checks.first().is_some_and(Check::is_met) {
            for check in checks.into_iter().filter(Check::is_met) {
                gates.set(check.gate, Some(check.limit));
            }
        }
        gates
    }

    pub fn get(&self, gate: Gate) -> Option<f64> {
        self.0[gate as usize]
    }

    pub fn set(&mut self, gate: Gate, limit: Option<f64>) {
        self.0[gate as usize] = limit;
    }

    pub(super) fn all(self) -> impl Iterator<Item = (Gate, f64)> {
        Gate::ALL.into_iter().filter_map(move |gate| Some((gate, self.get(gate)?)))
    }
}

impl Settings {
    /// A platform may have several outputs. Its pick is the advised one, or else the first.
    fn place_of_pick(&self, platform: Platform) -> Option<usize> {
        let is_advised = |output: &Output| output.platform == platform && output.is_advised;
        let first = self.outputs.iter().position(|output| output.platform == platform);
        self.outputs.iter().position(is_advised).or(first)
    }

    /// Whether it is the user's or was advised.
    pub fn pick(&self, platform: Platform) -> Option<Variant> {
        Some(self.outputs[self.place_of_pick(platform)?].variant)
    }

    pub fn own_pick(&self, platform: Platform) -> Option<Variant> {
        let output = &self.outputs[self.place_of_pick(platform)?];
        (!output.is_advised).then_some(output.variant)
    }

    /// `None` leaves the pick to advice again.
    pub fn set_own_pick(&mut self, platform: Platform, variant: Option<Variant>) {
        match (self.place_of_pick(platform), variant) {
            (Some(place), None) if !self.outputs[place].is_advised => {
                drop(self.outputs.remove(place))
            }
            (Some(place), Some(variant)) => {
                let output = &mut self.outputs[place];
                if output.variant != variant {
                    // The old gates were a promise about the old format.
                    output.change_to(variant, Gates::default());
                }
                output.is_advised = false;
            }
            (None, Some(variant)) => self.outputs.push(Output::new(platform, variant)),
            (_, None) => {}
        }
    }

    /// Moves the outputs that are for `old` to another engine.
    pub fn change_engine(&mut self, old: Engine, new: Engine, stays: impl Fn(&Variant) -> bool) {
        for output in &mut self.outputs {
            if output.variant.engine == old && !stays(&output.variant) {
                output.change_to(Variant { engine: new, ..output.variant }, output.gates);
            }
        }
    }

    /// Puts advice in the place of earlier advice for the platform, whose path and file options
    /// stay. The user's own pick is left alone. With no variant, the source needs no output.
    pub fn set_advised(&mut self, platform: Platform, variant: Option<Variant>, gates: Gates) {
        match (self.place_of_pick(platform), variant) {
            (Some(place), _) if !self.outputs[place].is_advised => {}
            (Some(place), Some(variant)) => {
                let output = &mut self.outputs[place];
                output.change_to(variant.packaged_as(output.variant), gates);
            }
            (Some(place), None) => drop(self.outputs.remove(place)),
            (None, Some(variant)) => {
                self.outputs.push(Output {
                    gates,
                    is_advised: true,
                    ..Output::new(platform, variant)
                });
            }
            (None, None) => {}
        }
    }
}

impl Output {
    pub(super) fn new(platform: Platform, variant: Variant) -> Self {
        Self { platform, variant, path: PathBuf::new(), gates: Gates::default(), is_advised: false }
    }

    pub(super) fn change_to(&mut self, variant: Variant, gates: Gates) {
        if !self.can_hold(variant) {
            self.path = PathBuf::new();
        }
        self.variant = variant;
        self.gates = gates;
    }

    pub(super) fn can_hold(&self, variant: Variant) -> bool {
        Container::from_extension(&self.path).is_some_and(|container| {
            let loaded = variant.engine.containers(variant.settings.format);
            variant.container.is_none_or(|named| named == container)
                && (loaded.is_empty() || loaded.contains(&container))
                && Packaging::of(container, variant).check(&[variant.settings.format]).is_ok()
        })
    }

    /// A short hash of what advice decides. A recipe stores it with an advised output, which
    /// therefore becomes the user's own as soon as they edit any of that.
    pub(super) fn signature(&self) -> String {
        let plain = Variant::of(self.variant.settings.format);
        format!(
            "{:08x}",
            xxh3_64(keys_text(self.variant.packaged_as(plain), self.gates).as_bytes()) as u32
        )
    }
}

/// As a recipe says them, sorted, so that nothing but their meaning changes the text.
pub(super) fn keys_text(variant: Variant, gates: Gates) -> String {
    let format = variant.settings.format;
    let options = differences(&VARIANT_OPTIONS, &variant, &Variant::of(format));
    let options = options.into_iter().map(|(row, value)| format!("{}={value}", row.key));
    let gates = gates.all().map(|(gate, limit)| format!("{}={limit}", gate.key()));
    let mut words: Vec<String> =
        options.chain(gates).chain([format!("format={}", format.name())]).collect();
    words.sort();
    words.join(" ")
}
