//! What each map of a model becomes, and how the model then looks.

use super::loss::Tried;
use super::subject::written;
use crate::choose::ladder::Rung;
use crate::choose::{Bytes, Pick, Reason};
use crate::container::Container;
use crate::engine::{Engine, GltfBasis};
use crate::error::Result;
use crate::model::{Map, Model, NewImage};
use crate::names::Named;
use crate::notice::Notice;
use crate::pipeline::{MapImage, Progress, Variant};
use crate::render::{Judge, Verdict};
use crate::texture::{Format, Texture};

#[derive(Clone)]
pub(crate) struct MapPick {
    pub pick: Pick,
    pub image: MapImage,
}

pub(crate) struct ModelPicks {
    /// One for each of the model's maps.
    pub maps: Vec<MapPick>,
    pub verdict: Verdict,
    /// What that was measured at.
    pub pixels: u32,
    pub notices: Vec<Notice>,
}

impl MapPick {
    /// For an image that had no rivals.
    pub fn new(variant: Option<Variant>, image: MapImage, reason: Reason) -> Self {
        let bytes = Bytes { gpu: image.gpu_bytes, download: image.download_bytes };
        Self { pick: Pick { index: 0, variant, bytes, reason }, image }
    }

    pub fn kept(model: &Model, map: &Map) -> Self {
        let reason = match &map.why_kept {
            _ if model.drops(map) => "It is only a fallback for another image, so it is left out.",
            Some(why) => why,
            None => "It is kept as it is.",
        };
        Self::new(None, MapImage::kept(model, map), Reason::plain(reason))
    }

    /// For each map, an image that any tool can read.
    pub fn all_as_png(model: &Model) -> Result<Vec<Self>> {
        let pick = |map: &Map| {
            let decoded = MapImage::decoded(model, map).map_err(|error| error.about(&map.name))?;
            let Some((image, stored)) = decoded.zip(map.stored) else {
                return Ok(Self::kept(model, map));
            };
            let reason = format!("It was {}, and is decoded.", stored.container.label());
            Ok(Self::new(None, image, Reason::plain(reason)))
        };
        model.maps.iter().map(pick).collect()
    }

    pub(super) fn of_rung(
        model: &Model,
        map: &Map,
        index: usize,
        rung: &Rung<Tried>,
        reason: Reason,
    ) -> Result<Self> {
        let image = match (&rung.measure.encoded, rung.measure.file.clone()) {
            (Some(encoded), file) => {
                let file = file.map_or_else(|| written(&encoded.texture), Ok)?;
                let mut image = MapImage::of_file(
                    map,
                    &encoded.texture,
                    encoded.variant.settings.label(),
                    file,
                )?;
                if !encoded.texture.format().is_basis() {
                    image.download_bytes = encoded.download_bytes()?;
                }
                image
            }
            (None, file) => MapImage {
                file: NewImage::Replaced(Container::Ktx2, file.unwrap_or_default()),
                download_bytes: map.file_bytes,
                is_written: true,
                ..MapImage::kept(model, map)
            },
        };
        let mut picked = Self::new(rung.variant, image, reason);
        picked.pick.index = index;
        Ok(picked)
    }
}

impl ModelPicks {
    pub fn judged(
        model: &Model,
        maps: Vec<MapPick>,
        judge: &Judge,
        progress: &Progress,
    ) -> Result<Self> {
        let mut picks =
            Self { maps, verdict: Verdict::default(), pixels: judge.pixels, notices: Vec::new() };
        picks.verdict = judge.verdict(model, &picks.textures(), progress)?;
        Ok(picks)
    }

    /// As a shader reads them.
    pub fn textures(&self) -> Vec<Option<Texture>> {
        self.maps.iter().map(|map| map.image.sampled.clone()).collect()
    }

    pub fn files(&self) -> Vec<NewImage> {
        self.maps.iter().map(|map| map.image.file.clone()).collect()
    }

    pub fn bytes(&self) -> Bytes {
        self.maps.iter().map(|map| map.pick.bytes).sum()
    }
}

impl ModelPicks {
    /// With the memory that the engine gives these images when it loads them from a glTF file.
    pub fn in_engine(mut self, model: &Model, engine: Engine) -> Self {
        let is_basis = |image: &MapImage| {
            [Format::ETC1S, Format::UASTC].iter().any(|it| image.format == Some(it.name()))
        };
        let mut notice = None;
        for (map, MapPick { pick, image }) in model.maps.iter().zip(&mut self.maps) {
            match engine.facts().gltf_basis {
                GltfBasis::NotLoaded if is_basis(image) => {
                    notice = Some(Notice::EngineLacksGltfBasis { engine: engine.label() });
                }
                GltfBasis::ColorExpanded if is_basis(image) && !map.role.is_data() => {
                    image.gpu_bytes =
                        image.sampled.as_ref().map_or(image.gpu_bytes, Texture::stored_bytes);
                    pick.bytes.gpu = image.gpu_bytes;
                    notice = Some(Notice::EngineExpandsGltfBasis { engine: engine.label() });
                }
                _ => {}
            }
        }
        self.notices.extend(notice);
        self
    }
}
