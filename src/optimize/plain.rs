//! A model whose images any tool can read.

use std::path::Path;

use super::picks::Pick;
use crate::container::{self, Container};
use crate::error::{Error, Result};
use crate::model::{Map, Model, NewImage, browser_mips, on_gpu};
use crate::pipeline;
use crate::texture::SurfaceId;

/// Turns each image that is neither PNG nor JPEG into PNG.
pub(crate) fn as_png(model: &Model) -> Result<Vec<Pick>> {
    let pick = |map: &Map| {
        let kept = Pick::kept(model, map);
        let is_other = |it: Container| ![Container::Png, Container::Jpeg].contains(&it);
        let Some(stored) = map.stored.filter(|it| is_other(it.container) && !model.drops(map))
        else {
            return Ok(kept);
        };
        let texture = container::read(model.image_bytes(map)?, Path::new(""))?.texture;
        // Both uses of an image get the same file.
        let role = model.first_use_of(map).role;
        let texels = texture.with_levels(1);
        let file =
            pipeline::picture(&texels, SurfaceId::default(), Some(role), Container::Png)?.bytes;
        let top = on_gpu(&container::read(&file, Path::new(""))?.texture, map.role)?;
        let sampled = if map.has_mips() { browser_mips(&top)? } else { top };
        Ok(Pick {
            download_bytes: if kept.is_written { file.len() as u64 } else { 0 },
            gpu_bytes: if map.uses.is_empty() { 0 } else { sampled.gpu_bytes() },
            image: NewImage::Replaced(Container::Png, file),
            sampled: Some(sampled),
            format: Some(Container::Png.name()),
            label: Container::Png.label().to_owned(),
            reason: format!("It was {}, and is decoded.", stored.container.label()),
            ..kept
        })
    };
    model
        .maps
        .iter()
        .map(|map| pick(map).map_err(|it: Error| it.about(&map.name).in_file(&model.path)))
        .collect()
}
