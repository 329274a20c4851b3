//! Guided lessons. Each step sets up the real views on a built-in sample, then leaves them to the user.

mod content;
mod step;
#[cfg(test)]
mod tests;

use eframe::egui::{Align, Button, Layout, RichText, Ui, vec2};

use super::app::App;
use super::{theme, widgets};
use crate::codec::explain::explain;
use crate::pipeline::Variant;
use crate::samples::SAMPLES;
use crate::texture::{DecoderMode, SurfaceId};
use crate::view::Look;
use crate::workbench::{Candidate, DocumentId, LabBlock, Origin, Plan};
use content::LESSONS;
use step::{Lesson, Spot, Step};

const BLOCK_ZOOM: f32 = 12.0;
const BUTTONS_WIDTH: f32 = 200.0;
const TEXT_HEIGHT: f32 = 62.0;

/// A lesson in progress.
pub struct Progress {
    lesson: &'static Lesson,
    step: usize,
    /// The step's spot is on screen. Until then its candidate may still be encoding.
    has_arrived: bool,
    /// The user's own candidates on the samples, to put back afterwards.
    borrowed: Vec<(DocumentId, Vec<Candidate>)>,
}

pub fn menu_ui(app: &mut App, ui: &mut Ui) {
    ui.spacing_mut().item_spacing.y = 1.0;
    for lesson in &LESSONS {
        if ui.button(lesson.title).clicked() {
            go_to(app, lesson, 0);
        }
    }
}

pub fn titles() -> impl Iterator<Item = &'static str> {
    LESSONS.iter().map(|lesson| lesson.title)
}

pub fn start(app: &mut App, index: usize) {
    go_to(app, &LESSONS[index], 0);
}

/// To the next step or the one before. Going on from the last ends the lesson.
pub fn turn(app: &mut App, is_forward: bool) {
    let Some(&Progress { lesson, step, .. }) = app.lesson.as_ref() else { return };
    match if is_forward { step + 1 } else { step.saturating_sub(1) } {
        next if next < lesson.steps.len() => go_to(app, lesson, next),
        _ => finish(app),
    }
}

fn go_to(app: &mut App, lesson: &'static Lesson, number: usize) {
    let step = &lesson.steps[number];
    let mut borrowed = app.lesson.take().map(|progress| progress.borrowed).unwrap_or_default();
    app.bench
        .documents
        .add(SAMPLES.iter().position(|sample| sample.file_name == step.sample).map(Origin::Sample));
    let Some(document) = app.bench.documents.current_mut() else { return };
    let own = std::mem::take(&mut document.candidates);
    if borrowed.iter().all(|(id, _)| *id != document.id) {
        borrowed.push((document.id, own));
    }
    for (index, format) in step.formats.iter().enumerate() {
        let mut variant = Variant::of(*format);
        variant.settings.rdo_hundredths = if index == 0 { step.rdo_hundredths } else { 0 };
        document.add_candidate(Plan::Encode { variant, on_device: false });
    }
    (document.selected, document.decoder, document.versus) = (0, DecoderMode::default(), None);
    app.view.set_mode(step.mode);
    (app.view.block_map, app.view.plots_download) = (step.map, step.rdo_hundredths > 0);
    (app.bench.project.is_shown, app.preferences.layout.whole_strip) = (false, false);
    app.view.look = Look { channels: step.channels, ..Look::default() };
    (app.view.tiled, app.view.grid_shows_heat) = (false, false);
    (app.lab.is_open, app.lab.suggested) = (step.opens_lab, step.pointed);
    app.lesson = Some(Progress { lesson, step: number, has_arrived: false, borrowed });
}

fn finish(app: &mut App) {
    app.lab.suggested = None;
    for (id, candidates) in app.lesson.take().into_iter().flat_map(|progress| progress.borrowed) {
        if let Some(document) = app.bench.documents.get_mut(id).filter(|_| !candidates.is_empty()) {
            (document.candidates, document.selected) = (candidates, 0);
        }
    }
}

/// Moves to the step's spot as soon as there is one. Call it after the canvas is drawn.
pub fn follow(app: &mut App, ui: &Ui) {
    let Some(step) = app
        .lesson
        .as_ref()
        .filter(|progress| !progress.has_arrived)
        .map(|progress| progress.lesson.steps[progress.step])
    else {
        return;
    };
    if arrive(app, &step).is_some() {
        app.lesson.iter_mut().for_each(|progress| progress.has_arrived = true);
        ui.ctx().request_repaint();
    }
}

fn arrive(app: &mut App, step: &Step) -> Option<()> {
    let subject = app.subject()?.at(SurfaceId::default())?;
    let (texel, zoom) = match step.spot {
        Spot::Whole => (None, 1.0),
        Spot::At(texel, zoom) => (Some(texel), zoom),
        Spot::Worst(test) => {
            let figures = subject.run.as_ref()?.figures(subject.surface)?;
            let passes = |texel: &[u32; 2]| {
                LabBlock::of(&subject, subject.block_at(*texel))
                    .and_then(|lab_block| explain(&lab_block.input).ok())
                    .is_some_and(|block| test(&block))
            };
            let [width, height] = subject.size();
            let middle_row = (0..width).step_by(4).map(|x| [x, height / 2]);
            let found = figures.worst_blocks.iter().copied().chain(middle_row).find(passes);
            (found.or(figures.worst_blocks.first().copied()), BLOCK_ZOOM)
        }
    };
    let place = &mut app.place;
    (place.surface, place.spread, place.pick, place.worst_rank) =
        (subject.surface, Default::default(), texel, None);
    (place.viewport, place.automatic_pick) = Default::default();
    if let Some(texel) = texel {
        place.viewport.look_at(texel, subject.size(), zoom);
    }
    Some(())
}

pub fn card_ui(app: &mut App, ui: &mut Ui) {
    let Some((lesson, step)) = app.lesson.as_ref().map(|progress| (progress.lesson, progress.step))
    else {
        return;
    };
    ui.horizontal_top(|ui| {
        let width = ui.available_width() - BUTTONS_WIDTH;
        ui.allocate_ui_with_layout(vec2(width, TEXT_HEIGHT), Layout::top_down(Align::Min), |ui| {
            ui.set_min_size(vec2(width, TEXT_HEIGHT));
            ui.spacing_mut().item_spacing.y = 2.0;
            ui.label(
                RichText::new(format!("{}, {} of {}", lesson.title, step + 1, lesson.steps.len()))
                    .color(theme::palette(ui).accent),
            );
            ui.add(
                eframe::egui::Label::new(
                    RichText::new(lesson.steps[step].text).font(theme::TEXT_LARGE).strong(),
                )
                .wrap(),
            );
        });
        ui.allocate_ui_with_layout(
            vec2(ui.available_width(), TEXT_HEIGHT),
            Layout::right_to_left(Align::Center),
            |ui| {
                let is_last = step + 1 == lesson.steps.len();
                let closes = widgets::named(ui.button("×"), "Leave the lesson")
                    .on_hover_text("Leave the lesson")
                    .clicked();
                let goes_on = ui
                    .add(widgets::primary_button(ui, if is_last { "Finish" } else { "Next" }))
                    .on_hover_text("PageDown")
                    .clicked();
                if closes {
                    finish(app);
                } else if goes_on {
                    turn(app, true);
                } else if ui
                    .add_enabled(step > 0, Button::new("Back"))
                    .on_hover_text("PageUp")
                    .clicked()
                {
                    turn(app, false);
                }
            },
        );
    });
}
