//! Flags made from the table of options.

use std::marker::PhantomData;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Arg, ArgAction, ArgMatches, Command};

use crate::error::Result;
use crate::pipeline::options::{Kind, Row, SOURCE_OPTIONS, VARIANT_OPTIONS, Value};
use crate::pipeline::{SourceSettings, Variant};
use crate::texture::Format;

/// The options that one group of flags sets.
pub(super) trait Group {
    type Target: 'static;
    const HEADING: &'static str;

    fn rows() -> impl Iterator<Item = &'static Row<Self::Target>>;
    /// With every option at its default.
    fn usual() -> Self::Target;
}

pub(super) struct Preparing;

impl Group for Preparing {
    type Target = SourceSettings;
    const HEADING: &'static str = "Preparing";

    fn rows() -> impl Iterator<Item = &'static Row<SourceSettings>> {
        SOURCE_OPTIONS.iter()
    }

    fn usual() -> SourceSettings {
        SourceSettings::default()
    }
}

pub(super) struct Encoding;

impl Group for Encoding {
    type Target = Variant;
    const HEADING: &'static str = "Encoding";

    fn rows() -> impl Iterator<Item = &'static Row<Variant>> {
        VARIANT_OPTIONS.iter().filter(|row| row.container.is_none())
    }

    fn usual() -> Variant {
        Variant::of(Format::RGBA8)
    }
}

pub(super) struct Writing;

impl Group for Writing {
    type Target = Variant;
    const HEADING: &'static str = "The file";

    fn rows() -> impl Iterator<Item = &'static Row<Variant>> {
        VARIANT_OPTIONS.iter().filter(|row| row.container.is_some())
    }

    fn usual() -> Variant {
        Encoding::usual()
    }
}

/// Those of a group's flags that were given.
pub(super) struct Flags<G: Group> {
    given: Vec<(&'static Row<G::Target>, Value)>,
    group: PhantomData<G>,
}

impl<G: Group> Flags<G> {
    pub fn applied_to(&self, mut target: G::Target) -> Result<G::Target> {
        for (row, value) in &self.given {
            row.set(&mut target, value)?;
        }
        Ok(target)
    }
}

/// The flag of the option with this key, as it changes the default: `--rdo`, or `--no-mips`.
pub(super) fn flag_of(key: &str) -> String {
    fn among<G: Group>(key: &str) -> Option<String> {
        let row = G::rows().find(|row| row.key == key)?;
        Some(format!("--{}", flags::<G>(row).remove(0).0))
    }
    let found = among::<Preparing>(key)
        .or_else(|| among::<Encoding>(key))
        .or_else(|| among::<Writing>(key));
    found.unwrap_or_else(|| key.to_owned())
}

/// Each with the value that it stands for, or with `None` if it takes one.
fn flags<G: Group>(row: &Row<G::Target>) -> Vec<(String, Option<bool>)> {
    let on = (row.flag(), Some(true));
    let off = (format!("no-{}", row.flag()), Some(false));
    match (&row.kind, row.get(&G::usual())) {
        (Kind::Switch, None) => vec![on, off],
        (Kind::Switch, Some(Value::Switch(true))) => vec![off],
        (Kind::Switch, Some(_)) => vec![on],
        _ => vec![(row.flag(), None)],
    }
}

/// Checked by setting it, so that a mistake is found before any work and is blamed on its flag.
fn parsed<G: Group>(row: &Row<G::Target>, text: &str) -> Result<Value> {
    let number = |text: &str| text.trim().parse().unwrap_or(f64::NAN);
    let value = match row.kind {
        Kind::Integer => Value::Integer(text.trim().parse().unwrap_or(0)),
        Kind::Number => Value::Number(number(text)),
        Kind::Pair => {
            let (first, second) = text.split_once(',').unwrap_or((text, ""));
            Value::Pair([first, second].map(number))
        }
        Kind::Switch | Kind::Text | Kind::OneOf(_) => Value::Text(text.to_owned()),
    };
    row.set(&mut G::usual(), &value).map(|()| value)
}

fn with_value<G: Group + 'static>(flag: Arg, row: &'static Row<G::Target>) -> Arg {
    let placeholder = row.placeholder.map_or_else(|| row.key.to_uppercase(), str::to_owned);
    let flag = flag.value_name(placeholder).allow_hyphen_values(row.placeholder.is_some());
    let Kind::OneOf(choices) = &row.kind else {
        return flag.value_parser(move |text: &str| parsed::<G>(row, text));
    };
    let names = PossibleValuesParser::new(choices.iter().map(|choice| choice.name));
    let default = row.get(&G::usual()).map(|usual| format!(" [default: {usual}]"));
    flag.ignore_case(true).value_parser(names.map(Value::Text)).help(format!(
        "{}{}",
        row.help,
        default.unwrap_or_default()
    ))
}

impl<G: Group + 'static> clap::Args for Flags<G> {
    fn augment_args(mut command: Command) -> Command {
        for row in G::rows() {
            for (place, (name, switch)) in flags::<G>(row).into_iter().enumerate() {
                let excluded = row.excludes.iter().map(|key| key.replace('_', "-"));
                let flag = Arg::new(name.clone()).long(name).help(row.help).short(row.short);
                let flag = flag.help_heading(G::HEADING).conflicts_with_all(excluded);
                command = command.arg(match switch {
                    None => with_value::<G>(flag, row),
                    Some(_) if place == 0 => flag.action(ArgAction::SetTrue),
                    Some(_) => flag
                        .action(ArgAction::SetTrue)
                        .conflicts_with(row.flag())
                        .help(format!("The opposite of --{}", row.flag())),
                });
            }
        }
        command
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<G: Group> clap::FromArgMatches for Flags<G> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut given = Vec::new();
        for row in G::rows() {
            for (name, switch) in flags::<G>(row) {
                let value = match switch {
                    Some(is_on) => matches.get_flag(&name).then_some(Value::Switch(is_on)),
                    None => matches.get_one::<Value>(&name).cloned(),
                };
                given.extend(value.map(|value| (row, value)));
            }
        }
        Ok(Self { given, group: PhantomData })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        self.given.extend(Self::from_arg_matches(matches)?.given);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn table<G: Group>() -> String {
        let line = |row: &Row<G::Target>| {
            let value = match &row.kind {
                Kind::Switch => String::new(),
                Kind::OneOf(all) => {
                    format!(" {}", Vec::from_iter(all.iter().map(|it| it.name)).join("\\|"))
                }
                _ => format!(" {}", row.placeholder.unwrap_or("TEXT")),
            };
            let flags = flags::<G>(row);
            let names = Vec::from_iter(flags.iter().map(|(name, _)| format!("`--{name}{value}`")));
            let setting = match flags[..] {
                [(_, Some(is_on))] => format!(" = {is_on}"),
                _ => String::new(),
            };
            format!("| {} | `{}{setting}` | {} |\n", names.join(", "), row.key, row.help)
        };
        let lines: String = G::rows().map(line).collect();
        format!("## {}\n\n| Flag | Recipe key | Meaning |\n|---|---|---|\n{lines}\n", G::HEADING)
    }

    #[test]
    fn the_docs_list_every_option() {
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/options.md");
        let page = std::fs::read_to_string(path).unwrap();
        let tables = table::<Preparing>() + &table::<Encoding>() + &table::<Writing>();
        let expected =
            format!("{}{}\n", page.split("## Preparing").next().unwrap(), tables.trim_end());
        if std::env::var_os("TEXLENS_UPDATE_DOCS").is_some() {
            return std::fs::write(path, expected).unwrap();
        }
        assert_eq!(page, expected, "run TEXLENS_UPDATE_DOCS=1 cargo test docs");
    }
}
