//! From how far the selected candidate can be told from the original.

use eframe::egui::{DragValue, Label, RichText, Ui};

use crate::gui::app::App;
use crate::gui::widgets;

/// Two lines, which keep their room while the answer is awaited.
const HEIGHT: f32 = 28.0;
const USUAL_METRES: f32 = 2.0;

/// Nothing for a sky, which is always equally far.
pub fn distance_ui(app: &mut App, ui: &mut Ui) {
    let has_candidates = app.bench.documents.current().is_some_and(|it| !it.candidates.is_empty());
    let Some(reference) = app.reference().filter(|it| has_candidates && !it.is_hdr()) else {
        return;
    };
    let width = reference.reference.texture.width() as f32;
    let texels_a_metre = app.place.metres.map(|metres| width / metres);
    let text = app
        .bench
        .told()
        .map_or("Finding from how far it shows…".to_owned(), |told| told.text(texels_a_metre));
    ui.vertical(|ui| {
        ui.set_min_height(HEIGHT);
        ui.add(Label::new(RichText::new(text).small()).wrap()).on_hover_text(
            "At its worst spot, lit on a wall and side by side with the original. Metres are for a screen 1080 pixels high that shows 60° from top to bottom.",
        );
    });
    ui.horizontal(|ui| {
        let mut is_known = app.place.metres.is_some();
        ui.checkbox(&mut is_known, "Its width in the game")
            .on_hover_text("Gives the distance in metres");
        let mut metres = app.place.metres.unwrap_or(USUAL_METRES);
        if is_known {
            let control =
                DragValue::new(&mut metres).range(0.01..=10_000.0).speed(0.05).suffix(" m");
            widgets::named(ui.add(control), "Width in metres");
        }
        app.place.metres = is_known.then_some(metres);
    });
}
