//! A file's size and channels, without decoding its texels.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use image::{ImageDecoder, ImageReader};

use super::reader::Reader;
use super::{Container, ctex, guarded, open};
use crate::error::{Error, Result};
use crate::texture::{Format, Shape};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Header {
    pub format: Format,
    pub shape: Shape,
    pub file_bytes: u64,
}

impl Header {
    /// A GPU container and an AVIF file are read whole, as is a file whose header alone is refused.
    pub fn of(path: &Path) -> Result<Self> {
        let metadata = path.metadata().map_err(|error| Error::io(error).in_file(path))?;
        let quick = || match Container::from_extension(path).filter(|_| metadata.is_file())? {
            Container::Ctex => of_ctex(path),
            Container::Exr => of_exr(path),
            Container::Psd => of_psd(path),
            Container::Avif | Container::Raw => None,
            container => container.is_source_image().then(|| of_picture(path))?,
        };
        let is_sound = |(format, shape): &(Format, Shape)| shape.validate(*format).is_ok();
        let (format, shape) = match guarded(quick).flatten().filter(is_sound) {
            Some(found) => found,
            None => open(path).map(|file| (file.texture.format(), file.texture.shape()))?,
        };
        Ok(Self { format, shape, file_bytes: metadata.len() })
    }

    pub fn size(&self) -> [u32; 2] {
        self.shape.surface_size(0)
    }
}

fn first_bytes(path: &Path, count: u64) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path).ok()?.take(count).read_to_end(&mut bytes).ok()?;
    Some(bytes)
}

fn of_ctex(path: &Path) -> Option<(Format, Shape)> {
    let bytes = first_bytes(path, ctex::HEADER_BYTES)?;
    let header = ctex::Header::read(&mut Reader::new(&bytes, "ctex header")).ok()?;
    Some((header.format, header.shape))
}

fn of_picture(path: &Path) -> Option<(Format, Shape)> {
    let mut reader = ImageReader::open(path).ok()?.with_guessed_format().ok()?;
    reader.no_limits();
    let decoder = reader.into_decoder().ok()?;
    let format = super::source::format_of(decoder.color_type()).ok()?;
    let (width, height) = decoder.dimensions();
    Some((format, Shape::flat(width, height)))
}

fn of_exr(path: &Path) -> Option<(Format, Shape)> {
    use ::exr::meta::attribute::SampleType;
    let header = ::exr::meta::MetaData::read_from_file(path, false).ok()?.headers.first()?.clone();
    let is_half = header.channels.uniform_sample_type == Some(SampleType::F16);
    let formats = match is_half {
        true => [Format::R16F, Format::RG16F, Format::RGB16F, Format::RGBA16F],
        false => [Format::R32F, Format::RG32F, Format::RGB32F, Format::RGBA32F],
    };
    let format = formats[header.channels.list.len().clamp(1, 4) - 1];
    let size = header.layer_size;
    Some((format, Shape::flat(size.0.try_into().ok()?, size.1.try_into().ok()?)))
}

fn of_psd(path: &Path) -> Option<(Format, Shape)> {
    let bytes = first_bytes(path, 22).filter(|bytes| bytes.starts_with(b"8BPS"))?;
    let [_, _, _, channels, height, width] = {
        // The count of channels has 16 bits, so two bytes are put ahead to align the rest.
        let padded = [&[0, 0], &bytes[..]].concat();
        Reader::new(&padded, "PSD header").big_endian_if(true).u32s().ok()?
    };
    let format = if channels & 0xFFFF > 3 { Format::RGBA8 } else { Format::RGB8 };
    Some((format, Shape::flat(width, height)))
}
