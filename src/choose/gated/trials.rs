//! Trying a texture's variants, as far as the question needs.

use super::Thresholds;
use super::basis_ladders::BasisLadders;
use super::pick::{SAME_SIZE, pick};
use crate::error::Result;
use crate::measure::RoleMetric;
use crate::pipeline::{self, Attempt, Progress, Reference, Trial, Variant};
use crate::texture::{Shape, Texture};

/// `weighs` the downloads too, which takes every mip. With `thresholds`, FLIP is measured only where
/// the score meets them, and nothing uncompressed is weighed once a smaller one passes. `inspect`
/// gets each top level as a GPU samples it.
pub(crate) fn try_all(
    reference: &Reference,
    variants: &[Variant],
    thresholds: Option<&Thresholds>,
    weighs: bool,
    progress: &Progress,
    mut inspect: impl FnMut(&Texture) -> Result<()>,
) -> Result<Vec<Trial>> {
    let role = reference.role;
    let needed = thresholds.and_then(|thresholds| thresholds.score(role));
    let wants_flip =
        |score| needed.is_none_or(|needed| RoleMetric::of(role).reaches(score, needed));
    let mut trials: Vec<Trial> = Vec::new();
    for (index, variant) in variants.iter().enumerate() {
        let has_pick =
            thresholds.is_some_and(|it| trials.iter().any(|trial| it.is_met(role, trial)));
        // Zstandard takes longer over such a file than all the encodes together.
        let is_huge = variant.settings.format.bits_per_texel() * variant.scale().powi(2) > 16.0;
        let progress = progress.part(index, variants.len());
        let (trial, sampled) = pipeline::try_variant(
            reference,
            *variant,
            weighs && !(has_pick && is_huge),
            wants_flip,
            &progress,
        )?;
        inspect(&sampled)?;
        trials.push(trial);
    }
    Ok(trials)
}

/// Those of [`try_all`]'s trials that give the same pick and the same reason. `variants` come smallest first.
pub(crate) fn try_for_pick(
    reference: &Reference,
    variants: &[Variant],
    thresholds: &Thresholds,
    progress: &Progress,
) -> Result<Vec<Trial>> {
    let (role, shape) = (reference.role, reference.texture.shape());
    let wants_flip = |score| thresholds.needs_flip(role, score);
    let (basis, others): (Vec<Variant>, Vec<Variant>) =
        variants.iter().partition(|it| it.settings.format.is_basis());
    let mut ladders = BasisLadders::new(
        reference,
        &basis,
        thresholds,
        progress.parts(0..basis.len(), variants.len()),
    );
    let mut trials = ladders.up_to_the_pick()?;
    let mut paused: Vec<Attempt> = Vec::new();
    for (index, variant) in others.iter().enumerate() {
        let is_larger = |next: &Variant| {
            trials.iter().all(|it| bytes(next, shape) > SAME_SIZE * it.cost.bytes as f64)
        };
        if trials.iter().any(|trial| thresholds.is_met(role, trial))
            && others[index..].iter().all(is_larger)
        {
            break;
        }
        let progress = progress.part(basis.len() + index, variants.len());
        progress.advance(0, 1)?;
        let mut attempt = Attempt::new(reference, *variant)?;
        let needed = thresholds.score_for(role, variant);
        match needed.map_or(Ok(true), |score| attempt.may_reach(score, &progress))? {
            true => trials.push(attempt.finish(wants_flip, &progress)?),
            false => paused.push(attempt),
        }
    }

    // One that fails can still be the best there is, or the next cheaper one that the reason names.
    while let Some(mut attempt) = paused.pop() {
        let picked = pick(&trials, role, thresholds).map(|it| &trials[it.index]);
        let is_needed = match picked {
            Some(picked) if thresholds.is_met(role, picked) => {
                let is_cheaper = |bytes: f64| bytes * SAME_SIZE < picked.cost.bytes as f64;
                let own = bytes(&attempt.variant, shape);
                let whole = trials.iter().filter(|it| !it.variant.is_scaled());
                is_cheaper(own)
                    && whole.map(|it| it.cost.bytes as f64).all(|it| it <= own || !is_cheaper(it))
            }
            Some(best) if !best.variant.is_scaled() => attempt.may_reach(best.score, progress)?,
            _ => true,
        };
        if is_needed {
            trials.push(attempt.finish(wants_flip, progress)?);
        }
    }
    if let Some(picked) = pick(&trials, role, thresholds) {
        trials.extend(ladders.next_cheaper_than(trials[picked.index].cost.bytes)?);
    }
    trials.sort_by_key(|trial| variants.iter().position(|it| *it == trial.variant));
    Ok(trials)
}

/// On the GPU, for any format but Basis.
fn bytes(variant: &Variant, reference: Shape) -> f64 {
    let [width, height] = variant.size(reference);
    let whole = Shape { width, height, ..reference };
    let levels = reference.levels.min(whole.full_level_count());
    Shape { levels, ..whole }.total_bytes(variant.settings.format) as f64
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use super::*;
    use crate::choose::{Platform, Target, variants};
    use crate::codec::Decoded;
    use crate::prepare::{Preparation, Role};
    use crate::samples::SAMPLES;
    use crate::texture::{Raster, Rect, SurfaceId};

    /// Three tiles in a row.
    fn crop(name: &str, role: Role) -> Reference {
        let sample = SAMPLES.iter().find(|it| it.file_name == name).unwrap();
        let whole = crate::container::read(sample.bytes, Path::new(name)).unwrap().texture;
        let pixels = Decoded::shown(&whole, SurfaceId::default()).read(Rect::new(64, 200, 384, 24));
        let source = Texture::from_pixels(&pixels, whole.color_space).unwrap();
        Reference::prepare(&source, &Preparation::new(role)).unwrap()
    }

    #[test]
    fn the_pick_and_its_reason_are_those_of_trying_everything() {
        let mut spared = 0;
        for (name, role, scores) in [
            ("bricks_albedo.png", Role::Albedo, [24.0, 31.0, 36.0, 70.0]),
            ("foliage_cutout.png", Role::Cutout, [20.0, 27.0, 32.0, 70.0]),
            ("bricks_normal.png", Role::Normal, [9.0, 4.0, 2.0, 0.01]),
            ("bricks_orm.png", Role::Packed, [22.0, 30.0, 36.0, 70.0]),
        ] {
            let (reference, progress) = (crop(name, role), Progress::default());
            for platform in [Platform::Desktop, Platform::Mobile, Platform::Web] {
                let variants =
                    variants(Target { platform, ..Target::default() }, &reference, false);
                let all =
                    try_all(&reference, &variants, None, false, &progress, |_| Ok(())).unwrap();
                for score in scores {
                    let mut thresholds = Thresholds::default();
                    thresholds.set(role, score);
                    let outcome = |trials: &[Trial]| {
                        let picked = pick(trials, role, &thresholds).unwrap();
                        let Trial { variant, cost, score, notices, .. } =
                            trials[picked.index].clone();
                        (variant, cost, score, notices, picked.reason.text)
                    };
                    let few = try_for_pick(&reference, &variants, &thresholds, &progress).unwrap();
                    assert_eq!(outcome(&few), outcome(&all), "{name}, {platform:?}, {score}");
                    let last = variants.iter().position(|it| *it == few[few.len() - 1].variant);
                    spared += last.unwrap() + 1 - few.len();
                }
            }
        }
        assert!(spared >= 16, "only {spared} smaller variants were left unfinished");
    }
}
