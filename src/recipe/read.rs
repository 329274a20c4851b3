//! Reading a recipe's TOML, of any version. Each mistake is reported with its line.

use std::collections::{HashMap, HashSet};
use std::fmt::Display;
use std::ops::Range;
use std::path::{Path, PathBuf};

use toml_edit::{Document, Item, TableLike};

use super::paths;
use super::{
    DEFAULT_OUTPUT, Gates, Output, Pattern, Policy, Recipe, RecipeTexture, Rule, Settings, VERSION,
    naming,
};
use crate::choose::{Gate, Goals, Platform, Target, Thresholds};
use crate::container::Container;
use crate::disk::Finder;
use crate::disk::identity;
use crate::engine::Engine;
use crate::error::{Error, Result};
use crate::pipeline::options::{OptionValue, Row, SOURCE_OPTIONS, VARIANT_OPTIONS, Value, named};
use crate::pipeline::{MapName, Packaging, Source, SourceSettings, Variant};
use crate::prepare::{Role, Stack};
use crate::render::PIXELS;
use crate::texture::Format;

const TOP_KEYS: [&str; 13] = [
    "version",
    "engine",
    "output",
    "platform",
    "budget",
    "download",
    "max_flip",
    "pixels",
    "thresholds",
    "include",
    "exclude",
    "rule",
    "texture",
];
const TEXTURE_KEYS: [&str; 8] =
    ["source", "sources", "join", "pack", "map", "allow_parent", "id", "output"];
const RULE_KEYS: [&str; 3] = ["match", "platform", "format"];
const OUTPUT_KEYS: [&str; 6] = ["platform", "engine", "format", "half", "path", "advised"];

pub(super) fn parse(text: &str, folder: &Path) -> Result<Recipe> {
    let document = Document::parse(text).map_err(|error| {
        let is_backslash = ["escape", "unicode"].iter().any(|word| error.message().contains(word));
        let hint = if is_backslash { "; in a path, write / in place of \\" } else { "" };
        error_at(text, error.span(), format!("{}{hint}", error.message().trim_end()))
    })?;
    let top = Table { text, keys: document.as_table(), span: None };
    let version = match top.keys.get("version").map(Item::as_integer) {
        Some(Some(version @ 1..=VERSION)) => version,
        Some(Some(version)) if version > VERSION => {
            return Err(Error::unsupported(format!(
                "this recipe is version {version}, from a newer texlens; this one knows version {VERSION}"
            )));
        }
        Some(_) => return Err(top.error("version", "versions are whole numbers, and start at 1")),
        None => return Err(top.error("version", "missing field `version`, so this is no recipe")),
    };
    top.check_keys(&TOP_KEYS)?;
    let output = top.with("output", |value| {
        paths::confined(
            &String::read(value)?,
            "the recipe's folder; a build can be given any other",
        )
    })?;
    let mut recipe = Recipe {
        folder: folder.to_owned(),
        name: String::new(),
        policy: policy(&top, folder)?,
        output: folder.join(output.unwrap_or(DEFAULT_OUTPUT.into())),
        goals: goals(&top)?,
        platform: top.with("platform", platform)?.unwrap_or_default(),
        textures: Vec::new(),
        notices: HashMap::new(),
    };
    // Earlier versions knew of no engine, so their outputs keep their containers and paths.
    if version >= 3 {
        recipe.goals.engine = recipe.goals.engine.or_else(|| Engine::of_project(folder));
    }
    let mut finder = Finder::new(folder);
    let mut taken = HashSet::new();
    for table in top.tables("texture")? {
        let mut texture = texture(&table, &mut finder)?;
        for table in table.tables("output")? {
            let mut output = output_of(&table, recipe.goals.target(recipe.platform), &mut taken)?;
            if version < 3 {
                output.is_advised = looks_advised(&output, &texture.settings.input, &recipe.goals);
            }
            if output.is_unnamed() && version > 1 {
                naming::name_by_source(&texture, &mut output, folder, &mut taken)
                    .map_err(|error| table.own_error(error))?;
            }
            texture.settings.outputs.push(output);
        }
        recipe.textures.push(texture);
    }
    if version == 1 {
        recipe.name_by_common_folder();
    }
    Ok(recipe)
}

/// Versions 1 and 2 do not say which picks are the user's. Their advice left its role's threshold
/// as the gate, and set none of the options that only a user does.
fn looks_advised(output: &Output, input: &SourceSettings, goals: &Goals) -> bool {
    let variant = output.variant;
    let has_threshold = input.role.is_some_and(|role| {
        let threshold = goals.thresholds.stated(role).unwrap_or(Thresholds::usual_score(role));
        output.gates.get(Gate::Mean) == Some(threshold)
    });
    let usual = Variant::of(variant.settings.format).settings;
    has_threshold
        && (variant.settings.quality, variant.settings.perceptual)
            == (usual.quality, usual.perceptual)
        && variant.aim.is_none()
        && variant.fit.is_none()
}

fn platform(value: &Value) -> Result<Platform> {
    named(value, &Platform::ALL, Platform::name)
}

fn score(value: &Value) -> Result<f64> {
    match f64::read(value)? {
        score if score.is_finite() && score >= 0.0 => Ok(score),
        score => Err(Error::malformed(format!("{score} is no score"))),
    }
}

fn goals(top: &Table) -> Result<Goals> {
    let mut goals = Goals::default();
    goals.engine = top.get("engine")?;
    if let Some(table) = top.table("thresholds")? {
        goals.thresholds.ssimulacra2 = table.with("ssimulacra2", score)?;
        for (key, _) in table.keys.iter().filter(|(key, _)| *key != "ssimulacra2") {
            let role = Role::read(&Value::Text(key.to_owned()))
                .map_err(|error| table.error(key, error))?;
            goals.thresholds.set(role, table.with(key, score)?.unwrap_or_default());
        }
    }
    for platform in Platform::ALL {
        goals.budget_mut(platform).gpu = size_for(top, "budget", platform)?;
        goals.budget_mut(platform).download = size_for(top, "download", platform)?;
    }
    goals.max_flip = top.with("max_flip", score)?;
    let pixels = top.with("pixels", |value| match value {
        Value::Integer(pixels)
            if u32::try_from(*pixels).is_ok_and(|pixels| PIXELS.contains(&pixels)) =>
        {
            Ok(*pixels as u32)
        }
        _ => Err(Error::malformed(format!(
            "expected a whole number from {} to {}",
            PIXELS.start(),
            PIXELS.end()
        ))),
    })?;
    goals.pixels = pixels;
    Ok(goals)
}

/// `key` has one size for every platform, or a table with a size for each.
fn size_for(top: &Table, key: &str, platform: Platform) -> Result<Option<u64>> {
    if !top.keys.get(key).is_some_and(Item::is_table_like) {
        return top.get(key);
    }
    let Some(table) = top.table(key)? else { return Ok(None) };
    table.check_keys(&Platform::ALL.map(Platform::name))?;
    table.get(platform.name())
}

fn policy(top: &Table, folder: &Path) -> Result<Policy> {
    let patterns = |key, parse: fn(&str, &Path) -> Result<Pattern>| {
        let pattern = |text| parse(text, folder).map_err(|error| top.error(key, error));
        top.one_or_more(key)?.into_iter().map(pattern).collect::<Result<Vec<_>>>()
    };
    Ok(Policy {
        include: top
            .keys
            .contains_key("include")
            .then(|| patterns("include", Pattern::below))
            .transpose()?,
        exclude: patterns("exclude", Pattern::parse)?,
        rules: top
            .tables("rule")?
            .iter()
            .map(|table| rule(table, folder))
            .collect::<Result<_>>()?,
    })
}

fn rule(table: &Table, folder: &Path) -> Result<Rule> {
    let source_keys: Vec<&str> = SOURCE_OPTIONS.iter().map(|row| row.key).collect();
    let variant_keys: Vec<&str> = VARIANT_OPTIONS.iter().map(|row| row.key).collect();
    let own_keys = [&RULE_KEYS[..], &Gate::ALL.map(Gate::key)].concat();
    // These only check the values, which are kept as they are.
    table.read_options(
        &SOURCE_OPTIONS,
        &[&own_keys[..], &variant_keys].concat(),
        &mut SourceSettings::default(),
    )?;
    table.read_options(
        &VARIANT_OPTIONS,
        &[&own_keys[..], &source_keys].concat(),
        &mut Variant::of(Format::RGBA8),
    )?;
    let format = |text: &str| {
        Format::read(&Value::Text(text.into())).map_err(|error| table.error("format", error))
    };
    let mut rule = Rule {
        pattern: table.with("match", |value| Pattern::parse(&String::read(value)?, folder))?,
        role: table.get("role")?,
        platform: table.with("platform", platform)?,
        formats: table.one_or_more("format")?.into_iter().map(format).collect::<Result<_>>()?,
        options: Vec::new(),
        gates: gates(table)?,
    };
    for key in source_keys.into_iter().chain(variant_keys).filter(|key| *key != "role") {
        rule.set_option(key, table.with(key, |value| Ok(value.clone()))?);
    }
    Ok(rule)
}

fn gates(table: &Table) -> Result<Gates> {
    let mut gates = Gates::default();
    for gate in Gate::ALL {
        gates.set(gate, table.with(gate.key(), score)?);
    }
    Ok(gates)
}

fn texture(table: &Table, finder: &mut Finder) -> Result<RecipeTexture> {
    let mut input = SourceSettings::default();
    table.read_options(&SOURCE_OPTIONS, &TEXTURE_KEYS, &mut input)?;
    let usual = SourceSettings::default();
    let is_at_default =
        |row: &&Row<_>| table.keys.contains_key(row.key) && row.get(&input) == row.get(&usual);
    input.insisted = SOURCE_OPTIONS.iter().filter(is_at_default).map(|row| row.key).collect();
    let mut find = |key: &str, text: &str| match text.contains(char::is_control)
        && !finder.folder.join(text).exists()
    {
        true => Err(table.error(key, paths::control_character(text))),
        false => Ok(finder.find(text)),
    };
    let one = table.get::<String>("source")?.map(|text| find("source", &text)).transpose()?;
    let several = table.texts("sources")?.into_iter().map(|text| find("sources", text));
    let several: Vec<PathBuf> = several.collect::<Result<_>>()?;
    let join: Option<Stack> = table.get("join")?;
    let pack: Option<String> = table.get("pack")?;
    let map: Option<String> = table.get("map")?;
    let reads_outside = table.get("allow_parent")?.unwrap_or(false);
    let source = match (one, several.is_empty(), join, pack, map) {
        (Some(path), true, None, None, None) => Source::File(path),
        (Some(model), true, None, None, Some(name)) => {
            Source::Map(MapName { model, name, reads_outside })
        }
        (Some(path), true, Some(Stack::Cube), None, None) => Source::Stack(Stack::Cube, vec![path]),
        (None, false, Some(kind), None, None) => Source::Stack(kind, several),
        (None, false, None, Some(letters), None) => {
            Source::pack(several, &letters).map_err(|error| table.error("pack", error))?
        }
        _ => {
            let cause = "a texture needs `source`, or else `sources` with either `join` or `pack`";
            return Err(table.own_error(cause));
        }
    };
    Ok(RecipeTexture {
        source,
        settings: Settings { input, outputs: Vec::new(), id: table.get("id")? },
    })
}

fn output_of(table: &Table, usual: Target, taken: &mut HashSet<String>) -> Result<Output> {
    let format: Option<Format> = table.get("format")?;
    let mut variant = Variant::of(format.unwrap_or(Format::RGBA8));
    variant.engine = table.get("engine")?.unwrap_or(usual.engine);
    table.read_options(
        &VARIANT_OPTIONS,
        &[&OUTPUT_KEYS[..], &Gate::ALL.map(Gate::key)].concat(),
        &mut variant,
    )?;
    let format = format.ok_or_else(|| table.own_error("missing field `format`"))?;
    if table.get("half")? == Some(true) {
        if table.keys.contains_key("scale") {
            return Err(table.error("half", "give either `scale` or `half`, not both"));
        }
        variant = variant.scaled(0.5);
    }
    let path = table.with("path", |value| output_path(&String::read(value)?, variant, taken))?;
    if path.is_none() {
        variant.container = variant.container.or(variant.implied_container());
        Packaging::of(variant.container(), variant)
            .check(&[format])
            .map_err(|error| table.own_error(error))?;
    }
    let gates = gates(table)?;
    let mut output = Output {
        platform: table.with("platform", platform)?.unwrap_or(usual.platform),
        variant,
        path: path.unwrap_or_default(),
        gates,
        is_advised: false,
    };
    output.is_advised = table.get("advised")? == Some(output.signature());
    Ok(output)
}

fn output_path(text: &str, variant: Variant, taken: &mut HashSet<String>) -> Result<PathBuf> {
    let path = paths::confined(text, "the output folder")?;
    let container = Container::from_extension(&path).ok_or_else(|| {
        Error::malformed(format!("{text:?} has no container's extension, such as .ktx2"))
    })?;
    if variant.container.is_some_and(|named| named != container) {
        return Err(Error::malformed(format!("{text:?} does not end as `container` says")));
    }
    Packaging::of(container, variant).check(&[variant.settings.format])?;
    if !taken.insert(identity(&path)) {
        return Err(Error::malformed(format!("{text:?} is also the path of an earlier output")));
    }
    Ok(path)
}

fn error_at(text: &str, span: Option<Range<usize>>, cause: impl Display) -> Error {
    let before = text.bytes().take(span.map_or(0, |span| span.start));
    Error::malformed(format!("line {}: {cause}", 1 + before.filter(|byte| *byte == b'\n').count()))
}

/// A table of the text, which blames its lines for what cannot be read.
struct Table<'a> {
    text: &'a str,
    keys: &'a dyn TableLike,
    span: Option<Range<usize>>,
}

impl<'a> Table<'a> {
    fn own_error(&self, cause: impl Display) -> Error {
        error_at(self.text, self.span.clone(), cause)
    }

    fn error(&self, key: &str, cause: impl Display) -> Error {
        let span = self.keys.key(key).and_then(toml_edit::Key::span);
        error_at(self.text, span.or(self.span.clone()), cause)
    }

    fn check_keys(&self, known: &[&str]) -> Result<()> {
        match self.keys.iter().find(|(key, _)| !known.contains(key)) {
            Some((key, _)) => {
                let known = known.join("`, `");
                Err(self.error(key, format!("unknown field `{key}`, expected one of `{known}`")))
            }
            None => Ok(()),
        }
    }

    fn get<T: OptionValue>(&self, key: &str) -> Result<Option<T>> {
        self.with(key, T::read)
    }

    fn with<T>(&self, key: &str, read: impl FnOnce(&Value) -> Result<T>) -> Result<Option<T>> {
        let Some(item) = self.keys.get(key) else { return Ok(None) };
        let value = value_of(item).ok_or_else(|| {
            self.error(key, format!("`{key}` cannot be this {}", item.type_name()))
        })?;
        read(&value).map(Some).map_err(|error| self.error(key, error))
    }

    /// Sets the options that the table has. It may have no keys but those and `others`.
    fn read_options<T: 'static>(
        &self,
        rows: &[Row<T>],
        others: &[&str],
        target: &mut T,
    ) -> Result<()> {
        let known: Vec<&str> =
            others.iter().copied().chain(rows.iter().map(|row| row.key)).collect();
        self.check_keys(&known)?;
        for row in rows.iter().filter(|row| self.keys.contains_key(row.key)) {
            if let Some(other) = row.excludes.iter().find(|other| self.keys.contains_key(other)) {
                return Err(
                    self.error(row.key, format!("give only one of `{}` and `{other}`", row.key))
                );
            }
            self.with(row.key, |value| row.set(target, value))?;
        }
        Ok(())
    }

    fn texts(&self, key: &str) -> Result<Vec<&'a str>> {
        let Some(item) = self.keys.get(key) else { return Ok(Vec::new()) };
        let texts =
            item.as_array().and_then(|list| list.iter().map(toml_edit::Value::as_str).collect());
        texts.ok_or_else(|| self.error(key, "expected a list of paths"))
    }

    /// One text, or a list of them.
    fn one_or_more(&self, key: &str) -> Result<Vec<&'a str>> {
        match self.keys.get(key).and_then(Item::as_str) {
            Some(one) => Ok(vec![one]),
            None => self
                .texts(key)
                .map_err(|_| self.error(key, "expected text in quotes, or a list of such")),
        }
    }

    fn table(&self, key: &str) -> Result<Option<Self>> {
        let Some(item) = self.keys.get(key) else { return Ok(None) };
        let keys = item
            .as_table_like()
            .ok_or_else(|| self.error(key, format!("expected a table, as in [{key}]")))?;
        Ok(Some(Self { text: self.text, keys, span: item.span() }))
    }

    /// Whether they are written under headings or inline.
    fn tables(&self, key: &str) -> Result<Vec<Self>> {
        let table = |keys: &'a dyn TableLike, span| Self { text: self.text, keys, span };
        let tables = match self.keys.get(key) {
            None => Some(Vec::new()),
            Some(Item::ArrayOfTables(list)) => {
                Some(list.iter().map(|one| table(one, one.span())).collect())
            }
            Some(item) => item.as_array().and_then(|list| {
                list.iter().map(|one| Some(table(one.as_inline_table()?, one.span()))).collect()
            }),
        };
        tables.ok_or_else(|| {
            self.error(
                key,
                format!("`{key}` is a list of tables, whose headings have two brackets"),
            )
        })
    }
}

fn value_of(item: &Item) -> Option<Value> {
    use toml_edit::Value as Toml;
    let number = |value: &Toml| value.as_float().or(value.as_integer().map(|number| number as f64));
    Some(match item.as_value()? {
        Toml::Boolean(is_on) => Value::Switch(*is_on.value()),
        Toml::Integer(number) => Value::Integer(*number.value()),
        Toml::Float(number) => Value::Number(*number.value()),
        Toml::String(text) => Value::Text(text.value().clone()),
        Toml::Array(list) => {
            Value::Pair(list.iter().map(number).collect::<Option<Vec<_>>>()?.try_into().ok()?)
        }
        Toml::Datetime(_) | Toml::InlineTable(_) => return None,
    })
}
