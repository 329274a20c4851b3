//! All open textures as a table, with picks, a budget and the recipe.

mod table;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};

use eframe::egui::{self, Align, Layout, Panel, TextEdit, Ui};

use super::app::App;
use super::command::Command;
use super::icons::Icon;
use super::toasts::Toasts;
use super::{panels, theme, widgets};
use crate::advise::{Built, Platform, parse_size};
use crate::measure::size_text;
use crate::prepare::Role;
use table::Sorting;

#[derive(Default)]
pub struct ProjectView {
    sorting: Sorting,
    /// As typed, which may not yet be a size.
    budget: String,
}

pub fn project_ui(app: &mut App, ui: &mut Ui) {
    let bar = theme::bar_frame(ui);
    Panel::top("project tools").frame(bar).show(ui, |ui| ui.horizontal(|ui| tools_ui(app, ui)));
    Panel::bottom("project totals")
        .frame(bar)
        .show(ui, |ui| ui.horizontal(|ui| totals_ui(app, ui)));
    egui::CentralPanel::default()
        .frame(theme::side_frame(ui))
        .show(ui, |ui| table::table_ui(app, ui));
}

fn tools_ui(app: &mut App, ui: &mut Ui) {
    widgets::choice_ui(ui, &mut app.bench.project.platform, Platform::ALL, |platform| {
        platform.label().to_owned()
    });
    budget_ui(app, ui);
    let config = egui::containers::menu::MenuConfig::new()
        .close_behavior(egui::PopupCloseBehavior::CloseOnClickOutside);
    egui::containers::menu::MenuButton::new("Thresholds")
        .config(config)
        .ui(ui, |ui| thresholds_ui(app, ui));
    // Last, so that nothing moves when it changes or goes.
    let project = &mut app.bench.project;
    if !project.advised.contains(&project.platform) {
        if ui
            .add(widgets::primary_button(ui, "Advise all"))
            .on_hover_text("Try the formats that fit this platform on every texture")
            .clicked()
        {
            project.advised.insert(project.platform);
        }
    } else if app.bench.untried(app.bench.project.platform) > 0 && ui.button("Stop").clicked() {
        let project = &mut app.bench.project;
        project.advised.remove(&project.platform);
    }

    ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
        widgets::command_button_ui(app, ui, Command::BuildRecipe, "Export all");
        let text = if app.bench.has_unsaved_choices() { "Save recipe *" } else { "Save recipe" };
        widgets::command_button_ui(app, ui, Command::SaveRecipe, text);
        let lit = ui
            .button(widgets::face(Some(Icon::LIGHT), "See it lit"))
            .on_hover_text("The picks on the current texture's material  (I)");
        widgets::paint_icon(ui, &lit, Some(Icon::LIGHT));
        if lit.clicked() {
            app.commands.push(Command::Mode(super::state::Mode::Lit));
        }
    });
}

fn budget_ui(app: &mut App, ui: &mut Ui) {
    let (text, budget) = (&mut app.project.budget, &mut app.bench.project.budget);
    ui.weak("Budget");
    let is_wrong = !text.trim().is_empty() && parse_size(text).is_err();
    let field = TextEdit::singleline(text)
        .hint_text("such as 64 MiB")
        .desired_width(110.0)
        .text_color_opt(is_wrong.then_some(theme::palette(ui).error));
    let field = widgets::named(ui.add(field), "Memory budget").on_hover_text(
        "GPU memory for all textures. Formats are chosen so as to lose least within it.",
    );
    if field.changed() {
        *budget = parse_size(text).ok();
    } else if !field.has_focus() && parse_size(text).ok() != *budget {
        *text = budget.map(size_text).unwrap_or_default();
    }
}

fn thresholds_ui(app: &mut App, ui: &mut Ui) {
    widgets::hint_ui(ui, "The pick is the smallest format that reaches these.");
    egui::Grid::new("thresholds").show(ui, |ui| {
        for role in Role::ALL {
            ui.label(role.label());
            panels::threshold_ui(&mut app.bench.project.thresholds, role, ui);
            ui.end_row();
        }
    });
    if ui.button("Restore the defaults").clicked() {
        app.bench.project.thresholds = Default::default();
    }
}

fn totals_ui(app: &App, ui: &mut Ui) {
    let (bench, count) = (&app.bench, app.bench.documents().len());
    ui.strong(format!("{count} texture{}", if count == 1 { "" } else { "s" }));
    let failures =
        bench.documents().iter().filter(|document| document.survey_error().is_some()).count();
    if failures > 0 {
        ui.colored_label(theme::palette(ui).error, format!("{failures} failed"));
    }
    for platform in Platform::ALL {
        let (allocation, untried) = (bench.allocation(platform), bench.untried(platform));
        ui.add_space(theme::GAP_LARGE);
        ui.weak(platform.label());
        match untried {
            0 if allocation.fits => {
                ui.label(format!("{} on the GPU", size_text(allocation.gpu_bytes)))
            }
            0 => ui.colored_label(
                theme::palette(ui).warning,
                format!("{}, over budget", size_text(allocation.gpu_bytes)),
            ),
            _ if bench.project.advised.contains(&platform) => {
                ui.label(format!("tried {} of {count}…", count - untried))
            }
            _ => ui.weak("not tried"),
        };
    }
}

/// One message for the whole build, which lists what failed.
pub fn report_build(toasts: &mut Toasts, folder: &Path, outcomes: &[(PathBuf, Built)]) {
    const MOST_LISTED: usize = 8;
    let count = |test: fn(&Built) -> bool| outcomes.iter().filter(|(_, built)| test(built)).count();
    let (written, fresh) = (
        count(|built| matches!(built, Built::Written(_))),
        count(|built| matches!(built, Built::UpToDate)),
    );
    let summary =
        format!("Exported {written} to {}; {fresh} already up to date.", folder.display());
    let faults: Vec<String> = outcomes
        .iter()
        .filter_map(|(path, built)| match built {
            Built::Failed(error) => Some(error.to_string()),
            Built::FailedGate { score, gate } => {
                Some(format!("{}: {}", path.display(), Built::gate_text(*score, *gate)))
            }
            Built::Written(_) | Built::UpToDate => None,
        })
        .collect();
    if outcomes.is_empty() {
        toasts.notice("The recipe names nothing to export yet. Advise all, or choose what to ship for a texture.".to_owned());
    } else if faults.is_empty() {
        toasts.done(summary);
    } else {
        toasts.error(format!(
            "{summary} {} failed:\n{}",
            faults.len(),
            faults[..faults.len().min(MOST_LISTED)].join("\n")
        ));
    }
}
