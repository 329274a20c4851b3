//! The files that one texture is made from.

use std::path::PathBuf;

use super::cube::open_cube;
use super::pack::open_pack;
use super::stack::open_stack;
use super::{Role, RoleGuess, Stack, guess_role};
use crate::container::{self, TextureFile};
use crate::error::{Error, Result};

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
            Self::File(path) => std::slice::from_ref(path),
            Self::Stack(_, paths) | Self::Pack { paths, .. } => paths,
        }
    }

    /// The role of what [`Self::open`] gave. The names of packed files say nothing of the whole.
    pub fn guess_role(&self, file: &TextureFile) -> RoleGuess {
        match self {
            Self::Pack { paths, .. } => RoleGuess::firm(
                if paths.len() == 1 { Role::Mask } else { Role::Packed },
                "it was packed channel by channel",
            ),
            _ => guess_role(&self.paths()[0], &file.texture),
        }
    }

    /// `layer` is one of an EXR file's parts or layers.
    pub fn open(&self, layer: Option<&str>) -> Result<TextureFile> {
        match self {
            Self::File(path) => container::open_layer(path, layer),
            Self::Stack(Stack::Cube, paths) if paths.len() == 1 => open_cube(&paths[0]),
            Self::Stack(kind, paths) => open_stack(*kind, paths),
            Self::Pack { paths, channels } => open_pack(paths, channels),
        }
    }
}
