//! The straight line through colour space that lies closest to a set of texels.

use fearless_simd::prelude::*;

use super::batch::{Batch, Layout};
use crate::codec::lanes::{HUGE, Lanes, dot, kernel, zero};
use crate::codec::moments::Moments;

/// A partition's endpoints.
#[derive(Clone, Copy)]
pub(super) struct Segment<S: Simd, const C: usize> {
    pub start: [Lanes<S>; C],
    /// From the first endpoint to the second.
    pub span: [Lanes<S>; C],
}

/// A partition's best line, cut off at its outermost texels.
#[derive(Clone, Copy)]
pub(super) struct Fit<S: Simd, const C: usize> {
    pub segment: Segment<S, C>,
    /// The squared distance of the texels from the line.
    pub error: Lanes<S>,
}

impl<S: Simd, const C: usize> Fit<S, C> {
    pub fn new(
        batch: &Batch<S, C>,
        layout: &Layout<S, C>,
        partition: usize,
        moments: &Moments<S, C>,
    ) -> Self {
        let simd = batch.simd;
        kernel!(simd, {
            let (mean, scatter) = (moments.mean(), moments.scatter());
            let shared = scatter.without(&layout.is_second);
            let axis = shared.principal_axis(3);
            // ASTC wants the darker endpoint first.
            let mut brightening = zero(simd);
            for channel in 0..Batch::<S, C>::COLORS {
                brightening += axis.direction[channel] / batch.scale[channel];
            }
            let mut segment = Segment { start: mean, span: [zero(simd); C] };
            for plane in 0..layout.family.planes() {
                let mut direction = layout.in_plane(1, [Lanes::splat(simd, 1.0); C]);
                if plane == 0 {
                    for channel in 0..C {
                        let part = axis.direction[channel];
                        direction[channel] = brightening.simd_lt(0.0).select(-part, part);
                    }
                }
                let middle = dot(&mean, &direction);
                let (mut least, mut most) = (Lanes::splat(simd, HUGE), Lanes::splat(simd, -HUGE));
                for (texel, member) in batch.texels.iter().zip(&layout.members[partition]) {
                    let place = member.simd_gt(0.0).select(dot(texel, &direction), middle);
                    (least, most) = (least.min(place), most.max(place));
                }
                for channel in 0..C {
                    segment.start[channel] += direction[channel] * (least - middle);
                    segment.span[channel] += direction[channel] * (most - least);
                }
            }
            Self { segment, error: (shared.total() - axis.energy).max(0.0) }
        })
    }
}
