//! What a container cannot record or hold, in the same words for all of them.

use super::Container;
use super::blocks::uses_transparent_index;
use crate::error::Error;
use crate::texture::{Format, Presentation, Scheme, Texture};

/// What a reader will find in a written file.
#[derive(Clone, Copy, Default)]
pub(super) struct Recorded {
    /// The format that the header's code stands for, if that may be another.
    pub format: Option<Format>,
    pub is_srgb: bool,
    pub presentation: Presentation,
}

impl Recorded {
    /// A notice for each thing about the texture that the file does not say.
    pub fn notices(self, texture: &Texture, container: Container) -> Vec<String> {
        let (label, format) = (container.label(), texture.format());
        let (wanted, kept) = (texture.presentation, self.presentation);
        let mut notices = Vec::new();
        if texture.color_space.is_srgb() && !self.is_srgb {
            notices.push(format!(
                "{label} cannot mark this {format} as sRGB; it will load as linear."
            ));
        }
        if (wanted.flip_x, wanted.flip_y) != (kept.flip_x, kept.flip_y) {
            notices
                .push(format!("{label} cannot record orientation; the image will load flipped."));
        }
        if wanted.swizzle != kept.swizzle {
            notices.push(format!("{label} cannot record the swizzle {}.", wanted.swizzle));
        }
        if wanted.rebuild_z && !kept.rebuild_z {
            notices.push(format!("{label} cannot record that blue is a rebuilt Z."));
        }
        if wanted.premultiplied && !kept.premultiplied {
            notices.push(format!("{label} cannot mark this {format} as premultiplied."));
        }
        let has_holes =
            || (0..texture.level_count()).any(|l| uses_transparent_index(texture.level(l)));
        match self.format.filter(|read| *read != format) {
            Some(_) if format.scheme() == Scheme::Astc => notices.push(format!(
                "{label} cannot mark ASTC as HDR; a reader has to tell from the blocks."
            )),
            Some(_) if format == Format::BC1 && has_holes() => notices
                .push(format!("{label} has no opaque BC1: some black texels will be transparent.")),
            Some(_) if format == Format::BC1 => {}
            None => {}
            Some(read) => notices.push(format!(
                "{label} has no code for {format}; the same blocks will load as {read}."
            )),
        }
        notices
    }
}

/// `shape` completes "cannot hold ...". KTX2 holds every shape.
pub(super) fn wrong_shape(container: Container, shape: &str) -> Error {
    Error::usage(format!("{} cannot hold {shape}; use KTX2 (.ktx2)", container.label()))
}

/// For a container of one image: refuses layers and faces, and gives the notice for lost mips.
pub(super) fn top_level_only(
    texture: &Texture,
    container: Container,
) -> Result<Option<String>, Error> {
    let shape = texture.shape();
    if shape.faces > 1 {
        return Err(wrong_shape(container, "a cube map"));
    }
    if shape.layers > 1 {
        return Err(wrong_shape(container, "an array"));
    }
    Ok((shape.levels > 1)
        .then(|| format!("{} cannot hold mips; only the top level is written.", container.label())))
}
