//! Texels that were wholly opaque or wholly clear, and are no longer. An engine may sort or blend them.

use rayon::prelude::*;

use super::bands::bands;
use super::survey::uses_alpha;
use crate::codec::Decoded;
use crate::notice::Notice;
use crate::texture::{Raster, Texture};

/// Counts them in the top level of `stored`, which may have come from any encoder.
pub(crate) fn alpha_drift_notice(reference: &Texture, stored: &Texture) -> Option<Notice> {
    let top = |texture: &Texture| texture.with_levels(1).shape();
    if !stored.channels().has_alpha()
        || !stored.format().is_compressed()
        || top(reference) != top(stored)
    {
        return None;
    }
    let count = |(surface, rect)| {
        let [before, after] =
            [reference, stored].map(|texture| Decoded::shown(texture, surface).read(rect));
        let (before, after) = (before.bytes(), after.bytes());
        let left = |extreme| {
            before
                .iter()
                .zip(after.iter())
                .filter(|(before, after)| before[3] == extreme && after[3] != extreme)
                .count() as u64
        };
        [left(255), left(0)]
    };
    let [opaque, clear] = bands(reference.shape(), 0)
        .into_par_iter()
        .map(count)
        .reduce(|| [0; 2], |a, b| [a[0] + b[0], a[1] + b[1]]);
    (opaque + clear > 0).then_some(Notice::AlphaDrifted { format: stored.format(), opaque, clear })
}

/// As [`alpha_drift_notice`] for our own encoders, which keep an opaque source opaque.
pub(crate) fn encoded_alpha_drift_notice(reference: &Texture, encoded: &Texture) -> Option<Notice> {
    uses_alpha(reference).then(|| alpha_drift_notice(reference, encoded)).flatten()
}
