//! Where a texture comes from.

use std::path::{Path, PathBuf};

use crate::container;
use crate::error::Result;
use crate::names::Named;
use crate::pipeline::{SourceFile, SourceSettings};
use crate::prepare::{Options, Source};
use crate::samples::SAMPLES;
use crate::workbench::encode::{ModelMap, file_name};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Origin {
    Source(Source),
    /// An index into the built-in samples.
    Sample(usize),
    Map(ModelMap),
}

impl Default for Origin {
    fn default() -> Self {
        Self::Sample(0)
    }
}

impl Origin {
    pub fn source(&self) -> Option<&Source> {
        match self {
            Self::Source(source) => Some(source),
            Self::Sample(_) | Self::Map(_) => None,
        }
    }

    pub fn map(&self) -> Option<&ModelMap> {
        if let Self::Map(map) = self { Some(map) } else { None }
    }

    /// The steps of preparing that it starts with.
    pub fn options(&self) -> Options {
        self.map().map(ModelMap::options).unwrap_or_default()
    }

    /// The file, if the texture is exactly one.
    pub fn path(&self) -> Option<&Path> {
        if let Self::Source(Source::File(path)) = self { Some(path) } else { None }
    }

    /// Every file that the texture is read from.
    pub fn paths(&self) -> &[PathBuf] {
        self.source().map_or(&[], Source::paths)
    }

    pub(super) fn open(&self, settings: &SourceSettings) -> Result<SourceFile> {
        let name = self.path_or_name();
        match self {
            Self::Source(source) => SourceFile::open(source, settings),
            Self::Map(map) => map.open(),
            Self::Sample(index) => {
                Ok(SourceFile::named(name, container::read(SAMPLES[*index].bytes, name)?))
            }
        }
    }

    pub fn name(&self) -> String {
        let first = file_name(self.path_or_name());
        match self.source() {
            Some(Source::Stack(kind, paths)) if paths.len() == 1 => {
                format!("{} of {first}", kind.label())
            }
            Some(Source::Stack(kind, paths)) => {
                format!("{} of {}: {first}…", kind.label(), paths.len())
            }
            Some(Source::Pack { paths, .. }) => format!("Pack of {}: {first}…", paths.len()),
            Some(Source::File(_)) | None => first,
        }
    }

    pub fn path_or_name(&self) -> &Path {
        match self {
            Self::Source(source) => &source.paths()[0],
            Self::Map(map) => &map.path,
            Self::Sample(index) => Path::new(SAMPLES[*index].file_name),
        }
    }
}
