//! Godot 4's imported textures. They record no colour space, since a shader says what is sRGB.

use super::reader::Reader;
use super::{Reading, levels, png, webp};
use crate::error::{Error, Result};
use crate::texture::{ColorSpace, Format, Raster, Shape, SurfaceId, Texture};

pub(super) const MAGIC: &[u8] = b"GST2";
pub(super) const HEADER_BYTES: u64 = 52;
const VERSION: u32 = 1;
const HAS_MIPS: u32 = 1 << 23;
const NO_MIP_LIMIT: u32 = u32::MAX;

// How the levels are stored.
const RAW: u32 = 0;
const PNG: u32 = 1;
const WEBP: u32 = 2;

/// The values of Godot's `Image.Format`.
const CODES: [(u32, Format); 36] = [
    (0, Format::L8),
    (1, Format::LA8),
    (2, Format::R8),
    (3, Format::RG8),
    (4, Format::RGB8),
    (5, Format::RGBA8),
    (8, Format::R32F),
    (9, Format::RG32F),
    (10, Format::RGB32F),
    (11, Format::RGBA32F),
    (12, Format::R16F),
    (13, Format::RG16F),
    (14, Format::RGB16F),
    (15, Format::RGBA16F),
    (16, Format::RGB9E5),
    (17, Format::BC1),
    (18, Format::BC2),
    (19, Format::BC3),
    (20, Format::BC4),
    (21, Format::BC5),
    (22, Format::BC7),
    (23, Format::BC6HS),
    (24, Format::BC6H),
    (25, Format::ETC1),
    (26, Format::EAC_R11),
    (27, Format::EAC_R11S),
    (28, Format::EAC_RG11),
    (29, Format::EAC_RG11S),
    (30, Format::ETC2),
    (31, Format::ETC2A),
    (32, Format::ETC2A1),
    (35, Format::ASTC_4X4),
    (36, Format::ASTC_HDR_4X4),
    (37, Format::ASTC_8X8),
    (38, Format::ASTC_HDR_8X8),
    (39, Format::R16),
];

pub(super) struct Header {
    storage: u32,
    size_in_game: [u32; 2],
    pub format: Format,
    pub shape: Shape,
}

impl Header {
    pub fn read(reader: &mut Reader) -> Result<Self> {
        if reader.take(MAGIC.len() as u64)? != MAGIC {
            return Err(Error::malformed("this is no texture that Godot 4 has imported"));
        }
        let [version, game_width, game_height, .., storage, sides, mips, code] =
            reader.u32s::<12>()?;
        if version > VERSION {
            return Err(Error::unsupported(format!("ctex version {version} is not supported")));
        }
        if ![RAW, PNG, WEBP].contains(&storage) {
            return Err(Error::unsupported("Basis Universal in a ctex file is not supported"));
        }
        let known = CODES.iter().find(|(known, _)| *known == code);
        let &(_, format) = known
            .ok_or_else(|| Error::unsupported(format!("Godot's format {code} is not supported")))?;
        let top = Shape::flat(sides & 0xFFFF, sides >> 16);
        let shape = Shape { levels: mips.saturating_add(1), ..top };
        Ok(Self { storage, size_in_game: [game_width, game_height], format, shape })
    }
}

pub(super) fn read(bytes: &[u8], reading: &mut Reading) -> Result<Texture> {
    let mut reader = Reader::new(bytes, "ctex header");
    let Header { storage, size_in_game: [width, height], format, shape } =
        Header::read(&mut reader)?;
    reading.detail("Size in the game", format!("{width}x{height}"));
    let mut shape = levels::checked_shape(shape, format, reading)?;
    if storage == RAW {
        let levels = levels::level_major(reader.rest(), format, &mut shape, reading)?;
        return Texture::new(format, shape, ColorSpace::Linear, levels);
    }
    reading.detail("Stored as", if storage == PNG { "PNG" } else { "WebP" });
    let whole = shape;
    let levels = levels::collect(&mut shape, reading, |level| {
        let length = reader.u32()?;
        picture_texels(reader.take(length.into())?, storage, whole.surface_size(level))
    })?;
    Texture::new(Format::RGBA8, shape, ColorSpace::Linear, levels)
}

/// One level that is stored as a picture, in RGBA8.
fn picture_texels(bytes: &[u8], storage: u32, size: [u32; 2]) -> Result<Vec<u8>> {
    let picture = match storage {
        PNG => png::read(bytes.strip_prefix(b"PNG ").unwrap_or(bytes), &mut Reading::default())?,
        _ => webp::read(bytes, &mut Reading::default())?,
    };
    if picture.shape().surface_size(0) != size {
        return Err(Error::malformed("a level has another size than the header gives"));
    }
    let texels = crate::codec::Decoded::shown(&picture, SurfaceId::default()).read_all();
    Ok(texels.bytes().as_flattened().to_vec())
}

pub(crate) fn holds(format: Format) -> bool {
    CODES.iter().any(|(_, known)| *known == format)
}

/// A game sees the texture at `size_in_game`, whatever size is stored.
pub(crate) fn write(texture: &Texture, size_in_game: [u32; 2]) -> Result<Vec<u8>> {
    let (format, shape) = (texture.format(), texture.shape());
    let known = CODES.iter().find(|(_, known)| *known == format);
    let (code, _) = known.ok_or_else(|| Error::usage(format!("Godot has no {format}")))?;
    if shape.surfaces(0).count() > 1 || shape.width.max(shape.height) > u16::MAX.into() {
        return Err(Error::usage("Godot imports one flat picture, of up to 65,535 texels a side"));
    }
    if shape.levels > 1 && shape.levels < shape.full_level_count() {
        return Err(Error::usage("Godot takes a full chain of mips, or none"));
    }
    let [width, height] = size_in_game;
    let flags = if shape.levels > 1 { HAS_MIPS } else { 0 };
    let sides = shape.width | shape.height << 16;
    let words =
        [VERSION, width, height, flags, NO_MIP_LIMIT, 0, 0, 0, RAW, sides, shape.levels - 1, *code];
    let mut bytes = MAGIC.to_vec();
    bytes.extend(words.into_iter().flat_map(u32::to_le_bytes));
    (0..shape.levels).for_each(|level| bytes.extend_from_slice(texture.level(level)));
    Ok(bytes)
}
