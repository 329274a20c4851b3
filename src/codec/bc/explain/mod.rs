//! BCn blocks taken apart. BC1 to BC5 are made of 8-byte parts, each of which is one plane.

mod bc6h;
mod bc7;
mod channel;
mod color;
mod subsets;
#[cfg(test)]
mod tests;

use super::color::Fallback;
use super::vendor::Step;
use crate::codec::explanation::{
    BlockClass, BlockInput, CHANNEL_LETTERS, CHANNEL_NAMES, Explanation, FieldKind, FieldReader,
    Pick, Plane, only,
};
use crate::names::Named;
use crate::texture::{Bc, Format, Number, Vendor};

const REBUILT_Z: &str = "In a normal map, red and green are X and Y from -1 to 1. Z is not stored: a normal has length 1, so the shader rebuilds it as sqrt(1 - X² - Y²).";

/// Eight bytes of a block, explained.
pub(in crate::codec) struct Part {
    mode: &'static str,
    pub steps: Vec<String>,
    pub plane: Plane,
}

/// The first eight bytes of BC2 or BC3, which ATC has too.
pub(in crate::codec) fn alpha_part(kind: Bc, reader: &mut FieldReader, input: &BlockInput) -> Part {
    match kind {
        Bc::Bc2 => channel::plain_alpha(reader),
        _ => channel::explain(reader, input, 0, 3, 1),
    }
}

pub(in crate::codec) fn explain(kind: Bc, input: &BlockInput) -> Explanation {
    let mut reader = FieldReader::new(&input.bytes);
    let fields = &mut reader;
    let (summary, parts) = match kind {
        Bc::Bc1 | Bc::Bc1a => (
            "Two colours and a 2-bit index for each texel fit 16 texels into 8 bytes.",
            vec![color::explain(fields, input, 0, fallback(kind))],
        ),
        Bc::Bc2 => (
            "The first 8 bytes give each texel its own alpha; the last 8 are a BC1 colour block.",
            vec![color::explain(fields, input, 8, fallback(kind)), alpha_part(kind, fields, input)],
        ),
        Bc::Bc3 => (
            "The first 8 bytes hold alpha, with its own endpoints and indices; the last 8 are a BC1 colour block.",
            vec![color::explain(fields, input, 8, fallback(kind)), alpha_part(kind, fields, input)],
        ),
        Bc::Bc4 => (
            "Two values and a 3-bit index for each texel fit one channel of 16 texels into 8 bytes.",
            vec![channel::explain(fields, input, 0, 0, 0)],
        ),
        Bc::Bc5 => (
            "Red and green are two separate BC4 blocks, each with two values and a 3-bit index for each texel.",
            vec![
                channel::explain(fields, input, 0, 0, 0),
                channel::explain(fields, input, 8, 1, 1),
            ],
        ),
        Bc::Bc6h => return bc6h::explain(input),
        Bc::Bc7 => return bc7::explain(input),
    };
    let modes: Vec<_> = parts.iter().map(|part| part.mode).collect();
    let mut steps = vec![summary.to_owned()];
    steps.extend(parts.iter().flat_map(|part| part.steps.clone()));
    steps.push(match kind {
        Bc::Bc5 => REBUILT_Z.to_owned(),
        _ => "Each texel takes the palette entry that its index names.".to_owned(),
    });
    let planes = parts.into_iter().map(|part| part.plane).collect();
    assemble(modes.join(", "), steps, reader, planes)
}

pub(in crate::codec) fn classify(kind: Bc, format: Format, bytes: &[u8]) -> BlockClass {
    let channel = |start| channel::classify(&bytes[start..], is_signed(format));
    let (mode, spread) = match kind {
        Bc::Bc1 | Bc::Bc1a => color::classify(bytes, fallback(kind)),
        Bc::Bc2 => color::classify(&bytes[8..], fallback(kind)),
        Bc::Bc3 => {
            let (is_eight, spread) = channel(0);
            let mode = if is_eight { "eight alphas" } else { "six alphas" };
            (mode, spread.max(color::classify(&bytes[8..], fallback(kind)).1))
        }
        Bc::Bc4 => {
            let (is_eight, spread) = channel(0);
            (if is_eight { "eight values" } else { "six values" }, spread)
        }
        Bc::Bc5 => {
            let (red, green) = (channel(0), channel(8));
            let mode = match (red.0, green.0) {
                (true, true) => "eight reds, eight greens",
                (true, false) => "eight reds, six greens",
                (false, true) => "six reds, eight greens",
                (false, false) => "six reds, six greens",
            };
            (mode, red.1.max(green.1))
        }
        Bc::Bc6h => return bc6h::classify(bytes, is_signed(format)),
        Bc::Bc7 => return bc7::classify(bytes),
    };
    BlockClass { mode, partitions: 1, spread }
}

fn fallback(kind: Bc) -> Fallback {
    match kind {
        Bc::Bc1 => Fallback::Black,
        Bc::Bc1a => Fallback::Transparent,
        _ => Fallback::FourColors,
    }
}

fn is_signed(format: Format) -> bool {
    matches!(format.number(), Number::Snorm | Number::Sfloat)
}

/// Gives each texel, in each plane's channels, the palette entry that it picks there.
pub(in crate::codec) fn assemble(
    mode: String,
    steps: Vec<String>,
    reader: FieldReader,
    planes: Vec<Plane>,
) -> Explanation {
    let mut texels = vec![[0.0, 0.0, 0.0, 1.0]; 16];
    for plane in &planes {
        for (texel, pick) in texels.iter_mut().zip(&plane.picks) {
            let Some(entry) = pick.entry else { continue };
            for channel in (0..4).filter(|channel| plane.channels.0[*channel]) {
                texel[channel] = plane.ramps[pick.ramp].palette[entry].color[channel];
            }
        }
    }
    let fields = reader.finish("A block in a reserved mode makes no use of these bits.");
    Explanation { mode, steps, fields, planes, grids: Vec::new(), texels }
}

/// Where a plane's 16 indices lie. They follow one another, texel by texel.
pub(in crate::codec) struct Indices<'a> {
    pub name: &'a str,
    pub plane: u8,
    pub start: u32,
    pub bits: u32,
    /// The texels whose index is a bit shorter.
    pub anchors: &'a [usize],
}

impl Indices<'_> {
    /// `describe` says what an entry of a ramp is.
    pub fn read(
        &self,
        reader: &mut FieldReader,
        ramp_of: impl Fn(usize) -> usize,
        describe: impl Fn(usize, usize) -> String,
    ) -> Vec<Pick> {
        let mut end = self.start;
        let read = |texel: usize| {
            let (ramp, is_anchor, start) = (ramp_of(texel), self.anchors.contains(&texel), end);
            end += self.bits - u32::from(is_anchor);
            let anchor = if is_anchor {
                "; it is an anchor, whose top bit is always 0 and not stored"
            } else {
                ""
            };
            let name = format!("{} {texel}", self.name);
            let meaning = |entry| {
                let (x, y, what) = (texel % 4, texel / 4, describe(ramp, entry as usize));
                format!("Texel {x},{y} takes entry {entry}: {what}{anchor}.")
            };
            let (field, entry) =
                reader.read(name, FieldKind::Index(self.plane), start..end, meaning);
            Pick { ramp, entry: Some(entry as usize), text: entry.to_string(), fields: vec![field] }
        };
        (0..16).map(read).collect()
    }
}

/// `2/3 of colour 0 + 1/3 of colour 1`, where `first` is the first endpoint's number.
fn blend_formula(noun: &str, first: usize, Step { part, parts }: Step) -> String {
    let (second, rest) = (first + 1, parts - part);
    match part {
        0 => format!("{noun} {first}"),
        _ if part == parts => format!("{noun} {second}"),
        _ => format!("{rest}/{parts} of {noun} {first} + {part}/{parts} of {noun} {second}"),
    }
}

/// As [`blend_formula`], and says whose arithmetic it is.
fn vendor_formula(noun: &str, step: Step, vendor: Vendor) -> String {
    let is_end = step.part == 0 || step.part == step.parts;
    match vendor {
        Vendor::Eighths if step.parts == 3 => {
            let eighths = Step { part: 2 * step.part + 1, parts: 8 };
            format!("{} (textbook)", blend_formula(noun, 0, eighths))
        }
        Vendor::Nvidia | Vendor::Amd | Vendor::Intel if !is_end => {
            format!("about {} ({})", blend_formula(noun, 0, step), vendor.label())
        }
        _ => blend_formula(noun, 0, step),
    }
}
