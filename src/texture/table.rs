//! The format table. Menus, help, containers and docs all follow from these rows.

use super::Number::{Sfloat, Snorm, Ufloat, Unorm};
use super::format::Row;
use super::{Atc, Basis, Bc, Channels, Etc, Format, Layout, Number, Scheme};

/// Gives each row a constant on [`Format`], and lists them all in `FORMATS`.
macro_rules! formats {
    ($($constant:ident = $row:expr;)*) => {
        impl Format {
            $(pub(crate) const $constant: Self = Self(&$row);)*
        }
        pub(super) static FORMATS: &[Format] = &[$(Format::$constant),*];
    };
}

// `codes` takes the linear and the sRGB identifier in Vulkan, DXGI and OpenGL, in that order.
formats! {
    BC1 = row("bc1", "BC1", Scheme::Bc(Bc::Bc1), 8, Channels::RGB, Unorm).codes([131, 132], [71, 72], [0x83F0, 0x8C4C])
        .aliases(&["dxt1"])
        .encoded_for("Opaque colour at the smallest size");
    BC1A = row("bc1a", "BC1 alpha", Scheme::Bc(Bc::Bc1a), 8, Channels::RGBA, Unorm).codes([133, 134], [71, 72], [0x83F1, 0x8C4D])
        .aliases(&["dxt1a"])
        .encoded_for("Colour with 1-bit alpha");
    BC2 = row("bc2", "BC2", Scheme::Bc(Bc::Bc2), 16, Channels::RGBA, Unorm).codes([135, 136], [74, 75], [0x83F2, 0x8C4E])
        .aliases(&["dxt3"])
        .encoded_for("Colour with sharp 4-bit alpha");
    BC3 = row("bc3", "BC3", Scheme::Bc(Bc::Bc3), 16, Channels::RGBA, Unorm).codes([137, 138], [77, 78], [0x83F3, 0x8C4F])
        .aliases(&["dxt5"])
        .encoded_for("Colour with smooth alpha");
    BC4 = row("bc4", "BC4", Scheme::Bc(Bc::Bc4), 8, Channels::R, Unorm).codes([139, 0], [80, 0], [0x8DBB, 0])
        .aliases(&["bc4u", "ati1", "rgtc1"])
        .encoded_for("One channel: masks and height");
    BC4S = row("bc4s", "BC4 signed", Scheme::Bc(Bc::Bc4), 8, Channels::R, Snorm).codes([140, 0], [81, 0], [0x8DBC, 0])
        .aliases(&["bc4-snorm"])
        .encoded_for("One channel from -1 to 1");
    BC5 = row("bc5", "BC5", Scheme::Bc(Bc::Bc5), 16, Channels::RG, Unorm).codes([141, 0], [83, 0], [0x8DBD, 0])
        .aliases(&["bc5u", "ati2", "3dc", "rgtc2"])
        .encoded_for("Two channels: normal maps");
    BC5S = row("bc5s", "BC5 signed", Scheme::Bc(Bc::Bc5), 16, Channels::RG, Snorm).codes([142, 0], [84, 0], [0x8DBE, 0])
        .aliases(&["bc5-snorm"])
        .encoded_for("Two channels from -1 to 1");
    BC6H = row("bc6h", "BC6H", Scheme::Bc(Bc::Bc6h), 16, Channels::RGB, Ufloat).codes([143, 0], [95, 0], [0x8E8F, 0])
        .aliases(&["bc6", "bc6hu", "bc6h-uf16"])
        .encoded_for("HDR colour");
    BC6HS = row("bc6hs", "BC6H signed", Scheme::Bc(Bc::Bc6h), 16, Channels::RGB, Sfloat).codes([144, 0], [96, 0], [0x8E8E, 0])
        .aliases(&["bc6h-sf16"])
        .encoded_for("HDR data with negative values");
    BC7 = row("bc7", "BC7", Scheme::Bc(Bc::Bc7), 16, Channels::RGBA, Unorm).codes([145, 146], [98, 99], [0x8E8C, 0x8E8D])
        .aliases(&["bptc"])
        .encoded_for("Colour and alpha at the best quality");

    ASTC_4X4 = astc("astc-4x4", "ASTC 4×4", [4, 4, 1], Unorm).codes([157, 158], [134, 135], [0x93B0, 0x93D0]);
    ASTC_5X4 = astc("astc-5x4", "ASTC 5×4", [5, 4, 1], Unorm).codes([159, 160], [138, 139], [0x93B1, 0x93D1]);
    ASTC_5X5 = astc("astc-5x5", "ASTC 5×5", [5, 5, 1], Unorm).codes([161, 162], [142, 143], [0x93B2, 0x93D2]);
    ASTC_6X5 = astc("astc-6x5", "ASTC 6×5", [6, 5, 1], Unorm).codes([163, 164], [146, 147], [0x93B3, 0x93D3]);
    ASTC_6X6 = astc("astc-6x6", "ASTC 6×6", [6, 6, 1], Unorm).codes([165, 166], [150, 151], [0x93B4, 0x93D4]);
    ASTC_8X5 = astc("astc-8x5", "ASTC 8×5", [8, 5, 1], Unorm).codes([167, 168], [154, 155], [0x93B5, 0x93D5]);
    ASTC_8X6 = astc("astc-8x6", "ASTC 8×6", [8, 6, 1], Unorm).codes([169, 170], [158, 159], [0x93B6, 0x93D6]);
    ASTC_8X8 = astc("astc-8x8", "ASTC 8×8", [8, 8, 1], Unorm).codes([171, 172], [162, 163], [0x93B7, 0x93D7]);
    ASTC_10X5 = astc("astc-10x5", "ASTC 10×5", [10, 5, 1], Unorm).codes([173, 174], [166, 167], [0x93B8, 0x93D8]);
    ASTC_10X6 = astc("astc-10x6", "ASTC 10×6", [10, 6, 1], Unorm).codes([175, 176], [170, 171], [0x93B9, 0x93D9]);
    ASTC_10X8 = astc("astc-10x8", "ASTC 10×8", [10, 8, 1], Unorm).codes([177, 178], [174, 175], [0x93BA, 0x93DA]);
    ASTC_10X10 = astc("astc-10x10", "ASTC 10×10", [10, 10, 1], Unorm).codes([179, 180], [178, 179], [0x93BB, 0x93DB]);
    ASTC_12X10 = astc("astc-12x10", "ASTC 12×10", [12, 10, 1], Unorm).codes([181, 182], [182, 183], [0x93BC, 0x93DC]);
    ASTC_12X12 = astc("astc-12x12", "ASTC 12×12", [12, 12, 1], Unorm).codes([183, 184], [186, 187], [0x93BD, 0x93DD]);

    ASTC_HDR_4X4 = astc("astc-hdr-4x4", "ASTC HDR 4×4", [4, 4, 1], Ufloat).codes([1000066000, 0], [134, 0], [0x93B0, 0]);
    ASTC_HDR_5X4 = astc("astc-hdr-5x4", "ASTC HDR 5×4", [5, 4, 1], Ufloat).codes([1000066001, 0], [138, 0], [0x93B1, 0]);
    ASTC_HDR_5X5 = astc("astc-hdr-5x5", "ASTC HDR 5×5", [5, 5, 1], Ufloat).codes([1000066002, 0], [142, 0], [0x93B2, 0]);
    ASTC_HDR_6X5 = astc("astc-hdr-6x5", "ASTC HDR 6×5", [6, 5, 1], Ufloat).codes([1000066003, 0], [146, 0], [0x93B3, 0]);
    ASTC_HDR_6X6 = astc("astc-hdr-6x6", "ASTC HDR 6×6", [6, 6, 1], Ufloat).codes([1000066004, 0], [150, 0], [0x93B4, 0]);
    ASTC_HDR_8X5 = astc("astc-hdr-8x5", "ASTC HDR 8×5", [8, 5, 1], Ufloat).codes([1000066005, 0], [154, 0], [0x93B5, 0]);
    ASTC_HDR_8X6 = astc("astc-hdr-8x6", "ASTC HDR 8×6", [8, 6, 1], Ufloat).codes([1000066006, 0], [158, 0], [0x93B6, 0]);
    ASTC_HDR_8X8 = astc("astc-hdr-8x8", "ASTC HDR 8×8", [8, 8, 1], Ufloat).codes([1000066007, 0], [162, 0], [0x93B7, 0]);
    ASTC_HDR_10X5 = astc("astc-hdr-10x5", "ASTC HDR 10×5", [10, 5, 1], Ufloat).codes([1000066008, 0], [166, 0], [0x93B8, 0]);
    ASTC_HDR_10X6 = astc("astc-hdr-10x6", "ASTC HDR 10×6", [10, 6, 1], Ufloat).codes([1000066009, 0], [170, 0], [0x93B9, 0]);
    ASTC_HDR_10X8 = astc("astc-hdr-10x8", "ASTC HDR 10×8", [10, 8, 1], Ufloat).codes([1000066010, 0], [174, 0], [0x93BA, 0]);
    ASTC_HDR_10X10 = astc("astc-hdr-10x10", "ASTC HDR 10×10", [10, 10, 1], Ufloat).codes([1000066011, 0], [178, 0], [0x93BB, 0]);
    ASTC_HDR_12X10 = astc("astc-hdr-12x10", "ASTC HDR 12×10", [12, 10, 1], Ufloat).codes([1000066012, 0], [182, 0], [0x93BC, 0]);
    ASTC_HDR_12X12 = astc("astc-hdr-12x12", "ASTC HDR 12×12", [12, 12, 1], Ufloat).codes([1000066013, 0], [186, 0], [0x93BD, 0]);

    ASTC_3X3X3 = astc("astc-3x3x3", "ASTC 3×3×3", [3, 3, 3], Unorm).codes([1000288000, 1000288001], [0, 0], [0x93C0, 0x93E0]);
    ASTC_4X3X3 = astc("astc-4x3x3", "ASTC 4×3×3", [4, 3, 3], Unorm).codes([1000288003, 1000288004], [0, 0], [0x93C1, 0x93E1]);
    ASTC_4X4X3 = astc("astc-4x4x3", "ASTC 4×4×3", [4, 4, 3], Unorm).codes([1000288006, 1000288007], [0, 0], [0x93C2, 0x93E2]);
    ASTC_4X4X4 = astc("astc-4x4x4", "ASTC 4×4×4", [4, 4, 4], Unorm).codes([1000288009, 1000288010], [0, 0], [0x93C3, 0x93E3]);
    ASTC_5X4X4 = astc("astc-5x4x4", "ASTC 5×4×4", [5, 4, 4], Unorm).codes([1000288012, 1000288013], [0, 0], [0x93C4, 0x93E4]);
    ASTC_5X5X4 = astc("astc-5x5x4", "ASTC 5×5×4", [5, 5, 4], Unorm).codes([1000288015, 1000288016], [0, 0], [0x93C5, 0x93E5]);
    ASTC_5X5X5 = astc("astc-5x5x5", "ASTC 5×5×5", [5, 5, 5], Unorm).codes([1000288018, 1000288019], [0, 0], [0x93C6, 0x93E6]);
    ASTC_6X5X5 = astc("astc-6x5x5", "ASTC 6×5×5", [6, 5, 5], Unorm).codes([1000288021, 1000288022], [0, 0], [0x93C7, 0x93E7]);
    ASTC_6X6X5 = astc("astc-6x6x5", "ASTC 6×6×5", [6, 6, 5], Unorm).codes([1000288024, 1000288025], [0, 0], [0x93C8, 0x93E8]);
    ASTC_6X6X6 = astc("astc-6x6x6", "ASTC 6×6×6", [6, 6, 6], Unorm).codes([1000288027, 1000288028], [0, 0], [0x93C9, 0x93E9]);

    ASTC_HDR_3X3X3 = astc("astc-hdr-3x3x3", "ASTC HDR 3×3×3", [3, 3, 3], Ufloat).codes([1000288002, 0], [0, 0], [0x93C0, 0]);
    ASTC_HDR_4X3X3 = astc("astc-hdr-4x3x3", "ASTC HDR 4×3×3", [4, 3, 3], Ufloat).codes([1000288005, 0], [0, 0], [0x93C1, 0]);
    ASTC_HDR_4X4X3 = astc("astc-hdr-4x4x3", "ASTC HDR 4×4×3", [4, 4, 3], Ufloat).codes([1000288008, 0], [0, 0], [0x93C2, 0]);
    ASTC_HDR_4X4X4 = astc("astc-hdr-4x4x4", "ASTC HDR 4×4×4", [4, 4, 4], Ufloat).codes([1000288011, 0], [0, 0], [0x93C3, 0]);
    ASTC_HDR_5X4X4 = astc("astc-hdr-5x4x4", "ASTC HDR 5×4×4", [5, 4, 4], Ufloat).codes([1000288014, 0], [0, 0], [0x93C4, 0]);
    ASTC_HDR_5X5X4 = astc("astc-hdr-5x5x4", "ASTC HDR 5×5×4", [5, 5, 4], Ufloat).codes([1000288017, 0], [0, 0], [0x93C5, 0]);
    ASTC_HDR_5X5X5 = astc("astc-hdr-5x5x5", "ASTC HDR 5×5×5", [5, 5, 5], Ufloat).codes([1000288020, 0], [0, 0], [0x93C6, 0]);
    ASTC_HDR_6X5X5 = astc("astc-hdr-6x5x5", "ASTC HDR 6×5×5", [6, 5, 5], Ufloat).codes([1000288023, 0], [0, 0], [0x93C7, 0]);
    ASTC_HDR_6X6X5 = astc("astc-hdr-6x6x5", "ASTC HDR 6×6×5", [6, 6, 5], Ufloat).codes([1000288026, 0], [0, 0], [0x93C8, 0]);
    ASTC_HDR_6X6X6 = astc("astc-hdr-6x6x6", "ASTC HDR 6×6×6", [6, 6, 6], Ufloat).codes([1000288029, 0], [0, 0], [0x93C9, 0]);

    ETC2 = row("etc2", "ETC2", Scheme::Etc(Etc::Rgb), 8, Channels::RGB, Unorm).codes([147, 148], [0, 0], [0x9274, 0x9275])
        .aliases(&["etc2-rgb"])
        .encoded_for("Opaque colour on OpenGL ES 3 devices");
    ETC2A1 = row("etc2a1", "ETC2 1-bit alpha", Scheme::Etc(Etc::PunchThrough), 8, Channels::RGBA, Unorm).codes([149, 150], [0, 0], [0x9276, 0x9277])
        .aliases(&["etc2-rgba1"])
        .encoded_for("Colour with 1-bit alpha");
    ETC2A = row("etc2a", "ETC2 alpha", Scheme::Etc(Etc::Rgba), 16, Channels::RGBA, Unorm).codes([151, 152], [0, 0], [0x9278, 0x9279])
        .aliases(&["etc2-rgba"])
        .encoded_for("Colour with smooth alpha");
    // Vulkan has no ETC1, but every ETC1 block is a valid ETC2 block.
    ETC1 = row("etc1", "ETC1", Scheme::Etc(Etc::Original), 8, Channels::RGB, Unorm).codes([147, 148], [0, 0], [0x8D64, 0])
        .aliases(&["etc", "etc1-rgb"])
        .encoded_for("Opaque colour on the oldest Android devices");
    ETC1_PAIR = row("etc1-pair", "ETC1 pair", Scheme::EtcPair, 16, Channels::RGBA, Unorm);
    EAC_R11 = row("eac-r11", "EAC R11", Scheme::Etc(Etc::R11), 8, Channels::R, Unorm).codes([153, 0], [0, 0], [0x9270, 0])
        .aliases(&["r11"])
        .encoded_for("One channel: masks and height");
    EAC_R11S = row("eac-r11s", "EAC R11 signed", Scheme::Etc(Etc::R11), 8, Channels::R, Snorm).codes([154, 0], [0, 0], [0x9271, 0])
        .aliases(&["eac-r11-snorm"])
        .encoded_for("One channel from -1 to 1");
    EAC_RG11 = row("eac-rg11", "EAC RG11", Scheme::Etc(Etc::Rg11), 16, Channels::RG, Unorm).codes([155, 0], [0, 0], [0x9272, 0])
        .aliases(&["rg11"])
        .encoded_for("Two channels: normal maps");
    EAC_RG11S = row("eac-rg11s", "EAC RG11 signed", Scheme::Etc(Etc::Rg11), 16, Channels::RG, Snorm).codes([156, 0], [0, 0], [0x9273, 0])
        .aliases(&["eac-rg11-snorm"])
        .encoded_for("Two channels from -1 to 1");

    PVRTC1_4 = pvrtc("pvrtc1-4", "PVRTC1 4 bpp", 4, Channels::RGBA).codes([1000054001, 1000054005], [0, 0], [0x8C02, 0x8A57])
        .aliases(&["pvrtc4bpp", "pvrtc1-4bpp"])
        .encoded_for("Colour and alpha on old iOS devices");
    PVRTC1_4_RGB = pvrtc("pvrtc1-4-rgb", "PVRTC1 4 bpp opaque", 4, Channels::RGB).codes([1000054001, 1000054005], [0, 0], [0x8C00, 0x8A55])
        .aliases(&["pvrtc1-4bpp-rgb"])
        .encoded_for("Opaque colour on old iOS devices");
    PVRTC1_2 = pvrtc("pvrtc1-2", "PVRTC1 2 bpp", 8, Channels::RGBA).codes([1000054000, 1000054004], [0, 0], [0x8C03, 0x8A56])
        .aliases(&["pvrtc2bpp", "pvrtc1-2bpp"])
        .encoded_for("Colour and alpha on old iOS devices");
    PVRTC1_2_RGB = pvrtc("pvrtc1-2-rgb", "PVRTC1 2 bpp opaque", 8, Channels::RGB).codes([1000054000, 1000054004], [0, 0], [0x8C01, 0x8A54])
        .aliases(&["pvrtc1-2bpp-rgb"])
        .encoded_for("Opaque colour on old iOS devices");

    ATC = row("atc", "ATC", Scheme::Atc(Atc::Rgb), 8, Channels::RGB, Unorm).codes([0, 0], [0, 0], [0x8C92, 0]);
    ATC_EXPLICIT = row("atc-explicit", "ATC explicit alpha", Scheme::Atc(Atc::ExplicitAlpha), 16, Channels::RGBA, Unorm).codes([0, 0], [0, 0], [0x8C93, 0]);
    ATC_INTERPOLATED = row("atc-interpolated", "ATC interpolated alpha", Scheme::Atc(Atc::InterpolatedAlpha), 16, Channels::RGBA, Unorm).codes([0, 0], [0, 0], [0x87EE, 0]);

    // The bytes are those of one slice; alpha or a second channel doubles them.
    ETC1S = row("etc1s", "ETC1S", Scheme::Basis(Basis::Etc1s), 8, Channels::RGBA, Unorm)
        .aliases(&["basis-lz"])
        .encoded_for("Colour for any GPU at the smallest download");
    UASTC = basis("uastc", "UASTC", Basis::Uastc, [4, 4], Unorm)
        .encoded_for("Colour or data for any GPU at high quality");
    UASTC_HDR_4X4 = basis("uastc-hdr-4x4", "UASTC HDR 4×4", Basis::UastcHdr4x4, [4, 4], Ufloat);
    UASTC_HDR_6X6 = basis("uastc-hdr-6x6", "UASTC HDR 6×6", Basis::UastcHdr6x6, [6, 6], Ufloat);
    XUASTC_4X4 = basis("xuastc-4x4", "XUASTC 4×4", Basis::Xuastc, [4, 4], Unorm);
    XUASTC_5X4 = basis("xuastc-5x4", "XUASTC 5×4", Basis::Xuastc, [5, 4], Unorm);
    XUASTC_5X5 = basis("xuastc-5x5", "XUASTC 5×5", Basis::Xuastc, [5, 5], Unorm);
    XUASTC_6X5 = basis("xuastc-6x5", "XUASTC 6×5", Basis::Xuastc, [6, 5], Unorm);
    XUASTC_6X6 = basis("xuastc-6x6", "XUASTC 6×6", Basis::Xuastc, [6, 6], Unorm);
    XUASTC_8X5 = basis("xuastc-8x5", "XUASTC 8×5", Basis::Xuastc, [8, 5], Unorm);
    XUASTC_8X6 = basis("xuastc-8x6", "XUASTC 8×6", Basis::Xuastc, [8, 6], Unorm);
    XUASTC_8X8 = basis("xuastc-8x8", "XUASTC 8×8", Basis::Xuastc, [8, 8], Unorm);
    XUASTC_10X5 = basis("xuastc-10x5", "XUASTC 10×5", Basis::Xuastc, [10, 5], Unorm);
    XUASTC_10X6 = basis("xuastc-10x6", "XUASTC 10×6", Basis::Xuastc, [10, 6], Unorm);
    XUASTC_10X8 = basis("xuastc-10x8", "XUASTC 10×8", Basis::Xuastc, [10, 8], Unorm);
    XUASTC_10X10 = basis("xuastc-10x10", "XUASTC 10×10", Basis::Xuastc, [10, 10], Unorm);
    XUASTC_12X10 = basis("xuastc-12x10", "XUASTC 12×10", Basis::Xuastc, [12, 10], Unorm);
    XUASTC_12X12 = basis("xuastc-12x12", "XUASTC 12×12", Basis::Xuastc, [12, 12], Unorm);

    RGBA8 = plain("rgba8", "RGBA8", "r8 g8 b8 a8", 4, Unorm).codes([37, 43], [28, 29], [0x8058, 0x8C43])
        .aliases(&["rgba32", "rgba8888"])
        .encoded_for("Colour and alpha with no loss");
    BGRA8 = plain("bgra8", "BGRA8", "b8 g8 r8 a8", 4, Unorm).codes([44, 50], [87, 91], [0x93A1, 0])
        .aliases(&["bgra8888"])
        .encoded_for("Colour and alpha with no loss, in Direct3D 9's order");
    RGB8 = plain("rgb8", "RGB8", "r8 g8 b8", 3, Unorm).codes([23, 29], [0, 0], [0x8051, 0x8C41])
        .aliases(&["rgb888"])
        .encoded_for("Colour with no loss; most GPUs pad it to RGBA8");
    RG8 = plain("rg8", "RG8", "r8 g8", 2, Unorm).codes([16, 22], [49, 0], [0x822B, 0x8FBE])
        .encoded_for("Two channels with no loss");
    R8 = plain("r8", "R8", "r8", 1, Unorm).codes([9, 15], [61, 0], [0x8229, 0x8FBD])
        .encoded_for("One channel with no loss");
    RGB565 = plain("rgb565", "RGB565", "b5 g6 r5", 2, Unorm).codes([4, 0], [85, 0], [0x8D62, 0])
        .encoded_for("Colour in 16 bits");
    RGBA4444 = plain("rgba4444", "RGBA4444", "a4 b4 g4 r4", 2, Unorm).codes([2, 0], [191, 0], [0x8056, 0])
        .encoded_for("Colour and alpha in 16 bits");
    R16 = plain("r16", "R16", "r16", 2, Unorm).codes([70, 0], [56, 0], [0x822A, 0])
        .encoded_for("One precise channel: height");
    RGBA16F = plain("rgba16f", "RGBA16F", "r16 g16 b16 a16", 8, Sfloat).codes([97, 0], [10, 0], [0x881A, 0])
        .encoded_for("HDR in half floats");
    RGBA32F = plain("rgba32f", "RGBA32F", "r32 g32 b32 a32", 16, Sfloat).codes([109, 0], [2, 0], [0x8814, 0])
        .encoded_for("HDR in full floats");

    BGRX8 = plain("bgrx8", "BGRX8", "b8 g8 r8 x8", 4, Unorm).codes([0, 0], [88, 93], [0, 0]);
    RGBX8 = plain("rgbx8", "RGBX8", "r8 g8 b8 x8", 4, Unorm).codes([0, 0], [0, 0], [0, 0]);
    BGR8 = plain("bgr8", "BGR8", "b8 g8 r8", 3, Unorm).codes([30, 36], [0, 0], [0, 0]);
    L8 = plain("l8", "L8", "l8", 1, Unorm).codes([0, 0], [0, 0], [0x8040, 0x8C47]);
    LA8 = plain("la8", "LA8", "l8 a8", 2, Unorm).codes([0, 0], [0, 0], [0x8045, 0x8C45]);
    A8 = plain("a8", "A8", "a8", 1, Unorm).codes([1000470001, 0], [65, 0], [0x803C, 0]);
    L16 = plain("l16", "L16", "l16", 2, Unorm).codes([0, 0], [0, 0], [0x8042, 0]);
    LA16 = plain("la16", "LA16", "l16 a16", 4, Unorm).codes([0, 0], [0, 0], [0x8048, 0]);
    RG16 = plain("rg16", "RG16", "r16 g16", 4, Unorm).codes([77, 0], [35, 0], [0x822C, 0]);
    RGB16 = plain("rgb16", "RGB16", "r16 g16 b16", 6, Unorm).codes([84, 0], [0, 0], [0x8054, 0]);
    RGBA16 = plain("rgba16", "RGBA16", "r16 g16 b16 a16", 8, Unorm).codes([91, 0], [11, 0], [0x805B, 0]);
    BGR565 = plain("bgr565", "BGR565", "r5 g6 b5", 2, Unorm).codes([5, 0], [0, 0], [0, 0]);
    ARGB4444 = plain("argb4444", "ARGB4444", "b4 g4 r4 a4", 2, Unorm).codes([1000340000, 0], [115, 0], [0, 0]);
    BGRA4444 = plain("bgra4444", "BGRA4444", "a4 r4 g4 b4", 2, Unorm).codes([3, 0], [0, 0], [0, 0]);
    RGBA5551 = plain("rgba5551", "RGBA5551", "a1 b5 g5 r5", 2, Unorm).codes([6, 0], [0, 0], [0x8057, 0]);
    ARGB1555 = plain("argb1555", "ARGB1555", "b5 g5 r5 a1", 2, Unorm).codes([8, 0], [86, 0], [0, 0]);
    XRGB1555 = plain("xrgb1555", "XRGB1555", "b5 g5 r5 x1", 2, Unorm).codes([0, 0], [0, 0], [0, 0]);
    RGB10A2 = plain("rgb10a2", "RGB10A2", "r10 g10 b10 a2", 4, Unorm).codes([64, 0], [24, 0], [0x8059, 0]);
    BGR10A2 = plain("bgr10a2", "BGR10A2", "b10 g10 r10 a2", 4, Unorm).codes([58, 0], [0, 0], [0, 0]);
    R8_SNORM = plain("r8-snorm", "R8 signed", "r8", 1, Snorm).codes([10, 0], [63, 0], [0x8F94, 0]);
    RG8_SNORM = plain("rg8-snorm", "RG8 signed", "r8 g8", 2, Snorm).codes([17, 0], [51, 0], [0x8F95, 0]);
    RGB8_SNORM = plain("rgb8-snorm", "RGB8 signed", "r8 g8 b8", 3, Snorm).codes([24, 0], [0, 0], [0x8F96, 0]);
    RGBA8_SNORM = plain("rgba8-snorm", "RGBA8 signed", "r8 g8 b8 a8", 4, Snorm).codes([38, 0], [31, 0], [0x8F97, 0]);
    R16_SNORM = plain("r16-snorm", "R16 signed", "r16", 2, Snorm).codes([71, 0], [58, 0], [0x8F98, 0]);
    RG16_SNORM = plain("rg16-snorm", "RG16 signed", "r16 g16", 4, Snorm).codes([78, 0], [37, 0], [0x8F99, 0]);
    RGB16_SNORM = plain("rgb16-snorm", "RGB16 signed", "r16 g16 b16", 6, Snorm).codes([85, 0], [0, 0], [0x8F9A, 0]);
    RGBA16_SNORM = plain("rgba16-snorm", "RGBA16 signed", "r16 g16 b16 a16", 8, Snorm).codes([92, 0], [13, 0], [0x8F9B, 0]);
    R16F = plain("r16f", "R16F", "r16", 2, Sfloat).codes([76, 0], [54, 0], [0x822D, 0]);
    RG16F = plain("rg16f", "RG16F", "r16 g16", 4, Sfloat).codes([83, 0], [34, 0], [0x822F, 0]);
    RGB16F = plain("rgb16f", "RGB16F", "r16 g16 b16", 6, Sfloat).codes([90, 0], [0, 0], [0x881B, 0]);
    R32F = plain("r32f", "R32F", "r32", 4, Sfloat).codes([100, 0], [41, 0], [0x822E, 0]);
    RG32F = plain("rg32f", "RG32F", "r32 g32", 8, Sfloat).codes([103, 0], [16, 0], [0x8230, 0]);
    RGB32F = plain("rgb32f", "RGB32F", "r32 g32 b32", 12, Sfloat).codes([106, 0], [6, 0], [0x8815, 0]);
    RG11B10F = plain("rg11b10f", "RG11B10F", "r11 g11 b10", 4, Ufloat).codes([122, 0], [26, 0], [0x8C3A, 0]);
    RGB9E5 = plain("rgb9e5", "RGB9E5", "r9 g9 b9 e5", 4, Ufloat).codes([123, 0], [67, 0], [0x8C3D, 0]);
}

/// Files that a browser or an engine decodes to RGBA8 and makes mips for. No GPU container holds them,
/// so they are not among [`Format::all`].
impl Format {
    pub(crate) const WEBP: Self =
        Self(&picture("webp", "WebP").encoded_for("The smallest download; RGBA8 on the GPU"));
    pub(crate) const WEBP_LOSSLESS: Self = Self(
        &picture("webp-lossless", "WebP lossless")
            .encoded_for("Exact or nearly so; RGBA8 on the GPU"),
    );
    pub(crate) const JPEG: Self = Self(&Row {
        channels: Channels::RGB,
        ..picture("jpeg", "JPEG")
            .aliases(&["jpg"])
            .encoded_for("Loads anywhere, with no alpha; RGBA8 on the GPU")
    });
    pub(crate) const PNG: Self =
        Self(&picture("png", "PNG").encoded_for("Loads anywhere, and is exact; RGBA8 on the GPU"));
    pub(crate) const PICTURES: [Self; 4] = [Self::WEBP, Self::WEBP_LOSSLESS, Self::JPEG, Self::PNG];
}

const fn picture(name: &'static str, label: &'static str) -> Row {
    plain(name, label, "r8 g8 b8 a8", 4, Unorm)
}

impl Format {
    // These two are not in the table: a reader only cuts levels by them, and then converts those.
    pub(crate) const PAIR_IN_A_BYTE: Self =
        Self(&Row { block: [2, 1, 1], ..plain("pair-8", "Texel pairs", "x8", 1, Unorm) });
    pub(crate) const PAIR_IN_FOUR_BYTES: Self =
        Self(&Row { block: [2, 1, 1], ..plain("pair-32", "Texel pairs", "x32", 4, Unorm) });

    /// The LDR or HDR ASTC format with a footprint.
    pub(crate) fn astc(footprint: [u32; 3], is_hdr: bool) -> Option<Self> {
        let wanted = (Scheme::Astc, footprint, is_hdr);
        Self::all().find(|row| (row.scheme(), row.block_size(), row.is_float()) == wanted)
    }
}

/// A row with 4x4 blocks that can only be read and that no API names.
const fn row(
    name: &'static str,
    label: &'static str,
    scheme: Scheme,
    bytes: usize,
    channels: Channels,
    number: Number,
) -> Row {
    Row {
        name,
        label,
        aliases: &[],
        purpose: None,
        scheme,
        block: [4, 4, 1],
        bytes,
        channels,
        number,
        vulkan: [0; 2],
        dxgi: [0; 2],
        opengl: [0; 2],
    }
}

const fn astc(name: &'static str, label: &'static str, block: [u32; 3], number: Number) -> Row {
    let purpose = match (number, block[2]) {
        (Unorm, 1) => "Colour, alpha or data on mobile",
        (Unorm, _) => "Volumes on the few GPUs with 3D blocks",
        (_, 1) => "HDR colour on recent mobile GPUs",
        _ => "HDR volumes on the few GPUs with 3D blocks",
    };
    Row { block, ..row(name, label, Scheme::Astc, 16, Channels::RGBA, number) }.encoded_for(purpose)
}

const fn basis(
    name: &'static str,
    label: &'static str,
    kind: Basis,
    [width, height]: [u32; 2],
    number: Number,
) -> Row {
    let channels = if matches!(number, Unorm) { Channels::RGBA } else { Channels::RGB };
    Row { block: [width, height, 1], ..row(name, label, Scheme::Basis(kind), 16, channels, number) }
}

const fn pvrtc(name: &'static str, label: &'static str, width: u32, channels: Channels) -> Row {
    Row { block: [width, 4, 1], ..row(name, label, Scheme::Pvrtc, 8, channels, Unorm) }
}

const fn plain(
    name: &'static str,
    label: &'static str,
    fields: &'static str,
    bytes: usize,
    number: Number,
) -> Row {
    let layout = Layout(fields);
    Row {
        block: [1; 3],
        ..row(name, label, Scheme::Plain(layout), bytes, layout.channels(), number)
    }
}

impl Row {
    const fn codes(self, vulkan: [u32; 2], dxgi: [u32; 2], opengl: [u32; 2]) -> Self {
        Self { vulkan, dxgi, opengl, ..self }
    }

    const fn aliases(self, aliases: &'static [&'static str]) -> Self {
        Self { aliases, ..self }
    }

    const fn encoded_for(self, purpose: &'static str) -> Self {
        Self { purpose: Some(purpose), ..self }
    }
}
