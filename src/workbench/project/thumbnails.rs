//! Thumbnails of the rows that are in sight, made one at a time and kept within a budget.

use std::collections::HashMap;
use std::sync::Arc;

use super::Workbench;
use crate::view::Display;
use crate::workbench::document::{DocumentId, Glance};
use crate::workbench::jobs::{Lane, Pending, Task};

/// About five hundred square ones.
const BUDGET_BYTES: usize = 32 << 20;

pub(super) struct Thumbnails {
    /// Each with the frame that last showed it.
    kept: HashMap<DocumentId, (Arc<Display>, u64)>,
    /// The first row of this frame that lacks one.
    wanted: Option<DocumentId>,
    /// This frame needs every texture's size and role.
    wants_all: bool,
    /// Those before this place in the list have been glanced at.
    pub next_of_all: usize,
    task: Pending<DocumentId, Glance>,
    frame: u64,
    pub budget: usize,
    /// How many glances have been taken in.
    pub count: u64,
}

impl Default for Thumbnails {
    fn default() -> Self {
        let (kept, wanted, wants_all, next_of_all, task, frame, count) = Default::default();
        Self { kept, wanted, wants_all, next_of_all, task, frame, budget: BUDGET_BYTES, count }
    }
}

impl Thumbnails {
    pub fn bytes(&self) -> usize {
        self.kept.values().map(|(picture, _)| picture.rgba.len() * 4).sum()
    }

    /// Drops those seen longest ago, but none that is on screen.
    fn keep_within_budget(&mut self) {
        while self.bytes() > self.budget
            && let Some((&id, (_, seen))) = self.kept.iter().min_by_key(|(_, (_, seen))| *seen)
            && *seen + 1 < self.frame
        {
            self.kept.remove(&id);
        }
    }
}

impl Workbench {
    /// For a row that is in sight. A stale one stands in while the next is made.
    pub fn thumbnail(&mut self, id: DocumentId) -> Option<Arc<Display>> {
        let (document, thumbnails) = (self.documents.get(id)?, &mut self.thumbnails);
        let kept = thumbnails.kept.get_mut(&id).map(|(picture, seen)| {
            *seen = thumbnails.frame;
            Arc::clone(picture)
        });
        let is_due = document.needs_glance() || kept.is_none() && document.glance_error().is_none();
        // One that is being read need not be read twice.
        if is_due && !document.is_loading() {
            thumbnails.wanted.get_or_insert(id);
        }
        kept
    }

    /// Asks, for this frame, that the rows out of sight be read too. Gives a number that goes up
    /// with each one.
    pub fn glance_at_all(&mut self) -> u64 {
        self.thumbnails.wants_all = true;
        self.thumbnails.count
    }

    pub(super) fn take_glance(&mut self) {
        self.thumbnails.frame += 1;
        let Some((id, Ok(glance))) = self.thumbnails.task.finished() else { return };
        let picture = self.documents.get_mut(id).and_then(|it| it.finish_glance(glance));
        let thumbnails = &mut self.thumbnails;
        thumbnails.count += 1;
        match picture {
            Some(picture) => thumbnails.kept.insert(id, (Arc::new(picture), thumbnails.frame)),
            None => thumbnails.kept.remove(&id),
        };
        thumbnails.keep_within_budget();
    }

    pub(super) fn start_glance(&mut self) {
        let thumbnails = &mut self.thumbnails;
        let (wanted, wants_all) =
            (thumbnails.wanted.take(), std::mem::take(&mut thumbnails.wants_all));
        if thumbnails.task.is_busy() {
            return;
        }
        let document = wanted.and_then(|id| self.documents.get(id)).or_else(|| {
            let rest = self.documents.all().get(thumbnails.next_of_all..).filter(|_| wants_all)?;
            let skipped = rest.iter().take_while(|document| !document.needs_glance()).count();
            thumbnails.next_of_all += skipped;
            rest.get(skipped)
        });
        if let Some(document) = document {
            document.origin.paths().iter().for_each(|path| self.watcher.watch(path));
            let task = Task::start(&self.jobs, Lane::Thread, document.glance_job());
            thumbnails.task.0 = Some((document.id, task));
        }
    }
}
