//! Lessons in the window. Each step sets up the real views, and then leaves them to the user.

mod card;
mod editor;
#[cfg(test)]
mod tests;
mod views;

use eframe::egui::Ui;

pub use card::card_ui;
pub use editor::{Draft, Form, edit, editor_ui, record, save, suggested_path};

use super::app::App;
use crate::lesson::{Exercise, Lesson, Step, decoded_texel};
use crate::prepare::Role;
use crate::workbench::{Candidate, DocumentId};

/// A texture as the user had it, to put back afterwards.
struct Borrowed {
    id: DocumentId,
    was_open: bool,
    candidates: Vec<Candidate>,
    role: Option<Role>,
}

/// A student's work on one step's exercise.
#[derive(Default)]
struct Answer {
    typed: String,
    /// `None` until it is checked.
    is_right: Option<bool>,
    is_revealed: bool,
}

/// A lesson in progress.
pub struct Progress {
    lesson: Lesson,
    step: usize,
    /// The step's spot is on screen. Until then its image may still be read, or its block encoded.
    has_arrived: bool,
    answer: Answer,
    borrowed: Vec<Borrowed>,
}

impl Progress {
    fn step(&self) -> &Step {
        &self.lesson.steps[self.step]
    }

    pub fn hides_answer(&self) -> bool {
        matches!(self.step().exercise, Some(Exercise::Decode { .. } | Exercise::Choice { .. }))
            && !self.answer.is_revealed
    }

    pub fn has_borrowed(&self, id: DocumentId) -> bool {
        self.borrowed.iter().any(|it| it.id == id)
    }
}

impl App {
    pub fn start_lesson(&mut self, lesson: Lesson) {
        go_to(self, lesson, 0);
    }

    /// The one that is being taken, or else the one that is being written.
    pub fn lesson_in_hand(&self) -> Option<&Lesson> {
        let draft = self
            .draft
            .as_ref()
            .map(|draft| &draft.lesson)
            .filter(|lesson| !lesson.steps.is_empty());
        self.lesson.as_ref().map(|progress| &progress.lesson).or(draft)
    }
}

/// To the next step or the one before. Going on from the last ends the lesson.
pub fn turn(app: &mut App, is_forward: bool) {
    let Some(Progress { lesson, step, .. }) = &app.lesson else { return };
    match if is_forward { step + 1 } else { step.saturating_sub(1) } {
        next if next < lesson.steps.len() => go_to(app, lesson.clone(), next),
        _ => finish(app),
    }
}

fn go_to(app: &mut App, lesson: Lesson, step: usize) {
    let mut borrowed = app.lesson.take().map(|progress| progress.borrowed).unwrap_or_default();
    let own = views::set_up(app, &lesson.steps[step]);
    borrowed.extend(own.filter(|own| borrowed.iter().all(|known| known.id != own.id)));
    app.lesson =
        Some(Progress { lesson, step, has_arrived: false, answer: Answer::default(), borrowed });
}

/// Closes what the lesson opened, unless nothing would be left.
fn finish(app: &mut App) {
    app.lab.suggested = None;
    app.lab.puzzle = None;
    let borrowed = app.lesson.take().map(|progress| progress.borrowed).unwrap_or_default();
    let opened: Vec<DocumentId> =
        borrowed.iter().filter(|it| !it.was_open).map(|it| it.id).collect();
    for Borrowed { id, candidates, role, .. } in borrowed {
        if let Some(document) = app.bench.documents.get_mut(id) {
            document.set_role(role);
            if !candidates.is_empty() {
                document.lend(candidates);
            }
        }
    }
    if opened.len() < app.bench.documents.all().len() {
        app.bench.close(&opened);
    }
}

/// Does what has to wait for the step's image and its block. Call it before the lab is drawn.
pub fn follow(app: &mut App, ui: &Ui) {
    let Some(progress) = &app.lesson else { return };
    let step = progress.step().clone();
    let is_hidden = progress.hides_answer();
    if !progress.has_arrived && views::arrive(app, &step).is_some() {
        if let Some(progress) = &mut app.lesson {
            progress.has_arrived = true;
        }
        ui.ctx().request_repaint();
    }
    let Some(scratch) = &app.lab.scratch else { return };
    let asked = match step.exercise {
        Some(Exercise::Decode { texel }) => {
            Some(decoded_texel(scratch.current().input.format, scratch.block(), texel).0)
        }
        _ => None,
    };
    app.lab.puzzle = asked.filter(|_| is_hidden);
    app.lab.suggested =
        asked.map(crate::view::Item::Texel).or_else(|| step.point?.item(scratch.block()));
}
