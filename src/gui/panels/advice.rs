//! Advice for the current texture: size against quality, and the pick with its reason.

use eframe::egui::{Align2, DragValue, RichText, Ui};
use egui_plot::{HLine, Line, LineStyle, Plot, PlotPoint, Points, Text};

use crate::advise::{self, Platform, Thresholds, Trial};
use crate::gui::app::App;
use crate::gui::command::Command;
use crate::gui::{theme, widgets};
use crate::measure::{Yardstick, size_text};
use crate::prepare::Role;

const PLOT_HEIGHT: f32 = 170.0;
/// How near a click must be to a point, in points.
const REACH: f32 = 18.0;

pub fn platform_ui(platform: &mut Platform, ui: &mut Ui) {
    widgets::combo_ui(ui, "Platform", platform.label(), 104.0, |ui| {
        for option in Platform::ALL {
            ui.selectable_value(platform, option, option.label());
        }
    });
}

pub fn threshold_ui(thresholds: &mut Thresholds, role: Role, ui: &mut Ui) {
    let (yardstick, mut value) = (Yardstick::of(role), thresholds.get(role));
    let control = if yardstick.is_angle {
        DragValue::new(&mut value).range(0.0..=45.0).speed(0.02).suffix("°")
    } else {
        DragValue::new(&mut value).range(0.0..=120.0).speed(0.1).suffix(" dB")
    };
    if widgets::named(ui.add(control.max_decimals(2)), &format!("Threshold for {}", role.label()))
        .changed()
    {
        thresholds.set(role, value);
    }
    ui.weak(format!("{} or {}", yardstick.name, if yardstick.is_angle { "less" } else { "more" }));
}

pub fn advice_ui(app: &mut App, ui: &mut Ui) {
    widgets::section_ui(ui, "Advice", |ui| {
        widgets::command_button_ui(app, ui, Command::Advise, "Advise");
        platform_ui(&mut app.bench.project.platform, ui);
    });
    let platform = app.bench.project.platform;
    let Some(document) =
        app.bench.current().filter(|document| document.advised_for == Some(platform))
    else {
        return;
    };
    let Some(role) = document.loaded().map(|loaded| loaded.reference.role) else { return };
    let listed = document.candidate_trials();
    let (indices, trials): (Vec<usize>, Vec<Trial>) =
        listed.iter().filter_map(|(index, trial)| Some((*index, (*trial)?))).unzip();
    widgets::setting_ui(ui, "Needs", |ui| {
        threshold_ui(&mut app.bench.project.thresholds, role, ui)
    });
    let thresholds = app.bench.project.thresholds;
    let Some(document) = app.bench.current_mut() else { return };

    let selected = indices.iter().position(|index| *index == document.selected);
    if let Some(clicked) = plot_ui(&trials, &indices, selected, role, &thresholds, ui) {
        document.selected = indices[clicked];
    }
    if trials.len() < listed.len() {
        return widgets::hint_ui(ui, &format!("Tried {} of {}…", trials.len(), listed.len()));
    }
    let Some(pick) = advise::pick(&trials, role, &thresholds) else { return };
    if std::mem::take(&mut document.awaits_pick) {
        document.selected = indices[pick.index];
        ui.ctx().request_repaint();
    }
    ui.strong(format!("Pick: {}", trials[pick.index].storage.label()));
    ui.label(RichText::new(&pick.reason).small());
    let own = document.own_pick(platform);
    if let Some(storage) = selected.map(|selected| trials[selected].storage) {
        let mut is_own = own == Some(storage);
        if ui
            .checkbox(&mut is_own, format!("Ship {}", storage.label()))
            .on_hover_text(
                "Make it this texture's format for the platform, in the project and its recipe",
            )
            .changed()
        {
            document.set_own_pick(platform, is_own.then_some(storage));
        }
    }
}

/// Better is always up. Returns the trial that was clicked.
fn plot_ui(
    trials: &[Trial],
    indices: &[usize],
    selected: Option<usize>,
    role: Role,
    thresholds: &Thresholds,
    ui: &mut Ui,
) -> Option<usize> {
    let (palette, yardstick) = (theme::palette(ui), Yardstick::of(role));
    let height = |score: f64| if yardstick.is_angle { -score } else { score };
    let threshold = height(thresholds.get(role));
    // A lossless format has no finite score, so it sits a little above all the others.
    let top = trials
        .iter()
        .map(|trial| height(trial.score))
        .filter(|height| height.is_finite())
        .fold(threshold, f64::max)
        + 6.0;
    let points: Vec<[f64; 2]> = trials
        .iter()
        .map(|trial| [(trial.bytes as f64).log2(), height(trial.score).min(top)])
        .collect();
    let front = advise::front(trials, role);
    let plot = Plot::new("size against quality")
        .height(PLOT_HEIGHT)
        .allow_drag(false)
        .allow_zoom(false)
        .allow_scroll(false)
        .allow_boxed_zoom(false)
        .allow_axis_zoom_drag(false)
        .show_x(false)
        .show_y(false)
        .show_background(false)
        .grid_spacing(24.0..=2000.0)
        .set_margin_fraction([0.12, 0.16].into())
        .x_axis_formatter(|mark, _| size_text(mark.value.exp2() as u64))
        .y_axis_formatter(|mark, _| {
            if yardstick.is_angle {
                format!("{:.1}°", mark.value.abs())
            } else {
                format!("{:.0} dB", mark.value)
            }
        });
    let shown = plot.show(ui, |plot| {
        plot.hline(
            HLine::new("Threshold", threshold)
                .color(palette.warning)
                .style(LineStyle::dashed_dense()),
        );
        plot.line(
            Line::new("Best front", front.iter().map(|index| points[*index]).collect::<Vec<_>>())
                .color(palette.accent),
        );
        for (index, point) in points.iter().enumerate() {
            if selected == Some(index) {
                plot.points(
                    Points::new("Selected", *point)
                        .radius(7.5)
                        .filled(false)
                        .color(palette.strong_text),
                );
            }
            plot.points(
                Points::new("Candidate", *point).radius(4.0).color(if front.contains(&index) {
                    palette.accent
                } else {
                    palette.weak_text
                }),
            );
            let number = RichText::new(format!("{}   ", indices[index] + 1)).small();
            plot.text(
                Text::new("Number", PlotPoint::from(*point), number)
                    .color(palette.text)
                    .anchor(Align2::RIGHT_BOTTOM),
            );
        }
    });
    let pointer = shown.response.hover_pos()?;
    let distances = points.iter().map(|point| {
        shown.transform.position_from_point(&PlotPoint::from(*point)).distance(pointer)
    });
    let (nearest, _) = distances
        .enumerate()
        .filter(|(_, distance)| *distance < REACH)
        .min_by(|a, b| a.1.total_cmp(&b.1))?;
    let trial = &trials[nearest];
    let tip = format!(
        "{}\n{}, {}",
        trial.storage.label(),
        size_text(trial.bytes),
        yardstick.text(trial.score)
    );
    shown.response.on_hover_text_at_pointer(tip).clicked().then_some(nearest)
}
