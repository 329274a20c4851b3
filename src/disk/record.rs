//! The record of what texlens wrote into a folder. It tells outputs from sources and from the
//! user's own files, and says which outputs are up to date.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use super::{
    NewFile, holds_other_bytes, identity, load, make_folder, save_atomically, save_together,
};
use crate::error::{Error, Result};

const FILE_NAME: &str = ".texlens-build.json";
/// Version 1 has no notices, and hashes of another kind, so its files are taken as they are now.
/// Version 2 has no `built`.
const VERSION: u32 = 3;
/// The record is saved again once it has grown by one part in so many. An interrupted build then
/// repeats little, and the time spent on saving stays in proportion to the number of outputs.
const SAVING_INTERVAL: usize = 32;

/// What is known of one output.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(from = "[u64; 2]", into = "[u64; 2]")]
pub(crate) struct Hashes {
    /// Of all that it was made from.
    pub inputs: u64,
    /// Of the file.
    pub content: u64,
}

impl From<[u64; 2]> for Hashes {
    fn from([inputs, content]: [u64; 2]) -> Self {
        Self { inputs, content }
    }
}

impl From<Hashes> for [u64; 2] {
    fn from(hashes: Hashes) -> Self {
        [hashes.inputs, hashes.content]
    }
}

/// What an output of a recipe costs and how it looks.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Figures {
    /// By its name. It says which metric the score is of.
    pub role: String,
    pub size: [u32; 2],
    pub gpu_bytes: u64,
    pub download_bytes: u64,
    /// `None` if nothing is lost.
    pub score: Option<f64>,
}

#[derive(Clone, Serialize, Deserialize)]
struct BuiltBy {
    /// The name of the recipe's file, since several can build into one folder.
    recipe: String,
    figures: Figures,
}

/// The maps go by the [`identity`] of an output's path within the folder.
#[derive(Default, Serialize, Deserialize)]
struct Contents {
    version: u32,
    outputs: BTreeMap<String, Hashes>,
    #[serde(default)]
    notices: BTreeMap<String, Vec<String>>,
    #[serde(default)]
    built: BTreeMap<String, BuiltBy>,
}

pub(crate) struct Record {
    folder: PathBuf,
    contents: Contents,
    unsaved_count: usize,
}

impl Record {
    /// Empty if the folder has none that can be read.
    pub fn of(folder: &Path) -> Self {
        let bytes = load(&folder.join(FILE_NAME)).unwrap_or_default();
        let known = serde_json::from_slice::<Contents>(&bytes).ok();
        let mut known = known.filter(|contents| contents.version <= VERSION).unwrap_or_default();
        if known.version == 1 {
            for (name, hashes) in &mut known.outputs {
                let content = load(&folder.join(name)).map_or(0, |bytes| xxh3_64(&bytes));
                *hashes = Hashes { inputs: 0, content };
            }
        }
        let contents = Contents { version: VERSION, ..known };
        Self { folder: folder.to_owned(), contents, unsaved_count: 0 }
    }

    /// `None` unless texlens wrote the file with this name, and it has not been changed since.
    pub fn intact(&self, name: &Path) -> Option<Hashes> {
        let known = self.contents.outputs.get(&identity(name))?;
        let bytes = load(&self.folder.join(name)).ok()?;
        (xxh3_64(&bytes) == known.content).then_some(*known)
    }

    /// Refuses to put `bytes` in the place of a file that texlens did not write.
    pub fn check_replaceable(&self, name: &Path, bytes: &[u8]) -> Result<()> {
        let path = self.folder.join(name);
        if self.intact(name).is_none() && holds_other_bytes(&path, bytes) {
            let cause = "this is no output of an earlier run, so it is never overwritten; move or delete it";
            return Err(Error::io(cause).in_file(&path));
        }
        Ok(())
    }

    pub fn notices(&self, name: &Path) -> Vec<String> {
        self.contents.notices.get(&identity(name)).cloned().unwrap_or_default()
    }

    pub fn path_in(folder: &Path) -> PathBuf {
        folder.join(FILE_NAME)
    }

    pub fn is_empty(&self) -> bool {
        self.contents.outputs.is_empty()
    }

    pub fn figures(&self, name: &Path) -> Option<&Figures> {
        Some(&self.contents.built.get(&identity(name))?.figures)
    }

    pub fn figures_by_inputs(&self) -> impl Iterator<Item = (u64, &Figures)> {
        let inputs = |name| Some(self.contents.outputs.get(name)?.inputs);
        self.contents
            .built
            .iter()
            .filter_map(move |(name, built)| Some((inputs(name)?, &built.figures)))
    }

    /// Whether that recipe wrote the file, as far as the record can tell, and nobody has changed it.
    pub fn is_intact_output_of(&self, recipe: &str, name: &Path) -> bool {
        // Only a build gives its outputs a hash of inputs.
        let is_its = |hashes: &Hashes| match self.contents.built.get(&identity(name)) {
            Some(built) => built.recipe == recipe,
            None => hashes.inputs != 0,
        };
        self.contents.outputs.get(&identity(name)).is_some_and(is_its)
            && self.intact(name).is_some()
    }

    /// For a file that has just been added.
    pub fn describe(&mut self, name: &Path, recipe: &str, figures: Figures) {
        self.contents.built.insert(identity(name), BuiltBy { recipe: recipe.to_owned(), figures });
        self.unsaved_count += 1;
    }

    pub fn forget(&mut self, name: &Path) {
        let key = identity(name);
        self.contents.outputs.remove(&key);
        self.contents.notices.remove(&key);
        self.contents.built.remove(&key);
        self.unsaved_count += 1;
    }

    /// Notes a file that has just been written. Call [`Self::save`] after the last.
    pub fn add(
        &mut self,
        name: &Path,
        inputs: u64,
        bytes: &[u8],
        notices: Vec<String>,
    ) -> Result<()> {
        self.contents.outputs.insert(identity(name), Hashes { inputs, content: xxh3_64(bytes) });
        self.contents.notices.insert(identity(name), notices);
        self.contents.built.remove(&identity(name));
        self.unsaved_count += 1;
        if self.unsaved_count > self.contents.outputs.len() / SAVING_INTERVAL {
            self.save()?;
        }
        Ok(())
    }

    pub fn save(&mut self) -> Result<()> {
        if self.unsaved_count == 0 {
            return Ok(());
        }
        let path = self.folder.join(FILE_NAME);
        if path.is_symlink() {
            return Err(
                Error::io("this is a link, and nothing is written through it").in_file(&path)
            );
        }
        save_atomically(&path, &serde_json::to_vec(&self.contents).map_err(Error::io)?)?;
        self.unsaved_count = 0;
        Ok(())
    }
}

/// Saves files whose names texlens made up into a folder, all or none. It replaces only those
/// that it wrote there before.
pub(crate) fn save_into(folder: &Path, files: &[NewFile]) -> Result<()> {
    let mut record = Record::of(folder);
    let name = |file: &NewFile| file.path.strip_prefix(folder).unwrap_or(&file.path).to_owned();
    for file in files {
        record.check_replaceable(&name(file), &file.bytes)?;
    }
    make_folder(folder)?;
    save_together(files)?;
    for file in files {
        record.add(&name(file), 0, &file.bytes, Vec::new())?;
    }
    record.save()
}

/// Marks a file that texlens has just written under a name that the user chose.
pub(crate) fn record_as_output(path: &Path) -> Result<()> {
    let (Some(folder), Some(name)) = (path.parent(), path.file_name()) else { return Ok(()) };
    let mut record = Record::of(folder);
    record.add(Path::new(name), 0, &load(path)?, Vec::new())?;
    record.save()
}
