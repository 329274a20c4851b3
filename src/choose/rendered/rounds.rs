//! Searching by the estimates and measuring whole views, in turns.

use super::search::{Chosen, Search};
use crate::choose::allocate::Limits;
use crate::choose::{Budget, Bytes};
use crate::error::{Error, Result};
use crate::measure::size_text;
use crate::notice::Notice;
use crate::pipeline::Progress;
use crate::render::{Judge, Verdict};
use crate::texture::Texture;

/// The most mean FLIP when there is no target. docs/models.md says how this and the next two were chosen.
pub(crate) const DEFAULT_FLIP: f64 = 0.04;
/// With no target, a byte of download that saves so much loss is spent even below that FLIP.
pub(super) const DOWNLOAD_LAMBDA: f64 = 5e-8;
/// The same for a byte of a block format, of which the same picture takes about four times as many.
pub(super) const BLOCK_LAMBDA: f64 = DOWNLOAD_LAMBDA / 4.0;
/// How often the whole model is drawn, to correct the estimates.
const MOST_CORRECTIONS: usize = 8;
/// Picks that reach this share of a FLIP that was asked for are small enough, and so are those
/// after so many tries.
const NEAR_ENOUGH: f64 = 0.97;
const MOST_TIGHTENINGS: usize = 2;
/// Each correction aims lower by this share times the square of its number.
const CAUTION: f64 = 0.004;

/// With a FLIP, the maps get the fewest bytes that meet it. With only a budget, they get the least
/// FLIP within that.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Wanted {
    pub max_flip: Option<f64>,
    pub budget: Budget,
}

impl Wanted {
    pub(super) fn is_set(self) -> bool {
        self.max_flip.is_some() || self.budget.is_set()
    }

    pub(super) fn flip(self) -> Option<f64> {
        self.max_flip.or((!self.is_set()).then_some(DEFAULT_FLIP))
    }

    pub(super) fn notice_of(self, flip: f64) -> Option<Notice> {
        (!self.is_set() && flip > DEFAULT_FLIP)
            .then_some(Notice::DefaultFlipMissed { wanted: DEFAULT_FLIP, nearest: flip })
    }

    /// How these figures miss it, if they do.
    pub fn miss(self, bytes: Bytes, flip: f64) -> Option<Error> {
        let exact = |bytes: u64| format!("{} ({bytes} bytes)", size_text(bytes));
        let nearest = if self.budget.download.is_some_and(|most| bytes.download > most) {
            format!("a download of {}", exact(bytes.download))
        } else if self.budget.gpu.is_some_and(|most| bytes.gpu > most) {
            format!("{} on the GPU", exact(bytes.gpu))
        } else if self.max_flip.is_some_and(|most| flip > most) {
            format!("a mean FLIP of {flip:.4}")
        } else {
            return None;
        };
        let targets = [
            self.max_flip.map(|flip| format!("a mean FLIP of {flip}")),
            self.budget.download.map(|bytes| format!("a download of {}", size_text(bytes))),
            self.budget.gpu.map(|bytes| format!("{} on the GPU", size_text(bytes))),
        ];
        let targets = Vec::from_iter(targets.into_iter().flatten()).join(" and ");
        Some(Error::target_missed(format!("{targets} cannot be reached; the nearest is {nearest}")))
    }
}

pub(super) struct Rounds<'a> {
    /// Its budget is for the search's subjects alone.
    pub wanted: Wanted,
    /// What a byte is worth where nothing is wanted.
    pub lambda: f64,
    pub search: Search<'a>,
    pub judge: &'a Judge,
    /// Of all the maps that are drawn.
    pub originals: &'a [Option<Texture>],
    /// For the rounds that are still to come.
    pub progress: Progress,
}

pub(super) struct Measured {
    pub chosen: Vec<Chosen>,
    pub verdict: Verdict,
    estimated_flip: f64,
}

impl Measured {
    fn download_bytes(&self) -> u64 {
        self.chosen.iter().map(|chosen| chosen.pick.bytes.download).sum()
    }
}

impl Rounds<'_> {
    /// The picks that meet what is wanted, or else the nearest to it.
    pub fn run(mut self) -> Result<Measured> {
        let budget = self.wanted.budget;
        let Some(flip) = self.wanted.flip() else { return self.measured(None, budget) };
        let measured = self.just_within(flip)?;
        match budget.download.is_some_and(|most| measured.download_bytes() > most) {
            true => self.measured(None, budget),
            false => Ok(measured),
        }
    }

    fn measured(&mut self, estimated_flip: Option<f64>, budget: Budget) -> Result<Measured> {
        let lambda = (!self.wanted.is_set()).then_some(self.lambda);
        // How many rounds there will be is not known, so each takes three quarters of what is left.
        let progress = self.progress.parts(0..3, 4);
        self.progress = self.progress.part(3, 4);
        let limits = Limits { loss: estimated_flip, lambda, budget };
        let (chosen, estimated_flip) = self.search.picks(limits, &progress.parts(0..5, 6))?;
        let mut textures = self.originals.to_vec();
        for one in &chosen {
            textures[one.number] = Some(one.sampled.clone());
        }
        let verdict = self.judge.verdict(&textures, &progress.part(5, 6))?;
        Ok(Measured { chosen, verdict, estimated_flip })
    }

    /// Picks that meet `flip`: the smallest found if the user asked for it, and otherwise the
    /// first. If none does, the nearest.
    fn just_within(&mut self, flip: f64) -> Result<Measured> {
        let budget = Budget { download: None, ..self.wanted.budget };
        let rank =
            |picks: &Measured| ((picks.verdict.flip - flip).max(0.0), picks.download_bytes());
        let mut asked = flip;
        let mut best = self.measured(Some(asked), budget)?;
        let mut estimated_flip = best.estimated_flip;
        let mut last_flip = best.verdict.flip;
        for attempt in 1..MOST_CORRECTIONS {
            let is_small_enough = !self.wanted.is_set()
                || best.verdict.flip > NEAR_ENOUGH * flip
                || attempt > MOST_TIGHTENINGS
                || last_flip == 0.0;
            // An estimate above what was asked for is already the least that there is.
            let is_out_of_reach = last_flip > flip && estimated_flip > asked;
            let has_no_more = self.search.is_miss_measured || !self.wanted.is_set();
            if best.verdict.flip <= flip && is_small_enough || is_out_of_reach && has_no_more {
                break;
            }
            // The last try asks for no loss at all.
            let is_last = attempt + 1 == MOST_CORRECTIONS;
            self.search.is_miss_measured |= is_out_of_reach || is_last;
            let margin = if is_last { 0.0 } else { 1.0 - CAUTION * attempt.pow(2) as f64 };
            asked = estimated_flip * flip / last_flip.max(1e-9) * margin;
            let next = self.measured(Some(asked), budget)?;
            estimated_flip = next.estimated_flip;
            last_flip = next.verdict.flip;
            if rank(&next) < rank(&best) {
                best = next;
            }
        }
        Ok(best)
    }
}
