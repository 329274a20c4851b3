//! Texels to rows of ETC and EAC blocks: which encoder serves each format and quality.

use super::decode::precision_of;
use super::eac::Precision;
use super::quick;
use super::search::{Modes, search_channel, search_colors};
use crate::codec::blocks::{encode_distinct, interleave, split};
use crate::codec::{EncodeSettings, Quality};
use crate::texture::{Etc, Pixels};

/// `pixels` is a whole number of blocks.
pub(in crate::codec) fn encode(kind: Etc, settings: &EncodeSettings, pixels: &Pixels) -> Vec<u8> {
    let quality = settings.quality;
    let precision = precision_of(settings.format.number());
    let colors = |modes| colors(pixels, modes, quality);
    let channel = |index: usize, precision| {
        let floats = pixels.floats();
        let blocks = split(&floats, pixels.width).map(|block| block.map(|texel| texel[index]));
        // Alpha is often the same in a long run of blocks.
        let mut last = None;
        let encode = |values| match last {
            Some((before, encoded)) if before == values => encoded,
            _ => last.insert((values, search_channel(&values, precision, quality).pack())).1,
        };
        blocks.map(encode).collect::<Vec<_>>()
    };
    match kind {
        Etc::Original => colors(Modes::Etc1).into_flattened(),
        Etc::Rgb => colors(Modes::Etc2).into_flattened(),
        Etc::PunchThrough => colors(Modes::PunchThrough).into_flattened(),
        Etc::Rgba => interleave(&channel(3, Precision::Alpha8), &colors(Modes::Etc2)),
        Etc::R11 => channel(0, precision).into_flattened(),
        Etc::Rg11 => interleave(&channel(0, precision), &channel(1, precision)),
    }
}

fn colors(pixels: &Pixels, modes: Modes, quality: Quality) -> Vec<[u8; 8]> {
    let texels = pixels.bytes();
    if quality != Quality::Fast {
        return encode_distinct(&texels, pixels.width, |blocks| {
            search_colors(blocks, modes, quality)
        });
    }
    let mut blocks = quick::encode(&texels, pixels.width, modes != Modes::Etc1);
    if modes == Modes::PunchThrough {
        // An opaque block is as in ETC2, unless it is in the individual mode, whose bit now means a hole.
        for (block, source) in blocks.iter_mut().zip(split(&texels, pixels.width)) {
            if block[3] & 2 == 0 || source.iter().any(|texel| texel[3] < 128) {
                *block = search_colors(&[source], modes, quality)[0];
            }
        }
    }
    blocks
}
