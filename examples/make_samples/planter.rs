//! A round brick planter with a bush in it, as a glTF model that uses the other samples.

use std::f32::consts::TAU;

use base64::Engine;
use glam::{Quat, Vec2, Vec3};
use serde_json::{Value, json};

const SEGMENTS: u16 = 32;
const SOIL_HEIGHT: f32 = 0.6;
/// The wall's radius and height: up the outside, over the rim and down to the soil.
const PROFILE: [[f32; 2]; 4] = [[1.0, 0.0], [1.0, 0.785], [0.804, 0.785], [0.804, 0.589]];
const REPEATS_AROUND: f32 = 4.0;

#[derive(Default)]
struct Mesh {
    positions: Vec<Vec3>,
    normals: Vec<Vec3>,
    uvs: Vec<Vec2>,
    indices: Vec<u16>,
}

impl Mesh {
    /// A band of quads. `corner` gives the position, normal and UV for a column and one of two rows.
    fn add_band(&mut self, columns: u16, corner: impl Fn(f32, usize) -> (Vec3, Vec3, Vec2)) {
        let first = self.positions.len() as u16;
        for (column, row) in (0..=columns).flat_map(|column| [(column, 0), (column, 1)]) {
            let (position, normal, uv) = corner(f32::from(column) / f32::from(columns), row);
            self.positions.push(position);
            self.normals.push(normal);
            self.uvs.push(uv);
        }
        let quad = |column: u16| [0, 2, 1, 1, 2, 3].map(|it| first + 2 * column + it);
        self.indices.extend((0..columns).flat_map(quad));
    }

    /// `vs` are the texture's V at the two ends of the line that is turned.
    fn add_ring(&mut self, ends: [Vec2; 2], vs: [f32; 2]) {
        let outward = -(ends[1] - ends[0]).normalize().perp();
        self.add_band(SEGMENTS, |around, row| {
            let turned =
                |it: Vec2| Quat::from_rotation_y(around * TAU) * Vec3::new(0.0, it.y, it.x);
            (turned(ends[row]), turned(outward), Vec2::new(around * REPEATS_AROUND, vs[row]))
        });
    }
}

/// It uses three quarters of the bricks' height, so that some texels are unused.
fn wall() -> Mesh {
    let (mut mesh, mut v) = (Mesh::default(), 1.0);
    for pair in PROFILE.windows(2) {
        let ends = [pair[0], pair[1]].map(Vec2::from);
        let next = v - ends[0].distance(ends[1]) * REPEATS_AROUND / TAU;
        mesh.add_ring(ends, [v, next]);
        v = next;
    }
    mesh
}

fn soil() -> Mesh {
    let mut mesh = Mesh::default();
    mesh.add_ring(
        [Vec2::new(PROFILE[3][0], SOIL_HEIGHT), Vec2::new(0.01, SOIL_HEIGHT + 0.05)],
        [0.0; 2],
    );
    mesh
}

fn bush() -> Mesh {
    const CARDS: u8 = 7;
    let mut mesh = Mesh::default();
    for card in 0..CARDS {
        let lean = Quat::from_rotation_x(0.1 + 0.14 * f32::from(card % 3));
        let turn = Quat::from_rotation_y(f32::from(card) / f32::from(CARDS) * TAU) * lean;
        mesh.add_band(1, |across, row| {
            let position = turn * Vec3::new(across - 0.5, row as f32, 0.08) * 1.3;
            (position + Vec3::Y * SOIL_HEIGHT, turn * Vec3::Z, Vec2::new(across, 1.0 - row as f32))
        });
    }
    mesh
}

pub fn gltf() -> String {
    let (mut buffer, mut views, mut accessors) = (Vec::new(), Vec::new(), Vec::new());
    let mut add = |bytes: Vec<u8>, target: u32, mut accessor: Value| {
        accessor["bufferView"] = views.len().into();
        views.push(json!({ "buffer": 0, "byteOffset": buffer.len(), "byteLength": bytes.len(), "target": target }));
        buffer.extend(bytes);
        accessors.push(accessor);
        accessors.len() - 1
    };
    let primitive = |(material, mesh): (usize, Mesh)| {
        let count = mesh.positions.len();
        let mut floats = |values: Vec<f32>, kind: &str, mut accessor: Value| {
            (accessor["type"], accessor["componentType"], accessor["count"]) =
                (kind.into(), 5126.into(), count.into());
            add(values.into_iter().flat_map(f32::to_le_bytes).collect(), 34962, accessor)
        };
        let bound = |pick: fn(Vec3, Vec3) -> Vec3| {
            mesh.positions.iter().copied().reduce(pick).map(|it| it.to_array())
        };
        let flat = |vectors: &[Vec3]| vectors.iter().flat_map(Vec3::to_array).collect();
        let attributes = json!({
            "POSITION": floats(flat(&mesh.positions), "VEC3", json!({ "min": bound(Vec3::min), "max": bound(Vec3::max) })),
            "NORMAL": floats(flat(&mesh.normals), "VEC3", json!({})),
            "TEXCOORD_0": floats(mesh.uvs.iter().flat_map(Vec2::to_array).collect(), "VEC2", json!({})),
        });
        let accessor =
            json!({ "type": "SCALAR", "componentType": 5123, "count": mesh.indices.len() });
        let indices =
            add(mesh.indices.into_iter().flat_map(u16::to_le_bytes).collect(), 34963, accessor);
        json!({ "attributes": attributes, "indices": indices, "material": material })
    };
    let primitives: Vec<Value> =
        [wall(), soil(), bush()].into_iter().enumerate().map(primitive).collect();
    let data = base64::engine::general_purpose::STANDARD.encode(&buffer);
    let images = ["bricks_albedo", "bricks_orm", "bricks_normal", "foliage_cutout"];
    let root = json!({
        "asset": { "version": "2.0", "generator": "texlens" },
        "scene": 0,
        "scenes": [{ "nodes": [0] }],
        "nodes": [{ "name": "Planter", "mesh": 0 }],
        "meshes": [{ "primitives": primitives }],
        "materials": materials(),
        "textures": [{ "source": 0 }, { "source": 1 }, { "source": 2 }, { "source": 3, "sampler": 0 }],
        "samplers": [{ "wrapS": 33071, "wrapT": 33071 }],
        "images": images.map(|name| json!({ "uri": format!("{name}.png") })),
        "accessors": accessors,
        "bufferViews": views,
        "buffers": [{ "byteLength": buffer.len(), "uri": format!("data:application/octet-stream;base64,{data}") }],
    });
    format!("{root:#}\n")
}

fn materials() -> Value {
    json!([
        {
            "name": "Bricks",
            "pbrMetallicRoughness": { "baseColorTexture": { "index": 0 }, "metallicRoughnessTexture": { "index": 1 } },
            "occlusionTexture": { "index": 1 },
            "normalTexture": { "index": 2 },
        },
        {
            "name": "Soil",
            "pbrMetallicRoughness": { "baseColorFactor": [0.05, 0.03, 0.02, 1.0], "metallicFactor": 0.0 },
        },
        {
            "name": "Leaves",
            "pbrMetallicRoughness": { "baseColorTexture": { "index": 3 }, "metallicFactor": 0.0, "roughnessFactor": 0.7 },
            "alphaMode": "MASK",
            "doubleSided": true,
        },
    ])
}
