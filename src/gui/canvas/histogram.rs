//! The block map's histogram, which is also its legend.

use eframe::egui::{self, Align2, Color32, CursorIcon, Rect, Sense, Ui, UiBuilder, vec2};

use crate::gui::app::App;
use crate::gui::{theme, widgets};
use crate::view::Bar;

pub const WIDTH: f32 = 212.0;
const ROW_HEIGHT: f32 = 30.0;
const BAR_HEIGHT: f32 = 7.0;
const SWATCH: f32 = 12.0;

pub fn histogram_ui(app: &mut App, ui: &mut Ui, area: Rect) {
    ui.painter().rect_filled(area, 0.0, theme::palette(ui).panel);
    let ui = &mut ui.new_child(UiBuilder::new().max_rect(area.shrink(theme::GAP)));
    let Some(subject) = app.subject() else { return };
    let (format, map) = (subject.format(), app.view.block_map);
    if !format.is_compressed() {
        return widgets::hint_ui(ui, &format!("{} has no blocks to map.", format.label()));
    }
    ui.strong(map.title(format));
    if !map.suits(format) {
        return widgets::hint_ui(ui, &format!("{} is not stored block by block.", format.label()));
    }
    let bars = match subject.census() {
        None => return widgets::hint_ui(ui, "Waiting for every block…"),
        Some(Err(error)) => return widgets::error_ui(ui, &error.to_string()),
        Some(Ok(census)) => census.bars(map, subject.surface),
    };
    let total: u64 = bars.iter().map(|bar| bar.blocks).sum();
    let highlight = app.view.map_style(&subject).and_then(|style| style.highlight);
    let advice = if highlight.is_some() { "Click it again for all." } else { "Click a bar." };
    widgets::hint_ui(ui, &format!("{total} in mip {}. {advice}", subject.surface.level));
    egui::ScrollArea::vertical().show(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        for bar in &bars {
            let is_chosen = highlight == Some(bar.bin);
            if row_ui(ui, bar, &bar.bin.label(format), total, is_chosen) {
                app.view.block_highlight = (!is_chosen).then_some(bar.bin);
                ui.ctx().request_repaint();
            }
        }
    });
}

/// Returns whether it was clicked.
fn row_ui(ui: &mut Ui, bar: &Bar, label: &str, total: u64, is_chosen: bool) -> bool {
    let (rect, response) =
        ui.allocate_exact_size(vec2(ui.available_width(), ROW_HEIGHT), Sense::click());
    let (palette, painter) = (theme::palette(ui), ui.painter());
    if is_chosen || response.hovered() || response.has_focus() {
        let fill = if is_chosen { palette.selection } else { palette.hovered };
        painter.rect_filled(rect, theme::RADIUS, fill);
    }
    let [red, green, blue] = bar.color;
    let (color, mut inner) = (Color32::from_rgb(red, green, blue), rect.shrink2(vec2(4.0, 3.0)));
    painter.rect_filled(Rect::from_min_size(inner.min, vec2(SWATCH, inner.height())), 2.0, color);
    inner.min.x += SWATCH + 6.0;

    let share = bar.blocks as f32 / total.max(1) as f32;
    let ink = if bar.blocks > 0 { palette.strong_text } else { palette.weak_text };
    let font = theme::TEXT_SMALL;
    let figure =
        painter.text(inner.right_top(), Align2::RIGHT_TOP, share_text(share), font.clone(), ink);
    let mut name = egui::text::LayoutJob::simple_singleline(widgets::capitalized(label), font, ink);
    name.wrap = egui::text::TextWrapping::truncate_at_width(figure.left() - inner.left() - 4.0);
    painter.galley(inner.min, painter.layout_job(name), ink);

    let mut track = inner.with_min_y(inner.bottom() - BAR_HEIGHT);
    painter.rect_filled(track, 1.0, palette.raised);
    if bar.blocks > 0 {
        track.set_width((track.width() * share).max(2.0));
        painter.rect_filled(track, 1.0, color);
    }
    let text = format!("{label}: {} of {total} blocks", bar.blocks);
    widgets::named(response, &text)
        .on_hover_cursor(CursorIcon::PointingHand)
        .on_hover_text(text)
        .clicked()
}

/// A few blocks never round to none, nor most to all.
fn share_text(share: f32) -> String {
    match share {
        0.0 => "none".to_owned(),
        1.0 => "100%".to_owned(),
        ..0.001 => "<0.1%".to_owned(),
        _ => format!("{:.1}%", (share * 100.0).min(99.9)),
    }
}
