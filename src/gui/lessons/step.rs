//! What one step of a lesson says, and how it sets up the window.

use crate::codec::explain::Explanation;
use crate::gui::state::Mode;
use crate::texture::Format;
use crate::view::{BlockMap, ChannelView, Item};

pub struct Lesson {
    pub title: &'static str,
    pub steps: &'static [Step],
}

/// Where to look.
#[derive(Clone, Copy)]
pub enum Spot {
    Whole,
    /// A texel, at this many screen pixels a texel.
    At([u32; 2], f32),
    /// The worst block that passes the test. Encoders change, so no position can promise a mode.
    Worst(fn(&Explanation) -> bool),
}

#[derive(Clone, Copy)]
pub struct Step {
    pub text: &'static str,
    pub sample: &'static str,
    /// The candidates; the first is selected.
    pub formats: &'static [Format],
    /// The first one's lambda, times 100.
    pub rdo_hundredths: u16,
    pub mode: Mode,
    /// What [`Mode::Blocks`] shows.
    pub map: BlockMap,
    pub channels: ChannelView,
    pub spot: Spot,
    pub opens_lab: bool,
    /// What the lab points at until the user does.
    pub pointed: Option<Item>,
}

impl Step {
    /// The whole sample, side by side.
    pub const fn new(sample: &'static str, formats: &'static [Format], text: &'static str) -> Self {
        Self {
            text,
            sample,
            formats,
            rdo_hundredths: 0,
            mode: Mode::SideBySide,
            map: BlockMap::Mode,
            channels: ChannelView::Rgb,
            spot: Spot::Whole,
            opens_lab: false,
            pointed: None,
        }
    }

    pub const fn mode(self, mode: Mode) -> Self {
        Self { mode, ..self }
    }

    pub const fn rdo(self, rdo_hundredths: u16) -> Self {
        Self { rdo_hundredths, ..self }
    }

    pub const fn map(self, map: BlockMap) -> Self {
        Self { map, mode: Mode::Blocks, ..self }
    }

    pub const fn channels(self, channels: ChannelView) -> Self {
        Self { channels, ..self }
    }

    pub const fn at(self, texel: [u32; 2], zoom: f32) -> Self {
        Self { spot: Spot::At(texel, zoom), ..self }
    }

    pub const fn worst(self, test: fn(&Explanation) -> bool) -> Self {
        Self { spot: Spot::Worst(test), ..self }
    }

    pub const fn in_lab(self) -> Self {
        Self { opens_lab: true, ..self }
    }

    pub const fn pointing(self, item: Item) -> Self {
        Self { pointed: Some(item), ..self.in_lab() }
    }
}
