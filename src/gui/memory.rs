//! Keeping the preferences and the window's layout between launches.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use eframe::egui::{self, ViewportCommand, vec2};

use super::app::App;
use crate::workbench::{Layout, Preferences};

pub const SMALLEST_WINDOW: [u16; 2] = [800, 480];
/// A drag changes the layout in every frame, and is saved once it has rested this long.
const REST: Duration = Duration::from_millis(700);

pub struct Memory {
    /// `None` keeps nothing.
    path: Option<PathBuf>,
    seen: Preferences,
    unsaved_since: Option<Instant>,
}

impl Memory {
    pub fn new(path: Option<PathBuf>, preferences: &Preferences) -> Self {
        Self { path, seen: preferences.clone(), unsaved_since: None }
    }
}

impl App {
    pub fn apply_preferences(&mut self, ctx: &egui::Context) {
        let layout = &mut self.preferences.layout;
        layout.scale_percent = layout.scale_percent.clamp(50, 300);
        ctx.set_zoom_factor(f32::from(layout.scale_percent) / 100.0);
        ctx.set_theme(if self.preferences.light_theme {
            egui::Theme::Light
        } else {
            egui::Theme::Dark
        });
    }

    pub fn restore_window(&self, ctx: &egui::Context) {
        let Layout { window, maximized, .. } = self.preferences.layout;
        if self.memory.path.is_some() && (window, maximized) != (Layout::default().window, false) {
            let [width, height] =
                [0, 1].map(|axis| f32::from(window[axis].clamp(SMALLEST_WINDOW[axis], 8192)));
            ctx.send_viewport_cmd(ViewportCommand::InnerSize(vec2(width, height)));
            ctx.send_viewport_cmd(ViewportCommand::Maximized(maximized));
        }
    }

    /// Call it once a frame.
    pub fn remember(&mut self, ctx: &egui::Context) {
        let (layout, memory) = (&mut self.preferences.layout, &mut self.memory);
        let Some(path) = &memory.path else { return };
        layout.maximized = ctx.input(|input| input.viewport().maximized).unwrap_or(false);
        if !layout.maximized && !self.is_presenting {
            let size = ctx.viewport_rect().size();
            layout.window = [size.x, size.y].map(|side| side.round() as u16);
        }
        if self.preferences != memory.seen {
            (memory.seen, memory.unsaved_since) = (self.preferences.clone(), Some(Instant::now()));
        }
        match memory.unsaved_since.map(|since| REST.checked_sub(since.elapsed())) {
            Some(Some(left)) => ctx.request_repaint_after(left),
            Some(None) => {
                memory.unsaved_since = None;
                let (preferences, path) = (memory.seen.clone(), path.clone());
                self.bench.tasks.save_quietly(move || preferences.save(&path));
            }
            None => {}
        }
    }
}

impl Drop for Memory {
    fn drop(&mut self) {
        if let (Some(path), Some(_)) = (&self.path, self.unsaved_since) {
            // The window is gone, so a failure has nowhere to be shown.
            self.seen.save(path).ok();
        }
    }
}
