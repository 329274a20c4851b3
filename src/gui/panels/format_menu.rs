//! The menu of formats that can be encoded, straight from the format table.

use eframe::egui::{Button, RichText, ScrollArea, Ui};

use crate::gui::widgets;
use crate::texture::Format;

/// The first family is listed in full, as it is the one most asked for; the others are submenus.
pub fn format_menu_ui(ui: &mut Ui, current: Option<Format>) -> Option<Format> {
    let formats: Vec<Format> = Format::all().filter(|format| format.can_encode()).collect();
    let mut chosen = None;
    for (index, family) in formats.chunk_by(|a, b| a.family() == b.family()).enumerate() {
        let mut items_ui = |ui: &mut Ui| {
            ui.set_min_width(380.0);
            ui.spacing_mut().item_spacing.y = 1.0;
            for format in family {
                let note = RichText::new(format!(
                    "{}   {} bits",
                    format.purpose(),
                    (format.bits_per_texel() * 100.0).round() / 100.0
                ))
                .small()
                .weak();
                let button =
                    Button::selectable(current == Some(*format), format.label()).right_text(note);
                if widgets::named(ui.add(button), format.label()).clicked() {
                    chosen = Some(*format);
                }
            }
        };
        if index == 0 {
            items_ui(ui);
            ui.separator();
        } else {
            ui.menu_button(family[0].family(), |ui| ScrollArea::vertical().show(ui, items_ui));
        }
    }
    chosen
}
