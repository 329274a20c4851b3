//! The left panel: the open textures, and the details of the current one.

use eframe::egui::{self, Align2, Rect, ScrollArea, Sense, Ui, pos2, vec2};

use super::details::details_ui;
use super::selection::{context_menu_ui, selection_ui};
use crate::gui::app::App;
use crate::gui::command::Command;
use crate::gui::listing::{self, Row};
use crate::gui::{theme, widgets};
use crate::workbench::{Document, DocumentId};

const ROW_HEIGHT: f32 = 32.0;
/// Of the panel's height, the most that the list takes.
const LIST_SHARE: f32 = 0.66;

pub fn textures_ui(app: &mut App, ui: &mut Ui) {
    widgets::section_ui(ui, "Textures", |ui| {
        widgets::command_button_ui(app, ui, Command::Open, "Open");
        widgets::segments_ui(ui, |ui| {
            widgets::command_button_ui(app, ui, Command::ToggleProject, "")
        });
    });
    filtered_list_ui(app, ui, ui.available_height() * LIST_SHARE);
    if app.listing.has_selection() {
        ui.horizontal_wrapped(|ui| {
            ui.spacing_mut().item_spacing.x = theme::GAP_SMALL;
            selection_ui(app, ui);
        });
    }
    widgets::divider_ui(ui);
    if let Some(document) = app.bench.documents.current_mut() {
        ScrollArea::vertical()
            .id_salt("details")
            .auto_shrink(false)
            .show(ui, |ui| details_ui(document, ui));
    }
}

/// Returns whether a texture was chosen.
fn filtered_list_ui(app: &mut App, ui: &mut Ui, height: f32) -> bool {
    if app.bench.documents.all().len() > 1 {
        listing::filter_ui(app, ui, f32::INFINITY);
    }
    let (rows, current) =
        (app.listing.rows(app.bench.catalog()), app.bench.documents.current().map(|it| it.id));
    if rows.is_empty() {
        widgets::hint_ui(ui, "No texture matches the filter.");
    }
    let mut scroll =
        ScrollArea::vertical().id_salt("textures").max_height(height).auto_shrink([false, true]);
    // Keys can select a row that is out of sight, and only rows in sight exist to scroll to.
    let memory = egui::Id::unique("texture list");
    let (previous, offset): (Option<DocumentId>, f32) =
        ui.data(|data| data.get_temp(memory)).unwrap_or_default();
    if let Some(id) = current.filter(|_| current != previous)
        && let Some(index) = rows.iter().position(|row| *row == Row::Texture(id))
    {
        let top = index as f32 * ROW_HEIGHT;
        scroll = scroll.vertical_scroll_offset(
            offset.max(top + ROW_HEIGHT - height).min(top - ROW_HEIGHT).max(0.0),
        );
    }
    let list_ui = |ui: &mut Ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        scroll.show_rows(ui, ROW_HEIGHT, rows.len(), |ui, in_sight| {
            let mut is_chosen = false;
            for row in &rows[in_sight] {
                let (_, rect) = ui.allocate_space(vec2(ui.available_width(), ROW_HEIGHT));
                match *row {
                    Row::Heading(group) => listing::heading_ui(
                        app,
                        ui,
                        group,
                        rect.with_min_y(rect.top() + theme::GAP),
                    ),
                    Row::Texture(id) => is_chosen |= row_ui(app, ui, id, &rows, rect),
                }
            }
            is_chosen
        })
    };
    let output = ui.scope(list_ui).inner;
    ui.data_mut(|data| data.insert_temp(memory, (current, output.state.clamped_offset().y)));
    output.inner
}

/// Returns whether it was chosen.
fn row_ui(app: &mut App, ui: &Ui, id: DocumentId, rows: &[Row], rect: Rect) -> bool {
    let (Some(document), palette) = (app.bench.documents.get(id), theme::palette(ui)) else {
        return false;
    };
    let current = app.bench.documents.current().map(|document| document.id);
    let response = ui.interact(rect, egui::Id::unique(("texture", id)), Sense::click());
    let response = widgets::named(response, &document.name())
        .on_hover_ui(|ui| drop(ui.label(document.origin.path_or_name().display().to_string())));
    let (painter, card) = (ui.painter_at(rect), rect.shrink2(vec2(0.0, 0.5)));
    if app.listing.is_selected(id) || current == Some(id) && !app.listing.has_selection() {
        painter.rect_filled(card, theme::RADIUS, palette.selection);
    } else if response.hovered() || response.has_focus() {
        painter.rect_filled(card, theme::RADIUS, palette.hovered);
    }
    if current == Some(id) && app.listing.has_selection() {
        painter.rect_stroke(card, theme::RADIUS, (1.0, palette.accent), egui::StrokeKind::Inside);
    }
    let left = pos2(rect.left() + ROW_HEIGHT + theme::GAP_SMALL, rect.center().y + 1.0);
    let name = listing::name_text(app, ui, id, true, rect.right() - left.x);
    painter.text(left, Align2::LEFT_BOTTOM, name, theme::TEXT, palette.text);
    let (note, color) = note(document, palette);
    painter.text(left, Align2::LEFT_TOP, note, theme::TEXT_SMALL, color);
    listing::thumbnail_ui(app, ui, id, rect.with_max_x(rect.left() + ROW_HEIGHT).shrink(2.0));

    response.context_menu(|ui| context_menu_ui(app, ui, id));
    let keys = ui.input(|input| input.modifiers);
    let is_chosen = response.clicked() && app.listing.click(id, current, rows, keys);
    if is_chosen {
        app.bench.documents.select(id);
    }
    is_chosen
}

/// The role and the size.
fn note(document: &Document, palette: &theme::Palette) -> (String, egui::Color32) {
    if document.error().or(document.glance_error()).is_some() {
        return ("Cannot be read".to_owned(), palette.error);
    }
    let is_weak = document.weak_guess().is_some();
    let role = document.effective_role().map(|role| {
        format!("{}{}", role.label().trim_end_matches(" channels"), if is_weak { "?" } else { "" })
    });
    let size = document.facts().map(|facts| format!("{}×{}", facts.size[0], facts.size[1]));
    let text = role.into_iter().chain(size).collect::<Vec<_>>().join("  ");
    (text, if is_weak { palette.warning } else { palette.weak_text })
}

/// The list as one row, for a narrow window.
pub fn texture_menu_ui(app: &mut App, ui: &mut Ui) {
    const MENU_HEIGHT: f32 = 320.0;
    ui.horizontal(|ui| {
        if ui.ctx().content_rect().width() >= crate::gui::app::NARROW_WINDOW {
            widgets::command_button_ui(app, ui, Command::ToggleList, "");
        }
        widgets::command_button_ui(app, ui, Command::ToggleProject, "");
        let (Some(id), width) =
            (app.bench.documents.current().map(|it| it.id), ui.available_width())
        else {
            return;
        };
        let name = listing::name_text(app, ui, id, false, width - 2.0 * theme::GAP_LARGE);
        let menu = egui::ComboBox::from_id_salt("Texture")
            .close_behavior(egui::PopupCloseBehavior::CloseOnClickOutside);
        let shown = menu.width(width).selected_text(name).show_ui(ui, |ui| {
            ui.set_width(width);
            if filtered_list_ui(app, ui, MENU_HEIGHT) {
                ui.close();
            }
        });
        widgets::named(shown.response, "Texture");
    });
}
