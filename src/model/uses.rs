//! Which materials read each image, and gathering those uses into maps.

use std::collections::{BTreeMap, BTreeSet};

use percent_encoding::percent_decode_str;
use rayon::prelude::*;
use serde_json::Value;

use super::Map;
use super::file::ModelFile;
use super::json::{index, list, uses_extension};
use super::material::{AlphaMode, Binding, Material, Slot};
use crate::container::Container;
use crate::error::Result;
use crate::names::Named;
use crate::texture::{Channels, Texture};

/// The extensions that put another image in the place of a texture's own, each with its kind of
/// file, the most preferred first.
pub(super) const IMAGE_EXTENSIONS: [(&str, Container); 4] = [
    ("KHR_texture_basisu", Container::Ktx2),
    ("EXT_texture_webp", Container::Webp),
    ("EXT_texture_avif", Container::Avif),
    ("MSFT_texture_dds", Container::Dds),
];

/// Whether it is known what an extension of materials does with their textures.
pub(super) fn is_known_to_materials(extension: &str) -> bool {
    const OTHERS: [&str; 4] =
        [MTOON, "VRMC_materials_hdr_emissiveMultiplier", "MOZ_lightmap", "MSFT_lod"];
    extension.starts_with("KHR_") || OTHERS.contains(&extension)
}

pub(super) const MTOON: &str = "VRMC_materials_mtoon";

/// One material's reference to a texture.
#[derive(Clone)]
pub(crate) struct Use {
    pub material: usize,
    /// Within the material's JSON.
    pub(super) pointer: String,
    pub(super) texture: usize,
    /// `None` in an extension that is not shaded.
    pub slot: Option<Slot>,
    pub binding: Binding,
    /// False for a third or later set, which is not read.
    pub has_uvs: bool,
}

impl Use {
    /// Such as `base colour` or `clearcoatNormalTexture`.
    pub fn label(&self) -> &str {
        self.slot.map_or(self.key(), |slot| slot.label())
    }

    /// In the material's JSON, such as `normalTexture`.
    fn key(&self) -> &str {
        self.pointer.rsplit('/').next().unwrap_or("")
    }

    fn is_color(&self) -> bool {
        const COLOR_WORDS: [&str; 7] = [
            "color",
            "emissive",
            "specularglossiness",
            "shademultiply",
            "rimmultiply",
            "matcap",
            "lightmap",
        ];
        let key = self.key().to_ascii_lowercase();
        COLOR_WORDS.iter().any(|word| key.contains(word)) || key == "diffusetexture"
    }

    /// The material's extension that it stands in.
    pub(super) fn extension(&self) -> Option<&str> {
        self.pointer.strip_prefix("/extensions/")?.split('/').next()
    }

    /// A matcap is read by the normal's direction.
    pub(super) fn goes_by_uvs(&self) -> bool {
        self.has_uvs && self.key() != "matcapTexture"
    }

    pub(super) fn is_normal(&self) -> bool {
        self.key().to_ascii_lowercase().ends_with("normaltexture")
    }

    /// How alpha acts, if this use takes it for opacity.
    pub(super) fn opacity(&self, material: &Material) -> Option<AlphaMode> {
        let hides_texels = match material.alpha_mode {
            AlphaMode::Opaque => false,
            AlphaMode::Mask(cutoff) => cutoff > 0.0,
            AlphaMode::Blend => true,
        };
        (self.slot == Some(Slot::BaseColor) && hides_texels).then_some(material.alpha_mode)
    }

    /// A factor of 0 leaves a channel unread, unless it `is_animated`.
    pub(super) fn channels(&self, material: &Material, is_animated: bool) -> [bool; 4] {
        let counts = |factor: f32| factor != 0.0 || is_animated;
        match self.slot {
            Some(Slot::BaseColor) => [true, true, true, material.alpha_mode != AlphaMode::Opaque],
            Some(Slot::MetalRough) => [false, true, counts(material.metalness.factor), false],
            Some(Slot::Normal | Slot::Emissive) => Channels::RGB.0,
            Some(Slot::Occlusion | Slot::Transmission | Slot::Metalness) => Channels::R.0,
            Some(Slot::SpecularGloss) | None => [true; 4],
        }
    }
}

/// A texture's images, the most preferred first. A DDS file is mostly made from the plain one, so it is last.
pub(super) fn images_of(texture: &Value) -> impl Iterator<Item = usize> {
    let [basis, webp, avif, dds] = IMAGE_EXTENSIONS.map(|(name, _)| &texture["extensions"][name]);
    [basis, webp, avif, texture, dds].into_iter().filter_map(|holder| index(&holder["source"]))
}

/// The image that stands for the texture.
pub(super) fn image_of(texture: &Value) -> Option<usize> {
    images_of(texture).next()
}

/// What makes one map: an image, read as colour or as data.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Reading {
    pub image: usize,
    pub is_color: bool,
}

/// The uses so far, gathered by map.
#[derive(Default)]
pub(super) struct Uses {
    maps: Vec<(Reading, Vec<Use>)>,
    numbers: BTreeMap<Reading, usize>,
}

impl Uses {
    /// Gives the map's number, if the texture has an image.
    pub fn add(&mut self, root: &Value, mut new: Use) -> Option<usize> {
        let image = image_of(&root["textures"][new.texture])?;
        let reading = Reading { image, is_color: new.is_color() };
        let number = *self.numbers.entry(reading).or_insert_with(|| {
            self.maps.push((reading, Vec::new()));
            self.maps.len() - 1
        });
        new.binding.map = number;
        self.maps[number].1.push(new);
        Some(number)
    }

    /// With one more for each image that no material uses. No two have the same name.
    pub fn into_maps(mut self, file: &ModelFile, materials: &[Material]) -> Result<Vec<Map>> {
        let used: BTreeSet<usize> = self.numbers.keys().map(|reading| reading.image).collect();
        for image in (0..file.images.len()).filter(|image| !used.contains(image)) {
            self.maps.push((Reading { image, is_color: false }, Vec::new()));
        }
        let is_animated = uses_extension(&file.json, "KHR_animation_pointer");
        let textures = list(&file.json["textures"]);
        let preferred: BTreeSet<_> = textures.iter().filter_map(image_of).collect();
        let alternatives = textures
            .iter()
            .flat_map(|texture| images_of(texture).zip(std::iter::repeat(image_of(texture))));
        let fallbacks: BTreeMap<_, _> =
            alternatives.filter(|(image, _)| !preferred.contains(image)).collect();
        let map_of = |image: usize| {
            let mut readings =
                [true, false].into_iter().map(|is_color| Reading { image, is_color });
            readings.find_map(|reading| self.numbers.get(&reading).copied())
        };

        let mut maps: Vec<Map> = Vec::new();
        let mut images_seen = BTreeSet::new();
        let mut names = BTreeSet::new();
        for (reading, uses) in self.maps {
            let image = reading.image;
            let mut map = Map::unread(reading, uses, materials, is_animated);
            map.is_second_use = !images_seen.insert(image);
            map.is_fallback = fallbacks.contains_key(&image);
            map.stands_in_for = fallbacks.get(&image).and_then(|main| map_of((*main)?));
            if let Some(main) = map.stands_in_for {
                map.role = maps[main].role;
            }
            map.unknown_extension = map.uses.iter().find_map(|one| {
                let names = file.json["materials"][one.material]["extensions"].as_object()?.keys();
                names.into_iter().find(|name| !is_known_to_materials(name)).cloned()
            });
            map.name = name_of(&file.json["images"][image], image);
            if map.is_second_use {
                map.name += if reading.is_color { " (as colour)" } else { " (as data)" };
            }
            while !names.insert(map.name.clone()) {
                map.name += &format!(" (image {image})");
            }
            maps.push(map);
        }
        // A few at a time, so that a model past the limit is refused before it has taken much more.
        let allowance = file.allowance()?;
        for batch in maps.chunks_mut(2 * rayon::current_num_threads()) {
            batch.par_iter_mut().for_each(|map| map.read(&file.images[map.image]));
            let held = batch.iter().flat_map(|map| &map.sampled).map(Texture::stored_bytes);
            allowance.take(held.sum::<u64>() as usize)?;
        }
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
