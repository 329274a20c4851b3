//! Questions before something would be lost.

use std::path::Path;

use eframe::egui::{self, Ui};

use super::{confirmed_ui, title_ui};
use crate::gui::app::App;
use crate::gui::command::Command;
use crate::workbench::Export;

fn is_replacement_confirmed(ui: &mut Ui, path: &Path) -> bool {
    title_ui(ui, "Replace the existing file?", 420.0);
    ui.label(path.display().to_string());
    confirmed_ui(ui, "Replace", true)
}

pub fn overwrite_ui(app: &mut App, ui: &mut Ui, export: &Export) {
    if is_replacement_confirmed(ui, &export.path) {
        app.bench.export(Export { overwrite: true, ..export.clone() });
    }
}

pub fn replace_recipe_ui(app: &mut App, ui: &mut Ui, path: &Path, then_build: bool) {
    if is_replacement_confirmed(ui, path) {
        app.bench.save_recipe(path.to_owned(), then_build, true);
    }
}

pub fn quit_ui(app: &mut App, ui: &mut Ui) {
    let quits = if app.bench.exports_pending() > 0 {
        title_ui(ui, "An export is not finished", 420.0);
        ui.label(
            "texlens will close when it is written. Quitting now leaves any old file as it was.",
        );
        confirmed_ui(ui, "Quit now", true)
    } else if app.bench.has_unsaved_choices() {
        title_ui(ui, "Your choices are not saved", 420.0);
        ui.label("Roles, preparation and picks are kept in a recipe.");
        let discards = ui.button("Quit without saving").clicked();
        if confirmed_ui(ui, "Save the recipe", true) {
            app.commands.push(Command::SaveRecipe);
        }
        discards
    } else {
        true
    };
    if quits {
        app.is_quitting = true;
        ui.ctx().send_viewport_cmd(egui::ViewportCommand::Close);
    }
}
