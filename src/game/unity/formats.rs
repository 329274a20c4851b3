//! The values of Unity's `TextureImporterFormat`.

use crate::texture::Format;

/// The first code for a format is the one that is written. The last rows are Crunch, and the codes
/// that ASTC with alpha had before Unity 2019.
const CODES: &[(i64, Format)] = &[
    (1, Format::A8),
    (2, Format::ARGB4444),
    (4, Format::RGBA8),
    // A GPU holds RGB24 in four bytes.
    (3, Format::RGBA8),
    (5, Format::RGBA8),
    (7, Format::RGB565),
    (9, Format::R16),
    (10, Format::BC1),
    (12, Format::BC3),
    (13, Format::RGBA4444),
    (15, Format::R16F),
    (17, Format::RGBA16F),
    (18, Format::R32F),
    (20, Format::RGBA32F),
    (22, Format::RGB9E5),
    (24, Format::BC6H),
    (25, Format::BC7),
    (26, Format::BC4),
    (27, Format::BC5),
    (30, Format::PVRTC1_2_RGB),
    (31, Format::PVRTC1_2),
    (32, Format::PVRTC1_4_RGB),
    (33, Format::PVRTC1_4),
    (34, Format::ETC1),
    (41, Format::EAC_R11),
    (42, Format::EAC_R11S),
    (43, Format::EAC_RG11),
    (44, Format::EAC_RG11S),
    (45, Format::ETC2),
    (46, Format::ETC2A1),
    (47, Format::ETC2A),
    (48, Format::ASTC_4X4),
    (49, Format::ASTC_5X5),
    (50, Format::ASTC_6X6),
    (51, Format::ASTC_8X8),
    (52, Format::ASTC_10X10),
    (53, Format::ASTC_12X12),
    (62, Format::RG8),
    (63, Format::R8),
    (66, Format::ASTC_HDR_4X4),
    (67, Format::ASTC_HDR_5X5),
    (68, Format::ASTC_HDR_6X6),
    (69, Format::ASTC_HDR_8X8),
    (70, Format::ASTC_HDR_10X10),
    (71, Format::ASTC_HDR_12X12),
    (28, Format::BC1),
    (29, Format::BC3),
    (64, Format::ETC1),
    (65, Format::ETC2A),
    (54, Format::ASTC_4X4),
    (55, Format::ASTC_5X5),
    (56, Format::ASTC_6X6),
    (57, Format::ASTC_8X8),
    (58, Format::ASTC_10X10),
    (59, Format::ASTC_12X12),
];

/// The `serializedVersion` from which one code stands for ASTC with and without alpha.
const ONE_ASTC_VERSION: i64 = 10;
const ASTC_ALPHA_OFFSET: i64 = 6;

pub(super) fn format_of(code: i64) -> Option<Format> {
    CODES.iter().find(|(known, _)| *known == code).map(|(_, format)| *format)
}

/// `None` if an importer of this `serializedVersion` does not offer the format.
pub(super) fn code_of(format: Format, version: i64, has_alpha: bool) -> Option<i64> {
    let &(code, _) = CODES.iter().find(|(_, known)| *known == format)?;
    let least_version = match code {
        66..=71 => ONE_ASTC_VERSION,
        9 | 15 | 18 | 20 | 22 | 62 | 63 => 7,
        17 | 24..=27 | 41..=44 => 4,
        _ => 0,
    };
    let is_old_astc = (48..=53).contains(&code) && version < ONE_ASTC_VERSION && has_alpha;
    (version >= least_version).then_some(if is_old_astc { code + ASTC_ALPHA_OFFSET } else { code })
}
