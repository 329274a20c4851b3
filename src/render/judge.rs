//! How far a model looks from its original: FLIP over the pixels that it covers, in six views.

use std::ops::RangeInclusive;

use rayon::prelude::*;

use super::camera::Camera;
use super::draw::{Shown, draw};
use super::raster::Frame;
use crate::error::Result;
use crate::measure::{ErrorMeasure, Scale, error_map};
use crate::model::Model;
use crate::progress::Progress;
use crate::texture::{Pixels, Rect, Texture};

/// How many pixels the model's bounding sphere is across, at its largest on screen.
pub(crate) const DEFAULT_PIXELS: u32 = 1024;
pub(crate) const PIXELS: RangeInclusive<u32> = 16..=4096;
const VIEWS: usize = 6;
const BINS: usize = 4096;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Verdict {
    pub flip: f64,
    pub flip_p99: f64,
    /// Each standard view's own mean.
    pub views: Vec<f64>,
}

impl Verdict {
    pub fn worst_view(&self) -> usize {
        (0..self.views.len()).max_by(|a, b| self.views[*a].total_cmp(&self.views[*b])).unwrap_or(0)
    }
}

/// Keeps the standard views of a model, to measure others against.
pub(crate) struct Judge {
    pub pixels: u32,
    views: Vec<(Frame, Pixels)>,
}

impl Judge {
    pub fn new(model: &Model, pixels: u32, progress: &Progress) -> Result<Self> {
        Self::with_originals(model, &model.originals(), pixels, progress)
    }

    /// `originals` take the place of the model's own maps.
    pub fn with_originals(
        model: &Model,
        originals: &[Option<Texture>],
        pixels: u32,
        progress: &Progress,
    ) -> Result<Self> {
        let view = |view: usize| {
            let frame = Frame::new(model, Camera::standard(view, pixels), [pixels; 2]);
            let [picture] = draw(model, &frame, [originals], Shown::Shaded);
            progress.advance(view + 1, VIEWS).map(|()| (frame, picture))
        };
        Ok(Self { pixels, views: (0..VIEWS).map(view).collect::<Result<_>>()? })
    }

    /// Of the judge's own model, with other textures.
    pub fn verdict(
        &self,
        model: &Model,
        textures: &[Option<Texture>],
        progress: &Progress,
    ) -> Result<Verdict> {
        self.of_pictures(progress, |view| {
            draw(model, &self.views[view].0, [textures], Shown::Shaded)
        })
    }

    /// Of a model whose geometry and materials may differ too.
    pub fn verdict_on(&self, other: &Model, progress: &Progress) -> Result<Verdict> {
        self.of_pictures(progress, |view| {
            let frame = Frame::new(other, Camera::standard(view, self.pixels), [self.pixels; 2]);
            draw(other, &frame, [&other.originals()], Shown::Shaded)
        })
    }

    fn of_pictures(
        &self,
        progress: &Progress,
        picture: impl Fn(usize) -> [Pixels; 1],
    ) -> Result<Verdict> {
        let (mut counts, mut sums) = (vec![0_u64; BINS + 1], Vec::new());
        for (view, (_, original)) in self.views.iter().enumerate() {
            let [picture] = picture(view);
            let mut sum = (0.0, 0.0);
            for error in flip_map(original, &picture).into_iter().flatten() {
                counts[((error * BINS as f32 + 0.5) as usize).min(BINS)] += 1;
                sum = (sum.0 + f64::from(error), sum.1 + 1.0);
            }
            sums.push(sum);
            progress.advance(view + 1, VIEWS)?;
        }
        let (total, mut above) = (counts.iter().sum::<u64>(), 0);
        let tail = counts.iter().rposition(|count| {
            above += count;
            above * 100 > total
        });
        Ok(Verdict {
            flip: sums.iter().map(|it| it.0).sum::<f64>() / total.max(1) as f64,
            flip_p99: tail.unwrap_or(0) as f64 / BINS as f64,
            views: sums.iter().map(|(sum, count): &(f64, f64)| sum / count.max(1.0)).collect(),
        })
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
