//! The files that one texture is made from.

use std::path::PathBuf;

use crate::disk::resolved;
use crate::error::{Error, Result};
use crate::prepare::Stack;

/// Each has at least one path.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Source {
    File(PathBuf),
    /// Images joined as faces, layers or slices, or one picture that holds a whole cube.
    Stack(Stack, Vec<PathBuf>),
    /// Red, green, blue and alpha in turn, for as many as there are paths, each from one file.
    Pack {
        paths: Vec<PathBuf>,
        /// For each path, the channel to take from it, as 0 to 3.
        channels: Vec<usize>,
    },
    Map(MapName),
}

/// One of a glTF model's maps.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct MapName {
    pub model: PathBuf,
    /// As `info` lists it.
    pub name: String,
    /// The user's word that the model may read files outside its folder.
    pub reads_outside: bool,
}

impl Source {
    /// `letters` names the channel to take from each path, as in `rrga`.
    pub fn pack(paths: Vec<PathBuf>, letters: &str) -> Result<Self> {
        let channels: Option<_> =
            letters.to_lowercase().chars().map(|letter| "rgba".find(letter)).collect();
        let channels = channels
            .ok_or_else(|| Error::usage("the channels to pack are the letters r, g, b and a"))?;
        Ok(Self::Pack { paths, channels })
    }

    /// What [`Self::pack`] was given.
    pub fn pack_letters(&self) -> Option<String> {
        let Self::Pack { channels, .. } = self else { return None };
        Some(channels.iter().filter_map(|channel| "rgba".chars().nth(*channel)).collect())
    }

    pub fn paths(&self) -> &[PathBuf] {
        match self {
            Self::File(path) | Self::Map(MapName { model: path, .. }) => std::slice::from_ref(path),
            Self::Stack(_, paths) | Self::Pack { paths, .. } => paths,
        }
    }

    pub fn map(&self) -> Option<&MapName> {
        if let Self::Map(map) = self { Some(map) } else { None }
    }

    /// Equal for sources that are the same texels, however their paths are spelled.
    pub fn resolved(&self) -> Self {
        let all = |paths: &[PathBuf]| paths.iter().map(|path| resolved(path)).collect();
        match self {
            Self::File(path) => Self::File(resolved(path)),
            Self::Stack(kind, paths) => Self::Stack(*kind, all(paths)),
            Self::Pack { paths, channels } => {
                Self::Pack { paths: all(paths), channels: channels.clone() }
            }
            Self::Map(MapName { model, name, .. }) => Self::Map(MapName {
                model: resolved(model),
                name: name.clone(),
                reads_outside: false,
            }),
        }
    }
}
