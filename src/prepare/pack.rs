//! Building one texture from a channel of each of several images.

use std::path::PathBuf;

use super::bands;
use super::stack::{check_flat_and_same_size, is_precise, joined_file};
use crate::codec::Decoded;
use crate::container::{self, TextureFile};
use crate::error::{Error, Result};
use crate::texture::{ColorSpace, Format, Pixels, Raster, Shape, SurfaceId, Texture};

pub(crate) const CHANNEL_NAMES: [&str; 4] = ["Red", "Green", "Blue", "Alpha"];

/// Channel `channels[i]` of `paths[i]` becomes channel `i`. Values are copied as they are stored.
pub(crate) fn open_pack(paths: &[PathBuf], channels: &[usize]) -> Result<TextureFile> {
    if !(1..=4).contains(&paths.len()) {
        return Err(Error::usage(format!("packing takes 1 to 4 images, not {}", paths.len())));
    }
    if channels.len() != paths.len() || channels.iter().any(|channel| *channel > 3) {
        return Err(Error::usage(format!(
            "packing needs one of r, g, b and a for each of its {} images",
            paths.len()
        )));
    }
    let files: Vec<TextureFile> =
        paths.iter().map(|path| container::open(path)).collect::<Result<_>>()?;
    for ((path, file), channel) in paths.iter().zip(&files).zip(channels) {
        check_flat_and_same_size(&file.texture, &files[0].texture, &paths[0])
            .map_err(|error| error.in_file(path))?;
        if !file.texture.channels().0[*channel] {
            let name = CHANNEL_NAMES[*channel].to_lowercase();
            return Err(Error::usage(format!("it has no {name} channel")).in_file(path));
        }
    }
    let images: Vec<&Texture> = files.iter().map(|file| &file.texture).collect();
    Ok(joined_file(paths, &files, pack(&images, channels)?, |index| {
        format!("{} (from {})", CHANNEL_NAMES[index], CHANNEL_NAMES[channels[index]].to_lowercase())
    }))
}

fn pack(images: &[&Texture], channels: &[usize]) -> Result<Texture> {
    let formats = if images.iter().any(|image| image.format().is_float()) {
        [Format::R32F, Format::RG32F, Format::RGB32F, Format::RGBA32F]
    } else if images.iter().any(|image| is_precise(image)) {
        [Format::R16, Format::RG16, Format::RGB16, Format::RGBA16]
    } else {
        [Format::R8, Format::RG8, Format::RGB8, Format::RGBA8]
    };
    let (format, shape) =
        (formats[images.len() - 1], Shape::flat(images[0].width(), images[0].height()));
    shape.validate(format)?;
    let level = bands::build_level(format, shape, 0, |_, rect| {
        let mut packed = vec![[0.0, 0.0, 0.0, 1.0]; rect.area()];
        for (place, (image, channel)) in images.iter().zip(channels).enumerate() {
            let pixels = Decoded::shown(image, SurfaceId::default()).read(rect);
            for (packed, texel) in packed.iter_mut().zip(pixels.floats().iter()) {
                packed[place] = texel[*channel];
            }
        }
        Pixels::from_floats(rect.width, rect.height, packed)
    });
    Texture::new(format, shape, ColorSpace::Linear, vec![level])
}
