//! The strip's table: titles, the rows' names and figures, and their pictures.

use eframe::egui::text::LayoutJob;
use eframe::egui::{
    self, Align2, Rangef, Rect, ScrollArea, Sense, StrokeKind, Ui, Vec2, pos2, vec2,
};

use super::cell::{self, LEGIBLE_TEXEL, LINE, Numbers};
use super::columns::{Column, GAP, Grid, Kind};
use super::rows::{self, Cell, Row};
use crate::gui::app::App;
use crate::gui::state::Pin;
use crate::gui::{theme, widgets};
use crate::measure::{ErrorMeasure, error_text};
use crate::view::{ZOOMS, value_text};
use crate::workbench::Freshness;

const TITLE_HEIGHT: f32 = 18.0;
/// Of the picture that holds its block best.
const OUTLINE: f32 = 2.0;
const NAME_WIDTHS: Rangef = Rangef { min: 128.0, max: 176.0 };

struct Table {
    spots: Vec<Pin>,
    rows: Vec<Row>,
    grid: Grid,
    measure: ErrorMeasure,
    /// For each spot.
    numbers: Vec<Numbers>,
    /// Where the columns start.
    left: f32,
}

/// The least at which a 4x4 block shows its values in every row.
pub fn legible_height(rows: usize) -> f32 {
    TITLE_HEIGHT + OUTLINE + (4.0 * LEGIBLE_TEXEL + GAP) * rows as f32
}

pub fn table_ui(app: &mut App, ui: &mut Ui) {
    let (Some(reference), Some(pick)) = (app.reference(), app.pick_as_pin()) else { return };
    let spots: Vec<Pin> = [pick].iter().chain(app.pins()).copied().collect();
    let heat = rows::heat(app, &reference);
    let rows = rows::rows(app, ui.ctx(), &spots, heat);
    let names = NAME_WIDTHS.clamp((ui.available_width() * 0.17).round());
    let room = ui.available_size() - vec2(names, TITLE_HEIGHT) - Vec2::splat(OUTLINE);
    let blocks: Vec<_> = spots.iter().map(|it| [it.block.width, it.block.height]).collect();
    let scale = ui.pixels_per_point();
    let shown = shown_rows(app, &rows, room.y);
    let fitted = |room| Grid::new(room, shown.len(), &blocks, rows.len() > 1, scale);
    let height = |grid: &Grid| (grid.row_height + GAP) * shown.len() as f32 - GAP;
    let (free, bar) = (fitted(room), ui.spacing().scroll.allocated_width());
    // Left to itself, a bar that has once appeared keeps itself needed by the room that it takes.
    let scrolls = [free.width() > room.x, height(&free) > room.y];
    let grid = fitted(room - vec2(f32::from(scrolls[1]), f32::from(scrolls[0])) * bar);
    let size = vec2(names + grid.width(), TITLE_HEIGHT + height(&grid));

    let (is_hdr, original) = (reference.is_hdr(), reference.shown_channels());
    let numbers = |spot: usize| {
        let column = grid.columns.iter().find(|it| (it.spot, it.kind) == (spot, Kind::Values));
        let side = column.map_or(0.0, |column| column.zoom as f32 / scale);
        let channel = app.view.look.channels.solo().or_else(|| lone_channel(&rows, spot, side));
        Numbers {
            channel,
            original,
            is_hdr,
            are_steps: heat.measure == ErrorMeasure::Absolute && !is_hdr,
        }
    };
    let numbers = (0..spots.len()).map(numbers).collect();
    let mut table = Table { spots, rows, grid, measure: heat.measure, numbers, left: 0.0 };
    ScrollArea::new(scrolls).auto_shrink(false).show(ui, |ui| {
        let (area, _) = ui.allocate_exact_size(size, Sense::hover());
        table.left = area.left() + names;
        for (place, &index) in shown.iter().enumerate() {
            let top = area.top() + TITLE_HEIGHT + (table.grid.row_height + GAP) * place as f32;
            let rect = Rect::from_x_y_ranges(area.x_range(), top..=top + table.grid.row_height);
            if ui.is_rect_visible(rect) {
                table.row_ui(app, ui, index, rect);
            }
        }
        let top = area.top().max(ui.clip_rect().top());
        table.titles_ui(app, ui, Rect::from_x_y_ranges(area.x_range(), top..=top + TITLE_HEIGHT));
        if shown.len() < table.rows.len() {
            let text =
                format!("{} of {}; Shift+Z shows all", shown.len() - 1, table.rows.len() - 1);
            let at = pos2(area.left(), top + TITLE_HEIGHT / 2.0);
            ui.painter().text(
                at,
                Align2::LEFT_CENTER,
                text,
                theme::TEXT_SMALL,
                theme::palette(ui).weak_text,
            );
        }
    });
}

/// A strip at its own height shows the original, and as many rows around the selected one as fit.
fn shown_rows(app: &App, rows: &[Row], height: f32) -> Vec<usize> {
    let layout = app.preferences.layout;
    let count = Grid::most_rows(height).max(2);
    if count >= rows.len() || layout.whole_strip || layout.strip_percent.is_some() {
        return (0..rows.len()).collect();
    }
    let selected = app.bench.documents.current().map(|it| it.selected);
    let place = rows.iter().position(|row| row.candidate == selected).unwrap_or(1);
    let first = place.saturating_sub((count - 1) / 2).clamp(1, rows.len() + 1 - count);
    [0].into_iter().chain(first..first + count - 1).collect()
}

/// Where a texel has no room for every channel's value, the one that the candidates change most.
fn lone_channel(rows: &[Row], spot: usize, side: f32) -> Option<usize> {
    let mut closeups = rows.iter().filter_map(|row| Some(&row.cells[spot].as_ref()?.closeup));
    let original = closeups.next()?;
    let channels = || (0..4).filter(|channel| original.channels.0[*channel]);
    let change = |channel: &usize| -> f32 {
        let stored = closeups.clone().filter(|it| it.channels.0[*channel]);
        let pairs = stored.flat_map(|it| it.values.iter().zip(&original.values));
        pairs.map(|(a, b)| (a[*channel] - b[*channel]).abs()).sum()
    };
    let is_cramped = side < LINE * channels().count().max(3) as f32;
    channels().max_by(|a, b| change(a).total_cmp(&change(b))).filter(|_| is_cramped)
}

impl Table {
    fn frame(&self, column: &Column, row: Rect) -> Rect {
        let span = self.left + column.span.min..=self.left + column.span.max;
        Rect::from_x_y_ranges(span, row.y_range())
    }

    /// Only once every row has its figure, and one of them a worse one.
    fn is_best(&self, row: usize, spot: usize) -> bool {
        let error = |row: &Row| row.cells[spot].as_ref().and_then(Cell::error);
        let errors: Option<Vec<f32>> = self.rows[1..].iter().map(error).collect();
        errors.zip(error(&self.rows[row])).is_some_and(|(all, own)| {
            all.iter().all(|other| own <= *other) && all.iter().any(|other| own < *other)
        })
    }

    fn error_text(&self, error: f32) -> String {
        let unit = if self.measure == ErrorMeasure::Angle { "°" } else { "" };
        format!("mean error {}{unit}", error_text(error.into()))
    }

    fn titles_ui(&self, app: &mut App, ui: &Ui, bar: Rect) {
        let palette = theme::palette(ui);
        ui.painter().rect_filled(bar, 0.0, palette.panel);
        for column in &self.grid.columns {
            let (frame, zoom) = (self.frame(column, bar), column.zoom);
            let has_numbers = zoom as f32 / ui.pixels_per_point() >= LEGIBLE_TEXEL;
            let title = match (column.kind, self.numbers[column.spot].channel) {
                (Kind::Error, _) if column.spot > 0 => continue,
                (Kind::Values, _) if column.spot > 0 => {
                    self.pin_title_ui(app, ui, column.spot, bar);
                    continue;
                }
                (Kind::Fixed(index), _) => ZOOMS[index].0.to_owned(),
                (Kind::Neighbors, _) => "Neighbours".to_owned(),
                (Kind::Values, _) if !has_numbers => format!("{zoom}×"),
                (Kind::Values, None) => "Values".to_owned(),
                (Kind::Values, Some(one)) => {
                    format!("{} values", ["Red", "Green", "Blue", "Alpha"][one])
                }
                (Kind::Error, _) => "Error".to_owned(),
            };
            ui.painter().text(
                frame.center(),
                Align2::CENTER_CENTER,
                title,
                theme::TEXT_SMALL,
                palette.weak_text,
            );
            if column.kind == Kind::Error {
                ui.interact(frame, egui::Id::unique("strip measure"), Sense::hover())
                    .on_hover_text(format!("{} of each texel, on the heatmap's scale. A row's figure is their mean; the block lab gives a root mean square instead.", self.measure.label()));
            }
        }
    }

    fn pin_title_ui(&self, app: &mut App, ui: &Ui, spot: usize, bar: Rect) {
        let columns = self.grid.columns.iter().filter(|column| column.spot == spot);
        let frame = columns.fold(Rect::NOTHING, |all, column| all | self.frame(column, bar));
        let (title, cross) = frame.split_left_right_at_x(frame.right() - TITLE_HEIGHT);
        let (pin, name, palette) = (self.spots[spot], Pin::name(spot - 1), theme::palette(ui));
        let button = |rect: Rect, text: &str, label: &str, tip: &str| {
            let response = ui.interact(rect, egui::Id::unique(label), Sense::click());
            let color = if response.hovered() || response.has_focus() {
                palette.strong_text
            } else {
                palette.warning
            };
            let at = rect.left_center() + vec2(2.0, 0.0);
            ui.painter_at(rect).text(at, Align2::LEFT_CENTER, text, theme::TEXT_SMALL, color);
            widgets::named(response, label).on_hover_text(tip).clicked()
        };
        let level = pin.surface.level;
        let mip = (level != app.place.surface.level).then(|| format!(", mip {level}"));
        let text = format!("Pin {name}{}", mip.unwrap_or_default());
        let tip = format!("Go to texel {}, {}", pin.block.x, pin.block.y);
        if button(title, &text, &format!("Go to pin {name}"), &tip)
            && let Some(subject) = app.reference().and_then(|it| it.at(pin.surface))
        {
            let (place, texel) = (&mut app.place, [pin.block.x, pin.block.y]);
            (place.surface, place.pick) = (pin.surface, Some(texel));
            (place.automatic_pick, place.worst_rank, place.spread) = Default::default();
            place.viewport.look_at(texel, subject.size(), place.viewport.scale().max(4.0));
        }
        if button(cross, "×", &format!("Remove pin {name}"), "Remove the pin") {
            app.edit_pins(|pins| pins.retain(|other| *other != pin));
        }
    }

    fn row_ui(&self, app: &mut App, ui: &Ui, index: usize, rect: Rect) {
        let (row, palette) = (&self.rows[index], theme::palette(ui));
        let card = rect.with_max_x(self.left);
        let sense = if row.candidate.is_some() { Sense::click() } else { Sense::hover() };
        let response = ui.interact(rect, egui::Id::unique(("strip row", index)), sense);
        let is_selected =
            app.bench.documents.current().is_some_and(|it| Some(it.selected) == row.candidate);
        let fill = match (is_selected, response.hovered() || response.has_focus()) {
            (true, _) => palette.selection,
            (_, true) if row.candidate.is_some() => palette.hovered,
            _ => palette.raised,
        };
        ui.painter().rect_filled(card, theme::RADIUS, fill);
        let figure = self.figure(index);
        let (painter, at) = (ui.painter_at(card), pos2(card.left() + theme::GAP, card.center().y));
        let is_low = card.height() < 2.0 * theme::GAP_LARGE;
        let font = if is_low || row.name.len() > 16 { theme::TEXT_SMALL } else { theme::TEXT };
        let anchor = if figure.is_empty() { Align2::LEFT_CENTER } else { Align2::LEFT_BOTTOM };
        let width = card.right() - at.x - GAP;
        let mut name = LayoutJob::simple(row.name.clone(), font, palette.strong_text, width);
        name.wrap.max_rows = if card.height() < 4.0 * theme::GAP_LARGE { 1 } else { 2 };
        name.wrap.break_anywhere = name.wrap.max_rows == 1;
        let name = painter.layout_job(name);
        painter.galley(anchor.anchor_size(at, name.size()).min, name, palette.strong_text);
        let color = if self.is_best(index, 0) { palette.accent } else { palette.weak_text };
        let forms = [&figure, figure.trim_start_matches("mean ")].map(str::to_owned);
        let drawn = widgets::fitted(ui, forms.into_iter(), theme::TEXT_SMALL, width);
        painter.text(at, Align2::LEFT_TOP, drawn, theme::TEXT_SMALL, color);
        let label = format!("Row {}, {figure}", row.name);
        if widgets::named(response, &label).clicked() {
            // Another candidate has another worst block, but this one is what is being compared.
            app.place.automatic_pick = None;
            app.bench
                .documents
                .edit_current(|it| it.selected = row.candidate.unwrap_or(it.selected));
        }
        for column in &self.grid.columns {
            self.cell_ui(app, ui, index, *column, self.frame(column, rect));
        }
    }

    fn figure(&self, index: usize) -> String {
        let (row, cell) = (&self.rows[index], self.rows[index].cells[0].as_ref());
        match (cell.and_then(Cell::error), cell.map(|cell| cell.freshness)) {
            (Some(error), _) if self.is_best(index, 0) => {
                format!("{}, best", self.error_text(error))
            }
            (Some(error), _) => self.error_text(error),
            (None, Some(Freshness::Draft)) => "draft".to_owned(),
            _ => row.status.clone().unwrap_or_default(),
        }
    }

    fn cell_ui(&self, app: &mut App, ui: &Ui, index: usize, column: Column, frame: Rect) {
        let (row, palette) = (&self.rows[index], theme::palette(ui));
        let Some(cell) = &row.cells[column.spot] else {
            ui.painter().rect_filled(frame, 0.0, palette.canvas);
            return;
        };
        let numbers = self.numbers[column.spot];
        let placed = cell::paint(&mut app.images, ui.painter(), frame, column, cell, numbers);
        if column.kind == Kind::Error && self.is_best(index, column.spot) {
            let block = placed.rect(cell.closeup.rect).intersect(frame);
            ui.painter().rect_stroke(block, 0.0, (OUTLINE, palette.accent), StrokeKind::Outside);
        }
        let what = match column.kind {
            Kind::Fixed(index) => ZOOMS[index].0,
            Kind::Neighbors => "neighbours",
            Kind::Values => "values",
            Kind::Error => "errors",
        };
        let pin = column.spot.checked_sub(1).map(|it| format!(" of pin {}", Pin::name(it)));
        let id = egui::Id::unique(("strip cell", index, column.spot, what));
        let label = format!("{}, {what}{}", row.name, pin.unwrap_or_default());
        let response = widgets::named(ui.interact(frame, id, Sense::hover()), &label);
        let texel = response.hover_pos().and_then(|pointer| placed.index_at(pointer));
        if let Some(texel) = texel.filter(|_| matches!(column.kind, Kind::Values | Kind::Error)) {
            let closeup = &cell.closeup;
            let channels = (0..4).filter(|channel| closeup.channels.0[*channel]);
            let values = channels.map(|it| value_text(closeup.values[texel][it], numbers.is_hdr));
            let mut tip = format!("{}  {}", closeup.channels, values.collect::<Vec<_>>().join(" "));
            if let Some((own, mean)) = closeup.errors.get(texel).zip(cell.error()) {
                tip += &format!(
                    "\nError {}; the block's {}",
                    error_text((*own).into()),
                    self.error_text(mean)
                );
            }
            response.on_hover_text_at_pointer(tip);
        }
    }
}
