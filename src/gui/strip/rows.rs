//! What each of the strip's rows shows.

use std::sync::Arc;

use eframe::egui;

use crate::gui::app::App;
use crate::gui::canvas::progress_text;
use crate::gui::state::Pin;
use crate::measure::ErrorMeasure;
use crate::prepare::Role;
use crate::view::{Closeup, Heat};
use crate::workbench::{CloseupRequest, Freshness, Status, Subject, decoder_name};

pub struct Row {
    pub name: String,
    /// `None` for the original, and for a file under another decoder.
    pub candidate: Option<usize>,
    /// Why it has no figure yet.
    pub status: Option<String>,
    /// One for each spot.
    pub cells: Vec<Option<Cell>>,
}

pub struct Cell {
    pub closeup: Arc<Closeup>,
    pub freshness: Freshness,
    pub edges: Option<Edges>,
}

/// Where a row's own blocks meet: for each axis, one edge and the step to the next, in texels.
pub type Edges = [(f32, f32); 2];

impl Cell {
    pub fn error(&self) -> Option<f32> {
        self.closeup.mean_error().filter(|_| self.freshness == Freshness::Final)
    }
}

/// The heatmap's measure, but for normals the angle, which is fair to formats that lack Z.
pub fn heat(app: &App, reference: &Subject) -> Heat {
    let (mut heat, is_hdr) = (app.view.heat(reference.is_hdr()), reference.is_hdr());
    let is_whole = app.view.look.channels.solo().is_none() && reference.versus().is_none();
    if reference.reference.role == Role::Normal
        && heat.measure == ErrorMeasure::Absolute
        && is_whole
    {
        heat.measure = ErrorMeasure::Angle;
        heat.range = Heat::default_range(heat.measure, is_hdr) * app.view.heat_range_factor;
    }
    reference.fit_heat(heat)
}

/// The original first. Between two decoders, only the blocks that they decode have a row.
pub fn rows(app: &mut App, ctx: &egui::Context, spots: &[Pin], heat: Heat) -> Vec<Row> {
    let (Some(document), Some(reference)) = (app.bench.documents.current(), app.reference()) else {
        return Vec::new();
    };
    let subjects = |at: &dyn Fn(&Pin) -> Option<Subject>| spots.iter().map(at).collect::<Vec<_>>();
    let row = |name, candidate, status| Row { name, candidate, status, cells: Vec::new() };
    let original = reference.reference_name();
    let mut listed = vec![(
        row(original, None, None),
        subjects(&|it| document.reference_subject(it.surface)),
        false,
    )];
    if document.candidates.is_empty() && document.has_comparison() {
        let name = decoder_name(document.decoder);
        listed.push((
            row(name, None, None),
            subjects(&|it| document.selected_subject(it.surface)),
            false,
        ));
    }
    let is_shown = |index: &usize| reference.versus().is_none() || *index == document.selected;
    for index in (0..document.candidates.len()).filter(is_shown) {
        let candidate = &document.candidates[index];
        let status = match document.run(index).map(|run| run.map(|run| run.status())) {
            None => progress_text(ctx, document, index),
            Some(Err(_) | Ok(Status::Failed(_))) => "failed".to_owned(),
            _ if candidate.cancelled => "cancelled".to_owned(),
            Some(Ok(Status::Encoding(done))) => format!("encoding {:.0}%", done * 100.0),
            Some(Ok(Status::Encoded)) => String::new(),
        };
        let pads = candidate
            .plan
            .variant()
            .zip(document.effective_role())
            .is_some_and(|(variant, role)| variant.pads(role));
        let subjects = subjects(&|it| document.candidate_subject(index, it.surface));
        let decoder = reference.versus().map(|_| format!(", {}", decoder_name(document.decoder)));
        let name = candidate.label() + &decoder.unwrap_or_default();
        listed.push((row(name, Some(index), Some(status)), subjects, pads));
    }
    let look = app.view.look;
    let filled =
        |(index, (mut row, subjects, pads)): (usize, (Row, Vec<Option<Subject>>, bool))| {
            for (spot, (subject, pin)) in subjects.into_iter().zip(spots).enumerate() {
                row.cells.push(subject.and_then(|subject| {
                    let edges = edges(&subject, pads);
                    let request = CloseupRequest { subject, look, heat, block: pin.block };
                    let (closeup, freshness) = app.bench.screen.closeup([index, spot], request)?;
                    Some(Cell { closeup, freshness, edges })
                }));
            }
            row
        };
    listed.into_iter().enumerate().map(filled).collect()
}

/// The blocks of a smaller candidate each cover more of the original's texels.
fn edges(subject: &Subject, pads: bool) -> Option<Edges> {
    let (stored, size) = (subject.exported(), subject.size());
    let (format, shown) = (stored.format(), stored.shown_presentation());
    let own = stored.shape().surface_size(subject.surface.level.min(stored.level_count() - 1));
    let axis = |axis: usize| {
        let stretch = if pads { 1.0 } else { size[axis] as f32 / own[axis] as f32 };
        let start = if [shown.flip_x, shown.flip_y][axis] { size[axis] as f32 } else { 0.0 };
        (start, format.block_size()[axis] as f32 * stretch)
    };
    format.is_compressed().then(|| [0, 1].map(axis))
}
