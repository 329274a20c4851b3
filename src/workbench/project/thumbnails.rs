//! Thumbnails of the rows that are in sight, made one at a time and kept within a budget.

use std::collections::HashMap;
use std::sync::Arc;

use crate::view::Display;
use crate::workbench::document::{DocumentId, Documents, Glance, Watcher};
use crate::workbench::jobs::{Jobs, Lane, Pending, Task};

/// About five hundred square ones.
const BUDGET_BYTES: usize = 32 << 20;

pub(crate) struct Thumbnails {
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
        Self {
            kept: HashMap::new(),
            wanted: None,
            wants_all: false,
            next_of_all: 0,
            task: Pending::default(),
            frame: 0,
            budget: BUDGET_BYTES,
            count: 0,
        }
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
    /// For a row that is in sight. A stale one stands in while the next is made.
    pub fn get(&mut self, documents: &Documents, id: DocumentId) -> Option<Arc<Display>> {
        let document = documents.get(id)?;
        let kept = self.kept.get_mut(&id).map(|(picture, seen)| {
            *seen = self.frame;
            Arc::clone(picture)
        });
        let is_due = document.needs_glance() || kept.is_none() && document.glance_error().is_none();
        // One that is being read need not be read twice.
        if is_due && !document.is_loading() {
            self.wanted.get_or_insert(id);
        }
        kept
    }

    /// Asks, for this frame, that the rows out of sight be read too. Gives a number that goes up
    /// with each one.
    pub fn glance_at_all(&mut self) -> u64 {
        self.wants_all = true;
        self.count
    }

    pub(super) fn take_glance(&mut self, documents: &mut Documents) {
        self.frame += 1;
        let Some((id, Ok(glance))) = self.task.finished() else { return };
        let picture = documents.get_mut(id).and_then(|it| it.finish_glance(glance));

        self.count += 1;
        match picture {
            Some(picture) => self.kept.insert(id, (Arc::new(picture), self.frame)),
            None => self.kept.remove(&id),
        };
        self.keep_within_budget();
    }

    pub(super) fn start_glance(
        &mut self,
        documents: &Documents,
        watcher: &mut Watcher,
        jobs: &Jobs,
    ) {
        let wanted = self.wanted.take();
        let wants_all = std::mem::take(&mut self.wants_all);
        if self.task.is_busy() {
            return;
        }
        let document = wanted.and_then(|id| documents.get(id)).or_else(|| {
            let rest = documents.all().get(self.next_of_all..).filter(|_| wants_all)?;
            let skipped = rest.iter().take_while(|document| !document.needs_glance()).count();
            self.next_of_all += skipped;
            rest.get(skipped)
        });
        if let Some(document) = document {
            document.origin.paths().iter().for_each(|path| watcher.watch(path));
            let task = Task::start(jobs, Lane::Thread, document.glance_job());
            self.task.0 = Some((document.id, task));
        }
    }
}
