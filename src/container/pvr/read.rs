//! Reading PVR version 3.

use super::pixel_format::PixelFormat;
use super::{
    COLOR_SPACE_SRGB, FLAG_PREMULTIPLIED, KEY_FACE_ORDER, KEY_MAX_RANGE, KEY_ORIENTATION, MAGIC,
    OWN_KEY_RANGE, OWNER, SWAPPED_MAGIC, legacy,
};
use crate::container::reader::Reader;
use crate::container::{Reading, blocks, levels};
use crate::error::{Error, Result};
use crate::names::Named;
use crate::texture::{ColorSpace, PackingRange, Presentation, Shape, Texture};

/// Capitals are the positive directions.
const FACE_LETTERS: [u8; 6] = *b"XxYyZz";

#[derive(Default)]
struct Metadata {
    presentation: Presentation,
    range: Option<[f32; 2]>,
    /// Where each face is stored, if the file says.
    face_places: Option<Vec<usize>>,
}

pub(in crate::container) fn read(bytes: &[u8], reading: &mut Reading) -> Result<Texture> {
    let mut reader = Reader::new(bytes, "PVR header");
    match &reader.array()? {
        MAGIC => {}
        SWAPPED_MAGIC => return Err(Error::unsupported("big-endian PVR is not supported")),
        _ => return legacy::read(bytes, reading),
    }
    let (flags, code) = (reader.u32()?, reader.u64()?);
    let [color_space, channel_type, height, width, depth, layers, faces, levels, metadata_bytes] =
        reader.u32s()?;
    let pixel_format = PixelFormat { code, channel_type };
    reading.detail("Header", format!("version 3, pixel format {pixel_format}"));
    let color_space = ColorSpace::srgb_if(color_space == COLOR_SPACE_SRGB);
    let format = match (pixel_format.undecodable(), pixel_format.conversion()) {
        (Some(known), _) => reading.stand_in_for(known, color_space).0,
        (_, Some(conversion)) => reading.convert(conversion),
        _ => pixel_format.format().ok_or_else(|| {
            Error::unsupported(format!("PVR pixel format {pixel_format} is not supported"))
        })?,
    };
    let packing = pixel_format.packing();
    // PVRTexTool leaves its default, sRGB, on floats, which hold linear light.
    let color_space = if (format.is_float() || packing.is_some()) && color_space.is_srgb() {
        reading.notice("The header marks float data as sRGB; it is read as linear.");
        ColorSpace::Linear
    } else {
        color_space
    };

    let mut reader = Reader::new(reader.rest(), "metadata");
    let mut entries = Reader::new(reader.take(metadata_bytes.into())?, "metadata");
    let mut metadata = Metadata::default();
    while !entries.rest().is_empty() {
        if metadata.read_entry(&mut entries, reading).is_err() {
            reading.notice("The metadata is damaged; the rest of it is ignored.");
            break;
        }
    }

    let [depth, mut layers, mut faces] = [depth, layers, faces].map(|count| count.max(1));
    if faces != 1 && faces != 6 {
        reading.notice(format!("The cube has {faces} faces; they open as layers."));
        (layers, faces) = (layers.saturating_mul(faces), 1);
    }
    let shape = Shape { width, height, depth, layers, faces, levels };
    let mut shape = levels::checked_shape(shape, format, reading)?;
    let mut levels = levels::level_major(reader.rest(), format, &mut shape, reading)?;
    if let Some(places) = metadata.face_places.filter(|_| faces == 6) {
        levels = levels.iter().map(|level| in_face_order(level, layers, &places)).collect();
    }
    let mut texture =
        Texture::new(blocks::with_bc1_alpha(format, &levels), shape, color_space, levels)?;
    let premultiplied = flags & FLAG_PREMULTIPLIED != 0 || pixel_format.is_premultiplied();
    let packing_range = packing.and(metadata.presentation.packing_range);
    if let Some(packing) = packing.filter(|_| packing_range.is_none()) {
        let (name, range) = (packing.label(), packing.usual_range());
        reading.notice(format!("The file gives no valid range for {name}; {range} is assumed."));
    }
    texture.presentation =
        Presentation { premultiplied, packing, packing_range, ..metadata.presentation };
    texture.tags.range = metadata.range;
    Ok(texture)
}

impl Metadata {
    fn read_entry(&mut self, entries: &mut Reader, reading: &mut Reading) -> Result<()> {
        let (owner, key, length) = (entries.array()?, entries.u32()?, entries.u32()?);
        match (&owner, key, entries.take(length.into())?) {
            (MAGIC, KEY_ORIENTATION, &[left, up, out]) => {
                (self.presentation.flip_x, self.presentation.flip_y) = (left != 0, up != 0);
                let across = if left != 0 { "left" } else { "right" };
                let down = if up != 0 { "up" } else { "down" };
                reading.detail("Orientation", format!("{across}, {down}"));
                if out != 0 {
                    reading.notice("Slices run outwards; they are shown in stored order.");
                }
            }
            (MAGIC, KEY_MAX_RANGE, value) => {
                let brightest = value.try_into().ok().map(f32::from_le_bytes);
                self.presentation.packing_range = brightest.and_then(PackingRange::new);
            }
            (OWNER, OWN_KEY_RANGE, value) => {
                let ends: Option<[[u8; 4]; 2]> = value.as_chunks().0.try_into().ok();
                self.range = reading.checked_range(ends.map(|ends| ends.map(f32::from_le_bytes)));
            }
            (MAGIC, KEY_FACE_ORDER, order) => {
                let place = |face| order.iter().take(6).position(|letter| letter == face);
                self.face_places = FACE_LETTERS.iter().map(place).collect();
                reading.detail("Face order", order[..order.len().min(6)].escape_ascii());
                if self.face_places.is_none() {
                    reading.notice("The face order is invalid; faces are shown as stored.");
                }
            }
            _ => reading.detail(
                &format!("Metadata {} {key}", owner.escape_ascii()),
                format!("({length} bytes)"),
            ),
        }
        Ok(())
    }
}

fn in_face_order(level: &[u8], layers: u32, places: &[usize]) -> Vec<u8> {
    let face_bytes = level.len() / (layers as usize * 6);
    let cubes = level.chunks_exact(6 * face_bytes);
    let faces = cubes
        .flat_map(|cube| places.iter().map(move |place| &cube[place * face_bytes..][..face_bytes]));
    faces.collect::<Vec<_>>().concat()
}
