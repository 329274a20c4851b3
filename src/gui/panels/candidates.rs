//! The right panel: the role, the candidates, and the selected one's settings and figures.

use eframe::egui::{self, Panel, ScrollArea, Ui, vec2};

use super::candidate_list::candidate_list_ui;
use super::figures::figures_ui;
use super::format_menu::format_menu_ui;
use crate::codec::{AstcMode, EncodeSettings, Quality};
use crate::gui::app::App;
use crate::gui::command::Command;
use crate::gui::{theme, widgets};
use crate::prepare::Role;
use crate::workbench::{Document, Plan};

const NAME_WIDTH: f32 = 52.0;

pub fn candidates_ui(app: &mut App, ui: &mut Ui) {
    let frame = egui::Frame::new()
        .inner_margin(egui::Margin { top: theme::GAP as i8, ..Default::default() });
    Panel::bottom("export")
        .frame(frame)
        .show_separator_line(false)
        .resizable(false)
        .show(ui, |ui| export_button_ui(app, ui));
    if app.reference().is_none() {
        ui.take_available_space();
        return;
    }
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        if let Some(document) = app.bench.current_mut() {
            role_ui(document, ui);
        }
        widgets::divider_ui(ui);
        widgets::section_ui(ui, "Candidates", |ui| add_menu_ui(app, ui));
        let surface = app.place.surface;
        let Some(document) = app.bench.current_mut() else { return };
        candidate_list_ui(document, ui, surface);
        if let Some(Plan::Encode(settings)) =
            document.candidates.get_mut(document.selected).map(|candidate| &mut candidate.plan)
        {
            widgets::divider_ui(ui);
            settings_ui(settings, ui);
        }
        if let Some(Ok(run)) = document.run(document.selected) {
            widgets::divider_ui(ui);
            figures_ui(run, surface, ui);
        }
    });
}

fn export_button_ui(app: &mut App, ui: &mut Ui) {
    let button = widgets::primary_button(ui, Command::Export.label());
    let response = ui
        .add_enabled_ui(app.is_enabled(Command::Export), |ui| {
            ui.add_sized(vec2(ui.available_width(), 28.0), button)
        })
        .inner;
    if response.on_hover_text(Command::Export.tooltip(ui.ctx())).clicked() {
        app.commands.push(Command::Export);
    }
}

/// A setting's name, with its control beside it.
fn setting_ui(ui: &mut Ui, name: &str, add_control: impl FnOnce(&mut Ui)) {
    ui.horizontal(|ui| {
        let used = ui.weak(name).rect.width();
        ui.add_space((NAME_WIDTH - used).max(0.0));
        add_control(ui);
    });
}

fn role_ui(document: &mut Document, ui: &mut Ui) {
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
    if !is_compressed {
        setting_ui(ui, "", |ui| drop(ui.checkbox(&mut document.mips, "Mipmaps")));
    }
}

fn add_menu_ui(app: &mut App, ui: &mut Ui) {
    let menu = ui.menu_button("+ Add", |ui| {
        if let (Some(format), Some(document)) = (format_menu_ui(ui, None), app.bench.current_mut())
        {
            document.add_format(format);
        }
        ui.separator();
        widgets::command_item_ui(app, ui, Command::AddFileCandidate);
    });
    widgets::named(menu.response, "Add a candidate");
}

fn settings_ui(settings: &mut EncodeSettings, ui: &mut Ui) {
    setting_ui(ui, "Format", |ui| {
        let face = egui::Button::new(settings.format.label())
            .right_text(egui::containers::menu::SubMenuButton::arrow_atom(None));
        let button = egui::containers::menu::MenuButton::from_button(
            face.min_size(vec2(ui.available_width(), 0.0)),
        );
        let (response, _) = button.ui(ui, |ui| {
            settings.format = format_menu_ui(ui, Some(settings.format)).unwrap_or(settings.format)
        });
        widgets::named(response, "Format").on_hover_text(settings.format.purpose());
    });
    if settings.has_quality() {
        setting_ui(ui, "Quality", |ui| {
            widgets::choice_ui(ui, &mut settings.quality, Quality::ALL, |quality| {
                widgets::capitalized(quality.name())
            });
        });
    }
    if settings.has_astc_mode() {
        setting_ui(ui, "Mode", |ui| {
            widgets::choice_ui(ui, &mut settings.astc_mode, AstcMode::ALL, |mode| {
                widgets::capitalized(mode.name())
            });
        });
        match settings.astc_mode {
            AstcMode::Plain => {}
            AstcMode::Normal => {
                widgets::hint_ui(ui, "X is stored in colour and Y in alpha. The shader rebuilds Z.")
            }
            AstcMode::AlphaWeighted => {
                widgets::hint_ui(ui, "Colour counts less where alpha is low.")
            }
        }
    }
    if settings.has_perceptual() {
        setting_ui(ui, "", |ui| {
            ui.checkbox(&mut settings.perceptual, "Perceptual weights").on_hover_text("Spends bits on brightness rather than hue. PSNR falls, though the picture may look better.");
        });
    }
}
