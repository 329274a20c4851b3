//! From a source to the reference that encoders and metrics work on: its role and its mips.

mod alpha;
mod alpha_drift;
mod bands;
mod content;
mod convert;
mod filter;
mod fit;
mod guess;
mod material;
mod mips;
mod normals;
mod options;
mod pack;
mod resize;
mod role;
mod sample;
mod source;
mod stack;
mod survey;
#[cfg(test)]
mod tests;
mod warnings;

pub(crate) use alpha_drift::{alpha_drift_notice, encoded_alpha_drift_notice};
pub(crate) use fit::{default_formats, encode_notices};
pub(crate) use guess::{RoleGuess, guess_file_role, guess_role};
pub(crate) use material::{Feed, Slot, feeds, material_name};
pub(crate) use options::{MipFilter, Options};
pub(crate) use pack::CHANNEL_NAMES;
pub(crate) use resize::Resize;
pub use role::Role;
pub(crate) use source::Source;
pub(crate) use stack::{FACE_NAMES, Stack, face_from_name};
pub(crate) use survey::uses_alpha;
pub(crate) use warnings::warnings;

use crate::error::Result;
use crate::texture::{Format, Swizzle, Texture, check_memory};
use normals::Normals;

/// How a source is made ready for an encoder.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Preparation {
    /// What the texels mean.
    pub role: Role,
    /// Keeps the source's own mips, or builds them if it has none. Off leaves only the top level.
    pub mips: bool,
    pub(crate) options: Options,
}

impl Preparation {
    /// With mips.
    pub fn new(role: Role) -> Self {
        Self { role, mips: true, options: Options::default() }
    }
}

/// A reference, and what was assumed in making it.
#[derive(Clone, Debug)]
pub(crate) struct Prepared {
    /// Uncompressed, upright, with no swizzle, and in the role's colour space.
    pub texture: Texture,
    pub notices: Vec<String>,
}

/// Levels that need no change are shared with the source.
pub(crate) fn prepare(source: &Texture, preparation: &Preparation) -> Result<Prepared> {
    let (role, options) = (preparation.role, preparation.options.for_role(preparation.role));
    // Enough for the mips, or for a copy in another form.
    check_memory(source.shape().total_bytes(Format::RGBA8))?;
    let keeps_mips = preparation.mips && !options.shapes_mips();
    let mut kept = source.with_levels(if keeps_mips { source.level_count() } else { 1 });
    kept.presentation.flip_y ^= options.flip;
    let Prepared { mut texture, mut notices } = convert::for_role(&kept, role)?;
    if source.format().is_compressed() {
        notices.push(format!(
            "The source is already compressed as {}; encoding it again adds to that loss.",
            source.format().label()
        ));
    }
    if options.swizzle != Swizzle::default() {
        texture.presentation.swizzle = options.swizzle;
        texture = convert::for_role(&texture, role)?.texture;
    }
    if options.invert_green {
        texture =
            bands::mapped(&texture, |[red, green, blue, alpha]| [red, 1.0 - green, blue, alpha])?;
    }
    let has_straight_alpha = texture.channels().has_alpha() && !texture.presentation.premultiplied;
    if (options.bleed || options.premultiply) && !has_straight_alpha {
        notices.push(
            "Bleeding and premultiplying need straight alpha, and the source has none.".into(),
        );
    }
    if options.bleed && has_straight_alpha {
        texture = alpha::bled(&texture)?;
    }
    let normals =
        (role == Role::Normal && options.renormalize).then(|| Normals::of(&texture)).flatten();
    if let Some(resize) =
        options.size.filter(|resize| resize.size != source.shape().surface_size(0))
    {
        texture = resize::resized(&texture, resize)?;
        if let Some(normals @ Normals::Xyz) = normals.filter(|_| !resize.pad) {
            texture = bands::mapped(&texture, |texel| normals.renormalized(texel))?;
        }
        let ([width, height], verb) = (resize.size, if resize.pad { "Padded" } else { "Resized" });
        notices.push(format!(
            "{verb} from {}x{} to {width}x{height}.",
            source.width(),
            source.height()
        ));
    }
    if preparation.mips && texture.level_count() == 1 {
        if source.level_count() > 1 {
            notices.push("The source's own mips were rebuilt.".into());
        }
        texture = mips::with_mips(&texture, &options, normals)?;
        if role == Role::Cutout && options.keep_coverage && texture.channels().has_alpha() {
            texture = alpha::with_kept_coverage(&texture)?;
        }
    }
    if options.premultiply && has_straight_alpha {
        texture = alpha::premultiplied(&texture)?;
    }
    Ok(Prepared { texture, notices })
}

/// A reference and a candidate made elsewhere, on the scale that `role`
/// implies. Values change only between floats and integers; all else is measured as stored.
pub(crate) fn comparable(
    reference: &Texture,
    candidate: &Texture,
    role: Role,
) -> Result<[Prepared; 2]> {
    let as_is = |texture: &Texture| Prepared { texture: texture.clone(), notices: Vec::new() };
    let in_role = |texture: &Texture| {
        let mut prepared = as_is(texture);
        if texture.format().is_float() != (role == Role::Hdr) {
            return convert::for_role(&prepared.texture, role);
        }
        prepared.texture.color_space = role.color_space();
        Ok(prepared)
    };
    // A candidate's light is brought to the reference's terms as it is decoded.
    Ok([in_role(reference)?, if role.is_data() { in_role(candidate)? } else { as_is(candidate) }])
}
