//! Reading DDS. Sizes come from the dimensions; the header's pitch is too often wrong to use.

use super::pixel_format::PixelFormat;
use super::{
    ALPHA_OPAQUE, ALPHA_PREMULTIPLIED, CAPS2_ALL_FACES, CAPS2_CUBE, CAPS2_VOLUME, DIMENSION_3D,
    FLAG_DEPTH, FLAG_LINEAR_SIZE, FLAG_MIP_COUNT, HEADER_BYTES, MISC_CUBE,
};
use crate::container::levels::{self, Packing};
use crate::container::reader::Reader;
use crate::container::undecodable::KnownFormat;
use crate::container::{Reading, blocks};
use crate::error::{Error, Result};
use crate::texture::{ColorSpace, Format, Presentation, Shape, Texture};

/// What either kind of header says.
struct Description {
    format: Format,
    shape: Shape,
    color_space: ColorSpace,
    presentation: Presentation,
    is_opaque: bool,
    /// `format` only stands in for masks that match none.
    needs_widening: bool,
}

pub(super) fn read(bytes: &[u8], reading: &mut Reading) -> Result<Texture> {
    let mut reader = Reader::new(bytes, "DDS header");
    let [_magic, size, flags, height, width, linear_size, depth, levels] = reader.u32s()?;
    let _reserved: [u32; 11] = reader.u32s()?;
    let pixel_format_size = reader.u32()?;
    let pixel_format = PixelFormat::from_words(reader.u32s()?);
    let [_caps, caps2, _, _, _] = reader.u32s()?;

    let shape = Shape { depth: depth.max(1), levels: levels.max(1), ..Shape::flat(width, height) };
    let Description { mut format, shape, color_space, presentation, is_opaque, needs_widening } =
        if pixel_format.is_dx10() {
            describe_dx10(reader.u32s()?, shape, reading)?
        } else {
            describe_legacy(pixel_format, shape, flags, caps2, reading)?
        };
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
    let mut levels = levels::collect(&mut shape, reading, |level| {
        packing.gather(data, level, packing.chain_bytes(level), stride)
    })?;
    if needs_widening {
        format = pixel_format.widened_format();
        shape.validate(format)?;
        levels = levels.iter().map(|level| pixel_format.widen(level)).collect();
        reading.notice(format!("Texels with {pixel_format} are widened to {format}."));
    }
    if !is_opaque {
        format = blocks::with_bc1_alpha(format, &levels);
    }
    let mut texture = Texture::new(format, shape, color_space, levels)?;
    texture.presentation = presentation;
    Ok(texture)
}

fn describe_dx10(
    [code, dimension, misc, layers, misc2]: [u32; 5],
    shape: Shape,
    reading: &mut Reading,
) -> Result<Description> {
    reading.detail("Header", format!("DX10, DXGI format {code}"));
    let typed = typed_code(code);
    let (format, color_space) = Format::from_dxgi(typed)
        .or_else(|| Some(reading.stand_in_for(KnownFormat::from_dxgi(code)?, ColorSpace::Linear)))
        .ok_or_else(|| Error::unsupported(format!("DXGI format {code} is not supported")))?;
    if typed != code {
        reading.notice(format!("DXGI format {code} is typeless or depth; it is read as {format}."));
    }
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
    Ok(Description { format, shape, color_space, presentation, is_opaque, needs_widening: false })
}

/// The usual reading of a typeless or depth `DXGI_FORMAT`. Most come just before their typed twin.
fn typed_code(code: u32) -> u32 {
    match code {
        1 | 5 | 9 | 15 | 23 | 27 | 40 | 48 | 55 | 60 | 70 | 73 | 76 | 79 | 82 | 94 | 97 => code + 1,
        133..=185 if code % 4 == 1 => code + 1,
        90 => 87,
        92 => 88,
        _ => code,
    }
}

fn describe_legacy(
    pixel_format: PixelFormat,
    mut shape: Shape,
    flags: u32,
    caps2: u32,
    reading: &mut Reading,
) -> Result<Description> {
    reading.detail("Header", format!("legacy, {pixel_format}"));
    let known = match pixel_format.undecodable() {
        Some(video) => Ok(reading.stand_in_for(video, ColorSpace::Linear).0),
        None => pixel_format.format(),
    };
    let needs_widening = known.is_err();
    let format = known.or_else(|unknown| pixel_format.stand_in().ok_or(unknown))?;
    if [Format::RGB10A2, Format::BGR10A2].contains(&format) {
        reading.notice("The 10-bit masks are taken as written; D3DX swapped their red and blue.");
    }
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
    // This header cannot say sRGB, and Direct3D loads it as plain UNORM.
    let color_space = ColorSpace::Linear;
    Ok(Description { format, shape, color_space, presentation, is_opaque: false, needs_widening })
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
