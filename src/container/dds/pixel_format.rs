//! The legacy header's pixel format: a FourCC, or a bit mask for each channel.

use super::four_cc::{self, NORMAL_SWIZZLE, SWIZZLES, code};
use crate::container::conversion::{Conversion, little_endian};
use crate::container::undecodable::KnownFormat;
use crate::error::{Error, Result};
use crate::texture::{Component, Format, Number, Presentation, Scheme, Swizzle};

const ALPHA_PIXELS: u32 = 0x1;
const ALPHA_ONLY: u32 = 0x2;
const FOUR_CC: u32 = 0x4;
const PALETTE_4: u32 = 0x8;
const PALETTE_8: u32 = 0x20;
const RGB: u32 = 0x40;
const YUV: u32 = 0x200;
const DEPTH: u32 = 0x400;
const LUMINANCE: u32 = 0x2_0000;
/// Signed bump offsets beside an unsigned luminance.
const BUMP: u32 = 0x4_0000;
const SIGNED: u32 = 0x8_0000;
/// NVIDIA's marks on sRGB colour and on a normal map.
const SRGB: u32 = 0x4000_0000;
const NORMAL: u32 = 0x8000_0000;

/// The only signed masks that Direct3D 9 has.
const SIGNED_FORMATS: [Format; 3] = [Format::RG8_SNORM, Format::RGBA8_SNORM, Format::RG16_SNORM];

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
    pub const DXT5NM: Self = Self { flags: FOUR_CC | NORMAL, ..Self::of_four_cc(code(b"DXT5")) };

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
                || self.flags & (RGB | LUMINANCE | ALPHA_ONLY | SIGNED | PALETTE_4 | PALETTE_8)
                    == 0)
    }

    pub fn is_dx10(self) -> bool {
        self.has_four_cc() && self.four_cc == Self::DX10.four_cc
    }

    pub fn undecodable(self) -> Option<KnownFormat> {
        KnownFormat::from_four_cc(self.four_cc.to_le_bytes()).filter(|_| self.has_four_cc())
    }

    pub fn marks_srgb(self) -> bool {
        self.flags & SRGB != 0
    }

    pub fn marks_normal_map(self) -> bool {
        self.flags & NORMAL != 0
    }

    /// The bits of an index and of a whole texel, if there is a palette.
    pub fn palette_bits(self) -> Option<[u32; 2]> {
        match self.flags & (PALETTE_4 | PALETTE_8) {
            _ if self.has_four_cc() => None,
            0 => None,
            PALETTE_4 => Some([4, self.bit_count]),
            _ => Some([8, self.bit_count]),
        }
    }

    /// Whether it is 10:10:10:2 by its masks, whose red and blue D3DX swapped.
    pub fn has_ten_bit_masks(self) -> bool {
        let [red, green, blue, _] = self.masks;
        let is_unsigned = !self.has_four_cc() && self.flags & (SIGNED | BUMP | YUV) == 0;
        is_unsigned
            && (self.bit_count, green) == (32, 0xF_FC00)
            && [red.min(blue), red.max(blue)] == [0x3FF, 0x3FF0_0000]
    }

    pub fn has_red_above_blue(self) -> bool {
        self.masks[0] > self.masks[2]
    }

    pub fn with_red_and_blue_swapped(mut self) -> Self {
        self.masks.swap(0, 2);
        self
    }

    /// The legacy description of a format, if there is one, as Microsoft's loaders expect it.
    pub fn of(format: Format) -> Option<Self> {
        match four_cc::of(format) {
            Some(four_cc) => Some(Self::of_four_cc(four_cc)),
            None if format.number() == Number::Snorm && !SIGNED_FORMATS.contains(&format) => None,
            None if format == Format::RGB10A2 => Self::of_masks(Format::BGR10A2),
            None => Self::of_masks(format),
        }
    }

    /// BC3 with a swizzle that has a conventional spelling.
    pub fn of_swizzled_bc3(swizzle: Swizzle) -> Option<Self> {
        let dxt5 = Self::of_four_cc(code(b"DXT5"));
        match SWIZZLES.iter().find(|(_, letters)| *letters == swizzle.to_string())? {
            (four_cc, "agb1") => Some(Self::of_four_cc(*four_cc)),
            (_, NORMAL_SWIZZLE) => Some(Self::DXT5NM),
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
            four_cc::format(self.four_cc)
        } else if self.flags & (YUV | BUMP) != 0 {
            return Err(Error::unsupported("YUV and bump-luminance texels are not supported"));
        } else {
            let meaning = self.mask_meaning();
            Format::all().find(|format| {
                Self::of_masks(*format).is_some_and(|known| known.mask_meaning() == meaning)
            })
        };
        format.ok_or_else(|| Error::unsupported(format!("the format with {self} is not supported")))
    }

    /// For a pixel format that is no [`Self::format`].
    pub fn conversion(self) -> Option<Conversion> {
        if self.has_four_cc() {
            return four_cc::conversion(self.four_cc);
        }
        match (self.flags & (DEPTH | RGB | SIGNED), self.bit_count, self.masks) {
            (DEPTH, 16, [0, ..]) => Some(Conversion::depth(Format::R16)),
            // The second mask's field holds that of depth.
            (DEPTH, 32, [_, mask, ..]) if mask != 0 => {
                Some(Conversion::packed_depth(mask.trailing_zeros(), mask.count_ones()))
            }
            (RGB, 32, [u32::MAX, 0, 0, 0]) => {
                let notice = "One 32-bit mask is read as r32f, as Microsoft's loaders do.";
                Some(Conversion::relabelling(Format::R32F, notice.to_owned()))
            }
            (SIGNED, 32, [_, 0xF_FC00, ..]) => Some(signed_ten_bits()),
            _ => Some(self.widening(self.stand_in()?)),
        }
    }

    /// For unsigned masks that match no format: a format of the same size to cut the levels by.
    fn stand_in(self) -> Option<Format> {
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
        let is_unsigned = self.flags & (YUV | SIGNED | BUMP | DEPTH) == 0;
        (is_unsigned && masks != [0; 4] && masks.iter().all(is_sound)).then_some(format)
    }

    /// Unpacks texels by their masks.
    fn widening(self, stand_in: Format) -> Conversion {
        let (kind, _, mut masks) = self.mask_meaning();
        if kind == LUMINANCE {
            masks = [masks[0], masks[0], masks[0], masks[3]];
        }
        let is_wide = masks.iter().any(|mask| mask.count_ones() > 8);
        let result = if is_wide { Format::RGBA16 } else { Format::RGBA8 };
        let sample_bytes = result.block_bytes() / 4;
        let full = (1u64 << (8 * sample_bytes)) - 1;
        let notice = format!("Texels with {self} are widened to {result}.");
        Conversion::new(stand_in, result, notice, move |texel, out| {
            let texel = little_endian(texel);
            for (channel, mask) in masks.map(u64::from).into_iter().enumerate() {
                let absent = if channel == 3 { full } else { 0 };
                let value = ((texel & mask) * full + mask / 2).checked_div(mask).unwrap_or(absent);
                out.extend_from_slice(&value.to_le_bytes()[..sample_bytes]);
            }
        })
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
            .or(self.marks_normal_map().then_some(NORMAL_SWIZZLE))
            .filter(|_| format == Format::BC3);
        Presentation {
            swizzle: letters.and_then(Swizzle::parse).unwrap_or_default(),
            rebuild_z: letters == Some(NORMAL_SWIZZLE),
            premultiplied: self.has_four_cc() && is_premultiplied,
            ..Presentation::default()
        }
    }
}

/// Direct3D 9's `A2W10V10U10`, which has one order whatever its masks say. Its alpha is unsigned.
fn signed_ten_bits() -> Conversion {
    let notice = "Signed 10-bit texels are widened to rgba16-snorm.".to_owned();
    Conversion::new(Format::RGB10A2, Format::RGBA16_SNORM, notice, |texel, out| {
        let word = little_endian(texel) as u32;
        let signed = |offset: u32| ((word << (22 - offset)).cast_signed() >> 22) as f32 / 511.0;
        let alpha = (word >> 30) as f32 / 1.5 - 1.0;
        for value in [signed(0), signed(10), signed(20), alpha] {
            out.extend(((value.max(-1.0) * 32_767.0).round() as i16).to_le_bytes());
        }
    })
}

impl std::fmt::Display for PixelFormat {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let letters = self.four_cc.to_le_bytes();
        if let Some([index_bits, _]) = self.palette_bits() {
            write!(formatter, "{index_bits}-bit palette")
        } else if !self.has_four_cc() {
            let masks = self.masks.map(|mask| format!("{mask:#x}"));
            write!(formatter, "{}-bit masks {}", self.bit_count, masks.join(", "))
        } else if letters[..3].iter().all(|letter| (b' '..=b'~').contains(letter)) {
            write!(formatter, "FourCC {}", letters.escape_ascii())
        } else {
            write!(formatter, "D3DFORMAT {}", self.four_cc)
        }
    }
}
