//! What an encoded texture loses, and what it costs.

use super::{
    Encoded, Encoding, Fit, Packaging, Progress, Reference, Variant, at_size_of, encode,
    package_bytes, write,
};
use crate::codec::{self, Target};
use crate::container::Container;
use crate::engine::Engine;
use crate::error::{Error, Result, contained};
use crate::measure::{self, Figures, Metrics, RoleMetric, Seen};
use crate::notice::Notice;
use crate::texture::{Format, Shape, SurfaceId, Texture};

/// What a texture takes, with all its mips.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cost {
    /// For Basis Universal, after the larger of a modern desktop's and a modern phone's transcodes.
    pub gpu_bytes: u64,
    /// What advice ranks it by: the file's size for Basis Universal, WebP, JPEG and PNG, and otherwise `gpu_bytes`.
    pub bytes: u64,
}

impl Cost {
    /// For any format but Basis.
    pub(crate) fn of_blocks(gpu_bytes: u64) -> Self {
        Self { gpu_bytes, bytes: gpu_bytes }
    }
}

/// How one variant did.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Trial {
    pub variant: Variant,
    pub cost: Cost,
    /// Over the top level and every channel that carries information: the mean angle in degrees
    /// for a normal map, and otherwise decibels, which are infinite if nothing is lost.
    pub score: f64,
    /// As [`Encoded::notices`], with what its file could not record.
    pub notices: Vec<Notice>,
    pub seen: Seen,
    pub reference_size: [u32; 2],
    /// As [`Encoded::download_bytes`], if it was weighed or the cost tells it.
    pub download_bytes: Option<u64>,
    /// Every level is the source's own blocks.
    pub is_kept: bool,
}

impl Trial {
    pub fn label(&self) -> String {
        let label = self.variant.label();
        if self.is_kept { format!("{label}, as it is") } else { label }
    }
}

impl Variant {
    /// Whether nothing at all is encoded.
    pub(crate) fn keeps_source(&self, reference: &Reference) -> bool {
        let has_all_levels = |own: &Texture| own.level_count() >= reference.texture.level_count();
        self.keeps_blocks(reference) && reference.own_blocks().is_some_and(has_all_levels)
    }
}

pub(crate) struct Scored {
    pub score: f64,
    pub seen: Seen,
    /// What was measured: transcoded, and at the reference's size.
    pub sampled: Texture,
}

impl Encoded {
    pub(crate) fn cost(&self) -> Result<Cost> {
        self.cost_at(self.texture.shape())
    }

    /// `shape` has the mips that a trial leaves out.
    fn cost_at(&self, shape: Shape) -> Result<Cost> {
        let gpu_bytes = self.texture.gpu_bytes_at(shape);
        if let Some(file) = &self.texture.picture_file {
            return Ok(Cost { gpu_bytes, bytes: file.len() as u64 });
        } else if !self.texture.format().is_basis() {
            return Ok(Cost::of_blocks(gpu_bytes));
        }
        let packaging = Packaging { zstd: self.variant.zstd, ..Packaging::new(Container::Ktx2) };
        let file = write(std::slice::from_ref(&self.texture), packaging)?;
        Ok(Cost { gpu_bytes, bytes: file.bytes.len() as u64 })
    }
}

/// Basis is scored on the worse of its transcodes. What was sampled is given with `levels` levels.
/// FLIP is slow, so it is measured for colour only if `wants_flip` at the score.
pub(crate) fn score(
    reference: &Reference,
    encoded: &Encoded,
    levels: u32,
    wants_flip: impl Fn(f64) -> bool,
) -> Result<Scored> {
    let mut worst = quick_score(reference, encoded, levels)?;
    if reference.role.is_picture() {
        let metrics = Metrics { flip: wants_flip(worst.score), shift: true, ssim: false };
        worst = measured(reference, encoded.variant, worst.sampled, metrics)?;
    }
    let scale =
        reference.scale_as_read(SurfaceId::default(), worst.sampled.channels(), encoded.variant);
    worst.seen = worst.seen.with_whole_figures(&reference.texture, &worst.sampled, &scale);
    Ok(worst)
}

/// The texture that [`score`] measures.
pub(crate) fn sampled(reference: &Reference, encoded: &Encoded, levels: u32) -> Result<Texture> {
    Ok(quick_score(reference, encoded, levels)?.sampled)
}

fn measured(
    reference: &Reference,
    variant: Variant,
    sampled: Texture,
    metrics: Metrics,
) -> Result<Scored> {
    let scale = |surface| reference.scale_as_read(surface, sampled.channels(), variant);
    let top = measure::tally_level(&reference.texture, &sampled, 0, scale, metrics)?;
    let Figures { score, seen, .. } = top.figures(&scale(SurfaceId::default()));
    Ok(Scored { score, seen, sampled })
}

/// With the quick figures alone.
pub(crate) fn quick_score(reference: &Reference, encoded: &Encoded, levels: u32) -> Result<Scored> {
    let (variant, shape) = (encoded.variant, reference.texture.shape());
    let stored = variant.in_roles_color_space(reference, encoded.texture.with_levels(levels));
    let on_gpu = |format: Format| {
        let texture = match format == stored.format() {
            true => stored.clone(),
            false => codec::transcode(&stored, Target { format, high_quality: false })?,
        };
        let sampled = match reference.weigher.as_ref().filter(|_| variant.model_pixels().is_some())
        {
            Some(weigher) => {
                weigher.as_read(&reference.texture, texture, levels, variant.drops_unused)?
            }
            None => {
                let is_padded = variant.pads(reference.role);
                variant
                    .upright(reference, at_size_of(Shape { levels, ..shape }, texture, is_padded)?)
            }
        };
        measured(reference, variant, sampled, Metrics::default())
    };
    let scores: Vec<Scored> =
        stored.gpu_formats().into_iter().map(on_gpu).collect::<Result<_>>()?;
    let decibels = |scored: &Scored| RoleMetric::of(reference.role).decibels(scored.score);
    let worst = scores.into_iter().min_by(|a, b| decibels(a).total_cmp(&decibels(b)));
    worst.ok_or_else(|| Error::usage("there is nothing to measure"))
}

/// Encodes no more than the score, the cost and, if it `weighs` that, the download need. Also gives
/// the top level as sampled.
pub(crate) fn try_variant(
    reference: &Reference,
    variant: Variant,
    weighs: bool,
    wants_flip: impl Fn(f64) -> bool,
    progress: &Progress,
) -> Result<(Trial, Texture)> {
    // The size of a Basis file depends on every mip.
    let is_basis = variant.settings.format.is_basis();
    let (encoded, shape) = if is_basis || weighs || variant.aim.is_some() {
        let encoded = encode(reference, variant, progress)?;
        let shape = encoded.texture.shape();
        (encoded, shape)
    } else {
        let encoding = Encoding::new(reference, variant)?;
        let shape = encoding.shape();
        (encoding.top_level()?.run(progress)?, shape)
    };
    trial_of(reference, variant, encoded, shape, weighs, wants_flip)
}

/// For blocks that were made elsewhere and lie in `file`. `variant` is the nearest of our own.
pub(crate) fn trial_of_file(
    reference: &Reference,
    variant: Variant,
    texture: Texture,
    file: &[u8],
) -> Result<Trial> {
    let trial = trial_of_blocks(reference, variant, texture)?;
    Ok(Trial { download_bytes: Some(package_bytes(file)?), ..trial })
}

/// For another tool's texture, of whose settings only the format and the size are known.
pub(crate) fn trial_of_texture(reference: &Reference, texture: &Texture) -> Result<Trial> {
    let scale = texture.shape().width as f32 / reference.texture.shape().width as f32;
    let variant = Variant::of(texture.format()).scaled(scale.min(1.0));
    contained(|| trial_of_blocks(reference, variant, texture.clone()))
}

fn trial_of_blocks(reference: &Reference, variant: Variant, mut texture: Texture) -> Result<Trial> {
    if !texture.is_float() {
        texture.color_space = reference.texture.color_space;
    }
    // Such blocks are upright, and stretched where they are of another size.
    let as_stored = Variant { engine: Engine::Custom, fit: Some(Fit::Resize), ..variant };
    let (shape, encoded) =
        (texture.shape(), Encoded { texture, variant: as_stored, notices: Vec::new() });
    let (trial, _) = trial_of(reference, variant, encoded, shape, false, |_| false)?;
    Ok(Trial { notices: Vec::new(), ..trial })
}

/// `shape` has the mips that `encoded` may leave out.
pub(super) fn trial_of(
    reference: &Reference,
    variant: Variant,
    encoded: Encoded,
    shape: Shape,
    weighs: bool,
    wants_flip: impl Fn(f64) -> bool,
) -> Result<(Trial, Texture)> {
    let is_basis = variant.settings.format.is_basis();
    let (Scored { score, seen, sampled }, cost) =
        (score(reference, &encoded, 1, wants_flip)?, encoded.cost_at(shape)?);
    let download_bytes =
        match is_basis && variant.container() == Container::Ktx2 && variant.zstd != Some(false) {
            true => Some(cost.bytes),
            false if variant.settings.format.is_picture() => Some(cost.bytes),
            false => weighs.then(|| encoded.download_bytes()).transpose()?,
        };
    let (mut notices, texture) = (encoded.notices, encoded.texture);
    // What the usual containers cannot record does not depend on the mips.
    let file = write(
        &[texture],
        Packaging { zstd: Some(false), ..Packaging::of(variant.container(), variant) },
    );
    notices.extend(file.into_iter().flat_map(|file| Notice::of_file(&file.notices)));
    let reference_size = reference.texture.shape().surface_size(0);
    let is_kept = variant.keeps_source(reference);
    Ok((
        Trial { variant, cost, score, notices, seen, reference_size, download_bytes, is_kept },
        sampled,
    ))
}
