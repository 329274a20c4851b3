//! Trying only those Basis variants that decide the pick or its reason.
//!
//! A Basis file's size is known only once it is encoded, and none of its tiles can be scored alone.
//! But within one format, a higher setting or a larger size gives both more bytes and less error. So
//! each such ladder is walked from one end, as far as the step from failing to passing.

use super::Thresholds;
use super::pick::SAME_SIZE;
use crate::error::Result;
use crate::pipeline::{Progress, Reference, Trial, Variant, try_variant};
use crate::texture::Format;

struct Ladder {
    /// The smallest first.
    variants: Vec<Variant>,
    /// The lowest that has been tried: its place, and its bytes.
    lowest: Option<(usize, u64)>,
}

pub(super) struct BasisLadders<'a> {
    reference: &'a Reference,
    thresholds: &'a Thresholds,
    /// ETC1S, then the smaller sizes, and last UASTC at full size.
    ladders: Vec<Ladder>,
    tried_count: usize,
    progress: Progress,
}

fn is_whole_uastc(variant: &Variant) -> bool {
    variant.settings.format == Format::UASTC && !variant.is_scaled()
}

impl<'a> BasisLadders<'a> {
    /// `variants` come smallest first.
    pub fn new(
        reference: &'a Reference,
        variants: &[Variant],
        thresholds: &'a Thresholds,
        progress: Progress,
    ) -> Self {
        let kind = |it: &Variant| (is_whole_uastc(it), it.is_scaled(), it.settings.format.name());
        let mut variants = variants.to_vec();
        variants.sort_by_key(kind);
        let ladders = variants.chunk_by(|a, b| kind(a) == kind(b));
        let ladders =
            ladders.map(|alike| Ladder { variants: alike.to_vec(), lowest: None }).collect();
        Self { reference, thresholds, ladders, tried_count: 0, progress }
    }

    /// Among these is the smallest of each ladder that passes, or else its best.
    pub fn up_to_the_pick(&mut self) -> Result<Vec<Trial>> {
        let (role, thresholds) = (self.reference.role, self.thresholds);
        let mut trials: Vec<Trial> = Vec::new();
        for ladder in 0..self.ladders.len() {
            let count = self.ladders[ladder].variants.len();
            let is_uastc = is_whole_uastc(&self.ladders[ladder].variants[0]);
            let passing_etc1s = trials.iter().filter(|it| {
                it.variant.settings.format == Format::ETC1S && thresholds.is_met(role, it)
            });
            let least_etc1s = passing_etc1s.map(|it| it.cost.bytes).min();
            if is_uastc && least_etc1s.is_some_and(|bytes| bytes > self.bytes_if_plain()) {
                // It takes several times the bytes of ETC1S.
                continue;
            }
            // Colour mostly passes at UASTC's smallest, and everything else mostly fails below its best.
            let climbs = is_uastc && role.is_picture();
            let mut first_passing_bytes = None;
            for step in 0..count {
                let trial = self.try_rung(ladder, if climbs { step } else { count - 1 - step })?;
                let passes = thresholds.is_met(role, &trial);
                let bytes = trial.cost.bytes as f64;
                trials.push(trial);
                // A better one that is hardly larger than the first to pass would be the pick.
                let is_past_the_pick = match climbs {
                    true => passes && bytes > *first_passing_bytes.get_or_insert(bytes) * SAME_SIZE,
                    false => !passes,
                };
                if is_past_the_pick {
                    break;
                }
            }
        }
        Ok(trials)
    }

    /// Goes on down each ladder to the first that is smaller than the pick, which the reason may name.
    pub fn next_cheaper_than(&mut self, pick_bytes: u64) -> Result<Vec<Trial>> {
        let mut trials = Vec::new();
        for ladder in 0..self.ladders.len() {
            while let Some((place @ 1.., bytes)) = self.ladders[ladder].lowest
                && bytes as f64 * SAME_SIZE >= pick_bytes as f64
            {
                trials.push(self.try_rung(ladder, place - 1)?);
            }
        }
        Ok(trials)
    }

    /// Up to this size, an ETC1S file is mostly headers or of a flat picture, and UASTC may be smaller.
    fn bytes_if_plain(&self) -> u64 {
        let texture = &self.reference.texture;
        4096 + u64::from(texture.width()) * u64::from(texture.height()) / 64
    }

    fn try_rung(&mut self, ladder: usize, place: usize) -> Result<Trial> {
        let count = self.ladders.iter().map(|it| it.variants.len()).sum();
        let progress = self.progress.part(self.tried_count, count);
        self.tried_count += 1;
        let ladder = &mut self.ladders[ladder];
        let wants_flip = |score| self.thresholds.needs_flip(self.reference.role, score);
        let (trial, _) =
            try_variant(self.reference, ladder.variants[place], false, wants_flip, &progress)?;
        if ladder.lowest.is_none_or(|(lowest, _)| place < lowest) {
            ladder.lowest = Some((place, trial.cost.bytes));
        }
        Ok(trial)
    }
}
