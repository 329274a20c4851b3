//! Partition patterns. ASTC has no table of shapes: it computes them from a ten-bit seed.

use super::grid::texel_positions;

/// Each partition gets a sawtooth wave with a slope drawn from the seed, and a texel belongs to
/// the partition whose wave is highest there.
pub(in crate::codec) fn pattern(seed: u32, count: u32, footprint: [u32; 3]) -> Vec<usize> {
    let random = hash(seed + (count - 1) * 1024);
    let mut shifts = [if seed & 2 != 0 { 4 } else { 5 }, if count == 3 { 6 } else { 5 }];
    if seed & 1 == 0 {
        shifts.reverse();
    }
    let shifts = [shifts[0], shifts[1], shifts[usize::from(seed & 16 == 0)]];
    // Where in the random number each wave finds its slopes along x, y and z, and its phase.
    let waves = [([0, 4, 26], 14), ([8, 12, 30], 10), ([16, 20, 18], 6), ([24, 28, 22], 2)];
    let scale = if footprint.iter().product::<u32>() < 31 { 2 } else { 1 };
    let partition = |texel: [u32; 3]| {
        let height = |partition: &usize| {
            let (slopes, phase) = waves[*partition];
            let slope =
                |axis: usize| (random.rotate_right(slopes[axis]) & 15).pow(2) >> shifts[axis];
            ((0..3).map(|axis| slope(axis) * texel[axis] * scale).sum::<u32>() + (random >> phase))
                % 64
        };
        // In reverse, so that a tie goes to the first.
        (0..count as usize).rev().max_by_key(height).unwrap_or(0)
    };
    texel_positions(footprint).map(partition).collect()
}

fn hash(mut value: u32) -> u32 {
    value ^= value >> 15;
    value = value.wrapping_mul(0xEEDE_0891);
    value ^= value >> 5;
    value = value.wrapping_add(value << 16);
    value ^= value >> 7;
    value ^= value >> 3;
    value ^= value << 6;
    value ^ value >> 17
}
