//! Undo and redo. Changes are noticed after the fact, so no control has to report one.

use std::collections::HashMap;

use super::{Document, DocumentId, Documents};
use crate::choose::Goals;
use crate::recipe::{Policy, Settings};
use crate::texture::DecoderMode;
use crate::workbench::encode::Candidate;

const MOST_STEPS: usize = 200;

/// A texture's settings, and the comparison on screen, which is undone but never saved.
struct Snapshot {
    settings: Settings,
    candidates: Vec<Candidate>,
    decoders: (DecoderMode, Option<DecoderMode>),
    /// Restored with a change, but choosing a candidate is not one.
    selected: usize,
    /// Nor is the arrival of a texture's first candidates.
    has_had_defaults: bool,
}

impl Snapshot {
    fn of(document: &Document) -> Self {
        let Document { selected, has_had_defaults, decoder, versus, .. } = *document;
        let (settings, candidates) = (document.settings.clone(), document.candidates.clone());
        Self { settings, candidates, decoders: (decoder, versus), selected, has_had_defaults }
    }

    fn differs(&self, now: &Self) -> bool {
        (&self.settings, self.decoders) != (&now.settings, now.decoders)
            || self.has_had_defaults == now.has_had_defaults && self.candidates != now.candidates
    }

    fn restore(self, document: &mut Document) {
        (document.settings, (document.decoder, document.versus)) = (self.settings, self.decoders);
        if self.has_had_defaults == document.has_had_defaults {
            (document.candidates, document.selected) = (self.candidates, self.selected);
        }
    }
}

/// What to put back.
type Step = (Vec<(DocumentId, Snapshot)>, Intent);

/// What is chosen for the project as a whole.
type Intent = (Goals, Policy);

#[derive(Default)]
pub(crate) struct History {
    documents: HashMap<DocumentId, Snapshot>,
    intent: Intent,
    undo: Vec<Step>,
    redo: Vec<Step>,
}

impl History {
    /// With nothing to undo.
    pub fn starting_at(documents: &mut Documents, intent: Intent) -> Self {
        let mut history = Self::default();
        history.take_changes(documents, intent);
        history
    }

    /// Makes one step of all that has changed.
    pub fn record(&mut self, documents: &mut Documents, intent: Intent) {
        if let Some(step) = self.take_changes(documents, intent) {
            self.undo.drain(..self.undo.len().saturating_sub(MOST_STEPS));
            self.undo.push(step);
            self.redo.clear();
        }
    }

    fn take_changes(&mut self, documents: &mut Documents, intent: Intent) -> Option<Step> {
        let changed = std::mem::take(&mut documents.unrecorded).into_iter().filter_map(|id| {
            let before = self.documents.insert(id, Snapshot::of(documents.get(id)?))?;
            before.differs(&self.documents[&id]).then_some((id, before))
        });
        let changed: Vec<_> = changed.collect();
        let before = std::mem::replace(&mut self.intent, intent);
        (!changed.is_empty() || before != self.intent).then_some((changed, before))
    }

    pub fn can_step(&self, is_undo: bool) -> bool {
        !if is_undo { &self.undo } else { &self.redo }.is_empty()
    }

    /// Undoes or redoes, and shows the texture that changed.
    pub fn step(
        &mut self,
        is_undo: bool,
        documents: &mut Documents,
        goals: &mut Goals,
        policy: &mut Policy,
    ) {
        self.record(documents, (*goals, policy.clone()));
        let Some(step) = if is_undo { &mut self.undo } else { &mut self.redo }.pop() else {
            return;
        };
        if let [(id, _)] = step.0[..] {
            documents.select(id);
        }
        (*goals, *policy) = step.1.clone();
        for (id, snapshot) in step.0 {
            if let Some(document) = documents.get_mut(id) {
                snapshot.restore(document);
            }
        }
        let back = self.take_changes(documents, step.1);
        if is_undo { &mut self.redo } else { &mut self.undo }.extend(back);
    }
}
