//! Writing KTX2.

use std::borrow::Cow;

use super::{MAGIC, SCHEME_BASIS_LZ, SCHEME_NONE, SCHEME_ZSTD, descriptor, pvrtc, write_basis};
use crate::codec::basis;
use crate::container::losses::Recorded;
use crate::container::{Container, WriteOptions, Written, ktx_metadata};
use crate::error::{Error, Result};
use crate::texture::{Format, Presentation, Texture};

const HEADER_BYTES: usize = 80;
const LEVEL_ENTRY_BYTES: usize = 24;
/// Higher levels take several times as long for a few per cent on block data, except after RDO.
const ZSTD_LEVEL: i32 = 10;
const ZSTD_LEVEL_AFTER_RDO: i32 = 19;

pub(in crate::container) fn write(texture: &Texture, options: WriteOptions) -> Result<Written> {
    let (level_count, lost_levels) = pvrtc::agreed_levels(texture);
    let texture = &texture.with_levels(level_count);
    let (format, shape) = (texture.format(), texture.shape());
    let vk_format = format.vulkan(texture.color_space).unwrap_or_default();
    let (descriptor, type_size) = if format.is_basis() {
        basis::encode::check_size(shape.surface_size(0))?;
        (write_basis::descriptor(texture), 1)
    } else {
        descriptor::write(texture, vk_format)?
    };
    let basis_lz = write_basis::basis_lz(texture)?;
    let scheme = match (&basis_lz, options.zstd) {
        (Some(_), _) => SCHEME_BASIS_LZ,
        (None, true) => SCHEME_ZSTD,
        (None, false) => SCHEME_NONE,
    };
    let pairs = ktx_metadata::for_ktx2(texture);
    let descriptor_offset = HEADER_BYTES + LEVEL_ENTRY_BYTES * shape.levels as usize;
    let pairs_offset = descriptor_offset + descriptor.len();
    let mut header = vec![vk_format, type_size];
    header.extend(ktx_metadata::stated_shape(texture));
    header.push(scheme);
    header
        .extend([descriptor_offset, descriptor.len(), pairs_offset, pairs.len()].map(|n| n as u32));
    let mut bytes = MAGIC.to_vec();
    bytes.extend(header.iter().flat_map(|word| word.to_le_bytes()));
    // The global data's place and the level index are filled in below.
    bytes.resize(descriptor_offset, 0);
    bytes.extend(descriptor);
    bytes.extend(pairs);
    if let Some(basis_lz) = &basis_lz {
        bytes.resize(bytes.len().next_multiple_of(8), 0);
        let place = [bytes.len(), basis_lz.global_data.len()].map(|n| (n as u64).to_le_bytes());
        bytes[HEADER_BYTES - 16..HEADER_BYTES].copy_from_slice(place.as_flattened());
        bytes.extend(&basis_lz.global_data);
    }

    let alignment =
        if scheme == SCHEME_NONE { common_multiple_with_4(format.block_bytes()) } else { 1 };
    for level in (0..shape.levels).rev() {
        let plain = texture.level(level).as_slice();
        // BasisLZ states no uncompressed length, which depends on the transcode target.
        let plain_length = if basis_lz.is_some() { 0 } else { plain.len() };
        let stored = if let Some(basis_lz) = &basis_lz {
            Cow::Borrowed(basis_lz.levels[level as usize].as_slice())
        } else if options.zstd {
            let effort =
                if texture.tags.is_rate_optimised { ZSTD_LEVEL_AFTER_RDO } else { ZSTD_LEVEL };
            Cow::Owned(zstd::bulk::compress(plain, effort).map_err(Error::io)?)
        } else {
            Cow::Borrowed(plain)
        };
        bytes.resize(bytes.len().next_multiple_of(alignment), 0);
        let entry = [bytes.len(), stored.len(), plain_length].map(|n| (n as u64).to_le_bytes());
        bytes[HEADER_BYTES + LEVEL_ENTRY_BYTES * level as usize..][..LEVEL_ENTRY_BYTES]
            .copy_from_slice(entry.as_flattened());
        bytes.extend_from_slice(&stored);
    }
    let mut presentation = Presentation { rebuild_z: false, packing: None, ..texture.presentation };
    let is_cube = shape.faces == 6;
    if is_cube {
        (presentation.flip_x, presentation.flip_y) = (false, false);
    }
    let recorded = Recorded {
        format: Format::from_vulkan(vk_format).map(|(format, _)| format),
        is_srgb: descriptor::marks_srgb(texture),
        presentation,
    };
    let mut notices = recorded.notices(texture, Container::Ktx2);
    notices.extend(lost_levels);
    if is_cube && texture.tags.rows_flipped {
        notices
            .push("KTX2 cannot mark a cube's faces as flipped; they load as they lie.".to_owned());
    }
    if options.zstd && basis_lz.is_some() {
        notices.push("ETC1S has its own supercompression; Zstandard is not applied.".to_owned());
    }
    Ok(Written { bytes, notices })
}

/// The least one.
fn common_multiple_with_4(bytes: usize) -> usize {
    bytes << 2u32.saturating_sub(bytes.trailing_zeros())
}
