//! Where a texture comes from.

use std::path::{Path, PathBuf};

use crate::container;
use crate::disk::file_name;
use crate::error::Result;
use crate::names::Named;
use crate::pipeline::{MapName, ModelMap, Source, SourceFile, SourceSettings};
use crate::samples::SAMPLES;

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

    /// How a recipe names it. The built-in samples have no files, so none can.
    pub fn recipe_source(&self) -> Option<Source> {
        match self {
            Self::Map(map) => map.model.path.is_absolute().then(|| map.source()),
            _ => self.source().cloned(),
        }
    }

    /// The model and the name of its map, even if that cannot be read at present.
    pub fn map_name(&self) -> Option<(&Path, &str)> {
        match self {
            Self::Map(map) => Some((&map.model.path, &map.map().name)),
            _ => self.source()?.map().map(|map| (map.model.as_path(), map.name.as_str())),
        }
    }

    /// The same for a map whenever its model was read.
    pub fn identity(&self) -> Self {
        let Some((model, name)) = self.map_name() else { return self.clone() };
        Self::Source(Source::Map(MapName {
            model: model.into(),
            name: name.into(),
            reads_outside: false,
        }))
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
            Some(Source::Map(map)) => map.name.clone(),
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
