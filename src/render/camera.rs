//! Where a scene is seen from. The camera stays outside the unit sphere, or at the scene's own
//! viewpoint, and zooms as a lens does.

use std::sync::Arc;

use glam::{Mat3A, Vec2, Vec3A};

use crate::model::Scene;

const HALF_FIELD: f32 = 15.0 * std::f32::consts::PI / 180.0;
const KEY_LIGHT: KeyLight = KeyLight { turn: 0.7, height: 0.6 };
/// Nothing nearer than this is drawn.
const NEAR: f32 = 1e-4;
/// Triangles are cut so many pixels from the middle, where their sums still fit in an integer.
const GUARD_BAND: f32 = 60_000.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Camera {
    /// Around the vertical axis, in radians.
    pub turn: f32,
    /// Downwards, in radians.
    pub pitch: f32,
    /// How many pixels the unit sphere, or a viewpoint's field, is across.
    pub pixels: f32,
    /// What is in the middle of the picture, right and down, in those widths.
    pub pan: Vec2,
    pub light: KeyLight,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct KeyLight {
    /// To the right of the camera, in radians.
    pub turn: f32,
    /// On the unit sphere.
    pub height: f32,
}

/// A scene from one camera, in a square picture as wide as the camera's `pixels`.
#[derive(Clone)]
pub(crate) struct View {
    pub scene: Arc<Scene>,
    pub camera: Camera,
}

impl Camera {
    /// `height` is on the unit sphere.
    pub fn around(turn: f32, height: f32, pixels: u32) -> Self {
        Self {
            turn,
            pitch: height.asin(),
            pixels: pixels as f32,
            pan: Vec2::ZERO,
            light: KEY_LIGHT,
        }
    }

    /// One of the six on a spiral that figures are measured from.
    pub fn standard(view: usize, pixels: u32) -> Self {
        Self::around(0.4 + 2.4 * view as f32, 0.7 - view as f32 / 6.0, pixels)
    }

    pub(super) fn lens(self, scene: &Scene, size: [u32; 2]) -> Lens {
        let own_axes = scene.viewpoint.map_or(Mat3A::IDENTITY, |viewpoint| viewpoint.axes);
        let axes =
            Mat3A::from_rotation_y(self.turn) * own_axes * Mat3A::from_rotation_x(-self.pitch);
        let (eye, half_field) = match scene.viewpoint {
            Some(viewpoint) => (viewpoint.eye, viewpoint.half_field),
            None => (axes.z_axis / HALF_FIELD.sin(), HALF_FIELD),
        };
        let light_turn = (-axes.x_axis.z).atan2(axes.x_axis.x) + self.light.turn;
        let light_reach = (1.0 - self.light.height.powi(2)).max(0.0).sqrt();
        Lens {
            eye,
            view_from_world: Mat3A::from_cols(axes.x_axis, -axes.y_axis, -axes.z_axis).transpose(),
            focal_length: self.pixels / 2.0 / half_field.tan(),
            center: Vec2::new(size[0] as f32, size[1] as f32) / 2.0 - self.pan * self.pixels,
            light: Vec3A::new(
                light_reach * light_turn.sin(),
                self.light.height,
                light_reach * light_turn.cos(),
            ),
        }
    }
}

/// In its view, X runs right, Y down and Z away.
#[derive(Clone, Copy)]
pub(super) struct Lens {
    pub eye: Vec3A,
    pub view_from_world: Mat3A,
    focal_length: f32,
    pub center: Vec2,
    /// Towards the key light.
    pub light: Vec3A,
}

impl Lens {
    /// The depth, with the pixels from the center times that depth. Lines stay straight in this space.
    #[inline]
    pub fn in_view(&self, world: Vec3A) -> Vec3A {
        self.view_from_world
            * (world - self.eye)
            * Vec3A::new(self.focal_length, self.focal_length, 1.0)
    }

    /// How far a point in view is inside each of the planes that triangles are cut at.
    #[inline]
    pub fn margins(view: Vec3A) -> [f32; 5] {
        let reach = GUARD_BAND * view.z;
        [view.z - NEAR, reach - view.x, reach + view.x, reach - view.y, reach + view.y]
    }

    #[inline]
    pub fn needs_no_cut(view: Vec3A) -> bool {
        view.z >= NEAR && view.x.abs().max(view.y.abs()) <= GUARD_BAND * view.z
    }

    /// The place on screen in 256ths of a pixel, as a GPU rounds it, and one over the depth.
    #[inline]
    pub fn projected(&self, view: Vec3A) -> Vec3A {
        let nearness = view.z.recip();
        let place = (view.truncate() * nearness + self.center) * 256.0;
        let rounded = place.clamp(Vec2::splat(-1e8), Vec2::splat(1e8)).as_ivec2();
        Vec3A::new(rounded.x as f32, rounded.y as f32, nearness)
    }
}
