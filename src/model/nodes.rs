//! The tree of a file's nodes.

use std::collections::BTreeSet;

use glam::{Mat4, Quat, Vec4};
use serde_json::Value;

use super::json::{index, list, numbers};

fn children(node: &Value) -> impl Iterator<Item = usize> {
    list(&node["children"]).iter().filter_map(index)
}

/// Those that have no parent.
pub(super) fn roots(nodes: &[Value]) -> Vec<usize> {
    let inner: BTreeSet<usize> = nodes.iter().flat_map(children).collect();
    (0..nodes.len()).filter(|node| !inner.contains(node)).collect()
}

pub(super) fn roots_of_scene(scene: &Value) -> Vec<usize> {
    list(&scene["nodes"]).iter().filter_map(index).collect()
}

pub(super) fn default_scene(root: &Value) -> usize {
    index(&root["scene"]).unwrap_or(0)
}

/// From each node's own space to the world.
pub(super) fn worlds(nodes: &[Value]) -> Vec<Mat4> {
    let mut worlds = vec![Mat4::IDENTITY; nodes.len()];
    let mut pending = roots(nodes);
    while let Some(number) = pending.pop() {
        let node = &nodes[number];
        worlds[number] *= match node.get("matrix") {
            Some(matrix) => Mat4::from_cols_array(&numbers(matrix, Mat4::IDENTITY.to_cols_array())),
            None => {
                let rotation = Vec4::from(numbers(&node["rotation"], Vec4::W.into()));
                Mat4::from_scale_rotation_translation(
                    numbers(&node["scale"], [1.0; 3]).into(),
                    Quat::from_vec4(rotation.normalize_or(Vec4::W)),
                    numbers(&node["translation"], [0.0; 3]).into(),
                )
            }
        };
        for child in children(node) {
            worlds[child] = worlds[number];
            pending.push(child);
        }
    }
    worlds
}

/// An animation gives `KHR_node_visibility`'s switch as a number.
pub(super) fn is_hidden(node: &Value) -> bool {
    let visible = &node["extensions"]["KHR_node_visibility"]["visible"];
    *visible == false || visible.as_f64() == Some(0.0)
}

/// `tops` and all that shows under them. With none: the default scene, or all nodes if there is no scene.
pub(super) fn shown(root: &Value, tops: Option<&[usize]>) -> BTreeSet<usize> {
    let nodes = list(&root["nodes"]);
    let shows = |node: &usize| !is_hidden(&nodes[*node]);
    let mut pending = match (tops, root["scenes"].get(default_scene(root))) {
        (Some(tops), _) => tops.to_vec(),
        (None, Some(scene)) => roots_of_scene(scene).into_iter().filter(shows).collect(),
        (None, None) => roots(nodes).into_iter().filter(shows).collect(),
    };
    let mut shown = BTreeSet::new();
    while let Some(node) = pending.pop() {
        if shown.insert(node) {
            pending.extend(children(&nodes[node]).filter(shows));
        }
    }
    shown
}
