//! Which rungs are worth trying. A ladder grows from the small sizes, which cost little to encode,
//! towards where the allocation puts it.

use std::sync::atomic::{AtomicUsize, Ordering};

use ordered_float::OrderedFloat;
use rayon::prelude::*;

use super::forecast::Forecast;
use super::grid::{Grid, OCTAVE, Step};
use super::loss::{RenderedLoss, Tried};
use super::reason;
use super::subject::{LastResort, Setting, Subject};
use crate::choose::Pick;
use crate::choose::allocate::{Allocation, LEAST_SPENT, Lambdas, Limits};
use crate::choose::ladder::{Ladder, Rung};
use crate::error::Result;
use crate::pipeline::{Encoded, Progress};
use crate::texture::Texture;

const MOST_ROUNDS: usize = 80;
/// While the ladders are too short for the limits, bytes seem free, and every map would try its
/// largest encodes. So a byte is held at this price or more, which falls once nothing promises a gain at it.
const FIRST_LEAST_LAMBDA: f64 = 2e-7;
const LEAST_LAMBDA_FALL: f64 = 3.0;

pub(super) struct Search<'a> {
    setting: Setting<'a>,
    subjects: Vec<Subject<'a>>,
    /// One for each subject.
    ladders: Vec<Ladder<Tried>>,
    /// For each subject, whether its ladder has its last resort.
    has_last_resort: Vec<bool>,
    least_lambda: f64,
    /// The whole views have shown that the encodes miss the target. Until then a miss is only an estimate.
    pub is_miss_measured: bool,
}

/// What one subject becomes.
pub(super) struct Chosen {
    /// The subject's own.
    pub number: usize,
    pub pick: Pick,
    pub sampled: Texture,
    /// `None` for the model's own file.
    pub encoded: Option<Encoded>,
    /// If it has been written.
    pub file: Option<Vec<u8>>,
}

impl<'a> Search<'a> {
    pub fn start(
        setting: Setting<'a>,
        subjects: Vec<Subject<'a>>,
        progress: &Progress,
    ) -> Result<Self> {
        let ladders = subjects.iter().map(|_| Ladder { rungs: Vec::new() }).collect();
        let has_last_resort = vec![false; subjects.len()];
        let mut search = Self {
            setting,
            subjects,
            ladders,
            has_last_resort,
            least_lambda: FIRST_LEAST_LAMBDA,
            is_miss_measured: false,
        };
        search.grow(progress, |_, subject, ladder| first_rungs(subject, ladder, setting))?;
        let are_empty: Vec<bool> =
            search.ladders.iter().map(|ladder| ladder.rungs.is_empty()).collect();
        search.add_last_resorts(&are_empty)?;
        Ok(search)
    }

    /// Works on all the ladders at once. `work` gets each one's place too.
    fn grow(
        &mut self,
        progress: &Progress,
        work: impl Fn(usize, &Subject, &mut Ladder<Tried>) -> Result<()> + Sync,
    ) -> Result<()> {
        let done = AtomicUsize::new(0);
        let subjects = &self.subjects;
        self.ladders.par_iter_mut().enumerate().with_max_len(1).try_for_each(|(place, ladder)| {
            let subject = &subjects[place];
            work(place, subject, ladder).map_err(|error| error.about(subject.name))?;
            progress.advance(done.fetch_add(1, Ordering::Relaxed) + 1, subjects.len())
        })
    }

    /// Says whether any was new.
    fn add_last_resorts(&mut self, is_wanted: &[bool]) -> Result<bool> {
        let mut has_new = false;
        for (place, subject) in self.subjects.iter().enumerate() {
            if is_wanted[place] && !std::mem::replace(&mut self.has_last_resort[place], true) {
                let rung = subject.last_rung(self.setting)?;
                has_new |= rung.is_some();
                self.ladders[place].rungs.extend(rung);
            }
        }
        Ok(has_new)
    }

    fn loss(&self, limits: Limits) -> RenderedLoss<'a> {
        RenderedLoss::new(self.setting.patches, limits.budget.is_set())
    }

    /// One for each subject, and their estimated FLIP.
    pub fn picks(&mut self, limits: Limits, progress: &Progress) -> Result<(Vec<Chosen>, f64)> {
        let is_default = limits.lambda.is_some();
        let mut rest = progress.clone();
        // A lossless rung would be the pick of a ladder that is still short, and stop it growing.
        // So those join once the search has come to rest.
        loop {
            self.try_what_promises(limits, &mut rest)?;
            self.settle_downloads(limits, &rest)?;
            if !self.offer_what_loses_nothing(limits, is_default)? {
                break;
            }
        }
        let allocation = Allocation::within(&self.ladders, self.loss(limits), limits);
        let chosen = |(place, subject): (usize, &Subject)| {
            let Rung { variant, bytes, measure } = allocation.rung(place);
            let reason = reason::of(subject, &self.ladders[place], &allocation, place);
            let sampled = match &measure.encoded {
                Some(encoded) => subject.sampled(encoded)?,
                None => subject.original.clone(),
            };
            let pick =
                Pick { index: allocation.picks[place], variant: *variant, bytes: *bytes, reason };
            let (encoded, file) = (measure.encoded.clone(), measure.file.clone());
            Ok(Chosen { number: subject.number, pick, sampled, encoded, file })
        };
        let chosen = self.subjects.par_iter().enumerate().map(chosen).collect::<Result<_>>()?;
        Ok((chosen, allocation.loss()))
    }

    fn try_what_promises(&mut self, limits: Limits, rest: &mut Progress) -> Result<()> {
        let setting = self.setting;
        self.least_lambda = self.least_lambda.min(limits.lambda.unwrap_or(f64::MAX));
        for _ in 0..MOST_ROUNDS {
            let (wanted, is_price_held) = self.steps_worth_trying(limits);
            if wanted.iter().all(Option::is_none) {
                if !is_price_held {
                    break;
                }
                self.least_lambda /= LEAST_LAMBDA_FALL;
                continue;
            }
            // How many rounds there will be is not known, so each takes a twelfth of what is left.
            self.grow(&rest.part(0, 12), |place, subject, ladder| {
                wanted[place].map_or(Ok(()), |step| ladder.add(step, subject, setting).map(drop))
            })?;
            *rest = rest.parts(1..12, 12);
        }
        Ok(())
    }

    /// A true download may change the allocation, so this goes on until no pick's is an estimate.
    fn settle_downloads(&mut self, limits: Limits, progress: &Progress) -> Result<()> {
        loop {
            let allocation = Allocation::within(&self.ladders, self.loss(limits), limits);
            if (0..self.ladders.len())
                .all(|place| !allocation.rung(place).measure.is_download_estimated)
            {
                return Ok(());
            }
            let rungs = allocation.picks;
            self.grow(&progress.silent(), |place, _, ladder| ladder.rungs[rungs[place]].settle())?;
        }
    }

    /// Says whether a ladder has changed. An uncompressed picture takes several times the memory, so it is
    /// offered only where it is no larger, where the encodes miss a floor or the user's FLIP, or to spend a budget.
    fn offer_what_loses_nothing(&mut self, limits: Limits, is_default: bool) -> Result<bool> {
        let allocation = Allocation::within(&self.ladders, self.loss(limits), limits);
        let is_missed = limits.loss.is_some_and(|most| allocation.loss() > most);
        let may_grow = !is_default && (limits.loss.is_none() || self.is_miss_measured);
        let is_wanted = |(place, subject): (usize, &Subject)| {
            let pick = allocation.rung(place);
            let Some(LastResort::OwnFile { bytes, is_basis }) = subject.last_resort else {
                return is_missed && may_grow;
            };
            if pick.measure.losses.tail == 0.0
                && pick.measure.excess == 0.0
                && pick.bytes.gpu < bytes.gpu
            {
                return false;
            }
            // No image gets both larger and worse.
            let is_no_larger = bytes.download <= pick.bytes.download;
            is_no_larger || is_basis || may_grow || !pick.measure.keeps_floor()
        };
        let is_wanted: Vec<bool> = self.subjects.iter().enumerate().map(is_wanted).collect();
        self.add_last_resorts(&is_wanted)
    }

    /// At most one for each ladder, and whether the price of a byte was held above what the limits ask.
    fn steps_worth_trying(&self, limits: Limits) -> (Vec<Option<Step>>, bool) {
        let rough = Allocation::by_lambdas(&self.ladders, self.loss(limits), limits);
        let is_price_held = rough.lambdas.download + rough.lambdas.gpu < self.least_lambda;
        let allocation = match is_price_held {
            true => rough.at(Lambdas { download: self.least_lambda, ..rough.lambdas }),
            false => rough.clone().refined(limits),
        };
        let open_places = (0..self.ladders.len()).filter(|place| self.subjects[*place].is_open());
        let own_loss = |place: &usize| {
            OrderedFloat(-allocation.change(*place, allocation.rung(*place), 0.0).mean)
        };
        let weakest = open_places.max_by_key(own_loss);
        let forecast = |(place, subject): (usize, &'_ Subject<'a>)| {
            let of_others = rough.bytes - rough.rung(place).bytes;
            subject.is_open().then(|| Forecast {
                allocation: &allocation,
                place,
                ladder: &self.ladders[place],
                subject: &self.subjects[place],
                is_weakest: weakest == Some(place),
                room: (limits.loss.is_none() && !is_price_held)
                    .then(|| limits.budget.less(of_others)),
            })
        };
        let forecasts: Vec<Option<Forecast>> =
            self.subjects.iter().enumerate().map(forecast).collect();
        let steps: Vec<_> =
            forecasts.iter().map(|forecast| forecast.as_ref()?.next_step()).collect();
        let asked = limits.loss.filter(|_| limits.lambda.is_none());
        if let Some(most) = asked.filter(|_| !is_price_held && steps.iter().all(Option::is_none)) {
            let last_try = |forecast: &Forecast| match allocation.loss() / most {
                ..LEAST_SPENT => {
                    forecast.next_small_size_down().or_else(|| forecast.next_size_down())
                }
                ..=1.0 => forecast.next_small_size_down(),
                // Missing a FLIP that the user asked for is a refusal, so a near miss is worth more tries.
                ..2.0 => forecast.next_size_up().or_else(|| forecast.best_format_at_own_size()),
                _ => forecast.best_format_at_own_size(),
            };
            return (
                forecasts.iter().map(|forecast| last_try(forecast.as_ref()?)).collect(),
                false,
            );
        }
        (steps, is_price_held)
    }
}

fn first_rungs(subject: &Subject, ladder: &mut Ladder<Tried>, setting: Setting) -> Result<()> {
    if let Grid::Listed(variants) = &subject.grid {
        ladder.rungs = variants
            .iter()
            .map(|variant| subject.try_variant(*variant, setting))
            .collect::<Result<_>>()?;
        return Ok(());
    }
    let mut keeps_floor = false;
    for step in subject.grid.first_steps(subject.size()) {
        keeps_floor |= ladder.add(step, subject, setting)?;
    }
    if !keeps_floor || !subject.is_open() {
        add_smallest_that_keep_floor(subject, ladder, setting)?;
    }
    Ok(())
}

/// The best format finds the smallest size, by halvings. Each format is then squeezed at that size,
/// or at twice it, as far as it can be.
fn add_smallest_that_keep_floor(
    subject: &Subject,
    ladder: &mut Ladder<Tried>,
    setting: Setting,
) -> Result<()> {
    const SQUEEZES: [i32; 4] = [8, 12, 16, 20];
    let formats = subject.grid.formats();
    let most = Step::most_shrinking(subject.size());
    let mut smallest = None;
    for shrinking in (0..=most / OCTAVE).rev().map(|halvings| halvings * OCTAVE) {
        if ladder.add(Step::best(formats[0], shrinking), subject, setting)? {
            smallest = Some(shrinking);
            break;
        }
    }
    let Some(smallest) = smallest else { return Ok(()) };
    for format in formats {
        for shrinking in [smallest, (smallest - OCTAVE).max(0)] {
            let best = Step::best(format, shrinking);
            if ladder.add(best, subject, setting)? {
                for squeeze in SQUEEZES {
                    if !ladder.add(best.squeezed(squeeze), subject, setting)? {
                        break;
                    }
                }
                break;
            }
        }
    }
    Ok(())
}
