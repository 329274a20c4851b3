//! A map whose effect is not all drawn is held to its own error instead.

use super::loss::Tried;
use super::step::{OCTAVE, Step};
use super::subject::{Stage, Subject};
use crate::choose::ladder::Rung;
use crate::error::Result;
use crate::measure;
use crate::pipeline::{self, Variant};
use crate::texture::{Format, Texture};

/// In dB over the texels and channels that are used, at the original's size.
pub(super) const LEAST_PSNR: f64 = 40.0;

impl Subject<'_> {
    /// Why the pictures cannot judge it, if they cannot.
    pub fn why_unjudged(&self) -> Option<String> {
        match self.map.uses.iter().find(|one| one.slot.is_none() || !one.has_uvs) {
            Some(unshaded) => Some(format!("texlens does not shade its {}", unshaded.label())),
            None if self.visibility.is_seen() => None,
            None => Some("no view of the scene shows it".to_owned()),
        }
    }

    /// The Basis rungs at the smallest size that passes, and perhaps some that fail.
    pub fn steps_by_own_error(&self, stage: Stage) -> Result<Vec<Rung<Tried>>> {
        let is_used = self.coverage.used_texels(self.size());
        let mut rungs = Vec::new();
        let mut passes = |step: Step| {
            let rung = self.scored(self.try_step(step, stage)?, &is_used)?;
            let is_passing = is_passing(&rung);
            if is_passing || step == Step::BEST {
                rungs.push(rung);
            }
            Result::Ok(is_passing)
        };
        // 4x4, which holds a map of one colour, and then from a sixteenth of the size upwards.
        let most = Step::most_shrinking(self.size());
        let halvings = (0..=most / OCTAVE).rev().map(|halvings| halvings * OCTAVE);
        let mut sizes = halvings.filter(|shrinking| *shrinking == most || *shrinking <= 4 * OCTAVE);
        for shrinking in sizes.by_ref() {
            if passes(Step { shrinking, ..Step::BEST })? {
                passes(Step { format: Format::ETC1S, shrinking, squeeze: 0 })?;
                for squeeze in [8, 12, 16] {
                    if !passes(Step { shrinking, squeeze, ..Step::BEST })? {
                        break;
                    }
                }
                break;
            }
        }
        // Where a slot that is drawn reads it too, the picture may need more than that.
        if self.visibility.is_seen() {
            for shrinking in sizes {
                passes(Step { shrinking, squeeze: 4, ..Step::BEST })?;
            }
        }
        Ok(rungs)
    }

    pub fn variants_by_own_error(
        &self,
        variants: &[Variant],
        stage: Stage,
    ) -> Result<Vec<Rung<Tried>>> {
        let is_used = self.coverage.used_texels(self.size());
        variants
            .iter()
            .map(|variant| self.scored(self.try_variant(*variant, stage)?, &is_used))
            .collect()
    }

    fn scored(
        &self,
        (mut rung, sampled): (Rung<Tried>, Texture),
        is_used: &[bool],
    ) -> Result<Rung<Tried>> {
        let (stretched, _) = pipeline::stand_in(
            self.original.with_levels(1).shape(),
            sampled.with_levels(1),
            self.map.role,
        )?;
        let figures = measure::within(self.original, &stretched, is_used, self.map.channels, false);
        rung.measure.own_score = Some(figures.psnr.unwrap_or(f64::INFINITY));
        Ok(rung)
    }
}

/// The model's own file has no score, and loses nothing.
fn is_passing(rung: &Rung<Tried>) -> bool {
    rung.measure.own_score.is_none_or(|score| score >= LEAST_PSNR)
}

/// Leaves the rungs that pass, or else the best that there is.
pub(super) fn keep_passing(rungs: &mut Vec<Rung<Tried>>) {
    if rungs.iter().any(is_passing) {
        rungs.retain(is_passing);
    } else {
        let score = |rung: &Rung<Tried>| rung.measure.own_score.unwrap_or(0.0);
        rungs.sort_by(|a, b| score(b).total_cmp(&score(a)));
        rungs.truncate(1);
    }
}
