//! The AnKi engine's ankitex: a segment for each encoding of one texture, with no offsets or sizes.
//! Within a segment, each level holds all its layers or faces, and the largest comes first.

mod read;
mod write;

pub(super) use read::read;
pub(crate) use write::{check_payloads, write_payloads};

use crate::texture::{Format, Scheme};

pub(super) fn holds(format: Format) -> bool {
    Segment::of(format).is_some()
}

pub(super) const MAGIC: &[u8; 8] = b"ANKITEX1";
const HEADER_BYTES: usize = 128;

const TYPE_2D: u32 = 1;
const TYPE_CUBE: u32 = 2;
const TYPE_3D: u32 = 3;
const TYPE_ARRAY: u32 = 4;

const ROW_ORDER_NOTICE: &str = "ankitex does not record row order. Rows are taken as top first, \
    but most AnKi tools store the bottom row first.";

/// In the file's order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Segment {
    Raw,
    S3tc,
    Etc,
    Astc,
}

impl Segment {
    const ALL: [Self; 4] = [Self::Raw, Self::S3tc, Self::Etc, Self::Astc];

    fn name(self) -> &'static str {
        super::PAYLOAD_NAMES[self as usize]
    }

    fn label(self) -> String {
        self.name().to_uppercase()
    }

    fn bit(self) -> u32 {
        1 << self as u32
    }

    fn of(format: Format) -> Option<Self> {
        Self::ALL
            .into_iter()
            .find(|segment| Color::ALL.iter().any(|color| color.allows(*segment, format)))
    }
}

/// The header's colour format, which sets the format of every segment. Its value is its code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Color {
    Rgb = 1,
    Rgba = 2,
    RgbFloat = 4,
    RgbaFloat = 5,
}

impl Color {
    /// In order of preference, where ASTC alone leaves a choice.
    const ALL: [Self; 4] = [Self::Rgba, Self::Rgb, Self::RgbFloat, Self::RgbaFloat];

    fn is_float(self) -> bool {
        matches!(self, Self::RgbFloat | Self::RgbaFloat)
    }

    /// `None` for ASTC, whose footprint has its own fields, and where there is no such segment.
    fn format(self, segment: Segment) -> Option<Format> {
        let formats: &[Format] = match self {
            Self::Rgb => &[Format::RGB8, Format::BC1, Format::ETC2],
            Self::Rgba => &[Format::RGBA8, Format::BC3, Format::ETC2A],
            Self::RgbFloat => &[Format::RGB32F, Format::BC6H],
            Self::RgbaFloat => &[Format::RGBA32F],
        };
        formats.get(segment as usize).copied()
    }

    fn allows(self, segment: Segment, format: Format) -> bool {
        if segment == Segment::Astc {
            let is_flat_astc = format.scheme() == Scheme::Astc && format.block_size()[2] == 1;
            return is_flat_astc && format.is_float() == self.is_float();
        }
        // Every ETC1 block is a valid ETC2 block.
        self.format(segment) == Some(if format == Format::ETC1 { Format::ETC2 } else { format })
    }
}
