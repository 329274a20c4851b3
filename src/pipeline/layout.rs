//! Putting a normal's components where a variant wants them.

use super::{Reference, Variant};
use crate::codec::{AstcMode, EncodeSettings};
use crate::error::{Error, Result};
use crate::names::Named;
use crate::prepare::NormalLayout;
use crate::texture::{BasisChannels, Swizzle, Texture};

/// Rearranges `input` as it is read. Gives the settings that suit it, and the swizzle that brings
/// X and Y back to red and green if the format alone does not say that Z is gone.
pub(super) fn lay_out(
    input: &mut Texture,
    reference: &Reference,
    variant: Variant,
) -> Result<(EncodeSettings, Option<Swizzle>)> {
    let (mut settings, format) = (variant.settings, variant.settings.format);
    let Some(layout) = variant.normal_layout.filter(|_| input.tags.is_normal_map) else {
        return Ok((settings, None));
    };
    let (stored, has_alpha) = (format.channels(), reference.content().has_alpha());
    let (channels, swizzles) = match layout {
        NormalLayout::Xyz if has_alpha => (BasisChannels::Rgba, None),
        NormalLayout::Xyz => (BasisChannels::Rgb, None),
        NormalLayout::Xy if has_alpha => (BasisChannels::Rgba, Some(["rg0a"; 2])),
        NormalLayout::Xy if format.is_basis() || !stored.0[2] => (BasisChannels::RedGreen, None),
        NormalLayout::Xy => (BasisChannels::Rgb, Some(["rg01"; 2])),
        // Red is 1 for the shaders that read X as red times alpha, to take either layout.
        NormalLayout::Dxt5nm => (BasisChannels::Rgba, Some(["1g0r", "ag01"])),
    };
    let refusal =
        |cause: String| Err(Error::usage(format!("the {} layout {cause}", layout.name())));
    if !layout.fits(format) {
        return refusal(format!("does not fit {}, which stores {stored}", format.label()));
    }
    let asked = settings.applicable();
    if asked.astc_mode == AstcMode::Normal || asked.basis_channels.is_some_and(|it| it != channels)
    {
        return refusal(
            "cannot be joined with another choice of channels or ASTC's normal mode".into(),
        );
    }
    settings.basis_channels = Some(channels);
    let swizzles = swizzles.map(|both| both.map(|text| Swizzle::parse(text).unwrap_or_default()));
    input.presentation.swizzle = swizzles.unwrap_or_default()[0];
    input.presentation.rebuild_z = layout == NormalLayout::Xyz && reference.lacks_z();
    Ok((settings, swizzles.map(|[_, back]| back)))
}
