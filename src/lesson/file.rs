//! Reading and writing a lesson's file, which is TOML.

use std::path::Path;

use serde::Deserialize;
use serde::de::{DeserializeOwned, IgnoredAny};
use toml::Spanned;

use super::{Exercise, Lesson, Step, View};
use crate::codec::search::Modes;
use crate::disk;
use crate::error::{Error, Result};
use crate::texture::Format;

pub(crate) const EXTENSION: &str = "lesson";
const VERSION: u32 = 1;
const MOST_BYTES: usize = 1 << 20;
const MOST_STEPS: usize = 200;
const MOST_FORMATS: usize = 9;

pub(crate) fn is_lesson(path: &Path) -> bool {
    disk::has_extension(path, &[EXTENSION])
}

/// What is read first, since a later version may have other keys.
#[derive(Deserialize)]
struct Outline {
    version: Option<u32>,
    #[serde(default)]
    step: Vec<Spanned<IgnoredAny>>,
}

fn line_at(text: &str, offset: usize) -> usize {
    1 + text.bytes().take(offset).filter(|byte| *byte == b'\n').count()
}

fn parsed<T: DeserializeOwned>(text: &str) -> Result<T> {
    toml::from_str(text).map_err(|error| {
        let line = line_at(text, error.span().map_or(0, |span| span.start));
        Error::malformed(format!("line {line}: {}", error.message()))
    })
}

impl Lesson {
    pub fn new(title: &str) -> Self {
        Self { version: VERSION, title: title.to_owned(), steps: Vec::new() }
    }

    pub fn load(path: &Path) -> Result<Self> {
        let read = || {
            let bytes = disk::load(path)?;
            if bytes.len() > MOST_BYTES {
                return Err(Error::too_large("a lesson's file may have at most 1 MiB"));
            }
            Self::parse(&disk::text(&bytes)?, &disk::resolved(&path.with_file_name(".")))
        };
        read().map_err(|error| error.in_file(path))
    }

    /// Images are looked for from `folder`.
    pub fn parse(text: &str, folder: &Path) -> Result<Self> {
        let outline: Outline = parsed(text)?;
        match outline.version {
            Some(1..=VERSION) => {}
            Some(VERSION..) => {
                return Err(Error::unsupported("this lesson is from a newer texlens"));
            }
            _ => {
                return Err(Error::malformed(format!(
                    "line 1: a lesson starts with `version = {VERSION}`"
                )));
            }
        }
        let mut lesson: Self = parsed(text)?;
        for (step, place) in lesson.steps.iter_mut().zip(&outline.step).take(MOST_STEPS) {
            step.line = line_at(text, place.span().start);
            step.image = step.image.take().map(|image| {
                disk::resolved(&folder.join(image.to_string_lossy().replace('\\', "/")))
            });
        }
        lesson.validate()?;
        Ok(lesson)
    }

    pub fn validate(&self) -> Result<()> {
        if self.steps.is_empty() || self.steps.len() > MOST_STEPS {
            return Err(Error::malformed(format!(
                "a lesson has from 1 to {MOST_STEPS} steps, each under [[step]]"
            )));
        }
        for (index, step) in self.steps.iter().enumerate() {
            if let Some(mistake) = step.mistake() {
                return Err(Error::malformed(mistake).about(step.place(index)));
            }
        }
        Ok(())
    }

    /// For a file in `folder`.
    pub fn to_text(&self, folder: &Path) -> Result<String> {
        self.validate()?;
        let mut stored = self.clone();
        for image in stored.steps.iter_mut().filter_map(|step| step.image.as_mut()) {
            if let Some(relative) = pathdiff::diff_paths(&image, disk::resolved(folder)) {
                *image = relative.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/").into();
            }
        }
        toml::to_string(&stored).map_err(Error::io)
    }
}

impl Step {
    /// For a message. A step that was recorded has no line.
    pub(super) fn place(&self, index: usize) -> String {
        match self.line {
            0 => format!("step {}", index + 1),
            line => format!("line {line}, step {}", index + 1),
        }
    }

    /// Among keys that are each well formed.
    pub fn mistake(&self) -> Option<&'static str> {
        let Some(format) = self.formats.first().map(|candidate| candidate.format()) else {
            return Some("a step needs `formats`, such as [\"bc1\"]");
        };
        let is_within = |value: Option<f32>, least: f32, most: f32| {
            value.is_none_or(|it| (least..=most).contains(&it))
        };
        let has_claims =
            self.shows_mode.is_some() || self.shows_field.is_some() || !self.shows.is_empty();
        let needs_block = self.view.is_in_lab() || has_claims;
        let [width, height, _] = format.block_size();
        Some(match &self.exercise {
            _ if self.sample.is_some() == self.image.is_some() => {
                "a step needs either `sample` or `image`"
            }
            _ if self.formats.len() > MOST_FORMATS => "a step has at most 9 formats",
            _ if !is_within(self.zoom, 1.0 / 256.0, 64.0) => "`zoom` is above 0, up to 64",
            _ if !is_within(self.gain, 1.0, 128.0) => "`gain` is from 1 to 128",
            _ if !is_within(Some(self.exposure), -16.0, 16.0) => "`exposure` is from -16 to 16",
            _ if needs_block && self.at.is_none() => {
                "a step on one block needs `at`, a texel of that block"
            }
            _ if (needs_block || self.view.block_map().is_some()) && !format.is_compressed() => {
                "the first format has no blocks to show"
            }
            _ if self.view == View::Modes && !Modes::suits(format) => {
                "only BC7 and ASTC have the view `modes`"
            }
            _ if self.stage.is_some()
                && (self.view.is_in_lab() || self.view.block_map().is_some()) =>
            {
                "this view cannot be on a stage"
            }
            Some(Exercise::Decode { .. } | Exercise::Endpoints {}) if self.view != View::Block => {
                "this exercise needs `view = \"block\"`"
            }
            Some(Exercise::Decode { .. }) if format.is_float() => {
                "HDR blocks cannot be decoded by hand"
            }
            Some(Exercise::Decode { texel: [x, y] }) if *x >= width || *y >= height => {
                "the exercise's `texel` lies outside the block"
            }
            Some(Exercise::Endpoints {}) if format != Format::BC1 => "endpoints are chosen in bc1",
            Some(Exercise::Choice { options, answer, .. })
                if !(1..=options.len()).contains(answer) =>
            {
                "`answer` is the number of one of the `options`, from 1"
            }
            _ => return None,
        })
    }
}
