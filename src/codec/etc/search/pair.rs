//! The T and H modes: the texels are split into two groups, by hue or by brightness, and each
//! group gives a base colour.

use std::array::from_fn;

use super::texels::{Texels, dot, sum};
use super::{MOVES, Scored, moved, quantize};
use crate::codec::Quality;
use crate::codec::etc::Block;
use crate::codec::etc::color::{DISTANCES, Mode, Pair, Rgb, widen};

#[derive(Clone, Copy, PartialEq)]
enum Shape {
    T,
    H,
}

impl Shape {
    #[inline(always)]
    fn mode(self, pair: Pair) -> Mode {
        if self == Self::T { Mode::T(pair) } else { Mode::H(pair) }
    }

    /// For each index, its base colour and the sign of its distance.
    #[inline(always)]
    fn layout(self) -> [(usize, i16); 4] {
        if self == Self::T { Pair::T_PAINTS } else { Pair::H_PAINTS }
    }
}

#[inline(always)]
pub(super) fn search(texels: &Texels<16>, quality: Quality, best: &mut Scored<Mode>) {
    let thorough = quality == Quality::Best;
    let (brightness, hue) = texels.brightness_and_hue(texels.mean(&texels.weights));
    let widest_hue = hue.into_iter().max_by(|a, b| dot(a, a).total_cmp(&dot(b, b)));
    let widest_hue = widest_hue.unwrap_or_default();
    let shares: &[f32] = if thorough { &[0.0, -0.5, 0.5] } else { &[0.0] };
    for (axis, share) in [&widest_hue, &brightness]
        .into_iter()
        .flat_map(|axis| shares.iter().map(move |share| (axis, *share)))
    {
        // That share of the way from the mean to the furthest texel on its side.
        let threshold = share * axis.iter().map(|value| value * share.signum()).fold(0.0, f32::max);
        let side = |is_above: bool| {
            from_fn(|i| if (axis[i] > threshold) == is_above { texels.weights[i] } else { 0.0 })
        };
        let a = &Group::new(texels, &brightness, side(false));
        let b = &Group::new(texels, &brightness, side(true));
        for (shape, first, second) in [(Shape::T, a, b), (Shape::T, b, a), (Shape::H, a, b)] {
            let spread = match shape {
                Shape::T => 1.4 * second.spread / second.count.max(1.0),
                Shape::H => (a.spread + b.spread) / (a.count + b.count).max(1.0),
            };
            let pair = Pair { bases: [first.base, second.base], distance: distance_near(spread) };
            let mut found = score(texels, shape, pair);
            let [recenter_within, descend_within] = if thorough { [3.0, 1.4] } else { [1.3, 0.0] };
            if found.error < recenter_within * best.error {
                while recenter(texels, shape, &mut found) && thorough {}
            }
            if found.error < descend_within * best.error {
                descend(texels, shape, &mut found);
            }
            best.keep(Scored { value: shape.mode(found.value), error: found.error });
        }
    }
}

struct Group {
    base: Rgb,
    count: f32,
    /// The sum of the texels' distances in brightness from their mean.
    spread: f32,
}

impl Group {
    #[inline(always)]
    fn new(texels: &Texels<16>, brightness: &Block<f32>, weights: Block<f32>) -> Self {
        let count = sum(weights);
        let middle = dot(brightness, &weights) / count.max(1.0);
        let spread = dot(&from_fn(|i| (brightness[i] - middle).abs()), &weights);
        Self { base: texels.mean(&weights).map(|value| quantize(value, 4)), count, spread }
    }
}

#[inline(always)]
fn distance_near(spread: f32) -> u8 {
    DISTANCES.windows(2).filter(|pair| f32::from(pair[0] + pair[1]) < 2.0 * spread).count() as u8
}

/// Makes the pair one that can be stored, and measures it.
#[inline(always)]
fn score(texels: &Texels<16>, shape: Shape, mut pair: Pair) -> Scored<Pair> {
    if shape == Shape::H {
        if pair.bases[0] == pair.bases[1] {
            pair.distance |= 1;
        } else if (pair.bases[0] > pair.bases[1]) != (pair.distance & 1 == 1) {
            pair.bases.reverse();
        }
    }
    let widened: [[f32; 3]; 2] = from_fn(|i| from_fn(|c| f32::from(widen(pair.bases[i][c], 4))));
    let (layout, distance) = (shape.layout(), DISTANCES[usize::from(pair.distance)]);
    let changes = from_fn(|index| f32::from(layout[index].1 * distance));
    Scored { value: pair, error: texels.error(from_fn(|index| widened[layout[index].0]), changes) }
}

/// Tries the next distance each way, and says whether one helped.
#[inline(always)]
fn vary_distance(texels: &Texels<16>, shape: Shape, best: &mut Scored<Pair>) -> bool {
    let pair = best.value;
    let mut improved = false;
    for distance in [pair.distance.saturating_sub(1), (pair.distance + 1).min(7)] {
        improved |= best.keep(score(texels, shape, Pair { distance, ..pair }));
    }
    improved
}

/// Moves each base to the middle of the texels that chose it, and says whether that helped.
#[inline(always)]
fn recenter(texels: &Texels<16>, shape: Shape, best: &mut Scored<Pair>) -> bool {
    let (pair, layout) = (best.value, shape.layout());
    let indices = texels.nearest(shape.mode(pair).paints(0, texels.opaque).unwrap_or_default());
    let chosen: Block<(usize, i16)> = from_fn(|i| layout[usize::from(indices[i])]);
    let distance = DISTANCES[usize::from(pair.distance)];
    let changes = from_fn(|i| f32::from(chosen[i].1 * distance));
    let bases = from_fn(|base| {
        let weights = from_fn(|i| if chosen[i].0 == base { texels.weights[i] } else { 0.0 });
        let change = dot(&changes, &weights) / sum(weights).max(1.0);
        texels.mean(&weights).map(|value| quantize(value - change, 4))
    });
    best.keep(score(texels, shape, Pair { bases, ..pair })) | vary_distance(texels, shape, best)
}

/// Moves one base or the distance for as long as that helps.
#[inline(always)]
fn descend(texels: &Texels<16>, shape: Shape, best: &mut Scored<Pair>) {
    loop {
        let mut improved = vary_distance(texels, shape, best);
        for base in 0..2 {
            for by in MOVES {
                let mut pair = best.value;
                pair.bases[base] = moved(pair.bases[base], by, 4);
                improved |= best.keep(score(texels, shape, pair));
            }
        }
        if !improved {
            return;
        }
    }
}
