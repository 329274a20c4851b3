//! The right panel: the role, the candidates, and the selected one's settings and figures.

use eframe::egui::{self, Panel, ScrollArea, Ui, vec2};

use super::advice::advice_ui;
use super::candidate_list::candidate_list_ui;
use super::decoder::decoder_ui;
use super::details::details_ui;
use super::distance::distance_ui;
use super::figures::figures_ui;
use super::format_menu::{Offer, format_menu_ui};
use super::on_model::on_model_ui;
use super::prepare::role_ui;
use super::rate::rate_ui;
use super::settings::{file_ui, fit_ui, layout_ui, scale_ui, settings_ui};
use super::textures::texture_menu_ui;
use super::transcode::transcode_ui;
use crate::choose::Target;
use crate::gui::app::App;
use crate::gui::command::Command;
use crate::gui::icons::Icon;

use crate::gui::{theme, widgets};
use crate::pipeline::{Fit, Variant};
use crate::prepare::{Resize, Role};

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
        .show(ui, |ui| footer_ui(app, ui));
    if app.reference().is_none() {
        ui.take_available_space();
        return;
    }
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        contents_ui(app, ui, has_textures);
        keep_height_ui(app, ui);
    });
}

/// Figures are missing while a candidate is measured. A panel that is scrolled down would then slide,
/// and take the settings from under the pointer.
fn keep_height_ui(app: &App, ui: &mut Ui) {
    let document = app.bench.documents.current();
    let is_measured =
        document.is_none_or(|it| it.run(it.selected).and_then(|run| run.ok()?.summary()).is_some());
    let (id, height) = (egui::Id::unique("candidates' height"), ui.min_rect().height());
    match ui.data(|data| data.get_temp::<f32>(id)) {
        Some(earlier) if !is_measured => ui.add_space((earlier - height).max(0.0)),
        _ => drop(ui.data_mut(|data| data.insert_temp(id, height))),
    }
}

fn contents_ui(app: &mut App, ui: &mut Ui, has_textures: bool) {
    if let Some(document) = app.bench.documents.current_mut() {
        if has_textures {
            let has_notices = document.error().is_some()
                || document.loaded().is_some_and(|loaded| !loaded.reference.notices.is_empty());
            let title = egui::RichText::new(if has_notices { "File and notices" } else { "File" });
            let title = if has_notices { title.color(theme::palette(ui).warning) } else { title };
            egui::CollapsingHeader::new(title)
                .id_salt("file")
                .show(ui, |ui| details_ui(document, ui));
        }
        let id = document.id;
        if let Some(role) = role_ui(document, ui).filter(|_| app.listing.count_with(id) > 1) {
            app.edit_with_selection(id, |document| document.set_role(Some(role)));
        }
    }
    widgets::divider_ui(ui);
    widgets::section_ui(ui, "Candidates", |ui| add_menu_ui(app, ui));
    candidate_list_ui(app, ui);
    if app.bench.documents.current_map().is_none() {
        distance_ui(app, ui);
    }
    let (surface, target) = (app.place.surface, app.bench.project.target());
    let Some(document) = app.bench.documents.current() else { return };
    widgets::divider_ui(ui);
    if document.origin.map().is_some() {
        on_model_ui(app, ui);
    } else {
        advice_ui(app, ui);
    }
    let model_pixels = app.bench.project.goals.pixels();
    let Some(document) = app.bench.documents.current_mut() else { return };
    if plan_ui(document, target, model_pixels, ui) {
        app.view.plots_download = true;
    }
    if app.is_enabled(Command::AddTranscode) {
        ui.horizontal(|ui| {
            widgets::command_button_ui(app, ui, Command::AddTranscode, "Add a transcode");
            widgets::command_button_ui(app, ui, Command::AllDevices, "On every device");
        });
    }
    let subject = app.subject();
    let Some(document) = app.bench.documents.current_mut() else { return };
    let versus = subject.as_ref().filter(|subject| subject.versus().is_some());
    let run = versus.and_then(|subject| subject.run.as_ref());
    if let Some(run) = run.or_else(|| document.run(document.selected)?.ok()) {
        widgets::divider_ui(ui);
        let title = versus.and_then(Subject::decoder_text);
        figures_ui(run, title.as_deref().unwrap_or("Fidelity"), surface, ui);
    }
    let Some(subject) = subject else { return };
    // A choice that changes the picture is never hidden.
    let is_in_use = document.versus.is_some() || document.decoder != Default::default();
    let header =
        egui::CollapsingHeader::new("Decoder and API names").open(is_in_use.then_some(true));
    header.show_unindented(ui, |ui| {
        app.bench.documents.edit_current(|document| decoder_ui(document, &subject, ui));
        widgets::command_button_ui(app, ui, Command::ApiNames, Command::ApiNames.label());
    });
}

/// Always in sight, with what is wrong with the selected candidate. It grows upwards, so no setting moves.
fn footer_ui(app: &mut App, ui: &mut Ui) {
    let document = app.bench.documents.current();
    let summary = document.and_then(|it| it.run(it.selected)?.ok()?.summary());
    for notice in summary.into_iter().flat_map(|summary| &summary.notices) {
        widgets::notice_ui(ui, &notice.to_string());
    }
    ui.horizontal(|ui| {
        ui.spacing_mut().interact_size.y = 28.0;
        widgets::command_button_ui(app, ui, Command::BlindTest, "Blind test");
        widgets::command_button_ui(app, ui, Command::Share, "Share");
        export_button_ui(app, ui);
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
        let is_color = app.bench.documents.current().is_none_or(Document::is_color);
        let offer = Offer::For { target: app.bench.project.target(), is_color };
        if let (Some(format), Some(document)) =
            (format_menu_ui(ui, None, offer), app.bench.documents.current_mut())
        {
            document.add_format(format);
        }
        ui.separator();
        widgets::command_item_ui(app, ui, Command::AddFileCandidate);
    });
    widgets::paint_icon(ui, &menu.response, Some(Icon::ADD));
    widgets::named(menu.response, "Add a candidate");
}

/// The selected candidate's settings, and a way out if it failed. Returns whether the user traded
/// quality for download.
fn plan_ui(document: &mut Document, target: Target, model_pixels: u32, ui: &mut Ui) -> bool {
    let Some(before) =
        document.candidates.get(document.selected).map(|candidate| candidate.plan.clone())
    else {
        return false;
    };
    let (mut plan, mut has_changed_rate) = (before.clone(), false);
    match &mut plan {
        Plan::Encode { variant, on_device } => {
            widgets::divider_ui(ui);
            settings_ui(
                &mut variant.settings,
                Offer::For { target, is_color: document.is_color() },
                ui,
            );
            let format = variant.settings.format;
            if before.variant().is_some_and(|before| before.settings.format != format) {
                *variant = variant.with_format(format);
                variant.engine = document.plain_variant(format).engine;
                if let Some(map) = document.origin.map() {
                    variant.settings.basis_channels = map.variant(format).settings.basis_channels;
                }
                *on_device &= format.is_basis();
            }
            let run = document.run(document.selected).and_then(Result::ok);
            has_changed_rate = rate_ui(variant, run.map(AsRef::as_ref), ui);
            let reference = document.loaded().map(|loaded| &loaded.reference);
            if let Some(reference) = reference {
                scale_ui(variant, reference.texture.shape(), ui);
            }
            if reference.is_some_and(|it| it.role == Role::Normal) {
                layout_ui(variant, ui);
            }
            let is_ragged = |shape| {
                variant.unfitted().size(shape)
                    != Variant { fit: Some(Fit::Pad), ..*variant }.size(shape)
            };
            if reference.is_some_and(|it| is_ragged(it.texture.shape())) {
                fit_ui(&mut variant.fit, ui);
            }
            let fitted = Variant { pixels: Some(model_pixels), ..*variant };
            if fitted.model_pixels().is_some() && document.origin.map().is_some() {
                let mut is_fitted = variant.pixels.is_some();
                widgets::setting_ui(ui, "", |ui| {
                    let tip = "Spends the bits where they show on the model";
                    if ui.checkbox(&mut is_fitted, "Fit to the model").on_hover_text(tip).changed()
                    {
                        variant.pixels = is_fitted.then_some(model_pixels);
                        variant.drops_unused &= is_fitted;
                    }
                });
                if is_fitted {
                    widgets::setting_ui(ui, "", |ui| {
                        ui.checkbox(&mut variant.drops_unused, "Erase unused texels")
                            .on_hover_text("Those that no triangle of the model reaches");
                    });
                }
            }
            if format.is_basis() {
                widgets::setting_ui(ui, "", |ui| {
                    ui.checkbox(on_device, "Show it transcoded").on_hover_text(
                        "As it is scored: on the worse of a modern desktop and a modern phone",
                    );
                });
            }
            if variant.is_scaled() {
                widgets::hint_ui(ui, "Shown magnified, as a GPU would.");
            } else {
                size_offer_ui(document, *variant, ui);
            }
            file_ui(variant, ui);
        }
        Plan::Transcode(transcode) => {
            widgets::divider_ui(ui);
            transcode_ui(
                transcode,
                document.basis_source().map(|(_, texture)| texture).as_ref(),
                ui,
            );
        }
        Plan::File(_) | Plan::Payload(..) => {}
    }
    if plan != before {
        document.set_plan(document.selected, plan);
    }
    has_changed_rate
}

fn size_offer_ui(document: &mut Document, variant: Variant, ui: &mut Ui) {
    let Some(reference) = document.loaded().map(|loaded| &loaded.reference) else { return };
    let shape = reference.texture.shape();
    let (current, size) = (shape.surface_size(0), variant.size(shape));
    if size == current {
        return;
    }
    let [from, to] = [current, size].map(|[width, height]| format!("{width}×{height}"));
    let text = format!(
        "{} cannot be {from}, so it is {} to {to}. To see its blocks, bring the original to that size.",
        variant.settings.format.label(),
        if variant.pads(reference.role) { "padded" } else { "resampled" }
    );
    widgets::notice_ui(ui, &text);
    ui.horizontal(|ui| {
        for (text, pad, tip) in [
            ("Resize", false, "Resample the picture; texture coordinates stay valid"),
            ("Pad", true, "Keep every texel and repeat the right and bottom edges"),
        ] {
            if ui.button(text).on_hover_text(tip).clicked() {
                document.settings.input.options.size = Some(Resize { size, pad });
            }
        }
    });
}
