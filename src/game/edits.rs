//! Changing single keys of an engine's settings files, and taking such changes back.

use serde::{Deserialize, Serialize};

use super::{godot, unity};
use crate::error::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Syntax {
    /// Godot's, whose keys are a section and a name, as in `params/compress/mode`.
    Ini,
    /// Unity's, whose keys are a platform or a group and a name, as in `Android/overridden`.
    Meta,
}

/// `None` stands for a key that is not there.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Edit {
    pub key: String,
    pub before: Option<String>,
    pub after: Option<String>,
}

impl Syntax {
    pub fn of(name: &str) -> Self {
        if name.ends_with(".meta") { Self::Meta } else { Self::Ini }
    }

    pub fn get(self, text: &str, key: &str) -> Result<Option<String>> {
        match self {
            Self::Ini => godot::value_in(text, key),
            Self::Meta => unity::value_in(text, key),
        }
    }

    /// No other byte changes.
    fn set(self, text: &str, key: &str, value: Option<&str>) -> Result<String> {
        match self {
            Self::Ini => godot::with_value(text, key, value),
            Self::Meta => unity::with_value(text, key, value),
        }
    }

    /// The text with these values, and the edits that it took.
    pub fn edited(self, text: &str, values: &[(String, String)]) -> Result<(String, Vec<Edit>)> {
        let mut text = text.to_owned();
        let mut edits = Vec::new();
        for (key, value) in values {
            let before = self.get(&text, key)?;
            if before.as_ref() == Some(value) {
                continue;
            }
            text = self.set(&text, key, Some(value))?;
            if self.get(&text, key)?.as_ref() != Some(value) {
                return Err(Error::unsupported(format!(
                    "{key} is written in a form that cannot be changed"
                )));
            }
            edits.push(Edit { key: key.clone(), before, after: Some(value.clone()) });
        }
        Ok((text, edits))
    }

    /// A key that someone has changed since keeps their value.
    pub fn undone(self, text: &str, edits: &[Edit]) -> Result<String> {
        let mut text = text.to_owned();
        for Edit { key, before, after } in edits.iter().rev() {
            let now = self.get(&text, key)?;
            if now == *after {
                text = self.set(&text, key, before.as_deref())?;
            } else if let Some(others) = godot::without_our_plugin(key, now.as_deref()) {
                text = self.set(&text, key, Some(&others))?;
            }
        }
        Ok(text)
    }

    /// Whether `text` is `other`, but for what the engine itself writes when it imports.
    pub fn means_the_same(self, text: &str, other: &str) -> bool {
        text == other || self == Self::Ini && godot::has_settings_of(text, other)
    }
}

impl std::fmt::Display for Edit {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let key = self.key.strip_prefix("params/").unwrap_or(&self.key);
        match (&self.before, &self.after) {
            (Some(before), Some(after)) => write!(out, "{key}: {before} to {after}"),
            (None, Some(after)) => write!(out, "{key}: {after}"),
            (_, None) => write!(out, "{key}: removed"),
        }
    }
}

/// The line end that most of the text has.
pub(super) fn line_end(text: &str) -> &'static str {
    if 2 * text.matches("\r\n").count() > text.matches('\n').count() { "\r\n" } else { "\n" }
}
