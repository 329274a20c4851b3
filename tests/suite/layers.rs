//! Imports point one way: among the modules, and among the folders inside each.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

type ModulePath = Vec<String>;

/// The paths that one `use` tree or expression starting at `tokens[*at]` names.
fn paths_at(tokens: &[&str], at: &mut usize, mut path: ModulePath, found: &mut Vec<ModulePath>) {
    loop {
        let token = tokens[*at];
        *at += 1;
        match token {
            "{" => {
                while tokens[*at] != "}" {
                    paths_at(tokens, at, path.clone(), found);
                    *at += tokens[*at..].iter().position(|it| [",", "}"].contains(it)).unwrap();
                    *at += usize::from(tokens[*at] == ",");
                }
                *at += 1;
                return;
            }
            "crate" => path.clear(),
            "super" => drop(path.pop()),
            name => path.push(name.to_owned()),
        }
        if tokens[*at] != "::" {
            return found.push(path);
        }
        *at += 1;
    }
}

/// For each file that is not a test: its module, and everything that it names from elsewhere.
fn imports(folder: &Path, module: &[String], all: &mut Vec<(ModulePath, ModulePath)>) {
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_stem().unwrap().to_str().unwrap().to_owned();
        if name.ends_with("tests") || name == "lib" || name == "main" {
            continue;
        }
        let own = [module, &Vec::from_iter((name != "mod").then_some(name))].concat();
        if path.is_dir() {
            imports(&path, &own, all);
            continue;
        }
        let text = fs::read_to_string(&path).unwrap();
        let code = text.split("mod tests {").next().unwrap().lines();
        let mut code: String =
            code.map(|line| format!("{} ", line.split("//").next().unwrap())).collect();
        for mark in ["::", "{", "}", ",", ";", "(", ")", "<", ">", "&", "|", "[", "]", "."] {
            code = code.replace(mark, &format!(" {mark} "));
        }
        let (tokens, mut at, mut found) =
            (code.split_whitespace().collect::<Vec<_>>(), 0, Vec::new());
        while at + 1 < tokens.len() {
            match (tokens[at], tokens[at + 1]) {
                ("crate" | "super", "::") => paths_at(&tokens, &mut at, own.clone(), &mut found),
                _ => at += 1,
            }
        }
        all.extend(found.into_iter().map(|target| (own.clone(), target)));
    }
}

fn source() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/src"))
}

fn all_imports() -> Vec<(ModulePath, ModulePath)> {
    let mut all = Vec::new();
    imports(source(), &[], &mut all);
    assert!(all.len() > 1000, "only {} imports were found", all.len());
    all
}

/// The first column of the table in docs/architecture.md that has this heading.
fn documented_order(heading: &str) -> Vec<String> {
    let page = fs::read_to_string(source().join("../docs/architecture.md")).unwrap();
    let rows = page.split_once(&format!("| {heading} |")).unwrap().1.lines().skip(2);
    let names = rows.map_while(|row| row.split('|').nth(1)).flat_map(|cell| cell.split(','));
    names.map(|name| name.trim().trim_matches('`').to_owned()).collect()
}

#[test]
fn modules_and_the_workbenchs_layers_import_only_from_those_above_them() {
    for (heading, parent) in [("Module", &[][..]), ("Layer", &["workbench".to_owned()])] {
        let (order, depth) = (documented_order(heading), parent.len());
        for (from, to) in all_imports() {
            // The probes may use the public API.
            if from.starts_with(parent)
                && to.starts_with(parent)
                && from.len() > depth
                && from[0] != "probes"
            {
                let [own, used] =
                    [&from, &to].map(|path| order.iter().position(|it| *it == path[depth]));
                assert!(own.is_some() && used.is_some() && used <= own, "{from:?} imports {to:?}");
            }
        }
    }
}

#[test]
fn the_folders_inside_a_module_never_import_each_other_in_a_ring() {
    let mut uses: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();
    for (from, to) in all_imports() {
        let shared = from.iter().zip(&to).take_while(|(a, b)| a == b).count();
        let folder = |path: &ModulePath| {
            Some(path.get(..=shared)?.join("/")).filter(|folder| source().join(folder).is_dir())
        };
        if let (Some(from), Some(to)) = (folder(&from), folder(&to)) {
            uses.entry(from).or_default().insert(to);
        }
    }
    while let Some(lowest) = uses
        .iter()
        .find(|(_, used)| used.iter().all(|it| !uses.contains_key(it)))
        .map(|it| it.0.clone())
    {
        uses.remove(&lowest);
    }
    assert!(uses.is_empty(), "{uses:#?}");
}

#[test]
fn front_ends_reach_encoders_and_containers_only_through_the_pipeline() {
    let front_ends = ["api", "choose", "cli", "gui", "recipe", "workbench"];
    for (from, _) in all_imports().into_iter().filter(|(from, _)| front_ends.contains(&&*from[0])) {
        let path = source().join(from.join("/"));
        let text = fs::read_to_string(path.with_extension("rs"))
            .or(fs::read_to_string(path.join("mod.rs")));
        let text = text.unwrap();
        for call in ["Encoder::new", "container::write(", "write_payloads", "prepare::prepare("] {
            assert!(
                !text.split("mod tests {").next().unwrap().contains(call),
                "{from:?} calls {call}"
            );
        }
    }
}
