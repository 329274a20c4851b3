//! `texlens build`

use std::path::PathBuf;

use serde_json::json;

use super::progress::Progress;
use super::report::{Report, about};
use crate::advise::{self, Built, Recipe};
use crate::error::Result;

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
    let mut recipe = Recipe::load(&arguments.recipe)?;
    arguments.output.iter().for_each(|folder| recipe.redirect(folder));
    let bar = Progress::new("Building".to_owned());
    let (mut report, mut rows, mut missed) = (Report::default(), Vec::new(), Vec::new());
    for (path, built) in advise::build(&recipe, arguments.force, |done, total| bar.set(done, total))
    {
        let (status, reason) = match built {
            Built::Written(notices) => {
                report.notices.extend(about(&path, notices));
                ("written", None)
            }
            Built::UpToDate => ("up-to-date", None),
            Built::FailedGate { score, gate } => {
                let reason = format!("{}: {}", path.display(), Built::gate_text(score, gate));
                missed.push(reason.clone());
                ("failed-gate", Some(reason))
            }
            Built::Failed(error) => {
                report.failures.push(error.clone());
                ("failed", Some(error.to_string()))
            }
        };
        report.lines.push(format!("{status:11}  {}", path.display()));
        rows.push(json!({ "path": path.to_string_lossy(), "status": status, "reason": reason }));
    }
    if rows.is_empty() {
        report.notices.extend(about(&arguments.recipe, ["The recipe names no outputs."]));
    }
    report.failed_gate = (!missed.is_empty()).then(|| missed.join("; "));
    report.json = rows.into();
    Ok(report)
}
