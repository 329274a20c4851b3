//! An equirectangular sunset over a mountain lake, in linear light.

use std::f32::consts::{PI, TAU};

use eframe::emath::{Vec2, vec2};

use crate::SIZE;
use crate::colour::{Rgb, smoothstep};
use crate::noise::{fractal, streaks};

pub const WIDTH: usize = 1024;
const HEIGHT: usize = WIDTH / 2;
/// In radians, like every angle here.
const TEXEL: f32 = TAU / WIDTH as f32;
/// Directions are (azimuth, elevation), with zero in the middle of the picture.
const SUN: Vec2 = vec2(0.0, 0.15);
const SUN_RADIUS: f32 = 0.016;
const SUN_LIGHT: Rgb = Rgb(6000.0, 3700.0, 1500.0);

pub fn paint() -> Vec<Rgb> {
    let texel = |index: usize| {
        let at = vec2((index % WIDTH) as f32 + 0.5, (index / WIDTH) as f32 + 0.5);
        let direction = vec2(at.x * TEXEL - PI, PI / 2.0 - at.y * TEXEL);
        if direction.y < 0.0 {
            return lake(direction);
        }
        let disc = smoothstep(TEXEL, -TEXEL, angle_from_sun(direction) - SUN_RADIUS);
        scenery(direction) + SUN_LIGHT * disc
    };
    (0..WIDTH * HEIGHT).map(texel).collect()
}

fn angle_from_sun(direction: Vec2) -> f32 {
    let level = direction.y.cos() * SUN.y.cos() * (direction.x - SUN.x).cos();
    (level + direction.y.sin() * SUN.y.sin()).clamp(-1.0, 1.0).acos()
}

/// Everything above the horizon but the sun's disc.
fn scenery(direction: Vec2) -> Rgb {
    let from_sun = angle_from_sun(direction);
    let glare =
        Rgb(1.0, 0.5, 0.14) * (9.0 * (-from_sun / 0.028).exp() + 0.5 * (-from_sun / 0.13).exp());
    mountains(clouds(clear_sky(direction), direction), direction) + glare
}

fn clear_sky(direction: Vec2) -> Rgb {
    let sunward = (-angle_from_sun(direction) / 1.1).exp();
    let blue = Rgb(0.018, 0.045, 0.16).mix(Rgb(0.1, 0.22, 0.42), (-direction.y / 0.6).exp());
    let rose = Rgb(0.4, 0.2, 0.27).mix(Rgb(1.1, 0.5, 0.2), sunward * 1.3);
    let ember = Rgb(0.42, 0.2, 0.22).mix(Rgb(1.7, 0.5, 0.07), sunward * 1.4);
    let band = (-(direction.y / (0.2 + 0.2 * sunward)).powi(2)).exp();
    blue.mix(rose, band).mix(ember, (-direction.y / 0.14).exp())
}

/// Where a direction meets a level sheet, which `droop` curves down towards the horizon.
fn on_sheet(direction: Vec2, droop: f32) -> Vec2 {
    Vec2::angled(direction.x) * direction.y.cos() / (direction.y.sin().abs() + droop)
}

fn clouds(sky: Rgb, direction: Vec2) -> Rgb {
    let from_sun = angle_from_sun(direction);
    let sunward = (-from_sun / 0.8).exp();
    let lit = Rgb(0.62, 0.27, 0.28).mix(Rgb(2.2, 0.85, 0.22), sunward);

    let at = on_sheet(direction, 0.22) * 70.0;
    let wisps = smoothstep(0.0, 1.1, streaks(at, [14, 4], 6, 3));
    let sky = sky.mix(lit, 0.35 * wisps * smoothstep(0.05, 0.35, direction.y));

    let clearing = 0.6 * smoothstep(0.25, 0.0, from_sun) + 0.5 * smoothstep(0.22, 0.0, direction.y);
    let density = |at, octaves| fractal(at, 7, octaves, 8) - 0.08 - clearing;
    let here = density(at, 7);
    let towards_sun = Vec2::angled(SUN.x) * 2.5;
    let shadowing: f32 =
        (1..=3).map(|step| density(at + towards_sun * step as f32, 5).max(0.0)).sum();
    let shade = Rgb(0.07, 0.06, 0.12).mix(Rgb(0.28, 0.11, 0.11), sunward);
    let body = shade.mix(lit, (-1.5 * shadowing - 0.7 * here.max(0.0)).exp());
    sky.mix(body, smoothstep(0.0, 0.3, here))
}

/// Three ranges from far to near, which dip to make a valley under the sun.
fn mountains(sky: Rgb, direction: Vec2) -> Rgb {
    if direction.y > 0.45 {
        return sky;
    }
    let at = direction * (SIZE as f32 / TAU);
    let haze = clear_sky(vec2(direction.x, 0.1));
    let ranges = [(1, 0.24, 0.42), (2, 0.15, 0.17), (3, 0.06, 0.03)];
    ranges.into_iter().fold(sky, |behind, (seed, height, haziness)| {
        let ridge = |count, seed| 0.6 - fractal(vec2(at.x, 0.0), count, 1, seed).abs();
        let peaks: f32 =
            (0..6).map(|k| ridge(7 << k, seed * 10 + k) * 0.48_f32.powi(k as i32)).sum();
        let valley = 0.4 + 0.6 * smoothstep(0.05, 0.8, (direction.x - SUN.x).abs());
        let crest = height * valley * (0.2 + peaks);
        let crags = streaks(at + vec2(at.y * 0.4, 0.0), [60, 36], 4, seed);
        let mist = 0.35 * smoothstep(crest, 0.0, direction.y);
        let rock = Rgb(0.012, 0.016, 0.034)
            .mix(haze * Rgb(0.75, 0.75, 1.1), haziness * (0.75 + mist + 0.2 * crags));
        behind.mix(rock, smoothstep(0.7 * TEXEL, -0.7 * TEXEL, direction.y - crest))
    })
}

fn lake(direction: Vec2) -> Rgb {
    let depression = -direction.y;
    let at = on_sheet(direction, 0.08) * 40.0;
    let ripple = streaks(at, [90, 36], 3, 5) * smoothstep(0.0, 0.15, depression);
    let mirrored = vec2(direction.x, (depression + 0.035 * ripple).abs());
    let fresnel = 0.1 + 0.7 * (1.0 - depression.sin()).powi(3);
    let path = (-((direction.x - SUN.x) / (0.02 + 0.1 * depression)).powi(2)).exp()
        * (-((mirrored.y - SUN.y) / 0.13).powi(2)).exp();
    let glitter = SUN_LIGHT * (0.002 * path * smoothstep(-0.2, 0.7, ripple).powi(2));
    Rgb(0.004, 0.012, 0.02).mix(scenery(mirrored), fresnel) + glitter
}
