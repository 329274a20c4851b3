//! The light around the model: a grey room with lamps, without which roughness and metal hardly show.
//!
//! It is about as bright, and its lamps about as large, as the room that three.js viewers light with.

use std::f32::consts::PI;
use std::sync::LazyLock;

use glam::{Vec3A, Vec4};

/// Of the key light, which follows the camera.
pub(super) const KEY_IRRADIANCE: f32 = 2.0;
const BRIGHTNESS: f32 = 0.6;

/// Its direction, its radiance times its solid angle, and its radius in radians.
type Lamp = ([f32; 3], f32, f32);

const LAMPS: [Lamp; 6] = [
    ([0.0, 0.35, 0.94], 4.0, 0.17),
    ([0.86, 0.5, -0.1], 1.3, 0.16),
    ([-0.76, 0.52, 0.39], 0.6, 0.06),
    ([-0.7, 0.62, -0.35], 0.4, 0.05),
    ([0.2, 0.53, -0.82], 0.4, 0.08),
    ([0.0, 1.0, 0.0], 0.4, 0.04),
];

/// Four lamps, one in each lane.
struct Lamps {
    directions: [Vec4; 3],
    powers: Vec4,
    /// As the square of the GGX alpha that would spread a point as far.
    spreads: Vec4,
}

static GROUPS: LazyLock<[Lamps; 2]> = LazyLock::new(|| {
    [0, 4].map(|first| {
        let lanes = |value: &dyn Fn(&Lamp) -> f32| {
            Vec4::from(std::array::from_fn(|lane| LAMPS.get(first + lane).map_or(0.0, value)))
        };
        Lamps {
            directions: [0, 1, 2].map(|axis| lanes(&|it| Vec3A::from(it.0).normalize()[axis])),
            powers: lanes(&|it| it.1),
            spreads: lanes(&|it| it.2 * it.2 / 4.0) + 4e-4,
        }
    })
});

impl Lamps {
    #[inline]
    fn cosines(&self, direction: Vec3A) -> Vec4 {
        let [x, y, z] = self.directions;
        (x * direction.x + y * direction.y + z * direction.z).max(Vec4::ZERO)
    }
}

/// What a white, matte surface that faces this way sends back.
#[inline]
pub(super) fn diffuse(normal: Vec3A) -> f32 {
    let lamps: Vec4 = GROUPS.iter().map(|lamps| lamps.cosines(normal) * lamps.powers).sum();
    (lamps.element_sum() / PI + blurred_walls(normal.y)) * BRIGHTNESS
}

/// The room in a direction, blurred by a GGX lobe.
#[inline]
pub(super) fn reflected(direction: Vec3A, alpha: f32) -> f32 {
    let lobes = |lamps: &Lamps| {
        let (cosines, squares) = (lamps.cosines(direction), lamps.spreads + alpha * alpha);
        let falloff = (cosines + 1.0) * 0.5 * (squares - 1.0) + 1.0;
        squares * cosines * lamps.powers / (falloff * falloff)
    };
    // A wide lobe loses part of itself below the horizon, and the rest makes up for that.
    let lamps = GROUPS.iter().map(lobes).sum::<Vec4>().element_sum()
        * (1.0 + alpha * (0.8 + 2.2 * alpha))
        / (4.0 * PI);
    let height = direction.y;
    let sharp = 0.3
        + if height > 0.0 { height * (0.6 + height * height) } else { (-1.6 * height).min(0.4) };
    (lamps + sharp + (blurred_walls(height) - sharp) * (2.0 * alpha).min(1.0)) * BRIGHTNESS
}

fn blurred_walls(height: f32) -> f32 {
    0.74 + height * (0.28 + 0.2 * height)
}
