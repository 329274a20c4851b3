//! Godot 4 projects.

mod bindings;
mod import;
mod ini;
mod material;
mod picks;

use std::collections::HashMap;
use std::path::Path;

use rayon::prelude::*;

pub(crate) use import::{Import, uncompressed_format};
pub(super) use ini::{has_settings_of, value_in, with_value};
pub(crate) use picks::{
    ADDON_FILES, BLOCKS_FOLDER, add_on_values, is_godot_4, own_values, plugin_values, tag_of,
    without_add_on,
};
pub(super) use picks::{suited, without_our_plugin};

use super::{Asset, Journal, extension_of, files_under, name_in};
use crate::disk::resolved;
use crate::error::Error;
use bindings::Named;
use ini::Ini;

pub(crate) const PROJECT_FILE: &str = "project.godot";

/// Godot imports the first nine, and loads the others as they are.
const TEXTURE_EXTENSIONS: [&str; 12] =
    ["png", "jpg", "jpeg", "webp", "tga", "bmp", "exr", "hdr", "svg", "dds", "ktx", "ktx2"];

pub(super) fn assets(root: &Path, journal: &Journal, faults: &mut Vec<Error>) -> Vec<Asset> {
    let is_ignored = |entry: &walkdir::DirEntry| {
        entry.file_type().is_dir()
            && [".gdignore", PROJECT_FILE].iter().any(|name| entry.path().join(name).exists())
    };
    let (textures, others): (Vec<_>, Vec<_>) = files_under(root, is_ignored, faults)
        .into_iter()
        .partition(|path| TEXTURE_EXTENSIONS.contains(&extension_of(path).as_str()));
    let settings = super::text_of(&root.join(PROJECT_FILE)).unwrap_or_default();
    let default_filter = Ini::parse(&settings)
        .ok()
        .and_then(|ini| ini.get("rendering", "textures/canvas_textures/default_texture_filter"));
    let is_nearest = matches!(default_filter, Some("0" | "3"));

    let read = |path: &std::path::PathBuf| import::asset(root, path, journal, is_nearest);
    let mut assets = Vec::new();
    for (asset, fault) in textures.par_iter().map(read).collect::<Vec<_>>() {
        assets.extend(asset);
        faults.extend(fault);
    }
    let index = Index::of(&assets, root);
    let read = |path: &std::path::PathBuf| {
        bindings::in_file(root, path, is_nearest).map_err(|error| error.in_file(path))
    };
    for found in others.par_iter().map(read).collect::<Vec<_>>() {
        for (named, binding) in found.unwrap_or_else(|error| {
            faults.push(error);
            Vec::new()
        }) {
            for place in index.find(&named) {
                assets[place].bindings.push(binding.clone());
            }
        }
    }
    assets
}

/// The places of the assets.
struct Index {
    by_id: HashMap<String, usize>,
    by_path: HashMap<std::path::PathBuf, usize>,
    /// Sorted, each as `res://` spells it.
    by_name: Vec<(String, usize)>,
}

impl Index {
    fn of(assets: &[Asset], root: &Path) -> Self {
        let places = || assets.iter().zip(0..);
        let mut by_name: Vec<_> =
            places().map(|(asset, place)| (name_in(root, &asset.path), place)).collect();
        by_name.sort();
        Self {
            by_id: places().filter_map(|(asset, place)| Some((asset.id.clone()?, place))).collect(),
            by_path: places().map(|(asset, place)| (resolved(&asset.path), place)).collect(),
            by_name,
        }
    }

    fn find(&self, named: &Named) -> Vec<usize> {
        match named {
            Named::Resource { uid, path } => {
                let by_id = uid.as_ref().and_then(|uid| self.by_id.get(uid));
                let by_path = || self.by_path.get(&resolved(path.as_ref()?));
                by_id.or_else(by_path).copied().into_iter().collect()
            }
            Named::Prefix(prefix) => {
                let first = self.by_name.partition_point(|(name, _)| name < prefix);
                let all =
                    self.by_name[first..].iter().take_while(|(name, _)| name.starts_with(prefix));
                all.map(|(_, place)| *place).collect()
            }
        }
    }
}
