//! `texlens advise`

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::advice_page;
use super::arguments::{check_output, one_of};
use super::progress::progress_bar;
use super::report::{Report, about, aligned};
use crate::advise::{self, Budget, Entrant, Pick, Platform, Thresholds};
use crate::container;
use crate::error::{Error, Result};
use crate::measure::{RoleMetric, size_text};
use crate::pipeline::{self, Progress, SourceFile, SourceSettings, Trial};
use crate::prepare::{Role, Source};
use crate::recipe::{Goals, Output, Recipe, RecipeFile, RecipeTexture, Settings};
use crate::view::Crops;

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
    /// The same for what they add to a download, alone or with --budget; RDO is then tried too
    #[arg(long, value_name = "SIZE", value_parser = advise::parse_size)]
    download: Option<u64>,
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
pub(super) struct Tried {
    pub path: PathBuf,
    pub role: Role,
    pub trials: Vec<Trial>,
    pub crops: Crops,
    notices: Vec<String>,
    is_weak_guess: bool,
}

impl Tried {
    fn of(
        path: &Path,
        arguments: &Arguments,
        Goals { thresholds, budget }: &Goals,
        lists_all: bool,
        progress: &Progress,
    ) -> Result<Self> {
        let (path, mut crops) = (path.to_owned(), Crops::default());
        let settings = SourceSettings { role: arguments.role, ..SourceSettings::default() };
        let opened = SourceFile::open(&Source::File(path.clone()), &settings)?;
        let reference = pipeline::source(&opened, &settings)?;
        let variants =
            advise::variants(arguments.platform, &reference, arguments.download.is_some());
        let trials = if lists_all || budget.is_set() {
            // A budget may pick one that misses its threshold.
            let thresholds = (!budget.is_set()).then_some(thresholds);
            let weighs = lists_all || budget.download.is_some();
            advise::try_all(&reference, &variants, thresholds, weighs, progress, |sampled| {
                let mut pages = arguments.report.iter();
                pages.try_for_each(|_| crops.add(&reference.texture, reference.role, sampled))
            })?
        } else {
            advise::try_for_pick(&reference, &variants, thresholds, progress)?
        };
        let is_weak_guess = arguments.role.is_none() && opened.guess.is_weak;
        Ok(Self {
            path,
            role: reference.role,
            trials,
            crops,
            notices: reference.notices,
            is_weak_guess,
        })
    }

    fn notices(&self, pick: &Pick) -> Vec<String> {
        [&self.notices[..], &self.trials[pick.index].notices].concat()
    }
}

/// `lists_all` if every candidate's figures will be printed.
pub(super) fn run(arguments: &Arguments, lists_all: bool) -> Result<Report> {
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
    let (budget, lists_all) = (
        Budget { gpu: arguments.budget, download: arguments.download },
        lists_all || arguments.report.is_some(),
    );
    let mut goals = Goals { budget, ..Goals::default() };
    arguments.threshold.iter().for_each(|(role, score)| goals.thresholds.set(*role, *score));
    let (mut textures, bar) = (Vec::new(), progress_bar("Trying formats"));
    for (done, path) in paths.iter().enumerate() {
        match Tried::of(path, arguments, &goals, lists_all, &bar.part(done, paths.len())) {
            Ok(tried) => textures.push(tried),
            Err(error) => report.failures.push(error.in_file(path)),
        }
    }

    let entrants: Vec<_> = textures
        .iter()
        .map(|tried| Entrant { role: tried.role, trials: &tried.trials, fixed: None })
        .collect();
    let allocation = advise::allocate(&entrants, &goals.thresholds, goals.budget);
    let picked: Vec<(&Tried, Pick)> = textures
        .iter()
        .zip(allocation.picks)
        .filter_map(|(tried, pick)| Some((tried, pick?)))
        .collect();
    let download =
        allocation.download_bytes.map(|it| format!(" and {} to download", size_text(it)));
    let total = format!(
        "{} on the GPU{} for {}",
        size_text(allocation.gpu_bytes),
        download.unwrap_or_default(),
        arguments.platform.label().to_lowercase()
    );
    if !allocation.fits {
        report.failed_gate =
            Some(format!("even the smallest formats take {total}, which is over the budget"));
    }
    if let Some(path) = &arguments.report {
        let page = advice_page::page(&total, &picked, &report.failures);
        container::save_atomically(path, page.as_bytes())?;
    }
    if let Some(path) = &arguments.recipe {
        save_recipe(path, arguments, goals, &picked)?;
    }

    let mut rows = Vec::new();
    for (tried, pick) in &picked {
        let (role, Trial { variant, cost, score, download_bytes, .. }) =
            (tried.role.name(), &tried.trials[pick.index]);
        let download = download_bytes
            .filter(|_| budget.download.is_some())
            .map(|it| format!("{} to download", size_text(it)));
        let figures = [
            variant.label(),
            download.unwrap_or(size_text(cost.bytes)),
            RoleMetric::of(tried.role).text(*score),
        ];
        let doubt = if tried.is_weak_guess { " (a weak guess)" } else { "" };
        rows.push((
            tried.path.display().to_string(),
            format!("{role}{doubt}: {}. {}", figures.join(", "), pick.why.text),
        ));
        report.notices.extend(about(&tried.path, tried.notices(pick)));
    }
    report.lines = aligned(&rows).into_iter().chain([total]).collect();
    let failures = report.failures.iter().map(|error| json!({ "path": error.path().map(Path::to_string_lossy), "role": null, "pick": null, "reason": error.to_string(), "candidates": [], "notices": [], "failed": true }));
    report.json = picked
        .iter()
        .map(|(tried, pick)| pick_json(tried, pick, &goals.thresholds))
        .chain(failures)
        .collect();
    Ok(report)
}

fn pick_json(tried: &Tried, pick: &Pick, thresholds: &Thresholds) -> Value {
    let lambda = |trial: &Trial| f64::from(trial.variant.settings.rdo_hundredths) / 100.0;
    let etc1s_quality = |trial: &Trial| {
        Some(trial.variant.settings).filter(|it| it.has_etc1s_quality()).map(|it| it.etc1s_level())
    };
    let candidate = |trial: &Trial| {
        let failure = thresholds.first_failure(tried.role, trial);
        json!({
            "format": trial.variant.settings.format.name(),
            "half": trial.variant.scale() == 0.5,
            "scale": trial.variant.scale(),
            "bytes": trial.cost.bytes,
            "gpu_bytes": trial.cost.gpu_bytes,
            "download_bytes": trial.download_bytes,
            "rdo": lambda(trial),
            "etc1s_quality": etc1s_quality(trial),
            "score": trial.score,
            "color_shift": trial.seen.shift.map(|(flaw, _)| flaw.value),
            "p99": trial.seen.tail.map(|flaw| flaw.value),
            "failed_gate": failure.map(|check| ["gate", "gate_shift", "gate_p99"][check.gate as usize]),
            "worst_texel": failure.and_then(|check| check.at),
        })
    };
    let picked = &tried.trials[pick.index];
    json!({
        "path": tried.path.to_string_lossy(),
        "role": tried.role.name(),
        "pick": picked.variant.settings.format.name(),
        "half": picked.variant.scale() == 0.5,
        "scale": picked.variant.scale(),
        "rdo": lambda(picked),
        "etc1s_quality": etc1s_quality(picked),
        "gpu_bytes": picked.cost.gpu_bytes,
        "download_bytes": picked.download_bytes,
        "metric": RoleMetric::of(tried.role).name,
        "reason": pick.why.text,
        "notices": tried.notices(pick),
        "candidates": tried.trials.iter().map(candidate).collect::<Vec<_>>(),
    })
}

/// A recipe that is already there keeps its comments, and its outputs' paths.
fn save_recipe(
    path: &Path,
    &Arguments { platform, ref paths, .. }: &Arguments,
    goals: Goals,
    picked: &[(&Tried, Pick)],
) -> Result<()> {
    let textures = picked.iter().map(|(Tried { path, role, trials, .. }, pick)| {
        let input = SourceSettings { role: Some(*role), ..SourceSettings::default() };
        let output = Output::advised(platform, *role, &trials[pick.index], &goals.thresholds);
        let settings = Settings { input, outputs: vec![output] };
        RecipeTexture { source: Source::File(path.clone()), settings }
    });
    let (mut recipe, earlier) =
        (Recipe::new(path, textures.collect()), RecipeFile::load(path).ok());
    (recipe.goals, recipe.platform) = (goals, platform);
    let folders: Vec<_> = paths.iter().filter(|path| path.is_dir()).cloned().collect();
    recipe.name_outputs(earlier.as_ref().map(|file| &file.recipe), &folders);
    recipe.save(path, earlier.as_ref()).map(drop)
}
