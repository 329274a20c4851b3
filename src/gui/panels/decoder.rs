//! The choice of whose arithmetic decodes BC1 to BC5, and of another's to compare it with.

use eframe::egui::Ui;

use crate::gui::widgets::{self, setting_ui};
use crate::texture::{Bc, BcDecoder, Format, Scheme, Vendor};
use crate::workbench::Document;

const ORIGINAL: &str = "The original";

/// Nothing for a format that every GPU decodes alike.
pub fn decoder_ui(document: &mut Document, format: Format, ui: &mut Ui) {
    if !BcDecoder::affects(format) {
        return;
    }
    let has_565 = !matches!(format.scheme(), Scheme::Bc(Bc::Bc4 | Bc::Bc5));
    let no_rival = if document.candidates.is_empty() { "Nothing" } else { ORIGINAL };
    let width = |ui: &Ui| ui.available_width() - if has_565 { 92.0 } else { 0.0 };
    let rounding_ui = |decoder: &mut BcDecoder, name, ui: &mut Ui| {
        if has_565 {
            widgets::named(ui.checkbox(&mut decoder.exact_565, "Exact 565"), name).on_hover_text(
                "Widens 5 and 6 bits to 8 by exact rounding instead of by repeating their top bits",
            );
        }
    };
    widgets::divider_ui(ui);
    setting_ui(ui, "Decoder", |ui| {
        let decoder = &mut document.decoder;
        widgets::combo_ui(ui, "Decoder", short_label(decoder.vendor), width(ui), |ui| {
            for vendor in Vendor::ALL {
                ui.selectable_value(&mut decoder.vendor, vendor, vendor.label());
            }
        })
        .on_hover_text("GPUs decode BC1 to BC5 slightly differently. This changes the picture and the figures, never the blocks.");
        rounding_ui(decoder, "Exact 565", ui);
    });
    setting_ui(ui, "Against", |ui| {
        let versus = &mut document.versus;
        let current = versus.map(|versus| versus.vendor);
        let text = |vendor: Option<Vendor>| vendor.map_or(no_rival, Vendor::label);
        widgets::combo_ui(
            ui,
            "Compare against",
            current.map_or(no_rival, short_label),
            width(ui),
            |ui| {
                for choice in std::iter::once(None).chain(Vendor::ALL.map(Some)) {
                    if ui.selectable_label(choice == current, text(choice)).clicked() {
                        *versus =
                            choice.map(|vendor| BcDecoder { vendor, ..versus.unwrap_or_default() });
                    }
                }
            },
        )
        .on_hover_text("Puts the same blocks, under another decoder, in the original's place");
        if let Some(versus) = versus {
            rounding_ui(versus, "Against exact 565", ui);
        }
    });
    if document.versus == Some(document.decoder) {
        widgets::hint_ui(ui, "Both sides use the same decoder, so nothing differs.");
    }
}

/// The first word, which is all that a closed list has room for.
fn short_label(vendor: Vendor) -> &'static str {
    vendor.label().split(' ').next().unwrap_or_default()
}
