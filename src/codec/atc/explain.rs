//! ATC blocks taken apart.

use super::{BITS, Colors, alpha_twin, offset};
use crate::codec::bc::explain::{Indices, alpha_part, assemble};
use crate::codec::explanation::{
    BlockClass, BlockInput, CHANNEL_LETTERS, CHANNEL_NAMES, Endpoint, Entry, Explanation,
    FieldKind, FieldReader, Plane, Ramp, unit,
};
use crate::texture::{Atc, Channels, DecoderMode};

struct Mode {
    name: &'static str,
    formulas: [&'static str; 4],
    step: &'static str,
}

const BLENDED: Mode = Mode {
    name: "four colours",
    formulas: [
        "colour 0",
        "5/8 of colour 0 + 3/8 of colour 1",
        "3/8 of colour 0 + 5/8 of colour 1",
        "colour 1",
    ],
    step: "The mode bit is 0, so two more colours lie 3/8 and 5/8 of the way between them.",
};

const WITH_BLACK: Mode = Mode {
    name: "three colours and black",
    formulas: ["black", "colour 0 - 1/4 of colour 1", "colour 0", "colour 1"],
    step: "The mode bit is 1, so the other entries are black, and colour 0 less a quarter of colour 1.",
};

fn mode(colors: &Colors) -> Mode {
    if colors.has_black { WITH_BLACK } else { BLENDED }
}

/// The colour block is the last eight bytes.
fn color_start(kind: Atc) -> usize {
    if kind == Atc::Rgb { 0 } else { 8 }
}

pub(in crate::codec) fn explain(kind: Atc, input: &BlockInput) -> Explanation {
    let mut reader = FieldReader::new(&input.bytes);
    let start = color_start(kind);
    let (colors, first_bit) = (Colors::of(&input.bytes[start..]), 8 * start as u32);
    let mode = mode(&colors);
    reader.read("mode", FieldKind::Mode, [first_bit + 15], |_| mode.step.to_owned());
    let endpoints = [0, 1].map(|end| endpoint(&mut reader, &colors, end, first_bit));
    let indices = Indices { name: "index", plane: 0, start: first_bit + 32, bits: 2, anchors: &[] };
    let picks = indices.read(&mut reader, |_| 0, |_, entry| mode.formulas[entry].to_owned());
    let entries = colors.palette().into_iter().zip(mode.formulas);
    let palette = entries.map(|(color, how)| Entry { color: unit(color), formula: how.to_owned() });
    let ramp = Ramp::sole(endpoints, palette.collect::<Vec<_>>());

    let mut planes = vec![Plane::of_ramp("Colour indices", Channels::RGB, ramp, picks)];
    let mut steps = vec![
        "Eight bytes hold a mode bit, a 5:5:5 colour, a 5:6:5 colour and a 2-bit index for each texel."
            .to_owned(),
        mode.step.to_owned(),
    ];
    if let Some(twin) = alpha_twin(kind) {
        let input = BlockInput { decoder: DecoderMode::default(), ..input.clone() };
        let alpha = alpha_part(twin, &mut reader, &input);
        steps.push("The eight bytes before those hold alpha.".to_owned());
        steps.extend(alpha.steps);
        planes.push(alpha.plane);
    }
    steps.push("Each texel takes the palette entry that its index names.".to_owned());
    assemble(mode.name.to_owned(), steps, reader, planes)
}

fn endpoint(reader: &mut FieldReader, colors: &Colors, end: usize, first_bit: u32) -> Endpoint {
    let (widened, [red, green, blue]) = (colors.widened(end), colors.stored[end]);
    let fields = [0, 1, 2].map(|channel| {
        let (name, bits) = (format!("{}{end}", CHANNEL_LETTERS[channel]), BITS[end][channel]);
        let low = first_bit + 16 * end as u32 + offset(end, channel);
        let meaning = |value| {
            let (what, most, wide) = (CHANNEL_NAMES[channel], (1 << bits) - 1, widened[channel]);
            format!("Colour {end} has {what} {value} of {most}, which widens to {wide} of 255.")
        };
        reader.read(name, FieldKind::Endpoint(end as u8), low..low + bits, meaning).0
    });
    let stored = format!("{red} {green} {blue} in 5:{}:5", BITS[end][1]);
    Endpoint { stored, color: unit(widened), fields: fields.into() }
}

pub(in crate::codec) fn classify(kind: Atc, bytes: &[u8]) -> BlockClass {
    let colors = Colors::of(&bytes[color_start(kind)..]);
    let apart = |channel: usize| colors.widened(0)[channel].abs_diff(colors.widened(1)[channel]);
    let spread = f32::from(apart(0).max(apart(1)).max(apart(2))) / 255.0;
    BlockClass { mode: mode(&colors).name, partitions: 1, spread }
}
