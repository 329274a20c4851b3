//! The pictures of a loose material on a stage.

use std::sync::Arc;

use super::{Pictures, Shot};
use crate::error::Result;
use crate::model::{AlphaMode, Material, Scene, on_gpu, sky_on_gpu, with_z_rebuilt};
use crate::prepare::{Feed, Slot};
use crate::render::Stage;
use crate::texture::Texture;
use crate::workbench::encode::Subject;
use crate::workbench::jobs::{Jobs, Lane, Latest, Task};

/// The maps of a material, and its factors where a game project gives them.
#[derive(Clone, PartialEq)]
pub(crate) struct LitMaterial<Map> {
    pub feeds: Vec<(Map, Feed)>,
    pub factors: Option<Arc<Material>>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Staging {
    pub stage: Stage,
    pub anisotropy: u8,
    /// For a sky, in stops.
    pub exposure: f32,
}

/// Everything that decides the two pictures.
#[derive(Clone, PartialEq)]
struct Request {
    material: LitMaterial<Subject>,
    staging: Staging,
    shot: Shot,
}

pub(crate) struct LitPictures {
    request: Request,
    /// The original ones, and the compressed.
    textures: [Vec<Option<Texture>>; 2],
    pub pictures: Pictures,
}

#[derive(Default)]
pub(crate) struct Lighting {
    pictures: Latest<Request, Arc<LitPictures>>,
    was_needed: bool,
}

impl Lighting {
    /// The last pictures stand in while new ones are drawn. A sky is the material's first map.
    pub fn pictures(
        &mut self,
        jobs: &Jobs,
        material: LitMaterial<Subject>,
        staging: Staging,
        shot: Shot,
    ) -> Option<Result<Arc<LitPictures>>> {
        self.was_needed = true;
        self.pictures.ask(Request { material, staging, shot }, |request, last| {
            let (request, last) = (request.clone(), last.cloned());
            Task::start(jobs, Lane::Thread, move |_| request.draw(last.as_deref()).map(Arc::new))
        });
        self.pictures.answer.as_ref().map(|(_, pictures)| pictures.clone())
    }

    /// Lets go of the textures once the view has been left.
    pub fn finish_frame(&mut self) {
        if !std::mem::take(&mut self.was_needed) {
            self.pictures = Latest::default();
        }
    }
}

impl Request {
    fn draw(self, last: Option<&LitPictures>) -> Result<LitPictures> {
        let has_same_maps = |last: &&LitPictures| {
            last.request.material == self.material && last.request.is_sky() == self.is_sky()
        };
        let reusable = last.filter(has_same_maps);
        let textures = match reusable {
            Some(last) => last.textures.clone(),
            None => [self.textures(false)?, self.textures(true)?],
        };
        let scene = match reusable.filter(|last| last.request.staging == self.staging) {
            Some(last) => Arc::clone(&last.pictures.frame.scene),
            None => Arc::new(self.scene()),
        };
        let pictures = Pictures::take(
            &scene,
            [&textures[0], &textures[1]],
            self.shot,
            last.map(|last| &last.pictures),
        );
        Ok(LitPictures { request: self, textures, pictures })
    }

    fn is_sky(&self) -> bool {
        self.staging.stage == Stage::Sky
    }

    /// The first feed that has the same texture stands for the others.
    fn map_of(&self, subject: &Subject) -> usize {
        self.material.feeds.iter().position(|(own, _)| own == subject).unwrap_or(0)
    }

    fn textures(&self, are_compressed: bool) -> Result<Vec<Option<Texture>>> {
        let stored = |subject: &Subject| match are_compressed {
            true => subject.with_inspected(Clone::clone),
            false => subject.reference.texture.clone(),
        };
        if self.is_sky() {
            return Ok(sky_on_gpu(&stored(&self.material.feeds[0].0))?
                .into_iter()
                .map(Some)
                .collect());
        }
        let sampled = |(place, (subject, feed)): (usize, &(Subject, Feed))| {
            if self.map_of(subject) < place {
                return Ok(None);
            }
            let sampled = on_gpu(&stored(subject), subject.reference.role)?;
            if feed.slot == Slot::Normal {
                with_z_rebuilt(&sampled).map(Some)
            } else {
                Ok(Some(sampled))
            }
        };
        self.material.feeds.iter().enumerate().map(sampled).collect()
    }

    fn scene(&self) -> Scene {
        let LitMaterial { feeds, factors } = &self.material;
        let Staging { stage, anisotropy, exposure } = self.staging;
        let numbered: Vec<_> =
            feeds.iter().map(|(subject, feed)| (self.map_of(subject), *feed)).collect();
        let mut material = factors
            .as_deref()
            .cloned()
            .unwrap_or_else(|| Material::implied_by(&numbered))
            .with_maps(&numbered);
        let (first, feed) = &feeds[0];
        if self.is_sky() {
            material.base_color = glam::Vec4::splat(exposure.exp2()).with_w(1.0);
        } else if feed.slot == Slot::Albedo && material.alpha_mode == AlphaMode::Opaque {
            material.alpha_mode = first.reference.alpha_mode();
        }
        let shape = first.reference.texture.shape();
        match self.is_sky() && shape.faces == 6 {
            true => Stage::cube_sky(&material, anisotropy),
            false => stage.scene(&material, shape.width as f32 / shape.height as f32, anisotropy),
        }
    }
}
