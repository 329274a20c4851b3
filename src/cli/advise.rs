//! `texlens advise`

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::advice_page::{self, Section};
use super::arguments::{check_output, one_of};
use super::progress::Progress;
use super::report::{Report, about, aligned};
use crate::advise::{
    self, Entrant, Output, Pick, Platform, Recipe, RecipeTexture, Thresholds, Trial,
};
use crate::container;
use crate::error::{Error, Result};
use crate::measure::{Yardstick, size_text};
use crate::prepare::{self, Preparation, Role, Source};
use crate::view::Specimens;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// Source images, or folders of them
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
    /// Where the textures will run
    #[arg(long, ignore_case = true, value_parser = one_of(&Platform::ALL, Platform::name))]
    platform: Platform,
    /// GPU memory for all of them, such as 64MiB; the formats that lose least within it are picked
    #[arg(long, value_name = "SIZE", value_parser = advise::parse_size)]
    budget: Option<u64>,
    /// What the texels of every file mean [default: guessed for each]
    #[arg(long, ignore_case = true, value_parser = one_of(&Role::ALL, Role::name))]
    role: Option<Role>,
    /// The score that a role must reach, such as albedo=38 or normal=1.5
    #[arg(long, value_name = "ROLE=SCORE", value_parser = threshold)]
    threshold: Vec<(Role, f64)>,
    /// Write one self-contained page with crops and heatmaps
    #[arg(long, value_name = "OUT.html")]
    report: Option<PathBuf>,
    /// Write the picks as a recipe for `texlens build`
    #[arg(long, value_name = "OUT.toml")]
    recipe: Option<PathBuf>,
}

fn threshold(text: &str) -> Result<(Role, f64)> {
    let parts = text.split_once('=').and_then(|(role, score)| {
        Some((role, score.parse().ok().filter(|score: &f64| score.is_finite() && *score >= 0.0)?))
    });
    let (role, score) =
        parts.ok_or_else(|| Error::usage("expected a role and a score, such as albedo=38"))?;
    Ok((role.parse()?, score))
}

/// All that is kept of a texture once it has been tried.
struct Tried {
    path: PathBuf,
    role: Role,
    trials: Vec<Trial>,
    specimens: Specimens,
}

fn try_file(path: &Path, arguments: &Arguments, notices: &mut Vec<String>) -> Result<Tried> {
    let file = container::open(path)?;
    let role = arguments.role.unwrap_or_else(|| prepare::guess_file_role(path, &file).role);
    let reference = prepare::prepare(&file.texture, &Preparation::new(role))?;
    notices.extend(about(
        path,
        file.notices.iter().chain(&reference.notices).chain(&prepare::warnings(&file, role)),
    ));
    let mut tried =
        Tried { path: path.to_owned(), role, trials: Vec::new(), specimens: Specimens::default() };
    for storage in advise::contenders(arguments.platform, role, &reference.texture) {
        let realized = advise::realize(&reference.texture, role, storage)?;
        if arguments.report.is_some() {
            tried.specimens.add(&reference.texture, role, &realized.judged)?;
        }
        tried.trials.push(realized.trial);
    }
    Ok(tried)
}

pub(super) fn run(arguments: &Arguments) -> Result<Report> {
    let (mut report, mut paths) = (Report::default(), Vec::new());
    for path in &arguments.paths {
        let found =
            if path.is_dir() { container::textures_in_folder(path)? } else { vec![path.clone()] };
        if found.is_empty() {
            report.failures.push(Error::io("the folder holds no textures").in_file(path));
        }
        paths.extend(found);
    }
    for output in arguments.report.iter().chain(&arguments.recipe) {
        check_output(output, &paths.iter().map(PathBuf::as_path).collect::<Vec<_>>())?;
    }
    let mut textures = Vec::new();
    let bar = Progress::new("Trying formats".to_owned());
    for (done, path) in paths.iter().enumerate() {
        bar.set(done, paths.len());
        match try_file(path, arguments, &mut report.notices) {
            Ok(tried) => textures.push(tried),
            Err(error) => report.failures.push(error.in_file(path)),
        }
    }

    let mut thresholds = Thresholds::default();
    arguments.threshold.iter().for_each(|(role, score)| thresholds.set(*role, *score));
    let entrants: Vec<_> = textures
        .iter()
        .map(|tried| Entrant { role: tried.role, trials: &tried.trials, fixed: None })
        .collect();
    let allocation = advise::allocate(&entrants, &thresholds, arguments.budget);
    let picked: Vec<(&Tried, Pick)> = textures
        .iter()
        .zip(allocation.picks)
        .filter_map(|(tried, pick)| Some((tried, pick?)))
        .collect();
    let total = format!(
        "{} on the GPU for {}",
        size_text(allocation.gpu_bytes),
        arguments.platform.label().to_lowercase()
    );
    if !allocation.fits {
        report.failed_gate =
            Some(format!("even the smallest formats take {total}, which is over the budget"));
    }
    if let Some(path) = &arguments.report {
        let sections = picked.iter().map(|(tried, pick)| Section {
            path: &tried.path,
            role: tried.role,
            trials: &tried.trials,
            specimens: &tried.specimens,
            pick,
        });
        container::save_atomically(
            path,
            advice_page::page(&total, sections, &report.failures).as_bytes(),
        )?;
    }
    if let Some(path) = &arguments.recipe {
        save_recipe(path, arguments, thresholds, &picked)?;
    }

    let rows: Vec<_> = picked
        .iter()
        .map(|(tried, pick)| {
            (
                tried.path.display().to_string(),
                format!(
                    "{}: {}. {}",
                    tried.role.name(),
                    tried.trials[pick.index].storage.label(),
                    pick.reason
                ),
            )
        })
        .collect();
    report.lines = aligned(&rows).into_iter().chain([total]).collect();
    let failures = report.failures.iter().map(|error| json!({ "path": error.path().map(Path::to_string_lossy), "role": null, "pick": null, "reason": error.to_string(), "candidates": [], "failed": true }));
    report.json =
        picked.iter().map(|(tried, pick)| pick_json(tried, pick)).chain(failures).collect();
    Ok(report)
}

fn pick_json(tried: &Tried, pick: &Pick) -> Value {
    let candidate = |trial: &Trial| json!({ "format": trial.storage.settings.format.name(), "half": trial.storage.half, "bytes": trial.bytes, "gpu_bytes": trial.gpu_bytes, "score": trial.score });
    let picked = &tried.trials[pick.index];
    json!({
        "path": tried.path.to_string_lossy(),
        "role": tried.role.name(),
        "pick": picked.storage.settings.format.name(),
        "half": picked.storage.half,
        "gpu_bytes": picked.gpu_bytes,
        "metric": Yardstick::of(tried.role).name,
        "reason": pick.reason,
        "candidates": tried.trials.iter().map(candidate).collect::<Vec<_>>(),
    })
}

fn save_recipe(
    path: &Path,
    arguments: &Arguments,
    thresholds: Thresholds,
    picked: &[(&Tried, Pick)],
) -> Result<()> {
    let textures = picked.iter().map(|(tried, pick)| RecipeTexture {
        source: Source::File(tried.path.clone()),
        layer: None,
        preparation: Preparation::new(tried.role),
        outputs: vec![Output::advised(
            arguments.platform,
            tried.role,
            &tried.trials[pick.index],
            &thresholds,
        )],
    });
    let mut recipe = Recipe {
        thresholds,
        platform: arguments.platform,
        budget: arguments.budget,
        ..Recipe::new(path, textures.collect())
    };
    recipe.name_outputs();
    recipe.save(path)
}
