//! A project's choices, kept in a file that can be read, edited and built. docs/recipes.md is its manual.

mod build;
mod file;
mod paths;
#[cfg(test)]
mod tests;
mod text;
mod words;

use std::collections::HashSet;
use std::path::{Path, PathBuf};

pub(crate) use build::{Built, build};

use super::{Platform, Storage, Thresholds, Trial};
use crate::container::{self, Container};
use crate::error::{Error, Result};
use crate::prepare::{Preparation, Role, Source};

const DEFAULT_OUTPUT: &str = "build";

/// Paths here can be opened as they are. In the file they are relative to it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Recipe {
    /// The one folder that a build writes to.
    pub output: PathBuf,
    pub thresholds: Thresholds,
    /// The one that the window shows first.
    pub platform: Platform,
    pub budget: Option<u64>,
    pub textures: Vec<RecipeTexture>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct RecipeTexture {
    pub source: Source,
    /// A part or layer of an EXR file.
    pub layer: Option<String>,
    pub preparation: Preparation,
    pub outputs: Vec<Output>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Output {
    pub platform: Platform,
    pub storage: Storage,
    /// Within the recipe's output folder. Empty until [`Recipe::name_outputs`] has named it.
    pub path: PathBuf,
    /// The score, by the role's yardstick, that a build must reach.
    pub gate: Option<f64>,
}

impl Output {
    /// A pick that meets its threshold is held to it from then on.
    pub fn advised(platform: Platform, role: Role, trial: &Trial, thresholds: &Thresholds) -> Self {
        let gate = thresholds.is_met(role, trial.score).then(|| thresholds.get(role));
        Self { platform, storage: trial.storage, path: PathBuf::new(), gate }
    }
}

impl Recipe {
    /// For saving at `path`.
    pub fn new(path: &Path, textures: Vec<RecipeTexture>) -> Self {
        let output = paths::folder_of(path).join(DEFAULT_OUTPUT);
        Self {
            output,
            thresholds: Thresholds::default(),
            platform: Platform::default(),
            budget: None,
            textures,
        }
    }

    pub fn load(path: &Path) -> Result<Self> {
        container::load(path)
            .and_then(|bytes| Self::parse(&bytes, path))
            .map_err(|error| error.in_file(path))
    }

    /// The contents of the file at `path`.
    pub fn parse(bytes: &[u8], path: &Path) -> Result<Self> {
        file::parse(&text::decoded(bytes)?, &paths::folder_of(path))
    }

    /// Refuses to replace a recipe from a newer texlens, which holds things that this one would drop.
    pub fn save(&self, path: &Path) -> Result<()> {
        let write = || {
            if let Ok(old) = container::load(path).and_then(|bytes| text::decoded(&bytes)) {
                file::refuse_newer(&old)?;
            }
            container::save_atomically(
                path,
                file::written(self, &paths::folder_of(path))?.as_bytes(),
            )
        };
        write().map_err(|error: Error| error.in_file(path))
    }

    /// Builds somewhere else, which may be behind a link since the user named it.
    pub fn redirect(&mut self, output: &Path) {
        self.output = paths::resolved(output);
    }

    /// Gives each output that has no path one of its own: `desktop/walls/brick.ktx2`.
    pub fn name_outputs(&mut self) {
        let first_source = |texture: &RecipeTexture| paths::resolved(&texture.source.paths()[0]);
        let root = paths::common_folder(self.textures.iter().map(first_source));
        let outputs = self.textures.iter().flat_map(|texture| &texture.outputs);
        let mut taken: HashSet<String> =
            outputs.map(|output| paths::identity(&output.path)).collect();
        for texture in &mut self.textures {
            let source = first_source(texture).with_extension("");
            let stem = paths::portable(source.strip_prefix(&root).unwrap_or(&source));
            for output in
                texture.outputs.iter_mut().filter(|output| output.path.as_os_str().is_empty())
            {
                let format = output.storage.settings.format;
                let fitting = [Container::Ktx2]
                    .into_iter()
                    .chain(Container::holding(format))
                    .find(|container| container.holds(format));
                let extension = fitting.unwrap_or(Container::Ktx2).extensions()[0];
                let named = |number: u32| {
                    let suffix = if number > 1 { format!("_{number}") } else { String::new() };
                    PathBuf::from(format!("{}/{stem}{suffix}.{extension}", output.platform.name()))
                };
                output.path = (1..)
                    .map(named)
                    .find(|path| taken.insert(paths::identity(path)))
                    .unwrap_or_default();
            }
        }
    }
}
