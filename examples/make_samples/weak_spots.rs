//! A chart of what BC1 does badly: four quadrants, each of four strips, aligned to 4x4 blocks.

use std::f32::consts::TAU;

use eframe::emath::{Vec2, vec2};

use crate::SIZE;
use crate::canvas::positions;
use crate::colour::{Rgb, WHITE, gradient, hex};
use crate::noise::{cell, hash};

const QUADRANT: f32 = SIZE as f32 / 2.0;
const STRIP_HEIGHT: f32 = QUADRANT / 4.0;

pub fn paint() -> Vec<Rgb> {
    let texel = |at: Vec2| {
        let quadrant = match (at.x < QUADRANT, at.y < QUADRANT) {
            (true, true) => grey_ramps,
            (false, true) => steep_gradients,
            (true, false) => clashing_hues,
            (false, false) => gentle_gradients,
        };
        let strip = (at.y % QUADRANT / STRIP_HEIGHT) as usize;
        quadrant(strip, vec2(at.x % QUADRANT, at.y % STRIP_HEIGHT))
    };
    positions().map(texel).collect()
}

/// RGB565 has a finer step in green than in red and blue, so greys turn green or magenta.
fn grey_ramps(strip: usize, at: Vec2) -> Rgb {
    let along = at.x.floor() / (QUADRANT - 1.0);
    let level = match strip {
        0 => along,
        1 => 0.05 + 0.25 * along,
        2 => 0.35 + 0.25 * along,
        _ => (at.x / 16.0).floor() / 16.0 + 0.02 + 0.03 * at.y / STRIP_HEIGHT,
    };
    WHITE * level
}

/// These slant across the blocks, which then need up to sixteen shades and have four.
fn steep_gradients(strip: usize, at: Vec2) -> Rgb {
    let from_centre = at - vec2(QUADRANT, STRIP_HEIGHT) / 2.0;
    let saw = |phase: f32| (2.0 * phase.fract() - 1.0).abs();
    let wave = |phase: f32| 0.5 + 0.5 * (phase * TAU).cos();
    match strip {
        0 => WHITE * saw((at.x + 0.6 * at.y) / 16.0),
        1 => gradient(&[0x14082e, 0xffb020], wave(from_centre.length() / 14.0)),
        2 => gradient(&[0x04204a, 0x70f4ff], saw((at.y + 9.0 * wave(at.x / 32.0)) / 16.0)),
        _ => gradient(&[0x300418, 0xffd0e4], wave((at.x + 0.5 * at.y + 60.0).powi(2) / 5000.0)),
    }
}

/// A block's colours must lie on one line through RGB space, and these lie on none.
fn clashing_hues(strip: usize, at: Vec2) -> Rgb {
    const HUES: [u32; 6] = [0xf02828, 0x28d038, 0x2848f0, 0xf8e028, 0xe830d8, 0x28d8e8];
    let (x, y) = (at.x as usize, at.y as usize);
    let index = match strip {
        0 => x % 3,
        1 => (x + 2) / 4 % 2 + (y + 2) / 4 % 2 * 2,
        2 => (x + y) / 2 % 6,
        _ => hash(cell(at, 110, 1).seed, 0) as usize % 6,
    };
    hex(HUES[index])
}

/// These change by less than one RGB565 step a block, so they break into bands.
fn gentle_gradients(strip: usize, at: Vec2) -> Rgb {
    let along = (at.x + 0.5 * at.y) / (QUADRANT + 0.5 * STRIP_HEIGHT);
    let from_centre = (at - vec2(QUADRANT, STRIP_HEIGHT) / 2.0).length() / (QUADRANT / 2.0);
    match strip {
        0 => gradient(&[0x4a80c4, 0x8cb8e2], along),
        1 => gradient(&[0x2c2c58, 0x6a4468, 0xa86458], along),
        2 => gradient(&[0x26344e, 0x080a16], from_centre),
        _ => gradient(&[0x080606, 0x30241e], along),
    }
}
