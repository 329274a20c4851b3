//! Finding the sources in a folder.

use std::collections::{HashMap, HashSet, VecDeque};
use std::path::{Path, PathBuf};

use walkdir::{DirEntry, WalkDir};

use super::{Record, resolved};
use crate::error::{Error, Result};

/// The files of some kind under a folder, sorted. Hidden entries are passed over.
#[derive(Default)]
pub(crate) struct Listing {
    pub sources: Vec<PathBuf>,
    /// What a [`Record`] shows that texlens wrote.
    pub outputs: Vec<PathBuf>,
    /// Links that lead nowhere.
    pub broken_links: Vec<PathBuf>,
    /// Links to a folder that holds the listed one, which would bring in all its neighbours.
    pub links_upward: Vec<PathBuf>,
}

impl Listing {
    /// Links are followed, and a folder that several names lead to is listed once.
    pub fn of(folder: &Path, is_wanted: impl Fn(&Path) -> bool) -> Result<Self> {
        let mut listing = Self::default();
        let mut visited = HashSet::new();
        let mut records = Records::default();
        let real_folder = resolved(folder);
        // Links wait their turn, so that a folder is listed under its own name if it has one here.
        let mut roots = VecDeque::from([folder.to_owned()]);
        while let Some(root) = roots.pop_front() {
            let is_new = |entry: &DirEntry| {
                let is_root = entry.depth() == 0;
                let is_hidden = entry.file_name().as_encoded_bytes().starts_with(b".");
                (is_root || !is_hidden)
                    && (!entry.file_type().is_dir() || visited.insert(resolved(entry.path())))
            };
            // With a last separator, the walk starts at the folder that a link leads to.
            for entry in
                WalkDir::new(root.join("")).sort_by_file_name().into_iter().filter_entry(is_new)
            {
                let entry = entry.map_err(|error| cannot_list(&root, &error))?;
                let path = entry.path();
                if entry.file_type().is_dir() {
                    continue;
                } else if !path.exists() {
                    listing.broken_links.push(entry.into_path());
                } else if path.is_dir()
                    && real_folder.parent().is_some_and(|above| above.starts_with(resolved(path)))
                {
                    listing.links_upward.push(entry.into_path());
                } else if path.is_dir() {
                    roots.push_back(entry.into_path());
                } else if path.is_file() && is_wanted(path) {
                    match records.show_that_we_wrote(path) {
                        true => listing.outputs.push(entry.into_path()),
                        false => listing.sources.push(entry.into_path()),
                    }
                }
            }
        }
        listing.sources.sort();
        listing.outputs.sort();
        Ok(listing)
    }

    /// The sources. Whoever names a folder that holds nothing but outputs means those.
    pub fn textures(&self) -> &[PathBuf] {
        if self.sources.is_empty() { &self.outputs } else { &self.sources }
    }
}

fn cannot_list(root: &Path, error: &walkdir::Error) -> Error {
    let cause = error.io_error().map_or_else(|| error.to_string(), ToString::to_string);
    Error::io(format!("cannot list the folder: {cause}")).in_file(error.path().unwrap_or(root))
}

/// By folder, each read once.
#[derive(Default)]
struct Records(HashMap<PathBuf, Record>);

impl Records {
    fn show_that_we_wrote(&mut self, file: &Path) -> bool {
        let file = resolved(file);
        file.ancestors().skip(1).any(|folder| {
            let record = self.0.entry(folder.to_owned()).or_insert_with(|| Record::of(folder));
            file.strip_prefix(folder).is_ok_and(|name| record.intact(name).is_some())
        })
    }
}
