//! The job queue. Workers pick the most urgent job when they become free, not when it was asked
//! for, so a change of view takes effect within one tile and stale work is simply never picked.

use std::sync::Arc;
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use super::background::{Event, EventSender};
use super::display_tile::TileJob;
use super::run::TileState;
use super::schedule::{EARLY_STAGES, Focus, LATE_STAGES, Pass, Reach, VISIBLE_STAGES};
use super::{Run, StripRequest};
use crate::codec::Tile;
use crate::error::{Error, Result, contained};
use crate::view;

/// Progress repaints the window no more often than this.
const PROGRESS_INTERVAL: Duration = Duration::from_millis(80);

pub(super) enum Job {
    Strip(StripRequest),
    Display(TileJob),
    Tile(Arc<Run>, (Pass, Reach), Tile),
    Summarize(Arc<Run>),
}

#[derive(Clone, Default)]
struct RunOrder {
    runs: Vec<Arc<Run>>,
    /// How many of the first runs are on screen.
    on_screen: usize,
    /// Those that an export waits for.
    awaited: Vec<Arc<Run>>,
    focus: Focus,
}

#[derive(Default)]
struct State {
    urgent: Vec<Job>,
    /// The next one is last.
    display: Vec<TileJob>,
    order: RunOrder,
    workers: usize,
    /// Goes up when there may be new work, so that a worker about to retire looks again.
    generation: u64,
    last_progress: Option<Instant>,
    jobs_done: u64,
}

pub(super) struct Queue {
    pool: rayon::ThreadPool,
    state: Mutex<State>,
    events: EventSender,
}

impl Queue {
    pub fn new(events: EventSender) -> Result<Arc<Self>> {
        // A pool of its own, so that a long parallel loop in a load or an export cannot starve it.
        let pool =
            rayon::ThreadPoolBuilder::new().num_threads(rayon::current_num_threads()).build();
        let pool =
            pool.map_err(|error| Error::io(format!("cannot start worker threads: {error}")))?;
        Ok(Arc::new(Self { pool, state: Mutex::default(), events }))
    }

    pub fn push_urgent(self: &Arc<Self>, job: Job) {
        self.state.lock().urgent.push(job);
        self.hire();
    }

    /// Sets the runs to work on, most important first. All others stop.
    pub fn plan(
        self: &Arc<Self>,
        runs: Vec<Arc<Run>>,
        on_screen: usize,
        awaited: Vec<Arc<Run>>,
        focus: Focus,
    ) {
        self.state.lock().order =
            RunOrder { runs, on_screen, awaited, focus: focus.in_whole_parts() };
        self.hire();
    }

    /// Lets `change` edit the display jobs that no worker has taken yet.
    pub fn edit_display_jobs(self: &Arc<Self>, change: impl FnOnce(&mut Vec<TileJob>)) {
        change(&mut self.state.lock().display);
        self.hire();
    }

    #[cfg(any(test, feature = "__probes"))]
    pub fn jobs_done(&self) -> u64 {
        self.state.lock().jobs_done
    }

    fn hire(self: &Arc<Self>) {
        let mut state = self.state.lock();
        state.generation += 1;
        while state.workers < self.pool.current_num_threads() {
            state.workers += 1;
            self.spawn_worker();
        }
    }

    /// One job a spawn: a thread that takes this up while it waits in a nested join is soon back.
    fn spawn_worker(self: &Arc<Self>) {
        let queue = Arc::clone(self);
        self.pool.spawn_fifo(move || {
            if let Some(job) = queue.next_job_or_retire() {
                queue.perform(job);
                queue.state.lock().jobs_done += 1;
                queue.spawn_worker();
            }
        });
    }

    fn next_job_or_retire(&self) -> Option<Job> {
        loop {
            let mut state = self.state.lock();
            if let Some(job) = state.urgent.pop().or_else(|| state.display.pop().map(Job::Display))
            {
                return Some(job);
            }
            let (order, generation) = (state.order.clone(), state.generation);
            drop(state);
            if let Some(job) = order.next_job() {
                return Some(job);
            }
            let mut state = self.state.lock();
            if state.generation == generation {
                state.workers -= 1;
                return None;
            }
        }
    }

    fn perform(self: &Arc<Self>, job: Job) {
        match job {
            Job::Strip(request) => {
                let strip = contained(|| {
                    Ok(request.subject.with_scene(|scene| {
                        view::zoom_strip(scene, &request.look, &request.heat, request.block)
                    }))
                });
                self.events.send(Event::Strip(request, strip.ok().map(Arc::new)));
            }
            Job::Display(job) => {
                let (drawn, outcome) = job.draw();
                let event = Event::Tile(Box::new(drawn));
                match outcome {
                    Ok(true) => self.events.send(event),
                    Ok(false) => self.events.send_quietly(event),
                    Err(error) => {
                        self.events.send_quietly(event);
                        self.events.send(Event::Failed(error));
                    }
                }
            }
            Job::Tile(run, (pass, reach), tile) => {
                let outcome = contained(|| run.work_on(pass, tile));
                let is_milestone = !matches!(outcome, Ok(false));
                outcome.map_err(|error| run.fail(error)).ok();
                if is_milestone {
                    self.hire();
                    self.events.wake();
                } else if matches!(pass, Pass::Draft | Pass::Encode) {
                    let focus = self.state.lock().order.focus;
                    let goal =
                        if pass == Pass::Draft { TileState::Draft } else { TileState::Final };
                    self.report_progress(
                        reach == Reach::Visible && run.state(focus.surface, focus.visible) >= goal,
                    );
                }
            }
            Job::Summarize(run) => {
                contained(|| {
                    run.summarize();
                    Ok(())
                })
                .map_err(|error| run.fail(error))
                .ok();
                self.events.wake();
            }
        }
    }

    fn report_progress(&self, completes_view: bool) {
        let mut state = self.state.lock();
        if completes_view
            || state.last_progress.is_none_or(|last| last.elapsed() >= PROGRESS_INTERVAL)
        {
            state.last_progress = Some(Instant::now());
            drop(state);
            self.events.wake();
        }
    }
}

impl RunOrder {
    fn next_job(&self) -> Option<Job> {
        let tile_of = |&(pass, reach): &(Pass, Reach)| {
            let count = if reach == Reach::Visible { self.on_screen } else { self.runs.len() };
            self.runs[..count].iter().find_map(|run| {
                Some(Job::Tile(
                    Arc::clone(run),
                    (pass, reach),
                    run.take_tile((pass, reach), self.focus)?,
                ))
            })
        };
        let summary =
            || self.runs.iter().find(|run| run.take_summary()).cloned().map(Job::Summarize);
        let whole = (Pass::Encode, Reach::Texture);
        let exported = || {
            self.awaited.iter().find_map(|run| {
                Some(Job::Tile(Arc::clone(run), whole, run.take_tile(whole, self.focus)?))
            })
        };
        VISIBLE_STAGES
            .iter()
            .find_map(tile_of)
            .or_else(exported)
            .or_else(|| EARLY_STAGES.iter().find_map(tile_of))
            .or_else(summary)
            .or_else(|| LATE_STAGES.iter().find_map(tile_of))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::codec::{EncodeSettings, Encoder};
    use crate::prepare::Role;
    use crate::texture::{ColorSpace, Format, Shape, Texture};
    use crate::workbench::Reference;

    #[test]
    fn every_mip_of_an_awaited_export_comes_before_other_candidates() {
        let texture = Texture::blank(
            Format::RGBA8,
            Shape { levels: 3, ..Shape::flat(8, 8) },
            ColorSpace::Linear,
        )
        .unwrap();
        let (reference, settings) =
            (Arc::new(Reference::new(texture, Role::Packed)), EncodeSettings::new(Format::BC1));
        let run = || {
            Arc::new(
                Run::encode(
                    Arc::clone(&reference),
                    Encoder::new(&reference.texture, settings).unwrap(),
                    settings,
                )
                .unwrap(),
            )
        };
        let (other, exported) = (run(), run());
        let order = RunOrder {
            runs: vec![other],
            awaited: vec![Arc::clone(&exported)],
            ..RunOrder::default()
        };
        let jobs = [(); 4].map(|()| matches!(order.next_job(), Some(Job::Tile(run, ..)) if Arc::ptr_eq(&run, &exported)));
        assert_eq!(jobs, [true, true, true, false]);
    }
}
