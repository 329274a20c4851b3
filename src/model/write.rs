//! A model with other images. The JSON is edited as a value, so that nothing unknown is lost.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};

use super::json::{index, list};
use super::repack::Repacked;
use super::uses::{IMAGE_EXTENSIONS, image_of, images_of};
use super::{Map, Model, is_model};
use crate::container::Container;
use crate::disk::{self, NewFile};
use crate::error::{Error, Result};

const IN_URIS: &AsciiSet = &NON_ALPHANUMERIC.remove(b'.').remove(b'_').remove(b'-');

/// What a map becomes.
#[derive(Clone, PartialEq)]
pub(crate) enum NewImage {
    Kept,
    /// A KTX2, WebP, JPEG or PNG file.
    Replaced(Container, Vec<u8>),
}

/// Refuses a name that is no model's, or is an input's.
pub(crate) fn check_output(model: &Model, output: &Path) -> Result<()> {
    if !is_model(output) {
        return Err(
            Error::usage("the output's name must end in .glb, .gltf or .vrm").in_file(output)
        );
    } else if model.is_input(output) {
        return Err(Error::usage("this is also an input, and an input is never overwritten")
            .in_file(output));
    }
    Ok(())
}

impl Model {
    pub fn is_input(&self, path: &Path) -> bool {
        disk::is_one_of(path, self.inputs())
    }

    /// Whether what is written leaves the map's image out. An unknown extension may point at an
    /// image by its number, and then none is.
    pub fn drops(&self, map: &Map) -> bool {
        const KNOWN: [&str; 4] =
            ["EXT_mesh_gpu_instancing", "EXT_meshopt_compression", "MSFT_lod", "MOZ_lightmap"];
        let is_known = |name: &Value| {
            let name = name.as_str().unwrap_or_default();
            name.starts_with("KHR_")
                || KNOWN.contains(&name)
                || IMAGE_EXTENSIONS.iter().any(|(own, _)| *own == name)
        };
        let is_replaceable =
            |image: usize| self.maps.iter().any(|it| it.image == image && it.why_kept.is_none());
        let mut users = list(&self.file.json["textures"])
            .iter()
            .filter(|it| images_of(it).any(|image| image == map.image));
        map.is_fallback
            && list(&self.file.json["extensionsUsed"]).iter().all(is_known)
            && users.all(|texture| image_of(texture).is_some_and(is_replaceable))
    }
}

/// An entry of the new list of images.
struct Image<'a> {
    entry: Value,
    /// `None` if its entry stays as it is.
    bytes: Option<&'a [u8]>,
    /// `None` if the image is the file's own.
    new_container: Option<Container>,
}

/// The files of the model with its new images, the model's own last. None but that one has the
/// name of a file with other contents.
pub(crate) fn files(model: &Model, new: &[NewImage], output: &Path) -> Result<Vec<NewFile>> {
    model.check_images_were_read()?;
    let mut root = model.file.json.clone();
    let images = relink(model, new, &mut root);
    let is_glb = output.extension().is_some_and(|it| !it.eq_ignore_ascii_case("gltf"));
    let view_of = |entry: &Value| index(&entry["bufferView"]);
    let staying: BTreeSet<_> =
        images.iter().filter(|it| it.bytes.is_none()).filter_map(|it| view_of(&it.entry)).collect();
    let mut vacated: BTreeSet<_> =
        list(&model.file.json["images"]).iter().filter_map(view_of).collect();
    vacated.retain(|view| !staying.contains(view));
    let mut views = list(&root["bufferViews"]).to_vec();
    let mut buffer = Repacked::of(&model.file, &mut views, &vacated);

    let (mut files, mut entries) = (Vec::new(), Vec::new());
    for (number, Image { mut entry, bytes, new_container }) in images.into_iter().enumerate() {
        if let Some(bytes) = bytes {
            let (media_type, extension) = kind_of(bytes, new_container, &entry);
            let own_view = view_of(&entry).filter(|view| vacated.remove(view));
            remove(&mut entry, "uri");
            remove(&mut entry, "bufferView");
            entry["mimeType"] = media_type.into();
            if is_glb || own_view.is_some() {
                let view = own_view.unwrap_or(views.len());
                views.resize(views.len().max(view + 1), json!({}));
                buffer.append(bytes, &mut views[view]);
                entry["bufferView"] = view.into();
            } else {
                let (path, uri) = beside(model, output, &format!("_{number}.{extension}"), bytes);
                entry["uri"] = uri.into();
                files.push(NewFile { path, bytes: bytes.to_vec() });
            }
        }
        entries.push(entry);
    }
    // Views keep their numbers, since any extension may name one.
    vacated.iter().for_each(|view| buffer.append(&[0; 4], &mut views[*view]));
    let (buffer_path, uri) = beside(model, output, ".bin", &buffer.bytes);
    let buffers = buffer.entries((!is_glb).then_some(uri));
    for (key, entries) in [("images", entries), ("bufferViews", views), ("buffers", buffers)] {
        set_list(&mut root, key, entries);
    }
    let bytes = Some(buffer.bytes).filter(|bytes| !bytes.is_empty());
    if is_glb {
        return Ok(vec![NewFile {
            path: output.to_owned(),
            bytes: glb(&root, bytes).map_err(|error| error.in_file(output))?,
        }]);
    }
    files.extend(bytes.map(|bytes| NewFile { path: buffer_path, bytes }));
    files.push(NewFile { path: output.to_owned(), bytes: format!("{root:#}\n").into_bytes() });
    Ok(files)
}

/// Points the textures and the materials at the new images, which it gives.
fn relink<'a>(model: &'a Model, new: &'a [NewImage], root: &mut Value) -> Vec<Image<'a>> {
    let mut order: Vec<usize> = (0..model.maps.len()).collect();
    order.sort_by_key(|map| (model.maps[*map].is_second_use, model.maps[*map].image));
    let is_as_first = |map: usize| {
        let mut same =
            model.maps.iter().zip(new).filter(|(it, _)| it.image == model.maps[map].image);
        model.maps[map].is_second_use && same.all(|(_, other)| *other == new[map])
    };
    order.retain(|map| !model.drops(&model.maps[*map]) && !is_as_first(*map));
    let (mut images, mut renumbered) = (Vec::new(), BTreeMap::new());
    for (number, map) in order.iter().enumerate() {
        let (image, new) = (model.maps[*map].image, &new[*map]);
        let entry = root["images"][image].clone();
        renumbered.entry(image).or_insert(number);
        images.push(match new {
            NewImage::Replaced(container, bytes) => {
                Image { entry, bytes: Some(bytes), new_container: Some(*container) }
            }
            NewImage::Kept => {
                let own = model.file.images[image].as_deref().ok();
                let bytes = own.filter(|it| !it.is_empty() && entry.get("bufferView").is_none());
                Image { entry, bytes, new_container: None }
            }
        });
    }
    let mut textures = list(&root["textures"]).to_vec();
    for texture in &mut textures {
        renumber(texture, &renumbered);
        if let Some(extensions) = texture["extensions"].as_object_mut() {
            extensions.retain(|_, holder| {
                let had_image = holder.get("source").is_some();
                renumber(holder, &renumbered);
                !had_image || holder.get("source").is_some()
            });
        }
        // Also those that no material uses, since they cannot keep a KTX2 file as a plain source.
        if let Some(image) = image_of(texture) {
            // glTF forbids such a source in the input too, but some engines' own models have it.
            let misplaced = model.maps[order[image]].stored.map(|it| it.container).filter(|it| {
                texture["source"] == image && ![Container::Png, Container::Jpeg].contains(it)
            });
            point_at(texture, image, images[image].new_container.or(misplaced));
        }
        remove_if_empty(texture, "extensions");
    }
    for (image, map) in order.iter().enumerate().filter(|(_, map)| model.maps[**map].is_second_use)
    {
        let mut copies = BTreeMap::new();
        for it in &model.maps[*map].uses {
            let copy = *copies.entry(it.texture).or_insert_with(|| {
                let mut copy = textures[it.texture].clone();
                let own = model.maps[*map].stored.map(|stored| stored.container);
                point_at(&mut copy, image, images[image].new_container.or(own));
                textures.push(copy);
                textures.len() - 1
            });
            let reference = root["materials"][it.material].pointer_mut(&it.pointer);
            reference.into_iter().for_each(|reference| reference["index"] = copy.into());
        }
    }
    declare_extensions(root, &textures);
    set_list(root, "textures", textures);
    images
}

fn renumber(holder: &mut Value, images: &BTreeMap<usize, usize>) {
    match index(&holder["source"]).map(|image| images.get(&image)) {
        Some(Some(image)) => holder["source"] = (*image).into(),
        Some(None) => remove(holder, "source"),
        None => {}
    }
}

/// A fallback that is another image stays, unless the new one is a plain one itself.
fn point_at(texture: &mut Value, image: usize, container: Option<Container>) {
    let Some(container) = container else { return };
    let extension =
        IMAGE_EXTENSIONS.into_iter().find(|(_, own)| *own == container).map(|(name, _)| name);
    if index(&texture["source"]) == image_of(texture) {
        remove(texture, "source");
    }
    let others =
        IMAGE_EXTENSIONS.into_iter().map(|(name, _)| name).filter(|name| Some(*name) != extension);
    others.for_each(|name| remove(&mut texture["extensions"], name));
    match extension {
        Some(name) if texture["extensions"][name].is_object() => {
            texture["extensions"][name]["source"] = image.into()
        }
        Some(name) => texture["extensions"][name] = json!({ "source": image }),
        None => texture["source"] = image.into(),
    }
    remove_if_empty(texture, "extensions");
}

/// One is required where a texture has no fallback.
fn declare_extensions(root: &mut Value, textures: &[Value]) {
    for key in ["extensionsUsed", "extensionsRequired"] {
        let mut names = list(&root[key]).to_vec();
        for (name, _) in IMAGE_EXTENSIONS {
            let is_needed = textures.iter().any(|texture| {
                texture["extensions"].get(name).is_some()
                    && (key == "extensionsUsed" || texture.get("source").is_none())
            });
            names.retain(|known| known != name || is_needed);
            if is_needed && !names.iter().any(|known| known == name) {
                names.push(name.into());
            }
        }
        set_list(root, key, names);
    }
}

fn remove(object: &mut Value, key: &str) {
    object.as_object_mut().and_then(|fields| fields.shift_remove(key));
}

fn remove_if_empty(object: &mut Value, key: &str) {
    if object[key].as_object().is_none_or(serde_json::Map::is_empty) {
        remove(object, key);
    }
}

/// glTF has no empty lists.
fn set_list(root: &mut Value, key: &str, entries: Vec<Value>) {
    match entries.is_empty() {
        true => remove(root, key),
        false => root[key] = entries.into(),
    }
}

/// The media type and the extension. A damaged image keeps what was said of it.
fn kind_of(bytes: &[u8], container: Option<Container>, entry: &Value) -> (String, &'static str) {
    let name = Path::new(entry["uri"].as_str().unwrap_or(""));
    let found =
        container.or(Container::recognise(bytes, name).ok()).or(Container::from_extension(name));
    let stated = entry["mimeType"].as_str().filter(|_| container.is_none()).map(str::to_owned);
    let found = found.unwrap_or(Container::Png);
    (stated.unwrap_or_else(|| format!("image/{}", found.name())), found.extensions()[0])
}

/// A path for `bytes` that is named after the output, and its URI. Another model may need a file
/// that is there already, so the name gets a number until it is free or holds the same bytes.
fn beside(model: &Model, output: &Path, ending: &str, bytes: &[u8]) -> (PathBuf, String) {
    let stem = output.file_stem().unwrap_or_default().to_string_lossy();
    let is_taken = |path: &Path| disk::holds_other_bytes(path, bytes) || model.is_input(path);
    let mut name = format!("{stem}{ending}");
    let mut number = 1;
    while is_taken(&output.with_file_name(&name)) {
        number += 1;
        name = format!("{stem}-{number}{ending}");
    }
    (output.with_file_name(&name), utf8_percent_encode(&name, IN_URIS).to_string())
}

fn glb(root: &Value, buffer: Option<Vec<u8>>) -> Result<Vec<u8>> {
    let json = root.to_string().into_bytes();
    if json.len() + buffer.as_ref().map_or(0, Vec::len) > u32::MAX as usize - 64 {
        return Err(Error::too_large("a GLB file holds at most 4 GiB; write a .gltf"));
    }
    // The writer works out the length.
    let header = gltf::binary::Header { magic: *b"glTF", version: 2, length: 0 };
    gltf::Glb { header, json: Cow::Owned(json), bin: buffer.map(Cow::Owned) }
        .to_vec()
        .map_err(Error::io)
}
