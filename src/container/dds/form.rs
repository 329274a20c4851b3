//! Which header a texture is written with, and in which layout of its texels.

use super::pixel_format::PixelFormat;
use crate::container::DdsHeader;
use crate::error::{Error, Result};
use crate::texture::{ColorSpace, Format, Number, Packing, Texture};

/// Layouts that DirectXTex or DDSTextureLoader refuses, and one with the same values that both load.
static SUBSTITUTES: &[(Format, Format)] = &[
    (Format::RGB8, Format::BGRX8),
    (Format::BGR8, Format::BGRX8),
    (Format::RGBX8, Format::BGRX8),
    (Format::BGR565, Format::RGB565),
    (Format::RGBA4444, Format::ARGB4444),
    (Format::BGRA4444, Format::ARGB4444),
    (Format::RGBA5551, Format::ARGB1555),
    (Format::XRGB1555, Format::ARGB1555),
    (Format::BGR10A2, Format::RGB10A2),
    (Format::LA16, Format::RGBA16),
];

/// The legacy header has no red, or red and green, of its own.
static LEGACY_SUBSTITUTES: &[(Format, Format)] =
    &[(Format::R8, Format::L8), (Format::R16, Format::L16), (Format::RG8, Format::BGRX8)];

/// DXGI has no luminance.
static DX10_SUBSTITUTES: &[(Format, Format)] =
    &[(Format::L8, Format::BGRX8), (Format::LA8, Format::RGBA8), (Format::L16, Format::RGBA16)];

#[derive(Clone, Copy)]
pub(super) struct Form {
    pub stored: Format,
    /// `None` with the DX10 header.
    pub legacy: Option<PixelFormat>,
}

impl Form {
    pub fn of(texture: &Texture, header: DdsHeader) -> Result<Self> {
        let (format, is_array) = (texture.format(), texture.shape().layers > 1);
        check_header(format, header)?;
        let swizzled = swizzled_bc3(texture).map(|it| Self { stored: format, legacy: Some(it) });
        let (legacy, dx10) = (swizzled.or_else(|| Self::legacy(format)), Self::dx10(format));
        let form = match header {
            DdsHeader::Legacy if is_array => {
                return Err(Error::usage(
                    "the legacy DDS header cannot hold an array; use the dx10 header",
                ));
            }
            DdsHeader::Legacy => legacy,
            DdsHeader::Dx10 => dx10,
            DdsHeader::Auto if is_array => dx10,
            DdsHeader::Auto if swizzled.is_none() && dx10_says_more(texture) => dx10.or(legacy),
            DdsHeader::Auto => legacy.or(dx10),
        };
        form.ok_or_else(|| {
            Error::usage(format!("DDS cannot hold an array of {format}; use rgba8, or KTX"))
        })
    }

    fn legacy(format: Format) -> Option<Self> {
        let stored = substitute(substitute(format, SUBSTITUTES), LEGACY_SUBSTITUTES);
        Some(Self { stored, legacy: Some(PixelFormat::of(stored)?) })
    }

    fn dx10(format: Format) -> Option<Self> {
        let stored = substitute(substitute(format, SUBSTITUTES), DX10_SUBSTITUTES);
        stored.dxgi(ColorSpace::Linear).map(|_| Self { stored, legacy: None })
    }
}

pub(in crate::container) fn holds(format: Format) -> bool {
    Form::legacy(format).or(Form::dx10(format)).is_some()
}

/// Refuses a format that DDS holds only with the other header.
pub(crate) fn check_header(format: Format, header: DdsHeader) -> Result<()> {
    let (name, other) = match header {
        DdsHeader::Legacy if Form::legacy(format).is_none() => ("legacy", "dx10"),
        DdsHeader::Dx10 if Form::dx10(format).is_none() => ("DX10", "legacy"),
        _ => return Ok(()),
    };
    Err(Error::usage(format!(
        "the {name} DDS header cannot hold {format}; use the {other} header, or another format"
    )))
}

fn substitute(format: Format, table: &[(Format, Format)]) -> Format {
    table.iter().find(|row| row.0 == format).map_or(format, |row| row.1)
}

fn swizzled_bc3(texture: &Texture) -> Option<PixelFormat> {
    let shown = texture.presentation;
    match shown.packing {
        _ if texture.format() != Format::BC3 => None,
        Some(Packing::Dxt5nm) if shown.swizzle == Default::default() => Some(PixelFormat::DXT5NM),
        _ => PixelFormat::of_swizzled_bc3(shown.swizzle),
    }
}

/// Whether the DX10 header has an sRGB code to give this format.
pub(super) fn has_srgb_code(format: Format, color_space: ColorSpace) -> bool {
    format.dxgi(color_space) != format.dxgi(ColorSpace::Linear)
}

fn dx10_says_more(texture: &Texture) -> bool {
    let format = texture.format();
    // Readers disagree on these masks: red alone may show as grey, and 10-bit red as blue.
    let is_ambiguous = [Format::R8, Format::RG8, Format::R16, Format::RGB10A2, Format::BGR10A2]
        .contains(&format)
        || (format.number() == Number::Snorm && !format.is_compressed());
    is_ambiguous || has_srgb_code(format, texture.color_space) || texture.presentation.premultiplied
}
