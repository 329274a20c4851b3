//! The list of candidates, each with its verdict, its sizes and its quality or progress.

use eframe::egui::text::LayoutJob;
use eframe::egui::{
    self, Align, Align2, Button, Layout, Rect, RichText, Sense, Ui, UiBuilder, vec2,
};

use crate::choose::Verdict;
use crate::gui::app::App;
use crate::gui::command::Command;
use crate::gui::{theme, widgets};
use crate::measure::size_text;
use crate::workbench::{Document, Status};

const ROW_HEIGHT: f32 = 28.0;
const VERDICT_LINE: f32 = 14.0;
/// Past this share of the window's height, only the selected candidate's verdict gets two lines.
const MOST_SHARE: f32 = 0.55;
const SIZE_WIDTH: f32 = 84.0;
const QUALITY_WIDTH: f32 = 68.0;

enum Action {
    Select,
    Remove,
    SetCancelled(bool),
    /// Puts it in the original's place.
    CompareWith,
    /// Selects it, and then does this.
    Run(Command),
    ShowSpot([u32; 2]),
}

/// The lab has no room for verdicts.
pub fn candidate_list_ui(app: &mut App, ui: &mut Ui) {
    let Some(document) = app.bench.documents.current() else { return };
    if document.candidates.is_empty() {
        widgets::hint_ui(
            ui,
            "None yet. Add a format to encode this texture with, or a file to compare it with.",
        );
    }
    let mut action = None;
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing.y = 2.0;
        for index in 0..document.candidates.len() {
            action =
                row_ui(app, document, index, ui).map(|action| (index, action)).or(action.take());
        }
    });
    let Some(document) = app.bench.documents.current_mut() else { return };
    match action {
        Some((index, Action::Run(command))) => {
            document.selected = index;
            app.commands.push(command);
        }
        Some((index, Action::ShowSpot(texel))) => {
            document.selected = index;
            if let Some(size) = document.trial(index).map(|trial| trial.reference_size) {
                app.show_spot(texel, size);
            }
        }
        Some((index, Action::CompareWith)) => document.set_against(Some(index)),
        Some((index, Action::Select)) => document.selected = index,
        Some((index, Action::Remove)) => document.remove_candidate(index),
        Some((index, Action::SetCancelled(cancelled))) => {
            document.candidates[index].cancelled = cancelled
        }
        None => {}
    }
}

fn row_ui(app: &App, document: &Document, index: usize, ui: &mut Ui) -> Option<Action> {
    let (thresholds, target) = (&app.bench.project.goals.thresholds, app.bench.project.target());
    let height_with = |lines: u8| ROW_HEIGHT + f32::from(lines) * (VERDICT_LINE + 2.0);
    let has_room = document.candidates.len() as f32 * height_with(2)
        <= MOST_SHARE * ui.ctx().content_rect().height();
    let verdict_lines = match has_room || index == document.selected {
        _ if app.lab.is_open => 0,
        true => 2,
        false => 1,
    };
    let height = height_with(verdict_lines);
    let (palette, candidate) = (theme::palette(ui), &document.candidates[index]);
    let (label, is_selected) = (candidate.label(), index == document.selected);
    let (card, _) = ui.allocate_exact_size(vec2(ui.available_width(), height), Sense::hover());
    let (rect, below) = card.split_top_bottom_at_y(card.top() + ROW_HEIGHT);
    let response = ui.interact(rect, egui::Id::unique(("candidate", index)), Sense::click());
    let response = widgets::named(response, &format!("Candidate {}: {label}", index + 1));
    let fill = match (is_selected, ui.rect_contains_pointer(card) || response.has_focus()) {
        (true, _) => palette.selection,
        (false, true) => palette.hovered,
        (false, false) => palette.raised,
    };
    ui.painter().rect_filled(card, theme::RADIUS, fill);
    let mut action = response.clicked().then_some(Action::Select);
    response.context_menu(|ui| {
        if ui
            .add_enabled(document.candidates.len() > 1, Button::new("Compare the others with this"))
            .clicked()
        {
            action = Some(Action::CompareWith);
        }
        for command in
            [Command::Export, Command::BlindTest, Command::ToggleLab, Command::RemoveCandidate]
        {
            if ui.add_enabled(app.is_enabled(command), Button::new(command.label())).clicked() {
                action = Some(Action::Run(command));
            }
        }
    });
    if verdict_lines > 0
        && let Some(verdict) = document.verdict(index, thresholds)
    {
        action = verdict_ui(&verdict, index, below, verdict_lines, ui).or(action);
    }

    let inner = Rect::from_min_max(rect.min + vec2(theme::GAP, 0.0), rect.max - vec2(2.0, 0.0));
    let ui = &mut ui.new_child(
        UiBuilder::new()
            .id_salt(index)
            .max_rect(inner)
            .layout(Layout::right_to_left(Align::Center)),
    );
    ui.spacing_mut().item_spacing.x = 2.0;
    ui.spacing_mut().button_padding.x = theme::GAP_SMALL;
    let remove = ui
        .add(Button::new(RichText::new("×").weak()).frame_when_inactive(false))
        .on_hover_text("Remove  (Delete)");
    if widgets::named(remove, &format!("Remove {label}")).clicked() {
        action = Some(Action::Remove);
    }
    let run = document.run(index);
    column_ui(ui, QUALITY_WIDTH, |ui| match run.map(|run| run.map(|run| (run, run.status()))) {
        None => drop(ui.weak("working…")),
        Some(Err(error) | Ok((_, Status::Failed(error)))) => {
            drop(ui.colored_label(palette.error, "failed").on_hover_text(error.to_string()))
        }
        Some(Ok((_, Status::Encoding(done)))) => {
            let bar = Rect::from_min_size(
                rect.left_bottom() - vec2(0.0, 3.0),
                vec2(rect.width() * done, 3.0),
            );
            ui.painter().rect_filled(
                bar,
                1.0,
                if candidate.cancelled { palette.weak_text } else { palette.accent },
            );
            if ui.small_button(if candidate.cancelled { "Resume" } else { "Cancel" }).clicked() {
                action = Some(Action::SetCancelled(!candidate.cancelled));
            }
        }
        Some(Ok((run, Status::Encoded))) => {
            let text = run
                .figures(app.place.surface)
                .map_or("…".to_owned(), |figures| figures.headline());
            let judged = document.trial(index).zip(document.effective_role());
            match judged.and_then(|(trial, role)| thresholds.first_failure(role, &trial)) {
                Some(check) => ui
                    .colored_label(palette.warning, text)
                    .on_hover_text(format!("Fails on {}", check.name())),
                None => ui.weak(text).on_hover_text("More decibels are better, and above about 40 few people see a difference. Fewer degrees are better, and under 1 is good."),
            };
        }
    });
    let (room, sizes) = ui.allocate_exact_size(vec2(SIZE_WIDTH, ROW_HEIGHT), Sense::hover());
    if let Some(Ok(run)) = run {
        let download = run.summary().and_then(|summary| summary.download).map(|it| it.text());
        let (gpu, middle) = (size_text(run.gpu_bytes()), room.right_center());
        let line = |anchor, text: String| {
            ui.painter().text(middle, anchor, text, theme::TEXT_SMALL, palette.weak_text)
        };
        line(
            if download.is_some() { Align2::RIGHT_BOTTOM } else { Align2::RIGHT_CENTER },
            gpu.clone(),
        );
        let mut tip = format!("{gpu} on the GPU");
        if let Some(download) = download {
            line(Align2::RIGHT_TOP, format!("{download} zipped"));
            tip += &format!(", {download} to download");
        }
        widgets::named(sizes, &tip).on_hover_text(tip);
    }
    ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
        ui.weak(RichText::new((index + 1).to_string()).small());
        ui.add_space(theme::GAP_SMALL);
        let format = candidate.plan.variant().map(|variant| variant.settings.format);
        let refusal = format.and_then(|format| target.refusal(format, document.is_color()));
        let mut text = RichText::new(&label).color(palette.strong_text);
        if let Some(refusal) = refusal {
            text = text.strikethrough().color(palette.weak_text);
            response.on_hover_text(refusal);
        }
        ui.add(egui::Label::new(text).truncate().sense(Sense::empty()));
    });
    action
}

fn verdict_ui(verdict: &Verdict, index: usize, area: Rect, lines: u8, ui: &Ui) -> Option<Action> {
    let palette = theme::palette(ui);
    let response = ui.interact(area, egui::Id::unique(("verdict", index)), Sense::click());
    let color = match verdict.spot {
        Some(_) if response.hovered() || response.has_focus() => palette.strong_text,
        _ if verdict.fails_a_gate => palette.warning,
        _ => palette.text,
    };
    let width = area.width() - 2.0 * theme::GAP;
    let mut job = LayoutJob::simple(verdict.text.clone(), theme::TEXT_SMALL, color, width);
    job.wrap.max_rows = lines.into();
    ui.painter().galley(area.min + vec2(theme::GAP, 0.0), ui.painter().layout_job(job), color);
    let response = widgets::named(response, &verdict.text).on_hover_text(&verdict.text);
    match verdict.spot {
        Some(texel) => response
            .on_hover_cursor(egui::CursorIcon::PointingHand)
            .clicked()
            .then_some(Action::ShowSpot(texel)),
        None => response.clicked().then_some(Action::Select),
    }
}

fn column_ui(ui: &mut Ui, width: f32, add_contents: impl FnOnce(&mut Ui)) {
    ui.allocate_ui_with_layout(
        vec2(width, ROW_HEIGHT),
        Layout::right_to_left(Align::Center),
        |ui| {
            ui.set_min_width(width);
            add_contents(ui);
        },
    );
}
