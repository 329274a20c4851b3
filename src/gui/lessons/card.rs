//! The card above the picture: a step's words, its exercise, and the way on.

use eframe::egui::{Align, Button, FontId, Key, Label, Layout, RichText, TextEdit, Ui, vec2};

use super::{Answer, finish, turn};
use crate::gui::app::App;
use crate::gui::{theme, widgets};
use crate::lesson::{Exercise, decoded_texel, goal, is_decoded};
use crate::workbench::LabBlock;

const BUTTONS_WIDTH: f32 = 170.0;
/// A title and two lines, so that most steps leave the picture where it is.
const LINES: f32 = 3.8;
/// While presenting, letters are this share of the window's height.
const PRESENTED_SIZE: f32 = 1.0 / 38.0;

pub fn card_ui(app: &mut App, ui: &mut Ui) {
    let Some(progress) = &app.lesson else { return };
    let step = progress.step().clone();
    let (number, count) = (progress.step + 1, progress.lesson.steps.len());
    let title = format!("{}, {number} of {count}", progress.lesson.title);
    let presented = (ui.ctx().content_rect().height() * PRESENTED_SIZE).round();
    let font = FontId::proportional(if app.is_presenting {
        presented.max(theme::TEXT_LARGE.size)
    } else {
        theme::TEXT_LARGE.size
    });
    let height = font.size * LINES;
    // The card has the colour that buttons have elsewhere.
    ui.visuals_mut().widgets.inactive.weak_bg_fill = ui.visuals().panel_fill;
    ui.horizontal_top(|ui| {
        let width = ui.available_width() - if app.is_presenting { 0.0 } else { BUTTONS_WIDTH };
        ui.allocate_ui_with_layout(vec2(width, height), Layout::top_down(Align::Min), |ui| {
            ui.set_min_size(vec2(width, height));
            ui.spacing_mut().item_spacing.y = 2.0;
            ui.horizontal(|ui| {
                ui.label(RichText::new(title).color(theme::palette(ui).accent));
                if app.is_presenting {
                    ui.weak("PageDown goes on, and Esc brings the panels back.");
                }
            });
            ui.add(Label::new(RichText::new(step.paragraph()).font(font.clone()).strong()).wrap());
            if let Some(exercise) = &step.exercise {
                ui.add_space(theme::GAP_SMALL);
                ui.style_mut().override_font_id = Some(font);
                ui.horizontal_wrapped(|ui| exercise_ui(app, exercise, ui));
            }
        });
        if !app.is_presenting {
            ui.allocate_ui_with_layout(
                vec2(ui.available_width(), height),
                Layout::right_to_left(Align::Center),
                |ui| buttons_ui(app, number == 1, number == count, ui),
            );
        }
    });
}

fn buttons_ui(app: &mut App, is_first: bool, is_last: bool, ui: &mut Ui) {
    let close =
        widgets::named(ui.button("×"), "Leave the lesson").on_hover_text("Leave the lesson");
    let next = ui
        .add(widgets::primary_button(ui, if is_last { "Finish" } else { "Next" }))
        .on_hover_text("PageDown");
    let back = ui.add_enabled(!is_first, Button::new("Back")).on_hover_text("PageUp");
    if close.clicked() {
        finish(app);
    } else if next.clicked() || back.clicked() {
        turn(app, next.clicked());
    }
}

fn outcome_ui(is_right: bool, text: &str, ui: &mut Ui) {
    let palette = theme::palette(ui);
    ui.colored_label(if is_right { palette.accent } else { palette.warning }, text);
}

fn exercise_ui(app: &mut App, exercise: &Exercise, ui: &mut Ui) {
    let Some(Answer { typed, is_right, is_revealed }) =
        app.lesson.as_mut().map(|it| &mut it.answer)
    else {
        return;
    };
    match exercise {
        Exercise::Choice { options, answer, because } => {
            for (option, number) in options.iter().zip(1..) {
                if ui.add(Button::new(option).selected(*is_revealed && number == *answer)).clicked()
                {
                    *is_right = Some(number == *answer);
                    *is_revealed |= number == *answer;
                }
            }
            match is_right {
                Some(true) => outcome_ui(true, &format!("Right. {because}"), ui),
                Some(false) => outcome_ui(false, "Not that one. Try again.", ui),
                None => {}
            }
        }
        Exercise::Decode { texel } => {
            let Some(scratch) = &app.lab.scratch else { return };
            let (_, values) =
                decoded_texel(scratch.current().input.format, scratch.block(), *texel);
            let field = widgets::named(
                ui.add(TextEdit::singleline(typed).hint_text("Each channel, 0 to 255")),
                "Your answer",
            );
            if ui.button("Check").clicked()
                || field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter))
            {
                *is_right = Some(is_decoded(typed, &values));
                *is_revealed |= *is_right == Some(true);
            }
            *is_revealed |= ui.add_enabled(!*is_revealed, Button::new("Show the answer")).clicked();
            let answer = values.iter().map(u8::to_string).collect::<Vec<_>>().join(" ");
            match is_right {
                Some(true) => outcome_ui(true, &format!("Right: {answer}."), ui),
                _ if *is_revealed => outcome_ui(true, &format!("It is {answer}."), ui),
                Some(false) => outcome_ui(false, "Not yet. Check each channel.", ui),
                None => {}
            }
        }
        Exercise::Endpoints {} => {
            let Some(scratch) = &mut app.lab.scratch else { return };
            let Some((own, encoders)) = scratch.current().error().zip(scratch.original().error())
            else {
                return;
            };
            let LabBlock { input, source: Some(source) } = scratch.original() else { return };
            let Ok(goal) = goal(input, source) else { return };
            if ui.button("Start again").clicked() {
                scratch.start_from_bounding_box();
            }
            if ui.button("Show the answer").clicked() {
                scratch.reset();
            }
            let is_reached = own <= goal;
            let verdict =
                if is_reached { "Well done".to_owned() } else { format!("Aim for {goal:.1}") };
            outcome_ui(
                is_reached,
                &format!("Your error is {own:.1}. {verdict}; the encoder's is {encoders:.1}."),
                ui,
            );
        }
    }
}
