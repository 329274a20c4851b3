//! Reading ankitex. It has no version field, so the file's length picks among the known layouts.

use super::{
    Color, HEADER_BYTES, MAGIC, ROW_ORDER_NOTICE, Segment, TYPE_2D, TYPE_3D, TYPE_ARRAY, TYPE_CUBE,
};
use crate::container::reader::Reader;
use crate::container::{Payload, Reading, astc, levels};
use crate::error::{Error, Result};
use crate::texture::{ColorSpace, Format, Shape, Texture};

/// One way to read the bytes after the header.
#[derive(Clone)]
struct Layout {
    segments: Vec<(Segment, Format)>,
    color_space: ColorSpace,
    shape: Shape,
    /// AnKi's converter kept only the first half of each RGBA ETC surface.
    has_half_etc: bool,
}

impl Layout {
    fn segment_bytes(&self, segment: Segment, format: Format) -> u64 {
        self.shape.total_bytes(format) >> u32::from(self.has_half_etc && segment == Segment::Etc)
    }

    fn bytes(&self) -> u64 {
        self.segments.iter().map(|(segment, format)| self.segment_bytes(*segment, *format)).sum()
    }
}

pub(in crate::container) fn read(bytes: &[u8], reading: &mut Reading) -> Result<Texture> {
    let mut file = Reader::new(bytes, "ankitex header");
    let mut header = Reader::new(file.take(HEADER_BYTES as u64)?, "ankitex header");
    header.take(MAGIC.len() as u64)?;
    let [width, height, count, kind, color, mask, normal, levels, block_width, block_height] =
        header.u32s()?;
    let flat = Shape { levels, ..Shape::flat(width, height) };
    let shape = match kind {
        TYPE_2D => flat,
        TYPE_CUBE => Shape { faces: 6, ..flat },
        TYPE_3D => Shape { depth: count.max(1), ..flat },
        TYPE_ARRAY => Shape { layers: count.max(1), ..flat },
        _ => return Err(Error::malformed(format!("{kind} is no ankitex texture type"))),
    };
    let segments: Vec<_> =
        Segment::ALL.into_iter().filter(|segment| mask & segment.bit() != 0).collect();
    if segments.is_empty() {
        return Err(Error::malformed(format!(
            "the compression mask {mask:#x} names no known encoding"
        )));
    }
    if mask >> Segment::ALL.len() != 0 {
        reading
            .notice(format!("The compression mask {mask:#x} has unknown bits; they are ignored."));
    }
    reading.normal_map = normal != 0;
    reading.detail("Colour format", color);
    reading.detail("Normal map", if reading.normal_map { "yes" } else { "no" });

    let shape = levels::checked_shape(shape, Format::BC1, reading)?;
    let data = file.rest();
    let layout =
        choose_layout(color, &segments, [block_width, block_height, 1], shape, data.len() as u64)?;
    report_layout(&layout, shape, data.len() as u64, reading);
    read_segments(data, &layout, reading);
    reading.notice(ROW_ORDER_NOTICE);
    match (reading.payloads.first(), reading.lost_payloads.first()) {
        (Some(payload), _) => Ok(payload.texture.clone()),
        (None, Some((_, cause))) => Err(cause.clone()),
        (None, None) => Err(Error::malformed("the file holds no encoding")),
    }
}

/// The first layout that fills the file exactly, or else the one that the header states.
fn choose_layout(
    code: u32,
    segments: &[Segment],
    footprint: [u32; 3],
    shape: Shape,
    length: u64,
) -> Result<Layout> {
    use ColorSpace::{Linear, Srgb};
    // Recent engines added sRGBA8, and may have renumbered the floats for it.
    let colors: &[_] = match code {
        1 => &[(Color::Rgb, Linear)],
        2 => &[(Color::Rgba, Linear)],
        3 => &[(Color::Rgb, Srgb)],
        4 => &[(Color::RgbFloat, Linear), (Color::Rgba, Srgb)],
        5 => &[(Color::RgbaFloat, Linear), (Color::RgbFloat, Linear)],
        6 => &[(Color::RgbaFloat, Linear), (Color::Rgba, Srgb)],
        _ => &[],
    };
    let unknown = || {
        Error::unsupported(format!(
            "ankitex colour format {code} is not supported with these encodings"
        ))
    };
    let stated = |&(color, color_space): &(Color, ColorSpace)| {
        let with_format = |segment: &Segment| {
            let format = match segment {
                Segment::Astc => astc::format_of(footprint, color.is_float())?,
                _ => color.format(*segment).ok_or_else(unknown)?,
            };
            shape.validate(format)?;
            Ok((*segment, format))
        };
        let segments = segments.iter().map(with_format).collect::<Result<_>>()?;
        Ok(Layout { segments, color_space, shape, has_half_etc: false })
    };
    let stated: Vec<Result<Layout>> = colors.iter().map(stated).collect();

    for levels in (1..=shape.levels).rev() {
        let shape = Shape { levels, ..shape };
        // Until 2021 a volume kept all its slices in every level, as an array does.
        let as_array = Shape { depth: 1, layers: shape.layers * shape.depth, ..shape };
        for shape in
            [shape, as_array].into_iter().filter(|shape| shape.levels <= shape.full_level_count())
        {
            for (layout, has_half_etc) in
                stated.iter().flatten().flat_map(|l| [(l, false), (l, true)])
            {
                let can_be_halved = layout.segments.contains(&(Segment::Etc, Format::ETC2A));
                let layout = Layout { shape, has_half_etc, ..layout.clone() };
                if (can_be_halved || !has_half_etc) && layout.bytes() == length {
                    return Ok(layout);
                }
            }
        }
    }
    // No header that we know defines code 6, so only an exact fit is believed.
    stated.into_iter().next().filter(|_| code <= 5).ok_or_else(unknown)?
}

fn report_layout(layout: &Layout, stated: Shape, length: u64, reading: &mut Reading) {
    if layout.shape.levels < stated.levels {
        let (declared, held) = (stated.levels, layout.shape.levels);
        reading.notice(format!(
            "{declared} mip levels are declared, but those from level {held} on are missing."
        ));
    }
    if layout.shape.depth < stated.depth {
        reading.notice(
            "The volume keeps every slice in every level, as early AnKi did; it opens as an array.",
        );
    }
    reading.is_cut_short = length < layout.bytes() || layout.shape.levels < stated.levels;
    levels::note_spare_bytes(length, layout.bytes(), reading);
}

/// A segment that cannot be read costs only itself.
fn read_segments(mut data: &[u8], layout: &Layout, reading: &mut Reading) {
    for &(segment, format) in &layout.segments {
        let length = layout.segment_bytes(segment, format).min(data.len() as u64);
        let stored;
        (stored, data) = data.split_at(length as usize);
        let (name, label, mut shape) = (segment.name(), segment.label(), layout.shape);
        let mut own = Reading::default();
        let texture = if layout.has_half_etc && segment == Segment::Etc {
            Err(Error::malformed(
                "it is truncated to half its size, as AnKi's converter wrote RGBA ETC2 at 8 bytes a block instead of 16",
            ))
        } else {
            levels::level_major(stored, format, &mut shape, &mut own)
                .and_then(|levels| Texture::new(format, shape, layout.color_space, levels))
        };
        reading.notices.extend(own.notices.iter().map(|notice| format!("{label}: {notice}")));
        match texture {
            Ok(texture) => reading.payloads.push(Payload { name, texture }),
            Err(cause) => {
                reading.notice(format!("The {label} encoding is left out: {cause}."));
                let error =
                    Error::malformed(format!("the {label} encoding cannot be read: {cause}"));
                reading.lost_payloads.push((name, error));
            }
        }
    }
}
