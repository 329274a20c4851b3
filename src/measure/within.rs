//! Figures over only the texels and channels that a model uses.

use rayon::prelude::*;

use super::{ErrorMeasure, Scale, error_map, tiles};
use crate::codec::Decoded;
use crate::texture::{Channels, Raster, Rect, SurfaceId, Texture};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Within {
    /// `None` if they are identical.
    pub psnr: Option<f64>,
    pub flip: Option<f64>,
}

/// Of the top levels, which are of one size. `is_used` is by texel, row by row.
pub(crate) fn within(
    reference: &Texture,
    candidate: &Texture,
    is_used: &[bool],
    channels: Channels,
    with_flip: bool,
) -> Within {
    let top = SurfaceId::default();
    let (a, b) =
        (Decoded::shown(reference, top), Decoded::shown(candidate, top).in_terms_of(reference));
    let scale = Scale::of(reference, top, channels);
    let sums_of = |tile: Rect| {
        let (first, second, mut sums) = (a.read(tile), b.read(tile), [0.0; 3]);
        let flips = if with_flip {
            error_map(&a, &b, tile, &scale, ErrorMeasure::Flip)
        } else {
            Vec::new()
        };
        let (first, second) = (first.floats(), second.floats());
        let used = tile
            .positions()
            .enumerate()
            .filter(|(_, [x, y])| is_used[*y as usize * reference.width() as usize + *x as usize]);
        for (texel, _) in used {
            let misses =
                (0..4).filter(|it| channels.0[*it]).map(|it| first[texel][it] - second[texel][it]);
            sums[0] += 1.0;
            sums[1] += misses.map(|miss| f64::from(miss).powi(2)).sum::<f64>();
            sums[2] += flips.get(texel).map_or(0.0, |flip| f64::from(*flip));
        }
        sums
    };
    let sums: Vec<[f64; 3]> = Vec::from_iter(tiles(Rect::of_size(a.size()), [1, 1]))
        .into_par_iter()
        .map(sums_of)
        .collect();
    let [count, squares, flips] = [0, 1, 2].map(|it| sums.iter().map(|sums| sums[it]).sum::<f64>());
    let values = count * channels.0.iter().filter(|it| **it).count() as f64;
    Within {
        // Filtering in floats leaves far less than a step on an even picture.
        psnr: (squares > 1e-9 * values).then(|| 10.0 * (values / squares).log10()),
        flip: with_flip.then(|| flips / count.max(1.0)),
    }
}
