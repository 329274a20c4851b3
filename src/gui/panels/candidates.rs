//! The right panel: the role, the candidates, and the selected one's settings and figures.

use eframe::egui::{self, Panel, ScrollArea, Ui, vec2};

use super::advice::advice_ui;
use super::candidate_list::candidate_list_ui;
use super::decoder::decoder_ui;
use super::details::details_ui;
use super::figures::figures_ui;
use super::format_menu::format_menu_ui;
use super::prepare::role_ui;
use super::settings::settings_ui;
use super::textures::texture_menu_ui;
use super::transcode::transcode_ui;
use crate::codec::accepted_size;
use crate::gui::app::App;
use crate::gui::command::Command;
use crate::gui::icons::Icon;

use crate::gui::{theme, widgets};
use crate::prepare::Resize;
use crate::texture::Format;
use crate::workbench::{Document, Plan, Subject};

pub fn candidates_ui(app: &mut App, ui: &mut Ui, has_textures: bool) {
    if has_textures {
        texture_menu_ui(app, ui);
    }
    let frame = egui::Frame::new()
        .inner_margin(egui::Margin { top: theme::GAP as i8, ..Default::default() });
    Panel::bottom("export")
        .frame(frame)
        .show_separator_line(false)
        .resizable(false)
        .show(ui, |ui| export_button_ui(app, ui));
    if app.reference().is_none() {
        ui.take_available_space();
        return;
    }
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        if let Some(document) = app.bench.current_mut() {
            if has_textures {
                let has_notices = document.error().is_some()
                    || document.loaded().is_some_and(|loaded| {
                        !(loaded.notices.is_empty() && loaded.file.notices.is_empty())
                    });
                let title =
                    egui::RichText::new(if has_notices { "File and notices" } else { "File" });
                let title =
                    if has_notices { title.color(theme::palette(ui).warning) } else { title };
                egui::CollapsingHeader::new(title)
                    .id_salt("file")
                    .show(ui, |ui| details_ui(document, ui));
            }
            role_ui(document, ui);
        }
        widgets::divider_ui(ui);
        widgets::section_ui(ui, "Candidates", |ui| add_menu_ui(app, ui));
        let surface = app.place.surface;
        let Some(document) = app.bench.current_mut() else { return };
        candidate_list_ui(document, ui, surface);
        widgets::divider_ui(ui);
        advice_ui(app, ui);
        let Some(document) = app.bench.current_mut() else { return };
        plan_ui(document, ui);
        if app.is_enabled(Command::AddTranscode) {
            ui.horizontal(|ui| {
                widgets::command_button_ui(app, ui, Command::AddTranscode, "Add a transcode");
                widgets::command_button_ui(app, ui, Command::AllDevices, "On every device");
            });
        }
        let subject = app.subject();
        let Some(document) = app.bench.current_mut() else { return };
        if let Some(subject) = &subject {
            decoder_ui(document, subject.format(), ui);
        }
        let versus = subject.filter(|subject| subject.versus().is_some());
        let run = versus.as_ref().and_then(|subject| subject.run.as_ref());
        if let Some(run) = run.or_else(|| document.run(document.selected)?.ok()) {
            widgets::divider_ui(ui);
            let title = versus.as_ref().and_then(Subject::decoder_text);
            figures_ui(run, title.as_deref().unwrap_or("Fidelity"), surface, ui);
        }
        if app.subject().is_some() {
            widgets::command_button_ui(app, ui, Command::ApiNames, Command::ApiNames.label());
        }
    });
}

fn export_button_ui(app: &mut App, ui: &mut Ui) {
    let button = widgets::primary_button(ui, Command::Export.label());
    let response = ui
        .add_enabled_ui(app.is_enabled(Command::Export), |ui| {
            ui.add_sized(vec2(ui.available_width(), 28.0), button)
        })
        .inner;
    if response.on_hover_text(Command::Export.tooltip(ui.ctx())).clicked() {
        app.commands.push(Command::Export);
    }
}

fn add_menu_ui(app: &mut App, ui: &mut Ui) {
    let menu = ui.menu_button(widgets::face(Some(Icon::ADD), "Add"), |ui| {
        if let (Some(format), Some(document)) =
            (format_menu_ui(ui, None, Format::can_encode), app.bench.current_mut())
        {
            document.add_format(format);
        }
        ui.separator();
        widgets::command_item_ui(app, ui, Command::AddFileCandidate);
    });
    widgets::paint_icon(ui, &menu.response, Some(Icon::ADD));
    widgets::named(menu.response, "Add a candidate");
}

/// The selected candidate's settings, and a way out if it failed.
fn plan_ui(document: &mut Document, ui: &mut Ui) {
    let Some(before) =
        document.candidates.get(document.selected).map(|candidate| candidate.plan.clone())
    else {
        return;
    };
    let mut plan = before.clone();
    match &mut plan {
        Plan::Encode(settings) => {
            widgets::divider_ui(ui);
            settings_ui(settings, ui);
            size_offer_ui(document, settings.format, ui);
        }
        Plan::Transcode(transcode) => {
            widgets::divider_ui(ui);
            transcode_ui(
                transcode,
                document.basis_source().map(|(_, texture)| texture).as_ref(),
                ui,
            );
        }
        Plan::Judged(storage) => {
            widgets::divider_ui(ui);
            settings_ui(&mut storage.settings, ui);
            let how = if storage.half {
                "Stored at half size, and shown magnified as a GPU would."
            } else {
                "Shown as a device transcodes it."
            };
            widgets::hint_ui(ui, how);
        }
        Plan::File(_) | Plan::Payload(..) => {}
    }
    if plan != before {
        document.set_plan(document.selected, plan);
    }
}

fn size_offer_ui(document: &mut Document, format: Format, ui: &mut Ui) {
    let Some(current) =
        document.loaded().map(|loaded| loaded.reference.texture.shape().surface_size(0))
    else {
        return;
    };
    let size = accepted_size(format, current);
    if size == current {
        return;
    }
    widgets::notice_ui(
        ui,
        &format!(
            "{} cannot be {}×{}. The next size that it takes is {}×{}.",
            format.label(),
            current[0],
            current[1],
            size[0],
            size[1]
        ),
    );
    ui.horizontal(|ui| {
        for (text, pad, tip) in [
            ("Resize", false, "Resample the picture; texture coordinates stay valid"),
            ("Pad", true, "Keep every texel and repeat the right and bottom edges"),
        ] {
            if ui.button(text).on_hover_text(tip).clicked() {
                document.options.size = Some(Resize { size, pad });
            }
        }
    });
}
