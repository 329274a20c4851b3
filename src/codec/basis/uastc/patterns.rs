//! The partition shapes that ASTC and BC7 have in common, which are the only ones UASTC allows.

use std::sync::LazyLock;

use crate::codec::astc;

#[derive(Clone, Copy)]
pub(in crate::codec::basis) struct Pattern {
    /// Each texel's partition, row by row.
    shape: [u8; 16],
    pub astc_seed: u16,
    pub bc7_partition: u8,
}

impl Pattern {
    pub const WHOLE: Self = Self { shape: [0; 16], astc_seed: 0, bc7_partition: 0 };

    pub fn partition(self, texel: usize) -> usize {
        self.shape[texel].into()
    }

    /// The first texel of each partition is its anchor.
    pub fn is_anchor(self, texel: usize) -> bool {
        (0..texel).all(|earlier| self.shape[earlier] != self.shape[texel])
    }
}

pub(in crate::codec::basis) type Patterns = LazyLock<Vec<Pattern>>;

fn patterns<const N: usize>(count: u32, seeds: [u16; N], partitions: [u8; N]) -> Vec<Pattern> {
    let pattern = |(astc_seed, bc7_partition)| {
        let shape = astc::pattern(u32::from(astc_seed), count, [4, 4, 1]);
        Pattern { shape: std::array::from_fn(|texel| shape[texel] as u8), astc_seed, bc7_partition }
    };
    seeds.into_iter().zip(partitions).map(pattern).collect()
}

/// Two partitions in both formats.
pub(in crate::codec::basis) static TWO: Patterns = LazyLock::new(|| {
    let astc_seeds = [
        28, 20, 16, 29, 91, 9, 107, 72, 149, 204, 50, 114, 496, 17, 78, 39, 252, 828, 43, 156, 116,
        210, 476, 273, 684, 359, 246, 195, 694, 524,
    ];
    let bc7_partitions = [
        0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 17, 18, 19, 20, 21, 22, 23, 24, 25,
        26, 29, 32, 33, 52,
    ];
    patterns(2, astc_seeds, bc7_partitions)
});

/// Three partitions in both formats.
pub(in crate::codec::basis) static THREE: Patterns = LazyLock::new(|| {
    let astc_seeds = [260, 74, 32, 156, 183, 15, 745, 0, 335, 902, 254];
    let bc7_partitions = [4, 8, 9, 10, 11, 12, 13, 20, 35, 36, 57];
    patterns(3, astc_seeds, bc7_partitions)
});

/// Two partitions in ASTC, which BC7 matches with three by giving two of them the same endpoints.
pub(in crate::codec::basis) static MERGED: Patterns = LazyLock::new(|| {
    let astc_seeds = [
        36, 48, 61, 137, 161, 183, 226, 281, 302, 307, 479, 495, 593, 594, 605, 799, 812, 988, 993,
    ];
    let bc7_partitions = [10, 11, 0, 2, 8, 13, 1, 33, 40, 20, 21, 58, 3, 32, 59, 34, 20, 14, 31];
    patterns(2, astc_seeds, bc7_partitions)
});
