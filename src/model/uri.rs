//! Which of a model's URIs are read. Nothing is ever fetched.

use std::path::{Component, Path, PathBuf};

use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};
use percent_encoding::percent_decode_str;

use crate::disk::{self, Finder};
use crate::error::{Error, Remedy, Result};

const BASE64: GeneralPurpose = GeneralPurpose::new(
    &base64::alphabet::STANDARD,
    GeneralPurposeConfig::new().with_decode_padding_mode(DecodePaddingMode::Indifferent),
);

/// Where the files are that a model names.
#[derive(Clone, Copy)]
pub(crate) enum Surroundings<'a> {
    Folder {
        path: &'a Path,
        reads_outside: bool,
    },
    /// Files by name, with no disk.
    Memory(fn(&str) -> Option<&'static [u8]>),
}

impl<'a> Surroundings<'a> {
    pub(super) fn of(model: &'a Path, reads_outside: bool) -> Self {
        let folder = model.parent().filter(|folder| !folder.as_os_str().is_empty());
        Self::Folder { path: folder.unwrap_or(Path::new(".")), reads_outside }
    }

    /// The file that a URI names, in any letter case, whether or not it may be read.
    pub(super) fn path_of(self, uri: &str) -> Option<PathBuf> {
        let spelled = self.spelled_path(uri)?;
        let Self::Folder { path: folder, .. } = self else { return None };
        if spelled.exists() {
            return Some(spelled);
        }
        let found = Finder::new(folder).find(&percent_decode_str(uri).decode_utf8_lossy());
        Some(if found.exists() { found } else { spelled })
    }

    pub(super) fn is_misspelled(self, uri: &str) -> bool {
        self.path_of(uri) != self.spelled_path(uri)
    }

    fn spelled_path(self, uri: &str) -> Option<PathBuf> {
        let Self::Folder { path: folder, .. } = self else { return None };
        let decoded = folder.join(relative_path(&percent_decode_str(uri).decode_utf8_lossy())?);
        // Some exporters write a name as it is, per cent signs and all.
        let literal = relative_path(uri).map(|path| folder.join(path));
        Some(literal.filter(|it| !decoded.exists() && it.exists()).unwrap_or(decoded))
    }

    /// Through `..`, or through a link.
    pub(super) fn is_outside(self, uri: &str) -> bool {
        let (Self::Folder { path: folder, .. }, Some(path)) = (self, self.path_of(uri)) else {
            return false;
        };
        match (path.canonicalize(), folder.canonicalize()) {
            (Ok(path), Ok(folder)) => !path.starts_with(folder),
            _ => path.strip_prefix(folder).is_ok_and(|inner| inner.starts_with("..")),
        }
    }

    pub(super) fn read(self, uri: &str) -> Result<Vec<u8>> {
        if let Some((kind, data)) = uri.strip_prefix("data:").and_then(|it| it.split_once(',')) {
            let data: Vec<u8> = percent_decode_str(data).collect();
            return match kind.ends_with(";base64") {
                true => BASE64
                    .decode(data)
                    .map_err(|_| Error::malformed("its data: URI is not valid Base64")),
                false => Ok(data),
            };
        }
        let bytes = match (self, self.path_of(uri)) {
            (Self::Memory(find), _) => {
                find(uri).map(<[u8]>::to_vec).ok_or_else(|| Error::io("there is no such file"))
            }
            (_, None) => Err(Error::unsupported(
                "it is not a file under the model's folder, so it is never fetched",
            )),
            (Self::Folder { reads_outside: false, .. }, _) if self.is_outside(uri) => {
                Err(Error::unsupported("it is outside the model's folder")
                    .with_remedy(Remedy::ReadOutside))
            }
            (_, Some(path)) => disk::load(&path),
        };
        bytes.map_err(|error| error.about(format_args!("{uri:.200}")))
    }
}

/// `None` for anything with a scheme, a host, a drive or a root.
fn relative_path(text: &str) -> Option<PathBuf> {
    let path = PathBuf::from(text.replace('\\', "/"));
    let has_scheme = text.split(['/', '\\']).next()?.contains(':');
    let has_root =
        path.components().any(|it| matches!(it, Component::Prefix(_) | Component::RootDir));
    (!has_scheme && !has_root).then_some(path)
}
