//! The facts, with where each comes from. "Run" is seen in that engine, by `tests/suite/engines.rs`.

use super::{Engine, Facts, GltfBasis, Load, Normals, Tag, WholeBlocks};
use crate::container::Container::{self, Dds, Ktx, Ktx2};
use crate::container::DdsHeader;
use crate::prepare::Role;
use crate::texture::Format;
use crate::texture::Format as F;

const RED: usize = 0;
const GREEN: usize = 1;
const BLUE: usize = 2;

const fn load(container: Container, tag: Tag, formats: &'static [Format]) -> Load {
    Load { formats, container, dds_header: DdsHeader::Auto, tag }
}

impl Load {
    const fn with_header(self, dds_header: DdsHeader) -> Self {
        Self { dds_header, ..self }
    }
}

const BCN: &[Format] = &[F::BC1, F::BC3, F::BC4, F::BC5, F::BC6H, F::BC7];
const SQUARE_ASTC: &[Format] =
    &[F::ASTC_4X4, F::ASTC_5X5, F::ASTC_6X6, F::ASTC_8X8, F::ASTC_10X10, F::ASTC_12X12];
const OBLONG_ASTC: &[Format] = &[
    F::ASTC_5X4,
    F::ASTC_6X5,
    F::ASTC_8X5,
    F::ASTC_8X6,
    F::ASTC_10X5,
    F::ASTC_10X6,
    F::ASTC_10X8,
    F::ASTC_12X10,
];
const ETC: &[Format] = &[F::ETC2, F::ETC2A1, F::ETC2A, F::EAC_R11, F::EAC_RG11];
const PLAIN: &[Format] = &[F::R8, F::R16, F::RGBA8, F::RGBA16F, F::RGBA32F];

/// Direct3D 11, WebGL and WebGPU refuse part-filled BCn blocks. A one-channel format is read from
/// red, and a normal's Z can always be rebuilt.
const CUSTOM: Facts = Facts {
    loads: &[],
    whole_blocks: WholeBlocks::OfBcn,
    is_bottom_first: false,
    normals: Normals::Rebuilt,
    grey_channels: [RED; 5],
    has_basis_for_web: true,
    encodes_itself: false,
    leaves_plain_unfiltered: false,
    gltf_basis: GltfBasis::Transcoded,
    // three.js's, measured.
    transcoder_bytes: 260_000,
    loads_webp: true,
};

/// Run in 4.6.3. A shader's `source_color` hint, and never the file, says what is sRGB.
const GODOT: Facts = Facts {
    loads: &[
        // BC1's clear texels are drawn black, so it has no 1-bit alpha.
        load(Dds, Tag::Ignored, BCN),
        // From KTX2, linear RGBA8 is refused and sRGB is converted twice.
        load(Dds, Tag::Ignored, PLAIN),
        load(Ktx2, Tag::AlwaysLinear, BCN),
        load(Ktx2, Tag::AlwaysLinear, &[F::ETC2, F::ETC2A, F::EAC_R11, F::EAC_RG11]),
        load(Ktx2, Tag::AlwaysLinear, &[F::ETC1S, F::UASTC]),
        load(Ktx2, Tag::Ignored, &[F::ASTC_4X4, F::R8, F::R16, F::RGBA16F, F::RGBA32F]),
        load(Ktx2, Tag::AlwaysSrgb, &[F::ASTC_8X8]),
    ],
    gltf_basis: GltfBasis::ColorExpanded,
    transcoder_bytes: 0,
    ..CUSTOM
};

/// From Unity 6's reference for `IHVImageFormatImporter`, and its manual on normal maps and on the
/// Standard and Lit shaders. KTX2 needs a package of its own.
const UNITY: Facts = Facts {
    loads: &[
        load(Dds, Tag::Ignored, BCN).with_header(DdsHeader::Dx10),
        load(Dds, Tag::Ignored, &[F::RGBA8, F::RGBA16F, F::RGBA32F]).with_header(DdsHeader::Dx10),
        load(Ktx, Tag::Ignored, SQUARE_ASTC),
        load(Ktx, Tag::Ignored, ETC),
    ],
    whole_blocks: WholeBlocks::OfAll,
    is_bottom_first: true,
    normals: Normals::RebuiltForBcn,
    grey_channels: [RED, RED, GREEN, RED, GREEN],
    has_basis_for_web: false,
    gltf_basis: GltfBasis::NotLoaded,
    loads_webp: false,
    ..CUSTOM
};

/// Unreal 5's importer refuses compressed blocks. These are the formats that its texture settings
/// can ask for, and KTX2 only holds our estimate of them.
const UNREAL: Facts = Facts {
    loads: &[
        load(Ktx2, Tag::Ignored, BCN),
        load(
            Ktx2,
            Tag::Ignored,
            &[F::ASTC_4X4, F::ASTC_6X6, F::ASTC_8X8, F::ASTC_10X10, F::ASTC_12X12],
        ),
        load(Ktx2, Tag::Ignored, &[F::ETC2, F::ETC2A, F::EAC_R11, F::EAC_RG11]),
        load(Ktx2, Tag::Ignored, PLAIN),
    ],
    has_basis_for_web: false,
    encodes_itself: true,
    gltf_basis: GltfBasis::NotLoaded,
    loads_webp: false,
    ..CUSTOM
};

/// What gives a format in Unreal's texture editor, by the display names of its
/// `TextureCompressionSettings` and `ETextureCompressionQuality`.
pub(crate) fn unreal_setting(format: Format, role: Role) -> &'static str {
    let settings = [
        (F::ASTC_12X12, "ASTC Compression Quality to Lowest"),
        (F::ASTC_10X10, "ASTC Compression Quality to Low"),
        (F::ASTC_8X8, "ASTC Compression Quality to Medium"),
        (F::ASTC_6X6, "ASTC Compression Quality to High"),
        (F::ASTC_4X4, "ASTC Compression Quality to Highest"),
        (F::BC4, "Compression Settings to Alpha"),
        (F::EAC_R11, "Compression Settings to Alpha"),
        (F::BC5, "Compression Settings to Normalmap"),
        (F::EAC_RG11, "Compression Settings to Normalmap"),
        (F::BC6H, "Compression Settings to HDR Compressed"),
        (F::BC7, "Compression Settings to BC7"),
        (F::R8, "Compression Settings to Grayscale"),
        (F::R16, "Compression Settings to Grayscale"),
        (F::RGBA8, "Compression Settings to UserInterface2D"),
        (F::RGBA16F, "Compression Settings to HDR"),
        (F::RGBA32F, "Compression Settings to HDR High Precision"),
    ];
    let usual = if role.is_data() {
        "Compression Settings to Masks"
    } else {
        "Compression Settings to Default"
    };
    settings.into_iter().find(|(own, _)| *own == format).map_or(usual, |(_, setting)| setting)
}

/// From `bevy_image`, `bevy_pbr` and `bevy_gltf` 0.20. The loader's `is_srgb` setting says what is
/// sRGB, ETC1S's BasisLZ is refused, and wgpu panics on part-filled blocks.
const BEVY: Facts = Facts {
    loads: &[
        load(Ktx2, Tag::Ignored, BCN),
        load(Ktx2, Tag::Ignored, &[F::BC1A, F::BC2, F::UASTC]),
        load(Ktx2, Tag::Ignored, SQUARE_ASTC),
        load(Ktx2, Tag::Ignored, OBLONG_ASTC),
        load(Ktx2, Tag::Ignored, ETC),
        // R16 needs a feature of wgpu's that phones and browsers lack.
        load(Ktx2, Tag::Ignored, &[F::R8, F::RG8, F::RGBA8, F::RGBA16F, F::RGBA32F]),
        load(Dds, Tag::Ignored, BCN),
        load(Dds, Tag::Ignored, &[F::BC1A, F::BC2, F::RGBA8, F::RGBA16F, F::RGBA32F]),
    ],
    whole_blocks: WholeBlocks::OfAll,
    grey_channels: [GREEN, BLUE, RED, RED, RED],
    gltf_basis: GltfBasis::NotLoaded,
    loads_webp: false,
    ..CUSTOM
};

/// Run in r188, with `KTX2Loader` and `DDSLoader`.
const THREE: Facts = Facts {
    loads: &[
        load(Ktx2, Tag::ByRole, &[F::BC1, F::BC1A, F::BC3, F::BC4, F::BC5, F::BC7]),
        load(Ktx2, Tag::ByRole, &[F::ASTC_4X4, F::ASTC_6X6, F::EAC_R11, F::EAC_RG11]),
        load(Ktx2, Tag::ColorOnly, &[F::ETC2, F::ETC2A]),
        load(Ktx2, Tag::ByRole, &[F::ETC1S, F::UASTC]),
        load(Ktx2, Tag::ByRole, &[F::R8, F::RG8, F::RGBA8, F::RGBA16F, F::RGBA32F]),
        load(Dds, Tag::Ignored, &[F::BC6H]),
        load(Dds, Tag::Ignored, &[F::BC1, F::BC3]).with_header(DdsHeader::Legacy),
    ],
    normals: Normals::RebuiltIfMissing,
    grey_channels: [GREEN, BLUE, RED, GREEN, RED],
    leaves_plain_unfiltered: true,
    ..CUSTOM
};

impl Engine {
    pub(crate) fn facts(self) -> &'static Facts {
        match self {
            Self::Godot => &GODOT,
            Self::Unity => &UNITY,
            Self::Unreal => &UNREAL,
            Self::Bevy => &BEVY,
            Self::Three => &THREE,
            Self::Custom => &CUSTOM,
        }
    }
}
