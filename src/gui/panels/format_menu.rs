//! The menu of formats, straight from the format table.

use eframe::egui::containers::menu::{MenuButton, SubMenuButton};
use eframe::egui::{Button, RichText, ScrollArea, Ui, vec2};

use crate::choose::Target;
use crate::gui::{theme, widgets};
use crate::texture::Format;

/// Which formats a menu has.
#[derive(Clone, Copy)]
pub enum Offer {
    All,
    /// Those that can be encoded. What the target cannot use comes last, and is marked.
    For {
        target: Target,
        is_color: bool,
    },
}

impl Offer {
    fn refusal(self, format: Format) -> Option<String> {
        match self {
            Self::All => None,
            Self::For { target, is_color } => target.refusal(format, is_color),
        }
    }

    /// Each family, with its usable formats first.
    fn families(self) -> Vec<Vec<Format>> {
        let formats: Vec<Format> = match self {
            Self::All => Format::all().collect(),
            Self::For { .. } => {
                Format::all().filter(|it| it.can_encode()).chain(Format::PICTURES).collect()
            }
        };
        let mut families: Vec<Vec<Format>> =
            formats.chunk_by(|a, b| a.family() == b.family()).map(<[_]>::to_vec).collect();
        for family in &mut families {
            family.sort_by_key(|format| self.refusal(*format).is_some());
        }
        families.sort_by_key(|family| self.refusal(family[0]).is_some());
        families
    }
}

/// A button as wide as there is room for, which opens the menu.
pub fn format_button_ui(ui: &mut Ui, format: &mut Format, offer: Offer) {
    let face = Button::new(format.label())
        .right_text(SubMenuButton::arrow_atom(None))
        .min_size(vec2(ui.available_width(), 0.0));
    let (response, _) = MenuButton::from_button(face)
        .ui(ui, |ui| *format = format_menu_ui(ui, Some(*format), offer).unwrap_or(*format));
    widgets::named(response, "Format");
}

/// The first family is listed in full, as it is the one most asked for; the others are submenus.
pub fn format_menu_ui(ui: &mut Ui, current: Option<Format>, offer: Offer) -> Option<Format> {
    let mut chosen = None;
    let mut has_heading = false;
    for (index, family) in offer.families().into_iter().enumerate() {
        let mut items_ui = |ui: &mut Ui| {
            ui.set_min_width(380.0);
            ui.spacing_mut().item_spacing.y = 1.0;
            for format in &family {
                if item_ui(ui, *format, current == Some(*format), offer.refusal(*format)) {
                    chosen = Some(*format);
                }
            }
        };
        if let Offer::For { target, .. } = offer
            && offer.refusal(family[0]).is_some()
            && !std::mem::replace(&mut has_heading, true)
        {
            ui.separator();
            widgets::hint_ui(ui, &format!("Not for {}", target.text()));
        }
        if index == 0 {
            ScrollArea::vertical().max_height(400.0).show(ui, items_ui);
            ui.separator();
        } else {
            ui.menu_button(family[0].family(), |ui| ScrollArea::vertical().show(ui, &mut items_ui));
        }
    }
    chosen
}

/// Returns whether it was clicked.
fn item_ui(ui: &mut Ui, format: Format, is_current: bool, refusal: Option<String>) -> bool {
    let bits = (format.bits_per_texel() * 100.0).round() / 100.0;
    let note = match refusal {
        Some(refusal) => RichText::new(refusal).color(theme::palette(ui).warning),
        None if format.is_picture() => RichText::new(format.purpose()).weak(),
        None => RichText::new(format!("{}   {bits} bits", format.purpose())).weak(),
    };
    let button = Button::selectable(is_current, format.label()).right_text(note.small());
    widgets::named(ui.add(button), format.label()).clicked()
}
