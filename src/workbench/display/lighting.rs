//! The pictures of a loose material on a stage, and the distance from which its faults show.

use std::sync::Arc;

use super::{Pictures, Shot};
use crate::error::Result;
use crate::model::{AlphaMode, Material, Scene, on_gpu, sky_on_gpu, with_z_rebuilt};
use crate::prepare::{Feed, Slot};
use crate::render::{Shown, Stage, Told, picked};
use crate::texture::Texture;
use crate::workbench::encode::Subject;
use crate::workbench::jobs::{Jobs, Lane, Latest, Task};

/// A texture for each of a material's maps.
type Textures = Vec<Option<Texture>>;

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
    /// `None` takes alpha as the material or the role says.
    pub blends_alpha: Option<bool>,
}

/// Everything that decides the pictures.
#[derive(Clone, PartialEq)]
struct Request {
    /// At least one. They differ only in their maps' candidates.
    materials: Vec<LitMaterial<Subject>>,
    staging: Staging,
    shot: Shot,
}

pub(crate) struct LitPictures {
    request: Request,
    originals: Textures,
    /// For each of the request's materials.
    compressed: Vec<Textures>,
    pub pictures: Pictures,
}

/// A place on the maps of a stage.
pub(crate) struct Hit {
    /// Of a cube map.
    pub face: u32,
    /// From 0 to 1.
    pub uv: [f32; 2],
}

impl LitPictures {
    /// `place` runs from 0 to 1 over the picture.
    pub fn hit(&self, place: [f32; 2]) -> Option<Hit> {
        let frame = &self.pictures.frame;
        let pixel = [0, 1].map(|axis| (place[axis] * frame.size[axis] as f32) as u32);
        let (map, uv) = picked(frame, &self.originals, pixel, (Shown::Shaded, None))?;
        Some(Hit { face: if self.request.is_sky() { map as u32 } else { 0 }, uv: uv.into() })
    }
}

#[derive(Default)]
pub(crate) struct Lighting {
    pictures: Latest<Request, Arc<LitPictures>>,
    was_needed: bool,
    told: Latest<(LitMaterial<Subject>, [u32; 2], f64), Told>,
    was_told_needed: bool,
}

impl Lighting {
    /// The last pictures stand in while new ones are drawn. A sky is the material's first map.
    pub fn pictures(
        &mut self,
        jobs: &Jobs,
        materials: Vec<LitMaterial<Subject>>,
        staging: Staging,
        shot: Shot,
    ) -> Option<Result<Arc<LitPictures>>> {
        self.pictures.ask(Request { materials, staging, shot }, |request, last| {
            let (request, last) = (request.clone(), last.cloned());
            Task::start(jobs, Lane::Thread, move |_| request.draw(last.as_deref()).map(Arc::new))
        });
        self.last_pictures()
    }

    pub fn last_pictures(&mut self) -> Option<Result<Arc<LitPictures>>> {
        self.was_needed = true;
        self.pictures.answer.as_ref().map(|(_, pictures)| pictures.clone())
    }

    /// For a material of one map, around a texel of it. `None` until it is measured.
    pub fn told(
        &mut self,
        jobs: &Jobs,
        material: LitMaterial<Subject>,
        spot: [u32; 2],
        least_score: f64,
    ) -> Option<Told> {
        self.was_told_needed = true;
        let key = (material, spot, least_score);
        self.told.ask(key.clone(), |(material, ..), _| {
            let material = material.clone();
            Task::start(jobs, Lane::Long, move |_| {
                let originals = material.textures(original)?;
                let compressed = material.textures(inspected)?;
                Told::of(
                    &material.shading(),
                    [&originals, &compressed],
                    material.first().size(),
                    spot,
                    least_score,
                )
            })
        });
        self.told.value().copied().filter(|_| self.told.answers(&key))
    }

    /// Lets go of the textures once their view has been left.
    pub fn finish_frame(&mut self) {
        if !std::mem::take(&mut self.was_needed) {
            self.pictures = Latest::default();
        }
        if !std::mem::take(&mut self.was_told_needed) {
            self.told = Latest::default();
        }
    }
}

fn original(subject: &Subject) -> Texture {
    subject.reference.texture.clone()
}

fn inspected(subject: &Subject) -> Texture {
    subject.with_inspected(Clone::clone)
}

impl LitMaterial<Subject> {
    fn first(&self) -> &Subject {
        let (subject, _) = &self.feeds[0];
        subject
    }

    /// The first feed that has the same texture stands for the others.
    fn map_of(&self, subject: &Subject) -> usize {
        self.feeds.iter().position(|(own, _)| own == subject).unwrap_or(0)
    }

    fn textures(&self, stored: fn(&Subject) -> Texture) -> Result<Textures> {
        (0..self.feeds.len()).map(|place| self.texture(place, stored)).collect()
    }

    fn texture(&self, place: usize, stored: fn(&Subject) -> Texture) -> Result<Option<Texture>> {
        let (subject, feed) = &self.feeds[place];
        if self.map_of(subject) < place {
            return Ok(None);
        }
        let sampled = on_gpu(&stored(subject), subject.reference.role)?;
        if feed.slot == Slot::Normal {
            with_z_rebuilt(&sampled).map(Some)
        } else {
            Ok(Some(sampled))
        }
    }

    fn shading(&self) -> Material {
        let numbered: Vec<_> =
            self.feeds.iter().map(|(subject, feed)| (self.map_of(subject), *feed)).collect();
        let factors = self.factors.as_deref().cloned();
        let mut material =
            factors.unwrap_or_else(|| Material::implied_by(&numbered)).with_maps(&numbered);
        let (first, feed) = &self.feeds[0];
        if feed.slot == Slot::Albedo && material.alpha_mode == AlphaMode::Opaque {
            material.alpha_mode = first.reference.true_reference().alpha_mode();
        }
        material
    }
}

impl Request {
    fn draw(self, last: Option<&LitPictures>) -> Result<LitPictures> {
        let has_same_maps = |last: &&LitPictures| {
            last.request.materials == self.materials && last.request.is_sky() == self.is_sky()
        };
        let reusable = last.filter(has_same_maps);
        let (originals, compressed) = match reusable {
            Some(last) => (last.originals.clone(), last.compressed.clone()),
            None => (self.textures(&self.materials[0], original)?, self.compressed()?),
        };
        let scene = match reusable.filter(|last| last.request.staging == self.staging) {
            Some(last) => Arc::clone(&last.pictures.frame.scene),
            None => Arc::new(self.scene()),
        };
        let pictures = Pictures::take(
            &scene,
            &originals,
            &compressed,
            self.shot,
            last.map(|last| &last.pictures),
        );
        Ok(LitPictures { request: self, originals, compressed, pictures })
    }

    fn is_sky(&self) -> bool {
        self.staging.stage == Stage::Sky
    }

    fn textures(
        &self,
        material: &LitMaterial<Subject>,
        stored: fn(&Subject) -> Texture,
    ) -> Result<Textures> {
        match self.is_sky() {
            true => Ok(sky_on_gpu(&stored(material.first()))?.into_iter().map(Some).collect()),
            false => material.textures(stored),
        }
    }

    /// The maps that the materials have in common are decoded once.
    fn compressed(&self) -> Result<Vec<Textures>> {
        let first = &self.materials[0];
        let mut all = vec![self.textures(first, inspected)?];
        for material in &self.materials[1..] {
            let texture = |place: usize| match material.feeds[place] == first.feeds[place] {
                true => Ok(all[0][place].clone()),
                false => material.texture(place, inspected),
            };
            let textures = match self.is_sky() {
                true => self.textures(material, inspected)?,
                false => (0..material.feeds.len()).map(texture).collect::<Result<_>>()?,
            };
            all.push(textures);
        }
        Ok(all)
    }

    fn scene(&self) -> Scene {
        let Staging { stage, anisotropy, exposure, blends_alpha } = self.staging;
        let mut material = self.materials[0].shading();
        if self.is_sky() {
            material.base_color = glam::Vec4::splat(exposure.exp2()).with_w(1.0);
            material.alpha_mode = AlphaMode::Opaque;
        }
        material.alpha_mode = match (material.alpha_mode, blends_alpha) {
            (AlphaMode::Mask(_), Some(true)) => AlphaMode::Blend,
            (AlphaMode::Blend, Some(false)) => AlphaMode::Mask(0.5),
            (own, _) => own,
        };
        let shape = self.materials[0].first().reference.texture.shape();
        match self.is_sky() && shape.faces == 6 {
            true => Stage::cube_sky(&material, anisotropy),
            false => stage.scene(&material, shape.width as f32 / shape.height as f32, anisotropy),
        }
    }
}
