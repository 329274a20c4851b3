//! `texlens build`

use std::path::PathBuf;

use serde_json::json;

use super::progress::progress_bar;
use super::report::{Report, about};
use crate::disk;
use crate::error::{ErrorKind, Result};
use crate::recipe::{self, BuildOptions, BuildStatus, Built, RecipeFile};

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
    /// Remove the outputs that this recipe once wrote and no longer names
    #[arg(long)]
    prune: bool,
}

pub(super) fn run(arguments: &Arguments) -> Result<Report> {
    let mut recipe = RecipeFile::load(&arguments.recipe)?.recipe;
    // It may be behind a link, since the user named it.
    recipe.output = arguments.output.as_deref().map_or(recipe.output, disk::resolved);
    let (mut report, mut rows, mut missed) = (Report::default(), Vec::new(), Vec::new());
    let options = BuildOptions { force: arguments.force, prune: arguments.prune };
    let build = recipe::build(&recipe, options, &progress_bar("Building"))?;
    for built in build.outputs {
        let reason = built.fault();
        let Built { path, status, notices, figures } = built;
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
        let figures = figures.as_ref();
        rows.push(json!({
            "path": path,
            "status": status,
            "reason": reason,
            "notices": notices,
            "gpu_bytes": figures.map(|it| it.gpu_bytes),
            "download_bytes": figures.map(|it| it.download_bytes),
            "score": figures.and_then(|it| it.score),
        }));
    }
    for path in build.pruned {
        report.lines.push(format!("{:11}  {}", "pruned", path.display()));
        rows.push(json!({ "path": path.to_string_lossy(), "status": "pruned", "reason": null, "notices": [] }));
    }
    if rows.is_empty() {
        report.notices.extend(about(&arguments.recipe, ["The recipe names no outputs."]));
    }
    report.failed_gate = (!missed.is_empty()).then(|| missed.join("; "));
    report.json = rows.into();
    Ok(report)
}
