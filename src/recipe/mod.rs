//! A project's choices, kept in a file that can be read, edited and built. docs/recipes.md is its manual.

mod add_on;
mod apply;
mod build;
mod cache;
mod check;
mod context;
#[cfg(feature = "cli")]
mod examine;
mod make;
#[cfg(feature = "cli")]
mod materials;
#[cfg(feature = "cli")]
mod memory;
mod merge;
mod naming;
mod paths;
mod pattern;
mod policy;
mod read;
mod rewrite;
mod scope;
mod settings;
#[cfg(test)]
mod tests;
mod write;

use std::collections::{HashMap, HashSet, VecDeque};
use std::hash::Hash;
use std::path::{Path, PathBuf};

pub(crate) use apply::{Action, FileChange, FileStatus, Plan};
pub(crate) use build::{BuildOptions, build};
pub use build::{BuildStatus, Built};
pub(crate) use check::{Checked, Difference, Measured, Problem, Total, check};
pub(crate) use context::{Context, Contexts};
#[cfg(feature = "cli")]
pub(crate) use examine::{Examination, Facts, Today, Trying};
#[cfg(feature = "cli")]
pub(crate) use materials::{Member, RenderedPick, advise_materials};
#[cfg(feature = "gui")]
pub(crate) use memory::{Remembered, StoredVariant};
pub(crate) use merge::Advised;
pub(crate) use pattern::Pattern;
pub(crate) use policy::{Policy, Rule};
use rewrite::Fresh;
pub(crate) use settings::{Gates, Output, Settings};

use crate::choose::{Goals, Platform};
use crate::disk::{self, NewFile, resolved};
use crate::engine::Engine;
use crate::error::Result;
use crate::pipeline::Source;

/// The name under which a folder's own recipe is looked for.
pub(crate) const USUAL_NAME: &str = "textures.toml";
const DEFAULT_OUTPUT: &str = "build";
const VERSION: i64 = 3;

/// Paths here can be opened as they are. In the file they are relative to it.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Recipe {
    /// Its file's, and that file's name.
    pub folder: PathBuf,
    name: String,
    /// The one folder that a build writes to.
    pub output: PathBuf,
    pub goals: Goals,
    pub policy: Policy,
    /// The one that the window shows first.
    pub platform: Platform,
    pub textures: Vec<RecipeTexture>,
    /// What was assumed in reading it, by the path of the output concerned.
    notices: HashMap<PathBuf, String>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct RecipeTexture {
    pub source: Source,
    pub settings: Settings,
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
        disk::load(path).and_then(read).map_err(|error| error.in_file(path))
    }

    /// Another version of this recipe. It may have been saved anywhere, as `git show` would, so its
    /// paths are taken from this one's folder unless only its own has its sources.
    pub fn earlier_version(&self, path: &Path) -> Result<Recipe> {
        let Self { bytes, recipe: at_its_place, .. } = Self::load(path)?;
        let here = Recipe::parse(&bytes, &self.path).map_err(|error| error.in_file(path))?;
        let found = |recipe: &Recipe| {
            recipe.textures.iter().filter(|it| it.source.paths()[0].exists()).count()
        };
        Ok(if found(&at_its_place) > found(&here) { at_its_place } else { here })
    }

    /// What saving at `path` would change: `None` if there is no file, or an empty one. Anything
    /// else that is no recipe of a known version is an error, so that it is never replaced.
    pub fn at(path: &Path) -> Result<Option<Self>> {
        let is_blank =
            path.metadata().is_ok_and(|metadata| metadata.is_file() && metadata.len() == 0);
        if !path.exists() || is_blank {
            return Ok(None);
        }
        Self::load(path).map(Some).map_err(|error| error.about("it is left as it is"))
    }
}

impl Recipe {
    /// With no textures, for saving at `path`.
    pub fn new(path: &Path, platform: Platform) -> Self {
        let folder = paths::folder_of(path);
        Self { output: folder.join(DEFAULT_OUTPUT), folder, platform, ..Self::default() }
    }

    /// The contents of the file at `path`.
    pub fn parse(bytes: &[u8], path: &Path) -> Result<Self> {
        let name = resolved(path).file_name().unwrap_or_default().to_string_lossy().into_owned();
        Ok(Self { name, ..read::parse(&disk::text(bytes)?, &paths::folder_of(path))? })
    }

    /// The file to save at `path`, with the comments and order of `earlier`. New outputs are named
    /// by their sources' places below the first of `roots` that holds them.
    pub fn into_file(
        mut self,
        path: &Path,
        earlier: Option<&RecipeFile>,
        roots: &[PathBuf],
    ) -> Result<NewFile> {
        self.name_outputs(earlier.map(|file| &file.recipe), roots);
        // Reading it would find this engine too, so outputs for another must say so.
        self.goals.engine =
            self.goals.engine.or_else(|| Engine::of_project(paths::folder_of(path)));
        let document = write::document(&self, &paths::folder_of(path))?;
        let mut text = document.to_string();
        if let Some(RecipeFile { path, bytes, recipe }) = earlier {
            let before =
                Fresh { recipe, document: &write::document(recipe, &paths::folder_of(path))? };
            let after = Fresh { recipe: &self, document: &document };
            text = rewrite::rewritten(&disk::text(bytes)?, before, after)?;
            if bytes.contains(&b'\r') {
                text = text.replace('\n', "\r\n");
            }
        }
        // What could not be opened again must not replace what can.
        Self::parse(text.as_bytes(), path)
            .map_err(|error| error.about("it cannot be saved").in_file(path))?;
        Ok(NewFile { path: path.to_owned(), bytes: text.into_bytes() })
    }

    /// For each texture, the place in `other` of the one with the same source, or that it was renamed from.
    fn namesakes_in(&self, other: &Self) -> Vec<Option<usize>> {
        let [ours, theirs] = [self, other]
            .map(|recipe| recipe.textures.iter().map(|texture| texture.source.resolved()));
        let mut places = namesakes(ours, theirs);
        let paired: HashSet<usize> = places.iter().flatten().copied().collect();
        let left = other.textures.iter().zip(0..).filter(|(_, place)| !paired.contains(place));
        let mut by_id: HashMap<_, _> =
            left.filter_map(|(it, place)| Some((it.settings.id.as_ref()?, place))).collect();
        for (texture, place) in self.textures.iter().zip(&mut places) {
            *place = place.or_else(|| by_id.remove(texture.settings.id.as_ref()?));
        }
        places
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
