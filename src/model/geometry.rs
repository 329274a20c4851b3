//! One primitive's triangles and vertices.

use bevy_mikktspace::TangentSpace;
use glam::{Vec2, Vec3, Vec4};
use serde_json::Value;

use super::accessors::Accessors;
use super::bounds::Bounds;
use super::file::ModelFile;
use super::json::{index, list, number};
use super::material::{Binding, Material, Sampler, Slot};
use super::packed;
use crate::container::guarded;
use crate::error::{Error, Result};
use crate::texture::Rect;

/// An attribute that it lacks is empty.
#[derive(Clone, Default)]
pub(crate) struct Primitive {
    pub positions: Vec<Vec3>,
    pub normals: Vec<Vec3>,
    pub colors: Vec<Vec4>,
    pub uvs: [Vec<Vec2>; 2],
    pub triangles: Vec<[u32; 3]>,
    /// For each triangle's corners, and only under a normal map.
    pub tangents: Vec<[Vec4; 3]>,
    pub material: usize,
    /// What `KHR_materials_variants` can put in its material's place.
    pub(super) variants: Vec<Mapping>,
    pub(super) bounds: Bounds,
    /// A morph target moves its UVs.
    pub(super) has_moving_uvs: bool,
    /// Each vertex's joints and their weights, four to a set.
    pub(super) influences: Vec<[Vec<[f32; 4]>; 2]>,
}

#[derive(Clone, Copy)]
pub(super) struct Mapping {
    pub variant: usize,
    pub material: usize,
}

const UV_NAMES: [&str; 2] = ["TEXCOORD_0", "TEXCOORD_1"];

pub(super) fn morphs_uvs(target: &Value) -> bool {
    UV_NAMES.into_iter().any(|name| target.get(name).is_some())
}

/// A primitive's attributes, wherever they are stored.
struct Attributes<'a> {
    primitive: &'a Value,
    accessors: &'a Accessors<'a>,
    draco: Option<(draco_core::Mesh, &'a Value)>,
}

impl Attributes<'_> {
    /// `count` is that of the vertices, once it is known.
    fn read<const N: usize, T: From<[f32; N]>>(
        &self,
        name: &str,
        count: Option<usize>,
    ) -> Result<Vec<T>> {
        let Some(accessor) = index(&self.primitive["attributes"][name]) else {
            return Ok(Vec::new());
        };
        let compressed = self.draco.as_ref().and_then(|(mesh, ids)| {
            Some((mesh.attribute_by_unique_id(index(&ids[name])? as u32)?, mesh.num_points()))
        });
        let values = match compressed {
            Some((attribute, points)) => {
                let width = usize::from(attribute.num_components()).min(N);
                self.accessors.allowance.take(points * N * 4)?;
                self.accessors.scaled(
                    accessor,
                    &attribute.read_f32s(points, width),
                    width,
                    [1.0; N],
                )
            }
            None => self.accessors.floats(accessor, [1.0; N])?,
        };
        if count.is_some_and(|count| values.len() < count) {
            return Err(Error::malformed(format!("it has fewer of {name} than of POSITION")));
        }
        Ok(values.into_iter().map(T::from).collect())
    }

    fn triangles(&self, vertex_count: usize) -> Result<Vec<[u32; 3]>> {
        let (indices, mode) = match (&self.draco, index(&self.primitive["indices"])) {
            (Some((mesh, _)), _) => (mesh.faces().iter().flatten().map(|it| it.0).collect(), None),
            (_, Some(accessor)) => {
                (self.accessors.indices(accessor)?, index(&self.primitive["mode"]))
            }
            _ => ((0..vertex_count as u32).collect::<Vec<_>>(), index(&self.primitive["mode"])),
        };
        if let Some(index) = indices.iter().find(|index| **index as usize >= vertex_count) {
            return Err(Error::malformed(format!(
                "the vertex index {index} is out of range: there are {vertex_count} vertices"
            )));
        }
        let in_strip = |(at, it): (usize, &[u32])| [it[0], it[1 + at % 2], it[2 - at % 2]];
        Ok(match mode.unwrap_or(4) {
            4 => indices.as_chunks().0.to_vec(),
            5 => indices.windows(3).enumerate().map(in_strip).collect(),
            6 => indices.windows(2).skip(1).map(|it| [it[0], it[1], indices[0]]).collect(),
            _ => Vec::new(),
        })
    }
}

impl Primitive {
    /// `weights` are those of its morph targets at rest. Points and lines get no triangles.
    pub(super) fn read(
        primitive: &Value,
        weights: &Value,
        (file, accessors): (&ModelFile, &Accessors),
        materials: &[Material],
    ) -> Result<Self> {
        let extensions = &primitive["extensions"];
        let draco = &extensions["KHR_draco_mesh_compression"];
        let mesh = index(&draco["bufferView"])
            .map(|view| packed::draco(file.bytes_of(&file.json["bufferViews"][view])?));
        let draco = mesh.transpose()?.map(|mesh| (mesh, &draco["attributes"]));
        let attributes = Attributes { primitive, accessors, draco };
        let positions: Vec<Vec3> = attributes.read::<3, _>("POSITION", None)?;
        let count = Some(positions.len());
        let mappings = list(&extensions["KHR_materials_variants"]["mappings"]);
        let of_mapping = |mapping: &Value| {
            let material = index(&mapping["material"]);
            let variants = list(&mapping["variants"]).iter().filter_map(index);
            Vec::from_iter(
                variants.filter_map(|variant| Some(Mapping { variant, material: material? })),
            )
        };
        let targets = list(&primitive["targets"]);
        let mut read = Self {
            normals: attributes.read::<3, _>("NORMAL", count)?,
            colors: attributes.read::<4, _>("COLOR_0", count)?,
            uvs: [
                attributes.read::<2, _>("TEXCOORD_0", count)?,
                attributes.read::<2, _>("TEXCOORD_1", count)?,
            ],
            triangles: if count > Some(0) {
                attributes.triangles(positions.len())?
            } else {
                vec![]
            },
            material: index(&primitive["material"]).unwrap_or(materials.len() - 1),
            variants: mappings.iter().flat_map(of_mapping).collect(),
            has_moving_uvs: targets.iter().any(morphs_uvs),
            positions,
            ..Self::default()
        };
        for set in 0..2 {
            let [joints, weights] = ["JOINTS", "WEIGHTS"]
                .map(|name| attributes.read::<4, _>(&format!("{name}_{set}"), count));
            read.influences
                .extend(Some([joints?, weights?]).filter(|it| !it.contains(&Vec::new())));
        }
        let weights: Vec<f32> = list(weights).iter().map(|weight| number(weight, 0.0)).collect();
        read.morph(targets, &weights, accessors)?;
        let normal_map = read.materials().find_map(|it| materials[it].binding(Slot::Normal));
        if let Some(binding) = normal_map {
            accessors.allowance.take(read.triangles.len() * size_of::<[Vec4; 3]>())?;
            read.add_tangents(&attributes.read::<4, _>("TANGENT", count)?, binding);
        }
        Ok(read)
    }

    /// Its own, and those of its variants.
    pub(super) fn materials(&self) -> impl Iterator<Item = usize> {
        std::iter::once(self.material).chain(self.variants.iter().map(|mapping| mapping.material))
    }

    /// About what a posed copy takes.
    pub(super) fn bytes_of_a_copy(&self) -> usize {
        (self.positions.len() + self.triangles.len()) * 100
    }

    pub(super) fn morph(
        &mut self,
        targets: &[Value],
        weights: &[f32],
        accessors: &Accessors,
    ) -> Result<()> {
        for (target, weight) in targets.iter().zip(weights).filter(|(_, weight)| **weight != 0.0) {
            let changes = |name: &str| match index(&target[name]) {
                Some(accessor) => accessors.floats(accessor, [0.0; 3]),
                None => Ok(Vec::new()),
            };
            for (name, values) in [("POSITION", &mut self.positions), ("NORMAL", &mut self.normals)]
            {
                for (value, change) in values.iter_mut().zip(changes(name)?) {
                    *value += Vec3::from(change) * weight;
                }
            }
            for (name, uvs) in UV_NAMES.into_iter().zip(&mut self.uvs) {
                for (uv, change) in uvs.iter_mut().zip(changes(name)?) {
                    *uv += Vec3::from(change).truncate() * weight;
                }
            }
        }
        self.bounds = self.positions.iter().copied().collect();
        Ok(())
    }

    /// The file's `own`, or else MikkTSpace's.
    fn add_tangents(&mut self, own: &[Vec4], binding: &Binding) {
        if !own.is_empty() && !self.normals.is_empty() {
            self.tangents = self.triangles.iter().map(|it| it.map(|at| own[at as usize])).collect();
        } else if !self.uvs[binding.set].is_empty() {
            // Triangles with no area are never drawn, and heaps of them slow MikkTSpace to a crawl.
            let faces = (0..self.triangles.len()).filter(|it| self.face_normal(*it) != Vec3::ZERO);
            let tangents = vec![[Vec4::ZERO; 3]; self.triangles.len()];
            let mut work = Tangents { primitive: self, binding, faces: faces.collect(), tangents };
            guarded(|| bevy_mikktspace::generate_tangents(&mut work).ok());
            self.tangents = work.tangents;
        }
    }

    /// A grid of `cells`, whose corners `corner` places from their shares of each side. It gives a
    /// position, a normal and a UV. Seen from the front, the first share runs right and the second down.
    pub fn grid(cells: [u32; 2], corner: impl Fn(Vec2) -> (Vec3, Vec3, Vec2)) -> Self {
        let mut grid = Self::default();
        for [x, y] in Rect::of_size(cells.map(|count| count + 1)).positions() {
            let (position, normal, uv) =
                corner(Vec2::new(x as f32 / cells[0] as f32, y as f32 / cells[1] as f32));
            grid.positions.push(position);
            grid.normals.push(normal);
            grid.uvs[0].push(uv);
        }
        for [x, y] in Rect::of_size(cells).positions() {
            let [top, bottom] = [y, y + 1].map(|row| row * (cells[0] + 1) + x);
            grid.triangles.extend([[top, bottom, top + 1], [top + 1, bottom, bottom + 1]]);
        }
        grid.bounds = grid.positions.iter().copied().collect();
        grid.add_tangents(&[], &Binding::of(0, Sampler::default()));
        grid
    }

    pub fn face_normal(&self, triangle: usize) -> Vec3 {
        let [a, b, c] = self.triangles[triangle].map(|vertex| self.positions[vertex as usize]);
        (b - a).cross(c - a).normalize_or_zero()
    }

    /// A triangle's corners in an image. With no such set of UVs, a shader reads zeros.
    pub fn corners_in(&self, binding: &Binding, triangle: [u32; 3]) -> [Vec2; 3] {
        let uv = |vertex: u32| self.uvs[binding.set].get(vertex as usize).copied();
        triangle.map(|vertex| binding.transform.transform_point2(uv(vertex).unwrap_or_default()))
    }
}

struct Tangents<'a> {
    primitive: &'a Primitive,
    binding: &'a Binding,
    faces: Vec<usize>,
    tangents: Vec<[Vec4; 3]>,
}

impl Tangents<'_> {
    fn triangle(&self, face: usize) -> [u32; 3] {
        self.primitive.triangles[self.faces[face]]
    }
}

impl bevy_mikktspace::Geometry for Tangents<'_> {
    fn num_faces(&self) -> usize {
        self.faces.len()
    }

    fn num_vertices_of_face(&self, _: usize) -> usize {
        3
    }

    fn position(&self, face: usize, corner: usize) -> [f32; 3] {
        self.primitive.positions[self.triangle(face)[corner] as usize].into()
    }

    fn normal(&self, face: usize, corner: usize) -> [f32; 3] {
        let own = self.primitive.normals.get(self.triangle(face)[corner] as usize).copied();
        own.unwrap_or_else(|| self.primitive.face_normal(self.faces[face])).into()
    }

    /// glTF's V runs down the image, and a normal map's green points up it.
    fn tex_coord(&self, face: usize, corner: usize) -> [f32; 2] {
        let uv = self.primitive.corners_in(self.binding, self.triangle(face))[corner];
        [uv.x, 1.0 - uv.y]
    }

    fn set_tangent(&mut self, space: Option<TangentSpace>, face: usize, corner: usize) {
        self.tangents[self.faces[face]][corner] =
            space.unwrap_or_default().tangent_encoded().into();
    }
}
