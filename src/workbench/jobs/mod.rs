//! Threads, and the order in which they take work.

mod queue;

mod task;

pub(crate) use crate::shared::Shared;
pub(crate) use queue::{Job, JobSource, Jobs};
pub(crate) use task::{Lane, Latest, Pending, Task};
