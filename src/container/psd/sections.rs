//! The parts of a Photoshop file that say how to read its merged picture.

use crate::container::reader::Reader;
use crate::error::{Error, Result};

const ICC_PROFILE: u16 = 1039;
const TRANSPARENT_INDEX: u16 = 1047;
const VERSION_INFO: u16 = 1057;

/// The blocks whose length takes eight bytes in a large document.
const LONG_BLOCKS: [&[u8; 4]; 13] = [
    b"LMsk", b"Lr16", b"Lr32", b"Layr", b"Mt16", b"Mt32", b"Mtrn", b"Alph", b"FMsk", b"lnk2",
    b"FEid", b"FXid", b"PxSD",
];

pub(super) fn reader<'a>(bytes: &'a [u8], part: &'static str) -> Reader<'a> {
    Reader::new(bytes, part).big_endian_if(true)
}

pub(super) fn short(reader: &mut Reader) -> Result<u16> {
    reader.array().map(u16::from_be_bytes)
}

/// Bytes that follow their own length.
fn sized<'a>(reader: &mut Reader<'a>, is_long: bool) -> Result<&'a [u8]> {
    let length = if is_long { reader.u64()? } else { reader.u32()?.into() };
    reader.take(length)
}

#[derive(Default)]
pub(super) struct Sections<'a> {
    /// 256 reds, greens and blues, in an indexed file.
    pub palette: &'a [u8],
    pub transparent_index: Option<u16>,
    pub profile: Option<&'a [u8]>,
    /// The first channel after the colours is the picture's transparency.
    pub has_transparency: bool,
    pub layer_count: u16,
    /// The picture is only a placeholder.
    pub lacks_merged_picture: bool,
    pub picture: &'a [u8],
}

impl<'a> Sections<'a> {
    /// `bytes` follow the header. `is_large` is for PSB.
    pub fn read(mut bytes: &'a [u8], is_large: bool) -> Result<Self> {
        let mut next = |part, is_long| {
            let mut reader = reader(bytes, part);
            sized(&mut reader, is_long).inspect(|_| bytes = reader.rest())
        };
        let palette = next("colour table", false)?;
        let (resources, layers) = (next("image resources", false)?, next("layers", is_large)?);
        let mut sections = Self { palette, picture: bytes, ..Self::default() };
        // Both are lists that writers pad as they please. What comes before a flaw still counts.
        drop(sections.read_resources(resources));
        drop(sections.read_layers(layers, is_large));
        Ok(sections)
    }

    fn read_resources(&mut self, bytes: &'a [u8]) -> Result<()> {
        let mut list = reader(bytes, "image resources");
        while !list.rest().is_empty() {
            let (_signature, id) = (list.take(4)?, short(&mut list)?);
            // The name, with its length, fills an even number of bytes.
            let [name_length] = list.array()?;
            list.take((name_length | 1).into())?;
            let data = sized(&mut list, false)?;
            match id {
                ICC_PROFILE => self.profile = Some(data),
                TRANSPARENT_INDEX => {
                    self.transparent_index = data.first_chunk().copied().map(u16::from_be_bytes);
                }
                VERSION_INFO => self.lacks_merged_picture = data.get(4) == Some(&0),
                _ => {}
            }
            list.take(data.len() as u64 % 2)?;
        }
        Ok(())
    }

    /// Files of 16 and 32 bits leave the usual place for layers empty, and use a block instead.
    fn read_layers(&mut self, bytes: &[u8], is_large: bool) -> Result<()> {
        let mut list = reader(bytes, "layers");
        self.count_layers(sized(&mut list, is_large)?);
        let _global_mask = sized(&mut list, false)?;
        while !list.rest().is_empty() {
            let (signature, key) = (list.array()?, list.array()?);
            let is_long = match &signature {
                b"8BIM" => is_large && LONG_BLOCKS.contains(&&key),
                b"8B64" => is_large,
                _ => return Err(Error::malformed("a block of the layers has no signature")),
            };
            let data = sized(&mut list, is_long)?;
            match &key {
                b"Layr" | b"Lr16" | b"Lr32" => self.count_layers(data),
                b"Mtrn" | b"Mt16" | b"Mt32" => self.has_transparency = true,
                _ => {}
            }
            let padding = list.rest().iter().take(3).take_while(|byte| **byte == 0).count();
            list.take(padding as u64)?;
        }
        Ok(())
    }

    /// A negative count announces transparency.
    fn count_layers(&mut self, layers: &[u8]) {
        if let Some(count) = layers.first_chunk().copied().map(i16::from_be_bytes) {
            self.layer_count = count.unsigned_abs();
            self.has_transparency |= count < 0;
        }
    }
}
