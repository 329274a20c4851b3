//! glTF models: their files, their geometry, and what their materials make of each image.

mod accessors;
mod check;
mod coverage;
mod file;
mod geometry;
mod json;
mod maps;
mod material;
mod packed;
mod repack;
mod scene;
mod skin;
mod uri;
mod write;

use std::path::{Path, PathBuf};

pub(crate) use coverage::{Coverage, Wires};
pub(crate) use maps::{Map, browser_mips, is_opaque, on_gpu, transcoded_bytes};
pub(crate) use material::{AlphaMode, Binding, Material, Sampler, Slot, Wrap};
pub(crate) use uri::Surroundings;
#[cfg(feature = "__probes")]
pub(crate) use write::files;
pub(crate) use write::{NewImage, check_output, save};

use crate::container;
use crate::error::{Error, Result};
use crate::texture::Texture;
use file::ModelFile;
use scene::Scene;

pub(crate) const EXTENSIONS: [&str; 2] = ["glb", "gltf"];

/// By its extension.
pub(crate) fn is_model(path: &Path) -> bool {
    path.extension().is_some_and(|own| EXTENSIONS.iter().any(|it| own.eq_ignore_ascii_case(it)))
}

pub(crate) struct Model {
    pub path: PathBuf,
    pub scene: Scene,
    /// The file's own, and then the default one.
    pub materials: Vec<Material>,
    pub maps: Vec<Map>,
    pub notices: Vec<String>,
    pub reads_outside: bool,
    file: ModelFile,
}

impl Model {
    /// `reads_outside` is the user's word that files outside the model's folder may be read.
    pub fn open(path: &Path, reads_outside: bool) -> Result<Self> {
        let bytes = container::load(path).map_err(|error| error.in_file(path))?;
        Self::read(&bytes, path, Surroundings::of(path, reads_outside))
    }

    pub fn read(bytes: &[u8], path: &Path, surroundings: Surroundings) -> Result<Self> {
        let read = || {
            let file = ModelFile::read(bytes, surroundings)?;
            let (mut notices, mut uses) = (Vec::new(), maps::Uses::default());
            let materials = material::read_all(&file.json, &mut uses);
            let scene = Scene::read(&file, &materials, &mut notices)?;
            let maps = uses.into_maps(&file, &materials, &mut notices)?;
            let reads_outside =
                matches!(surroundings, Surroundings::Folder { reads_outside: true, .. });
            Ok(Self { path: path.to_owned(), scene, materials, maps, notices, reads_outside, file })
        };
        read().map_err(|error: Error| error.in_file(path))
    }

    /// The URIs that only the user's word would let [`Self::open`] read.
    pub fn outside_uris(path: &Path) -> Result<Vec<String>> {
        let json = container::load(path).and_then(|bytes| Ok(file::parse(&bytes)?.0));
        let (json, surroundings) =
            (json.map_err(|error| error.in_file(path))?, Surroundings::of(path, false));
        let entries = ["buffers", "images"].into_iter().flat_map(|key| json::list(&json[key]));
        let uris = entries.filter_map(|entry| entry["uri"].as_str());
        Ok(uris.filter(|uri| surroundings.is_outside(uri)).map(str::to_owned).collect())
    }

    /// Each map as an engine samples it today.
    pub fn originals(&self) -> Vec<Option<Texture>> {
        self.maps.iter().map(|map| map.sampled.clone()).collect()
    }

    /// The model's own file, and all that it names.
    pub fn inputs(&self) -> impl Iterator<Item = &Path> {
        [&self.path].into_iter().chain(&self.file.inputs).map(PathBuf::as_path)
    }

    /// The map's image as it is stored.
    pub fn image_bytes(&self, map: &Map) -> Result<&[u8]> {
        self.file.images[map.image].as_deref().map_err(Clone::clone)
    }

    /// The map itself, or the one that has its image in the other colour space.
    pub fn first_use_of<'a>(&'a self, map: &'a Map) -> &'a Map {
        self.maps.iter().find(|other| other.image == map.image).unwrap_or(map)
    }

    /// Of all the images that could be read.
    pub fn download_bytes(&self) -> u64 {
        self.maps.iter().filter(|map| !map.is_second_use).map(|map| map.file_bytes).sum()
    }
}
