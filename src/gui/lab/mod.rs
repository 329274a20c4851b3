//! The block lab: the picked block's diagram, and the tools that change a scratch copy of it.

mod board;
mod repeats;
#[cfg(test)]
mod tests;
mod tools;

use std::sync::Arc;

use strum::{EnumMessage, IntoStaticStr, VariantArray};

pub use board::{board_ui, slides_ui};
pub use tools::tools_ui;

use super::app::App;
use crate::codec::search::{Modes, Search};
use crate::view::{Camera, Item, LabSpec, RampId, Slide};
use crate::workbench::{LabBlock, Scratch};

/// Which of its slides the lab shows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, VariantArray, IntoStaticStr, EnumMessage)]
pub enum Topic {
    #[default]
    #[strum(message = "Decode the block")]
    Block,
    #[strum(message = "Watch the search")]
    Search,
    #[strum(message = "Modes and shapes")]
    Modes,
}

pub struct Lab {
    pub is_open: bool,
    pub topic: Topic,
    /// The start of the name of the search's step on show. It carries over to other blocks.
    pub search_step: String,
    /// The texel that an exercise asks for, which hides all that would give it away.
    pub puzzle: Option<usize>,
    /// What the encoder makes of the source as it now is. `None` while a painted one is encoded.
    pub encoders_block: Option<LabBlock>,
    pub search: Option<Arc<Search>>,
    modes: Option<Arc<Modes>>,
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
            topic: Topic::default(),
            search_step: String::new(),
            puzzle: None,
            encoders_block: None,
            search: None,
            modes: None,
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
    /// `None` while the slide's block, search or modes are awaited.
    pub fn spec(&self, is_light: bool) -> Option<LabSpec<'_>> {
        let scratch = self.scratch.as_ref()?;
        let LabBlock { input, source } = scratch.current();
        let slide = match (self.puzzle, self.topic) {
            (Some(texel), _) => Slide::Puzzle { texel },
            (None, Topic::Block) => Slide::Block,
            (None, Topic::Search) => {
                let search = self.search.as_deref()?;
                Slide::Search { search, step: search.place_of(&self.search_step).unwrap_or(0) }
            }
            (None, Topic::Modes) => {
                Slide::Modes { modes: self.modes.as_deref()?, shown: &input.bytes }
            }
        };
        Some(LabSpec {
            slide,
            format: input.format,
            block: scratch.block(),
            source: source.as_deref(),
            pointed: self.pointed.or(self.suggested),
            camera: self.camera,
            is_light,
        })
    }

    /// The search needs a source, and only some formats have modes.
    pub fn has(&self, topic: Topic) -> bool {
        let Some(LabBlock { input, source }) = self.scratch.as_ref().map(Scratch::current) else {
            return topic == Topic::Block;
        };
        topic == Topic::Block
            || source.is_some() && (topic == Topic::Search || Modes::suits(input.format))
    }

    pub fn is_searching(&self) -> bool {
        self.is_open && self.topic == Topic::Search && self.search.is_some()
    }

    /// To the search's next step, or the one before.
    pub fn turn(&mut self, is_forward: bool) {
        let Some(search) = &self.search else { return };
        let place = search.place_of(&self.search_step).unwrap_or(0);
        let next = if is_forward { place + 1 } else { place.saturating_sub(1) };
        self.search_step = search.steps[next.min(search.steps.len() - 1)].name();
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
    let (lab, screen) = (&mut app.lab, &mut app.bench.screen);
    let Some(scratch) = &lab.scratch else { return };
    if !lab.has(lab.topic) {
        lab.topic = Topic::Block;
    }
    let is_for_current = |block: &LabBlock| {
        block.source == scratch.current().source
            && block.input.format == scratch.current().input.format
    };
    lab.encoders_block = match is_for_current(scratch.original()) {
        true => Some(scratch.original().clone()),
        false => screen.rivals(scratch.current()).into_iter().find(is_for_current),
    };
    let wanted_for = |topic: Topic| lab.encoders_block.as_ref().filter(|_| lab.topic == topic);
    lab.search = wanted_for(Topic::Search).and_then(|block| screen.search(block));
    lab.modes = wanted_for(Topic::Modes)
        .and_then(|block| screen.modes(block, &scratch.current().input.bytes));
}
