//! The colour block of BC1, BC2 and BC3: two 16-bit colours, then sixteen 2-bit indices.

use super::{CHANNEL_LETTERS, CHANNEL_NAMES, Indices, Part, vendor_formula};
use crate::codec::bc::color::{BITS, Fallback, has_four_colors, palette, unpack};
use crate::codec::bc::vendor::Step;
use crate::codec::explanation::{
    BlockInput, Endpoint, Entry, FieldKind, FieldReader, Plane, Ramp, unit,
};
use crate::texture::{Channels, DecoderMode, Vendor};

/// Where red, green and blue start within a colour.
const OFFSETS: [u32; 3] = [11, 5, 0];

fn endpoints(bytes: &[u8]) -> [u16; 2] {
    [0, 2].map(|start| u16::from_le_bytes([bytes[start], bytes[start + 1]]))
}

fn mode(ends: [u16; 2], fallback: Fallback) -> &'static str {
    match fallback {
        _ if has_four_colors(ends, fallback) => "four colours",
        Fallback::Transparent => "three colours and clear",
        _ => "three colours and black",
    }
}

/// The colour block that starts at byte `start`.
pub(super) fn explain(
    reader: &mut FieldReader,
    input: &BlockInput,
    start: usize,
    fallback: Fallback,
) -> Part {
    let (ends, first_bit) = (endpoints(&input.bytes[start..]), 8 * start as u32);
    let bytes = palette(ends, fallback, input.decoder);
    let colors = bytes.map(unit);

    let endpoints = [0, 1].map(|end| {
        let fields = [0, 1, 2].map(|channel| {
            let (name, bits) = (format!("{}{end}", CHANNEL_LETTERS[channel]), BITS[channel]);
            let low = first_bit + 16 * end as u32 + OFFSETS[channel];
            let meaning = |value| {
                let (what, most, wide) =
                    (CHANNEL_NAMES[channel], (1 << bits) - 1, bytes[end][channel]);
                format!("Colour {end} has {what} {value} of {most}, which widens to {wide} of 255.")
            };
            reader.read(name, FieldKind::Endpoint(end as u8), low..low + bits, meaning).0
        });
        let [red, green, blue] = unpack(ends[end]);
        let stored = format!("{red} {green} {blue} in 5:6:5");
        Endpoint { stored, color: colors[end], fields: fields.into() }
    });

    let blend = |part, parts| vendor_formula("colour", Step { part, parts }, input.decoder.vendor);
    let formulas = if has_four_colors(ends, fallback) {
        [blend(0, 3), blend(3, 3), blend(1, 3), blend(2, 3)]
    } else {
        let last = if fallback == Fallback::Transparent { "transparent black" } else { "black" };
        [blend(0, 2), blend(2, 2), blend(1, 2), last.to_owned()]
    };
    let indices = Indices { name: "index", plane: 0, start: first_bit + 32, bits: 2, anchors: &[] };
    let picks = indices.read(reader, |_| 0, |_, entry| formulas[entry].clone());

    let steps =
        vec![widening(input.decoder), blending(ends, fallback, &formulas[3], input.decoder.vendor)];
    let palette = colors.into_iter().zip(formulas).map(|(color, formula)| Entry { color, formula });
    let ramp = Ramp::sole(endpoints, palette.collect::<Vec<_>>());
    let channels = if fallback == Fallback::Transparent { Channels::RGBA } else { Channels::RGB };
    let plane = Plane::of_ramp("Colour indices", channels, ramp, picks);
    Part { mode: mode(ends, fallback), steps, plane }
}

fn widening(decoder: DecoderMode) -> String {
    let how = if decoder.exact_565 { "exact rounding" } else { "repeating their top bits" };
    format!("Each colour has 5 bits of red, 6 of green and 5 of blue, widened to 8 by {how}.")
}

fn blending(
    ends @ [first, second]: [u16; 2],
    fallback: Fallback,
    last: &str,
    vendor: Vendor,
) -> String {
    let places = match vendor {
        Vendor::Reference => "a third and two thirds of the way between them",
        Vendor::Eighths => "3/8 and 5/8 of the way between them, as textbooks have it",
        Vendor::Intel => "85/256 and 171/256 of the way between them, as Intel rounds thirds",
        Vendor::Amd => "21/64 and 43/64 of the way between them, as AMD rounds thirds",
        Vendor::Nvidia => "at thirds between them, though NVIDIA puts green near 5/16 and 11/16",
    };
    if fallback == Fallback::FourColors {
        format!("Whatever their order, two more colours lie {places}.")
    } else if has_four_colors(ends, fallback) {
        format!(
            "As a 16-bit number colour 0 ({first}) is above colour 1 ({second}), so two more colours lie {places}."
        )
    } else {
        format!(
            "As a 16-bit number colour 0 ({first}) is not above colour 1 ({second}), so entry 2 lies halfway between them and entry 3 is {last}."
        )
    }
}

/// The mode and the spread.
pub(super) fn classify(bytes: &[u8], fallback: Fallback) -> (&'static str, f32) {
    let ends = endpoints(bytes);
    let [first, second] = ends.map(unpack);
    let apart = |c: usize| (first[c] - second[c]).abs() as f32 / ((1 << BITS[c]) - 1) as f32;
    (mode(ends, fallback), apart(0).max(apart(1)).max(apart(2)))
}
