//! glTF models: their files, their geometry, and what their materials make of each image.

mod accessors;
mod animation;
mod bounds;
mod check;
mod coverage;
mod file;
mod geometry;
mod json;
mod loose;
mod maps;
mod material;
mod meshopt_v1;
mod nodes;
mod objects;
mod packed;
mod pose;
mod repack;
mod repair;
mod sampled;
mod scene;
mod skin;
mod states;
mod uri;
mod uses;
mod vrm;
mod write;

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use xxhash_rust::xxh3::Xxh3;

pub(crate) use coverage::{Coverage, Wires};
pub(crate) use geometry::Primitive;
pub(crate) use maps::Map;
pub(crate) use material::{AlphaMode, Binding, Material, Sampler, Scalar, Slot, Wrap};
pub(crate) use sampled::{browser_mips, is_opaque, on_gpu, sky_on_gpu, with_z_rebuilt};
pub(crate) use scene::{Instance, Scene, Viewpoint};
pub(crate) use uri::Surroundings;

pub(crate) use write::{NewImage, check_output, files};

use crate::disk;
use crate::error::{Error, Remedy, Result};
use crate::notice::Notice;
use crate::texture::Texture;
use file::ModelFile;
use pose::{Meshes, Pose};
use states::States;

pub(crate) const EXTENSIONS: [&str; 3] = ["glb", "gltf", "vrm"];

/// By its extension.
pub(crate) fn is_model(path: &Path) -> bool {
    path.extension().is_some_and(|own| EXTENSIONS.iter().any(|it| own.eq_ignore_ascii_case(it)))
}

pub(crate) struct Model {
    pub path: PathBuf,
    /// The default one, at rest.
    pub scene: Arc<Scene>,
    /// The file's own, and then the default one.
    pub materials: Arc<[Material]>,
    pub maps: Vec<Map>,
    pub notices: Vec<Notice>,
    pub reads_outside: bool,
    file: ModelFile,
    meshes: Meshes,
    states: OnceLock<States>,
}

impl Model {
    /// `reads_outside` is the user's word that files outside the model's folder may be read.
    pub fn open(path: &Path, reads_outside: bool) -> Result<Self> {
        let bytes = disk::load(path).map_err(|error| error.in_file(path))?;
        Self::read(&bytes, path, Surroundings::of(path, reads_outside))
    }

    pub fn read(bytes: &[u8], path: &Path, surroundings: Surroundings) -> Result<Self> {
        let read = || {
            let file = ModelFile::read(bytes, surroundings)?;
            let mut repairs = file.repairs.clone();
            let mut uses = uses::Uses::default();
            let materials: Arc<[Material]> =
                material::read_all(&file.json, Default::default(), &mut uses).into();
            pose::check_counts(&file.json, &nodes::shown(&file.json, None))?;
            let accessors = accessors::Accessors::of(&file)?;
            let meshes = Meshes::read(&file, &accessors, &materials)?;
            let scene = Arc::new(meshes.posed(&file, &accessors, &materials, &Pose::default())?);
            drop(accessors);
            if meshes.primitives().any(|primitive| primitive.triangles.is_empty()) {
                repairs.push("Points and lines are not drawn.".to_owned());
            }
            let maps = uses.into_maps(&file, &materials)?;
            let mut notices = Notice::of_file(&repairs);
            for map in maps.iter().filter(|map| !map.is_second_use && !map.is_fallback) {
                if let Some(why) = &map.why_kept {
                    notices.push(Notice::File(format!("{}: {why}", map.name)));
                }
            }
            let mut errors = file.images.iter().filter_map(|image| image.as_ref().err());
            if errors.any(|error| error.remedy() == Some(Remedy::ReadOutside)) {
                notices.push(Notice::OutsideModelFolder);
            }
            let reads_outside =
                matches!(surroundings, Surroundings::Folder { reads_outside: true, .. });
            let (path, states) = (path.to_owned(), OnceLock::new());
            Ok(Self { path, scene, materials, maps, notices, reads_outside, file, meshes, states })
        };
        read().map_err(|error: Error| error.in_file(path))
    }

    /// Refuses a model with an image that only the user's word would let it read. It can be looked
    /// at, but a figure would leave that image out, and a written copy would have a dead link.
    pub fn check_images_were_read(&self) -> Result<()> {
        let mut errors = self.file.images.iter().filter_map(|image| image.as_ref().err());
        let refusal = errors.find(|error| error.remedy() == Some(Remedy::ReadOutside));
        refusal.map_or(Ok(()), |error| Err(error.clone().in_file(&self.path)))
    }

    /// The URIs that only the user's word would let [`Self::open`] read.
    pub fn outside_uris(path: &Path) -> Result<Vec<String>> {
        let json = disk::load(path).and_then(|bytes| Ok(file::parse(&bytes)?.0));
        let (json, surroundings) =
            (json.map_err(|error| error.in_file(path))?, Surroundings::of(path, false));
        let entries = ["buffers", "images"].into_iter().flat_map(|key| json::list(&json[key]));
        let uris = entries.filter_map(|entry| entry["uri"].as_str());
        Ok(uris.filter(|uri| surroundings.is_outside(uri)).map(str::to_owned).collect())
    }

    /// A hash of all that [`Self::open`] would read, with nothing decoded.
    pub fn content_hash(path: &Path, reads_outside: bool) -> Result<u64> {
        let bytes = disk::load(path)?;
        let file = ModelFile::read(&bytes, Surroundings::of(path, reads_outside))?;
        let mut hasher = Xxh3::new();
        hasher.update(&bytes);
        for part in file.buffers.iter().flatten().chain(file.images.iter().flatten()) {
            hasher.update(part);
        }
        Ok(hasher.digest())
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

    /// The number of the map itself, or of the one that has its image in the other colour space.
    pub fn first_use_of(&self, map: &Map) -> usize {
        self.maps.iter().position(|other| other.image == map.image).unwrap_or(0)
    }

    /// Of the maps that can be replaced.
    pub fn texel_count(&self) -> u64 {
        let replaceable = self.maps.iter().filter(|map| map.why_kept.is_none());
        let sizes = replaceable.filter_map(|map| Some(map.stored?.size));
        sizes.map(|[width, height]| u64::from(width) * u64::from(height)).sum()
    }

    /// Of all the images that could be read.
    pub fn download_bytes(&self) -> u64 {
        self.maps.iter().filter(|map| !map.is_second_use).map(|map| map.file_bytes).sum()
    }
}
