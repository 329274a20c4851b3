//! What each pixel sees of a material, before any light falls on it.

use std::f32::consts::PI;

use rayon::prelude::*;

use super::{Vector, normalized};
use crate::codec::Decoded;
use crate::prepare::{Feed, Slot};
use crate::texture::{Pixels, Raster, Rect, SurfaceId, Texture, linear_from_srgb, with_rebuilt_z};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Body {
    #[default]
    Plane,
    Sphere,
}

/// A square picture of a body, which wears a square part of the material.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Framing {
    pub body: Body,
    /// In pixels.
    pub side: u32,
    /// The part's top left, where the whole material runs from 0 to 1.
    pub corner: [f32; 2],
    pub span: [f32; 2],
}

pub(crate) struct MaterialMap {
    pub texture: Texture,
    pub feed: Feed,
}

/// The picture runs from -1 to 1, with Y up and Z towards the eye.
#[derive(Clone, Copy)]
pub(super) struct Point {
    pub position: Vector,
    pub normal: Vector,
    pub albedo: Vector,
    pub roughness: f32,
    pub metalness: f32,
    pub occlusion: f32,
    /// The share of the pixel that the body covers.
    pub coverage: f32,
}

pub(crate) struct LitSurface {
    pub(super) framing: Framing,
    pub(super) points: Vec<Point>,
}

/// The part of a map that is in view, from the mip that a GPU would take.
struct Sampler {
    feed: Feed,
    size: [u32; 2],
    rect: Rect,
    pixels: Pixels,
}

impl Sampler {
    fn new(MaterialMap { texture, feed }: &MaterialMap, framing: &Framing) -> Self {
        let texels_per_pixel = texture.width() as f32 * framing.span[0] / framing.side as f32;
        let level = (texels_per_pixel.log2() as u32).min(texture.level_count() - 1);
        let decoded = Decoded::shown(texture, SurfaceId { level, ..SurfaceId::default() });
        let size = decoded.size();
        let [x, y] = [0, 1]
            .map(|axis| ((framing.corner[axis] * size[axis] as f32) as u32).min(size[axis] - 1));
        let [width, height] =
            [0, 1].map(|axis| (framing.span[axis] * size[axis] as f32) as u32 + 1);
        let rect = Rect::new(x, y, width, height).grown(2, size);
        let mut pixels = decoded.read(rect);
        if feed.slot == Slot::Albedo && !texture.is_hdr() {
            pixels.map(|[red, green, blue, alpha]| {
                [linear_from_srgb(red), linear_from_srgb(green), linear_from_srgb(blue), alpha]
            });
        }
        Self { feed: *feed, size, rect, pixels }
    }

    fn bilinear(&self, place: [f32; 2]) -> [f32; 4] {
        let start = [self.rect.x, self.rect.y];
        self.pixels.bilinear(
            [0, 1].map(|axis| place[axis] * self.size[axis] as f32 - 0.5 - start[axis] as f32),
        )
    }
}

impl LitSurface {
    /// A slot with no map is that of a grey, fairly glossy plastic, which shows a normal map well.
    pub fn new(maps: &[MaterialMap], framing: Framing) -> Self {
        let samplers: Vec<Sampler> =
            maps.par_iter().map(|map| Sampler::new(map, &framing)).collect();
        let points = (0..framing.side * framing.side).into_par_iter().map(|index| {
            let [x, y] = [index % framing.side, index / framing.side]
                .map(|pixel| (pixel as f32 + 0.5) / framing.side as f32 * 2.0 - 1.0);
            point(&samplers, &framing, [x, -y])
        });
        Self { framing, points: points.collect() }
    }
}

fn point(samplers: &[Sampler], framing: &Framing, [x, y]: [f32; 2]) -> Point {
    let (z, coverage, [across, up], [tangent, bitangent, outward]) = match framing.body {
        Body::Plane => (0.0, 1.0, [x, y], [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]]),
        Body::Sphere => {
            let z = (1.0 - x * x - y * y).max(1e-4).sqrt();
            let coverage = ((1.0 - x.hypot(y)) * framing.side as f32 / 2.0 + 0.5).clamp(0.0, 1.0);
            let axes =
                [normalized([z, 0.0, -x]), normalized([-x * y, x * x + z * z, -y * z]), [x, y, z]];
            (z, coverage, [x.atan2(z), y.asin()].map(|angle| angle * 2.0 / PI), axes)
        }
    };
    let mut point = Point {
        position: [x, y, z],
        normal: normalized(outward),
        albedo: [0.18; 3],
        roughness: 0.3,
        metalness: 0.0,
        occlusion: 1.0,
        coverage,
    };
    let place = [
        framing.corner[0] + framing.span[0] * (1.0 + across) / 2.0,
        framing.corner[1] + framing.span[1] * (1.0 - up) / 2.0,
    ];
    for sampler in samplers.iter().filter(|_| coverage > 0.0) {
        let (texel, Feed { slot, channel, is_inverted }) = (sampler.bilinear(place), sampler.feed);
        let value = if is_inverted { 1.0 - texel[channel] } else { texel[channel] };
        match slot {
            Slot::Albedo => {
                (point.albedo, point.coverage) =
                    ([texel[0], texel[1], texel[2]], coverage * texel[3])
            }
            Slot::Normal => {
                let [right, above, out, _] = with_rebuilt_z(texel).map(|value| value * 2.0 - 1.0);
                let above = if is_inverted { -above } else { above };
                point.normal = normalized([0, 1, 2].map(|axis| {
                    tangent[axis] * right + bitangent[axis] * above + outward[axis] * out
                }));
            }
            Slot::Roughness => point.roughness = value,
            Slot::Metalness => point.metalness = value,
            Slot::Occlusion => point.occlusion = value,
        }
    }
    point
}
