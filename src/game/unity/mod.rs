//! Unity projects. Unity cannot be run in our tests, so all here is from its manual and from real files.

mod bindings;
mod formats;
mod import;
mod picks;
mod yaml;

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

pub(crate) use import::Import;
pub(crate) use picks::overrides;
pub(super) use picks::{value_in, with_value};

use super::{Asset, Journal, extension_of, files_under};
use crate::disk::resolved;
use crate::error::Error;
use bindings::Named;

const TEXTURE_EXTENSIONS: [&str; 13] =
    ["png", "jpg", "jpeg", "tga", "bmp", "tif", "tiff", "psd", "exr", "hdr", "dds", "ktx", "pvr"];

pub(super) fn assets(root: &Path, journal: &Journal, faults: &mut Vec<Error>) -> Vec<Asset> {
    let is_ignored = |entry: &walkdir::DirEntry| {
        let name = entry.file_name().to_string_lossy();
        name.ends_with('~') || name.eq_ignore_ascii_case("cvs") || name == "StreamingAssets"
    };
    let mut files = Vec::new();
    for folder in ["Assets", "Packages", "ProjectSettings"].map(|name| root.join(name)) {
        if folder.is_dir() {
            files.extend(files_under(&folder, is_ignored, faults));
        }
    }
    let (textures, others): (Vec<PathBuf>, Vec<PathBuf>) = files
        .into_iter()
        .partition(|path| TEXTURE_EXTENSIONS.contains(&extension_of(path).as_str()));

    let has_astc = android_has_astc(root);
    let read = |path: &PathBuf| import::asset(root, path, journal, has_astc);
    let mut assets = Vec::new();
    for (asset, fault) in textures.par_iter().map(read).collect::<Vec<_>>() {
        assets.extend(asset);
        faults.extend(fault);
    }
    let names = |(asset, place): (&Asset, usize)| {
        let guid = asset.id.clone().map(Named::Guid);
        guid.into_iter().chain([Named::Path(resolved(&asset.path))]).map(move |name| (name, place))
    };
    let places: HashMap<Named, usize> = assets.iter().zip(0..).flat_map(names).collect();
    let read = |path: &PathBuf| {
        let mut found = bindings::in_file(root, path).map_err(|error| error.in_file(path))?;
        found.retain(|(named, _)| places.contains_key(named));
        Ok(found)
    };
    for found in others.par_iter().map(read).collect::<Vec<Result<_, Error>>>() {
        match found {
            Ok(found) => {
                found
                    .into_iter()
                    .for_each(|(named, binding)| assets[places[&named]].bindings.push(binding));
            }
            Err(error) => faults.push(error),
        }
    }
    assets
}

/// Whether the project's first choice of compression for Android is ASTC, and not ETC2.
fn android_has_astc(root: &Path) -> bool {
    let text =
        super::text_of(&root.join("ProjectSettings/ProjectSettings.asset")).unwrap_or_default();
    let find = || {
        let settings = yaml::Node::parse(&text).ok()?;
        let formats =
            settings.top("PlayerSettings")?.get("m_BuildTargetDefaultTextureCompressionFormat")?;
        let android =
            formats.children.iter().find(|it| it.text("m_BuildTarget") == Some("Android"))?;
        // The list is written as the bytes of its numbers.
        Some(android.text("m_Format") == Some("3") || android.text("m_Formats")?.starts_with("03"))
    };
    find().unwrap_or(false)
}
