//! The bar above the model.

use eframe::egui::{self, Align, Layout, Ui};

use crate::gui::app::App;
use crate::gui::command::Command;
use crate::gui::panels::{gain_ui, heat_scale_ui};
use crate::gui::state::Mode;
use crate::gui::widgets;
use crate::names::Named;
use crate::render::Shown;

pub fn bar_ui(app: &mut App, ui: &mut Ui) {
    ui.spacing_mut().slider_width = 88.0;
    ui.horizontal(|ui| {
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            widgets::command_button_ui(app, ui, Command::ExportModel, "Export model…");
            optimize_ui(app, ui);
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                egui::ScrollArea::horizontal().show(ui, |ui| options_ui(app, ui));
            });
        });
    });
}

fn optimize_ui(app: &mut App, ui: &mut Ui) {
    if let Some(share) = app.bench.advisor.models.optimizing_progress() {
        if ui.button(format!("Stop optimising, {:.0}%", share * 100.0)).clicked() {
            app.bench.advisor.models.stop_optimizing();
        }
    } else if ui
        .add(widgets::primary_button(ui, "Optimise…"))
        .on_hover_text(Command::OptimizeModel.tooltip(ui.ctx()))
        .clicked()
    {
        app.commands.push(Command::OptimizeModel);
    }
}

fn options_ui(app: &mut App, ui: &mut Ui) {
    widgets::combo_ui(ui, "Map on show", app.model.shown.label(), 104.0, |ui| {
        for shown in Shown::all() {
            ui.selectable_value(&mut app.model.shown, shown, shown.label());
        }
    })
    .on_hover_text("The lit model, or one of its maps alone");
    match app.view.mode {
        Mode::Heatmap => heat_scale_ui(&mut app.view, ui),
        Mode::Difference => gain_ui(&mut app.view.gain, ui),
        Mode::Flip => drop(ui.weak("Hold Space to see the original.")),
        _ => drop(ui.weak("Drag to orbit, right-drag to pan, click to pick.")),
    }
}
