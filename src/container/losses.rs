//! What a container cannot record or hold, in the same words for all of them.

use super::blocks::uses_transparent_index;
use super::{Container, khronos};
use crate::error::{Error, Result};
use crate::names::Named;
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
        let mut notices = self.header_notices(texture, container.label());
        notices.extend(tag_notices(texture, container));
        notices
    }

    /// Those of [`Self::notices`] that depend on the header. `label` starts each sentence.
    pub fn header_notices(self, texture: &Texture, label: &str) -> Vec<String> {
        let format = texture.format();
        let (wanted, kept) = (texture.presentation, self.presentation);
        let mut notices = Vec::new();
        let mut cannot = |what: &str| notices.push(format!("{label} cannot {what}."));
        if texture.color_space.is_srgb() && !self.is_srgb {
            cannot(&format!("mark this {format} as sRGB; it will load as linear"));
        }
        if (wanted.flip_x, wanted.flip_y) != (kept.flip_x, kept.flip_y) {
            cannot("record orientation; the image will load flipped");
        }
        if wanted.swizzle != kept.swizzle {
            cannot(&format!("record the swizzle {}", wanted.swizzle));
        }
        if wanted.rebuild_z && !kept.rebuild_z {
            cannot("record that blue is a rebuilt Z");
        }
        if let Some(packing) = wanted.packing.filter(|_| wanted.packing != kept.packing) {
            let range = wanted.packing_range.map(|range| format!(" up to {}", range.get()));
            cannot(&format!(
                "record that this is {}{}",
                packing.label(),
                range.unwrap_or_default()
            ));
        }
        if wanted.premultiplied && !kept.premultiplied {
            cannot(&format!("mark this {format} as premultiplied"));
        }
        let has_holes =
            || (0..texture.level_count()).any(|l| uses_transparent_index(texture.level(l)));
        match self.format.filter(|read| *read != format) {
            Some(_) if format.scheme() == Scheme::Astc => {
                cannot("mark ASTC as HDR; a reader has to tell from the blocks")
            }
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

/// Whether the stored rows are the picture's from the bottom up, as a container marks them.
pub(super) fn is_bottom_first(texture: &Texture) -> bool {
    texture.presentation.flip_y != texture.tags.rows_flipped
}

/// Only KTX2 has a place for primaries and a transfer function, and only metadata for a range.
pub(super) fn tag_notices(texture: &Texture, container: Container) -> Vec<String> {
    let (label, tags, is_ktx2) = (container.label(), texture.tags, container == Container::Ktx2);
    let primaries = tags.primaries.filter(|_| !is_ktx2).and_then(khronos::unusual_primaries);
    let primaries = primaries
        .map(|name| format!("{label} cannot record {name}; they will be taken for BT.709's."));
    let transfer = tags.transfer.and_then(khronos::unusual_transfer).map(|name| {
        if !is_ktx2 {
            format!("{label} cannot record {name}; the values are still encoded with it.")
        } else if texture.color_space.is_srgb() {
            format!("The file is marked sRGB in place of {name}; the values are not converted.")
        } else {
            format!("The file keeps {name}, which no GPU applies; a shader has to.")
        }
    });
    let has_metadata = is_ktx2 || matches!(container, Container::Ktx | Container::Pvr);
    let range = tags.range.filter(|_| !has_metadata).map(|[low, high]| {
        format!("{label} cannot record the range: 0 stands for {low}, and 1 for {high}.")
    });
    [primaries, transfer, range].into_iter().flatten().collect()
}

/// `shape` completes "cannot hold ...". KTX2 holds every shape.
pub(super) fn wrong_shape(container: Container, shape: &str) -> Error {
    Error::usage(format!("{} cannot hold {shape}; use KTX2 (.ktx2)", container.label()))
}

/// For a container of one image: refuses layers and faces, and gives the notice for lost mips.
pub(super) fn top_level_only(texture: &Texture, container: Container) -> Result<Option<String>> {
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
