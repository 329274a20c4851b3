//! Placing a file's meshes: at rest, or with some of its values changed.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::sync::Arc;

use glam::{Affine3A, Mat3A, Mat4, Quat, Vec3A, Vec4};
use serde_json::Value;

use super::accessors::Accessors;
use super::check::{MOST_ELEMENTS, MOST_ENTRIES, within};
use super::file::ModelFile;
use super::geometry::Primitive;
use super::json::{index, list, number, set_pointer};
use super::material::{self, Material, Shading};
use super::nodes::{self, worlds};
use super::scene::{Instance, Scene, Viewpoint};
use super::skin;
use super::uses::Uses;
use crate::error::{Error, Result};

/// How a state differs from the rest pose of the default scene.
#[derive(Clone, Default)]
pub(super) struct Pose {
    /// In the place of the default scene's. They are drawn even if they are hidden.
    pub roots: Option<Vec<usize>>,
    /// Of `KHR_materials_variants`.
    pub variant: Option<usize>,
    /// Each material gives way to its level of detail with this place in `MSFT_lod`'s list.
    pub material_lod: Option<usize>,
    pub shading: Shading,
    /// JSON pointers into the nodes and the materials, with the values that they take.
    pub changes: Vec<(String, Value)>,
    pub morphs_uvs: bool,
    /// The node whose camera is looked through.
    pub camera: Option<usize>,
}

impl Pose {
    /// Whether an object could read other texels than at rest, and not only lie elsewhere.
    pub fn may_show_other_texels(&self) -> bool {
        let has_other_materials = self.variant.is_some() || self.material_lod.is_some();
        let has_other_uvs = self.morphs_uvs || self.changes_materials();
        self.camera.is_none() && (self.roots.is_some() || has_other_materials || has_other_uvs)
    }

    fn changes_materials(&self) -> bool {
        self.changes.iter().any(|(pointer, _)| pointer.starts_with("/materials/"))
    }
}

/// The primitives of every mesh, drawn or not, at the mesh's own morph weights.
pub(super) struct Meshes(pub Vec<Vec<Arc<Primitive>>>);

impl Meshes {
    pub fn read(file: &ModelFile, accessors: &Accessors, materials: &[Material]) -> Result<Self> {
        let of_mesh = |(number, mesh): (usize, &Value)| {
            let read = |primitive| {
                Primitive::read(primitive, &mesh["weights"], (file, accessors), materials)
                    .map(Arc::new)
                    .map_err(|error| error.about(format_args!("mesh {number}")))
            };
            list(&mesh["primitives"]).iter().map(read).collect()
        };
        list(&file.json["meshes"]).iter().enumerate().map(of_mesh).collect::<Result<_>>().map(Self)
    }

    pub fn primitives(&self) -> impl Iterator<Item = &Primitive> {
        self.0.iter().flatten().map(|primitive| &**primitive)
    }

    /// Within the unit sphere. `materials` are those at rest.
    pub fn posed(
        &self,
        file: &ModelFile,
        accessors: &Accessors,
        materials: &Arc<[Material]>,
        pose: &Pose,
    ) -> Result<Scene> {
        let mut root = Cow::Borrowed(&file.json);
        for (pointer, value) in &pose.changes {
            set_pointer(root.to_mut(), pointer, value.clone());
        }
        let nodes = list(&root["nodes"]);
        let drawn = nodes::shown(&root, pose.roots.as_deref());
        check_counts(&root, &drawn)?;
        let worlds = worlds(nodes);
        let materials = if pose.changes_materials() || pose.shading != Shading::default() {
            material::read_all(&root, pose.shading, &mut Uses::default()).into()
        } else {
            Arc::clone(materials)
        };
        let viewpoint = pose.camera.map(|node| viewpoint(&root, &nodes[node], worlds[node]));
        let mut scene = Scene { instances: Vec::new(), materials, viewpoint };
        let mut elements = 0;
        for number in drawn {
            let node = &nodes[number];
            let Some(mesh) = index(&node["mesh"]) else { continue };
            let joints = index(&node["skin"])
                .map(|skin| skin::joints(&root["skins"][skin], &worlds, accessors))
                .transpose()?;
            let copies = copies(node, accessors)?;
            for (place, own) in self.0[mesh].iter().enumerate() {
                // Draco's own counts may be other than those of the accessors.
                elements += own.positions.len().max(own.triangles.len()) * copies.len();
                within(elements, MOST_ELEMENTS, "vertices or triangles to draw")?;
                within(scene.instances.len() + copies.len(), MOST_ENTRIES, "instances")?;
                if own.positions.is_empty() {
                    continue;
                }
                let mut primitive = morphed(own, &root["meshes"][mesh], place, node, accessors)?;
                let mut world = worlds[number];
                if let Some(joints) = joints.as_ref().filter(|_| !own.influences.is_empty()) {
                    accessors.allowance.take(own.bytes_of_a_copy())?;
                    primitive = Arc::new(skin::posed(&primitive, joints)?);
                    world = Mat4::IDENTITY;
                }
                let material = material_in(&root, own, pose);
                scene.instances.extend(copies.iter().map(|copy| Instance {
                    primitive: Arc::clone(&primitive),
                    material,
                    transform: Affine3A::from_mat4(world * *copy),
                    node: number,
                }));
            }
        }
        let bounds = scene.bounds();
        if !bounds.radius().is_finite() && !scene.instances.is_empty() {
            return Err(Error::malformed("its positions are too large to be drawn"));
        }
        scene.transform(bounds.to_unit_sphere());
        Ok(scene)
    }
}

fn material_in(root: &Value, primitive: &Primitive, pose: &Pose) -> usize {
    let mut mappings = primitive.variants.iter();
    let mapped = mappings.find(|mapping| Some(mapping.variant) == pose.variant);
    let material = mapped.map_or(primitive.material, |mapping| mapping.material);
    let lods = list(&root["materials"][material]["extensions"]["MSFT_lod"]["ids"]);
    let lod = pose.material_lod.and_then(|place| index(lods.get(place)?));
    lod.filter(|lod| *lod < list(&root["materials"]).len()).unwrap_or(material)
}

/// At the node's weights, if it has its own.
fn morphed(
    primitive: &Arc<Primitive>,
    mesh: &Value,
    place: usize,
    node: &Value,
    accessors: &Accessors,
) -> Result<Arc<Primitive>> {
    let targets = list(&mesh["primitives"][place]["targets"]);
    let change = |(target, weight): (usize, &Value)| {
        number(weight, 0.0) - number(&mesh["weights"][target], 0.0)
    };
    let changes: Vec<f32> = list(&node["weights"]).iter().enumerate().map(change).collect();
    if targets.is_empty() || changes.iter().all(|change| *change == 0.0) {
        return Ok(Arc::clone(primitive));
    }
    accessors.allowance.take(primitive.bytes_of_a_copy())?;
    let mut copy = Primitive::clone(primitive);
    copy.morph(targets, &changes, accessors)?;
    Ok(Arc::new(copy))
}

fn viewpoint(root: &Value, node: &Value, world: Mat4) -> Viewpoint {
    /// An orthographic camera is drawn as one that stands back by so many times half its height.
    const FAR_AWAY: f32 = 200.0;
    let camera = &root["cameras"][index(&node["camera"]).unwrap_or(0)];
    let back = Vec3A::from_vec4(world.z_axis).normalize_or(Vec3A::Z);
    let right = Vec3A::from_vec4(world.y_axis).cross(back).normalize_or(Vec3A::X);
    let axes = Mat3A::from_cols(right, back.cross(right), back);
    let eye = Vec3A::from_vec4(world.w_axis);
    match camera.get("orthographic") {
        Some(lens) => Viewpoint {
            eye: eye + back * FAR_AWAY * number(&lens["ymag"], 1.0).abs(),
            axes,
            half_field: FAR_AWAY.recip(),
        },
        None => {
            let field = number(&camera["perspective"]["yfov"], 1.0).clamp(0.01, 2.5);
            Viewpoint { eye, axes, half_field: field / 2.0 }
        }
    }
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
        let rotation = Quat::from_vec4(part(1, Vec4::W).normalize_or(Vec4::W));
        let (translation, scale) = (part(0, Vec4::ZERO).truncate(), part(2, Vec4::ONE).truncate());
        Mat4::from_scale_rotation_translation(scale, rotation, translation)
    };
    Ok((0..parts.iter().map(Vec::len).fold(1, usize::max)).map(copy).collect())
}

/// From what the JSON states, before anything is decoded.
pub(super) fn check_counts(root: &Value, drawn: &BTreeSet<usize>) -> Result<()> {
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
