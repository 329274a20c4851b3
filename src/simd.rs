//! Running a kernel with the best vector instructions that the processor has.
//!
//! Only code that is inlined into the kernel gets them, hence `#[inline(always)]` throughout. Kernels
//! use no fused multiply-add and no approximate instruction, so every processor gives the same result.

use fearless_simd::f32x16;
use fearless_simd::prelude::*;

/// Evaluates `$kernel` with `$simd` as the token for explicit vector types. Plain loops in it are
/// vectorised by the compiler.
macro_rules! vectorized {
    ($simd:pat => $kernel:expr) => {
        fearless_simd::dispatch!(fearless_simd::Level::new(), $simd => $kernel)
    };
}
pub(crate) use vectorized;

/// The first lane that holds `value`.
#[inline(always)]
pub(crate) fn lane_of<S: Simd>(values: f32x16<S>, value: f32) -> usize {
    values.simd_eq(value).to_bitmask().trailing_zeros() as usize % 16
}
