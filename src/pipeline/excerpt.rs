//! Patches of a texture, which tell quickly how all of it would fare along a format's trade.

use super::{Encoded, Encoding, Progress, Reference, Variant, score};
use crate::codec::{Decoded, plain};
use crate::error::Result;
use crate::texture::{Raster, Rect, Scheme, Shape, Texture};

/// Nearly every footprint divides both sides.
const PATCH: [u32; 2] = [240, 120];

pub(super) struct Excerpt {
    reference: Reference,
    /// How many times its texels the whole has, with every mip.
    factor: f64,
    /// The same with no mips, which a picture's file does not hold.
    top_factor: f64,
}

impl Excerpt {
    /// About an eighth of the top level.
    pub fn of(reference: &Reference) -> Result<Self> {
        const GOLDEN_RATIO: f64 = 0.618_033_988_749_895;
        let (texture, shape) = (&reference.texture, reference.texture.shape());
        let size = shape.surface_size(0);
        let [width, height] = [0, 1].map(|axis| PATCH[axis].min(size[axis]));
        let corners = || {
            (0..size[1] / height)
                .flat_map(move |y| (0..size[0] / width).map(move |x| [x * width, y * height]))
        };
        let patches: Vec<_> =
            shape.surfaces(0).flat_map(|surface| corners().map(move |at| (surface, at))).collect();
        let count = (patches.len() / 8).clamp(4, 20);
        let excerpt = match texture.format().scheme() {
            Scheme::Plain(layout) if patches.len() > count + 1 => {
                // One from each part of the list, in no step that the texture's own pattern could share.
                let bytes = (0..count).flat_map(|part| {
                    let place =
                        (part as f64 + (0.5 + part as f64 * GOLDEN_RATIO).fract()) / count as f64;
                    let (surface, [x, y]) = patches[(place * patches.len() as f64) as usize];
                    let pixels =
                        Decoded::stored(texture, surface).read(Rect::new(x, y, width, height));
                    plain::encode(layout, texture.format().number(), &pixels)
                });
                let stacked = Shape::flat(width, height * count as u32);
                let mut stacked = Texture::new(
                    texture.format(),
                    stacked,
                    texture.color_space,
                    vec![bytes.collect()],
                )?;
                (stacked.presentation, stacked.tags) = (texture.presentation, texture.tags);
                stacked
            }
            _ => texture.with_levels(1),
        };
        let factor = texture.stored_bytes() as f64 / excerpt.stored_bytes() as f64;
        let top_factor =
            texture.with_levels(1).stored_bytes() as f64 / excerpt.stored_bytes() as f64;
        Ok(Self { reference: reference.with_texture(excerpt), factor, top_factor })
    }

    pub fn encode(&self, variant: Variant, progress: &Progress) -> Result<(Encoding, Encoded)> {
        let encoding = Encoding::new(&self.reference, Variant { aim: None, ..variant })?;
        encoding.run(progress).map(|encoded| (encoding, encoded))
    }

    /// That of the whole texture, going by `encoded`.
    pub fn download_bytes(&self, encoded: &Encoded) -> Result<f64> {
        let factor =
            if encoded.texture.format().is_picture() { self.top_factor } else { self.factor };
        Ok(encoded.download_bytes()? as f64 * factor)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct CurvePoint {
    /// On the [trade](crate::codec::EncodeSettings::at_rate_setting).
    pub place: f32,
    pub download_bytes: f64,
    /// As [`super::Trial::score`].
    pub score: f64,
}

/// About what a variant gives at each lambda or ETC1S quality, from the best picture down.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Curve(pub Vec<CurvePoint>);

impl Curve {
    pub fn of(reference: &Reference, variant: Variant, progress: &Progress) -> Result<Self> {
        let places: &[f32] = match variant.settings.has_rdo() {
            true => &[0.0, 0.3, 0.42, 0.53, 0.64, 0.76, 0.88, 1.0],
            false => &[0.0, 0.25, 0.5, 0.75, 0.94, 1.0],
        };
        let excerpt = Excerpt::of(reference)?;
        let point = |(index, place): (usize, &f32)| {
            let variant = Variant { settings: variant.settings.at_rate_setting(*place), ..variant };
            let (_, encoded) = excerpt.encode(variant, &progress.part(index, places.len()))?;
            // A lossless point has no place on a plot.
            let score = score(&excerpt.reference, &encoded, 1, |_| false)?.score.min(100.0);
            Ok(CurvePoint {
                place: *place,
                download_bytes: excerpt.download_bytes(&encoded)?,
                score,
            })
        };
        places.iter().enumerate().map(point).collect::<Result<_>>().map(Self)
    }

    pub fn at(&self, place: f32) -> CurvePoint {
        let after = self.0.partition_point(|it| it.place < place).clamp(1, self.0.len() - 1);
        let (from, to) = (self.0[after - 1], self.0[after]);
        let share = f64::from((place - from.place) / (to.place - from.place));
        let download_bytes =
            from.download_bytes * (to.download_bytes / from.download_bytes).powf(share);
        CurvePoint { place, download_bytes, score: from.score + (to.score - from.score) * share }
    }

    /// Moved to pass through a point that was measured on the whole texture.
    pub fn through(&self, measured: CurvePoint) -> Self {
        let own = self.at(measured.place);
        let (factor, rise) =
            (measured.download_bytes / own.download_bytes, measured.score.min(100.0) - own.score);
        let moved = |it: &CurvePoint| CurvePoint {
            download_bytes: it.download_bytes * factor,
            score: (it.score + rise).max(0.0),
            ..*it
        };
        Self(self.0.iter().map(moved).collect())
    }
}
