//! Blocks of one channel: two 8-bit values and sixteen 3-bit indices, or BC2's sixteen 4-bit alphas.

use super::{CHANNEL_LETTERS, CHANNEL_NAMES, Indices, Part, is_signed, only, vendor_formula};
use crate::codec::bc::channel::{alpha_palette, endpoints, entries, palette};
use crate::codec::explanation::{BlockInput, Endpoint, Entry, FieldKind, FieldReader, Plane, Ramp};

const ALPHA: usize = 3;

fn color_of(channel: usize, value: f32) -> [f32; 4] {
    let mut color = [0.0, 0.0, 0.0, 1.0];
    color[channel] = value;
    color
}

/// The block that starts at byte `start`, holds `channel`, and is the plane with this number.
pub(super) fn explain(
    reader: &mut FieldReader,
    input: &BlockInput,
    start: usize,
    channel: usize,
    plane: u8,
) -> Part {
    let (signed, vendor) = (is_signed(input.format), input.decoder.vendor);
    let (bytes, first_bit) = ([input.bytes[start], input.bytes[start + 1]], 8 * start as u32);
    let ends @ [first, second] = endpoints(bytes, signed);
    let values = match channel {
        ALPHA => alpha_palette(bytes, vendor).map(|alpha| f32::from(alpha) / 255.0),
        _ => palette(bytes, signed, vendor),
    };
    let colors = values.map(|value| color_of(channel, value));
    let (noun, letter) = (CHANNEL_NAMES[channel], CHANNEL_LETTERS[channel]);
    let title = noun[..1].to_uppercase() + &noun[1..];
    let (least, most) = if signed { (-1, 127) } else { (0, 255) };

    let endpoints = [0, 1].map(|end| {
        let stored = if signed { bytes[end].cast_signed().into() } else { ends[end] };
        let note = if stored == ends[end] { "" } else { ", just as -127 is" };
        let (low, kind) = (first_bit + 8 * end as u32, FieldKind::Endpoint(2 * plane + end as u8));
        let (field, _) = reader.read(format!("{letter}{end}"), kind, low..low + 8, |_| {
            let value = ends[end] as f32 / most as f32;
            format!("{title} {end} is {stored} of {most}, which is {value:.3}{note}.")
        });
        if stored < 0 {
            reader.stands_for(stored);
        }
        Endpoint { stored: format!("{stored} of {most}"), color: colors[end], fields: vec![field] }
    });

    let extremes = [least, 1].map(|value| format!("always {value}"));
    let formulas = entries(ends, extremes, |step| vendor_formula(noun, step, vendor));
    let name = format!("{letter} index");
    let indices = Indices { name: &name, plane, start: first_bit + 16, bits: 3, anchors: &[] };
    let picks = indices.read(reader, |_| 0, |_, entry| formulas[entry].clone());

    let (modes, step) = if first > second {
        (
            ["eight reds", "eight greens", "eight values", "eight alphas"],
            format!(
                "{title} 0 ({first}) is above {noun} 1 ({second}), so six more values divide the way between them into sevenths."
            ),
        )
    } else {
        (
            ["six reds", "six greens", "six values", "six alphas"],
            format!(
                "{title} 0 ({first}) is not above {noun} 1 ({second}), so four more values divide the way between them into fifths, and the last two entries are exactly {least} and 1."
            ),
        )
    };
    let is_alone = input.bytes.len() == 8;
    let palette = colors.into_iter().zip(formulas).map(|(color, formula)| Entry { color, formula });
    let ramp = Ramp::sole(endpoints, palette.collect::<Vec<_>>());
    let plane = Plane::of_ramp(&format!("{title} indices"), only(channel), ramp, picks);
    Part { mode: modes[if is_alone { 2 } else { channel }], steps: vec![step], plane }
}

/// The alpha of BC2, which has no endpoints.
pub(super) fn plain_alpha(reader: &mut FieldReader) -> Part {
    let formula = |value: usize| format!("alpha {value}/15");
    let indices = Indices { name: "alpha", plane: 1, start: 0, bits: 4, anchors: &[] };
    let picks = indices.read(reader, |_| 0, |_, value| formula(value));
    let entry =
        |value| Entry { color: color_of(ALPHA, value as f32 / 15.0), formula: formula(value) };
    let ramp = Ramp::sole([], (0..16).map(entry).collect::<Vec<_>>());
    Part {
        mode: "4-bit alpha",
        steps: vec!["Alpha is not blended: 4 bits give each texel one of 16 fixed levels.".into()],
        plane: Plane::of_ramp("Alpha values", only(ALPHA), ramp, picks),
    }
}

/// Whether all eight values are blends, and the spread.
pub(super) fn classify(bytes: &[u8], signed: bool) -> (bool, f32) {
    let [first, second] = endpoints([bytes[0], bytes[1]], signed);
    (first > second, (first - second).abs() as f32 / if signed { 254.0 } else { 255.0 })
}
