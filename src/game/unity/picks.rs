//! Writing picks into a `.meta` file as platform overrides.

use super::Import;
use super::formats::code_of;
use super::import::{DEFAULT_TARGET, LEAST_CAP, platform_list, takes_size};
use super::yaml::Node;
use crate::choose::Platform;
use crate::container::Header;
use crate::error::{Error, Result};
use crate::game::Choice;
use crate::game::edits::line_end;

/// The value of a key that is only a `buildTarget`, while the list has an entry for it.
const PRESENT: &str = "listed";

pub(crate) struct Overrides {
    /// Each with its key.
    pub values: Vec<(String, String)>,
    /// Why a choice is left out.
    pub refusals: Vec<String>,
}

/// `text` is the studio's file.
pub(crate) fn overrides(
    import: &Import,
    header: &Header,
    text: &str,
    choices: &[Choice],
) -> Result<Overrides> {
    let file = Node::parse(text)?;
    let importer = importer_of(&file)?;
    let (mut values, mut refusals) = (Vec::new(), Vec::new());
    for choice in choices {
        let (format, settings) = (choice.variant.settings.format, &import.studio);
        let code = code_of(format, settings.version, settings.has_alpha(header));
        let Some(code) = code.filter(|_| takes_size(format, choice.size, choice.has_mips)) else {
            let [width, height] = choice.size;
            refusals.push(format!(
                "its importer does not offer {} at {width}x{height}",
                format.label()
            ));
            continue;
        };
        let has_mobile = choices.iter().any(|other| other.platform == Platform::Mobile);
        let targets = match choice.platform {
            Platform::Desktop => vec!["Standalone"],
            Platform::Mobile => vec!["Android", apple_target(importer)],
            Platform::OldMobile if !has_mobile => vec!["Android"],
            Platform::OldMobile => {
                refusals.push(
                    "Unity has one override for Android, which the pick for mobile takes".into(),
                );
                continue;
            }
            Platform::Web => vec!["WebGL"],
        };
        let longest = choice.size[0].max(choice.size[1]);
        let own = import.as_the_studio_ships(header, choice.platform).shape;
        for target in targets {
            let mut cap = settings.cap_for(target);
            if longest < own.width.max(own.height) {
                cap = cap.min((1 << longest.ilog2()).max(LEAST_CAP));
            }
            let mut fields =
                vec![("maxTextureSize", cap.to_string()), ("textureFormat", code.to_string())];
            if importer.get("platformSettings").is_some() {
                fields.extend([
                    ("crunchedCompression", "0".to_owned()),
                    ("overridden", "1".to_owned()),
                ]);
            }
            values.push((target.to_owned(), PRESENT.to_owned()));
            values
                .extend(fields.into_iter().map(|(key, value)| (format!("{target}/{key}"), value)));
        }
        if choices.iter().all(|other| other.has_mips != settings.mips) {
            values.push(("mipmaps/enableMipMap".to_owned(), u8::from(choice.has_mips).to_string()));
        }
    }
    Ok(Overrides { values, refusals })
}

/// Unity 6, whose entries are of version 4, writes `iOS` where earlier ones wrote `iPhone`.
fn apple_target(importer: &Node) -> &'static str {
    let is_new =
        entry(importer, DEFAULT_TARGET).and_then(|it| it.number("serializedVersion")) >= Some(4);
    let listed = ["iOS", "iPhone"].into_iter().find(|target| entry(importer, target).is_some());
    listed.unwrap_or(if is_new { "iOS" } else { "iPhone" })
}

fn importer_of(file: &Node) -> Result<&Node> {
    file.top("TextureImporter").ok_or_else(|| Error::malformed("it has no TextureImporter"))
}

fn entry<'a>(importer: &'a Node, target: &str) -> Option<&'a Node> {
    platform_list(importer)?.children.iter().find(|entry| entry.text("buildTarget") == Some(target))
}

/// A platform's entry, or a mapping such as `mipmaps`.
fn group<'a>(importer: &'a Node, name: &str) -> Option<&'a Node> {
    entry(importer, name).or(importer.get(name))
}

pub(in crate::game) fn value_in(text: &str, key: &str) -> Result<Option<String>> {
    let file = Node::parse(text)?;
    let importer = importer_of(&file)?;
    Ok(match key.split_once('/') {
        Some((name, field)) => {
            group(importer, name).and_then(|it| it.text(field)).map(str::to_owned)
        }
        None => entry(importer, key).map(|_| PRESENT.to_owned()),
    })
}

pub(in crate::game) fn with_value(text: &str, key: &str, value: Option<&str>) -> Result<String> {
    let file = Node::parse(text)?;
    let importer = importer_of(&file)?;
    let mut lines =
        Lines { all: text.split_inclusive('\n').map(str::to_owned).collect(), end: line_end(text) };
    let missing = || Error::malformed(format!("it has no place for {key}"));
    if let Some((name, field)) = key.split_once('/') {
        let group = group(importer, name).ok_or_else(missing)?;
        match (group.get(field), value) {
            (Some(node), Some(value)) => lines.set(node, value),
            (Some(node), None) => drop(lines.all.remove(node.line)),
            (None, Some(value)) => {
                let indent = " ".repeat(group.children.first().ok_or_else(missing)?.column);
                lines.insert(group.last_line() + 1, vec![format!("{indent}{field}: {value}")]);
            }
            (None, None) => {}
        }
        return Ok(lines.all.concat());
    }
    let list = platform_list(importer).ok_or_else(missing)?;
    match (entry(importer, key), value) {
        (None, Some(_)) => lines.add_entry(list, entry(importer, DEFAULT_TARGET), key),
        // Someone has made the override their own.
        (Some(entry), None) if entry.number("overridden") == Some(1) => {}
        (Some(entry), None) => {
            lines.all.drain(entry.line..=entry.last_line());
            if list.children.len() == 1 {
                lines.set(list, "[]");
            }
        }
        _ => {}
    }
    Ok(lines.all.concat())
}

/// Each with its end.
struct Lines {
    all: Vec<String>,
    end: &'static str,
}

impl Lines {
    /// Replaces the word after the node's key. A comment after it stays.
    fn set(&mut self, node: &Node, value: &str) {
        let line = &mut self.all[node.line];
        let Some(start) = line.find(&format!("{}:", node.key)).map(|at| at + node.key.len() + 1)
        else {
            return;
        };
        let word = line.len() - line[start..].trim_start_matches([' ', '\t']).len();
        let end = line[word..]
            .find([' ', '\t', '\r', '\n', '#'])
            .map_or(line.len(), |length| word + length);
        line.replace_range(start..end, format!(" {value}").trim_end());
    }

    /// The new lines have no ends yet.
    fn insert(&mut self, at: usize, new: Vec<String>) {
        if !self.all[at - 1].ends_with('\n') {
            self.all[at - 1] += self.end;
        }
        self.all.splice(at..at, new.into_iter().map(|line| line + self.end));
    }

    /// A copy of the default's, so that it has the fields of its Unity, and is not yet overridden.
    fn add_entry(&mut self, list: &Node, default: Option<&Node>, target: &str) {
        let new: Vec<String> = match default {
            Some(default) => {
                let own = self.all[default.line..=default.last_line()].iter();
                own.map(|line| line.trim_end().replace(DEFAULT_TARGET, target)).collect()
            }
            None => {
                let dash = list
                    .children
                    .first()
                    .map_or(list.column, |first| first.column.saturating_sub(2));
                let indent = " ".repeat(dash);
                let mut fields =
                    vec!["maxTextureSize: 2048", "textureFormat: -1", "compressionQuality: 50"];
                if list.key == "platformSettings" {
                    fields.extend([
                        "textureCompression: 1",
                        "crunchedCompression: 0",
                        "overridden: 0",
                    ]);
                }
                let first = format!("{indent}- buildTarget: {target}");
                [first]
                    .into_iter()
                    .chain(fields.into_iter().map(|field| format!("{indent}  {field}")))
                    .collect()
            }
        };
        if list.children.is_empty() {
            self.set(list, "");
        }
        self.insert(list.last_line() + 1, new);
    }
}
