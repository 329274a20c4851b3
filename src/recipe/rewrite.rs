//! Saving into the text that the user has, so that its comments, order and spelling stay.
//!
//! The recipe that the text means and the one to save are both written out afresh, and only the keys
//! in which those two differ are changed in the text.

use toml_edit::{ArrayOfTables, DocumentMut, Item, Table, TableLike, Value};

use super::{Recipe, Rule};
use crate::error::{Error, Result};

/// A recipe, and what a fresh file would say for it.
pub(super) struct Fresh<'a> {
    pub recipe: &'a Recipe,
    pub document: &'a DocumentMut,
}

pub(super) fn rewritten(text: &str, before: Fresh<'_>, after: Fresh<'_>) -> Result<String> {
    let mut kept: DocumentMut = text.parse().map_err(Error::io)?;
    let (old, new) = (before.document.as_table(), after.document.as_table());
    apply(kept.as_table_mut(), old, new, &[]);
    set_value(kept.as_table_mut(), "version", super::VERSION.into());
    // Written down wherever they are missing, since their defaults differ between versions. An
    // output that names no platform follows the recipe's, and must not move with it.
    let mut pinned = vec!["path", "scale", "advised"];
    if before.recipe.platform != after.recipe.platform {
        pinned.push("platform");
    }
    let rules = rule_origins(&before.recipe.policy.rules, &after.recipe.policy.rules);
    apply_each(&mut kept, [old, new], "rule", &rules, |kept, [old, new], _| {
        apply(kept, old, new, &[])
    });
    let textures = after.recipe.namesakes_in(before.recipe);
    apply_each(&mut kept, [old, new], "texture", &textures, |kept, [old, new], [from, to]| {
        apply(kept, old, new, &[]);
        let [from, to] = [&before.recipe.textures[from], &after.recipe.textures[to]]
            .map(|texture| texture.settings.outputs.iter().map(|output| output.platform));
        apply_each(
            kept,
            [old, new],
            "output",
            &super::namesakes(to, from),
            |kept, [old, new], _| {
                kept.remove("half");
                apply(kept, old, new, &pinned);
            },
        );
    });
    Ok(kept.to_string())
}

/// For each new rule, the place of the old one that it is or was edited from. Their order is their
/// meaning, and the text keeps its own, so all from the first that has moved are written anew.
fn rule_origins(old: &[Rule], new: &[Rule]) -> Vec<Option<usize>> {
    let mut next = 0;
    let origin = |rule: &Rule| {
        let same = (next..old.len()).find(|place| old[*place] == *rule);
        let edited = Some(next).filter(|place| old.get(*place).is_some_and(|it| !new.contains(it)));
        let place = same.or(edited);
        next = place.map_or(old.len(), |place| place + 1);
        place
    };
    new.iter().map(origin).collect()
}

/// Carries the changes from `old` to `new` into `kept`, and the `pinned` keys that it lacks.
/// Lists of tables are left to [`apply_each`].
fn apply(kept: &mut dyn TableLike, old: &dyn TableLike, new: &dyn TableLike, pinned: &[&str]) {
    for (key, item) in old.iter().filter(|(_, item)| !item.is_array_of_tables()) {
        if new.get(key).is_none_or(|new| new.is_value() != item.is_value()) {
            kept.remove(key);
        }
    }
    for (key, item) in new.iter() {
        match item {
            Item::Value(value) => {
                let is_changed =
                    old.get(key).is_none_or(|old| old.to_string() != value.to_string());
                if is_changed && kept.get(key).is_some_and(Item::is_table_like) {
                    kept.remove(key);
                }
                if is_changed || pinned.contains(&key) && !kept.contains_key(key) {
                    set_value(kept, key, value.clone());
                }
            }
            Item::Table(new) => {
                // Implicit, so that it is not written unless it gets a key.
                let mut empty = Table::new();
                empty.set_implicit(true);
                let old = old.get(key).and_then(Item::as_table).unwrap_or(&empty);
                let known = kept.entry(key).or_insert(Item::Table(empty.clone()));
                if let Some(known) = known.as_table_like_mut() {
                    apply(known, old, new, &[]);
                }
            }
            Item::ArrayOfTables(_) | Item::None => {}
        }
    }
}

/// The comment and the spaces around an earlier value stay.
fn set_value(table: &mut dyn TableLike, key: &str, mut value: Value) {
    let known = table.entry(key).or_insert(Item::None);
    *value.decor_mut() = known.as_value().map(|known| known.decor().clone()).unwrap_or_default();
    *known = Item::Value(value);
}

/// For the list of tables under `key`. `origins` gives each new table's place among the old ones.
fn apply_each(
    kept: &mut Table,
    [old, new]: [&Table; 2],
    key: &str,
    origins: &[Option<usize>],
    update: impl Fn(&mut Table, [&Table; 2], [usize; 2]),
) {
    let [old, new] = [old, new].map(|parent| {
        parent.get(key).and_then(Item::as_array_of_tables).into_iter().flatten().collect::<Vec<_>>()
    });
    // A list that is written inline becomes one of tables, if anything in it changes.
    let known = kept.get(key).and_then(|item| item.clone().into_array_of_tables().ok());
    let known = known.unwrap_or_default();
    let mut places = vec![None; old.len()];
    for (to, from) in origins.iter().enumerate() {
        if let Some(from) = from {
            places[*from] = Some(to);
        }
    }
    let mut tables = ArrayOfTables::new();
    for ((from, table), to) in known.iter().enumerate().zip(places) {
        if let Some(to) = to {
            let mut table = table.clone();
            update(&mut table, [old[from], new[to]], [from, to]);
            tables.push(table);
        }
    }
    let added = new.iter().zip(origins).filter(|(_, origin)| origin.is_none());
    tables.extend(added.map(|(table, _)| unplaced((*table).clone())));
    let is_same = format!("{tables:?}") == format!("{known:?}");
    if !is_same && !kept.get(key).is_some_and(Item::is_array_of_tables) {
        // Its key was spaced for an equals sign.
        kept.remove(key);
    }
    if !is_same {
        kept[key] = Item::ArrayOfTables(tables);
    }
}

/// Forgets where it stood in its own text, so that it follows the table before it.
fn unplaced(mut table: Table) -> Table {
    table.set_position(None);
    for (_, item) in table.iter_mut() {
        let inner = item.as_array_of_tables_mut().into_iter().flat_map(ArrayOfTables::iter_mut);
        inner.for_each(|inner| inner.set_position(None));
    }
    table
}
