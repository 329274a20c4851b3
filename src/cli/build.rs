//! `texlens build`

use std::path::PathBuf;

use serde_json::json;

use super::progress::progress_bar;
use super::report::{Report, about};
use crate::disk;
use crate::error::{ErrorKind, Result};
use crate::recipe::{self, BuildStatus, Built, RecipeFile};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// From `texlens advise --recipe`, or from the window
    #[arg(value_name = "RECIPE.toml")]
    recipe: PathBuf,
    /// Write to this folder in place of the recipe's own
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
    /// Also export what is up to date
    #[arg(long)]
    force: bool,
}

pub(super) fn run(arguments: &Arguments) -> Result<Report> {
    let mut recipe = RecipeFile::load(&arguments.recipe)?.recipe;
    // It may be behind a link, since the user named it.
    recipe.output = arguments.output.as_deref().map_or(recipe.output, disk::resolved);
    let (mut report, mut rows, mut missed) = (Report::default(), Vec::new(), Vec::new());
    for built in recipe::build(&recipe, arguments.force, &progress_bar("Building"))? {
        let reason = built.fault();
        let Built { path, status, notices } = built;
        let status = match status {
            BuildStatus::Written => "written",
            BuildStatus::UpToDate => "up-to-date",
            BuildStatus::FailedGate { .. } => {
                missed.extend(reason.clone());
                "failed-gate"
            }
            BuildStatus::Failed(error) => {
                let is_missed = error.kind() == ErrorKind::TargetMissed;
                report.failures.push(error);
                if is_missed { "failed-gate" } else { "failed" }
            }
        };
        report.notices.extend(about(&path, &notices));
        report.lines.push(format!("{status:11}  {}", path.display()));
        let path = path.to_string_lossy();
        rows.push(json!({ "path": path, "status": status, "reason": reason, "notices": notices }));
    }
    if rows.is_empty() {
        report.notices.extend(about(&arguments.recipe, ["The recipe names no outputs."]));
    }
    report.failed_gate = (!missed.is_empty()).then(|| missed.join("; "));
    report.json = rows.into();
    Ok(report)
}
