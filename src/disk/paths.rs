//! Which file a path means.

use std::path::{Path, PathBuf};

use unicode_normalization::UnicodeNormalization;

/// Absolute and with no links, as far as the path exists.
pub(crate) fn resolved(path: &Path) -> PathBuf {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let existing = |head: &Path| {
        let mut real = dunce::canonicalize(head).ok()?;
        real.extend(path.strip_prefix(head).ok()?);
        Some(real)
    };
    path.ancestors().find_map(existing).unwrap_or_else(|| path.clone())
}

/// Whether `path` is one of `others` under any name, whether or not it exists yet.
pub(crate) fn is_one_of(path: &Path, others: impl IntoIterator<Item = impl AsRef<Path>>) -> bool {
    let real = resolved(path);
    others.into_iter().any(|other| resolved(other.as_ref()) == real)
}

/// Equal for paths that are one file on Windows or macOS.
pub(crate) fn identity(path: &Path) -> String {
    path.to_string_lossy().replace('\\', "/").to_lowercase().nfc().collect()
}

/// The deepest folder that is or holds each of them.
pub(crate) fn common_folder(folders: impl IntoIterator<Item = impl AsRef<Path>>) -> PathBuf {
    let mut folders = folders.into_iter();
    let mut common = folders.next().map(|first| first.as_ref().to_owned()).unwrap_or_default();
    for folder in folders {
        while !folder.as_ref().starts_with(&common) && common.pop() {}
    }
    common
}

/// For a label.
pub(crate) fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}

/// In either case.
pub(crate) fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|own| extensions.iter().any(|it| own.eq_ignore_ascii_case(it)))
}
