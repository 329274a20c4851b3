//! Writing ankitex.

use super::{
    Color, HEADER_BYTES, MAGIC, ROW_ORDER_NOTICE, Segment, TYPE_2D, TYPE_3D, TYPE_ARRAY, TYPE_CUBE,
};
use crate::container::losses::{Recorded, wrong_shape};
use crate::container::{Container, WriteOptions, Written, check_cube, check_holds};
use crate::error::{Error, Result};
use crate::texture::{Format, Shape, Texture};

/// The most that the engine's loaders of 2013 to 2022 take, for a side and for layers alike.
const ENGINE_LIMIT: u32 = 4096;

/// The error that [`write_payloads`] would give for these formats, ahead of an encode.
pub(crate) fn check_payloads(formats: &[Format]) -> Result<()> {
    choose_color(formats).map(drop)
}

fn choose_color(formats: &[Format]) -> Result<Color> {
    if formats.is_empty() {
        return Err(Error::usage("an ankitex file needs at least one encoding"));
    }
    let mut segments: Vec<(Segment, Format)> = Vec::new();
    for &format in formats {
        check_holds(Container::Ankitex, format)?;
        let Some(segment) = Segment::of(format) else { continue };
        if let Some((_, other)) = segments.iter().find(|(taken, _)| *taken == segment) {
            return Err(Error::usage(format!(
                "ankitex holds one {} encoding, not both {other} and {format}",
                segment.label()
            )));
        }
        segments.push((segment, format));
    }
    let fits = |color: &Color| {
        segments.iter().all(|&(segment, format)| {
            let format = if drops_alpha(format, formats) { Format::RGB32F } else { format };
            color.allows(segment, format)
        })
    };
    Color::ALL.into_iter().find(fits).ok_or_else(|| {
        let names: Vec<_> = formats.iter().map(|format| format.name()).collect();
        Error::usage(format!(
            "ankitex has one colour format for all its encodings, so it cannot mix {}; choose from \
             rgb8, bc1, etc2 and ASTC, from rgba8, bc3, etc2a and ASTC, or from rgba32f, bc6h and HDR ASTC",
            names.join(", ")
        ))
    })
}

/// The file has BC6H only beside RGB floats, and the floats that texlens encodes are RGBA.
fn drops_alpha(format: Format, all: &[Format]) -> bool {
    format == Format::RGBA32F && all.contains(&Format::BC6H)
}

/// Writes encodings of one texture, in any order but at most one for each segment, as ankitex.
pub(crate) fn write_payloads(textures: &[Texture], options: WriteOptions) -> Result<Written> {
    let mut textures: Vec<_> = textures.iter().collect();
    textures.sort_by_key(|texture| Segment::of(texture.format()));
    let formats: Vec<_> = textures.iter().map(|texture| texture.format()).collect();
    let color = choose_color(&formats)?;
    let astc = formats.iter().find(|format| Segment::of(**format) == Some(Segment::Astc));
    let [block_width, block_height, _] = astc.map_or([0; 3], |format| format.block_size());

    let mut notices = Vec::new();
    let smallest_side = if [block_width, block_height] == [8, 8] { 8 } else { 4 };
    let shape = common_shape(&textures, smallest_side, &mut notices)?;
    let (kind, count) = match (shape.faces, shape.layers, shape.depth) {
        (1, 1, 1) => (TYPE_2D, 1),
        (_, 1, 1) => (TYPE_CUBE, 6),
        (1, 1, depth) => (TYPE_3D, depth),
        (1, layers, 1) => (TYPE_ARRAY, layers),
        _ => return Err(wrong_shape(Container::Ankitex, "an array of cube maps or volumes")),
    };
    let header = [
        shape.width,
        shape.height,
        count,
        kind,
        color as u32,
        formats.iter().filter_map(|format| Segment::of(*format)).map(Segment::bit).sum(),
        u32::from(options.normal_map),
        shape.levels,
        block_width,
        block_height,
    ];
    let mut bytes = MAGIC.to_vec();
    bytes.extend(header.into_iter().flat_map(u32::to_le_bytes));
    bytes.resize(HEADER_BYTES, 0);
    for texture in textures {
        let format = texture.format();
        for level in (0..shape.levels).map(|level| texture.level(level)) {
            if drops_alpha(format, &formats) {
                bytes.extend(level.as_chunks::<16>().0.iter().flat_map(|texel| &texel[..12]));
            } else {
                bytes.extend_from_slice(level);
            }
        }
        let read_as = Segment::of(format).and_then(|segment| color.format(segment));
        let recorded =
            Recorded { format: read_as.filter(|_| format.is_compressed()), ..Recorded::default() };
        notices.extend(recorded.notices(texture, Container::Ankitex));
    }
    if formats.iter().any(|format| drops_alpha(*format, &formats)) {
        notices.push("Beside BC6H the RAW encoding is RGB; its alpha is left out.".to_owned());
    }
    notices.extend(engine_notices(&formats, shape, smallest_side));
    notices.push(ROW_ORDER_NOTICE.to_owned());
    Ok(Written { bytes, notices })
}

/// The shape of all the encodings, with the levels that they share and that the engine takes.
fn common_shape(
    textures: &[&Texture],
    smallest_side: u32,
    notices: &mut Vec<String>,
) -> Result<Shape> {
    let top = |texture: &Texture| Shape { levels: 1, ..texture.shape() };
    let shape = top(textures[0]);
    if textures.iter().any(|texture| top(texture) != shape) {
        return Err(Error::usage(
            "the encodings in one ankitex file must have the same size and shape",
        ));
    }
    check_cube(shape)?;
    let counts = textures.iter().map(|texture| texture.level_count());
    let (fewest, most) = (counts.clone().min().unwrap_or(1), counts.max().unwrap_or(1));
    // The engine halves a volume's depth with no floor of 1.
    let is_taken = |level: &u32| {
        shape.width.min(shape.height) >> level >= smallest_side
            && (shape.depth == 1 || shape.depth >> level > 0)
    };
    let levels = 1 + (1..fewest).take_while(is_taken).count() as u32;
    if levels < most {
        let [width, height] = shape.surface_size(levels - 1);
        let cause =
            if levels < fewest { "as AnKi requires" } else { "the last that every encoding has" };
        notices.push(format!(
            "The mips stop at {width}x{height}, {cause}; {levels} of {most} levels are written."
        ));
    }
    Ok(Shape { levels, ..shape })
}

/// What is well defined, and reads back here, but that the engine would refuse or misread.
fn engine_notices(formats: &[Format], shape: Shape, smallest_side: u32) -> Vec<String> {
    let Shape { width, height, depth, layers, .. } = shape;
    let mut notices = Vec::new();
    if [width, height].iter().any(|side| !side.is_power_of_two() || *side < smallest_side) {
        notices.push(format!(
            "AnKi loads only sides that are powers of two from {smallest_side} up, not {width}x{height}."
        ));
    }
    if [width, height, depth, layers].iter().any(|count| *count > ENGINE_LIMIT) {
        notices.push(format!(
            "Most versions of AnKi refuse a side or layer count past {ENGINE_LIMIT}."
        ));
    }
    if depth > 1 && formats.iter().any(|format| format.is_compressed()) {
        notices.push("Since 2021 AnKi loads only the RAW encoding of a volume.".to_owned());
    }
    for &format in formats {
        if format == Format::ETC2A {
            notices.push(
                "RGBA ETC is written as whole 16-byte ETC2+EAC blocks, as the format specifies; \
                 AnKi's own loader sizes them wrongly, at 8 bytes."
                    .to_owned(),
            );
        }
        let is_loadable =
            [Format::ASTC_4X4, Format::ASTC_8X8, Format::ASTC_HDR_8X8].contains(&format);
        if Segment::of(format) == Some(Segment::Astc) && !is_loadable {
            notices
                .push(format!("AnKi loads ASTC only at 4x4 or 8x8, and HDR at 8x8, not {format}."));
        }
    }
    notices
}
