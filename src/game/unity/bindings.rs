//! Where a Unity project's materials, scenes, prefabs and models name textures.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::{Vec2, Vec4};

use super::yaml::Node;
use crate::error::Result;
use crate::game::usage::{Alpha, Binding, Reading, Shading};
use crate::game::{extension_of, gltf, name_in, text_of};
use crate::model::Material;
use crate::prepare::{Feed, GreyUse, Slot};
use crate::texture::{Channels, linear_from_srgb};

#[derive(PartialEq, Eq, Hash)]
pub(super) enum Named {
    Guid(String),
    Path(PathBuf),
}

/// The kinds of file that hold references in YAML or JSON.
const REFERRING: &str = "unity prefab asset anim controller overridecontroller spriteatlas \
    spriteatlasv2 terrainlayer guiskin fontsettings flare cubemap playable lighting brush vfx \
    shadergraph shadersubgraph uxml uss";

pub(super) fn in_file(root: &Path, path: &Path) -> Result<Vec<(Named, Binding)>> {
    let file = name_in(root, path);
    Ok(match extension_of(path).as_str() {
        "mat" => of_material(&text_of(path)?, &file)?,
        "gltf" | "glb" => gltf::bindings(path, &file)?
            .into_iter()
            .map(|(path, it)| (Named::Path(path), it))
            .collect(),
        kind if REFERRING.split_whitespace().any(|known| known == kind) => {
            let text = text_of(path)?;
            let guids: HashSet<&str> = text.split("guid").skip(1).filter_map(first_guid).collect();
            let named = |guid: &str| (Named::Guid(guid.to_owned()), Binding::unknown(file.clone()));
            guids.into_iter().map(named).collect()
        }
        _ => Vec::new(),
    })
}

/// The 32 digits that follow the word `guid`, however it is quoted.
fn first_guid(text: &str) -> Option<&str> {
    let guid = text.trim_start_matches([':', ' ', '"', '\\', '=']).get(..32)?;
    guid.bytes().all(|byte| byte.is_ascii_hexdigit()).then_some(guid)
}

/// A material's textures or floats. Old files give each as a `first` with a name, and a `second`.
fn properties<'a>(material: &'a Node, list: &str) -> impl Iterator<Item = (&'a str, &'a Node)> {
    let items = material.get("m_SavedProperties").and_then(|saved| saved.get(list));
    items.into_iter().flat_map(|items| &items.children).filter_map(|item| match item.get("first") {
        Some(first) => Some((first.text("name")?, item.get("second")?)),
        None => item.children.first().map(|property| (property.key.as_str(), property)),
    })
}

fn of_material(text: &str, file: &str) -> Result<Vec<(Named, Binding)>> {
    let documents = Node::parse(text)?;
    let Some(material) = documents.top("Material") else { return Ok(Vec::new()) };
    let float = |name: &str| {
        let (_, value) = properties(material, "m_Floats").find(|(own, _)| *own == name)?;
        value.scalar.as_ref()?.parse::<f32>().ok()
    };
    let is_tested =
        [float("_Mode"), float("_AlphaClip"), float("_AlphaCutoffEnable")].contains(&Some(1.0));
    // Any shader can keep smoothness or a mask in alpha, so it is never taken for unread.
    let alpha =
        if is_tested { Alpha::Tested(float("_Cutoff").unwrap_or(0.5)) } else { Alpha::Data };
    let has_map = |name: &str| {
        properties(material, "m_TexEnvs").any(|(own, value)| {
            own == name && value.get("m_Texture").is_some_and(|it| it.text("guid").is_some())
        })
    };
    let has_gloss_map = has_map("_MetallicGlossMap") || has_map("_MaskMap");
    let mut factors = Material {
        name: file.to_owned(),
        base_color: tint(material).unwrap_or(Vec4::ONE),
        normal_scale: Vec2::splat(float("_BumpScale").or(float("_NormalScale")).unwrap_or(1.0)),
        alpha_mode: alpha.mode(),
        has_gloss: true,
        ..Material::default()
    };
    let gloss = if has_gloss_map {
        float("_GlossMapScale").filter(|it| *it > 0.0)
    } else {
        float("_Glossiness")
    };
    factors.roughness.factor =
        float("_Smoothness").or(gloss).unwrap_or(if has_gloss_map { 1.0 } else { 0.5 });
    factors.metalness.factor = if has_gloss_map { 1.0 } else { float("_Metallic").unwrap_or(0.0) };
    factors.occlusion.factor = float("_OcclusionStrength").unwrap_or(1.0);
    let factors = Arc::new(factors);
    let binding = |(slot, value): (&str, &Node)| {
        let guid = value.get("m_Texture")?.text("guid")?.to_owned();
        let reading = reading_of(slot, alpha);
        Some((
            Named::Guid(guid),
            Binding {
                file: file.to_owned(),
                slot: slot.to_owned(),
                reading,
                is_3d: true,
                shading: Shading::of(&factors, feeds_of(slot)),
            },
        ))
    };
    Ok(properties(material, "m_TexEnvs").filter_map(binding).collect())
}

/// In linear light.
fn tint(material: &Node) -> Option<Vec4> {
    let named = |name: &str| properties(material, "m_Colors").find(|(own, _)| *own == name);
    let (_, color) = named("_BaseColor").or_else(|| named("_Color"))?;
    let [red, green, blue, alpha] =
        ["r", "g", "b", "a"].map(|key| color.text(key)?.parse::<f32>().ok());
    Some(Vec4::new(
        linear_from_srgb(red?),
        linear_from_srgb(green?),
        linear_from_srgb(blue?),
        alpha?,
    ))
}

fn feeds_of(slot: &str) -> Vec<Feed> {
    let smoothness = Feed { is_inverted: true, ..Slot::Roughness.fed_by(3) };
    match slot {
        "_MainTex" | "_BaseMap" | "_BaseColorMap" => vec![Slot::Albedo.fed_by(0)],
        "_BumpMap" | "_NormalMap" => vec![Slot::Normal.fed_by(0)],
        "_MetallicGlossMap" => vec![Slot::Metalness.fed_by(0), smoothness],
        "_MaskMap" => vec![Slot::Metalness.fed_by(0), Slot::Occlusion.fed_by(1), smoothness],
        "_OcclusionMap" => vec![Slot::Occlusion.fed_by(1)],
        _ => Vec::new(),
    }
}

/// The slots of the Standard, URP Lit and HDRP Lit shaders.
fn reading_of(slot: &str, alpha: Alpha) -> Reading {
    match slot {
        "_MainTex" | "_BaseMap" | "_BaseColorMap" => Reading::Color(alpha),
        "_EmissionMap" | "_EmissiveColorMap" | "_DetailAlbedoMap" | "_SpecGlossMap" => {
            Reading::Color(Alpha::Data)
        }
        "_BumpMap" | "_NormalMap" | "_DetailNormalMap" | "_BentNormalMap" => Reading::Normal,
        "_MetallicGlossMap" => Reading::Data(Channels([true, false, false, true]), None),
        "_MaskMap" | "_DetailMap" | "_DetailMask" => Reading::Data(Channels::RGBA, None),
        "_OcclusionMap" => Reading::channel(1, GreyUse::Occlusion),
        "_ParallaxMap" => Reading::channel(1, GreyUse::Height),
        _ => Reading::Unknown,
    }
}
