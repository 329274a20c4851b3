//! A format: a handle to one row of the table, and the questions that a row answers.

use std::str::FromStr;

use super::{ColorSpace, Layout};
use crate::error::Error;

/// Which of red, green, blue and alpha are present.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Channels(pub [bool; 4]);

impl Channels {
    pub const R: Self = Self([true, false, false, false]);
    pub const RG: Self = Self([true, true, false, false]);
    pub const RGB: Self = Self([true, true, true, false]);
    pub const RGBA: Self = Self([true; 4]);

    /// The indices of the colour channels that are present.
    pub fn colors(self) -> impl Iterator<Item = usize> + Clone {
        (0..3).filter(move |channel| self.0[*channel])
    }

    pub fn has_alpha(self) -> bool {
        self.0[3]
    }
}

impl std::fmt::Display for Channels {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let present = "RGBA".chars().zip(self.0).filter(|(_, present)| *present);
        formatter.pad(&present.map(|(letter, _)| letter).collect::<String>())
    }
}

/// The range that a format's values have in a shader.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Number {
    /// 0 to 1.
    Unorm,
    /// -1 to 1.
    Snorm,
    /// Floats from 0 up.
    Ufloat,
    /// Floats of either sign.
    Sfloat,
}

/// The BCn block layouts. Signed variants differ only in their [`Number`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(clippy::enum_variant_names, reason = "these are the formats' own names")]
pub(crate) enum Bc {
    Bc1,
    Bc1a,
    Bc2,
    Bc3,
    Bc4,
    Bc5,
    Bc6h,
    Bc7,
}

/// The ETC and EAC block layouts. Signed variants differ only in their [`Number`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Etc {
    /// ETC1.
    Original,
    Rgb,
    PunchThrough,
    Rgba,
    R11,
    Rg11,
}

/// The ATC block layouts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Atc {
    Rgb,
    ExplicitAlpha,
    InterpolatedAlpha,
}

/// The codecs of Basis Universal, each with the blocks that a texture holds for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Basis {
    /// ETC1 blocks, decoded from its streams.
    Etc1s,
    /// Its own blocks.
    Uastc,
    /// Its own blocks, which are also ASTC.
    UastcHdr4x4,
    /// ASTC blocks, decoded from its streams.
    UastcHdr6x6,
    /// ASTC blocks, decoded from its streams.
    Xuastc,
}

/// Which codec handles a format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scheme {
    Bc(Bc),
    Astc,
    Etc(Etc),
    /// Two ETC1 textures, block by block. The second is grey, and gives alpha.
    EtcPair,
    Pvrtc,
    Atc(Atc),
    Basis(Basis),
    Plain(Layout),
}

/// A format's linear and sRGB identifiers in one API, 0 where there is none.
type Codes = [u32; 2];

/// One row of the format table.
pub(super) struct Row {
    pub name: &'static str,
    pub label: &'static str,
    pub aliases: &'static [&'static str],
    /// What the format is for. Only formats that can be encoded have one.
    pub purpose: Option<&'static str>,
    pub scheme: Scheme,
    pub block: [u32; 3],
    pub bytes: usize,
    pub channels: Channels,
    pub number: Number,
    pub vulkan: Codes,
    pub dxgi: Codes,
    pub opengl: Codes,
}

/// A way to store texels, such as BC7. Parse one from its name: `"bc7".parse()`.
#[derive(Clone, Copy)]
pub struct Format(pub(super) &'static Row);

impl Format {
    /// Refuses a format that can only be read.
    pub(crate) fn encodable(self) -> Result<Self, Error> {
        if self.can_encode() {
            Ok(self)
        } else {
            Err(Error::usage(format!("{self} can be read but not encoded")))
        }
    }

    /// Every format that can be read.
    pub fn all() -> impl Iterator<Item = Self> {
        super::table::FORMATS.iter().copied()
    }

    /// The name on the command line and in JSON, such as `bc7`.
    pub fn name(self) -> &'static str {
        self.0.name
    }

    /// A block's width, height and depth in texels.
    pub fn block_size(self) -> [u32; 3] {
        self.0.block
    }

    /// The bytes in a block.
    pub fn block_bytes(self) -> usize {
        self.0.bytes
    }

    /// Whether texlens can write this format as well as read it.
    pub fn can_encode(self) -> bool {
        self.0.purpose.is_some()
    }

    /// The name in the window, such as `BC7`.
    pub(crate) fn label(self) -> &'static str {
        self.0.label
    }

    /// What the format is for, in a few words; empty if it is only read.
    pub(crate) fn purpose(self) -> &'static str {
        self.0.purpose.unwrap_or_default()
    }

    /// The heading under which menus and docs list the format.
    pub(crate) fn family(self) -> &'static str {
        match self.scheme() {
            Scheme::Bc(_) => "BCn",
            Scheme::Astc => match (self.is_float(), self.block_size()[2]) {
                (false, 1) => "ASTC",
                (true, 1) => "ASTC HDR",
                (false, _) => "ASTC 3D",
                (true, _) => "ASTC 3D HDR",
            },
            Scheme::Etc(_) | Scheme::EtcPair => "ETC and EAC",
            Scheme::Basis(_) => "Basis Universal",
            Scheme::Pvrtc => "PVRTC",
            Scheme::Atc(_) => "ATC",
            Scheme::Plain(_) if self.is_picture() => "WebP, JPEG and PNG",
            Scheme::Plain(_) => "Uncompressed",
        }
    }

    pub(crate) fn scheme(self) -> Scheme {
        self.0.scheme
    }

    pub(crate) fn channels(self) -> Channels {
        self.0.channels
    }

    pub(crate) fn number(self) -> Number {
        self.0.number
    }

    pub(crate) fn is_float(self) -> bool {
        matches!(self.number(), Number::Ufloat | Number::Sfloat)
    }

    pub(crate) fn is_basis(self) -> bool {
        matches!(self.scheme(), Scheme::Basis(_))
    }

    /// Whether it is one of [`Self::PICTURES`].
    pub(crate) fn is_picture(self) -> bool {
        Self::PICTURES.contains(&self)
    }

    /// Whether it is decoded on loading, so that its file's size is not what it takes on a GPU.
    pub(crate) fn is_for_download(self) -> bool {
        self.is_basis() || self.is_picture()
    }

    /// Whether it is ASTC of the kind that our own encoder writes: 2D and LDR.
    pub(crate) fn is_flat_ldr_astc(self) -> bool {
        self.scheme() == Scheme::Astc && !self.is_float() && self.block_size()[2] == 1
    }

    /// Whether its encoder can be told which texels matter.
    pub(crate) fn takes_weights(self) -> bool {
        self.is_for_download() || self.is_flat_ldr_astc()
    }

    /// Whether files hold [`super::Streams`] for it instead of blocks.
    pub(crate) fn has_streams(self) -> bool {
        matches!(self.scheme(), Scheme::Basis(Basis::Etc1s | Basis::UastcHdr6x6 | Basis::Xuastc))
    }

    pub(crate) fn xuastc([width, height]: [u32; 2]) -> Option<Self> {
        Self::all().find(|format| {
            format.scheme() == Scheme::Basis(Basis::Xuastc) && format.0.block == [width, height, 1]
        })
    }

    pub(crate) fn is_compressed(self) -> bool {
        !matches!(self.scheme(), Scheme::Plain(_))
    }

    /// The size of what is picked and ranked by its error. Plain formats get 4x4, to stay comparable.
    pub(crate) fn inspected_block(self) -> [u32; 2] {
        let [width, height, _] = if self.is_compressed() { self.block_size() } else { [4; 3] };
        [width, height]
    }

    pub(crate) fn has_one_bit_alpha(self) -> bool {
        matches!(self.scheme(), Scheme::Bc(Bc::Bc1a) | Scheme::Etc(Etc::PunchThrough))
    }

    /// The least size, at or above this one, that leaves no block part-filled.
    pub(crate) fn whole_blocks(self, size: [u32; 2]) -> [u32; 2] {
        [0, 1].map(|axis| size[axis].next_multiple_of(self.block_size()[axis]))
    }

    /// Whether a GPU can sample this format through the sRGB transfer function.
    pub(crate) fn has_srgb(self) -> bool {
        if matches!(self.scheme(), Scheme::Basis(_) | Scheme::EtcPair) || self.is_picture() {
            return !self.is_float();
        }
        self.0.vulkan[1] != 0 || self.0.dxgi[1] != 0 || self.0.opengl[1] != 0
    }

    pub(crate) fn bits_per_texel(self) -> f32 {
        (self.block_bytes() * 8) as f32 / self.block_size().iter().product::<u32>() as f32
    }

    /// The blocks along each axis of an image of `size`.
    pub(crate) fn block_counts(self, size: [u32; 3]) -> [u32; 3] {
        // A PVRTC texel blends four blocks, so even the smallest level has two each way.
        let least = if self.scheme() == Scheme::Pvrtc { [2, 2, 1] } else { [1; 3] };
        std::array::from_fn(|axis| size[axis].div_ceil(self.0.block[axis]).max(least[axis]))
    }

    /// The `VkFormat`: the sRGB one if that is asked for and exists.
    pub(crate) fn vulkan(self, color_space: ColorSpace) -> Option<u32> {
        pick_code(self.0.vulkan, color_space)
    }

    /// The `DXGI_FORMAT`, chosen likewise.
    pub(crate) fn dxgi(self, color_space: ColorSpace) -> Option<u32> {
        pick_code(self.0.dxgi, color_space)
    }

    /// The OpenGL internal format, chosen likewise.
    pub(crate) fn opengl(self, color_space: ColorSpace) -> Option<u32> {
        pick_code(self.0.opengl, color_space)
    }

    pub(crate) fn from_vulkan(code: u32) -> Option<(Self, ColorSpace)> {
        find_code(code, |row| row.vulkan)
    }

    /// Where formats share a code, as `bc1` and `bc1a` do, gives the first in the table.
    pub(crate) fn from_dxgi(code: u32) -> Option<(Self, ColorSpace)> {
        find_code(code, |row| row.dxgi)
    }

    pub(crate) fn from_opengl(code: u32) -> Option<(Self, ColorSpace)> {
        find_code(code, |row| row.opengl)
    }
}

fn pick_code([linear, srgb]: Codes, color_space: ColorSpace) -> Option<u32> {
    let code = if color_space.is_srgb() && srgb != 0 { srgb } else { linear };
    (code != 0).then_some(code)
}

fn find_code(code: u32, codes: impl Fn(&Row) -> Codes) -> Option<(Format, ColorSpace)> {
    Format::all().find_map(|format| {
        let index = codes(format.0).iter().position(|known| code != 0 && *known == code)?;
        Some((format, ColorSpace::srgb_if(index == 1)))
    })
}

impl FromStr for Format {
    type Err = Error;

    /// Accepts any letter case, `_` for `-`, and the usual aliases such as `dxt5`.
    fn from_str(text: &str) -> Result<Self, Error> {
        let squeeze = |name: &str| name.to_ascii_lowercase().replace(['-', '_', ' '], "");
        let wanted = squeeze(text);
        Self::all()
            .chain(Self::PICTURES)
            .find(|format| {
                format.0.aliases.iter().chain([&format.0.name]).any(|name| squeeze(name) == wanted)
            })
            .ok_or_else(|| {
                Error::usage(format!("unknown format {text:?}; `texlens formats` lists them"))
            })
    }
}

impl PartialEq for Format {
    fn eq(&self, other: &Self) -> bool {
        self.name() == other.name()
    }
}

impl Eq for Format {}

impl std::hash::Hash for Format {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.name().hash(state);
    }
}

impl std::fmt::Display for Format {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.pad(self.name())
    }
}

impl std::fmt::Debug for Format {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.pad(self.name())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_name_and_alias_finds_its_own_row() {
        for format in Format::all() {
            for name in format.0.aliases.iter().chain([&format.name()]) {
                assert_eq!(name.to_uppercase().parse::<Format>().unwrap(), format);
            }
        }
    }

    #[test]
    fn plain_layouts_fill_their_bytes() {
        for format in Format::all() {
            if let Scheme::Plain(layout) = format.scheme() {
                let bits: u32 = layout.fields().iter().map(|field| field.bits).sum();
                assert_eq!(bits as usize, format.block_bytes() * 8, "{format}");
            }
        }
    }
}
