//! The metal-and-roughness model that glTF and most engines use: Lambert plus GGX.

use std::f32::consts::PI;

use rayon::prelude::*;

use super::surface::{Body, LitSurface, Point};
use super::{Vector, dot, normalized};
use crate::texture::unorm8;
use crate::view::Display;
use crate::view::look::SrgbEncoder;

const EYE: Vector = [0.0, 0.0, 3.0];
const AMBIENT: f32 = 0.12;
const BRIGHTNESS: f32 = 3.2;

/// Where the light is over the picture, from -1 to 1 with Y up.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Light(pub [f32; 2]);

impl Default for Light {
    fn default() -> Self {
        Self([-0.45, 0.45])
    }
}

impl LitSurface {
    pub fn shade(&self, Light([x, y]): Light) -> Display {
        // Low over the plane, for raking light; on a dome around the sphere.
        let lamp = match self.framing.body {
            Body::Plane => [x, y, 0.9],
            Body::Sphere => [x, y, (1.0 - x * x - y * y).max(0.0).sqrt()].map(|value| value * 4.0),
        };
        let encoder = SrgbEncoder::get();
        let pixel = |point: &Point| {
            // The shoulder keeps a highlight's shape where clipping would flatten it.
            let [red, green, blue] = radiance(point, lamp)
                .map(|light| encoder.encode(light / (1.0 + light * light).sqrt()));
            [red, green, blue, unorm8(point.coverage)]
        };
        let side = self.framing.side;
        Display { width: side, height: side, rgba: self.points.par_iter().map(pixel).collect() }
    }
}

fn radiance(point: &Point, lamp: Vector) -> Vector {
    let towards =
        |target: Vector| normalized([0, 1, 2].map(|axis| target[axis] - point.position[axis]));
    let (light, eye) = (towards(lamp), towards(EYE));
    let halfway = normalized([0, 1, 2].map(|axis| light[axis] + eye[axis]));
    let [lit, seen, aligned] =
        [light, eye, halfway].map(|direction| dot(point.normal, direction).max(1e-4));
    let alpha_squared = point.roughness.clamp(0.08, 1.0).powi(4);
    let distribution =
        alpha_squared / (PI * (aligned * aligned * (alpha_squared - 1.0) + 1.0).powi(2));
    let masking =
        |cosine: f32| cosine + (alpha_squared + (1.0 - alpha_squared) * cosine * cosine).sqrt();
    let specular = distribution / (masking(lit) * masking(seen));
    let grazing = (1.0 - dot(eye, halfway)).powi(5);
    point.albedo.map(|albedo| {
        let head_on = 0.04 + (albedo - 0.04) * point.metalness;
        let fresnel = head_on + (1.0 - head_on) * grazing;
        let diffuse = (1.0 - fresnel) * (1.0 - point.metalness) * albedo / PI;
        (diffuse + fresnel * specular) * lit * BRIGHTNESS + AMBIENT * albedo * point.occlusion
    })
}
