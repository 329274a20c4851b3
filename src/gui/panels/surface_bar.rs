//! Choosing the layer, face and slice of a texture that has several.

use eframe::egui::{Slider, Ui};

use crate::gui::app::App;
use crate::gui::command::Command;
use crate::gui::widgets;
use crate::prepare::FACE_NAMES;
use crate::texture::Shape;

pub fn has_choices(shape: Shape) -> bool {
    shape.layers > 1 || shape.faces > 1 || shape.depth > 1
}

pub fn surface_bar_ui(app: &mut App, ui: &mut Ui, shape: Shape) {
    let before = app.place.surface;
    if shape.faces > 1 {
        ui.weak("Face");
        widgets::choice_ui(ui, &mut app.place.surface.face, 0..shape.faces, |face| {
            FACE_NAMES[face as usize].to_owned()
        });
        widgets::command_button_ui(app, ui, Command::ToggleCross, "Cross");
    }
    ui.spacing_mut().slider_width = 140.0;
    let surface = &mut app.place.surface;
    let slices = shape.size(surface.level)[2];
    for (name, index, count, is_offered) in [
        ("Layer", &mut surface.layer, shape.layers, shape.layers > 1),
        ("Slice", &mut surface.slice, slices, shape.depth > 1),
    ] {
        if is_offered {
            let label = ui.weak(name);
            ui.add(Slider::new(index, 0..=count - 1))
                .labelled_by(label.id)
                .on_hover_text("Comma and full stop step through them");
        }
    }
    if app.place.surface != before {
        app.place.worst_rank = None;
    }
}
