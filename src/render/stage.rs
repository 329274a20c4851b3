//! The built-in things that a loose material is shown on.

use std::f32::consts::{PI, TAU};
use std::sync::Arc;

use glam::{Affine3A, Mat3A, Vec2, Vec3, Vec3A};
use serde::{Deserialize, Serialize};
use strum::{EnumMessage, IntoStaticStr, VariantArray};

use super::{Camera, View};
use crate::model::{AlphaMode, Instance, Material, Primitive, Scene, Slot, Viewpoint, Wrap};

/// The longer side of one repeat. A wall's just fills a picture that the unit sphere fits in.
const WALL_SIDE: f32 = 2.07;
const SIDE: f32 = 1.5;
/// So many repeats of the material run from the middle of the floor to its edge.
const FLOOR_REPEATS: f32 = 24.0;
const SKY_HALF_FIELD: f32 = 0.6;
/// What a GPU can do, and games mostly ask for on floors.
pub(crate) const MOST_ANISOTROPY: u8 = 16;

#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    VariantArray,
    IntoStaticStr,
    EnumMessage,
    Serialize,
    Deserialize,
)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Stage {
    Floor,
    #[default]
    Wall,
    Sphere,
    /// Both sides show, and alpha is tested unless the material blends it.
    Card,
    /// Unlit. A panorama is one map, and a cube map six.
    Sky,
}

impl Stage {
    /// `aspect` is the width of the material's maps over their height.
    pub fn scene(self, material: &Material, aspect: f32, anisotropy: u8) -> Scene {
        let mut material = material.clone();
        for binding in material.bindings.iter_mut().flatten() {
            binding.sampler.anisotropy = anisotropy;
            match self {
                Self::Card => binding.sampler.wraps = [Wrap::Clamp; 2],
                Self::Sky => binding.sampler.wraps[1] = Wrap::Clamp,
                _ => {}
            }
        }
        if self == Self::Card {
            material.is_double_sided = true;
            if material.alpha_mode == AlphaMode::Opaque {
                material.alpha_mode = AlphaMode::Mask(0.5);
            }
        }
        material.is_unlit |= self == Self::Sky;
        let repeat = Vec2::new(aspect, 1.0) * if self == Self::Wall { WALL_SIDE } else { SIDE }
            / aspect.max(1.0);
        let primitive = match self {
            Self::Floor => Primitive::grid([1, 1], |share| {
                let uv = (share - 0.5) * 2.0 * FLOOR_REPEATS;
                let place = uv * repeat;
                (Vec3::new(place.x, 0.0, place.y), Vec3::Y, uv + 0.5)
            }),
            Self::Wall | Self::Card => Primitive::grid([1, 1], |share| {
                let place = (share - 0.5) * repeat;
                (Vec3::new(place.x, -place.y, 0.0), Vec3::Z, share)
            }),
            Self::Sphere => Primitive::grid([96, 48], |share| {
                let outward = on_sphere(share);
                (outward, outward, share * Vec2::new(4.0, 2.0 * aspect))
            }),
            Self::Sky => Primitive::grid([256, 128], |share| {
                let outward = on_sphere(share) * Vec3::new(1.0, 1.0, -1.0);
                (outward, -outward, share)
            }),
        };
        let mut scene = scene_of(vec![(primitive, material)]);
        scene.viewpoint = (self == Self::Sky).then_some(MIDDLE);
        scene
    }

    /// The sky, from a cube map whose faces are the maps 0 to 5, in the order +X, -X, +Y, -Y, +Z, -Z.
    pub fn cube_sky(material: &Material, anisotropy: u8) -> Scene {
        // Each face's middle, and where its right and its bottom lie from there.
        const FACES: [[Vec3; 3]; 6] = [
            [Vec3::X, Vec3::NEG_Z, Vec3::NEG_Y],
            [Vec3::NEG_X, Vec3::Z, Vec3::NEG_Y],
            [Vec3::Y, Vec3::X, Vec3::Z],
            [Vec3::NEG_Y, Vec3::X, Vec3::NEG_Z],
            [Vec3::Z, Vec3::X, Vec3::NEG_Y],
            [Vec3::NEG_Z, Vec3::NEG_X, Vec3::NEG_Y],
        ];
        let face = |(number, [middle, right, down]): (usize, [Vec3; 3])| {
            let mut material = Material { is_unlit: true, ..material.clone() };
            if let Some(binding) = &mut material.bindings[Slot::BaseColor as usize] {
                binding.map = number;
                binding.sampler.wraps = [Wrap::Clamp; 2];
                binding.sampler.anisotropy = anisotropy;
            }
            let primitive = Primitive::grid([1, 1], |share| {
                let place = middle + right * (2.0 * share.x - 1.0) + down * (2.0 * share.y - 1.0);
                // A cube map's axes are left-handed.
                let place = place * Vec3::new(1.0, 1.0, -1.0);
                (place, -place.normalize(), share)
            });
            (primitive, material)
        };
        Scene {
            viewpoint: Some(MIDDLE),
            ..scene_of(FACES.into_iter().enumerate().map(face).collect())
        }
    }

    /// Where it is first seen from, with the unit sphere `pixels` across.
    pub fn camera(self, pixels: u32) -> Camera {
        match self {
            Self::Floor => Camera::around(0.35, 0.35, pixels),
            Self::Wall | Self::Sky => Camera::around(0.0, 0.0, pixels),
            Self::Sphere | Self::Card => Camera::around(0.4, 0.2, pixels),
        }
    }

    /// The views by which a material is judged. In the nearest, one repeat of it is `pixels` wide.
    pub fn judged_views(material: &Material, aspect: f32, pixels: u32) -> Vec<View> {
        let view = |stage: Self, anisotropy: u8, camera: Camera| View {
            scene: Arc::new(stage.scene(material, aspect, anisotropy)),
            camera,
        };
        let aslant =
            if material.alpha_mode == AlphaMode::Opaque { Self::Sphere } else { Self::Card };
        vec![
            view(Self::Wall, 1, Self::Wall.camera(pixels)),
            view(aslant, 1, Camera::around(0.7, 0.3, pixels)),
            view(Self::Floor, MOST_ANISOTROPY / 4, Camera::around(0.35, 0.6, pixels)),
        ]
    }
}

const MIDDLE: Viewpoint =
    Viewpoint { eye: Vec3A::ZERO, axes: Mat3A::IDENTITY, half_field: SKY_HALF_FIELD };

/// The first share runs once around, from the back by the left, and the second from the top to the bottom.
fn on_sphere(share: Vec2) -> Vec3 {
    let (turn, from_top) = ((share.x - 0.5) * TAU, share.y * PI);
    Vec3::new(turn.sin() * from_top.sin(), from_top.cos(), turn.cos() * from_top.sin())
}

fn scene_of(parts: Vec<(Primitive, Material)>) -> Scene {
    let (primitives, materials): (Vec<_>, Vec<_>) = parts.into_iter().unzip();
    let instance = |(material, primitive)| Instance {
        primitive: Arc::new(primitive),
        material,
        transform: Affine3A::IDENTITY,
        node: 0,
    };
    let instances = primitives.into_iter().enumerate().map(instance).collect();
    Scene { instances, materials: materials.into(), viewpoint: None }
}
