//! Where the model is seen from. The camera stays outside the bounding sphere, and zooms as a lens does.

use glam::{Mat3A, Vec2, Vec3A};

const HALF_FIELD: f32 = 15.0 * std::f32::consts::PI / 180.0;
/// The key light's place: turned so far from the camera, and at this height on the unit sphere.
const KEY_LIGHT: [f32; 2] = [0.7, 0.6];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Camera {
    /// Around the vertical axis, in radians.
    pub turn: f32,
    /// Above the horizon, in radians.
    pub pitch: f32,
    /// How many pixels the bounding sphere is across.
    pub pixels: f32,
    /// What is in the middle of the picture, right and down, in widths of that sphere.
    pub pan: Vec2,
}

impl Camera {
    /// `height` is on the unit sphere.
    pub fn around(turn: f32, height: f32, pixels: u32) -> Self {
        Self { turn, pitch: height.asin(), pixels: pixels as f32, pan: Vec2::ZERO }
    }

    /// One of the six on a spiral that figures are measured from.
    pub fn standard(view: usize, pixels: u32) -> Self {
        Self::around(0.4 + 2.4 * view as f32, 0.7 - view as f32 / 6.0, pixels)
    }

    pub(super) fn lens(self, size: [u32; 2]) -> Lens {
        let toward = |turn: f32, pitch: f32| {
            Vec3A::new(pitch.cos() * turn.sin(), pitch.sin(), pitch.cos() * turn.cos())
        };
        let (back, right) =
            (toward(self.turn, self.pitch), Vec3A::new(self.turn.cos(), 0.0, -self.turn.sin()));
        Lens {
            eye: back / HALF_FIELD.sin(),
            view_from_world: Mat3A::from_cols(right, right.cross(back), -back).transpose(),
            focal_length: self.pixels / 2.0 / HALF_FIELD.tan(),
            center: Vec2::new(size[0] as f32, size[1] as f32) / 2.0 - self.pan * self.pixels,
            light: toward(self.turn + KEY_LIGHT[0], KEY_LIGHT[1].asin()),
        }
    }
}

/// In its view, X runs right, Y down and Z away.
#[derive(Clone, Copy)]
pub(super) struct Lens {
    pub eye: Vec3A,
    pub view_from_world: Mat3A,
    focal_length: f32,
    center: Vec2,
    /// Towards the key light.
    pub light: Vec3A,
}

impl Lens {
    /// The place on screen in 256ths of a pixel, as a GPU rounds it, and one over the depth.
    #[inline]
    pub fn projected(&self, world: Vec3A) -> Vec3A {
        let view = self.view_from_world * (world - self.eye);
        let nearness = view.z.recip();
        let place = (view.truncate() * (self.focal_length * nearness) + self.center) * 256.0;
        let rounded = place.clamp(Vec2::splat(-1e9), Vec2::splat(1e9)).as_ivec2();
        Vec3A::new(rounded.x as f32, rounded.y as f32, nearness)
    }
}
