//! A PNG's chunks, for what the decoder does not tell: those after the image, and what is wrong.

use super::MAGIC;
use crate::container::reader::Reader;
use crate::container::source;
use crate::error::{Error, Result};

pub(super) struct Chunk<'a> {
    pub name: [u8; 4],
    pub data: &'a [u8],
    checksum: u32,
}

fn checksum(name: &[u8; 4], data: &[u8]) -> u32 {
    let mut crc = flate2::Crc::new();
    crc.update(name);
    crc.update(data);
    crc.sum()
}

impl Chunk<'_> {
    pub fn check(&self) -> Result<()> {
        // A decoder skips a damaged chunk whose name starts in lower case.
        if self.name[0].is_ascii_lowercase() || checksum(&self.name, self.data) == self.checksum {
            return Ok(());
        }
        let which = match self.name.iter().all(u8::is_ascii_alphabetic) {
            true => format!("its {}", self.name.escape_ascii()),
            false => "a".to_owned(),
        };
        Err(Error::malformed(format!("the file is damaged: {which} chunk fails its checksum")))
    }
}

pub(super) fn append(file: &mut Vec<u8>, name: &[u8; 4], data: &[u8]) {
    file.extend((data.len() as u32).to_be_bytes());
    file.extend(name);
    file.extend(data);
    file.extend(checksum(name, data).to_be_bytes());
}

/// Each whole chunk up to the end marker.
pub(super) fn of(file: &[u8]) -> impl Iterator<Item = Chunk<'_>> {
    let rest = file.get(MAGIC.len()..).unwrap_or_default();
    let (mut reader, mut has_ended) = (Reader::new(rest, "chunks").big_endian_if(true), false);
    std::iter::from_fn(move || {
        let (length, name) = (reader.u32().ok().filter(|_| !has_ended)?, reader.array().ok()?);
        has_ended = &name == b"IEND";
        Some(Chunk { name, data: reader.take(length.into()).ok()?, checksum: reader.u32().ok()? })
    })
}

pub(super) fn find<'a>(file: &'a [u8], name: &[u8; 4]) -> Option<&'a [u8]> {
    of(file).find(|chunk| &chunk.name == name).map(|chunk| chunk.data)
}

/// Why a file that did not decode is broken, if its chunks show it.
pub(super) fn fault(file: &[u8]) -> Option<Error> {
    if let Some(error) = of(file).find_map(|chunk| chunk.check().err()) {
        return Some(error);
    }
    if find(file, b"IEND").is_none() {
        return Some(source::cut_short());
    }
    let is_indexed = find(file, b"IHDR").and_then(|header| header.get(9)) == Some(&3);
    let needed = [b"IHDR", b"IDAT"].into_iter().chain(is_indexed.then_some(b"PLTE"));
    let absent = needed.into_iter().find(|name| find(file, name).is_none())?;
    Some(Error::malformed(format!("the file has no {} chunk", absent.escape_ascii())))
}
