//! How long work reports how far it is, and learns that it is no longer wanted.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::error::{Error, Result};

/// Watches and cancels one piece of work. Clones share both, so any thread can cancel.
#[derive(Clone)]
pub struct Progress {
    is_cancelled: Arc<AtomicBool>,
    report: Arc<dyn Fn(f32) + Send + Sync>,
    /// The shares of the whole at which this part starts, and that it takes.
    span: [f32; 2],
}

impl Default for Progress {
    fn default() -> Self {
        Self::new(|_| ())
    }
}

impl std::fmt::Debug for Progress {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "Progress(cancelled: {})", self.is_cancelled())
    }
}

impl Progress {
    /// `report` gets the share that is done, from 0 to 1, on whichever thread did the work.
    pub fn new(report: impl Fn(f32) + Send + Sync + 'static) -> Self {
        Self { is_cancelled: Arc::default(), report: Arc::new(report), span: [0.0, 1.0] }
    }

    /// Makes the work end with [`crate::ErrorKind::Cancelled`] after the tiles that it has begun.
    /// A PVRTC surface is one tile.
    pub fn cancel(&self) {
        self.is_cancelled.store(true, Ordering::Relaxed);
    }

    /// Whether [`Self::cancel`] has been called on this or a clone.
    pub fn is_cancelled(&self) -> bool {
        self.is_cancelled.load(Ordering::Relaxed)
    }

    /// For one of `count` equal parts of the work.
    pub(crate) fn part(&self, index: usize, count: usize) -> Self {
        self.parts(index..index + 1, count)
    }

    /// For several of them together.
    pub(crate) fn parts(&self, parts: std::ops::Range<usize>, count: usize) -> Self {
        let length = self.span[1] / count as f32;
        let span = [self.span[0] + length * parts.start as f32, length * parts.len() as f32];
        Self { span, ..self.clone() }
    }

    /// For work that runs beside other work: it is cancelled with the whole, and reports nothing.
    pub(crate) fn silent(&self) -> Self {
        Self { report: Arc::new(|_| ()), ..self.clone() }
    }

    /// Fails once the work is cancelled.
    pub(crate) fn advance(&self, done: usize, total: usize) -> Result<()> {
        (self.report)((self.span[0] + self.span[1] * done as f32 / total.max(1) as f32).min(1.0));
        self.check()
    }

    pub(crate) fn check(&self) -> Result<()> {
        if self.is_cancelled() { Err(Error::cancelled()) } else { Ok(()) }
    }
}
