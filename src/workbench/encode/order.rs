//! Which candidate's tile is next.

use std::sync::Arc;

use super::schedule::{EARLY_STAGES, Focus, LATE_STAGES, Pass, Reach, VISIBLE_STAGES};
use super::{Run, TileState};
use crate::codec::Tile;
use crate::error::contained;
use crate::workbench::jobs::{Job, JobSource, Jobs};

#[derive(Default)]
pub(crate) struct RunOrder {
    /// The most important first.
    pub runs: Vec<Arc<Run>>,
    /// How many of the first runs are on screen.
    pub on_screen: usize,
    /// Those that an export waits for.
    pub awaited: Vec<Arc<Run>>,
    pub focus: Focus,
    /// What the zoom strip waits for.
    pub spots: Vec<(Arc<Run>, Focus)>,
}

impl JobSource for RunOrder {
    fn next_job(&self) -> Option<Job> {
        let focus = self.focus.in_whole_parts();
        let tile_among = |runs: &[Arc<Run>], stage| {
            runs.iter()
                .find_map(|run| Some(tile_job(run, stage, run.take_tile(stage, focus)?, focus)))
        };
        let tile_in = |stage: &(Pass, Reach)| tile_among(&self.runs, *stage);
        let summary = || {
            let run = Arc::clone(self.runs.iter().find(|run| run.take_summary())?);
            Some(Box::new(move |jobs: &Jobs| {
                contained(|| run.summarize()).unwrap_or_else(|error| run.fail(error));
                jobs.wake();
            }) as Job)
        };
        let spot = || {
            let stage = (Pass::Encode, Reach::Spot);
            self.spots.iter().find_map(|(run, spot)| {
                Some(tile_job(run, stage, run.take_tile(stage, *spot)?, *spot))
            })
        };
        // The strip's few tiles would hold up a small view, but hardly a large one.
        self.focus
            .is_large()
            .then(spot)
            .flatten()
            .or_else(|| {
                VISIBLE_STAGES
                    .iter()
                    .find_map(|stage| tile_among(&self.runs[..self.on_screen], *stage))
            })
            .or_else(spot)
            .or_else(|| tile_among(&self.awaited, (Pass::Encode, Reach::Texture)))
            .or_else(|| EARLY_STAGES.iter().find_map(tile_in))
            .or_else(summary)
            .or_else(|| LATE_STAGES.iter().find_map(tile_in))
    }
}

fn tile_job(run: &Arc<Run>, (pass, reach): (Pass, Reach), tile: Tile, focus: Focus) -> Job {
    let run = Arc::clone(run);
    Box::new(move |jobs| {
        let outcome = contained(|| run.work_on(pass, tile));
        let is_milestone = outcome.map_err(|error| run.fail(error)) != Ok(false);
        let goal = if pass == Pass::Draft { TileState::Draft } else { TileState::Final };
        if is_milestone {
            jobs.start_workers();
            jobs.wake();
        } else if matches!(reach, Reach::Spot | Reach::Visible)
            && run.state(focus.surface, focus.visible) >= goal
        {
            jobs.wake();
        } else if matches!(pass, Pass::Draft | Pass::Encode) {
            jobs.wake_for_progress();
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pipeline::{Encoding, Reference, Variant};
    use crate::prepare::Role;
    use crate::texture::{ColorSpace, Format, Rect, Shape, SurfaceId, Texture};
    use crate::workbench::encode::{Original, Status};

    fn two_runs() -> ([Arc<Run>; 2], Jobs) {
        let shape = Shape { levels: 3, ..Shape::flat(8, 8) };
        let texture = Texture::blank(Format::RGBA8, shape, ColorSpace::Linear).unwrap();
        let original = Original::new(Reference::unprepared(texture, Role::Packed));
        let encoding = || Encoding::new(&original, Variant::of(Format::BC1)).unwrap();
        let run = |()| Arc::new(Run::encode(Arc::clone(&original), encoding()).unwrap());
        ([(); 2].map(run), Jobs::new(|| ()).unwrap())
    }

    #[test]
    fn every_mip_of_an_awaited_export_comes_before_other_candidates() {
        let ([other, exported], jobs) = two_runs();
        let (runs, awaited) = (vec![Arc::clone(&other)], vec![Arc::clone(&exported)]);
        let order = RunOrder { runs, awaited, ..RunOrder::default() };
        (0..3).for_each(|_| order.next_job().unwrap()(&jobs));
        assert!(matches!(
            (exported.status(), other.status()),
            (Status::Encoded, Status::Encoding(0.0))
        ));
        order.next_job().unwrap()(&jobs);
        assert!(matches!(other.status(), Status::Encoding(done) if done > 0.0));
    }

    #[test]
    fn the_strip_s_tiles_come_before_those_out_of_sight() {
        let ([selected, other], jobs) = two_runs();
        let surface = SurfaceId { level: 2, ..SurfaceId::default() };
        let spot = Focus { surface, visible: Rect::of_size([1, 1]) };
        let spots = vec![(Arc::clone(&other), spot)];
        let order =
            RunOrder { runs: vec![selected, Arc::clone(&other)], spots, ..RunOrder::default() };
        order.next_job().unwrap()(&jobs);
        assert_eq!(other.state(surface, spot.visible), TileState::Final);
    }

    #[test]
    fn a_panic_in_one_job_fails_that_candidate_alone() {
        let ([victim, other], jobs) = two_runs();
        let surface = SurfaceId { level: 30, ..SurfaceId::default() };
        let nowhere = Tile { surface, rect: Rect::of_size([4, 4]) };
        tile_job(&victim, (Pass::Encode, Reach::Texture), nowhere, Focus::default())(&jobs);
        let order = RunOrder { runs: vec![victim, other], ..RunOrder::default() };
        std::iter::from_fn(|| order.next_job()).for_each(|job| job(&jobs));
        let Status::Failed(error) = order.runs[0].status() else { panic!("it did not fail") };
        assert!(error.to_string().contains("internal error"));
        assert!(order.runs[1].figures(SurfaceId::default()).is_some());
    }
}
