//! The bar above the canvas: the settings that the current mode and texture have.

use eframe::egui::{self, Align, Layout, Slider, Ui};

use super::surface_bar;
use crate::gui::app::App;
use crate::gui::command::Command;
use crate::gui::state::{Mode, ViewSettings};
use crate::gui::{theme, widgets};
use crate::measure::ErrorMeasure;
use crate::names::Named;
use crate::prepare::Role;
use crate::view::{BlockMap, ToneMap};

pub fn view_options_ui(app: &mut App, ui: &mut Ui) {
    let Some(reference) = app.reference() else { return };
    let has_comparison =
        app.bench.documents.current().is_some_and(|document| document.has_comparison());
    ui.spacing_mut().slider_width = 88.0;
    // One row whatever the mode, so that changing mode never moves the picture.
    ui.horizontal(|ui| {
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            widgets::command_button_ui(app, ui, Command::NextWorstBlock, "Worst block");
            if app.bench.documents.current_map().is_some() {
                widgets::command_button_ui(app, ui, Command::ToggleUnused, "Dim unused");
                widgets::command_button_ui(app, ui, Command::ToggleUvs, "UVs");
            } else {
                widgets::command_button_ui(app, ui, Command::ToggleTiling, "Tile");
            }
            widgets::command_button_ui(app, ui, Command::ToggleAllMips, "All mips");
            if reference.reference.texture.channels().has_alpha() {
                widgets::command_button_ui(app, ui, Command::ToggleAlpha, "Alpha");
            }
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                egui::ScrollArea::horizontal().show(ui, |ui| {
                    against_ui(app, ui);
                    if has_comparison || app.view.mode == Mode::Blocks {
                        mode_options_ui(
                            &mut app.view,
                            reference.reference.role,
                            reference.versus().is_some(),
                            ui,
                        );
                    } else {
                        ui.weak("Add a candidate to compare formats.");
                    }
                });
            });
        });
    });
    let shape = reference.reference.texture.shape();
    if surface_bar::has_choices(shape) {
        ui.horizontal(|ui| surface_bar::surface_bar_ui(app, ui, shape));
    }
    if reference.is_hdr() {
        ui.horizontal(|ui| exposure_ui(&mut app.view, ui));
    }
}

fn mode_options_ui(view: &mut ViewSettings, role: Role, is_versus: bool, ui: &mut Ui) {
    let mut hint = |text: &str| drop(ui.weak(text));
    match view.mode {
        Mode::SideBySide => hint("Scroll to zoom, drag to pan, click to pick a block."),
        Mode::Wipe => hint("Drag the line across the picture."),
        Mode::Flip => hint("Hold Space or the right mouse button to see the original."),
        Mode::Difference => {
            gain_ui(if is_versus { &mut view.versus_gain } else { &mut view.gain }, ui)
        }
        Mode::Heatmap => heat_ui(view, role, ui),

        Mode::Blocks => {
            widgets::choice_ui(ui, &mut view.block_map, BlockMap::all(), |map| {
                map.label().to_owned()
            });
            ui.checkbox(&mut view.blocks_over_image, "Over image");
        }
        Mode::Grid => {
            ui.checkbox(&mut view.grid_shows_heat, "Heatmaps")
                .on_hover_text("Show each candidate's error, all on one scale");
            if view.grid_shows_heat {
                heat_ui(view, role, ui);
            }
        }
    }
}

/// Which picture the candidates are compared with. Nothing unless there are two of them.
pub fn against_ui(app: &mut App, ui: &mut Ui) {
    let Some(document) = app.bench.documents.current().filter(|it| it.candidates.len() > 1) else {
        return;
    };
    let before = document.against();
    let mut against = before;
    let label = |choice: Option<usize>| match choice {
        Some(index) => format!("Against {}", document.candidates[index].label()),
        None => "Against the original".to_owned(),
    };
    widgets::combo_ui(ui, "Picture to compare with", label(before), 150.0, |ui| {
        for choice in [None].into_iter().chain((0..document.candidates.len()).map(Some)) {
            ui.selectable_value(&mut against, choice, label(choice));
        }
    })
    .on_hover_text(
        "Puts a candidate in the original's place. The verdicts stay against the original.",
    );
    if against != before {
        app.bench.documents.edit_current(|document| document.set_against(against));
    }
}

pub fn gain_ui(gain: &mut f32, ui: &mut Ui) {
    let label = ui.weak("Gain");
    ui.add(Slider::new(gain, 1.0..=128.0).logarithmic(true).integer().prefix("×"))
        .labelled_by(label.id);
}

fn heat_ui(view: &mut ViewSettings, role: Role, ui: &mut Ui) {
    widgets::combo_ui(ui, "Error measure", view.heat.measure.label(), 120.0, |ui| {
        for measure in ErrorMeasure::offered(role) {
            ui.selectable_value(&mut view.heat.measure, measure, measure.label());
        }
    });
    ui.checkbox(&mut view.heat.per_block, "Per block");
    heat_scale_ui(view, ui);
}

pub fn heat_scale_ui(view: &mut ViewSettings, ui: &mut Ui) {
    ui.checkbox(&mut view.heat.over_image, "Over image");
    let label = ui.weak("Range");
    let slider = Slider::new(&mut view.heat_range_factor, 1.0 / 16.0..=8.0)
        .logarithmic(true)
        .show_value(false);
    ui.add(slider).labelled_by(label.id).on_hover_text("The error at the top of the legend");
}

fn exposure_ui(view: &mut ViewSettings, ui: &mut Ui) {
    let label = ui.weak("Exposure");
    let slider = Slider::new(&mut view.look.exposure, ViewSettings::EXPOSURES)
        .step_by(0.25)
        .fixed_decimals(2)
        .suffix(" stops");
    ui.add(slider).labelled_by(label.id).on_hover_text("E raises it and Shift+E lowers it");
    ui.add_space(theme::GAP);
    ui.weak("Tone mapping");
    widgets::choice_ui(ui, &mut view.look.tone_map, ToneMap::all(), |tone_map| {
        tone_map.label().to_owned()
    });
}
