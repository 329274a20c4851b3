//! `texlens info FOLDER`

use std::path::Path;

use serde_json::{Value, json};

use super::report::{Report, aligned};
use super::wording::error_text;
use crate::choose::Platform;
use crate::engine::Engine;
use crate::error::{Error, Result};
use crate::game::{Depth, Finding, FindingKind, Game, Inventory, Item};
use crate::measure::size_text;
use crate::names::Named;
use crate::pipeline::Progress;

/// Of each list in the text. The JSON has all.
const MOST_LISTED: usize = 10;

pub(super) fn run(folder: &Path, platform: Platform, depth: Depth) -> Result<Report> {
    let engine = Engine::of_project(folder);
    let game = Game::around(folder, engine)?.filter(|game| !game.assets_in(folder).is_empty());
    let inventory =
        Inventory::of_folder(folder, game.as_ref(), platform, depth, &Progress::default())?;
    if inventory.items.is_empty() && inventory.faults.is_empty() {
        return Err(Error::io("the folder holds no textures").in_file(folder));
    }
    let notices: Vec<String> = inventory.faults.iter().map(error_text).collect();
    let finding = |Finding { item, kind, text, bytes }: &Finding| {
        let path = inventory.items[*item].path.to_string_lossy();
        json!({ "path": path, "kind": kind.name(), "text": text, "gpu_bytes": bytes })
    };
    let json = json!({
        "engine": engine.unwrap_or_default().name(),
        "platform": platform.name(),
        "gpu_bytes": inventory.gpu_bytes(),
        "notices": notices,
        "findings": inventory.findings.iter().map(finding).collect::<Vec<_>>(),
        "textures": inventory.items.iter().map(item_json).collect::<Vec<_>>(),
    });
    let target = match &game {
        Some(game) => format!("{} on {}", game.engine.label(), platform.label().to_lowercase()),
        None => "the files as they are".to_owned(),
    };
    let total = size_text(inventory.gpu_bytes());
    let mut lines =
        vec![format!("{total} on the GPU in {} textures, for {target}", inventory.items.len())];
    lines.extend(details(&inventory, folder));
    if depth == Depth::Headers {
        lines.extend([
            String::new(),
            "--texels also finds flat colours, and alpha that is all opaque.".into(),
        ]);
    }
    Ok(Report { lines, json, notices, ..Report::default() })
}

fn item_json(item: &Item) -> Value {
    let shape = item.shipped.shape;
    json!({
        "path": item.path.to_string_lossy(),
        "role": item.role.name(),
        "format": item.shipped.format.name(),
        "width": shape.width,
        "height": shape.height,
        "faces": shape.faces,
        "layers": shape.layers,
        "levels": shape.levels,
        "gpu_bytes": item.shipped.gpu_bytes(),
        "used_by": item.asset.as_ref().map(|asset| asset.used_by()).unwrap_or_default(),
    })
}

fn details(inventory: &Inventory, folder: &Path) -> Vec<String> {
    let name = |path: &Path| path.strip_prefix(folder).unwrap_or(path).display().to_string();
    let sizes = |sums: Vec<(String, u64)>| {
        sums.into_iter().map(|(key, bytes)| (size_text(bytes), key)).collect()
    };
    let folder_of = |item: &Item| match name(item.path.parent().unwrap_or(folder)) {
        top if top.is_empty() => "./".to_owned(),
        inner => inner + "/",
    };
    let mut sections: Vec<(String, Vec<(String, String)>)> = vec![
        ("By folder".into(), sizes(inventory.bytes_by(folder_of))),
        ("By role".into(), sizes(inventory.bytes_by(|item| item.role.name().to_owned()))),
        (
            "Largest".into(),
            sizes(
                inventory
                    .bytes_by(|item| format!("{}, {}", name(&item.path), item.shipped.label())),
            ),
        ),
    ];
    for kind in FindingKind::all() {
        let found: Vec<&Finding> =
            inventory.findings.iter().filter(|finding| finding.kind == kind).collect();
        let Some(first) = found.first() else { continue };
        let is_alike = found.iter().all(|finding| finding.text == first.text);
        let row = |finding: &&Finding| {
            let item = &inventory.items[finding.item];
            let text = if is_alike { String::new() } else { format!(": {}", finding.text) };
            (size_text(item.shipped.gpu_bytes()), name(&item.path) + &text)
        };
        let title = format!(
            "{} ({}). {}",
            kind.label(),
            found.len(),
            if is_alike { &first.text } else { "" }
        );
        sections.push((title.trim_end().to_owned(), found.iter().map(row).collect()));
    }
    let mut lines = Vec::new();
    for (title, rows) in sections {
        lines.extend([String::new(), title]);
        let listed = aligned(&rows[..rows.len().min(MOST_LISTED)]);
        lines.extend(listed.into_iter().map(|line| format!("  {line}")));
        lines.extend(
            rows.get(MOST_LISTED).map(|_| format!("  and {} more", rows.len() - MOST_LISTED)),
        );
    }
    lines
}
