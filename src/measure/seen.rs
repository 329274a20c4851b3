//! What the eye sees and a mean hides: smooth areas that change colour, and the worst hundredth.

use serde::{Deserialize, Serialize};

use super::Scale;
use super::kept::LightChange;
use super::pair::Pair;
use super::percentile::Percentiles;

use crate::prepare::Role;
use crate::texture::{Pixels, Rect, linear_from_srgb};

/// The side of the squares whose mean colours are compared.
const CELL: u32 = 8;
/// The standard deviation of lightness, in 8-bit steps, up to which a square is smooth.
const SMOOTH: f32 = 8.0;
/// With a smaller share of smooth squares, a picture has no area to be tinted.
const LEAST_SMOOTH_SHARE: f64 = 0.02;

/// A figure, and a texel where it is worst.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Flaw {
    pub value: f64,
    pub at: [u32; 2],
}

/// The way that a colour has shifted.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, strum::Display)]
#[strum(serialize_all = "lowercase")]
pub(crate) enum Tint {
    Greener,
    Redder,
    Bluer,
    Yellower,
}

/// Each is `None` where the role has no such figure, or it was not asked for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Seen {
    /// The CIELAB distance in a* and b* that nine in ten smooth squares stay within, and which
    /// way the worst one went.
    pub shift: Option<(Flaw, Tint)>,
    /// The FLIP, or a normal's angle, that 99% of texels stay within.
    pub tail: Option<Flaw>,
    /// The first texel of the block with the most error.
    pub worst: Option<[u32; 2]>,
    /// Of those that count, the channel with the most error.
    pub weakest_channel: usize,
    /// Alpha is no opacity, so its error moves no edge.
    pub alpha_is_data: bool,
    /// The PSNR of a colour map's alpha, where that is data.
    pub data_alpha_psnr: Option<f64>,
    pub ssimulacra2: Option<f64>,
    /// Of data, the error in the slopes between texels, as a share of those slopes.
    pub detail_lost: Option<f64>,
    /// It is a height of more than 8 bits, as a terrain's is.
    pub is_fine_height: bool,
    pub light: Option<LightChange>,
}

/// The greatest so far, with its row and column and what goes with it.
#[derive(Clone, Copy, Debug, Default)]
struct Worst<T>(Option<(f32, [u32; 2], T)>);

impl<T: Copy> Worst<T> {
    /// Ties go by place, so that the order of the tiles does not matter.
    fn offer(&mut self, other: Self) {
        let rank = |it: &Self| it.0.map(|(value, place, _)| (value, place));
        if rank(&other) > rank(self) {
            *self = other;
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct SeenTally {
    cells: u64,
    shifts: Percentiles,
    worst_shift: Worst<[f32; 2]>,
    flips: Percentiles,
    worst_flip: Worst<()>,
}

impl SeenTally {
    /// `flips` is the FLIP of each texel of `rect`, if that was measured. Only sRGB colour is looked at.
    pub fn of(pair: &Pair, rect: Rect, scale: &Scale, flips: Option<&[f32]>) -> Self {
        let mut tally = Self::default();
        if scale.hdr || !scale.role.is_some_and(Role::is_picture) {
            return tally;
        }
        let shown = as_far_as_shown(pair, scale);
        flips.into_iter().flatten().for_each(|flip| tally.flips.count(*flip));
        let pair = shown.as_ref().unwrap_or(pair);
        let (a, b) = (pair.a.floats(), pair.b.floats());
        let [a, b] = [&a, &b].map(|texels| pair.inner_rows(texels).collect::<Vec<_>>());
        for cell in Rect::of_size([rect.width, rect.height]).split([CELL; 2]) {
            let places = || cell.positions().map(|[x, y]| (x as usize, y as usize));
            let mean = |value: &dyn Fn(usize, usize) -> f32| {
                places().map(|(x, y)| value(x, y)).sum::<f32>() / cell.area() as f32
            };
            let center = [rect.x + cell.x + cell.width / 2, rect.y + cell.y + cell.height / 2];
            let flip = flips.map(|flips| mean(&|x, y| flips[y * rect.width as usize + x]));
            tally.worst_flip.offer(Worst(flip.map(|flip| (flip, center, ()))));
            tally.cells += 1;

            let level = mean(&|x, y| luma(a[y][x]));
            let spread = mean(&|x, y| (luma(a[y][x]) - level).powi(2)).sqrt();
            let is_hidden = scale.cutoff.is_some() && mean(&|x, y| a[y][x][3]) == 0.0;
            if spread * 255.0 < SMOOTH && !is_hidden {
                // Grey that is stored in one channel has no hue to lose.
                let colors = if scale.channels.0[2] { [0, 1, 2] } else { [0; 3] };
                let [before, after] =
                    [&a, &b].map(|rows| chroma(colors.map(|it| mean(&|x, y| rows[y][x][it]))));
                let way = [after[0] - before[0], after[1] - before[1]];
                tally.shifts.count(way[0].hypot(way[1]));
                tally.worst_shift.offer(Worst(Some((way[0].hypot(way[1]), center, way))));
            }
        }
        tally
    }

    pub fn add(&mut self, other: &Self) {
        self.cells += other.cells;
        self.shifts.add(&other.shifts);
        self.flips.add(&other.flips);
        self.worst_shift.offer(other.worst_shift);
        self.worst_flip.offer(other.worst_flip);
    }

    pub fn shift(&self) -> Option<(Flaw, Tint)> {
        let (_, at, [red, yellow]) = self.worst_shift.0?;
        let way = match red.abs() > yellow.abs() {
            true => [Tint::Greener, Tint::Redder][usize::from(red > 0.0)],
            false => [Tint::Bluer, Tint::Yellower][usize::from(yellow > 0.0)],
        };
        let has_areas = self.shifts.total() as f64 >= LEAST_SMOOTH_SHARE * self.cells as f64;
        has_areas.then(|| (Flaw { value: self.shifts.at(0.9), at }, way))
    }

    pub fn tail(&self) -> Option<Flaw> {
        self.worst_flip.0.map(|(_, at, ())| Flaw { value: self.flips.at(0.99), at })
    }
}

/// With the candidate's errors faded by the opacity that they have, if any is less than full.
fn as_far_as_shown(pair: &Pair, scale: &Scale) -> Option<Pair> {
    let (a, b) = (pair.a.floats(), pair.b.floats());
    scale.cutoff.filter(|_| a.iter().any(|texel| texel[3] < 1.0))?;
    let faded = a.iter().zip(b.iter()).map(|(a, b)| {
        let opacity = match scale.tests_alpha {
            true => f32::from(scale.passes(*a) && scale.passes(*b)),
            false => a[3],
        };
        std::array::from_fn(|channel| a[channel] + (b[channel] - a[channel]) * opacity)
    });
    let b = Pixels::from_floats(pair.a.width, pair.a.height, faded.collect());
    Some(Pair { a: pair.a.clone(), b, inner: pair.inner })
}

fn luma([red, green, blue, _]: [f32; 4]) -> f32 {
    0.2126 * red + 0.7152 * green + 0.0722 * blue
}

/// CIELAB's a* and b*, under D65.
fn chroma(srgb: [f32; 3]) -> [f32; 2] {
    // From linear sRGB to XYZ, over the white point.
    const ROWS: [[f32; 3]; 3] =
        [[0.43395, 0.37621, 0.18984], [0.21267, 0.71516, 0.07217], [0.01776, 0.10948, 0.87276]];
    let [red, green, blue] = srgb.map(linear_from_srgb);
    let [x, y, z] = ROWS.map(|row| match row[0] * red + row[1] * green + row[2] * blue {
        dark @ ..0.008856 => 7.787 * dark + 16.0 / 116.0,
        value => value.cbrt(),
    });
    [500.0 * (x - y), 200.0 * (y - z)]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_primaries_have_their_published_places_in_cielab() {
        for (color, expected) in [
            ([1.0, 0.0, 0.0], [80.09, 67.20]),
            ([0.0, 0.0, 1.0], [79.19, -107.86]),
            ([0.3; 3], [0.0; 2]),
        ] {
            let found = chroma(color);
            assert!((0..2).all(|axis| (found[axis] - expected[axis]).abs() < 0.05), "{found:?}");
        }
    }
}
