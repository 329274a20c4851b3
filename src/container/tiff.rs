//! TIFF: the first page.

use std::io::Cursor;

use image::codecs::tiff::TiffDecoder;
use image::{DynamicImage, ImageDecoder, Rgb32FImage};
use tiff::decoder::{Decoder, DecodingResult, Limits};
use tiff::tags::Tag;

use super::kind::Row;
use super::{Reading, source};
use crate::error::{Error, Result};
use crate::texture::{Format, Shape, Texture};

pub(super) static ROW: Row = Row {
    name: "tiff",
    label: "TIFF",
    extensions: &["tif", "tiff"],
    is_source_image: true,
    // Either byte order, classic or BigTIFF.
    recognises: |bytes| matches!(bytes.get(..4), Some(b"II*\0" | b"MM\0*" | b"II+\0" | b"MM\0+")),
    read,
    writer: None,
};

/// Fax coding can repeat a row in one bit.
const TEXELS_PER_BYTE: u64 = 1 << 19;

/// What the decoder may allocate for tags and tiles, besides copies of the image.
const SPARE_BYTES: u64 = 256 << 20;

const ASSOCIATED_ALPHA: u16 = 1;
const CMYK: u16 = 5;

fn tiff_error(error: tiff::TiffError) -> Error {
    match error {
        tiff::TiffError::UnsupportedError(cause) => {
            Error::unsupported(format!("this kind of TIFF file is not supported: {cause}"))
        }
        other => Error::malformed(other),
    }
}

fn read(bytes: &[u8], reading: &mut Reading) -> Result<Texture> {
    let mut file = Decoder::new(Cursor::new(bytes)).map_err(tiff_error)?;
    let mut first_of = |tag| file.find_tag_unsigned_vec::<u16>(tag).ok()??.first().copied();
    let premultiplied = first_of(Tag::ExtraSamples) == Some(ASSOCIATED_ALPHA);
    if first_of(Tag::PhotometricInterpretation) == Some(CMYK) {
        reading.notice("The file is CMYK, and is converted to RGB without a profile.");
    }
    if file.more_images() {
        reading.notice("The file has several pages; only the first is shown.");
    }
    let image = match file.colortype().map_err(tiff_error)? {
        tiff::ColorType::Gray(32) => read_float_grey(file, bytes)?,
        _ => read_common(bytes, reading)?,
    };
    let mut texture = source::as_stored(image, reading)?;
    texture.presentation.premultiplied = premultiplied;
    Ok(texture)
}

fn read_common(bytes: &[u8], reading: &mut Reading) -> Result<DynamicImage> {
    let mut decoder = TiffDecoder::new(Cursor::new(bytes)).map_err(source::image_error)?;
    let mut limits = image::Limits::default();
    limits.max_alloc = Some(decoder.total_bytes().saturating_mul(4).saturating_add(SPARE_BYTES));
    decoder.set_limits(limits).map_err(source::image_error)?;
    source::decode_upright(decoder, bytes, TEXELS_PER_BYTE, reading)
}

/// Height maps come in this form, for which the `image` crate has no type.
fn read_float_grey(mut file: Decoder<Cursor<&[u8]>>, bytes: &[u8]) -> Result<DynamicImage> {
    let (width, height) = file.dimensions().map_err(tiff_error)?;
    let shape = Shape::flat(width, height);
    source::check_size(shape, Format::RGB32F, bytes, TEXELS_PER_BYTE)?;
    let mut limits = Limits::default();
    limits.decoding_buffer_size += shape.level_bytes(Format::RGB32F, 0);
    limits.intermediate_buffer_size += bytes.len();
    let DecodingResult::F32(values) = file.with_limits(limits).read_image().map_err(tiff_error)?
    else {
        return Err(Error::unsupported("TIFF with 32-bit integers is not supported"));
    };
    Rgb32FImage::from_raw(width, height, values.into_iter().flat_map(|grey| [grey; 3]).collect())
        .map(DynamicImage::from)
        .ok_or_else(|| Error::malformed("the file ends before its image does"))
}
