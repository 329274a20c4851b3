//! Formats that texlens can name and size, but not decode.

use super::{Container, Reading};
use crate::error::Error;
use crate::texture::{ColorSpace, Format, Shape};

/// What the header of such a file says.
#[derive(Clone, Debug)]
pub(crate) struct Undecodable {
    pub container: Container,
    pub format: KnownFormat,
    pub shape: Shape,
    pub color_space: ColorSpace,
    /// The last one says that the file cannot be decoded.
    pub notices: Vec<String>,
    pub details: Vec<(String, String)>,
    pub file_bytes: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct KnownFormat {
    pub name: &'static str,
    pub label: &'static str,
    block: [u32; 2],
    /// 0 where the size varies from texel to texel.
    pub block_bytes: u64,
}

const fn known(
    name: &'static str,
    label: &'static str,
    block: [u32; 2],
    block_bytes: u64,
) -> KnownFormat {
    KnownFormat { name, label, block, block_bytes }
}

pub(super) const PVRTC2_2: KnownFormat = known("pvrtc2-2", "PVRTC2 2 bpp", [8, 4], 8);
pub(super) const PVRTC2_4: KnownFormat = known("pvrtc2-4", "PVRTC2 4 bpp", [4, 4], 8);
pub(super) const YUY2: KnownFormat = known("yuy2", "YUY2 (YUV video)", [2, 1], 4);
pub(super) const UYVY: KnownFormat = known("uyvy", "UYVY (YUV video)", [2, 1], 4);
const DEEP_EXR: KnownFormat = known("deep", "Deep OpenEXR data", [1, 1], 0);

/// Each with its `DXGI_FORMAT`, if it has one. The name in capitals is its FourCC.
static VIDEO: &[(Option<u32>, KnownFormat)] = &[
    (Some(100), known("ayuv", "AYUV (YUV video)", [1, 1], 4)),
    (Some(101), known("y410", "Y410 (YUV video)", [1, 1], 4)),
    (Some(102), known("y416", "Y416 (YUV video)", [1, 1], 8)),
    (Some(103), known("nv12", "NV12 (YUV video)", [2, 2], 6)),
    (Some(104), known("p010", "P010 (YUV video)", [2, 2], 12)),
    (Some(105), known("p016", "P016 (YUV video)", [2, 2], 12)),
    (Some(107), YUY2),
    (Some(108), known("y210", "Y210 (YUV video)", [2, 1], 8)),
    (Some(109), known("y216", "Y216 (YUV video)", [2, 1], 8)),
    (Some(110), known("nv11", "NV11 (YUV video)", [4, 1], 6)),
    (None, UYVY),
];

impl KnownFormat {
    pub(super) fn from_dxgi(code: u32) -> Option<Self> {
        VIDEO.iter().find(|(known, _)| *known == Some(code)).map(|(_, format)| *format)
    }

    pub(super) fn from_four_cc(letters: [u8; 4]) -> Option<Self> {
        let mut formats = VIDEO.iter().map(|(_, format)| *format);
        formats.find(|format| letters.eq_ignore_ascii_case(format.name.as_bytes()))
    }

    pub fn block_counts(self, [width, height, depth]: [u32; 3]) -> [u32; 3] {
        [width.div_ceil(self.block[0]), height.div_ceil(self.block[1]), depth]
    }

    pub(super) fn refusal(self) -> Error {
        Error::unsupported(format!("decoding {} is not supported", self.label))
    }
}

impl Reading<'_> {
    /// Lets a reader go on through its header with a placeholder format.
    /// [`super::levels::checked_shape`] then records the shape, and refuses the file.
    pub(super) fn stand_in_for(
        &mut self,
        format: KnownFormat,
        color_space: ColorSpace,
    ) -> (Format, ColorSpace) {
        self.undecodable = Some((format, color_space));
        (Format::R8, color_space)
    }

    /// The EXR decoder refuses deep data before it gives out the headers.
    pub(super) fn look_for_deep_exr(&mut self, bytes: &[u8]) {
        let Ok(meta) = exr::meta::MetaData::read_from_buffered(bytes, false) else { return };
        let Some(header) = meta.headers.iter().find(|header| header.deep) else { return };
        let side = |side: usize| u32::try_from(side).unwrap_or(u32::MAX);
        let shape = Shape::flat(side(header.layer_size.0), side(header.layer_size.1));
        if shape.validate(Format::R8).is_ok() {
            let names: Vec<_> = header.channels.list.iter().map(|c| c.name.to_string()).collect();
            self.detail("Channels", names.join(", "));
            self.detail("Compression", header.compression);
            self.undecodable = Some((DEEP_EXR, ColorSpace::Linear));
            self.undecodable_shape = Some(shape);
        }
    }
}
