//! Running a kernel with the best vector instructions that the processor has.
//!
//! Only code that is inlined into the kernel gets them, hence `#[inline(always)]` throughout. Kernels
//! use no fused multiply-add and no approximate instruction, so every processor gives the same result.

/// Evaluates `$kernel` with `$simd` as the token for explicit vector types. Plain loops in it are
/// vectorised by the compiler.
macro_rules! vectorized {
    ($simd:pat => $kernel:expr) => {
        fearless_simd::dispatch!(fearless_simd::Level::new(), $simd => $kernel)
    };
}
pub(crate) use vectorized;
