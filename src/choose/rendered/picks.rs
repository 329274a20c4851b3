//! What each map of a model becomes, and how the model then looks.

use super::search::Chosen;
use super::subject::written;
use crate::choose::{Bytes, Pick, Reason};
use crate::engine::Engine;
use crate::error::Result;
use crate::model::{Map, Model, NewImage};
use crate::notice::Notice;
use crate::pipeline::{MapImage, OpenModel, Progress, Variant};
use crate::render::Verdict;
use crate::texture::Texture;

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
    /// What the engine has to download besides, once, to read these images.
    pub transcoder_bytes: u64,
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

    pub(super) fn of_chosen(model: &Model, map: &Map, chosen: Chosen) -> Result<Self> {
        let Chosen { mut pick, sampled, encoded, file, .. } = chosen;
        let mut image = match (encoded, map.stored) {
            (Some(encoded), _) => {
                let file = file.map_or_else(|| written(&encoded.texture), Ok)?;
                if !encoded.texture.format().is_for_download() {
                    pick.bytes.download = encoded.download_bytes()?;
                }
                MapImage::of_file(&encoded.texture, sampled, encoded.variant.settings.label(), file)
            }
            (None, Some(stored)) => {
                let file = NewImage::Replaced(stored.container, model.image_bytes(map)?.to_vec());
                MapImage { file, is_written: true, ..MapImage::kept(model, map) }
            }
            (None, None) => MapImage::kept(model, map),
        };
        image.download_bytes = pick.bytes.download;
        image.gpu_bytes = pick.bytes.gpu;
        Ok(Self { pick, image })
    }
}

impl ModelPicks {
    pub(super) fn new(
        model: &Model,
        mut maps: Vec<MapPick>,
        verdict: Verdict,
        pixels: u32,
        engine: Engine,
    ) -> Self {
        // Two uses of an image that get the same file share it. If they do not, each has its own.
        for (second, map) in model.maps.iter().enumerate().filter(|(_, map)| map.is_second_use) {
            let is_shared = maps[model.first_use_of(map)].image.file == maps[second].image.file;
            let MapPick { pick, image } = &mut maps[second];
            if is_shared {
                (image.is_written, image.download_bytes) = (false, 0);
            } else if image.file == NewImage::Kept {
                (image.is_written, image.download_bytes) = (true, map.file_bytes);
            }
            pick.bytes.download = image.download_bytes;
        }
        let has_basis = maps.iter().any(|map| map.image.is_written && map.image.is_basis());
        let transcoder_bytes = if has_basis { engine.facts().transcoder_bytes } else { 0 };
        Self { maps, verdict, pixels, transcoder_bytes, notices: Vec::new() }
    }

    pub fn judged(
        model: &OpenModel,
        maps: Vec<MapPick>,
        pixels: u32,
        engine: Engine,
        progress: &Progress,
    ) -> Result<Self> {
        let mut picks = Self::new(model, maps, Verdict::default(), pixels, engine);
        let judge = model.judge(pixels, &progress.part(0, 3))?;
        picks.verdict = judge.verdict(&picks.textures(), &progress.parts(1..3, 3))?;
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
