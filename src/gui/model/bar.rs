//! The bar above the model.

use eframe::egui::{self, Align, Layout, Ui};

use crate::gui::app::App;
use crate::gui::command::Command;
use crate::gui::{rendered, widgets};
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
    states_ui(app, ui);
    rendered::mode_options_ui(app, ui, "Drag to orbit, right-drag to pan, click to pick.");
}

/// For a model that has more than its rest pose.
fn states_ui(app: &mut App, ui: &mut Ui) {
    let Some(model) = app.bench.documents.current_map().map(|map| map.model.clone()) else {
        return;
    };
    let Some(states) = model.known_states().filter(|states| states.all.len() > 1) else { return };
    let verdict = app.bench.model_preview.current(&app.bench.documents).and_then(|previewed| {
        app.bench.model_preview.verdict(&previewed, app.bench.project.goals.pixels())
    });
    let current = app.model.state_of(&model);
    widgets::combo_ui(
        ui,
        "State on show",
        widgets::capitalized(&states.all[current].name),
        150.0,
        |ui| {
            ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
            for (number, state) in states.all.iter().enumerate() {
                let figure = verdict.as_ref().map(|verdict| match verdict.of_state(number) {
                    Some(flip) => format!("FLIP {flip:.4}"),
                    None => "shows nothing more".to_owned(),
                });
                let item =
                    egui::Button::selectable(number == current, widgets::capitalized(&state.name))
                        .right_text(egui::RichText::new(figure.unwrap_or_default()).weak());
                if widgets::named(ui.add(item), &state.name).clicked() {
                    app.model.show_state(&model, number);
                }
            }
        },
    )
    .on_hover_text("Each way that the file can be shown. The picks are judged in all of them.");
}
