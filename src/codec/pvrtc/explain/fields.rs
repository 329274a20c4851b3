//! A block's own 64 bits: colours A and B, the modulation flag and the texels' codes.

use super::{IMAGES, shown};
use crate::codec::explanation::{CHANNEL_NAMES, Endpoint, FieldKind, FieldReader};
use crate::codec::pvrtc::block::{Block, Color, FULL_WEIGHT, Fill, Mode, Modulation};
use crate::texture::Rect;

pub(super) fn read_color(
    reader: &mut FieldReader,
    block: Block,
    image: usize,
    has_alpha: bool,
) -> Endpoint {
    let (color, name, start) = (block.colors[image], IMAGES[image], 32 + 16 * image as u32);
    let count = if color.opaque { 3 } else { 4 };
    let widths =
        Color::widths(image, color.opaque).map(|width| width.to_string())[..count].join(":");
    reader.read(format!("{name} opaque"), FieldKind::Mode, [start + 15], |_| {
        if color.opaque {
            format!("Set: colour {name} is opaque, and stored as {widths}.")
        } else {
            format!("Clear: colour {name} gives up a bit a channel for alpha, and is stored as {widths}.")
        }
    });
    let mut layout = Color::layout(image, color.opaque);
    layout.sort_unstable();
    let wide = shown(block, image, true).map(|value| (value * 255.0).round());
    let fields = layout[..count].iter().map(|&(channel, shift, width)| {
        let (label, most) = (CHANNEL_NAMES[channel], (1 << width) - 1);
        let (kind, bits) = (FieldKind::Endpoint(image as u8), start + shift..start + shift + width);
        let meaning = |value| {
            let result = if channel == 3 && !has_alpha {
                "this opaque format ignores".to_owned()
            } else {
                format!("widens to {} of 255", wide[channel])
            };
            format!("The {label} of colour {name} is {value} of {most}, which {result}.")
        };
        reader.read(format!("{name} {label}"), kind, bits, meaning).0
    });
    let values = color.fields.map(|value| value.to_string())[..count].join(" ");
    Endpoint {
        stored: format!("{values} in {widths}"),
        color: shown(block, image, has_alpha),
        fields: fields.collect(),
    }
}

pub(super) fn mode_meaning(mode: Mode, has_alpha: bool) -> String {
    match mode {
        Mode::Standard => {
            "The flag is clear, so each texel's two bits pick a weight of 0, 3, 5 or 8.".to_owned()
        }
        Mode::PunchThrough => format!(
            "The flag is set, so each texel's two bits pick a weight of 0, 4, 4 or 8{}.",
            if has_alpha { ", and code 2 also makes it transparent" } else { "" }
        ),
        Mode::Direct => {
            "The flag is clear, so each texel's one bit picks a weight of 0 or 8.".to_owned()
        }
        Mode::Checkerboard(fill) => format!(
            "The flag is set, so every other texel stores a weight of 0, 3, 5 or 8, and the rest \
             take the mean of the texels {}.",
            sources(fill)
        ),
    }
}

fn sources(fill: Fill) -> &'static str {
    match fill {
        Fill::AllFour => "on all four sides",
        Fill::Horizontal => "to the left and right",
        Fill::Vertical => "above and below",
    }
}

/// A checkerboard borrows the low bit of one or two codes to say how its gaps are filled.
pub(super) fn read_mode(reader: &mut FieldReader, mode: Mode, has_alpha: bool) {
    reader.read("flag", FieldKind::Mode, [32], |_| mode_meaning(mode, has_alpha));
    let Mode::Checkerboard(fill) = mode else { return };
    let meaning = |_| format!("Texels without a code take the mean of those {}.", sources(fill));
    if fill == Fill::AllFour {
        reader.read("fill", FieldKind::Mode, [0], meaning);
    } else {
        reader.read("fill", FieldKind::Mode, [0], |_| {
            "Texels without a code are filled along one direction only.".to_owned()
        });
        reader.read("direction", FieldKind::Mode, [20], meaning);
    }
}

/// The field of each texel that has a code.
pub(super) fn read_codes(
    reader: &mut FieldReader,
    block: Block,
    block_width: u32,
    has_alpha: bool,
) -> Vec<Option<usize>> {
    let read = |(number, texel @ [x, y]): (usize, [u32; 2])| {
        let result = match block.modulation(texel) {
            Modulation::Filled(_) => return None,
            Modulation::Hole if has_alpha => "is half A and half B, and transparent".to_owned(),
            Modulation::Hole => "is half A and half B; this opaque format cuts no hole".to_owned(),
            Modulation::Weight(0) => "is all image A".to_owned(),
            Modulation::Weight(FULL_WEIGHT) => "is all image B".to_owned(),
            Modulation::Weight(weight) => {
                format!("is {}/8 of image A and {weight}/8 of image B", FULL_WEIGHT - weight)
            }
        };
        let (shift, width) = block.code_bits(texel);
        let meaning = |code| format!("With code {code}, texel {x},{y} {result}.");
        let bits = shift..shift + width;
        Some(reader.read(format!("code {number}"), FieldKind::Index(0), bits, meaning).0)
    };
    Rect::of_size([block_width, 4]).positions().enumerate().map(read).collect()
}
