//! Choosing for all the maps of a model together, by how the model looks. docs/models.md has the method.

mod forecast;
mod loss;
mod own_error;
mod patches;
mod picks;
mod reason;
mod search;
mod step;
mod subject;

use rayon::prelude::*;

pub(crate) use picks::{MapPick, ModelPicks};

use super::allocate::Limits;
use super::{Budget, Goals, Platform, Target};
use crate::error::{Error, Result};
use crate::measure::size_text;
use crate::notice::Notice;
use crate::pipeline::{self, ModelMap, OpenModel, Progress, Reference, SourceSettings, Variant};
use crate::render::{Judge, Maps};
use crate::shared::Shared;
use crate::texture::Texture;
use patches::Patches;
use search::Search;
use subject::{Stage, Subject};

/// The most mean FLIP when there is no target. docs/models.md says how this and the next two were chosen.
pub(crate) const DEFAULT_FLIP: f64 = 0.04;
/// With no target, a byte of Basis Universal that saves so much loss is spent even below that FLIP.
const BASIS_LAMBDA: f64 = 5e-8;
/// The same for a byte of another format, of which the same picture takes about four times as many.
const BLOCK_LAMBDA: f64 = BASIS_LAMBDA / 4.0;
/// How often the whole model is drawn, to correct the estimates.
const MOST_CORRECTIONS: usize = 8;
/// Picks that reach this share of a FLIP that was asked for are small enough, and so are those
/// after so many tries.
const NEAR_ENOUGH: f64 = 0.97;
const MOST_TIGHTENINGS: usize = 2;
/// Each correction aims lower by this share times the square of its number.
const CAUTION: f64 = 0.004;

/// A model to choose for. With a FLIP, it gets the fewest bytes that meet it. With only a budget,
/// it gets the least FLIP within that.
#[derive(Clone, PartialEq)]
pub(crate) struct ModelRequest {
    pub model: Shared<OpenModel>,
    /// One for each of its maps.
    pub maps: Vec<MapRequest>,
    pub target: Target,
    pub max_flip: Option<f64>,
    pub budget: Budget,
    pub pixels: u32,
}

/// What the user has settled about one map.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct MapRequest {
    pub input: SourceSettings,
    pub own_pick: Option<Variant>,
}

impl ModelRequest {
    /// With nothing settled about any map.
    pub fn new(
        model: &Shared<OpenModel>,
        platform: Platform,
        goals: &Goals,
        budget: Budget,
    ) -> Self {
        Self {
            model: model.clone(),
            maps: vec![MapRequest::default(); model.maps.len()],
            target: goals.target(platform),
            max_flip: goals.max_flip,
            budget,
            pixels: goals.pixels,
        }
    }

    fn has_target(&self) -> bool {
        self.max_flip.is_some() || self.budget.is_set()
    }

    fn flip(&self) -> Option<f64> {
        self.max_flip.or((!self.has_target()).then_some(DEFAULT_FLIP))
    }

    /// The picks, or an error of the kind `TargetMissed` with the nearest figure.
    pub fn picks(&self, progress: &Progress) -> Result<ModelPicks> {
        let picks = self.nearest_picks(progress)?;
        self.miss(&picks).map_or(Ok(picks), Err)
    }

    /// The picks that meet the target, or else the nearest to it.
    pub fn nearest_picks(&self, progress: &Progress) -> Result<ModelPicks> {
        let model = &self.model;
        // The survey takes about a tenth of the time, the first rungs another, and the search the rest.
        let surveying = progress.part(0, 10);
        let references = self.references()?;
        let mut originals = model.originals();
        for (original, reference) in originals.iter_mut().zip(&references) {
            if let Some(reference) = reference {
                *original = reference.on_model().cloned();
            }
        }
        let judge = Judge::with_originals(model, &originals, self.pixels, &surveying.part(0, 3))?;
        let maps = Maps::new(&originals);
        let mut patches = Patches::new(model);
        let visibilities =
            model.survey(self.pixels, &surveying.parts(1..3, 3), |frame, sightings| {
                patches.add_view(model, frame, &maps, sightings);
            })?;
        patches.finish(model, &maps);

        let subject = |number: usize| {
            let reference = references[number].as_ref()?;
            let original: &Texture = reference.on_model()?;
            Some(Subject {
                number,
                map: &model.maps[number],
                reference,
                original,
                own_pick: self.maps[number].own_pick,
                coverage: model.coverage(number),
                visibility: &visibilities[number],
                is_open: false,
            })
        };
        let subjects = (0..model.maps.len()).into_par_iter().filter_map(subject).collect();
        let weighs = self.budget.download.is_some();
        let stage = Stage {
            model,
            originals: &maps,
            patches: &patches,
            pixels: self.pixels,
            weighs,
            progress,
        };
        let search = Search::start(stage, subjects, self.target, &progress.part(1, 10))?;
        let mut rounds =
            Rounds { request: self, search, judge, progress: progress.parts(2..10, 10) };

        let mut picks = match self.flip() {
            Some(flip) => rounds.just_within(flip)?,
            None => rounds.measured(None, self.budget)?.picks,
        };
        let is_too_large = self.budget.download.is_some_and(|most| picks.bytes().download > most);
        if self.flip().is_some() && is_too_large {
            picks = rounds.measured(None, self.budget)?.picks;
        }
        if !self.has_target() && picks.verdict.flip > DEFAULT_FLIP {
            picks.notices.push(Notice::DefaultFlipMissed {
                wanted: DEFAULT_FLIP,
                nearest: picks.verdict.flip,
            });
        }
        progress.advance(1, 1).map(|()| picks)
    }

    /// `None` for a map that is kept as it is.
    fn references(&self) -> Result<Vec<Option<Reference>>> {
        let reference = |(map, request): (ModelMap, &MapRequest)| {
            if map.map().why_kept.is_some() {
                return Ok(None);
            }
            let prepared = map.open().and_then(|opened| pipeline::source(&opened, &request.input));
            prepared.map(Some).map_err(|error| error.about(&map.map().name))
        };
        let maps: Vec<ModelMap> = ModelMap::all(&self.model).collect();
        maps.into_par_iter().zip(&self.maps).map(reference).collect()
    }

    /// How the picks miss the user's target, if they do.
    pub fn miss(&self, picks: &ModelPicks) -> Option<Error> {
        let bytes = picks.bytes();
        let exact = |bytes: u64| format!("{} ({bytes} bytes)", size_text(bytes));
        let nearest = if self.budget.download.is_some_and(|most| bytes.download > most) {
            format!("a download of {}", exact(bytes.download))
        } else if self.budget.gpu.is_some_and(|most| bytes.gpu > most) {
            format!("{} on the GPU", exact(bytes.gpu))
        } else if self.max_flip.is_some_and(|most| picks.verdict.flip > most) {
            format!("a mean FLIP of {:.4}", picks.verdict.flip)
        } else {
            return None;
        };
        let targets = [
            self.max_flip.map(|flip| format!("a mean FLIP of {flip}")),
            self.budget.download.map(|bytes| format!("a download of {}", size_text(bytes))),
            self.budget.gpu.map(|bytes| format!("{} on the GPU", size_text(bytes))),
        ];
        let targets = Vec::from_iter(targets.into_iter().flatten()).join(" and ");
        let message = format!("{targets} cannot be reached; the nearest is {nearest}");
        Some(Error::target_missed(message).in_file(&self.model.path))
    }
}

/// Searching by the estimates and measuring the whole model, in turns.
struct Rounds<'a> {
    request: &'a ModelRequest,
    search: Search<'a>,
    judge: Judge,
    /// For the rounds that are still to come.
    progress: Progress,
}

struct Measured {
    picks: ModelPicks,
    estimated_flip: f64,
}

impl Rounds<'_> {
    fn measured(&mut self, estimated_flip: Option<f64>, budget: Budget) -> Result<Measured> {
        let lambda =
            if self.request.target.family() == Platform::Web { BASIS_LAMBDA } else { BLOCK_LAMBDA };
        let lambda = (!self.request.has_target()).then_some(lambda);
        // How many rounds there will be is not known, so each takes three quarters of what is left.
        let progress = self.progress.parts(0..3, 4);
        self.progress = self.progress.part(3, 4);
        let limits = Limits { loss: estimated_flip, lambda, budget };
        let (maps, estimated_flip) = self.search.picks(limits, &progress.parts(0..5, 6))?;
        let picks =
            ModelPicks::judged(&self.request.model, maps, &self.judge, &progress.part(5, 6))?;
        Ok(Measured { picks, estimated_flip })
    }

    /// Picks that meet `flip`: the smallest found if the user asked for it, and otherwise the
    /// first. If none does, the nearest.
    fn just_within(&mut self, flip: f64) -> Result<ModelPicks> {
        let budget = Budget { download: None, ..self.request.budget };
        let rank =
            |picks: &ModelPicks| ((picks.verdict.flip - flip).max(0.0), picks.bytes().download);
        let mut asked = flip;
        let Measured { picks: mut best, mut estimated_flip } =
            self.measured(Some(asked), budget)?;
        let mut last_flip = best.verdict.flip;
        for attempt in 1..MOST_CORRECTIONS {
            let is_small_enough = !self.request.has_target()
                || best.verdict.flip > NEAR_ENOUGH * flip
                || attempt > MOST_TIGHTENINGS
                || last_flip == 0.0;
            // An estimate above what was asked for is already the least that there is.
            let is_out_of_reach = last_flip > flip && estimated_flip > asked;
            if best.verdict.flip <= flip && is_small_enough || is_out_of_reach {
                break;
            }
            // The last try asks for no loss at all.
            let is_last = attempt + 1 == MOST_CORRECTIONS;
            let margin = if is_last { 0.0 } else { 1.0 - CAUTION * attempt.pow(2) as f64 };
            asked = estimated_flip * flip / last_flip.max(1e-9) * margin;
            let next = self.measured(Some(asked), budget)?;
            estimated_flip = next.estimated_flip;
            last_flip = next.picks.verdict.flip;
            if rank(&next.picks) < rank(&best) {
                best = next.picks;
            }
        }
        Ok(best)
    }
}
