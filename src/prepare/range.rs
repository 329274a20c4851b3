//! Numbers outside 0 to 1, such as heights in metres, brought into it.

use ordered_float::OrderedFloat;
use rayon::prelude::*;

use super::bands::bands;
use super::{Role, informative_channels, is_precise};
use crate::codec::Decoded;
use crate::error::{Error, Result};
use crate::texture::{Raster, Texture};

/// Lossy EXR compression overshoots 0 and 1 by less than this share of the values' span.
const OVERSHOOT: f32 = 0.01;

/// The source values that 0 and 1 stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Range([OrderedFloat<f32>; 2]);

impl Range {
    pub fn new([least, most]: [f32; 2]) -> Result<Self> {
        if least < most && (most - least).is_finite() {
            Ok(Self([least, most].map(OrderedFloat)))
        } else {
            Err(Error::usage("a range is two numbers, the lesser first, such as 120,2400"))
        }
    }

    pub fn ends(self) -> [f32; 2] {
        self.0.map(|end| end.0)
    }

    /// The extremes of a float texture's colour channels, unless they lie within 0 to 1.
    pub(super) fn beyond_unit(texture: &Texture) -> Option<Self> {
        if !texture.is_float() {
            return None;
        }
        // Green and blue that only repeat red, or hold one value, are no part of the range.
        let content = informative_channels(texture, Role::Height);
        let colors = content.colors().last().map_or(1, |last| last + 1);
        let none = [f32::MAX, f32::MIN];
        let join = |a: [f32; 2], b: [f32; 2]| [a[0].min(b[0]), a[1].max(b[1])];
        let of_band = |(surface, rect)| {
            let pixels = Decoded::shown(texture, surface).read(rect);
            let values = pixels.floats();
            let finite =
                values.iter().flat_map(|texel| &texel[..colors]).filter(|value| value.is_finite());
            finite.fold(none, |ends, value| join(ends, [*value; 2]))
        };
        let [least, most] =
            bands(texture.shape(), 0).into_par_iter().map(of_band).reduce(|| none, join);
        let slack = OVERSHOOT * (most - least);
        let is_beyond = least <= most && (least < -slack || most > 1.0 + slack);
        // Level ground still needs two ends.
        let most = if most > least { most } else { least + least.abs().max(1.0) };
        Self::new([least, most]).ok().filter(|_| is_beyond)
    }

    /// What takes a value of `source` to its place in the range.
    pub(super) fn mapping(self, source: &Texture) -> impl Fn(f32) -> f32 + Sync + use<> {
        let [least, most] = self.ends();
        // Ends past 1 can only mean an integer source's own steps.
        let full_scale = match source.is_float() || most <= 1.0 {
            true => 1.0,
            false if is_precise(source) => 65535.0,
            false => 255.0,
        };
        let [low, high] = source.tags.range.unwrap_or([0.0, full_scale]);
        move |value| (low + value * (high - low) - least) / (most - least)
    }
}

impl std::str::FromStr for Range {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (least, most) = text.split_once(',').unwrap_or_default();
        Self::new([least, most].map(|end| end.trim().parse().unwrap_or(f32::NAN)))
    }
}
