//! From a source to the reference that encoders and metrics work on: its role and its mips.

mod alpha;
mod alpha_drift;
mod bands;
mod content;
mod convert;
mod cube;
mod distance;
mod exact;
mod filter;
mod fit;
mod guess;
#[cfg(test)]
mod guess_tests;
mod map_name;
mod material;
mod mips;
mod normals;
mod options;
mod pack;
mod packing_hint;
mod panorama;
mod primaries;
mod range;
mod resize;
mod role;
mod sample;

mod stack;
mod survey;
#[cfg(test)]
mod tests;
mod warnings;

pub(crate) use alpha::bled_as;
pub(crate) use alpha_drift::{alpha_drift_notice, encoded_alpha_drift_notice};
pub(crate) use convert::holds_signed_floats;
pub(crate) use cube::open_cube;
pub(crate) use filter::{only_fills_blocks, sharp_taps};
pub(crate) use fit::{default_formats, encode_notices};
pub(crate) use guess::{KnownUse, RoleGuess, guess_role, role_by_name};
pub(crate) use material::{Feed, Slot, feeds, material_name};
pub(crate) use normals::{NormalLayout, is_object_space, lacks_z};
pub(crate) use options::{Cutoff, MipFilter, Options};
pub(crate) use pack::{CHANNEL_NAMES, open_pack};
pub(crate) use packing_hint::{looks_like_dxt5nm, packing_notice};
pub(crate) use range::Range;
pub(crate) use resize::Resize;
pub use role::Role;
pub(crate) use role::{AlphaMeaning, GreyUse};
pub(crate) use stack::{FACE_NAMES, Stack, face_from_name, is_precise, open_stack};
pub(crate) use survey::{informative_channels, is_flat, uses_alpha};
pub(crate) use warnings::warnings;

use std::path::Path;

use crate::error::Result;
use crate::notice::Notice;
use crate::texture::{Format, Gamut, Swizzle, Tags, Texture, check_memory};
use normals::Normals;
use resize::Sampling;

/// How a source is made ready for an encoder.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Preparation {
    /// What the texels mean.
    pub role: Role,
    /// Keeps the source's own mips, or builds them if it has none. Off leaves only the top level.
    pub mips: bool,
    pub(crate) options: Options,
    /// The role may be another, so no channel, size or value may be given up for it.
    pub(crate) is_weak_guess: bool,
    pub(crate) grey_use: Option<GreyUse>,
}

impl Preparation {
    /// With mips.
    pub fn new(role: Role) -> Self {
        Self { role, mips: true, options: Options::default(), is_weak_guess: false, grey_use: None }
    }

    /// With mips, and with the role and the meaning of alpha that the file's name or the texels suggest.
    pub fn guessed(name: impl AsRef<Path>, texture: &Texture) -> Self {
        let RoleGuess { role, alpha, is_weak, grey_use, .. } = guess_role(name.as_ref(), texture);
        let options = Options { alpha, ..Options::default() };
        Self { options, is_weak_guess: is_weak, grey_use, ..Self::new(role) }
    }

    /// With what the source itself says of its alpha, where nobody else has.
    pub(crate) fn settled(mut self, source: &Texture) -> Self {
        let stated = source.tags.alpha_is_data.then_some(AlphaMeaning::Data);
        self.options.alpha = self.options.alpha.or(stated);
        self
    }
}

/// A reference, and what was assumed in making it.
#[derive(Clone, Debug)]
pub(crate) struct Prepared {
    /// Uncompressed, upright, with no swizzle, and in the role's colour space.
    pub texture: Texture,
    pub notices: Vec<Notice>,
}

/// How one variant needs a reference to differ.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Fitting {
    /// After any resize of the preparation's own.
    pub resize: Option<Resize>,
    /// A float format can hold a height's own numbers, so they are not mapped unless asked.
    pub keeps_numbers: bool,
    /// For an engine that takes the bottom row first.
    pub turns_rows: bool,
}

/// Levels that need no change are shared with the source.
pub(crate) fn prepare(source: &Texture, preparation: &Preparation) -> Result<Prepared> {
    prepare_at(source, preparation, Fitting::default())
}

pub(crate) fn prepare_at(
    source: &Texture,
    preparation: &Preparation,
    fitting: Fitting,
) -> Result<Prepared> {
    let role = preparation.role;
    let mut options = preparation.options.for_role(role);
    options.flip ^= fitting.turns_rows;
    let meaning = options.alpha_meaning(role);
    // Enough for the mips, or for a copy in another form.
    check_memory(source.shape().total_bytes(Format::RGBA8))?;
    let keeps_mips = preparation.mips && !options.shapes_mips();
    let most_levels = options.levels.unwrap_or(u32::MAX);
    let mut kept = options.presented(source).with_levels(if keeps_mips { most_levels } else { 1 });
    kept.presentation.premultiplied &= meaning == AlphaMeaning::Opacity;
    let gamut = Gamut::of_tags(&kept.tags).filter(|_| options.convert_primaries);
    if gamut.is_some() {
        kept = primaries::converted_to_bt709(&kept)?;
    }
    let range = options
        .range
        .or_else(|| convert::own_range(&kept, role).filter(|_| !fitting.keeps_numbers));
    let Prepared { mut texture, mut notices } = convert::for_role(&kept, role, range)?;
    if source.format().is_compressed() {
        notices.push(Notice::AlreadyCompressed(source.format()));
    }
    let mut swizzle = options.swizzle;
    if meaning == AlphaMeaning::Ignore && swizzle.channels(texture.channels()).has_alpha() {
        swizzle = swizzle.opaque();
    }
    if swizzle != Swizzle::default() {
        texture.presentation.swizzle = swizzle;
        texture = convert::rearranged(&texture)?;
    }
    if options.invert_green {
        texture =
            bands::mapped(&texture, |[red, green, blue, alpha]| [red, 1.0 - green, blue, alpha])?;
    }
    let has_straight_alpha = texture.channels().has_alpha() && !texture.presentation.premultiplied;
    if (options.bleed == Some(true) || options.premultiply) && !has_straight_alpha {
        notices.push(match texture.presentation.premultiplied {
            true => Notice::AlreadyPremultiplied,
            false => Notice::NoAlphaToBleed,
        });
    }
    let by_alpha = has_straight_alpha && meaning == AlphaMeaning::Opacity;
    // Blocks that were made elsewhere may be kept, and premultiplying blackens all that is clear.
    let may_bleed = role != Role::Exact && !source.format().is_compressed() && !options.premultiply;
    if by_alpha && options.bleed.unwrap_or_else(|| may_bleed && alpha::has_filler(&texture)) {
        texture = alpha::bled(&texture)?;
    }
    let renormalizes = role == Role::Normal && options.renormalize && !preparation.is_weak_guess;
    let normals = renormalizes.then(|| Normals::to_renormalize(&texture)).flatten();
    let asked: Vec<_> = options.resizes(source.shape().surface_size(0)).collect();
    for resize in asked.iter().copied().chain(fitting.resize) {
        texture = resize::resized(
            &texture,
            resize,
            Sampling { by_alpha, wraps: options.wrap, is_light: role == Role::Hdr },
        )?;
        if let Some(normals @ Normals::Xyz) = normals.filter(|_| !resize.pad) {
            texture = bands::mapped(&texture, |texel| normals.renormalized(texel))?;
        }
    }
    let tags = Tags {
        alpha_is_data: meaning == AlphaMeaning::Data && texture.channels().has_alpha(),
        alpha_cutoff: options.alpha_cutoff.map(Cutoff::get),
        range: range.map(Range::ends).or(source.tags.range),
        ..kept.tags
    };
    // A mip of a table or of pixel art holds colours that the source does not have.
    let wants_mips = options.levels.map_or(role != Role::Exact, |levels| levels > 1);
    if preparation.mips && wants_mips && texture.level_count() == 1 {
        if source.level_count() > 1 {
            notices.push(Notice::MipsRebuilt);
        }
        texture = mips::with_mips(&texture, &options, by_alpha, normals, role == Role::Hdr)?
            .with_levels(most_levels);
        if options.tests_alpha(role) && options.keep_coverage && texture.channels().has_alpha() {
            texture = alpha::with_kept_coverage(&texture, tags.cutoff())?;
        }
    }
    let may_ring =
        !asked.is_empty() || fitting.resize.is_some() || options.mip_filter != MipFilter::Box;
    if range.is_some() && texture.is_float() && may_ring {
        texture = bands::mapped(&texture, |texel| texel.map(|value| value.clamp(0.0, 1.0)))?;
    }
    if options.premultiply && has_straight_alpha {
        texture = alpha::premultiplied(&texture)?;
    }
    texture.tags = tags.prepared(role.is_data(), options.flip);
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
    let in_role = |texture: &Texture, range: Option<Range>| {
        let mut prepared = as_is(texture);
        if role == Role::Exact && range.is_none() {
            return Ok(prepared);
        } else if range.is_some() || texture.is_float() != (role == Role::Hdr) {
            return convert::for_role(texture, role, range);
        }
        prepared.texture.color_space = role.color_space();
        Ok(prepared)
    };
    // Another GPU texture of integers was mapped when it was made, whether or not it says so.
    let is_source = reference.is_float() || !reference.tags.states_color_space;
    let recorded =
        candidate.tags.range.and_then(|ends| Range::new(ends).ok()).filter(|_| is_source);
    let range = recorded.or_else(|| convert::own_range(reference, role));
    // A candidate's light is brought to the reference's terms as it is decoded.
    let candidate = if role.is_data() { in_role(candidate, None)? } else { as_is(candidate) };
    Ok([in_role(reference, range)?, candidate])
}
