//! Building a cube, an array, a volume or a chain of mips from open images.

use std::path::PathBuf;

use eframe::egui::{self, Button, ScrollArea, Ui};

use super::{confirmed_ui, title_ui};
use crate::gui::app::App;
use crate::gui::{theme, widgets};
use crate::names::Named;
use crate::pipeline::Source;
use crate::prepare::{FACE_NAMES, Stack, face_from_name};
use crate::workbench::Origin;

pub struct CombineDialog {
    kind: Stack,
    files: Vec<PathBuf>,
    /// In the order in which they go into the texture.
    chosen: Vec<PathBuf>,
}

impl CombineDialog {
    /// Starts as a cube if the names say so, and otherwise as an array of everything open.
    pub fn new(app: &App) -> Self {
        let files: Vec<PathBuf> = app
            .bench
            .documents
            .all()
            .iter()
            .filter_map(|document| document.origin.path())
            .map(ToOwned::to_owned)
            .collect();
        let faces: Option<Vec<PathBuf>> = (0..6)
            .map(|face| files.iter().find(|path| face_from_name(path) == Some(face)).cloned())
            .collect();
        match faces {
            Some(chosen) => Self { kind: Stack::Cube, files, chosen },
            None => Self { kind: Stack::Array, chosen: files.clone(), files },
        }
    }

    pub fn ui(&mut self, app: &mut App, ui: &mut Ui) {
        title_ui(ui, "Combine images", 460.0);
        ui.horizontal(|ui| {
            widgets::choice_ui(ui, &mut self.kind, Stack::all(), |kind| kind.label().to_owned());
            if ui.button("Choose all").clicked() {
                self.chosen = self.files.clone();
            }
            if ui.button("Choose none").clicked() {
                self.chosen.clear();
            }
        });
        let sizes = match self.kind {
            Stack::Mips => "Each must be half the size of the one before.",
            _ => "They must all be one size.",
        };
        widgets::hint_ui(
            ui,
            &format!("Click the images in the order that they should have. {sizes}"),
        );
        ScrollArea::vertical().max_height(320.0).show(ui, |ui| self.list_ui(ui));
        let check = self.kind.check_count(self.chosen.len());
        if let Err(error) = &check {
            widgets::notice_ui(ui, &widgets::capitalized(&error.to_string()));
        }
        let is_enough = self.chosen.len() > 1 || self.kind == Stack::Cube;
        if confirmed_ui(ui, "Combine", check.is_ok() && is_enough) {
            app.bench
                .documents
                .add([Origin::Source(Source::Stack(self.kind, self.chosen.clone()))]);
        }
    }

    fn list_ui(&mut self, ui: &mut Ui) {
        ui.spacing_mut().item_spacing.y = 1.0;
        for path in &self.files {
            let place = self.chosen.iter().position(|chosen| chosen == path);
            let slot = place.map_or_else(String::new, |index| match self.kind {
                Stack::Cube if self.chosen.len() == 1 => "+X, or the whole cube".to_owned(),
                Stack::Cube if self.chosen.len() > 6 => {
                    format!("cube {}, {}", index / 6, FACE_NAMES[index % 6])
                }
                Stack::Cube => FACE_NAMES[index].to_owned(),
                Stack::Array => format!("layer {index}"),
                Stack::Volume => format!("slice {index}"),
                Stack::Mips => format!("level {index}"),
            });
            let button = Button::selectable(
                place.is_some(),
                path.file_name().unwrap_or_default().to_string_lossy(),
            )
            .right_text(slot)
            .truncate();
            if ui
                .add(button.min_size(egui::vec2(ui.available_width(), theme::CONTROL_HEIGHT)))
                .clicked()
            {
                match place {
                    Some(index) => drop(self.chosen.remove(index)),
                    None => self.chosen.push(path.clone()),
                }
            }
        }
    }
}
