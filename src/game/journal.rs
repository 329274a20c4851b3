//! What `apply` has changed in a project. It lets a revert restore each file, and keeps the studio's
//! own settings apart from ours, so that advice never takes its own size for a cap.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::{Edit, Syntax};
use crate::error::{Error, Result};

const VERSION: u32 = 1;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Journal {
    version: u32,
    /// Godot's own keys were written, and no add-on.
    pub settings_only: bool,
    /// By the name of the settings file, from the project's root.
    files: BTreeMap<String, Entry>,
    /// The names in `files`, by their entries' ids.
    #[serde(skip)]
    names: HashMap<String, String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Entry {
    /// The texture's, by which a renamed file is found again.
    pub id: Option<String>,
    /// The whole file as it was.
    pub original: String,
    pub edits: Vec<Edit>,
}

impl Journal {
    /// Both engines pass over a hidden folder.
    pub fn path(root: &Path) -> PathBuf {
        root.join(".texlens").join("applied.json")
    }

    pub(super) fn of(root: &Path) -> Result<Self> {
        let path = Self::path(root);
        if !path.exists() {
            return Ok(Self::default());
        }
        let read = || {
            let stored: Self =
                serde_json::from_str(&super::text_of(&path)?).map_err(Error::malformed)?;
            match stored.version {
                VERSION => Ok(Self::new(stored.settings_only, stored.files)),
                other => {
                    Err(Error::unsupported(format!("it is version {other}, from a newer texlens")))
                }
            }
        };
        read().map_err(|error| error.about("the record of what was applied").in_file(&path))
    }

    pub fn new(settings_only: bool, files: BTreeMap<String, Entry>) -> Self {
        let name = |(name, entry): (&String, &Entry)| Some((entry.id.clone()?, name.clone()));
        Self {
            version: VERSION,
            settings_only,
            names: files.iter().filter_map(name).collect(),
            files,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.files.is_empty()
    }

    pub fn files(&self) -> &BTreeMap<String, Entry> {
        &self.files
    }

    pub fn bytes(&self) -> Result<Vec<u8>> {
        serde_json::to_vec_pretty(self).map_err(Error::io)
    }

    /// With the name that the file had when it was applied to.
    pub fn entry(&self, name: &str, id: Option<&str>) -> Option<(&String, &Entry)> {
        let is_the_same =
            |(_, entry): &(_, &Entry)| entry.id.is_none() || entry.id.as_deref() == id;
        let by_name = self.files.get_key_value(name).filter(is_the_same);
        by_name.or_else(|| self.files.get_key_value(self.names.get(id?)?))
    }

    /// The file without our changes. It is the original, byte for byte, unless someone has changed
    /// it in other ways since.
    pub fn without_ours(&self, name: &str, id: Option<&str>, text: &str) -> Result<String> {
        let Some((old_name, entry)) = self.entry(name, id) else { return Ok(text.to_owned()) };
        let syntax = Syntax::of(name);
        let undone = syntax.undone(text, &entry.edits)?;
        let value = |edit: &Edit| Some((edit.key.clone(), edit.after.clone()?));
        let values: Vec<_> = entry.edits.iter().filter_map(value).collect();
        let is_untouched =
            syntax.edited(&entry.original, &values).is_ok_and(|(ours, _)| ours == text);
        let is_restored =
            is_untouched || old_name == name && syntax.means_the_same(&undone, &entry.original);
        Ok(if is_restored { entry.original.clone() } else { undone })
    }
}
