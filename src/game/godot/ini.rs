//! Godot's text files: import settings, the project's settings, scenes and resources.

use std::ops::Range;

use crate::error::{Error, Result};
use crate::game::edits::line_end;

pub(super) struct Ini<'a> {
    /// The first has no name, and holds the keys ahead of any heading.
    pub sections: Vec<Section<'a>>,
}

#[derive(Default)]
pub(super) struct Section<'a> {
    pub name: &'a str,
    /// Between the brackets.
    heading: &'a str,
    pub entries: Vec<Entry<'a>>,
    /// From its heading to past the line end of its last statement.
    lines: Range<usize>,
}

pub(super) struct Entry<'a> {
    pub key: &'a str,
    pub value: &'a str,
    value_start: usize,
    lines: Range<usize>,
}

fn error_at(text: &str, offset: usize, cause: &str) -> Error {
    Error::malformed(format!("line {}: {cause}", 1 + text[..offset].matches('\n').count()))
}

/// The first of `ends` from `start` on that is outside quotes and brackets, or else the text's end.
fn next_unnested(text: &str, start: usize, ends: &[u8]) -> Result<usize> {
    let (mut depth, mut is_quoted, mut is_escaped) = (0_usize, false, false);
    for (offset, byte) in (start..).zip(text[start..].bytes()) {
        match byte {
            _ if is_escaped => is_escaped = false,
            b'\\' if is_quoted => is_escaped = true,
            b'"' => is_quoted = !is_quoted,
            _ if is_quoted => {}
            _ if depth == 0 && ends.contains(&byte) => return Ok(offset),
            b'(' | b'[' | b'{' => depth += 1,
            b')' | b']' | b'}' => depth = depth.saturating_sub(1),
            _ => {}
        }
    }
    match depth > 0 || is_quoted {
        true => Err(error_at(text, start, "a quote or a bracket is never closed")),
        false => Ok(text.len()),
    }
}

fn past_line(text: &str, offset: usize) -> usize {
    text[offset..].find('\n').map_or(text.len(), |length| offset + length + 1)
}

impl<'a> Ini<'a> {
    pub fn parse(text: &'a str) -> Result<Self> {
        let mut sections = Vec::new();
        let mut section = Section::default();
        let mut line = text.len() - text.trim_start_matches('\u{feff}').len();
        while line < text.len() {
            let start = text.len() - text[line..].trim_start_matches([' ', '\t', '\r']).len();
            if start == text.len() || text[start..].starts_with(['\n', ';', '#']) {
                line = past_line(text, start);
                continue;
            }
            let end = next_unnested(text, start, b"\n;")?;
            let (statement, lines) = (text[start..end].trim_end(), line..past_line(text, end));
            line = lines.end;
            if statement.contains('\r') && !statement.contains('\n') {
                return Err(error_at(text, start, "the lines end in a carriage return alone"));
            } else if let Some(heading) =
                statement.strip_prefix('[').and_then(|it| it.strip_suffix(']'))
            {
                let name = heading.split_whitespace().next().unwrap_or_default();
                let next = Section { name, heading, entries: Vec::new(), lines };
                sections.push(std::mem::replace(&mut section, next));
                continue;
            }
            let sign = next_unnested(statement, 0, b"=")?;
            let value = statement.get(sign + 1..).unwrap_or_default().trim_start();
            if sign == 0 || value.is_empty() {
                return Err(error_at(text, start, "expected a key, an equals sign and a value"));
            }
            let value_start = start + statement.len() - value.len();
            section.lines.end = lines.end;
            section.entries.push(Entry {
                key: statement[..sign].trim_end(),
                value,
                value_start,
                lines,
            });
        }
        sections.push(section);
        Ok(Self { sections })
    }

    pub fn section(&self, name: &str) -> Option<&Section<'a>> {
        self.sections.iter().rfind(|section| section.name == name)
    }

    pub fn get(&self, section: &str, key: &str) -> Option<&'a str> {
        self.sections.iter().rev().filter(|it| it.name == section).find_map(|it| it.get(key))
    }
}

impl<'a> Section<'a> {
    fn entry(&self, key: &str) -> Option<&Entry<'a>> {
        self.entries.iter().rfind(|entry| entry.key == key)
    }

    pub fn get(&self, key: &str) -> Option<&'a str> {
        Some(self.entry(key)?.value)
    }

    pub fn number(&self, key: &str) -> Option<f64> {
        self.get(key)?.parse().ok()
    }

    /// One of the heading's, without its quotes.
    pub fn attribute(&self, name: &str) -> Option<String> {
        let mut start = 0;
        while start < self.heading.len() {
            let end = next_unnested(self.heading, start, b" ").ok()?;
            let value =
                self.heading[start..end].strip_prefix(name).and_then(|it| it.strip_prefix('='));
            if let Some(value) = value {
                return Some(unquoted(value));
            }
            start = end + 1;
        }
        None
    }
}

pub(super) fn unquoted(value: &str) -> String {
    serde_json::from_str(value).unwrap_or_else(|_| value.trim_matches('"').to_owned())
}

/// `key` is a section and a name, as in `params/compress/mode`.
pub(crate) fn value_in(text: &str, key: &str) -> Result<Option<String>> {
    let (section, name) = key.split_once('/').unwrap_or(("", key));
    Ok(Ini::parse(text)?.get(section, name).map(str::to_owned))
}

pub(crate) fn with_value(text: &str, key: &str, value: Option<&str>) -> Result<String> {
    let (section_name, name) = key.split_once('/').unwrap_or(("", key));
    let ini = Ini::parse(text)?;
    let end = line_end(text);
    let mut sections = ini.sections.iter().rev().filter(|it| it.name == section_name);
    let found = sections.find_map(|section| Some((section, section.entry(name)?)));
    // The last line of a file may have no end yet.
    let gap_at = |at: usize| if at == 0 || text[..at].ends_with('\n') { "" } else { end };
    let (span, new) = match (found, ini.section(section_name), value) {
        (Some((_, entry)), _, Some(value)) => {
            (entry.value_start..entry.value_start + entry.value.len(), value.to_owned())
        }
        (Some((section, _)), _, None) if section.entries.len() == 1 && section_name != "params" => {
            let blank =
                if text[..section.lines.start].ends_with(&end.repeat(2)) { end.len() } else { 0 };
            (section.lines.start - blank..section.lines.end, String::new())
        }
        (Some((_, entry)), _, None) => (entry.lines.clone(), String::new()),
        (None, _, None) => return Ok(text.to_owned()),
        (None, Some(section), Some(value)) => {
            let at = section.lines.end;
            (at..at, format!("{}{name}={value}{end}", gap_at(at)))
        }
        (None, None, Some(value)) => {
            let (at, gap) = (text.len(), gap_at(text.len()));
            (at..at, format!("{gap}{end}[{section_name}]{end}{end}{name}={value}{end}"))
        }
    };
    Ok([&text[..span.start], &new, &text[span.end..]].concat())
}

/// Whether `text` has all of `other`'s settings, apart from the keys that Godot itself writes.
pub(crate) fn has_settings_of(text: &str, other: &str) -> bool {
    let (Ok(ours), Ok(theirs)) = (Ini::parse(text), Ini::parse(other)) else { return false };
    let settings = |ini: &Ini| {
        let mut all = std::collections::BTreeSet::new();
        for section in &ini.sections {
            let is_setting = |entry: &&Entry| match section.name {
                "remap" => ["importer", "uid"].contains(&entry.key),
                "deps" => false,
                _ => entry.key != "config/features",
            };
            let line = |entry: &Entry| format!("{}/{}={}", section.name, entry.key, entry.value);
            all.extend(section.entries.iter().filter(is_setting).map(line));
        }
        all
    };
    // An import fills in the options that a file lacks.
    let is_ours = |line: &String| line.starts_with("params/texlens/");
    let (ours_all, theirs_all) = (settings(&ours), settings(&theirs));
    match ours.section("remap") {
        Some(_) => {
            ours_all.is_superset(&theirs_all) && !ours_all.difference(&theirs_all).any(is_ours)
        }
        None => ours_all == theirs_all,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "\u{feff}; Ours.\r\n[remap]\r\n\r\nimporter = \"texture\" ; why\r\nmetadata={\r\n\"a;]\": false\r\n}\r\n\r\n[params]\r\n\r\ncompress/mode=0";

    #[test]
    fn one_value_changes_and_no_other_byte() {
        let changed = with_value(TEXT, "remap/importer", Some("\"texlens\"")).unwrap();
        assert_eq!(changed, TEXT.replace("\"texture\"", "\"texlens\""));
        let added = with_value(TEXT, "params/a/b", Some("1")).unwrap();
        assert_eq!(added, format!("{TEXT}\r\na/b=1\r\n"));
        assert_eq!(value_in(TEXT, "remap/metadata").unwrap().unwrap(), "{\r\n\"a;]\": false\r\n}");
    }

    #[test]
    fn a_section_that_was_added_goes_with_its_last_key() {
        let text = "config_version=5\n\n[application]\n\nname=\"A\"\n";
        let added = with_value(text, "editor_plugins/enabled", Some("1")).unwrap();
        assert_eq!(added, format!("{text}\n[editor_plugins]\n\nenabled=1\n"));
        assert_eq!(with_value(&added, "editor_plugins/enabled", None).unwrap(), text);
    }

    #[test]
    fn a_merge_conflict_and_a_cut_file_are_refused_with_their_line() {
        for (text, line) in
            [("[a]\nb=1\n<<<<<<< HEAD\nc=2\n", 3), ("[a]\nb={\n\"c\": 1\n", 2), ("a=", 1)]
        {
            let error = Ini::parse(text).err().unwrap().to_string();
            assert!(error.starts_with(&format!("line {line}:")), "{error}");
        }
    }
}
