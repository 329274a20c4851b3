//! A weathered brick wall that tiles. All four maps come from one height field.

use eframe::emath::{Vec2, lerp, vec2};

use crate::SIZE;
use crate::canvas::{blur, neighbour, positions};
use crate::colour::{Rgb, gradient, hex, smoothstep};
use crate::noise::{cell, fractal, hash, random, signed, streaks, wobble};
use crate::shape::{rounded_box, turned};

const COURSE_COUNT: u32 = 10;
const COURSE_HEIGHT: f32 = SIZE as f32 / COURSE_COUNT as f32;
const BRICKS_PER_COURSE: u32 = 4;
const JOINT_HALF_WIDTH: f32 = 3.0;
/// From over-burnt to under-fired.
const CLAYS: [u32; 8] =
    [0x5c4642, 0x77402f, 0x8f4631, 0x9d4f35, 0x8a4d3b, 0xad603d, 0xb57349, 0xb98f68];

/// One material at one texel.
#[derive(Clone, Copy)]
struct Surface {
    /// In texel widths, so that slopes need no scale.
    height: f32,
    colour: Rgb,
    roughness: f32,
}

impl Surface {
    fn mix(self, other: Self, amount: f32) -> Self {
        Self {
            height: lerp(self.height..=other.height, amount),
            colour: self.colour.mix(other.colour, amount),
            roughness: lerp(self.roughness..=other.roughness, amount),
        }
    }
}

pub struct Wall {
    surfaces: Vec<Surface>,
    heights: Vec<f32>,
    occlusion: Vec<f32>,
}

impl Wall {
    pub fn build() -> Self {
        let surfaces: Vec<Surface> = positions().map(wall).collect();
        let heights: Vec<f32> = surfaces.iter().map(|surface| surface.height).collect();
        let mut occlusion = vec![1.0; heights.len()];
        for (radius, strength) in [(1, 0.24), (3, 0.2), (7, 0.08)] {
            let surroundings = blur(&blur(&heights, radius), 1);
            for (index, open) in occlusion.iter_mut().enumerate() {
                *open /= 1.0 + strength * (surroundings[index] - heights[index]).max(0.0);
            }
        }
        Self { surfaces, heights, occlusion }
    }

    /// Base colour. Hollows hold dirt, and rain bleaches what faces up.
    pub fn albedo(&self) -> Vec<Rgb> {
        let weathered = |(index, surface): (usize, &Surface)| {
            let Rgb(right, up, _) = self.unit_normal(index);
            let clean = surface.colour.mix(hex(0x1d1712), (1.0 - self.occlusion[index]) * 0.95);
            clean * (1.07 + 0.34 * up - 0.1 * right)
        };
        self.surfaces.iter().enumerate().map(weathered).collect()
    }

    /// Tangent-space normals with green pointing up, as OpenGL has them.
    pub fn normal(&self) -> Vec<Rgb> {
        (0..SIZE * SIZE).map(|index| self.unit_normal(index) * 0.5 + Rgb(0.5, 0.5, 0.5)).collect()
    }

    /// Occlusion, roughness and metalness.
    pub fn orm(&self) -> Vec<Rgb> {
        let layers = self.surfaces.iter().zip(&self.occlusion);
        layers.map(|(surface, &occlusion)| Rgb(occlusion, surface.roughness, 0.0)).collect()
    }

    /// Height stretched over 0 to 1.
    pub fn height(&self) -> Vec<f32> {
        let lowest = self.heights.iter().copied().fold(f32::MAX, f32::min);
        let highest = self.heights.iter().copied().fold(f32::MIN, f32::max);
        self.heights.iter().map(|height| (height - lowest) / (highest - lowest)).collect()
    }

    fn unit_normal(&self, index: usize) -> Rgb {
        let height = |right, down| self.heights[neighbour(index, right, down)];
        let tilt = vec2(height(-1, 0) - height(1, 0), height(0, 1) - height(0, -1)) / 2.0;
        Rgb(tilt.x, tilt.y, 1.0) * (1.0 / (tilt.length_sq() + 1.0).sqrt())
    }
}

fn wall(at: Vec2) -> Surface {
    let (brick, mortar) = (brick(at), mortar(at));
    let mut surface = mortar.mix(brick, smoothstep(-0.5, 0.5, brick.height - mortar.height));

    let run_off = streaks(at, [28, 2], 4, 1) * 0.6 + fractal(at, 3, 5, 2);
    surface.colour = surface.colour.mix(hex(0x2e2723), 0.5 * smoothstep(0.1, 1.1, run_off));
    let salt =
        fractal(at, 4, 7, 3) + 0.35 * streaks(at, [60, 6], 3, 4) + 0.3 * fractal(at, 170, 2, 5);
    let salt = smoothstep(0.35, 1.4, salt);
    surface.colour = surface.colour.mix(hex(0xddd3c2), 0.5 * salt);
    surface.roughness = lerp(surface.roughness..=0.95, salt) - 0.2 * smoothstep(0.1, 1.1, run_off);

    overgrow(lichen(surface, at), at)
}

/// The seed of the brick at a position, the position relative to its centre, and its half size.
fn lay_brick(at: Vec2) -> (u32, Vec2, Vec2) {
    let pitch = SIZE as f32 / BRICKS_PER_COURSE as f32;
    let courses = at.y / COURSE_HEIGHT + 0.4;
    let course = (courses.floor() as i32).rem_euclid(COURSE_COUNT as i32) as u32;
    let x = at.x + pitch * (0.25 + 0.5 * (course % 2) as f32 + 0.1 * signed(course, 7));
    let seed_of =
        |column: f32| hash(course + 40, column.rem_euclid(BRICKS_PER_COURSE as f32) as u32);
    let joint = |column: f32| (column + 0.09 * signed(seed_of(column), 0)) * pitch;
    let nearest = (x / pitch).round();
    let column = if x < joint(nearest) { nearest - 1.0 } else { nearest };
    let (left, right) = (joint(column), joint(column + 1.0));
    let local = vec2(x - (left + right) / 2.0, (courses - courses.floor() - 0.5) * COURSE_HEIGHT);
    (seed_of(column), local, vec2(right - left, COURSE_HEIGHT) / 2.0)
}

fn brick(at: Vec2) -> Surface {
    let (seed, local, half_size) = lay_brick(at + wobble(at, 6, 2, 10) * 1.4);
    let local = turned(local, 0.014 * signed(seed, 1));
    let half_size = half_size - Vec2::splat(JOINT_HALF_WIDTH + 0.9 * random(seed, 2));
    let inset = -rounded_box(local, half_size, 3.0 + 4.0 * random(seed, 3))
        + 1.1 * fractal(at, 28, 3, seed);
    let wear = random(seed, 4);

    let face = 6.5
        + 1.3 * signed(seed, 5)
        + local.x * 0.012 * signed(seed, 6)
        + 0.7 * fractal(at, 12, 3, seed);
    let rounding = 7.0 * (-inset / 1.7).min(2.0).exp();

    // A chip is a flat facet cut across the edge, a different one in each cell.
    let jagged = at + wobble(at, 40, 3, 11) * 2.2;
    let shard = cell(jagged, 24, seed);
    let reach = random(shard.seed, 0).powi(2) * (9.0 + 13.0 * wear);
    let chip = ((reach - inset - 0.45 * shard.offset.length()) * 0.7).clamp(0.0, 4.5);

    // Frost lifts the fired skin off in flakes.
    let frost = streaks(at, [9, 13], 5, hash(seed, 1)) + 0.75 * wear - 0.72;
    let spall = smoothstep(0.0, 0.07, frost) + 0.6 * smoothstep(0.3, 0.36, frost);

    let pore = cell(jagged, 70, 12);
    let pore_radius = random(pore.seed, 0).powi(7) * 2.6;
    let pit = smoothstep(pore_radius + 0.4, pore_radius - 0.8, pore.offset.length());
    let split = local.x - 35.0 * signed(seed, 8)
        + local.y * 0.7 * signed(seed, 9)
        + 7.0 * fractal(at, 18, 4, hash(seed, 2));
    let crack = if random(seed, 10) < 0.22 { smoothstep(1.7, 0.2, split.abs()) } else { 0.0 };
    let creases = smoothstep(0.45, 0.9, streaks(jagged, [14, 90], 2, seed)) * random(seed, 11);
    let grain = fractal(at, 110, 3, 13);
    let broken = smoothstep(0.1, 0.9, chip).max(spall.min(1.0));
    let height = face - rounding - chip - 1.1 * spall - 1.6 * pit - 3.0 * crack - 0.8 * creases
        + grain * (0.22 + 0.25 * broken)
        + broken * 0.6 * fractal(at, 45, 2, 14);

    let firing = random(seed, 12) * 0.86 + 0.07 + 0.13 * streaks(at, [8, 14], 5, hash(seed, 3));
    let scorch = local.x / half_size.x * signed(seed, 13) + 0.6 * fractal(at, 14, 4, hash(seed, 4));
    let skin = gradient(&CLAYS, firing).mix(hex(0x45383a), 0.6 * smoothstep(0.1, 1.2, scorch));
    let core = gradient(&[0xa85635, 0xc47a4b, 0xcf9a6c], firing + 0.4 * fractal(at, 30, 3, 15));
    let smear = smoothstep(0.3, 1.0, fractal(at, 16, 5, 16) + 0.4 * grain + 0.3 - inset * 0.04);
    let fleck = cell(at, 130, 17);
    let fleck_colour = gradient(&[0x2a2226, 0x4a3530, 0xd9b98c, 0xe6dcc8], random(fleck.seed, 0));
    let fleck_cover = smoothstep(1.3, 0.4, fleck.offset.length()) * random(fleck.seed, 1).powi(4);
    let colour = skin
        .mix(core, 0.6 * broken)
        .mix(hex(0xb5a792), 0.45 * smear * (1.0 - broken))
        .mix(fleck_colour, fleck_cover)
        .mix(hex(0x261a15), (0.6 * crack).max(0.35 * pit));
    let mottle = 1.0 + 0.09 * grain + 0.08 * fractal(at, 40, 3, 18);
    let mineral =
        Rgb(1.0 + 0.06 * fractal(at, 90, 2, 19), 1.0, 1.0 + 0.12 * fractal(at, 70, 2, 20));
    let roughness = 0.62 + 0.16 * firing + 0.14 * broken + 0.04 * grain;
    Surface { height, colour: colour * mineral * mottle, roughness }
}

fn mortar(at: Vec2) -> Surface {
    let erosion = fractal(at, 7, 5, 30);
    let sand = fractal(at, 150, 2, 31);
    let stone = cell(at, 120, 32);
    let radius = 0.6 + 1.7 * random(stone.seed, 0).powi(2);
    let bulge = smoothstep(radius + 0.4, radius - 0.9, stone.offset.length());
    let lime = gradient(&[0x5f574b, 0x9d937f, 0xc4baa3], 0.58 + 0.45 * erosion);
    let grit = gradient(&[0x4d4d52, 0x96795a, 0xb8ad98, 0xe8e0cf], random(stone.seed, 1));
    Surface {
        height: 1.2 + 1.5 * erosion + 0.35 * sand + 0.7 * bulge,
        colour: lime.mix(grit, 0.8 * bulge) * (1.0 + 0.14 * sand),
        roughness: 0.92 - 0.15 * bulge + 0.03 * sand,
    }
}

/// Colonies of pale and yellow rosettes.
fn lichen(surface: Surface, at: Vec2) -> Surface {
    let spot = cell(at + wobble(at, 90, 2, 40) * 2.2, 34, 41);
    let colony = smoothstep(0.15, 0.6, fractal(at - spot.offset, 4, 2, 42));
    let radius = 7.0 * colony * random(spot.seed, 0).powi(2);
    let depth = (radius - spot.offset.length()).min(spot.border);
    let tint = if random(spot.seed, 1) < 0.3 { hex(0xcfa63c) } else { hex(0xb2bca0) };
    let crust = Surface {
        height: surface.height + 0.5,
        colour: tint * (1.0 + 0.2 * fractal(at, 200, 1, 43) - 0.05 * depth),
        roughness: 0.9,
    };
    surface.mix(crust, 0.8 * smoothstep(0.0, 1.0, depth))
}

/// Moss starts in damp joints and creeps on to the faces.
fn overgrow(surface: Surface, at: Vec2) -> Surface {
    let tufts = fractal(at, 120, 2, 50);
    let clumps = fractal(at, 30, 3, 51);
    let damp = 0.85 * fractal(at, 3, 3, 52) + 0.22 * clumps + 0.17 * tufts;
    let growth = damp - 0.11 * surface.height.max(1.0) + 0.02;
    let algae = surface.colour.mix(hex(0x4d5429), 0.5 * smoothstep(-0.5, 0.15, growth));
    let moss = Surface {
        height: surface.height.max(3.0) + 0.6 + 1.2 * clumps + 0.7 * tufts,
        colour: gradient(
            &[0x252c12, 0x45561e, 0x6c7a2c, 0xa39f4c],
            0.47 + 0.36 * tufts + 0.3 * clumps,
        ),
        roughness: 0.97,
    };
    Surface { colour: algae, ..surface }.mix(moss, smoothstep(0.0, 0.16, growth))
}
