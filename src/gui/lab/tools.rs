//! The panel beside the diagram: where the block is, and the ways to change it.

use eframe::egui::{self, Button, Color32, ScrollArea, Ui, vec2};

use super::Lab;
use crate::gui::app::App;
use crate::gui::command::Command;
use crate::gui::{canvas, panels, theme, widgets};
use crate::measure::error_text;
use crate::prepare::CHANNEL_NAMES;
use crate::texture::{Channels, unorm8};
use crate::workbench::LabBlock;

const MAP_HEIGHT: f32 = 170.0;
const PICKER_WIDTH: f32 = 130.0;

pub fn tools_ui(app: &mut App, ui: &mut Ui) {
    widgets::section_ui(ui, "Block lab", |ui| {
        widgets::command_button_ui(app, ui, Command::ToggleLab, "Close")
    });
    ui.allocate_ui(vec2(ui.available_width(), MAP_HEIGHT), |ui| {
        egui::Frame::new()
            .fill(theme::palette(ui).canvas)
            .show(ui, |ui| canvas::canvas_ui(app, ui));
    });
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        if app.bench.documents.current().is_some_and(|document| !document.candidates.is_empty()) {
            panels::candidate_list_ui(app, ui);
        }
        if let (Some(subject), Some(document)) = (app.subject(), app.bench.documents.current_mut())
        {
            panels::decoder_ui(document, &subject, ui);
        }
        if app.lab.scratch.is_none() {
            return;
        }
        super::repeats::repeats_ui(app, ui);
        widgets::divider_ui(ui);
        widgets::section_ui(ui, "Your copy", |ui| {
            widgets::command_button_ui(app, ui, Command::ResetBlock, "Reset");
            widgets::command_button_ui(app, ui, Command::Undo, "Undo");
        });
        errors_ui(&app.lab, ui);
        endpoints_ui(&mut app.lab, ui);
        widgets::divider_ui(ui);
        paint_ui(app, ui);
        widgets::divider_ui(ui);
        widgets::command_button_ui(app, ui, Command::ExportFigure, Command::ExportFigure.label());
    });
}

fn error_of(block: &LabBlock) -> Option<String> {
    Some(error_text(block.error()?.into()))
}

fn errors_ui(lab: &Lab, ui: &mut Ui) {
    let Some(scratch) = &lab.scratch else { return };
    if scratch.current().source.is_some() {
        for (name, block) in [
            ("Your error", Some(scratch.current())),
            ("The encoder's error", lab.encoders_block.as_ref()),
        ] {
            widgets::fact_ui(ui, name, block.and_then(error_of).unwrap_or("…".to_owned())).on_hover_text(
"Root mean square against the source, with alpha unless all is opaque. The strip gives the mean of the heatmap's measure instead.");
        }
    }
    let hint = if scratch.has_plain_endpoints() {
        "Click a bit to flip it or an index to step it. Drag a ring in the plot to move an endpoint."
    } else {
        "Click a bit to flip it. Drag the plot to turn it."
    };
    widgets::hint_ui(ui, hint);
}

fn endpoints_ui(lab: &mut Lab, ui: &mut Ui) {
    let Some(block) = lab
        .scratch
        .as_ref()
        .filter(|scratch| scratch.has_plain_endpoints())
        .map(|scratch| scratch.block().clone())
    else {
        return;
    };
    let mut change = None;
    for (number, plane) in block.planes.iter().enumerate() {
        let Some(ramp) = plane.ramps.first().filter(|ramp| !ramp.endpoints.is_empty()) else {
            continue;
        };
        for (index, endpoint) in ramp.endpoints.iter().enumerate() {
            // The picker works on its own value: rounding each step of a drag would make it stick.
            let id = egui::Id::unique(("endpoint", number, index));
            let stored = endpoint.color.map(unorm8);
            let mut color = ui
                .data(|data| data.get_temp::<([u8; 4], [u8; 4])>(id))
                .filter(|(_, result)| *result == stored)
                .map_or(stored, |(wanted, _)| wanted);
            if endpoint_ui(ui, &format!("{} {index}", plane.channels), plane.channels, &mut color) {
                change = Some((number, index, color, id));
            }
        }
    }
    if let Some((plane, index, color, id)) = change {
        let gesture = ui.input(|input| input.pointer.press_start_time());
        let is_same_gesture = gesture.is_some()
            && ui.data_mut(|data| {
                std::mem::replace(
                    data.get_temp_mut_or_default(egui::Id::unique("endpoint gesture")),
                    gesture,
                )
            }) == gesture;
        lab.scratch
            .iter_mut()
            .filter(|_| !is_same_gesture)
            .for_each(|scratch| scratch.checkpoint());
        lab.move_endpoint((plane, 0), index, color.map(|value| f32::from(value) / 255.0));
        if let Some(scratch) = &lab.scratch {
            let result = scratch.block().planes[plane].ramps[0].endpoints[index].color.map(unorm8);
            ui.data_mut(|data| data.insert_temp(id, (color, result)));
        }
    }
    if let Some(scratch) = lab.scratch.as_mut().filter(|it| it.current().source.is_some())
        && ui
            .button("Start from the bounding box")
            .on_hover_text("The simplest choice of endpoints, for a class to improve on")
            .clicked()
    {
        scratch.start_from_bounding_box();
    }
    if ui
        .checkbox(&mut lab.indices_follow, "Indices follow")
        .on_hover_text("Give each texel its nearest palette entry after every change")
        .changed()
        && let Some(scratch) = lab.scratch.as_mut().filter(|_| lab.indices_follow)
    {
        scratch.checkpoint();
        scratch.fit_indices();
    }
}

/// A number for each channel, and for a colour a swatch that unfolds a picker. A pop-up would hide the
/// plot and the error, which are what one watches while choosing. Returns whether the value changed.
fn endpoint_ui(ui: &mut Ui, name: &str, channels: Channels, color: &mut [u8; 4]) -> bool {
    let (before, open) = (*color, egui::Id::unique("open endpoint picker"));
    let mut is_open =
        ui.data(|data| data.get_temp::<String>(open)).is_some_and(|known| known == name)
            && channels.colors().count() == 3;
    let was_open = is_open;
    widgets::setting_ui(ui, name, |ui| {
        ui.spacing_mut().item_spacing.x = theme::GAP_SMALL;
        for channel in (0..4).filter(|channel| {
            channels.0[*channel] && (*channel < 3 || channels.colors().count() == 0)
        }) {
            widgets::named(
                ui.add(egui::DragValue::new(&mut color[channel])),
                &format!("{} of endpoint {name}", CHANNEL_NAMES[channel]),
            );
        }
        if channels.colors().count() == 3 {
            let swatch = Button::new("")
                .fill(Color32::from_rgb(color[0], color[1], color[2]))
                .stroke((1.0, theme::palette(ui).weak_text))
                .min_size(vec2(36.0, 0.0));
            if widgets::named(ui.add(swatch), &format!("Pick endpoint {name}"))
                .on_hover_text("Pick a colour")
                .clicked()
            {
                is_open ^= true;
                ui.data_mut(|data| {
                    data.insert_temp(open, if is_open { name.to_owned() } else { String::new() })
                });
            }
        }
    });
    if is_open {
        let mut picked = Color32::from_rgb(color[0], color[1], color[2]);
        let picker = ui.scope(|ui| {
            ui.spacing_mut().slider_width = PICKER_WIDTH;
            ui.spacing_mut().item_spacing.x = theme::GAP_SMALL;
            if egui::color_picker::color_picker_color32(
                ui,
                &mut picked,
                egui::color_picker::Alpha::Opaque,
            ) {
                color[..3].copy_from_slice(&picked.to_array()[..3]);
            }
        });
        if !was_open {
            picker.response.scroll_to_me(None);
        }
    }
    *color != before
}

fn paint_ui(app: &mut App, ui: &mut Ui) {
    let lab = &mut app.lab;
    let Some(scratch) = &mut lab.scratch else { return };
    ui.horizontal(|ui| {
        if ui.checkbox(&mut lab.is_painting, "Paint the source").changed()
            && scratch.current().source.is_none()
        {
            scratch.checkpoint();
            scratch.paint(0, scratch.block().texels[0]);
        }
        if lab.is_painting {
            widgets::named(ui.color_edit_button_srgba_unmultiplied(&mut lab.brush), "Brush colour");
            if ui.button("Fill").clicked() {
                scratch.checkpoint();
                (0..scratch.block().texels.len()).for_each(|texel| {
                    scratch.paint(texel, lab.brush.map(|value| f32::from(value) / 255.0))
                });
            }
        }
    });
    if !lab.is_painting {
        return;
    }
    widgets::hint_ui(ui, "Each codec's error on this source. Click one to take its block apart.");
    ui.spacing_mut().item_spacing.y = 1.0;
    for rival in app.bench.screen.rivals(scratch.current()).iter() {
        let button = Button::selectable(rival == scratch.current(), rival.input.format.label())
            .right_text(error_of(rival).unwrap_or_default());
        if widgets::named(
            ui.add(button.min_size(vec2(ui.available_width(), 0.0))),
            &format!("Encode as {}", rival.input.format.label()),
        )
        .clicked()
        {
            scratch.checkpoint();
            scratch.replace(rival.clone());
        }
    }
}
