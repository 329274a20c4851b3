//! The camera that the user moves around a model or a stage.

use std::f32::consts::FRAC_PI_2;
use std::ops::RangeInclusive;

use eframe::egui::{PointerButton, Rect, Response, Ui, Vec2};

use crate::render::{Camera, DEFAULT_PIXELS};

const PIXELS: RangeInclusive<f32> = 32.0..=32768.0;
const RADIANS_PER_POINT: f32 = 0.008;
/// The camera counts as at rest after so many seconds.
const SETTLING: f64 = 0.15;

pub struct Orbit {
    camera: Camera,
    is_fitted: bool,
    last_moved: f64,
}

impl Default for Orbit {
    fn default() -> Self {
        Self {
            camera: Camera::around(0.4, 0.3, DEFAULT_PIXELS),
            is_fitted: true,
            last_moved: f64::MIN,
        }
    }
}

impl Orbit {
    pub fn camera(&self) -> Camera {
        self.camera
    }

    pub fn is_fitted(&self) -> bool {
        self.is_fitted
    }

    pub fn fit(&mut self) {
        (self.is_fitted, self.camera.pan) = (true, glam::Vec2::ZERO);
    }

    /// Across the sphere around the model.
    pub fn set_pixels(&mut self, pixels: f32) {
        (self.is_fitted, self.camera.pixels) =
            (false, pixels.clamp(*PIXELS.start(), *PIXELS.end()));
    }

    pub fn zoom_by(&mut self, factor: f32) {
        self.set_pixels(self.camera.pixels * factor);
    }

    /// Keeps the zoom.
    pub fn look_from(&mut self, camera: Camera) {
        self.camera = Camera { pixels: self.camera.pixels, ..camera };
    }

    /// `pitch` is in radians.
    pub fn keep_above(&mut self, pitch: f32) {
        self.camera.pitch = self.camera.pitch.max(pitch);
    }

    /// As a drag of so many points would.
    pub fn turn_by(&mut self, drag: Vec2) {
        self.camera.turn -= drag.x * RADIANS_PER_POINT;
        self.camera.pitch =
            (self.camera.pitch + drag.y * RADIANS_PER_POINT).clamp(-FRAC_PI_2, FRAC_PI_2);
    }

    /// Returns whether the camera is moving. `pane` is the one under the pointer.
    pub fn follow_pointer(&mut self, ui: &Ui, response: &Response, pane: Rect) -> bool {
        let (scale, drag) = (ui.pixels_per_point(), response.drag_delta());
        if self.is_fitted {
            self.camera.pixels = (pane.size().min_elem() * scale).round().max(1.0);
        }
        let in_spheres =
            |points: Vec2, pixels: f32| glam::Vec2::new(points.x, points.y) * scale / pixels;
        let (now, has_shift, factor) = ui.input(|input| {
            (
                input.time,
                input.modifiers.shift,
                (input.smooth_scroll_delta.y / 200.0).exp2() * input.zoom_delta(),
            )
        });
        if response.dragged_by(PointerButton::Primary) && !has_shift {
            self.turn_by(drag);
        } else {
            self.camera.pan -= in_spheres(drag, self.camera.pixels);
        }
        if let Some(pointer) = response.hover_pos().filter(|_| factor != 1.0) {
            let (offset, before) = (pointer - pane.center(), self.camera.pixels);
            self.zoom_by(factor);
            self.camera.pan += in_spheres(offset, before) - in_spheres(offset, self.camera.pixels);
            self.last_moved = now;
        }
        self.camera.pan = self.camera.pan.clamp_length_max(0.75);
        if drag != Vec2::ZERO {
            self.last_moved = now;
        }
        let is_moving = now < self.last_moved + SETTLING;
        if is_moving {
            ui.ctx().request_repaint_after_secs(SETTLING as f32);
        }
        is_moving
    }
}
