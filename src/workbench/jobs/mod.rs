//! Threads, and the order in which they take work.

mod queue;
mod shared;
mod task;

pub(crate) use queue::{Job, JobSource, Jobs};
pub(crate) use shared::Shared;
pub(crate) use task::{Lane, Latest, Pending, Task};
