//! A model's images, with the meaning that its materials give each.

use std::collections::BTreeSet;
use std::path::Path;

use super::Model;
use super::material::{AlphaMode, Material, Sampler};
use super::sampled::{browser_mips, is_opaque, on_gpu};
use super::uses::{Reading, Use, is_known_to_materials};
use crate::container::{self, Container, TextureFile};
use crate::error::{Error, Result};
use crate::prepare::{self, AlphaMeaning, Role};
use crate::texture::{Channels, Format, Shape, Texture};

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
    /// For a fallback, the map whose place it takes in some engines.
    pub stands_in_for: Option<usize>,
    /// Every texel must stay: it is a palette or pixel art.
    pub is_exact: bool,
    /// One that a material with this map has, and that may read it in any way.
    pub unknown_extension: Option<String>,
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

impl Map {
    /// With the meaning that its uses give it, and nothing yet of its image.
    pub(super) fn unread(
        reading: Reading,
        uses: Vec<Use>,
        materials: &[Material],
        is_animated: bool,
    ) -> Self {
        let is_read = |channel: usize| {
            uses.iter().any(|one| one.channels(&materials[one.material], is_animated)[channel])
        };
        let channels = Channels(std::array::from_fn(is_read));
        let opacities: Option<Vec<AlphaMode>> =
            uses.iter().map(|one| one.opacity(&materials[one.material])).collect();
        let opacity = opacities.and_then(|modes| modes.first().copied());
        let role = match opacity {
            Some(AlphaMode::Mask(_)) => Role::Cutout,
            _ if reading.is_color => Role::Albedo,
            _ if !uses.is_empty() && uses.iter().all(Use::is_normal) => Role::Normal,
            _ if channels == Channels::R => Role::Mask,
            _ => Role::Packed,
        };
        Self {
            name: String::new(),
            role,
            channels,
            opacity,
            uses,
            sampled: None,
            stored: None,
            file_bytes: 0,
            why_kept: None,
            is_second_use: false,
            is_fallback: false,
            stands_in_for: None,
            is_exact: false,
            unknown_extension: None,
            image: reading.image,
        }
    }

    pub(super) fn read(&mut self, bytes: &Result<Vec<u8>>) {
        let mut read = || {
            let bytes = bytes.as_ref().map_err(Error::clone)?;
            self.file_bytes = bytes.len() as u64;
            self.take_in(&container::read(bytes, Path::new(""))?)
        };
        self.why_kept = match read() {
            Ok(why_kept) => why_kept.map(|why| format!("{why}, so it is kept as it is.")),
            Err(error) => {
                Some(format!("It cannot be read, and is kept as it is: {}.", error.cause()))
            }
        };
    }

    /// Gives the reason to keep the image as it is, if there is one.
    fn take_in(&mut self, file: &TextureFile) -> Result<Option<String>> {
        let texture = &file.texture;
        let shape = texture.shape();
        let format = texture.format();
        // A browser decodes these to RGBA8, and makes their mips.
        let is_picture = file.container.is_source_image();
        let levels = if self.has_mips() { shape.full_level_count() } else { 1 };
        let gpu_bytes = match is_picture {
            true => Shape { levels, ..shape }.total_bytes(Format::RGBA8),
            false => texture.gpu_bytes(),
        };
        self.stored = Some(Stored {
            container: file.container,
            format,
            size: shape.surface_size(0),
            gpu_bytes,
            is_fit: self.fault_in(file).is_none(),
        });
        if self.stands_in_for.is_some() {
            return Ok(Some("It is another image's fallback".to_owned()));
        } else if self.uses.is_empty() {
            return Ok(Some("No material uses it".to_owned()));
        } else if shape.surfaces(0).nth(1).is_some() || texture.is_float() {
            return Ok(Some("It is no flat image of colours from 0 to 1".to_owned()));
        } else if file.is_cut_short {
            return Ok(Some("It ends early".to_owned()));
        }
        let sampled = on_gpu(texture, self.role)?;
        self.channels.0[3] &= !is_opaque(&sampled);
        self.sampled =
            Some(if is_picture && self.has_mips() { browser_mips(&sampled)? } else { sampled });
        // A lossy file has no exact texels to keep.
        let is_lossless = is_picture && file.container != Container::Jpeg;
        let shows_texels = self.uses.iter().any(|one| !one.binding.sampler.is_linear[0]);
        let is_color = !self.role.is_data();
        self.is_exact = is_lossless
            && (shows_texels
                || is_color && prepare::guess_role(Path::new(""), texture).role == Role::Exact);
        if self.is_exact && is_color {
            self.role = Role::Exact;
        }
        let mut extensions = self.uses.iter().filter_map(Use::extension);
        if let Some(unknown) = extensions.find(|name| !is_known_to_materials(name)) {
            return Ok(Some(format!("It is not known how {unknown:.60} reads it")));
        }
        let can_be_replaced = is_picture || format.is_basis();
        Ok((!can_be_replaced).then(|| format!("It is {} and not Basis Universal", format.label())))
    }

    /// Why `KHR_texture_basisu` does not allow the file as this map.
    pub fn fault_in(&self, file: &TextureFile) -> Option<String> {
        let space = self.role.color_space();
        match container::gltf_fitness(file).as_deref() {
            None => Some(format!(
                "glTF holds ETC1S, UASTC, WebP, JPEG and PNG, and this is {}.",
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
        self.uses.first().map_or_else(Sampler::default, |it| it.binding.sampler)
    }

    /// Why drawing the model cannot tell all that a change to it does, if it cannot.
    pub fn why_unshaded(&self) -> Option<String> {
        match self.uses.iter().find(|one| one.slot.is_none() || !one.has_uvs) {
            Some(unshaded) => Some(format!("texlens does not shade its {}", unshaded.label())),
            None => Some(format!("its material has {:.60}", self.unknown_extension.as_ref()?)),
        }
    }

    /// Such as `normals of Brick`.
    pub fn purpose(&self, model: &Model) -> String {
        if let Some(main) = self.stands_in_for {
            return format!("a fallback for the {}", model.maps[main].purpose(model));
        }
        let slots: BTreeSet<&str> = self.uses.iter().map(Use::label).collect();
        let users: BTreeSet<usize> = self.uses.iter().map(|it| it.material).collect();
        let slots = Vec::from_iter(slots).join(", ");
        match (users.first(), users.len()) {
            (None, _) => "no material".to_owned(),
            (Some(only), 1) => format!("{slots} of {}", model.materials[*only].name),
            (_, count) => format!("{slots} of {count} materials"),
        }
    }
}
