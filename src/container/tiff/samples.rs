//! A TIFF page's samples, decompressed and not yet given a meaning.

use std::io::Cursor;

use tiff::decoder::{Decoder, DecodingResult, Limits};
use tiff::tags::Tag;
use tiff::{TiffError, TiffFormatError, TiffUnsupportedError};

use crate::container::assemble::packed_sample;
use crate::container::source;
use crate::error::{Error, Result};
use crate::texture::{check_memory, max_decoded_bytes};

pub(super) type Page<'a> = Decoder<Cursor<&'a [u8]>>;

pub(super) struct Samples {
    values: DecodingResult,
    bits: usize,
    /// The steps from one row, column and channel to the next. Below 8 bits a row's and a plane's
    /// are in bytes.
    row: usize,
    column: usize,
    plane: Option<usize>,
}

impl Samples {
    pub fn read(mut page: Page, channels: usize, bits: usize) -> Result<Self> {
        let layout = page.image_buffer_layout().map_err(texel_error)?;
        // The decoder holds a whole row of a tile, however little of it lies inside the image.
        let tile_row = u64::from(page.chunk_dimensions().0) * (channels * bits).div_ceil(8) as u64;
        let needed = (layout.complete_len as u64).saturating_add(tile_row);
        if needed > max_decoded_bytes().saturating_mul(2) {
            return Err(Error::past_limit(format!(
                "its {channels} channels would take {} MiB, past the limit",
                needed >> 20
            )));
        }
        check_memory(needed)?;
        let mut limits = Limits::default();
        limits.decoding_buffer_size += layout.complete_len;
        limits.intermediate_buffer_size += page.inner().get_ref().len();
        let mut values = DecodingResult::U8(Vec::new());
        page.with_limits(limits).read_image_to_buffer(&mut values).map_err(texel_error)?;
        if values.as_buffer(0).byte_len() < layout.complete_len {
            return Err(source::cut_short());
        }
        let step = |bytes: Option<std::num::NonZeroUsize>| {
            bytes.map_or(0, |bytes| bytes.get() / bits.div_ceil(8))
        };
        let plane = (layout.planes > 1).then(|| step(layout.plane_stride));
        let column = if plane.is_some() { 1 } else { channels };
        Ok(Self { values, bits, row: step(layout.row_stride), column, plane })
    }

    /// The number itself, whatever its type.
    #[inline]
    pub fn get(&self, x: usize, y: usize, channel: usize) -> f32 {
        let (start, index) = match self.plane {
            Some(plane) => (channel * plane + y * self.row, x),
            None => (y * self.row, x * self.column + channel),
        };
        let at = start + index;
        match &self.values {
            DecodingResult::U8(values) => packed_sample(&values[start..], index, self.bits).into(),
            DecodingResult::U16(values) => values[at].into(),
            DecodingResult::U32(values) => values[at] as f32,
            DecodingResult::U64(values) => values[at] as f32,
            DecodingResult::I8(values) => values[at].into(),
            DecodingResult::I16(values) => values[at].into(),
            DecodingResult::I32(values) => values[at] as f32,
            DecodingResult::I64(values) => values[at] as f32,
            DecodingResult::F16(values) => values[at].to_f32(),
            DecodingResult::F32(values) => values[at],
            DecodingResult::F64(values) => values[at] as f32,
        }
    }
}

pub(super) fn unsupported(what: impl std::fmt::Display) -> Error {
    Error::unsupported(format!("TIFF with {what} is not supported"))
}

pub(super) fn header_error(error: TiffError) -> Error {
    match error {
        TiffError::IoError(_) => Error::malformed("the file ends inside its list of tags"),
        TiffError::FormatError(TiffFormatError::RequiredTagNotFound(tag)) => missing(tag),
        TiffError::FormatError(TiffFormatError::InvalidDimensions(..)) => {
            Error::malformed("the image has no texels")
        }
        TiffError::UnsupportedError(cause) => refusal(&cause),
        _ => Error::malformed("the file is damaged: its tags do not describe an image"),
    }
}

pub(super) fn missing(tag: Tag) -> Error {
    Error::malformed(format!("the file lacks tag {}, which its image needs", tag.to_u16()))
}

fn texel_error(error: TiffError) -> Error {
    match error {
        TiffError::IoError(cause) if cause.kind() == std::io::ErrorKind::UnexpectedEof => {
            source::cut_short()
        }
        TiffError::UnsupportedError(cause) => refusal(&cause),
        _ => source::damaged_texels(),
    }
}

fn refusal(cause: &TiffUnsupportedError) -> Error {
    use TiffUnsupportedError::*;
    match cause {
        UnsupportedCompressionMethod(method) => {
            let name = match method.to_u16() {
                2 | 3 => "Group 3 fax",
                6 => "old-style JPEG",
                33_003..=33_005 | 34_712 => "JPEG 2000",
                34_887 => "LERC",
                34_925 => "LZMA",
                50_000 => "Zstandard",
                50_001 => "WebP",
                50_002 | 52_546 => "JPEG XL",
                code => return unsupported(format!("compression method {code}")),
            };
            unsupported(format!("{name} compression"))
        }
        FloatingPointPredictor(_) | HorizontalPredictor(_) => {
            unsupported("a predictor that does not suit its samples")
        }
        InconsistentBitsPerSample(_) => unsupported("channels of different depths"),
        UnsupportedSampleFormat(_) => unsupported("channels of different number types"),
        MisalignedTileBoundaries => unsupported("tiles that end inside a byte"),
        _ => unsupported("this arrangement of samples"),
    }
}
