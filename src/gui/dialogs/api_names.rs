//! What each graphics API calls a format, ready to copy.

use eframe::egui::{self, RichText, Ui};

use super::title_ui;
use crate::gpu::{api_caveats, api_names};
use crate::gui::panels::{Offer, format_button_ui};
use crate::gui::{theme, widgets};
use crate::texture::Format;

pub fn api_names_ui(format: &mut Format, ui: &mut Ui) {
    title_ui(ui, "Names in each API", 660.0);
    ui.allocate_ui(egui::vec2(220.0, theme::CONTROL_HEIGHT), |ui| {
        format_button_ui(ui, format, Offer::All)
    });
    let room = ui.ctx().content_rect().height() - 160.0;
    egui::ScrollArea::vertical().min_scrolled_height(room).max_height(room).show(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 2.0;
        ui.spacing_mut().interact_size.y = theme::GAP_LARGE + 2.0;
        for name in api_names(*format) {
            widgets::divider_ui(ui);
            ui.horizontal_wrapped(|ui| {
                ui.strong(name.api);
                ui.weak(&name.feature);
                if name.linear.is_some() {
                    copy_button_ui(ui, &name.feature);
                }
            });
            for (kind, text) in [("sRGB", &name.srgb), ("Linear", &name.linear)] {
                if let Some(text) = text {
                    widgets::setting_ui(ui, kind, |ui| {
                        ui.label(RichText::new(text).monospace());
                        copy_button_ui(ui, text);
                    });
                }
            }
        }
        ui.add_space(theme::GAP);
        api_caveats(*format).iter().for_each(|caveat| widgets::notice_ui(ui, caveat));
    });
}

fn copy_button_ui(ui: &mut Ui, text: &str) {
    if widgets::named(ui.small_button(RichText::new("Copy").small()), &format!("Copy {text}"))
        .clicked()
    {
        ui.ctx().copy_text(text.to_owned());
    }
}
