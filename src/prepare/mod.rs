//! From a source to the reference that encoders and metrics work on: its role and its mips.

mod bands;
mod convert;
mod fit;
mod guess;
mod mips;
mod options;
mod pack;
mod resize;
mod role;
mod source;
mod stack;
mod survey;
#[cfg(test)]
mod tests;

pub(crate) use fit::{default_formats, encode_notices};
pub(crate) use guess::{RoleGuess, guess_file_role, guess_role};
pub(crate) use options::{MipFilter, Options};
pub(crate) use resize::Resize;
pub use role::Role;
pub(crate) use source::Source;
pub(crate) use stack::{FACE_NAMES, Stack, face_from_name, open_stack};

use crate::error::Result;
use crate::texture::Texture;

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
    let levels = if preparation.mips { source.level_count() } else { 1 };
    let mut prepared = convert::for_role(&source.with_levels(levels), preparation.role)?;
    if source.format().is_compressed() {
        prepared.notices.push(format!(
            "The source is already compressed as {}; encoding it again adds to that loss.",
            source.format().label()
        ));
    }
    if let Some(resize) =
        preparation.options.size.filter(|resize| resize.size != source.shape().surface_size(0))
    {
        prepared.texture = resize::resized(&prepared.texture, resize)?;
        let ([width, height], verb) = (resize.size, if resize.pad { "Padded" } else { "Resized" });
        prepared.notices.push(format!(
            "{verb} from {}x{} to {width}x{height}.",
            source.width(),
            source.height()
        ));
    }
    if preparation.mips && prepared.texture.level_count() == 1 {
        prepared.texture = mips::with_mips(&prepared.texture)?;
    }
    Ok(prepared)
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
