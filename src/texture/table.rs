//! The format table. Menus, help, containers and docs all follow from these rows.

use super::Number::{Sfloat, Snorm, Ufloat, Unorm};
use super::format::Row;
use super::{Bc, Channels, Format, Layout, Number, Scheme};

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
        .aliases(&["bc6h-sf16"]);
    BC7 = row("bc7", "BC7", Scheme::Bc(Bc::Bc7), 16, Channels::RGBA, Unorm).codes([145, 146], [98, 99], [0x8E8C, 0x8E8D])
        .aliases(&["bptc"])
        .encoded_for("Colour and alpha at the best quality");

    RGBA8 = plain("rgba8", "RGBA8", "r8 g8 b8 a8", 4, Unorm).codes([37, 43], [28, 29], [0x8058, 0x8C43])
        .aliases(&["rgba32", "rgba8888"])
        .encoded_for("Colour and alpha with no loss");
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

    BGRA8 = plain("bgra8", "BGRA8", "b8 g8 r8 a8", 4, Unorm).codes([44, 50], [87, 91], [0x93A1, 0]);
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
    RGBA8_SNORM = plain("rgba8-snorm", "RGBA8 signed", "r8 g8 b8 a8", 4, Snorm).codes([38, 0], [31, 0], [0x8F97, 0]);
    R16_SNORM = plain("r16-snorm", "R16 signed", "r16", 2, Snorm).codes([71, 0], [58, 0], [0x8F98, 0]);
    RG16_SNORM = plain("rg16-snorm", "RG16 signed", "r16 g16", 4, Snorm).codes([78, 0], [37, 0], [0x8F99, 0]);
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
