//! `texlens check`

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::arguments::{PAGE_EXTENSIONS, check_kind, check_output};
use super::progress::progress_bar;
use super::report::Report;
use crate::disk;
use crate::error::Result;
use crate::names::Named;
use crate::recipe::{self, Checked, Difference, Measured, Problem, RecipeFile, Total};
use crate::view::html::{self, escaped};

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[arg(value_name = "RECIPE.toml")]
    recipe: PathBuf,
    /// Also say what grew or got worse since this recipe, such as the main branch's
    #[arg(long, value_name = "OLD.toml")]
    against: Option<PathBuf>,
    /// Write the same as one self-contained page
    #[arg(long, value_name = "OUT.html")]
    report: Option<PathBuf>,
}

pub(super) fn run(arguments: &Arguments) -> Result<Report> {
    if let Some(page) = &arguments.report {
        check_kind(page, PAGE_EXTENSIONS)?;
        check_output(page, &[&arguments.recipe])?;
    }
    let file = RecipeFile::load(&arguments.recipe)?;
    let old = arguments.against.as_deref().map(|old| file.earlier_version(old)).transpose()?;
    let checked = recipe::check(&file.recipe, old.as_ref(), &progress_bar("Checking"))?;
    let sections = sections(&checked, &file.recipe.folder, old.is_some());
    if let Some(path) = &arguments.report {
        disk::save_atomically(path, page(&sections).as_bytes())?;
    }
    let lines = |(title, lines): (&str, Vec<String>)| {
        [title.to_owned()].into_iter().chain(lines.into_iter().map(|line| format!("  {line}")))
    };
    let count = checked.problems.len();
    Ok(Report {
        lines: sections.into_iter().flat_map(lines).collect(),
        json: json!({
            "findings": checked.problems.iter().map(problem_json).collect::<Vec<_>>(),
            "totals": checked.totals.iter().map(total_json).collect::<Vec<_>>(),
            "changes": checked.differences.iter().map(difference_json).collect::<Vec<_>>(),
        }),
        failed_gate: (count > 0)
            .then(|| format!("{count} finding{}", if count == 1 { "" } else { "s" })),
        ..Report::default()
    })
}

/// Each with its title.
fn sections(checked: &Checked, folder: &Path, has_old: bool) -> Vec<(&'static str, Vec<String>)> {
    let or_none =
        |lines: Vec<String>| if lines.is_empty() { vec!["None.".to_owned()] } else { lines };
    let mut sections = vec![
        (
            "Findings",
            or_none(checked.problems.iter().map(|problem| problem.line(folder)).collect()),
        ),
        ("Totals", or_none(checked.totals.iter().map(Total::line).collect())),
    ];
    if has_old {
        sections.push((
            "Changes",
            or_none(checked.differences.iter().map(|it| it.line(folder)).collect()),
        ));
    }
    sections
}

fn page(sections: &[(&str, Vec<String>)]) -> String {
    let section = |(title, lines): &(&str, Vec<String>)| {
        let items: String =
            lines.iter().map(|line| format!("<li>{}</li>\n", escaped(line))).collect();
        format!("<h2>{title}</h2>\n<ul>\n{items}</ul>\n")
    };
    html::page("texlens check", &sections.iter().map(section).collect::<String>())
}

fn problem_json(Problem { kind, path, platform, text }: &Problem) -> Value {
    json!({
        "kind": kind.name(),
        "path": path.as_deref().map(Path::to_string_lossy),
        "platform": platform.map(|platform| platform.name()),
        "text": text,
    })
}

fn total_json(Total { platform, bytes, budget, before }: &Total) -> Value {
    json!({
        "platform": platform.name(),
        "gpu_bytes": bytes.gpu,
        "download_bytes": bytes.download,
        "budget": budget.gpu,
        "download": budget.download,
        "before": before.map(|it| json!({ "gpu_bytes": it.gpu, "download_bytes": it.download })),
    })
}

fn difference_json(difference: &Difference) -> Value {
    let side = |Measured { format, figures, .. }: &Measured| {
        json!({
            "format": format.name(),
            "width": figures.size[0],
            "height": figures.size[1],
            "gpu_bytes": figures.gpu_bytes,
            "download_bytes": figures.download_bytes,
            "score": figures.score,
        })
    };
    json!({
        "path": difference.either().map(|it| it.source.paths()[0].to_string_lossy()),
        "platform": difference.either().map(|it| it.platform.name()),
        "grew": difference.grew(),
        "worse": difference.got_worse(),
        "before": difference.before.as_ref().map(side),
        "after": difference.after.as_ref().map(side),
    })
}
