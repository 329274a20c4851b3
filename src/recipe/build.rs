//! Exporting all that a recipe names, and skipping what is up to date.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use super::Recipe;
use super::make::Maker;
use super::scope::Job;
use crate::disk::{self, Figures, Record, identity, resolved};
use crate::error::{Error, Result, contained};
use crate::pipeline::Progress;

/// One output of a recipe, after a build.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Built {
    /// The output's file.
    pub path: PathBuf,
    /// What became of it.
    pub status: BuildStatus,
    /// What was repaired, assumed or dropped on the way to it, also if it was up to date.
    pub notices: Vec<String>,
    /// `None` if it failed.
    pub(crate) figures: Option<Figures>,
}

/// What became of one output. Only `Written` changes the file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum BuildStatus {
    /// The file was exported.
    Written,
    /// The sources, the settings and the file are as the last build left them.
    UpToDate,
    /// The score missed the output's gate.
    #[non_exhaustive]
    FailedGate {
        /// The recipe's key for the gate, such as `gate` or `gate_shift`.
        key: &'static str,
        /// The figure that it judges, which for `gate` is as [`crate::Trial::score`].
        score: f64,
        /// What it had to reach.
        gate: f64,
    },
    /// A source cannot be read, a target cannot be met, or the file cannot be written.
    Failed(Error),
}

impl BuildStatus {
    /// How the gate is missed.
    pub(super) fn miss(&self) -> Option<String> {
        let Self::FailedGate { key, score, gate } = self else { return None };
        Some(format!("its score of {score:.2} misses the {key} of {gate}"))
    }
}

impl Built {
    /// Why the file was not brought up to date, with its path.
    pub fn fault(&self) -> Option<String> {
        match &self.status {
            BuildStatus::Failed(error) => Some(error.to_string()),
            status => Some(format!("{}: {}", self.path.display(), status.miss()?)),
        }
    }

    fn failed(path: PathBuf, error: Error) -> Self {
        let status = BuildStatus::Failed(error.in_file(&path));
        Self { path, status, notices: Vec::new(), figures: None }
    }
}

#[derive(Clone, Copy, Default)]
pub(crate) struct BuildOptions {
    /// Also exports what is up to date.
    pub force: bool,
    /// Removes the outputs that the recipe once wrote and no longer names.
    pub prune: bool,
}

pub(crate) struct Build {
    pub outputs: Vec<Built>,
    pub pruned: Vec<PathBuf>,
}

/// One result for each output.
pub(crate) fn build(recipe: &Recipe, options: BuildOptions, progress: &Progress) -> Result<Build> {
    let work = recipe.work(&recipe.contexts()?, false)?;
    let destination =
        Destination { folder: &recipe.output, owner: &recipe.name, force: options.force };
    let listed = recipe.textures.iter().flat_map(|texture| texture.source.paths());
    let sources = listed.chain(work.jobs.iter().flat_map(|job| job.source.paths()));
    let sources: HashSet<PathBuf> = sources.map(|path| resolved(path)).collect();
    let mut outputs = destination.build_beside(&work.jobs, &sources, progress)?;
    for (built, job) in outputs.iter_mut().zip(&work.jobs) {
        built.notices.extend(recipe.notices.get(&job.output.path).cloned());
    }
    let mut pruned = Vec::new();
    // A source that cannot be read may still have outputs, which it is too early to give up.
    if options.prune && work.faults.is_empty() {
        let named: HashSet<String> =
            work.jobs.iter().map(|job| identity(&job.output.path)).collect();
        pruned = destination.prune(|name| {
            named.contains(&identity(name)) || sources.contains(&recipe.output.join(name))
        })?;
    }
    let failed =
        |error: Error| Built::failed(error.path().unwrap_or(&recipe.folder).to_owned(), error);
    outputs.extend(work.faults.into_iter().map(failed));
    Ok(Build { outputs, pruned })
}

/// The only way that a build writes.
pub(super) struct Destination<'a> {
    /// With no links in it, unless a link leads out of the recipe's folder.
    pub folder: &'a Path,
    /// The name that the record keeps its outputs under.
    pub owner: &'a str,
    pub force: bool,
}

impl Destination<'_> {
    /// One result for each job. Fails only if cancelled, or if the record cannot be saved.
    pub fn build(&self, jobs: &[Job], progress: &Progress) -> Result<Vec<Built>> {
        self.build_beside(jobs, &HashSet::new(), progress)
    }

    /// None of `sources` is replaced.
    fn build_beside(
        &self,
        jobs: &[Job],
        sources: &HashSet<PathBuf>,
        progress: &Progress,
    ) -> Result<Vec<Built>> {
        let mut record = Record::of(self.folder);
        let mut maker = Maker::default();
        let mut results = Vec::new();
        for job in jobs {
            let progress = progress.part(results.len(), jobs.len());
            let (name, path) = (&job.output.path, self.folder.join(&job.output.path));
            let built = contained(|| {
                let inputs = maker.inputs_hash(job)?;
                let is_fresh =
                    !self.force && record.intact(name).is_some_and(|known| known.inputs == inputs);
                if let Some(figures) = record.figures(name).filter(|_| is_fresh).cloned() {
                    let (status, notices) = (BuildStatus::UpToDate, record.notices(name));
                    return Ok(Built {
                        path: path.clone(),
                        status,
                        notices,
                        figures: Some(figures),
                    });
                }
                let made = maker.make(job, &progress)?;
                if made.missed_gate.is_none() {
                    self.save(name, &made.bytes, sources)?;
                    record.add(name, inputs, &made.bytes, made.notices.clone())?;
                    record.describe(name, self.owner, made.figures.clone());
                }
                let status = made.missed_gate.unwrap_or(BuildStatus::Written);
                Ok(Built {
                    path: path.clone(),
                    status,
                    notices: made.notices,
                    figures: Some(made.figures),
                })
            });
            if let Err(cancelled) = progress.advance(1, 1) {
                return record.save().and(Err(cancelled));
            }
            results.push(built.unwrap_or_else(|error| Built::failed(path, error)));
        }
        record.save()?;
        Ok(results)
    }

    fn save(&self, name: &Path, bytes: &[u8], sources: &HashSet<PathBuf>) -> Result<()> {
        let path = resolved(&self.folder.join(name));
        if !path.starts_with(self.folder) {
            return Err(Error::io(format!(
                "a link leads from the output folder to {}",
                path.display()
            )));
        }
        if sources.contains(&path) {
            return Err(Error::io("this is also a source, and a source is never overwritten"));
        }
        disk::make_folder(path.parent().unwrap_or(self.folder))?;
        disk::save_atomically(&path, bytes)
    }

    /// Removes the owner's outputs that do not stay, by their names. One that someone has changed
    /// stays anyway, and no link is followed.
    pub fn prune(&self, stays: impl Fn(&Path) -> bool) -> Result<Vec<PathBuf>> {
        let mut record = Record::of(self.folder);
        let mut pruned = Vec::new();
        if record.is_empty() || resolved(self.folder) != self.folder {
            return Ok(pruned);
        }
        for entry in WalkDir::new(self.folder).sort_by_file_name().into_iter().flatten() {
            let Ok(name) = entry.path().strip_prefix(self.folder) else { continue };
            if entry.file_type().is_file()
                && !stays(name)
                && record.is_intact_output_of(self.owner, name)
            {
                disk::remove_with_empty_folders(entry.path(), self.folder)?;
                record.forget(name);
                pruned.push(entry.path().to_owned());
            }
        }
        record.save()?;
        Ok(pruned)
    }
}
