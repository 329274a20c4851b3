//! What a game project or a plain folder costs today, with no encoding.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;

use super::{Asset, Finding, Game, Shipped, findings};
use crate::choose::Platform;
use crate::container::{self, Header};
use crate::error::{Error, Result};
use crate::prepare::{Role, role_by_name};
use crate::progress::Progress;

/// How much of each file is read.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Depth {
    Headers,
    /// Also finds unused alpha and flat colours.
    Texels,
}

pub(crate) struct Item {
    pub path: PathBuf,
    pub role: Role,
    pub shipped: Shipped,
    pub file_bytes: u64,
    /// `None` outside a game project.
    pub asset: Option<Arc<Asset>>,
}

#[derive(Default)]
pub(crate) struct Inventory {
    pub items: Vec<Item>,
    /// What could save most comes first.
    pub findings: Vec<Finding>,
    /// The files that could not be read or parsed.
    pub faults: Vec<Error>,
}

impl Item {
    pub fn of_asset(path: PathBuf, asset: &Arc<Asset>, platform: Platform) -> Self {
        let (role, shipped) = (asset.likely_role(), asset.shipped(platform));
        Self {
            path,
            role,
            shipped,
            file_bytes: asset.header.file_bytes,
            asset: Some(Arc::clone(asset)),
        }
    }

    /// A file that is loaded as it is.
    pub fn of_file(path: &Path) -> Result<Self> {
        let Header { format, shape, file_bytes } = Header::of(path)?;
        // Basis Universal is held as what it is transcoded to.
        let held = match format.is_basis() {
            true => container::open(path)?.texture.gpu_formats(),
            false => vec![format],
        };
        let format = held.into_iter().max_by_key(|held| shape.total_bytes(*held)).unwrap_or(format);
        let shipped = Shipped { format, shape, file: Some(path.to_owned()) };
        let role = role_by_name(path, format);
        Ok(Self { path: path.to_owned(), role, shipped, file_bytes, asset: None })
    }
}

impl Inventory {
    pub fn of_folder(
        folder: &Path,
        game: Option<&Game>,
        platform: Platform,
        depth: Depth,
        progress: &Progress,
    ) -> Result<Self> {
        let files = match game {
            Some(_) => Vec::new(),
            None => container::list(folder)?.textures().to_vec(),
        };
        let assets = game.map(|game| game.assets_in(folder)).unwrap_or_default();
        Self::of(game, assets, &files, platform, depth, progress)
    }

    /// Of a game's `assets`, and of `files` that belong to no game.
    pub fn of(
        game: Option<&Game>,
        assets: Vec<(PathBuf, &Arc<Asset>)>,
        files: &[PathBuf],
        platform: Platform,
        depth: Depth,
        progress: &Progress,
    ) -> Result<Self> {
        let item = |(path, asset)| Item::of_asset(path, asset, platform);
        let mut items: Vec<Item> = assets.into_par_iter().map(item).collect();
        let mut faults = game.map(|game| game.faults.clone()).unwrap_or_default();
        for read in files.par_iter().map(|path| Item::of_file(path)).collect::<Vec<_>>() {
            match read {
                Ok(item) => items.push(item),
                Err(error) => faults.push(error),
            }
        }
        let findings = findings::among(&items, depth, progress)?;
        Ok(Self { items, findings, faults })
    }

    pub fn gpu_bytes(&self) -> u64 {
        self.items.iter().map(|item| item.shipped.gpu_bytes()).sum()
    }

    /// The largest first.
    pub fn bytes_by<Key: Ord + Clone>(&self, key: impl Fn(&Item) -> Key) -> Vec<(Key, u64)> {
        let mut sums = std::collections::BTreeMap::new();
        for item in &self.items {
            *sums.entry(key(item)).or_default() += item.shipped.gpu_bytes();
        }
        let mut sums: Vec<(Key, u64)> = sums.into_iter().collect();
        sums.sort_by_key(|(_, bytes)| std::cmp::Reverse(*bytes));
        sums
    }
}
