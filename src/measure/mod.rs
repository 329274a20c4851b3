//! Metrics and error maps, returned as data. docs/metrics.md defines each figure.

mod by_role;
mod flip;
mod histogram;
mod kept;
mod map;
mod pair;
mod percentile;
mod role_metric;
mod scale;
mod seen;
mod ssim;
mod ssimulacra2;
mod tally;
#[cfg(test)]
mod tests;
mod whole;
mod within;

use rayon::prelude::*;

pub(crate) use by_role::RoleFigures;
pub(crate) use histogram::Histogram;
pub(crate) use map::{ErrorMeasure, differences, error_map};
pub(crate) use role_metric::RoleMetric;
pub(crate) use scale::Scale;
#[cfg(test)]
pub(crate) use seen::Tint;
pub(crate) use seen::{Flaw, Seen};
pub use tally::Figures;
pub(crate) use tally::Tally;
use whole::ssimulacra2_of;
pub(crate) use within::{Within, within};

use crate::codec::Decoded;
use crate::error::{Error, Result};
use crate::prepare::{Role, informative_channels};
use crate::texture::{Channels, Raster, Rect, SurfaceId, Texture};

/// How many texels beyond a rectangle any metric reads.
pub(crate) const REACH: u32 = if flip::RADIUS > ssim::RADIUS { flip::RADIUS } else { ssim::RADIUS };

/// Which of the slow metrics to compute. PSNR, the largest error and the histogram always come.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Metrics {
    pub ssim: bool,
    pub flip: bool,
    /// The colour shift, which also comes with FLIP.
    pub shift: bool,
}

impl Metrics {
    pub const ALL: Self = Self { ssim: true, flip: true, shift: true };
}

/// `rect` in pieces that end on block boundaries and are small enough to stay in cache.
pub(crate) fn tiles(rect: Rect, block: [u32; 2]) -> impl Iterator<Item = Rect> {
    rect.split(block.map(|side| 256_u32.next_multiple_of(side)))
}

/// The colour channel of a texture that has just one, and so counts as grey.
pub(crate) fn only_color(channels: Channels) -> Option<usize> {
    channels.colors().next().filter(|_| channels.colors().count() == 1)
}

/// Measures `b` against `a`, which is the same size, on all threads.
pub(crate) fn measure(
    a: &dyn Raster,
    b: &dyn Raster,
    scale: &Scale,
    metrics: Metrics,
    block: [u32; 2],
) -> Figures {
    tally(a, b, scale, metrics, block).figures(scale)
}

fn tally(
    a: &dyn Raster,
    b: &dyn Raster,
    scale: &Scale,
    metrics: Metrics,
    block: [u32; 2],
) -> Tally {
    let tiles: Vec<Rect> = tiles(Rect::of_size(a.size()), block).collect();
    let tallies: Vec<Tally> = tiles
        .par_iter()
        .with_max_len(1)
        .map(|tile| Tally::of(a, b, *tile, scale, metrics, block))
        .collect();
    // Summed in order, so that the figures do not depend on the number of threads.
    let mut total = Tally::default();
    tallies.iter().for_each(|tally| total.add(tally));
    total
}

/// Measures one surface of `candidate` against the same surface of `reference`. A channel that
/// carries information and that the candidate lacks counts as a shader would read it.
pub(crate) fn compare(
    reference: &Texture,
    candidate: &Texture,
    role: Role,
    surface: SurfaceId,
    metrics: Metrics,
) -> Result<Figures> {
    if !reference.shape().contains(surface) || !candidate.shape().contains(surface) {
        return Err(Error::usage("that level, layer, face or slice is not in both textures"));
    }
    let scale = scale_between(reference, candidate, role, surface);
    Ok(tally_surface(reference, candidate, surface, &scale, metrics)?.figures(&scale))
}

fn scale_between(
    reference: &Texture,
    candidate: &Texture,
    role: Role,
    surface: SurfaceId,
) -> Scale {
    let scale = Scale::of(reference, surface, candidate.channels()).for_role(role);
    scale.counting(informative_channels(reference, role)).with_dropped()
}

/// Of the first surface, after [`compare`] has accepted the two. As in the metric's reference
/// program, opacity is blended, unless the reference states the cutoff of an alpha test.
pub(crate) fn compare_by_ssimulacra2(
    reference: &Texture,
    candidate: &Texture,
    role: Role,
) -> Option<f64> {
    let surface = SurfaceId::default();
    let mut scale = scale_between(reference, candidate, role, surface);
    scale.tests_alpha = reference.tags.alpha_cutoff.is_some();
    if role.is_data() {
        scale.cutoff = None;
    }
    ssimulacra2_of(reference, candidate, surface, &scale)
}

/// The figures of each level that both textures have, over all its surfaces, and of all together.
pub(crate) fn compare_levels(
    reference: &Texture,
    candidate: &Texture,
    role: Role,
    metrics: Metrics,
) -> Result<(Vec<Figures>, Figures)> {
    let content = informative_channels(reference, role);
    let scale = |surface| {
        let scale = Scale::of(reference, surface, candidate.channels()).for_role(role);
        scale.counting(content).with_dropped()
    };
    let (mut levels, mut whole, top) = (Vec::new(), Tally::default(), scale(SurfaceId::default()));
    for level in 0..reference.level_count().min(candidate.level_count()) {
        let sum = tally_level(reference, candidate, level, scale, metrics)?;
        whole.add(&sum);
        levels.push(sum.figures(&top));
    }
    Ok((levels, whole.figures(&top)))
}

/// Over the level's surfaces that both textures have.
pub(crate) fn tally_level(
    reference: &Texture,
    candidate: &Texture,
    level: u32,
    scale: impl Fn(SurfaceId) -> Scale,
    metrics: Metrics,
) -> Result<Tally> {
    let mut sum = Tally::default();
    for surface in candidate.shape().surfaces(level) {
        if reference.shape().contains(surface) {
            sum.add(&tally_surface(reference, candidate, surface, &scale(surface), metrics)?);
        }
    }
    Ok(sum)
}

/// The quick metrics of a rectangle as the candidate stores it. The two are the same size.
pub(crate) fn tally_rect(
    reference: &Texture,
    candidate: &Texture,
    surface: SurfaceId,
    rect: Rect,
    scale: &Scale,
) -> Tally {
    let a = Decoded::shown(reference, surface);
    let b = Decoded::shown(candidate, surface).in_terms_of(reference);
    let block = candidate.format().inspected_block();
    Tally::of(&a, &b, b.stored_rect(rect), scale, Metrics::default(), block)
}

fn tally_surface(
    reference: &Texture,
    candidate: &Texture,
    surface: SurfaceId,
    scale: &Scale,
    metrics: Metrics,
) -> Result<Tally> {
    let a = Decoded::shown(reference, surface);
    let b = Decoded::shown(candidate, surface).in_terms_of(reference);
    let ([a_width, a_height], [b_width, b_height]) = (a.size(), b.size());
    if a.size() != b.size() {
        return Err(Error::unsupported(format!(
            "its size is {b_width}x{b_height}, but the reference is {a_width}x{a_height}"
        )));
    }
    Ok(tally(&a, &b, scale, metrics, candidate.format().inspected_block()))
}

/// `36.12 dB`, or `identical`.
pub(crate) fn psnr_text(psnr: Option<f64>) -> String {
    psnr.map_or_else(|| "identical".to_owned(), |psnr| format!("{psnr:.2} dB"))
}

/// An error to about three digits, with no trailing zeros: `12`, `2.5`, `0.0312`.
pub(crate) fn error_text(error: f64) -> String {
    if error == 0.0 {
        return "0".to_owned();
    }
    if error < 0.001 {
        return format!("{error:.1e}");
    }
    let decimals = (2.0 - error.log10().floor()).max(0.0) as usize;
    let text = format!("{error:.decimals$}");
    if decimals == 0 { text } else { text.trim_end_matches('0').trim_end_matches('.').to_owned() }
}

/// A size to three digits, such as `683 KiB` or `1.33 MiB`.
pub(crate) fn size_text(bytes: u64) -> String {
    if bytes < 1024 {
        return format!("{bytes} B");
    }
    let (mut value, mut unit) = (bytes as f64 / 1024.0, "KiB");
    for larger in ["MiB", "GiB", "TiB"] {
        if value >= 1023.5 {
            (value, unit) = (value / 1024.0, larger);
        }
    }
    let decimals = usize::from(value < 99.95) + usize::from(value < 9.995);
    format!("{value:.decimals$} {unit}")
}
