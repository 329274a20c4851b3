//! A Godot or Unity project: how it uses each texture, what that costs today, and writing picks
//! back. docs/game-projects.md is its manual.

mod asset;
mod edits;
mod findings;
mod gltf;
pub(crate) mod godot;
mod inventory;
mod journal;
pub(crate) mod unity;
mod usage;

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use walkdir::{DirEntry, WalkDir};

pub(crate) use asset::{Asset, Import, Shipped};
pub(crate) use edits::{Edit, Syntax};
pub(crate) use findings::{Finding, FindingKind};
pub(crate) use inventory::{Depth, Inventory, Item};
pub(crate) use journal::{Entry, Journal};

use crate::disk::{self, resolved};
use crate::engine::Engine;
use crate::error::{Error, Result};
use crate::pipeline::Variant;

pub(crate) struct Game {
    /// With no links in it.
    pub root: PathBuf,
    pub engine: Engine,
    /// Sorted by path.
    pub assets: Vec<Arc<Asset>>,
    /// The files that could not be read or parsed.
    pub faults: Vec<Error>,
    pub journal: Journal,
    /// By resolved path.
    places: HashMap<PathBuf, usize>,
}

/// What is to ship for one texture on one platform.
#[derive(Clone, Copy)]
pub(crate) struct Choice {
    pub platform: crate::choose::Platform,
    pub variant: Variant,
    /// Of the top level, before it is fitted to whole blocks.
    pub size: [u32; 2],
    pub has_mips: bool,
}

impl Game {
    /// The Godot or Unity project that holds `path`, if it is one of `engine`.
    pub fn around(path: &Path, engine: Option<Engine>) -> Result<Option<Self>> {
        match Engine::project_of(path).filter(|(_, found)| Some(*found) == engine) {
            Some((root, engine @ (Engine::Godot | Engine::Unity))) => {
                Self::open(root, engine).map(Some)
            }
            _ => Ok(None),
        }
    }

    fn open(root: PathBuf, engine: Engine) -> Result<Self> {
        let journal = Journal::of(&root)?;
        let mut faults = Vec::new();
        let assets = match engine {
            Engine::Godot => godot::assets(&root, &journal, &mut faults),
            _ => unity::assets(&root, &journal, &mut faults),
        };
        let places = assets.iter().map(|asset| resolved(&asset.path)).zip(0..).collect();
        let assets = assets.into_iter().map(Arc::new).collect();
        Ok(Self { root, engine, assets, faults, journal, places })
    }

    pub fn asset(&self, path: &Path) -> Option<&Arc<Asset>> {
        Some(&self.assets[*self.places.get(&resolved(path))?])
    }

    /// Those under `folder`, each with its path as it is spelled from there.
    pub fn assets_in(&self, folder: &Path) -> Vec<(PathBuf, &Arc<Asset>)> {
        let real = resolved(folder);
        let spelled = |asset: &Asset| Some(folder.join(asset.path.strip_prefix(&real).ok()?));
        self.assets.iter().filter_map(|asset| Some((spelled(asset)?, asset))).collect()
    }

    /// From the root, with forward slashes.
    pub fn name_of(&self, path: &Path) -> String {
        name_in(&self.root, path)
    }
}

fn name_in(root: &Path, path: &Path) -> String {
    path.strip_prefix(root).unwrap_or(path).to_string_lossy().replace('\\', "/")
}

/// In lower case.
fn extension_of(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// The files under `folder`, sorted, without hidden ones and those that the engine passes over.
fn files_under(
    folder: &Path,
    is_ignored: impl Fn(&DirEntry) -> bool,
    faults: &mut Vec<Error>,
) -> Vec<PathBuf> {
    let is_listed = |entry: &DirEntry| {
        let is_hidden = entry.file_name().as_encoded_bytes().starts_with(b".");
        let leads_upward = entry.path_is_symlink() && folder.starts_with(resolved(entry.path()));
        entry.depth() == 0 || !(is_hidden || leads_upward || is_ignored(entry))
    };
    let mut files = Vec::new();
    let walk = WalkDir::new(folder).follow_links(true).sort_by_file_name();
    for entry in walk.into_iter().filter_entry(is_listed) {
        match entry {
            Ok(entry) => files.extend(entry.file_type().is_file().then(|| entry.into_path())),
            Err(error) => {
                let cause =
                    error.io_error().map_or("a link leads in a ring".into(), |it| it.to_string());
                faults.push(Error::io(cause).in_file(error.path().unwrap_or(folder)));
            }
        }
    }
    files
}

/// A settings file, exactly as it is. Both engines read only UTF-8.
pub(crate) fn settings_text(path: &Path) -> Result<String> {
    let text = String::from_utf8(disk::load(path)?).ok().filter(|text| !text.contains('\0'));
    text.ok_or_else(|| Error::malformed("this is not UTF-8 text"))
}

/// Any file that may name a texture, for reading alone.
fn text_of(path: &Path) -> Result<String> {
    Ok(encoding_rs::UTF_8.decode(&disk::load(path)?).0.into_owned())
}
