//! What is drawn, and where.

use std::collections::BTreeSet;
use std::ops::Range;

use glam::{Affine3A, BVec3, Mat4, Quat, Vec3, Vec4};
use serde_json::Value;

use super::accessors::Accessors;
use super::check::{MOST_ELEMENTS, MOST_ENTRIES, within};
use super::file::ModelFile;
use super::geometry::Primitive;
use super::json::{index, list, numbers};
use super::material::Material;
use super::skin;
use crate::error::{Error, Result};

pub(crate) struct Scene {
    /// Those of every mesh, drawn or not.
    pub primitives: Vec<Primitive>,
    pub instances: Vec<Instance>,
}

pub(crate) struct Instance {
    pub primitive: usize,
    /// To a space where the scene's bounding sphere has radius 1 and lies around the origin.
    pub transform: Affine3A,
}

impl Scene {
    pub(super) fn read(
        file: &ModelFile,
        materials: &[Material],
        notices: &mut Vec<String>,
    ) -> Result<Self> {
        let (root, nodes) = (&file.json, list(&file.json["nodes"]));
        let (worlds, drawn) = (worlds(nodes), drawn_nodes(root));
        check_counts(root, &drawn)?;
        let (accessors, mut primitives) = (Accessors::of(file)?, Vec::new());
        let mut meshes: Vec<Range<usize>> = Vec::new();
        for (number, mesh) in list(&root["meshes"]).iter().enumerate() {
            let start = primitives.len();
            for primitive in list(&mesh["primitives"]) {
                let read =
                    Primitive::read(primitive, &mesh["weights"], (file, &accessors), materials);
                primitives.push(read.map_err(|error| error.about(format_args!("mesh {number}")))?);
            }
            meshes.push(start..primitives.len());
        }
        if primitives.iter().any(|it| it.triangles.is_empty()) {
            notices.push("Points and lines are not drawn.".to_owned());
        }
        let mut scene = Self { primitives, instances: Vec::new() };
        let mut elements = 0;
        for (number, node) in drawn.iter().map(|node| (*node, &nodes[*node])) {
            let Some(mesh) = index(&node["mesh"]) else { continue };
            let joints = index(&node["skin"])
                .map(|it| skin::joints(&root["skins"][it], &worlds, &accessors));
            let (joints, copies) = (joints.transpose()?, copies(node, &accessors)?);
            for primitive in meshes[mesh].clone() {
                let own = &scene.primitives[primitive];
                // Draco's own counts may be other than those of the accessors.
                elements += own.positions.len().max(own.triangles.len()) * copies.len();
                within(elements, MOST_ELEMENTS, "vertices or triangles to draw")?;
                let (primitive, world) =
                    match joints.as_ref().filter(|_| !own.influences.is_empty()) {
                        Some(joints) => {
                            accessors
                                .allowance
                                .take((own.positions.len() + own.triangles.len()) * 100)?;
                            scene.primitives.push(skin::posed(own, joints)?);
                            (scene.primitives.len() - 1, Mat4::IDENTITY)
                        }
                        None => (primitive, worlds[number]),
                    };
                within(scene.instances.len() + copies.len(), MOST_ENTRIES, "instances")?;
                let transforms = copies.iter().map(|copy| Affine3A::from_mat4(world * *copy));
                scene
                    .instances
                    .extend(transforms.map(|transform| Instance { primitive, transform }));
            }
        }
        scene.normalize()?;
        Ok(scene)
    }

    /// The sphere is the one around the box that holds each instance's own box.
    fn normalize(&mut self) -> Result<()> {
        let empty = [Vec3::MAX, Vec3::MIN];
        let grown = |[least, most]: [Vec3; 2], point: Vec3| [least.min(point), most.max(point)];
        let boxes: Vec<_> = self
            .primitives
            .iter()
            .map(|it| it.positions.iter().copied().fold(empty, grown))
            .collect();
        self.instances.retain(|it| !self.primitives[it.primitive].positions.is_empty());
        let corners = self.instances.iter().flat_map(|instance| {
            let [least, most] = boxes[instance.primitive];
            (0..8).map(move |corner| {
                let sides = BVec3::new(corner & 1 != 0, corner & 2 != 0, corner & 4 != 0);
                instance.transform.transform_point3(Vec3::select(sides, least, most))
            })
        });
        let [least, most] = corners.fold(empty, grown);
        let radius = (most - least).length() / 2.0;
        if !radius.is_finite() && !self.instances.is_empty() {
            return Err(Error::malformed("its positions are too large to be drawn"));
        }
        let fit = Affine3A::from_scale(Vec3::splat(radius.max(1e-20).recip()))
            * Affine3A::from_translation((least + most) / -2.0);
        self.instances.iter_mut().for_each(|it| it.transform = fit * it.transform);
        Ok(())
    }

    pub fn triangle_count(&self) -> usize {
        self.instances.iter().map(|it| self.primitives[it.primitive].triangles.len()).sum()
    }
}

fn placed(translation: [f32; 3], rotation: [f32; 4], scale: [f32; 3]) -> Mat4 {
    let rotation = Quat::from_vec4(Vec4::from(rotation).normalize_or(Vec4::W));
    Mat4::from_scale_rotation_translation(scale.into(), rotation, translation.into())
}

fn children(node: &Value) -> impl Iterator<Item = usize> {
    list(&node["children"]).iter().filter_map(index)
}

fn roots(nodes: &[Value]) -> Vec<usize> {
    let inner: BTreeSet<usize> = nodes.iter().flat_map(children).collect();
    (0..nodes.len()).filter(|node| !inner.contains(node)).collect()
}

fn worlds(nodes: &[Value]) -> Vec<Mat4> {
    let (mut worlds, mut pending) = (vec![Mat4::IDENTITY; nodes.len()], roots(nodes));
    while let Some(number) = pending.pop() {
        let node = &nodes[number];
        worlds[number] *= match node.get("matrix") {
            Some(matrix) => Mat4::from_cols_array(&numbers(matrix, Mat4::IDENTITY.to_cols_array())),
            None => placed(
                numbers(&node["translation"], [0.0; 3]),
                numbers(&node["rotation"], Vec4::W.into()),
                numbers(&node["scale"], [1.0; 3]),
            ),
        };
        for child in children(node) {
            worlds[child] = worlds[number];
            pending.push(child);
        }
    }
    worlds
}

/// Those of the default scene, or all if there is no scene.
fn drawn_nodes(root: &Value) -> BTreeSet<usize> {
    let (nodes, mut drawn) = (list(&root["nodes"]), BTreeSet::new());
    let mut pending = match root["scenes"].get(index(&root["scene"]).unwrap_or(0)) {
        Some(scene) => list(&scene["nodes"]).iter().filter_map(index).collect(),
        None => roots(nodes),
    };
    while let Some(node) = pending.pop() {
        if drawn.insert(node) {
            pending.extend(children(&nodes[node]));
        }
    }
    drawn
}

fn instancing(node: &Value) -> [Option<usize>; 3] {
    let attributes = &node["extensions"]["EXT_mesh_gpu_instancing"]["attributes"];
    ["TRANSLATION", "ROTATION", "SCALE"].map(|name| index(&attributes[name]))
}

/// Where the node's mesh is drawn, within the node.
fn copies(node: &Value, accessors: &Accessors) -> Result<Vec<Mat4>> {
    let [translations, rotations, scales] = instancing(node)
        .map(|it| it.map_or(Ok(Vec::new()), |accessor| accessors.floats(accessor, [1.0; 4])));
    let parts = [translations?, rotations?, scales?];
    let copy = |copy: usize| {
        let part = |part: usize, rest: Vec4| parts[part].get(copy).map_or(rest, |it| (*it).into());
        let (translation, scale) = (part(0, Vec4::ZERO).truncate(), part(2, Vec4::ONE).truncate());
        placed(translation.into(), part(1, Vec4::W).into(), scale.into())
    };
    Ok((0..parts.iter().map(Vec::len).fold(1, usize::max)).map(copy).collect())
}

/// From what the JSON states, before anything is decoded.
fn check_counts(root: &Value, drawn: &BTreeSet<usize>) -> Result<()> {
    let count = |accessor: Option<usize>| index(&root["accessors"][accessor?]["count"]);
    let of_primitive = |it: &Value| {
        let [vertices, indices] = [&it["attributes"]["POSITION"], &it["indices"]]
            .map(|accessor| count(index(accessor)).unwrap_or(0));
        vertices.max(indices / 3)
    };
    let of_mesh = |it: &Value| {
        list(&it["primitives"]).iter().map(of_primitive).fold(0, usize::saturating_add)
    };
    let meshes: Vec<usize> = list(&root["meshes"]).iter().map(of_mesh).collect();
    let stored = meshes.iter().copied().fold(0, usize::saturating_add);
    within(stored, MOST_ELEMENTS, "vertices or triangles")?;
    let mut total = 0;
    for node in drawn.iter().map(|node| &root["nodes"][*node]) {
        let copies = instancing(node).into_iter().filter_map(count).fold(1, usize::max);
        within(copies, MOST_ENTRIES, "instances")?;
        total += index(&node["mesh"]).map_or(0, |mesh| meshes[mesh] * copies);
        within(total, MOST_ELEMENTS, "vertices or triangles to draw")?;
    }
    Ok(())
}
