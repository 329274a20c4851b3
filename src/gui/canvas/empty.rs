//! The canvas when there is no picture: nothing open, still loading, or unreadable.

use eframe::egui::Ui;

use crate::gui::app::App;
use crate::gui::command::Command;
use crate::gui::{theme, widgets};

pub fn empty_ui(app: &mut App, ui: &mut Ui) {
    ui.add_space(ui.available_height() * 0.35);
    ui.vertical_centered(|ui| {
        ui.set_max_width(ui.available_width().min(520.0));
        let state = app.bench.current().map(|document| {
            (
                document.name(),
                document.error().filter(|_| !document.is_loading()).map(ToString::to_string),
            )
        });
        let commands: &[Command] = match state {
            None => {
                ui.heading("Drop a texture or a folder here");
                ui.weak("A source image to compress, or a compressed texture to look inside.");
                &[Command::Open, Command::OpenByPath, Command::OpenSamples]
            }
            Some((name, None)) => {
                ui.spinner();
                ui.weak(format!("Opening {name}…"));
                &[]
            }
            Some((name, Some(error))) => {
                ui.heading(format!("Cannot open {name}"));
                widgets::error_ui(ui, &error);
                &[Command::Reload, Command::CloseTexture]
            }
        };
        ui.add_space(theme::GAP);
        for command in commands {
            widgets::command_button_ui(app, ui, *command, command.label());
        }
    });
}
