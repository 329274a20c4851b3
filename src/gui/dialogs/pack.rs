use crate::gui::app::App;

pub struct PackDialog;

impl PackDialog {
    pub fn new(_: &App) -> Self {
        Self
    }
    pub fn ui(&mut self, _: &mut App, _: &mut eframe::egui::Ui) {}
}
