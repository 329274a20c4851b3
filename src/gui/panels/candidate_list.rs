//! The list of candidates, each with its sizes and its quality or progress.

use eframe::egui::{
    self, Align, Align2, Button, Layout, Rect, RichText, Sense, Ui, UiBuilder, vec2,
};

use crate::choose::{Target, Thresholds};
use crate::gui::{theme, widgets};
use crate::measure::size_text;
use crate::texture::SurfaceId;
use crate::workbench::{Document, Status};

const ROW_HEIGHT: f32 = 28.0;
const SIZE_WIDTH: f32 = 62.0;
const QUALITY_WIDTH: f32 = 68.0;

enum Action {
    Select,
    Remove,
    SetCancelled(bool),
}

pub fn candidate_list_ui(
    document: &mut Document,
    ui: &mut Ui,
    surface: SurfaceId,
    thresholds: &Thresholds,
    target: Target,
) {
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
            action = row_ui(document, index, surface, thresholds, target, ui)
                .map(|action| (index, action))
                .or(action.take());
        }
    });
    match action {
        Some((index, Action::Select)) => document.selected = index,
        Some((index, Action::Remove)) => document.remove_candidate(index),
        Some((index, Action::SetCancelled(cancelled))) => {
            document.candidates[index].cancelled = cancelled
        }
        None => {}
    }
}

fn row_ui(
    document: &Document,
    index: usize,
    surface: SurfaceId,
    thresholds: &Thresholds,
    target: Target,
    ui: &mut Ui,
) -> Option<Action> {
    let (palette, candidate) = (theme::palette(ui), &document.candidates[index]);
    let (label, is_selected) = (candidate.label(), index == document.selected);
    let (rect, response) =
        ui.allocate_exact_size(vec2(ui.available_width(), ROW_HEIGHT), Sense::click());
    let response = widgets::named(response, &format!("Candidate {}: {label}", index + 1));
    let fill = match (is_selected, response.contains_pointer() || response.has_focus()) {
        (true, _) => palette.selection,
        (false, true) => palette.hovered,
        (false, false) => palette.raised,
    };
    ui.painter().rect_filled(rect, theme::RADIUS, fill);
    let mut action = response.clicked().then_some(Action::Select);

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
            let text = run.figures(surface).map_or("…".to_owned(), |figures| figures.headline());
            let trial = candidate.plan.variant().and_then(|variant| run.trial(variant));
            let judged = trial.zip(document.effective_role());
            match judged.and_then(|(trial, role)| thresholds.first_failure(role, &trial)) {
                Some(check) => ui
                    .colored_label(palette.warning, text)
                    .on_hover_text(format!("Fails on {}", check.name())),
                None => ui.label(text),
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
            line(Align2::RIGHT_TOP, format!("↓ {download}"));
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
