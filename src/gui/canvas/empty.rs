//! The canvas when there is no picture: nothing open, still loading, or unreadable.

use eframe::egui::{Sense, Ui, vec2};

use crate::gui::app::App;
use crate::gui::command::Command;
use crate::gui::{theme, widgets};

pub fn empty_ui(app: &mut App, ui: &mut Ui) {
    let opening = app.bench.documents.current().filter(|document| document.error().is_none());
    let (id, glimpse) = (opening.map(|it| it.id), opening.and_then(|it| it.glimpse().cloned()));
    let doing = if glimpse.is_some() { "Building the mips of" } else { "Opening" };
    if let Some(picture) = glimpse.or_else(|| app.bench.thumbnails.get(&app.bench.documents, id?)) {
        let area = ui.available_rect_before_wrap();
        app.images.paint_fitted(ui.painter(), &picture, area.shrink(theme::GAP));
        ui.painter().rect_filled(area, 0.0, theme::palette(ui).canvas.gamma_multiply(0.6));
        super::paint_title(ui.painter(), area, "Preview");
    }
    ui.add_space(ui.available_height() * 0.35);
    ui.vertical_centered(|ui| {
        ui.set_max_width(ui.available_width().min(520.0));
        let state = app.bench.documents.current().map(|document| {
            (
                document.name(),
                document.error().filter(|_| !document.is_loading()).map(ToString::to_string),
            )
        });
        let commands: &[Command] = match state {
            None => {
                ui.heading("Drop a texture, a folder or a glTF model here");
                ui.weak("A source image to compress, or a compressed texture to look inside.");
                &[
                    Command::Open,
                    Command::OpenByPath,
                    Command::OpenSamples,
                    Command::OpenSampleModel,
                ]
            }
            Some((name, None)) => {
                pulse_ui(ui);
                ui.strong(format!("{doing} {name}…"));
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

/// Three dots that light in turn. A smooth spinner would repaint without pause, and a software
/// renderer would then slow the very work that it waits for.
fn pulse_ui(ui: &mut Ui) {
    const BEAT: std::time::Duration = std::time::Duration::from_millis(300);
    let (rect, _) = ui.allocate_exact_size(vec2(3.0, 1.0) * theme::GAP_LARGE, Sense::hover());
    let (palette, lit) =
        (theme::palette(ui), (ui.input(|input| input.time) / BEAT.as_secs_f64()) as i64 % 3);
    for dot in 0..3 {
        let center = rect.center() + vec2((dot - 1) as f32 * theme::GAP_LARGE, 0.0);
        ui.painter().circle_filled(
            center,
            theme::GAP_SMALL,
            if dot == lit { palette.accent } else { palette.hovered },
        );
    }
    ui.ctx().request_repaint_after(BEAT);
}
