//! The model view: the current texture's model, in its own maps and in the selected candidates.

mod bar;

mod panes;
#[cfg(test)]
mod tests;

use std::path::PathBuf;

use eframe::egui::Pos2;

use super::app::App;
use super::orbit::Orbit;
use super::state::Mode;
use crate::model::Model;
use crate::render::{Camera, DEFAULT_PIXELS, Shown};
pub use bar::bar_ui;

pub use panes::panes_ui;

#[derive(Default)]
pub struct ModelView {
    /// In the place of the flat picture, where there is a model and the mode allows.
    pub is_wanted: bool,
    pub orbit: Orbit,
    pub shown: Shown,
    /// The model that is on show in another state than at rest, and that state.
    state: Option<(PathBuf, usize)>,
    /// Where the last click fell in its pane, and what was seen from then.
    click: Option<(Pos2, Camera)>,
}

impl ModelView {
    /// The one on show.
    fn state_of(&self, model: &Model) -> usize {
        let count = model.known_states().map_or(0, |states| states.all.len());
        let own = self.state.as_ref().filter(|(path, state)| *path == model.path && *state < count);
        own.map_or(0, |(_, state)| *state)
    }

    pub fn show_state(&mut self, model: &Model, state: usize) {
        let states = model.known_states().map_or(&[][..], |states| &states.all);
        if states.get(state).is_some_and(|state| state.has_camera()) {
            self.orbit.fit();
            self.orbit.look_from(Camera::around(0.0, 0.0, DEFAULT_PIXELS));
        }
        self.state = Some((model.path.clone(), state));
    }
}

impl Mode {
    pub fn can_show_model(self) -> bool {
        !matches!(self, Self::Grid | Self::Blocks)
    }
}

impl App {
    pub fn shows_model(&self) -> bool {
        self.model.is_wanted
            && self.view.mode.can_show_model()
            && !self.lab.is_open
            && self.bench.documents.current_map().is_some()
    }

    pub fn show_model(&mut self, is_wanted: bool) {
        self.model.is_wanted = is_wanted;
        if is_wanted {
            (self.lab.is_open, self.bench.project.is_shown) = (false, false);
            self.preferences.layout.whole_strip = false;
            self.stage.is_wanted = false;
            if !self.view.mode.can_show_model() {
                self.view.set_mode(Mode::SideBySide);
            }
        }
    }
}
