//! Whether a recipe and what was made from it are in order, for a build server. Nothing is written.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};

use strum::{EnumMessage, IntoStaticStr, VariantArray};

use super::make::Maker;
use super::scope::Job;
use super::{Action, Contexts, Plan, Recipe};
use crate::choose::{Budget, Bytes, Platform};
use crate::disk::{Figures, Record};
use crate::error::{Error, ErrorKind, Result, contained};
use crate::game::godot;
use crate::measure::{RoleMetric, size_text};
use crate::names::Named;
use crate::pipeline::{Progress, Source};
use crate::texture::Format;

/// A score that falls by less is the same.
const LEAST_LOSS_DECIBELS: f64 = 0.1;

#[derive(Clone, Copy, Debug, PartialEq, Eq, VariantArray, IntoStaticStr, EnumMessage)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum ProblemKind {
    #[strum(message = "No pick")]
    NoPick,
    #[strum(message = "Broken rule")]
    BrokenRule,
    #[strum(message = "Missed gate")]
    MissedGate,
    #[strum(message = "Stale output")]
    StaleOutput,
    #[strum(message = "Over budget")]
    OverBudget,
    #[strum(message = "Unreadable")]
    Unreadable,
}

#[derive(Clone, Debug)]
pub(crate) struct Problem {
    pub kind: ProblemKind,
    /// `None` for a budget.
    pub path: Option<PathBuf>,
    pub platform: Option<Platform>,
    pub text: String,
}

/// One output, as it would be built today.
#[derive(Clone, Debug)]
pub(crate) struct Measured {
    pub source: Source,
    pub platform: Platform,
    pub format: Format,
    /// The variant's.
    pub label: String,
    pub figures: Figures,
}

/// An output that is not what another recipe made. One of the two may be missing.
#[derive(Clone, Debug)]
pub(crate) struct Difference {
    pub before: Option<Measured>,
    pub after: Option<Measured>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Total {
    pub platform: Platform,
    pub bytes: Bytes,
    pub budget: Budget,
    /// Of the other recipe, if there is one.
    pub before: Option<Bytes>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Checked {
    pub problems: Vec<Problem>,
    pub totals: Vec<Total>,
    /// What grew most comes first.
    pub differences: Vec<Difference>,
}

/// Such as `art/wall.png on mobile`.
fn subject(path: Option<&Path>, platform: Option<Platform>, folder: &Path) -> String {
    let path = path.map(|path| path.strip_prefix(folder).unwrap_or(path).display().to_string());
    Vec::from_iter(path.into_iter().chain(platform.map(|it| it.name().to_owned()))).join(" on ")
}

impl Problem {
    /// With its path from `folder`.
    pub fn line(&self, folder: &Path) -> String {
        format!(
            "{}: {}. {}",
            self.kind.label(),
            subject(self.path.as_deref(), self.platform, folder),
            self.text
        )
    }
}

impl Total {
    pub fn line(&self) -> String {
        let part = |now: u64, limit: Option<u64>, before: Option<u64>| {
            let limit = limit.map(|limit| format!(" of {}", size_text(limit)));
            let before = before.map(|before| format!(" (it was {})", size_text(before)));
            size_text(now) + &limit.unwrap_or_default() + &before.unwrap_or_default()
        };
        let gpu = part(self.bytes.gpu, self.budget.gpu, self.before.map(|it| it.gpu));
        let download =
            part(self.bytes.download, self.budget.download, self.before.map(|it| it.download));
        format!("{}: {gpu} on the GPU, and {download} to download", self.platform.name())
    }
}

impl Measured {
    fn decibels(&self) -> f64 {
        let metric = self.figures.role.parse().map(RoleMetric::of);
        self.figures.score.zip(metric.ok()).map_or(f64::INFINITY, |(score, it)| it.decibels(score))
    }

    /// Such as `BC1 512x512, 171 KiB, 38.20 dB`.
    pub fn text(&self) -> String {
        let Figures { role, size: [width, height], gpu_bytes, score, .. } = &self.figures;
        let score =
            role.parse().map(|role| RoleMetric::of(role).text(score.unwrap_or(f64::INFINITY)));
        format!(
            "{} {width}x{height}, {}, {}",
            self.label,
            size_text(*gpu_bytes),
            score.unwrap_or_default()
        )
    }
}

impl Difference {
    pub fn either(&self) -> Option<&Measured> {
        self.after.as_ref().or(self.before.as_ref())
    }

    fn growth(&self, bytes: fn(&Figures) -> u64) -> i64 {
        let of = |side: &Option<Measured>| side.as_ref().map_or(0, |it| bytes(&it.figures) as i64);
        of(&self.after) - of(&self.before)
    }

    pub fn grew(&self) -> bool {
        self.growth(|it| it.gpu_bytes) > 0 || self.growth(|it| it.download_bytes) > 0
    }

    /// A score is against the source at its cap, so a lower cap counts as worse by itself.
    pub fn got_worse(&self) -> bool {
        let Some((before, after)) = self.before.as_ref().zip(self.after.as_ref()) else {
            return false;
        };
        after.decibels() < before.decibels() - LEAST_LOSS_DECIBELS
            || after.label == before.label && after.figures.size < before.figures.size
    }

    /// With its path from `folder`.
    pub fn line(&self, folder: &Path) -> String {
        let (path, platform) =
            self.either().map(|it| (it.source.paths()[0].as_path(), it.platform)).unzip();
        format!("{} {}", subject(path, platform, folder), self.text())
    }

    fn text(&self) -> String {
        match (&self.before, &self.after) {
            (Some(before), Some(after)) => {
                let verb = match (self.grew(), self.got_worse()) {
                    (true, true) => "grew and got worse",
                    (true, false) => "grew",
                    (false, true) => "got worse",
                    (false, false) => "changed",
                };
                format!("{verb}: from {} to {}", before.text(), after.text())
            }
            (None, Some(after)) => format!("is new: {}", after.text()),
            (before, None) => {
                format!("is gone: {}", before.as_ref().map(Measured::text).unwrap_or_default())
            }
        }
    }
}

/// Finds outputs' figures: in the records of earlier builds, or else by encoding in memory.
struct Measurer {
    maker: Maker,
    /// By the hash of the inputs, with how a gate is missed.
    known: HashMap<u64, (Figures, Option<String>)>,
}

impl Measurer {
    fn measured(&mut self, job: &Job, progress: &Progress) -> Result<(Measured, Option<String>)> {
        let inputs = self.maker.inputs_hash(job)?;
        if !self.known.contains_key(&inputs) {
            let made = contained(|| self.maker.make(job, progress))?;
            self.known.insert(inputs, (made.figures, made.missed_gate.and_then(|it| it.miss())));
        }
        let (figures, miss) = self.known[&inputs].clone();
        let (platform, label) = (job.output.platform, job.output.variant.label());
        Ok((
            Measured {
                source: job.source.resolved(),
                platform,
                format: job.output.variant.settings.format,
                label,
                figures,
            },
            miss,
        ))
    }
}

pub(crate) fn check(
    recipe: &Recipe,
    against: Option<&Recipe>,
    progress: &Progress,
) -> Result<Checked> {
    let contexts = recipe.contexts()?;
    let work = recipe.work(&contexts, true)?;
    let mut checked = Checked::default();
    let game_faults = contexts.game.iter().flat_map(|game| &game.faults);
    work.faults.iter().chain(game_faults).for_each(|error| checked.add_error(error, None));
    for (path, platform) in &work.unpicked {
        checked.add(
            ProblemKind::NoPick,
            path,
            Some(*platform),
            "It has no pick, and no rule names one format for it.",
        );
    }

    let record = Record::of(&recipe.output);
    let blocks =
        contexts.game.as_ref().map(|game| Record::of(&game.root.join(godot::BLOCKS_FOLDER)));
    let known = blocks.iter().chain([&record]).flat_map(Record::figures_by_inputs);
    let known = known.map(|(inputs, figures)| (inputs, (figures.clone(), None))).collect();
    let mut measurer = Measurer { maker: Maker::default(), known };
    // A game that is neither applied to nor built for is taken to be waiting for `apply`.
    let is_applied =
        contexts.game.as_ref().is_some_and(|game| !game.journal.is_empty() || record.is_empty());
    let mut outputs = Vec::new();
    for (index, job) in work.jobs.iter().enumerate() {
        let (path, platform) = (&job.source.paths()[0], job.output.platform);
        let rule = job.context.rule_against(
            job.output.variant.settings.format,
            job.role,
            recipe.goals.target(platform),
        );
        if let Some(number) = rule.filter(|_| job.output.is_advised) {
            let text = format!(
                "It was advised {}, which rule {number} does not allow.",
                job.output.variant.label()
            );
            checked.add(ProblemKind::BrokenRule, path, Some(platform), text);
        }
        match measurer.measured(job, &progress.part(index, work.jobs.len())) {
            Ok((output, miss)) => {
                let inputs = measurer.maker.inputs_hash(job)?;
                if let Some(miss) = miss {
                    checked.add(
                        ProblemKind::MissedGate,
                        path,
                        Some(platform),
                        format!("As {}, {miss}.", output.label),
                    );
                } else if !is_applied
                    && record.intact(&job.output.path).is_none_or(|it| it.inputs != inputs)
                {
                    let file = recipe.output.join(&job.output.path);
                    let text = if file.exists() {
                        "It is not what a build would write now."
                    } else {
                        "It has not been built."
                    };
                    checked.add(ProblemKind::StaleOutput, &file, Some(platform), text);
                }
                outputs.push(output);
            }
            Err(error) if error.kind() == ErrorKind::Cancelled => return Err(error),
            Err(error) => checked.add_error(&error.in_file(path), Some(platform)),
        }
    }
    if is_applied {
        checked.add_unapplied(recipe, &contexts)?;
    }

    let before =
        against.map(|old| measure_all(old, &contexts, &mut measurer, progress)).transpose()?;
    checked.add_totals(recipe, &outputs, before.as_deref());
    checked.differences = before.map(|before| differences(before, outputs)).unwrap_or_default();
    Ok(checked)
}

/// On today's sources. An output whose source is gone is left out.
fn measure_all(
    old: &Recipe,
    contexts: &Contexts,
    measurer: &mut Measurer,
    progress: &Progress,
) -> Result<Vec<Measured>> {
    let game = contexts.game.clone().filter(|game| old.goals.engine == Some(game.engine));
    let jobs = old.work(&old.contexts_in(game), false)?.jobs;
    let all = jobs.iter().filter_map(|job| measurer.measured(job, &progress.silent()).ok());
    let all = all.map(|(output, _)| output).collect();
    progress.check().map(|()| all)
}

fn differences(before: Vec<Measured>, after: Vec<Measured>) -> Vec<Difference> {
    let key = |output: &Measured| (output.source.clone(), output.platform);
    let places = super::namesakes(after.iter().map(key), before.iter().map(key));
    let mut before: Vec<Option<Measured>> = before.into_iter().map(Some).collect();
    let pair = |(after, place): (Measured, Option<usize>)| Difference {
        before: place.and_then(|place| before[place].take()),
        after: Some(after),
    };
    let mut all: Vec<Difference> = after.into_iter().zip(places).map(pair).collect();
    all.extend(
        before.into_iter().flatten().map(|gone| Difference { before: Some(gone), after: None }),
    );
    let essence = |side: &Option<Measured>| {
        side.as_ref().map(|it| (it.label.clone(), it.figures.size, it.figures.gpu_bytes))
    };
    all.retain(|it| essence(&it.before) != essence(&it.after) || it.got_worse());
    all.sort_by_key(|difference| -difference.growth(|it| it.gpu_bytes));
    all
}

impl Checked {
    fn add(
        &mut self,
        kind: ProblemKind,
        path: &Path,
        platform: Option<Platform>,
        text: impl Into<String>,
    ) {
        self.problems.push(Problem {
            kind,
            path: Some(path.to_owned()),
            platform,
            text: text.into(),
        });
    }

    fn add_error(&mut self, error: &Error, platform: Option<Platform>) {
        let is_missed = error.kind() == ErrorKind::TargetMissed;
        let kind = if is_missed { ProblemKind::MissedGate } else { ProblemKind::Unreadable };
        let path = error.path().map(ToOwned::to_owned);
        self.problems.push(Problem { kind, path, platform, text: error.cause().to_owned() });
    }

    fn add_unapplied(&mut self, recipe: &Recipe, contexts: &Contexts) -> Result<()> {
        let is_settings_only =
            contexts.game.as_ref().is_some_and(|game| game.journal.settings_only);
        let action = if is_settings_only { Action::ApplySettings } else { Action::Apply };
        for file in Plan::of(recipe, contexts, action)?.files()? {
            if file.is_change() {
                self.add(
                    ProblemKind::StaleOutput,
                    &file.path,
                    None,
                    "Applying the recipe would change it.",
                );
            }
        }
        Ok(())
    }

    fn add_totals(&mut self, recipe: &Recipe, outputs: &[Measured], before: Option<&[Measured]>) {
        let sums = |outputs: &[Measured]| {
            let mut sums: BTreeMap<Platform, Bytes> = BTreeMap::new();
            for Measured { platform, figures, .. } in outputs {
                let sum = sums.entry(*platform).or_default();
                *sum = *sum + Bytes { gpu: figures.gpu_bytes, download: figures.download_bytes };
            }
            sums
        };
        let before = before.map(sums);
        for (platform, bytes) in sums(outputs) {
            let budget = recipe.goals.budget(platform);
            let before =
                before.as_ref().map(|sums| sums.get(&platform).copied().unwrap_or_default());
            self.totals.push(Total { platform, bytes, budget, before });
            for (limit, used, kind) in [
                (budget.gpu, bytes.gpu, "on the GPU"),
                (budget.download, bytes.download, "to download"),
            ] {
                if let Some(limit) = limit.filter(|limit| used > *limit) {
                    let [used, over, limit] = [used, used - limit, limit].map(size_text);
                    let text = format!(
                        "The textures take {used} {kind}, which is {over} over the budget of {limit}."
                    );
                    self.problems.push(Problem {
                        kind: ProblemKind::OverBudget,
                        path: None,
                        platform: Some(platform),
                        text,
                    });
                }
            }
        }
    }
}
