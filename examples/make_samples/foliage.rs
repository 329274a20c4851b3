//! A cut-out card of a leafy branch with berries.

use std::f32::consts::{FRAC_PI_2, PI};

use eframe::emath::{Vec2, lerp, vec2};

use crate::canvas::Canvas;
use crate::colour::{Rgb, WHITE, gradient, hex, smoothstep};
use crate::noise::{cell, fractal, hash, random, signed};
use crate::shape::{coverage, turned};

/// An arc that thins towards its tip. Angles are clockwise from the right.
struct Stem {
    root: Vec2,
    angle: f32,
    bend: f32,
    length: f32,
    radius: f32,
}

impl Stem {
    fn heading(&self, along: f32) -> f32 {
        self.angle + self.bend * along
    }

    fn point(&self, along: f32) -> Vec2 {
        self.root + Vec2::angled(self.heading(along / 2.0)) * self.length * along
    }

    fn fork(&self, along: f32, turn: f32, length: f32, radius: f32) -> Self {
        let angle = self.heading(along) + turn;
        Self { root: self.point(along), angle, bend: -0.35 * turn, length, radius }
    }

    fn paint(&self, canvas: &mut Canvas) {
        let step_count = (self.length * 2.0) as u32;
        for step in 0..=step_count {
            let along = step as f32 / step_count as f32;
            let (centre, radius) = (self.point(along), lerp(self.radius..=0.5, along));
            let bark = gradient(&[0x8a8f3c, 0x7a5a34, 0x5f4630, 0x56442f], radius / 4.0);
            canvas.paint(centre, Vec2::splat(radius + 1.0), |at| {
                let across = turned(at, self.heading(along)).y / (radius + 0.5);
                let light = 1.0 - 0.4 * across + 0.3 * fractal(centre + at, 110, 2, 1);
                (bark * light, coverage(at.length() - radius))
            });
        }
    }
}

pub fn paint() -> Vec<(Rgb, f32)> {
    let mut canvas = Canvas::new();
    let root = vec2(236.0, 504.0);
    let bough = Stem { root, angle: -FRAC_PI_2 - 0.03, bend: 0.24, length: 410.0, radius: 5.0 };
    let forks = [
        (0.13, 1.15, 172.0),
        (0.2, -1.2, 160.0),
        (0.36, 0.98, 178.0),
        (0.45, -1.1, 172.0),
        (0.62, 0.8, 128.0),
        (0.68, -0.92, 122.0),
    ];
    let twigs = forks.map(|(along, turn, length)| bough.fork(along, turn, length, 2.3));
    for (seed, twig) in (1..).zip(&twigs) {
        paint_shoot(&mut canvas, twig, 0.22, (twig.length / 23.0) as u32, seed);
    }
    paint_shoot(&mut canvas, &bough, 0.76, 5, 20);
    for (seed, (twig, along, turn)) in (30..).zip([(1, 0.4, -1.7), (2, 0.25, 1.5), (5, 0.2, -1.3)])
    {
        paint_berries(&mut canvas, &twigs[twig].fork(along, turn, 26.0, 1.0), seed);
    }
    canvas.bled()
}

/// A stem with leaves on alternate sides from `first` onwards, and one at the tip.
fn paint_shoot(canvas: &mut Canvas, stem: &Stem, first: f32, leaf_count: u32, seed: u32) {
    stem.paint(canvas);
    for index in 0..=leaf_count {
        let side = if (index + seed).is_multiple_of(2) { 1.0 } else { -1.0 };
        let seed = hash(seed, index);
        let along = lerp(first..=1.0, index as f32 / leaf_count as f32);
        let turn = if index == leaf_count { 0.1 } else { 0.9 + 0.25 * signed(seed, 0) };
        let stalk = stem.fork(along, side * turn, 9.0 + 6.0 * random(seed, 1), 0.9);
        stalk.paint(canvas);
        let leaf = Leaf { length: 54.0 + 22.0 * random(seed, 2), youth: along, seed };
        let (base, angle) = (stalk.point(0.95), stalk.heading(1.0));
        let reach = Vec2::splat(leaf.length + 8.0);
        canvas.darken(base + vec2(2.0, 3.0), reach, |at| {
            0.45 * smoothstep(4.0, -3.0, leaf.outline(leaf.flatten(turned(at, angle))))
        });
        canvas.paint(base, reach, |at| leaf.shade(leaf.flatten(turned(at, angle)), base + at));
    }
}

/// A toothed blade whose midrib runs along x from the origin.
struct Leaf {
    length: f32,
    youth: f32,
    seed: u32,
}

impl Leaf {
    /// Takes the sideways curve out of the midrib.
    fn flatten(&self, at: Vec2) -> Vec2 {
        vec2(at.x, at.y - 0.2 * signed(self.seed, 3) * at.x * at.x / self.length)
    }

    /// Counts side veins, which sweep forward from the midrib and each end in a tooth.
    fn rib_phase(&self, at: Vec2) -> f32 {
        let stagger = if at.y > 0.0 { 10.4 } else { 10.0 };
        (at.x - 1.7 * at.y.abs().powf(0.85)) / self.length * 8.0 + stagger
    }

    fn outline(&self, at: Vec2) -> f32 {
        let along = (at.x / self.length).clamp(0.0, 1.0);
        let profile = (PI * along.powf(0.72)).sin().max(0.0) * (1.0 - 0.3 * along.powi(3));
        let teeth = 1.9 * (self.rib_phase(at) * 2.0).rem_euclid(1.0) * profile.sqrt();
        let half_width = self.length * (0.21 + 0.07 * random(self.seed, 4)) * profile + teeth;
        ((at.y.abs() - half_width) * 0.85).max(-at.x).max(at.x - self.length)
    }

    fn shade(&self, at: Vec2, on_card: Vec2) -> (Rgb, f32) {
        let edge = self.outline(at);
        if edge > 0.5 {
            return (WHITE, 0.0);
        }
        let along = at.x / self.length;
        let tone = 0.12
            + 0.3 * self.youth
            + 0.3 * random(self.seed, 5)
            + 0.12 * along
            + 0.12 * fractal(on_card, 20, 4, self.seed);
        let green = gradient(&[0x1f4a24, 0x37702a, 0x5f9530, 0x9cb63e, 0xd0c04a], tone);
        let phase = self.rib_phase(at).rem_euclid(1.0);
        let fold = at.y.signum() * signed(self.seed, 6).signum() * (0.14 - 0.006 * at.y.abs());
        let light =
            1.0 + fold + 0.09 * (phase * 2.0 * PI).sin() + 0.05 * fractal(on_card, 190, 1, 2);
        let midrib = coverage(at.y.abs() - 0.9 * (1.0 - along));
        let ribs = smoothstep(0.13, 0.0, phase.min(1.0 - phase)) * 0.5;
        let net = smoothstep(0.5, 0.0, cell(on_card, 120, self.seed).border) * 0.13;
        let withering = fractal(on_card, 22, 4, hash(self.seed, 1))
            + random(self.seed, 7)
            + 0.07 * edge
            + 0.3 * along
            - 1.05;
        let colour = (green * light)
            .mix(hex(0xc5d77c), (0.8 * midrib).max(ribs).max(net))
            .mix(gradient(&[0xbcae3a, 0xb0702a, 0x5c3519], withering * 2.0), withering * 5.0);
        let bite = cell(on_card, 14, self.seed);
        let hole = bite.offset.length() + 2.0 * fractal(on_card, 90, 1, 3) + 22.0
            - 26.0 * random(bite.seed, 0);
        let colour = colour.mix(hex(0x6b4a20), smoothstep(2.4, 0.4, hole));
        (colour * (1.0 - 0.16 * smoothstep(-2.5, 0.0, edge)), coverage(edge.max(-hole)))
    }
}

fn paint_berries(canvas: &mut Canvas, stalk: &Stem, seed: u32) {
    stalk.paint(canvas);
    for (index, turn) in (0..).zip([-1.3, 1.2, -0.45, 0.4, -0.05]) {
        let seed = hash(seed, index);
        let pedicel = stalk.fork(0.9, turn, 12.0 + 13.0 * random(seed, 0), 0.6);
        pedicel.paint(canvas);
        let (centre, radius) = (pedicel.point(1.0), 5.2 + 1.4 * random(seed, 1));
        let reach = Vec2::splat(radius + 4.0);
        canvas.darken(centre + vec2(1.5, 2.0), reach, |at| {
            0.5 * smoothstep(3.0, -2.0, at.length() - radius)
        });
        canvas.paint(centre, reach, |at| {
            let from_glint = (at / radius + vec2(0.35, 0.4)).length();
            let skin = gradient(&[0xf2603a, 0xcf2320, 0x650d18], from_glint / 1.5);
            (
                skin.mix(WHITE, 0.8 * smoothstep(0.32, 0.05, from_glint)),
                coverage(at.length() - radius),
            )
        });
    }
}
