//! Looking at a model in each of its states, to find what each shows that the earlier ones do not.

use std::sync::Arc;

use super::{Camera, Maps, Sighting, View, Visibility};
use crate::error::Result;
use crate::model::{Model, Scene};
use crate::progress::Progress;

/// Of the rest pose, and of any other state. None is a view that the result is measured from.
const VIEWS_AT_REST: usize = 20;
const VIEWS_OF_OTHERS: usize = 6;
/// A map is new in a state if this share of what shows of it there shows far less in the earlier ones.
const LEAST_NEW_SHARE: f32 = 0.1;
/// In radians. Views that are this far apart never line up.
const GOLDEN_ANGLE: f32 = 2.399_963;

pub(crate) struct Survey {
    /// One for each map.
    pub visibilities: Vec<Visibility>,
    /// The rest pose, and each other state in which a map is new.
    pub states: Vec<Surveyed>,
}

pub(crate) struct Surveyed {
    /// Its place among the model's.
    pub state: usize,
    pub new_maps: Vec<usize>,
    /// Each with the sightings at evenly spaced pixels of it, row by row.
    pub views: Vec<(View, Vec<Sighting>)>,
}

impl Survey {
    pub fn of_model(model: &Model, pixels: u32, progress: &Progress) -> Result<Self> {
        let originals = model.originals();
        let maps = Maps::new(&originals);
        let sizes: Vec<_> = model.maps.iter().map(|map| Some(map.stored?.size)).collect();
        let state_count = model.states().all.len();
        let mut survey = Self::of_views(
            views(&model.scene, VIEWS_AT_REST, pixels),
            &maps,
            &sizes,
            samples_across(model.texel_count()),
            &progress.parts(0..3, state_count + 2),
        )?;
        for state in 1..state_count {
            // What a damaged state shows keeps the floor of all that is not seen.
            let Ok(scene) = model.scene_in(state) else { continue };
            let views = views(&scene, VIEWS_OF_OTHERS, pixels);
            let progress = progress.part(state + 2, state_count + 2);
            let Self { visibilities, states } =
                Self::of_views(views, &maps, &sizes, FEWEST_SAMPLES, &progress)?;
            let mut new_maps = Vec::new();
            for (map, (known, own)) in survey.visibilities.iter_mut().zip(visibilities).enumerate()
            {
                if own.share_beyond(known) > LEAST_NEW_SHARE {
                    known.add_all(own);
                    new_maps.push(map);
                }
            }
            let own = states.into_iter().next().filter(|_| !new_maps.is_empty());
            survey.states.extend(own.map(|own| Surveyed { state, new_maps, ..own }));
        }
        Ok(survey)
    }

    /// As one state. Levels of detail are counted from `sizes`, which has one for each map.
    pub fn of_views(
        views: Vec<View>,
        maps: &Maps,
        sizes: &[Option<[u32; 2]>],
        samples_across: u32,
        progress: &Progress,
    ) -> Result<Self> {
        let mut visibilities = vec![Visibility::default(); sizes.len()];
        let count = views.len();
        let mut sighted = Vec::new();
        for (done, view) in (1..).zip(views) {
            let sightings =
                Visibility::add_view(&mut visibilities, &view, maps, sizes, samples_across, count);
            sighted.push((view, sightings));
            progress.advance(done, count)?;
        }
        let state = Surveyed { state: 0, new_maps: (0..sizes.len()).collect(), views: sighted };
        Ok(Self { visibilities, states: vec![state] })
    }
}

/// About so many pixels across are looked at in each view.
pub(crate) const FEWEST_SAMPLES: u32 = 96;

/// More for more texels, so that the survey takes a small part of the time that encoding does.
fn samples_across(texel_count: u64) -> u32 {
    ((texel_count as f32).sqrt() as u32 / 8).clamp(FEWEST_SAMPLES, 256)
}

fn views(scene: &Arc<Scene>, count: usize, pixels: u32) -> Vec<View> {
    let view = |view: usize| {
        let camera = match scene.viewpoint {
            Some(_) => {
                Camera::around(std::f32::consts::TAU * view as f32 / count as f32, 0.0, pixels)
            }
            None => {
                // A model is seldom seen from straight below.
                let height = 0.92 - 1.45 * (view as f32 + 0.5) / count as f32;
                Camera::around(1.3 + GOLDEN_ANGLE * view as f32, height, pixels)
            }
        };
        View { scene: Arc::clone(scene), camera }
    };
    (0..count).map(view).collect()
}
