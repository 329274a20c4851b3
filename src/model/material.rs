//! glTF's metallic-roughness materials.

use glam::{Affine2, Vec3, Vec4};
use serde_json::Value;
use strum::{EnumMessage, IntoStaticStr, VariantArray};

use super::json::{index, list, number, numbers, texture_references};
use super::uses::{Use, Uses};
use crate::names::Named;

/// Where a material that is shaded takes an image.
#[derive(Clone, Copy, Debug, PartialEq, Eq, VariantArray, IntoStaticStr, EnumMessage)]
pub(crate) enum Slot {
    #[strum(message = "base colour")]
    BaseColor,
    #[strum(message = "roughness and metalness")]
    MetalRough,
    #[strum(message = "normals")]
    Normal,
    #[strum(message = "occlusion")]
    Occlusion,
    #[strum(message = "emission")]
    Emissive,
}

impl Slot {
    pub const COUNT: usize = 5;

    fn pointer(self) -> &'static str {
        match self {
            Self::BaseColor => "/pbrMetallicRoughness/baseColorTexture",
            Self::MetalRough => "/pbrMetallicRoughness/metallicRoughnessTexture",
            Self::Normal => "/normalTexture",
            Self::Occlusion => "/occlusionTexture",
            Self::Emissive => "/emissiveTexture",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Wrap {
    Repeat,
    Mirror,
    Clamp,
}

impl Wrap {
    /// The texel that is read for one which may lie outside the image.
    #[inline]
    pub fn inside(self, texel: i32, side: i32) -> usize {
        (match self {
            _ if (0..side).contains(&texel) => texel,
            Self::Repeat => texel.rem_euclid(side),
            Self::Mirror => {
                let doubled = texel.rem_euclid(2 * side);
                doubled.min(2 * side - 1 - doubled)
            }
            Self::Clamp => texel.clamp(0, side - 1),
        }) as usize
    }

    pub fn name(self) -> &'static str {
        ["repeat", "mirror", "clamp"][self as usize]
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Sampler {
    pub wraps: [Wrap; 2],
    /// Whether it blends four texels when it magnifies, and when it minifies.
    pub is_linear: [bool; 2],
    pub has_mips: bool,
    pub blends_mips: bool,
}

impl Sampler {
    /// A filter that the file leaves open is trilinear, as in every engine.
    pub(super) fn read(sampler: &Value) -> Self {
        let wrap = |key: &str| match index(&sampler[key]) {
            Some(33071) => Wrap::Clamp,
            Some(33648) => Wrap::Mirror,
            _ => Wrap::Repeat,
        };
        let minifies = index(&sampler["minFilter"]).unwrap_or(9987);
        Self {
            wraps: [wrap("wrapS"), wrap("wrapT")],
            is_linear: [sampler["magFilter"] != 9728, minifies % 2 == 1],
            has_mips: minifies >= 9984,
            blends_mips: minifies >= 9986,
        }
    }
}

/// How a slot reads its map.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Binding {
    pub map: usize,
    /// Of UVs: 0 or 1.
    pub set: usize,
    pub transform: Affine2,
    pub sampler: Sampler,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum AlphaMode {
    Opaque,
    /// With the cutoff.
    Mask(f32),
    Blend,
}

pub(crate) struct Material {
    pub name: String,
    pub bindings: [Option<Binding>; Slot::COUNT],
    pub base_color: Vec4,
    pub metalness: f32,
    pub roughness: f32,
    pub normal_scale: f32,
    pub occlusion_strength: f32,
    pub emission: Vec3,
    pub alpha_mode: AlphaMode,
    /// Refraction is not shaded, but what lies behind glass must count.
    pub transmission: f32,
    pub is_double_sided: bool,
    pub is_unlit: bool,
}

impl Material {
    pub fn binding(&self, slot: Slot) -> Option<&Binding> {
        self.bindings[slot as usize].as_ref()
    }

    /// Whether what is behind it can show.
    pub fn is_layered(&self) -> bool {
        self.alpha_mode != AlphaMode::Opaque || self.transmission > 0.0
    }

    fn without_maps(material: &Value, place: usize) -> Self {
        let (pbr, extensions) = (&material["pbrMetallicRoughness"], &material["extensions"]);
        let strength = &extensions["KHR_materials_emissive_strength"]["emissiveStrength"];
        Self {
            name: material["name"].as_str().map_or(format!("material {place}"), str::to_owned),
            bindings: [None; Slot::COUNT],
            base_color: numbers(&pbr["baseColorFactor"], [1.0; 4]).into(),
            metalness: number(&pbr["metallicFactor"], 1.0),
            roughness: number(&pbr["roughnessFactor"], 1.0),
            normal_scale: number(&material["normalTexture"]["scale"], 1.0),
            occlusion_strength: number(&material["occlusionTexture"]["strength"], 1.0),
            emission: Vec3::from(numbers(&material["emissiveFactor"], [0.0; 3]))
                * number(strength, 1.0),
            alpha_mode: match material["alphaMode"].as_str() {
                Some("MASK") => AlphaMode::Mask(number(&material["alphaCutoff"], 0.5)),
                Some("BLEND") => AlphaMode::Blend,
                _ => AlphaMode::Opaque,
            },
            transmission: number(
                &extensions["KHR_materials_transmission"]["transmissionFactor"],
                0.0,
            ),
            is_double_sided: material["doubleSided"] == true,
            is_unlit: extensions.get("KHR_materials_unlit").is_some(),
        }
    }
}

/// The file's materials and then the default one. Each reference to a texture goes into `uses`.
pub(super) fn read_all(root: &Value, uses: &mut Uses) -> Vec<Material> {
    let read = |(place, json): (usize, &Value)| {
        let mut material = Material::without_maps(json, place);
        let slot_at = |pointer: &str| Slot::all().find(|slot| slot.pointer() == pointer);
        let mut references = texture_references(json);
        // Maps are listed as they are found, and an artist looks for the base colour first.
        references.sort_by_key(|(it, _)| slot_at(it).map_or(Slot::COUNT, |slot| slot as usize));
        for (pointer, reference) in references {
            let Some(texture) = index(&reference["index"]) else { continue };
            let moved = &reference["extensions"]["KHR_texture_transform"];
            let set = index(&moved["texCoord"]).or(index(&reference["texCoord"])).unwrap_or(0);
            let sampler = index(&root["textures"][texture]["sampler"]);
            let binding = Binding {
                map: 0,
                set: set.min(1),
                // It turns counter-clockwise, in a space whose V points down.
                transform: Affine2::from_scale_angle_translation(
                    numbers(&moved["scale"], [1.0; 2]).into(),
                    -number(&moved["rotation"], 0.0),
                    numbers(&moved["offset"], [0.0; 2]).into(),
                ),
                sampler: Sampler::read(sampler.map_or(&Value::Null, |it| &root["samplers"][it])),
            };
            let slot = slot_at(&pointer);
            let has_uvs = set < 2;
            let map =
                uses.add(root, Use { material: place, pointer, texture, slot, binding, has_uvs });
            if let Some((slot, map)) = slot.zip(map).filter(|_| has_uvs) {
                material.bindings[slot as usize] = Some(Binding { map, ..binding });
            }
        }
        material
    };
    list(&root["materials"]).iter().chain([&Value::Null]).enumerate().map(read).collect()
}
