//! The overlay that lists every key.

use eframe::egui::Ui;

use super::title_ui;
use crate::gui::command::Command;
use crate::gui::{theme, widgets};

/// What is not one command with one key.
const GESTURES: [(&str, &str); 7] = [
    ("See the original", "hold Space"),
    ("Select a candidate", "1 to 9"),
    ("Zoom at the cursor", "wheel"),
    ("Pan", "drag"),
    ("Pick a block", "click"),
    ("Move the pick", "arrows"),
    ("Reach any control", "Tab, then Enter"),
];
const COLUMNS: usize = 3;

pub fn keys_ui(ui: &mut Ui) {
    title_ui(ui, "Keys", (ui.ctx().viewport_rect().width() - 64.0).min(900.0));
    let commands =
        Command::all().filter(|command| command.is_listed() && command.shortcut().is_some());
    let commands = commands
        .map(|command| (command.label().trim_end_matches('…'), command.shortcut_text(ui.ctx())));
    let rows: Vec<(&str, String)> = GESTURES
        .iter()
        .map(|(action, keys)| (*action, (*keys).to_owned()))
        .chain(commands)
        .collect();
    ui.spacing_mut().item_spacing.x = 2.0 * theme::GAP_LARGE;
    ui.columns(COLUMNS, |columns| {
        for (ui, rows) in columns.iter_mut().zip(rows.chunks(rows.len().div_ceil(COLUMNS))) {
            ui.spacing_mut().item_spacing.x = theme::GAP;
            for (action, keys) in rows {
                widgets::fact_ui(ui, action, keys);
            }
        }
    });
}
