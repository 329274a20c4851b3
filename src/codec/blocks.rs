//! Between rows of texels and rows of 4x4 blocks. Images are a whole number of blocks.

use std::collections::HashMap;

use fearless_simd::prelude::*;
use fearless_simd::{mask32x16, u32x16};
use foldhash::fast::RandomState;

/// A block's texels, row by row.
pub(super) type Block<T> = [T; 16];

/// Decodes each block into its place in an image that is `width` texels wide.
#[inline(always)]
pub(super) fn assemble<Encoded, T: Copy + Default>(
    blocks: &[Encoded],
    width: u32,
    decode_block: impl Fn(&Encoded) -> Block<T>,
) -> Vec<T> {
    let width = width as usize;
    let mut texels = vec![T::default(); blocks.len() * 16];
    for (band, blocks) in texels.chunks_exact_mut(width * 4).zip(blocks.chunks_exact(width / 4)) {
        let (upper, lower) = band.as_chunks_mut::<4>().0.split_at_mut(width / 2);
        let ((first, second), (third, fourth)) =
            (upper.split_at_mut(width / 4), lower.split_at_mut(width / 4));
        for (block, (((first, second), third), fourth)) in
            blocks.iter().zip(first.iter_mut().zip(second).zip(third).zip(fourth))
        {
            let decoded = decode_block(block);
            let rows = decoded.as_chunks().0;
            (*first, *second, *third, *fourth) = (rows[0], rows[1], rows[2], rows[3]);
        }
    }
    texels
}

/// The blocks of an image that is `width` texels wide, row by row.
pub(super) fn split<T: Copy>(texels: &[T], width: u32) -> impl Iterator<Item = Block<T>> {
    let width = width as usize;
    texels.chunks_exact(4 * width).flat_map(move |band| {
        let row = move |start: usize| *band[start..].first_chunk::<4>().expect("whole blocks");
        let block = move |left: usize| {
            let rows = [row(left), row(width + left), row(2 * width + left), row(3 * width + left)];
            *rows.as_flattened().first_chunk().expect("four rows of four")
        };
        (0..width).step_by(4).map(block)
    })
}

/// Runs `encode` on one of each kind of block, since flat areas and padding repeat a few many times.
pub(super) fn encode_distinct<T: Copy>(
    texels: &[[u8; 4]],
    width: u32,
    encode: impl FnOnce(&[Block<[u8; 4]>]) -> Vec<T>,
) -> Vec<T> {
    let count = texels.len() / 16;
    let (mut distinct, mut places) = (Vec::with_capacity(count), Vec::with_capacity(count));
    let mut known = HashMap::with_capacity_and_hasher(count, RandomState::default());
    split(texels, width).for_each(|block| {
        places.push(*known.entry(bytemuck::cast::<_, [u64; 8]>(block)).or_insert_with(|| {
            distinct.push(block);
            distinct.len() - 1
        }));
    });
    let encoded = encode(&distinct);
    places.into_iter().map(|place| encoded[place]).collect()
}

#[inline(always)]
pub(super) fn with_alpha(colors: Block<[u8; 4]>, alphas: Block<u32>) -> Block<[u8; 4]> {
    let mut words: [u32; 16] = bytemuck::cast(colors);
    for index in 0..16 {
        words[index] = (u32::from_le(words[index]) & 0x00ff_ffff | alphas[index] << 24).to_le();
    }
    bytemuck::cast(words)
}

/// The masks for [`has_bit`], from the number of each texel's bit.
pub(super) const fn bit_masks(mut bits: Block<u32>) -> Block<u32> {
    let mut texel = 0;
    while texel < 16 {
        bits[texel] = 1 << bits[texel];
        texel += 1;
    }
    bits
}

/// For each texel, whether `word` has the bit that `masks` gives for it.
#[inline(always)]
pub(super) fn has_bit<S: Simd>(simd: S, word: u32, masks: Block<u32>) -> mask32x16<S> {
    let masks = u32x16::load_array(simd, masks);
    (masks & word).simd_eq(masks)
}

/// Joins two runs of 64-bit words into 128-bit blocks.
pub(super) fn interleave(first: &[[u8; 8]], second: &[[u8; 8]]) -> Vec<u8> {
    first.iter().zip(second).flat_map(|(first, second)| [*first, *second]).flatten().collect()
}
