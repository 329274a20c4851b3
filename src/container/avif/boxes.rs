//! The ISO base media boxes of an AVIF file, read as HEIF's list of items.

use crate::container::reader::Reader;
use crate::error::{Error, Result};

pub(super) type Name = [u8; 4];

/// A box: its type, and what follows its header.
pub(super) type Part<'a> = (Name, &'a [u8]);

/// What the `meta` box says. An item is an image, a grid of images, or metadata.
pub(super) struct Items<'a> {
    file: &'a [u8],
    meta: Vec<Part<'a>>,
    pub primary: u32,
}

/// A big-endian number of up to eight bytes. A field of no bytes reads 0.
pub(super) fn number(reader: &mut Reader, bytes: u64) -> Result<u64> {
    Ok(reader.take(bytes)?.iter().fold(0, |value, byte| value << 8 | u64::from(*byte)))
}

/// A field of 32 bits if `is_wide`, and else of 16.
pub(super) fn word(reader: &mut Reader, is_wide: bool) -> Result<u32> {
    Ok(number(reader, if is_wide { 4 } else { 2 })? as u32)
}

/// The version, the flags and the rest of a box that starts with them.
pub(super) fn versioned<'a>(body: &'a [u8], part: &'static str) -> Result<(u8, u8, Reader<'a>)> {
    let mut reader = Reader::new(body, part);
    let [version, _, _, flags] = reader.array()?;
    Ok((version, flags, reader))
}

fn next_box<'a>(reader: &mut Reader<'a>) -> Result<Part<'a>> {
    let (size, name) = (number(reader, 4)?, reader.array()?);
    let length = match size {
        0 => Some(reader.rest().len() as u64),
        1 => number(reader, 8)?.checked_sub(16),
        _ => size.checked_sub(8),
    };
    let length = length.ok_or_else(|| Error::malformed("a box is shorter than its header"))?;
    Ok((name, reader.take(length)?))
}

fn children(bytes: &[u8]) -> Result<Vec<Part<'_>>> {
    let (mut reader, mut parts) = (Reader::new(bytes, "boxes"), Vec::new());
    while !reader.rest().is_empty() {
        parts.push(next_box(&mut reader)?);
    }
    Ok(parts)
}

pub(super) fn find<'a>(parts: &[Part<'a>], name: &Name) -> Option<&'a [u8]> {
    parts.iter().find(|(own, _)| own == name).map(|(_, body)| *body)
}

fn require<'a>(parts: &[Part<'a>], name: &Name) -> Result<&'a [u8]> {
    find(parts, name)
        .ok_or_else(|| Error::malformed(format!("the {} box is missing", name.escape_ascii())))
}

/// Whether the file starts with a type box that lists `brand`.
pub(super) fn has_brand(file: &[u8], brand: &Name) -> bool {
    next_box(&mut Reader::new(file, "type"))
        .is_ok_and(|(name, body)| &name == b"ftyp" && body.as_chunks().0.contains(brand))
}

impl<'a> Items<'a> {
    pub fn parse(file: &'a [u8]) -> Result<Self> {
        let mut reader = Reader::new(file, "boxes");
        let body = loop {
            if reader.rest().is_empty() && has_brand(file, b"avis") {
                return Err(Error::unsupported("AVIF video with no still image is not supported"));
            }
            let (name, body) = next_box(&mut reader)?;
            if &name == b"meta" {
                break body;
            }
        };
        let meta = children(versioned(body, "meta box")?.2.rest())?;
        let (version, _, mut reader) = versioned(require(&meta, b"pitm")?, "primary item")?;
        Ok(Self { file, meta, primary: word(&mut reader, version > 0)? })
    }

    /// The item's type, such as `av01` or `grid`.
    pub fn kind(&self, item: u32) -> Result<Name> {
        let (version, _, mut reader) = versioned(require(&self.meta, b"iinf")?, "item list")?;
        word(&mut reader, version > 0)?;
        for (_, body) in children(reader.rest())? {
            let (version, _, mut entry) = versioned(body, "item list")?;
            if word(&mut entry, version > 2)? == item {
                let _protection = entry.take(2)?;
                return entry.array();
            }
        }
        Err(Error::malformed(format!("item {item} is not in the item list")))
    }

    /// Every reference of one type, as pairs of from and to, in the file's order.
    pub fn references(&self, kind: &Name) -> Result<Vec<(u32, u32)>> {
        let mut pairs = Vec::new();
        let Some(body) = find(&self.meta, b"iref") else { return Ok(pairs) };
        let (version, _, reader) = versioned(body, "references")?;
        for (_, body) in children(reader.rest())?.into_iter().filter(|(name, _)| name == kind) {
            let mut reader = Reader::new(body, "references");
            let from = word(&mut reader, version > 0)?;
            for _ in 0..number(&mut reader, 2)? {
                pairs.push((from, word(&mut reader, version > 0)?));
            }
        }
        Ok(pairs)
    }

    /// The item's properties, in the order in which they apply.
    pub fn properties(&self, item: u32) -> Result<Vec<Part<'a>>> {
        let parts = children(require(&self.meta, b"iprp")?)?;
        let all = children(require(&parts, b"ipco")?)?;
        let mut properties = Vec::new();
        for (_, body) in parts.iter().filter(|(name, _)| name == b"ipma") {
            let (version, flags, mut reader) = versioned(body, "property list")?;
            // An index counts from 1, below a bit that marks the property as essential.
            let (bytes, mask) = if flags & 1 == 1 { (2, 0x7FFF) } else { (1, 0x7F) };
            for _ in 0..number(&mut reader, 4)? {
                let owner = word(&mut reader, version > 0)?;
                for _ in 0..number(&mut reader, 1)? {
                    let index = (number(&mut reader, bytes)? & mask) as usize;
                    if owner == item && index > 0 {
                        let missing = || Error::malformed(format!("property {index} is missing"));
                        properties.push(*all.get(index - 1).ok_or_else(missing)?);
                    }
                }
            }
        }
        Ok(properties)
    }

    /// The item's bytes, joined from its extents.
    pub fn data(&self, item: u32) -> Result<Vec<u8>> {
        let (version, _, mut reader) = versioned(require(&self.meta, b"iloc")?, "item locations")?;
        let sizes = number(&mut reader, 2)?;
        let [offset_size, length_size, base_size, index_size] =
            [12, 8, 4, 0].map(|shift| sizes >> shift & 15);
        let index_size = if version > 0 { index_size } else { 0 };
        for _ in 0..word(&mut reader, version > 1)? {
            let owner = word(&mut reader, version > 1)?;
            let method = if version > 0 { number(&mut reader, 2)? & 15 } else { 0 };
            let other_file = number(&mut reader, 2)?;
            let base = number(&mut reader, base_size)?;
            let count = number(&mut reader, 2)?;
            let table = reader.take(count * (index_size + offset_size + length_size))?;
            if owner != item {
                continue;
            }
            let store = match (method, other_file) {
                (0, 0) => self.file,
                (1, _) => require(&self.meta, b"idat")?,
                _ => return Err(Error::unsupported("an image stored elsewhere is not supported")),
            };
            let (mut table, mut data) = (Reader::new(table, "item locations"), Vec::new());
            for _ in 0..count {
                table.take(index_size)?;
                let offset = base.saturating_add(number(&mut table, offset_size)?);
                let length = match number(&mut table, length_size)? {
                    0 => (store.len() as u64).saturating_sub(offset),
                    length => length,
                };
                data.extend(Reader::within(store, offset, length, "image data")?.rest());
                if data.len() > store.len() {
                    return Err(Error::malformed("an item is longer than its file"));
                }
            }
            return Ok(data);
        }
        Err(Error::malformed(format!("item {item} has no location")))
    }
}
