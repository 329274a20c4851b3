//! The arguments of `glTexImage` by which KTX names a format.

use crate::container::conversion::{Conversion, Integers};
use crate::texture::{ColorSpace, Format, Number, Scheme, Swizzle};

const ALPHA: u32 = 0x1906;
const RED: u32 = 0x1903;
const RG: u32 = 0x8227;
const RGB: u32 = 0x1907;
const RGBA: u32 = 0x1908;
const BGR: u32 = 0x80E0;
const BGRA: u32 = 0x80E1;
const LUMINANCE: u32 = 0x1909;
const LUMINANCE_ALPHA: u32 = 0x190A;
const SRGB: u32 = 0x8C40;
const SRGB_ALPHA: u32 = 0x8C42;
const STENCIL_INDEX: u32 = 0x1901;
const DEPTH_COMPONENT: u32 = 0x1902;
const DEPTH_STENCIL: u32 = 0x84F9;

/// Each `glFormat` of integers, and the same order of normalised values.
static INTEGER_ORDERS: &[(u32, u32)] =
    &[(0x8D94, RED), (0x8228, RG), (0x8D98, RGB), (0x8D99, RGBA), (0x8D9A, BGR), (0x8D9B, BGRA)];

const BYTE: u32 = 0x1400;
const UNSIGNED_BYTE: u32 = 0x1401;
const SHORT: u32 = 0x1402;
const UNSIGNED_SHORT: u32 = 0x1403;
const INT: u32 = 0x1404;
const UNSIGNED_INT: u32 = 0x1405;
const FLOAT: u32 = 0x1406;
const HALF_FLOAT: u32 = 0x140B;
const HALF_FLOAT_OES: u32 = 0x8D61;
const UNSIGNED_INT_8_8_8_8_REV: u32 = 0x8367;
const UNSIGNED_INT_24_8: u32 = 0x84FA;
const FLOAT_32_UNSIGNED_INT_24_8_REV: u32 = 0x8DAD;

/// Formats whose texel is one word: `glFormat`, `glType`, and whose internal format they use.
static PACKED: &[(Format, u32, u32, Format)] = &[
    (Format::RGB565, RGB, 0x8363, Format::RGB565),
    (Format::BGR565, RGB, 0x8364, Format::RGB565),
    (Format::RGBA4444, RGBA, 0x8033, Format::RGBA4444),
    (Format::BGRA4444, BGRA, 0x8033, Format::RGBA4444),
    (Format::ARGB4444, BGRA, 0x8365, Format::RGBA4444),
    (Format::RGBA5551, RGBA, 0x8034, Format::RGBA5551),
    (Format::ARGB1555, BGRA, 0x8366, Format::RGBA5551),
    (Format::RGB10A2, RGBA, 0x8368, Format::RGB10A2),
    (Format::BGR10A2, BGRA, 0x8368, Format::RGB10A2),
    (Format::RG11B10F, RGB, 0x8C3B, Format::RG11B10F),
    (Format::RGB9E5, RGB, 0x8C3E, Format::RGB9E5),
];

/// In the header's order.
#[derive(Clone, Copy)]
pub(super) struct Codes {
    pub data_type: u32,
    pub type_size: u32,
    pub order: u32,
    pub internal: u32,
    pub base: u32,
}

impl Codes {
    pub fn of(format: Format, color_space: ColorSpace) -> Option<Self> {
        let Scheme::Plain(layout) = format.scheme() else {
            let base = [RED, RG, RGB, RGBA][format.channels().0.iter().rposition(|has| *has)?];
            let internal = format.opengl(color_space)?;
            return Some(Self { data_type: 0, type_size: 1, order: 0, internal, base });
        };
        let plain = |order, data_type, type_size, sized: Format| {
            let base = match order {
                BGR => RGB,
                BGRA => RGBA,
                order => order,
            };
            Some(Self { data_type, type_size, order, internal: sized.opengl(color_space)?, base })
        };
        if let Some(&(_, order, data_type, sized)) = PACKED.iter().find(|row| row.0 == format) {
            return plain(order, data_type, format.block_bytes() as u32, sized);
        }
        let fields = layout.fields();
        let letters: Vec<u8> = fields.iter().map(|field| field.letter).collect();
        let (order, sized) = match letters.as_slice() {
            b"r" => (RED, format),
            b"rg" => (RG, format),
            b"rgb" => (RGB, format),
            b"rgba" => (RGBA, format),
            b"bgr" => (BGR, Format::RGB8),
            b"bgra" => (BGRA, Format::RGBA8),
            b"l" => (LUMINANCE, format),
            b"la" => (LUMINANCE_ALPHA, format),
            b"a" => (ALPHA, format),
            _ => return None,
        };
        let bits = fields.first()?.bits;
        let data_type = match (format.number(), bits) {
            (Number::Unorm, 8) => UNSIGNED_BYTE,
            (Number::Snorm, 8) => BYTE,
            (Number::Unorm, 16) => UNSIGNED_SHORT,
            (Number::Snorm, 16) => SHORT,
            (Number::Sfloat, 16) => HALF_FLOAT,
            (Number::Sfloat, 32) => FLOAT,
            _ => return None,
        };
        plain(order, data_type, bits / 8, sized)
    }

    /// LATC is BC4 or BC5 whose channels are luminance and alpha.
    pub fn luminance_blocks(self) -> Option<(Format, Swizzle)> {
        let (format, letters) = match self.internal {
            0x8C70 => (Format::BC4, "rrr1"),
            0x8C71 => (Format::BC4S, "rrr1"),
            0x8C72 => (Format::BC5, "rrrg"),
            0x8C73 => (Format::BC5S, "rrrg"),
            _ => return None,
        };
        Some((format, Swizzle::parse(letters)?))
    }

    /// For depth, stencil and integers.
    pub fn conversion(self) -> Option<Conversion> {
        match (self.order, self.data_type) {
            (_, 0) => None,
            (DEPTH_COMPONENT, UNSIGNED_SHORT) => Some(Conversion::depth(Format::R16)),
            (DEPTH_COMPONENT, FLOAT) => Some(Conversion::depth(Format::R32F)),
            (DEPTH_COMPONENT, UNSIGNED_INT) => Some(Conversion::packed_depth(0, 32)),
            (DEPTH_STENCIL, UNSIGNED_INT_24_8) => Some(Conversion::packed_depth(8, 24)),
            (DEPTH_STENCIL, FLOAT_32_UNSIGNED_INT_24_8_REV) => {
                Some(Conversion::float_depth_and_stencil())
            }
            (STENCIL_INDEX, UNSIGNED_BYTE) => Some(Conversion::stencil(Format::R8, 0)),
            _ => self.integers(),
        }
    }

    fn integers(self) -> Option<Conversion> {
        // Some writers say so only in the internal format.
        let is_integer = matches!(self.internal, 0x8231..=0x823C | 0x8D70..=0x8D8F | 0x906F);
        let listed = INTEGER_ORDERS.iter().find(|row| row.0 == self.order).map(|row| row.1);
        let order = listed.or(is_integer.then_some(self.order))?;
        if let INT | UNSIGNED_INT = self.data_type {
            let channels = 1 + [RED, RG, RGB, RGBA].iter().position(|known| *known == order)?;
            return Conversion::wide_integers(Integers {
                channels,
                is_signed: self.data_type == INT,
            });
        }
        Conversion::narrow_integers(Self { order, internal: 0, ..self }.format()?.0)
    }

    /// `glFormat` and `glType` say how plain texels are stored; the internal format, which may be
    /// unsized, says only how a GPU should keep them.
    pub fn format(self) -> Option<(Format, ColorSpace)> {
        if let Some((format, _)) = self.luminance_blocks() {
            return Some((format, ColorSpace::Linear));
        }
        let internal = Format::from_opengl(self.internal);
        if self.data_type == 0 || internal.is_some_and(|(format, _)| format.is_compressed()) {
            return internal;
        }
        let order = match self.order {
            SRGB => RGB,
            SRGB_ALPHA => RGBA,
            order => order,
        };
        let data_type = match self.data_type {
            HALF_FLOAT_OES => HALF_FLOAT,
            UNSIGNED_INT_8_8_8_8_REV => UNSIGNED_BYTE,
            // Some writers give these two internal formats as the type, which is the next code.
            0x8C3A | 0x8C3D => self.data_type + 1,
            data_type => data_type,
        };
        let format = Format::all().find(|format| {
            Self::of(*format, ColorSpace::Linear)
                .is_some_and(|known| (known.order, known.data_type) == (order, data_type))
        })?;
        let is_srgb = [SRGB, SRGB_ALPHA].contains(&self.internal)
            || internal.is_some_and(|(_, color_space)| color_space.is_srgb());
        Some((format, ColorSpace::srgb_if(is_srgb)))
    }

    /// The unit of byte swapping. The header's `glTypeSize` is too often wrong to use.
    pub fn swap_size(self, format: Format) -> u32 {
        if self.data_type == UNSIGNED_INT_8_8_8_8_REV && !format.is_compressed() {
            return 4;
        }
        Self::of(format, ColorSpace::Linear).map_or(1, |codes| codes.type_size)
    }
}
