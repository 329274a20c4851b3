//! The command palette: any command or format, found by typing.

use eframe::egui::{self, Button, Key, Modifiers, TextEdit, Ui};

use crate::choose::Platform;
use crate::codec::Quality;
use crate::engine::Engine;
use crate::gui::app::App;
use crate::gui::command::Command;
use crate::gui::widgets;
use crate::lesson::BUILT_IN;
use crate::names::Named;
use crate::prepare::Role;
use crate::texture::Format;
use crate::workbench::Plan;

const MAX_ROWS: usize = 14;

#[derive(Clone, Copy)]
enum Entry {
    Command(Command),
    AddCandidate(Format),
    Lesson(usize),
    Role(Role),
    Platform(Platform),
    Engine(Engine),
    Quality(Quality),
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
                Entry::AddCandidate(format) => {
                    let is_color =
                        app.bench.documents.current().is_none_or(|document| document.is_color());
                    app.bench
                        .project
                        .target()
                        .refusal(format, is_color)
                        .unwrap_or(format.purpose().to_owned())
                }
                _ => String::new(),
            };
            let button =
                Button::selectable(row == self.highlighted, label).shortcut_text(note).truncate();
            if ui.add(button.min_size(egui::vec2(ui.available_width(), 0.0))).clicked()
                || (entered && row == self.highlighted)
            {
                entry.run(app);
                ui.close();
            }
        }
    }

    fn matches(&self, app: &App) -> Vec<(String, Entry)> {
        let commands = Command::all().filter(|command| {
            command.is_listed() && *command != Command::Palette && app.is_enabled(*command)
        });
        let mut entries: Vec<_> =
            commands.map(|command| (command.label().to_owned(), Entry::Command(command))).collect();
        let mut add =
            |kind: &str, name: &str, entry| entries.push((format!("{kind} {name}"), entry));
        if app.reference().is_some() {
            let formats = Format::all().filter(|format| format.can_encode());
            formats.for_each(|format| add("Add", format.label(), Entry::AddCandidate(format)));
            Role::ALL.into_iter().for_each(|role| add("Role:", role.label(), Entry::Role(role)));
        }
        let variant = app
            .bench
            .documents
            .current()
            .and_then(|it| it.candidates.get(it.selected)?.plan.variant());
        if variant.is_some_and(|variant| variant.settings.has_quality()) {
            Quality::ALL
                .into_iter()
                .for_each(|quality| add("Quality:", quality.name(), Entry::Quality(quality)));
        }
        Platform::ALL
            .into_iter()
            .for_each(|platform| add("Platform:", platform.label(), Entry::Platform(platform)));
        Engine::all().for_each(|engine| add("Engine:", engine.label(), Entry::Engine(engine)));
        for (index, built_in) in BUILT_IN.iter().enumerate() {
            add("Lesson:", &built_in.lesson().title, Entry::Lesson(index));
        }
        let (query, plain) =
            (self.query.to_lowercase(), |label: &str| label.to_lowercase().replace('×', "x"));
        // A format goes by other names too, such as dxt5.
        let named = query.trim().trim_start_matches("add ").parse::<Format>().ok();
        entries.retain(|(label, entry)| {
            query.split_whitespace().all(|word| plain(label).contains(word))
                || matches!(entry, Entry::AddCandidate(format) if Some(*format) == named)
        });
        // What was typed as a whole word comes first, so that "lit" is not "Quality".
        entries.sort_by_key(|(label, _)| {
            !query.split_whitespace().all(|word| {
                plain(label).split(|letter: char| !letter.is_alphanumeric()).any(|own| own == word)
            })
        });
        entries
    }
}

impl Entry {
    fn run(self, app: &mut App) {
        match (self, app.bench.documents.current_mut()) {
            (Self::Command(command), _) => app.commands.push(command),
            (Self::Lesson(index), _) => app.start_lesson(BUILT_IN[index].lesson().clone()),
            (Self::Platform(platform), _) => app.bench.project.platform = platform,
            (Self::Engine(engine), _) => app.bench.project.goals.engine = Some(engine),
            (Self::AddCandidate(format), Some(document)) => document.add_format(format),
            (Self::Role(role), Some(document)) => {
                let id = document.id;
                app.edit_with_selection(id, |document| document.set_role(Some(role)));
            }
            (Self::Quality(quality), Some(document)) => {
                let Some(candidate) = document.candidates.get(document.selected) else { return };
                let mut plan = candidate.plan.clone();
                if let Plan::Encode { variant, .. } = &mut plan {
                    (variant.settings.quality, variant.settings.etc1s_quality) = (quality, None);
                }
                document.set_plan(document.selected, plan);
            }
            (_, None) => {}
        }
    }
}
