//! What the user has asked for: where a texture comes from, and how each candidate is made.

use std::path::{Path, PathBuf};

use crate::codec::{AstcMode, EncodeSettings, Quality};
use crate::prepare::Stack;
use crate::samples::SAMPLES;
use crate::texture::Format;

/// Where a texture comes from.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Origin {
    File(PathBuf),
    /// An index into the built-in samples.
    Sample(usize),
    /// Several images joined. There is at least one.
    Stack(Stack, Vec<PathBuf>),
}

impl Origin {
    pub fn path(&self) -> Option<&Path> {
        match self {
            Self::File(path) => Some(path),
            Self::Sample(_) | Self::Stack(..) => None,
        }
    }

    /// Every file that the texture is read from.
    pub fn paths(&self) -> &[PathBuf] {
        match self {
            Self::File(path) => std::slice::from_ref(path),
            Self::Sample(_) => &[],
            Self::Stack(_, paths) => paths,
        }
    }

    pub fn name(&self) -> String {
        let first = file_name(self.path_or_name());
        match self {
            Self::Stack(kind, paths) => format!("{} of {}: {first}…", kind.label(), paths.len()),
            _ => first,
        }
    }

    pub fn path_or_name(&self) -> &Path {
        match self {
            Self::File(path) => path,
            Self::Stack(_, paths) => &paths[0],
            Self::Sample(index) => Path::new(SAMPLES[*index].file_name),
        }
    }
}

/// How a candidate's texture comes about.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Plan {
    Encode(EncodeSettings),
    /// A compressed file made elsewhere.
    File(PathBuf),
    /// One of the encodings in the texture's own file, by its name there.
    Payload(&'static str, Format),
}

/// One way to store the reference.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Candidate {
    pub plan: Plan,
    /// The user stopped its encode.
    pub cancelled: bool,
}

impl Candidate {
    pub fn label(&self) -> String {
        match &self.plan {
            Plan::File(path) => file_name(path),
            Plan::Payload(_, format) => format!("{} in file", format.label()),
            Plan::Encode(settings) => {
                let mut words = vec![settings.format.label()];
                if settings.has_quality() && settings.quality != Quality::default() {
                    words.push(settings.quality.name());
                }
                if settings.has_perceptual() && settings.perceptual {
                    words.push("perceptual");
                }
                if settings.has_astc_mode() && settings.astc_mode != AstcMode::default() {
                    words.push(settings.astc_mode.name());
                }
                words.join(" ")
            }
        }
    }
}

fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}
