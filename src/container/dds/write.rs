//! Writing DDS, with the legacy header wherever that says everything.

use super::pixel_format::PixelFormat;
use super::{
    ALPHA_PREMULTIPLIED, CAPS2_ALL_FACES, CAPS2_CUBE, CAPS2_VOLUME, DIMENSION_2D, DIMENSION_3D,
    FLAG_DEPTH, FLAG_LINEAR_SIZE, FLAG_MIP_COUNT, FLAG_PITCH, HEADER_BYTES, MAGIC, MISC_CUBE,
    is_direct3d,
};
use crate::container::losses::{Recorded, wrong_shape};
use crate::container::{Container, WriteOptions, Written};
use crate::error::{Error, Result};
use crate::texture::{ColorSpace, Format, Number, Presentation, Texture};

/// Caps, height, width and pixel format.
const FLAGS_REQUIRED: u32 = 0x1007;
const CAPS_COMPLEX: u32 = 0x8;
const CAPS_TEXTURE: u32 = 0x1000;
const CAPS_MIPS: u32 = 0x40_0000;

pub(super) fn holds(format: Format) -> bool {
    format.dxgi(ColorSpace::Linear).is_some() || PixelFormat::of(format).is_some()
}

pub(super) fn write(texture: &Texture, _: WriteOptions) -> Result<Written> {
    let (format, shape) = (texture.format(), texture.shape());
    if shape.depth > 1 && shape.layers > 1 {
        return Err(wrong_shape(Container::Dds, "an array of volumes"));
    }
    let legacy = legacy_pixel_format(texture);
    let mut words = header(texture, legacy.unwrap_or(PixelFormat::DX10));
    if legacy.is_none() {
        let code = format.dxgi(texture.color_space).ok_or_else(|| {
            Error::usage(format!("DDS cannot hold an array of {format}; use rgba8, or KTX2"))
        })?;
        words.extend([
            code,
            if shape.depth > 1 { DIMENSION_3D } else { DIMENSION_2D },
            flag(shape.faces == 6, MISC_CUBE),
            shape.layers,
            flag(texture.presentation.premultiplied, ALPHA_PREMULTIPLIED),
        ]);
    }
    let mut bytes = MAGIC.to_vec();
    bytes.extend(words.iter().flat_map(|word| word.to_le_bytes()));
    bytes.reserve_exact(texture.gpu_bytes() as usize);
    for layer in 0..shape.layers {
        for face in 0..shape.faces {
            for level in 0..shape.levels {
                bytes.extend_from_slice(texture.image(level, layer, face));
            }
        }
    }
    Ok(Written { bytes, notices: losses(texture, legacy) })
}

fn flag(is_set: bool, bits: u32) -> u32 {
    if is_set { bits } else { 0 }
}

/// Whether the DX10 header has an sRGB code to give this texture.
fn has_srgb_code(texture: &Texture) -> bool {
    texture.format().dxgi(texture.color_space) != texture.format().dxgi(ColorSpace::Linear)
}

/// `None` where the DX10 header is needed.
fn legacy_pixel_format(texture: &Texture) -> Option<PixelFormat> {
    let format = texture.format();
    if texture.shape().layers > 1 {
        return None;
    }
    if format == Format::BC3
        && let Some(swizzled) = PixelFormat::of_swizzled_bc3(texture.presentation.swizzle)
    {
        return Some(swizzled);
    }
    // Readers disagree on these masks: red alone may show as grey, and 10-bit red as blue.
    let is_ambiguous = [Format::R8, Format::RG8, Format::R16, Format::RGB10A2].contains(&format)
        || (format.number() == Number::Snorm && !format.is_compressed());
    let says_more = is_ambiguous || has_srgb_code(texture) || texture.presentation.premultiplied;
    if says_more && format.dxgi(ColorSpace::Linear).is_some() {
        None
    } else {
        PixelFormat::of(format)
    }
}

fn header(texture: &Texture, pixel_format: PixelFormat) -> Vec<u32> {
    let (format, shape) = (texture.format(), texture.shape());
    let (has_mips, is_cube, is_volume) = (shape.levels > 1, shape.faces == 6, shape.depth > 1);
    let (size_flag, size) = if format.is_compressed() {
        (FLAG_LINEAR_SIZE, texture.blocks(Default::default()).len())
    } else {
        (FLAG_PITCH, shape.width as usize * format.block_bytes())
    };
    let mut words = vec![
        HEADER_BYTES,
        FLAGS_REQUIRED | size_flag | FLAG_MIP_COUNT | flag(is_volume, FLAG_DEPTH),
        shape.height,
        shape.width,
        u32::try_from(size).unwrap_or(0),
        flag(is_volume, shape.depth),
        shape.levels,
    ];
    words.extend([0; 11]);
    words.push(PixelFormat::BYTES);
    words.extend(pixel_format.words());
    words.extend([
        CAPS_TEXTURE
            | flag(has_mips, CAPS_MIPS)
            | flag(has_mips || is_cube || is_volume, CAPS_COMPLEX),
        flag(is_cube, CAPS2_CUBE | CAPS2_ALL_FACES) | flag(is_volume, CAPS2_VOLUME),
    ]);
    words.extend([0; 3]);
    words
}

/// What the file will not say, or will say differently.
fn losses(texture: &Texture, legacy: Option<PixelFormat>) -> Vec<String> {
    let (format, premultiplied) = (texture.format(), texture.presentation.premultiplied);
    let read_as = match legacy {
        _ if format == Format::BC1 => Some(Format::BC1A),
        Some(legacy) => legacy.format().ok(),
        None => format.dxgi(ColorSpace::Linear).and_then(Format::from_dxgi).map(|(read, _)| read),
    };
    let recorded = Recorded {
        format: read_as,
        is_srgb: legacy.is_none() && has_srgb_code(texture),
        presentation: legacy
            .map_or(Presentation { premultiplied, ..Presentation::default() }, |legacy| {
                legacy.presentation(format)
            }),
    };
    let mut notices = recorded.notices(texture, Container::Dds);
    if !is_direct3d(format) {
        notices.push(format!("Direct3D cannot load {format}, and few tools read it from DDS."));
    }
    notices
}
