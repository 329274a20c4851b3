//! What KTX2 adds for Basis Universal: its descriptors, and BasisLZ's global data.

use super::descriptor::color_codes;
use crate::container::basis::still_streams;
use crate::error::{Error, Result};
use crate::texture::{BasisChannels, Format, Texture};

const MODEL_ETC1S: u8 = 163;
const MODEL_UASTC: u8 = 166;

/// The ids of the descriptor's samples: one for each ETC1S slice, or one for a UASTC block.
fn channel_ids(texture: &Texture) -> &'static [u8] {
    let is_etc1s = texture.format() == Format::ETC1S;
    match (is_etc1s, texture.basis_channels().unwrap_or(BasisChannels::Rgb)) {
        (_, BasisChannels::Rgb) => &[0],
        (true, BasisChannels::Rgba) => &[0, 15],
        (true, BasisChannels::Red) => &[3],
        (true, BasisChannels::RedGreen) => &[3, 4],
        (false, BasisChannels::Rgba) => &[3],
        (false, BasisChannels::Red) => &[4],
        (false, BasisChannels::RedGreen) if texture.is_rrrg() => &[5],
        (false, BasisChannels::RedGreen) => &[6],
    }
}

pub(super) fn descriptor(texture: &Texture) -> Vec<u8> {
    let (is_etc1s, ids) = (texture.format() == Format::ETC1S, channel_ids(texture));
    let (model, sample_bytes) = if is_etc1s { (MODEL_ETC1S, 8) } else { (MODEL_UASTC, 16) };
    let [primaries, transfer] = color_codes(texture);
    let block_bytes = 24 + 16 * ids.len() as u32;
    let version = 2;
    let mut bytes =
        [block_bytes + 4, 0, block_bytes << 16 | version].map(u32::to_le_bytes).concat();
    bytes.extend([model, primaries, transfer, texture.presentation.premultiplied.into()]);
    // The block's sides, less one, and then the bytes in each of eight planes.
    bytes.extend([3, 3, 0, 0]);
    bytes.extend((0..8).map(|plane| if plane < ids.len() { sample_bytes } else { 0 }));
    for (index, id) in (0..).zip(ids) {
        let bits = sample_bytes * 8;
        bytes.extend([index * bits, 0, bits - 1, *id]);
        // Its position, and its lowest and highest values.
        bytes.extend([0, 0, u32::MAX].map(u32::to_le_bytes).concat());
    }
    bytes
}

/// An ETC1S texture as KTX2 stores it.
pub(super) struct BasisLz {
    pub global_data: Vec<u8>,
    /// Largest first.
    pub levels: Vec<Vec<u8>>,
}

/// `None` unless the texture is ETC1S.
pub(super) fn basis_lz(texture: &Texture) -> Result<Option<BasisLz>> {
    let Some(streams) = still_streams(texture)? else { return Ok(None) };
    let books = &streams.codebooks;
    let parts = [&books.endpoints, &books.selectors, &books.tables];
    let mut words: Vec<_> = parts.iter().map(|part| part.len()).collect();
    // There is no extended data.
    words.push(0);
    let mut levels = Vec::new();
    for surfaces in streams.levels.iter().take(texture.level_count() as usize) {
        let mut level = Vec::new();
        for slices in surfaces {
            // No flags, and then each slice's offset in the level and its length.
            words.push(0);
            for slice in [Some(&slices.first), slices.second.as_ref()] {
                words.extend(slice.map_or([0, 0], |slice| [level.len(), slice.len()]));
                level.extend(slice.into_iter().flatten());
            }
        }
        levels.push(level);
    }
    let mut global_data =
        [books.endpoint_count, books.selector_count].map(u16::to_le_bytes).concat();
    for word in words {
        let word = u32::try_from(word)
            .map_err(|_| Error::too_large("a level of ETC1S is past the limit of 4 GiB"))?;
        global_data.extend(word.to_le_bytes());
    }
    global_data.extend(parts.into_iter().flatten());
    Ok(Some(BasisLz { global_data, levels }))
}
