//! JPEG.

use std::io::Cursor;

use image::codecs::jpeg::JpegDecoder;

use super::assemble::CMYK_NOTICE;
use super::reader::Reader;
use super::{Reading, source};
use crate::error::{Error, ErrorKind, Result};
use crate::texture::Texture;

pub(super) const MAGIC: &[u8; 3] = b"\xFF\xD8\xFF";

/// Every 8x8 block takes at least one bit.
const TEXELS_PER_BYTE: u64 = 64 * 8;

const START_OF_SCAN: [u8; 2] = [0xFF, 0xDA];
const END_OF_IMAGE: [u8; 2] = [0xFF, 0xD9];

/// How the image is coded.
struct Frame {
    marker: u8,
    bits: u8,
    channels: u8,
}

impl Frame {
    fn find(bytes: &[u8]) -> Option<Self> {
        let mut reader = Reader::new(bytes.get(2..)?, "markers");
        loop {
            let padding = reader.rest().iter().take_while(|byte| **byte == 0xFF).count();
            reader.take(padding as u64).ok()?;
            let [marker, high, low] = reader.array().ok()?;
            let body = reader.take(u16::from_be_bytes([high, low]).checked_sub(2)?.into()).ok()?;
            // Three markers in the frames' range are tables.
            if matches!(marker, 0xC0..=0xCF | 0xF7) && !matches!(marker, 0xC4 | 0xC8 | 0xCC) {
                return Some(Self { marker, bits: *body.first()?, channels: *body.get(5)? });
            }
        }
    }

    fn refusal(&self) -> Option<Error> {
        let kind = match self.marker {
            0xC3 | 0xF7 => "lossless".to_owned(),
            0xC5..=0xC7 => "hierarchical".to_owned(),
            0xC9..=0xCF => "arithmetic-coded".to_owned(),
            _ if self.bits != 8 => format!("{}-bit", self.bits),
            _ => return None,
        };
        Some(Error::unsupported(format!("{kind} JPEG is not supported")))
    }
}

pub(super) fn read(bytes: &[u8], reading: &mut Reading) -> Result<Texture> {
    let frame = Frame::find(bytes);
    let last_marker =
        bytes.windows(2).rfind(|pair| *pair == START_OF_SCAN || *pair == END_OF_IMAGE);
    let is_cut_short = last_marker != Some(&END_OF_IMAGE);
    let texture = JpegDecoder::new(Cursor::new(bytes))
        .map_err(source::header_error)
        .and_then(|decoder| source::read_upright(decoder, bytes, TEXELS_PER_BYTE, reading))
        .map_err(|error| match frame.as_ref().and_then(Frame::refusal) {
            Some(refusal) => refusal,
            None if is_cut_short && error.kind() == ErrorKind::Malformed => source::cut_short(),
            None => error,
        })?;
    if frame.is_some_and(|frame| frame.channels == 4) {
        reading.notice(CMYK_NOTICE);
    }
    // The decoder fills in what is missing without a word.
    if is_cut_short {
        reading.is_cut_short = true;
        reading.notice("The file has no end marker, so part of the image may be missing.");
    }
    Ok(texture)
}
