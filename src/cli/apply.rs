//! `texlens apply`

use std::path::PathBuf;

use serde_json::json;

use super::progress::progress_bar;
use super::report::{Report, about};
use super::wording::error_text;
use crate::error::Result;
use crate::recipe::{Action, FileChange, FileStatus, Plan, RecipeFile};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// From `texlens advise PROJECT --recipe`, or from the window
    #[arg(value_name = "RECIPE.toml")]
    recipe: PathBuf,
    /// Show what would change, and change nothing
    #[arg(long)]
    dry_run: bool,
    /// Put every file back as it was before the first apply
    #[arg(long, conflicts_with = "settings_only")]
    revert: bool,
    /// In Godot, write its own import keys and no add-on; Godot then encodes by itself
    #[arg(long)]
    settings_only: bool,
}

pub(super) fn run(arguments: &Arguments) -> Result<Report> {
    let action = match arguments {
        Arguments { revert: true, .. } => Action::Revert,
        Arguments { settings_only: true, .. } => Action::ApplySettings,
        _ => Action::Apply,
    };
    let recipe = RecipeFile::load(&arguments.recipe)?.recipe;
    let plan = Plan::of(&recipe, &recipe.contexts()?, action)
        .map_err(|error| error.in_file(&arguments.recipe))?;
    let mut report = Report { notices: plan.notices.clone(), ..Report::default() };
    let files =
        if arguments.dry_run { plan.files()? } else { plan.carry_out(&progress_bar("Encoding"))? };
    let mut rows = Vec::new();
    for FileChange { path, status, changes, notices, error, .. } in &files {
        let word: &str = status.into();
        if *status != FileStatus::Unchanged {
            report.lines.push(format!("{word:8}  {}", path.display()));
            report.lines.extend(changes.iter().map(|change| format!("            {change}")));
        }
        report.notices.extend(about(path, notices));
        report.failures.extend(error.clone());
        let reason = error.as_ref().map(error_text);
        let path = path.to_string_lossy();
        rows.push(json!({ "path": path, "status": word, "changes": changes, "notices": notices, "reason": reason }));
    }
    report.lines.push(
        match (files.iter().filter(|file| file.is_change()).count(), arguments.dry_run) {
            (0, _) => "Nothing to change.".to_owned(),
            (count, true) => format!("Files that would change: {count}. Nothing was written."),
            (count, false) if action == Action::Revert => format!("Files put back: {count}."),
            (count, false) => format!("Files changed: {count}. --revert puts them back."),
        },
    );
    report.json = rows.into();
    Ok(report)
}
