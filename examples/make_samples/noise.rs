//! Seeded noise. Every function of a position repeats each `SIZE` texels in both directions.

use std::f32::consts::TAU;

use eframe::emath::{Vec2, lerp, vec2};

use crate::SIZE;
use crate::colour::smoothstep;

/// A well-mixed hash of two numbers.
pub fn hash(a: u32, b: u32) -> u32 {
    let mut bits = a.wrapping_mul(0x9e37_79b1) ^ b.wrapping_add(1).wrapping_mul(0x85eb_ca77);
    for multiplier in [0x7feb_352d, 0x846c_a68b] {
        bits = (bits ^ (bits >> 15)).wrapping_mul(multiplier);
    }
    bits ^ (bits >> 16)
}

/// The random trait number `index` of the thing called `seed`, from 0 up to 1.
pub fn random(seed: u32, index: u32) -> f32 {
    (hash(seed, index) >> 8) as f32 / (1 << 24) as f32
}

/// Like [`random`], from -1 up to 1.
pub fn signed(seed: u32, index: u32) -> f32 {
    random(seed, index) * 2.0 - 1.0
}

fn lattice_seed(corner: Vec2, counts: Vec2, seed: u32) -> u32 {
    let wrap = |value: f32, count: f32| (value as i32).rem_euclid(count as i32) as u32;
    hash(hash(seed, wrap(corner.x, counts.x)), wrap(corner.y, counts.y))
}

fn gradient_noise(at: Vec2, counts: Vec2, seed: u32) -> f32 {
    // The shift keeps the lattices of different octaves from lining up.
    let at = at * counts / SIZE as f32 + vec2(random(seed, 0), random(seed, 1));
    let within = at - at.floor();
    let slope = |x: f32, y: f32| {
        let corner = lattice_seed(at.floor() + vec2(x, y), counts, seed);
        Vec2::angled(random(corner, 0) * TAU).dot(within - vec2(x, y))
    };
    let row = |y| lerp(slope(0.0, y)..=slope(1.0, y), smoothstep(0.0, 1.0, within.x));
    lerp(row(0.0)..=row(1.0), smoothstep(0.0, 1.0, within.y)) * 1.5
}

/// Fractal noise, mostly within ±1, whose largest features number `counts` across and down.
pub fn streaks(at: Vec2, counts: [u32; 2], octaves: u32, seed: u32) -> f32 {
    let counts = vec2(counts[0] as f32, counts[1] as f32);
    (0..octaves)
        .map(|octave| {
            let layer = gradient_noise(at, counts * (1 << octave) as f32, hash(seed, octave));
            layer * 0.62_f32.powi(octave as i32)
        })
        .sum()
}

/// [`streaks`] with no grain direction.
pub fn fractal(at: Vec2, count: u32, octaves: u32, seed: u32) -> f32 {
    streaks(at, [count, count], octaves, seed)
}

/// Two independent [`fractal`] values, for bending straight things.
pub fn wobble(at: Vec2, count: u32, octaves: u32, seed: u32) -> Vec2 {
    vec2(fractal(at, count, octaves, hash(seed, 100)), fractal(at, count, octaves, hash(seed, 101)))
}

/// The Voronoi cell around a position. Lengths are in texels.
pub struct Cell {
    pub seed: u32,
    /// From the cell's centre to the position.
    pub offset: Vec2,
    /// Roughly the distance to the cell's border.
    pub border: f32,
}

/// Finds the cell around `at` among `count` by `count` scattered centres.
pub fn cell(at: Vec2, count: u32, seed: u32) -> Cell {
    let spacing = SIZE as f32 / count as f32;
    let mut centres: [(u32, Vec2); 9] = std::array::from_fn(|index| {
        let corner =
            (at / spacing).floor() + vec2((index % 3) as f32 - 1.0, (index / 3) as f32 - 1.0);
        let seed = lattice_seed(corner, Vec2::splat(count as f32), seed);
        (seed, at - (corner + vec2(random(seed, 100), random(seed, 101))) * spacing)
    });
    centres.sort_by(|a, b| a.1.length_sq().total_cmp(&b.1.length_sq()));
    let [(seed, offset), (_, second), ..] = centres;
    Cell { seed, offset, border: (second.length() - offset.length()) / 2.0 }
}
