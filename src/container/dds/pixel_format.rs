//! The legacy header's pixel format: a FourCC, or a bit mask for each channel.

use crate::container::undecodable::KnownFormat;
use crate::error::{Error, Result};
use crate::texture::{Component, Format, Number, Presentation, Scheme, Swizzle};

const ALPHA_PIXELS: u32 = 0x1;
const ALPHA_ONLY: u32 = 0x2;
const FOUR_CC: u32 = 0x4;
const PALETTE: u32 = 0x28;
const RGB: u32 = 0x40;
const YUV: u32 = 0x200;
const LUMINANCE: u32 = 0x2_0000;
/// Signed bump offsets beside an unsigned luminance.
const BUMP: u32 = 0x4_0000;
const SIGNED: u32 = 0x8_0000;
/// NVIDIA's mark on a normal map.
const NORMAL: u32 = 0x8000_0000;

const fn code(letters: &[u8; 4]) -> u32 {
    u32::from_le_bytes(*letters)
}

/// A format's first code is the one written. Plain numbers are Direct3D 9's `D3DFORMAT`.
static FOUR_CCS: &[(u32, Format)] = &[
    (code(b"DXT1"), Format::BC1),
    (code(b"DXT1"), Format::BC1A),
    (code(b"DXT3"), Format::BC2),
    (code(b"DXT2"), Format::BC2),
    (code(b"DXT5"), Format::BC3),
    (code(b"DXT4"), Format::BC3),
    (code(b"RXGB"), Format::BC3),
    (code(b"ATI1"), Format::BC4),
    (code(b"BC4U"), Format::BC4),
    (code(b"BC4S"), Format::BC4S),
    (code(b"ATI2"), Format::BC5),
    (code(b"BC5U"), Format::BC5),
    (code(b"A2XY"), Format::BC5),
    (code(b"BC5S"), Format::BC5S),
    (code(b"ETC "), Format::ETC1),
    (code(b"ETC1"), Format::ETC1),
    (code(b"PTC2"), Format::PVRTC1_2),
    (code(b"PTC2"), Format::PVRTC1_2_RGB),
    (code(b"PTC4"), Format::PVRTC1_4),
    (code(b"PTC4"), Format::PVRTC1_4_RGB),
    (36, Format::RGBA16),
    (110, Format::RGBA16_SNORM),
    (111, Format::R16F),
    (112, Format::RG16F),
    (113, Format::RGBA16F),
    (114, Format::R32F),
    (115, Format::RG32F),
    (116, Format::RGBA32F),
];

/// Codes that move BC3's channels about. They stand in the bit count's field, or as the FourCC.
static SWIZZLES: &[(u32, &str)] = &[
    (code(b"RXGB"), "agb1"),
    (code(b"xGBR"), "agb1"),
    (code(b"xGxR"), NORMAL_SWIZZLE),
    (code(b"A2D5"), NORMAL_SWIZZLE),
    (code(b"RxBG"), "rab1"),
    (code(b"RBxG"), "rag1"),
    (code(b"xRBG"), "gab1"),
    (code(b"RGxB"), "rga1"),
];

/// DXT5nm keeps X in alpha and Y in green.
const NORMAL_SWIZZLE: &str = "ag01";

#[derive(Clone, Copy, Default)]
pub(super) struct PixelFormat {
    flags: u32,
    four_cc: u32,
    bit_count: u32,
    masks: [u32; 4],
}

impl PixelFormat {
    pub const BYTES: u32 = 32;
    pub const DX10: Self = Self::of_four_cc(code(b"DX10"));

    const fn of_four_cc(four_cc: u32) -> Self {
        Self { flags: FOUR_CC, four_cc, bit_count: 0, masks: [0; 4] }
    }

    pub fn from_words([flags, four_cc, bit_count, masks @ ..]: [u32; 7]) -> Self {
        Self { flags, four_cc, bit_count, masks }
    }

    pub fn words(self) -> [u32; 7] {
        let [red, green, blue, alpha] = self.masks;
        [self.flags, self.four_cc, self.bit_count, red, green, blue, alpha]
    }

    /// Some writers set no flags at all beside a FourCC.
    fn has_four_cc(self) -> bool {
        self.four_cc != 0
            && (self.flags & FOUR_CC != 0
                || self.flags & (RGB | LUMINANCE | ALPHA_ONLY | SIGNED) == 0)
    }

    pub fn is_dx10(self) -> bool {
        self.has_four_cc() && self.four_cc == Self::DX10.four_cc
    }

    pub fn undecodable(self) -> Option<KnownFormat> {
        KnownFormat::from_four_cc(self.four_cc.to_le_bytes()).filter(|_| self.has_four_cc())
    }

    /// The legacy description of a format, if there is one.
    pub fn of(format: Format) -> Option<Self> {
        let listed = FOUR_CCS.iter().find(|(_, known)| *known == format);
        listed.map(|(four_cc, _)| Self::of_four_cc(*four_cc)).or_else(|| Self::of_masks(format))
    }

    /// BC3 with a swizzle that has a conventional spelling.
    pub fn of_swizzled_bc3(swizzle: Swizzle) -> Option<Self> {
        let dxt5 = Self::of_four_cc(code(b"DXT5"));
        match SWIZZLES.iter().find(|(_, letters)| *letters == swizzle.to_string())? {
            (four_cc, "agb1") => Some(Self::of_four_cc(*four_cc)),
            (_, NORMAL_SWIZZLE) => Some(Self { flags: FOUR_CC | NORMAL, ..dxt5 }),
            (bit_count, _) => Some(Self { bit_count: *bit_count, ..dxt5 }),
        }
    }

    fn of_masks(format: Format) -> Option<Self> {
        let Scheme::Plain(layout) = format.scheme() else { return None };
        if format.is_float() || format.block_bytes() > 4 {
            return None;
        }
        let (mut flags, mut masks) = (0, [0; 4]);
        for field in layout.fields() {
            let (channel, flag) = match field.component {
                Component::Channel(3) => (3, ALPHA_PIXELS),
                Component::Channel(channel) => (channel, RGB),
                Component::Luminance => (0, LUMINANCE),
                Component::Exponent | Component::Unused => continue,
            };
            masks[channel] = u32::MAX >> (32 - field.bits) << field.offset;
            flags |= flag;
        }
        let flags = match flags {
            _ if format.number() == Number::Snorm => SIGNED,
            ALPHA_PIXELS => ALPHA_ONLY,
            flags => flags,
        };
        Some(Self { flags, four_cc: 0, bit_count: format.block_bytes() as u32 * 8, masks })
    }

    pub fn format(self) -> Result<Format> {
        let format = if self.has_four_cc() {
            let listed = FOUR_CCS.iter().find(|(four_cc, _)| *four_cc == self.four_cc);
            let is_swizzled = SWIZZLES.iter().any(|(four_cc, _)| *four_cc == self.four_cc);
            listed.map(|(_, format)| *format).or(is_swizzled.then_some(Format::BC3))
        } else if self.flags & (PALETTE | YUV | BUMP) != 0 {
            return Err(Error::unsupported(
                "palette, YUV and bump-luminance texels are not supported",
            ));
        } else {
            let meaning = self.mask_meaning();
            Format::all().find(|format| {
                Self::of_masks(*format).is_some_and(|known| known.mask_meaning() == meaning)
            })
        };
        format.ok_or_else(|| Error::unsupported(format!("the format with {self} is not supported")))
    }

    /// For unsigned masks that match no format: a format of the same size to cut the levels by.
    pub fn stand_in(self) -> Option<Format> {
        let (_, bit_count, masks) = self.mask_meaning();
        let format = match bit_count {
            8 => Format::R8,
            16 => Format::RG8,
            24 => Format::RGB8,
            32 => Format::RGBA8,
            _ => return None,
        };
        let is_sound = |mask: &u32| {
            let run = u64::from(*mask) >> mask.trailing_zeros();
            (run + 1).is_power_of_two() && run <= 0xFFFF && u64::from(*mask) >> bit_count == 0
        };
        let is_unsigned = !self.has_four_cc() && self.flags & (PALETTE | YUV | SIGNED | BUMP) == 0;
        (is_unsigned && masks != [0; 4] && masks.iter().all(is_sound)).then_some(format)
    }

    /// The format that [`Self::widen`] gives.
    pub fn widened_format(self) -> Format {
        let is_wide = self.mask_meaning().2.iter().any(|mask| mask.count_ones() > 8);
        if is_wide { Format::RGBA16 } else { Format::RGBA8 }
    }

    /// Unpacks texels by their masks, for a pixel format that has a [`Self::stand_in`].
    pub fn widen(self, texels: &[u8]) -> Vec<u8> {
        let (kind, bit_count, mut masks) = self.mask_meaning();
        if kind == LUMINANCE {
            masks = [masks[0], masks[0], masks[0], masks[3]];
        }
        let sample_bytes = self.widened_format().block_bytes() / 4;
        let full = (1u64 << (8 * sample_bytes)) - 1;
        let mut bytes = Vec::new();
        for texel in texels.chunks_exact(bit_count as usize / 8) {
            let texel = texel.iter().rev().fold(0, |word, byte| word << 8 | u64::from(*byte));
            for (channel, mask) in masks.map(u64::from).into_iter().enumerate() {
                let absent = if channel == 3 { full } else { 0 };
                let value = ((texel & mask) * full + mask / 2).checked_div(mask).unwrap_or(absent);
                bytes.extend_from_slice(&value.to_le_bytes()[..sample_bytes]);
            }
        }
        bytes
    }

    /// The masks with writers' habits removed: a grey mask given three times, an unflagged alpha.
    fn mask_meaning(self) -> (u32, u32, [u32; 4]) {
        let [red, green, blue, alpha] = self.masks;
        let has_alpha = self.flags & (ALPHA_PIXELS | ALPHA_ONLY | SIGNED) != 0;
        let alpha = if has_alpha { alpha } else { 0 };
        if self.flags & LUMINANCE != 0 || (red != 0 && red == green && red == blue) {
            (LUMINANCE, self.bit_count, [red, 0, 0, alpha])
        } else {
            (self.flags & SIGNED, self.bit_count, [red, green, blue, alpha])
        }
    }

    pub fn presentation(self, format: Format) -> Presentation {
        let is_premultiplied = [code(b"DXT2"), code(b"DXT4")].contains(&self.four_cc);
        let letters = SWIZZLES
            .iter()
            .find(|(known, _)| [self.four_cc, self.bit_count].contains(known))
            .map(|(_, letters)| *letters)
            .or((self.flags & NORMAL != 0).then_some(NORMAL_SWIZZLE))
            .filter(|_| format == Format::BC3);
        Presentation {
            swizzle: letters.and_then(Swizzle::parse).unwrap_or_default(),
            rebuild_z: letters == Some(NORMAL_SWIZZLE),
            premultiplied: self.has_four_cc() && is_premultiplied,
            ..Presentation::default()
        }
    }
}

impl std::fmt::Display for PixelFormat {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let letters = self.four_cc.to_le_bytes();
        if !self.has_four_cc() {
            let masks = self.masks.map(|mask| format!("{mask:#x}"));
            write!(formatter, "{}-bit masks {}", self.bit_count, masks.join(", "))
        } else if letters.iter().all(|letter| (b' '..=b'~').contains(letter)) {
            write!(formatter, "FourCC {}", letters.escape_ascii())
        } else {
            write!(formatter, "D3DFORMAT {}", self.four_cc)
        }
    }
}
