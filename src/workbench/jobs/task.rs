//! Work that gives one result, held by whatever wants that result.

use std::sync::Arc;
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use super::{Job, Jobs};
use crate::error::{Result, contained};
use crate::pipeline::Progress;

/// Where a task runs.
#[derive(Clone, Copy)]
pub(crate) enum Lane {
    /// On the tiles' workers, ahead of every tile. For what is short and on screen.
    Urgent,
    /// At once, on a thread of its own, so that tiles never wait for it.
    Thread,
    /// In turn with other work on whole textures.
    Long,
}

/// Dropping it cancels the work, which never starts if it has not yet.
pub(crate) struct Task<T> {
    result: Arc<Mutex<Option<Result<T>>>>,
    share: Arc<Mutex<f32>>,
    progress: Progress,
    asked: Instant,
}

impl<T: Send + 'static> Task<T> {
    /// A panic in `work` becomes its error.
    pub fn start(
        jobs: &Jobs,
        lane: Lane,
        work: impl FnOnce(&Progress) -> Result<T> + Send + 'static,
    ) -> Self {
        let (share, waker) = (Arc::new(Mutex::new(0.0)), jobs.clone());
        let reported = Arc::clone(&share);
        let progress = Progress::new(move |share| {
            *reported.lock() = share;
            waker.wake_for_progress();
        });
        let task = Self {
            result: Arc::default(),
            share,
            progress: progress.clone(),
            asked: Instant::now(),
        };
        let result = Arc::clone(&task.result);
        let job: Job = Box::new(move |jobs| {
            let outcome = contained(|| progress.check().and_then(|()| work(&progress)));
            *result.lock() = Some(outcome);
            jobs.wake();
        });
        let started = match lane {
            Lane::Thread => jobs.spawn_thread(job),
            Lane::Long => jobs.push_long(job),
            Lane::Urgent => {
                jobs.push_urgent(job);
                Ok(())
            }
        };
        started.unwrap_or_else(|error| *task.result.lock() = Some(Err(error)));
        task
    }
}

impl<T> Task<T> {
    /// The result, once.
    pub fn take(&self) -> Option<Result<T>> {
        self.result.lock().take()
    }

    pub fn share_done(&self) -> f32 {
        *self.share.lock()
    }

    pub fn age(&self) -> Duration {
        self.asked.elapsed()
    }

    pub fn cancel(&self) {
        self.progress.cancel();
    }
}

impl<T> Drop for Task<T> {
    fn drop(&mut self) {
        self.cancel();
    }
}

/// Room for one task, with what it was started for. Work that is asked for anew in every frame
/// waits for the room, and so cannot pile up.
pub(crate) struct Pending<K, T>(pub Option<(K, Task<T>)>);

impl<K, T> Default for Pending<K, T> {
    fn default() -> Self {
        Self(None)
    }
}

impl<K, T> Pending<K, T> {
    pub fn is_busy(&self) -> bool {
        self.0.is_some()
    }

    pub fn finished(&mut self) -> Option<(K, Result<T>)> {
        let result = self.0.as_ref()?.1.take()?;
        self.0.take().map(|(key, _)| (key, result))
    }
}

/// The last answer to a question that keeps changing. It stands in until the next is in.
pub(crate) struct Latest<K, T> {
    pending: Pending<K, T>,
    pub answer: Option<(K, Result<T>)>,
}

impl<K, T> Default for Latest<K, T> {
    fn default() -> Self {
        Self { pending: Pending::default(), answer: None }
    }
}

impl<K: PartialEq, T> Latest<K, T> {
    /// `start` gets the key and the last answer.
    pub fn ask(&mut self, key: K, start: impl FnOnce(&K, Option<&T>) -> Task<T>) -> Option<&T> {
        self.answer = self.pending.finished().or(self.answer.take());
        if !self.pending.is_busy() && !self.answers(&key) {
            let task = start(&key, self.value());
            self.pending.0 = Some((key, task));
        }
        self.value()
    }

    pub fn answers(&self, key: &K) -> bool {
        self.answer.as_ref().is_some_and(|(known, _)| known == key)
    }

    pub fn value(&self) -> Option<&T> {
        self.answer.as_ref()?.1.as_ref().ok()
    }
}
