//! Exporting all that a recipe names, and skipping what is up to date.

use std::cell::LazyCell;
use std::collections::{BTreeMap, HashSet};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::{Output, Recipe, RecipeTexture, paths};
use crate::advise::realize::{realize, store, write_options};
use crate::container::{self, BUILD_LEDGER, Container};
use crate::error::{Error, Result, contained};
use crate::measure::Yardstick;
use crate::prepare::{self, Role};
use crate::texture::Texture;

const LEDGER_VERSION: u32 = 1;

/// What became of one output. Only `Written` changes the file.
#[derive(Debug)]
pub(crate) enum Built {
    /// With what the container could not record.
    Written(Vec<String>),
    UpToDate,
    FailedGate {
        score: f64,
        gate: f64,
    },
    Failed(Error),
}

impl Built {
    pub fn gate_text(score: f64, gate: f64) -> String {
        format!("its score of {score:.2} misses the gate of {gate}")
    }
}

/// For each output, hashes of what it was made from and of what was written.
/// Losing it costs only a rebuild.
#[derive(Default, Serialize, Deserialize)]
struct Ledger {
    version: u32,
    outputs: BTreeMap<String, [u64; 2]>,
}

/// One outcome for each output, with its path. `progress` gets the number done, and the total.
pub(crate) fn build(
    recipe: &Recipe,
    force: bool,
    progress: impl Fn(usize, usize),
) -> Vec<(PathBuf, Built)> {
    let sources = recipe.textures.iter().flat_map(|texture| texture.source.paths());
    let folder = Folder {
        path: &recipe.output,
        sources: sources.map(|path| paths::resolved(path)).collect(),
    };
    let known = container::load(&recipe.output.join(BUILD_LEDGER))
        .ok()
        .and_then(|bytes| serde_json::from_slice::<Ledger>(&bytes).ok());
    let mut ledger = known
        .filter(|ledger| ledger.version == LEDGER_VERSION && !force)
        .unwrap_or(Ledger { version: LEDGER_VERSION, ..Ledger::default() });
    let total = recipe.textures.iter().map(|texture| texture.outputs.len()).sum();
    let mut outcomes = Vec::new();
    for texture in &recipe.textures {
        let inputs = LazyCell::new(|| inputs_hash(texture));
        let reference = LazyCell::new(|| {
            contained(|| reference(texture))
                .map_err(|error| error.in_file(&texture.source.paths()[0]))
        });
        for output in &texture.outputs {
            progress(outcomes.len(), total);
            let (path, key) = (recipe.output.join(&output.path), paths::identity(&output.path));
            let built = contained(|| {
                let wanted =
                    hash((inputs.clone()?, format!("{:?}", (output.storage, output.gate))));
                let is_fresh = |known: &[u64; 2]| {
                    container::load(&path).is_ok_and(|bytes| *known == [wanted, hash(&bytes)])
                };
                if ledger.outputs.get(&key).is_some_and(is_fresh) {
                    return Ok(Built::UpToDate);
                }
                let stored = match gated(
                    reference.as_ref().map_err(Error::clone)?,
                    texture.preparation.role,
                    output,
                )? {
                    Ok(stored) => stored,
                    Err(missed) => return Ok(missed),
                };
                let written = wrapped(&stored, texture.preparation.role, &path)?;
                folder.save(&output.path, &written.bytes)?;
                ledger.outputs.insert(key, [wanted, hash(&written.bytes)]);
                // After each file, so that an interrupted build goes on where it stopped.
                folder.save(
                    Path::new(BUILD_LEDGER),
                    &serde_json::to_vec(&ledger).map_err(Error::io)?,
                )?;
                Ok(Built::Written(written.notices))
            });
            outcomes.push((
                path.clone(),
                built.unwrap_or_else(|error| Built::Failed(error.in_file(&path))),
            ));
        }
    }
    outcomes
}

/// The standard hash may change between Rust releases, which also costs only a rebuild.
fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

/// By content and not by date, so that a fresh checkout or a moved folder rebuilds nothing.
fn inputs_hash(texture: &RecipeTexture) -> Result<u64> {
    let contents = texture
        .source
        .paths()
        .iter()
        .map(|path| container::load(path).map(hash).map_err(|error| error.in_file(path)));
    let join = if let prepare::Source::Stack(kind, _) = texture.source { kind.name() } else { "" };
    let steps = (join, texture.source.pack_letters(), &texture.layer, texture.preparation);
    Ok(hash((env!("CARGO_PKG_VERSION"), steps, contents.collect::<Result<Vec<u64>>>()?)))
}

fn reference(texture: &RecipeTexture) -> Result<Texture> {
    let file = texture.source.open(texture.layer.as_deref())?;
    Ok(prepare::prepare(&file.texture, &texture.preparation)?.texture)
}

/// The encoded texture, or how it missed its gate.
fn gated(reference: &Texture, role: Role, output: &Output) -> Result<Result<Texture, Built>> {
    let Some(gate) = output.gate else { return store(reference, role, output.storage).map(Ok) };
    let realized = realize(reference, role, output.storage)?;
    let score = realized.trial.score;
    Ok(if Yardstick::of(role).reaches(score, gate) {
        Ok(realized.stored)
    } else {
        Err(Built::FailedGate { score, gate })
    })
}

fn wrapped(stored: &Texture, role: Role, path: &Path) -> Result<container::Written> {
    let container = Container::from_extension(path)
        .ok_or_else(|| Error::usage("the name has no container's extension"))?;
    container::write(stored, container, write_options(stored.format(), role, container))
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
