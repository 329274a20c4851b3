//! Which rungs are worth trying. Ladders grow from the small sizes, which cost little to encode,
//! towards where the allocation puts each.

use rayon::prelude::*;

use super::allocate::{Allocation, Limits};
use super::forecast::{first_settings, last_resort, next_setting};
use super::ladder::{Bench, Ladder};
use super::picks::Pick;
use super::survey::Survey;
use crate::error::Result;
use crate::model::Model;
use crate::pipeline::Progress;
use crate::render::Maps;
use crate::texture::Texture;

const MOST_ROUNDS: usize = 40;

pub(super) struct Search<'a> {
    model: &'a Model,
    originals: Maps<'a>,
    survey: &'a Survey,
    ladders: Vec<Ladder<'a>>,
}

impl<'a> Search<'a> {
    pub fn start(
        model: &'a Model,
        originals: &'a [Option<Texture>],
        survey: &'a Survey,
        progress: &Progress,
    ) -> Result<Self> {
        let ladder = |(map, showing)| Ladder::new(model, map, showing, &survey.patches);
        let ladders = survey.showings.par_iter().enumerate().filter_map(ladder).collect();
        let mut search = Self { model, originals: Maps::new(originals), survey, ladders };
        search.grow(progress, |_, ladder, bench| match ladder.why_unjudged() {
            Some(_) => ladder.close_by_own_error(bench),
            None => first_settings(ladder).into_iter().try_for_each(|it| ladder.add(it, bench)),
        })?;
        Ok(search)
    }

    fn grow(
        &mut self,
        progress: &Progress,
        work: impl Fn(usize, &mut Ladder, Bench) -> Result<()> + Sync,
    ) -> Result<()> {
        let bench = Bench {
            model: self.model,
            originals: &self.originals,
            patches: &self.survey.patches,
            progress,
        };
        let (done, count) = (std::sync::atomic::AtomicUsize::new(0), self.ladders.len());
        self.ladders.par_iter_mut().enumerate().with_max_len(1).try_for_each(|(number, ladder)| {
            work(number, ladder, bench).map_err(|error| error.about(&ladder.map.name))?;
            progress.advance(done.fetch_add(1, std::sync::atomic::Ordering::Relaxed) + 1, count)
        })
    }

    /// One for each of the model's maps, and their estimated FLIP.
    pub fn picks(&mut self, limits: Limits, progress: &Progress) -> Result<(Vec<Pick>, f32)> {
        let mut picks: Vec<Pick> =
            self.model.maps.iter().map(|map| Pick::kept(self.model, map)).collect();
        let kept = picks.iter().zip(&self.model.maps).filter(|(_, map)| map.why_kept.is_some());
        let kept =
            kept.fold([0; 2], |sum, (it, _)| [sum[0] + it.download_bytes, sum[1] + it.gpu_bytes]);
        let limits =
            Limits { bytes: [0, 1].map(|it| limits.bytes[it].saturating_sub(kept[it])), ..limits };
        let mut rest = progress.clone();
        for _ in 0..MOST_ROUNDS {
            let allocation = Allocation::within(&self.ladders, &self.survey.patches, limits);
            let for_each_ladder = |setting: fn(&Allocation, usize, &Ladder) -> _| -> Vec<_> {
                let ladders = self.ladders.iter().enumerate();
                ladders.map(|(it, ladder)| setting(&allocation, it, ladder)).collect()
            };
            let mut wanted = for_each_ladder(next_setting);
            if wanted.iter().all(Option::is_none) && limits.is_narrowly_missed(allocation.loss()) {
                wanted = for_each_ladder(last_resort);
            }
            if wanted.iter().all(Option::is_none) {
                break;
            }
            // How many rounds there will be is not known.
            self.grow(&rest.part(0, 5), |number, ladder, bench| {
                wanted[number].map_or(Ok(()), |it| ladder.add(it, bench))
            })?;
            rest = rest.parts(1..5, 5);
        }
        self.ladders.iter_mut().for_each(Ladder::forget_references);
        let allocation = loop {
            let allocation = Allocation::within(&self.ladders, &self.survey.patches, limits);
            let places = allocation.picks.clone();
            if self.ladders.iter().zip(&places).all(|(ladder, it)| ladder.rungs[*it].file.is_some())
            {
                break allocation;
            }
            self.grow(&rest, |number, ladder, _| ladder.rungs[places[number]].settle())?;
        };
        for (number, ladder) in self.ladders.iter().enumerate() {
            picks[ladder.number] = Pick::of(self.model, ladder, &allocation, number)?;
        }
        Ok((picks, allocation.loss()))
    }
}
