//! The parts of an explanation that BC6H and BC7 have in common.

use super::{Indices, blend_formula};
use crate::codec::bc::partitions::{Shape, blend, weights};
use crate::codec::bc::vendor::Step;
use crate::codec::explanation::{Endpoint, Entry, FieldKind, FieldReader, Pick, Ramp};

/// A block's 16 bytes as one number.
pub(super) fn block_bits(bytes: &[u8]) -> u128 {
    u128::from_le_bytes(std::array::from_fn(|index| bytes[index]))
}

pub(super) fn read_partition(reader: &mut FieldReader, shape: Shape, bits: std::ops::Range<u32>) {
    let count = 1 << bits.len();
    reader.read("partition", FieldKind::Partition, bits, |number| {
        let size = |subset| (0..16).filter(|texel| shape.subset_of(*texel) == subset).count();
        let sizes = list((0..shape.subsets).map(size));
        format!(
            "Shape {number} of {count} fixed ones divides the block into subsets of {sizes} texels."
        )
    });
}

/// One subset's line. `ends` are its endpoints as integers, and `color` shows such integers.
pub(super) fn ramp<const N: usize>(
    shape: Shape,
    subset: usize,
    endpoints: [Endpoint; 2],
    [first, second]: [[i32; N]; 2],
    index_bits: u32,
    color: impl Fn([i32; N]) -> [f32; 4],
) -> Ramp {
    let entry = |&weight: &i32| Entry {
        color: color(std::array::from_fn(|channel| blend(first[channel], second[channel], weight))),
        formula: blend_formula("endpoint", 2 * subset, Step { part: weight, parts: 64 }),
    };
    Ramp {
        name: if shape.subsets == 1 { String::new() } else { format!("Subset {subset}") },
        endpoints: endpoints.into(),
        palette: weights(index_bits).iter().map(entry).collect(),
    }
}

/// Reads the indices of a plane, which are `bits` wide and begin at bit `start`.
pub(super) fn picks(
    reader: &mut FieldReader,
    shape: Shape,
    ramps: &[Ramp],
    plane: u8,
    [start, bits]: [u32; 2],
) -> Vec<Pick> {
    let anchors: Vec<_> = (0..shape.subsets).map(|subset| shape.anchor(subset)).collect();
    let name = if plane == 0 { "index" } else { "A index" };
    Indices { name, plane, start, bits, anchors: &anchors }.read(
        reader,
        |texel| shape.subset_of(texel),
        |ramp, entry| ramps[ramp].palette[entry].formula.clone(),
    )
}

/// The largest difference in any channel between the two endpoints of a subset.
pub(super) fn widest<const N: usize>(shape: Shape, endpoint: impl Fn(usize) -> [i32; N]) -> f32 {
    let pairs = |subset| endpoint(2 * subset).into_iter().zip(endpoint(2 * subset + 1));
    (0..shape.subsets).flat_map(pairs).map(|(a, b)| a.abs_diff(b)).max().unwrap_or(0) as f32
}

/// How the block is divided, to follow "Mode 1 ".
pub(super) fn division(shape: Shape) -> String {
    match shape.subsets {
        1 => "blends all 16 texels between one pair of endpoints".into(),
        count => format!(
            "divides the block into {count} subsets by shape {}, each with its own pair of endpoints",
            shape.number
        ),
    }
}

pub(super) fn anchor_step(shape: Shape) -> String {
    let place = |subset| format!("{},{}", shape.anchor(subset) % 4, shape.anchor(subset) / 4);
    let which = match shape.subsets {
        1 => "Texel 0,0 is the anchor".to_owned(),
        count => format!("Texels {} are anchors", list((0..count).map(place))),
    };
    format!(
        "{which}: the encoder orders the endpoints so that an anchor's index starts with 0, and that bit is not stored."
    )
}

/// `1, 2 and 3`
fn list(items: impl Iterator<Item = impl ToString>) -> String {
    let mut items: Vec<_> = items.map(|item| item.to_string()).collect();
    let last = items.pop().unwrap_or_default();
    if items.is_empty() { last } else { format!("{} and {last}", items.join(", ")) }
}
