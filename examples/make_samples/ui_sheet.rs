//! A sprite sheet for a fantasy game: an inventory, buttons, bars, gems and icons.

use std::f32::consts::{FRAC_PI_4, PI, TAU};

use eframe::emath::{Vec2, vec2};

use crate::canvas::Canvas;
use crate::colour::{BLACK, Rgb, WHITE, gradient, hex, smoothstep};
use crate::lettering::word_distance;
use crate::noise::{fractal, random, streaks};
use crate::shape::{coverage, polygon, polyline, rounded_box, segment, turned};

/// Light, middle and dark tones.
type Palette = [u32; 3];

const GOLD: Palette = [0xfff2b0, 0xf0b232, 0x9a5514];
const STEEL: Palette = [0xf4f9ff, 0xa5b6cc, 0x4e5c7a];
const WOOD: Palette = [0xa8703c, 0x80502a, 0x55311a];
const SLATE: Palette = [0x12142a, 0x1f2546, 0x2f3a63];
const RED: Palette = [0xff9a86, 0xe8323c, 0x861030];
const GREEN: Palette = [0xcdf76a, 0x55bd2e, 0x17702f];
const BLUE: Palette = [0x9cecff, 0x2c98ee, 0x1a3fa3];
const PURPLE: Palette = [0xf2b4ff, 0xa84ae6, 0x481c8f];
const CREAM: Palette = [0xffffff, 0xfffaf0, 0xf0dcae];
const INK: Rgb = hex(0x211325);

pub fn paint() -> Vec<(Rgb, f32)> {
    let mut canvas = Canvas::new();
    inventory(&mut canvas, vec2(148.0, 138.0));
    for (y, word, palette) in [(52.0, "PLAY", GREEN), (134.0, "SHOP", BLUE), (216.0, "EXIT", RED)] {
        button(&mut canvas, vec2(400.0, y), word, palette);
    }
    let icons = [heart, bolt, star];
    for (row, (fill, palette)) in [(0.8, RED), (0.55, BLUE), (0.35, GOLD)].into_iter().enumerate() {
        let y = 298.0 + 50.0 * row as f32;
        bar(&mut canvas, vec2(164.0, y), fill, palette);
        icons[row](&mut canvas, vec2(38.0, y));
    }
    round_buttons(&mut canvas, vec2(330.0, 304.0));
    parchment(&mut canvas, vec2(400.0, 384.0));
    let gems = [(6, RED), (4, GREEN), (8, BLUE), (5, PURPLE), (3, GOLD), (7, STEEL)];
    for (column, (side_count, palette)) in gems.into_iter().enumerate() {
        gem(&mut canvas, vec2(48.0 + 83.0 * column as f32, 466.0), side_count, palette);
    }
    canvas.straight()
}

/// A place on the sheet where shapes are stacked. Shapes are signed distance functions.
struct Sprite<'a> {
    canvas: &'a mut Canvas,
    centre: Vec2,
    half_size: Vec2,
}

impl<'a> Sprite<'a> {
    fn new(canvas: &'a mut Canvas, centre: Vec2, half_size: Vec2) -> Self {
        Self { canvas, centre, half_size }
    }

    fn icon(canvas: &'a mut Canvas, centre: Vec2) -> Self {
        Self::new(canvas, centre, Vec2::splat(26.0))
    }

    fn layer(&mut self, brush: impl Fn(Vec2) -> (Rgb, f32)) -> &mut Self {
        self.canvas.paint(self.centre, self.half_size + Vec2::splat(16.0), brush);
        self
    }

    /// A shape with a soft shadow and an ink outline.
    fn raised(&mut self, palette: Palette, shape: impl Fn(Vec2) -> f32) -> &mut Self {
        self.layer(|at| (INK, 0.5 * smoothstep(8.0, -2.0, shape(at - vec2(0.0, 3.0)))))
            .inlaid(palette, shape)
    }

    /// A bevelled shape with an ink outline, shaded from top to bottom.
    fn inlaid(&mut self, palette: Palette, shape: impl Fn(Vec2) -> f32) -> &mut Self {
        let half_height = self.half_size.y;
        self.layer(|at| (INK, 0.9 * coverage(shape(at) - 1.6))).layer(|at| {
            let distance = shape(at);
            let lit = (shape(at - vec2(0.3, 0.5)) - distance) * smoothstep(-3.2, -1.8, distance);
            let body = gradient(&palette, 0.5 + 0.5 * at.y / half_height);
            (body.mix(WHITE, 0.8 * lit).mix(INK, -0.7 * lit), coverage(distance))
        })
    }

    fn gloss(&mut self, opacity: f32, shape: impl Fn(Vec2) -> f32) -> &mut Self {
        self.layer(|at| (WHITE, opacity * coverage(shape(at))))
    }
}

fn inventory(canvas: &mut Canvas, centre: Vec2) {
    let half_size = vec2(134.0, 112.0);
    let frame = |at| rounded_box(at, half_size, 16.0);
    let mut panel = Sprite::new(canvas, centre, half_size);
    panel.raised(GOLD, frame).inlaid(WOOD, |at| frame(at) + 7.0).layer(|at| {
        let plank = (at.y / 30.0).round();
        let grain = streaks(at, [5, 110], 3, (plank + 10.0) as u32);
        let gap = coverage(14.4 - (at.y - plank * 30.0).abs());
        (hex(0x2e180c), (0.2 + 0.3 * grain).max(0.7 * gap) * coverage(frame(at) + 9.0))
    });
    panel.raised(STEEL, |at| (at.abs() - half_size + Vec2::splat(9.0)).length() - 7.0);

    let items: [fn(&mut Canvas, Vec2); 6] = [
        sword,
        shield,
        key,
        |canvas, centre| potion(canvas, centre, GREEN),
        |canvas, centre| potion(canvas, centre, PURPLE),
        coin,
    ];
    for (index, item) in items.into_iter().enumerate() {
        let slot = centre + vec2((index % 3) as f32 - 1.0, (index / 3) as f32 - 0.38) * 80.0;
        let well = |at| rounded_box(at, Vec2::splat(35.0), 9.0);
        let aura = hex([BLUE, RED, PURPLE][(index + index / 3) % 3][1]);
        Sprite::new(canvas, slot, Vec2::splat(35.0))
            .inlaid(GOLD, well)
            .inlaid(SLATE, |at| well(at) + 3.5)
            .layer(|at| (aura, 0.55 * smoothstep(33.0, 0.0, at.length())));
        item(canvas, slot);
    }

    let tail = [[50.0, -8.0], [98.0, -8.0], [87.0, 6.0], [98.0, 20.0], [50.0, 20.0]];
    Sprite::new(canvas, centre - vec2(0.0, 108.0), vec2(98.0, 22.0))
        .raised([RED[1], RED[2], RED[2]], |at| polygon(vec2(at.x.abs(), at.y), &tail))
        .raised(RED, |at| rounded_box(at, vec2(70.0, 17.0), 4.0))
        .inlaid(CREAM, |at| word_distance(at, "ITEMS", 15.0));
}

fn button(canvas: &mut Canvas, centre: Vec2, word: &str, palette: Palette) {
    let half_size = vec2(98.0, 32.0);
    let plate = |at| rounded_box(at, half_size, 22.0);
    Sprite::new(canvas, centre, half_size)
        .raised(GOLD, plate)
        .inlaid(palette, |at| plate(at) + 6.5)
        .gloss(0.24, |at| (plate(at) + 10.0).max(at.y + 2.0 + at.x * at.x * 0.0008))
        .raised(CREAM, |at| word_distance(at, word, 22.0));
}

fn bar(canvas: &mut Canvas, centre: Vec2, fill: f32, palette: Palette) {
    let half_size = vec2(116.0, 14.0);
    let tube = |at| rounded_box(at, half_size, 14.0);
    let liquid = |at: Vec2| (tube(at) + 5.5).max(at.x - half_size.x * (2.0 * fill - 1.0));
    Sprite::new(canvas, centre, half_size)
        .raised(STEEL, tube)
        .inlaid(SLATE, |at| tube(at) + 4.5)
        .inlaid(palette, liquid)
        .gloss(0.17, |at| liquid(at).max(((at.x + at.y).rem_euclid(18.0) - 9.0).abs() - 4.0));
}

fn round_buttons(canvas: &mut Canvas, first: Vec2) {
    let tick: fn(Vec2) -> f32 = |at| polyline(at, &[[-10.0, 1.0], [-3.0, 8.0], [10.0, -7.0]]) - 3.6;
    let pause = |at: Vec2| rounded_box(vec2(at.x.abs() - 6.5, at.y), vec2(3.6, 11.0), 2.0);
    let cog = |at: Vec2| {
        let teeth = 2.2 * ((at.angle() * 8.0).cos() * 2.0).clamp(-1.0, 1.0);
        (at.length() - 12.0 - teeth).max(5.0 - at.length())
    };
    let faces = [(tick, GREEN), (pause, BLUE), (cog, PURPLE)];
    for (column, (symbol, palette)) in faces.into_iter().enumerate() {
        Sprite::icon(canvas, first + vec2(70.0 * column as f32, -4.0))
            .raised(GOLD, |at| at.length() - 29.0)
            .inlaid(palette, |at| at.length() - 23.5)
            .raised(CREAM, symbol);
    }
}

fn parchment(canvas: &mut Canvas, centre: Vec2) {
    let sheet = |at| rounded_box(at, vec2(90.0, 32.0), 2.0) + 1.6 * fractal(at, 30, 3, 1);
    let roll = |at: Vec2| rounded_box(vec2(at.x.abs() - 91.0, at.y), vec2(7.0, 37.0), 6.0);
    let paper = [0xfbeec6, 0xecd39a, 0xcfa868];
    Sprite::new(canvas, centre, vec2(98.0, 37.0))
        .raised(paper, sheet)
        .layer(|at| {
            let age = 0.35 * smoothstep(-12.0, 0.0, sheet(at)) + 0.16 * fractal(at, 20, 4, 2);
            (hex(0x8a5522), age * coverage(sheet(at)))
        })
        .raised(paper, roll);
    for offset in [vec2(-52.0, 3.0), vec2(0.0, -1.0)] {
        star(canvas, centre + offset);
    }
    Sprite::icon(canvas, centre + vec2(52.0, 3.0)).inlaid(WOOD, star_shape);
}

fn gem(canvas: &mut Canvas, centre: Vec2, side_count: u32, palette: Palette) {
    let sector = TAU / side_count as f32;
    let apothem = 29.0 * (sector / 2.0).cos().powf(0.8);
    let facing = |at: Vec2| ((at.angle() - PI / 2.0) / sector).round() * sector + PI / 2.0;
    let outline = |at| turned(at, facing(at)).x - apothem;
    let facet_tone = |at: Vec2| {
        let on_side = turned(at, facing(at)) / apothem;
        let across = on_side.y / (sector / 2.0).tan();
        if on_side.x < 0.55 {
            return 0.38 - (at.x + at.y) / 90.0;
        }
        let is_corner_facet = across.abs() > (1.0 - on_side.x) * 1.22;
        let turn = if is_corner_facet { 0.7 * across.signum() } else { 0.0 };
        0.5 + 0.5 * (facing(at) + turn - 1.0).cos()
    };
    Sprite::icon(canvas, centre)
        .layer(|at| (hex(palette[1]), 0.75 * smoothstep(40.0, 14.0, at.length())))
        .inlaid(palette, outline)
        .layer(|at| {
            // Facets meet in hard steps, so they are supersampled.
            let taps = [[-0.4, -0.1], [0.1, -0.4], [0.4, 0.1], [-0.1, 0.4]];
            let colours = taps.map(|tap| gradient(&palette, facet_tone(at + tap.into())) * 0.25);
            (colours.into_iter().fold(BLACK, |sum, colour| sum + colour), coverage(outline(at)))
        })
        .gloss(0.55, |at| (outline(at) + 0.45 * apothem).abs() - 0.1)
        .layer(|at| {
            let ray = (at + Vec2::splat(0.45 * apothem)).abs();
            (WHITE, smoothstep(3.9, 1.8, ray.x.sqrt() + ray.y.sqrt()))
        });
}

fn heart(canvas: &mut Canvas, centre: Vec2) {
    let lobes = |at: Vec2| {
        let at = vec2(at.x.abs(), at.y);
        let point = polygon(at, &[[0.0, 20.0], [-18.0, 1.5], [0.0, -8.0], [18.0, 1.5]]);
        ((at - vec2(10.0, -7.0)).length() - 11.7).min(point)
    };
    Sprite::icon(canvas, centre)
        .raised(RED, lobes)
        .gloss(0.75, |at| segment(at, vec2(-15.0, -8.0), vec2(-11.0, -12.0)) - 2.0);
}

fn bolt(canvas: &mut Canvas, centre: Vec2) {
    let corners = [
        [-3.0, -21.0],
        [13.0, -21.0],
        [5.0, -6.0],
        [17.0, -6.0],
        [-7.0, 22.0],
        [-2.0, 4.0],
        [-14.0, 4.0],
    ];
    Sprite::icon(canvas, centre).raised(BLUE, |at| polygon(at, &corners) - 1.0);
}

fn star_shape(at: Vec2) -> f32 {
    let corners: [[f32; 2]; 10] = std::array::from_fn(|index| {
        (Vec2::angled(index as f32 * PI / 5.0 - PI / 2.0) * [20.0, 10.0][index % 2]).into()
    });
    polygon(at, &corners) - 2.0
}

fn star(canvas: &mut Canvas, centre: Vec2) {
    Sprite::icon(canvas, centre).raised(GOLD, star_shape);
}

fn coin(canvas: &mut Canvas, centre: Vec2) {
    Sprite::icon(canvas, centre)
        .raised(GOLD, |at| at.length() - 23.0)
        .layer(|at| (hex(GOLD[2]), 0.55 * coverage(at.length() - 17.5)))
        .inlaid(GOLD, |at| star_shape(at / 0.6) * 0.6);
}

fn sword(canvas: &mut Canvas, centre: Vec2) {
    let along = |at| turned(at, -FRAC_PI_4);
    let blade = [[-13.0, -5.0], [24.0, -5.5], [34.0, 0.0], [24.0, 5.5], [-13.0, 5.0]];
    Sprite::icon(canvas, centre)
        .raised(STEEL, |at| polygon(along(at), &blade))
        .layer(|at| (hex(STEEL[2]), 0.4 * coverage(polygon(along(at), &blade).max(-along(at).y))))
        .inlaid(RED, |at| rounded_box(along(at) + vec2(21.0, 0.0), vec2(7.0, 2.8), 1.0))
        .inlaid(GOLD, |at| rounded_box(along(at) + vec2(13.0, 0.0), vec2(2.8, 13.0), 2.5))
        .inlaid(GOLD, |at| (along(at) + vec2(29.0, 0.0)).length() - 4.2);
}

fn shield(canvas: &mut Canvas, centre: Vec2) {
    let outline = |at: Vec2| {
        let side = vec2(at.x.abs() + 14.0, (at.y + 6.0).max(0.0)).length() - 35.0;
        side.max(-at.y - 25.0 + 0.3 * at.x.abs())
    };
    Sprite::icon(canvas, centre)
        .raised(STEEL, outline)
        .inlaid(BLUE, |at| outline(at) + 5.0)
        .inlaid(GOLD, |at| (outline(at) + 5.0).max((at + vec2(0.0, 4.0)).abs().min_elem() - 3.0));
}

fn key(canvas: &mut Canvas, centre: Vec2) {
    Sprite::icon(canvas, centre).raised(GOLD, |at| {
        let at = turned(at, FRAC_PI_4);
        let bow = ((at + vec2(16.0, 0.0)).length() - 9.0).abs();
        let shaft = polyline(at, &[[-6.0, 0.0], [25.0, 0.0], [25.0, 9.0]]);
        bow.min(shaft).min(segment(at, vec2(15.0, 0.0), vec2(15.0, 7.0))) - 3.0
    });
}

fn potion(canvas: &mut Canvas, centre: Vec2, palette: Palette) {
    let bulb = |at: Vec2| (at - vec2(0.0, 8.0)).length() - 18.0;
    let neck = |at| rounded_box(at + vec2(0.0, 12.0), vec2(6.0, 7.0), 1.0);
    let mut sprite = Sprite::icon(canvas, centre);
    sprite
        .raised(WOOD, |at| rounded_box(at + vec2(0.0, 22.0), vec2(5.0, 5.0), 2.0))
        .raised(STEEL, |at| bulb(at).min(neck(at)))
        .inlaid(palette, |at| (bulb(at) + 3.0).max(1.5 * (at.x * 0.25).sin() - at.y))
        .inlaid(STEEL, |at| rounded_box(at + vec2(0.0, 18.0), vec2(8.5, 2.0), 2.0))
        .gloss(0.8, |at| segment(at, vec2(-12.0, 5.0), vec2(-8.0, -2.0)) - 1.6);
    for seed in 0..5 {
        let bubble = vec2(18.0 * random(seed, 0) - 8.0, 5.0 + 13.0 * random(seed, 1));
        sprite.gloss(0.55, |at| (at - bubble).length() - 1.0 - random(seed, 2));
    }
}
