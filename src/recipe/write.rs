//! A recipe as fresh TOML. What is at its default is left out.

use std::path::Path;

use toml_edit::{Array, ArrayOfTables, DocumentMut, Item, Table, value};

use super::{DEFAULT_OUTPUT, Output, Pattern, Recipe, RecipeTexture, Rule, VERSION, paths};
use crate::choose::{Budget, Goals, Platform};
use crate::engine::Engine;
use crate::error::Result;
use crate::pipeline::options::{OptionValue, Row, VARIANT_OPTIONS, Value, differences};
use crate::pipeline::{Source, Variant};
use crate::prepare::Role;

const HEADING: &str = "# A texlens recipe. Open it in the window, or run `texlens build` on it.\n";

/// Paths are spelled from `folder`.
pub(super) fn document(recipe: &Recipe, folder: &Path) -> Result<DocumentMut> {
    let mut document = DocumentMut::new();
    document["version"] = value(VERSION);
    if let Some(mut first) = document.key_mut("version") {
        first.leaf_decor_mut().set_prefix(HEADING);
    }
    document["output"] =
        value(recipe.output.strip_prefix(folder).map_or(DEFAULT_OUTPUT.into(), slashed));
    document["platform"] = value(recipe.platform.name());
    put(&mut document, "engine", recipe.goals.engine.written());
    let list = |patterns: &[Pattern]| {
        let texts = patterns.iter().map(|pattern| pattern.spelled(folder));
        texts.collect::<Result<Array>>().map(value)
    };
    if let Some(include) = &recipe.policy.include {
        document["include"] = list(include)?;
    }
    if !recipe.policy.exclude.is_empty() {
        document["exclude"] = list(&recipe.policy.exclude)?;
    }
    write_goals(&mut document, &recipe.goals);
    let rules = recipe.policy.rules.iter().map(|rule| rule_table(rule, folder));
    document["rule"] = Item::ArrayOfTables(rules.collect::<Result<ArrayOfTables>>()?);
    let textures = recipe
        .textures
        .iter()
        .map(|texture| texture_table(texture, folder, recipe.goals.engine.unwrap_or_default()));
    document["texture"] = Item::ArrayOfTables(textures.collect::<Result<ArrayOfTables>>()?);
    Ok(document)
}

fn slashed(path: &Path) -> String {
    path.to_string_lossy().replace('\\', "/")
}

fn write_goals(top: &mut Table, goals: &Goals) {
    let budgets = Platform::ALL.map(|platform| goals.budget(platform));
    write_sizes(top, "budget", budgets.map(|Budget { gpu, .. }| gpu));
    write_sizes(top, "download", budgets.map(|Budget { download, .. }| download));
    put(top, "max_flip", goals.max_flip.written());
    if let Some(pixels) = goals.pixels {
        top["pixels"] = value(i64::from(pixels));
    }
    let mut thresholds = Table::new();
    // It is not written unless it gets a key.
    thresholds.set_implicit(true);
    put(&mut thresholds, "ssimulacra2", goals.thresholds.ssimulacra2.written());
    for role in Role::ALL {
        put(&mut thresholds, role.name(), goals.thresholds.stated(role).written());
    }
    top["thresholds"] = Item::Table(thresholds);
}

/// One size if every platform has the same, and otherwise a table of them.
fn write_sizes(top: &mut Table, key: &str, sizes: [Option<u64>; Platform::ALL.len()]) {
    if sizes.iter().all(|size| *size == sizes[0]) {
        return put(top, key, sizes[0].written());
    }
    let mut table = Table::new();
    for (platform, size) in Platform::ALL.into_iter().zip(sizes) {
        put(&mut table, platform.name(), size.written());
    }
    top[key] = Item::Table(table);
}

fn rule_table(rule: &Rule, folder: &Path) -> Result<Table> {
    let mut table = Table::new();
    if let Some(pattern) = &rule.pattern {
        table["match"] = value(pattern.spelled(folder)?);
    }
    put(&mut table, "role", rule.role.written());
    put(&mut table, "platform", rule.platform.map(|platform| Value::Text(platform.name().into())));
    match rule.formats[..] {
        [] => {}
        [one] => table["format"] = value(one.name()),
        _ => {
            table["format"] =
                value(Array::from_iter(rule.formats.iter().map(|format| format.name())))
        }
    }
    for (key, own) in &rule.options {
        put(&mut table, key, Some(own.clone()));
    }
    for (gate, limit) in rule.gates.all() {
        put(&mut table, gate.key(), limit.written());
    }
    Ok(table)
}

fn texture_table(
    RecipeTexture { source, settings }: &RecipeTexture,
    folder: &Path,
    engine: Engine,
) -> Result<Table> {
    let mut table = Table::new();
    let texts = source.paths().iter().map(|path| paths::spelled(path, folder));
    let texts: Vec<String> = texts.collect::<Result<_>>()?;
    match source {
        Source::File(_) | Source::Map(_) => table["source"] = value(&texts[0]),
        Source::Stack(..) | Source::Pack { .. } => {
            table["sources"] = value(Array::from_iter(texts))
        }
    }
    if let Source::Stack(kind, _) = source {
        put(&mut table, "join", kind.written());
    }
    put(&mut table, "pack", source.pack_letters().written());
    if let Some(map) = source.map() {
        table["map"] = value(&map.name);
        put(&mut table, "allow_parent", map.reads_outside.then_some(Value::Switch(true)));
    }
    for (row, own) in settings.input.stated() {
        put(&mut table, row.key, Some(own));
    }
    put(&mut table, "id", settings.id.written());
    if !settings.outputs.is_empty() {
        table["output"] = Item::ArrayOfTables(
            settings.outputs.iter().map(|output| output_table(output, engine)).collect(),
        );
    }
    Ok(table)
}

/// `engine` is the recipe's own.
fn output_table(output: &Output, engine: Engine) -> Table {
    let format = output.variant.settings.format;
    let mut table = Table::new();
    table["platform"] = value(output.platform.name());
    put(
        &mut table,
        "engine",
        output.variant.engine.written().filter(|_| output.variant.engine != engine),
    );
    table["format"] = value(format.name());
    put_options(&mut table, &VARIANT_OPTIONS, &output.variant, &Variant::of(format));
    if !output.is_unnamed() {
        table["path"] = value(slashed(&output.path));
    }
    for (gate, limit) in output.gates.all() {
        put(&mut table, gate.key(), limit.written());
    }
    if output.is_advised {
        table["advised"] = value(output.signature());
    }
    table
}

fn put_options<T: 'static>(table: &mut Table, rows: &[Row<T>], target: &T, usual: &T) {
    for (row, own) in differences(rows, target, usual) {
        put(table, row.key, Some(own));
    }
}

fn put(table: &mut Table, key: &str, own: Option<Value>) {
    table[key] = match own {
        Some(Value::Switch(is_on)) => value(is_on),
        Some(Value::Integer(number)) => value(number),
        Some(Value::Number(number)) => value(number),
        Some(Value::Pair(ends)) => value(Array::from_iter(ends)),
        Some(Value::Text(text)) => value(text),
        None => return,
    };
}
