//! The real window with no display. A frame is all that the UI thread does, up to the triangles.

use std::hint::black_box;
use std::path::Path;
use std::time::{Duration, Instant};

use eframe::egui::{self, vec2};

use crate::codec::{EncodeSettings, Quality};
use crate::gui::App;
use crate::workbench::{Plan, Status};
use crate::{Format, Result};

pub struct Window {
    context: egui::Context,
    app: App,
    opened: Instant,
}

impl Window {
    pub fn open(path: &Path) -> Result<Self> {
        let context = egui::Context::default();
        Ok(Self {
            app: App::new(&context, vec![path.to_owned()], None)?,
            context,
            opened: Instant::now(),
        })
    }

    /// Draws a frame at 1920x1080, and gives its time and the number of pictures that it uploaded.
    pub fn frame(&mut self) -> (Duration, usize) {
        let screen_rect = Some(egui::Rect::from_min_size(egui::Pos2::ZERO, vec2(1920.0, 1080.0)));
        let input = egui::RawInput {
            screen_rect,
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
        let plan = Plan::Encode(EncodeSettings { quality, ..EncodeSettings::new(format) });
        self.app
            .bench
            .current_mut()
            .into_iter()
            .for_each(|document| document.show_plan(plan.clone()));
    }

    /// Moves the picture by some pixels, at actual size.
    pub fn pan(&mut self, by: [f32; 2]) {
        self.app.place.viewport.set_scale(1.0);
        self.app.place.viewport.pan(by.into());
    }

    /// The jobs that workers have done so far.
    pub fn jobs_done(&self) -> u64 {
        self.app.bench.jobs_done()
    }
}
