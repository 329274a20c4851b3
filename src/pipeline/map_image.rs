//! The image that a written model holds for one of its maps.

use std::path::Path;

use super::{Packaging, picture, write};
use crate::container::{self, Container};
use crate::error::Result;
use crate::model::{Map, Model, NewImage, browser_mips, on_gpu};
use crate::texture::{Format, SurfaceId, Texture};

#[derive(Clone)]
pub(crate) struct MapImage {
    pub file: NewImage,
    /// As a shader reads it. `None` if it is not read.
    pub sampled: Option<Texture>,
    /// A GPU format's name, or an image file's. `None` if it cannot be read.
    pub format: Option<&'static str>,
    /// With its settings, for a person to read.
    pub label: String,
    pub size: [u32; 2],
    pub download_bytes: u64,
    pub gpu_bytes: u64,
    /// False where the written model has no image of this map's own.
    pub is_written: bool,
    /// Why no model can be written with it.
    pub fault: Option<String>,
}

impl MapImage {
    /// The one that the model has now.
    pub fn kept(model: &Model, map: &Map) -> Self {
        let is_written = !map.is_second_use && !model.drops(map);
        let (format, label) = match map.stored {
            Some(stored) if stored.container.is_source_image() => {
                (Some(stored.container.name()), stored.container.label())
            }
            Some(stored) => (Some(stored.format.name()), stored.format.label()),
            None => (None, "unread"),
        };
        let loaded = map.stored.filter(|_| !map.uses.is_empty());
        Self {
            file: NewImage::Kept,
            sampled: map.sampled.clone(),
            format,
            label: label.to_owned(),
            size: map.stored.map_or([0; 2], |stored| stored.size),
            download_bytes: if is_written { map.file_bytes } else { 0 },
            gpu_bytes: loaded.map_or(0, |stored| stored.gpu_bytes),
            is_written,
            fault: None,
        }
    }

    /// `file` holds `texture`, which a shader reads as `sampled`.
    pub fn of_file(texture: &Texture, sampled: Texture, label: String, file: Vec<u8>) -> Self {
        Self {
            sampled: Some(sampled),
            format: Some(texture.format().name()),
            label,
            size: [texture.width(), texture.height()],
            download_bytes: file.len() as u64,
            gpu_bytes: texture.gpu_bytes(),
            file: NewImage::Replaced(Container::usual_for(texture.format()), file),
            is_written: true,
            fault: None,
        }
    }

    /// Of any texture, whether or not a model can hold it.
    pub fn of_texture(map: &Map, texture: &Texture, label: String) -> Result<Self> {
        let packaging = Packaging::new(Container::usual_for(texture.format()));
        let file = write(std::slice::from_ref(texture), packaging)?.bytes;
        let fault = match texture.format().is_picture() {
            true => None,
            false => map.fault_in(&container::read(&file, Path::new(""))?),
        };
        Ok(Self { fault, ..Self::of_file(texture, on_gpu(texture, map.role)?, label, file) })
    }

    /// As PNG, which any tool can read. `None` for an image that is PNG or JPEG already, that
    /// cannot be read, or that is left out.
    pub fn decoded(model: &Model, map: &Map) -> Result<Option<Self>> {
        let is_plain = |container| [Container::Png, Container::Jpeg].contains(&container);
        if map.stored.is_none_or(|stored| is_plain(stored.container)) || model.drops(map) {
            return Ok(None);
        }
        let kept = Self::kept(model, map);
        let texture = container::read(model.image_bytes(map)?, &model.path)?.texture;
        // Both uses of an image get the same file.
        let role = Some(model.maps[model.first_use_of(map)].role);
        let file =
            picture(&texture.with_levels(1), SurfaceId::default(), role, Container::Png)?.bytes;
        let top = on_gpu(&container::read(&file, &model.path)?.texture, map.role)?;
        let sampled = if map.has_mips() { browser_mips(&top)? } else { top };
        Ok(Some(Self {
            download_bytes: if kept.is_written { file.len() as u64 } else { 0 },
            gpu_bytes: if map.uses.is_empty() { 0 } else { sampled.gpu_bytes() },
            file: NewImage::Replaced(Container::Png, file),
            sampled: Some(sampled),
            format: Some(Container::Png.name()),
            label: Container::Png.label().to_owned(),
            ..kept
        }))
    }

    pub fn is_basis(&self) -> bool {
        [Format::ETC1S, Format::UASTC].iter().any(|format| self.format == Some(format.name()))
    }

    /// Such as `UASTC RDO 2, 512x512`.
    pub fn text(&self) -> String {
        let [width, height] = self.size;
        match self.format {
            Some(_) => format!("{}, {width}x{height}", self.label),
            None => self.label.clone(),
        }
    }
}
