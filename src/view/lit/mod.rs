//! A material under one light. Sampling the maps and shading are apart, so that moving the light is quick.

mod shading;
mod surface;
#[cfg(test)]
mod tests;

pub(crate) use shading::Light;
pub(crate) use surface::{Body, Framing, LitSurface, MaterialMap};

type Vector = [f32; 3];

fn dot(a: Vector, b: Vector) -> f32 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

fn normalized(vector: Vector) -> Vector {
    let scale = 1.0 / dot(vector, vector).sqrt().max(1e-6);
    vector.map(|value| value * scale)
}
