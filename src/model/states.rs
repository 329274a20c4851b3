//! Every way that a file says it can be shown.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::sync::Arc;

use glam::{Affine3A, Vec3};
use ordered_float::OrderedFloat;
use serde_json::Value;

use super::accessors::Accessors;
use super::geometry::morphs_uvs;
use super::json::{index, list};
use super::material::Shading;
use super::objects::{CloseUp, close_ups};
use super::pose::Pose;
use super::scene::Scene;
use super::{Model, animation, nodes, vrm};
use crate::error::Result;

/// Of each kind: scenes, variants, moments of animations and so on.
pub(crate) const MOST_STATES_OF_A_KIND: usize = 48;
/// Of the objects that have the same maps.
const MOST_CLOSE_UPS: usize = 24;
/// Of a mesh's morph targets that leave its UVs alone, those that move it furthest.
const MOST_SHAPE_MORPHS: usize = 4;

pub(crate) struct State {
    /// Such as `variant "red"`.
    pub name: String,
    pose: Pose,
    close_up: Option<CloseUp>,
}

impl State {
    /// Whether it is seen through one of the file's cameras.
    pub fn has_camera(&self) -> bool {
        self.pose.camera.is_some()
    }
}

pub(crate) struct States {
    /// The first is the default scene at rest.
    pub all: Vec<State>,
    /// How many more the file has, past the limits.
    pub left_out: usize,
}

type Poses = Vec<(String, Pose)>;

impl Model {
    /// The first call reads the animations.
    pub fn states(&self) -> &States {
        self.states.get_or_init(|| self.find_states())
    }

    /// `None` until [`Self::states`] has been called.
    pub fn known_states(&self) -> Option<&States> {
        self.states.get()
    }

    pub fn scene_in(&self, state: usize) -> Result<Arc<Scene>> {
        if state == 0 {
            return Ok(Arc::clone(&self.scene));
        }
        let State { pose, close_up, .. } = &self.states().all[state];
        let mut scene = self.posed(pose)?;
        if let Some(CloseUp { instances, zoom }) = close_up {
            scene.instances = instances.iter().map(|it| scene.instances[*it].clone()).collect();
            let to_unit_sphere = scene.bounds().to_unit_sphere();
            scene.transform(Affine3A::from_scale(Vec3::splat(*zoom)) * to_unit_sphere);
        }
        Ok(Arc::new(scene))
    }

    fn posed(&self, pose: &Pose) -> Result<Scene> {
        self.meshes.posed(&self.file, &Accessors::of(&self.file)?, &self.materials, pose)
    }

    fn find_states(&self) -> States {
        let root = &self.file.json;
        let accessors = Accessors::of(&self.file).ok();
        let kinds = [
            vec![("at rest".to_owned(), Pose::default())],
            other_scenes(root),
            hidden_nodes(root),
            other_materials(root),
            named("expression", vrm::expressions(root)),
            morphs(root),
            accessors.map_or_else(Vec::new, |accessors| animations(root, &accessors)),
            cameras(root),
        ];
        let mut states = States { all: Vec::new(), left_out: 0 };
        let mut seen = CloseUpsSeen::default();
        for mut poses in kinds {
            states.left_out += poses.len().saturating_sub(MOST_STATES_OF_A_KIND);
            poses.truncate(MOST_STATES_OF_A_KIND);
            for (name, pose) in poses {
                let is_rest = states.all.is_empty();
                let scene = match is_rest {
                    true => Some(Arc::clone(&self.scene)),
                    false if pose.may_show_other_texels() => self.posed(&pose).ok().map(Arc::new),
                    false => None,
                };
                let suffix = if is_rest { String::new() } else { format!(" in {name}") };
                states.all.push(State { name, pose: pose.clone(), close_up: None });
                let Some(scene) = scene else { continue };
                for close_up in close_ups(&scene) {
                    match seen.count_of_kind(&scene, &close_up) {
                        None => {}
                        Some(count) if count > MOST_CLOSE_UPS => states.left_out += 1,
                        Some(_) => {
                            let node = scene.instances[close_up.instances[0]].node;
                            let name = format!("{} up close{suffix}", label(root, "node", node));
                            states.all.push(State {
                                name,
                                pose: pose.clone(),
                                close_up: Some(close_up),
                            });
                        }
                    }
                }
            }
        }
        states
    }
}

#[derive(Default)]
struct CloseUpsSeen {
    /// Each close-up's nodes, with the texels that the first corner of each reads.
    looks: HashSet<Vec<(usize, usize, [u32; 2])>>,
    counts: HashMap<BTreeSet<usize>, usize>,
}

impl CloseUpsSeen {
    /// How many have had these maps, with this one. `None` if it shows what an earlier one did.
    fn count_of_kind(&mut self, scene: &Scene, close_up: &CloseUp) -> Option<usize> {
        let mut look = Vec::new();
        for instance in close_up.instances.iter().map(|number| &scene.instances[*number]) {
            let corner = instance.primitive.triangles.first().copied().unwrap_or_default();
            for binding in scene.materials[instance.material].bindings.iter().flatten() {
                let uv = instance.primitive.corners_in(binding, corner)[0];
                look.push((instance.node, binding.map, uv.to_array().map(f32::to_bits)));
            }
        }
        let maps = look.iter().map(|(_, map, _)| *map).collect();
        let count = self.looks.insert(look).then(|| self.counts.entry(maps).or_default())?;
        *count += 1;
        Some(*count)
    }
}

/// Such as `node "Door"`, or `node 3` for one with no name.
fn label(root: &Value, kind: &str, number: usize) -> String {
    label_of(kind, &root[format!("{kind}s")][number], number)
}

fn label_of(kind: &str, entry: &Value, number: usize) -> String {
    match entry["name"].as_str().filter(|name| !name.is_empty()) {
        Some(name) => format!("{kind} \"{name:.60}\""),
        None => format!("{kind} {number}"),
    }
}

fn named(kind: &str, poses: Poses) -> Poses {
    poses.into_iter().map(|(name, pose)| (format!("{kind} \"{name:.60}\""), pose)).collect()
}

fn of_roots(roots: Vec<usize>) -> Pose {
    Pose { roots: Some(roots), ..Pose::default() }
}

fn other_scenes(root: &Value) -> Poses {
    let scenes = list(&root["scenes"]).iter().enumerate();
    let others = scenes.filter(|(number, _)| *number != nodes::default_scene(root));
    others
        .map(|(number, scene)| {
            (label(root, "scene", number), of_roots(nodes::roots_of_scene(scene)))
        })
        .collect()
}

/// Those that are switched off, and those that no scene has, as `MSFT_lod`'s levels are.
fn hidden_nodes(root: &Value) -> Poses {
    let all = list(&root["nodes"]);
    let in_scenes: BTreeSet<usize> =
        list(&root["scenes"]).iter().flat_map(nodes::roots_of_scene).collect();
    let mut tops = nodes::roots(all);
    tops.retain(|node| !in_scenes.is_empty() && !in_scenes.contains(node));
    tops.extend((0..all.len()).filter(|node| nodes::is_hidden(&all[*node])));
    tops.retain(|top| {
        nodes::shown(root, Some(&[*top])).iter().any(|node| all[*node].get("mesh").is_some())
    });
    let pose = |top: usize| (format!("hidden {}", label(root, "node", top)), of_roots(vec![top]));
    tops.into_iter().map(pose).collect()
}

fn other_materials(root: &Value) -> Poses {
    let materials = list(&root["materials"]);
    let variants = list(&root["extensions"]["KHR_materials_variants"]["variants"]).iter();
    let mut poses: Poses = Vec::new();
    for (number, variant) in variants.enumerate() {
        let pose = Pose { variant: Some(number), ..Pose::default() };
        poses.push((label_of("variant", variant, number), pose));
    }
    let lod_count = |material: &Value| list(&material["extensions"]["MSFT_lod"]["ids"]).len();
    for place in 0..materials.iter().map(lod_count).max().unwrap_or(0) {
        let pose = Pose { material_lod: Some(place), ..Pose::default() };
        poses.push((format!("materials at LOD {}", place + 1), pose));
    }
    let has_both_kinds = |material: &Value| {
        material["extensions"].get(Shading::SPECULAR_EXTENSION).is_some()
            && material.get("pbrMetallicRoughness").is_some()
    };
    if materials.iter().any(has_both_kinds) {
        let pose = Pose { shading: Shading::CoreOnly, ..Pose::default() };
        poses.push(("without specular-glossiness".to_owned(), pose));
    }
    poses
}

/// Each target at its full weight, on the first node that has the mesh. Those of UVs come first.
fn morphs(root: &Value) -> Poses {
    let (mut of_uvs, mut of_shapes) = (Vec::new(), Vec::new());
    let mut meshes_met = BTreeSet::new();
    for node in nodes::shown(root, None) {
        let mesh = index(&root["nodes"][node]["mesh"]).filter(|mesh| meshes_met.insert(*mesh));
        let Some(mesh) = mesh.map(|mesh| &root["meshes"][mesh]) else { continue };
        let primitives = list(&mesh["primitives"]);
        let count = primitives.first().map_or(0, |first| list(&first["targets"]).len());
        let parts = |target: usize| primitives.iter().map(move |it| &it["targets"][target]);
        let reach = |target: &usize| {
            let accessors = parts(*target).filter_map(|part| index(&part["POSITION"]));
            let ends =
                accessors.flat_map(|it| ["min", "max"].map(|end| &root["accessors"][it][end]));
            ends.flat_map(list).filter_map(Value::as_f64).map(|it| OrderedFloat(it.abs())).max()
        };
        let moves_uvs = |target: &usize| parts(*target).any(morphs_uvs);
        let (uv_targets, mut shape_targets): (Vec<_>, Vec<_>) = (0..count).partition(moves_uvs);
        shape_targets.sort_by_cached_key(|target| std::cmp::Reverse(reach(target)));
        shape_targets.truncate(MOST_SHAPE_MORPHS);
        let pose = |target: usize| {
            let weights: Value = (0..count).map(|other| f32::from(other == target)).collect();
            let changes = vec![(format!("/nodes/{node}/weights"), weights)];
            let name = format!("morph {target} of {}", label(root, "node", node));
            (name, Pose { changes, morphs_uvs: moves_uvs(&target), ..Pose::default() })
        };
        let some_uv_targets = uv_targets.into_iter().take(2 * MOST_STATES_OF_A_KIND);
        of_uvs.extend(some_uv_targets.map(pose));
        of_shapes.extend(shape_targets.into_iter().map(pose));
    }
    of_uvs.extend(of_shapes);
    of_uvs
}

/// Every animation's first moment, then every second one, and so on.
fn animations(root: &Value, accessors: &Accessors) -> Poses {
    let mut ranked = Vec::new();
    for (number, animation) in list(&root["animations"]).iter().enumerate() {
        for (rank, (time, pose)) in animation::moments(animation, accessors).into_iter().enumerate()
        {
            ranked.push((
                rank,
                format!("{} at {time:.2} s", label(root, "animation", number)),
                pose,
            ));
        }
    }
    ranked.sort_by_key(|(rank, ..)| *rank);
    ranked.into_iter().map(|(_, name, pose)| (name, pose)).collect()
}

/// Each in the first scene that has it.
fn cameras(root: &Value) -> Poses {
    let other_roots = other_scenes(root).into_iter().map(|(_, pose)| pose.roots);
    let mut met = BTreeSet::new();
    let mut poses = Vec::new();
    for roots in std::iter::once(None).chain(other_roots).take(MOST_STATES_OF_A_KIND) {
        for node in nodes::shown(root, roots.as_deref()) {
            let camera = index(&root["nodes"][node]["camera"]).filter(|_| met.insert(node));
            if let Some(camera) = camera {
                let pose = Pose { roots: roots.clone(), camera: Some(node), ..Pose::default() };
                poses.push((label(root, "camera", camera), pose));
            }
        }
    }
    poses
}
