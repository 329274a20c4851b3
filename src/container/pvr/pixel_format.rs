//! Version 3's pixel format: a code, or four channel letters and their widths, with a channel type.

use crate::container::conversion::{Conversion, Integers};
use crate::container::undecodable::{KnownFormat, PVRTC2_2, PVRTC2_4, UYVY, YUY2};
use crate::texture::{Format, Number, Packing, Scheme};

const BYTE_NORM: u32 = 0;
const SHORT_NORM: u32 = 4;
const INTEGER_NORM: u32 = 8;
const SIGNED_FLOAT: u32 = 12;
const UNSIGNED_FLOAT: u32 = 13;

/// Where formats share a code, the channel type tells them apart.
static CODES: &[(u64, &[Format])] = &[
    (0, &[Format::PVRTC1_2_RGB]),
    (1, &[Format::PVRTC1_2]),
    (2, &[Format::PVRTC1_4_RGB]),
    (3, &[Format::PVRTC1_4]),
    (6, &[Format::ETC1]),
    (7, &[Format::BC1, Format::BC1A]),
    (9, &[Format::BC2]),
    (11, &[Format::BC3]),
    (12, &[Format::BC4, Format::BC4S]),
    (13, &[Format::BC5, Format::BC5S]),
    (14, &[Format::BC6H, Format::BC6HS]),
    (15, &[Format::BC7]),
    (19, &[Format::RGB9E5]),
    (22, &[Format::ETC2]),
    (23, &[Format::ETC2A]),
    (24, &[Format::ETC2A1]),
    (25, &[Format::EAC_R11, Format::EAC_R11S]),
    (26, &[Format::EAC_RG11, Format::EAC_RG11S]),
];
/// DXT2 and DXT4, each just before its straight-alpha twin.
const PREMULTIPLIED_CODES: [u64; 2] = [8, 10];
/// The footprints follow in the format table's order, 2D and then 3D.
const FIRST_ASTC_CODE: u64 = 27;
/// Both have the bytes of `rgba8`.
const PACKINGS: [(u64, Packing); 2] = [(53, Packing::Rgbm), (54, Packing::Rgbd)];

#[derive(Clone, Copy)]
pub(super) struct PixelFormat {
    pub code: u64,
    pub channel_type: u32,
}

impl PixelFormat {
    pub fn of(format: Format) -> Option<Self> {
        let listed = CODES.iter().find(|(_, formats)| formats.contains(&format));
        let (code, word_bits) = match (listed, format.scheme()) {
            (Some((code, _)), _) => (*code, 8),
            (None, Scheme::Astc) => {
                let mut footprints =
                    Format::all().filter(|f| f.scheme() == Scheme::Astc && !f.is_float());
                let index = footprints.position(|f| f.block_size() == format.block_size())?;
                (FIRST_ASTC_CODE + index as u64, 8)
            }
            (None, Scheme::Plain(layout)) => {
                let mut fields = layout.fields();
                let mut word_bits = fields.first()?.bits;
                // Whole bytes are named in memory order, and packed fields from the top bit down.
                if word_bits % 8 != 0 {
                    fields.reverse();
                    word_bits = format.block_bytes() as u32 * 8;
                }
                let mut code = [0; 8];
                for (index, field) in fields.iter().enumerate() {
                    (code[index], code[index + 4]) = (field.letter, field.bits as u8);
                }
                (u64::from_le_bytes(code), word_bits)
            }
            _ => return None,
        };
        let unsigned = match word_bits {
            8 => BYTE_NORM,
            16 => SHORT_NORM,
            _ => INTEGER_NORM,
        };
        let channel_type = match format.number() {
            Number::Unorm => unsigned,
            Number::Snorm => unsigned + 1,
            Number::Ufloat if format.scheme() != Scheme::Astc => UNSIGNED_FLOAT,
            Number::Ufloat | Number::Sfloat => SIGNED_FLOAT,
        };
        Some(Self { code, channel_type })
    }

    /// `None` unless there is a code for the format with this packing.
    pub fn of_packed(format: Format, packing: Option<Packing>) -> Option<Self> {
        let (code, _) = PACKINGS.iter().find(|row| Some(row.1) == packing)?;
        (format == Format::RGBA8).then_some(Self { code: *code, channel_type: BYTE_NORM })
    }

    pub fn packing(self) -> Option<Packing> {
        PACKINGS.iter().find(|row| row.0 == self.code).map(|row| row.1)
    }

    /// For integers, and for texels that share their red and blue.
    pub fn conversion(self) -> Option<Conversion> {
        if let 20 | 21 = self.code {
            return Some(Conversion::shared_red_and_blue(self.code == 21));
        }
        if !self.is_spelled_out() || !matches!(self.channel_type, 2 | 3 | 6 | 7 | 10 | 11) {
            return None;
        }
        self.format().and_then(Conversion::narrow_integers).or_else(|| {
            let floats = Self { channel_type: SIGNED_FLOAT, ..self }.format()?;
            let channels = floats.channels().0.iter().filter(|has| **has).count();
            let integers = Integers { channels, is_signed: self.channel_type % 2 == 1 };
            Conversion::wide_integers(integers).filter(|_| floats.block_bytes() == 4 * channels)
        })
    }

    pub fn is_premultiplied(self) -> bool {
        PREMULTIPLIED_CODES.contains(&self.code)
    }

    fn is_spelled_out(self) -> bool {
        self.code >> 32 != 0
    }

    pub fn format(self) -> Option<Format> {
        if self.packing().is_some() {
            return Some(Format::RGBA8);
        }
        let mut code = (self.code + u64::from(self.is_premultiplied())).to_le_bytes();
        if self.is_spelled_out() {
            // Intensity is shown as luminance.
            for letter in code[..4].iter_mut().filter(|letter| **letter == b'i') {
                *letter = b'l';
            }
        }
        let code = u64::from_le_bytes(code);
        let number = match self.channel_type {
            SIGNED_FLOAT => Number::Sfloat,
            UNSIGNED_FLOAT => Number::Ufloat,
            0 | 2 | 4 | 6 | 8 | 10 => Number::Unorm,
            1 | 3 | 5 | 7 | 9 | 11 => Number::Snorm,
            _ => return None,
        };
        let is_float = matches!(number, Number::Sfloat | Number::Ufloat);
        let formats: Vec<_> = Format::all()
            .filter(|f| Self::of(*f).is_some_and(|known| known.code == code))
            .collect();
        let exact = formats.iter().find(|format| format.number() == number);
        let float = formats.iter().find(|format| is_float && format.is_float());
        // Writers are careless with the channel type where the code leaves no doubt.
        exact.or(float).or(formats.first().filter(|_| !self.is_spelled_out())).copied()
    }

    pub fn undecodable(self) -> Option<KnownFormat> {
        match self.code {
            4 => Some(PVRTC2_2),
            5 => Some(PVRTC2_4),
            16 => Some(UYVY),
            17 => Some(YUY2),
            _ => None,
        }
    }
}

impl std::fmt::Display for PixelFormat {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        if self.is_spelled_out() {
            let code = self.code.to_le_bytes();
            for (letter, bits) in code.iter().zip(&code[4..]).filter(|(_, bits)| **bits != 0) {
                write!(formatter, "{}{bits}", letter.escape_ascii())?;
            }
        } else {
            write!(formatter, "{}", self.code)?;
        }
        write!(formatter, " with channel type {}", self.channel_type)
    }
}
