//! A model's images, with the meaning that its materials give each.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use percent_encoding::percent_decode_str;
use rayon::prelude::*;
use serde_json::Value;

use super::file::ModelFile;
use super::json::{index, list, uses_extension};
use super::material::{AlphaMode, Binding, Material, Sampler, Slot};
use crate::codec::{self, Decoded, Target};
use crate::container::{self, Container, TextureFile};
use crate::error::{Error, Result};
use crate::names::Named;
use crate::prepare::{self, AlphaMeaning, Options, Preparation, Role};
use crate::texture::{
    Channels, ColorSpace, Format, Raster, Rect, Shape, SurfaceId, Texture, with_rebuilt_z,
};

/// The extensions that put another image in the place of a texture's own, the most preferred first.
pub(super) const IMAGE_EXTENSIONS: [&str; 3] =
    ["KHR_texture_basisu", "EXT_texture_webp", "EXT_texture_avif"];

/// One material's reference to a texture.
pub(crate) struct Use {
    pub material: usize,
    /// Within the material's JSON.
    pub(super) pointer: String,
    pub(super) texture: usize,
    /// `None` in an extension.
    pub slot: Option<Slot>,
    pub binding: Binding,
    /// False for a third or later set, which is not read.
    pub has_uvs: bool,
}

impl Use {
    /// Such as `base colour` or `clearcoatNormalTexture`.
    pub fn label(&self) -> &str {
        self.slot.map_or_else(|| self.pointer.rsplit('/').next().unwrap_or(""), |it| it.label())
    }

    fn is_color(&self) -> bool {
        let key = self.pointer.rsplit('/').next().unwrap_or("").to_ascii_lowercase();
        ["color", "emissive", "specularglossiness", "shademultiply", "matcap"]
            .iter()
            .any(|it| key.contains(it))
            || key == "diffusetexture"
    }

    /// A factor of 0 leaves a channel unread, unless it `is_animated`.
    fn channels(&self, material: &Material, is_animated: bool) -> [bool; 4] {
        let counts = |factor: f32| factor != 0.0 || is_animated;
        match self.slot {
            Some(Slot::BaseColor) => [true, true, true, material.alpha_mode != AlphaMode::Opaque],
            Some(Slot::MetalRough) => [false, true, counts(material.metalness), false],
            Some(Slot::Normal | Slot::Emissive) => Channels::RGB.0,
            Some(Slot::Occlusion) => Channels::R.0,
            None => [true; 4],
        }
    }
}

/// An image, as colour or as data. One that is used as both is two maps.
pub(crate) struct Map {
    pub name: String,
    pub role: Role,
    /// Those that a shader reads.
    pub channels: Channels,
    /// For alpha that is opacity wherever the map is used, how it acts.
    pub opacity: Option<AlphaMode>,
    pub uses: Vec<Use>,
    /// Its texels as an engine samples them, in `rgba8`. `None` if it is not read.
    pub sampled: Option<Texture>,
    /// `None` if the image cannot be read.
    pub stored: Option<Stored>,
    pub file_bytes: u64,
    /// Why the image stays as it is in anything that is written.
    pub why_kept: Option<String>,
    /// Another map has the same image, in the other colour space.
    pub is_second_use: bool,
    /// An image that no material reads, because a texture's extension takes its place.
    pub is_fallback: bool,
    pub(super) image: usize,
}

#[derive(Clone, Copy)]
pub(crate) struct Stored {
    pub container: Container,
    pub format: Format,
    pub size: [u32; 2],
    pub gpu_bytes: u64,
    /// It already suits `KHR_texture_basisu`, in the map's colour space.
    pub is_fit: bool,
}

/// The image that an engine with every extension takes.
pub(super) fn image_of(texture: &Value) -> Option<usize> {
    let sources = IMAGE_EXTENSIONS.iter().map(|name| &texture["extensions"][name]);
    sources.chain([texture]).find_map(|it| index(&it["source"]))
}

/// The maps so far, each with its image and whether it is colour.
#[derive(Default)]
pub(super) struct Uses {
    maps: Vec<((usize, bool), Vec<Use>)>,
    places: BTreeMap<(usize, bool), usize>,
}

impl Uses {
    /// Gives the map's number, if the texture has an image.
    pub fn add(&mut self, root: &Value, mut new: Use) -> Option<usize> {
        let key = (image_of(&root["textures"][new.texture])?, new.is_color());
        let map = *self.places.entry(key).or_insert_with(|| {
            self.maps.push((key, Vec::new()));
            self.maps.len() - 1
        });
        new.binding.map = map;
        self.maps[map].1.push(new);
        Some(map)
    }

    /// With one more for each image that no material uses.
    pub fn into_maps(
        mut self,
        file: &ModelFile,
        materials: &[Material],
        notices: &mut Vec<String>,
    ) -> Result<Vec<Map>> {
        let is_used =
            |image: &usize| self.places.range((*image, false)..=(*image, true)).count() > 0;
        let unused = (0..file.images.len()).filter(|image| !is_used(image));
        self.maps.extend(unused.map(|image| ((image, false), Vec::new())));
        let is_animated = uses_extension(&file.json, "KHR_animation_pointer");
        let textures = list(&file.json["textures"]);
        let named: BTreeSet<_> = textures.iter().filter_map(|it| index(&it["source"])).collect();
        let taken: BTreeSet<_> = textures.iter().filter_map(image_of).collect();
        let (mut maps, mut seen) = (Vec::new(), BTreeSet::new());
        for ((image, is_color), uses) in self.maps {
            let mut map = Map::unread(image, is_color, uses, materials, is_animated);
            map.is_second_use = !seen.insert(image);
            map.is_fallback = named.contains(&image) && !taken.contains(&image);
            map.name = name_of(&file.json["images"][image], image);
            if map.is_second_use {
                map.name += if is_color { " (as colour)" } else { " (as data)" };
            }
            maps.push(map);
        }
        let allowance = file.allowance()?;
        for some in maps.chunks_mut(2 * rayon::current_num_threads()) {
            some.par_iter_mut().for_each(|map| map.read(&file.images[map.image]));
            let held = some.iter().flat_map(|map| &map.sampled).map(Texture::gpu_bytes);
            allowance.take(held.sum::<u64>() as usize)?;
        }
        let faulty = maps.iter().filter(|map| !map.is_second_use && !map.is_fallback);
        notices.extend(
            faulty.filter_map(|it| Some(format!("{}: {}", it.name, it.why_kept.as_ref()?))),
        );
        Ok(maps)
    }
}

fn name_of(image: &Value, number: usize) -> String {
    let uri = image["uri"].as_str().filter(|uri| !uri.starts_with("data:"));
    let file = uri.and_then(|uri| uri.rsplit(['/', '\\']).next()).filter(|it| !it.is_empty());
    let file = file.map(|name| percent_decode_str(name).decode_utf8_lossy().into_owned());
    let own = image["name"].as_str().filter(|name| !name.is_empty()).map(str::to_owned);
    own.or(file).map_or(format!("image {number}"), |name| format!("{name:.200}"))
}

impl Map {
    fn unread(
        image: usize,
        is_color: bool,
        uses: Vec<Use>,
        materials: &[Material],
        is_animated: bool,
    ) -> Self {
        let reads =
            |it: &Use, channel: usize| it.channels(&materials[it.material], is_animated)[channel];
        let channels =
            Channels([0, 1, 2, 3].map(|channel| uses.iter().any(|it| reads(it, channel))));
        let opacity_of = |it: &Use| {
            Some(materials[it.material].alpha_mode)
                .filter(|mode| it.slot == Some(Slot::BaseColor) && *mode != AlphaMode::Opaque)
        };
        let opacity = uses
            .first()
            .and_then(opacity_of)
            .filter(|_| uses.iter().all(|it| opacity_of(it).is_some()));
        let is_normal = |it: &Use| it.pointer.to_ascii_lowercase().ends_with("normaltexture");
        let role = match opacity {
            Some(AlphaMode::Mask(_)) => Role::Cutout,
            _ if is_color => Role::Albedo,
            _ if !uses.is_empty() && uses.iter().all(is_normal) => Role::Normal,
            _ if channels == Channels::R => Role::Mask,
            _ => Role::Packed,
        };
        let (name, sampled, stored, file_bytes, why_kept, is_second_use, is_fallback) =
            Default::default();
        Self {
            name,
            role,
            channels,
            opacity,
            uses,
            sampled,
            stored,
            file_bytes,
            why_kept,
            is_second_use,
            is_fallback,
            image,
        }
    }

    fn read(&mut self, bytes: &Result<Vec<u8>>) {
        self.file_bytes = bytes.as_ref().map_or(0, |bytes| bytes.len() as u64);
        let file =
            bytes.as_ref().map_err(Clone::clone).and_then(|it| container::read(it, Path::new("")));
        let why_kept = file.and_then(|file| self.take(&file)).unwrap_or_else(|error: Error| {
            Some(format!("It cannot be read, and is kept as it is: {}.", error.cause()))
        });
        self.why_kept = why_kept;
    }

    /// Gives the reason to keep it, if there is one.
    fn take(&mut self, file: &TextureFile) -> Result<Option<String>> {
        let (texture, is_source) = (&file.texture, file.container.is_source_image());
        let (shape, format) = (texture.shape(), texture.format());
        let full =
            Shape { levels: if self.has_mips() { shape.full_level_count() } else { 1 }, ..shape };
        let gpu_bytes = match is_source {
            true => full.total_bytes(Format::RGBA8),
            false => transcoded_bytes(texture),
        };
        let is_fit = self.fault_in(file).is_none();
        let size = shape.surface_size(0);
        self.stored = Some(Stored { container: file.container, format, size, gpu_bytes, is_fit });
        let kept = |why: &str| Ok(Some(format!("{why}, so it is kept as it is.")));
        if self.uses.is_empty() {
            return kept("No material uses it");
        } else if shape.surfaces(0).nth(1).is_some() || texture.is_float() {
            return kept("It is no flat image of colours from 0 to 1");
        } else if file.is_cut_short {
            return kept("It ends early");
        }
        let sampled = on_gpu(texture, self.role)?;
        self.channels.0[3] &= !is_opaque(&sampled);
        self.sampled =
            Some(if is_source && self.has_mips() { browser_mips(&sampled)? } else { sampled });
        match is_source || format.is_basis() {
            true => Ok(None),
            false => kept(&format!("It is {} and not Basis Universal", format.label())),
        }
    }

    /// Why `KHR_texture_basisu` does not allow the file as this map.
    pub fn fault_in(&self, file: &TextureFile) -> Option<String> {
        let space = self.role.color_space();
        match container::gltf_fitness(file).as_deref() {
            None => Some(format!(
                "glTF holds ETC1S and UASTC, and this is {}.",
                file.texture.format().label()
            )),
            Some([fault, ..]) => Some(fault.to_string()),
            Some([]) => (file.texture.color_space != space)
                .then(|| format!("Its material needs {}.", space.label())),
        }
    }

    pub fn alpha_meaning(&self) -> AlphaMeaning {
        match (self.channels.has_alpha(), self.opacity) {
            (false, _) => AlphaMeaning::Ignore,
            (true, Some(_)) => AlphaMeaning::Opacity,
            (true, None) => AlphaMeaning::Data,
        }
    }

    pub fn has_mips(&self) -> bool {
        self.uses.iter().any(|it| it.binding.sampler.has_mips)
    }

    pub fn sampler(&self) -> Sampler {
        self.uses.first().map_or_else(|| Sampler::read(&Value::Null), |it| it.binding.sampler)
    }

    /// Such as `normals of Brick`.
    pub fn purpose(&self, materials: &[Material]) -> String {
        let slots: BTreeSet<&str> = self.uses.iter().map(Use::label).collect();
        let users: BTreeSet<usize> = self.uses.iter().map(|it| it.material).collect();
        let slots = Vec::from_iter(slots).join(", ");
        match (users.first(), users.len()) {
            (None, _) => "no material".to_owned(),
            (Some(only), 1) => format!("{slots} of {}", materials[*only].name),
            (_, count) => format!("{slots} of {count} materials"),
        }
    }
}

/// On a desktop GPU.
pub(crate) fn transcoded_bytes(texture: &Texture) -> u64 {
    texture.shape().total_bytes(if texture.format().is_basis() {
        Format::BC7
    } else {
        texture.format()
    })
}

/// What a shader reads of a texture, in `rgba8`. Basis is transcoded as for a desktop GPU.
pub(crate) fn on_gpu(texture: &Texture, role: Role) -> Result<Texture> {
    let is_basis = [Format::ETC1S, Format::UASTC].contains(&texture.format());
    let blocks = match is_basis {
        true => codec::transcode(texture, Target { format: Format::BC7, high_quality: false })?,
        false => texture.clone(),
    };
    let lacks_z = role == Role::Normal && !is_basis && texture.channels() == Channels::RG;
    let shape =
        Shape { levels: texture.level_count(), ..Shape::flat(texture.width(), texture.height()) };
    shape.validate(Format::RGBA8)?;
    let level = |level: u32| {
        let (surface, size) =
            (SurfaceId { level, ..SurfaceId::default() }, shape.surface_size(level));
        let decoded = if is_basis { Decoded::stored } else { Decoded::shown }(&blocks, surface);
        let mut bytes = Vec::with_capacity(shape.level_bytes(Format::RGBA8, level));
        for band in Rect::of_size(size).split([size[0], 64]) {
            let mut pixels = decoded.read(band);
            if lacks_z {
                pixels.map(with_rebuilt_z);
            }
            bytes.extend_from_slice(pixels.bytes().as_flattened());
        }
        bytes
    };
    let color_space = ColorSpace::srgb_if(!role.is_data());
    Texture::new(Format::RGBA8, shape, color_space, (0..shape.levels).map(level).collect())
}

/// A browser averages each channel by itself, in linear light.
pub(crate) fn browser_mips(top: &Texture) -> Result<Texture> {
    let role = if top.color_space.is_srgb() { Role::Albedo } else { Role::Packed };
    let options = Options { alpha: Some(AlphaMeaning::Data), ..Options::default() };
    let with_mips = prepare::prepare(top, &Preparation { options, ..Preparation::new(role) })?;
    Ok(with_mips.texture)
}

/// Of a texture in `rgba8`.
pub(crate) fn is_opaque(texture: &Texture) -> bool {
    texture.level(0).as_chunks::<4>().0.iter().all(|texel| texel[3] == u8::MAX)
}
