//! Solving for one block's colours A and B by least squares, with everything else fixed.

use super::block::Color;
use super::encode::{Rgba, Search};

/// What one step of RGBA 5554 is worth in 8 bits.
const STEPS: Rgba = [8.25, 8.25, 8.25, 17.0];
/// Keeps a colour that no texel uses where it is.
const DAMPING: f32 = 0.01;
/// Going past each block's own optimum makes the surface as a whole settle sooner.
const OVERSHOOT: f32 = 1.6;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Precision {
    /// Any value in range, so that small gains can add up.
    Free,
    /// Only what a block can hold.
    Stored,
}

/// One channel's squared error, as a function of how far A and B move from `start`.
#[derive(Clone, Copy)]
struct Quadratic {
    start: [f32; 2],
    squares: [f32; 2],
    cross: f32,
    pull: [f32; 2],
}

impl Quadratic {
    fn error(&self, values: [f32; 2]) -> f32 {
        let [a, b] = [values[0] - self.start[0], values[1] - self.start[1]];
        a * (a * self.squares[0] - 2.0 * self.pull[0])
            + b * (b * self.squares[1] - 2.0 * self.pull[1])
            + 2.0 * a * b * self.cross
    }

    /// The best value of one image when the other has the value `other`.
    fn best_given(&self, image: usize, other: f32) -> f32 {
        let pull = self.pull[image] - self.cross * (other - self.start[1 - image]);
        (self.start[image] + pull / self.squares[image]).clamp(0.0, 255.0)
    }

    fn minimum(&self) -> [f32; 2] {
        let determinant = self.squares[0] * self.squares[1] - self.cross * self.cross;
        let moved = (self.pull[0] * self.squares[1] - self.pull[1] * self.cross) / determinant;
        let b = self.best_given(1, (self.start[0] + moved).clamp(0.0, 255.0));
        [self.best_given(0, b), b]
    }

    /// The error, fields and values of the best pair that has these widths.
    fn quantized(&self, channel: usize, widths: [u32; 2]) -> (f32, [u8; 2], [f32; 2]) {
        let around = |image: usize, wanted: f32| {
            let width = widths[image];
            let value =
                move |field| f32::from(Color::widen(channel, field, width)) * STEPS[channel];
            let last = (1u8 << width) - 1;
            let nearest = (wanted / value(last) * f32::from(last) + 0.5) as u8;
            let fields = nearest.saturating_sub(1).min(last)..(nearest + 2).min(last + 1);
            fields.map(move |field| (field, value(field)))
        };
        let mut best = (f32::INFINITY, [0; 2], self.start);
        for (field_a, a) in around(0, self.minimum()[0]) {
            for (field_b, b) in around(1, self.best_given(1, a)) {
                let error = self.error([a, b]);
                if error < best.0 {
                    best = (error, [field_a, field_b], [a, b]);
                }
            }
        }
        best
    }
}

/// A and B as values and as fields. With free precision the fields are left as they were.
pub(super) fn best_colors(
    search: &Search,
    cell: [u32; 2],
    precision: Precision,
) -> ([Rgba; 2], [Color; 2]) {
    let (channels, all_opaque) = measure(search, cell);
    let index = search.cell_index(cell);
    let mut best = (search.colors[index], search.blocks[index].colors);
    if precision == Precision::Free {
        for (channel, quadratic) in channels.iter().enumerate() {
            for (color, goal) in best.0.iter_mut().zip(quadratic.minimum()) {
                let value = color[channel];
                color[channel] = (value + OVERSHOOT * (goal - value)).clamp(0.0, 255.0);
            }
        }
        return best;
    }
    let choices = [[true, true], [false, true], [true, false], [false, false]];
    let mut least = f32::INFINITY;
    for opaque in &choices[..if all_opaque { 1 } else { 4 }] {
        let widths = [0, 1].map(|image| Color::widths(image, opaque[image]));
        let solved = [0, 1, 2, 3].map(|channel| {
            channels[channel].quantized(channel, widths.map(|widths| widths[channel]))
        });
        let error = solved.iter().map(|(error, ..)| error).sum();
        if error < least {
            least = error;
            for (image, &opaque) in opaque.iter().enumerate() {
                best.0[image] = solved.map(|(.., values)| values[image]);
                best.1[image] =
                    Color { opaque, fields: solved.map(|(_, fields, _)| fields[image]) };
            }
        }
    }
    best
}

/// Sums over the texels that a block's colours reach, and says whether all of those are opaque.
fn measure(search: &Search, cell: [u32; 2]) -> ([Quadratic; 4], bool) {
    let [a, b] = search.colors[search.cell_index(cell)];
    let mut channels = [0, 1, 2, 3].map(|channel| Quadratic {
        start: [a[channel], b[channel]],
        squares: [DAMPING; 2],
        cross: 0.0,
        pull: [0.0; 2],
    });
    let (width, [left, top]) = (search.grid.block_width, search.origin(cell));
    let [center_x, center_y] = [left + width / 2, top + 2];
    let mut all_opaque = true;
    for y in center_y - 3..center_y + 4 {
        for x in center_x + 1 - width..center_x + width {
            let share = (width - x.abs_diff(center_x)) * (4 - y.abs_diff(center_y));
            let share = share as f32 / (4 * width) as f32;
            let (weight, is_hole) = search.weights[search.texel_index([x, y])];
            let weight = f32::from(weight) / 8.0;
            let [of_a, of_b] = [share * (1.0 - weight), share * weight];
            let ([a, b], target) = (search.upscaled([x, y]), search.target([x, y]));
            all_opaque &= is_hole || target[3] == 255.0;
            for channel in 0..if is_hole { 3 } else { 4 } {
                let miss = target[channel] - a[channel] - (b[channel] - a[channel]) * weight;
                let sums = &mut channels[channel];
                sums.squares[0] += of_a * of_a;
                sums.squares[1] += of_b * of_b;
                sums.cross += of_a * of_b;
                sums.pull[0] += of_a * miss;
                sums.pull[1] += of_b * miss;
            }
        }
    }
    (channels, all_opaque)
}
