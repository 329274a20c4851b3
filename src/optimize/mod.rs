//! Choosing each image's codec, setting and size by how the model looks. docs/models.md has the method.

mod allocate;
mod forecast;
mod ladder;
mod own_error;
mod patches;
mod picks;
mod plain;
mod rescale;
mod search;
mod setting;
mod survey;
mod weigh;

pub(crate) use picks::{Pick, Picks};
pub(crate) use plain::as_png;

use crate::advise::Budget;
use crate::error::{Error, Result};
use crate::measure::size_text;
use crate::model::Model;
use crate::pipeline::Progress;
use crate::render::{DEFAULT_PIXELS, Judge};
use allocate::Limits;
use search::Search;
use survey::Survey;

/// The most mean FLIP when there is no target. docs/models.md says how this and the next were chosen.
pub(crate) const DEFAULT_FLIP: f64 = 0.04;
/// With no target, a byte that saves so much loss is spent even below that FLIP.
const DEFAULT_PRICE: f32 = 5e-8;
/// How often the whole model is drawn, to correct the estimates.
const MOST_CORRECTIONS: usize = 8;

/// With a FLIP, the smallest download that meets it. With only a budget, the least FLIP within it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Aims {
    pub max_flip: Option<f64>,
    pub budget: Budget,
    pub pixels: u32,
}

impl Default for Aims {
    fn default() -> Self {
        Self { max_flip: None, budget: Budget::default(), pixels: DEFAULT_PIXELS }
    }
}

impl Aims {
    fn has_target(self) -> bool {
        self.max_flip.is_some() || self.budget.is_set()
    }

    pub fn flip(self) -> Option<f64> {
        self.max_flip.or((!self.has_target()).then_some(DEFAULT_FLIP))
    }

    /// Such as `a mean FLIP of 0.04 and a download of 2 MiB`.
    pub fn text(self) -> String {
        let parts = [
            self.flip().map(|flip| format!("a mean FLIP of {flip}")),
            self.budget.download.map(|bytes| format!("a download of {}", size_text(bytes))),
            self.budget.gpu.map(|bytes| format!("{} on the GPU", size_text(bytes))),
        ];
        Vec::from_iter(parts.into_iter().flatten()).join(" and ")
    }

    /// With the nearest figure.
    fn miss(self, picks: &Picks) -> Option<String> {
        let (download, gpu, flip) = (picks.download_bytes(), picks.gpu_bytes(), picks.verdict.flip);
        let exact = |bytes: u64| format!("{} ({bytes} bytes)", size_text(bytes));
        let nearest = if self.budget.download.is_some_and(|most| download > most) {
            format!("a download of {}", exact(download))
        } else if self.budget.gpu.is_some_and(|most| gpu > most) {
            format!("{} on the GPU", exact(gpu))
        } else if self.flip().is_some_and(|most| flip > most) {
            format!("a mean FLIP of {flip:.4}")
        } else {
            return None;
        };
        Some(format!("{} cannot be reached; the nearest is {nearest}", self.text()))
    }
}

pub(crate) fn optimize(model: &Model, aims: Aims, progress: &Progress) -> Result<Picks> {
    const PARTS: usize = 10;
    let judge = Judge::new(model, aims.pixels, &progress.part(0, PARTS).part(0, 3))?;
    let survey = Survey::of(model, aims.pixels, &progress.part(0, PARTS).parts(1..3, 3))?;
    let originals = model.originals();
    let mut search = Search::start(model, &originals, &survey, &progress.part(1, PARTS))?;
    let mut measured = |estimate: Option<f64>, budget: Budget, attempt: usize| {
        let [searching, judging] = match attempt {
            0 => [2..7, 7..8].map(|parts| progress.parts(parts, PARTS)),
            _ => [0, 1].map(|half| {
                progress.parts(8..PARTS, PARTS).part(attempt.min(3) - 1, 3).part(half, 2)
            }),
        };
        let limits = Limits {
            loss: estimate.map(|it| it as f32),
            price: (!aims.has_target()).then_some(DEFAULT_PRICE),
            bytes: [budget.download, budget.gpu].map(|it| it.unwrap_or(u64::MAX)),
        };
        let (picks, estimate) = search.picks(limits, &searching)?;
        Ok::<_, Error>((Picks::judged(model, picks, &judge, &judging)?, f64::from(estimate)))
    };
    let mut picks = match aims.flip() {
        Some(flip) => just_within(flip, aims.has_target(), |estimate, attempt| {
            measured(Some(estimate), Budget { download: None, ..aims.budget }, attempt)
        })?,
        None => measured(None, aims.budget, 0)?.0,
    };
    if aims.flip().is_some()
        && aims.budget.download.is_some_and(|most| picks.download_bytes() > most)
    {
        picks = measured(None, aims.budget, MOST_CORRECTIONS)?.0;
    }
    match aims.miss(&picks) {
        Some(miss) if aims.has_target() => {
            return Err(Error::target_missed(miss).in_file(&model.path));
        }
        Some(miss) => picks.notices.push(format!("The default of {miss}.")),
        None => {}
    }
    progress.advance(1, 1).map(|()| picks)
}

/// `measured` gives the picks for an estimated FLIP, and their own estimate. Of those that meet
/// `flip` this is the smallest, or the first unless it `is_tight`. If there are none, it is the nearest.
fn just_within(
    flip: f64,
    is_tight: bool,
    mut measured: impl FnMut(f64, usize) -> Result<(Picks, f64)>,
) -> Result<Picks> {
    let rank = |it: &Picks| ((it.verdict.flip - flip).max(0.0), it.download_bytes());
    let (mut asked, (mut best, mut estimate)) = (flip, measured(flip, 0)?);
    let mut last = best.verdict.flip;
    for attempt in 1..MOST_CORRECTIONS {
        let is_met = best.verdict.flip <= flip;
        // An estimate above what was asked for is already the least that there is.
        if is_met && (!is_tight || best.verdict.flip > 0.97 * flip || attempt > 2 || last == 0.0)
            || last > flip && estimate > asked
        {
            break;
        }
        let margin = if attempt + 1 < MOST_CORRECTIONS {
            1.0 - 0.004 * (attempt * attempt) as f64
        } else {
            0.0
        };
        asked = estimate * flip / last.max(1e-9) * margin;
        let next;
        (next, estimate) = measured(asked, attempt)?;
        last = next.verdict.flip;
        if rank(&next) < rank(&best) {
            best = next;
        }
    }
    Ok(best)
}
