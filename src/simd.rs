//! Running a kernel with the best vector instructions that the processor has.
//!
//! Only code that is inlined into the kernel gets them, hence `#[inline(always)]` throughout. Kernels
//! use no fused multiply-add and no approximate instruction, so every processor gives the same result.

use fearless_simd::f32x16;
use fearless_simd::prelude::*;

/// Evaluates `$kernel` with `$simd` as the token for explicit vector types. Plain loops in it are
/// vectorised by the compiler.
#[cfg(not(target_arch = "x86_64"))]
macro_rules! vectorized {
    ($simd:pat => $kernel:expr) => {
        fearless_simd::dispatch!(fearless_simd::Level::new(), $simd => $kernel)
    };
}

/// Each instruction set is another copy of every kernel to compile. So SSE4.2 is left out, and
/// only a fully optimised build has AVX-512, as `build.rs` says.
#[cfg(target_arch = "x86_64")]
macro_rules! vectorized {
    ($simd:pat => $kernel:expr) => {{
        let level = fearless_simd::Level::new();
        match (level.as_avx512(), level.as_avx2(), level.as_sse2()) {
            #[cfg(avx512_kernels)]
            (Some(token), ..) => $crate::simd::vectorized!(token, $simd => $kernel),
            (_, Some(token), _) => $crate::simd::vectorized!(token, $simd => $kernel),
            (.., Some(token)) => $crate::simd::vectorized!(token, $simd => $kernel),
            _ => unreachable!("every x86-64 processor has SSE2"),
        }
    }};
    ($token:ident, $simd:pat => $kernel:expr) => {
        fearless_simd::Simd::vectorize($token, #[inline(always)] || {
            let $simd = $token;
            $kernel
        })
    };
}
pub(crate) use vectorized;

/// As `vectorized`, for work on a single block, which is not worth a copy for each instruction set.
macro_rules! unhurried {
    ($simd:pat => $kernel:expr) => {{
        #[cfg(target_arch = "x86_64")]
        let result = {
            let token = fearless_simd::Level::new().as_sse2().expect("every x86-64 processor has SSE2");
            $crate::simd::vectorized!(token, $simd => $kernel)
        };
        #[cfg(not(target_arch = "x86_64"))]
        let result = $crate::simd::vectorized!($simd => $kernel);
        result
    }};
}
pub(crate) use unhurried;

/// The first lane that holds `value`.
#[inline(always)]
pub(crate) fn lane_of<S: Simd>(values: f32x16<S>, value: f32) -> usize {
    values.simd_eq(value).to_bitmask().trailing_zeros() as usize % 16
}
