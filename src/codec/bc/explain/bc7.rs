//! BC7. A block holds, from its lowest bit: the mode, the partition, the rotation, the index
//! selection, the endpoints channel by channel, the p-bits, and one or two sets of indices. The mode
//! decides how wide each of these is, and many are absent.

use std::ops::Range;

use super::subsets::{self, block_bits};
use super::{CHANNEL_LETTERS, CHANNEL_NAMES, assemble};
use crate::codec::bc::partitions::Shape;
use crate::codec::explanation::{
    BlockClass, BlockInput, Endpoint, Explanation, FieldKind, FieldReader, Plane,
};
use crate::texture::Channels;

/// A p-bit is one more lowest bit for all the channels of an endpoint.
#[derive(Clone, Copy, PartialEq, Eq)]
enum PBits {
    Absent,
    PerEndpoint,
    PerSubset,
}

/// Besides `subsets`, the numbers are widths in bits.
struct Mode {
    name: &'static str,
    subsets: usize,
    partition: u32,
    rotation: u32,
    selection: u32,
    color: u32,
    alpha: u32,
    p_bits: PBits,
    indices: [u32; 2],
}

#[rustfmt::skip]
static MODES: [Mode; 8] = {
    use PBits::{Absent, PerEndpoint, PerSubset};
    [
        Mode { name: "mode 0", subsets: 3, partition: 4, rotation: 0, selection: 0, color: 4, alpha: 0, p_bits: PerEndpoint, indices: [3, 0] },
        Mode { name: "mode 1", subsets: 2, partition: 6, rotation: 0, selection: 0, color: 6, alpha: 0, p_bits: PerSubset,   indices: [3, 0] },
        Mode { name: "mode 2", subsets: 3, partition: 6, rotation: 0, selection: 0, color: 5, alpha: 0, p_bits: Absent,      indices: [2, 0] },
        Mode { name: "mode 3", subsets: 2, partition: 6, rotation: 0, selection: 0, color: 7, alpha: 0, p_bits: PerEndpoint, indices: [2, 0] },
        Mode { name: "mode 4", subsets: 1, partition: 0, rotation: 2, selection: 1, color: 5, alpha: 6, p_bits: Absent,      indices: [2, 3] },
        Mode { name: "mode 5", subsets: 1, partition: 0, rotation: 2, selection: 0, color: 7, alpha: 8, p_bits: Absent,      indices: [2, 2] },
        Mode { name: "mode 6", subsets: 1, partition: 0, rotation: 0, selection: 0, color: 7, alpha: 7, p_bits: PerEndpoint, indices: [4, 0] },
        Mode { name: "mode 7", subsets: 2, partition: 6, rotation: 0, selection: 0, color: 5, alpha: 5, p_bits: PerEndpoint, indices: [2, 0] },
    ]
};

/// A block in one of the eight modes, and where its fields lie.
struct Block {
    bits: u128,
    /// Also the number of zeros that the block starts with.
    number: u32,
    mode: &'static Mode,
}

fn after(previous: Range<u32>, width: u32) -> Range<u32> {
    previous.end..previous.end + width
}

impl Block {
    fn new(bytes: &[u8]) -> Option<Self> {
        let number = bytes[0].trailing_zeros();
        Some(Self { bits: block_bits(bytes), number, mode: MODES.get(number as usize)? })
    }

    fn value(&self, bits: Range<u32>) -> i32 {
        (self.bits >> bits.start) as i32 & ((1 << bits.len()) - 1)
    }

    fn partition(&self) -> Range<u32> {
        after(0..self.number + 1, self.mode.partition)
    }

    fn rotation(&self) -> Range<u32> {
        after(self.partition(), self.mode.rotation)
    }

    fn selection(&self) -> Range<u32> {
        after(self.rotation(), self.mode.selection)
    }

    fn channel(&self, end: usize, channel: usize) -> Range<u32> {
        let width = if channel == 3 { self.mode.alpha } else { self.mode.color };
        let earlier_channels = (channel * self.ends()) as u32 * self.mode.color;
        let start = self.selection().end + earlier_channels + end as u32 * width;
        start..start + width
    }

    fn p_bit(&self, end: usize) -> Range<u32> {
        let (earlier, width) = match self.mode.p_bits {
            PBits::Absent => (0, 0),
            PBits::PerEndpoint => (end, 1),
            PBits::PerSubset => (end / 2, 1),
        };
        let start = self.channel(self.ends() - 1, 3).end + earlier as u32;
        start..start + width
    }

    /// The first bit and the width of the colour's indices, then of alpha's if it has its own.
    fn indices(&self) -> [[u32; 2]; 2] {
        let (start, [first, second]) = (self.p_bit(self.ends() - 1).end, self.mode.indices);
        let mut sets = [[start, first], [start + 16 * first - 1, second]];
        sets.rotate_left(self.value(self.selection()) as usize);
        sets
    }

    fn ends(&self) -> usize {
        2 * self.mode.subsets
    }

    fn shape(&self) -> Shape {
        Shape { subsets: self.mode.subsets, number: self.value(self.partition()) as usize }
    }

    /// The channel in which the stored alpha ends up.
    fn swapped(&self) -> usize {
        (self.value(self.rotation()) as usize + 3) % 4
    }

    /// An endpoint in 8 bits: the p-bit goes below each channel, whose top bits then repeat.
    fn endpoint(&self, end: usize) -> [i32; 4] {
        std::array::from_fn(|channel| {
            let (stored, p_bit) = (self.channel(end, channel), self.p_bit(end));
            if stored.is_empty() {
                return 255;
            }
            let width = stored.len() + p_bit.len();
            let value = (self.value(stored) << p_bit.len() | self.value(p_bit)) << (8 - width);
            value | value >> width
        })
    }
}

pub(super) fn explain(input: &BlockInput) -> Explanation {
    let mut reader = FieldReader::new(&input.bytes);
    let Some(block) = Block::new(&input.bytes) else { return reserved(reader) };
    read_header(&mut reader, &block);
    let p_bits = read_p_bits(&mut reader, &block);
    let stored_channels: &[Range<usize>] = match (block.mode.alpha, block.mode.indices[1]) {
        (0, _) => &[Range { start: 0, end: 3 }],
        (_, 0) => &[Range { start: 0, end: 4 }],
        _ => &[0..3, 3..4],
    };
    let planes = stored_channels
        .iter()
        .map(|stored| plane(&mut reader, &block, stored.clone(), &p_bits))
        .collect();
    assemble(block.mode.name.into(), steps(&block), reader, planes)
}

fn reserved(mut reader: FieldReader) -> Explanation {
    reader.read("mode", FieldKind::Mode, 0..8, |_| "Eight zeros name no mode.".into());
    let steps = vec![
        "The mode is the number of zeros before the first 1, from 0 to 7. This block starts with eight zeros, which is reserved.".into(),
        "A GPU shows it as transparent black.".into(),
    ];
    Explanation {
        texels: vec![[0.0; 4]; 16],
        ..assemble("reserved".into(), steps, reader, Vec::new())
    }
}

fn read_header(reader: &mut FieldReader, block: &Block) {
    reader.read("mode", FieldKind::Mode, 0..block.number + 1, |_| {
        format!("The first 1 is bit {0}, so this is mode {0}.", block.number)
    });
    reader.stands_for(block.number);
    if block.mode.partition > 0 {
        subsets::read_partition(reader, block.shape(), block.partition());
    }
    if block.mode.rotation > 0 {
        reader.read("rotation", FieldKind::Parameter, block.rotation(), |_| rotation(block));
    }
    if block.mode.selection > 0 {
        reader.read("selection", FieldKind::Parameter, block.selection(), |_| {
            let ([[_, shared], [_, own]], name) = (block.indices(), CHANNEL_NAMES[block.swapped()]);
            format!("The {own}-bit indices go to {name}, and the {shared}-bit ones to the other channels.")
        });
    }
}

fn rotation(block: &Block) -> String {
    match block.swapped() {
        3 => "Rotation 0 swaps no channels, so alpha is the one with its own indices.".into(),
        channel => format!(
            "Rotation {} swaps alpha and {name} after blending, so {name} is the one with its own indices.",
            channel + 1,
            name = CHANNEL_NAMES[channel]
        ),
    }
}

/// The field of each endpoint's p-bit, if the mode has them.
fn read_p_bits(reader: &mut FieldReader, block: &Block) -> Vec<usize> {
    let mut fields = Vec::new();
    let sharers = match block.mode.p_bits {
        PBits::Absent => return fields,
        PBits::PerEndpoint => 1,
        PBits::PerSubset => 2,
    };
    for end in (0..block.ends()).step_by(sharers) {
        let owner = if sharers == 1 {
            format!("endpoint {end}")
        } else {
            format!("endpoints {end} and {}", end + 1)
        };
        let (name, kind) = (format!("P{}", end / sharers), FieldKind::Endpoint(end as u8));
        let (field, _) = reader.read(name, kind, block.p_bit(end), |bit| {
            format!("Every channel of {owner} gets {bit} as one more lowest bit.")
        });
        fields.extend(std::iter::repeat_n(field, sharers));
    }
    fields
}

/// The plane of the channels that are stored as `stored`, shown where the rotation puts them.
fn plane(reader: &mut FieldReader, block: &Block, stored: Range<usize>, p_bits: &[usize]) -> Plane {
    let (shape, number, swapped) = (block.shape(), usize::from(stored.start == 3), block.swapped());
    let mut order = [0, 1, 2, 3];
    order.swap(swapped, 3);
    let channels = Channels(order.map(|from| stored.contains(&from)));
    let color = |values: [i32; 4]| {
        let mut color = [0.0, 0.0, 0.0, 1.0];
        stored.clone().for_each(|channel| color[order[channel]] = values[channel] as f32 / 255.0);
        color
    };
    let mut endpoint = |end: usize| {
        let (wide, mut fields, mut text) = (block.endpoint(end), Vec::new(), String::new());
        for channel in stored.clone() {
            let bits = block.channel(end, channel);
            let (what, most) = (CHANNEL_NAMES[order[channel]], (1 << bits.len()) - 1);
            let with = if p_bits.is_empty() { "" } else { " with its p-bit" };
            let name = format!("{}{end}", CHANNEL_LETTERS[channel]);
            let kind = FieldKind::Endpoint((2 * number + end) as u8);
            let (field, value) = reader.read(name, kind, bits, |value| {
                format!(
                    "Endpoint {end} has {what} {value} of {most}, which{with} becomes {} of 255.",
                    wide[channel]
                )
            });
            fields.push(field);
            text += &format!("{value} ");
        }
        text += &format!("in {} bits", block.channel(end, stored.start).len());
        if let Some(field) = p_bits.get(end) {
            fields.push(*field);
            text = text.replace(" bits", &format!("+p{}", block.value(block.p_bit(end))));
        }
        Endpoint { stored: text, color: color(wide), fields }
    };
    let indices = block.indices()[number];
    let ramp = |subset: usize| {
        let ends = [2 * subset, 2 * subset + 1];
        let values = ends.map(|end| block.endpoint(end));
        subsets::ramp(shape, subset, ends.map(&mut endpoint), values, indices[1], color)
    };
    let ramps: Vec<_> = (0..shape.subsets).map(ramp).collect();
    let picks = subsets::picks(reader, shape, &ramps, number as u8, indices);
    let name = match (number, swapped) {
        (0, 3) => "Colour indices".into(),
        (0, _) => format!("{channels} indices"),
        _ => format!("{} indices", ["Red", "Green", "Blue", "Alpha"][swapped]),
    };
    Plane { name, channels, ramps, picks }
}

fn steps(block: &Block) -> Vec<String> {
    let (&Mode { color, alpha, p_bits, .. }, shape) = (block.mode, block.shape());
    let [[_, first], [_, second]] = block.indices();
    let (about_alpha, precision) = match (alpha, second) {
        (0, _) => ("it is opaque", format!("{color} bits each of red, green and blue")),
        (_, 0) => (
            "alpha blends along with colour",
            format!("{color} bits each of red, green, blue and alpha"),
        ),
        _ => (
            "one channel has indices of its own",
            format!("{color} bits in three channels and {alpha} in the fourth"),
        ),
    };
    let p_bit = match p_bits {
        PBits::Absent => "",
        PBits::PerEndpoint => ", and a p-bit that is one more lowest bit for them all",
        PBits::PerSubset => {
            ", and a p-bit, shared with its partner, that is one more lowest bit for them all"
        }
    };
    let widening = if block.number == 3 || block.number == 6 {
        "that makes 8 bits"
    } else {
        "repeating the top bits makes 8"
    };
    let mut steps = vec![
        format!("Mode {} {}; {about_alpha}.", block.number, subsets::division(shape)),
        format!("An endpoint has {precision}{p_bit}; {widening}."),
    ];
    if second == 0 {
        steps.push(format!(
            "Each texel's {first}-bit index picks one of {} blends of its endpoints, in 64ths.",
            1 << first
        ));
    } else {
        steps.push(rotation(block));
        let own = CHANNEL_NAMES[block.swapped()];
        steps.push(format!("Each texel picks its {own} with a {second}-bit index, and the rest with a {first}-bit one."));
    }
    steps.push(subsets::anchor_step(shape));
    steps
}

pub(super) fn classify(bytes: &[u8]) -> BlockClass {
    let Some(block) = Block::new(bytes) else {
        return BlockClass { mode: "reserved", partitions: 1, spread: 0.0 };
    };
    let spread = subsets::widest(block.shape(), |end| block.endpoint(end)) / 255.0;
    BlockClass { mode: block.mode.name, partitions: block.mode.subsets as u8, spread }
}
