//! Taking a UASTC block apart. UASTC is a subset of ASTC 4x4 that also fits BC7, packed more
//! simply, with the bits that this frees spent on hints for transcoders.

mod fields;
#[cfg(test)]
mod tests;
mod unpack;

use super::uastc::modes::{Layout, Mode};
use crate::codec::astc;
use crate::codec::explanation::{
    BlockClass, BlockInput, CHANNEL_NAMES, Endpoint, Entry, Explanation, FieldKind, FieldReader,
    Pick, Plane, Ramp, only, unit,
};
use crate::texture::{Basis, Channels, Format, Scheme};
use unpack::{Blended, Block, Part, unpack};

const ERROR_COLOR: [u8; 4] = [255, 0, 255, 255];

pub(in crate::codec) fn explain(input: &BlockInput) -> Explanation {
    let origin = match input.format.scheme() {
        Scheme::Basis(Basis::Uastc) => return explain_uastc(&input.bytes),
        Scheme::Basis(Basis::UastcHdr4x4) => "stores ordinary ASTC blocks, so this is one",
        _ => "is stored as a compressed stream; this is the ASTC block that it unpacks to",
    };
    let mut block = astc::explain(input);
    let step = format!("{} {origin}.", input.format.label());
    match block.steps.get_mut(4) {
        // The diagram has room for five.
        Some(last) => *last = format!("{last} {step}"),
        None => block.steps.push(step),
    }
    block
}

pub(in crate::codec) fn classify(format: Format, bytes: &[u8]) -> BlockClass {
    if format != Format::UASTC {
        return astc::classify(format, bytes);
    }
    let flat = |mode| BlockClass { mode, partitions: 1, spread: 0.0 };
    match unpack(bytes, |_, _| {}) {
        Block::Solid(_) => flat("solid"),
        Block::Reserved | Block::NoSuchPattern { .. } => flat("illegal"),
        Block::Blended(block) => {
            let pairs = block.values.as_chunks::<2>().0.iter();
            let gaps = pairs.flat_map(|[low, high]| (0..4).map(|i| low[i].abs_diff(high[i])));
            BlockClass {
                mode: class(block.mode),
                partitions: block.mode.partitions() as u8,
                spread: f32::from(gaps.max().unwrap_or(0)) / 255.0,
            }
        }
    }
}

/// Modes that differ only in precision share a class.
fn class(mode: &Mode) -> &'static str {
    match (mode.components, mode.layout) {
        ("RGB", Layout::Single) => "RGB",
        ("RGB", Layout::Partitioned(2, _)) => "RGB, 2 partitions",
        ("RGB", Layout::Partitioned(..)) => "RGB, 3 partitions",
        ("RGB", _) => "RGB, dual plane",
        ("RGBA", Layout::Single) => "RGBA",
        ("RGBA", Layout::Partitioned(..)) => "RGBA, 2 partitions",
        ("RGBA", _) => "RGBA, dual plane",
        (_, Layout::Single) => "grey and alpha",
        (_, Layout::Partitioned(..)) => "grey and alpha, 2 partitions",
        _ => "grey and alpha, dual plane",
    }
}

fn explain_uastc(bytes: &[u8]) -> Explanation {
    let mut runs = Vec::new();
    let block = unpack(bytes, |part, bits| runs.push((part, bits)));
    let parts: Vec<Part> = runs.iter().map(|(part, _)| *part).collect();
    let mut reader = FieldReader::new(bytes);
    for (part, bits) in runs {
        let (field, value) = reader.read("", FieldKind::Unused, bits, |_| String::new());
        let field = &mut reader.fields[field];
        (field.name, field.kind, field.meaning) = fields::describe(&block, part, value);
        field.reading = fields::reading(&block, part);
    }
    let explanation = |mode: &str, steps, planes, texel: &dyn Fn(usize) -> [u8; 4]| Explanation {
        mode: mode.to_owned(),
        steps,
        fields: reader.finish(match block {
            Block::Solid(_) | Block::Blended(_) => "This mode has no use for these bits.",
            _ => "An illegal block is read no further.",
        }),
        planes,
        grids: Vec::new(),
        texels: (0..16).map(texel).map(unit).collect(),
    };
    let refusal = |why: String| {
        vec![why, "A transcoder refuses such a block; texlens shows it as magenta.".to_owned()]
    };
    match &block {
        Block::Blended(block) => explanation(
            &format!("mode {}", block.mode.number),
            steps(block),
            planes(block, &parts),
            &|texel| block.texel(texel),
        ),
        Block::Solid(color) => {
            let steps = [
                "All 16 texels have one colour, stored exactly as four bytes.",
                "The hints after it spell out the nearest ETC1 block, so a transcoder need not search.",
            ];
            let fields = fields_of(&parts, |part| matches!(part, Part::Solid(_)));
            let plane =
                Plane::solid(Endpoint { stored: spaced(color), color: unit(*color), fields });
            explanation("mode 8", steps.map(String::from).into(), vec![plane], &|_| *color)
        }
        Block::Reserved => {
            let why = "The block opens with the one code that UASTC keeps in reserve.".to_owned();
            explanation("reserved", refusal(why), Vec::new(), &|_| ERROR_COLOR)
        }
        Block::NoSuchPattern { mode, count } => {
            let why = format!(
                "Mode {} has {count} partition patterns, and the block asks for one beyond them.",
                mode.number
            );
            explanation("illegal", refusal(why), Vec::new(), &|_| ERROR_COLOR)
        }
    }
}

/// The numbers of the fields that hold the wanted parts.
fn fields_of(parts: &[Part], is_wanted: impl Fn(Part) -> bool) -> Vec<usize> {
    (0..parts.len()).filter(|field| is_wanted(parts[*field])).collect()
}

fn spaced(values: &[u8]) -> String {
    values.iter().map(u8::to_string).collect::<Vec<_>>().join(" ")
}

fn steps(block: &Blended) -> Vec<String> {
    let mode = block.mode;
    let (colors, components) = (1 << mode.weight_bits, mode.components);
    let components = if components == "LA" { "grey-and-alpha" } else { components };
    let summary = match (mode.partitions(), block.second_channel) {
        (1, None) => {
            format!("Each texel picks one of {colors} colours between two {components} endpoints.")
        }
        (1, Some(channel)) => format!(
            "Each texel picks one of {colors} steps between two {components} endpoints, and picks again for its {}.",
            CHANNEL_NAMES[channel]
        ),
        (count, _) => format!(
            "A pattern divides the texels into {count} partitions, each with its own two {components} endpoints and {colors} colours between them."
        ),
    };
    let precision = match mode.range.base() {
        1 => String::new(),
        base => format!(" and a {} (a digit in base {base})", mode.range.digit_name()),
    };
    let (bits, levels) = (mode.range.plain_bits(), mode.range.levels);
    vec![
        summary,
        format!(
            "An endpoint value is {bits} bits{precision}: one of {levels} levels from 0 to 255."
        ),
        format!(
            "A {}-bit weight blends the endpoints in 64ths; each partition's first texel, its anchor, stores a bit less.",
            mode.weight_bits
        ),
        "The hints change no texel: they speed up transcoding to BC1 and ETC.".to_owned(),
    ]
}

fn planes(block: &Blended, parts: &[Part]) -> Vec<Plane> {
    let stored = if block.mode.has_alpha() { Channels::RGBA } else { Channels::RGB };
    let plane = |plane: usize, name: String, channels| Plane {
        name,
        channels,
        ramps: (0..block.mode.partitions()).map(|index| ramp(block, index, parts)).collect(),
        picks: (0..16)
            .map(|texel| Pick {
                ramp: block.pattern.partition(texel),
                entry: Some(block.weights[plane][texel] as usize),
                text: block.weights[plane][texel].to_string(),
                fields: fields_of(parts, |part| part == Part::Weight { plane, texel }),
            })
            .collect(),
    };
    let Some(second) = block.second_channel else {
        return vec![plane(0, "Weights".to_owned(), stored)];
    };
    let rest = Channels(std::array::from_fn(|channel| stored.0[channel] && channel != second));
    let own = only(second);
    vec![plane(0, format!("{rest} weights"), rest), plane(1, format!("{own} weights"), own)]
}

fn ramp(block: &Blended, partition: usize, parts: &[Part]) -> Ramp {
    let (mode, low, high) = (block.mode, 2 * partition, 2 * partition + 1);
    let endpoint = |endpoint: usize| {
        let is_own = |value: usize| mode.place_of(value).0 == endpoint;
        let mut fields =
            fields_of(parts, |part| matches!(part, Part::Value(value) if is_own(value)));
        fields.extend(fields_of(parts, |part| {
            matches!(part, Part::Digits { first, count } if (first..first + count).any(is_own))
        }));
        let own = (0..mode.value_count()).filter(|value| is_own(*value));
        let codes: Vec<_> = own.map(|value| block.codes[value]).collect();
        let stored = format!("{} of {}", spaced(&codes), mode.range.levels);
        Endpoint { stored, color: unit(block.endpoint(endpoint)), fields }
    };
    let entry = |weight| {
        let share = mode.sixty_fourths(weight);
        Entry {
            color: unit(block.blend(partition, weight)),
            formula: format!("{}/64 of endpoint {low} + {share}/64 of endpoint {high}", 64 - share),
        }
    };
    Ramp {
        name: if mode.partitions() > 1 { format!("Partition {partition}") } else { String::new() },
        endpoints: vec![endpoint(low), endpoint(high)],
        palette: (0..1 << mode.weight_bits).map(entry).collect(),
    }
}
