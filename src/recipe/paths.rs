//! Paths as a recipe spells them: relative, with forward slashes, and meaning the same on every system.

use std::path::{Component, Path, PathBuf};

use unicode_normalization::UnicodeNormalization;

use crate::container::real_path;
use crate::error::{Error, Result};

/// Absolute and with no links, as far as the path exists.
pub(crate) fn resolved(path: &Path) -> PathBuf {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let existing = |head: &Path| {
        let mut real = real_path(head).ok()?;
        real.extend(path.strip_prefix(head).ok()?);
        Some(real)
    };
    path.ancestors().find_map(existing).unwrap_or_else(|| path.clone())
}

pub(super) fn folder_of(file: &Path) -> PathBuf {
    resolved(file).parent().map(Path::to_owned).unwrap_or_default()
}

/// The deepest folder that holds all the files.
pub(super) fn common_folder(mut files: impl Iterator<Item = PathBuf>) -> PathBuf {
    let mut folder = files.next().unwrap_or_default();
    folder.pop();
    for file in files {
        while !file.starts_with(&folder) && folder.pop() {}
    }
    folder
}

/// Equal for paths that are one file on Windows or macOS.
pub(super) fn identity(path: &Path) -> String {
    path.to_string_lossy().replace('\\', "/").to_lowercase().nfc().collect()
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
    let below = folder
        .ancestors()
        .enumerate()
        .find_map(|(steps, head)| Some((steps, path.strip_prefix(head).ok()?)));
    let (steps, rest) = below.unwrap_or((0, &path));
    let text =
        rest.to_str().filter(|text| cfg!(windows) || !text.contains('\\')).ok_or_else(|| {
            Error::unsupported(
                "a recipe cannot name this file, whose path is not Unicode or has a backslash",
            )
            .in_file(&path)
        })?;
    let text = if rest.is_absolute() {
        text.to_owned()
    } else {
        "../".repeat(steps) + &text.replace('\\', "/")
    };
    Ok(if text.is_empty() { ".".to_owned() } else { text })
}

/// The file that `text` names. A name that is not there is matched in any letter case or form of accent, if only one fits.
pub(super) fn found(text: &str, folder: &Path) -> PathBuf {
    if Path::new(text).is_absolute() {
        return text.into();
    }
    let mut path = folder.to_owned();
    for name in text.split(['/', '\\']) {
        if path.join(name).exists() {
            path.push(name);
            continue;
        }
        let entries = path.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
        let alike: Vec<_> =
            entries.filter(|entry| identity(entry) == identity(&path.join(name))).collect();
        path = if let [only] = &alike[..] { only.clone() } else { path.join(name) };
    }
    resolved(&path)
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
