//! A block taken apart, in terms that every format shares.
//!
//! Colours are RGBA as [`crate::texture::Pixels`] holds floats: 0 to 1 for normalised formats, with
//! signed ones biased, and light for HDR. Texels are numbered row by row, then slice by slice.

use crate::texture::{Channels, ColorSpace, DecoderMode, Format};

/// One block, with all that is needed to decode it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct BlockInput {
    pub format: Format,
    pub color_space: ColorSpace,
    pub decoder: DecoderMode,
    /// One block of `format`. ETC1S with a second slice has that slice's block after it.
    pub bytes: Vec<u8>,
    /// For PVRTC, the 3x3 blocks around this one, row by row. `bytes` stands in for the middle one.
    pub neighbours: Vec<[u8; 8]>,
}

pub(crate) const CHANNEL_NAMES: [&str; 4] = ["red", "green", "blue", "alpha"];
pub(crate) const CHANNEL_LETTERS: [char; 4] = ['R', 'G', 'B', 'A'];

pub(crate) fn only(channel: usize) -> Channels {
    Channels(std::array::from_fn(|index| index == channel))
}

/// An 8-bit colour, from 0 to 1.
pub(crate) fn unit(color: [u8; 4]) -> [f32; 4] {
    color.map(|value| f32::from(value) / 255.0)
}

/// What a field is for. It picks the field's colour.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FieldKind {
    Mode,
    Partition,
    /// Part of an endpoint or base colour. Endpoints are numbered through the block, from 0.
    Endpoint(u8),
    /// One texel's index or one grid point's weight, in the plane with this number.
    Index(u8),
    /// Anything else that steers decoding: a table, a multiplier, packed trits.
    Parameter,
    Unused,
}

/// A named value and the bits that hold it. Every bit of a block is in exactly one field.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Field {
    /// Short enough for a label: `R0`, `mode`, `index 5`.
    pub name: String,
    pub kind: FieldKind,
    /// The value's least significant bit first. Bit n is bit n % 8 of byte n / 8. At most 64.
    pub bits: Vec<u32>,
    /// Those bits as an unsigned number.
    pub value: u64,
    /// What the bits stand for, in a word or two, where that is not `value`: `mode 1`, `-2`.
    pub reading: Option<String>,
    /// One plain sentence.
    pub meaning: String,
}

/// A colour that the block stores.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Endpoint {
    /// As stored, in under 30 letters: `20 41 7 in 5:6:5`.
    pub stored: String,
    /// As expanded.
    pub color: [f32; 4],
    /// Indices into [`Explanation::fields`].
    pub fields: Vec<usize>,
}

/// A colour that an index can select.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Entry {
    pub color: [f32; 4],
    /// How it comes about: `2/3 of colour 0 + 1/3 of colour 1`.
    pub formula: String,
}

/// The colours that one partition's texels choose from.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Ramp {
    /// Empty if the plane has only this one.
    pub name: String,
    /// Two of them make a line in colour space.
    pub endpoints: Vec<Endpoint>,
    /// In index order. At most 32; empty where colours are not chosen from a list.
    pub palette: Vec<Entry>,
}

impl Ramp {
    /// A plane's only one.
    pub fn sole(endpoints: impl Into<Vec<Endpoint>>, palette: impl Into<Vec<Entry>>) -> Self {
        Self { name: String::new(), endpoints: endpoints.into(), palette: palette.into() }
    }
}

/// How one texel gets its value in one plane.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Pick {
    pub ramp: usize,
    /// The palette entry that it takes, or lies nearest to if its weight is blended.
    pub entry: Option<usize>,
    /// Its index or weight, in at most three letters.
    pub text: String,
    /// The index or weight fields that it depends on.
    pub fields: Vec<usize>,
}

/// Channels that share their indices, such as BC3's colour or its alpha.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Plane {
    /// Also the title of its grid of picks: `Colour indices`.
    pub name: String,
    pub channels: Channels,
    pub ramps: Vec<Ramp>,
    /// One for each texel, or none if the block has no indices.
    pub picks: Vec<Pick>,
}

impl Plane {
    pub fn of_ramp(name: &str, channels: Channels, ramp: Ramp, picks: Vec<Pick>) -> Self {
        Self { name: name.into(), channels, ramps: vec![ramp], picks }
    }

    /// Of a block that is all one colour.
    pub fn solid(color: Endpoint) -> Self {
        Self::of_ramp("Colour", Channels::RGBA, Ramp::sole([color], []), Vec::new())
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Cell {
    /// At most three letters.
    pub text: String,
    pub color: [f32; 4],
    pub fields: Vec<usize>,
    pub texels: Vec<usize>,
    /// One plain sentence.
    pub meaning: String,
}

/// A further step that is best seen as a picture: ASTC's weight grid, PVRTC's neighbours.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Grid {
    pub title: String,
    /// Its cells along each axis.
    pub size: [u32; 3],
    pub cells: Vec<Cell>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Explanation {
    /// A few words: `mode 5`, `four colours`, `planar`, `void extent`, `illegal`.
    pub mode: String,
    /// Plain sentences that lead from the bits to the texels; the first sums the block up. For a
    /// reserved or illegal block they say why it is, and what a GPU shows.
    pub steps: Vec<String>,
    pub fields: Vec<Field>,
    /// The partition shape is drawn from the first plane's picks.
    pub planes: Vec<Plane>,
    /// At most two.
    pub grids: Vec<Grid>,
    /// Computed from the fields, as stored: no swizzle.
    pub texels: Vec<[f32; 4]>,
}

/// Collects fields as an explainer reads them.
pub(crate) struct FieldReader<'a> {
    bytes: &'a [u8],
    pub fields: Vec<Field>,
}

impl<'a> FieldReader<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, fields: Vec::new() }
    }

    /// Reads a field, and gives its number and its value.
    pub fn read(
        &mut self,
        name: impl Into<String>,
        kind: FieldKind,
        bits: impl IntoIterator<Item = u32>,
        meaning: impl FnOnce(u64) -> String,
    ) -> (usize, u64) {
        let bits: Vec<u32> = bits.into_iter().collect();
        let value = bits.iter().rev().fold(0, |value, bit| {
            value << 1 | u64::from(self.bytes[*bit as usize / 8] >> (bit % 8) & 1)
        });
        self.fields.push(Field {
            name: name.into(),
            kind,
            bits,
            value,
            reading: None,
            meaning: meaning(value),
        });
        (self.fields.len() - 1, value)
    }

    /// Gives the field that was read last its [`Field::reading`].
    pub fn stands_for(&mut self, reading: impl ToString) {
        if let Some(field) = self.fields.last_mut() {
            field.reading = Some(reading.to_string());
        }
    }

    /// The fields, with every bit that none has claimed marked as unused for the given reason.
    pub fn finish(mut self, why_unused: &str) -> Vec<Field> {
        let is_free = |bit: &u32| !self.fields.iter().any(|field| field.bits.contains(bit));
        let free: Vec<u32> = (0..self.bytes.len() as u32 * 8).filter(is_free).collect();
        for bits in free.chunks(32) {
            self.read("unused", FieldKind::Unused, bits.iter().copied(), |_| why_unused.to_owned());
        }
        self.fields
    }
}

impl Field {
    /// Stores the low bits of `value` in this field's place.
    pub fn write(&self, value: u64, bytes: &mut [u8]) {
        for (place, bit) in self.bits.iter().enumerate() {
            let byte = &mut bytes[*bit as usize / 8];
            *byte = *byte & !(1 << (bit % 8)) | ((value >> place & 1) as u8) << (bit % 8);
        }
    }
}

/// The little that a map of a whole surface shows of each block.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct BlockClass {
    /// One of a small set for the format.
    pub mode: &'static str,
    pub partitions: u8,
    /// The largest difference between a partition's endpoints, from 0 to 1; for HDR, in 16 stops.
    pub spread: f32,
}
