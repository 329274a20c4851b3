//! Lessons: a file of words and views, the checks that its blocks show what it says, and its web page.

mod built_in;
mod claims;
mod exercise;
mod file;
mod page;
mod pictures;
mod scene;
#[cfg(test)]
mod tests;
mod words;

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

pub(crate) use built_in::BUILT_IN;
pub(crate) use claims::{Measure, check};
pub(crate) use exercise::{Exercise, decoded_texel, goal, is_decoded};
pub(crate) use file::{EXTENSION, is_lesson};
pub(crate) use page::page;
pub(crate) use words::{Candidate, Pointed, RoleName, SampleName};

use crate::render::Stage;
use crate::view::{BlockMap, ChannelView, Look};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Lesson {
    version: u32,
    pub title: String,
    #[serde(default, rename = "step")]
    pub steps: Vec<Step>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum View {
    #[default]
    SideBySide,
    Wipe,
    Toggle,
    Difference,
    Heatmap,
    Grid,
    ModeMap,
    PartitionMap,
    SpreadMap,
    DownloadMap,
    /// This and the rest are the block lab's slides.
    Block,
    Search,
    Modes,
}

impl View {
    pub fn is_in_lab(self) -> bool {
        matches!(self, Self::Block | Self::Search | Self::Modes)
    }

    pub fn block_map(self) -> Option<BlockMap> {
        match self {
            Self::ModeMap => Some(BlockMap::Mode),
            Self::PartitionMap => Some(BlockMap::Partitions),
            Self::SpreadMap => Some(BlockMap::Spread),
            Self::DownloadMap => Some(BlockMap::Download),
            _ => None,
        }
    }
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

/// docs/lessons.md describes each key.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct Step {
    pub text: String,
    /// A step has either this or an image.
    pub sample: Option<SampleName>,
    /// Absolute in memory. A file holds it relative to its own folder.
    pub image: Option<PathBuf>,
    pub role: Option<RoleName>,
    /// The first is the one on show.
    pub formats: Vec<Candidate>,
    #[serde(skip_serializing_if = "is_default")]
    pub view: View,
    pub stage: Option<Stage>,
    #[serde(skip_serializing_if = "is_default")]
    pub anisotropic: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub level: u32,
    /// A texel of that level. Without one, the whole is shown.
    pub at: Option<[u32; 2]>,
    /// Screen pixels a texel.
    pub zoom: Option<f32>,
    #[serde(skip_serializing_if = "is_default")]
    pub channel: ChannelView,
    /// Of the difference.
    pub gain: Option<f32>,
    #[serde(skip_serializing_if = "is_default")]
    pub exposure: f32,
    /// What the lab points at until the reader does.
    pub point: Option<Pointed>,
    /// The start of a step's name.
    pub search_step: Option<String>,
    /// What the block at `at` must be, for the words to be true: how its mode starts, a field that
    /// it has, and the least and the most of some measures.
    pub shows_mode: Option<String>,
    pub shows_field: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub shows: BTreeMap<Measure, [f32; 2]>,
    pub exercise: Option<Exercise>,
    /// Where it starts in its file.
    #[serde(skip)]
    pub line: usize,
}

impl Step {
    pub fn zoom(&self) -> f32 {
        self.zoom.unwrap_or(12.0)
    }

    pub fn gain(&self) -> f32 {
        self.gain.unwrap_or(8.0)
    }

    pub fn look(&self) -> Look {
        Look { channels: self.channel, exposure: self.exposure, ..Look::default() }
    }

    /// Its text as one paragraph, however the file breaks its lines.
    pub fn paragraph(&self) -> String {
        self.text.split_whitespace().collect::<Vec<_>>().join(" ")
    }
}
