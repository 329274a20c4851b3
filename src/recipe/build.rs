//! Exporting all that a recipe names, and skipping what is up to date.

use std::cell::LazyCell;
use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::cache::Cache;
use super::{Gates, Output, Recipe};
use crate::choose::Gate;
use crate::disk::{self, Record, resolved};
use crate::error::{Error, Result, contained};

use crate::notice::sentences;
use crate::pipeline::{self, Encoded, Opener, Packaging, Progress, Reference, Scored, Variant};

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

impl Built {
    /// Why the file was not brought up to date, with its path.
    pub fn fault(&self) -> Option<String> {
        match &self.status {
            BuildStatus::Written | BuildStatus::UpToDate => None,
            BuildStatus::Failed(error) => Some(error.to_string()),
            BuildStatus::FailedGate { key, score, gate } => {
                let path = self.path.display();
                Some(format!("{path}: its score of {score:.2} misses the {key} of {gate}"))
            }
        }
    }
}

/// One result for each output. Fails only if cancelled.
pub(crate) fn build(recipe: &Recipe, force: bool, progress: &Progress) -> Result<Vec<Built>> {
    let sources = recipe.textures.iter().flat_map(|texture| texture.source.paths());
    let sources = sources.map(|path| resolved(path)).collect();
    let folder = Folder { path: &recipe.output, sources };
    let mut record = Record::of(&recipe.output);
    let total = recipe.textures.iter().map(|texture| texture.settings.outputs.len()).sum();
    let mut results = Vec::new();
    let mut cache = Cache::default();
    let mut opener = Opener::default();
    for texture in recipe.textures.iter().filter(|texture| !texture.settings.outputs.is_empty()) {
        let source_text = contained(|| cache.source_text(texture));
        let input = &texture.settings.input;
        let reference = LazyCell::new(|| {
            contained(|| pipeline::source(&opener.open(&texture.source, input)?, input))
                .map_err(|error| error.in_file(&texture.source.paths()[0]))
        });
        for output in &texture.settings.outputs {
            let progress = progress.part(results.len(), total);
            let path = recipe.output.join(&output.path);
            let mut notices = Vec::new();
            let status = contained(|| {
                let inputs =
                    cache.inputs_hash(source_text.as_ref().map_err(Error::clone)?, output)?;
                if !force && record.intact(&output.path).is_some_and(|known| known.inputs == inputs)
                {
                    notices = record.notices(&output.path);
                    return Ok(BuildStatus::UpToDate);
                }
                let reference = reference.as_ref().map_err(Error::clone)?;
                let packaging = Packaging::for_path(&output.path, output.variant)?;
                let variant = Variant { container: Some(packaging.container), ..output.variant };
                let encoded = pipeline::encode(reference, variant, &progress)?;
                notices = sentences(&[&reference.notices[..], &encoded.notices].concat());
                if let Some(missed) = missed_gate(reference, &encoded, output)? {
                    return Ok(missed);
                }
                let written = pipeline::write(&[encoded.texture], packaging)?;
                notices.extend(written.notices);
                folder.save(&output.path, &written.bytes)?;
                record.add(&output.path, inputs, &written.bytes, notices.clone())?;
                Ok(BuildStatus::Written)
            });
            if let Err(cancelled) = progress.advance(1, 1) {
                return record.save().and(Err(cancelled));
            }
            notices.extend(recipe.notices.get(&output.path).cloned());
            let status = status.unwrap_or_else(|error| BuildStatus::Failed(error.in_file(&path)));
            results.push(Built { path, status, notices });
        }
    }
    record.save()?;
    Ok(results)
}

fn missed_gate(
    reference: &Reference,
    encoded: &Encoded,
    output: &Output,
) -> Result<Option<BuildStatus>> {
    let gates = output.gates;
    if gates == Gates::default() {
        return Ok(None);
    }
    let wants_flip = |_| gates.get(Gate::Tail).is_some();
    let Scored { score, seen, .. } = pipeline::score(reference, encoded, 1, wants_flip)?;
    let mut checks =
        gates.all().filter_map(|(gate, limit)| gate.check(reference.role, score, &seen, limit));
    let missed = checks.find(|check| !check.is_met());
    Ok(missed.map(|check| BuildStatus::FailedGate {
        key: check.gate.key(),
        score: check.value,
        gate: check.limit,
    }))
}

/// The only way that a build writes.
struct Folder<'a> {
    /// With no links in it, unless a link leads out of the recipe's folder.
    path: &'a Path,
    sources: HashSet<PathBuf>,
}

impl Folder<'_> {
    fn save(&self, name: &Path, bytes: &[u8]) -> Result<()> {
        let path = resolved(&self.path.join(name));
        if !path.starts_with(self.path) {
            return Err(Error::io(format!(
                "a link leads from the output folder to {}",
                path.display()
            )));
        }
        if self.sources.contains(&path) {
            return Err(Error::io("this is also a source, and a source is never overwritten"));
        }
        disk::make_folder(path.parent().unwrap_or(self.path))?;
        disk::save_atomically(&path, bytes)
    }
}
