//! The picture area: its panes, and the pointer's part in moving them.

mod empty;
mod histogram;
mod labels;
mod layout;
mod overlay;
mod picture;
mod spread;
mod uvs;
mod viewport;

use eframe::egui::{self, CursorIcon, Key, Response, Sense, Ui, Vec2, vec2};

use super::app::App;
use super::capture::Region;
use super::command::Command;
use super::state::Mode;
use super::{theme, widgets};
use crate::view::Picture;
pub use labels::{paint_legend, paint_message, paint_title, progress_text};
use layout::Pane;
pub use layout::{best_columns, cells};
pub use overlay::{ink_on, paint_pick};
pub use picture::LastPictures;
use spread::Sheet;
pub use spread::Spread;
pub use viewport::Viewport;

/// The scrolling, in points, that makes one step of zoom on a touchpad.
const SCROLL_PER_STEP: f32 = 50.0;

pub fn canvas_ui(app: &mut App, ui: &mut Ui) {
    app.hover = None;
    let Some(reference) = app.reference() else {
        return empty::empty_ui(app, ui);
    };
    let mut area = ui.available_rect_before_wrap();
    if app.view.mode == Mode::Blocks {
        app.subject().inspect(|subject| app.bench.screen.count_blocks(subject));
        if !app.lab.is_open && area.width() > 1.5 * histogram::WIDTH {
            let legend;
            (area, legend) = area.split_left_right_at_x(area.right() - histogram::WIDTH);
            histogram::histogram_ui(app, ui, legend);
        }
    }
    let response = ui.allocate_rect(area, Sense::CLICK | Sense::DRAG);
    let response = widgets::named(response, "Canvas");
    // Where the pictures toggle, the right button shows the original.
    if app.view.mode != Mode::Flip {
        response.context_menu(|ui| {
            use Command::*;
            for command in
                [Fit, ActualSize, NextWorstBlock, TogglePin, ToggleLab, Copy(Region::View)]
            {
                widgets::command_item_ui(app, ui, command);
            }
        });
    }
    let sheet = app.place.spread.sheet(reference.reference.texture.shape(), reference.surface);
    let panes =
        layout::panes(app, &reference, sheet.top_size, area, shows_original(app, ui, &response));

    let pixels_per_point = ui.pixels_per_point();

    let room = (panes[0].frame.size() - Vec2::splat(theme::GAP)).max(Vec2::splat(1.0));
    let scale_in_toolbar = app.place.viewport.scale();
    app.place.viewport.begin_frame(room * pixels_per_point, &sheet);
    follow_pointer(app, ui, &response, &panes, &sheet);
    if app.place.viewport.scale() != scale_in_toolbar {
        ui.ctx().request_repaint();
    }

    for pane in &panes {
        picture::pane_ui(app, ui, pane, &sheet);
    }
    let heat = |pane: &Pane| {
        if let Picture::Heatmap(heat) = pane.picture { Some((heat, pane.clip)) } else { None }
    };
    if let Some((heat, clip)) = panes.iter().filter(|_| !app.lab.is_open).find_map(heat) {
        // The map of bytes beside it has a legend of its own.
        let area = if app.view.mode == Mode::Blocks { clip } else { area };
        labels::paint_legend(&ui.painter_at(area), area, &heat, reference.is_hdr());
    }
    if app.view.mode == Mode::Wipe && panes.len() == 2 {
        wipe_ui(app, ui, area);
    }
    if ui.input(|input| !input.raw.hovered_files.is_empty()) {
        labels::paint_message(&ui.painter_at(area), area, "Drop to open");
    }
}

/// Whether the key or the button is held that shows the original in every pane.
pub fn shows_original(app: &App, ui: &Ui, canvas: &Response) -> bool {
    let is_space_free = app.dialog.is_none() && ui.memory(|memory| memory.focused().is_none());
    let is_button_free = app.view.mode == Mode::Flip && canvas.is_pointer_button_down_on();
    ui.input(|input| {
        is_space_free && input.key_down(Key::Space)
            || is_button_free && input.pointer.secondary_down()
    })
}

fn follow_pointer(app: &mut App, ui: &Ui, response: &Response, panes: &[Pane], sheet: &Sheet) {
    let pixels_per_point = ui.pixels_per_point();
    if response.dragged() && response.drag_delta() != Vec2::ZERO {
        app.place.viewport.pan(response.drag_delta() * pixels_per_point);
        ui.ctx().set_cursor_icon(CursorIcon::Grabbing);
    }
    let Some(pointer) = response.hover_pos().or(response.interact_pointer_pos()) else { return };
    let Some(pane) = panes.iter().find(|pane| pane.clip.contains(pointer)) else { return };
    app.place.viewport.set_cursor((pointer - pane.frame.center()) * pixels_per_point);
    let steps = zoom_steps(ui, response.id);
    (0..steps.abs()).for_each(|_| app.place.viewport.step_zoom(steps));

    let parts = picture::parts(app, pane, sheet, pixels_per_point);
    let Some((texel, subject)) =
        parts.into_iter().find_map(|(subject, part)| Some((part.texel_at(pointer)?, subject)))
    else {
        return;
    };
    let surface = subject.surface;
    let inspected = if pane.candidate.is_some() {
        None
    } else {
        app.subject().and_then(|selected| selected.at(surface))
    };
    app.hover = Some((texel, inspected.unwrap_or(subject)));
    if response.clicked() {
        (app.place.surface, app.place.pick, app.place.worst_rank) = (surface, Some(texel), None);
        ui.ctx().request_repaint();
        if let (Some(index), Some(document)) = (pane.candidate, app.bench.documents.current_mut()) {
            document.selected = index;
        }
    }
}

/// A wheel's notch is one step; a touchpad's scrolls and pinches add up to one.
fn zoom_steps(ui: &Ui, id: egui::Id) -> i32 {
    let amount: f32 = ui.input(|input| {
        let amounts = input.events.iter().map(|event| match event {
            egui::Event::MouseWheel { unit: egui::MouseWheelUnit::Point, delta, .. } => {
                delta.y / SCROLL_PER_STEP
            }
            egui::Event::MouseWheel { delta, .. } => delta.y,
            egui::Event::Zoom(factor) => factor.log2() * 2.0,
            _ => 0.0,
        });
        amounts.sum()
    });
    ui.data_mut(|data| {
        let pending: &mut f32 = data.get_temp_mut_or_default(id);
        let steps = (*pending + amount).trunc();
        *pending += amount - steps;
        steps as i32
    })
}

pub fn wipe_ui(app: &mut App, ui: &Ui, area: egui::Rect) {
    let middle = egui::pos2(egui::lerp(area.x_range(), app.view.wipe), area.center().y);
    let grip = egui::Rect::from_center_size(middle, vec2(theme::GAP_LARGE, area.height()));
    let response =
        widgets::named(ui.interact(grip, egui::Id::unique("wipe"), Sense::drag()), "Wipe position");
    if let Some(pointer) =
        response.on_hover_and_drag_cursor(CursorIcon::ResizeHorizontal).interact_pointer_pos()
    {
        app.view.wipe = egui::remap_clamp(pointer.x, area.x_range(), 0.01..=0.99);
    }
    let painter = ui.painter_at(area);
    painter.vline(middle.x, area.y_range(), (1.0, theme::OVERLAY_TEXT));
    painter.circle(middle, 11.0, theme::OVERLAY_FILL, (1.0, theme::OVERLAY_TEXT));
    for side in [-1.0, 1.0] {
        let arrow = [vec2(3.0, -4.0), vec2(7.0, 0.0), vec2(3.0, 4.0)]
            .map(|offset| middle + vec2(offset.x * side, offset.y));
        painter.line(arrow.to_vec(), egui::Stroke::new(1.5, theme::OVERLAY_TEXT));
    }
}
