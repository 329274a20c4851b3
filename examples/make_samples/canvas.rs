//! A square picture with alpha, painted in layers, and helpers for square pictures.

use std::ops::{Add, Mul};

use eframe::emath::{Vec2, vec2};

use crate::SIZE;
use crate::colour::{BLACK, Rgb};

/// The centre of each texel, in reading order.
pub fn positions() -> impl Iterator<Item = Vec2> {
    (0..SIZE * SIZE).map(|index| vec2((index % SIZE) as f32 + 0.5, (index / SIZE) as f32 + 0.5))
}

/// The index of the texel `right` and `down` from `index`, wrapping at the edges.
pub fn neighbour(index: usize, right: isize, down: isize) -> usize {
    let wrap = |start: usize, step| (start + SIZE).wrapping_add_signed(step) % SIZE;
    wrap(index / SIZE, down) * SIZE + wrap(index % SIZE, right)
}

/// A box blur that wraps at the edges.
pub fn blur<T>(texels: &[T], radius: isize) -> Vec<T>
where
    T: Copy + Default + Add<Output = T> + Mul<f32, Output = T>,
{
    let pass = |source: &[T], right: isize, down: isize| -> Vec<T> {
        let mean = |index| {
            let taps = (-radius..=radius).map(|k| source[neighbour(index, k * right, k * down)]);
            taps.fold(T::default(), T::add) * (1.0 / (2 * radius + 1) as f32)
        };
        (0..source.len()).map(mean).collect()
    };
    pass(&pass(texels, 1, 0), 0, 1)
}

pub struct Canvas {
    premultiplied: Vec<Rgb>,
    alpha: Vec<f32>,
}

impl Canvas {
    pub fn new() -> Self {
        Self { premultiplied: vec![BLACK; SIZE * SIZE], alpha: vec![0.0; SIZE * SIZE] }
    }

    /// Paints over the texels within `reach` of `centre`. `brush` is given the offset from
    /// `centre` and returns a colour and its opacity.
    pub fn paint(&mut self, centre: Vec2, reach: Vec2, brush: impl Fn(Vec2) -> (Rgb, f32)) {
        for (index, offset) in texels_near(centre, reach) {
            let (colour, opacity) = brush(offset);
            if opacity > 0.0 {
                self.premultiplied[index] = self.premultiplied[index].mix(colour, opacity);
                self.alpha[index] += (1.0 - self.alpha[index]) * opacity.min(1.0);
            }
        }
    }

    /// Darkens what is already painted, leaving alpha alone.
    pub fn darken(&mut self, centre: Vec2, reach: Vec2, amount: impl Fn(Vec2) -> f32) {
        for (index, offset) in texels_near(centre, reach) {
            self.premultiplied[index] = self.premultiplied[index].mix(BLACK, amount(offset));
        }
    }

    /// Straight colour and alpha, with black where nothing was painted.
    pub fn straight(&self) -> Vec<(Rgb, f32)> {
        let layers = self.premultiplied.iter().zip(&self.alpha);
        layers.map(|(&colour, &alpha)| (colour * (1.0 / alpha.max(1e-6)), alpha)).collect()
    }

    /// Straight colour and alpha, with nearby colour spread under zero alpha so that filtering
    /// leaves no dark fringe.
    pub fn bled(&self) -> Vec<(Rgb, f32)> {
        let mut texels = self.straight();
        let mut filled: Vec<bool> = self.alpha.iter().map(|&alpha| alpha > 1e-3).collect();
        let (mut colours, mut weights) = (self.premultiplied.clone(), self.alpha.clone());
        for radius in [1, 2, 4, 8, 16, 32, 64, 128] {
            (colours, weights) = (blur(&colours, radius), blur(&weights, radius));
            for (index, texel) in texels.iter_mut().enumerate() {
                if !filled[index] && weights[index] > 1e-3 {
                    texel.0 = colours[index] * (1.0 / weights[index]);
                    filled[index] = true;
                }
            }
        }
        texels
    }
}

fn texels_near(centre: Vec2, reach: Vec2) -> impl Iterator<Item = (usize, Vec2)> {
    let span = |middle: f32, reach: f32| {
        (middle - reach) as usize..((middle + reach).ceil() as usize).min(SIZE)
    };
    let columns = span(centre.x, reach.x);
    span(centre.y, reach.y).flat_map(move |y| {
        columns.clone().map(move |x| (y * SIZE + x, vec2(x as f32 + 0.5, y as f32 + 0.5) - centre))
    })
}
