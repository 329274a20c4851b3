//! Texels to rows of ETC and EAC blocks: which encoder serves each format and quality.

use std::array::from_fn;

use super::Block;
use super::decode::precision_of;
use super::eac::Precision;
use super::search::{Modes, search_channel, search_color};
use crate::codec::{EncodeSettings, Quality};
use crate::texture::{Etc, Pixels};

/// `pixels` is a whole number of blocks.
pub(in crate::codec) fn encode(kind: Etc, settings: &EncodeSettings, pixels: &Pixels) -> Vec<u8> {
    let quality = settings.quality;
    let precision = precision_of(settings.format.number());
    let colors = |modes| colors(pixels, modes, quality);
    let channel = |index: usize, precision| {
        each_block(&pixels.floats(), pixels.width, |block| {
            search_channel(&block.map(|texel| texel[index]), precision, quality).pack()
        })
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
        return each_block(&texels, pixels.width, |block| {
            search_color(block, modes, quality).pack()
        });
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

fn each_block<T: Copy>(
    texels: &[T],
    width: u32,
    encode_block: impl Fn(&Block<T>) -> [u8; 8],
) -> Vec<u8> {
    let width = width as usize;
    let mut blocks = Vec::with_capacity(texels.len() / 2);
    for band in texels.chunks_exact(4 * width) {
        for left in (0..width).step_by(4) {
            blocks.extend(encode_block(&from_fn(|i| band[i / 4 * width + left + i % 4])));
        }
    }
    blocks
}

/// Joins two runs of 64-bit words into 128-bit blocks.
fn interleave(first: &[u8], second: &[u8]) -> Vec<u8> {
    let words = first.as_chunks::<8>().0.iter().zip(second.as_chunks::<8>().0);
    words.flat_map(|(first, second)| [*first, *second]).flatten().collect()
}
