//! One map of the model, and trying a variant on it.

use super::loss::Tried;
use super::patches::Patches;
use super::step::Step;
use crate::choose::Bytes;
use crate::choose::ladder::{Ladder, Rung};
use crate::container::Container;
use crate::error::Result;
use crate::model::{Coverage, Map, Model, is_opaque, on_gpu};
use crate::pipeline::{self, Packaging, Progress, Reference, Variant};
use crate::render::{Maps, Visibility};
use crate::texture::{Format, Texture};

/// A map that is chosen for.
pub(super) struct Subject<'a> {
    pub number: usize,
    pub map: &'a Map,
    pub reference: &'a Reference,
    /// As a shader reads it.
    pub original: &'a Texture,
    pub own_pick: Option<Variant>,
    pub coverage: Coverage,
    pub visibility: &'a Visibility,
    /// Whether the search looks for more rungs than the first ones.
    pub is_open: bool,
}

/// What rungs are tried on.
#[derive(Clone, Copy)]
pub(super) struct Stage<'a> {
    pub model: &'a Model,
    pub originals: &'a Maps<'a>,
    pub patches: &'a Patches,
    pub pixels: u32,
    /// Whether the download of a format other than Basis is weighed for every rung.
    pub weighs: bool,
    pub progress: &'a Progress,
}

impl Subject<'_> {
    pub fn size(&self) -> [u32; 2] {
        self.original.shape().surface_size(0)
    }

    /// The model's own file, if that is Basis Universal already and nothing is to be changed in it.
    pub fn kept_rung(&self, stage: Stage) -> Option<Rung<Tried>> {
        let stored = self.map.stored.filter(|stored| stored.is_fit)?;
        self.map.sampled.as_ref().filter(|own| own.level(0) == self.original.level(0))?;
        let file = stage.model.image_bytes(self.map).ok()?;
        let measure = Tried {
            step: None,
            encoded: None,
            is_download_estimated: false,
            file: Some(file.to_vec()),
            losses: stage.patches.no_losses(self.number),
            own_score: None,
        };
        let bytes = Bytes { gpu: stored.gpu_bytes, download: file.len() as u64 };
        Some(Rung { variant: None, bytes, measure })
    }

    /// As [`Self::try_variant`].
    pub fn try_step(&self, step: Step, stage: Stage) -> Result<(Rung<Tried>, Texture)> {
        let has_alpha = self.map.channels.has_alpha() && !is_opaque(self.original);
        let (mut rung, sampled) = self.try_variant(step.variant(has_alpha, stage.pixels), stage)?;
        rung.measure.step = Some(step);
        Ok((rung, sampled))
    }

    /// Also gives its texels as a shader reads them.
    pub fn try_variant(&self, variant: Variant, stage: Stage) -> Result<(Rung<Tried>, Texture)> {
        let encoded = pipeline::encode(self.reference, variant, &stage.progress.silent())?;
        let texture = &encoded.texture;
        let gpu = texture.gpu_bytes();
        let is_download_estimated =
            texture.format() == Format::UASTC && texture.tags.is_rate_optimised;
        let mut file = None;
        let download = if is_download_estimated {
            let mut quick = texture.clone();
            quick.tags.is_rate_optimised = false;
            thorough_bytes(written(&quick)?.len() as u64, gpu)
        } else if texture.format().is_basis() {
            file.insert(written(texture)?).len() as u64
        } else if stage.weighs {
            encoded.download_bytes()?
        } else {
            gpu
        };
        let sampled = on_gpu(&variant.upright(self.reference, texture.clone()), self.map.role)?;
        let losses = stage.patches.losses(stage.model, stage.originals, self.number, &sampled);
        let measure = Tried {
            step: None,
            encoded: Some(encoded),
            is_download_estimated,
            file,
            losses,
            own_score: None,
        };
        Ok((Rung { variant: Some(variant), bytes: Bytes { gpu, download }, measure }, sampled))
    }
}

impl Ladder<Tried> {
    pub fn find(&self, step: Step) -> Option<&Rung<Tried>> {
        self.rungs.iter().find(|rung| rung.measure.step == Some(step))
    }

    /// Unless it has been tried already.
    pub fn add(&mut self, step: Step, subject: &Subject, stage: Stage) -> Result<()> {
        if self.find(step).is_none() {
            self.rungs.push(subject.try_step(step, stage)?.0);
        }
        Ok(())
    }
}

impl Rung<Tried> {
    /// Puts the true download in the place of an estimate.
    pub fn settle(&mut self) -> Result<()> {
        let tried = &mut self.measure;
        if let Some(encoded) = tried.encoded.as_ref().filter(|_| tried.is_download_estimated) {
            self.bytes.download = tried.file.insert(written(&encoded.texture)?).len() as u64;
            tried.is_download_estimated = false;
        }
        Ok(())
    }
}

/// Zstandard's thorough level usually saves 6% more than its quick one, but not where that found few matches.
fn thorough_bytes(quick: u64, uncompressed: u64) -> u64 {
    quick - (quick * 6 / 100).min(uncompressed.saturating_sub(quick) / 4)
}

pub(super) fn written(texture: &Texture) -> Result<Vec<u8>> {
    let packaging = Packaging::new(Container::usual_for(texture.format()));
    Ok(pipeline::write(std::slice::from_ref(texture), packaging)?.bytes)
}
