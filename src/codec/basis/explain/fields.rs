//! What each part of a UASTC block is called, and what its value means.

use super::unpack::{Blended, Block, Hint, Part};
use crate::codec::explanation::{CHANNEL_LETTERS, CHANNEL_NAMES, FieldKind};

type Description = (String, FieldKind, String);

/// The name, the kind and the meaning.
pub(super) fn describe(block: &Block, part: Part, value: u64) -> Description {
    let code = |meaning| ("mode code".to_owned(), FieldKind::Mode, meaning);
    let pattern = |meaning| ("pattern".to_owned(), FieldKind::Partition, meaning);
    let names = |mode| format!("Codes differ in length; this one stands for mode {mode}.");
    match (block, part) {
        (_, Part::Hint(hint)) => {
            let (name, meaning) = describe_hint(hint, value);
            (name, FieldKind::Parameter, format!("A hint, which changes no texel: {meaning}."))
        }
        (_, Part::Solid(channel)) => (
            CHANNEL_LETTERS[channel].into(),
            FieldKind::Endpoint(0),
            format!("Every texel's {} is {value} of 255.", CHANNEL_NAMES[channel]),
        ),
        (Block::NoSuchPattern { count, .. }, Part::Pattern) => {
            pattern(format!("There is no pattern {value}; this mode has 0 to {}.", count - 1))
        }
        (Block::NoSuchPattern { mode, .. }, _) => code(names(mode.number)),
        (Block::Solid(_), _) => code(names(8)),
        (Block::Reserved, _) => code("This code is reserved, and stands for no mode.".to_owned()),
        (Block::Blended(block), Part::Code) => code(names(block.mode.number)),
        (Block::Blended(block), Part::Pattern) => pattern(format!(
            "Pattern {value} divides the texels as ASTC's seed {} and BC7's partition {} do.",
            block.pattern.astc_seed, block.pattern.bc7_partition
        )),
        (_, Part::SecondChannel) => (
            "channel".to_owned(),
            FieldKind::Mode,
            format!("The second plane of weights drives {}.", CHANNEL_NAMES[value as usize]),
        ),
        (Block::Blended(block), Part::Digits { first, count }) => digits(block, first, count),
        (Block::Blended(block), Part::Value(index)) => endpoint_value(block, index, value),
        (Block::Blended(block), Part::Weight { plane, texel }) => weight(block, plane, texel),
    }
}

/// For the fields whose bits are a code.
pub(super) fn reading(block: &Block, part: Part) -> Option<String> {
    match (block, part) {
        (Block::Blended(block), Part::Code) => Some(block.mode.number.to_string()),
        (Block::Solid(_), Part::Code) => Some("8".to_owned()),
        (Block::Blended(block), Part::Digits { first, count }) => Some(
            Vec::from_iter((first..first + count).map(|index| block.digits[index].to_string()))
                .join(" "),
        ),
        _ => None,
    }
}

fn value_name(block: &Blended, index: usize) -> String {
    let (endpoint, component) = block.mode.place_of(index);
    format!("{}{endpoint}", &block.mode.components[component..=component])
}

fn digits(block: &Blended, first: usize, count: usize) -> Description {
    let range = block.mode.range;
    let each: Vec<_> = (first..first + count)
        .map(|index| format!("{} for {}", block.digits[index], value_name(block, index)))
        .collect();
    (
        format!("{}s {}", range.digit_name(), first / range.group_size() as usize),
        FieldKind::Parameter,
        format!("Read in base {}, lowest digit first: {}.", range.base(), each.join(", ")),
    )
}

fn endpoint_value(block: &Blended, index: usize, bits: u64) -> Description {
    let mode = block.mode;
    let (endpoint, component) = mode.place_of(index);
    let channel = if mode.components == "LA" {
        ["grey", "alpha"][component]
    } else {
        CHANNEL_NAMES[component]
    };
    let stored = match mode.range.base() {
        1 => format!("{bits} in {} bits", mode.range.plain_bits()),
        _ => format!("{bits} with the {} {}", mode.range.digit_name(), block.digits[index]),
    };
    let expanded = block.values[endpoint][component];
    (
        value_name(block, index),
        FieldKind::Endpoint(endpoint as u8),
        format!("Endpoint {endpoint}'s {channel} is {stored}, which stands for {expanded} of 255."),
    )
}

fn weight(block: &Blended, plane: usize, texel: usize) -> Description {
    let low = 2 * block.pattern.partition(texel);
    let subject = match block.second_channel {
        Some(channel) if plane == 1 => format!("Texel {texel}'s {}", CHANNEL_NAMES[channel]),
        _ => format!("Texel {texel}"),
    };
    let anchor = if block.pattern.is_anchor(texel) {
        "; it is an anchor, whose top bit is always 0 and is left out"
    } else {
        ""
    };
    (
        format!("weight {texel}{}", ["", "b"][plane]),
        FieldKind::Index(plane as u8),
        format!(
            "{subject} lies {}/64 of the way from endpoint {low} to endpoint {}{anchor}.",
            block.mode.sixty_fourths(block.weights[plane][texel]),
            low + 1
        ),
    )
}

fn describe_hint(hint: Hint, value: u64) -> (String, String) {
    let flag = |name: &str, clear: &str, set: &str| {
        (name.to_owned(), if value == 0 { clear } else { set }.to_owned())
    };
    match hint {
        Hint::Bc1Direct => flag(
            "BC1 hint 0",
            "BC1 cannot just take over this block's endpoints and weights",
            "BC1 can take over this block's endpoints and weights, rescaled",
        ),
        Hint::Bc1Fitted => flag(
            "BC1 hint 1",
            "this block's weights are a poor start for fitting BC1's endpoints",
            "BC1's endpoints can be fitted to this block's weights",
        ),
        Hint::EtcFlip => flag(
            "ETC flip",
            "ETC1 should split the block into left and right",
            "ETC1 should split the block into top and bottom",
        ),
        Hint::EtcDifferential => flag(
            "ETC diff",
            "ETC1 should store its two base colours separately",
            "ETC1 should store one base colour and a difference",
        ),
        Hint::EtcTable(Some(half)) => (
            format!("ETC table {half}"),
            format!("ETC1's half {half} should use brightness table {value}"),
        ),
        Hint::EtcTable(None) => {
            ("ETC table".into(), format!("ETC1 should use brightness table {value}"))
        }
        Hint::EtcBias => (
            "ETC bias".into(),
            format!("of 32 small nudges to ETC1's base colours, number {value} should be used"),
        ),
        Hint::EtcIndex => {
            ("ETC index".into(), format!("every ETC1 texel should take brightness step {value}"))
        }
        Hint::EtcColor(channel) => (
            format!("ETC {}", CHANNEL_LETTERS[channel]),
            format!("the {} of ETC1's base colour should be {value}", CHANNEL_NAMES[channel]),
        ),
        Hint::EacAlpha => (
            "EAC hint".into(),
            format!("ETC2's alpha should use table {} and multiplier {}", value & 15, value >> 4),
        ),
    }
}
