//! The expressions of a VRM avatar, in versions 0 and 1.

use serde_json::{Value, json};

use super::json::{index, list, numbers, texture_references};
use super::pose::Pose;

/// Moves every texture of a material.
struct UvMove {
    material: usize,
    scale: [f32; 2],
    offset: [f32; 2],
}

/// Those that move UVs, each with its name. Their morphs are states of their own.
pub(super) fn expressions(root: &Value) -> Vec<(String, Pose)> {
    let pose = |(name, moves): (String, Vec<UvMove>)| {
        let changes = moves.iter().flat_map(|one| changes(root, one)).collect();
        (name, Pose { changes, ..Pose::default() })
    };
    uv_moves(root).filter(|(_, moves)| !moves.is_empty()).map(pose).collect()
}

/// Whether any expression moves the material's textures.
pub(super) fn moves_uvs_of(root: &Value, material: usize) -> bool {
    uv_moves(root).flat_map(|(_, moves)| moves).any(|one| one.material == material)
}

fn uv_moves(root: &Value) -> impl Iterator<Item = (String, Vec<UvMove>)> {
    let groups = &root["extensions"]["VRMC_vrm"]["expressions"];
    let named = ["preset", "custom"].into_iter().filter_map(|key| groups[key].as_object());
    let of_version_1 = named.flatten().map(|(name, expression)| {
        let bound = |bind: &Value| {
            Some(UvMove {
                material: index(&bind["material"])?,
                scale: numbers(&bind["scale"], [1.0; 2]),
                offset: numbers(&bind["offset"], [0.0; 2]),
            })
        };
        (
            name.clone(),
            list(&expression["textureTransformBinds"]).iter().filter_map(bound).collect(),
        )
    });
    let groups = list(&root["extensions"]["VRM"]["blendShapeMaster"]["blendShapeGroups"]);
    let of_version_0 = groups.iter().map(|group| {
        let bound = |bind: &Value| {
            bind["propertyName"].as_str().filter(|name| name.starts_with("_MainTex_ST"))?;
            let mut materials = list(&root["materials"]).iter();
            let material = materials.position(|it| it["name"] == bind["materialName"])?;
            // These are Unity's, whose V runs up the image.
            let [width, height, left, bottom] = numbers(&bind["targetValue"], [1.0, 1.0, 0.0, 0.0]);
            Some(UvMove { material, scale: [width, height], offset: [left, 1.0 - bottom - height] })
        };
        let name = group["name"].as_str().unwrap_or_default().to_owned();
        (name, list(&group["materialValues"]).iter().filter_map(bound).collect())
    });
    of_version_1.chain(of_version_0)
}

fn changes(root: &Value, UvMove { material, scale, offset }: &UvMove) -> Vec<(String, Value)> {
    let of_texture = |(pointer, _): (String, &Value)| {
        let transform = format!("/materials/{material}{pointer}/extensions/KHR_texture_transform");
        [
            (format!("{transform}/scale"), json!(scale)),
            (format!("{transform}/offset"), json!(offset)),
        ]
    };
    texture_references(&root["materials"][material]).into_iter().flat_map(of_texture).collect()
}
