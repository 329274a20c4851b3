//! The rendered pictures of a scene, and those of a model in its own maps and in others.

use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::choose::MapPick;
use crate::error::Result;
use crate::model::Scene;
use crate::pipeline::OpenModel;
use crate::render::{Camera, Frame, Shown, draw};
use crate::texture::Texture;
use crate::view::{self, Display, Picture};
use crate::workbench::jobs::{Jobs, Lane, Latest, Shared, Task};

/// While the camera moves, the resolution is what can be drawn in this time.
const MOVING_TIME: Duration = Duration::from_millis(20);
const LEAST_RESOLUTION: f32 = 0.25;

/// A model, with something for each of its maps.
#[derive(Clone, PartialEq)]
pub(crate) struct ModelTextures {
    pub model: Shared<OpenModel>,
    pub picks: Vec<Shared<MapPick>>,
}

impl ModelTextures {
    pub fn textures(&self) -> Vec<Option<Texture>> {
        self.picks.iter().map(|pick| pick.image.sampled.clone()).collect()
    }

    pub fn download_bytes(&self) -> u64 {
        self.picks.iter().map(|pick| pick.image.download_bytes).sum()
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Shot {
    pub camera: Camera,
    pub size: [u32; 2],
    pub shown: Shown,
    /// What the second picture is.
    pub picture: Picture,
    pub is_moving: bool,
    /// `None` is the renderer's own grey.
    pub backdrop: Option<[u8; 3]>,
}

pub(crate) struct Pictures {
    pub shot: Shot,
    /// Smaller than the shot, if that is moving.
    pub frame: Frame,
    /// The original, and then each of the others.
    pub displays: Vec<Display>,
    /// The share of each side that the next moving shot gets.
    resolution: f32,
}

impl Pictures {
    /// Each of `others` is a whole set of textures, as `originals` is.
    pub(super) fn take(
        scene: &Arc<Scene>,
        originals: &[Option<Texture>],
        others: &[Vec<Option<Texture>>],
        shot: Shot,
        last: Option<&Self>,
    ) -> Self {
        let (start, resolution) = (Instant::now(), last.map_or(0.5, |last| last.resolution));
        let scale = if shot.is_moving { resolution } else { 1.0 };
        let camera = Camera { pixels: shot.camera.pixels * scale, ..shot.camera };
        let frame = Frame::new(
            scene,
            camera,
            shot.size.map(|side| ((side as f32 * scale).round() as u32).max(1)),
        );
        let mut displays = Vec::new();
        for textures in others {
            let mut pictures = draw(&frame, [originals, textures], shot.shown);
            if let Some(color) = shot.backdrop {
                pictures.iter_mut().for_each(|picture| view::change_backdrop(picture, color));
            }
            if displays.is_empty() {
                displays.push(view::model_picture(&pictures, Picture::Reference));
            }
            displays.push(view::model_picture(&pictures, shot.picture));
        }
        let fitting = scale * MOVING_TIME.div_duration_f32(start.elapsed()).sqrt();
        // Half way there, so that one slow frame does not make the picture jump.
        let resolution = (resolution * fitting).sqrt().clamp(LEAST_RESOLUTION, 1.0);
        Self { shot, frame, displays, resolution }
    }
}

pub(crate) struct ModelPictures {
    pub model: Shared<OpenModel>,
    state: usize,
    pub pictures: Pictures,
}

#[derive(Default)]
pub(crate) struct ModelShots {
    /// By the textures, the state and the shot.
    pictures: Latest<(ModelTextures, usize, Shot), Arc<ModelPictures>>,
    was_needed: bool,
}

impl ModelShots {
    /// The last pictures of the model stand in while new ones are drawn.
    pub fn pictures(
        &mut self,
        jobs: &Jobs,
        textures: ModelTextures,
        state: usize,
        shot: Shot,
    ) -> Option<Result<Arc<ModelPictures>>> {
        let model = textures.model.clone();
        self.was_needed = true;
        self.pictures.ask((textures, state, shot), |(textures, ..), last| {
            let (textures, last) = (textures.clone(), last.cloned());
            Task::start(jobs, Lane::Thread, move |_| {
                let model = textures.model.clone();
                let scene =
                    match last.as_ref().filter(|last| last.model == model && last.state == state) {
                        Some(last) => Arc::clone(&last.pictures.frame.scene),
                        None => model.scene_in(state)?,
                    };
                let last = last.as_ref().map(|last| &last.pictures);
                let pictures =
                    Pictures::take(&scene, &model.originals(), &[textures.textures()], shot, last);
                Ok(Arc::new(ModelPictures { model, state, pictures }))
            })
        });
        let answer = self.pictures.answer.as_ref().filter(|((it, ..), _)| it.model == model);
        answer.map(|(_, pictures)| pictures.clone())
    }

    /// Lets go of the model once the view has been left.
    pub fn finish_frame(&mut self) {
        if !std::mem::take(&mut self.was_needed) {
            self.pictures = Latest::default();
        }
    }
}
