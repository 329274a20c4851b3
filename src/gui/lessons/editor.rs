//! Writing a lesson: recording views as steps, and giving them words and exercises.

use std::path::PathBuf;
use std::sync::Arc;

use eframe::egui::{Align, Button, DragValue, Layout, TextEdit, Ui};

use super::{finish, go_to, views};
use crate::disk;
use crate::gui::app::App;
use crate::gui::command::Command;
use crate::gui::{theme, widgets};
use crate::lesson::{Candidate, EXTENSION, Exercise, Lesson, Step};
use crate::view::html::PAGE_EXTENSIONS;
use crate::workbench::{Export, Product};

/// It is kept between launches until it is discarded.
pub struct Draft {
    pub lesson: Lesson,
    pub is_open: bool,
    selected: usize,
}

impl Draft {
    pub fn put_away(lesson: Lesson) -> Self {
        Self { lesson, is_open: false, selected: 0 }
    }
}

/// Opens the editor on the draft that there is, or on a new one.
pub fn record(app: &mut App) {
    finish(app);
    app.draft.get_or_insert_with(|| Draft::put_away(Lesson::new("My lesson"))).is_open = true;
}

pub fn edit(app: &mut App) {
    app.draft = app.lesson.as_ref().map(|it| Draft {
        lesson: it.lesson.clone(),
        is_open: true,
        selected: it.step,
    });
    finish(app);
}

/// What a lesson is written as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    File,
    Page,
}

impl Form {
    fn extensions(self) -> &'static [&'static str] {
        if self == Self::File { &[EXTENSION] } else { PAGE_EXTENSIONS }
    }
}

/// The editor saves its draft, whatever lesson is on show.
fn saved(app: &App, form: Form) -> Option<&Lesson> {
    match app.draft.as_ref().filter(|draft| draft.is_open || form == Form::File) {
        Some(draft) => Some(&draft.lesson),
        None => app.lesson_in_hand(),
    }
}

/// In the folder of the lesson's first image, so that the two can be passed on together.
pub fn suggested_path(app: &App, form: Form) -> Option<PathBuf> {
    let lesson = saved(app, form)?;
    let words = lesson
        .title
        .split(|letter: char| !letter.is_alphanumeric())
        .filter(|word| !word.is_empty());
    let name =
        format!("{}.{}", words.collect::<Vec<_>>().join("-").to_lowercase(), form.extensions()[0]);
    let image = lesson.steps.iter().find_map(|step| step.image.as_ref());
    let path = image.map_or_else(
        || std::path::absolute(&name).unwrap_or_default(),
        |image| image.with_file_name(&name),
    );
    Some(path)
}

pub fn save(app: &mut App, form: Form, mut path: PathBuf) {
    if !disk::has_extension(&path, form.extensions()) {
        path.add_extension(form.extensions()[0]);
    }
    match saved(app, form).cloned().zip(app.reference()) {
        Some((lesson, subject)) => app.bench.tasks.export(Export {
            subject,
            product: Product::Lesson(Arc::new(lesson)),
            path,
            overwrite: false,
        }),
        None => app
            .toasts
            .error("The lesson was not written. Open any image, and try again.".to_owned()),
    }
}

pub fn editor_ui(app: &mut App, ui: &mut Ui) {
    let Some(mut draft) = app.draft.take() else { return };
    let mut is_discarded = false;
    ui.horizontal(|ui| {
        widgets::named(
            ui.add(TextEdit::singleline(&mut draft.lesson.title).desired_width(200.0)),
            "Lesson title",
        );
        if ui.add(widgets::primary_button(ui, "Add this view as a step")).clicked()
            && let Some(step) = recorded(app)
        {
            draft.selected = (draft.selected + 1).min(draft.lesson.steps.len());
            draft.lesson.steps.insert(draft.selected, step);
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            let close = widgets::named(ui.button("×"), "Put the lesson away")
                .on_hover_text("It is kept. Record a lesson brings it back.");
            draft.is_open &= !close.clicked();
            ui.menu_button("Discard", |ui| {
                is_discarded = ui.button("Discard every step").clicked()
            });
            for (text, command) in [
                ("Export as a page…", Command::ExportLesson),
                ("Save the lesson…", Command::SaveLesson),
            ] {
                if ui.add_enabled(!draft.lesson.steps.is_empty(), Button::new(text)).clicked() {
                    app.commands.push(command);
                }
            }
        });
    });
    if draft.lesson.steps.is_empty() {
        ui.weak(
            "Set up a picture or the block lab as the class should see it, and add it as a step.",
        );
    } else {
        steps_ui(app, &mut draft, ui);
    }
    if let Some(step) = draft.lesson.steps.get_mut(draft.selected) {
        let words = TextEdit::multiline(&mut step.text)
            .hint_text("What the class should read")
            .desired_rows(2);
        widgets::named(ui.add(words.desired_width(f32::INFINITY)), "Words of the step");
        ui.horizontal_wrapped(|ui| exercise_ui(step, ui));
    }
    app.draft = (!is_discarded).then_some(draft);
}

/// Tells the user why not, and what a step leaves out.
fn recorded(app: &mut App) -> Option<Step> {
    let step = views::recorded(app)
        .map_err(|cause| app.toasts.notice(widgets::capitalized(cause)))
        .ok()?;
    let document = app.bench.documents.current()?;
    let Candidate(kept) = step.formats[0];
    if document.candidates[document.selected]
        .plan
        .variant()
        .is_some_and(|own| own.label() != kept.label())
        || document.settings.input.options != Default::default()
    {
        app.toasts.notice("A step keeps the role, and each format's quality, squeeze and size. Other settings are left out.".to_owned());
    }
    Some(step)
}

fn steps_ui(app: &mut App, draft: &mut Draft, ui: &mut Ui) {
    ui.horizontal_wrapped(|ui| {
        let (steps, selected) = (&mut draft.lesson.steps, &mut draft.selected);
        ui.spacing_mut().item_spacing.x = theme::GAP_SMALL;
        for index in 0..steps.len() {
            if widgets::named(
                ui.selectable_label(index == *selected, (index + 1).to_string()),
                &format!("Step {}", index + 1),
            )
            .clicked()
            {
                *selected = index;
            }
        }
        ui.separator();
        let is_tried =
            ui.button("Try it").on_hover_text("Shows this step as the class will see it").clicked();
        if ui
            .button("Use this view")
            .on_hover_text("Keeps the step's words and its exercise")
            .clicked()
            && let Some(view) = recorded(app)
        {
            let Step { text, exercise, .. } = steps[*selected].clone();
            steps[*selected] = Step { text, exercise, ..view };
        }
        for (text, other) in [("Earlier", selected.checked_sub(1)), ("Later", Some(*selected + 1))]
        {
            let other = other.filter(|other| *other < steps.len());
            if ui.add_enabled(other.is_some(), Button::new(text)).clicked()
                && let Some(other) = other
            {
                steps.swap(*selected, other);
                *selected = other;
            }
        }
        if ui.button("Remove the step").clicked() {
            steps.remove(*selected);
            *selected = (*selected).min(steps.len().saturating_sub(1));
        } else if is_tried {
            go_to(app, draft.lesson.clone(), draft.selected);
        }
    });
}

fn exercise_ui(step: &mut Step, ui: &mut Ui) {
    let options = step.formats.iter().map(|Candidate(variant)| variant.label()).collect();
    let kinds = [
        ("No exercise", None),
        ("Decode a texel", Some(Exercise::Decode { texel: [0, 0] })),
        ("Choose the endpoints", Some(Exercise::Endpoints {})),
        ("A question", Some(Exercise::Choice { options, answer: 1, because: String::new() })),
    ];
    widgets::segments_ui(ui, |ui| {
        for (label, exercise) in kinds {
            let is_current = step.exercise.as_ref().map(std::mem::discriminant)
                == exercise.as_ref().map(std::mem::discriminant);
            let mistake = Step { exercise: exercise.clone(), ..step.clone() }.mistake();
            let button = ui.add_enabled(mistake.is_none(), Button::selectable(is_current, label));
            if button
                .on_disabled_hover_text(widgets::capitalized(mistake.unwrap_or_default()))
                .clicked()
                && !is_current
            {
                step.exercise = exercise;
            }
        }
    });
    let [width, height, _] = step.formats.first().map_or([4; 3], |it| it.format().block_size());
    match &mut step.exercise {
        Some(Exercise::Decode { texel: [x, y] }) => {
            widgets::named(
                ui.add(DragValue::new(x).range(0..=width - 1).prefix("column ")),
                "Column of the texel",
            );
            widgets::named(
                ui.add(DragValue::new(y).range(0..=height - 1).prefix("row ")),
                "Row of the texel",
            );
        }
        Some(Exercise::Choice { options, answer, because }) => {
            for (option, number) in options.iter_mut().zip(1..) {
                widgets::named(
                    ui.radio_value(answer, number, ""),
                    &format!("Option {number} is right"),
                )
                .on_hover_text("The right answer");
                widgets::named(
                    ui.add(TextEdit::singleline(option).desired_width(80.0)),
                    &format!("Option {number}"),
                );
            }
            if ui.button("Add an option").clicked() {
                options.push(String::new());
            }
            if ui.add_enabled(options.len() > 1, Button::new("Remove the last")).clicked() {
                options.pop();
                *answer = (*answer).min(options.len());
            }
            widgets::named(
                ui.add(TextEdit::singleline(because).hint_text("Why it is right")),
                "Why it is right",
            );
        }
        _ => {}
    }
    if let Some(mistake) = step.mistake() {
        widgets::notice_ui(ui, &widgets::capitalized(mistake));
    }
}
