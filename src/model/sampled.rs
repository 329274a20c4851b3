//! A map's texels as a shader reads them.

use crate::codec::{self, Decoded, Target};
use crate::error::Result;
use crate::prepare::{self, AlphaMeaning, Options, Preparation, Role};
use crate::texture::{
    Channels, ColorSpace, Format, Raster, Rect, Shape, SurfaceId, Texture, with_rebuilt_z,
};

/// What a shader reads of a texture, in `rgba8`. Basis is transcoded as for a desktop GPU.
pub(crate) fn on_gpu(texture: &Texture, role: Role) -> Result<Texture> {
    let is_basis = [Format::ETC1S, Format::UASTC].contains(&texture.format());
    let blocks = match is_basis {
        true => codec::transcode(texture, Target { format: Format::BC7, high_quality: false })?,
        false => texture.clone(),
    };
    let lacks_z = role == Role::Normal && !is_basis && texture.channels() == Channels::RG;
    let shape =
        Shape { levels: texture.level_count(), ..Shape::flat(texture.width(), texture.height()) };
    shape.validate(Format::RGBA8)?;
    let level = |level: u32| {
        let surface = SurfaceId { level, ..SurfaceId::default() };
        let size = shape.surface_size(level);
        let decoded = match is_basis {
            true => Decoded::stored(&blocks, surface),
            false => Decoded::shown(&blocks, surface),
        };
        let mut bytes = Vec::with_capacity(shape.level_bytes(Format::RGBA8, level));
        for band in Rect::of_size(size).split([size[0], 64]) {
            let mut pixels = decoded.read(band);
            if lacks_z {
                pixels.map(with_rebuilt_z);
            }
            bytes.extend_from_slice(pixels.bytes().as_flattened());
        }
        bytes
    };
    let color_space = ColorSpace::srgb_if(!role.is_data());
    Texture::new(Format::RGBA8, shape, color_space, (0..shape.levels).map(level).collect())
}

/// One for each face of a cube map, or else one: in `rgba16f` if it is HDR, and otherwise in sRGB `rgba8`.
pub(crate) fn sky_on_gpu(texture: &Texture) -> Result<Vec<Texture>> {
    /// Wider levels are left out, where there are smaller ones.
    const MOST_WIDTH: u32 = 4096;
    let (own, is_hdr) = (texture.shape(), texture.is_hdr());
    let format = if is_hdr { Format::RGBA16F } else { Format::RGBA8 };
    let top = (0..own.levels)
        .find(|level| own.surface_size(*level)[0] <= MOST_WIDTH)
        .unwrap_or(own.levels - 1);
    let [width, height] = own.surface_size(top);
    let shape = Shape { levels: own.levels - top, ..Shape::flat(width, height) };
    let of_face = |face: u32| {
        let level = |level: u32| {
            let pixels = Decoded::shown(texture, SurfaceId { level, face, ..SurfaceId::default() })
                .read_all();
            if !is_hdr {
                return pixels.bytes().as_flattened().to_vec();
            }
            let half =
                |value: &f32| half::f16::from_f32(value.min(half::f16::MAX.to_f32())).to_le_bytes();
            pixels.floats().as_flattened().iter().flat_map(half).collect()
        };
        Texture::new(
            format,
            shape,
            ColorSpace::srgb_if(!is_hdr),
            (top..own.levels).map(level).collect(),
        )
    };
    (0..own.faces).map(of_face).collect()
}

/// With blue made from red and green, as some engines read a normal map. It is in `rgba8`.
pub(crate) fn with_z_rebuilt(texture: &Texture) -> Result<Texture> {
    let level = |level: u32| {
        let mut pixels =
            Decoded::stored(texture, SurfaceId { level, ..SurfaceId::default() }).read_all();
        pixels.map(with_rebuilt_z);
        pixels.bytes().as_flattened().to_vec()
    };
    Texture::new(
        Format::RGBA8,
        texture.shape(),
        texture.color_space,
        (0..texture.level_count()).map(level).collect(),
    )
}

/// A browser averages each channel by itself, in linear light.
pub(crate) fn browser_mips(top: &Texture) -> Result<Texture> {
    let role = if top.color_space.is_srgb() { Role::Albedo } else { Role::Packed };
    let options = Options { alpha: Some(AlphaMeaning::Data), ..Options::default() };
    let with_mips = prepare::prepare(top, &Preparation { options, ..Preparation::new(role) })?;
    Ok(with_mips.texture)
}

/// Of a texture in `rgba8`.
pub(crate) fn is_opaque(texture: &Texture) -> bool {
    texture.level(0).as_chunks::<4>().0.iter().all(|texel| texel[3] == u8::MAX)
}
