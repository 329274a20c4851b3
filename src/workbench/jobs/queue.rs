//! The workers. Each picks the most urgent job when it becomes free, not when the job was asked
//! for, so a change of view takes effect within one tile and stale work is simply never picked.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use crate::error::{Error, Result};

/// Progress repaints the window no more often than this.
const PROGRESS_INTERVAL: Duration = Duration::from_millis(80);

pub(crate) type Job = Box<dyn FnOnce(&Jobs) + Send>;

pub(crate) trait JobSource: Send + Sync {
    fn next_job(&self) -> Option<Job>;
}

#[derive(Default)]
struct State {
    urgent: Vec<Job>,
    /// The most important first.
    sources: Vec<Arc<dyn JobSource>>,
    workers: usize,
    /// Goes up when there may be new work, so that a worker about to retire looks again.
    generation: u64,
    /// Jobs on whole textures that wait for their turn, and the threads that take them.
    long_jobs: VecDeque<Job>,
    long_workers: usize,
    last_progress: Option<Instant>,
    jobs_done: u64,
}

struct Shared {
    pool: rayon::ThreadPool,
    state: Mutex<State>,
    wake: Box<dyn Fn() + Send + Sync>,
}

#[derive(Clone)]
pub(crate) struct Jobs(Arc<Shared>);

impl Jobs {
    /// `wake` is called, from any thread, when there is something new to show.
    pub fn new(wake: impl Fn() + Send + Sync + 'static) -> Result<Self> {
        // A pool of its own, so that a long parallel loop in a load or an export cannot starve it.
        let pool =
            rayon::ThreadPoolBuilder::new().num_threads(rayon::current_num_threads()).build();
        let pool =
            pool.map_err(|error| Error::io(format!("cannot start worker threads: {error}")))?;
        Ok(Self(Arc::new(Shared { pool, state: Mutex::default(), wake: Box::new(wake) })))
    }

    pub fn wake(&self) {
        (self.0.wake)();
    }

    /// As [`Self::wake`], for news that can wait for the next.
    pub fn wake_for_progress(&self) {
        let is_due = |last: Instant| last.elapsed() >= PROGRESS_INTERVAL;
        let mut state = self.0.state.lock();
        if state.last_progress.is_none_or(is_due) {
            state.last_progress = Some(Instant::now());
            drop(state);
            self.wake();
        }
    }

    /// Sets where tiles come from. Work from anywhere else stops.
    pub fn set_sources(&self, sources: Vec<Arc<dyn JobSource>>) {
        self.0.state.lock().sources = sources;
        self.start_workers();
    }

    pub(super) fn push_urgent(&self, job: Job) {
        self.0.state.lock().urgent.push(job);
        self.start_workers();
    }

    /// No more of these run at once than there are cores, which bounds their memory.
    pub(super) fn push_long(&self, job: Job) -> Result<()> {
        let mut state = self.0.state.lock();
        state.long_jobs.push_back(job);
        if state.long_workers < self.0.pool.current_num_threads() {
            self.spawn_thread(Box::new(|jobs| {
                while let Some(job) = jobs.next_long_job_or_retire() {
                    job(jobs);
                }
            }))?;
            state.long_workers += 1;
        }
        Ok(())
    }

    fn next_long_job_or_retire(&self) -> Option<Job> {
        let mut state = self.0.state.lock();
        state.long_workers -= usize::from(state.long_jobs.is_empty());
        state.long_jobs.pop_front()
    }

    pub(super) fn spawn_thread(&self, job: Job) -> Result<()> {
        let jobs = self.clone();
        let thread = std::thread::Builder::new().spawn(move || job(&jobs));
        thread.map(drop).map_err(|error| Error::io(format!("cannot start a thread: {error}")))
    }

    #[cfg(any(test, feature = "__probes"))]
    pub fn jobs_done(&self) -> u64 {
        self.0.state.lock().jobs_done
    }

    /// Call it when a source may have new jobs.
    pub fn start_workers(&self) {
        let mut state = self.0.state.lock();
        state.generation += 1;
        while state.workers < self.0.pool.current_num_threads() {
            state.workers += 1;
            self.spawn_worker();
        }
    }

    /// One job a spawn: a thread that takes this up while it waits in a nested join is soon back.
    fn spawn_worker(&self) {
        let jobs = self.clone();
        self.0.pool.spawn_fifo(move || {
            if let Some(job) = jobs.next_job_or_retire() {
                job(&jobs);
                jobs.0.state.lock().jobs_done += 1;
                jobs.spawn_worker();
            }
        });
    }

    fn next_job_or_retire(&self) -> Option<Job> {
        loop {
            let mut state = self.0.state.lock();
            if let Some(job) = state.urgent.pop() {
                return Some(job);
            }
            let (sources, generation) = (state.sources.clone(), state.generation);
            drop(state);
            if let Some(job) = sources.iter().find_map(|source| source.next_job()) {
                return Some(job);
            }
            let mut state = self.0.state.lock();
            if state.generation == generation {
                state.workers -= 1;
                return None;
            }
        }
    }
}
