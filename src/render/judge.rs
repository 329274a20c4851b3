//! How far a model looks from its original: FLIP over the pixels that it covers, in the state that fares worst.

use std::ops::RangeInclusive;
use std::sync::{Arc, OnceLock};

use ordered_float::OrderedFloat;
use rayon::prelude::*;

use super::camera::{Camera, View};
use super::draw::{Shown, draw_rows};
use super::raster::Frame;
use super::survey::Survey;
use crate::error::Result;
use crate::measure::{ErrorMeasure, Scale, error_map};
use crate::model::{Model, Scene};
use crate::progress::Progress;
use crate::texture::{Pixels, Rect, Texture};

/// How many pixels the model's bounding sphere is across, at its largest on screen.
pub(crate) const DEFAULT_PIXELS: u32 = 1024;
pub(crate) const PIXELS: RangeInclusive<u32> = 16..=4096;
const VIEWS: usize = 6;
/// Any state but the rest pose is measured from so many of them, where it is largest.
const VIEWS_OF_OTHERS: usize = 2;
/// A model with fewer texels is measured on stripes of so many rows, one in so many. Measuring all
/// would take longer than encoding it.
const FEW_TEXELS: u64 = 3 << 19;
const STRIPE_ROWS: u32 = 32;
const ONE_STRIPE_IN: u32 = 3;
/// A smaller picture has too few stripes, and takes little time.
const LEAST_PIXELS_FOR_STRIPES: u32 = 768;
const BINS: usize = 4096;

#[derive(Clone, Default)]
pub(crate) struct Verdict {
    /// This and the next two are of the state with the most FLIP.
    pub flip: f64,
    pub flip_p99: f64,
    /// Each with its own mean.
    pub views: Vec<(Camera, f64)>,
    /// Its place among the model's.
    pub worst_state: usize,
    /// Each state that was measured, by its place, with its mean. The others show nothing more.
    pub states: Vec<(usize, f64)>,
}

impl Verdict {
    pub fn worst_view(&self) -> Camera {
        let worst = self.views.iter().max_by_key(|(_, flip)| OrderedFloat(*flip));
        worst.map_or(Camera::standard(0, DEFAULT_PIXELS), |(camera, _)| *camera)
    }

    /// `None` if it was not measured.
    pub fn of_state(&self, state: usize) -> Option<f64> {
        self.states.iter().find(|(own, _)| *own == state).map(|(_, flip)| *flip)
    }
}

pub(crate) struct JudgedState {
    pub state: usize,
    pub views: Vec<View>,
}

/// Keeps the views of a model or a material, to measure other textures in.
pub(crate) struct Judge {
    pub pixels: u32,
    originals: Vec<Option<Texture>>,
    states: Vec<JudgedState>,
    /// The first state's original pictures. Keeping more would take memory with no bound.
    pictures: Vec<OnceLock<Pixels>>,
    is_striped: bool,
}

impl Judge {
    pub fn new(states: Vec<JudgedState>, originals: Vec<Option<Texture>>, pixels: u32) -> Self {
        let pictures = states[0].views.iter().map(|_| OnceLock::new()).collect();
        let texels: u64 = originals
            .iter()
            .flatten()
            .map(|it| u64::from(it.width()) * u64::from(it.height()))
            .sum();
        let is_striped = texels < FEW_TEXELS && pixels >= LEAST_PIXELS_FOR_STRIPES;
        Self { pixels, originals, states, pictures, is_striped }
    }

    /// The rows of a view that are measured, one under another, for each set of textures.
    fn drawn<const N: usize>(
        &self,
        View { scene, camera }: &View,
        textures: [&[Option<Texture>]; N],
    ) -> [Pixels; N] {
        let whole = Rect::of_size([self.pixels; 2]);
        let rects = match self.is_striped {
            true => whole
                .split([self.pixels, STRIPE_ROWS])
                .skip(1)
                .step_by(ONE_STRIPE_IN as usize)
                .collect(),
            false => vec![whole],
        };
        draw_rows(
            &Frame::within(scene, *camera, [self.pixels; 2], &rects),
            &rects,
            textures,
            Shown::Shaded,
        )
    }

    /// With no survey, only at rest.
    pub fn of_model(
        model: &Model,
        survey: Option<&Survey>,
        originals: Vec<Option<Texture>>,
        pixels: u32,
    ) -> Self {
        let mut states =
            vec![JudgedState { state: 0, views: standard_views(&model.scene, pixels) }];
        for surveyed in survey.iter().flat_map(|survey| &survey.states[1..]) {
            let mut views = standard_views(&surveyed.views[0].0.scene, pixels);
            // The file's own view of a camera stays first.
            let kept = usize::from(views[0].scene.viewpoint.is_some());
            views[kept..].sort_by_cached_key(|view| std::cmp::Reverse(covered_count(view)));
            views.truncate(VIEWS_OF_OTHERS);
            states.push(JudgedState { state: surveyed.state, views });
        }
        Self::new(states, originals, pixels)
    }

    /// Of the judge's own views, with other textures.
    pub fn verdict(&self, textures: &[Option<Texture>], progress: &Progress) -> Result<Verdict> {
        self.of_pictures(progress, |_, view, original| {
            Ok(Some(match original {
                Some(original) => {
                    let [picture] = self.drawn(view, [textures]);
                    [original.clone(), picture]
                }
                None => self.drawn(view, [&self.originals, textures]),
            }))
        })
    }

    /// Of a model whose geometry and materials may differ too. If its states are others than those
    /// of the judge's `own` model, only the rest pose is measured.
    pub fn verdict_on(&self, own: &Model, other: &Model, progress: &Progress) -> Result<Verdict> {
        let names = |model: &Model| {
            Vec::from_iter(model.states().all.iter().map(|state| state.name.clone()))
        };
        let (has_same_states, textures) = (names(own) == names(other), other.originals());
        self.of_pictures(progress, |state, view, _| {
            if state > 0 && !has_same_states {
                return Ok(None);
            }
            let of_other = View { scene: other.scene_in(state)?, camera: view.camera };
            let [original] = self.drawn(view, [&self.originals]);
            let [picture] = self.drawn(&of_other, [&textures]);
            Ok(Some([original, picture]))
        })
    }

    /// `pictures` gets a state, a view and its original picture if that is known. It gives that
    /// and the other, or `None` to leave the state out.
    fn of_pictures(
        &self,
        progress: &Progress,
        pictures: impl Fn(usize, &View, Option<&Pixels>) -> Result<Option<[Pixels; 2]>>,
    ) -> Result<Verdict> {
        let mut worst: Option<Verdict> = None;
        let mut states = Vec::new();
        let view_count = self.states.iter().map(|state| state.views.len()).sum();
        let mut done = 0;
        'states: for (place, JudgedState { state, views }) in self.states.iter().enumerate() {
            let mut errors = Errors::default();
            for (number, view) in views.iter().enumerate() {
                let kept = self.pictures.get(number).filter(|_| place == 0);
                let Some([original, other]) = pictures(*state, view, kept.and_then(OnceLock::get))?
                else {
                    continue 'states;
                };
                errors.add_view(view.camera, flip_map(&original, &other));
                kept.map(|kept| kept.set(original));
                done += 1;
                progress.advance(done, view_count)?;
            }
            let own = errors.verdict(*state);
            states.push((*state, own.flip));
            worst = Some(worst.filter(|worst| worst.flip >= own.flip).unwrap_or(own));
        }
        Ok(Verdict { states, ..worst.unwrap_or_default() })
    }
}

/// From a viewpoint, they look all round it.
fn standard_views(scene: &Arc<Scene>, pixels: u32) -> Vec<View> {
    let camera = |view: usize| match scene.viewpoint {
        Some(_) => Camera::around(2.4 * view as f32, 0.0, pixels),
        None => Camera::standard(view, pixels),
    };
    (0..VIEWS).map(|view| View { scene: Arc::clone(scene), camera: camera(view) }).collect()
}

/// Of the pixels of a small picture.
fn covered_count(view: &View) -> usize {
    let frame = Frame::sparse(view, (view.camera.pixels as u32).div_ceil(48));
    Rect::of_size(frame.size).positions().filter(|pixel| !frame.at(*pixel).is_empty()).count()
}

/// The FLIP of one state's views.
#[derive(Default)]
struct Errors {
    /// Of pixels, by their FLIP.
    counts: Vec<u64>,
    sum: f64,
    views: Vec<(Camera, f64)>,
}

impl Errors {
    fn add_view(&mut self, camera: Camera, errors: Vec<Option<f32>>) {
        self.counts.resize(BINS + 1, 0);
        let (mut sum, mut count) = (0.0, 0.0_f64);
        for error in errors.into_iter().flatten() {
            self.counts[((error * BINS as f32 + 0.5) as usize).min(BINS)] += 1;
            sum += f64::from(error);
            count += 1.0;
        }
        self.sum += sum;
        self.views.push((camera, sum / count.max(1.0)));
    }

    fn verdict(self, state: usize) -> Verdict {
        let (total, mut above) = (self.counts.iter().sum::<u64>(), 0);
        let tail = self.counts.iter().rposition(|count| {
            above += count;
            above * 100 > total
        });
        Verdict {
            flip: self.sum / total.max(1) as f64,
            flip_p99: tail.unwrap_or(0) as f64 / BINS as f64,
            views: self.views,
            worst_state: state,
            states: Vec::new(),
        }
    }
}

/// For each pixel that the model covers in either picture.
pub(crate) fn flip_map(a: &Pixels, b: &Pixels) -> Vec<Option<f32>> {
    const TILE: [u32; 2] = [192, 192];
    let (first, second, whole) = (a.bytes(), b.bytes(), Rect::new(0, 0, a.width, a.height));
    let index = |[x, y]: [u32; 2]| (y * a.width + x) as usize;
    let is_covered = |place: &[u32; 2]| first[index(*place)][3] | second[index(*place)][3] > 0;
    let measured = |tile: Rect| {
        let grown = |[start, end]: [[u32; 2]; 2], [x, y]: [u32; 2]| {
            [[start[0].min(x), start[1].min(y)], [end[0].max(x + 1), end[1].max(y + 1)]]
        };
        let [start, end] = tile.positions().filter(is_covered).fold([[u32::MAX; 2], [0; 2]], grown);
        let rect = Rect::between(start, end);
        (rect.area() > 0)
            .then(|| (rect, error_map(a, b, rect, &Scale::of_pictures(), ErrorMeasure::Flip)))
    };
    let tiles: Vec<_> = Vec::from_iter(whole.split(TILE))
        .into_par_iter()
        .with_max_len(1)
        .filter_map(measured)
        .collect();
    let mut map = vec![None; whole.area()];
    for (rect, errors) in tiles {
        rect.positions()
            .zip(errors)
            .filter(|it| is_covered(&it.0))
            .for_each(|it| map[index(it.0)] = Some(it.1));
    }
    map
}
