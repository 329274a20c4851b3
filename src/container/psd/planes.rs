//! The channels of a Photoshop file's merged picture, one after another.

use std::borrow::Cow;

use super::Header;
use super::sections::{reader, short};
use crate::container::assemble::packed_sample;
use crate::container::source;
use crate::error::{Error, Result};
use crate::texture::check_memory;

pub(super) struct Planes<'a> {
    bytes: Cow<'a, [u8]>,
    row_bytes: usize,
    height: usize,
    bits: u16,
}

impl<'a> Planes<'a> {
    /// The first `count` channels.
    pub fn read(picture: &'a [u8], header: &Header, count: usize) -> Result<Self> {
        let [width, height] = header.size.map(|side| side as usize);
        let row_bytes = (width * usize::from(header.bits)).div_ceil(8);
        let length = row_bytes as u64 * (height * count) as u64;
        let mut data = reader(picture, "merged picture");
        let bytes = match short(&mut data)? {
            0 => data.take(length)?.into(),
            1 => {
                let entry_bytes = if header.is_large { 4 } else { 2 };
                let table = data.take((height * header.channels) as u64 * entry_bytes)?;
                let mut table = reader(table, "merged picture");
                check_memory(length)?;
                let mut bytes = Vec::with_capacity(length as usize);
                for _ in 0..height * count {
                    let packed =
                        if header.is_large { table.u32()? } else { short(&mut table)?.into() };
                    unpack_row(data.take(packed.into())?, row_bytes, &mut bytes)
                        .ok_or_else(source::damaged_texels)?;
                }
                bytes.into()
            }
            2 | 3 => return Err(super::unsupported("a ZIP-compressed merged picture")),
            other => {
                return Err(Error::malformed(format!("compression method {other} is unknown")));
            }
        };
        Ok(Self { bytes, row_bytes, height, bits: header.bits })
    }

    /// From 0 to 1, but for floats.
    #[inline]
    pub fn get(&self, x: usize, y: usize, channel: usize) -> f32 {
        let row = &self.bytes[(channel * self.height + y) * self.row_bytes..][..self.row_bytes];
        match self.bits {
            // A set bit is ink.
            1 => f32::from(1 - packed_sample(row, x, 1)),
            8 => f32::from(row[x]) / 255.0,
            16 => f32::from(u16::from_be_bytes(row.as_chunks().0[x])) / 65_535.0,
            _ => f32::from_be_bytes(row.as_chunks().0[x]),
        }
    }
}

/// PackBits. `None` unless the runs fill the row exactly.
fn unpack_row(mut packed: &[u8], row_bytes: usize, output: &mut Vec<u8>) -> Option<()> {
    let end = output.len() + row_bytes;
    while output.len() < end {
        match *packed.split_off_first()? {
            code @ 0..128 => output.extend_from_slice(packed.split_off(..=usize::from(code))?),
            128 => {}
            code => {
                output.resize(output.len() + 257 - usize::from(code), *packed.split_off_first()?)
            }
        }
    }
    (output.len() == end).then_some(())
}
