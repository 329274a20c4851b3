#[derive(Default)]
pub struct LitView;

/// Fills the middle of the window, with its own bar of options.
pub fn lit_ui(_: &mut super::app::App, _: &mut eframe::egui::Ui) {}
