//! The zoom strip: a table of the picked and pinned blocks, with a row for the original and for
//! each candidate, and a column for each size.

mod cell;
mod columns;
mod rows;
mod table;
#[cfg(test)]
mod tests;

use eframe::egui::{self, Align, CursorIcon, Layout, Panel, Sense, Ui, vec2};

use super::app::App;
use super::capture::Region;
use super::command::Command;
use super::{theme, widgets};
use crate::codec::Decoded;

const LEAST_HEIGHT: f32 = 120.0;
/// With less than this left for the picture, the strip takes it all.
const LEAST_CANVAS: f32 = 56.0;
/// Of the canvas's height, until the strip is dragged: the usual share, and the most.
const OWN_SHARES: [f32; 2] = [0.42, 0.52];
/// So many rows keep the room for their values: the original and four candidates.
const ROWS_KEPT_LEGIBLE: usize = 5;

/// Returns whether there is room left for the canvas.
pub fn panel_ui(app: &mut App, ui: &mut Ui) -> bool {
    let (area, layout) = (ui.available_rect_before_wrap(), app.preferences.layout);
    let share = match layout.strip_percent {
        Some(percent) => area.height() * f32::from(percent) / 100.0,
        None => own_height(app, ui, area),
    };
    let height = match layout.whole_strip {
        true => area.height(),
        false => share.min(area.height() - LEAST_CANVAS).max(LEAST_HEIGHT).round(),
    };
    let panel = Panel::bottom("strip").frame(theme::bar_frame(ui)).resizable(false);
    panel.exact_size(height).show(ui, |ui| {
        heading_ui(app, ui);
        app.capture.note(Region::Strip, ui.available_rect_before_wrap().expand(theme::GAP_SMALL));
        table::table_ui(app, ui);
    });
    grip_ui(app, ui, area, area.bottom() - height);
    !layout.whole_strip
}

/// A few rows get the room to show their values. More would crowd the picture out, as would a lesson's
/// card, so then the picture keeps half of the window. So does the stage.
fn own_height(app: &App, ui: &Ui, area: egui::Rect) -> f32 {
    let rows = 1 + app.bench.documents.current().map_or(0, |it| it.candidates.len());
    let heading = ui.spacing().interact_size.y + ui.spacing().item_spacing.y;
    let needed =
        theme::bar_frame(ui).total_margin().sum().y + heading + table::legible_height(rows);
    let [usual, most] = OWN_SHARES.map(|share| share * area.height());
    let height = needed.max(usual).min(most);
    if rows <= ROWS_KEPT_LEGIBLE && app.lesson.is_none() && !app.shows_stage() {
        return height;
    }
    let spare = (area.height() - ui.ctx().content_rect().area() / 2.0 / area.width()).floor();
    height.min(spare.max(LEAST_HEIGHT))
}

/// On the strip's side of its edge, since the canvas is drawn later and would take the pointer.
fn grip_ui(app: &mut App, ui: &Ui, area: egui::Rect, top: f32) {
    let rect = egui::Rect::from_x_y_ranges(area.x_range(), top..=top + theme::GAP - 1.0);
    let grip = ui.interact(rect, egui::Id::unique("strip grip"), Sense::CLICK | Sense::DRAG);
    let grip = widgets::named(grip, "Height of the zoom strip")
        .on_hover_and_drag_cursor(CursorIcon::ResizeVertical);
    let (palette, layout) = (theme::palette(ui), &mut app.preferences.layout);
    let color = if grip.hovered() || grip.dragged() { palette.accent } else { palette.hovered };
    let mark = egui::Rect::from_center_size(rect.center(), vec2(36.0, 3.0));
    ui.painter().with_clip_rect(rect).rect_filled(mark, 1.5, color);
    if let Some(pointer) = grip.interact_pointer_pos().filter(|_| grip.dragged()) {
        layout.whole_strip = pointer.y < area.top() + LEAST_CANVAS;
        let percent = (area.bottom() - pointer.y) / area.height() * 100.0;
        if !layout.whole_strip {
            layout.strip_percent = Some(percent.round().clamp(1.0, 100.0) as u8);
        }
    }
    if grip.double_clicked() {
        app.commands.push(Command::ToggleWholeStrip);
    }
}

/// The picked block's column and row, as stored.
pub fn pick_title(app: &App) -> String {
    let subject = app.subject().or_else(|| app.reference());
    let Some((subject, pin)) = subject.zip(app.pick_as_pin()) else { return String::new() };
    let stored = subject
        .with_inspected(|texture| Decoded::shown(texture, subject.surface).stored_rect(pin.block));
    let [width, height] = subject.block_size();
    format!("Block {}, {}", stored.x / width, stored.y / height)
}

fn heading_ui(app: &mut App, ui: &mut Ui) {
    ui.horizontal(|ui| {
        ui.strong(pick_title(app));
        let figures = app.subject().and_then(|subject| subject.run?.figures(subject.surface));
        let is_worst = figures.is_some_and(|it| it.worst_blocks.first() == app.place.pick.as_ref());
        let rank = app.place.worst_rank.or(is_worst.then_some(0));
        let candidate = app.bench.documents.current().and_then(|it| it.candidates.get(it.selected));
        match (rank, candidate.map(|it| it.label())) {
            (Some(0), Some(label)) => drop(ui.weak(format!("the worst in {label}"))),
            (Some(rank), _) => drop(ui.weak(format!("worst no. {}", rank + 1))),
            (None, _) => {}
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            ui.spacing_mut().item_spacing.x = theme::GAP_SMALL;
            widgets::command_button_ui(app, ui, Command::ToggleWholeStrip, "");
            widgets::command_button_ui(app, ui, Command::SavePicture(Region::Strip), "PNG");
            widgets::command_button_ui(app, ui, Command::Copy(Region::Strip), "Copy");
            widgets::command_button_ui(app, ui, Command::TogglePin, "Pin");
        });
    });
}
