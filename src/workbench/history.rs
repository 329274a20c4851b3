//! Undo and redo for candidates and settings. Changes are noticed after the fact, so no control has to report one.

use std::collections::HashMap;

use super::{Candidate, Document, DocumentId, Workbench};
use crate::advise::{Output, Thresholds};
use crate::prepare::{Options, Role};
use crate::texture::BcDecoder;

const MOST_STEPS: usize = 200;

#[derive(Clone, PartialEq)]
struct Settings {
    role: Option<Role>,
    mips: bool,
    options: Options,
    apply_swizzle: bool,
    candidates: Vec<Candidate>,
    outputs: Vec<Output>,
    decoders: (BcDecoder, Option<BcDecoder>),
}

#[derive(Clone, PartialEq)]
struct Snapshot {
    settings: Settings,
    /// Restored with a change, but choosing a candidate is not one.
    selected: usize,
    /// Nor is the arrival of a texture's first candidates.
    has_had_defaults: bool,
}

impl Snapshot {
    fn of(document: &Document) -> Self {
        let Document { role, mips, options, apply_swizzle, selected, has_had_defaults, .. } =
            *document;
        let (candidates, outputs, decoders) = (
            document.candidates.clone(),
            document.outputs.clone(),
            (document.decoder, document.versus),
        );
        Self {
            settings: Settings {
                role,
                mips,
                options,
                apply_swizzle,
                candidates,
                outputs,
                decoders,
            },
            selected,
            has_had_defaults,
        }
    }

    fn restore(self, document: &mut Document) {
        let Settings { role, mips, options, apply_swizzle, candidates, outputs, decoders } =
            self.settings;
        (document.role, document.mips, document.options, document.apply_swizzle) =
            (role, mips, options, apply_swizzle);
        (document.outputs, (document.decoder, document.versus)) = (outputs, decoders);
        if self.has_had_defaults == document.has_had_defaults {
            (document.candidates, document.selected) = (candidates, self.selected);
        }
    }
}

type Targets = (Thresholds, Option<u64>);

/// What to put back.
struct Step {
    documents: Vec<(DocumentId, Snapshot)>,
    targets: Targets,
}

#[derive(Default)]
pub(super) struct History {
    documents: HashMap<DocumentId, Snapshot>,
    targets: Targets,
    undo: Vec<Step>,
    redo: Vec<Step>,
}

impl Workbench {
    /// Makes one step of all that has changed. Call it when no gesture is under way.
    pub fn record_changes(&mut self) {
        if let Some(step) = self.take_changes() {
            let history = &mut self.history;
            history.undo.drain(..history.undo.len().saturating_sub(MOST_STEPS));
            history.undo.push(step);
            history.redo.clear();
        }
    }

    pub(super) fn forget_changes(&mut self) {
        self.take_changes();
    }

    fn take_changes(&mut self) -> Option<Step> {
        let history = &mut self.history;
        let now =
            self.documents.iter().map(|document| (document.id, Snapshot::of(document))).collect();
        let before = std::mem::replace(&mut history.documents, now);
        let is_changed = |(id, before): &(DocumentId, Snapshot)| {
            history.documents.get(id).is_some_and(|now| {
                now.has_had_defaults == before.has_had_defaults && now.settings != before.settings
            })
        };
        let documents: Vec<_> = before.into_iter().filter(is_changed).collect();
        let targets =
            std::mem::replace(&mut history.targets, (self.project.thresholds, self.project.budget));
        (!documents.is_empty() || targets != history.targets).then_some(Step { documents, targets })
    }

    pub fn can_undo(&self) -> bool {
        !self.history.undo.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.history.redo.is_empty()
    }

    pub fn undo(&mut self) {
        self.record_changes();
        let back = self.history.undo.pop().and_then(|step| self.apply_step(step));
        self.history.redo.extend(back);
    }

    pub fn redo(&mut self) {
        self.record_changes();
        let back = self.history.redo.pop().and_then(|step| self.apply_step(step));
        self.history.undo.extend(back);
    }

    /// Shows the texture that changed, and gives the step that leads back.
    fn apply_step(&mut self, step: Step) -> Option<Step> {
        (self.project.thresholds, self.project.budget) = step.targets;
        let is_one = step.documents.len() == 1;
        for (id, snapshot) in step.documents {
            if let Some(document) = self.document_mut(id) {
                snapshot.restore(document);
                self.current = if is_one { Some(id) } else { self.current };
            }
        }
        self.take_changes()
    }
}
