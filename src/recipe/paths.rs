//! Paths as a recipe spells them: relative, with forward slashes, and meaning the same on every system.

use std::path::{Component, Path, PathBuf};

use crate::disk::resolved;
use crate::error::{Error, Result};

pub(super) fn folder_of(file: &Path) -> PathBuf {
    resolved(file).parent().map(Path::to_owned).unwrap_or_default()
}

/// A relative path that every system can create.
pub(super) fn portable(path: &Path) -> String {
    let names = path.components().filter(|part| matches!(part, Component::Normal(_))).map(|name| {
        name.as_os_str()
            .to_string_lossy()
            .replace(|letter: char| letter.is_control() || r#"\:*?"<>|"#.contains(letter), "_")
    });
    names.collect::<Vec<_>>().join("/")
}

/// `path` as seen from `folder`. One on another drive stays absolute.
pub(super) fn spelled(path: &Path, folder: &Path) -> Result<String> {
    let path = resolved(path);
    let relative = pathdiff::diff_paths(&path, folder).unwrap_or_else(|| path.clone());
    let text = relative.to_str().filter(|text| cfg!(windows) || !text.contains('\\'));
    let text = text.ok_or_else(|| {
        Error::unsupported(
            "a recipe cannot name this file, whose path is not Unicode or has a backslash",
        )
        .in_file(&path)
    })?;
    Ok(match text {
        "" => ".".to_owned(),
        _ if relative.is_absolute() => text.to_owned(),
        _ => text.replace('\\', "/"),
    })
}

/// A path that cannot leave the folder that it is joined to.
pub(super) fn confined(text: &str, folder_name: &str) -> Result<PathBuf> {
    let names = text.split(['/', '\\']);
    // Windows drops trailing dots and spaces, and takes a colon for a drive or a stream.
    let climbs = |name: &str| name.starts_with("..") && name.trim_matches(['.', ' ']).is_empty();
    if text.starts_with(['/', '\\']) || text.contains(':') || names.clone().any(climbs) {
        return Err(Error::malformed(format!("{text:?} leads outside {folder_name}")));
    }
    if text.contains(char::is_control) {
        return Err(control_character(text));
    }
    Ok(names.filter(|name| !["", "."].contains(name)).collect())
}

/// It is what `art\tree.png` becomes between double quotes.
pub(super) fn control_character(text: &str) -> Error {
    Error::malformed(format!("{text:?} has a control character; in a path, write / in place of \\"))
}
