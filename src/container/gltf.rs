//! Whether a file suits glTF's `KHR_texture_basisu` extension.

use super::{Container, TextureFile};
use crate::texture::{BasisChannels, Format, Swizzle};

/// `None` unless the texture is a Basis one; otherwise each reason that it does not suit.
pub(crate) fn gltf_fitness(file: &TextureFile) -> Option<Vec<String>> {
    let texture = &file.texture;
    texture.basis_channels()?;
    let (format, shape, presentation) = (texture.format(), texture.shape(), texture.presentation);
    let detail = |key: &str| {
        file.details.iter().find(|(known, _)| known == key).map(|(_, value)| value.as_str())
    };
    let is_ktx2 = file.container == Container::Ktx2;
    let has_gltf_colors = matches!(
        (detail("Primaries"), detail("Transfer function")),
        (Some("BT709"), Some("SRGB")) | (None, Some("Linear"))
    );
    let is_flat = shape.depth * shape.faces == 1 && shape.layers == 1 && detail("Type").is_none();
    let rules = [
        (is_ktx2, "The container must be KTX2."),
        ([Format::ETC1S, Format::UASTC].contains(&format), "The format must be ETC1S or UASTC."),
        (detail("Supercompression") != Some("zlib"), "Supercompression must not be zlib."),
        (is_flat, "It must be a 2D texture: no array, cube map or volume."),
        (
            shape.width.is_multiple_of(4) && shape.height.is_multiple_of(4),
            "The width and height must be multiples of 4.",
        ),
        (
            [1, shape.full_level_count()].contains(&shape.levels),
            "It must have one level or a full chain of mips.",
        ),
        (format != Format::UASTC || !texture.is_rrrg(), "Two channels must be RG, not RRRG."),
        (
            texture.basis_channels() != Some(BasisChannels::RedGreen),
            "No glTF material reads two channels: a normal is read from RGB.",
        ),
        (presentation.swizzle == Swizzle::default(), "It must have no swizzle."),
        (!presentation.flip_x && !presentation.flip_y, "Its origin must be the top left."),
        (!presentation.premultiplied, "Alpha must not be premultiplied."),
        (
            !is_ktx2 || has_gltf_colors,
            "It must be sRGB with BT.709 primaries, or linear with unspecified primaries.",
        ),
    ];
    Some(rules.iter().filter(|(is_met, _)| !is_met).map(|(_, rule)| rule.to_string()).collect())
}
