//! Reading DDS. Sizes come from the dimensions; the header's pitch is too often wrong to use.

use super::marks::Marks;
use super::pixel_format::PixelFormat;
use super::{
    ALPHA_OPAQUE, ALPHA_PREMULTIPLIED, CAPS2_ALL_FACES, CAPS2_CUBE, CAPS2_VOLUME, DIMENSION_3D,
    FLAG_DEPTH, FLAG_LINEAR_SIZE, FLAG_MIP_COUNT, FLAG_PITCH, FLAGS_REQUIRED, HEADER_BYTES,
    MISC_CUBE, dxgi, palette,
};
use crate::container::levels::{self, Packing};
use crate::container::reader::Reader;
use crate::container::{Reading, blocks};
use crate::error::Result;
use crate::texture::{ColorSpace, Format, Number, Presentation, Shape, Texture};

/// What either kind of header says.
struct Description {
    format: Format,
    shape: Shape,
    color_space: ColorSpace,
    presentation: Presentation,
    is_opaque: bool,
}

pub(in crate::container) fn read(bytes: &[u8], reading: &mut Reading) -> Result<Texture> {
    let mut reader = Reader::new(bytes, "DDS header");
    let [_magic, size, flags, height, width, linear_size, depth, levels] = reader.u32s()?;
    let marks = Marks(reader.u32s()?);
    let pixel_format_size = reader.u32()?;
    let pixel_format = PixelFormat::from_words(reader.u32s()?);
    let [_caps, caps2, _, _, _] = reader.u32s()?;

    let shape = Shape { depth: depth.max(1), levels: levels.max(1), ..Shape::flat(width, height) };
    let Description { mut format, shape, color_space, presentation, is_opaque } =
        if pixel_format.is_dx10() {
            describe_dx10(reader.u32s()?, shape, reading)?
        } else {
            reading.detail("Header", format!("legacy, {pixel_format}"));
            let is_ours = (flags, depth) == (FLAGS_REQUIRED | FLAG_PITCH | FLAG_MIP_COUNT, 0);
            let pixel_format = with_true_masks(pixel_format, marks, is_ours, reading);
            let format = legacy_format(pixel_format, &mut reader, reading)?;
            describe_legacy(pixel_format, format, shape, flags, caps2, reading)
        };
    marks.report(reading);
    reading.normal_map = pixel_format.marks_normal_map();
    if (size, pixel_format_size) != (HEADER_BYTES, PixelFormat::BYTES) {
        reading.notice(format!(
            "The header gives its sizes as {size} and {pixel_format_size}; 124 and 32 are assumed."
        ));
    }
    if format.is_compressed() && (flags & FLAG_LINEAR_SIZE == 0 || linear_size == 0) {
        reading.notice("The header gives no linear size; it is computed from the dimensions.");
    }
    if levels > 1 && flags & FLAG_MIP_COUNT == 0 {
        reading.notice("The mip count lacks its flag; it is trusted as far as there is data.");
    }

    let mut shape = levels::checked_shape(shape, format, reading)?;
    let data = reader.rest();
    let (packing, stride) = find_packing(data, format, shape, levels, reading);
    let levels = levels::collect(&mut shape, reading, |level| {
        packing.gather(data, level, packing.chain_bytes(level), stride)
    })?;
    if !is_opaque {
        format = blocks::with_bc1_alpha(format, &levels);
    }
    let mut texture = Texture::new(format, shape, color_space, levels)?;
    let packing = marks.packing().filter(|_| format.channels().has_alpha());
    texture.presentation = Presentation { packing, ..presentation };
    Ok(texture)
}

fn describe_dx10(
    [code, dimension, misc, layers, misc2]: [u32; 5],
    shape: Shape,
    reading: &mut Reading,
) -> Result<Description> {
    reading.detail("Header", format!("DX10, DXGI format {code}"));
    let (format, color_space) = dxgi::find_format(code, reading)?;
    if layers == 0 {
        reading.notice("The array size is 0; 1 is assumed.");
    }
    let shape = Shape {
        // 1D textures may leave their height 0.
        height: if dimension == 2 { shape.height.max(1) } else { shape.height },
        depth: if dimension == DIMENSION_3D { shape.depth } else { 1 },
        layers: layers.max(1),
        faces: if misc & MISC_CUBE != 0 { 6 } else { 1 },
        ..shape
    };
    let alpha_mode = misc2 & 7;
    let presentation = Presentation {
        premultiplied: alpha_mode == ALPHA_PREMULTIPLIED,
        ..Presentation::default()
    };
    let is_opaque = alpha_mode == ALPHA_OPAQUE;
    Ok(Description { format, shape, color_space, presentation, is_opaque })
}

/// D3DX wrote the red and blue masks of 10:10:10:2 the wrong way round, and Microsoft's tools
/// still do. GIMP and NVIDIA's do not, and nor did texlens 0.1.0, whose flags and depth of 0
/// (`is_ours`) no tool of Microsoft's gives; it wrote only red above blue.
fn with_true_masks(
    pixel_format: PixelFormat,
    marks: Marks,
    is_ours: bool,
    reading: &mut Reading,
) -> PixelFormat {
    if !pixel_format.has_ten_bit_masks() {
        pixel_format
    } else if marks.writer().is_some() || is_ours && pixel_format.has_red_above_blue() {
        reading.notice(
            "The 10-bit masks are taken as written; Microsoft's loaders swap their red and blue.",
        );
        pixel_format
    } else {
        reading.notice("The 10-bit red and blue masks are swapped, as Microsoft's loaders do.");
        pixel_format.with_red_and_blue_swapped()
    }
}

/// Leaves `reader` at the texels.
fn legacy_format(
    pixel_format: PixelFormat,
    reader: &mut Reader,
    reading: &mut Reading,
) -> Result<Format> {
    if let Some(video) = pixel_format.undecodable() {
        return Ok(reading.stand_in_for(video, ColorSpace::Linear).0);
    }
    let conversion = match (pixel_format.palette_bits(), pixel_format.format()) {
        (Some([index_bits, texel_bits]), _) => {
            palette::read(index_bits, texel_bits, reader, reading)?
        }
        (None, Ok(format)) => return Ok(format),
        (None, Err(unknown)) => pixel_format.conversion().ok_or(unknown)?,
    };
    Ok(reading.convert(conversion))
}

fn describe_legacy(
    pixel_format: PixelFormat,
    format: Format,
    mut shape: Shape,
    flags: u32,
    caps2: u32,
    reading: &mut Reading,
) -> Description {
    if caps2 & CAPS2_VOLUME == 0 && flags & FLAG_DEPTH == 0 {
        shape.depth = 1;
    } else if caps2 & CAPS2_VOLUME == 0 && shape.depth > 1 {
        reading.notice("The header has a depth but no volume flag; it is read as a volume.");
    }
    if caps2 & CAPS2_CUBE != 0 {
        shape.depth = 1;
        match (caps2 & CAPS2_ALL_FACES).count_ones() {
            0 | 6 => shape.faces = 6,
            count => {
                shape.layers = count;
                reading.notice(format!("The cube has only {count} faces; they open as layers."));
            }
        }
    }
    let presentation = pixel_format.presentation(format);
    if presentation.swizzle != Default::default() {
        reading.detail("Swizzle", presentation.swizzle);
    }
    let is_srgb = pixel_format.marks_srgb()
        && !pixel_format.marks_normal_map()
        && format.number() == Number::Unorm;
    if is_srgb {
        reading.notice("NVIDIA's flag marks the file as sRGB, but most loaders ignore that flag.");
    }
    let color_space = ColorSpace::srgb_if(is_srgb);
    Description { format, shape, color_space, presentation, is_opaque: false }
}

/// How rows are padded, and how far apart the layers' chains lie. Where the header is wrong about
/// either, only a layout that fills the file exactly is believed over it.
fn find_packing(
    data: &[u8],
    format: Format,
    shape: Shape,
    declared_levels: u32,
    reading: &mut Reading,
) -> (Packing, u64) {
    let tight = Packing { format, shape, row_alignment: 1 };
    let padded = Packing { row_alignment: 4, ..tight };
    let total = |packing: Packing, levels| packing.chain_bytes(levels) * packing.image_count();
    let fills = |packing, levels| total(packing, levels) == data.len() as u64;
    let declared_levels = declared_levels.clamp(1, 32);
    if let Some(levels) = (1..=declared_levels).find(|levels| fills(tight, *levels)) {
        return (tight, tight.chain_bytes(levels));
    }
    if fills(padded, shape.levels) {
        reading.notice("Rows are padded to 4 bytes, as old writers did; the padding is skipped.");
        return (padded, padded.chain_bytes(shape.levels));
    }
    levels::note_spare_bytes(data.len() as u64, total(tight, shape.levels), reading);
    (tight, tight.chain_bytes(shape.levels))
}
