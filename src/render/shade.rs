//! glTF's shading, and Khronos's neutral tone mapping.

use std::f32::consts::PI;

use glam::{Vec3A, Vec4};

use super::point::Point;
use super::sample::Maps;
use super::studio;
use crate::model::{AlphaMode, Material, Scalar, Slot};
use crate::texture::tabled_srgb;

/// The share of what lies behind clear glass that is drawn. An even light stands in for the rest,
/// which refraction would scatter.
const SEEN_THROUGH_GLASS: f32 = 0.85;
const LIGHT_BEHIND_GLASS: f32 = 0.3;

/// What each slot reads at a point, with colour as light.
#[derive(Clone, Copy)]
pub(crate) struct Inputs(pub [Vec4; Slot::COUNT]);

impl Inputs {
    /// `None` where the surface is wholly clear, unless `even_if_clear`.
    #[inline]
    pub fn read(
        material: &Material,
        point: &Point,
        maps: &Maps,
        even_if_clear: bool,
    ) -> Option<Self> {
        let mut inputs = Self([Vec4::ONE; Slot::COUNT]);
        inputs.0[Slot::Normal as usize] = Vec4::new(0.5, 0.5, 1.0, 1.0);
        for (slot, binding) in material.bindings.iter().enumerate() {
            let shared = Slot::MetalRough as usize;
            match binding {
                Some(_) if slot > shared && *binding == material.bindings[shared] => {
                    inputs.0[slot] = inputs.0[shared]
                }
                Some(binding) => {
                    inputs.0[slot] = maps.sample(binding, point).unwrap_or(inputs.0[slot])
                }
                None => {}
            }
            if slot == Slot::BaseColor as usize
                && !even_if_clear
                && inputs.opacity(material, point) == 0.0
            {
                return None;
            }
        }
        Some(inputs)
    }

    pub fn of(&self, slot: Slot) -> Vec4 {
        self.0[slot as usize]
    }

    #[inline]
    fn channel(&self, scalar: Scalar) -> f32 {
        self.of(scalar.slot)[scalar.channel]
    }

    #[inline]
    pub(super) fn roughness(&self, material: &Material) -> f32 {
        let value = self.channel(material.roughness) * material.roughness.factor;
        if material.has_gloss { 1.0 - value } else { value }
    }

    #[inline]
    pub(super) fn metalness(&self, material: &Material) -> f32 {
        (self.channel(material.metalness) * material.metalness.factor).clamp(0.0, 1.0)
    }

    /// The share of the room's light that reaches it.
    #[inline]
    pub(super) fn openness(&self, material: &Material) -> f32 {
        1.0 + (self.channel(material.occlusion) - 1.0) * material.occlusion.factor
    }

    #[inline]
    fn transmission(&self, material: &Material) -> f32 {
        (material.transmission * self.of(Slot::Transmission).x).clamp(0.0, 1.0)
    }

    /// By alpha alone.
    #[inline]
    pub(super) fn opacity(&self, material: &Material, point: &Point) -> f32 {
        let alpha = self.of(Slot::BaseColor).w * material.base_color.w * point.color.w;
        match material.alpha_mode {
            AlphaMode::Opaque => 1.0,
            AlphaMode::Mask(cutoff) => f32::from(alpha >= cutoff),
            AlphaMode::Blend => alpha.clamp(0.0, 1.0),
        }
    }
}

/// The colour on screen, in sRGB, and the opacity. Glass keeps its reflections whole, so its colour can be above 1.
#[inline]
pub(crate) fn shade(material: &Material, point: &Point, inputs: &Inputs) -> Vec4 {
    let color = Vec3A::from_vec4(inputs.of(Slot::BaseColor) * material.base_color * point.color);
    let (light, clearness) =
        if material.is_unlit { (color, 0.0) } else { lit(material, point, inputs, color) };
    let on_screen = for_screen(tone_mapped(light.max(Vec3A::ZERO)));
    (on_screen / (1.0 - clearness)).extend(inputs.opacity(material, point) * (1.0 - clearness))
}

#[inline]
pub(super) fn for_screen(light: Vec3A) -> Vec3A {
    Vec3A::new(tabled_srgb(light.x), tabled_srgb(light.y), tabled_srgb(light.z))
}

/// The light that leaves the surface, and the share of what lies behind that shows through it.
#[inline]
fn lit(material: &Material, point: &Point, inputs: &Inputs, color: Vec3A) -> (Vec3A, f32) {
    let (diffuse, specular) = match material.specular {
        Some(factor) => {
            let specular = Vec3A::from_vec4(inputs.of(Slot::SpecularGloss)) * Vec3A::from(factor);
            (color * (1.0 - specular.max_element()), specular)
        }
        None => {
            let metalness = inputs.metalness(material);
            (color * (1.0 - metalness), Vec3A::splat(0.04).lerp(color, metalness))
        }
    };
    let transmitted = diffuse * inputs.transmission(material);
    let clearness = SEEN_THROUGH_GLASS * transmitted.min_element().clamp(0.0, 1.0);
    let tilt = (Vec3A::from_vec4(inputs.of(Slot::Normal)) * 2.0 - 1.0)
        * Vec3A::from(material.normal_scale.extend(1.0));
    let normal = (point.frame * tilt).normalize_or(point.frame.z_axis);
    let surface = Surface {
        diffuse: diffuse - transmitted,
        specular,
        // Engines keep a highlight from getting smaller than a pixel.
        roughness: (inputs.roughness(material).max(0.0525) + point.curvature).min(1.0),
        normal,
        to_eye: point.to_eye,
        facing: normal.dot(point.to_eye).clamp(1e-4, 1.0),
    };
    let light = surface.under_key_light(point.to_light)
        + surface.under_room(inputs.openness(material))
        + (transmitted - clearness) * LIGHT_BEHIND_GLASS
        + Vec3A::from_vec4(inputs.of(Slot::Emissive)) * Vec3A::from(material.emission);
    (light, clearness)
}

struct Surface {
    diffuse: Vec3A,
    /// Seen head on.
    specular: Vec3A,
    roughness: f32,
    normal: Vec3A,
    to_eye: Vec3A,
    /// The cosine between those two.
    facing: f32,
}

impl Surface {
    /// GGX, with Smith's correlated masking and Schlick's Fresnel term.
    #[inline]
    fn under_key_light(&self, to_light: Vec3A) -> Vec3A {
        let (lit, facing) = (self.normal.dot(to_light), self.facing);
        if lit <= 0.0 {
            return Vec3A::ZERO;
        }
        let (halfway, alpha_squared) =
            ((to_light + self.to_eye).normalize_or_zero(), self.roughness.powi(4));
        let falloff = self.normal.dot(halfway).powi(2) * (alpha_squared - 1.0) + 1.0;
        let masked = |cosine: f32| (alpha_squared + (1.0 - alpha_squared) * cosine * cosine).sqrt();
        let lobe = alpha_squared * 0.5
            / (falloff * falloff * (lit * masked(facing) + facing * masked(lit))).max(1e-12);
        let fresnel = self.specular.lerp(Vec3A::ONE, (1.0 - self.to_eye.dot(halfway)).powi(5));
        (self.diffuse + fresnel * lobe) * (lit * studio::KEY_IRRADIANCE / PI)
    }

    /// The split sum in Karis's fit (2014), with Fdez-Agüera's further bounces (2019).
    #[inline]
    fn under_room(&self, openness: f32) -> Vec3A {
        let (facing, alpha) = (self.facing, self.roughness * self.roughness);
        let fit = Vec4::new(-1.0, -0.0275, -0.572, 0.022) * self.roughness
            + Vec4::new(1.0, 0.0425, 1.04, -0.04);
        let grazing = ((fit.x * fit.x).min((-9.28 * facing).exp2()) * fit.x + fit.y) * 1.04;
        let (scale, bias) = (fit.z - grazing, fit.w + grazing);
        let (once, lost) = (self.specular * scale + bias, 1.0 - scale - bias);
        let mean = self.specular.lerp(Vec3A::ONE, 1.0 / 21.0);
        let again = once * mean * lost / (1.0 - mean * lost);

        let mirrored =
            (self.normal * (2.0 * facing) - self.to_eye).lerp(self.normal, alpha * alpha);
        let reflected = studio::reflected(mirrored.normalize_or(self.normal), alpha);
        // Occlusion spares a sharp reflection that leaves the surface steeply.
        let spared = (openness
            + (1.0 - openness) * (1.0 - 12.0 * self.roughness).max(0.0) * facing)
            .clamp(0.0, 1.0);
        once * (reflected * spared)
            + (again + self.diffuse * (1.0 - (once + again).max_element()))
                * (studio::diffuse(self.normal) * openness)
    }
}

#[inline]
fn tone_mapped(light: Vec3A) -> Vec3A {
    const KNEE: f32 = 0.76;
    let least = light.min_element();
    let light = light - if least < 0.08 { least - 6.25 * least * least } else { 0.04 };
    let peak = light.max_element();
    if peak < KNEE {
        return light;
    }
    let bent = 1.0 - (1.0 - KNEE).powi(2) / (peak + 1.0 - 2.0 * KNEE);
    (light * (bent / peak)).lerp(Vec3A::splat(bent), 1.0 - 1.0 / (0.15 * (peak - bent) + 1.0))
}
