//! Writing DDS.

use super::form::{Form, has_srgb_code};
use super::marks::Marks;
use super::pixel_format::PixelFormat;
use super::{
    ALPHA_PREMULTIPLIED, CAPS2_ALL_FACES, CAPS2_CUBE, CAPS2_VOLUME, DIMENSION_2D, DIMENSION_3D,
    FLAG_DEPTH, FLAG_LINEAR_SIZE, FLAG_MIP_COUNT, FLAG_PITCH, FLAGS_REQUIRED, HEADER_BYTES, MAGIC,
    MISC_CUBE, is_direct3d,
};
use crate::codec::plain;
use crate::container::losses::{Recorded, tag_notices, wrong_shape};
use crate::container::{Container, DdsHeader, WriteOptions, Written};
use crate::error::Result;
use crate::texture::{ColorSpace, Format, Packing, Presentation, Scheme, Texture, check_memory};

const CAPS_COMPLEX: u32 = 0x8;
const CAPS_TEXTURE: u32 = 0x1000;
const CAPS_MIPS: u32 = 0x40_0000;

pub(in crate::container) fn write(texture: &Texture, options: WriteOptions) -> Result<Written> {
    let (format, shape) = (texture.format(), texture.shape());
    if shape.depth > 1 && shape.layers > 1 {
        return Err(wrong_shape(Container::Dds, "an array of volumes"));
    }
    let form @ Form { stored, legacy } = Form::of(texture, options.header.dds_header)?;
    let mut words = header(texture, form);
    if let Some(code) = stored.dxgi(texture.color_space).filter(|_| legacy.is_none()) {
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
    check_memory(shape.total_bytes(stored))?;
    bytes.reserve_exact(shape.total_bytes(stored) as usize);
    for layer in 0..shape.layers {
        for face in 0..shape.faces {
            for level in 0..shape.levels {
                let image = texture.image(level, layer, face);
                match (format.scheme(), stored.scheme()) {
                    (Scheme::Plain(from), Scheme::Plain(to)) if from != to => {
                        bytes.extend(plain::rearranged(from, to, image));
                    }
                    _ => bytes.extend_from_slice(image),
                }
            }
        }
    }
    Ok(Written { bytes, notices: losses(texture, form, options.header.dds_header) })
}

fn flag(is_set: bool, bits: u32) -> u32 {
    if is_set { bits } else { 0 }
}

fn header(texture: &Texture, Form { stored: format, legacy }: Form) -> Vec<u32> {
    let (shape, pixel_format) = (texture.shape(), legacy.unwrap_or(PixelFormat::DX10));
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
        // A depth of 1, as in DirectXTex's files, tells our reader that the masks are swapped.
        flag(is_volume || pixel_format.has_ten_bit_masks(), shape.depth),
        shape.levels,
    ];
    words.extend(Marks::of(texture.presentation.packing).0);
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
fn losses(texture: &Texture, Form { stored, legacy }: Form, header: DdsHeader) -> Vec<String> {
    let (format, wanted) = (texture.format(), texture.presentation);
    let read_as = match legacy {
        _ if format == Format::BC1 => Some(Format::BC1A),
        _ if !format.is_compressed() => None,
        Some(legacy) => legacy.format().ok(),
        None => format.dxgi(ColorSpace::Linear).and_then(Format::from_dxgi).map(|(read, _)| read),
    };
    let of_dx10 = Presentation { premultiplied: wanted.premultiplied, ..Presentation::default() };
    let mut presentation = legacy.map_or(of_dx10, |legacy| legacy.presentation(format));
    if presentation.rebuild_z && wanted.packing == Some(Packing::Dxt5nm) {
        // The swizzle that a reader finds comes to the same.
        presentation = Presentation { packing: wanted.packing, ..Presentation::default() };
    } else {
        presentation.packing = Marks::of(wanted.packing).packing();
    }
    let is_srgb = legacy.is_none() && has_srgb_code(stored, texture.color_space);
    let label = match header {
        DdsHeader::Auto => "DDS",
        DdsHeader::Legacy => "The legacy DDS header",
        DdsHeader::Dx10 => "The DX10 DDS header",
    };
    let recorded = Recorded { format: read_as, is_srgb, presentation };
    let mut notices = recorded.header_notices(texture, label);
    notices.extend(tag_notices(texture, Container::Dds));
    if stored != format {
        notices.push(format!(
            "So that Microsoft's loaders take it, {format} will load as {stored}; no value changes."
        ));
    }
    if !is_direct3d(format) {
        notices.push(format!("Direct3D cannot load {format}, and few tools read it from DDS."));
    }
    notices
}
