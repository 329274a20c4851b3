//! The image files that a glTF model binds, from its JSON alone.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde_json::Value;

use super::usage::{Alpha, Binding, Reading, Shading};
use crate::disk::resolved;
use crate::error::{Error, Result};
use crate::model::Material;
use crate::prepare::{Feed, GreyUse, Slot};
use crate::texture::Channels;

/// `file` is the model's name in the project. An embedded image is given as the PNG and the JPEG
/// file that Godot would extract it to.
pub(super) fn bindings(path: &Path, file: &str) -> Result<Vec<(PathBuf, Binding)>> {
    let model = json_of(path)?;
    let mut found = Vec::new();
    for (number, material) in model["materials"].as_array().into_iter().flatten().enumerate() {
        let factors = Arc::new(Material {
            name: format!("{file}, material {number}"),
            ..Material::core_factors(material)
        });
        let alpha = match material["alphaMode"].as_str() {
            Some("MASK") => Alpha::Tested(material["alphaCutoff"].as_f64().unwrap_or(0.5) as f32),
            Some("BLEND") => Alpha::Blended,
            _ => Alpha::Unread,
        };
        let extensions =
            material["extensions"].as_object().into_iter().flat_map(|all| all.values());
        let groups = [material, &material["pbrMetallicRoughness"]].into_iter().chain(extensions);
        for (slot, link) in groups.filter_map(Value::as_object).flatten() {
            let Some(index) = link["index"].as_u64().filter(|_| slot.ends_with("Texture")) else {
                continue;
            };
            let texture = &model["textures"][index as usize];
            let sampler = texture["sampler"].as_u64().map(|it| &model["samplers"][it as usize]);
            let reading = match reading_of(slot, alpha) {
                Reading::Color(_) if sampler.is_some_and(is_nearest) => Reading::Exact,
                reading => reading,
            };
            let binding = Binding {
                file: file.into(),
                slot: slot.clone(),
                reading,
                is_3d: true,
                shading: Shading::of(&factors, feeds_of(slot)),
            };
            let images =
                texture["source"].as_u64().map(|it| image_files(&model, it as usize, path));
            found.extend(images.into_iter().flatten().map(|image| (image, binding.clone())));
        }
    }
    Ok(found)
}

fn is_nearest(sampler: &Value) -> bool {
    const NEAREST: u64 = 9728;
    sampler["magFilter"] == NEAREST
}

fn reading_of(slot: &str, alpha: Alpha) -> Reading {
    match slot {
        "baseColorTexture" => Reading::Color(alpha),
        "emissiveTexture" => Reading::Color(Alpha::Unread),
        "normalTexture" => Reading::Normal,
        "occlusionTexture" => Reading::channel(0, GreyUse::Occlusion),
        "metallicRoughnessTexture" => Reading::Data(Channels([false, true, true, false]), None),
        _ => Reading::Unknown,
    }
}

fn feeds_of(slot: &str) -> Vec<Feed> {
    match slot {
        "baseColorTexture" => vec![Slot::Albedo.fed_by(0)],
        "normalTexture" => vec![Slot::Normal.fed_by(0)],
        "occlusionTexture" => vec![Slot::Occlusion.fed_by(0)],
        "metallicRoughnessTexture" => vec![Slot::Roughness.fed_by(1), Slot::Metalness.fed_by(2)],
        _ => Vec::new(),
    }
}

fn image_files(model: &Value, index: usize, path: &Path) -> Vec<PathBuf> {
    let image = &model["images"][index];
    if let Some(uri) = image["uri"].as_str().filter(|uri| !uri.starts_with("data:")) {
        let name = percent_encoding::percent_decode_str(uri).decode_utf8_lossy();
        return vec![resolved(&path.with_file_name(&*name))];
    }
    let own_name = image["name"].as_str().and_then(|name| Path::new(name).file_stem());
    let name = own_name.map_or(index.to_string(), |name| name.to_string_lossy().into_owned());
    let model_name = path.file_stem().unwrap_or_default().to_string_lossy();
    let file =
        |extension| resolved(&path.with_file_name(format!("{model_name}_{name}.{extension}")));
    ["png", "jpg"].map(file).into()
}

fn json_of(path: &Path) -> Result<Value> {
    let mut file = File::open(path).map_err(Error::io)?;
    let mut start = [0; 20];
    let text = if file.read_exact(&mut start).is_ok() && start.starts_with(b"glTF") {
        let length = u32::from_le_bytes([start[12], start[13], start[14], start[15]]);
        std::io::read_to_string(file.take(length.into())).map_err(Error::malformed)?
    } else {
        super::text_of(path)?
    };
    serde_json::from_str(text.trim_end_matches('\0')).map_err(Error::malformed)
}
