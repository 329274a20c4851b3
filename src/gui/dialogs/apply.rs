//! What applying the picks to the game project would change, and what a check found.

use std::path::Path;

use eframe::egui::{self, RichText, Ui};

use super::{buttons_ui, title_ui};
use crate::engine::Engine;
use crate::gui::app::App;
use crate::gui::{theme, widgets};
use crate::recipe::{Action, Checked, FileChange, FileStatus};
use crate::workbench::Planned;

const WIDTH: f32 = 640.0;
const LIST_HEIGHT: f32 = 360.0;

/// Only the lines in sight are laid out, since a project can have thousands.
fn lines_ui(ui: &mut Ui, lines: &[RichText]) {
    let height = ui.text_style_height(&egui::TextStyle::Body);
    let area = egui::ScrollArea::vertical().max_height(LIST_HEIGHT).auto_shrink([false, true]);
    area.show_rows(ui, height, lines.len(), |ui, rows| {
        for line in &lines[rows] {
            ui.add(egui::Label::new(line.clone()).truncate());
        }
    });
}

fn lines_of(files: &[FileChange], root: &Path, ui: &Ui) -> Vec<RichText> {
    let palette = theme::palette(ui);
    let mut lines = Vec::new();
    for file in files.iter().filter(|file| file.status != FileStatus::Unchanged) {
        let verb = match file.status {
            FileStatus::Created => "Add",
            FileStatus::Removed => "Remove",
            FileStatus::Restored => "Restore",
            FileStatus::Changed => "Change",
            _ => "Leave",
        };
        lines.push(RichText::new(format!(
            "{verb} {}",
            file.path.strip_prefix(root).unwrap_or(&file.path).display()
        )));
        lines.extend(
            file.changes.iter().map(|change| RichText::new(format!("      {change}")).weak()),
        );
        lines.extend(
            file.notices
                .iter()
                .map(|notice| RichText::new(format!("      {notice}")).color(palette.warning)),
        );
        lines.extend(
            file.error.iter().map(|error| {
                RichText::new(format!("      {}", error.cause())).color(palette.error)
            }),
        );
    }
    lines
}

pub fn apply_ui(app: &mut App, ui: &mut Ui, Planned { plan, files }: &Planned) {
    let is_revert = plan.action == Action::Revert;
    let count = files.iter().filter(|file| file.is_change()).count();
    title_ui(
        ui,
        if is_revert {
            "Put the project back as it was?"
        } else {
            "Apply the picks to the project?"
        },
        WIDTH,
    );
    let Some((root, engine)) =
        app.bench.project.game().map(|game| (game.root.clone(), game.engine))
    else {
        return ui.close();
    };
    if engine == Engine::Godot && !is_revert {
        let mut action = plan.action;
        widgets::choice_ui(ui, &mut action, [Action::Apply, Action::ApplySettings], |action| {
            if action == Action::Apply {
                "Our own blocks, through an add-on"
            } else {
                "Godot's settings only"
            }
            .to_owned()
        });
        if action != plan.action {
            app.bench.plan(action);
            return ui.close();
        }
    }
    ui.label(match count {
        0 if is_revert => "Nothing has been applied.".to_owned(),
        0 => "The project already has every pick. Advise all makes picks for the textures that have none.".to_owned(),
        _ if is_revert => format!("Files to change: {count}."),
        _ => format!(
            "Files to change: {count}. Revert the project, in the File menu, puts them back."
        ),
    });
    plan.notices.iter().for_each(|notice| widgets::notice_ui(ui, notice));
    ui.add_space(theme::GAP_SMALL);
    lines_ui(ui, &lines_of(files, &root, ui));
    if buttons_ui(ui, &[if is_revert { "Revert" } else { "Apply" }], count > 0).is_some() {
        app.bench.carry_out(plan.clone());
    }
}

pub fn checked_ui(ui: &mut Ui, folder: &Path, checked: &Checked) {
    let is_sound = checked.problems.is_empty();
    title_ui(
        ui,
        if is_sound { "The recipe is in order" } else { "A build server's check would fail" },
        WIDTH,
    );
    checked.totals.iter().for_each(|total| drop(ui.label(total.line())));
    ui.add_space(theme::GAP_SMALL);
    let color = theme::palette(ui).warning;
    lines_ui(
        ui,
        &Vec::from_iter(
            checked.problems.iter().map(|it| RichText::new(it.line(folder)).color(color)),
        ),
    );
    ui.add_space(theme::GAP);
    if ui.button("Close").clicked() {
        ui.close();
    }
}
