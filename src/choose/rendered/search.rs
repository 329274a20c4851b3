//! Which rungs are worth trying. A Basis ladder grows from the small sizes, which cost little to
//! encode, towards where the allocation puts it. Other platforms have few variants, and try all.

use std::sync::atomic::{AtomicUsize, Ordering};

use ordered_float::OrderedFloat;
use rayon::prelude::*;

use super::forecast::{Forecast, first_steps};
use super::loss::{RenderedLoss, Tried};
use super::own_error::keep_passing;
use super::step::Step;
use super::subject::{Stage, Subject};
use super::{MapPick, reason};
use crate::choose::allocate::{Allocation, Limits};
use crate::choose::ladder::Ladder;
use crate::choose::{Platform, Target, variants};
use crate::error::Result;
use crate::pipeline::{Progress, Variant};

const MOST_ROUNDS: usize = 40;

pub(super) struct Search<'a> {
    stage: Stage<'a>,
    subjects: Vec<Subject<'a>>,
    /// One for each subject.
    ladders: Vec<Ladder<Tried>>,
}

impl<'a> Search<'a> {
    pub fn start(
        stage: Stage<'a>,
        mut subjects: Vec<Subject<'a>>,
        target: Target,
        progress: &Progress,
    ) -> Result<Self> {
        for subject in &mut subjects {
            subject.is_open = target.family() == Platform::Web
                && subject.own_pick.is_none()
                && subject.why_unjudged().is_none();
        }
        let ladders = subjects.iter().map(|_| Ladder { rungs: Vec::new() }).collect();
        let mut search = Self { stage, subjects, ladders };
        search.grow(progress, |_, subject, ladder| first_rungs(subject, ladder, target, stage))?;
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
            work(place, subject, ladder).map_err(|error| error.about(&subject.map.name))?;
            progress.advance(done.fetch_add(1, Ordering::Relaxed) + 1, subjects.len())
        })
    }

    /// One for each of the model's maps, and their estimated FLIP.
    pub fn picks(
        &mut self,
        mut limits: Limits,
        progress: &Progress,
    ) -> Result<(Vec<MapPick>, f64)> {
        let stage = self.stage;
        let model = stage.model;
        let mut picks: Vec<MapPick> =
            model.maps.iter().map(|map| MapPick::kept(model, map)).collect();
        let kept = picks.iter().zip(&model.maps).filter(|(_, map)| map.why_kept.is_some());
        limits.budget = limits.budget.less(kept.map(|(kept, _)| kept.pick.bytes).sum());

        let mut rest = progress.clone();
        for _ in 0..MOST_ROUNDS {
            let wanted = self.steps_worth_trying(limits);
            if wanted.iter().all(Option::is_none) {
                break;
            }
            // How many rounds there will be is not known, so each takes a fifth of what is left.
            self.grow(&rest.part(0, 5), |place, subject, ladder| {
                wanted[place].map_or(Ok(()), |step| ladder.add(step, subject, stage))
            })?;
            rest = rest.parts(1..5, 5);
        }
        // A true download may change the allocation, so this goes on until no pick's is an estimate.
        let allocation = loop {
            let allocation =
                Allocation::within(&self.ladders, RenderedLoss::new(stage.patches), limits);
            if (0..self.ladders.len())
                .all(|place| !allocation.rung(place).measure.is_download_estimated)
            {
                break allocation;
            }
            let rungs = allocation.picks;
            self.grow(&rest, |place, _, ladder| ladder.rungs[rungs[place]].settle())?;
        };
        for (place, subject) in self.subjects.iter().enumerate() {
            let reason = reason::of(subject, &self.ladders[place], &allocation, place);
            picks[subject.number] = MapPick::of_rung(
                model,
                subject.map,
                allocation.picks[place],
                allocation.rung(place),
                reason,
            )?;
        }
        Ok((picks, allocation.loss()))
    }

    /// At most one for each ladder.
    fn steps_worth_trying(&self, limits: Limits) -> Vec<Option<Step>> {
        let rough =
            Allocation::by_lambdas(&self.ladders, RenderedLoss::new(self.stage.patches), limits);
        let allocation = rough.clone().refined(limits);
        let open_places = (0..self.ladders.len()).filter(|place| self.subjects[*place].is_open);
        let own_loss = |place: &usize| {
            OrderedFloat(-allocation.change(*place, allocation.rung(*place), 0.0).mean)
        };
        let weakest = open_places.max_by_key(own_loss);
        let forecast = |(place, subject): (usize, &'_ Subject<'a>)| {
            let of_others = rough.bytes - rough.rung(place).bytes;
            subject.is_open.then(|| Forecast {
                allocation: &allocation,
                place,
                ladder: &self.ladders[place],
                subject: &self.subjects[place],
                is_weakest: weakest == Some(place),
                room: limits.loss.is_none().then(|| limits.budget.less(of_others)),
            })
        };
        let forecasts: Vec<Option<Forecast>> =
            self.subjects.iter().enumerate().map(forecast).collect();
        let steps: Vec<_> =
            forecasts.iter().map(|forecast| forecast.as_ref()?.next_step()).collect();
        // Missing a FLIP that the user asked for is a refusal, so a near miss is worth more tries.
        let asked = limits.loss.filter(|_| limits.lambda.is_none());
        let is_near_miss =
            asked.is_some_and(|most| most < allocation.loss() && allocation.loss() < 2.0 * most);
        if is_near_miss && steps.iter().all(Option::is_none) {
            return forecasts.iter().map(|forecast| forecast.as_ref()?.last_resort()).collect();
        }
        steps
    }
}

fn first_rungs(
    subject: &Subject,
    ladder: &mut Ladder<Tried>,
    target: Target,
    stage: Stage,
) -> Result<()> {
    if let Some(variant) = subject.own_pick {
        ladder.rungs.push(subject.try_variant(variant, stage)?.0);
        return Ok(());
    }
    let is_judged = subject.why_unjudged().is_none();
    if target.family() == Platform::Web {
        ladder.rungs.extend(subject.kept_rung(stage));
        match is_judged {
            true => first_steps(subject.size())
                .into_iter()
                .try_for_each(|step| ladder.add(step, subject, stage))?,
            false => ladder.rungs.extend(subject.steps_by_own_error(stage)?),
        }
    } else {
        let mut variants = variants(target, subject.reference, stage.weighs);
        // Beside a block format, a map on a model is never worth its uncompressed size.
        let is_compressed = |variant: &Variant| variant.settings.format.is_compressed();
        if variants.iter().any(is_compressed) {
            variants.retain(|variant| is_compressed(variant) || variant.is_scaled());
        }
        let rung = |variant: &_| Ok(subject.try_variant(*variant, stage)?.0);
        ladder.rungs = match is_judged {
            true => variants.iter().map(rung).collect::<Result<_>>()?,
            false => subject.variants_by_own_error(&variants, stage)?,
        };
    }
    keep_passing(&mut ladder.rungs);
    Ok(())
}
