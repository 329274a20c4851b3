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
