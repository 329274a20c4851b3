//! A step's image and its encodes, with no window.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use super::{Candidate, RoleName, SampleName, Step};
use crate::codec::Decoded;
use crate::codec::explain::{BlockInput, Explanation, explain};
use crate::container;
use crate::error::{Error, Result};
use crate::pipeline::{
    self, Encoded, Progress, Reference, Source, SourceFile, SourceSettings, Variant,
};
use crate::prepare::Role;
use crate::samples::SAMPLES;
use crate::texture::{Rect, SurfaceId, Texture};

pub(super) struct Shown {
    pub encoded: Encoded,
    /// Its own blocks, or for another size what a GPU makes of them.
    pub texture: Texture,
}

pub(super) struct Scene {
    pub reference: Arc<Reference>,
    /// One for each of the step's formats.
    pub candidates: Vec<Arc<Shown>>,
    pub surface: SurfaceId,
}

/// A block, and what it should hold.
pub(super) struct Block {
    pub input: BlockInput,
    pub explanation: Explanation,
    pub source: Vec<[f32; 4]>,
}

/// Keeps the last image with its encodes, since steps mostly stay on one.
#[derive(Default)]
pub(super) struct Scenes {
    last: Option<(ImageKey, Arc<Reference>)>,
    encodes: HashMap<Variant, Arc<Shown>>,
}

type ImageKey = (Option<SampleName>, Option<std::path::PathBuf>, Option<RoleName>);

fn reference_of(step: &Step) -> Result<Reference> {
    let role: Option<Role> = step.role.map(|RoleName(role)| role);
    let settings = SourceSettings { role, ..SourceSettings::default() };
    let file = match (step.sample, &step.image) {
        (Some(SampleName(index)), _) => {
            let name = Path::new(SAMPLES[index].file_name);
            SourceFile::named(name, container::read(SAMPLES[index].bytes, name)?)
        }
        (None, image) => {
            let opened =
                SourceFile::open(&Source::File(image.clone().unwrap_or_default()), &settings);
            // The message is to name both the image and the lesson.
            opened.map_err(|error| Error::io(error.to_string()))?
        }
    };
    pipeline::source(&file, &settings)
}

impl Scenes {
    pub fn of(&mut self, step: &Step) -> Result<Scene> {
        let key = (step.sample, step.image.clone(), step.role);
        let reference = match self.last.take().filter(|(known, _)| *known == key) {
            Some((_, reference)) => reference,
            None => {
                self.encodes.clear();
                Arc::new(reference_of(step)?)
            }
        };
        self.last = Some((key, Arc::clone(&reference)));
        let shape = reference.texture.shape();
        let surface = SurfaceId { level: step.level, ..SurfaceId::default() };
        shape.check_contains(surface).map_err(|error| Error::malformed(error.cause()))?;
        let [width, height] = shape.surface_size(step.level);
        if step.at.is_some_and(|[x, y]| x >= width || y >= height) {
            return Err(Error::malformed(format!(
                "`at` lies outside the image, which is {width}x{height}"
            )));
        }
        let mut candidates = Vec::new();
        for Candidate(variant) in &step.formats {
            if !self.encodes.contains_key(variant) {
                let encoded = pipeline::encode(&reference, *variant, &Progress::default())?;
                let texture = match encoded.texture.shape().size(0) == shape.size(0) {
                    true => encoded.texture.clone(),
                    false => pipeline::sampled(&reference, &encoded, shape.levels)?,
                };
                self.encodes.insert(*variant, Arc::new(Shown { encoded, texture }));
            }
            candidates.push(Arc::clone(&self.encodes[variant]));
        }
        Ok(Scene { reference, candidates, surface })
    }
}

impl Scene {
    pub fn size(&self) -> [u32; 2] {
        self.reference.texture.shape().surface_size(self.surface.level)
    }

    /// The one that holds a texel.
    pub fn block(&self, candidate: usize, [x, y]: [u32; 2]) -> Result<Block> {
        let texture = &self
            .candidates
            .get(candidate)
            .ok_or_else(|| Error::malformed("the step has no second format"))?
            .texture;
        if !texture.format().is_compressed() {
            return Err(Error::malformed(
                "this format has no blocks at the image's size; give the image sides that are multiples of 4",
            ));
        }
        let [width, height, _] = texture.format().block_size();
        let stored = Decoded::shown(texture, self.surface).stored_rect(Rect::new(x, y, 1, 1));
        let place = [stored.x / width, stored.y / height];
        let input = BlockInput::of(texture, self.surface, place)?;
        let source = input.source(&self.reference.texture, texture, self.surface, place)?;
        Ok(Block { explanation: explain(&input)?, input, source })
    }
}
