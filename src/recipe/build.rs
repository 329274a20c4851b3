//! Exporting all that a recipe names, and skipping what is up to date.

use std::cell::LazyCell;
use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use super::{Output, Recipe, RecipeTexture, paths};
use crate::container::{self, BUILD_LEDGER};
use crate::error::{Error, Result, contained};
use crate::measure::RoleMetric;
use crate::pipeline::{self, Packaging, Progress, Reference, Scored, SourceFile, Variant};
use crate::prepare::Source;

/// Version 1 has other hashes and no notices, so each of its outputs is built once more.
const LEDGER_VERSION: u32 = 2;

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
        /// The recipe's key for the gate: `gate`, `gate_shift` or `gate_p99`.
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

/// Losing it costs only a rebuild.
#[derive(Default, Serialize, Deserialize)]
struct Ledger {
    version: u32,
    /// For each output, hashes of what it was made from and of what was written.
    outputs: BTreeMap<String, [u64; 2]>,
    #[serde(default)]
    notices: BTreeMap<String, Vec<String>>,
}

/// One result for each output. Fails only if cancelled.
pub(crate) fn build(recipe: &Recipe, force: bool, progress: &Progress) -> Result<Vec<Built>> {
    let sources = recipe.textures.iter().flat_map(|texture| texture.source.paths());
    let sources = sources.map(|path| paths::resolved(path)).collect();
    let folder = Folder { path: &recipe.output, sources };
    let known = container::load(&recipe.output.join(BUILD_LEDGER))
        .ok()
        .and_then(|bytes| serde_json::from_slice::<Ledger>(&bytes).ok());
    let known = known.filter(|ledger| ledger.version <= LEDGER_VERSION && !force);
    let mut ledger = Ledger { version: LEDGER_VERSION, ..known.unwrap_or_default() };
    let total = recipe.textures.iter().map(|texture| texture.settings.outputs.len()).sum();
    let mut results = Vec::new();
    for texture in &recipe.textures {
        let inputs = LazyCell::new(|| inputs_text(texture));
        let reference = LazyCell::new(|| {
            let input = &texture.settings.input;
            contained(|| pipeline::source(&SourceFile::open(&texture.source, input)?, input))
                .map_err(|error| error.in_file(&texture.source.paths()[0]))
        });
        for output in &texture.settings.outputs {
            let progress = progress.part(results.len(), total);
            let (path, key) = (recipe.output.join(&output.path), paths::identity(&output.path));
            let mut notices = Vec::new();
            let status = contained(|| {
                let wanted = format!("{:?}", (inputs.clone()?, output.variant, output.gates()));
                let hashes = |bytes: &[u8]| [wanted.as_bytes(), bytes].map(xxh3_64);
                let is_fresh =
                    |known: &[u64; 2]| container::load(&path).is_ok_and(|it| *known == hashes(&it));
                if ledger.outputs.get(&key).is_some_and(is_fresh) {
                    notices = ledger.notices.get(&key).cloned().unwrap_or_default();
                    return Ok(BuildStatus::UpToDate);
                }
                let reference = reference.as_ref().map_err(Error::clone)?;
                let bytes = match gated(reference, output, &progress, &mut notices)? {
                    Ok(bytes) => bytes,
                    Err(missed) => return Ok(missed),
                };
                folder.save(&output.path, &bytes)?;
                ledger.outputs.insert(key.clone(), hashes(&bytes));
                ledger.notices.insert(key, notices.clone());
                // After each file, so that an interrupted build goes on where it stopped.
                let record = serde_json::to_vec(&ledger).map_err(Error::io)?;
                folder.save(Path::new(BUILD_LEDGER), &record).map(|()| BuildStatus::Written)
            });
            progress.advance(1, 1)?;
            let clashes = recipe.notices.iter().filter(|(path, _)| *path == output.path);
            notices.extend(clashes.map(|(_, notice)| notice.clone()));
            let status = status.unwrap_or_else(|error| BuildStatus::Failed(error.in_file(&path)));
            results.push(Built { path, status, notices });
        }
    }
    Ok(results)
}

/// By content and not by date or place, so that a fresh checkout or a moved folder rebuilds nothing.
fn inputs_text(RecipeTexture { source, settings }: &RecipeTexture) -> Result<String> {
    let hash = |path: &PathBuf| Ok(xxh3_64(&container::load(path).map_err(|it| it.in_file(path))?));
    let contents: Vec<u64> = source.paths().iter().map(hash).collect::<Result<_>>()?;
    let join = if let Source::Stack(kind, _) = source { Some(kind) } else { None };
    // A role that is left to the guess follows the name.
    let name = source.paths()[0].file_name().filter(|_| settings.input.role.is_none());
    let steps = (join, source.pack_letters(), name, &settings.input);
    Ok(format!("{:?}", (env!("CARGO_PKG_VERSION"), steps, contents)))
}

/// The file's bytes, or how it missed its gate.
fn gated(
    reference: &Reference,
    output: &Output,
    progress: &Progress,
    notices: &mut Vec<String>,
) -> Result<Result<Vec<u8>, BuildStatus>> {
    let packaging = Packaging::for_path(&output.path, output.variant)?;
    let variant = Variant { container: Some(packaging.container), ..output.variant };
    let encoded = pipeline::encode(reference, variant, progress)?;
    *notices = [&reference.notices[..], &encoded.notices].concat();
    if output.gates().iter().any(Option::is_some) {
        let looks_closely = |_| output.gate_shift.or(output.gate_p99).is_some();
        let Scored { score, seen, .. } = pipeline::score(reference, &encoded, 1, looks_closely)?;
        let metric = RoleMetric::of(reference.role);
        if let Some(gate) = output.gate.filter(|gate| !metric.reaches(score, *gate)) {
            return Ok(Err(BuildStatus::FailedGate { score, gate, key: "gate" }));
        }
        let shift = seen.shift.map(|(flaw, _)| flaw);
        for (key, gate, flaw) in
            [("gate_shift", output.gate_shift, shift), ("gate_p99", output.gate_p99, seen.tail)]
        {
            if let Some((gate, flaw)) = gate.zip(flaw).filter(|(gate, flaw)| flaw.value > *gate) {
                return Ok(Err(BuildStatus::FailedGate { score: flaw.value, gate, key }));
            }
        }
    }
    let written = pipeline::write(&[encoded.texture], packaging)?;
    notices.extend(written.notices);
    Ok(Ok(written.bytes))
}

/// The only way that a build writes.
struct Folder<'a> {
    /// With no links in it, unless a link leads out of the recipe's folder.
    path: &'a Path,
    sources: HashSet<PathBuf>,
}

impl Folder<'_> {
    fn save(&self, name: &Path, bytes: &[u8]) -> Result<()> {
        let path = paths::resolved(&self.path.join(name));
        if !path.starts_with(self.path) {
            return Err(Error::io(format!(
                "a link leads from the output folder to {}",
                path.display()
            )));
        }
        if self.sources.contains(&path) {
            return Err(Error::io("this is also a source, and a source is never overwritten"));
        }
        std::fs::create_dir_all(path.parent().unwrap_or(self.path))
            .map_err(|error| Error::io(format!("cannot make its folder: {error}")))?;
        container::save_atomically(&path, bytes)
    }
}
