//! Where a surface's blocks lie, in the image and in memory.

use crate::texture::Format;

/// At least 2x2 blocks, which wrap around at the edges.
#[derive(Clone, Copy, Debug)]
pub(super) struct Grid {
    /// 4 at 4 bpp and 8 at 2 bpp. The height is always 4.
    pub block_width: u32,
    pub columns: u32,
    pub rows: u32,
}

impl Grid {
    pub fn new(format: Format, [width, height]: [u32; 2]) -> Self {
        let [columns, rows, _] = format.block_counts([width, height, 1]);
        Self { block_width: format.block_size()[0], columns, rows }
    }

    pub fn block_size(self) -> [u32; 2] {
        [self.block_width, 4]
    }

    /// The cell that is at most one step away.
    pub fn step(self, [column, row]: [u32; 2], [right, down]: [i32; 2]) -> [u32; 2] {
        [
            (column + self.columns).wrapping_add_signed(right) % self.columns,
            (row + self.rows).wrapping_add_signed(down) % self.rows,
        ]
    }

    /// A texel's cell, and its place in that.
    pub fn locate(self, [x, y]: [u32; 2]) -> ([u32; 2], [u32; 2]) {
        ([x >> self.block_width.trailing_zeros(), y / 4], [x & (self.block_width - 1), y % 4])
    }

    /// The four cells whose centres surround a texel, with their bilinear shares in 32nds.
    /// Nothing is wrapped, so the texel must be at least half a block from the origin.
    pub fn corners(self, [x, y]: [u32; 2]) -> [([u32; 2], u32); 4] {
        let ([column, row], [right, down]) = self.locate([x - self.block_width / 2, y - 2]);
        let right = if self.block_width == 4 { 2 * right } else { right };
        [
            ([column, row], (8 - right) * (4 - down)),
            ([column + 1, row], right * (4 - down)),
            ([column, row + 1], (8 - right) * down),
            ([column + 1, row + 1], right * down),
        ]
    }

    /// The bits of row and column alternate, the row's lowest, until the shorter side runs out.
    pub fn morton_index(self, [column, row]: [u32; 2]) -> usize {
        let shared = self.columns.min(self.rows).ilog2();
        let (column, row) = (column as usize, row as usize);
        let pairs = (0..shared).map(|bit| (row >> bit & 1 | (column >> bit & 1) << 1) << (2 * bit));
        pairs.sum::<usize>() | (column | row) >> shared << (2 * shared)
    }
}
