//! What a texture's blocks say that no header does.

use rayon::prelude::*;

use super::Reading;
use crate::codec::{Decoded, astc_census, astc_hdr_twin, basis};
use crate::error::{Error, Result};
use crate::names::Named;
use crate::texture::{Format, Raster, Rect, Scheme, Texture};

/// Every texture that is read passes through here, whatever its container.
pub(super) fn examine(texture: Texture, reading: &mut Reading) -> Result<Texture> {
    let texture = match reading.conversion.take() {
        Some(conversion) => conversion.apply(texture, reading)?,
        None => texture,
    };
    report_tags(&texture, reading);
    let (format, width, height) = (texture.format(), texture.width(), texture.height());
    if format.scheme() == Scheme::Pvrtc && !(width.is_power_of_two() && height.is_power_of_two()) {
        return Err(Error::malformed(format!(
            "PVRTC1 needs a width and height that are powers of two, not {width}x{height}"
        )));
    }
    let texture = without_false_cube(texture, reading)?;
    report_non_finite(&texture, reading);
    let census = astc_census(&texture);
    super::basis::report(&texture, reading);
    let illegal_blocks = census.illegal_blocks + basis::illegal_blocks(&texture);
    if illegal_blocks > 0 {
        let noun = if format.is_basis() { "illegal UASTC block" } else { "illegal ASTC block" };
        let blocks = counted(illegal_blocks, noun);
        reading.notice(format!("The file has {blocks}, shown in the error colour, magenta."));
        reading.detail("Illegal blocks", illegal_blocks);
    }
    let Some(twin) = astc_hdr_twin(format).filter(|_| census.hdr_blocks > 0) else {
        return Ok(texture);
    };
    let blocks = counted(census.hdr_blocks, "HDR block");
    // An sRGB header does say: no GPU decodes HDR under it.
    if texture.color_space.is_srgb() {
        reading.notice(format!(
            "The file is marked sRGB but has {blocks}, shown in the error colour as on a GPU."
        ));
        return Ok(texture);
    }
    reading.notice(format!(
        "The header does not say HDR, but the file has {blocks}; it is read as {twin}."
    ));
    texture.relabelled(twin)
}

fn report_tags(texture: &Texture, reading: &mut Reading) {
    if let Some([low, high]) = texture.tags.range {
        reading.detail("Range", format!("0 to 1 stands for {low} to {high}"));
    }
    if let Some(packing) = texture.presentation.packing {
        let range = texture.presentation.packing_range;
        let up_to = range.map(|range| format!(" up to {}", range.get())).unwrap_or_default();
        reading.detail("Encoding", format!("{}{up_to}", packing.label()));
    }
}

/// No GPU takes faces that are not flat squares, but their order is still plain.
fn without_false_cube(texture: Texture, reading: &mut Reading) -> Result<Texture> {
    let shape = texture.shape();
    if shape.faces == 1 || shape.width == shape.height && shape.depth == 1 {
        return Ok(texture);
    }
    reading.notice("The cube's faces are not flat squares; they open as layers.");
    texture.with_faces_as_layers()
}

fn report_non_finite(texture: &Texture, reading: &mut Reading) {
    let format = texture.format();
    if format.is_compressed() || !format.is_float() {
        return;
    }
    let shape = texture.shape();
    let bands = || Rect::of_size(shape.surface_size(0)).split([shape.width, 16]);
    let bands = shape.surfaces(0).flat_map(|surface| bands().map(move |band| (surface, band)));
    let is_flawed = |texel: &&[f32; 4]| texel.iter().any(|value| !value.is_finite());
    let count = |(surface, band)| {
        Decoded::stored(texture, surface).read(band).floats().iter().filter(is_flawed).count()
            as u64
    };
    if let flawed @ 1.. = bands.par_bridge().map(count).sum() {
        reading.notice(format!("NaN or infinity is in {}.", counted(flawed, "texel")));
    }
}

fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// For containers with one code for both kinds of BC1.
pub(super) fn with_bc1_alpha(format: Format, levels: &[Vec<u8>]) -> Format {
    let has_holes =
        format == Format::BC1 && levels.iter().any(|level| uses_transparent_index(level));
    if has_holes { Format::BC1A } else { format }
}

/// Whether any BC1 block is in three-colour mode and uses index 3, which is transparent black.
pub(super) fn uses_transparent_index(blocks: &[u8]) -> bool {
    blocks.as_chunks().0.iter().any(|block| {
        let block = u64::from_le_bytes(*block);
        let (first, second, indices) = (block as u16, (block >> 16) as u16, block >> 32);
        first <= second && indices & (indices >> 1) & 0x5555_5555 != 0
    })
}
