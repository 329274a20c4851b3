//! The partition shapes that ASTC and BC7 have in common, which are the only ones UASTC allows.

#[derive(Clone, Copy)]
pub(super) struct Pattern {
    /// One hex digit for each texel's partition, so that a literal reads row by row.
    shape: u64,
    pub astc_seed: u16,
    pub bc7_partition: u8,
}

impl Pattern {
    pub const WHOLE: Self = pattern(0, 0, 0);

    pub fn partition(self, texel: usize) -> usize {
        (self.shape >> (60 - 4 * texel) & 15) as usize
    }

    /// The first texel of each partition is its anchor.
    pub fn is_anchor(self, texel: usize) -> bool {
        (0..texel).all(|earlier| self.partition(earlier) != self.partition(texel))
    }
}

const fn pattern(shape: u64, astc_seed: u16, bc7_partition: u8) -> Pattern {
    Pattern { shape, astc_seed, bc7_partition }
}

/// Two partitions in both formats.
pub(super) const TWO: [Pattern; 30] = [
    pattern(0x0011_0011_0011_0011, 28, 0),
    pattern(0x0001_0001_0001_0001, 20, 1),
    pattern(0x1000_1000_1000_1000, 16, 2),
    pattern(0x0001_0011_0011_0111, 29, 3),
    pattern(0x1111_1110_1110_1100, 91, 4),
    pattern(0x0011_0111_0111_1111, 9, 5),
    pattern(0x1110_1100_1000_0000, 107, 6),
    pattern(0x1111_1110_1100_1000, 72, 7),
    pattern(0x0000_0000_0001_0011, 149, 8),
    pattern(0x1100_1000_0000_0000, 204, 9),
    pattern(0x0000_0001_0111_1111, 50, 10),
    pattern(0x1111_1111_1110_1000, 114, 11),
    pattern(0x1110_1000_0000_0000, 496, 12),
    pattern(0x1111_1111_0000_0000, 17, 13),
    pattern(0x0000_1111_1111_1111, 78, 14),
    pattern(0x1111_1111_1111_0000, 39, 15),
    pattern(0x1000_1110_1111_1111, 252, 17),
    pattern(0x1111_1111_0111_0001, 828, 18),
    pattern(0x0111_0011_0001_0000, 43, 19),
    pattern(0x0011_0001_0000_0000, 156, 20),
    pattern(0x0000_1000_1100_1110, 116, 21),
    pattern(0x1111_1111_0111_0011, 210, 22),
    pattern(0x1000_1100_1100_1110, 476, 23),
    pattern(0x0011_0001_0001_0000, 273, 24),
    pattern(0x1111_0111_0111_0011, 684, 25),
    pattern(0x0110_0110_0110_0110, 359, 26),
    pattern(0x1111_0000_0000_1111, 246, 29),
    pattern(0x1010_1010_1010_1010, 195, 32),
    pattern(0x1111_0000_1111_0000, 694, 33),
    pattern(0x1001_0011_0110_1100, 524, 52),
];

/// Three partitions in both formats.
pub(super) const THREE: [Pattern; 11] = [
    pattern(0x0000_0000_1122_1122, 260, 4),
    pattern(0x1111_1111_0000_2222, 74, 8),
    pattern(0x1111_0000_0000_2222, 32, 9),
    pattern(0x1111_2222_0000_0000, 156, 10),
    pattern(0x1120_1120_1120_1120, 183, 11),
    pattern(0x0112_0112_0112_0112, 15, 12),
    pattern(0x0211_0211_0211_0211, 745, 13),
    pattern(0x2000_2000_2111_2111, 0, 20),
    pattern(0x2012_2012_2012_2012, 335, 35),
    pattern(0x1111_0000_2222_1111, 902, 36),
    pattern(0x0022_0011_0011_0022, 254, 57),
];

/// Two partitions in ASTC, which BC7 matches with three by giving two of them the same endpoints.
pub(super) const MERGED: [Pattern; 19] = [
    pattern(0x0000_1111_0000_0000, 36, 10),
    pattern(0x0010_0010_0010_0010, 48, 11),
    pattern(0x1100_1100_1000_0000, 61, 0),
    pattern(0x0000_0001_0011_0011, 137, 2),
    pattern(0x1111_1111_0000_1111, 161, 8),
    pattern(0x0100_0100_0100_0100, 183, 13),
    pattern(0x0001_0011_1111_1111, 226, 1),
    pattern(0x0111_0011_0011_0011, 281, 33),
    pattern(0x1100_0000_0011_1100, 302, 40),
    pattern(0x0111_0111_0000_0000, 307, 20),
    pattern(0x0000_0000_1110_1110, 479, 21),
    pattern(0x1100_0000_0000_1100, 495, 58),
    pattern(0x0111_0011_0000_0000, 593, 3),
    pattern(0x0000_0001_1111_1111, 594, 32),
    pattern(0x1111_1111_1111_0110, 605, 59),
    pattern(0x1100_1100_1100_1000, 799, 34),
    pattern(0x1111_1111_1000_1000, 812, 20),
    pattern(0x0011_0110_1100_1000, 988, 14),
    pattern(0x1111_0111_0000_0000, 993, 31),
];
