//! What an entropy coder spends on a symbol.

/// For one that comes up `count` times in `total`. It is good to a hundredth of a bit, and unlike a
/// library's logarithm it is the same on every machine.
pub(super) fn bits(count: f32, total: f32) -> f32 {
    let odds = (total / count).max(1.0).to_bits();
    let fraction = (odds & 0x7f_ffff) as f32 / (1 << 23) as f32;
    ((odds >> 23) - 127) as f32 + fraction + 0.344 * fraction * (1.0 - fraction)
}
