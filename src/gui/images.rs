//! GPU textures for the pictures on screen. One that a frame does not draw is freed.

use std::collections::HashMap;
use std::sync::Arc;

use eframe::egui::{
    self, Color32, ColorImage, Rect, TextureHandle, TextureId, TextureOptions, pos2,
};

use super::theme;
use crate::view::Display;

const CHECKER_SQUARE: f32 = 8.0;
pub const WHOLE_IMAGE: Rect = Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0));

struct Entry {
    handle: TextureHandle,
    /// Holding the sources keeps their addresses, which are the key, from being reused.
    _sources: Vec<Arc<dyn Send + Sync>>,
    is_used: bool,
}

#[derive(Default)]
pub struct Images {
    entries: HashMap<(Vec<usize>, usize, TextureOptions), Entry>,
    checker: Option<TextureHandle>,
}

impl Images {
    /// The texture made from `sources`; `part` tells several from the same sources apart.
    pub fn derived<T: Send + Sync + 'static>(
        &mut self,
        ctx: &egui::Context,
        sources: &[&Arc<T>],
        part: usize,
        options: TextureOptions,
        make: impl FnOnce() -> ColorImage,
    ) -> TextureId {
        let addresses = sources.iter().map(|source| Arc::as_ptr(source).addr()).collect();
        let entry = self.entries.entry((addresses, part, options)).or_insert_with(|| Entry {
            handle: ctx.load_texture("picture", make(), options),
            _sources: sources.iter().map(|source| Arc::clone(source) as _).collect(),
            is_used: true,
        });
        entry.is_used = true;
        entry.handle.id()
    }

    /// As large as `frame` has room for.
    pub fn paint_fitted(&mut self, painter: &egui::Painter, picture: &Arc<Display>, frame: Rect) {
        let size = egui::vec2(picture.width as f32, picture.height as f32);
        let rect = Rect::from_center_size(frame.center(), size * (frame.size() / size).min_elem());
        // Shrinking it by much, the GPU would skip texels.
        let step = (size.x / (rect.width() * painter.pixels_per_point()))
            .clamp(1.0, size.max_elem()) as u32;
        let make = || color_image(&picture.shrunk(step));
        let texture =
            self.derived(painter.ctx(), &[picture], step as usize, TextureOptions::LINEAR, make);
        self.paint_checker(painter, rect);
        painter.image(texture, rect, WHOLE_IMAGE, Color32::WHITE);
    }

    /// What transparent texels are shown over.
    pub fn paint_checker(&mut self, painter: &egui::Painter, rect: Rect) {
        let handle = self.checker.get_or_insert_with(|| {
            let [dark, light] = theme::CHECKER;
            painter.ctx().load_texture(
                "checker",
                ColorImage::new([2, 2], vec![dark, light, light, dark]),
                TextureOptions::NEAREST_REPEAT,
            )
        });
        let rect = rect.intersect(painter.clip_rect());
        if rect.is_positive() {
            painter.image(handle.id(), rect, rect / (2.0 * CHECKER_SQUARE), Color32::WHITE);
        }
    }

    pub fn finish_frame(&mut self) {
        self.entries.retain(|_, entry| std::mem::take(&mut entry.is_used));
    }
}

pub fn color_image(display: &Display) -> ColorImage {
    ColorImage::from_rgba_unmultiplied(
        [display.width as usize, display.height as usize],
        display.rgba.as_flattened(),
    )
}
