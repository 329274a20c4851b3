//! ETC and EAC blocks taken apart. A block is one or two 64-bit words, each a plane of its own.

mod channel;
mod color;
mod layout;
#[cfg(test)]
mod tests;

use std::array::from_fn;

use super::color::{ColorBlock, Mode};
use super::decode::precision_of;
use super::eac::{EacBlock, Precision};
use crate::codec::explanation::{
    BlockClass, BlockInput, Entry, Explanation, FieldKind, FieldReader, Pick, Plane, only,
};
use crate::texture::{Etc, Format};

/// Reads one word's fields, with bits numbered as in the specification: the word is big-endian.
struct Word<'a, 'b> {
    reader: &'a mut FieldReader<'b>,
    bytes: [u8; 8],
    /// Its place in the block.
    place: u8,
    /// The number of the plane that it gives.
    plane: u8,
    /// The endpoints in the planes before that.
    earlier_endpoints: u8,
    /// Tells its fields from those of the other word.
    prefix: &'static str,
}

/// Runs of bits, each as its highest and its lowest. The most significant run is first.
type Runs<'a> = &'a [(u32, u32)];

impl Word<'_, '_> {
    /// Gives the field's number.
    fn read(
        &mut self,
        name: &str,
        kind: FieldKind,
        runs: Runs,
        meaning: impl FnOnce(u64) -> String,
    ) -> usize {
        let start = 64 * u32::from(self.place);
        let bits = runs.iter().rev().flat_map(|&(high, low)| low..=high);
        let bits = bits.map(|bit| start + (7 - bit / 8) * 8 + bit % 8);
        self.reader.read(format!("{}{name}", self.prefix), kind, bits, meaning).0
    }

    /// Reads a texel's index into the palette of the ramp with the number `ramp`.
    fn pick(&mut self, texel: usize, runs: Runs, ramp: usize, palette: &[Entry]) -> Pick {
        let (name, mut entry) = (format!("index {texel}"), 0);
        let field = self.read(&name, FieldKind::Index(self.plane), runs, |index| {
            entry = index as usize;
            let (x, y) = (texel % 4, texel / 4);
            format!("Texel {x},{y} takes entry {entry}: {}.", palette[entry].formula)
        });
        Pick { ramp, entry: Some(entry), text: entry.to_string(), fields: vec![field] }
    }

    fn endpoint(&self, number: usize) -> FieldKind {
        FieldKind::Endpoint(self.earlier_endpoints + number as u8)
    }
}

/// What one word adds to the explanation.
struct Part {
    mode: &'static str,
    steps: Vec<String>,
    plane: Plane,
    texels: [[f32; 4]; 16],
}

const ETC1S_RULES: &str = "ETC1S is ETC1 with one 5:5:5 colour and one table for both halves. The \
    file does not hold these bits: it holds two codebook indices, one for the colour and table \
    and one for the 16 indices.";

pub(in crate::codec) fn explain(kind: Etc, input: &BlockInput) -> Explanation {
    let words = input.bytes.as_chunks::<8>().0;
    let mut reader = FieldReader::new(&input.bytes);
    let mut planes: Vec<Plane> = Vec::new();
    let (mut mode, mut steps) = ("", Vec::new());
    let mut texels = [[0.0, 0.0, 0.0, 1.0]; 16];
    for plane in 0..words.len().min(2) {
        // EAC alpha is stored ahead of its colour.
        let place = if kind == Etc::Rgba { words.len() - 1 - plane } else { plane };
        let endpoints =
            planes.iter().flat_map(|plane| &plane.ramps).flat_map(|ramp| &ramp.endpoints);
        let word = &mut Word {
            reader: &mut reader,
            bytes: words[place],
            place: place as u8,
            plane: plane as u8,
            earlier_endpoints: endpoints.count() as u8,
            prefix: match (kind, plane) {
                (Etc::Rg11, 0) => "R ",
                (_, 0) => "",
                (Etc::Rg11, _) => "G ",
                _ => "A ",
            },
        };
        let part = match (kind, plane) {
            (Etc::R11 | Etc::Rg11, _) => {
                channel::explain(word, plane, precision_of(input.format.number()))
            }
            (Etc::Rgba, 1) => channel::explain(word, 3, Precision::Alpha8),
            (_, 0) => color::explain(word, kind),
            _ => grey_as_alpha(color::explain(word, kind)),
        };
        for (texel, values) in texels.iter_mut().zip(part.texels) {
            *texel = from_fn(|c| if part.plane.channels.0[c] { values[c] } else { texel[c] });
        }
        if plane == 0 {
            (mode, steps) = (part.mode, part.steps);
            if input.format == Format::ETC1S {
                steps.insert(1, ETC1S_RULES.to_owned());
            }
        } else {
            // The second word is only summed up, as its steps are much the same.
            steps.extend(part.steps.into_iter().take(1));
        }
        planes.push(part.plane);
    }
    Explanation {
        mode: mode.to_owned(),
        steps,
        fields: reader.finish("This bit is not part of the block."),
        planes,
        grids: Vec::new(),
        texels: texels.to_vec(),
    }
}

/// ETC1 has no alpha, so a second block's green stands in for it.
fn grey_as_alpha(mut part: Part) -> Part {
    let grey = |[_, green, ..]: [f32; 4]| [green, green, green, green];
    part.texels = part.texels.map(grey);
    part.plane.name = "Alpha indices".to_owned();
    part.plane.channels = only(3);
    for ramp in &mut part.plane.ramps {
        ramp.endpoints.iter_mut().for_each(|endpoint| endpoint.color = grey(endpoint.color));
        ramp.palette.iter_mut().for_each(|entry| entry.color = grey(entry.color));
    }
    part.steps = vec![format!(
        "A second ETC1 block ({}) is meant to be grey, and its green is taken as alpha.",
        part.mode
    )];
    part
}

pub(in crate::codec) fn classify(kind: Etc, format: Format, bytes: &[u8]) -> BlockClass {
    let words = bytes.as_chunks::<8>().0;
    let word = |place: usize| words.get(place).copied().unwrap_or_default();
    if matches!(kind, Etc::R11 | Etc::Rg11) {
        let precision = precision_of(format.number());
        let spread = |word: &[u8; 8]| {
            let [low, high] = channel::extremes(&EacBlock::unpack(*word), precision);
            precision.normalize(high) - precision.normalize(low)
        };
        return BlockClass {
            mode: channel::mode_name(&EacBlock::unpack(word(0)), precision),
            partitions: 1,
            spread: words.iter().map(spread).fold(0.0, f32::max),
        };
    }
    let block = ColorBlock::unpack(word(usize::from(kind == Etc::Rgba)), kind == Etc::PunchThrough);
    let has_halves = matches!(block.mode, Mode::Individual(_) | Mode::Differential(_));
    let spread = match block.mode {
        Mode::Planar(corners) => widest(&corners.map(color::widen_corner)),
        mode => {
            let paints = (0..2).filter_map(|half| mode.paints(half, block.opaque));
            paints.map(|paints| widest(&paints)).max().unwrap_or(0)
        }
    };
    BlockClass {
        mode: color::mode_name(&block, kind),
        partitions: if has_halves && format != Format::ETC1S { 2 } else { 1 },
        spread: f32::from(spread) / 255.0,
    }
}

/// The largest difference in any one channel.
fn widest(colors: &[[u8; 3]]) -> u8 {
    let range = |channel: usize| {
        let values = colors.iter().map(|color| color[channel]);
        values.clone().max().unwrap_or(0) - values.min().unwrap_or(0)
    };
    (0..3).map(range).max().unwrap_or(0)
}
