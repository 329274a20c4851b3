//! The codes by which a legacy header names a format. Plain numbers are Direct3D 9's `D3DFORMAT`.

use crate::container::conversion::Conversion;
use crate::texture::Format;

pub(super) const fn code(letters: &[u8; 4]) -> u32 {
    u32::from_le_bytes(*letters)
}

static WRITTEN: &[(u32, Format)] = &[
    (code(b"DXT1"), Format::BC1),
    (code(b"DXT1"), Format::BC1A),
    (code(b"DXT3"), Format::BC2),
    (code(b"DXT5"), Format::BC3),
    (code(b"ATI1"), Format::BC4),
    (code(b"BC4S"), Format::BC4S),
    (code(b"ATI2"), Format::BC5),
    (code(b"BC5S"), Format::BC5S),
    (code(b"ETC "), Format::ETC1),
    (code(b"PTC2"), Format::PVRTC1_2),
    (code(b"PTC2"), Format::PVRTC1_2_RGB),
    (code(b"PTC4"), Format::PVRTC1_4),
    (code(b"PTC4"), Format::PVRTC1_4_RGB),
    (code(b"ATC "), Format::ATC),
    (code(b"ATCA"), Format::ATC_EXPLICIT),
    (code(b"ATCI"), Format::ATC_INTERPOLATED),
    (36, Format::RGBA16),
    (110, Format::RGBA16_SNORM),
    (111, Format::R16F),
    (112, Format::RG16F),
    (113, Format::RGBA16F),
    (114, Format::R32F),
    (115, Format::RG32F),
    (116, Format::RGBA32F),
];

/// Other spellings, and codes that too few loaders know.
static ONLY_READ: &[(u32, Format)] = &[
    (code(b"DXT2"), Format::BC2),
    (code(b"DXT4"), Format::BC3),
    (code(b"BC4U"), Format::BC4),
    (code(b"BC5U"), Format::BC5),
    (code(b"A2XY"), Format::BC5),
    (code(b"BC6H"), Format::BC6H),
    (code(b"BC7L"), Format::BC7),
    (code(b"BC7\0"), Format::BC7),
    (code(b"ETC1"), Format::ETC1),
    (code(b"ETC2"), Format::ETC2),
    (code(b"ET2A"), Format::ETC2A),
    (code(b"ATCE"), Format::ATC_EXPLICIT),
    (20, Format::BGR8),
    (21, Format::BGRA8),
    (22, Format::BGRX8),
    (23, Format::RGB565),
    (24, Format::XRGB1555),
    (25, Format::ARGB1555),
    (26, Format::ARGB4444),
    (28, Format::A8),
    (31, Format::RGB10A2),
    (32, Format::RGBA8),
    (33, Format::RGBX8),
    (34, Format::RG16),
    (35, Format::BGR10A2),
    (50, Format::L8),
    (51, Format::LA8),
    (81, Format::L16),
];

/// Codes that move BC3's channels about. They stand in the bit count's field, or as the FourCC.
/// A swizzle's first code is the one written.
pub(super) static SWIZZLES: &[(u32, &str)] = &[
    (code(b"RXGB"), "agb1"),
    (code(b"xGBR"), "agb1"),
    (code(b"xGxR"), NORMAL_SWIZZLE),
    (code(b"A2D5"), NORMAL_SWIZZLE),
    (code(b"RxBG"), "rab1"),
    (code(b"GRXB"), "rab1"),
    (code(b"RBxG"), "rag1"),
    (code(b"xRBG"), "gab1"),
    (code(b"GXRB"), "gab1"),
    (code(b"RGxB"), "rga1"),
    (code(b"BRGX"), "rga1"),
];

/// DXT5nm keeps X in alpha and Y in green.
pub(super) const NORMAL_SWIZZLE: &str = "ag01";

pub(super) fn of(format: Format) -> Option<u32> {
    WRITTEN.iter().find(|(_, known)| *known == format).map(|(four_cc, _)| *four_cc)
}

pub(super) fn format(four_cc: u32) -> Option<Format> {
    if SWIZZLES.iter().any(|(known, _)| *known == four_cc) {
        return Some(Format::BC3);
    }
    if let [b'A', b'S', width, height] = four_cc.to_le_bytes() {
        // bgfx counts on past `9`, so that `:` is 10 and `<` is 12.
        let [width, height] = [width, height].map(|side| side.wrapping_sub(b'0').into());
        return Format::astc([width, height, 1], false);
    }
    WRITTEN.iter().chain(ONLY_READ).find(|(known, _)| *known == four_cc).map(|(_, format)| *format)
}

pub(super) fn conversion(four_cc: u32) -> Option<Conversion> {
    match (&four_cc.to_le_bytes(), four_cc) {
        (b"RGBG", _) => Some(Conversion::shared_red_and_blue(false)),
        (b"GRGB", _) => Some(Conversion::shared_red_and_blue(true)),
        (_, 70 | 80) => Some(Conversion::depth(Format::R16)),
        (_, 71 | 84) => Some(Conversion::packed_depth(0, 32)),
        (_, 75 | 77 | 79) => Some(Conversion::packed_depth(8, 24)),
        (_, 82) => Some(Conversion::depth(Format::R32F)),
        _ => None,
    }
}
