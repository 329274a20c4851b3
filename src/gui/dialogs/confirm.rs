//! Questions before something would be lost.

use eframe::egui::{self, Ui};

use super::{confirmed_ui, title_ui};
use crate::gui::app::App;
use crate::workbench::Export;

pub fn overwrite_ui(app: &mut App, ui: &mut Ui, export: &Export) {
    title_ui(ui, "Replace the existing file?", 420.0);
    ui.label(export.path.display().to_string());
    if confirmed_ui(ui, "Replace", true) {
        app.bench.export(Export { overwrite: true, ..export.clone() });
    }
}

pub fn quit_ui(app: &mut App, ui: &mut Ui) {
    title_ui(ui, "An export is not finished", 420.0);
    ui.label("texlens will close when it is written. Quitting now leaves any old file as it was.");
    if confirmed_ui(ui, "Quit now", true) || app.bench.exports_pending() == 0 {
        app.is_quitting = true;
        ui.ctx().send_viewport_cmd(egui::ViewportCommand::Close);
    }
}
