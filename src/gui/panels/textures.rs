//! The left panel: the open textures, above the current one's details.

use eframe::egui::{self, Button, RichText, ScrollArea, Ui, vec2};

use super::details::details_ui;
use crate::gui::app::App;
use crate::gui::command::Command;
use crate::gui::{theme, widgets};

pub fn textures_ui(app: &mut App, ui: &mut Ui) {
    widgets::section_ui(ui, "Textures", |ui| {
        widgets::command_button_ui(app, ui, Command::Open, "Open");
        widgets::segments_ui(ui, |ui| {
            widgets::command_button_ui(app, ui, Command::ToggleProject, "")
        });
    });
    ui.scope(|ui| list_ui(app, ui));
    widgets::divider_ui(ui);
    if let Some(document) = app.bench.current_mut() {
        ScrollArea::vertical()
            .id_salt("details")
            .auto_shrink(false)
            .show(ui, |ui| details_ui(document, ui));
    }
}

fn list_ui(app: &mut App, ui: &mut Ui) {
    ui.spacing_mut().item_spacing.y = 1.0;
    let documents = app.bench.documents();
    let current = documents
        .iter()
        .position(|document| Some(document.id) == app.bench.current().map(|current| current.id));
    let height = ui.available_height() * 0.45;
    let mut scroll =
        ScrollArea::vertical().id_salt("textures").max_height(height).auto_shrink([false, true]);
    // Keys can select a row that is out of sight, and only rows in sight exist to scroll to.
    let memory = egui::Id::unique("texture list");
    let (previous, offset): (Option<usize>, f32) =
        ui.data(|data| data.get_temp(memory)).unwrap_or_default();
    if let Some(index) = current.filter(|_| current != previous) {
        let top = index as f32 * (theme::CONTROL_HEIGHT + 1.0);
        scroll = scroll
            .vertical_scroll_offset(offset.max(top + theme::CONTROL_HEIGHT - height).min(top));
    }
    let (mut chosen, mut closed, mut compared) = (None, None, None);
    let output = scroll.show_rows(ui, theme::CONTROL_HEIGHT, documents.len(), |ui, rows| {
        for index in rows {
            let document = &documents[index];
            let mut name = RichText::new(widgets::shortened(ui, &document.name()));
            if document.error().is_some() {
                name = name.color(theme::palette(ui).error);
            }
            let button =
                Button::selectable(current == Some(index), (name, egui::Atom::grow())).truncate();
            let response =
                ui.add(button.min_size(vec2(ui.available_width(), theme::CONTROL_HEIGHT)));
            let response = widgets::named(response, &document.name())
                .on_hover_text(document.origin.path_or_name().display().to_string());
            if response.clicked() {
                chosen = Some(document.id);
            }
            response.context_menu(|ui| {
                if let (Some(path), Some(other)) =
                    (document.origin.path(), current.filter(|current| *current != index))
                    && ui
                        .button(format!("Add as a candidate of {}", documents[other].name()))
                        .clicked()
                {
                    compared = Some(path.to_owned());
                }
                if ui.button("Close").clicked() {
                    closed = Some(document.id);
                }
            });
        }
    });
    ui.data_mut(|data| data.insert_temp(memory, (current, output.state.clamped_offset().y)));
    chosen.into_iter().for_each(|id| app.bench.select(id));
    closed.into_iter().for_each(|id| app.bench.close(id));
    if let (Some(path), Some(document)) = (compared, app.bench.current_mut()) {
        document.add_candidate(crate::workbench::Plan::File(path));
    }
}

/// The list as one row, for a narrow window.
pub fn texture_menu_ui(app: &mut App, ui: &mut Ui) {
    ui.horizontal(|ui| {
        widgets::command_button_ui(app, ui, Command::ToggleProject, "");
        let Some((current, name)) =
            app.bench.current().map(|document| (document.id, document.name()))
        else {
            return;
        };
        let mut chosen = current;
        widgets::combo_ui(
            ui,
            "Texture",
            widgets::shortened(ui, &name),
            ui.available_width(),
            |ui| {
                for document in app.bench.documents() {
                    ui.selectable_value(&mut chosen, document.id, document.name());
                }
            },
        );
        app.bench.select(chosen);
    });
}
