//! Writing KTX2.

use std::borrow::Cow;

use super::{MAGIC, SCHEME_NONE, SCHEME_ZSTD, descriptor};
use crate::container::losses::Recorded;
use crate::container::{Container, WriteOptions, Written, ktx_metadata};
use crate::error::{Error, Result};
use crate::texture::{Format, Presentation, Texture};

const HEADER_BYTES: usize = 80;
const LEVEL_ENTRY_BYTES: usize = 24;
/// Higher levels take several times as long for a few per cent on block data.
const ZSTD_LEVEL: i32 = 10;

pub(super) fn write(texture: &Texture, options: WriteOptions) -> Result<Written> {
    let (format, shape) = (texture.format(), texture.shape());
    let vk_format = format.vulkan(texture.color_space).unwrap_or_default();
    let (descriptor, type_size) = descriptor::write(texture, vk_format)?;
    let pairs = ktx_metadata::for_ktx2(texture);
    let descriptor_offset = HEADER_BYTES + LEVEL_ENTRY_BYTES * shape.levels as usize;
    let header = [
        vk_format,
        type_size,
        shape.width,
        shape.height,
        ktx_metadata::stated_depth(texture),
        if shape.layers > 1 { shape.layers } else { 0 },
        shape.faces,
        shape.levels,
        if options.zstd { SCHEME_ZSTD } else { SCHEME_NONE },
        descriptor_offset as u32,
        descriptor.len() as u32,
        (descriptor_offset + descriptor.len()) as u32,
        pairs.len() as u32,
    ];
    let mut bytes = MAGIC.to_vec();
    bytes.extend(header.iter().flat_map(|word| word.to_le_bytes()));
    // There is no global data, and the level index is filled in below.
    bytes.resize(descriptor_offset, 0);
    bytes.extend(descriptor);
    bytes.extend(pairs);

    let alignment = if options.zstd { 1 } else { common_multiple_with_4(format.block_bytes()) };
    for level in (0..shape.levels).rev() {
        let plain = texture.level(level).as_slice();
        let stored = if options.zstd {
            Cow::Owned(zstd::bulk::compress(plain, ZSTD_LEVEL).map_err(Error::io)?)
        } else {
            Cow::Borrowed(plain)
        };
        bytes.resize(bytes.len().next_multiple_of(alignment), 0);
        let entry = [bytes.len(), stored.len(), plain.len()].map(|n| (n as u64).to_le_bytes());
        bytes[HEADER_BYTES + LEVEL_ENTRY_BYTES * level as usize..][..LEVEL_ENTRY_BYTES]
            .copy_from_slice(entry.as_flattened());
        bytes.extend_from_slice(&stored);
    }
    let recorded = Recorded {
        format: Format::from_vulkan(vk_format).map(|(format, _)| format),
        is_srgb: descriptor::marks_srgb(texture),
        presentation: Presentation { rebuild_z: false, ..texture.presentation },
    };
    Ok(Written { bytes, notices: recorded.notices(texture, Container::Ktx2) })
}

/// The least one.
fn common_multiple_with_4(bytes: usize) -> usize {
    bytes << 2u32.saturating_sub(bytes.trailing_zeros())
}
