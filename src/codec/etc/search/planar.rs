//! The planar mode: a least-squares gradient for each channel.

use std::array::from_fn;

use super::texels::{Texels, dot, sum};
use super::{Scored, in_steps, quantize};
use crate::codec::Quality;
use crate::codec::etc::Block;
use crate::codec::etc::color::{Mode, PLANAR_BITS, planar_value, widen};

/// The gradient with each value rounded to the nearest.
#[inline(always)]
pub(super) fn estimate(texels: &Texels<16>) -> Scored<Mode> {
    by_channel(texels, |ideal, bits, score| score(ideal.map(|value| quantize(value, bits))))
}

/// The gradient with its values rounded whichever way gives the least error.
#[inline(always)]
pub(super) fn refine(texels: &Texels<16>, quality: Quality) -> Scored<Mode> {
    let (width, round_down): (u8, f32) = if quality == Quality::Best { (3, 0.5) } else { (2, 0.0) };
    by_channel(texels, |ideal, bits, score| {
        let least = ideal.map(|value| (in_steps(value, bits) - round_down) as u8);
        let mut best = Scored::unscored(least);
        for origin in 0..width {
            for horizontal in 0..width {
                for vertical in 0..width {
                    let steps = [origin, horizontal, vertical];
                    best.keep(score(from_fn(|i| (least[i] + steps[i]).min((1 << bits) - 1))));
                }
            }
        }
        best
    })
}

/// One channel's origin, horizontal and vertical values.
type Corners = [u8; 3];

#[inline(always)]
fn by_channel(
    texels: &Texels<16>,
    choose: impl Fn([f32; 3], u32, &dyn Fn(Corners) -> Scored<Corners>) -> Scored<Corners>,
) -> Scored<Mode> {
    let channels: [_; 3] = from_fn(|c| {
        let (values, bits) = (&texels.channels[c], PLANAR_BITS[c]);
        choose(fit(values), bits, &|corners| {
            let widened = corners.map(|corner| i16::from(widen(corner, bits)));
            let decoded: Block<i16> = from_fn(|texel| planar_value(widened, texel));
            let misses = from_fn(|texel| f32::from(decoded[texel]) - values[texel]);
            Scored { value: corners, error: dot::<16>(&misses, &misses) }
        })
    });
    Scored {
        value: Mode::Planar(from_fn(|corner| from_fn(|c| channels[c].value[corner]))),
        error: channels.iter().map(|channel| channel.error).sum(),
    }
}

#[inline(always)]
fn fit(values: &Block<f32>) -> [f32; 3] {
    // The squares of either coordinate, taken from the block's centre, sum to 20.
    let slope_x = dot(values, &from_fn(|texel| (texel % 4) as f32 - 1.5)) / 20.0;
    let slope_y = dot(values, &from_fn(|texel| (texel / 4) as f32 - 1.5)) / 20.0;
    let origin = sum(*values) / 16.0 - 1.5 * (slope_x + slope_y);
    [origin, origin + 4.0 * slope_x, origin + 4.0 * slope_y]
}
