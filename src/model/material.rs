//! Materials as they are shaded, and reading them from glTF.

use glam::{Affine2, Vec2, Vec3, Vec4};
use serde_json::Value;
use strum::{EnumMessage, IntoStaticStr, VariantArray};

use super::json::{index, list, number, numbers, texture_references};
use super::uses::{Use, Uses};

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
    #[strum(message = "specular colour and glossiness")]
    SpecularGloss,
    #[strum(message = "transmission")]
    Transmission,
    /// For a loose material, whose metalness need not lie beside its roughness.
    #[strum(message = "metalness")]
    Metalness,
}

impl Slot {
    pub const COUNT: usize = 8;

    /// With whether the pointer is one of specular-glossiness, or of what that replaces.
    fn at(pointer: &str) -> Option<(Self, Option<Shading>)> {
        let of_specular = pointer.strip_prefix("/extensions/KHR_materials_pbrSpecularGlossiness");
        let (core, specular) = (Some(Shading::CoreOnly), Some(Shading::Specular));
        Some(match of_specular.unwrap_or(pointer) {
            "/pbrMetallicRoughness/baseColorTexture" => (Self::BaseColor, core),
            "/pbrMetallicRoughness/metallicRoughnessTexture" => (Self::MetalRough, core),
            "/diffuseTexture" if of_specular.is_some() => (Self::BaseColor, specular),
            "/specularGlossinessTexture" if of_specular.is_some() => {
                (Self::SpecularGloss, specular)
            }
            "/normalTexture" => (Self::Normal, None),
            "/occlusionTexture" => (Self::Occlusion, None),
            "/emissiveTexture" => (Self::Emissive, None),
            "/extensions/KHR_materials_transmission/transmissionTexture" => {
                (Self::Transmission, None)
            }
            _ => return None,
        })
    }

    /// Whether it holds sRGB.
    pub fn is_color(self) -> bool {
        matches!(self, Self::BaseColor | Self::Emissive | Self::SpecularGloss)
    }
}

/// Which description is drawn, of a material that has both.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Shading {
    #[default]
    Specular,
    CoreOnly,
}

impl Shading {
    pub const SPECULAR_EXTENSION: &str = "KHR_materials_pbrSpecularGlossiness";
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
    /// The most samples that it takes along a pixel's footprint. 1 is no anisotropic filtering.
    pub anisotropy: u8,
}

impl Default for Sampler {
    /// Trilinear, and repeating.
    fn default() -> Self {
        Self::read(&Value::Null)
    }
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
            anisotropy: 1,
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

impl Binding {
    /// By the first UVs, as they are.
    pub fn of(map: usize, sampler: Sampler) -> Self {
        Self { map, set: 0, transform: Affine2::IDENTITY, sampler }
    }
}

/// One channel of a slot, times a factor. A slot with no map gives 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Scalar {
    pub slot: Slot,
    pub channel: usize,
    pub factor: f32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum AlphaMode {
    Opaque,
    /// With the cutoff.
    Mask(f32),
    Blend,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Material {
    pub name: String,
    pub bindings: [Option<Binding>; Slot::COUNT],
    pub base_color: Vec4,
    pub metalness: Scalar,
    pub roughness: Scalar,
    /// `roughness` gives 1 less the roughness.
    pub has_gloss: bool,
    /// With one, the base colour is the diffuse colour, and metalness means nothing.
    pub specular: Option<Vec3>,
    /// For X and Y. Y's is negative where green points down.
    pub normal_scale: Vec2,
    /// Its factor is how far the map darkens.
    pub occlusion: Scalar,
    pub emission: Vec3,
    pub alpha_mode: AlphaMode,
    /// Refraction is not shaded, but what lies behind glass must count.
    pub transmission: f32,
    pub is_double_sided: bool,
    pub is_unlit: bool,
}

impl Default for Material {
    /// glTF's.
    fn default() -> Self {
        Self::without_maps(&Value::Null, 0, Shading::CoreOnly)
    }
}

impl Material {
    pub fn binding(&self, slot: Slot) -> Option<&Binding> {
        self.bindings[slot as usize].as_ref()
    }

    /// Of a glTF material whose maps are drawn apart from the model. Its emission is left out, since
    /// that would cover everything without its map.
    pub fn core_factors(material: &Value) -> Self {
        Self {
            emission: Vec3::ZERO,
            transmission: 0.0,
            ..Self::without_maps(material, 0, Shading::CoreOnly)
        }
    }

    /// Whether what is behind it can show.
    pub fn is_layered(&self) -> bool {
        self.alpha_mode != AlphaMode::Opaque || self.transmission > 0.0
    }

    /// Whether shading looks at this channel of the slot.
    pub fn reads(&self, slot: Slot, channel: usize) -> bool {
        let mut scalars = [self.metalness, self.roughness, self.occlusion].into_iter();
        scalars.any(|scalar| (scalar.slot, scalar.channel) == (slot, channel))
            || match slot {
                Slot::BaseColor => channel < 3 || self.alpha_mode != AlphaMode::Opaque,
                Slot::Normal | Slot::Emissive | Slot::SpecularGloss => channel < 3,
                Slot::Transmission => channel == 0,
                Slot::MetalRough | Slot::Metalness | Slot::Occlusion => false,
            }
    }

    fn without_maps(material: &Value, place: usize, shading: Shading) -> Self {
        let (pbr, extensions) = (&material["pbrMetallicRoughness"], &material["extensions"]);
        let strength = &extensions["KHR_materials_emissive_strength"]["emissiveStrength"];
        let scalar = |slot, channel, factor| Scalar { slot, channel, factor: number(factor, 1.0) };
        let core = Self {
            name: material["name"].as_str().map_or(format!("material {place}"), str::to_owned),
            bindings: [None; Slot::COUNT],
            base_color: numbers(&pbr["baseColorFactor"], [1.0; 4]).into(),
            metalness: scalar(Slot::MetalRough, 2, &pbr["metallicFactor"]),
            roughness: scalar(Slot::MetalRough, 1, &pbr["roughnessFactor"]),
            has_gloss: false,
            specular: None,
            normal_scale: Vec2::splat(number(&material["normalTexture"]["scale"], 1.0)),
            occlusion: scalar(Slot::Occlusion, 0, &material["occlusionTexture"]["strength"]),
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
        };
        let other = &extensions[Shading::SPECULAR_EXTENSION];
        match shading {
            Shading::CoreOnly => core,
            Shading::Specular => Self {
                base_color: numbers(&other["diffuseFactor"], [1.0; 4]).into(),
                roughness: scalar(Slot::SpecularGloss, 3, &other["glossinessFactor"]),
                has_gloss: true,
                specular: Some(numbers(&other["specularFactor"], [1.0; 3]).into()),
                ..core
            },
        }
    }
}

/// The file's materials and then the default one. Each reference to a texture goes into `uses`.
pub(super) fn read_all(root: &Value, preferred: Shading, uses: &mut Uses) -> Vec<Material> {
    let read = |(place, json): (usize, &Value)| {
        let has_specular = json["extensions"].get(Shading::SPECULAR_EXTENSION).is_some();
        let shading = if has_specular { preferred } else { Shading::CoreOnly };
        let mut material = Material::without_maps(json, place, shading);
        let mut references = texture_references(json);
        // Maps are listed as they are found, and an artist looks for the base colour first.
        references
            .sort_by_key(|(it, _)| Slot::at(it).map_or(Slot::COUNT, |(slot, _)| slot as usize));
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
            let (slot, only_in) = Slot::at(&pointer).unzip();
            let has_uvs = set < 2;
            let is_drawn = has_uvs && only_in.flatten().is_none_or(|only| only == shading);
            let map =
                uses.add(root, Use { material: place, pointer, texture, slot, binding, has_uvs });
            if let Some((slot, map)) = slot.zip(map).filter(|_| is_drawn) {
                material.bindings[slot as usize] = Some(Binding { map, ..binding });
            }
        }
        material
    };
    list(&root["materials"]).iter().chain([&Value::Null]).enumerate().map(read).collect()
}
