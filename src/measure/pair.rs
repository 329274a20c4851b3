//! The same window of two images, free of values that would poison a sum.

use crate::texture::{Pixels, Raster, Rect, Texels};

/// What infinity counts as: the largest half float, which is the most that BC6H can store.
const INFINITY_AS: f32 = 65504.0;

/// Beyond this, squares of exposed values could overflow.
const LARGEST: f32 = 1e9;

/// A rectangle of both images with a margin around it, as far as the images go.
pub(super) struct Pair {
    pub a: Pixels,
    pub b: Pixels,
    /// The rectangle that was asked for, in the coordinates of `a` and `b`.
    pub inner: Rect,
}

impl Pair {
    pub fn read(a: &dyn Raster, b: &dyn Raster, rect: Rect, margin: u32) -> Self {
        let outer = rect.grown(margin, a.size());
        Self { a: read_finite(a, outer), b: read_finite(b, outer), inner: rect.relative_to(outer) }
    }

    /// The rows of `inner`, cut from values laid out like `a` and `b`.
    pub fn inner_rows<'a, T>(&self, values: &'a [T]) -> impl Iterator<Item = &'a [T]> + use<'a, T> {
        let inner = self.inner;
        let rows = values.chunks_exact(self.a.width as usize);
        rows.skip(inner.y as usize)
            .take(inner.height as usize)
            .map(move |row| &row[inner.x as usize..inner.right() as usize])
    }
}

pub(super) fn read_finite(raster: &dyn Raster, rect: Rect) -> Pixels {
    let mut pixels = raster.read(rect);
    if let Texels::Float(texels) = &mut pixels.texels {
        for value in texels.as_flattened_mut() {
            *value = if value.is_nan() {
                0.0
            } else if value.is_infinite() {
                INFINITY_AS.copysign(*value)
            } else {
                value.clamp(-LARGEST, LARGEST)
            };
        }
    }
    pixels
}
