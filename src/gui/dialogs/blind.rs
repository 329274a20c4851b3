//! The blind test: which of two unnamed pictures is the one between them?

use std::sync::Arc;

use eframe::egui::emath::GuiRounding;
use eframe::egui::{self, Color32, Key, Sense, TextureOptions, Ui, Vec2, vec2};

use super::{buttons_ui, title_ui};
use crate::choose::{BlindTest, ROUNDS};
use crate::gui::app::App;
use crate::gui::images::{WHOLE_IMAGE, color_image};
use crate::gui::{theme, widgets};
use crate::pipeline::Trial;
use crate::prepare::Role;
use crate::texture::{Rect, SurfaceId};
use crate::view::{Display, Picture, render};
use crate::workbench::Subject;

/// Three fit in the smallest window.
const PANE_SIDES: egui::Rangef = egui::Rangef { min: 236.0, max: 384.0 };

struct Contestant {
    label: String,
    subject: Subject,
    trial: Trial,
}

pub struct BlindDialog {
    role: Role,
    /// The worst first.
    contestants: Vec<Contestant>,
    /// `None` searches them all.
    tested: Option<usize>,
    /// `None` is the original.
    against: Option<usize>,
    /// Screen pixels a texel.
    zoom: u32,
    test: Option<BlindTest>,
    /// This round's: the picture to match, and the other.
    pictures: Option<[Arc<Display>; 2]>,
}

impl BlindDialog {
    /// `None` until a candidate has been measured.
    pub fn new(app: &App) -> Option<Self> {
        let document = app.bench.documents.current()?;
        let (role, thresholds) = (document.effective_role()?, app.bench.project.goals.thresholds);
        let contestant = |index: usize| {
            let (label, trial) = (document.candidates[index].label(), document.trial(index)?);
            let subject = document.against_original(index, SurfaceId::default())?;
            Some((index, Contestant { label, subject, trial }))
        };
        let mut ranked: Vec<_> = (0..document.candidates.len()).filter_map(contestant).collect();
        let merit = |it: &Contestant| thresholds.merit(role, &it.trial);
        ranked.sort_by(|a, b| merit(&a.1).total_cmp(&merit(&b.1)));
        let tested = ranked.iter().position(|(index, _)| *index == document.selected);
        let contestants: Vec<_> = ranked.into_iter().map(|(_, contestant)| contestant).collect();
        (!contestants.is_empty()).then_some(Self {
            role,
            contestants,
            tested,
            against: None,
            zoom: 2,
            test: None,
            pictures: None,
        })
    }

    pub fn ui(&mut self, app: &mut App, ui: &mut Ui) {
        match self.test.as_ref().map(BlindTest::candidate) {
            None => self.start_ui(ui),
            Some(Some(candidate)) => self.round_ui(app, self.tested.unwrap_or(candidate), ui),
            Some(None) => self.result_ui(app, ui),
        }
    }

    fn start_ui(&mut self, ui: &mut Ui) {
        title_ui(ui, "Blind test", 420.0);
        ui.label(format!("In each of {ROUNDS} rounds, say which of two pictures is the same as the one between them."));
        let contestants = &self.contestants;
        let all = || [None].into_iter().chain((0..contestants.len()).map(Some));
        let name = |choice: Option<usize>, otherwise: &str| {
            choice.map_or(otherwise.to_owned(), |index| contestants[index].label.clone())
        };
        widgets::setting_ui(ui, "Test", |ui| {
            widgets::list_ui(ui, "Candidate to test", &mut self.tested, all(), |it| {
                name(it, "All: find where I stop seeing it")
            });
        });
        self.against =
            self.against.filter(|index| self.tested.is_some_and(|tested| tested != *index));
        if self.tested.is_some() {
            widgets::setting_ui(ui, "Against", |ui| {
                let others = all().filter(|it| *it != self.tested);
                widgets::list_ui(ui, "Picture to tell it from", &mut self.against, others, |it| {
                    name(it, "The original")
                });
            });
        }
        widgets::setting_ui(ui, "Zoom", |ui| {
            widgets::choice_ui(ui, &mut self.zoom, [1, 2, 4], |zoom| format!("{}%", zoom * 100));
        });
        ui.add_space(theme::GAP);
        if ui.add(widgets::primary_button(ui, "Start")).clicked() {
            let count = if self.tested.is_some() { 1 } else { self.contestants.len() };
            self.test = Some(BlindTest::new(count));
        }
    }

    fn round_ui(&mut self, app: &mut App, tested: usize, ui: &mut Ui) {
        let Some(test) = &mut self.test else { return };
        let (gap, scale) = (ui.spacing().item_spacing.x, ui.pixels_per_point());
        let room = ui.ctx().content_rect().size() - vec2(6.0 * theme::GAP_LARGE, 160.0);
        let side = PANE_SIDES.clamp((room.x / 3.0).min(room.y).floor());
        title_ui(ui, &format!("Round {} of {ROUNDS}", test.round() + 1), 3.0 * side + 2.0 * gap);
        ui.label("Click the picture that is the same as the middle one, or press its arrow key. Guess if you must.");

        let subject = &self.contestants[tested].subject;
        let [matched, other] = self.pictures.get_or_insert_with(|| {
            let figures = subject.run.as_ref().and_then(|run| run.figures(subject.surface));
            let worst = figures.as_ref().map_or(&[][..], |figures| &figures.worst_blocks);
            let spot = test.spot(worst, subject.size());
            let area = Rect::around(spot, (side * scale) as u32 / self.zoom, subject.size());
            let draw = |subject: &Subject, picture| {
                let size = [area.width, area.height];
                Arc::new(
                    subject.with_scene(|scene| render(scene, picture, &app.view.look, area, size)),
                )
            };
            let matched = match self.against {
                Some(index) => draw(&self.contestants[index].subject, Picture::Decoded),
                None => draw(subject, Picture::Reference),
            };
            [matched, draw(subject, Picture::Decoded)]
        });
        let mut sides = [&*other; 2];
        sides[test.matching_side()] = matched;
        let panes = [
            ("Left picture", sides[0], Some(0)),
            ("Middle picture", &*matched, None),
            ("Right picture", sides[1], Some(1)),
        ];
        let mut answer = [Key::ArrowLeft, Key::ArrowRight]
            .into_iter()
            .position(|key| ui.input(|it| it.key_pressed(key)));
        ui.horizontal(|ui| {
            for (name, picture, choice) in panes {
                let sense = if choice.is_some() { Sense::CLICK } else { Sense::hover() };
                let (frame, response) = ui.allocate_exact_size(Vec2::splat(side), sense);
                let size =
                    vec2(picture.width as f32, picture.height as f32) * self.zoom as f32 / scale;
                let rect = egui::Rect::from_min_size(
                    (frame.center() - size / 2.0).round_to_pixels(scale),
                    size,
                );
                let texture =
                    app.images.derived(ui.ctx(), &[picture], 0, TextureOptions::NEAREST, || {
                        color_image(picture)
                    });
                app.images.paint_checker(ui.painter(), rect);
                ui.painter().image(texture, rect, WHOLE_IMAGE, Color32::WHITE);
                if widgets::named(response, name).clicked() {
                    answer = choice;
                }
            }
        });
        if let Some(side) = answer {
            test.answer(side);
            self.pictures = None;
            ui.ctx().request_repaint();
        }
    }

    fn result_ui(&mut self, app: &mut App, ui: &mut Ui) {
        let Some(test) = &self.test else { return };
        title_ui(ui, "What you saw", 420.0);
        for (candidate, score) in &test.scores {
            ui.strong(&self.contestants[self.tested.unwrap_or(*candidate)].label);
            ui.label(score.text());
        }
        let unseen = test.worst_unseen().filter(|_| self.tested.is_none());
        let Some(Contestant { label, trial, .. }) = unseen.map(|index| &self.contestants[index])
        else {
            ui.add_space(theme::GAP);
            if ui.button("Another test").clicked() {
                self.test = None;
            }
            return;
        };
        let thresholds = &mut app.bench.project.goals.thresholds;
        widgets::divider_ui(ui);
        ui.label(format!(
            "You stop seeing a difference at {label}, which scores {}. Advice can ask that much of the role {}.",
            thresholds.headline(self.role, trial),
            self.role.label()
        ));
        if buttons_ui(ui, &["Make it the threshold"], true).is_some() {
            thresholds.accept(self.role, trial);
        }
    }
}
