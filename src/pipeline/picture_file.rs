//! A texture as a WebP, JPEG or PNG file, with the texels and mips that a browser makes of that.

use std::path::Path;
use std::sync::Arc;

use crate::codec::{self, Decoded, EncodeSettings, Weights};
use crate::container::{self, Container};
use crate::error::{Error, Result};
use crate::model::{browser_mips, on_gpu};
use crate::prepare::Role;
use crate::texture::{Pixels, Raster, SurfaceId, Texture};

pub(super) fn encode(
    input: &Texture,
    settings: &EncodeSettings,
    weights: Option<&Weights>,
) -> Result<Texture> {
    let format = settings.format;
    if input.shape().surfaces(0).nth(1).is_some() || input.is_float() {
        return Err(Error::usage(format!(
            "{} holds one flat image of values from 0 to 1",
            format.label()
        )));
    }
    let is_color = input.color_space.is_srgb();
    let pixels = Decoded::shown(input, SurfaceId::default()).read_all();
    let file = match Container::usual_for(format) {
        Container::Png => {
            let bytes =
                Pixels::from_bytes(pixels.width, pixels.height, pixels.bytes().into_owned());
            container::write_png(&bytes, input.color_space)?
        }
        _ => codec::picture::encode(
            &pixels,
            settings,
            is_color,
            weights.and_then(|it| it.0.first()),
        )?,
    };
    let decoded = container::read(&file, Path::new(""))?.texture;
    let top = on_gpu(&decoded, if is_color { Role::Albedo } else { Role::Packed })?;
    let sampled = if input.level_count() > 1 { browser_mips(&top)? } else { top };
    let mut texture = sampled.with_levels(input.level_count()).relabelled(format)?;
    texture.tags = input.tags;
    texture.presentation.premultiplied = input.presentation.premultiplied;
    texture.picture_file = Some(Arc::new(file));
    Ok(texture)
}
