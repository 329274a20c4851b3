//! Reading `.basis`.

use std::collections::BTreeMap;

use basisu::AstcBlock;

use super::{
    DESCRIPTION_WIDTHS, FLAG_ALPHA_SLICES, FLAG_FLIPPED, FLAG_GLOBAL_CODEBOOKS, FLAG_SRGB,
    HEADER_BYTES, SLICE_ALPHA, SLICE_ENTRY_BYTES, SLICE_ENTRY_WIDTHS, SLICE_KEY_FRAME, SliceCopier,
    TYPE_ARRAY, TYPE_CUBES, TYPE_IMAGES, TYPE_VIDEO, TYPE_VOLUME, VERSION, checksum,
};
use crate::codec::basis::{from_streams, lossless_astc};
use crate::container::reader::Reader;
use crate::container::{Reading, levels};
use crate::error::{Error, Result};
use crate::texture::{
    BasisChannels, Codebooks, ColorSpace, Format, Shape, Slices, Streams, Texture,
};

/// An entry in the table of slices.
#[derive(Clone, Copy)]
struct Entry {
    flags: u32,
    size: [u32; 2],
    offset: u32,
    length: u32,
}

/// By level, image, and whether it is the second slice of ETC1S.
type Table = BTreeMap<(u32, u32, bool), Entry>;

/// Little-endian numbers of the given widths in bytes.
fn numbers<const N: usize>(reader: &mut Reader, widths: [usize; N]) -> Result<[u32; N]> {
    let mut numbers = [0; N];
    for (number, width) in numbers.iter_mut().zip(widths) {
        let bytes = reader.take(width as u64)?;
        *number = bytes.iter().rfold(0, |sum, byte| sum << 8 | u32::from(*byte));
    }
    Ok(numbers)
}

pub(in crate::container) fn read(bytes: &[u8], reading: &mut Reading) -> Result<Texture> {
    let mut header = Reader::within(bytes, 0, HEADER_BYTES as u64, "Basis header")?;
    let [_signature, version, _header_bytes] = numbers(&mut header, [2, 2, 2])?;
    if version != VERSION {
        return Err(Error::unsupported(format!("version {version} of .basis is not supported")));
    }
    let sums = check_sums(bytes, &mut header);
    // A fuzzer would never get past them.
    if !cfg!(fuzzing) {
        sums?;
    }
    let [slice_count, image_count, code, flags, kind, frame_time, _reserved, _user, _more_user] =
        numbers(&mut header, DESCRIPTION_WIDTHS)?;
    let format = find_format(code)?;
    let is_etc1s = format == Format::ETC1S;
    if is_etc1s && flags & FLAG_GLOBAL_CODEBOOKS != 0 {
        return Err(Error::unsupported("the file's codebooks are in another .basis file"));
    }
    let codebooks = read_codebooks(bytes, &mut header)?;
    let table = read_table(bytes, header.u32()?, slice_count, is_etc1s)?;
    if image_count == 0 || image_count > slice_count {
        return Err(Error::malformed(format!(
            "{image_count} images are declared in {slice_count} slices"
        )));
    }
    if kind == TYPE_VIDEO && frame_time > 0 {
        reading.detail("Frame time", format!("{frame_time} µs"));
    }

    let (first_image, shape) = arrange(&table, kind, image_count, reading)?;
    let mut shape = levels::checked_shape(shape, format, reading)?;
    let has_alpha = flags & FLAG_ALPHA_SLICES != 0
        || table.values().any(|entry| entry.flags & SLICE_ALPHA != 0);
    let mut streams = Streams { codebooks, levels: Vec::new(), is_video: kind == TYPE_VIDEO };
    let (declared, mut copier) = (shape, SliceCopier::new(bytes));
    let blocks = levels::collect(&mut shape, reading, |level| {
        let size = declared.surface_size(level);
        let surfaces = (first_image..).zip(declared.surfaces(level)).map(|(image, _)| {
            let entry = |is_second| {
                let entry = table.get(&(level, image, is_second));
                entry.filter(|entry| entry.size == size).ok_or_else(|| {
                    let [width, height] = size;
                    Error::malformed(format!("image {image} has no {width}x{height} slice"))
                })
            };
            let first = entry(false)?;
            let second = (is_etc1s && has_alpha).then(|| entry(true)).transpose()?;
            Ok(Slices {
                first: copier.copy(first.offset, first.length)?,
                second: second.map(|entry| copier.copy(entry.offset, entry.length)).transpose()?,
                is_predicted: kind == TYPE_VIDEO && first.flags & SLICE_KEY_FRAME == 0,
            })
        });
        let surfaces = surfaces.collect::<Result<Vec<_>>>()?;
        if format.has_streams() {
            streams.levels.push(surfaces);
            return Ok(Vec::new());
        }
        Ok(surfaces.into_iter().map(|slices| slices.first).collect::<Vec<_>>().concat())
    })?;

    // Some encoders set the sRGB flag on HDR data too, which is always linear.
    let color_space = ColorSpace::srgb_if(flags & FLAG_SRGB != 0 && !format.is_float());
    let channels =
        if has_alpha && !format.is_float() { BasisChannels::Rgba } else { BasisChannels::Rgb };
    let mut texture = if format.has_streams() {
        from_streams(format, shape, color_space, channels, streams)?
    } else {
        let mut texture = Texture::new(format, shape, color_space, blocks)?;
        texture.set_basis_channels(channels);
        texture
    };
    texture.tags.is_array = kind == TYPE_ARRAY && shape.layers == 1;
    texture.presentation.flip_y = flags & FLAG_FLIPPED != 0;
    Ok(texture)
}

fn check_sums(bytes: &[u8], header: &mut Reader) -> Result<()> {
    let [header_sum] = numbers(header, [2])?;
    let covered = header.rest();
    let [length, data_sum] = numbers(header, [4, 2])?;
    if u32::from(checksum(covered)) != header_sum {
        return Err(Error::malformed("the header is damaged: its checksum does not match"));
    }
    let data = Reader::within(bytes, HEADER_BYTES as u64, length.into(), "Basis data")?;
    if u32::from(checksum(data.rest())) != data_sum {
        return Err(Error::malformed("the data is damaged: its checksum does not match"));
    }
    Ok(())
}

fn find_format(code: u32) -> Result<Format> {
    let xuastc = |index: u32| {
        let (width, height) = AstcBlock::ALL[index as usize].dims();
        Format::xuastc([width, height])
    };
    let format = match code {
        0 => Some(Format::ETC1S),
        1 => Some(Format::UASTC),
        2 => Some(Format::UASTC_HDR_4X4),
        3 => Some(Format::ASTC_HDR_6X6),
        4 => Some(Format::UASTC_HDR_6X6),
        5..=18 => xuastc(code - 5),
        19..=32 => xuastc(code - 19).and_then(lossless_astc),
        _ => None,
    };
    format.ok_or_else(|| Error::unsupported(format!("Basis format {code} is not supported")))
}

fn read_codebooks(bytes: &[u8], header: &mut Reader) -> Result<Codebooks> {
    let section = |header: &mut Reader, length_width| {
        let [offset, length] = numbers(header, [4, length_width])?.map(u64::from);
        Reader::within(bytes, offset, length, "codebooks").map(|part| part.rest().to_vec())
    };
    Ok(Codebooks {
        endpoint_count: u16::from_le_bytes(header.array()?),
        endpoints: section(header, 3)?,
        selector_count: u16::from_le_bytes(header.array()?),
        selectors: section(header, 3)?,
        tables: section(header, 4)?,
    })
}

fn read_table(bytes: &[u8], offset: u32, count: u32, is_etc1s: bool) -> Result<Table> {
    let length = u64::from(count) * SLICE_ENTRY_BYTES as u64;
    let mut reader = Reader::within(bytes, offset.into(), length, "table of slices")?;
    let read_entry = |_| {
        let [image, level, flags, width, height, _columns, _rows, offset, length, _checksum] =
            numbers(&mut reader, SLICE_ENTRY_WIDTHS)?;
        let is_second = is_etc1s && flags & SLICE_ALPHA != 0;
        Ok(((level, image, is_second), Entry { flags, size: [width, height], offset, length }))
    };
    (0..count).map(read_entry).collect()
}

/// The first image to read, and the shape that it makes with those that follow.
fn arrange(table: &Table, kind: u32, count: u32, reading: &mut Reading) -> Result<(u32, Shape)> {
    let shape_of = |image| {
        let top = table.get(&(0, image, false));
        let [width, height] =
            top.ok_or_else(|| Error::malformed(format!("image {image} has no slice")))?.size;
        let levels = (0..).take_while(|level| table.contains_key(&(*level, image, false))).count();
        Ok::<_, Error>(Shape { levels: levels as u32, ..Shape::flat(width, height) })
    };
    let first = shape_of(0)?;
    let shape = match kind {
        TYPE_IMAGES if (1..count).any(|image| shape_of(image).ok() != Some(first)) => {
            let image = choose_image(count, reading)?;
            return Ok((image, shape_of(image)?));
        }
        TYPE_IMAGES | TYPE_ARRAY | TYPE_VIDEO => Shape { layers: count, ..first },
        TYPE_CUBES if count.is_multiple_of(6) => Shape { layers: count / 6, faces: 6, ..first },
        TYPE_CUBES => {
            return Err(Error::malformed(format!("{count} images do not make whole cube maps")));
        }
        TYPE_VOLUME if count > 1 && table.contains_key(&(1, count - 1, false)) => {
            reading.notice("The volume's mips do not halve its depth, so it is read as an array.");
            Shape { layers: count, ..first }
        }
        TYPE_VOLUME => Shape { depth: count, ..first },
        _ => return Err(Error::unsupported(format!("Basis texture type {kind} is not supported"))),
    };
    Ok((0, shape))
}

/// Images that differ in size make no array, so they are offered as named layers.
fn choose_image(count: u32, reading: &mut Reading) -> Result<u32> {
    reading.named_layers = (0..count).map(|image| format!("image{image}")).collect();
    let Some(wanted) = reading.wanted.layer else {
        reading.notice(format!(
            "The file has {count} images that differ in size or mips; the first is shown."
        ));
        return Ok(0);
    };
    let found = (0..).zip(&reading.named_layers).find(|(_, name)| *name == wanted);
    found.map(|(image, _)| image).ok_or_else(|| {
        Error::usage(format!("there is no {wanted:?}; the file has image0 to image{}", count - 1))
    })
}
