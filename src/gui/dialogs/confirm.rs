//! Questions before something would be lost, or read without leave.

use std::path::Path;

use eframe::egui::{self, Ui};

use super::{buttons_ui, confirmed_ui, title_ui};
use crate::gui::app::App;
use crate::gui::command::Command;
use crate::workbench::{Export, ModelExport, Question, SaveRequest};

const WIDTH: f32 = 420.0;
const WHAT_IS_SAVED: &str =
    "The list of textures, with roles, preparation and picks, is kept in a recipe.";

fn is_replacement_confirmed(ui: &mut Ui, path: &Path) -> bool {
    title_ui(ui, "Replace the existing file?", WIDTH);
    ui.label(path.display().to_string());
    confirmed_ui(ui, "Replace", true)
}

pub fn question_ui(app: &mut App, ui: &mut Ui, question: &Question) {
    match question {
        Question::ReplaceFile(export) => {
            if is_replacement_confirmed(ui, &export.path) {
                app.bench.tasks.export(Export { overwrite: true, ..(**export).clone() });
            }
        }
        Question::AddToRecipe(request) => {
            title_ui(ui, "Add to this recipe?", WIDTH);
            ui.label(request.path.display().to_string());
            ui.label("The open textures and their picks join it. All else in it stays.");
            if confirmed_ui(ui, "Add", true) {
                app.bench.save_recipe(SaveRequest { is_confirmed: true, ..request.clone() });
            }
        }
        Question::ReplaceModel(path, export) => {
            if is_replacement_confirmed(ui, path) {
                let mut export = ModelExport::clone(export);
                export.replaces.push(path.clone());
                app.bench.tasks.export_model(export);
            }
        }
        Question::ReadOutside(path, uris) => {
            title_ui(ui, "This model names files outside its folder", WIDTH);
            ui.label(path.display().to_string());
            egui::ScrollArea::vertical().max_height(160.0).show(ui, |ui| {
                uris.iter().for_each(|uri| drop(ui.monospace(format!("{uri:.200}"))));
            });
            ui.label("What is read is copied into any model that you export.");
            if let Some(answer) = buttons_ui(ui, &["Open without them", "Read them"], true) {
                app.bench.open_model(path.clone(), Some(answer == 1));
            }
        }
        Question::EditedOutside(request) => {
            title_ui(ui, "The recipe was changed outside texlens", WIDTH);
            ui.label(request.path.display().to_string());
            ui.label("You have unsaved choices too. Only one of the two can be kept.");
            match buttons_ui(ui, &["Keep my choices", "Use the file's"], true) {
                Some(0) => {
                    app.bench.save_recipe(SaveRequest { is_confirmed: true, ..request.clone() })
                }
                Some(_) => app.bench.reload_recipe(true, request.then),
                None => {}
            }
        }
        Question::Apply(planned) => super::apply::apply_ui(app, ui, planned),
        Question::Unsaved(opening) => {
            title_ui(ui, "Save your choices before opening another recipe?", WIDTH);
            ui.label(WHAT_IS_SAVED);
            match buttons_ui(ui, &["Save the recipe", "Open without saving"], true) {
                Some(0) => {
                    app.commands.push(Command::SaveRecipe);
                    // It comes up again after the save, and by then answers itself.
                    app.questions.push_front(Question::Unsaved(opening.clone()));
                }
                Some(_) => app.bench.finish_open((**opening).clone()),
                None => {}
            }
        }
    }
}

pub fn quit_ui(app: &mut App, ui: &mut Ui) {
    let quits = if app.bench.tasks.exports_pending() > 0 {
        title_ui(ui, "An export is not finished", WIDTH);
        ui.label(
            "texlens will close when it is written. Quitting now leaves any old file as it was.",
        );
        confirmed_ui(ui, "Quit now", true)
    } else if app.bench.project.has_unsaved_choices() {
        title_ui(ui, "Your choices are not saved", WIDTH);
        ui.label(WHAT_IS_SAVED);
        let answer = buttons_ui(ui, &["Save the recipe", "Quit without saving"], true);
        if answer == Some(0) {
            app.commands.push(Command::SaveRecipe);
            app.quits_once_saved = true;
        }
        answer == Some(1)
    } else {
        true
    };
    if quits {
        app.is_quitting = true;
        ui.ctx().send_viewport_cmd(egui::ViewportCommand::Close);
    }
}
