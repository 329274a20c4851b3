//! The command palette: any command or format, found by typing.

use eframe::egui::{self, Button, Key, Modifiers, TextEdit, Ui};

use crate::gui::app::App;
use crate::gui::command::Command;
use crate::gui::widgets;
use crate::texture::Format;

const MAX_ROWS: usize = 14;

#[derive(Clone, Copy)]
enum Entry {
    Command(Command),
    AddCandidate(Format),
}

#[derive(Default)]
pub struct PaletteDialog {
    query: String,
    highlighted: usize,
}

impl PaletteDialog {
    pub fn ui(&mut self, app: &mut App, ui: &mut Ui) {
        ui.set_width(440.0);
        let pressed = |key| ui.input_mut(|input| input.count_and_consume_key(Modifiers::NONE, key));
        let (down, up, entered) =
            (pressed(Key::ArrowDown), pressed(Key::ArrowUp), pressed(Key::Enter) > 0);
        let field = ui.add(
            TextEdit::singleline(&mut self.query)
                .hint_text("Type a command or a format")
                .desired_width(f32::INFINITY),
        );
        if field.changed() {
            self.highlighted = 0;
        }
        widgets::named(field, "Command").request_focus();

        let matches = self.matches(app);
        self.highlighted =
            (self.highlighted + down).saturating_sub(up).min(matches.len().saturating_sub(1));
        if matches.is_empty() {
            ui.weak("Nothing matches.");
        }
        ui.spacing_mut().item_spacing.y = 1.0;
        for (row, (label, entry)) in matches
            .into_iter()
            .enumerate()
            .skip((self.highlighted + 1).saturating_sub(MAX_ROWS))
            .take(MAX_ROWS)
        {
            let note = match entry {
                Entry::Command(command) => command.shortcut_text(ui.ctx()),
                Entry::AddCandidate(format) => format.purpose().to_owned(),
            };
            let button =
                Button::selectable(row == self.highlighted, label).shortcut_text(note).truncate();
            if ui.add(button.min_size(egui::vec2(ui.available_width(), 0.0))).clicked()
                || (entered && row == self.highlighted)
            {
                match entry {
                    Entry::Command(command) => app.commands.push(command),
                    Entry::AddCandidate(format) => app
                        .bench
                        .current_mut()
                        .into_iter()
                        .for_each(|document| document.add_format(format)),
                }
                ui.close();
            }
        }
    }

    fn matches(&self, app: &App) -> Vec<(String, Entry)> {
        let commands = Command::all().filter(|command| {
            command.is_listed() && *command != Command::Palette && app.is_enabled(*command)
        });
        let formats =
            Format::all().filter(|format| format.can_encode() && app.reference().is_some());
        let query = self.query.to_lowercase();
        commands
            .map(|command| (command.label().to_owned(), Entry::Command(command)))
            .chain(
                formats
                    .map(|format| (format!("Add {}", format.label()), Entry::AddCandidate(format))),
            )
            .filter(|(label, _)| {
                query
                    .split_whitespace()
                    .all(|word| label.to_lowercase().replace('×', "x").contains(word))
            })
            .collect()
    }
}
