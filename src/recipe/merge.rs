//! Saving into the text that the user has, so that its comments, order and spelling stay.
//!
//! The recipe that the text means and the one to save are both written out afresh, and only the keys
//! in which those two differ are changed in the text.

use toml_edit::{ArrayOfTables, DocumentMut, Item, Table, TableLike};

use super::Recipe;
use crate::error::{Error, Result};

/// A recipe, and what a fresh file would say for it.
pub(super) struct Fresh<'a> {
    pub recipe: &'a Recipe,
    pub text: &'a str,
}

pub(super) fn merged(text: &str, before: Fresh<'_>, after: Fresh<'_>) -> Result<String> {
    let [kept, old, new] = [text, before.text, after.text].map(str::parse::<DocumentMut>);
    let (mut kept, old, new) =
        (kept.map_err(Error::io)?, old.map_err(Error::io)?, new.map_err(Error::io)?);
    apply(kept.as_table_mut(), old.as_table(), new.as_table(), &["version"]);
    // An output that names no platform follows the recipe's, and must not move with it.
    let is_same_platform = before.recipe.platform == after.recipe.platform;
    let pinned: &[&str] = if is_same_platform { &["path"] } else { &["path", "platform"] };
    let textures = after.recipe.namesakes_in(before.recipe);
    apply_each(&mut kept, [&old, &new], "texture", &textures, |kept, [old, new], [from, to]| {
        apply(kept, old, new, &[]);
        let [from, to] = [&before.recipe.textures[from], &after.recipe.textures[to]]
            .map(|texture| texture.settings.outputs.iter().map(|output| output.platform));
        apply_each(
            kept,
            [old, new],
            "output",
            &super::namesakes(to, from),
            |kept, [old, new], _| {
                apply(kept, old, new, pinned);
            },
        );
    });
    Ok(kept.to_string())
}

/// Carries the changes from `old` to `new` into `kept`, and the `pinned` keys in any case.
/// Lists of tables are left to [`apply_each`].
fn apply(kept: &mut dyn TableLike, old: &dyn TableLike, new: &dyn TableLike, pinned: &[&str]) {
    let text = |item: Option<&Item>| Some(item?.as_value()?.clone().decorated("", "").to_string());
    for (key, _) in old.iter().filter(|(key, item)| item.is_value() && !new.contains_key(key)) {
        kept.remove(key);
    }
    for (key, item) in new.iter() {
        let is_changed = text(old.get(key)) != text(Some(item));
        let is_loose = pinned.contains(&key) && (key == "version" || !kept.contains_key(key));
        match (item, old.get(key).and_then(Item::as_table_like)) {
            (Item::Value(value), _) if is_changed || is_loose => {
                let (mut value, known) = (value.clone(), kept.entry(key).or_insert(Item::None));
                *value.decor_mut() =
                    known.as_value().map(|it| it.decor().clone()).unwrap_or_default();
                *known = Item::Value(value);
            }
            (Item::Table(new), Some(old)) => {
                // Implicit, so that it is not written unless it gets a key.
                let mut empty = Table::new();
                empty.set_implicit(true);
                let known = kept.entry(key).or_insert(Item::Table(empty)).as_table_like_mut();
                known.into_iter().for_each(|known| apply(known, old, new, &[]));
            }
            _ => {}
        }
    }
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
    origins
        .iter()
        .enumerate()
        .for_each(|(to, from)| from.iter().for_each(|it| places[*it] = Some(to)));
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
