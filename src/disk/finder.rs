//! Finding files by names that were written on another system.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::paths::{identity, resolved};

/// Finds the files that a recipe or a model names.
pub(crate) struct Finder<'a> {
    pub folder: &'a Path,
    /// For each folder that had to be searched, its entries by the [`identity`] of their names.
    searched: HashMap<PathBuf, HashMap<String, Vec<PathBuf>>>,
}

impl<'a> Finder<'a> {
    pub fn new(folder: &'a Path) -> Self {
        Self { folder, searched: HashMap::new() }
    }

    /// A name that is not there is matched in any letter case or form of accent, if only one fits.
    pub fn find(&mut self, text: &str) -> PathBuf {
        if Path::new(text).is_absolute() {
            return text.into();
        }
        let mut path = self.folder.to_owned();
        for name in text.split(['/', '\\']) {
            let exact = path.join(name);
            path = if exact.exists() { exact } else { self.alike(&path, name).unwrap_or(exact) };
        }
        resolved(&path)
    }

    fn alike(&mut self, folder: &Path, name: &str) -> Option<PathBuf> {
        let entries = self.searched.entry(folder.to_owned()).or_insert_with(|| {
            let mut entries: HashMap<String, Vec<PathBuf>> = HashMap::new();
            for entry in folder.read_dir().into_iter().flatten().flatten() {
                entries.entry(identity(entry.file_name().as_ref())).or_default().push(entry.path());
            }
            entries
        });
        match entries.get(&identity(name.as_ref()))?.as_slice() {
            [only] => Some(only.clone()),
            _ => None,
        }
    }
}
