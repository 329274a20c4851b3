//! An endpoint: a base colour of 5 bits a channel, and a table of four changes to its brightness.

use fearless_simd::prelude::*;
use fearless_simd::{f32x4, f32x16, i32x16, u32x16};

use super::Texels;
use super::selector::Selector;
use crate::codec::etc::MODIFIERS;
use crate::simd::lane_of;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Endpoint {
    pub color: [u8; 3],
    pub table: u8,
}

/// The four colours, darkest first.
pub(super) type Palette = [[f32; 3]; 4];

/// For each of the four colours: the weighted sum of each channel over its texels, and their weight.
pub(super) type Sums = [[f32; 4]; 4];

fn widened(level: u8) -> f32 {
    f32::from(level << 3 | level >> 2)
}

fn changes(table: u8) -> [f32; 4] {
    let [small, large] = MODIFIERS[usize::from(table)].map(f32::from);
    [-large, -small, small, large]
}

impl Endpoint {
    #[inline(always)]
    pub fn palette(self) -> Palette {
        let mut palette = [[0.0; 3]; 4];
        for (color, change) in palette.iter_mut().zip(changes(self.table)) {
            for (value, level) in color.iter_mut().zip(self.color) {
                *value = (widened(level) + change).clamp(0.0, 255.0);
            }
        }
        palette
    }

    pub fn reach(self) -> f32 {
        changes(self.table)[3]
    }

    /// The first half of an ETC1 block in differential mode, with both sub-blocks alike.
    pub fn etc1_bytes(self) -> [u8; 4] {
        let [red, green, blue] = self.color.map(|level| level << 3);
        [red, green, blue, self.table << 5 | self.table << 2 | 0b10]
    }

    pub fn is_grey(self) -> bool {
        self.color == [self.color[0]; 3]
    }

    /// Where the squared distance to another is about the error of a block that takes that instead.
    /// Selectors make up for much of a change in brightness, but for none in hue.
    pub fn place(self) -> [f32; 4] {
        let [red, green, blue] = self.color.map(widened);
        [
            (red + green + blue) * 1.4,
            (red - blue) * 2.83,
            (red + blue - 2.0 * green) * 1.63,
            self.reach() * 2.0,
        ]
    }

    pub fn nearest_to([sum, warmth, magenta, reach]: [f32; 4]) -> Self {
        let (sum, warmth, magenta) = (sum / 1.4, warmth / 2.83, magenta / 1.63);
        let green = (sum - magenta) / 3.0;
        let color = [(sum - green + warmth) / 2.0, green, (sum - green - warmth) / 2.0];
        let levels = color.map(|value| (value * (31.0 / 255.0) + 0.5).clamp(0.0, 31.0) as u8);
        let table =
            MODIFIERS.windows(2).filter(|pair| f32::from(pair[0][1] + pair[1][1]) < reach).count()
                as u8;
        // Rounding must not part the channels of a grey.
        Self { color: if warmth == 0.0 && magenta == 0.0 { [levels[1]; 3] } else { levels }, table }
    }

    /// The one with the least error for texels that keep their selectors.
    pub fn best_for(sums: &Sums, channel_weights: [f32; 3], is_grey: bool) -> Self {
        let values: [f32; 32] = std::array::from_fn(|level| widened(level as u8));
        let of_table = |table: u8| {
            let mut errors = [[0.0; 32]; 3];
            for (sums, change) in sums.iter().zip(changes(table)) {
                for channel in 0..3 {
                    for (error, value) in errors[channel].iter_mut().zip(&values) {
                        let value = (value + change).clamp(0.0, 255.0);
                        *error += (sums[3] * value - 2.0 * sums[channel])
                            * value
                            * channel_weights[channel];
                    }
                }
            }
            let least = |errors: &[f32; 32]| {
                let least =
                    errors.iter().fold(f32::MAX, |least, it| if *it < least { *it } else { least });
                errors.iter().position(|error| *error == least).unwrap_or(0)
            };
            let levels = match is_grey {
                true => {
                    [least(&std::array::from_fn(|it| {
                        errors[0][it] + errors[1][it] + errors[2][it]
                    })); 3]
                }
                false => errors.each_ref().map(least),
            };
            let error: f32 = (0..3).map(|channel| errors[channel][levels[channel]]).sum();
            (error, Self { color: levels.map(|level| level as u8), table })
        };
        (0..8).map(of_table).min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default().1
    }
}

/// What a block should come to, with a texel in each lane.
pub(super) struct Target<S: Simd> {
    pub simd: S,
    channels: [f32x16<S>; 3],
    weights: f32x16<S>,
    channel_weights: [f32; 3],
    pub mean: [f32; 3],
    /// Each texel's brightness above the mean's.
    lumas: f32x16<S>,
}

impl<S: Simd> Target<S> {
    #[inline(always)]
    pub fn new(simd: S, texels: &Texels, channel_weights: [f32; 3]) -> Self {
        let words = u32x16::simd_from(simd, bytemuck::cast::<_, [u32; 16]>(texels.0));
        let mut parts = [f32x16::splat(simd, 0.0); 4];
        for (part, shift) in parts.iter_mut().zip(bytemuck::cast::<u32, [u8; 4]>(0x1810_0800)) {
            *part = f32x16::float_from(((words >> u32::from(shift)) & 255).bitcast::<i32x16<S>>());
        }
        let weights = parts[3] * (1.0 / 255.0);
        let (mut channels, mut mean, mut lumas) =
            ([weights; 3], [0.0; 3], f32x16::splat(simd, 0.0));
        let (per_texel, per_channel) =
            (weights.reduce_sum().recip(), channel_weights.iter().sum::<f32>().recip());
        for channel in 0..3 {
            channels[channel] = parts[channel];
            mean[channel] = (channels[channel] * weights).reduce_sum() * per_texel;
            lumas += (channels[channel] - mean[channel]) * (channel_weights[channel] * per_channel);
        }
        Self { simd, channels, weights, channel_weights, mean, lumas }
    }

    /// The standard deviation of its brightness.
    #[inline(always)]
    pub fn roughness(&self) -> f32 {
        ((self.lumas * self.lumas).reduce_sum() / 16.0).sqrt()
    }

    #[inline(always)]
    pub fn shift(&mut self, by: [f32; 3]) {
        for channel in 0..3 {
            self.channels[channel] += by[channel];
            self.mean[channel] += by[channel];
        }
    }

    /// Each texel's error under each of the four colours.
    #[inline(always)]
    pub fn errors(&self, palette: &Palette) -> [f32x16<S>; 4] {
        let mut errors = [f32x16::splat(self.simd, 0.0); 4];
        for (error, color) in errors.iter_mut().zip(palette) {
            for channel in 0..3 {
                let miss = self.channels[channel] - color[channel];
                *error += miss * miss * self.channel_weights[channel];
            }
            *error *= self.weights;
        }
        errors
    }

    #[inline(always)]
    pub fn sums(&self, selector: Selector) -> Sums {
        let [red, green, blue] = self.channels;
        let (first, second) = (red * self.weights).interleave(blue * self.weights);
        let (third, fourth) = (green * self.weights).interleave(self.weights);
        let ((first, third), (second, fourth)) =
            (first.interleave(third), second.interleave(fourth));
        let by_texel: [[f32; 4]; 16] = bytemuck::cast::<[[f32; 16]; 4], _>([
            first.into(),
            third.into(),
            second.into(),
            fourth.into(),
        ]);
        let mut sums = [f32x4::splat(self.simd, 0.0); 4];
        for (texel, parts) in by_texel.iter().enumerate() {
            sums[selector.at(texel)] += f32x4::simd_from(self.simd, *parts);
        }
        [sums[0].into(), sums[1].into(), sums[2].into(), sums[3].into()]
    }

    /// The mean of its texels'.
    #[inline(always)]
    pub fn weight(&self) -> f32 {
        self.weights.reduce_sum() / 16.0
    }

    /// What it would have if it had the codebooks to itself. Each lane tries a table, with a base
    /// colour that lies so far from the mean in brightness.
    #[inline(always)]
    pub fn ideal(&self, is_thorough: bool) -> (Endpoint, Selector) {
        const TABLES: [f32; 16] =
            [0., 0., 0., 0., 0., 0., 0., 0., -1., -1., -1., -1., 1., 1., 1., 1.];
        const SHIFTS: [f32; 16] =
            [-12., -7., -4., -2., 2., 4., 7., 12., -9., -3., 3., 9., -9., -3., 3., 9.];
        let (simd, least, most) = (self.simd, self.lumas.reduce_min(), self.lumas.reduce_max());
        let likely =
            MODIFIERS.iter().filter(|[_, large]| f32::from(*large) < (most - least) * 0.45).count();
        let mut tables =
            f32x16::from_fn(simd, |lane| (lane / 4) as f32) + (likely.clamp(1, 5) - 1) as f32;
        let [small, large] = sizes_of(simd, tables);
        let starts = f32x16::from_fn(simd, |lane| [0.0, 1.3, -1.3, 0.0][lane % 4]) * small
            + f32x16::from_fn(simd, |lane| f32::from(lane % 4 == 0)) * ((least + most) / 2.0);
        let mut shifts = f32x16::splat(simd, 0.0);
        for luma in self.lumas.as_slice() {
            let offsets = -starts + *luma;
            shifts -=
                offsets.abs().simd_gt((small + large) * 0.5).select(large, small).copysign(offsets)
                    * (1.0 / 16.0);
        }
        let (mut best, mut best_error) = (Endpoint::default(), f32::MAX);
        for _ in 0..if is_thorough { 3 } else { 1 } {
            let mut levels = [shifts; 3];
            for (level, mean) in levels.iter_mut().zip(self.mean) {
                *level = ((*level + mean) * (31.0 / 255.0)).round_ties_even().max(0.0).min(31.0);
            }
            let errors = self.errors_of(&levels, sizes_of(simd, tables));
            let lane = lane_of(errors, errors.reduce_min());
            if errors[lane] >= best_error {
                break;
            }
            let color = [levels[0][lane] as u8, levels[1][lane] as u8, levels[2][lane] as u8];
            (best, best_error) = (Endpoint { color, table: tables[lane] as u8 }, errors[lane]);
            tables = (f32x16::simd_from(simd, TABLES) + tables[lane]).max(0.0).min(7.0);
            shifts = f32x16::simd_from(simd, SHIFTS) + shifts[lane];
        }
        (best, Selector::best_for(simd, &self.errors(&best.palette())))
    }

    /// For an endpoint in each lane, its error less the texels' own squares.
    #[inline(always)]
    fn errors_of(&self, levels: &[f32x16<S>; 3], [small, large]: [f32x16<S>; 2]) -> f32x16<S> {
        let zero = f32x16::splat(self.simd, 0.0);
        let mut least = [zero + f32::MAX; 16];
        for change in [-large, -small, small, large] {
            let (mut pulls, mut square) = ([zero; 3], zero);
            for channel in 0..3 {
                let value = ((levels[channel] * 8.25).floor() + change).max(0.0).min(255.0);
                pulls[channel] = value * (-2.0 * self.channel_weights[channel]);
                square += value * value * self.channel_weights[channel];
            }
            for (texel, least) in least.iter_mut().enumerate() {
                let [red, green, blue] = &self.channels;
                *least = least.min(
                    (square + pulls[0] * red[texel])
                        + (pulls[1] * green[texel] + pulls[2] * blue[texel]),
                );
            }
        }
        let mut sum = zero;
        for (least, weight) in least.iter().zip(self.weights.as_slice()) {
            sum += *least * *weight;
        }
        sum
    }
}

/// The small and the large change of each lane's table.
#[inline(always)]
fn sizes_of<S: Simd>(simd: S, tables: f32x16<S>) -> [f32x16<S>; 2] {
    let mut sizes = [tables; 2];
    for (number, modifiers) in MODIFIERS.iter().enumerate() {
        let is_it = tables.simd_eq(number as f32);
        for (size, modifier) in sizes.iter_mut().zip(modifiers) {
            *size = is_it.select(f32x16::splat(simd, f32::from(*modifier)), *size);
        }
    }
    sizes
}

/// With every texel free to take its nearest colour.
#[inline(always)]
pub(super) fn least_error<S: Simd>(errors: &[f32x16<S>; 4]) -> f32 {
    errors[0].min(errors[1]).min(errors[2].min(errors[3])).reduce_sum()
}
