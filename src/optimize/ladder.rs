//! The ways to store one map that have been tried, each with its bytes and what it loses.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use super::patches::{Losses, Patches};
use super::rescale::rescaled;
use super::setting::Setting;
use super::survey::Showing;
use super::weigh::weighed;
use crate::container::Container;
use crate::error::Result;
use crate::model::{Coverage, Map, Model, is_opaque, on_gpu};
use crate::pipeline::{self, Encoded, Packaging, Progress, Reference};
use crate::render::Maps;
use crate::texture::{Format, Texture};

pub(super) struct Rung {
    /// `None` for the file that the model already has.
    pub encode: Option<(Setting, Encoded)>,
    /// Only a rung that is picked gets one, since Zstandard takes long to do its best.
    pub file: Option<Vec<u8>>,
    /// An estimate, while there is no file.
    pub download_bytes: u64,
    pub gpu_bytes: u64,
    pub losses: Losses,
    /// In dB, where that is what the map is judged by.
    pub own_score: Option<f64>,
}

pub(super) struct Ladder<'a> {
    pub number: usize,
    pub map: &'a Map,
    pub original: &'a Texture,
    pub coverage: Coverage,
    pub showing: &'a Showing,
    /// The groups of patches that show it.
    pub groups: Vec<usize>,
    pub rungs: Vec<Rung>,
    /// No more rungs are looked for.
    pub is_closed: bool,
    /// By shrinking.
    references: BTreeMap<i32, Reference>,
}

/// What a rung is tried on.
#[derive(Clone, Copy)]
pub(super) struct Bench<'a> {
    pub model: &'a Model,
    pub originals: &'a Maps<'a>,
    pub patches: &'a Patches,
    pub progress: &'a Progress,
}

impl<'a> Ladder<'a> {
    /// `None` for a map that is kept as it is.
    pub fn new(
        model: &'a Model,
        number: usize,
        showing: &'a Showing,
        patches: &Patches,
    ) -> Option<Self> {
        let map = &model.maps[number];
        let original = map.sampled.as_ref().filter(|_| map.why_kept.is_none())?;
        let mut ladder = Self {
            number,
            map,
            original,
            coverage: model.coverage(number),
            showing,
            groups: patches.showing(number).map(|(group, _)| group).collect(),
            rungs: Vec::new(),
            is_closed: false,
            references: BTreeMap::new(),
        };
        if let Some((stored, file)) =
            map.stored.filter(|it| it.is_fit).zip(model.image_bytes(map).ok())
        {
            let means =
                patches.showing(number).map(|(_, it)| vec![0.0; it.weights.len()]).collect();
            let losses = Losses { means, tail: 0.0 };
            let gpu_bytes = stored.gpu_bytes;
            ladder.rungs.push(Rung {
                encode: None,
                download_bytes: file.len() as u64,
                file: Some(file.to_vec()),
                gpu_bytes,
                losses,
                own_score: None,
            });
        }
        Some(ladder)
    }

    pub fn size(&self) -> [u32; 2] {
        self.original.shape().surface_size(0)
    }

    pub fn find(&self, setting: Setting) -> Option<&Rung> {
        self.rungs.iter().find(|rung| rung.setting() == Some(setting))
    }

    pub fn add(&mut self, setting: Setting, bench: Bench) -> Result<()> {
        if self.find(setting).is_none() {
            let (rung, _) = self.tried(setting, bench)?;
            self.rungs.push(rung);
        }
        Ok(())
    }

    /// Also gives its texels as a GPU has them.
    pub fn tried(&mut self, setting: Setting, bench: Bench) -> Result<(Rung, Texture)> {
        let (map, shape) = (self.map, setting.shape(self.size(), self.map.has_mips()));
        let reference = match self.references.entry(setting.shrinking) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(place) => {
                let texture =
                    rescaled(self.original, shape, map.sampler(), &self.showing.totals())?;
                place.insert(weighed(map, &texture, &self.coverage, self.showing)?)
            }
        };
        let variant = setting.variant(!is_opaque(&reference.texture));
        let mut encoded = pipeline::encode(reference, variant, &bench.progress.silent())?;
        let longest = |[width, height]: [u32; 2]| width.max(height) as f32;
        encoded.variant = variant.scaled(longest(shape.surface_size(0)) / longest(self.size()));
        let mut quick = encoded.texture.clone();
        let is_estimate =
            std::mem::take(&mut quick.tags.is_rate_optimised) && setting.format == Format::UASTC;
        let file = written(if is_estimate { &quick } else { &encoded.texture })?;
        let (stored, gpu_bytes) = (file.len() as u64, encoded.gpu_bytes());
        let download_bytes = if is_estimate { thorough_bytes(stored, gpu_bytes) } else { stored };
        let sampled = on_gpu(&encoded.texture, map.role)?;
        let losses = bench.patches.losses(bench.model, bench.originals, self.number, &sampled);
        Ok((
            Rung {
                encode: Some((setting, encoded)),
                file: (!is_estimate).then_some(file),
                download_bytes,
                gpu_bytes,
                losses,
                own_score: None,
            },
            sampled,
        ))
    }

    /// Frees the memory of the sizes that were tried.
    pub fn forget_references(&mut self) {
        self.references.clear();
    }
}

/// Zstandard's thorough level usually saves 6% more than its quick one, but not where that found few matches.
fn thorough_bytes(quick: u64, uncompressed: u64) -> u64 {
    quick - (quick * 6 / 100).min(uncompressed.saturating_sub(quick) / 4)
}

fn written(texture: &Texture) -> Result<Vec<u8>> {
    Ok(pipeline::write(std::slice::from_ref(texture), Packaging::new(Container::Ktx2))?.bytes)
}

impl Rung {
    /// Gives it its file, and so its true size.
    pub fn settle(&mut self) -> Result<()> {
        if let (None, Some((_, encoded))) = (&self.file, &self.encode) {
            let file = written(&encoded.texture)?;
            (self.download_bytes, self.file) = (file.len() as u64, Some(file));
        }
        Ok(())
    }

    pub fn setting(&self) -> Option<Setting> {
        self.encode.as_ref().map(|(setting, _)| *setting)
    }
}
