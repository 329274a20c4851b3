//! The pictures of a model, in its own maps and in others.

use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::choose::MapPick;
use crate::error::Result;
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
}

pub(crate) struct ModelPictures {
    pub model: Shared<OpenModel>,
    pub shot: Shot,
    /// Smaller than the shot, if that is moving.
    pub frame: Frame,
    /// The original, and the other.
    pub displays: [Display; 2],
    /// The share of each side that the next moving shot gets.
    resolution: f32,
}

#[derive(Default)]
pub(crate) struct Stage {
    pictures: Latest<(ModelTextures, Shot), Arc<ModelPictures>>,
    was_needed: bool,
}

impl Stage {
    /// The last pictures of the model stand in while new ones are drawn.
    pub fn pictures(
        &mut self,
        jobs: &Jobs,
        textures: ModelTextures,
        shot: Shot,
    ) -> Option<Result<Arc<ModelPictures>>> {
        let model = textures.model.clone();
        self.was_needed = true;
        self.pictures.ask((textures, shot), |(textures, _), last| {
            let (textures, resolution) = (textures.clone(), last.map_or(0.5, |it| it.resolution));
            Task::start(jobs, Lane::Thread, move |_| {
                Ok(Arc::new(take(&textures, shot, resolution)))
            })
        });
        let answer = self.pictures.answer.as_ref().filter(|((it, _), _)| it.model == model);
        answer.map(|(_, pictures)| pictures.clone())
    }

    /// Lets go of the model once the view has been left.
    pub fn finish_frame(&mut self) {
        if !std::mem::take(&mut self.was_needed) {
            self.pictures = Latest::default();
        }
    }
}

fn take(textures: &ModelTextures, shot: Shot, resolution: f32) -> ModelPictures {
    let (start, model) = (Instant::now(), &textures.model);
    let scale = if shot.is_moving { resolution } else { 1.0 };
    let camera = Camera { pixels: shot.camera.pixels * scale, ..shot.camera };
    let frame = Frame::new(
        model,
        camera,
        shot.size.map(|side| ((side as f32 * scale).round() as u32).max(1)),
    );
    let pictures = draw(model, &frame, [&model.originals(), &textures.textures()], shot.shown);
    let displays = [Picture::Reference, shot.picture].map(|it| view::model_picture(&pictures, it));
    let fitting = scale * MOVING_TIME.div_duration_f32(start.elapsed()).sqrt();
    // Half way there, so that one slow frame does not make the picture jump.
    let resolution = (resolution * fitting).sqrt().clamp(LEAST_RESOLUTION, 1.0);
    ModelPictures { model: model.clone(), shot, frame, displays, resolution }
}
