//! The role, and the steps that turn the source into the reference.

use eframe::egui::Ui;

use crate::gui::widgets::{self, setting_ui};
use crate::prepare::{Resize, Role};
use crate::workbench::Document;

pub fn role_ui(document: &mut Document, ui: &mut Ui) {
    let Some(loaded) = document.loaded() else { return };
    let (guess, is_compressed) =
        (loaded.guess.clone(), loaded.file.texture.format().is_compressed());
    let current = document.role.unwrap_or(guess.role);
    let describe = |role: Role| format!("{} ({})", role.label(), role.color_space().label());
    setting_ui(ui, "Role", |ui| {
        widgets::combo_ui(ui, "Role", describe(current), ui.available_width(), |ui| {
            for role in Role::ALL {
                if ui.selectable_label(role == current, describe(role)).clicked() {
                    document.role = (role != guess.role).then_some(role);
                }
            }
        })
        .on_hover_text(format!("What the texels mean. It sets the colour space and how mips are filtered.\nThe guess is {}: {}", guess.role.label(), guess.reason));
    });
    if let Some(Resize { size: [width, height], pad }) = document.options.size {
        setting_ui(ui, "Size", |ui| {
            ui.label(format!("{width}×{height}, {}", if pad { "padded" } else { "resized" }));
            if ui.small_button("Reset").clicked() {
                document.options.size = None;
            }
        });
    }
    if !is_compressed {
        setting_ui(ui, "", |ui| drop(ui.checkbox(&mut document.mips, "Mipmaps")));
    }
}
