//! The block lab: the picked block's diagram, and the tools that change a scratch copy of it.

mod board;
mod repeats;
#[cfg(test)]
mod tests;
mod tools;

pub use board::board_ui;
pub use tools::tools_ui;

use super::app::App;
use crate::view::{Camera, Item, LabSpec, RampId};
use crate::workbench::{LabBlock, Scratch};

pub struct Lab {
    pub is_open: bool,
    pub scratch: Option<Scratch>,
    pointed: Option<Item>,
    /// What a lesson points at while the user does not.
    pub suggested: Option<Item>,
    camera: Camera,
    /// The endpoint being dragged, with its colour before rounding.
    dragged: Option<(RampId, usize, [f32; 4])>,
    indices_follow: bool,
    is_painting: bool,
    brush: [u8; 4],
    /// Where the diagram was last drawn.
    #[cfg(test)]
    area: eframe::egui::Rect,
}

impl Default for Lab {
    fn default() -> Self {
        Self {
            is_open: false,
            scratch: None,
            pointed: None,
            suggested: None,
            camera: Camera::default(),
            dragged: None,
            indices_follow: true,
            is_painting: false,
            brush: [230, 60, 50, 255],
            #[cfg(test)]
            area: eframe::egui::Rect::NOTHING,
        }
    }
}

impl Lab {
    pub fn spec(&self, is_light: bool) -> Option<LabSpec<'_>> {
        let scratch = self.scratch.as_ref()?;
        let LabBlock { input, source } = scratch.current();
        Some(LabSpec {
            format: input.format,
            block: scratch.block(),
            source: source.as_deref(),
            pointed: self.pointed.or(self.suggested),
            camera: self.camera,
            is_light,
        })
    }

    fn move_endpoint(&mut self, ramp: RampId, index: usize, color: [f32; 4]) {
        let Some(scratch) = &mut self.scratch else { return };
        scratch.set_endpoint(ramp, index, color);
        if self.indices_follow {
            scratch.fit_indices();
        }
    }
}

/// Starts a fresh copy whenever the pick, the candidate or the decoder changes.
pub fn follow_pick(app: &mut App) {
    let lab_block = app
        .subject()
        .zip(app.picked_block())
        .and_then(|(subject, block)| LabBlock::of(&subject, block));
    if lab_block.as_ref() != app.lab.scratch.as_ref().map(Scratch::original) {
        app.lab.scratch = lab_block.and_then(|lab_block| Scratch::new(lab_block).ok());
        (app.lab.pointed, app.lab.dragged) = (None, None);
    }
}
