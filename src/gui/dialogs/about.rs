//! The version, and whose work the program is built on.

use eframe::egui::Ui;

use super::title_ui;
use crate::gui::widgets;

pub fn about_ui(ui: &mut Ui) {
    title_ui(ui, concat!("texlens ", env!("CARGO_PKG_VERSION")), 420.0);
    ui.label("Shows what a texture will look like on the GPU in a given format, what that costs, and why.");
    ui.label("Licensed under MIT or Apache-2.0, as you choose.");
    widgets::hint_ui(
        ui,
        "Built on Arm's astcenc, a port of Binomial's Basis Universal transcoder, libwebp, egui and the Inter font. THIRD-PARTY-NOTICES.txt in each release has every licence.",
    );
}
