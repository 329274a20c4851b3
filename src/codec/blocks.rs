//! Between rows of texels and rows of 4x4 blocks. Images are a whole number of blocks.

/// A block's texels, row by row.
pub(super) type Block<T> = [T; 16];

/// Decodes each block into its place in an image that is `width` texels wide.
pub(super) fn assemble<Encoded, T: Copy + Default>(
    blocks: &[Encoded],
    width: u32,
    decode_block: impl Fn(&Encoded) -> Block<T>,
) -> Vec<T> {
    let width = width as usize;
    let mut texels = vec![T::default(); blocks.len() * 16];
    for (band, blocks) in texels.chunks_exact_mut(width * 4).zip(blocks.chunks_exact(width / 4)) {
        for (column, block) in blocks.iter().enumerate() {
            for (y, row) in decode_block(block).as_chunks::<4>().0.iter().enumerate() {
                band[y * width + column * 4..][..4].copy_from_slice(row);
            }
        }
    }
    texels
}

/// The blocks of an image that is `width` texels wide, row by row.
pub(super) fn split<T: Copy>(texels: &[T], width: u32) -> impl Iterator<Item = Block<T>> {
    let width = width as usize;
    texels.chunks_exact(4 * width).flat_map(move |band| {
        let block = move |left| std::array::from_fn(|i| band[i / 4 * width + left + i % 4]);
        (0..width).step_by(4).map(block)
    })
}
