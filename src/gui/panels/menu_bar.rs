//! The top bar: menus, then the mode, channel, mip and zoom.

use eframe::egui::{self, Ui};

use super::model_zoom::model_zoom_ui;
use crate::gui::app::{App, NARROW_WINDOW};
use crate::gui::capture::Region;
use crate::gui::command::Command;
use crate::gui::state::Mode;
use crate::gui::{theme, widgets};
use crate::lesson::BUILT_IN;
use crate::names::Named;
use crate::texture::Shape;
use crate::view::ChannelView;

/// The width of the controls after the menus, for centring them over the canvas.
const TOOLBAR_WIDTH: f32 = 890.0;
const MODEL_BUTTON_WIDTH: f32 = 84.0;

pub fn menu_bar_ui(app: &mut App, ui: &mut Ui) {
    use Command::*;
    let full_width = ui.available_width();
    let style = ui.style().clone();
    egui::MenuBar::new().ui(ui, |ui| {
        ui.spacing_mut().button_padding.x = theme::GAP_SMALL;
        ui.menu_button("File", |ui| file_menu_ui(app, ui));
        let [copy, save] = [Copy, SavePicture].map(|command| Region::ALL.map(command));
        let edit: [&[_]; 5] =
            [&[Undo, Redo], &copy, &save, &[TogglePin, ClearPins], &[SelectAll, RemoveCandidate]];
        ui.menu_button("Edit", |ui| items_ui(app, ui, &edit));
        ui.menu_button("View", |ui| {
            egui::ScrollArea::vertical().show(ui, |ui| view_menu_ui(app, ui))
        });
        ui.menu_button("Learn", |ui| learn_ui(app, ui));
        ui.menu_button("Help", |ui| items_ui(app, ui, &[&[Palette, Keys, ApiNames], &[About]]));
        if app.bench.project.is_shown {
            ui.set_style(style);
            widgets::command_button_ui(app, ui, Command::ToggleProject, "Back to the picture");
        } else if app.reference().is_some() || app.shows_model() {
            ui.set_style(style);
            let menus_width = full_width - ui.available_width();
            let more =
                if app.bench.documents.current_map().is_some() { MODEL_BUTTON_WIDTH } else { 0.0 };
            ui.add_space(((full_width - TOOLBAR_WIDTH - more) / 2.0 - menus_width).max(0.0));
            toolbar_ui(app, ui, full_width < NARROW_WINDOW + 2.0 * theme::GAP_LARGE + more);
        }
    });
}

fn items_ui(app: &mut App, ui: &mut Ui, groups: &[&[Command]]) {
    ui.set_min_width(250.0);
    ui.spacing_mut().item_spacing.y = 1.0;
    for (index, group) in groups.iter().enumerate() {
        if index > 0 {
            ui.separator();
        }
        group.iter().for_each(|command| widgets::command_item_ui(app, ui, *command));
    }
}

fn file_menu_ui(app: &mut App, ui: &mut Ui) {
    use Command::*;
    items_ui(
        app,
        ui,
        &[&[Open, OpenFolder, OpenByPath, OpenSamples, OpenSampleModel, OpenSampleGame]],
    );
    ui.add_enabled_ui(!app.preferences.recent.is_empty(), |ui| {
        ui.menu_button("Open recent", |ui| {
            for path in app.preferences.recent.clone() {
                if ui.button(path.display().to_string()).clicked() {
                    app.open(vec![path]);
                }
            }
        });
    });
    items_ui(
        app,
        ui,
        &[
            &[],
            &[Combine, MakeCube, Pack, AddFileCandidate, Reload, Export, Share],
            &[OptimizeModel, ExportModel],
            &[SaveRecipe, SaveRecipeAs, BuildRecipe, BuildAndPrune, CheckRecipe],
            &[ApplyRecipe, RevertProject],
            &[CloseTexture, Quit],
        ],
    );
}

fn view_menu_ui(app: &mut App, ui: &mut Ui) {
    use Command::*;
    items_ui(
        app,
        ui,
        &[
            &[Fit, ActualSize, ZoomIn, ZoomOut],
            &[ToggleProject, Advise, BlindTest, ToggleLab, NextWorstBlock, PreviousWorstBlock],
            &[ToggleStage, ToggleModel, ToggleUvs, ToggleUnused],
            &[PreviousSurface, NextSurface, ToggleCross, ToggleAllMips],
            &[ToggleTiling, ToggleAlpha, ToggleBlockGrid, ToggleBilinear],
            &[
                Present,
                ToggleStrip,
                ToggleWholeStrip,
                ToggleSidePanels,
                ToggleList,
                ToggleTheme,
                LargerText,
                SmallerText,
            ],
        ],
    );
}

fn toolbar_ui(app: &mut App, ui: &mut Ui, is_narrow: bool) {
    widgets::segments_ui(ui, |ui| {
        if app.bench.documents.current_map().is_some() {
            widgets::command_button_ui(app, ui, Command::ToggleModel, "Model");
        }
        widgets::command_button_ui(app, ui, Command::ToggleStage, "Lit");
    });
    let current = app.view.mode.label();
    let modes_ui = |ui: &mut Ui| {
        Mode::all()
            .for_each(|mode| widgets::command_button_ui(app, ui, Command::Mode(mode), mode.label()))
    };
    if is_narrow {
        widgets::combo_ui(ui, "Mode", current, 104.0, modes_ui);
    } else {
        widgets::segments_ui(ui, modes_ui);
    }
    // A rendering takes every channel and the mip that a GPU would, so these are for the strip alone.
    let is_lit = app.shows_stage();
    let shows_model = app.shows_model();
    ui.add_enabled_ui(!is_lit && !shows_model || app.preferences.layout.strip, |ui| {
        widgets::segments_ui(ui, |ui| {
            for channels in ChannelView::all() {
                widgets::command_button_ui(app, ui, Command::Channel(channels), channels.label());
            }
        });
        mip_ui(app, ui);
    });
    ui.add_enabled_ui(
        !is_lit,
        |ui| {
            if shows_model { model_zoom_ui(app, ui) } else { zoom_ui(app, ui) }
        },
    );
    widgets::segments_ui(ui, |ui| {
        widgets::command_button_ui(app, ui, Command::ToggleLab, "Block lab")
    });
}

fn mip_ui(app: &mut App, ui: &mut Ui) {
    let shape = app.reference().map_or(Shape::flat(1, 1), |it| it.reference.texture.shape());
    let current = app.place.surface.level;
    let levels_ui = |ui: &mut Ui| {
        for level in 0..shape.levels {
            let [width, height] = shape.surface_size(level);
            let text = format!("Mip {level}   {width}×{height}");
            if ui.selectable_label(level == current, text).clicked() {
                app.place.set_level(level);
            }
        }
    };
    ui.add_enabled_ui(shape.levels > 1, |ui| {
        widgets::combo_ui(ui, "Mip level", format!("Mip {current}"), 76.0, levels_ui)
            .on_hover_text("Mip level  ([ and ])");
    });
}

fn zoom_ui(app: &mut App, ui: &mut Ui) {
    let viewport = &mut app.place.viewport;
    let (is_fitted, current) = (viewport.is_fitted(), viewport.scale());
    let text = format!("{}{:.0}%", if is_fitted { "Fit " } else { "" }, current * 100.0);
    widgets::combo_ui(ui, "Zoom", text, 92.0, |ui| {
        if ui.selectable_label(is_fitted, "Fit").clicked() {
            viewport.fit();
        }
        for scale in [0.25, 0.5, 1.0, 2.0, 4.0, 8.0, 16.0, 32.0, 64.0] {
            let text = format!("{}%", scale * 100.0);
            if ui.selectable_label(!is_fitted && current == scale, text).clicked() {
                viewport.set_scale(scale);
            }
        }
    })
    .on_hover_text("Zoom  (wheel, + and −; F fits)");
}

fn learn_ui(app: &mut App, ui: &mut Ui) {
    use Command::{EditLesson, ExportLesson, Present, RecordLesson};
    ui.spacing_mut().item_spacing.y = 1.0;
    ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
    let height = ui.ctx().content_rect().bottom() - ui.cursor().top() - theme::GAP_LARGE;
    egui::ScrollArea::vertical().min_scrolled_height(height).show(ui, |ui| {
        for built_in in &BUILT_IN {
            if ui.button(&built_in.lesson().title).clicked() {
                app.start_lesson(built_in.lesson().clone());
            }
        }
        ui.separator();
        for command in [RecordLesson, EditLesson, ExportLesson, Present] {
            widgets::command_item_ui(app, ui, command);
        }
    });
}
