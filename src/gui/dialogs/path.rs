//! Opening or saving by a typed or pasted path.

use std::path::PathBuf;

use eframe::egui::{self, Align, Layout, TextEdit, Ui};

use super::file_picker::use_paths;
use super::{Purpose, confirmed_ui, title_ui};
use crate::gui::app::App;
use crate::gui::lessons::Form;
use crate::gui::{theme, widgets};

pub struct PathDialog {
    purpose: Purpose,
    text: String,
    wants_focus: bool,
}

impl PathDialog {
    pub fn new(purpose: Purpose) -> Self {
        Self { purpose, text: String::new(), wants_focus: true }
    }

    pub fn suggesting(self, path: &std::path::Path) -> Self {
        Self { text: path.display().to_string(), ..self }
    }

    pub fn ui(&mut self, app: &mut App, ui: &mut Ui) {
        let (title, action) = match self.purpose {
            Purpose::AddCandidate => ("Add a file as a candidate", "Add"),
            Purpose::Save | Purpose::SaveRecipe { .. } => ("Save the recipe", "Save"),
            Purpose::SaveLesson(Form::File) => ("Save the lesson", "Save"),
            Purpose::SaveLesson(Form::Page) => ("Export the lesson as a web page", "Export"),
            Purpose::SavePicture(_) => ("Save the picture", "Save"),
            Purpose::Open | Purpose::OpenFolder => {
                ("Open a texture, a folder, a model, a recipe or a lesson", "Open")
            }
        };
        title_ui(ui, title, 520.0);
        let field = widgets::named(
            ui.add(
                TextEdit::singleline(&mut self.text)
                    .hint_text("Type or paste a path")
                    .desired_width(f32::INFINITY),
            ),
            "Path",
        );
        if self.wants_focus {
            self.wants_focus = !field.has_focus();
            field.request_focus();
        }
        if confirmed_ui(ui, action, !self.text.trim().is_empty()) {
            use_paths(app, self.purpose, vec![typed_path(&self.text)]);
        }
    }
}

/// Where an export goes.
pub fn path_ui(path: &mut String, app: &mut App, ui: &mut Ui) {
    let row = egui::vec2(ui.available_width(), 0.0);
    let field = ui.allocate_ui_with_layout(row, Layout::right_to_left(Align::Min), |ui| {
        if ui.button("Browse…").clicked() {
            app.picker.ask_where_to_save(&typed_path(path), ui.ctx());
        }
        let field = TextEdit::singleline(path).margin(egui::vec2(6.0, 3.0));
        widgets::named(ui.add(field.desired_width(f32::INFINITY)), "Export to").rect
    });
    // A long path hides its end.
    if widgets::text_width(ui, path, &theme::TEXT) > field.inner.width() - theme::GAP_LARGE
        && let Some(name) = typed_path(path).file_name()
    {
        widgets::hint_ui(ui, &format!("Named {}", name.display()));
    }
}

/// Takes a path as file managers and shells spell it: perhaps quoted, perhaps under `~`.
pub fn typed_path(text: &str) -> PathBuf {
    let text = text.trim();
    let unquoted = ['"', '\'']
        .iter()
        .find_map(|quote| text.strip_prefix(*quote)?.strip_suffix(*quote))
        .unwrap_or(text);
    match (unquoted.strip_prefix("~/"), dirs::home_dir()) {
        (Some(rest), Some(home)) => home.join(rest),
        _ => PathBuf::from(unquoted),
    }
}
