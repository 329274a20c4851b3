//! The least quality that a map keeps where the pictures cannot judge it.

use glam::{Vec2, Vec4};
use rayon::prelude::*;

use crate::render::{GRID, Visibility};
use crate::texture::{Channels, Rect, Texture};

/// All these errors are root mean squares, in 8-bit values. This one is 40 dB.
const MOST_OWN_ERROR: f32 = 2.55;
/// A place of so many texels a side may lose this share of its contrast, or the error after it.
const PLACE: u32 = 8;
const MOST_CONTRAST_LOST: f32 = 0.25;
const MOST_ERROR_IN_A_PLACE: f32 = 4.0;
/// What no view shows may have this error, 29 dB, or so many times that of the worst part which does show.
const MOST_UNSEEN_ERROR: f32 = 9.0;
const MOST_TIMES_THE_SEEN: f32 = 1.5;
/// The same where the user has set a target, and so has asked for small files.
const MOST_TIMES_THE_SEEN_FOR_A_TARGET: f32 = 3.0;
/// Such parts are regions of so many cells of the visibility's grid each way, of which at least so many count.
const REGION: u32 = 8;
const LEAST_CELLS: usize = 4;

pub(super) struct Floor {
    /// 1 for each channel that counts.
    channels: Vec4,
    /// Colour counts only as far as alpha shows it.
    is_alpha_opacity: bool,
    kind: Kind,
}

enum Kind {
    /// All of it is held to its own error. With `is_used`, by texel, only those count.
    OwnError { why: String, is_used: Option<Vec<bool>> },
    Unseen {
        /// For each cell of the visibility's grid: whether it is seen, or `None` if it does not count.
        cells: Vec<Option<bool>>,
        most_times_the_seen: f32,
    },
}

impl Floor {
    /// `why` says why the pictures cannot judge it.
    pub fn of_own_error(
        why: String,
        channels: Channels,
        is_alpha_opacity: bool,
        is_used: Option<Vec<bool>>,
    ) -> Self {
        let channels = channels.0.map(f32::from).into();
        Self { channels, is_alpha_opacity, kind: Kind::OwnError { why, is_used } }
    }

    /// `None` if all of it is seen. `is_kept` is false for the cells that may be erased.
    pub fn of_unseen(
        visibility: &Visibility,
        channels: Channels,
        is_alpha_opacity: bool,
        is_kept: &[bool],
        has_target: bool,
    ) -> Option<Self> {
        // A cell beside a sighted one may only be a gutter.
        let cell = |([x, y], is_kept): ([u32; 2], &bool)| {
            let mut around = Rect::new(x, y, 1, 1).grown(1, [GRID; 2]).positions();
            let is_far = !around.any(|cell| visibility.is_sighted(cell));
            if visibility.is_sighted([x, y]) {
                Some(true)
            } else {
                (is_far && *is_kept).then_some(false)
            }
        };
        let cells: Vec<_> = Rect::of_size([GRID; 2]).positions().zip(is_kept).map(cell).collect();
        let channels = channels.0.map(f32::from).into();
        let most_times_the_seen =
            if has_target { MOST_TIMES_THE_SEEN_FOR_A_TARGET } else { MOST_TIMES_THE_SEEN };
        cells.contains(&Some(false)).then_some(Self {
            channels,
            is_alpha_opacity,
            kind: Kind::Unseen { cells, most_times_the_seen },
        })
    }

    /// Why it is held to its own error, if it is.
    pub fn why(&self) -> Option<&str> {
        match &self.kind {
            Kind::OwnError { why, .. } => Some(why),
            Kind::Unseen { .. } => None,
        }
    }

    /// How many times the error that is allowed the candidate has. Both are in `rgba8`.
    pub fn excess(&self, original: &Texture, candidate: &Texture) -> f64 {
        let pair = Pair { floor: self, original, candidate };
        f64::from(match &self.kind {
            Kind::OwnError { is_used, .. } => pair.own_excess(is_used.as_deref()),
            Kind::Unseen { cells, most_times_the_seen } => {
                let [unseen, seen] = [false, true].map(|is_seen| pair.worst_region(cells, is_seen));
                unseen / MOST_UNSEEN_ERROR.max(most_times_the_seen * seen)
            }
        })
    }
}

struct Pair<'a> {
    floor: &'a Floor,
    original: &'a Texture,
    candidate: &'a Texture,
}

/// Sums over the texels of one place, for each channel.
#[derive(Clone, Copy, Default)]
struct Sums {
    count: f32,
    values: Vec4,
    squared_values: Vec4,
    squared_errors: Vec4,
}

impl Pair<'_> {
    /// The original's texel, and how far the candidate is from it there.
    fn at(&self, [x, y]: [u32; 2]) -> (Vec4, Vec4) {
        let texel = |texture: &Texture, x: u32, y: u32| {
            let place = (y.min(texture.height() - 1) * texture.width() + x.min(texture.width() - 1))
                as usize;
            Vec4::from(texture.level(0).as_chunks::<4>().0[place].map(f32::from))
        };
        let size = |texture: &Texture| Vec2::new(texture.width() as f32, texture.height() as f32);
        let middle = Vec2::new(x as f32, y as f32) + 0.5;
        let place = (middle * size(self.candidate) / size(self.original) - 0.5).max(Vec2::ZERO);
        let (left, top) = (place.x as u32, place.y as u32);
        let row = |y: u32| {
            texel(self.candidate, left, y)
                .lerp(texel(self.candidate, left + 1, y), place.x - left as f32)
        };
        let own = texel(self.original, x, y);
        let opacity = if self.floor.is_alpha_opacity { own.w / 255.0 } else { 1.0 };
        let weights = self.floor.channels * Vec4::splat(opacity).with_w(1.0);
        (own * weights, (row(top).lerp(row(top + 1), place.y - top as f32) - own) * weights)
    }

    fn own_excess(&self, is_used: Option<&[bool]>) -> f32 {
        let width = self.original.width();
        let sums_of = |place: Rect| {
            let mut sums = Sums::default();
            let counts =
                |[x, y]: &[u32; 2]| is_used.is_none_or(|is_used| is_used[(y * width + x) as usize]);
            for (value, error) in place.positions().filter(counts).map(|texel| self.at(texel)) {
                sums.count += 1.0;
                sums.values += value;
                sums.squared_values += value * value;
                sums.squared_errors += error * error;
            }
            sums
        };
        let places =
            Vec::from_iter(Rect::of_size([width, self.original.height()]).split([PLACE; 2]));
        let places: Vec<Sums> = places.into_par_iter().with_min_len(256).map(sums_of).collect();
        let mut worst = 0.0_f32;
        let mut squares = 0.0;
        let mut count = 0.0;
        for sums in places.into_iter().filter(|sums| sums.count > 0.0) {
            let mean = sums.values / sums.count;
            let variance = sums.squared_values / sums.count - mean * mean;
            let allowed = (variance * MOST_CONTRAST_LOST.powi(2))
                .max(Vec4::splat(MOST_ERROR_IN_A_PLACE.powi(2)));
            worst = worst.max((sums.squared_errors / sums.count / allowed).max_element());
            squares += f64::from(sums.squared_errors.element_sum());
            count += f64::from(sums.count * self.floor.channels.element_sum());
        }
        worst.sqrt().max((squares / count.max(1.0)).sqrt() as f32 / MOST_OWN_ERROR)
    }

    /// Over the cells that are seen, or over those that are not. Nine texels stand for each.
    fn worst_region(&self, cells: &[Option<bool>], is_seen: bool) -> f32 {
        const SAMPLES: u32 = 3;
        let size = [self.original.width(), self.original.height()];
        let of_region = |region: Rect| {
            let own: Vec<_> = region
                .positions()
                .filter(|[x, y]| cells[(y * GRID + x) as usize] == Some(is_seen))
                .collect();
            let samples = own.iter().flat_map(|[x, y]| {
                Rect::new(x * SAMPLES, y * SAMPLES, SAMPLES, SAMPLES).positions()
            });
            let texels = samples.map(|sample| {
                [0, 1].map(|axis| (2 * sample[axis] + 1) * size[axis] / (2 * SAMPLES * GRID))
            });
            let squares: f32 = texels.map(|texel| self.at(texel).1.length_squared()).sum();
            let count =
                (own.len() as u32 * SAMPLES * SAMPLES) as f32 * self.floor.channels.element_sum();
            (own.len() >= LEAST_CELLS).then(|| (squares / count.max(1.0)).sqrt())
        };
        Rect::of_size([GRID; 2]).split([REGION; 2]).filter_map(of_region).fold(0.0, f32::max)
    }
}
