//! Small glTF models, made and read without texlens. The renderer's own tests use this too.

use std::path::{Path, PathBuf};

use base64::prelude::*;
use image::{DynamicImage, ImageFormat, RgbaImage};
use serde_json::{Value, json};

#[derive(Clone)]
pub struct Gltf {
    pub json: Value,
    pub buffer: Vec<u8>,
}

pub fn data_uri(bytes: &[u8]) -> String {
    format!("data:application/octet-stream;base64,{}", BASE64_STANDARD.encode(bytes))
}

pub fn encoded(image: impl Into<DynamicImage>, format: ImageFormat) -> Vec<u8> {
    let mut file = std::io::Cursor::new(Vec::new());
    image.into().write_to(&mut file, format).unwrap();
    file.into_inner()
}

pub fn painted([width, height]: [u32; 2], texel: impl Fn(u32, u32) -> [u8; 4]) -> RgbaImage {
    RgbaImage::from_fn(width, height, |x, y| texel(x, y).into())
}

/// Opaque, with detail at every scale.
pub fn mottled(size: [u32; 2]) -> RgbaImage {
    painted(size, |x, y| {
        let wave = |seed: f32| {
            let octave = |it: f32| {
                ((x as f32 * 1.3 + seed) / it).sin()
                    * (y as f32 / it + seed + x as f32 / 37.0).cos()
            };
            (128.0 + 28.0 * [0.9, 2.3, 6.1, 17.0].map(octave).iter().sum::<f32>()) as u8
        };
        [wave(0.0), wave(1.0), wave(2.5), 255]
    })
}

impl Gltf {
    /// From -1 to 1 in X and Y, facing +Z, with the whole image upright on it. It is not metal.
    pub fn square() -> Self {
        let mut model = Self {
            json: json!({
                "asset": { "version": "2.0" },
                "scene": 0,
                "scenes": [{ "nodes": [0] }],
                "nodes": [{ "mesh": 0 }],
                "meshes": [{ "primitives": [{ "attributes": {}, "material": 0, "mode": 5 }] }],
                "materials": [{ "pbrMetallicRoughness": { "metallicFactor": 0, "roughnessFactor": 0.5 }, "doubleSided": true }],
            }),
            buffer: Vec::new(),
        };
        model.set_attribute(
            "POSITION",
            [[-1.0, 1.0, 0.0], [-1.0, -1.0, 0.0], [1.0, 1.0, 0.0], [1.0, -1.0, 0.0]],
        );
        (model.json["accessors"][0]["min"], model.json["accessors"][0]["max"]) =
            (json!([-1, -1, 0]), json!([1, 1, 0]));
        model.set_attribute("NORMAL", [[0.0, 0.0, 1.0]; 4]);
        model.set_uvs("TEXCOORD_0", [0.0, 0.0], [1.0, 1.0]);
        model
    }

    /// Gives its index.
    pub fn push(&mut self, list: &str, entry: Value) -> usize {
        let mut entries = self.json[list].as_array().cloned().unwrap_or_default();
        entries.push(entry);
        self.json[list] = entries.into();
        self.json[list].as_array().unwrap().len() - 1
    }

    pub fn view(&mut self, bytes: &[u8]) -> usize {
        let view =
            json!({ "buffer": 0, "byteOffset": self.buffer.len(), "byteLength": bytes.len() });
        self.buffer.extend(bytes);
        self.buffer.resize(self.buffer.len().next_multiple_of(4), 0);
        self.push("bufferViews", view)
    }

    pub fn floats<const N: usize>(&mut self, values: &[[f32; N]]) -> usize {
        let view =
            self.view(&Vec::from_iter(values.iter().flatten().flat_map(|it| it.to_le_bytes())));
        let kind = if N == 1 { "SCALAR".to_owned() } else { format!("VEC{N}") };
        self.push("accessors", json!({ "bufferView": view, "componentType": 5126, "count": values.len(), "type": kind }))
    }

    pub fn primitive(&mut self) -> &mut Value {
        &mut self.json["meshes"][0]["primitives"][0]
    }

    pub fn material(&mut self) -> &mut Value {
        &mut self.json["materials"][0]
    }

    pub fn set_attribute<const N: usize>(&mut self, name: &str, corners: [[f32; N]; 4]) {
        self.primitive()["attributes"][name] = self.floats(&corners).into();
    }

    /// From the top left to the bottom right.
    pub fn set_uvs(&mut self, name: &str, [left, top]: [f32; 2], [right, bottom]: [f32; 2]) {
        self.set_attribute(name, [[left, top], [left, bottom], [right, top], [right, bottom]]);
    }

    /// Gives a reference to a new texture.
    pub fn texture_at(&mut self, uri: &str) -> Value {
        let source = self.push("images", json!({ "uri": uri }));
        json!({ "index": self.push("textures", json!({ "source": source })) })
    }

    pub fn texture(&mut self, image: impl Into<DynamicImage>) -> Value {
        self.texture_at(
            &data_uri(&encoded(image, ImageFormat::Png))
                .replace("application/octet-stream", "image/png"),
        )
    }

    /// Pads each image's file, so that keeping it is never the smaller download.
    pub fn with_bulky_images(mut self) -> Self {
        for image in self.json["images"].as_array_mut().unwrap() {
            let (start, data) = image["uri"].as_str().unwrap().split_once(',').unwrap();
            let mut file = BASE64_STANDARD.decode(data).unwrap();
            file.resize(file.len() + 100_000, 0);
            image["uri"] = format!("{start},{}", BASE64_STANDARD.encode(file)).into();
        }
        self
    }

    pub fn base_color(&mut self) -> &mut Value {
        &mut self.material()["pbrMetallicRoughness"]["baseColorTexture"]
    }

    pub fn colored(image: RgbaImage) -> Self {
        let mut model = Self::square();
        *model.base_color() = model.texture(image);
        model
    }

    pub fn bytes(&self) -> Vec<u8> {
        let mut json = self.json.clone();
        json["buffers"] =
            json!([{ "byteLength": self.buffer.len(), "uri": data_uri(&self.buffer) }]);
        json.to_string().into_bytes()
    }

    pub fn save(&self, folder: &Path, name: &str) -> PathBuf {
        std::fs::write(folder.join(name), self.bytes()).unwrap();
        folder.join(name)
    }

    pub fn open_glb(path: &Path) -> Self {
        let file = std::fs::read(path).unwrap();
        let end = 20 + u32::from_le_bytes(file[12..16].try_into().unwrap()) as usize;
        Self {
            json: serde_json::from_slice(&file[20..end]).unwrap(),
            buffer: file[end + 8..].to_vec(),
        }
    }

    /// Of a buffer view, or of an extension that has the same keys.
    pub fn bytes_of(&self, view: &Value) -> &[u8] {
        let [start, length] =
            ["byteOffset", "byteLength"].map(|key| view[key].as_u64().unwrap_or(0) as usize);
        &self.buffer[start..start + length]
    }

    pub fn at(&self, list: &str, index: &Value) -> &Value {
        &self.json[list][index.as_u64().unwrap() as usize]
    }

    pub fn image(&self, index: &Value) -> &[u8] {
        self.bytes_of(self.at("bufferViews", &self.at("images", index)["bufferView"]))
    }

    /// The KTX2 file of the first material's texture at this pointer.
    pub fn ktx2(&self, pointer: &str) -> &[u8] {
        let texture =
            self.at("textures", &self.json["materials"][0].pointer(pointer).unwrap()["index"]);
        self.image(&texture["extensions"]["KHR_texture_basisu"]["source"])
    }
}
