//! The real window with no display. A frame is all that the UI thread does, up to the triangles.

use std::hint::black_box;
use std::path::Path;
use std::time::{Duration, Instant};

use eframe::egui::{self, pos2, vec2};

use crate::codec::{EncodeSettings, Quality};
use crate::gui::App;
use crate::workbench::{Plan, Status};
use crate::{Format, Result};

pub struct Window {
    context: egui::Context,
    app: App,
    opened: Instant,
    /// In points.
    pub size: [f32; 2],
    events: Vec<egui::Event>,
}

impl Window {
    pub fn open(path: &Path) -> Result<Self> {
        let context = egui::Context::default();
        Ok(Self {
            app: App::new(&context, vec![path.to_owned()], None)?,
            context,
            opened: Instant::now(),
            size: [1920.0, 1080.0],
            events: Vec::new(),
        })
    }

    /// The window alone, for a harness that has its own context and input.
    pub fn app(context: &egui::Context, path: &Path) -> Result<impl eframe::App + use<>> {
        App::new(context, vec![path.to_owned()], None)
    }

    /// Draws a frame, and gives its time and the number of pictures that it uploaded.
    pub fn frame(&mut self) -> (Duration, usize) {
        let screen_rect = Some(egui::Rect::from_min_size(egui::Pos2::ZERO, self.size.into()));
        let input = egui::RawInput {
            screen_rect,
            events: std::mem::take(&mut self.events),
            time: Some(self.opened.elapsed().as_secs_f64()),
            ..Default::default()
        };
        let start = Instant::now();
        let mut output = self.context.run_ui(input, |ui| self.app.frame_ui(ui));
        black_box(
            self.context.tessellate(std::mem::take(&mut output.shapes), output.pixels_per_point),
        );
        let uploads = output.textures_delta.set.len();
        output.textures_delta.clear();
        (start.elapsed(), uploads)
    }

    pub fn wants_repaint(&self) -> bool {
        self.context.has_requested_repaint()
    }

    pub fn is_loaded(&self) -> bool {
        self.app.reference().is_some()
    }

    pub fn is_encoding(&self) -> bool {
        self.app
            .subject()
            .and_then(|subject| subject.run)
            .is_some_and(|run| matches!(run.status(), Status::Encoding(_)))
    }

    /// Selects this candidate, and adds it if need be.
    pub fn show(&mut self, format: Format, quality: Quality) {
        let plan = Plan::of(crate::Variant::new(EncodeSettings {
            quality,
            ..EncodeSettings::new(format)
        }));
        self.app.bench.documents.edit_current(|document| document.show_plan(plan.clone()));
    }

    /// Moves the picture by some pixels, at actual size.
    pub fn pan(&mut self, by: [f32; 2]) {
        self.app.place.viewport.set_scale(1.0);
        self.app.place.viewport.pan(by.into());
    }

    pub fn show_table(&mut self, is_shown: bool) {
        self.app.bench.project.is_shown = is_shown;
    }

    /// Turns the wheel over the list or the table.
    pub fn scroll_list(&mut self, points: f32) {
        self.events.push(egui::Event::PointerMoved(pos2(20.0, 200.0)));
        self.events.push(egui::Event::MouseWheel {
            unit: egui::MouseWheelUnit::Point,
            delta: vec2(0.0, -points),
            phase: egui::TouchPhase::Move,
            modifiers: egui::Modifiers::NONE,
            source: egui::MouseWheelSource::Wheel,
        });
    }

    /// Holds the primary button, which went down at `start`, so far from there.
    pub fn drag(&mut self, start: [f32; 2], offset: [f32; 2]) {
        let start = egui::Pos2::from(start);
        if !self.context.input(|input| input.pointer.primary_down()) {
            let (button, modifiers) = (egui::PointerButton::Primary, egui::Modifiers::NONE);
            self.events.push(egui::Event::PointerButton {
                pos: start,
                button,
                pressed: true,
                modifiers,
            });
        } else {
            self.events.push(egui::Event::PointerMoved(start + egui::Vec2::from(offset)));
        }
    }

    pub fn shows_model(&self) -> bool {
        self.app.shows_model()
    }

    /// The jobs that workers have done so far.
    pub fn jobs_done(&self) -> u64 {
        self.app.bench.jobs_done()
    }
}
