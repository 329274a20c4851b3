//! All open textures together: their picks in a table, what they cost today, and the rules.

mod cost;
mod rules;
mod sorting;
mod table;
#[cfg(test)]
mod tests;
mod treemap;

use std::path::Path;

use eframe::egui::{self, Align, DragValue, Layout, Panel, TextEdit, Ui};
use strum::{EnumMessage, IntoStaticStr, VariantArray};

use super::app::App;
use super::command::Command;
use super::icons::Icon;
use super::toasts::Toasts;
use super::{listing, panels, theme, widgets};
use crate::choose::{Bytes, DEFAULT_FLIP, Goals, Platform};
use crate::measure::size_text;
use crate::names::Named;
use crate::pipeline::parse_size;
use crate::prepare::Role;
use crate::recipe::{Action, BuildStatus, Built, FileChange};
use crate::render::PIXELS;
use sorting::Sorting;

#[derive(Clone, Copy, Default, PartialEq, VariantArray, IntoStaticStr, EnumMessage)]
pub enum Page {
    #[strum(message = "Cost today")]
    Cost,
    #[default]
    #[strum(message = "Picks")]
    Textures,
    Rules,
}

#[derive(Default)]
pub struct ProjectView {
    pub page: Page,
    cost: cost::CostView,
    rules: rules::RulesView,
    sorting: Sorting,
    /// For the GPU and for the download, as typed, which may not yet be sizes.
    budgets: [String; 2],
}

pub fn project_ui(app: &mut App, ui: &mut Ui) {
    let bar = theme::bar_frame(ui);
    Panel::top("project tools").frame(bar).show(ui, |ui| ui.horizontal(|ui| tools_ui(app, ui)));
    Panel::top("project filter").frame(bar).show(ui, |ui| {
        ui.horizontal(|ui| {
            widgets::choice_ui(ui, &mut app.project.page, Page::all(), |page| {
                page.label().to_owned()
            });
            if app.project.page == Page::Textures {
                listing::filter_ui(app, ui, 260.0);
                panels::selection_ui(app, ui);
            }
        })
    });
    Panel::bottom("project totals")
        .frame(bar)
        .show(ui, |ui| ui.horizontal_wrapped(|ui| totals_ui(app, ui)));
    let middle = egui::CentralPanel::default().frame(theme::side_frame(ui));
    match app.project.page {
        Page::Cost => cost::cost_ui(app, ui),
        Page::Textures => drop(middle.show(ui, |ui| table::table_ui(app, ui))),
        Page::Rules => drop(middle.show(ui, |ui| rules::rules_ui(app, ui))),
    }
}

fn tools_ui(app: &mut App, ui: &mut Ui) {
    panels::engine_ui(&mut app.bench.project, 116.0, ui);
    widgets::choice_ui(ui, &mut app.bench.project.platform, Platform::ALL, |platform| {
        platform.label().to_owned()
    });
    let [gpu_text, download_text] = &mut app.project.budgets;
    let platform = app.bench.project.platform;
    let budget = app.bench.project.goals.budget_mut(platform);
    ui.weak("Budget");
    let tip = "GPU memory for all textures on this platform, such as 64 MiB. Formats are chosen so as to lose least within it.";
    budget_ui(gpu_text, &mut budget.gpu, "Memory", ui).on_hover_text(tip);
    let tip = "What all textures add to a download, such as 20 MiB. Squeezing is then tried too.";
    budget_ui(download_text, &mut budget.download, "Download", ui).on_hover_text(tip);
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
            if app.project.page == Page::Cost {
                app.project.page = Page::Textures;
            }
        }
    } else if app.bench.advisor.untried(app.bench.project.platform) > 0
        && ui.button("Stop").clicked()
    {
        let project = &mut app.bench.project;
        project.advised.remove(&project.platform);
    }

    ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
        if app.bench.tasks.build_progress().is_none() && app.bench.project.game().is_some() {
            widgets::command_button_ui(app, ui, Command::ApplyRecipe, "Apply to project");
        } else if app.bench.tasks.build_progress().is_none() {
            widgets::command_button_ui(app, ui, Command::BuildRecipe, "Export all");
        } else if ui.button("Stop exporting").clicked() {
            app.bench.tasks.stop_build();
        }
        let text =
            if app.bench.project.has_unsaved_choices() { "Save recipe *" } else { "Save recipe" };
        widgets::command_button_ui(app, ui, Command::SaveRecipe, text);
        let lit = ui
            .button(widgets::face(Some(Icon::LIGHT), "See it lit"))
            .on_hover_text("The picks on the current texture's material  (I)");
        widgets::paint_icon(ui, &lit, Some(Icon::LIGHT));
        if lit.clicked() {
            app.commands.push(Command::ToggleStage);
        }
    });
}

pub fn budget_ui(
    text: &mut String,
    budget: &mut Option<u64>,
    name: &str,
    ui: &mut Ui,
) -> egui::Response {
    let is_wrong = !text.trim().is_empty() && parse_size(text).is_err();
    let field = TextEdit::singleline(text)
        .hint_text(name)
        .desired_width(88.0)
        .text_color_opt(is_wrong.then_some(theme::palette(ui).error));
    let field = widgets::named(ui.add(field), &format!("{name} budget"));
    if field.changed() {
        *budget = parse_size(text).ok();
    } else if !field.has_focus() && parse_size(text).ok() != *budget {
        *text = budget.map(size_text).unwrap_or_default();
    }
    field
}

fn thresholds_ui(app: &mut App, ui: &mut Ui) {
    widgets::hint_ui(ui, "The pick is the smallest format that reaches these.");
    egui::Grid::new("thresholds").show(ui, |ui| {
        for role in Role::ALL.into_iter().filter(|role| *role != Role::Exact) {
            ui.label(role.label());
            panels::threshold_ui(&mut app.bench.project.goals.thresholds, role, ui);
            ui.end_row();
        }
    });
    if ui.button("Restore the defaults").clicked() {
        app.bench.project.goals.thresholds = Default::default();
    }
    ui.separator();
    rendering_ui(&mut app.bench.project.goals, ui);
}

fn rendering_ui(goals: &mut Goals, ui: &mut Ui) {
    let mut is_on = goals.renders_materials();
    let tip = "Each material is drawn lit, and its maps are chosen together, so that memory goes to the maps that show. Other textures keep the thresholds above.";
    if ui.checkbox(&mut is_on, "Judge materials as they look lit").on_hover_text(tip).changed() {
        goals.pixels = is_on.then_some(goals.pixels());
        goals.max_flip = None;
    }
    if !is_on {
        return;
    }
    egui::Grid::new("rendering").show(ui, |ui| {
        ui.label("One repeat on screen");
        let pixels = widgets::on_release_ui(ui, "Pixels", goals.pixels() as f32, |ui, value| {
            ui.add(
                DragValue::new(value)
                    .range(*PIXELS.start()..=*PIXELS.end())
                    .speed(8)
                    .max_decimals(0)
                    .suffix(" px")
                    .update_while_editing(false),
            )
        });
        goals.pixels = pixels.map(|pixels| pixels as u32).or(goals.pixels);
        ui.end_row();
        ui.label("Mean FLIP at most")
            .on_hover_text("0 is no difference. At 0.04 one is hard to see.");
        let flip = widgets::on_release_ui(
            ui,
            "Most FLIP",
            goals.max_flip.unwrap_or(DEFAULT_FLIP) as f32,
            |ui, value| {
                ui.add(
                    DragValue::new(value)
                        .range(0.0..=1.0)
                        .speed(0.001)
                        .max_decimals(3)
                        .update_while_editing(false),
                )
            },
        );
        goals.max_flip = flip.map(|flip| (f64::from(flip) * 1e3).round() / 1e3).or(goals.max_flip);
        ui.end_row();
    });
}

fn totals_ui(app: &App, ui: &mut Ui) {
    let (bench, count) = (&app.bench, app.bench.documents.all().len());
    ui.strong(format!("{count} texture{}", if count == 1 { "" } else { "s" }));
    let failures = bench.advisor.failures();
    if failures > 0 {
        ui.colored_label(theme::palette(ui).error, format!("{failures} failed"));
    }
    for platform in Platform::ALL {
        let (Some(picks), untried) =
            (bench.advisor.picks(platform), bench.advisor.untried(platform))
        else {
            return;
        };
        let (size, picked) = (size_text(picks.gpu_bytes), picks.by_document.len());
        let is_advised = bench.project.advised.contains(&platform);
        if !is_advised && picked == 0 && platform != bench.project.platform {
            continue;
        }
        ui.add_space(theme::GAP_LARGE);
        ui.weak(platform.label());
        if is_advised
            && (untried > 0 || picked + failures < count && !bench.advisor.are_picks_fresh())
        {
            ui.label(format!("tried {} of {count}…", count - untried));
            continue;
        } else if picked == 0 {
            ui.weak("not tried");
            continue;
        } else if !picks.fits {
            ui.colored_label(
                theme::palette(ui).warning,
                format!("over budget: {size} on the GPU;"),
            );
        } else if let Some(today) = picks.today.filter(|_| picks.unweighed.is_empty()) {
            let change =
                today.change_to(Bytes { gpu: picks.gpu_bytes, download: picks.download_bytes });
            let part =
                if picked + failures < count { format!(", for {picked}") } else { String::new() };
            ui.label(change + &part).on_hover_text(panels::DOWNLOAD_TIP);
            continue;
        } else if picked + failures < count {
            ui.label(format!("{size} on the GPU for {picked};"));
        } else {
            ui.label(format!("{size} on the GPU;"));
        }
        let [download, sources] = [picks.download_bytes, picks.source_bytes].map(size_text);
        let text = match picks.unweighed.len() {
            0 => format!("{download} to download, from {sources} of sources"),
            left => format!("download weighed for {} of {picked}…", picked - left),
        };
        ui.label(text).on_hover_text(panels::DOWNLOAD_TIP);
    }
}

/// One message for the whole build, which lists what failed and then the notices.
pub fn report_build(toasts: &mut Toasts, folder: &Path, outputs: &[Built], pruned_count: usize) {
    const MOST_LISTED: usize = 8;
    let faults: Vec<String> = outputs.iter().filter_map(Built::fault).collect();
    let written =
        outputs.iter().filter(|built| matches!(built.status, BuildStatus::Written)).count();
    let fresh = outputs.len() - written - faults.len();
    let mut lines =
        vec![format!("Exported {written} to {}; {fresh} already up to date.", folder.display())];
    lines.extend(
        (pruned_count > 0)
            .then(|| format!("Removed {pruned_count} that the recipe no longer names.")),
    );
    lines.extend((!faults.is_empty()).then(|| format!("{} failed:", faults.len())));
    let notices = outputs.iter().flat_map(|Built { path, notices, .. }| {
        let name = path.strip_prefix(folder).unwrap_or(path).display();
        notices.iter().map(move |notice| format!("{name}: {notice}"))
    });
    let listed: Vec<_> = faults.iter().cloned().chain(notices).collect();
    lines.extend(listed.iter().take(MOST_LISTED).cloned());
    lines.extend(
        listed.get(MOST_LISTED).map(|_| format!("And {} more.", listed.len() - MOST_LISTED)),
    );
    match (outputs.is_empty(), faults.is_empty(), listed.is_empty()) {
        (true, ..) => toasts.notice("The recipe names nothing to export yet. Advise all, or choose what to ship for a texture.".to_owned()),
        (_, false, _) => toasts.error(lines.join("\n")),
        (.., false) => toasts.notice(lines.join("\n")),
        _ => toasts.done(lines.join("\n")),
    }
}

pub fn report_apply(toasts: &mut Toasts, action: Action, files: &[FileChange]) {
    const MOST_LISTED: usize = 8;
    let count = files.iter().filter(|file| file.is_change()).count();
    let done = match action {
        Action::Revert => format!("The project is back as it was. Files changed: {count}."),
        _ => format!("Applied to the project. Files changed: {count}."),
    };
    let faults: Vec<String> =
        files.iter().filter_map(|file| Some(file.error.as_ref()?.to_string())).collect();
    match faults.len() {
        0 => toasts.done(done),
        failed => toasts.error(format!(
            "{done} {failed} failed:\n{}",
            faults[..failed.min(MOST_LISTED)].join("\n")
        )),
    }
}
