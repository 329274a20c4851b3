//! Rows of UASTC, ETC1S and paired ETC1 blocks to texels. Sizes are a whole number of blocks.

use basisu::uastc::unpack::{unpack_to_block, unpack_uastc};

use crate::codec::blocks::assemble;
use crate::codec::etc;
use crate::texture::{Etc, Format, Number, Pixels, Texture};

const ERROR_COLOR: [u8; 4] = [255, 0, 255, 255];

pub(in crate::codec) fn decode_uastc(blocks: &[u8], [width, height]: [u32; 2]) -> Pixels {
    let texels = assemble(blocks.as_chunks().0, width, |block| {
        // Transcoders interpolate alike for sRGB and linear data.
        unpack_uastc(block, false)
            .map_or([ERROR_COLOR; 16], |texels| texels.map(|t| [t.r(), t.g(), t.b(), t.a()]))
    });
    Pixels::from_bytes(width, height, texels)
}

/// The ETC1 blocks of the second slice are grey, and give alpha.
pub(in crate::codec) fn decode_etc1s(
    first: &[u8],
    second: Option<&[u8]>,
    size: [u32; 2],
) -> Pixels {
    let decode = |blocks| etc::decode(Etc::Original, Number::Unorm, blocks, size);
    let color = decode(first);
    let Some(alpha) = second.map(decode) else { return color };
    let mut texels = color.bytes().into_owned();
    texels.iter_mut().zip(alpha.bytes().iter()).for_each(|(texel, grey)| texel[3] = grey[1]);
    Pixels::from_bytes(size[0], size[1], texels)
}

pub(in crate::codec) fn decode_pair(blocks: &[u8], size: [u32; 2]) -> Pixels {
    decode_etc1s(&half_of_pair(blocks, 0), Some(&half_of_pair(blocks, 1)), size)
}

pub(super) fn half_of_pair(blocks: &[u8], half: usize) -> Vec<u8> {
    let halves = blocks.as_chunks::<8>().0.iter().skip(half).step_by(2);
    halves.copied().collect::<Vec<_>>().into_flattened()
}

/// The UASTC blocks that no transcoder takes; 0 in any other format.
pub(crate) fn illegal_blocks(texture: &Texture) -> u64 {
    if texture.format() != Format::UASTC {
        return 0;
    }
    let blocks = (0..texture.level_count()).flat_map(|level| texture.level(level).as_chunks().0);
    blocks.filter(|block| unpack_to_block(block, false, false).is_none()).count() as u64
}
