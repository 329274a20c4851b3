//! What must hold of the JSON before any of it is followed: indices, the tree of nodes, and counts.

use std::cell::Cell;

use serde_json::Value;

use super::json::{index, list, texture_references};
use crate::error::{Error, Result};
use crate::texture::max_decoded_bytes;

/// Of vertices and of triangles, counting each instance.
pub(super) const MOST_ELEMENTS: usize = 32_000_000;
/// Of any one list, such as the nodes, and of instances.
pub(super) const MOST_ENTRIES: usize = 1_000_000;
const MOST_IMAGES: usize = 4096;

const LISTS: [&str; 11] = [
    "accessors",
    "buffers",
    "bufferViews",
    "images",
    "materials",
    "meshes",
    "nodes",
    "samplers",
    "scenes",
    "skins",
    "textures",
];

/// Where an index stands, and the list that it points into.
const REFERENCES: [(&str, &str); 24] = [
    ("scene", "scenes"),
    ("scenes/*/nodes/*", "nodes"),
    ("nodes/*/children/*", "nodes"),
    ("nodes/*/mesh", "meshes"),
    ("nodes/*/skin", "skins"),
    ("nodes/*/extensions/EXT_mesh_gpu_instancing/attributes/*", "accessors"),
    ("skins/*/joints/*", "nodes"),
    ("skins/*/inverseBindMatrices", "accessors"),
    ("meshes/*/primitives/*/attributes/*", "accessors"),
    ("meshes/*/primitives/*/targets/*/*", "accessors"),
    ("meshes/*/primitives/*/indices", "accessors"),
    ("meshes/*/primitives/*/material", "materials"),
    ("meshes/*/primitives/*/extensions/KHR_materials_variants/mappings/*/material", "materials"),
    ("meshes/*/primitives/*/extensions/KHR_draco_mesh_compression/bufferView", "bufferViews"),
    ("accessors/*/bufferView", "bufferViews"),
    ("accessors/*/sparse/indices/bufferView", "bufferViews"),
    ("accessors/*/sparse/values/bufferView", "bufferViews"),
    ("bufferViews/*/buffer", "buffers"),
    ("bufferViews/*/extensions/*/buffer", "buffers"),
    ("images/*/bufferView", "bufferViews"),
    ("textures/*/source", "images"),
    ("textures/*/extensions/*/source", "images"),
    ("textures/*/sampler", "samplers"),
    ("animations/*/channels/*/target/node", "nodes"),
];

pub(super) fn check(root: &Value) -> Result<()> {
    match root["asset"]["version"].as_str() {
        Some(version) if version.starts_with("2.") => {}
        Some(version) => return Err(Error::unsupported(format!("it is glTF {version}, not 2"))),
        None => return Err(Error::malformed("it is no glTF file: it has no asset.version")),
    }
    let is_sound = |it: &Value| it.is_object() && it.get("extensions").is_none_or(Value::is_object);
    for (name, entries) in LISTS.iter().filter_map(|name| Some((*name, root.get(name)?))) {
        if !entries.is_array() || !list(entries).iter().all(is_sound) {
            return Err(Error::malformed(format!("{name} is not a list of glTF objects")));
        }
        within(
            list(entries).len(),
            if name == "images" { MOST_IMAGES } else { MOST_ENTRIES },
            name,
        )?;
    }
    for (pattern, target) in REFERENCES {
        follow(root, pattern, &|| String::new(), (target, list(&root[target]).len()))?;
    }
    for (number, material) in list(&root["materials"]).iter().enumerate() {
        for (pointer, reference) in texture_references(material) {
            let place = || format!("/materials/{number}{pointer}");
            follow(reference, "index", &place, ("textures", list(&root["textures"]).len()))?;
        }
    }
    check_tree(list(&root["nodes"]))
}

pub(super) fn within(count: usize, most: usize, what: &str) -> Result<()> {
    let refusal = || Error::too_large(format!("it has {count} {what}, past the limit of {most}"));
    (count <= most).then_some(()).ok_or_else(refusal)
}

fn follow(
    value: &Value,
    pattern: &str,
    place: &dyn Fn() -> String,
    (target, count): (&str, usize),
) -> Result<()> {
    let (step, rest) = pattern.split_once('/').unwrap_or((pattern, ""));
    let inward = |key: &dyn std::fmt::Display, inner: &Value| {
        follow(inner, rest, &|| format!("{}/{key}", place()), (target, count))
    };
    match (step, value) {
        ("", _) if index(value).is_some_and(|index| index < count) => Ok(()),
        ("", _) => Err(Error::malformed(format!(
            "the index at {} is out of range: it is {:.20}, and the list of {target} has {count}",
            place(),
            value.to_string()
        ))),
        ("*", Value::Object(fields)) => fields.iter().try_for_each(|(key, it)| inward(key, it)),
        ("*", _) => list(value).iter().enumerate().try_for_each(|(key, it)| inward(&key, it)),
        _ => value.get(step).map_or(Ok(()), |inner| inward(&step, inner)),
    }
}

fn check_tree(nodes: &[Value]) -> Result<()> {
    let children = |node: usize| list(&nodes[node]["children"]).iter().filter_map(index);
    let mut parents = vec![0_usize; nodes.len()];
    (0..nodes.len()).flat_map(children).for_each(|child| parents[child] += 1);
    let shared = parents.iter().position(|count| *count > 1);
    let mut pending: Vec<usize> = (0..nodes.len()).filter(|node| parents[*node] == 0).collect();
    while let Some(node) = pending.pop() {
        for child in children(node) {
            parents[child] -= 1;
            pending.extend((parents[child] == 0).then_some(child));
        }
    }
    match (parents.iter().position(|count| *count > 0), shared) {
        (Some(node), _) => {
            Err(Error::malformed(format!("the nodes form a cycle, which reaches node {node}")))
        }
        (_, Some(node)) => Err(Error::malformed(format!("node {node} has more than one parent"))),
        _ => Ok(()),
    }
}

/// The memory that a model has taken. A small file can name the same large data again and again.
#[derive(Default)]
pub(super) struct Allowance(Cell<u64>);

impl Allowance {
    pub fn take(&self, bytes: usize) -> Result<()> {
        self.0.set(self.0.get().saturating_add(bytes as u64));
        if self.0.get() <= max_decoded_bytes() {
            return Ok(());
        }
        Err(Error::past_limit(format!(
            "decoded, the model is past the limit of {} MiB",
            max_decoded_bytes() >> 20
        )))
    }
}
