//! Size against quality: each candidate as a point, and the selected one's format as a curve.

use eframe::egui::{Align2, RichText, Ui};
use egui_plot::{
    GridInput, GridMark, HLine, Line, LineStyle, Plot, PlotPoint, PlotUi, Points, Text,
};

use super::plot_labels::{number_labels, quality_step, size_marks};
use crate::choose::{self, Thresholds};
use crate::codec::EncodeSettings;
use crate::gui::{theme, widgets};
use crate::measure::{RoleMetric, size_text};
use crate::pipeline::{Cost, Curve, CurvePoint, Trial};
use crate::prepare::Role;

const HEIGHT: f32 = 132.0;
/// How near a click must be to a candidate, and to the curve, in points.
const REACH: [f32; 2] = [10.0, 14.0];

pub enum Click {
    Trial(usize),
    Curve(EncodeSettings),
}

pub struct Chart<'a> {
    pub trials: &'a [Trial],
    /// Each one's place in the list of candidates.
    pub numbers: &'a [usize],
    pub selected: Option<usize>,
    pub role: Role,
    pub thresholds: &'a Thresholds,
    /// With the selected candidate's settings, and its place on the curve.
    pub curve: Option<(Curve, EncodeSettings, f32)>,
}

impl Chart<'_> {
    /// Better is always up.
    fn height(&self, score: f64) -> f64 {
        if RoleMetric::of(self.role).is_angle { -score } else { score }
    }

    /// Colour is plotted by what it is picked by, except beside a curve, which is known in decibels.
    fn is_by_eye(&self) -> bool {
        self.thresholds.score(self.role).is_none()
            && self.curve.is_none()
            && self.trials.iter().all(|trial| trial.seen.ssimulacra2.is_some())
    }

    fn threshold(&self) -> Option<f64> {
        let by_eye = self.is_by_eye().then(|| self.thresholds.least_ssimulacra2());
        by_eye.or(self.thresholds.score(self.role))
    }

    fn on_curve(&self, point: CurvePoint) -> [f64; 2] {
        [point.download_bytes.log2(), self.height(point.score)]
    }

    pub fn ui(&self, by_download: &mut bool, ui: &mut Ui) -> Option<Click> {
        widgets::setting_ui(ui, "Plot", |ui| {
            widgets::choice_ui(ui, by_download, [false, true], |it| {
                if it { "By download" } else { "By memory" }.to_owned()
            });
        });
        let is_by_eye = self.is_by_eye();
        let size =
            |it: &Trial| if *by_download { it.download_bytes } else { Some(it.cost.gpu_bytes) };
        let sized = |(index, trial): (usize, &Trial)| {
            let score = trial.seen.ssimulacra2.filter(|_| is_by_eye).unwrap_or(trial.score);
            Some((index, Trial { cost: Cost::of_blocks(size(trial)?), score, ..trial.clone() }))
        };
        let (indices, trials): (Vec<usize>, Vec<Trial>) =
            self.trials.iter().enumerate().filter_map(sized).unzip();
        // A lossless format has no finite score, so it sits a little above all the others.
        let finite = trials.iter().map(|it| self.height(it.score)).filter(|it| it.is_finite());
        let floor = self.threshold().unwrap_or(Thresholds::usual_score(self.role));
        let top = finite.fold(self.height(floor), f64::max) + 6.0;
        let point = |it: &Trial| [(it.cost.bytes as f64).log2(), self.height(it.score).min(top)];
        let points: Vec<_> = trials.iter().map(point).collect();
        let (palette, metric) = (theme::palette(ui), RoleMetric::of(self.role));
        let is_empty = trials.is_empty() && self.curve.is_none();
        let shown = plot(metric, is_by_eye, is_empty)
            .show(ui, |plot| self.draw(plot, palette, &indices, &trials, &points));

        let pointer = shown.response.hover_pos()?;
        let distance = |point: [f64; 2]| {
            shown.transform.position_from_point(&PlotPoint::from(point)).distance(pointer)
        };
        let reach = if self.curve.is_some() { REACH[0] } else { 2.0 * REACH[0] };
        let (tip, click) = match nearest(points.iter().map(|it| distance(*it)).zip(0..), reach) {
            Some(nearest) => {
                let Trial { variant, cost, .. } = &trials[nearest];
                let tip = format!(
                    "{}\n{}, {}",
                    variant.label(),
                    size_text(cost.bytes),
                    self.thresholds.headline(self.role, &self.trials[indices[nearest]])
                );
                (tip, Click::Trial(indices[nearest]))
            }
            None => {
                let (curve, settings, _) = self.curve.as_ref()?;
                let along = (0..=100_u8).map(|step| curve.at(f32::from(step) / 100.0));
                let point = nearest(along.map(|it| (distance(self.on_curve(it)), it)), REACH[1])?;
                let (settings, size) =
                    (settings.at_rate_setting(point.place), size_text(point.download_bytes as u64));
                (
                    format!("{}\nAbout {size}, {}", settings.label(), metric.text(point.score)),
                    Click::Curve(settings),
                )
            }
        };
        shown.response.on_hover_text_at_pointer(tip).clicked().then_some(click)
    }

    fn draw(
        &self,
        plot: &mut PlotUi,
        palette: &theme::Palette,
        indices: &[usize],
        trials: &[Trial],
        points: &[[f64; 2]],
    ) {
        if let Some(score) = self.threshold() {
            let threshold = HLine::new("Threshold", self.height(score));
            plot.hline(threshold.style(LineStyle::dashed_dense()).color(palette.warning));
        }
        let (front, ring) = (choose::front(trials, self.role), |at: [f64; 2]| {
            Points::new("Selected", at).radius(7.5).filled(false).color(palette.strong_text)
        });
        let selected =
            indices.iter().position(|it| Some(*it) == self.selected).map(|it| points[it]);
        match &self.curve {
            Some((curve, _, place)) => {
                let line: Vec<_> = curve.0.iter().map(|it| self.on_curve(*it)).collect();
                plot.line(Line::new("Curve", line).color(palette.text).width(2.0_f32));
                plot.points(ring(selected.unwrap_or(self.on_curve(curve.at(*place)))));
            }
            None => {
                let best: Vec<_> = front.iter().map(|index| points[*index]).collect();
                plot.line(Line::new("Best front", best).color(palette.accent));
                selected.into_iter().for_each(|at| plot.points(ring(at)));
            }
        }
        for (index, point) in points.iter().enumerate() {
            let color = match self.thresholds.is_met(self.role, &self.trials[indices[index]]) {
                false => palette.warning,
                true if front.contains(&index) => palette.accent,
                true => palette.weak_text,
            };
            plot.points(Points::new("Candidate", *point).radius(4.0).color(color));
        }
        let placed = |(point, index): (&[f64; 2], &usize)| {
            (plot.screen_from_plot(PlotPoint::from(*point)), self.numbers[*index] + 1)
        };
        let placed: Vec<_> = points.iter().zip(indices).map(placed).collect();
        for (index, numbers) in number_labels(&placed) {
            let numbers = RichText::new(format!("{numbers}   ")).small();
            let text = Text::new("Number", PlotPoint::from(points[index]), numbers);
            plot.text(text.color(palette.text).anchor(Align2::RIGHT_BOTTOM));
        }
    }
}

fn nearest<T>(distances: impl Iterator<Item = (f32, T)>, reach: f32) -> Option<T> {
    distances.filter(|it| it.0 < reach).min_by(|a, b| a.0.total_cmp(&b.0)).map(|it| it.1)
}

fn plot(metric: RoleMetric, is_by_eye: bool, is_empty: bool) -> Plot<'static> {
    Plot::new("size against quality")
        .height(HEIGHT)
        .allow_drag(false)
        .allow_zoom(false)
        .allow_scroll(false)
        .allow_boxed_zoom(false)
        .allow_axis_zoom_drag(false)
        .show_x(false)
        .show_y(false)
        .show_background(false)
        .show_grid([!is_empty, true])
        .grid_spacing(24.0..=2000.0)
        .set_margin_fraction([0.12, 0.16].into())
        .x_grid_spacer(|GridInput { bounds: (from, to), .. }| {
            let mark = |bytes: f64| GridMark { value: bytes.log2(), step_size: (to - from) / 3.0 };
            size_marks([from, to]).into_iter().map(mark).collect()
        })
        .x_axis_formatter(move |mark, range| {
            // The panel's edge would cut such a label.
            let is_at_edge = range.end() - mark.value < 0.11 * (range.end() - range.start());
            let bytes = mark.value.exp2().round() as u64;
            if is_empty || is_at_edge { String::new() } else { size_text(bytes) }
        })
        .y_grid_spacer(egui_plot::uniform_grid_spacer(move |input| {
            [quality_step(input.bounds.1 - input.bounds.0, metric); 3]
        }))
        .y_axis_formatter(move |mark, _| match metric.is_angle {
            true => format!("{:.1}°", mark.value.abs()),
            false if is_by_eye => format!("{:.0}", mark.value),
            false => format!("{:.0} dB", mark.value),
        })
}
