//! Which variants to try for a platform, and which to pick for one texture or within a budget.

mod allocate;
mod gates;
mod pick;
mod trials;
mod variants;
mod why;

pub(crate) use allocate::{Budget, Entrant, allocate};
pub(crate) use gates::{Check, Gate, Thresholds};
pub(crate) use pick::{Pick, front, parse_size, pick};
pub(crate) use trials::{try_all, try_for_pick};
pub use variants::Platform;
pub(crate) use variants::variants;
use why::Why;
