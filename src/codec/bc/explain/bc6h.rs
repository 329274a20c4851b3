//! BC6H. A block holds a mode, one or two pairs of endpoints whose bits are scattered as the mode's
//! layout says, a partition if there are two pairs, and an index for each texel. Endpoints are
//! stretched to 16 bits and blended as integers, and the result is read as a half float.

use half::f16;

use super::subsets::{self, block_bits};
use super::{CHANNEL_LETTERS, CHANNEL_NAMES, assemble, is_signed};
use crate::codec::bc::bc6h_modes::{Field, MODES, Mode, run_bits, unquantize};
use crate::codec::bc::partitions::Shape;
use crate::codec::explanation::{
    BlockClass, BlockInput, Endpoint, Explanation, FieldKind, FieldReader, Plane,
};
use crate::texture::Channels;

const NAMES: [&str; 14] = [
    "mode 1", "mode 2", "mode 3", "mode 4", "mode 5", "mode 6", "mode 7", "mode 8", "mode 9",
    "mode 10", "mode 11", "mode 12", "mode 13", "mode 14",
];

/// A half float has 10 bits of fraction, so this many of its steps double the light.
const STEPS_IN_A_STOP: f32 = 1024.0;

/// A block in one of the 14 modes, with its scattered bits gathered.
struct Block {
    /// From 1, as Direct3D numbers them.
    number: usize,
    mode: &'static Mode,
    signed: bool,
    shape: Shape,
    stored: [[i32; 3]; 4],
}

/// The mode takes 2 bits if they are 00 or 01, and otherwise 5.
fn code_bits(bytes: &[u8]) -> u32 {
    if bytes[0] & 2 == 0 { 2 } else { 5 }
}

/// Each bit ahead of the indices: its place in the block, its field, and its place in that field.
fn header(mode: &Mode) -> impl Iterator<Item = (u32, (Field, u32))> {
    let bits = mode
        .layout
        .iter()
        .flat_map(|&(field, left, right)| run_bits(left, right).map(move |bit| (field, bit)));
    (0..).zip(bits)
}

fn sign_extend(value: i32, bits: u32) -> i32 {
    value << (32 - bits) >> (32 - bits)
}

impl Block {
    fn new(bytes: &[u8], signed: bool) -> Option<Self> {
        let (bits, code) = (block_bits(bytes), bytes[0] & ((1 << code_bits(bytes)) - 1));
        let index = MODES.iter().position(|mode| mode.code == code)?;
        let mode = &MODES[index];
        let (mut stored, mut shape) = ([[0; 3]; 4], Shape { subsets: mode.regions, number: 0 });
        for (position, (field, place)) in header(mode) {
            let value = ((bits >> position) as i32 & 1) << place;
            match field {
                Field::Code => {}
                Field::Partition => shape.number |= value as usize,
                Field::R(end) => stored[end][0] |= value,
                Field::G(end) => stored[end][1] |= value,
                Field::B(end) => stored[end][2] |= value,
            }
        }
        Some(Self { number: index + 1, mode, signed, shape, stored })
    }

    /// Where a field's bits are, its lowest first.
    fn bits_of(&self, wanted: Field) -> Vec<u32> {
        let mut bits: Vec<_> =
            header(self.mode).filter(|(_, (field, _))| *field == wanted).collect();
        bits.sort_by_key(|(_, (_, place))| *place);
        bits.into_iter().map(|(position, _)| position).collect()
    }

    /// The endpoint's offsets from endpoint 0, if it is stored that way.
    fn deltas(&self, end: usize) -> Option<[i32; 3]> {
        let widths = self.mode.delta_bits.filter(|_| end > 0)?;
        Some([0, 1, 2].map(|channel| sign_extend(self.stored[end][channel], widths[channel])))
    }

    /// The endpoint at the mode's precision. A sum that does not fit wraps round.
    fn quantized(&self, end: usize) -> [i32; 3] {
        let sums = self.deltas(end).map_or(self.stored[end], |deltas| {
            [0, 1, 2].map(|channel| self.stored[0][channel] + deltas[channel])
        });
        let bits = self.mode.endpoint_bits;
        sums.map(|sum| if self.signed { sign_extend(sum, bits) } else { sum & ((1 << bits) - 1) })
    }

    fn stretched(&self, end: usize) -> [i32; 3] {
        self.quantized(end).map(|value| unquantize(value, self.mode.endpoint_bits, self.signed))
    }

    /// Scaling by 31 over this keeps a 16-bit value below the half floats' infinity.
    fn divisor(&self) -> i32 {
        if self.signed { 32 } else { 64 }
    }

    /// The bits of a half float, with its sign.
    fn half_steps(&self, stretched: i32) -> i32 {
        stretched * 31 / self.divisor()
    }

    fn color(&self, stretched: [i32; 3]) -> [f32; 4] {
        let [red, green, blue] = stretched.map(|value| {
            let steps = self.half_steps(value);
            f16::from_bits(steps.unsigned_abs() as u16).to_f32().copysign(steps as f32)
        });
        [red, green, blue, 1.0]
    }

    fn index_bits(&self) -> u32 {
        self.mode.weights().len().ilog2()
    }
}

pub(super) fn explain(input: &BlockInput) -> Explanation {
    let mut reader = FieldReader::new(&input.bytes);
    let block = Block::new(&input.bytes, is_signed(input.format));
    let width = code_bits(&input.bytes);
    let (_, code) = reader.read("mode", FieldKind::Mode, 0..width, |code| {
        let name = block.as_ref().map_or("no mode", |block| NAMES[block.number - 1]);
        format!("The code {code:00$b} names {name}.", width as usize)
    });
    let Some(block) = block else {
        let steps = vec![
            format!(
                "The code {code:05b} is one of four that are reserved, so it names none of the 14 modes."
            ),
            "A GPU shows the block as black.".into(),
        ];
        return assemble("reserved".into(), steps, reader, Vec::new());
    };

    reader.stands_for(block.number);
    let (shape, index_start) = (block.shape, header(block.mode).count() as u32);
    if shape.subsets > 1 {
        subsets::read_partition(&mut reader, shape, index_start - 5..index_start);
    }
    let ramp = |subset: usize| {
        let ends = [2 * subset, 2 * subset + 1];
        let endpoints = ends.map(|end| read_endpoint(&mut reader, &block, end));
        let stretched = ends.map(|end| block.stretched(end));
        subsets::ramp(shape, subset, endpoints, stretched, block.index_bits(), |values| {
            block.color(values)
        })
    };
    let ramps: Vec<_> = (0..shape.subsets).map(ramp).collect();
    let picks = subsets::picks(&mut reader, shape, &ramps, 0, [index_start, block.index_bits()]);
    let plane = Plane { name: "Colour indices".into(), channels: Channels::RGB, ramps, picks };
    assemble(NAMES[block.number - 1].into(), steps(&block), reader, vec![plane])
}

fn read_endpoint(reader: &mut FieldReader, block: &Block, end: usize) -> Endpoint {
    let (deltas, values, stretched) =
        (block.deltas(end), block.quantized(end), block.stretched(end));
    let (color, bits) = (block.color(stretched), block.mode.endpoint_bits);
    let fields = [0, 1, 2].map(|channel| {
        let (what, value) = (CHANNEL_NAMES[channel], values[channel]);
        let origin = deltas.map_or_else(String::new, |deltas| {
            let (base, delta) = (block.quantized(0)[channel], deltas[channel]);
            let wraps = if base + delta == value { "" } else { ", wrapping round" };
            format!(" ({delta:+} from endpoint 0's {base}{wraps})")
        });
        let (wide, light) = (stretched[channel], light_text(color[channel]));
        let meaning = format!("Endpoint {end} has {what} {value} in {bits} bits{origin}, which is {wide} in 16 bits and {light} as light.");
        let positions = block.bits_of([Field::R, Field::G, Field::B][channel](end));
        let name = format!("{}{end}", CHANNEL_LETTERS[channel]);
        let (field, stored) = reader.read(name, FieldKind::Endpoint(end as u8), positions, |_| meaning);
match deltas {
Some(deltas) => reader.stands_for(format!("{:+}", deltas[channel])),
None if stored as i32 != value => reader.stands_for(value),
None => {}
}
field
    });
    let stored = match (deltas, values) {
        (Some([red, green, blue]), _) => format!("{red:+} {green:+} {blue:+} from first"),
        (None, [red, green, blue]) => format!("{red} {green} {blue} in {bits}-bit"),
    };
    let stored = if stored.len() < 30 { stored } else { stored.replace(" in ", ", ") };
    Endpoint { stored, color, fields: fields.into() }
}

/// About as many digits as a half float has.
fn light_text(light: f32) -> String {
    let decimals = if light == 0.0 { 0.0 } else { 3.0 - light.abs().log10().floor() };
    format!("{light:.0$}", decimals.clamp(0.0, 8.0) as usize)
}

fn steps(block: &Block) -> Vec<String> {
    let (bits, index_bits) = (block.mode.endpoint_bits, block.index_bits());
    let sign = if block.signed { " signed" } else { "" };
    let storage = match block.mode.delta_bits {
        Some([red, green, blue]) => format!(
            "Endpoint 0 has {bits}{sign} bits a channel; each other endpoint is an offset from it, in {red}, {green} and {blue} bits of red, green and blue."
        ),
        None => format!("Every endpoint is stored whole, with {bits}{sign} bits a channel."),
    };
    let stretching = match bits {
        16 => "The endpoints already fill 16 bits".to_owned(),
        _ => format!(
            "The endpoints are unquantised, or stretched, to 16 bits (red {} becomes {})",
            block.quantized(0)[0],
            block.stretched(0)[0]
        ),
    };
    let division = subsets::division(block.shape);
    vec![
        format!("Mode {} {division}; the texels are HDR light, without alpha.", block.number),
        storage,
        format!(
            "{stretching}, and each texel's {index_bits}-bit index picks one of {} blends of them.",
            1 << index_bits
        ),
        format!(
            "The blend times 31/{} is read as the bits of a half float, so even steps are roughly even in stops, not in light.",
            block.divisor()
        ),
        subsets::anchor_step(block.shape),
    ]
}

pub(super) fn classify(bytes: &[u8], signed: bool) -> BlockClass {
    let Some(block) = Block::new(bytes, signed) else {
        return BlockClass { mode: "reserved", partitions: 1, spread: 0.0 };
    };
    let steps = |end| block.stretched(end).map(|value| block.half_steps(value));
    let stops = subsets::widest(block.shape, steps) / STEPS_IN_A_STOP;
    BlockClass {
        mode: NAMES[block.number - 1],
        partitions: block.shape.subsets as u8,
        spread: (stops / 16.0).min(1.0),
    }
}
