//! Dialogs, one open at a time.

mod about;
mod api_names;
mod apply;
mod blind;
mod combine;
mod confirm;
mod export;
mod file_picker;
mod keys;
mod model_export;
mod optimize;
mod pack;
mod palette;
mod path;
mod payloads;
mod share;

use eframe::egui::{self, Align, Key, Layout, Ui};

use super::app::App;
use super::{theme, widgets};
use crate::texture::Format;
use crate::workbench::Question;
pub use blind::BlindDialog;
pub use combine::CombineDialog;
pub use export::ExportDialog;
pub use file_picker::{FilePicker, Purpose};
pub use model_export::ModelExportDialog;
pub use optimize::OptimizeDialog;
pub use pack::PackDialog;
pub use palette::PaletteDialog;
pub use path::PathDialog;
pub use share::ShareDialog;

pub enum Dialog {
    Path(PathDialog),
    Blind(BlindDialog),
    Share(ShareDialog),
    Pack(PackDialog),
    Combine(CombineDialog),
    Export(ExportDialog),
    Optimize(OptimizeDialog),
    ExportModel(ModelExportDialog),
    Question(Question),
    /// Closing was asked for with choices unsaved, or while an export is being written.
    Quit,
    Palette(PaletteDialog),
    ApiNames(Format),
    /// With the recipe's folder.
    Checked(std::path::PathBuf, crate::recipe::Checked),
    Keys,
    About,
}

pub fn dialog_ui(app: &mut App, ctx: &egui::Context) {
    file_picker::take_answer(app);
    let Some(mut dialog) = app.dialog.take() else { return };
    let id = egui::Id::unique(("dialog", std::mem::discriminant(&dialog)));
    let mut modal = egui::Modal::new(id).frame(egui::Frame::window(&ctx.global_style()));
    if matches!(dialog, Dialog::Palette(_)) {
        // Anchored by its top, so that it does not jump as the list shortens.
        modal =
            modal.area(egui::Modal::default_area(id).anchor(egui::Align2::CENTER_TOP, [0.0, 96.0]));
    }
    let response = modal.show(ctx, |ui| match &mut dialog {
        Dialog::Path(dialog) => dialog.ui(app, ui),
        Dialog::Blind(dialog) => dialog.ui(app, ui),
        Dialog::Share(dialog) => dialog.ui(app, ui),
        Dialog::Combine(dialog) => dialog.ui(app, ui),
        Dialog::Export(dialog) => dialog.ui(app, ui),
        Dialog::Optimize(dialog) => dialog.ui(app, ui),
        Dialog::ExportModel(dialog) => dialog.ui(app, ui),
        Dialog::Question(question) => confirm::question_ui(app, ui, question),
        Dialog::Quit => confirm::quit_ui(app, ui),
        Dialog::Palette(dialog) => dialog.ui(app, ui),
        Dialog::ApiNames(format) => api_names::api_names_ui(format, ui),
        Dialog::Pack(dialog) => dialog.ui(app, ui),
        Dialog::Checked(folder, checked) => apply::checked_ui(ui, folder, checked),
        Dialog::Keys => keys::keys_ui(ui),
        Dialog::About => about::about_ui(ui),
    });
    if response.should_close() {
        ctx.request_repaint();
    } else {
        app.dialog.get_or_insert(dialog);
    }
}

fn title_ui(ui: &mut Ui, title: &str, width: f32) {
    ui.set_width(width);
    ui.heading(title);
    ui.add_space(theme::GAP_SMALL);
}

/// Cancel, and a button that goes ahead, as Enter does too. Either closes the dialog.
fn confirmed_ui(ui: &mut Ui, action: &str, is_enabled: bool) -> bool {
    buttons_ui(ui, &[action], is_enabled).is_some()
}

/// As [`confirmed_ui`] for the first action, with the others beside it. Gives the one that is chosen.
fn buttons_ui(ui: &mut Ui, actions: &[&str], is_enabled: bool) -> Option<usize> {
    ui.add_space(theme::GAP);
    let row = egui::vec2(ui.available_width(), theme::CONTROL_HEIGHT);
    let buttons = ui.allocate_ui_with_layout(row, Layout::right_to_left(Align::Center), |ui| {
        let first = ui.add_enabled(is_enabled, widgets::primary_button(ui, actions[0]));
        let others = actions[1..].iter().chain(&["Cancel"]).map(|action| ui.button(*action));
        [first].into_iter().chain(others).collect::<Vec<_>>()
    });
    // Enter on a focused control is that control's.
    let entered = ui.input(|input| input.key_pressed(Key::Enter))
        && ui.memory(|memory| memory.focused().is_none());
    let clicked = buttons.inner.iter().position(egui::Response::clicked);
    let chosen = clicked.or((is_enabled && entered).then_some(0))?;
    ui.close();
    (chosen < actions.len()).then_some(chosen)
}
