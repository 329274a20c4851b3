//! Noticing texels that a shader is meant to unpack, in a file that does not say so.

use super::sample::{Sample, is_grey};
use crate::notice::Notice;
use crate::texture::{Packing, Swizzle, Texture};

type Texel = [f32; 4];

pub(crate) fn packing_notice(texture: &Texture) -> Option<Notice> {
    suggest_packing(texture).map(Notice::LooksPacked)
}

pub(crate) fn looks_like_dxt5nm(texture: &Texture) -> bool {
    suggest_packing(texture) == Some(Packing::Dxt5nm)
}

/// What the stored texels look like. `None` if the file already says how to read them.
pub(super) fn suggest_packing(texture: &Texture) -> Option<Packing> {
    let shown = texture.presentation;
    let is_explained =
        shown.packing.is_some() || shown.rebuild_z || shown.swizzle != Swizzle::default();
    if is_explained || texture.format().is_float() || !texture.channels().has_alpha() {
        return None;
    }
    let sample = Sample::of_stored(texture);
    // Every packing keeps a picture in alpha.
    if sample.len() < 64 || sample.share_of_neighbors(|a, b| a[3] != b[3]) < 0.01 {
        return None;
    }
    is_dxt5nm(&sample)
        .then_some(Packing::Dxt5nm)
        .or_else(|| ycocg(&sample))
        .or_else(|| shared_scale(&sample, texture.format().is_compressed()))
}

fn is_filler(sample: &Sample, channel: usize) -> bool {
    [0.0, 1.0].iter().any(|fill| sample.share(|texel| (texel[channel] - fill).abs() < 0.02) > 0.99)
}

fn is_centered(sample: &Sample, channel: usize, slack: f32) -> bool {
    (sample.mean(|texel| texel[channel]) - 0.5).abs() < slack
}

fn mean_step(sample: &Sample, channel: usize) -> f32 {
    sample.mean_of_neighbors(|a, b| (a[channel] - b[channel]).abs())
}

/// Alpha and green are the X and Y of normals. Red and blue are unused, or repeat Y.
fn is_dxt5nm(sample: &Sample) -> bool {
    let repeats_y = |channel: usize| sample.share(|it| (it[1] - it[channel]).abs() < 0.04) > 0.99;
    // Grey with alpha that follows it is a picture.
    let are_apart = sample.correlation_of_steps(1, 3, 1).abs() < 0.6;
    (is_filler(sample, 0) || repeats_y(0) && are_apart)
        && (is_filler(sample, 2) || repeats_y(2))
        && [1, 3].iter().all(|it| is_centered(sample, *it, 0.06) && mean_step(sample, *it) > 0.0)
        && sample.share(|[_, y, _, x]| (x - 0.5).hypot(y - 0.5) < 0.53) > 0.98
}

/// Alpha holds the detail, and red and green hold colour that stays in gamut beside it.
fn ycocg(sample: &Sample) -> Option<Packing> {
    // Blue is 8 times the scale less 1, and the scale is 1, 2 or 4.
    let is_scale = |blue: f32| [0.0, 8.0, 24.0].iter().any(|it| (blue * 255.0 - it).abs() < 2.5);
    let packing = if is_filler(sample, 2) {
        Packing::Ycocg
    } else if sample.share(|texel| is_scale(texel[2])) > 0.98 {
        Packing::YcocgScaled
    } else {
        return None;
    };
    let plain = sample.mapped(|[co, cg, blue, luma]| {
        let scale = if packing == Packing::Ycocg { 1.0 } else { blue * (255.0 / 8.0) + 1.0 };
        [(co - 128.0 / 255.0) / scale, (cg - 128.0 / 255.0) / scale, 0.0, luma]
    });
    let is_in_gamut = |[co, cg, _, luma]: Texel| {
        [luma + co - cg, luma + cg, luma - co - cg].iter().all(|it| (-0.04..1.04).contains(it))
    };
    let chroma_step = mean_step(&plain, 0).max(mean_step(&plain, 1));
    // Normals with gloss in alpha pass the other tests, but average to no colour at all.
    let may_be_normals =
        packing == Packing::Ycocg && (0..2).all(|it| is_centered(sample, it, 0.008));
    (plain.share(is_in_gamut) > 0.98
        && chroma_step > 0.0
        && mean_step(&plain, 3) > 0.8 * chroma_step
        && !may_be_normals)
        .then_some(packing)
}

/// RGBM and RGBD choose alpha so that the brightest channel all but fills its range. RGBM cannot
/// do so at its least alpha, nor RGBD at an alpha of 1.
fn shared_scale(sample: &Sample, is_lossy: bool) -> Option<Packing> {
    let slack = if is_lossy { 0.08 } else { 0.008 };
    let peak = |[red, green, blue, _]: Texel| red.max(green).max(blue);
    let is_full = |texel: Texel| peak(texel) >= 1.0 - 1.0 / (texel[3] * 255.0) - slack;
    let least = sample.least(3);
    let is_scaled = |texel: Texel| texel[3] > least.max(4.0 / 255.0) && texel[3] < 1.0;
    let scaled = sample.share(is_scaled);
    let among =
        |test: &dyn Fn(Texel) -> bool| sample.share(|it| is_scaled(it) && test(it)) / scaled;
    // Translucent white or one bright tint is also full everywhere.
    let is_paint = (0..3).any(|channel| among(&|texel| texel[channel] == 1.0) > 0.9)
        || is_lossy && among(&is_grey) > 0.7;
    let is_clear = |texel: Texel| texel[3] == 0.0;
    if scaled < 0.003 || among(&is_full) < 0.95 || is_paint || sample.share(is_clear) > 0.02 {
        return None;
    }
    let is_dim_and_opaque = |texel: Texel| texel[3] == 1.0 && peak(texel) < 0.9;
    if sample.share(is_dim_and_opaque) > 0.02 {
        Some(Packing::Rgbd)
    } else {
        (scaled > 0.1).then_some(Packing::Rgbm)
    }
}
