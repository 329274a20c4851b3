//! Writes pictures as PNG and OpenEXR files.

use std::path::Path;

use exr::prelude::{Encoding, Image, SpecificChannels, Vec2, WritableImage, f16};
use png::{BitDepth, ColorType};

use crate::SIZE;
use crate::colour::Rgb;

pub type Result = std::result::Result<(), Box<dyn std::error::Error>>;

/// Colour is tagged as sRGB; data is left untagged.
#[derive(Clone, Copy, PartialEq)]
pub enum Meaning {
    Colour,
    Data,
}

pub fn rgb(path: &Path, texels: &[Rgb], meaning: Meaning) -> Result {
    let bytes: Vec<u8> = texels.iter().flat_map(|&Rgb(r, g, b)| [r, g, b].map(byte)).collect();
    write_png(path, &bytes, ColorType::Rgb, BitDepth::Eight, meaning)
}

pub fn rgba(path: &Path, texels: &[(Rgb, f32)]) -> Result {
    let bytes: Vec<u8> =
        texels.iter().flat_map(|&(Rgb(r, g, b), a)| [r, g, b, a].map(byte)).collect();
    write_png(path, &bytes, ColorType::Rgba, BitDepth::Eight, Meaning::Colour)
}

pub fn grey16(path: &Path, texels: &[f32]) -> Result {
    let bytes: Vec<u8> =
        texels.iter().flat_map(|value| ((value * 65535.0).round() as u16).to_be_bytes()).collect();
    write_png(path, &bytes, ColorType::Grayscale, BitDepth::Sixteen, Meaning::Data)
}

pub fn half_float(path: &Path, texels: &[Rgb], width: usize) -> Result {
    let channels = SpecificChannels::rgb(|Vec2(x, y)| {
        let Rgb(r, g, b) = texels[y * width + x];
        (f16::from_f32(r), f16::from_f32(g), f16::from_f32(b))
    });
    let size = (width, texels.len() / width);
    let image = Image::from_encoded_channels(size, Encoding::SMALL_LOSSLESS, channels);
    // Parallel writing may store the blocks in a different order on each run.
    Ok(image.write().non_parallel().to_file(path)?)
}

fn byte(value: f32) -> u8 {
    (value * 255.0).round() as u8
}

fn write_png(
    path: &Path,
    bytes: &[u8],
    channels: ColorType,
    depth: BitDepth,
    meaning: Meaning,
) -> Result {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, SIZE as u32, SIZE as u32);
    encoder.set_color(channels);
    encoder.set_depth(depth);
    encoder.set_compression(png::Compression::High);
    if meaning == Meaning::Colour {
        encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
    }
    let mut writer = encoder.write_header()?;
    writer.write_image_data(bytes)?;
    writer.finish()?;
    Ok(std::fs::write(path, file)?)
}
