//! Texels to rows of ETC and EAC blocks: which encoder serves each format and quality.

use super::decode::precision_of;
use super::eac::Precision;
use super::search::{Modes, search_channel, search_color};
use crate::codec::blocks::split;
use crate::codec::{EncodeSettings, Quality};
use crate::texture::{Etc, Pixels};

/// `pixels` is a whole number of blocks.
pub(in crate::codec) fn encode(kind: Etc, settings: &EncodeSettings, pixels: &Pixels) -> Vec<u8> {
    let quality = settings.quality;
    let precision = precision_of(settings.format.number());
    let colors = |modes| colors(pixels, modes, quality);
    let channel = |index: usize, precision| {
        split(&pixels.floats(), pixels.width)
            .flat_map(|block| {
                search_channel(&block.map(|texel| texel[index]), precision, quality).pack()
            })
            .collect::<Vec<_>>()
    };
    match kind {
        Etc::Original => colors(Modes::Etc1),
        Etc::Rgb => colors(Modes::Etc2),
        Etc::PunchThrough => colors(Modes::PunchThrough),
        Etc::Rgba => interleave(&channel(3, Precision::Alpha8), &colors(Modes::Etc2)),
        Etc::R11 => channel(0, precision),
        Etc::Rg11 => interleave(&channel(0, precision), &channel(1, precision)),
    }
}

fn colors(pixels: &Pixels, modes: Modes, quality: Quality) -> Vec<u8> {
    let texels = pixels.bytes();
    if quality != Quality::Fast || modes == Modes::PunchThrough {
        return split(&texels, pixels.width)
            .flat_map(|block| search_color(&block, modes, quality).pack())
            .collect::<Vec<_>>();
    }
    // etcpak takes BGRA, and reads it as 32-bit words.
    let bgra: Vec<u32> = texels
        .iter()
        .map(|&[red, green, blue, _]| u32::from_le_bytes([blue, green, red, 255]))
        .collect();
    let surface =
        ctt_etcpak::Surface::new(bytemuck::cast_slice(&bgra), pixels.width, pixels.height);
    if modes == Modes::Etc1 {
        ctt_etcpak::etc1::compress_blocks(&surface)
    } else {
        ctt_etcpak::etc2_rgb::compress_blocks(&surface, true)
    }
}

/// Joins two runs of 64-bit words into 128-bit blocks.
fn interleave(first: &[u8], second: &[u8]) -> Vec<u8> {
    let words = first.as_chunks::<8>().0.iter().zip(second.as_chunks::<8>().0);
    words.flat_map(|(first, second)| [*first, *second]).flatten().collect()
}
