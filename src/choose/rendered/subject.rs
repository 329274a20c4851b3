//! One map that is chosen for, and trying a variant on it.

use super::floor::Floor;
use super::grid::{Grid, Step};
use super::loss::Tried;
use super::patches::Patches;
use crate::choose::Bytes;
use crate::choose::ladder::{Ladder, Rung};
use crate::container::Container;
use crate::error::Result;
use crate::model::{on_gpu, with_z_rebuilt};
use crate::pipeline::{self, Encoded, Packaging, Progress, Reference, Variant};
use crate::prepare::Role;
use crate::render::{Maps, Visibility};
use crate::texture::{Channels, Format, Texture};

pub(super) struct Subject<'a> {
    /// Its place among the maps that are drawn.
    pub number: usize,
    pub name: &'a str,
    pub reference: &'a Reference,
    /// As a shader reads it.
    pub original: &'a Texture,
    /// How the material reads it, which the user may have overruled for the reference.
    pub role: Role,
    pub visibility: &'a Visibility,
    /// The width that the visibility counts levels of detail from.
    pub surveyed_width: u32,
    pub grid: Grid,
    pub floor: Option<Floor>,
    pub last_resort: Option<LastResort>,
    /// The engine holds it as RGBA8 if it is Basis Universal.
    pub is_basis_expanded: bool,
    /// Why it has no choice, if it has none.
    pub fixed_reason: Option<&'static str>,
    /// Sentences that end its reason.
    pub remarks: Vec<String>,
}

/// What loses nothing.
#[derive(Clone, Copy)]
pub(super) enum LastResort {
    /// The model's own image. One that is Basis Universal takes no more memory than an encode does.
    OwnFile {
        bytes: Bytes,
        is_basis: bool,
    },
    Lossless(Variant),
}

/// What rungs are tried in.
#[derive(Clone, Copy)]
pub(super) struct Setting<'a> {
    pub originals: &'a Maps<'a>,
    pub patches: &'a Patches,
    /// Whether the download of a block format is weighed for every rung.
    pub weighs: bool,
    pub progress: &'a Progress,
}

impl Subject<'_> {
    pub fn size(&self) -> [u32; 2] {
        self.original.shape().surface_size(0)
    }

    /// Whether the search looks for more rungs than the first ones.
    pub fn is_open(&self) -> bool {
        self.visibility.is_seen() && !matches!(self.grid, Grid::Listed(_))
    }

    pub fn last_rung(&self, setting: Setting) -> Result<Option<Rung<Tried>>> {
        Ok(match self.last_resort {
            None => None,
            Some(LastResort::Lossless(variant)) => Some(self.try_variant(variant, setting)?),
            Some(LastResort::OwnFile { bytes, .. }) => {
                let measure =
                    Tried { losses: setting.patches.no_losses(self.number), ..Tried::default() };
                Some(Rung { variant: None, bytes, measure })
            }
        })
    }

    pub fn try_variant(&self, variant: Variant, setting: Setting) -> Result<Rung<Tried>> {
        let encoded = pipeline::encode(self.reference, variant, &setting.progress.silent())?;
        let (texture, format) = (&encoded.texture, encoded.texture.format());
        let is_download_estimated = format == Format::UASTC && texture.tags.is_rate_optimised;
        let mut file = None;
        let download = if is_download_estimated {
            let mut quick = texture.clone();
            quick.tags.is_rate_optimised = false;
            thorough_bytes(written(&quick)?.len() as u64, texture.gpu_bytes())
        } else if format.is_for_download() {
            file.insert(written(texture)?).len() as u64
        } else if setting.weighs {
            encoded.download_bytes()?
        } else {
            texture.gpu_bytes()
        };
        let sampled = self.sampled(&encoded)?;
        let is_expanded = self.is_basis_expanded && format.is_basis();
        let gpu = if is_expanded { sampled.stored_bytes() } else { texture.gpu_bytes() };
        let measure = Tried {
            step: None,
            is_download_estimated,
            file,
            losses: setting.patches.losses(setting.originals, self.number, &sampled),
            excess: self.floor.as_ref().map_or(0.0, |floor| floor.excess(self.original, &sampled)),
            encoded: Some(encoded),
        };
        Ok(Rung { variant: Some(variant), bytes: Bytes { gpu, download }, measure })
    }

    /// Its texels as the engine's shader reads them.
    pub fn sampled(&self, Encoded { texture, variant, .. }: &Encoded) -> Result<Texture> {
        let sampled = on_gpu(&variant.upright(self.reference, texture.clone()), self.role)?;
        let rebuilds_z = variant.model_pixels().is_none()
            && texture.channels() != Channels::RG
            && self.reference.is_tangent_normal_map()
            && variant.engine.rebuilds_z(texture.format());
        if rebuilds_z { with_z_rebuilt(&sampled) } else { Ok(sampled) }
    }
}

impl Ladder<Tried> {
    pub fn find(&self, step: Step) -> Option<&Rung<Tried>> {
        self.rungs.iter().find(|rung| rung.measure.step == Some(step))
    }

    /// Unless it has been tried already, or the grid lacks it. Says whether it keeps the map's floor.
    pub fn add(&mut self, step: Step, subject: &Subject, setting: Setting) -> Result<bool> {
        if let Some(variant) = subject.grid.variant(step).filter(|_| self.find(step).is_none()) {
            let mut rung = subject.try_variant(variant, setting)?;
            rung.measure.step = Some(step);
            self.rungs.push(rung);
        }
        Ok(self.find(step).is_some_and(|rung| rung.measure.keeps_floor()))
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
