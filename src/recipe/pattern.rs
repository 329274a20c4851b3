//! Globs over the paths of sources. Letter case does not count, and a folder stands for all that is in it.

use std::path::{Path, PathBuf};

use globset::{GlobBuilder, GlobMatcher};

use super::paths;
use crate::disk::Finder;
use crate::error::{Error, Result};

const WILDCARDS: [char; 4] = ['*', '?', '[', '{'];

#[derive(Clone, Debug)]
pub(crate) struct Pattern {
    /// The folder or file that its part ahead of any wildcard names. `None` if it holds at any depth.
    base: Option<PathBuf>,
    rest: String,
    matcher: GlobMatcher,
}

impl PartialEq for Pattern {
    fn eq(&self, other: &Self) -> bool {
        (&self.base, &self.rest) == (&other.base, &other.rest)
    }
}

impl Pattern {
    /// As in a `.gitignore` file, one with no slash is a name in any folder.
    pub fn parse(text: &str, folder: &Path) -> Result<Self> {
        let text = text.trim().replace('\\', "/");
        match text.starts_with("**/") || !text.contains('/') {
            true => Self::new(None, &text),
            false => Self::below(&text, folder),
        }
    }

    /// One that starts from `folder`, whatever its form.
    pub(super) fn below(text: &str, folder: &Path) -> Result<Self> {
        let text = text.trim().replace('\\', "/");
        let (base, rest) = match text.find(WILDCARDS) {
            Some(wildcard) => {
                text.split_at(text[..wildcard].rfind('/').map_or(0, |slash| slash + 1))
            }
            None => (text.as_str(), ""),
        };
        let base = Finder::new(folder).find(base);
        match text.contains('/') || rest.is_empty() || rest == "**" {
            true => Self::new(Some(base), rest),
            false => Self::new(Some(base), &format!("**/{rest}")),
        }
    }

    fn new(base: Option<PathBuf>, rest: &str) -> Result<Self> {
        if rest.contains(char::is_control) {
            return Err(paths::control_character(rest));
        } else if rest.is_empty() && base.is_none() {
            return Err(Error::usage("expected a pattern, such as art/ui/** or *_normal.png"));
        }
        let glob = match (&base, rest.trim_end_matches('/')) {
            (None, rest) => format!("**/{rest}"),
            (Some(_), "") => "**".to_owned(),
            (Some(_), rest) => rest.to_owned(),
        };
        let glob = GlobBuilder::new(&glob).literal_separator(true).case_insensitive(true).build();
        let glob = glob
            .map_err(|error| Error::usage(format!("{rest:?} is no pattern: {}", error.kind())))?;
        Ok(Self { base, rest: rest.to_owned(), matcher: glob.compile_matcher() })
    }

    /// As `include` needs it, with a folder to start from.
    pub fn anchored(self, folder: &Path) -> Result<Self> {
        if self.base.is_some() { Ok(self) } else { Self::below(&self.rest, folder) }
    }

    pub(super) fn base(&self) -> Option<&Path> {
        self.base.as_deref()
    }

    /// `path` is resolved. The folders above `top` do not count for a name in any folder.
    pub fn matches(&self, path: &Path, top: &Path) -> bool {
        let below = match &self.base {
            Some(base) => path.strip_prefix(base).ok(),
            None => top.ancestors().find_map(|above| path.strip_prefix(above).ok()),
        };
        let is_named = |part: &Path| !part.as_os_str().is_empty() && self.matcher.is_match(part);
        below.is_some_and(|below| self.rest.is_empty() || below.ancestors().any(is_named))
    }

    /// As a recipe in `folder` spells it.
    pub fn spelled(&self, folder: &Path) -> Result<String> {
        let Some(base) = &self.base else { return Ok(self.rest.clone()) };
        let base = globset::escape(&paths::spelled(base, folder)?);
        Ok(match (base.as_str(), self.rest.as_str()) {
            (_, "") if base.contains('/') => base,
            (_, "") => format!("./{base}"),
            (".", "**") => "./**".to_owned(),
            (_, rest) => format!("{base}/{rest}"),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn patterns_match_as_users_expect_and_are_spelled_back_with_the_same_meaning() {
        let folder = crate::disk::resolved(Path::new("/nonexistent/wip"));
        for (text, path, is_match) in [
            ("art/ui/**", "art/ui/hud/a.png", true),
            ("art\\ui\\**", "art/ui/a.png", true),
            ("art/ui", "art/ui/a.png", true),
            ("art/ui/", "art/uix/a.png", false),
            ("art/*.png", "art/ui/a.png", false),
            ("art/*/a.PNG", "art/ui/a.png", true),
            ("*_n.png", "art/deep/wall_N.png", true),
            ("**/ui/**", "art/ui/a.png", true),
            ("wip", "art/wip/a.png", true),
            ("wip", "art/a.png", false),
            ("./a.png", "art/a.png", false),
        ] {
            let pattern = Pattern::parse(text, &folder).unwrap();
            assert_eq!(pattern.matches(&folder.join(path), &folder), is_match, "{text} {path}");
            let elsewhere = folder.join("art");
            let again = Pattern::parse(&pattern.spelled(&elsewhere).unwrap(), &elsewhere).unwrap();
            if !pattern.spelled(&elsewhere).unwrap().starts_with("..") {
                assert_eq!(again, pattern, "{text}");
            }
        }
        assert!(Pattern::parse("art/[", &folder).is_err());
    }
}
