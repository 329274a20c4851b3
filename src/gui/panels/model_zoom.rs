//! The top bar's zoom list, while a model is on show.

use eframe::egui::{self, Ui};

use crate::gui::app::App;
use crate::gui::widgets;

use crate::view::pixels_note;

pub fn model_zoom_ui(app: &mut App, ui: &mut Ui) {
    let (measured, orbit) = (app.bench.project.goals.pixels(), &app.model.orbit);
    let (is_fitted, current) = (orbit.is_fitted(), orbit.camera().pixels);
    let text = format!("{}{current:.0} px", if is_fitted { "Fit " } else { "" });
    widgets::combo_ui(ui, "Zoom", text, 92.0, |ui| {
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
        if ui.selectable_label(is_fitted, "Fit").clicked() {
            app.model.orbit.fit();
        }
        for (name, pixels) in [("As measured", measured), ("Twice as near", 2 * measured)] {
            let is_current = !is_fitted && current == pixels as f32;
            if ui.selectable_label(is_current, format!("{name}, {pixels} px")).clicked() {
                app.model.orbit.set_pixels(pixels as f32);
            }
        }
        let verdict = app.bench.model_preview.current(&app.bench.documents).and_then(|previewed| {
            app.bench.model_preview.verdict(&previewed, app.bench.project.goals.pixels())
        });
        let worst = ui
            .add_enabled(verdict.is_some(), egui::Button::selectable(false, "From the worst view"));
        if let Some(verdict) = verdict.filter(|_| worst.clicked()) {
            if let Some(map) = app.bench.documents.current_map() {
                app.model.show_state(&map.model, verdict.worst_state);
            }
            app.model.orbit.look_from(verdict.worst_view());
        }
    })
    .on_hover_text(format!(
        "The model's size on screen  (wheel, + and −; F fits)\n{}",
        pixels_note(measured)
    ));
}
