//! Which file a path means.

use std::io;
use std::path::{Path, PathBuf};

/// Absolute and with no links, and on Windows as a person would write it.
pub(crate) fn real_path(path: &Path) -> io::Result<PathBuf> {
    let real = path.canonicalize()?;
    let plain = real.to_str().and_then(without_verbatim_prefix).map(PathBuf::from);
    // Without the prefix, a name such as `nul` or `a.` would mean something else.
    Ok(plain.filter(|it| std::path::absolute(it).is_ok_and(|read| read == *it)).unwrap_or(real))
}

/// The standard library puts it back wherever a path is too long to do without.
fn without_verbatim_prefix(path: &str) -> Option<String> {
    let rest = path.strip_prefix(r"\\?\")?;
    match rest.strip_prefix(r"UNC\") {
        Some(share) => Some(format!(r"\\{share}")),
        None => (rest.get(1..3) == Some(r":\")).then(|| rest.to_owned()),
    }
}

/// Whether `path` exists, and is one of `others` under any name.
pub(crate) fn is_one_of(path: &Path, others: impl IntoIterator<Item = impl AsRef<Path>>) -> bool {
    let Ok(real) = path.canonicalize() else { return false };
    others.into_iter().any(|other| other.as_ref().canonicalize().is_ok_and(|it| it == real))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn drives_and_shares_lose_the_prefix_and_volumes_keep_it() {
        let paths =
            [r"\\?\C:\art\a.png", r"\\?\UNC\nas\art\a.png", r"\\?\Volume{1}\a.png", "/art/a.png"];
        let plain = paths.map(without_verbatim_prefix);
        assert_eq!(
            plain.each_ref().map(Option::as_deref),
            [Some(r"C:\art\a.png"), Some(r"\\nas\art\a.png"), None, None]
        );
    }
}
