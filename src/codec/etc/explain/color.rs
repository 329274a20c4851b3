//! The colour word of ETC1 and ETC2, in its five modes.

use std::array::from_fn;

use super::{Part, Word, layout};
use crate::codec::etc::color::{
    ColorBlock, DISTANCES, Halves, MODIFIERS, Mode, PLANAR_BITS, Pair, Rgb, TRANSPARENT, half_of,
    modifiers, shade, widen,
};
use crate::codec::etc::stored_position;
use crate::codec::explanation::{
    CHANNEL_LETTERS, CHANNEL_NAMES, Endpoint, Entry, FieldKind, Pick, Plane, Ramp, unit,
};
use crate::texture::{Channels, Etc};

pub(super) fn mode_name(block: &ColorBlock, kind: Etc) -> &'static str {
    match (block.mode, block.opaque) {
        (Mode::Individual(_), _) => "individual",
        (Mode::Differential(_), true) => "differential",
        (Mode::Differential(_), false) => "differential, cut out",
        _ if kind == Etc::Original => "overflow",
        (Mode::T(_), true) => "T",
        (Mode::T(_), false) => "T, cut out",
        (Mode::H(_), true) => "H",
        (Mode::H(_), false) => "H, cut out",
        (Mode::Planar(_), _) => "planar",
    }
}

pub(super) fn explain(word: &mut Word, kind: Etc) -> Part {
    let block = ColorBlock::unpack(word.bytes, kind == Etc::PunchThrough);
    read_mode_bit(word, &block, kind);
    let overflow = read_overflow(word, block.mode);
    let endpoints = read_colors(word, block.mode);
    let (mut ramps, mut steps) = match block.mode {
        Mode::Individual(halves) | Mode::Differential(halves) => {
            explain_halves(word, &block, halves, endpoints)
        }
        Mode::T(pair) | Mode::H(pair) => explain_pair(word, &block, pair, endpoints),
        Mode::Planar(_) => explain_planar(endpoints),
    };
    match overflow {
        Some(overflow) if kind == Etc::Original => {
            steps.truncate(1);
            let verdict = "This is not a legal ETC1 block. A GPU with ETC2 shows it as below; \
                           one with only ETC1 may show anything.";
            steps.splice(0..0, [verdict.to_owned(), overflow]);
        }
        Some(overflow) => steps.insert(1, overflow),
        None => {}
    }
    if !block.opaque {
        for ramp in &mut ramps {
            ramp.palette[usize::from(TRANSPARENT)] =
                Entry { color: [0.0; 4], formula: "transparent black".to_owned() };
        }
        let loss = match block.mode {
            Mode::Differential(_) => ", and index 0 is the base colour unchanged",
            _ => "",
        };
        steps.push(format!("The opaque bit is clear, so index 2 is transparent black{loss}."));
    }
    let is_planar = matches!(block.mode, Mode::Planar(_));
    let plane = Plane {
        name: if is_planar { "Colour" } else { "Colour indices" }.to_owned(),
        channels: if kind == Etc::PunchThrough { Channels::RGBA } else { Channels::RGB },
        picks: if is_planar { Vec::new() } else { read_indices(word, &block, &ramps) },
        ramps,
    };
    let texels = block.texels().map(unit);
    Part { mode: mode_name(&block, kind), steps, plane, texels }
}

fn read_mode_bit(word: &mut Word, block: &ColorBlock, kind: Etc) {
    let name = if kind == Etc::PunchThrough { "opaque" } else { "diff" };
    word.read(name, FieldKind::Mode, &[(33, 33)], |_| {
        match (kind, block.mode) {
            (Etc::PunchThrough, Mode::Planar(_)) => "Ignored: a planar block is always opaque.",
            (Etc::PunchThrough, _) if block.opaque => "Set: every texel is opaque.",
            (Etc::PunchThrough, _) => "Clear: texels with index 2 are transparent.",
            (_, Mode::Individual(_)) => "Clear: each half has a 4:4:4 colour of its own.",
            (_, Mode::Differential(_)) => "Set: the second colour is an offset from the first.",
            _ => "Set: the second colour would be an offset from the first, but the sum overflows.",
        }
        .to_owned()
    });
}

/// Reads the bits that select T, H or planar, and says how they do.
fn read_overflow(word: &mut Word, mode: Mode) -> Option<String> {
    let name = match mode {
        Mode::Individual(_) | Mode::Differential(_) => return None,
        Mode::T(_) => "T",
        Mode::H(_) => "H",
        Mode::Planar(_) => "planar",
    };
    let overflow = layout::of(mode).overflow;
    let mut sentence = String::new();
    for (channel, runs) in overflow.iter().enumerate() {
        let (letter, color, byte) =
            (CHANNEL_LETTERS[channel], CHANNEL_NAMES[channel], word.bytes[channel]);
        let (base, offset) = (byte.cast_signed() >> 3 & 31, (byte << 5).cast_signed() >> 5);
        let sum = format!("{} = {}", plus(base, offset.into()), base + offset);
        let sum = format!("Read as differential, {color} is {sum}");
        let label;
        (label, sentence) = if channel + 1 == overflow.len() {
            ("overflow", format!("{sum}, outside 0 to 31: in ETC2 that selects the {name} mode."))
        } else {
            ("in range", format!("{sum}, within 0 to 31, so the next channel is tested."))
        };
        word.read(&format!("{letter} {label}"), FieldKind::Mode, runs, |_| sentence.clone());
    }
    Some(sentence)
}

fn read_colors(word: &mut Word, mode: Mode) -> Vec<Endpoint> {
    let (colors, bits): (&[Rgb], _) = match &mode {
        Mode::Individual(halves) => (&halves.bases, [4; 3]),
        Mode::Differential(halves) => (&halves.bases, [5; 3]),
        Mode::T(pair) | Mode::H(pair) => (&pair.bases, [4; 3]),
        Mode::Planar(corners) => (corners, PLANAR_BITS),
    };
    let mut endpoints: Vec<Endpoint> = Vec::new();
    for (number, (color, runs)) in colors.iter().zip(layout::of(mode).colors).enumerate() {
        let suffixes =
            if matches!(mode, Mode::Planar(_)) { ["O", "H", "V"] } else { ["0", "1", "2"] };
        let suffix = suffixes[number];
        let is_offset = number == 1 && matches!(mode, Mode::Differential(_));
        let offsets: [i16; 3] = from_fn(|c| i16::from(color[c]) - i16::from(colors[0][c]));
        let wide: Rgb = from_fn(|c| widen(color[c], bits[c]));
        let fields = (0..3).map(|c| {
            let (letter, channel, value) = (CHANNEL_LETTERS[c], CHANNEL_NAMES[c], color[c]);
            let (name, amount) = if is_offset {
                (format!("d{letter}"), format!("{} = {value}", plus(colors[0][c], offsets[c])))
            } else {
                (format!("{letter}{suffix}"), value.to_string())
            };
            let (most, wide) = ((1 << bits[c]) - 1, wide[c]);
            let field = word.read(&name, word.endpoint(number), runs[c], |_| {
                format!(
                    "The {channel} of colour {suffix} is {amount} of {most}, which widens to {wide} of 255." ) });
if is_offset { word.reader.stands_for(format!("{:+}", offsets[c])); }
field });
        let stored = if is_offset {
            format!("{:+} {:+} {:+} from colour 0", offsets[0], offsets[1], offsets[2])
        } else {
            let ([red, green, blue], [r, g, b]) = (color, bits);
            format!("{red} {green} {blue} in {r}:{g}:{b}")
        };
        endpoints.push(Endpoint { stored, color: opaque(wide), fields: fields.collect() });
    }
    endpoints
}

fn explain_halves(
    word: &mut Word,
    block: &ColorBlock,
    halves: Halves,
    endpoints: Vec<Endpoint>,
) -> (Vec<Ramp>, Vec<String>) {
    let sides = if halves.flipped { ["top", "bottom"] } else { ["left", "right"] };
    let [first, second] = sides;
    word.read("flip", FieldKind::Partition, &[(32, 32)], |_| {
        format!("The block is split into a {first} and a {second} half.")
    });
    let is_individual = matches!(block.mode, Mode::Individual(_));
    let changes = halves.tables.map(|table| {
        let [small, large] = MODIFIERS[usize::from(table)];
        if block.opaque { format!("±{small} or ±{large}") } else { format!("0 or ±{large}") }
    });
    let ramps = endpoints.into_iter().enumerate().map(|(half, endpoint)| {
        let (high, side, change) = (39 - 3 * half as u32, sides[half], &changes[half]);
        word.read(&format!("table {half}"), FieldKind::Parameter, &[(high, high - 2)], |table| {
            format!("Table {table} changes the {side} half's brightness by {change}.")
        });
        let bits = if is_individual { 4 } else { 5 };
        let palette = modifiers(halves.tables[half], block.opaque)
            .map(|change| entry(half, halves.bases[half], bits, change));
        Ramp { name: format!("{side} half"), endpoints: vec![endpoint], palette: palette.into() }
    });
    let steps = vec![
        format!(
            "The {first} and {second} halves each have one base colour, and each texel makes it \
             lighter or darker."
        ),
        if is_individual {
            "The two colours are stored apart, so they can differ freely but have only 4 bits a channel."
        } else {
            "Colour 0 has 5 bits a channel, and colour 1 is stored as -4 to +3 steps from it."
        }
        .to_owned(),
        format!(
            "A texel's index adds the same amount to red, green and blue: {} in the {first} half, \
             {} in the {second}.",
            changes[0], changes[1]
        ),
    ];
    (ramps.collect(), steps)
}

fn explain_pair(
    word: &mut Word,
    block: &ColorBlock,
    pair: Pair,
    endpoints: Vec<Endpoint>,
) -> (Vec<Ramp>, Vec<String>) {
    let (row, distance) = (pair.distance, DISTANCES[usize::from(pair.distance)]);
    let is_t = matches!(block.mode, Mode::T(_));
    word.read("distance", FieldKind::Parameter, layout::of(block.mode).distance, |_| {
        let bits = if is_t { "These bits" } else { "These bits and the order of the two colours" };
        format!("{bits} pick entry {row} of the distance table: {distance} lighter or darker.")
    });
    let (paints, summary, detail) = if is_t {
        (
            Pair::T_PAINTS,
            "Each texel takes one colour as it is, or one of three shades of another: a T in colour space.",
            format!(
                "Index 0 is colour 0; 1, 2 and 3 are colour 1 plus {distance}, unchanged and minus {distance}."
            ),
        )
    } else {
        (
            Pair::H_PAINTS,
            "Each texel takes a lighter or a darker shade of either of two colours: an H in colour space.",
            format!(
                "The shades are ±{distance}. The lowest bit of the distance's number is not stored: \
                 it is {} because colour 0 is {} colour 1.",
                row & 1,
                if row & 1 == 1 { "not less than" } else { "less than" }
            ),
        )
    };
    let palette = paints.map(|(base, sign)| entry(base, pair.bases[base], 4, sign * distance));
    (vec![Ramp::sole(endpoints, palette)], vec![summary.to_owned(), detail])
}

fn explain_planar(endpoints: Vec<Endpoint>) -> (Vec<Ramp>, Vec<String>) {
    let steps = [
        "The block is one smooth gradient through three colours, and has no indices.",
        "O is the top left texel, H lies four texels to its right and V four below it.",
        "The texel at x,y is O + x (H - O) / 4 + y (V - O) / 4, rounded and kept within 0 to 255.",
    ];
    (vec![Ramp::sole(endpoints, [])], steps.map(str::to_owned).into())
}

/// An index's high bit is 16 bits above its low bit, and both run column by column.
fn read_indices(word: &mut Word, block: &ColorBlock, ramps: &[Ramp]) -> Vec<Pick> {
    let pick = |texel: usize| {
        let ramp = if ramps.len() == 2 { half_of(texel, block.mode.is_flipped()) } else { 0 };
        let low = stored_position(texel);
        word.pick(texel, &[(low + 16, low + 16), (low, low)], ramp, &ramps[ramp].palette)
    };
    (0..16).map(pick).collect()
}

fn entry(number: usize, base: Rgb, bits: u32, change: i16) -> Entry {
    let name = format!("colour {number}");
    let clamps =
        base.iter().any(|&value| !(0..=255).contains(&(i16::from(widen(value, bits)) + change)));
    let formula = match (change, clamps) {
        (0, _) => name,
        (_, false) => plus(name, change),
        (_, true) => plus(name, change) + ", clamped",
    };
    Entry { color: opaque(shade(base, bits, change)), formula }
}

/// `a + 3` or `a - 3`.
pub(super) fn plus(start: impl std::fmt::Display, change: i16) -> String {
    format!("{start} {} {}", if change < 0 { '-' } else { '+' }, change.abs())
}

pub(super) fn widen_corner(corner: Rgb) -> Rgb {
    from_fn(|c| widen(corner[c], PLANAR_BITS[c]))
}

fn opaque([red, green, blue]: Rgb) -> [f32; 4] {
    unit([red, green, blue, 255])
}
