//! Finding the engine from the project that a file lies in.

use std::path::{Path, PathBuf};

use super::Engine;
use crate::disk;

impl Engine {
    /// That of the nearest game project which holds this file or folder, if there is one.
    pub fn of_project(path: impl AsRef<Path>) -> Option<Self> {
        Some(Self::project_of(path.as_ref())?.1)
    }

    /// With the project's folder.
    pub(crate) fn project_of(path: &Path) -> Option<(PathBuf, Self)> {
        let project = |folder: &Path| Some((folder.to_owned(), Self::of_root(folder)?));
        disk::resolved(path).ancestors().find_map(project)
    }

    fn of_root(folder: &Path) -> Option<Self> {
        if folder.join("project.godot").is_file() {
            Some(Self::Godot)
        } else if folder.join("ProjectSettings").is_dir() && folder.join("Assets").is_dir() {
            Some(Self::Unity)
        } else if folder.join("Content").is_dir() && has_unreal_project(folder) {
            Some(Self::Unreal)
        } else if depends_on_bevy(folder) == Some(true) {
            Some(Self::Bevy)
        } else {
            (depends_on_three(folder) == Some(true)).then_some(Self::Three)
        }
    }
}

fn has_unreal_project(folder: &Path) -> bool {
    let mut paths = folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
    paths.any(|path| path.extension().is_some_and(|own| own.eq_ignore_ascii_case("uproject")))
}

fn text_of(path: &Path) -> Option<String> {
    Some(encoding_rs::UTF_8.decode(&disk::load(path).ok()?).0.into_owned())
}

fn depends_on_bevy(folder: &Path) -> Option<bool> {
    let manifest: toml::Value = toml::from_str(&text_of(&folder.join("Cargo.toml"))?).ok()?;
    let mut parents = [Some(&manifest), manifest.get("workspace")].into_iter().flatten();
    Some(parents.any(|parent| parent.get("dependencies").and_then(|all| all.get("bevy")).is_some()))
}

fn depends_on_three(folder: &Path) -> Option<bool> {
    let package: serde_json::Value =
        serde_json::from_str(&text_of(&folder.join("package.json"))?).ok()?;
    let lists = ["dependencies", "devDependencies", "peerDependencies"];
    Some(lists.into_iter().any(|list| package[list].get("three").is_some()))
}
