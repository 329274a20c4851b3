//! A project's choices, kept in a file that can be read, edited and built. docs/recipes.md is its manual.

mod build;
mod file;
mod merge;
mod naming;
mod paths;
#[cfg(test)]
mod tests;
mod text;
mod words;

use std::collections::{HashMap, VecDeque};
use std::hash::Hash;
use std::path::{Path, PathBuf};

pub(crate) use build::build;
pub use build::{BuildStatus, Built};
use merge::Fresh;
pub(crate) use paths::resolved;

use crate::advise::{Budget, Gate, Platform, Thresholds};
use crate::container::{self, Container};
use crate::error::{Error, Result};
use crate::pipeline::{Packaging, SourceSettings, Trial, Variant};
use crate::prepare::{Role, Source};

const DEFAULT_OUTPUT: &str = "build";

/// Paths here can be opened as they are. In the file they are relative to it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Recipe {
    /// The one folder that a build writes to.
    pub output: PathBuf,
    pub goals: Goals,
    /// The one that the window shows first.
    pub platform: Platform,
    pub textures: Vec<RecipeTexture>,
    /// What was assumed in reading it, by the path of the output concerned.
    notices: Vec<(PathBuf, String)>,
}

/// What advice aims at.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Goals {
    pub thresholds: Thresholds,
    /// For each platform alike.
    pub budget: Budget,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct RecipeTexture {
    pub source: Source,
    pub settings: Settings,
}

/// All that the user chose about what one texture ships as. Undo, the recipe and "is it saved?"
/// store and compare this value.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Settings {
    pub input: SourceSettings,
    pub outputs: Vec<Output>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Output {
    pub platform: Platform,
    pub variant: Variant,
    /// Within the recipe's output folder. Empty until [`Recipe::name_outputs`] has named it.
    pub path: PathBuf,
    /// The score, by the role's metric, that a build must reach.
    pub gate: Option<f64>,
    /// The most that a build may have of each figure of what the eye sees.
    pub gate_shift: Option<f64>,
    pub gate_p99: Option<f64>,
}

impl Settings {
    pub fn own_pick(&self, platform: Platform) -> Option<Variant> {
        self.outputs.iter().find(|output| output.platform == platform).map(|output| output.variant)
    }

    /// `None` leaves the pick to the advisor again.
    pub fn set_own_pick(&mut self, platform: Platform, variant: Option<Variant>) {
        let known = self.outputs.iter().position(|output| output.platform == platform);
        match (known, variant) {
            (Some(index), None) => drop(self.outputs.remove(index)),
            (Some(index), Some(variant)) if self.outputs[index].variant != variant => {
                let old = &self.outputs[index];
                let path = if old.can_hold(variant) { old.path.clone() } else { PathBuf::new() };
                // The old gate was a promise about the old format.
                self.outputs[index] = Output { path, ..Output::new(platform, variant) };
            }
            (None, Some(variant)) => self.outputs.push(Output::new(platform, variant)),
            _ => {}
        }
    }
}

impl Output {
    fn new(platform: Platform, variant: Variant) -> Self {
        Self {
            platform,
            variant,
            path: PathBuf::new(),
            gate: None,
            gate_shift: None,
            gate_p99: None,
        }
    }

    /// A pick is held from then on to each gate that it passes.
    pub fn advised(platform: Platform, role: Role, trial: &Trial, thresholds: &Thresholds) -> Self {
        let passed = |gate| {
            let check = thresholds.checks(role, trial).find(|check| check.gate == gate)?;
            (check.is_met() && thresholds.mean_is_met(role, trial.score)).then_some(check.limit)
        };
        let [gate, gate_shift, gate_p99] = [Gate::Mean, Gate::Shift, Gate::Tail].map(passed);
        Self { gate, gate_shift, gate_p99, ..Self::new(platform, trial.variant) }
    }

    fn gates(&self) -> [Option<f64>; 3] {
        [self.gate, self.gate_shift, self.gate_p99]
    }

    fn can_hold(&self, variant: Variant) -> bool {
        Container::from_extension(&self.path).is_some_and(|container| {
            variant.container.is_none_or(|named| named == container)
                && Packaging::of(container, variant).check(&[variant.settings.format]).is_ok()
        })
    }
}

/// A recipe's file, as it was read or written.
#[derive(Clone, Debug)]
pub(crate) struct RecipeFile {
    pub path: PathBuf,
    pub bytes: Vec<u8>,
    pub recipe: Recipe,
}

impl RecipeFile {
    pub fn load(path: &Path) -> Result<Self> {
        let read = |bytes: Vec<u8>| {
            Ok(Self { path: resolved(path), recipe: Recipe::parse(&bytes, path)?, bytes })
        };
        container::load(path).and_then(read).map_err(|error| error.in_file(path))
    }
}

impl Recipe {
    /// For saving at `path`.
    pub fn new(path: &Path, textures: Vec<RecipeTexture>) -> Self {
        let (output, (goals, platform, notices)) =
            (paths::folder_of(path).join(DEFAULT_OUTPUT), Default::default());
        Self { output, goals, platform, textures, notices }
    }

    /// The contents of the file at `path`.
    pub fn parse(bytes: &[u8], path: &Path) -> Result<Self> {
        file::parse(&text::decoded(bytes)?, &paths::folder_of(path))
    }

    /// Keeps the comments and order of `earlier`. Refuses to replace a recipe from a newer texlens,
    /// which holds things that this one would drop.
    pub fn save(self, path: &Path, earlier: Option<&RecipeFile>) -> Result<RecipeFile> {
        let write = || {
            if let Ok(old) = container::load(path).and_then(|bytes| text::decoded(&bytes)) {
                file::refuse_newer(&old)?;
            }
            let mut text = file::written(&self, &paths::folder_of(path))?;
            if let Some(RecipeFile { path, bytes, recipe }) = earlier {
                let before =
                    Fresh { recipe, text: &file::written(recipe, &paths::folder_of(path))? };
                let after = Fresh { recipe: &self, text: &text };
                text = merge::merged(&text::decoded(bytes)?, before, after)?;
                if bytes.contains(&b'\r') {
                    text = text.replace('\n', "\r\n");
                }
            }
            container::save_atomically(path, text.as_bytes())?;
            RecipeFile::load(path)
        };
        write().map_err(|error: Error| error.in_file(path))
    }

    /// For each texture, the place in `other` of the one with the same source.
    fn namesakes_in(&self, other: &Self) -> Vec<Option<usize>> {
        let [ours, theirs] = [self, other].map(|recipe| {
            recipe.textures.iter().map(|texture| {
                texture.source.paths().iter().map(|path| resolved(path)).collect::<Vec<_>>()
            })
        });
        namesakes(ours, theirs)
    }
}

/// For each of `ours`, the place of its equal among `theirs`. Repeats pair up in order.
pub(crate) fn namesakes<T: Eq + Hash>(
    ours: impl Iterator<Item = T>,
    theirs: impl Iterator<Item = T>,
) -> Vec<Option<usize>> {
    let mut places: HashMap<T, VecDeque<usize>> = HashMap::new();
    theirs.enumerate().for_each(|(index, key)| places.entry(key).or_default().push_back(index));
    ours.map(|key| places.get_mut(&key)?.pop_front()).collect()
}
