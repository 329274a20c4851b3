//! Trying formats on one texture, for every front end. The answers are remembered by content, and
//! the source is read only for one that is not.

use std::cell::OnceCell;

use super::Context;
use super::memory::{Content, Memory};
use crate::choose::{self, Bytes, Target, Thresholds};
use crate::container::{self, Container};
use crate::disk;
use crate::error::{Error, Result};
use crate::game::{Asset, Import, Item, Shipped, godot};
use crate::notice::Notice;
use crate::pipeline::{
    self, Cost, Progress, Reference, Source, SourceFile, SourceSettings, Trial, Variant,
};
use crate::prepare::{Role, RoleGuess};
use crate::texture::Texture;

type Open<'a> = Box<dyn Fn(&SourceSettings) -> Result<SourceFile> + 'a>;

pub(crate) struct Examination<'a> {
    source: Option<Source>,
    own: &'a SourceSettings,
    context: &'a Context,
    target: Target,
    open: Open<'a>,
    memory: OnceCell<Memory>,
    prepared: OnceCell<Result<(Reference, Facts)>>,
}

/// What reading and preparing a source shows.
#[derive(Clone)]
pub(crate) struct Facts {
    pub role: Role,
    pub guess: RoleGuess,
    pub size: [u32; 2],
    pub source_bytes: u64,
    pub notices: Vec<Notice>,
}

/// Which variants to try, and how far.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Trying {
    /// Those that advice chooses from.
    pub advises: bool,
    pub also: Option<Variant>,
    /// A download has a budget, so RDO is tried too.
    pub counts_download: bool,
    /// Each one's download is found.
    pub weighs: bool,
    /// With these, what cannot be the pick is measured less.
    pub thresholds: Option<Thresholds>,
    /// With thresholds, only as many are tried as the pick and its reason need.
    pub stops_at_pick: bool,
}

/// What ships before any pick is applied.
#[derive(Clone)]
pub(crate) struct Today {
    pub shipped: Shipped,
    pub download_bytes: u64,
    /// How it looks, if it is compressed. With no file of the engine's, our encoder stands in.
    pub trial: Option<Trial>,
}

impl Today {
    pub fn bytes(&self) -> Bytes {
        Bytes { gpu: self.shipped.gpu_bytes(), download: self.download_bytes }
    }
}

impl<'a> Examination<'a> {
    /// `source` is `None` for a texture that has no files, which is not remembered.
    pub fn new(
        source: Option<Source>,
        own: &'a SourceSettings,
        context: &'a Context,
        target: Target,
        open: impl Fn(&SourceSettings) -> Result<SourceFile> + 'a,
    ) -> Self {
        Self {
            source,
            own,
            context,
            target,
            open: Box::new(open),
            memory: OnceCell::new(),
            prepared: OnceCell::new(),
        }
    }

    /// Under the settings and the rules that hold for it, so that a change to others forgets nothing.
    pub(super) fn memory(&self) -> &Memory {
        self.memory.get_or_init(|| {
            let content = Content::of(self.source.as_ref());
            let memory_for = |own: &SourceSettings, guessed| {
                Memory::of(&content, &self.context.advice_text(own, guessed, self.target))
            };
            // Which those are can depend on the role.
            let unstated = SourceSettings { role: None, ..self.own.clone() };
            let first = memory_for(&unstated, None);
            let facts: Option<Facts> = match self.own.role {
                None => first.recall("guess", || Ok(self.prepared()?.1.clone())).ok(),
                Some(_) => first.known("guess"),
            };
            // Advice writes a firm guess into the recipe, and that must not make the next run a new one.
            let is_as_guessed =
                self.own.role == facts.as_ref().and_then(|it| it.guess.role_to_keep());
            memory_for(
                if is_as_guessed { &unstated } else { self.own },
                facts.map(|it| it.guess.role),
            )
        })
    }

    fn prepared(&self) -> Result<&(Reference, Facts)> {
        let prepare = || {
            let (opened, input) =
                self.context.opened(self.own, self.target.platform, &self.open)?;
            let reference = pipeline::source(&opened, &input)?;
            let facts = Facts {
                role: reference.role,
                guess: opened.guess,
                size: reference.texture.shape().surface_size(0),
                source_bytes: opened.file.file_bytes,
                notices: reference.notices.clone(),
            };
            Ok((reference, facts))
        };
        self.prepared.get_or_init(prepare).as_ref().map_err(Error::clone)
    }

    /// Frees the texels. They are read again if they are needed.
    pub(super) fn unload(&mut self) {
        self.prepared.take();
    }

    pub fn reference(&self) -> Result<&Reference> {
        Ok(&self.prepared()?.0)
    }

    pub fn facts(&self) -> Result<Facts> {
        self.memory().recall("facts", || Ok(self.prepared()?.1.clone()))
    }

    pub fn trials(&self, trying: Trying, progress: &Progress) -> Result<Vec<Trial>> {
        self.memory()
            .recall(&format!("{trying:?}"), || self.inspected_trials(trying, progress, |_| Ok(())))
    }

    /// `inspect` gets each top level as a GPU samples it, unless `trying` stops at the pick.
    pub fn inspected_trials(
        &self,
        trying: Trying,
        progress: &Progress,
        inspect: impl FnMut(&Texture) -> Result<()>,
    ) -> Result<Vec<Trial>> {
        let reference = self.reference()?;
        let mut variants = Vec::new();
        if trying.advises {
            variants = self.context.variants(self.target, reference, trying.counts_download);
        }
        variants.extend(trying.also.filter(|also| !variants.contains(also)));
        let mut trials = match trying.thresholds.filter(|_| trying.stops_at_pick) {
            Some(thresholds) => choose::try_for_pick(reference, &variants, &thresholds, progress)?,
            None => choose::try_all(
                reference,
                &variants,
                trying.thresholds.as_ref(),
                trying.weighs,
                progress,
                inspect,
            )?,
        };
        let Some(asset) = &self.context.asset else { return Ok(trials) };
        for trial in &mut trials {
            let size = trial.variant.size(reference.texture.shape());
            trial.is_kept =
                asset.is_imported_as(self.target.platform, trial.variant.settings.format, size);
            if trial.is_kept && matches!(asset.import, Import::Godot(_)) {
                // Godot holds a grey picture in one channel, whatever its role.
                let held = godot::uncompressed_format(&asset.header).bits_per_texel();
                let share = held / trial.variant.settings.format.bits_per_texel();
                trial.cost =
                    Cost::of_blocks((trial.cost.gpu_bytes as f64 * f64::from(share)) as u64);
                trial.download_bytes = Some(lossless_download(asset, size));
            }
        }
        Ok(trials)
    }

    pub fn download_bytes(&self, variant: Variant, progress: &Progress) -> Result<u64> {
        let weigh = || pipeline::encode(self.reference()?, variant, progress)?.download_bytes();
        self.memory().recall(&format!("download {variant:?}"), weigh)
    }

    /// Outside a game project, that is the file itself. `None` for a texture that is not one file.
    pub fn today(&self, progress: &Progress) -> Result<Option<Today>> {
        let Some(asset) = &self.context.asset else {
            let Some(Source::File(path)) = &self.source else { return Ok(None) };
            let today = |item: Item| Today {
                shipped: item.shipped,
                download_bytes: item.file_bytes,
                trial: None,
            };
            return Ok(Item::of_file(path).ok().map(today));
        };
        let shipped = asset.shipped(self.target.platform);
        let size = shipped.shape.surface_size(0);
        if !shipped.format.is_compressed() && matches!(asset.import, Import::Godot(_)) {
            return Ok(Some(Today {
                download_bytes: lossless_download(asset, size),
                shipped,
                trial: None,
            }));
        }
        let file = shipped.file.as_deref().and_then(|path| disk::load(path).ok());
        let question = format!(
            "today {:?} {:?}",
            (shipped.format, shipped.shape),
            file.as_deref().map(xxhash_rust::xxh3::xxh3_64)
        );
        let trials: Vec<Trial> = self.memory().recall(&question, || {
            let reference = self.reference()?;
            let variant = shipped.variant(reference, self.target.engine);
            let blocks = file.as_deref().zip(shipped.file.as_deref());
            Ok(
                match blocks
                    .and_then(|(bytes, path)| Some((container::read(bytes, path).ok()?, bytes)))
                {
                    Some((read, bytes)) => {
                        vec![pipeline::trial_of_file(reference, variant, read.texture, bytes)?]
                    }
                    None if shipped.format.can_encode() => {
                        let tried =
                            pipeline::try_variant(reference, variant, true, |_| false, progress);
                        progress.check()?;
                        tried.map(|(trial, _)| trial).into_iter().collect()
                    }
                    None => Vec::new(),
                },
            )
        })?;
        let trial = trials.into_iter().next();
        let download_bytes =
            trial.as_ref().and_then(|trial| trial.download_bytes).unwrap_or(shipped.gpu_bytes());
        Ok(Some(Today { shipped, download_bytes, trial }))
    }
}

/// Godot stores a lossless import as WebP. Where it has not made that yet, the size is estimated from
/// the source's. The factors are medians over the 31 maps of Godot's demo of materials.
fn lossless_download(asset: &Asset, size: [u32; 2]) -> u64 {
    const OVER_JPEG: f64 = 2.4;
    const WITH_MIPS: f64 = 4.0 / 3.0;
    let shipped = asset.shipped(choose::Platform::Desktop);
    let imported = shipped
        .file
        .filter(|_| !shipped.format.is_compressed())
        .and_then(|file| file.metadata().ok());
    let area = |[width, height]: [u32; 2]| f64::from(width) * f64::from(height);
    let mut estimate = asset.header.file_bytes as f64 * area(size) / area(asset.header.size());
    if Container::from_extension(&asset.path) == Some(Container::Jpeg) {
        estimate *= OVER_JPEG;
    }
    if shipped.shape.levels > 1 {
        estimate *= WITH_MIPS;
    }
    imported.map_or(estimate as u64, |metadata| metadata.len())
}
