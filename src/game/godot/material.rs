//! What a `StandardMaterial3D` or an `ORMMaterial3D` makes of its maps.

use glam::{Vec2, Vec4};

use super::ini::Section;
use crate::game::usage::{Alpha, Reading};
use crate::model::Material;
use crate::prepare::{Feed, GreyUse, Slot};
use crate::texture::{Channels, linear_from_srgb};

/// The value of a `_channel` key that takes the mean of the colours.
const GREY: usize = 4;

pub(super) fn is_nearest_in_3d(section: &Section) -> bool {
    matches!(section.get("texture_filter"), Some("0" | "2" | "4"))
}

/// A slot of `BaseMaterial3D`.
pub(super) fn reading_of(material: &Section, key: &str) -> Reading {
    let channel = |usage| match channel_of(material, key) {
        GREY => Reading::Data(Channels::RGB, None),
        index => Reading::channel(index, usage),
    };
    match key {
        "albedo_texture" | "emission_texture" if is_nearest_in_3d(material) => Reading::Exact,
        "albedo_texture" if material.get("albedo_texture_msdf") == Some("true") => Reading::Exact,
        "albedo_texture" => Reading::Color(alpha_of(material)),
        "emission_texture" | "backlight_texture" => Reading::Color(Alpha::Unread),
        "detail_albedo" => Reading::Color(Alpha::Blended),
        "normal_texture" | "detail_normal" | "bent_normal_texture" => Reading::Normal,
        "roughness_texture" => channel(GreyUse::Roughness),
        "metallic_texture" => channel(GreyUse::Metalness),
        "ao_texture" => channel(GreyUse::Occlusion),
        "heightmap_texture" => Reading::channel(0, GreyUse::Height),
        "orm_texture" => Reading::Data(Channels::RGB, None),
        "rim_texture" | "clearcoat_texture" => Reading::Data(Channels::RG, None),
        "subsurf_scatter_texture" | "detail_mask" => Reading::Data(Channels::R, None),
        "anisotropy_flowmap" | "refraction_texture" => Reading::Data(Channels::RGBA, None),
        _ => Reading::Unknown,
    }
}

fn alpha_of(material: &Section) -> Alpha {
    const SCISSOR: &str = "2";
    let is_set = |key| !matches!(material.get(key), None | Some("0" | "false"));
    let blends = [
        "transparency",
        "flags_transparent",
        "blend_mode",
        "refraction_enabled",
        "proximity_fade_enabled",
        "distance_fade_mode",
    ];
    match material.get("transparency") {
        Some(SCISSOR) => {
            Alpha::Tested(material.number("alpha_scissor_threshold").unwrap_or(0.5) as f32)
        }
        _ if blends.into_iter().any(is_set) => Alpha::Blended,
        _ => Alpha::Unread,
    }
}

fn channel_of(material: &Section, key: &str) -> usize {
    material.number(&format!("{key}_channel")).unwrap_or(0.0) as usize
}

/// With Godot's defaults for the keys that it leaves out.
pub(super) fn factors(section: &Section, name: String) -> Material {
    let number =
        |key: &str, default: f32| section.number(key).map_or(default, |number| number as f32);
    let color = section.get("albedo_color").unwrap_or_default().split(['(', ',', ')']);
    let mut parts = color.filter_map(|part| part.trim().parse::<f32>().ok());
    let [red, green, blue, alpha] = [(); 4].map(|()| parts.next().unwrap_or(1.0));
    let mut material = Material {
        name,
        base_color: Vec4::new(
            linear_from_srgb(red),
            linear_from_srgb(green),
            linear_from_srgb(blue),
            alpha,
        ),
        normal_scale: Vec2::splat(number("normal_scale", 1.0)),
        alpha_mode: alpha_of(section).mode(),
        is_unlit: section.get("shading_mode") == Some("0"),
        ..Material::default()
    };
    // An ORM map is read with no factors.
    if section.get("orm_texture").is_none() {
        material.metalness.factor = number("metallic", 0.0);
        material.roughness.factor = number("roughness", 1.0);
    }
    material
}

/// None for a slot that texlens does not shade, or that is switched off, since a script may switch it on.
pub(super) fn feeds_of(material: &Section, key: &str) -> Vec<Feed> {
    let is_on = |key: &str| material.get(key) == Some("true");
    let channel = channel_of(material, key);
    match key {
        _ if channel >= GREY => Vec::new(),
        "albedo_texture" => vec![Slot::Albedo.fed_by(0)],
        "normal_texture" if is_on("normal_enabled") => vec![Slot::Normal.fed_by(0)],
        "roughness_texture" => vec![Slot::Roughness.fed_by(channel)],
        "metallic_texture" => vec![Slot::Metalness.fed_by(channel)],
        "ao_texture" if is_on("ao_enabled") => vec![Slot::Occlusion.fed_by(channel)],
        "orm_texture" => {
            vec![Slot::Occlusion.fed_by(0), Slot::Roughness.fed_by(1), Slot::Metalness.fed_by(2)]
        }
        _ => Vec::new(),
    }
}
