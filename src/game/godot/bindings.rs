//! Where a Godot project's scenes, resources, models and scripts name textures.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::ini::{Ini, Section, unquoted};
use super::material::{self, is_nearest_in_3d};
use crate::error::Result;
use crate::game::usage::{Alpha, Binding, Reading, Shading};
use crate::game::{extension_of, gltf, name_in, text_of};

use crate::texture::Channels;

const STANDARD_MATERIALS: [&str; 3] = ["StandardMaterial3D", "ORMMaterial3D", "SpatialMaterial"];

pub(super) enum Named {
    /// Godot goes by the UID, and by the path if nothing has that.
    Resource { uid: Option<String>, path: Option<PathBuf> },
    /// The start of a path from the root, which code completes.
    Prefix(String),
}

/// `is_nearest` if the project draws 2D with the nearest filter.
pub(super) fn in_file(root: &Path, path: &Path, is_nearest: bool) -> Result<Vec<(Named, Binding)>> {
    let file = name_in(root, path);
    Ok(match extension_of(path).as_str() {
        "tscn" | "tres" => {
            let text = text_of(path)?;
            let mut found = Scene::new(root, path, &Ini::parse(&text)?, is_nearest).bindings(&file);
            if text.contains("script/source") {
                found.extend(in_code(root, &text, &file));
            }
            found
        }
        "gltf" | "glb" => {
            let named =
                |(path, binding)| (Named::Resource { uid: None, path: Some(path) }, binding);
            gltf::bindings(path, &file)?.into_iter().map(named).collect()
        }
        "gd" | "cs" | "gdshader" | "json" | "cfg" | "godot" | "res" | "scn" | "material"
        | "mesh" | "theme" => in_code(root, &text_of(path)?, &file),
        _ => Vec::new(),
    })
}

/// Every `res://` and `uid://` in a file whose structure is not read.
fn in_code(root: &Path, text: &str, file: &str) -> Vec<(Named, Binding)> {
    // Texels cannot be read back from blocks, and the system gets the project's icon and cursor as pictures.
    let reads_texels =
        text.contains("get_image(") || text.contains("GetImage(") || file == super::PROJECT_FILE;
    let binding = Binding {
        slot: "a picture whose texels are read".to_owned(),
        reading: if reads_texels { Reading::Exact } else { Reading::Unknown },
        ..Binding::unknown(file.to_owned())
    };
    let mut found = Vec::new();
    for (at, _) in text.match_indices("://") {
        let is_end = |letter: char| letter.is_control() || "\"'\\%{".contains(letter);
        let name = text[at + 3..].split(is_end).next().unwrap_or_default();
        let named = match text[..at].get(at.saturating_sub(3)..) {
            Some("uid") => Named::Resource { uid: Some(format!("uid://{name}")), path: None },
            Some("res") if Path::new(name).extension().is_some() => {
                Named::Resource { uid: None, path: Some(root.join(name)) }
            }
            Some("res") if !name.is_empty() => Named::Prefix(name.to_owned()),
            _ => continue,
        };
        found.push((named, binding.clone()));
    }
    // A script may also preload a file by its path from the script's own folder.
    for call in text.split("load(\"").skip(1) {
        if let Some(name) = call.split('"').next().filter(|name| !name.contains("://")) {
            let path = root.join(file).with_file_name(name);
            found.push((Named::Resource { uid: None, path: Some(path) }, binding.clone()));
        }
    }
    found
}

/// A text scene or resource.
struct Scene<'a> {
    ini: &'a Ini<'a>,
    /// The UID and the path of each `ext_resource`, by its id.
    external: HashMap<String, (Option<String>, Option<PathBuf>)>,
    /// A node's filter is inherited, so one that is nearest counts for the whole scene.
    is_nearest: bool,
}

impl<'a> Scene<'a> {
    fn new(root: &Path, path: &Path, ini: &'a Ini<'a>, is_nearest: bool) -> Self {
        let located = |name: String| match name.strip_prefix("res://") {
            Some(from_root) => root.join(from_root),
            None => path.with_file_name(name),
        };
        let external = |section: &Section| {
            let place = (section.attribute("uid"), section.attribute("path").map(located));
            Some((section.attribute("id")?, place))
        };
        let sections = |name| ini.sections.iter().filter(move |section| section.name == name);
        let has_nearest = sections("node")
            .any(|node| matches!(node.get("texture_filter"), Some("1" | "3" | "5")));
        Self {
            ini,
            external: sections("ext_resource").filter_map(external).collect(),
            is_nearest: is_nearest || has_nearest,
        }
    }

    fn bindings(&self, file: &str) -> Vec<(Named, Binding)> {
        let own_type =
            self.ini.section("gd_resource").and_then(|section| section.attribute("type"));
        let mut found = Vec::new();
        for section in &self.ini.sections {
            let kind = match section.name {
                "resource" => own_type.clone(),
                _ => section.attribute("type"),
            };
            let factors =
                kind.as_deref().filter(|kind| STANDARD_MATERIALS.contains(kind)).map(|_| {
                    let name = section
                        .attribute("id")
                        .map_or(file.to_owned(), |id| format!("{file}, {id}"));
                    Arc::new(material::factors(section, name))
                });
            for entry in &section.entries {
                for (uid, path) in self.named_in(entry.value) {
                    let (reading, is_3d) = self.reading(kind.as_deref(), section, entry.key);
                    let binding = Binding {
                        file: file.to_owned(),
                        slot: entry.key.to_owned(),
                        reading,
                        is_3d,
                        shading: factors
                            .as_ref()
                            .and_then(|it| Shading::of(it, material::feeds_of(section, entry.key))),
                    };
                    found.push((Named::Resource { uid: uid.clone(), path: path.clone() }, binding));
                }
            }
        }
        found
    }

    fn named_in(&self, value: &str) -> impl Iterator<Item = &(Option<String>, Option<PathBuf>)> {
        let id = |call: &str| Some(unquoted(call.split(')').next()?.trim()));
        value.split("ExtResource(").skip(1).filter_map(move |call| self.external.get(&id(call)?))
    }

    /// With whether it lies on a 3D surface.
    fn reading(&self, kind: Option<&str>, section: &Section, key: &str) -> (Reading, bool) {
        let sprite = if self.is_nearest { Reading::Exact } else { Reading::Sprite };
        match kind.unwrap_or_default() {
            kind if STANDARD_MATERIALS.contains(&kind) => {
                (material::reading_of(section, key), true)
            }
            "ShaderMaterial" => self.of_shader(section, key).unwrap_or((Reading::Unknown, false)),
            "PanoramaSkyMaterial" | "ProceduralSkyMaterial" => {
                (Reading::Color(Alpha::Unread), false)
            }
            "Environment" if key == "adjustment_color_correction" => (Reading::Exact, false),
            "Decal" => match key {
                "texture_normal" => (Reading::Normal, true),
                "texture_orm" => (Reading::Data(Channels::RGB, None), true),
                _ => (Reading::Color(Alpha::Blended), true),
            },
            "Sprite3D" if is_nearest_in_3d(section) => (Reading::Exact, true),
            "Sprite3D" => (Reading::Sprite, true),
            "CanvasTexture" if key == "normal_texture" => (Reading::Normal, false),
            // These are properties of a script, or of a scene that is instanced.
            "" | "Resource" | "Node" | "Node2D" | "Environment" => (Reading::Unknown, false),
            kind if kind.contains("3D") || kind.contains("Material") || kind.contains("Shader") => {
                (Reading::Unknown, false)
            }
            _ => (sprite, false),
        }
    }

    /// By the hints of the uniform.
    fn of_shader(&self, section: &Section, key: &str) -> Option<(Reading, bool)> {
        let name = key.strip_prefix("shader_parameter/")?;
        let (_, path) = self.named_in(section.get("shader")?).next()?;
        let code = text_of(path.as_ref()?).ok()?;
        fn words(statement: &str) -> impl Iterator<Item = &str> {
            statement.split(|letter: char| !letter.is_alphanumeric() && letter != '_')
        }
        let has = |statement: &str, wanted: &str| words(statement).any(|word| word == wanted);
        let uniform = code.split(';').find(|it| has(it, "uniform") && has(it, name))?;
        let reading = if words(uniform).any(|word| word.starts_with("filter_nearest")) {
            Reading::Exact
        } else if has(uniform, "hint_normal") {
            Reading::Normal
        } else if has(uniform, "source_color") {
            Reading::Color(Alpha::Data)
        } else {
            Reading::Unknown
        };
        Some((reading, code.contains("shader_type spatial")))
    }
}
