//! The paths of outputs that name none. No path depends on the recipe's other textures, except in
//! version 1, whose recipes must keep building where they did.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use super::{Output, Recipe, RecipeTexture, paths};
use crate::container::Container;
use crate::disk::{common_folder, identity, resolved};
use crate::error::{Error, Result};
use crate::pipeline::{Source, Variant};

impl RecipeTexture {
    fn first_source(&self) -> PathBuf {
        resolved(&self.source.paths()[0])
    }

    /// The source's path below the first of `roots` that holds it, or else its name.
    pub(super) fn stem(&self, roots: &[impl AsRef<Path>]) -> String {
        let source = self.first_source().with_extension("");
        let below = roots.iter().find_map(|root| source.strip_prefix(root).ok());
        let stem = below.unwrap_or(Path::new(source.file_name().unwrap_or_default()));
        let Some(map) = self.source.map() else { return paths::portable(stem) };
        // A model is the folder of its maps.
        let name = PathBuf::from(map.name.replace(['/', '\\'], "_").trim_start_matches('.'));
        let has_extension = Container::from_extension(&name).is_some();
        paths::portable(&stem.join(if has_extension { name.with_extension("") } else { name }))
    }

    /// The folder that the output's path is the source's place in, if it is such a path.
    fn root_of(&self, output: &Output) -> Option<PathBuf> {
        let tail = output.path.strip_prefix(output.platform.name()).ok()?.with_extension("");
        let source = self.first_source().with_extension("");
        let root =
            source.ancestors().nth(tail.components().count()).filter(|_| source.ends_with(&tail));
        root.map(Path::to_owned)
    }

    /// The outputs that were named after the old source are named after the new.
    pub(super) fn move_to(&mut self, source: Source, taken: &mut HashSet<String>) {
        let roots: Vec<_> =
            self.settings.outputs.iter().map(|output| self.root_of(output)).collect();
        self.source = source;
        for (place, root) in roots.into_iter().enumerate() {
            let Some(stem) = root.map(|root| self.stem(&[root])) else { continue };
            let output = &mut self.settings.outputs[place];
            let container = Container::from_extension(&output.path);
            taken.remove(&identity(&output.path));
            let mut named =
                Output { variant: Variant { container, ..output.variant }, ..output.clone() };
            named.take_free_path(&stem, taken);
            output.path = named.path;
        }
    }
}

impl Output {
    pub(super) fn is_unnamed(&self) -> bool {
        self.path.as_os_str().is_empty()
    }

    /// `desktop/walls/brick.ktx2`, and from the second on, `brick_2.ktx2`.
    fn default_path(&self, stem: &str, number: u32) -> PathBuf {
        let extension = self.variant.container().extensions()[0];
        let suffix = if number > 1 { format!("_{number}") } else { String::new() };
        format!("{}/{stem}{suffix}.{extension}", self.platform.name()).into()
    }

    /// Takes the first default path that is free, and says whether that was not the first.
    pub(super) fn take_free_path(&mut self, stem: &str, taken: &mut HashSet<String>) -> bool {
        let is_free = |number: &u32| taken.insert(identity(&self.default_path(stem, *number)));
        let number = (1..).find(is_free).unwrap_or(1);
        self.path = self.default_path(stem, number);
        number > 1
    }
}

/// For a file of version 2: the source's path from the recipe's folder.
pub(super) fn name_by_source(
    texture: &RecipeTexture,
    output: &mut Output,
    folder: &Path,
    taken: &mut HashSet<String>,
) -> Result<()> {
    output.path = output.default_path(&texture.stem(&folder.ancestors().collect::<Vec<_>>()), 1);
    if taken.insert(identity(&output.path)) {
        return Ok(());
    }
    let path = output.path.display();
    Err(Error::malformed(format!("{path} is also the path of an earlier output; give a `path`")))
}

impl Recipe {
    /// The folder that its outputs are named from, as the first that tells shows it.
    pub(super) fn naming_root(&self) -> Option<PathBuf> {
        let mut files = self.textures.iter().filter(|texture| texture.source.map().is_none());
        files.find_map(|texture| texture.root_of(texture.settings.outputs.first()?))
    }

    pub(super) fn taken_paths(&self) -> HashSet<String> {
        let outputs = self.textures.iter().flat_map(|texture| &texture.settings.outputs);
        outputs.map(|output| identity(&output.path)).collect()
    }

    /// Names outputs for saving. One keeps the path that it has in `earlier`; a new one is named by
    /// its source's place below the first of `roots` that holds it.
    pub(super) fn name_outputs(&mut self, earlier: Option<&Self>, roots: &[PathBuf]) {
        let mut taken = self.taken_paths();
        let namesakes = earlier.map(|earlier| self.namesakes_in(earlier)).unwrap_or_default();
        for (texture, namesake) in self.textures.iter_mut().zip(namesakes) {
            let known =
                earlier.zip(namesake).map(|(it, index)| &it.textures[index].settings.outputs);
            for output in texture.settings.outputs.iter_mut().filter(|output| output.is_unnamed()) {
                let kept = known.into_iter().flatten().find(|known| {
                    known.platform == output.platform
                        && known.can_hold(output.variant)
                        && taken.insert(identity(&known.path))
                });
                output.path = kept.map(|known| known.path.clone()).unwrap_or_default();
            }
        }
        let roots: Vec<_> = roots.iter().map(|root| resolved(root)).collect();
        for texture in &mut self.textures {
            let stem = texture.stem(&roots);
            for output in texture.settings.outputs.iter_mut().filter(|output| output.is_unnamed()) {
                output.take_free_path(&stem, &mut taken);
            }
        }
    }

    /// For a file of version 1: the source's place below the folder that holds all the sources.
    pub(super) fn name_by_common_folder(&mut self) {
        let folders = self.textures.iter().map(|texture| paths::folder_of(&texture.first_source()));
        let root = common_folder(folders);
        let name = |texture: &RecipeTexture| texture.stem(&[] as &[&Path]).to_lowercase();
        let mut sources: HashMap<String, HashSet<PathBuf>> = HashMap::new();
        for texture in &self.textures {
            sources.entry(name(texture)).or_default().insert(texture.first_source());
        }
        let mut taken = self.taken_paths();
        for texture in &mut self.textures {
            let (stem, name) = (texture.stem(&[&root]), name(texture));
            for output in texture.settings.outputs.iter_mut().filter(|output| output.is_unnamed()) {
                if output.take_free_path(&stem, &mut taken) || sources[&name].len() > 1 {
                    let notice = format!(
                        "Two outputs clash over the name \"{name}\", so this default path depends \
                         on the recipe's other textures; give it a `path` to keep it."
                    );
                    self.notices.insert(output.path.clone(), notice);
                }
            }
        }
    }
}
