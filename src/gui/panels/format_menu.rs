//! The menu of formats, straight from the format table.

use eframe::egui::containers::menu::{MenuButton, SubMenuButton};
use eframe::egui::{Button, RichText, ScrollArea, Ui, vec2};

use crate::gui::widgets;
use crate::texture::Format;

/// A button as wide as there is room for, which opens the menu.
pub fn format_button_ui(ui: &mut Ui, format: &mut Format, is_offered: fn(Format) -> bool) {
    let face = Button::new(format.label())
        .right_text(SubMenuButton::arrow_atom(None))
        .min_size(vec2(ui.available_width(), 0.0));
    let (response, _) = MenuButton::from_button(face)
        .ui(ui, |ui| *format = format_menu_ui(ui, Some(*format), is_offered).unwrap_or(*format));
    widgets::named(response, "Format");
}

/// The first family is listed in full, as it is the one most asked for; the others are submenus.
pub fn format_menu_ui(
    ui: &mut Ui,
    current: Option<Format>,
    is_offered: fn(Format) -> bool,
) -> Option<Format> {
    let formats: Vec<Format> = Format::all().filter(|format| is_offered(*format)).collect();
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
